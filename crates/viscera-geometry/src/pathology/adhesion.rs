//! Adhesions: bands of scar that join two walls of a cavity. Each adds a handle to the surface.

mod band;
mod stitch;

use nalgebra::{Point3, Vector3};
use viscera_core::{Cancelled, Rng};
use viscera_mesh::SurfacePoint;

use super::grow::{Grower, Grown};
use super::head::even_directions;
use super::patch::Graft;
use super::request::Pathology;
use super::tumour::Tumour;
use super::wall::Wall;
use band::{Band, Span};

/// The middle of a band is sought this many of its widths off the wall, but no more than halfway across the cavity.
const STANDOFFS: [f64; 3] = [1.5, 3.0, 6.0];
/// Its feet have these shares of their usual spread, the first that finds room.
const SPREADS: [f64; 3] = [1.0, 0.55, 0.25];
/// The directions among which the shortest way from wall to wall is sought.
const DIRECTIONS: usize = 48;
/// A band slants from that way by up to this tangent.
const SLANT: f64 = 0.4;

impl Grower<'_> {
    /// An adhesion across the cavity near the request's place, unless two walls face each other nowhere there.
    pub(super) fn grow_adhesion(&self, request: &Pathology) -> Result<Option<Grown>, Cancelled> {
        let (wall, mut rng) = (self.wall, self.seed.split("adhesion").rng());
        let [low, high] = request.proportions().width_to_depth;
        let flatness = request.width_to_depth.unwrap_or(rng.range(low..high));
        let places = wall.candidates(request, request.diameter, &mut rng);
        let starts = || STANDOFFS.iter().flat_map(|it| places.iter().map(move |at| (it, at)));
        for (spread, (standoff, base)) in
            SPREADS.into_iter().flat_map(|it| starts().map(move |start| (it, start)))
        {
            self.progress.check()?;
            let span = span_near(wall, base, standoff * request.diameter, &mut rng);
            let band = span
                .and_then(|it| Band::new(wall, it, request.diameter, flatness, spread, &mut rng));
            let Some(band) = band else { continue };
            let graft = wall.refined(&band.span.middle, band.reach(), band.wall_edge(), |wall| {
                stitch::into_walls(wall, &band).filter(Graft::is_sound)
            });
            if let (Some(graft), Some(solid)) = (graft, band.solid()) {
                let tumour = Tumour::adhesion(request, band.feet(), band.waist(), &solid, &graft);
                return Ok(Some(Grown { tumour, graft, room: None }));
            }
        }
        Ok(None)
    }
}

/// A short, slanting way across the cavity, through the point that stands off `base`.
fn span_near(wall: &Wall, base: &SurfacePoint, standoff: f64, rng: &mut Rng) -> Option<Span> {
    let to_wall = |from: &Point3<f64>, direction: &Vector3<f64>| {
        wall.index.cast_ray(from, direction, f64::INFINITY).map(|hit| hit.distance)
    };
    let normal = wall.normal(base);
    let across = to_wall(&(base.position + normal * (1e-3 * standoff)), &normal)?;
    let point = base.position + normal * standoff.min(0.5 * across);
    let chord = |axis: Vector3<f64>| {
        let (ahead, behind) = (to_wall(&point, &axis)?, to_wall(&point, &-axis)?);
        Some(Span { middle: point + axis * (0.5 * (ahead - behind)), axis, length: ahead + behind })
    };
    let chords = even_directions(2 * DIRECTIONS).take(DIRECTIONS).filter_map(chord);
    let shortest = chords.min_by(|a, b| a.length.total_cmp(&b.length))?.axis;
    let away = shortest * shortest.dot(&normal).signum();
    chord((away + rng.direction() * (SLANT * rng.uniform())).normalize())
}
