//! Where a point lies along, around and through an organ.

use nalgebra::{Point3, Vector3};
use viscera_core::Progress;
use viscera_geometry::internal::TubularCoordinates;
use viscera_geometry::medial::{Coordinates, Guide, HarmonicCoordinates, MedialModel};
use viscera_mesh::{SurfaceIndex, TriMesh};

use super::Shape;
use super::medial::Request;
use crate::OrganError;
use crate::generate::{Job, Kept, Log, Stage};

/// The number of directions around a medial model among which the one that faces a side is sought.
const DIRECTIONS: usize = 64;

/// An organ's coordinates. In a hollow one, tau runs through the wall, from 0 on the lining.
#[derive(Debug)]
pub(crate) struct OrganCoordinates {
    system: System,
    wall: Option<Wall>,
}

#[derive(Debug)]
pub(super) enum System {
    Medial(MedialModel),
    Harmonic(Box<HarmonicCoordinates>),
    Tubular(Box<TubularCoordinates>),
}

/// The two sides of a hollow organ's wall.
#[derive(Debug)]
pub(crate) struct Wall {
    lining: SurfaceIndex,
    outside: SurfaceIndex,
}

/// The coordinates of the `healthy` organ, if its case needs any.
pub(super) fn of(
    job: &Job<'_>,
    healthy: &Kept<Shape>,
) -> Result<Option<Kept<OrganCoordinates>>, OrganError> {
    let organ = job.organ;
    let is_needed = organ.is_structured() || organ.cutaway.is_some() || organ.medial.is_some();
    is_needed.then(|| job.run(Stage::Coordinates, (healthy, Request::of(job)), fit)).transpose()
}

fn fit(
    (shape, request): (&Kept<Shape>, Request<'_>),
    log: &mut Log,
) -> Result<OrganCoordinates, OrganError> {
    let wall = Wall::new(&shape.mesh, |triangle| Some(shape.is_lined(triangle)));
    let line = shape.traced_line().filter(|_| !request.names_model());
    let tube = line.and_then(|line| tube(line, wall.as_ref()?));
    let system = tube.map_or_else(|| request.system(&shape.mesh, wall.is_some(), log), Ok)?;
    Ok(OrganCoordinates { system, wall })
}

/// The coordinates that follow the centre `line` of the cavity within `wall`, however it winds.
fn tube(line: &[Point3<f64>], wall: &Wall) -> Option<System> {
    Some(System::Tubular(TubularCoordinates::new(wall.lining.mesh(), line)?.into()))
}

impl OrganCoordinates {
    pub(crate) fn new(model: MedialModel, wall: Option<Wall>) -> Self {
        Self { system: System::Medial(model), wall }
    }

    /// Those of a medial model of `mesh`, or harmonic ones if it is neither a slab nor a tube.
    pub(crate) fn fit(
        mesh: &TriMesh,
        wall: Option<Wall>,
        progress: Progress,
    ) -> Result<Self, OrganError> {
        let mut log = Log { progress, warnings: Vec::new() };
        Ok(Self { system: Request::default().system(mesh, wall.is_some(), &mut log)?, wall })
    }

    /// Those that follow the centre `line` of a cavity, however it winds, if `mesh` has a `wall`.
    pub(crate) fn along(
        line: &[Point3<f64>],
        mesh: &TriMesh,
        wall: Option<Wall>,
        progress: Progress,
    ) -> Result<Self, OrganError> {
        match wall.as_ref().and_then(|wall| tube(line, wall)) {
            Some(system) => Ok(Self { system, wall }),
            None => Self::fit(mesh, wall, progress),
        }
    }

    /// The medial model, if the coordinates are those of one.
    pub(crate) fn model(&self) -> Option<&MedialModel> {
        match &self.system {
            System::Medial(model) => Some(model),
            System::Harmonic(_) | System::Tubular(_) => None,
        }
    }

    /// Whether a v runs around the organ.
    pub(crate) fn has_v(&self) -> bool {
        !matches!(self.system, System::Harmonic(_))
    }

    /// The v at which the organ's middle faces `side`, if it has a v.
    pub(crate) fn facing(&self, side: &Vector3<f64>) -> Option<f64> {
        match &self.system {
            System::Medial(model) => {
                let lean = |v: f64| {
                    let spoke = model.spoke(0.5, v);
                    (spoke.tip - spoke.hub).normalize().dot(side)
                };
                let around = (0..DIRECTIONS).map(|i| i as f64 / DIRECTIONS as f64);
                around.max_by(|&a, &b| lean(a).total_cmp(&lean(b)))
            }
            System::Tubular(tube) => Some(tube.facing(side)),
            System::Harmonic(_) => None,
        }
    }

    /// The length of the centre line that u follows, if it follows one.
    pub(crate) fn length(&self) -> Option<f64> {
        match &self.system {
            System::Tubular(tube) => Some(tube.length()),
            System::Medial(_) | System::Harmonic(_) => None,
        }
    }

    /// The guide of `point`, and its distance from the skeleton.
    pub(crate) fn locate(&self, point: &Point3<f64>) -> (Guide, f32) {
        let mut guide = match &self.system {
            System::Medial(model) => model.guide(point),
            System::Harmonic(fields) => fields.guide(point),
            System::Tubular(tube) => tube.guide(point),
        };
        let radius = guide.tau * guide.spoke_length;
        if let Some([above, below]) = self.wall.as_ref().and_then(|wall| wall.depths(point)) {
            // Where the two sides meet, at an opening, the wall has no thickness.
            let thickness = (above + below).max(0.5 * (above.abs() + below.abs())).max(1e-9);
            (guide.tau, guide.spoke_length) = (1.0 - (above / thickness) as f32, thickness as f32);
        }
        (guide, radius)
    }
}

impl Coordinates for OrganCoordinates {
    fn guide(&self, point: &Point3<f64>) -> Guide {
        self.locate(point).0
    }
}

impl Wall {
    /// The wall of `mesh`, if it has both sides. A triangle `is_lined`, or not, or belongs to neither.
    pub(crate) fn new(mesh: &TriMesh, is_lined: impl Fn(usize) -> Option<bool>) -> Option<Self> {
        let side = |wanted: bool| {
            let triangles: Vec<usize> =
                (0..mesh.triangles().len()).filter(|&t| is_lined(t) == Some(wanted)).collect();
            (!triangles.is_empty()).then(|| SurfaceIndex::new(&mesh.submesh(&triangles)))
        };
        Some(Self { lining: side(true)?, outside: side(false)? })
    }

    /// How deep `point` lies under the outside and under the lining; negative beyond either.
    fn depths(&self, point: &Point3<f64>) -> Option<[f64; 2]> {
        let [(outside, is_outside), (lining, is_in_cavity)] = [&self.outside, &self.lining]
            .map(|side| {
                let nearest = side.closest_point(point)?;
                let offset = point - nearest.position;
                Some((offset.norm(), offset.dot(&side.mesh().area_vector(nearest.triangle)) > 0.0))
            })
            .map(Option::unwrap_or_default);
        let sign = |is_beyond: bool| if is_beyond { -1.0 } else { 1.0 };
        (outside + lining > 0.0).then(|| {
            [
                outside * sign(is_outside && outside < lining),
                lining * sign(is_in_cavity && lining < outside),
            ]
        })
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_abs_diff_eq;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn tau_runs_through_the_wall_of_a_hollow_organ_and_on_beyond_it() {
        let (outside, lining) = (shapes::sphere(10.0, 4), shapes::sphere(6.0, 4).flipped());
        let wall =
            Wall { lining: SurfaceIndex::new(&lining), outside: SurfaceIndex::new(&outside) };
        let coordinates = OrganCoordinates::fit(&outside, Some(wall), Progress::default()).unwrap();
        for (radius, tau) in [(5.0, -0.25), (7.0, 0.25), (9.0, 0.75), (11.0, 1.25)] {
            let guide = coordinates.guide(&Point3::new(0.6 * radius, 0.0, 0.8 * radius));
            assert_abs_diff_eq!(guide.tau, tau, epsilon = 0.01);
        }
    }
}
