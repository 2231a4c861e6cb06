//! How many tetrahedra the thin walls of a solid take.

use super::solid::{NUDGE, Solid};
use super::thickness::FACING_COSINE;
use super::{MAX_TETS, TetrahedralizeError};

/// The volume of the widest tetrahedra that can follow a folded wall of unit thickness.
const MAX_TET_VOLUME: f64 = 2.5;
/// With this many times the fewest tetrahedra, a wall can have angles as good as anywhere.
const AMPLE: f64 = 1.8;
/// A wall gets the tetrahedra that it needs, unless those are more than this, and more than this
/// many times those asked for.
const MAX_UNASKED: (usize, usize) = (100_000, 4);
/// What is thinner than this share of the mean thickness is a flaw of the surface, not a wall.
const LEAST_THICKNESS: f64 = 0.12;

/// How many tetrahedra to aim at.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) target: usize,
    /// Whether walls may have flatter tetrahedra than the rest.
    pub(super) is_thin_walled: bool,
    /// The count with which they need not.
    ample: usize,
}

impl Budget {
    /// The count that was `asked` for, or more if the walls need that.
    /// Refuses walls that take far more than were asked for.
    pub(super) fn new(solid: &Solid, asked: usize) -> Result<Self, TetrahedralizeError> {
        let thickness = solid.thickness();
        let on_average = tets_under(solid.skin().mesh().area(), thickness);
        let locally =
            if solid.had_holes { 0.0 } else { summed(solid, LEAST_THICKNESS * thickness) };
        let fewest = on_average.max(locally) as usize;
        if fewest > MAX_TETS {
            Err(TetrahedralizeError::TooThin(asked))
        } else if fewest > MAX_UNASKED.0.max(MAX_UNASKED.1 * asked) {
            Err(TetrahedralizeError::ThinWall { needed: fewest })
        } else {
            let (target, ample) = (asked.max(fewest), (AMPLE * fewest as f64) as usize);
            Ok(Self { target, is_thin_walled: target < ample, ample })
        }
    }

    /// The count for which the first mesh is made, so that its cells are fine enough for the walls.
    pub(super) fn drafted(self) -> usize {
        self.target.max(self.ample)
    }

    /// What to try if this budget fails, unless the count is too high for walls to be the cause.
    pub(super) fn safer(self) -> Option<Self> {
        (self.target < 2 * self.ample).then_some(Self {
            target: self.drafted(),
            is_thin_walled: true,
            ..self
        })
    }
}

/// The fewest tetrahedra in a wall whose two sides together have this `area`.
fn tets_under(area: f64, thickness: f64) -> f64 {
    area / 2.0 / (MAX_TET_VOLUME * thickness * thickness)
}

/// The fewest tetrahedra by the thickness at each place, which tells a thin wall beside a thick mass.
fn summed(solid: &Solid, least_thickness: f64) -> f64 {
    let (skin, mesh) = (solid.skin(), solid.skin().mesh());
    let area = mesh.area();
    let tets = |(triangle, share): (usize, f64)| {
        let inward = -mesh.triangle_normal(triangle);
        let origin = mesh.point_at(triangle, [1.0 / 3.0; 3]) + inward * NUDGE;
        let hit = skin.cast_ray(&origin, &inward, f64::INFINITY)?;
        let is_facing = mesh.triangle_normal(hit.triangle).dot(&-inward) < FACING_COSINE;
        (is_facing && hit.distance > least_thickness)
            .then(|| tets_under(share * area, hit.distance))
    };
    solid.sampled_triangles().filter_map(tets).sum()
}
