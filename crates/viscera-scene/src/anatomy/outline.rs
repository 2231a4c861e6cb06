//! The outline of an organ together with its parts.
//!
//! Masks seldom agree. A tumour may be cut out of its organ's mask or stand out of it, and a vessel
//! may leave a tunnel or run on far outside. The outline is the same in each case: it takes in the
//! tumour whole, and closes over the vessel where the organ's surface would run without it.

use nalgebra::Point3;
use viscera_core::{Progress, Volume};
use viscera_mesh::{LabelSurfaceOptions, Topology, TriMesh, label_surface};
use viscera_tissue::internal::Role;

use super::parts::Part;
use super::source::{reduce, without_strays};
use super::voxels::{cubic_grid, nearest_voxel, rasterize};
use crate::OrganError;

/// The outline is found among at most this many voxels, which in a liver are 1.1 mm wide. They need be
/// no finer than half the edges of the surfaces, if that resolves the disagreement.
const VOXELS: f64 = 6e6;
/// The masks of an organ and of its parts may disagree by this share of its diagonal: 3 mm in a liver.
const DISAGREEMENT: f64 = 0.01;
/// The organ keeps its own surface if its parts add less than this share of their volume to it.
const NEGLIGIBLE: f64 = 0.01;
/// The sweeps of successive over-relaxation, and its factor. They settle a vessel 30 voxels wide.
const SWEEPS: usize = 60;
const OVER_RELAXATION: f32 = 1.8;

/// An organ's outline, and what became of its parts.
#[derive(Debug)]
pub(super) struct Outline {
    /// `None` if the organ's own surface holds them already.
    pub(super) mesh: Option<TriMesh>,
    /// For each part, whether it lies wholly outside.
    pub(super) is_apart: Vec<bool>,
}

/// The outline of `organ` with its `parts`.
pub(super) fn around(
    organ: &TriMesh,
    parts: &[Part],
    progress: &Progress,
) -> Result<Outline, OrganError> {
    let own = organ.bounds();
    let margin = DISAGREEMENT * own.diagonal();
    let is_close = |part: &&Part| {
        let (part, organ) = (part.mesh.bounds(), own.padded(margin));
        part.min <= organ.max && organ.min <= part.max
    };
    let (vessels, solids): (Vec<&Part>, Vec<&Part>) =
        parts.iter().filter(is_close).partition(|part| part.role == Role::Vessel);
    let bounds =
        solids.iter().fold(own, |all, part| all.union(&part.mesh.bounds())).padded(3.0 * margin);
    let edges = parts.iter().map(|part| part.mesh.mean_edge_length());
    let detail = (0.5 * edges.fold(organ.mean_edge_length(), f64::min)).min(0.5 * margin);
    let grid = cubic_grid(&bounds, detail.max((bounds.extent().product() / VOXELS).cbrt()))?;
    let filled = |parts: &[&Part]| {
        let empty = Volume::filled(grid, false);
        parts.iter().fold(empty, |all, part| either(&all, &rasterize(&part.mesh, &grid)))
    };
    let (own, vessels, solids) = (rasterize(organ, &grid), filled(&vessels), filled(&solids));
    let (all_parts, margin) = (either(&vessels, &solids), margin as f32);
    let near_parts = dilated(&all_parts, margin);
    progress.report("outline", 0.2)?;

    let joined = either(&own, &solids);
    let mut whole = either(&joined, &inpainted(&joined, &dilated(&vessels, margin)));
    progress.report("outline", 0.4)?;
    let added = (whole.values().iter().zip(own.values()).zip(all_parts.values()))
        .filter(|&((&whole, &own), &part)| whole && part && !own);
    let is_negligible = (added.count() as f64) <= NEGLIGIBLE * count(&all_parts) as f64;

    let mesh = if is_negligible {
        whole = own;
        None
    } else {
        whole = without_gaps(&whole, &near_parts, margin);
        let mut options = LabelSurfaceOptions::default();
        options.progress = progress.part(0.5..1.0);
        let surface = label_surface(&whole, true, &options)?;
        let surface = without_debris(&surface, &dilated(&own, 0.5 * margin), &near_parts);
        let mesh = reduce(without_strays(surface, &mut Vec::new()), progress, &mut Vec::new());
        whole = rasterize(&mesh, &grid);
        Some(mesh)
    };
    let near_whole = dilated(&whole, 2.0 * grid.spacing()[0] as f32);
    let is_apart =
        |part: &Part| !part.mesh.vertices().iter().any(|point| is_set(&near_whole, point));
    Ok(Outline { mesh, is_apart: parts.iter().map(is_apart).collect() })
}

/// `mask`, continued through the `unknown` voxels by harmonic interpolation from those around them.
fn inpainted(mask: &Volume<bool>, unknown: &Volume<bool>) -> Volume<bool> {
    let (grid, [width, height, _]) = (*mask.grid(), mask.size());
    let is_interior = |offset: usize| {
        grid.voxel(offset).iter().zip(grid.size()).all(|(&i, side)| 0 < i && i + 1 < side)
    };
    let offsets = (0..grid.voxel_count()).filter(|&it| unknown.values()[it] && is_interior(it));
    let offsets: Vec<usize> = offsets.collect();
    let mut field = mask.map(|&is_inside| f32::from(is_inside));
    let values = field.values_mut();
    offsets.iter().for_each(|&offset| values[offset] = 0.5);
    for _ in 0..SWEEPS {
        for &at in &offsets {
            let sum: f32 = [1, width, width * height]
                .iter()
                .map(|step| values[at - step] + values[at + step])
                .sum();
            values[at] += OVER_RELAXATION * (sum / 6.0 - values[at]);
        }
    }
    field.map(|&share| share > 0.5)
}

/// `mask`, with its gaps of less than twice the `margin` closed `where_allowed`.
fn without_gaps(mask: &Volume<bool>, where_allowed: &Volume<bool>, margin: f32) -> Volume<bool> {
    let beyond = dilated(&dilated(mask, margin).map(|&is_near| !is_near), margin);
    Volume::from_fn(*mask.grid(), |at| mask[at] || where_allowed[at] && !beyond[at])
}

/// `surface` without the pieces that hold nothing of the `organ`, and the voids that lie along its parts.
fn without_debris(surface: &TriMesh, organ: &Volume<bool>, near_parts: &Volume<bool>) -> TriMesh {
    let is_kept = |triangles: &Vec<usize>| {
        let piece = surface.submesh(triangles);
        let within = |mask| piece.vertices().iter().filter(|point| is_set(mask, point)).count();
        if piece.volume() > 0.0 {
            within(organ) > 0
        } else {
            2 * within(near_parts) < piece.vertices().len()
        }
    };
    let kept: Vec<_> = Topology::new(surface).components().into_iter().filter(is_kept).collect();
    surface.submesh(&kept.concat())
}

fn dilated(mask: &Volume<bool>, radius: f32) -> Volume<bool> {
    mask.distance_transform().map(|&distance| distance <= radius)
}

fn either(first: &Volume<bool>, second: &Volume<bool>) -> Volume<bool> {
    Volume::from_fn(*first.grid(), |at| first[at] || second[at])
}

fn count(mask: &Volume<bool>) -> usize {
    mask.values().iter().filter(|&&is_set| is_set).count()
}

fn is_set(mask: &Volume<bool>, point: &Point3<f64>) -> bool {
    nearest_voxel(mask.grid(), point).is_some_and(|at| mask[at])
}
