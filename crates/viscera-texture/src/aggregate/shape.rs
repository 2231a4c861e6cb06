//! The shape of a particle, apart from its size, place and orientation.

use std::f64::consts::PI;
use std::fmt;
use std::sync::{Arc, OnceLock};

use nalgebra::{Point3, Vector3};
use viscera_mesh::{MeshError, Topology, TriMesh, weld};

use super::field::Field;

/// Why a [`Shape`] cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShapeError {
    /// The mesh has a hole or an edge that is not manifold.
    #[error("the particle's mesh is not a closed surface; repair it first")]
    NotClosed,
    /// The mesh is empty or flat.
    #[error("the particle's mesh encloses no volume; give a solid")]
    NoVolume,
    /// An outline has no area.
    #[error("the outline encloses no area; give at least three finite points that are not in line")]
    FlatOutline,
    /// An outline does not go round its own centroid.
    #[error("an outline does not surround its centre; choose a more compact profile")]
    HollowOutline,
    /// The method needs more outlines.
    #[error("the shape method needs {needed} outlines and has {found}; give more")]
    #[non_exhaustive]
    TooFewOutlines {
        /// The least number for the method.
        needed: usize,
        /// The number given.
        found: usize,
    },
    /// A coordinate is not finite.
    #[error(transparent)]
    Mesh(#[from] MeshError),
}

/// A closed surface about its centroid, with the volume of a sphere of diameter 1. Clones share
/// their data.
#[derive(Clone)]
pub struct Shape(Arc<Solid>);

struct Solid {
    mesh: TriMesh,
    topology: Topology,
    radius: f64,
    /// Made on first use: unfolding does without it.
    field: OnceLock<Field>,
}

impl Shape {
    /// The shape of a closed `mesh`, which keeps its axes.
    ///
    /// # Errors
    /// If the mesh is open or flat.
    pub fn from_mesh(mesh: &TriMesh) -> Result<Self, ShapeError> {
        let mut mesh = weld(mesh);
        if mesh.volume() < 0.0 {
            mesh = mesh.flipped();
        }
        let (volume, bounds) = (mesh.volume(), mesh.bounds());
        if !volume.is_normal() || volume < 1e-6 * bounds.diagonal().powi(3) {
            let is_closed = Topology::new(&mesh).is_closed();
            return Err(if is_closed { ShapeError::NoVolume } else { ShapeError::NotClosed });
        }
        let moment = |triangle| {
            let [a, b, c] = mesh.corners(triangle).map(|corner| corner - bounds.centre());
            (a + b + c) * a.dot(&b.cross(&c)) / 24.0
        };
        let moments: Vector3<f64> = (0..mesh.triangles().len()).map(moment).sum();
        let centroid = bounds.centre() + moments / volume;
        let diameter = (6.0 * volume / PI).cbrt();
        // Rounded as they are when saved, so that a loaded shape is the same shape.
        let normalize = |vertex: &Point3<f64>| {
            Point3::from(((vertex - centroid) / diameter).cast::<f32>().cast::<f64>())
        };
        Self::from_normalized(mesh.with_vertices(mesh.vertices().iter().map(normalize).collect())?)
    }

    pub(super) fn from_normalized(mesh: TriMesh) -> Result<Self, ShapeError> {
        let topology = Topology::new(&mesh);
        if !topology.is_closed() {
            return Err(ShapeError::NotClosed);
        }
        let radius = mesh.vertices().iter().map(|vertex| vertex.coords.norm()).fold(0.0, f64::max);
        Ok(Self(Arc::new(Solid { mesh, topology, radius, field: OnceLock::new() })))
    }

    /// The surface.
    pub fn mesh(&self) -> &TriMesh {
        &self.0.mesh
    }

    pub(super) fn topology(&self) -> &Topology {
        &self.0.topology
    }

    /// The distance from the centroid to the farthest vertex.
    pub(super) fn radius(&self) -> f64 {
        self.0.radius
    }

    pub(super) fn field(&self) -> &Field {
        if let Some(field) = self.0.field.get() {
            return field;
        }
        // Built outside the lock: a thread that waits in a parallel loop may take up work that
        // asks for this same field.
        let field = Field::new(self.mesh());
        self.0.field.get_or_init(|| field)
    }
}

impl fmt::Debug for Shape {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Shape({} triangles)", self.mesh().triangles().len())
    }
}
