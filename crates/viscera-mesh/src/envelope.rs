//! One solid from a heap of surfaces, such as the nested and open nodes of an atlas's organ.

mod assembly;
mod basins;
mod recesses;
mod walls;

use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Volume};

use crate::decimate::decimate_apart;
use crate::rasterize::grid_around;
use crate::{IsosurfaceOptions, SurfaceIndex, Topology, TriMesh, isosurface};
pub use assembly::is_assembly;
use assembly::triangles_by_area;
use basins::Space;
use walls::Walls;

/// However flat the box of the mesh is, no more voxels than this lie along its diagonal.
const MAX_DIAGONAL: f64 = 1000.0;
/// The wall of a cavity is at least this many voxels thick, so that its two sides do not meet.
const LEAST_WALL: f32 = 1.8;
/// A shell with less than this share of the volume is a crumb or a pore.
const CRUMB_SHARE: f64 = 0.002;
/// An empty space with less than this share of the envelope's volume is a gap between its parts.
const CAVITY_SHARE: f64 = 0.05;
/// A space is a capsule's and no cavity if pieces that lie free in it take up this share of it.
const CONTENTS_SHARE: f64 = 0.02;
/// The envelope has as many triangles as the mesh, within these limits.
const TRIANGLES: [usize; 2] = [10_000, 60_000];
/// This share of the mesh's area must lie in the envelope, or within so many voxels of it.
const COVERED_SHARE: f64 = 0.9;
const COVERED_REACH: f64 = 2.0;

/// Options of [`envelope`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct EnvelopeOptions {
    /// About how many voxels sample the box of the mesh, from 10,000 to 100 million. The default is 2.5 million.
    pub voxels: usize,
    /// Whether to fill true cavities too. By default they stay.
    pub fill_cavities: bool,
    /// Reports and cancellation.
    pub progress: Progress,
}

impl Default for EnvelopeOptions {
    fn default() -> Self {
        Self { voxels: 2_500_000, fill_cavities: false, progress: Progress::default() }
    }
}

setters!(EnvelopeOptions { voxels: usize, fill_cavities: bool, progress: Progress });

/// Why a mesh has no envelope.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum EnvelopeError {
    /// Much of the mesh is sheets or threads.
    #[error(
        "the mesh is sheets or threads that enclose no solid; give surfaces that surround the organ"
    )]
    NoSolid,
    /// `voxels` is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The closed, manifold surface of all that `mesh` shuts off from the outside. The mesh may have any
/// number of pieces that are open, nested or crossing, but should be [repaired](crate::repair()).
///
/// A space counts as shut off if its openings are clearly narrower than it is, if it winds out of sight,
/// or if the surfaces around it face away from it. One that they face, that is empty and that has a
/// twentieth of the volume is a cavity; its mouths are closed. Detail under two voxels is lost.
///
/// # Errors
/// [`EnvelopeError::NoSolid`] if over a tenth of the area encloses nothing.
pub fn envelope(mesh: &TriMesh, options: &EnvelopeOptions) -> Result<TriMesh, EnvelopeError> {
    let (progress, bounds) = (&options.progress, mesh.bounds());
    progress.report("envelope", 0.0)?;
    let voxels = OutOfRange::check("voxels", options.voxels, 10_000..=100_000_000)? as f64;
    let spacing = (bounds.extent().product() / voxels).cbrt().max(bounds.diagonal() / MAX_DIAGONAL);
    let grid = grid_around(&bounds, spacing, 3).map_err(|_| EnvelopeError::NoSolid)?;
    let index = SurfaceIndex::new(mesh);
    let walls = Walls::new(&index, grid);
    let mut spaces = basins::spaces(&walls, &progress.part(0.1..0.4))?;
    recesses::shut_off(&mut spaces, &walls);

    let outside = walls.up_to_walls(spaces.map(|&space| space == Space::Outside));
    let mut solid = TriMesh::default();
    for shell in shells(&walls.field_around(&outside), progress)?.0 {
        solid.append(&shell);
    }
    if !covers(&solid, mesh, COVERED_REACH * spacing) {
        return Err(EnvelopeError::NoSolid);
    }
    progress.report("envelope", 0.6)?;
    if !options.fill_cavities && spaces.values().contains(&Space::Cavity) {
        let cavities = walls.up_to_walls(spaces.map(|&space| space == Space::Cavity));
        let mut field = walls.field_around(&cavities);
        let least = LEAST_WALL * spacing as f32;
        for (value, depth) in
            field.values_mut().iter_mut().zip(outside.distance_transform().values())
        {
            *value = (-*value).max(least - depth);
        }
        let (cavities, contents) = shells(&field, progress)?;
        let least = CAVITY_SHARE * solid.volume();
        let is_true = |cavity: &TriMesh| cavity.volume() > least && !is_capsule(cavity, &contents);
        cavities.into_iter().filter(is_true).for_each(|cavity| solid.append(&cavity.flipped()));
    }
    progress.report("envelope", 0.8)?;
    let triangles = mesh.triangles().len().clamp(TRIANGLES[0], TRIANGLES[1]);
    Ok(decimate_apart(&solid, triangles, &progress.part(0.8..1.0))?)
}

/// The outsides of the larger solids in which `field` is negative, and the voids in them.
fn shells(
    field: &Volume<f32>,
    progress: &Progress,
) -> Result<(Vec<TriMesh>, Vec<TriMesh>), Cancelled> {
    let options = IsosurfaceOptions { progress: progress.part(0.6..0.6), ..Default::default() };
    let surface = isosurface(field, &options).unwrap_or_default();
    progress.check()?;
    let least = CRUMB_SHARE * surface.volume();
    let pieces =
        Topology::new(&surface).components().into_iter().map(|piece| surface.submesh(&piece));
    Ok(pieces.filter(|piece| piece.volume().abs() > least).partition(|piece| piece.volume() > 0.0))
}

/// Whether the `contents` of some space take up enough of `cavity` to make it a capsule.
fn is_capsule(cavity: &TriMesh, contents: &[TriMesh]) -> bool {
    let index = SurfaceIndex::new(cavity);
    let within = contents.iter().filter(|piece| index.contains(&piece.vertices()[0]));
    within.map(|piece| piece.volume().abs()).sum::<f64>() > CONTENTS_SHARE * cavity.volume()
}

/// Whether most of `mesh` lies in `solid` or within `reach` of it.
fn covers(solid: &TriMesh, mesh: &TriMesh, reach: f64) -> bool {
    let (solid, samples) = (SurfaceIndex::new(solid), triangles_by_area(mesh));
    let is_covered =
        |&&t: &&usize| solid.signed_distance(&mesh.point_at(t, [1.0 / 3.0; 3])) < reach;
    let covered = samples.par_iter().filter(is_covered).count();
    covered > 0 && covered as f64 >= COVERED_SHARE * samples.len() as f64
}
