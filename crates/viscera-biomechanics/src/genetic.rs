//! Identification of springs and their constants by a genetic search (Harders 4.3).
//!
//! ```
//! use viscera_biomechanics::genetic::{GeneticOptions, Lattice, Observation, identify};
//!
//! let lattice = Lattice::new([5, 5, 1], 1.0)?;
//! let reference = lattice.network(5.0)?;
//! let mut observations = Vec::new();
//! for loading in lattice.load_cases(0.1) {
//!     let displacements = reference.solve(&loading)?;
//!     observations.push(Observation { loading, displacements });
//! }
//! let (found, _) = identify(&reference, &observations, &GeneticOptions::default())?;
//! assert_eq!(found.springs().len(), 72);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod evolution;
mod forces;
mod lattice;
mod patches;
mod poses;

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};
use thiserror::Error;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};

use self::evolution::Evolution;
use self::forces::ForceCost;
pub use self::lattice::Lattice;
pub(crate) use self::patches::refine;
use self::poses::Poses;
use crate::springs::Network;
use crate::statics::{add_scaled, dot};
use crate::{Loading, SolveError};

/// A spring with less than this share of its candidate's stiffness is absent: the book's 0.01 of 10.
const THRESHOLD: f64 = 1e-3;

/// How the reference deformed under one loading. It may be springs, finite elements or measured.
#[derive(Debug, Clone, PartialEq)]
pub struct Observation {
    /// The supports and loads.
    pub loading: Loading,
    /// The displacement of each node, in m.
    pub displacements: Vec<Vector3<f64>>,
}

/// What the search decides about each candidate spring.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Unknowns {
    /// Whether it is there, with the stiffness that it has (Harders 4.3.2, 4.3.3).
    #[default]
    Topology,
    /// Its stiffness, from nothing up to the one that it has (Harders 4.3.4).
    TopologyAndStiffness,
}

/// Settings of [`identify`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct GeneticOptions {
    /// What is searched for.
    pub unknowns: Unknowns,
    /// The number of individuals.
    pub population: usize,
    /// The most generations that are judged by the forces left over at the observed positions.
    /// These come first and need no solve. The book has none.
    pub force_generations: usize,
    /// The most generations that are judged by the distance from the observed positions.
    pub generations: usize,
    /// The source of all draws.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(GeneticOptions {
    unknowns: Unknowns,
    population: usize,
    force_generations: usize,
    generations: usize,
    seed: Seed,
    progress: Progress,
});

impl Default for GeneticOptions {
    fn default() -> Self {
        Self {
            unknowns: Unknowns::default(),
            population: 10,
            force_generations: 200_000,
            generations: 1000,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// How a search went.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GeneticReport {
    /// How many generations were bred. The search stops early at an exact match.
    pub generations: usize,
    /// The distance of the result's equilibria from the observed positions, over the observed
    /// displacement. `None` if the result cannot bear every load.
    pub error: Option<f64>,
}

/// Why [`identify`] failed.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum GeneticError {
    /// No observation stretches any candidate.
    #[error(
        "no observation stretches a spring; give candidate springs, and loads that deform them"
    )]
    NothingObserved,
    /// An observation does not fit the network.
    #[error(
        "observation {index} does not hold a finite displacement for each of the {nodes} nodes"
    )]
    #[non_exhaustive]
    Observation {
        /// Which one.
        index: usize,
        /// How many nodes the network has.
        nodes: usize,
    },
    /// A loading does not fit or support the network.
    #[error(transparent)]
    Solve(#[from] SolveError),
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The search was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Searches among the springs of `candidates` for the network that deforms as observed. Area and
/// volume terms stay as they are.
///
/// # Errors
/// If the observations do not fit the network, or tell nothing about it.
pub fn identify(
    candidates: &Network,
    observations: &[Observation],
    options: &GeneticOptions,
) -> Result<(Network, GeneticReport), GeneticError> {
    let size = OutOfRange::check("population", options.population, 2..=10_000)?;
    let poses = Poses::new(candidates, observations)?;
    let mut rng = options.seed.split("founders").rng();
    let founders = (0..size).map(|_| candidates.springs.iter().map(|_| rng.uniform()).collect());
    let mut evolution = Evolution::new(founders, options.seed);

    // On real genes the force cost is convex. On binary ones it has many false minima.
    evolution.run(
        options.force_generations,
        &ForceCost::new(&poses),
        &options.progress.part(0.0..0.5),
    )?;
    if options.unknowns == Unknowns::Topology {
        evolution.make_binary();
    }
    let position_cost = |genome: &[f64]| poses.position_cost(genome);
    evolution.run(options.generations, &position_cost, &options.progress.part(0.5..1.0))?;

    let present = evolution.fittest().iter().map(|&gene| if gene > THRESHOLD { gene } else { 0.0 });
    let mut network = candidates.scaled(present);
    network.springs.retain(|spring| spring.stiffness > 0.0);
    let error = error(&network, observations);
    Ok((network, GeneticReport { generations: evolution.generation, error }))
}

fn error(network: &Network, observations: &[Observation]) -> Option<f64> {
    let (mut distance, mut moved) = (0.0, 0.0);
    for Observation { loading, displacements } in observations {
        let difference = add_scaled(&network.solve(loading).ok()?, -1.0, displacements);
        distance += dot(&difference, &difference);
        moved += dot(displacements, displacements);
    }
    Some((distance / moved).sqrt())
}
