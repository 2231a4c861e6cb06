//! From an organ's field to a sound surface, and from surfaces to the field that the next organ keeps out of.

use nalgebra::{Point3, Vector3};
use viscera_core::PointIndex;
use viscera_mesh::{
    Bounds, IsosurfaceOptions, RemeshOptions, SurfaceIndex, SurfacePoint, Topology, TriMesh,
    curvature, isosurface, remesh_graded, self_intersections,
};

use super::ViscusShape;
use crate::anatomy::AnatomyError;
use crate::anatomy::field::carve;
use crate::anatomy::surface::{Field, project, sample};

/// The room in mm between organs that touch. Flat triangles take up some of it.
pub(super) const GAP: f64 = 0.5;
/// A piece with less than this share of the largest one's area is a crumb that carving has left.
const CRUMB: f64 = 0.15;
/// The middle of an edge lies within about this share of a voxel from the surface.
const SAG: f64 = 0.045;
/// The wanted length of edges grows by no more than this for each mm along the surface.
const GRADING: f64 = 0.35;
const REMESHING_ROUNDS: usize = 3;
const ATTEMPTS: usize = 2;
/// The voxels that are tried in turn, in shares of the usual one.
const VOXELS: [f64; 7] = [1.0, 0.93, 1.06, 0.86, 0.97, 0.78, 0.7];

/// How finely a solid is triangulated, in mm.
#[derive(Debug, Clone, Copy)]
pub(super) struct Detail {
    /// The voxel that resolves its thinnest part.
    pub(super) voxel: f64,
    /// The length of edges where it bends most, and where it is flat.
    pub(super) edges: [f64; 2],
}

/// The surface of `field` within `bounds`, with edges about a `voxel` long.
pub(super) fn rough(
    field: &Field<'_>,
    bounds: &Bounds,
    voxel: f64,
) -> Result<TriMesh, AnatomyError> {
    let voxels = sample(field, &bounds.padded(voxel), voxel)?;
    let mesh =
        isosurface(&voxels, &IsosurfaceOptions::default()).map_err(AnatomyError::template)?;
    let pieces = Topology::new(&mesh).components();
    let area = |piece: &Vec<usize>| piece.iter().map(|&t| mesh.triangle_area(t)).sum::<f64>();
    let least = CRUMB * pieces.iter().map(area).fold(0.0, f64::max);
    let kept = pieces.iter().filter(|piece| area(piece) > least).flatten();
    Ok(mesh.submesh(&Vec::from_iter(kept.copied())))
}

/// The surface of `field` within `bounds`, with shorter edges where it bends.
pub(super) fn triangulate(
    field: &Field<'_>,
    bounds: &Bounds,
    detail: Detail,
) -> Result<TriMesh, AnatomyError> {
    // A part that is as thin as a voxel can cut through itself, and on another grid as a rule does not.
    for voxel in VOXELS.map(|share| share * detail.voxel) {
        if let Some(even) = remeshed(&rough(field, bounds, voxel)?, detail)? {
            return settled(field, even, voxel);
        }
    }
    Err(AnatomyError::template("an organ of the abdomen cuts through itself"))
}

/// A `rough` surface in even triangles, unless they cut through each other.
fn remeshed(rough: &TriMesh, detail: Detail) -> Result<Option<TriMesh>, AnatomyError> {
    let mut lengths = edge_lengths(rough, detail);
    let options = RemeshOptions::default().iterations(REMESHING_ROUNDS);
    for _ in 0..ATTEMPTS {
        let length = |at: &SurfacePoint| at.interpolate(rough, &lengths);
        let even = remesh_graded(rough, length, &options).map_err(AnatomyError::template)?.mesh;
        let crossings = self_intersections(&even).into_flattened();
        if crossings.is_empty() {
            return Ok(Some(even));
        }
        // Long edges have cut through a thin part.
        let places =
            PointIndex::new(&Vec::from_iter(crossings.iter().map(|&t| even.corners(t)[0])));
        for (point, length) in rough.vertices().iter().zip(&mut lengths) {
            let distance = places.nearest(point).map_or(f64::INFINITY, |it| it.distance);
            *length = length.min(0.5 * *length + GRADING * distance);
        }
    }
    Ok(None)
}

/// A sound `mesh` on the surface of `field`, except where it would then fold over or cut through itself.
fn settled(field: &Field<'_>, mesh: TriMesh, voxel: f64) -> Result<TriMesh, AnatomyError> {
    let mut settled = project(field, &mesh, voxel / 2.0)?;
    let is_folded = |&t: &usize| settled.triangle_normal(t).dot(&mesh.triangle_normal(t)) < 0.5;
    let mut faulty = Vec::from_iter((0..mesh.triangles().len()).filter(is_folded));
    for _ in 0..3 * ATTEMPTS {
        let mut vertices = settled.vertices().to_vec();
        for vertex in faulty.into_iter().flat_map(|triangle| mesh.triangles()[triangle]) {
            vertices[vertex] = mesh.vertices()[vertex];
        }
        settled = mesh.with_vertices(vertices).map_err(AnatomyError::template)?;
        faulty = self_intersections(&settled).into_flattened();
        if faulty.is_empty() {
            return Ok(settled);
        }
    }
    Ok(mesh)
}

/// The length that edges should have at each vertex of `mesh`.
fn edge_lengths(mesh: &TriMesh, Detail { voxel, edges }: Detail) -> Vec<f64> {
    let length = |bend: f64| (8.0 * SAG * voxel / bend).sqrt().clamp(edges[0], edges[1]);
    let bends = curvature(mesh).into_iter().map(|it| it.max.abs().max(it.min.abs()));
    let mut lengths: Vec<f64> = bends.map(length).collect();
    for _ in 0..((edges[1] - edges[0]) / (GRADING * voxel)).ceil() as usize {
        for &[a, b, c] in mesh.triangles() {
            let most = lengths[a].min(lengths[b]).min(lengths[c]) + GRADING * voxel;
            [a, b, c].into_iter().for_each(|vertex| lengths[vertex] = lengths[vertex].min(most));
        }
    }
    lengths
}

/// Finished organs, which do not overlap, as one solid.
#[derive(Debug)]
pub(super) struct Obstacles {
    surface: SurfaceIndex,
    normals: Vec<Vector3<f64>>,
    /// Whether the solid lies around its surface, as a wall does.
    is_around: bool,
}

impl Obstacles {
    /// The `shapes`, with their cavities filled.
    pub(super) fn new<'a>(shapes: impl IntoIterator<Item = &'a ViscusShape>) -> Self {
        let mut all = TriMesh::default();
        for ViscusShape { mesh, lining, .. } in shapes {
            let is_outside = |&t: &usize| lining.get(mesh.triangles()[t][0]) != Some(&1.0);
            all.append(
                &mesh.submesh(&Vec::from_iter((0..mesh.triangles().len()).filter(is_outside))),
            );
        }
        Self {
            normals: all.vertex_normals(),
            is_around: all.volume() < 0.0,
            surface: SurfaceIndex::new(&all),
        }
    }

    /// The distance to them, negative within them, as far as `reach` on either side.
    pub(super) fn distance(&self, point: &Point3<f64>, reach: f64) -> f64 {
        let Some(foot) = self.surface.closest_point_within(point, reach) else {
            return if self.surface.contains(point) == self.is_around { reach } else { -reach };
        };
        let (offset, mesh) = (point - foot.position, self.surface.mesh());
        offset.norm().copysign(offset.dot(&foot.interpolate(mesh, &self.normals)))
    }

    /// The field that has the value `own` at `point`, less the obstacles and a `gap` around them.
    pub(super) fn carved_from(
        &self,
        own: f64,
        point: &Point3<f64>,
        gap: f64,
        rounding: f64,
    ) -> f64 {
        if own > 1.5 * rounding {
            return own;
        }
        let reach = gap + 1.5 * rounding;
        carve(own, self.distance(point, reach) - gap, rounding)
    }

    /// Where a ray first meets them.
    pub(super) fn hit(&self, from: &Point3<f64>, direction: &Vector3<f64>) -> Option<Point3<f64>> {
        Some(from + direction * self.surface.cast_ray(from, direction, f64::INFINITY)?.distance)
    }
}
