//! Mass-spring models with distance, area and volume terms (Harders 4.1.1).

mod terms;

use nalgebra::{Point2, Point3, Vector3};
use thiserror::Error;

pub(crate) use terms::Constraint;
pub use terms::{AreaTerm, Spring, Term, VolumeTerm};

use crate::fem::in_plane;
use crate::statics::{self, BlockMatrix, Elastic, displaced};
use crate::{Loading, SolveError};

/// Nodes joined by springs, area terms and volume terms, in SI units.
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    pub(crate) nodes: Vec<Point3<f64>>,
    pub(crate) is_plane: bool,
    pub(crate) springs: Vec<Spring>,
    pub(crate) areas: Vec<AreaTerm>,
    pub(crate) volumes: Vec<VolumeTerm>,
}

/// Why a term could not be added to a [`Network`].
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum TermError {
    /// It names a node that does not exist.
    #[error("node {node} is named, but there are {count} nodes; count from 0")]
    #[non_exhaustive]
    NoSuchNode {
        /// The node named.
        node: usize,
        /// How many nodes there are.
        count: usize,
    },
    /// Its nodes span no positive length, area or volume.
    #[error("nodes {0:?} span no positive length, area or volume; check their positions and order")]
    Degenerate(Vec<usize>),
    /// Its stiffness is negative or not finite.
    #[error("a stiffness is {0}; give a finite number that is not negative")]
    Stiffness(f64),
}

impl Network {
    /// Nodes in metres, not yet joined.
    pub fn new(nodes: Vec<Point3<f64>>) -> Self {
        Self { nodes, is_plane: false, springs: Vec::new(), areas: Vec::new(), volumes: Vec::new() }
    }

    /// Nodes in metres that keep to the plane z = 0, not yet joined.
    pub fn plane(nodes: &[Point2<f64>]) -> Self {
        Self { is_plane: true, ..Self::new(in_plane(nodes)) }
    }

    /// Adds a spring of `stiffness` N/m, at rest where its nodes are.
    ///
    /// # Errors
    /// If the nodes do not exist or coincide, or the stiffness is negative.
    pub fn add_spring(&mut self, nodes: [usize; 2], stiffness: f64) -> Result<(), TermError> {
        self.term(nodes, stiffness).map(|term| self.springs.push(term))
    }

    /// Adds a term of `stiffness` J that keeps the area of a triangle, such as one of a capsule.
    ///
    /// # Errors
    /// If the nodes do not exist or are in line, or the stiffness is negative.
    pub fn add_area(&mut self, nodes: [usize; 3], stiffness: f64) -> Result<(), TermError> {
        self.term(nodes, stiffness).map(|term| self.areas.push(term))
    }

    /// Adds a term of `stiffness` J that keeps the volume of a tetrahedron.
    ///
    /// # Errors
    /// If the nodes do not exist or span no positive volume, or the stiffness is negative.
    pub fn add_volume(&mut self, nodes: [usize; 4], stiffness: f64) -> Result<(), TermError> {
        self.term(nodes, stiffness).map(|term| self.volumes.push(term))
    }

    fn term<const N: usize>(&self, nodes: [usize; N], stiffness: f64) -> Result<Term<N>, TermError>
    where
        Term<N>: Constraint<N>,
    {
        let count = self.nodes.len();
        if let Some(&node) = nodes.iter().find(|&&node| node >= count) {
            return Err(TermError::NoSuchNode { node, count });
        }
        if !(0.0..f64::INFINITY).contains(&stiffness) {
            return Err(TermError::Stiffness(stiffness));
        }
        let term = Term::at_rest(nodes, stiffness, &self.nodes);
        let is_sound = term.rest.is_normal() && term.rest > 0.0;
        is_sound.then_some(term).ok_or_else(|| TermError::Degenerate(nodes.to_vec()))
    }

    /// The nodes at rest, in metres.
    pub fn nodes(&self) -> &[Point3<f64>] {
        &self.nodes
    }

    /// The distance terms.
    pub fn springs(&self) -> &[Spring] {
        &self.springs
    }

    /// The area terms.
    pub fn areas(&self) -> &[AreaTerm] {
        &self.areas
    }

    /// The volume terms.
    pub fn volumes(&self) -> &[VolumeTerm] {
        &self.volumes
    }

    /// The displacement of each node, in metres, at which the network balances `loading`.
    ///
    /// # Errors
    /// [`SolveError::Unsupported`] if nothing holds it, and [`SolveError::NotConverged`] if it
    /// cannot bear the load.
    pub fn solve(&self, loading: &Loading) -> Result<Vec<Vector3<f64>>, SolveError> {
        statics::solve(self, loading)
    }

    /// The stiffness of every term: springs, then areas, then volumes.
    pub(crate) fn constants_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        let springs = self.springs.iter_mut().map(|term| &mut term.stiffness);
        let areas = self.areas.iter_mut().map(|term| &mut term.stiffness);
        springs.chain(areas).chain(self.volumes.iter_mut().map(|term| &mut term.stiffness))
    }

    /// A copy with each of [`Self::constants_mut`] multiplied by a factor.
    pub(crate) fn scaled(&self, factors: impl IntoIterator<Item = f64>) -> Self {
        let mut network = self.clone();
        network.constants_mut().zip(factors).for_each(|(constant, factor)| *constant *= factor);
        network
    }
}

impl Elastic for Network {
    fn rest(&self) -> &[Point3<f64>] {
        &self.nodes
    }

    fn members(&self) -> impl Iterator<Item = &[usize]> {
        let springs = self.springs.iter().map(|term| &term.nodes[..]);
        let areas = self.areas.iter().map(|term| &term.nodes[..]);
        springs.chain(areas).chain(self.volumes.iter().map(|term| &term.nodes[..]))
    }

    fn is_plane(&self) -> bool {
        self.is_plane
    }

    fn is_linear(&self) -> bool {
        false
    }

    fn add_forces(
        &self,
        displacements: &[Vector3<f64>],
        forces: &mut [Vector3<f64>],
    ) -> Option<()> {
        let positions = displaced(&self.nodes, displacements);
        terms::add_forces(&self.springs, &positions, forces);
        terms::add_forces(&self.areas, &positions, forces);
        terms::add_forces(&self.volumes, &positions, forces);
        Some(())
    }

    fn add_stiffness(&self, displacements: &[Vector3<f64>], matrix: &mut BlockMatrix) {
        let positions = displaced(&self.nodes, displacements);
        terms::add_stiffness(&self.springs, &positions, matrix);
        terms::add_stiffness(&self.areas, &positions, matrix);
        terms::add_stiffness(&self.volumes, &positions, matrix);
    }
}
