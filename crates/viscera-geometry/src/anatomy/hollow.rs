//! Making a wall with a cavity of a solid organ.

mod contacts;
mod field;

use nalgebra::Point3;
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_mesh::internal::decimate_apart;
use viscera_mesh::{SurfaceIndex, Topology, TriMesh, self_intersections};

use crate::cavity;
use crate::centre_line::{Ball, Interior};
use crate::scatter::even_samples;
use field::Field;

/// Where an organ is too narrow for its wall, the cavity keeps this share of its radius.
const LEAST_LUMEN: f64 = 1.0 / 3.0;
/// A passage with a radius of this many voxels is unbroken. It may take up this share of the organ's.
const RESOLVED_LUMEN: f64 = 1.0;
const MOST_LUMEN: f64 = 0.8;
/// Half the gap that is left between the walls of two loops, in voxels: the least that stays open.
const HALF_GAP: f64 = 0.8;
/// Each wall between two loops of a lumen keeps this share of its thickness.
const PRESSED_WALL: f64 = 0.5;
/// A new surface has as many triangles as the given one, and at least so many.
const MIN_TRIANGLES: usize = 5000;
/// A wall counts as thinned under this share of its thickness, and a part as solid beyond this many.
const THINNED: f64 = 0.8;
const SOLID: f64 = 3.0;
const SHARE_SAMPLES: usize = 4000;

/// Where the wall lies.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum WallSide {
    /// Within the surface, which is the organ's outside.
    #[default]
    Inside,
    /// Around the surface, which bounds the organ's lumen.
    Outside,
}

/// Options of [`hollow`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct HollowOptions {
    /// Where the wall lies.
    pub side: WallSide,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(HollowOptions { side: WallSide, progress: Progress });

/// A wall around a cavity.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Hollow {
    /// The outside, and then the lining, which faces the cavity.
    pub mesh: TriMesh,
    /// Per vertex, 1 on the lining and 0 outside.
    pub lining: Vec<f64>,
    /// Through the largest cavity, from its lower end to the other.
    pub centre_line: Vec<Point3<f64>>,
    /// The number of separate cavities.
    pub cavities: usize,
    /// The share of the lining where the wall is thinner than asked, for want of room.
    pub thinned_share: f64,
    /// The share of the outside on parts that are too narrow for any cavity.
    pub solid_share: f64,
}

/// Why an organ cannot be hollowed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum HollowError {
    /// The surface has no inside.
    #[error("a wall needs a closed surface that faces outward; repair the mesh and fill its holes")]
    NotClosed,
    /// The wall would need too many voxels.
    #[error(
        "a wall of {thickness} mm is too thin for an organ of this size; ask for {least:.2} mm or more"
    )]
    #[non_exhaustive]
    TooThin {
        /// The thickness asked for, in mm.
        thickness: f64,
        /// The least that is accepted, in mm.
        least: f64,
    },
    /// The organ is a sheet or a thread.
    #[error(
        "the organ is nowhere wide enough for a cavity; give it no wall, or take it for the lumen"
    )]
    NoRoom,
    /// The thickness is not positive, or exceeds the organ's size.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Gives the closed surface `solid` a wall of `thickness` mm around a cavity. Voids in it are ignored.
///
/// Where the organ is too narrow, the wall thins so that the cavity stays open from end to end.
/// Loops that touch keep a wall between them, even where a segmentation has run them together.
///
/// ```
/// use viscera_geometry::anatomy::{HollowOptions, hollow};
///
/// let ball = viscera_mesh::shapes::sphere(20.0, 3);
/// let bladder = hollow(&ball, 4.0, &HollowOptions::default())?;
/// assert!((bladder.mesh.volume() / ball.volume() - (1.0 - 0.8_f64.powi(3))).abs() < 0.01);
/// # Ok::<(), viscera_geometry::anatomy::HollowError>(())
/// ```
///
/// # Errors
/// If the surface is open, or the thickness does not suit it.
pub fn hollow(
    solid: &TriMesh,
    thickness: f64,
    options: &HollowOptions,
) -> Result<Hollow, HollowError> {
    let progress = &options.progress;
    progress.report("hollowing", 0.0)?;
    let given = SurfaceIndex::new(&outer_shells(solid, 0.0));
    if given.mesh().triangles().is_empty() || !Topology::new(given.mesh()).is_closed() {
        return Err(HollowError::NotClosed);
    }
    OutOfRange::check_positive("the wall", thickness)?;
    OutOfRange::check("the wall", thickness, ..=solid.bounds().diagonal().ceil())?;

    let contouring = progress.part(0.2..0.7);
    let [outside, cavity] = match options.side {
        WallSide::Inside => [given.mesh().clone(), cavity_within(&given, thickness, &contouring)?],
        WallSide::Outside => wall_around(&given, thickness, &contouring)?,
    };
    progress.report("hollowing", 0.7)?;
    let triangles = given.mesh().triangles().len().max(MIN_TRIANGLES);
    let [outside, cavity] = simplified([outside, cavity], triangles, &progress.part(0.7..0.9))?;
    let centre_line = cavity::centre_line(&cavity).ok_or(HollowError::NoRoom)?;
    progress.report("hollowing", 1.0)?;

    let mut lining = vec![0.0; outside.vertices().len()];
    lining.resize(lining.len() + cavity.vertices().len(), 1.0);
    Ok(Hollow {
        cavities: Topology::new(&cavity).components().len(),
        thinned_share: share_within(&cavity, &outside, THINNED * thickness),
        solid_share: 1.0 - share_within(&outside, &cavity, SOLID * thickness),
        mesh: wall_between(&outside, &cavity),
        lining,
        centre_line,
    })
}

/// What lies deeper than `thickness` in `outside`, less a septum at each contact between loops,
/// and with a passage through each narrow stretch.
fn cavity_within(
    outside: &SurfaceIndex,
    thickness: f64,
    progress: &Progress,
) -> Result<TriMesh, HollowError> {
    let mut field = Field::offset(outside, -thickness)?;
    let interior = Interior::new(outside).ok_or(HollowError::NoRoom)?;
    let resolved = RESOLVED_LUMEN * field.spacing();
    let lumen = |ball: &Ball| {
        let radius = (LEAST_LUMEN * ball.radius).max(resolved.min(MOST_LUMEN * ball.radius));
        Ball { radius, ..*ball }
    };
    for passage in interior.passages() {
        progress.check()?;
        field.subtract(&passage.contacts(), thickness);
        field.add_tube(&passage.balls().iter().map(lumen).collect::<Vec<_>>());
    }
    field.surface(progress)
}

/// The outside of a wall around `lumen`, with a gap between loops, and the cavity that it leaves.
fn wall_around(
    lumen: &SurfaceIndex,
    thickness: f64,
    progress: &Progress,
) -> Result<[TriMesh; 2], HollowError> {
    let mut outside = Field::offset(lumen, thickness)?;
    let (spacing, half_gap) = (outside.spacing(), HALF_GAP * outside.spacing());
    let between = contacts::between_loops(lumen, thickness + half_gap, spacing);
    outside.subtract(&between, half_gap);
    let cavity = if between.is_empty() {
        lumen.mesh().clone()
    } else {
        let mut cavity = outside.inset(thickness);
        cavity.subtract(&between, half_gap + PRESSED_WALL * thickness);
        cavity.surface(&progress.part(0.0..0.5))?
    };
    Ok([outside.surface(&progress.part(0.5..1.0))?, cavity])
}

/// The two `sides` of a wall with about `triangles` each, or as they are if they would then cross.
fn simplified(
    sides: [TriMesh; 2],
    triangles: usize,
    progress: &Progress,
) -> Result<[TriMesh; 2], Cancelled> {
    let reduce = |side: &TriMesh| decimate_apart(side, triangles, progress);
    let (outside, cavity) = join(|| reduce(&sides[0]), || reduce(&sides[1]));
    let (outside, cavity) = (outside?, cavity?);
    let is_outside = |triangle: usize| triangle < outside.triangles().len();
    let crossings = self_intersections(&wall_between(&outside, &cavity));
    let do_cross = crossings.into_iter().any(|[a, b]| is_outside(a) != is_outside(b));
    Ok(if do_cross { sides } else { [outside, cavity] })
}

fn wall_between(outside: &TriMesh, cavity: &TriMesh) -> TriMesh {
    let mut wall = outside.clone();
    wall.append(&cavity.clone().flipped());
    wall
}

/// The pieces of `mesh` that face outward and enclose more than `share` of its volume.
fn outer_shells(mesh: &TriMesh, share: f64) -> TriMesh {
    let least = share * mesh.volume().abs();
    let mut pieces = Topology::new(mesh).components();
    pieces.retain(|piece| mesh.submesh(piece).volume() > least);
    let mut triangles = pieces.concat();
    triangles.sort_unstable();
    mesh.submesh(&triangles)
}

/// The share of the area of `surface` that is within `reach` of `other`.
fn share_within(surface: &TriMesh, other: &TriMesh, reach: f64) -> f64 {
    let (samples, other) = (even_samples(surface, SHARE_SAMPLES), SurfaceIndex::new(other));
    let near =
        samples.par_iter().filter(|(point, _)| other.closest_point_within(point, reach).is_some());
    near.count() as f64 / samples.len().max(1) as f64
}
