//! A calibrated mechanical model of one organ.

mod build;
mod json;
mod locking;
mod regions;
mod supports;
mod tidy;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use thiserror::Error;
use viscera_core::OutOfRange;
use viscera_core::internal::parallel::*;
use viscera_mesh::{TetIndex, TetMesh};

pub use build::{BodyError, BodyOptions, BodyReport, Method, build_body};
pub use regions::regions_by_material;
pub use supports::Supports;

use crate::fem::{Law, Model, ModelError};
use crate::springs::Network;
use crate::{METRES_PER_MM, Material};

/// Tetrahedra with their materials, and the masses, springs and volume terms that stand for them.
///
/// All is in SI units, in the axes of the mesh that it was made from.
#[derive(Debug, Clone, PartialEq)]
pub struct Body {
    /// Has a volume term for each tetrahedron, in order, and no area term.
    network: Network,
    masses: Vec<f64>,
    fixed: Vec<usize>,
    tets: Vec<[usize; 4]>,
    materials: Vec<Material>,
    effective_young: Vec<f64>,
    regions: Vec<usize>,
    stable_time_step: f64,
    skin: Vec<Anchor>,
    cavity: Vec<[usize; 3]>,
    cavity_pressure: f64,
}

/// Where a visible vertex sits in a [`Body`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    /// The tetrahedron that carries it.
    pub tet: usize,
    /// Its barycentric weights on that tetrahedron's nodes. Some are negative if it lies outside.
    pub weights: [f64; 4],
}

/// Why a skin does not fit a [`Body`].
#[derive(Debug, Clone, PartialEq, Error)]
#[non_exhaustive]
pub enum SkinError {
    /// An anchor names a tetrahedron that does not exist.
    #[error("skin vertex {vertex} is in tetrahedron {tet}, but there are {tets}; count from 0")]
    #[non_exhaustive]
    NoSuchTet {
        /// The anchor's index.
        vertex: usize,
        /// The tetrahedron named.
        tet: usize,
        /// How many there are.
        tets: usize,
    },
    /// An anchor's weights do not sum to 1.
    #[error("the weights of skin vertex {vertex} sum to {sum}; barycentric weights sum to 1")]
    #[non_exhaustive]
    Weights {
        /// The anchor's index.
        vertex: usize,
        /// Their sum.
        sum: f64,
    },
    /// The positions do not match the nodes.
    #[error("there are {positions} positions for {nodes} nodes; give one for each")]
    #[non_exhaustive]
    PositionCount {
        /// How many were given.
        positions: usize,
        /// How many nodes there are.
        nodes: usize,
    },
}

impl Body {
    /// The nodes at rest, in m.
    pub fn nodes(&self) -> &[Point3<f64>] {
        self.network.nodes()
    }

    /// The mass of each node, in kg.
    pub fn masses(&self) -> &[f64] {
        &self.masses
    }

    /// The nodes that are held in place.
    pub fn fixed(&self) -> &[usize] {
        &self.fixed
    }

    /// The nodes of each tetrahedron, in an order that gives a positive volume.
    pub fn tets(&self) -> &[[usize; 4]] {
        &self.tets
    }

    /// The material of each tetrahedron.
    pub fn materials(&self) -> &[Material] {
        &self.materials
    }

    /// For each tetrahedron, the Young's modulus in Pa with which linear elements yield as the
    /// tissue does. It is the material's own in a body that was calibrated against linear elements.
    pub fn effective_young(&self) -> &[f64] {
        &self.effective_young
    }

    /// The region of each tetrahedron.
    pub fn regions(&self) -> &[usize] {
        &self.regions
    }

    /// The springs, and a volume term for each tetrahedron.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// A step in s at which explicit integration is stable, with room for the body to deform.
    pub fn stable_time_step(&self) -> f64 {
        self.stable_time_step
    }

    /// The tetrahedra and their regions as a mesh, in millimetres like every mesh.
    pub fn mesh(&self) -> TetMesh {
        let nodes = self.nodes().iter().map(|node| node / METRES_PER_MM).collect();
        TetMesh::new(nodes, self.tets.clone())
            .and_then(|mesh| mesh.with_regions(self.regions.clone()))
            .expect("a body's tetrahedra are valid")
    }

    /// The finite element model of the same linear tetrahedra and materials.
    pub fn fem(&self, law: Law) -> Model {
        self.try_fem(law).expect("a body's tetrahedra have positive volumes")
    }

    fn try_fem(&self, law: Law) -> Result<Model, ModelError> {
        Model::solid(self.nodes().to_vec(), &self.tets, &self.materials, law)
    }

    /// The triangles of the boundary on which a pressure acts, wound to face into the cavity. A
    /// solid organ has none.
    pub fn cavity(&self) -> &[[usize; 3]] {
        &self.cavity
    }

    /// The pressure in Pa under which the [cavity](Self::cavity) has its shape at rest.
    pub fn cavity_pressure(&self) -> f64 {
        self.cavity_pressure
    }

    /// Makes these `triangles` of the boundary the cavity, which has its shape under `pressure` Pa.
    ///
    /// # Errors
    /// If a triangle names no node, or the pressure is negative or not finite.
    pub fn set_cavity(
        &mut self,
        triangles: Vec<[usize; 3]>,
        pressure: f64,
    ) -> Result<(), OutOfRange> {
        for &node in triangles.as_flattened() {
            OutOfRange::check("a node of the cavity", node, ..self.masses.len())?;
        }
        self.cavity_pressure =
            OutOfRange::check("the cavity's pressure", pressure, 0.0..f64::INFINITY)?;
        self.cavity = triangles;
        Ok(())
    }

    /// The anchor of each vertex of the visible surface. It is empty until it is set.
    pub fn skin(&self) -> &[Anchor] {
        &self.skin
    }

    /// Makes `vertices`, in millimetres, the skin: each is anchored in the nearest tetrahedron.
    ///
    /// # Errors
    /// [`SkinError::Weights`] for a vertex that is not finite.
    pub fn bind_skin(&mut self, vertices: &[Point3<f64>]) -> Result<(), SkinError> {
        let mesh = self.mesh();
        let index = TetIndex::new(&mesh);
        let anchor = |(vertex, position)| {
            let found =
                index.locate(position).ok_or(SkinError::Weights { vertex, sum: f64::NAN })?;
            Ok(Anchor { tet: found.tet, weights: found.weights })
        };
        let anchors: Vec<_> = vertices.par_iter().enumerate().map(anchor).collect();
        self.set_skin(anchors.into_iter().collect::<Result<_, _>>()?)
    }

    /// Replaces the skin. Its weights follow the order of the nodes in [`Self::tets`].
    ///
    /// # Errors
    /// If an anchor names no tetrahedron of this body, or its weights do not sum to 1.
    pub fn set_skin(&mut self, skin: Vec<Anchor>) -> Result<(), SkinError> {
        /// Admits weights that were kept in single precision or rounded in a file.
        const TOLERANCE: f64 = 1e-3;
        for (vertex, &Anchor { tet, weights }) in skin.iter().enumerate() {
            let (sum, tets) = (weights.iter().sum::<f64>(), self.tets.len());
            if tet >= tets {
                return Err(SkinError::NoSuchTet { vertex, tet, tets });
            } else if sum.is_nan() || (sum - 1.0).abs() > TOLERANCE {
                return Err(SkinError::Weights { vertex, sum });
            }
        }
        self.skin = skin;
        Ok(())
    }

    /// Where the skin's vertices are when the nodes are at `positions`, in the unit of those.
    ///
    /// # Errors
    /// Unless there is a position for each node.
    pub fn skin_positions(&self, positions: &[Point3<f64>]) -> Result<Vec<Point3<f64>>, SkinError> {
        if positions.len() != self.masses.len() {
            return Err(SkinError::PositionCount {
                positions: positions.len(),
                nodes: self.masses.len(),
            });
        }
        Ok(self.skin.iter().map(|&anchor| carried(self, positions, anchor)).collect())
    }
}

/// Where an `anchor` of `body` is when its nodes are at `positions`.
#[inline]
pub fn carried(body: &Body, positions: &[Point3<f64>], anchor: Anchor) -> Point3<f64> {
    weighted(body.tets[anchor.tet].map(|node| positions[node]), anchor.weights)
}

/// The point with these barycentric `weights` among `corners`.
#[inline]
pub fn weighted<const N: usize>(corners: [Point3<f64>; N], weights: [f64; N]) -> Point3<f64> {
    (0..N).fold(Point3::origin(), |sum, i| sum + corners[i].coords * weights[i])
}

/// Frees those fixed nodes of `body` that something else now holds.
pub fn release_nodes(body: &mut Body, mut is_held_otherwise: impl FnMut(usize) -> bool) {
    body.fixed.retain(|&node| !is_held_otherwise(node));
}
