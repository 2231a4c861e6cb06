//! From tetrahedra and materials to a calibrated [`Body`].

use serde::{Deserialize, Serialize};
use thiserror::Error;
use viscera_core::internal::parallel::join;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Progress, Seed};
use viscera_mesh::TetMesh;

use super::tidy::tidy;
use super::{Body, Supports, locking};
use crate::analytical::{self, Formula};
use crate::fem::{Law, Model, ModelError, Order, materials_by_tet};
use crate::rig::{Deviation, Rig, Trials};
use crate::simulate::stable_time_step;
use crate::springs::Network;
use crate::{Material, SolveError, fit, genetic};

/// The loads that correct the analytical constants. With gravity, they are two batches of solves.
const MIXTURES: usize = 13;
const PRESSES_PER_MIXTURE: usize = 4;

/// How the constants of the springs and volume terms are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// By a formula for each tetrahedron. Against [`Order::Quadratic`] it is
    /// [`Formula::EqualEnergy`], and each constant is then corrected for locking. Against
    /// [`Order::Linear`] it is that or [`Formula::RegularWithVolume`], whichever suits the mesh
    /// better, with one factor on all constants.
    #[default]
    Analytical,
    /// By a gradient descent on every constant, from the analytical ones. It is the most accurate.
    Fit,
    /// By a genetic search for a factor on the analytical constants of each patch of the body.
    Genetic,
}

/// Settings of [`build_body`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct BodyOptions {
    /// The nodes that are held in place.
    pub supports: Supports,
    /// How the constants are found.
    pub method: Method,
    /// The law of the finite elements. With any but the linear one, the error under large loads is
    /// measured too, and [`Method::Fit`] is fitted to such loads as well.
    pub reference: Law,
    /// The order of the finite elements.
    pub order: Order,
    /// The most steps of [`Method::Fit`] at small strain; 80 by default. With a large-strain law
    /// it takes a third as many.
    pub fit_iterations: usize,
    /// The source of the loads for training and for testing.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(BodyOptions {
    supports: Supports,
    method: Method,
    reference: Law,
    order: Order,
    fit_iterations: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for BodyOptions {
    fn default() -> Self {
        Self {
            supports: Supports::default(),
            method: Method::default(),
            reference: Law::Linear,
            order: Order::default(),
            fit_iterations: 80,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// What [`build_body`] measured, assumed and mended.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct BodyReport {
    /// How the constants were found.
    pub method: Method,
    /// The formula of the analytical constants, from which the other methods start.
    pub formula: Formula,
    /// The one factor on all of that formula's constants that brought them nearest to the reference,
    /// before any was corrected for locking.
    pub stiffness_factor: f64,
    /// The order of the finite elements.
    pub order: Order,
    /// The error against the finite elements, under small loads that calibration has not seen.
    pub error: Deviation,
    /// The same under large loads, if the reference is a large-strain law.
    pub large_strain_error: Option<Deviation>,
    /// How many of the fixed nodes were assumed rather than given.
    pub assumed_supports: usize,
    /// How many nodes of the mesh belonged to no tetrahedron and were left out.
    pub unused_nodes: usize,
    /// How many tetrahedra had their nodes reordered to give a positive volume.
    pub reoriented_tets: usize,
}

/// Why [`build_body`] failed.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum BodyError {
    /// The supports that were given hold no node.
    #[error("the body has no support, so that any load would carry it away; fix some of its nodes")]
    NoSupport,
    /// The supports hold every node.
    #[error("every node is fixed, so that nothing can deform; fix fewer of them")]
    AllFixed,
    /// Two tetrahedra lie on the same side of the face that they share.
    #[error("tetrahedra {} and {} overlap, as one is inverted or repeated; mend the mesh or make it anew", .0[0], .0[1])]
    Tangled([usize; 2]),
    /// The mesh or the materials make no finite element model.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The model could not be solved.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Makes a mass-spring body that deforms as finite elements of the same materials would.
///
/// `mesh` is in millimetres, and its regions index `materials`. The tetrahedra keep their order, and
/// so do the nodes that they use.
///
/// # Errors
/// If the mesh is empty, flat or tangled, a region has no material, or the supports that were given
/// hold no node or every node.
pub fn build_body(
    mesh: &TetMesh,
    materials: &[Material],
    options: &BodyOptions,
) -> Result<(Body, BodyReport), BodyError> {
    let BodyOptions { supports, method, order, seed, progress, .. } = options;
    progress.report("deriving springs", 0.0)?;
    let tidy = tidy(mesh)?;
    let reference = Model::tetrahedra(&tidy.mesh, materials, Law::Linear)?;
    let (is_held, assumed) = supports.resolve(&tidy)?;
    let held: Vec<_> = (0..is_held.len()).filter(|&node| is_held[node]).collect();
    let rig =
        Rig::new(&reference, *order, &held, pressable(&tidy.mesh, &is_held), progress.clone())?;

    let (training, testing) = (seed.split("training"), seed.split("testing"));
    let Derivation { formula, stiffness_factor, network: derived, effective_young } =
        derive(&rig, training)?;
    let network = match method {
        Method::Analytical => derived,
        Method::Fit => fit::fit(&rig, &derived, options, training, &progress.part(0.05..0.95))?,
        Method::Genetic => genetic::refine(&rig, &derived, training, &progress.part(0.05..0.95))?,
    };

    progress.report("testing springs", 0.95)?;
    let is_free = *supports == Supports::Free;
    let report = BodyReport {
        method: *method,
        formula,
        stiffness_factor,
        order: *order,
        error: rig.deviation(&network, testing)?,
        large_strain_error: match options.reference {
            Law::Linear => None,
            law => Some(fit::large_strain_deviation(&rig, &network, law, testing)?),
        },
        assumed_supports: if is_free { 0 } else { assumed },
        unused_nodes: mesh.nodes().len() - tidy.mesh.nodes().len(),
        reoriented_tets: tidy.reoriented,
    };
    let masses = reference.masses();
    let body = Body {
        stable_time_step: stable_time_step(&network, &masses),
        network,
        masses,
        fixed: if is_free { Vec::new() } else { held },
        tets: tidy.mesh.tets().to_vec(),
        materials: materials_by_tet(mesh, materials)?,
        effective_young,
        regions: mesh.regions().to_vec(),
        skin: Vec::new(),
        cavity: Vec::new(),
        cavity_pressure: 0.0,
    };
    Ok((body, report))
}

/// The analytical constants, and the moduli for linear elements.
struct Derivation {
    formula: Formula,
    stiffness_factor: f64,
    network: Network,
    effective_young: Vec<f64>,
}

fn derive(rig: &Rig, seed: Seed) -> Result<Derivation, BodyError> {
    if rig.quadratic.is_none() {
        let (formula, stiffness_factor, network) =
            derive_closest(rig, &rig.standard_trials(seed)?)?;
        let effective_young =
            rig.reference.elements.iter().map(|tet| tet.material.young()).collect();
        return Ok(Derivation { formula, stiffness_factor, network, effective_young });
    }
    let (formula, trials) =
        (Formula::EqualEnergy, rig.mixed_trials(MIXTURES, PRESSES_PER_MIXTURE, seed)?);
    let (springs, effective_young) = join(
        || locking::correct_springs(rig, analytical::derive(rig.reference, formula), &trials),
        || locking::effective_young(rig, &trials),
    );
    let ((stiffness_factor, network), effective_young) =
        springs.zip(effective_young).ok_or(SolveError::Singular)?;
    Ok(Derivation { formula, stiffness_factor, network, effective_young })
}

/// The formula that suits the mesh better, the best factor on its constants, and their network.
///
/// The inner nodes of an irregular network give way under a uniform strain, which those of finite
/// elements do not. How much that costs depends on the mesh, so it is measured.
fn derive_closest(rig: &Rig, trials: &Trials) -> Result<(Formula, f64, Network), SolveError> {
    let candidate = |formula| {
        let network = analytical::derive(rig.reference, formula);
        let (factor, error) = rig.best_factor(&network, trials).ok_or(SolveError::Singular)?;
        Ok((error.mean, (formula, factor, network.scaled(std::iter::repeat(factor)))))
    };
    let (regular, stretched) =
        join(|| candidate(Formula::RegularWithVolume), || candidate(Formula::EqualEnergy));
    let (regular, stretched) = (regular?, stretched?);
    Ok(if stretched.0 < regular.0 { stretched.1 } else { regular.1 })
}

/// The free nodes of the surface or, if all of that is held, the free nodes within.
fn pressable(mesh: &TetMesh, is_held: &[bool]) -> Vec<usize> {
    let mut is_outside = vec![false; is_held.len()];
    mesh.boundary().triangles().iter().flatten().for_each(|&node| is_outside[node] = true);
    let free = (0..is_held.len()).filter(|&node| !is_held[node]);
    let (outside, within): (Vec<_>, Vec<_>) = free.partition(|&node| is_outside[node]);
    if outside.is_empty() { within } else { outside }
}
