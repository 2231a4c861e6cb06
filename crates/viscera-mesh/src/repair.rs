//! Making any heap of triangles a manifold surface that is wound outward.

mod cracks;
mod duplicates;
mod flat;
mod holes;
mod manifold;
mod outward;

use std::fmt;

use nalgebra::Point3;
use serde::Serialize;
use viscera_core::internal::setters;

use crate::{TriMesh, weld};

/// Options of [`repair`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RepairOptions {
    /// Whether to close every hole with a patch. By default holes are only counted.
    pub fill_holes: bool,
}

setters!(RepairOptions { fill_holes: bool });

/// Why a mesh could not be repaired.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RepairError {
    /// No triangle has an area.
    #[error(
        "the mesh has no triangle with an area; export it as a surface, not as points or lines"
    )]
    NoSurface,
}

/// What [`repair`] changed. It displays as a list of the defects that were mended.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RepairReport {
    /// Vertices merged into another at the same place, or across a hairline crack.
    pub welded_vertices: usize,
    /// Vertices dropped because no triangle used them.
    pub unused_vertices: usize,
    /// Triangles without an area that were removed.
    pub degenerate_triangles: usize,
    /// Triangles removed because another had the same corners.
    pub duplicate_triangles: usize,
    /// Triangles whose winding was reversed.
    pub flipped_triangles: usize,
    /// Edges at which the surface was cut: those with more than two triangles, or on a twist.
    pub non_manifold_edges: usize,
    /// Vertices at which separate fans of triangles met, and that each fan now has a copy of.
    pub non_manifold_vertices: usize,
    /// Holes that were closed.
    pub filled_holes: usize,
    /// Boundary loops that remain.
    pub open_holes: usize,
}

impl RepairReport {
    /// Whether the mesh had no defect to mend. Repeated and unused vertices are none, since many
    /// formats store sound meshes so; nor is a boundary that was left open.
    pub fn is_clean(&self) -> bool {
        self.mended().all(|(_, count, _)| count == 0)
    }

    fn mended(&self) -> impl Iterator<Item = (&str, usize, [&str; 2])> {
        [
            ("removed", self.degenerate_triangles, ["degenerate triangle", "degenerate triangles"]),
            ("removed", self.duplicate_triangles, ["duplicate triangle", "duplicate triangles"]),
            ("turned over", self.flipped_triangles, ["triangle", "triangles"]),
            ("split", self.non_manifold_edges, ["non-manifold edge", "non-manifold edges"]),
            ("split", self.non_manifold_vertices, ["non-manifold vertex", "non-manifold vertices"]),
            ("filled", self.filled_holes, ["hole", "holes"]),
        ]
        .into_iter()
    }
}

impl fmt::Display for RepairReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let phrases: Vec<_> = (self.mended().filter(|&(_, count, _)| count > 0))
            .map(|(verb, count, noun)| format!("{verb} {count} {}", noun[usize::from(count > 1)]))
            .collect();
        if phrases.is_empty() {
            f.write_str("nothing to repair")
        } else {
            f.write_str(&phrases.join(", "))
        }
    }
}

/// Returns `mesh` as a manifold surface, wound outward, with no repeated, unused or degenerate
/// element, and a report of what that took. A sound mesh comes back as it is.
///
/// A shell inside another stays a cavity if the two are wound opposite ways, and an inner part if
/// they are wound alike. Triangles that cross each other are left as they are; see
/// [`self_intersections`](crate::self_intersections).
///
/// # Errors
/// [`RepairError::NoSurface`] if no triangle has an area.
pub fn repair(
    mesh: &TriMesh,
    options: &RepairOptions,
) -> Result<(TriMesh, RepairReport), RepairError> {
    let mut report = RepairReport::default();
    let (mut points, mut triangles) = welded(mesh, &mut report);
    triangles.retain(|&[a, b, c]| a != b && b != c && c != a);
    report.degenerate_triangles = mesh.triangles().len() - triangles.len();
    report.duplicate_triangles = duplicates::remove(points.len(), &mut triangles);
    let mut flipped = manifold::cut_and_orient(&mut points, &mut triangles, &mut report);
    let mesh = flat::remove(TriMesh::from_valid(points, triangles), &mut flipped, &mut report);
    if mesh.triangles().is_empty() {
        return Err(RepairError::NoSurface);
    }
    let mesh = if options.fill_holes { holes::fill(mesh, &mut report) } else { mesh };
    let mesh = outward::orient(mesh, &flipped, &mut report);
    Ok((mesh, report))
}

fn welded(mesh: &TriMesh, report: &mut RepairReport) -> (Vec<Point3<f64>>, Vec<[usize; 3]>) {
    let mut is_unused = vec![true; mesh.vertices().len()];
    mesh.triangles().iter().flatten().for_each(|&vertex| is_unused[vertex] = false);
    report.unused_vertices = is_unused.iter().filter(|&&unused| unused).count();
    let welded = cracks::close(weld::weld(mesh));
    report.welded_vertices =
        mesh.vertices().len() - report.unused_vertices - welded.vertices().len();
    welded.into_parts()
}
