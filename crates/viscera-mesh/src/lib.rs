//! Triangle and tetrahedral meshes, and the algorithms that make them sound.
//!
//! [`repair()`] makes a surface from a file manifold, and [`label_surface()`] or [`isosurface()`] makes
//! one from a volume. [`remesh()`], [`decimate()`], [`subdivide()`] and [`smooth()`] change its triangles,
//! [`SurfaceIndex`] answers spatial queries, and [`tetrahedralize()`] fills it.
//!
//! ```
//! use viscera_mesh::{RepairOptions, Topology, decimate, repair, shapes};
//!
//! let inside_out = shapes::torus(30.0, 10.0, 48, 24).flipped();
//! let (ring, report) = repair(&inside_out, &RepairOptions::default())?;
//! assert_eq!(report.to_string(), "turned over 2304 triangles");
//!
//! let topology = Topology::new(&decimate(&ring, 500, &Default::default())?);
//! assert!(topology.is_closed() && topology.is_manifold());
//! assert_eq!(topology.euler_characteristic(), 0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bounds;
mod bvh;
mod curvature;
mod cut;
mod decimate;
mod dynamic_mesh;
mod edge_table;
mod editor;
mod envelope;
mod intersections;
mod isosurface;
mod label_surface;
mod organ_size;
mod predicates;
mod quadric;
mod rasterize;
mod remesh;
mod repair;
mod separate;
pub mod shapes;
mod smooth;
mod subdivide;
mod summary;
mod surface_index;
mod tet_index;
mod tet_mesh;
mod tet_quality;
mod tetrahedralize;
mod textured;
mod topology;
mod tri_mesh;
mod triangle;
mod weld;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::decimate::decimate_apart;
    pub use crate::dynamic_mesh::{DynamicMesh, Split};
    pub use crate::envelope::is_assembly;
    pub use crate::rasterize::{grid_around, rasterize};
    pub use crate::surface_index::{closest_facing, move_vertices};
    pub use crate::tet_index::move_nodes;
    pub use crate::triangle::least_angle;
}

pub use nalgebra;

pub use bounds::Bounds;
pub use curvature::{Curvature, curvature};
pub use cut::{CutError, CutPiece, Plane, cut};
pub use decimate::{DecimateError, DecimateOptions, decimate};
pub use envelope::{EnvelopeError, EnvelopeOptions, envelope};
pub use intersections::self_intersections;
pub use isosurface::{Inside, IsosurfaceError, IsosurfaceOptions, isosurface};
pub use label_surface::{LabelSurfaceError, LabelSurfaceOptions, label_surface};
pub use organ_size::{ImplausibleSize, check_organ_size};
pub use remesh::{RemeshError, RemeshOptions, Remeshed, remesh, remesh_graded};
pub use repair::{RepairError, RepairOptions, RepairReport, repair};
pub use separate::{SeparateOptions, Separated, separate};
pub use smooth::{SmoothError, SmoothOptions, smooth};
pub use subdivide::{Subdivision, subdivide};
pub use summary::{MeshSummary, summarize};
pub use surface_index::{RayHit, SurfaceIndex, SurfacePoint};
pub use tet_index::{TetIndex, TetPoint};
pub use tet_mesh::TetMesh;
pub use tet_quality::{TetQuality, tet_quality};
pub use tetrahedralize::{
    Mesher, RegionReport, TetrahedralizeError, TetrahedralizeOptions, TetrahedralizeReport,
    tetrahedralize, tetrahedralize_regions,
};
pub use textured::TexturedMesh;
pub use topology::Topology;
pub use tri_mesh::{MeshError, TriMesh};
pub use weld::weld;
