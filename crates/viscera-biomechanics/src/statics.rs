//! Static equilibrium of any elastic model, finite elements and springs alike.

mod matrix;
mod newton;
mod rigid;
mod system;

use nalgebra::{Point3, Vector3};
use thiserror::Error;

pub(crate) use matrix::BlockMatrix;
pub(crate) use newton::Problem;
pub(crate) use rigid::restrained_motions;
pub(crate) use system::{Factor, System, check_loading};

use crate::Loading;

/// A vector for each node.
pub(crate) type Field = Vec<Vector3<f64>>;

/// A model in balance.
pub(crate) struct Equilibrium {
    pub(crate) displacements: Field,
    /// The force of the supports on each node.
    pub(crate) reactions: Field,
}

/// What the solver needs to know of a model.
pub(crate) trait Elastic: Sync {
    /// The nodes at rest.
    fn rest(&self) -> &[Point3<f64>];

    /// The nodes of each element or term.
    fn members(&self) -> impl Iterator<Item = &[usize]>;

    /// Whether the nodes keep to z = 0.
    fn is_plane(&self) -> bool;

    /// Whether the forces are proportional to the displacements.
    fn is_linear(&self) -> bool;

    /// Adds the internal force on each node, or gives `None` if the model cannot deform so.
    fn add_forces(&self, displacements: &[Vector3<f64>], forces: &mut [Vector3<f64>])
    -> Option<()>;

    /// Adds the tangent stiffness at displacements that [`Self::add_forces`] accepts.
    fn add_stiffness(&self, displacements: &[Vector3<f64>], matrix: &mut BlockMatrix);
}

/// Why a static problem has no solution.
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The supports leave a piece of the model free to move as a whole.
    #[error(
        "too little supports the part of the body at node {node}, so that a load would carry it away; \
         fix three of its nodes that are not in line"
    )]
    #[non_exhaustive]
    Unsupported {
        /// The first node of that piece.
        node: usize,
    },
    /// A support or a load names a node that the model lacks.
    #[error("a support or load names node {node}, but there are {count} nodes; count from 0")]
    #[non_exhaustive]
    NoSuchNode {
        /// The node named.
        node: usize,
        /// How many nodes the model has.
        count: usize,
    },
    /// A force, pressure or displacement is infinite or not a number.
    #[error("a force, pressure or displacement is not a finite number; check the loading")]
    NotFinite,
    /// A plane model is loaded along z.
    #[error("a plane model is loaded along z; keep its loads in the xy plane")]
    OutOfPlane,
    /// Some motion meets no resistance, or too little to tell from rounding.
    #[error(
        "the stiffness matrix is singular; look for hinged or flat elements, \
         or lower a Poisson ratio that is very near 0.5"
    )]
    Singular,
    /// Newton's method failed even in small increments of the load.
    #[error("no equilibrium was found beyond {:.0} % of the load; lower it or add supports", 100.0 * reached)]
    #[non_exhaustive]
    NotConverged {
        /// The share of the load that the model bore.
        reached: f64,
    },
    /// The factored matrix does not fit in memory.
    #[error("the model is too large for this machine's memory; use fewer elements")]
    TooLarge,
}

/// The displacements at which `model` balances `loading`.
pub(crate) fn solve(model: &impl Elastic, loading: &Loading) -> Result<Field, SolveError> {
    let system = System::new(model, loading)?;
    Problem { model, system: &system, loading }.solve()
}

pub(crate) fn zeros(nodes: usize) -> Field {
    vec![Vector3::zeros(); nodes]
}

pub(crate) fn displaced(rest: &[Point3<f64>], displacements: &[Vector3<f64>]) -> Vec<Point3<f64>> {
    rest.iter().zip(displacements).map(|(node, by)| node + by).collect()
}

pub(crate) fn dot(a: &[Vector3<f64>], b: &[Vector3<f64>]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a.dot(b)).sum()
}

/// `a` plus `factor` times `b`.
pub(crate) fn add_scaled(a: &[Vector3<f64>], factor: f64, b: &[Vector3<f64>]) -> Field {
    a.iter().zip(b).map(|(a, b)| a + b * factor).collect()
}

/// The length of the longest vector.
pub(crate) fn peak(field: &[Vector3<f64>]) -> f64 {
    field.iter().map(Vector3::norm_squared).fold(0.0, f64::max).sqrt()
}
