//! Where a laparoscope looks in an abdomen. It pivots in the port at the navel, and keeps clear of all tissue.

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use viscera_core::{Cancelled, PointIndex, Progress, Rng};
use viscera_geometry::internal::{Viscus, smoothstep};
use viscera_mesh::{SurfaceIndex, TriMesh};
use viscera_render::{Camera, Lens};

use super::exposure::ExposureError;
use super::viewpoint::{LAPAROSCOPE_FIELD, Optics};
use crate::{Organ, Scene};

/// The lens keeps this many mm from tissue, and is at least this far through the port.
const CLEARANCE: f64 = 9.0;
const LEAST_INSERTION: f64 = 22.0;
/// So many shafts are tried for each station.
const CANDIDATES: usize = 48;
/// A view is judged by points that lie this many mm around its subject.
const SUBJECT_RADIUS: f64 = 14.0;
/// The radians by which the horizon tilts at most.
const MOST_ROLL: f64 = 0.22;
/// The degrees by which a hand brings the line of sight off the subject, beyond the scope's direction of view.
const SLACK: f64 = 14.0;

/// A pose of the scope.
#[derive(Debug, Clone, Copy)]
struct Station {
    eye: Point3<f64>,
    target: Point3<f64>,
    roll: f64,
}

/// The scope in one scene.
pub(super) struct Laparoscopy<'a> {
    scene: &'a Scene,
    tissue: SurfaceIndex,
    port: Point3<f64>,
    /// The liver's edge at the gallbladder.
    notch: Point3<f64>,
    optics: Optics,
}

impl<'a> Laparoscopy<'a> {
    /// That of a `scene` that has the wall of an abdomen.
    pub(super) fn of(scene: &'a Scene) -> Option<Self> {
        let landmarks = &scene.organs[scene.case.place_of(Viscus::AbdominalWall)?].report.landmarks;
        Some(Self {
            port: *landmarks.get("umbilical_port")?,
            notch: *landmarks.get("target")?,
            scene,
            tissue: scene.surfaces_as_shown(),
            optics: Optics::of(&scene.case, LAPAROSCOPE_FIELD),
        })
    }

    /// The view of the gallbladder, and in an exposure of the hepatocystic triangle below it.
    pub(super) fn preview(&self) -> Camera {
        self.camera(self.main_station())
    }

    /// `count` cameras on the way from an overview past each lesion. In an exposure they then dwell on the
    /// hepatocystic triangle. Without one they first look to both lobes.
    pub(super) fn tour(&self, count: usize) -> Vec<Camera> {
        let rng = &mut self.optics.seed.split("tour").rng();
        let landmark = |viscus, name| self.scene.landmark_as_shown(viscus, name);
        let mut stations = vec![self.overview(rng)];
        let is_exposed = self.scene.exposure.is_some();
        if !is_exposed {
            let left =
                landmark(Viscus::Liver, "umbilical_notch").map(|it| it + Vector3::x() * 14.0);
            let right = Some(self.notch + Vector3::new(28.0, 0.0, 15.0));
            stations
                .extend([left, right].into_iter().flatten().map(|it| self.station(it, 135.0, rng)));
        }
        for organ in &self.scene.organs {
            let lesions = organ.report.pathologies.iter().map(|it| organ.as_shown(&it.centre));
            stations.extend(lesions.map(|lesion| self.station(lesion, 65.0, rng)));
        }
        stations.push(self.main_station());
        let pouch = landmark(Viscus::Gallbladder, "infundibulum");
        let triangle = landmark(Viscus::HepatoduodenalLigament, "hepatocystic_triangle");
        if let Some((pouch, triangle)) = pouch.zip(triangle).filter(|_| is_exposed) {
            let close = |(share, distance): (f64, f64)| {
                self.station(pouch.lerp(&triangle, share) + 5.0 * rng.direction(), distance, rng)
            };
            stations.extend([(0.7, 85.0), (0.9, 68.0), (1.0, 58.0), (0.8, 76.0)].map(close));
        }

        let camera = |frame: usize| {
            let place = (stations.len() - 1) as f64 * frame as f64 / (count - 1).max(1) as f64;
            let (from, to) = (stations[place as usize], stations[place.ceil() as usize]);
            let share = smoothstep(0.0, 1.0, place.fract());
            self.camera(Station {
                eye: self.inserted_toward(&from.eye.lerp(&to.eye, share)),
                target: from.target.lerp(&to.target, share),
                roll: from.roll + (to.roll - from.roll) * share,
            })
        };
        (0..count).map(camera).collect()
    }

    fn main_station(&self) -> Station {
        let rng = &mut self.optics.seed.split("preview").rng();
        let landmark = |name| self.scene.landmark_as_shown(Viscus::Gallbladder, name);
        let exposed =
            landmark("neck").zip(landmark("fundus")).filter(|_| self.scene.exposure.is_some());
        match exposed {
            Some((neck, fundus)) => {
                let width = rng.uniform();
                self.station(neck.lerp(&fundus, 0.04 + 0.2 * width), 68.0 + 45.0 * width, rng)
            }
            None => self.overview(rng),
        }
    }

    /// A look at the liver under the arch of the wall.
    fn overview(&self, rng: &mut Rng) -> Station {
        let subject = self.notch + Vector3::new(0.0, -4.0, 5.0) + 12.0 * rng.direction();
        self.station(subject, rng.range(125.0..185.0), rng)
    }

    /// The pose that shows most of a `subject` from about this `distance`.
    fn station(&self, subject: Point3<f64>, distance: f64, rng: &mut Rng) -> Station {
        let back = (self.port - subject).normalize();
        let distance = distance.min((self.port - subject).norm() - 1.5 * LEAST_INSERTION);
        let around: Vec<_> = (0..12).map(|_| subject + SUBJECT_RADIUS * rng.direction()).collect();
        let candidate = |_| {
            // An angled scope looks down from above, with its shaft along the front wall.
            let aside = 0.3 * rng.direction() + Vector3::y() * rng.range(0.0..0.4);
            let eye = self.inserted_toward(&(subject + (back + aside).normalize() * distance));
            let is_seen = |point: &&Point3<f64>| {
                let ray = *point - eye;
                !self.tissue.is_occluded(&eye, &ray, 1.0 - 1.5 * SUBJECT_RADIUS / ray.norm())
            };
            let hidden = 1.0 - around.iter().filter(is_seen).count() as f64 / around.len() as f64;
            let bend = (eye - self.port).angle(&(subject - eye)).to_degrees();
            let strain = ((bend - self.optics.direction_of_view).abs() / SLACK).powi(2);
            let is_in_wall = self.tissue.is_occluded(&eye, &(self.port - eye), 0.85)
                || self.tissue.closest_point_within(&eye, 0.5 * CLEARANCE).is_some();
            (
                100.0 * f64::from(is_in_wall)
                    + 3.0 * hidden
                    + 0.3 * strain
                    + libm::log((subject - eye).norm() / distance).abs(),
                eye,
            )
        };
        let best = (0..CANDIDATES).map(candidate).min_by(|a, b| a.0.total_cmp(&b.0));
        let eye = best.map_or(self.port, |it| it.1);
        Station { eye, target: subject, roll: rng.range(-MOST_ROLL..MOST_ROLL) }
    }

    /// The point nearest to `goal` that the lens reaches on a straight way from the port.
    fn inserted_toward(&self, goal: &Point3<f64>) -> Point3<f64> {
        let (way, length) = ((goal - self.port).normalize(), (goal - self.port).norm());
        // Nearer to the port it is still in its trocar.
        let mut depth = LEAST_INSERTION;
        while depth < length {
            let foot = self.tissue.closest_point(&(self.port + way * depth));
            let room = foot.map_or(length, |foot| (foot.position - self.port - way * depth).norm());
            let needed = CLEARANCE.min(0.2 * depth);
            if room < needed + 0.5 {
                break;
            }
            depth = length.min(depth + room - needed);
        }
        self.port + way * depth
    }

    fn camera(&self, Station { eye, target, roll }: Station) -> Camera {
        let up =
            Rotation3::from_axis_angle(&Unit::new_normalize(target - eye), roll) * Vector3::y();
        Camera::new(eye, target)
            .up(up)
            .field_of_view(self.optics.across_picture())
            .lens(Lens::Endoscope)
    }
}

impl Scene {
    /// In an abdomen, makes the exposure that the case asks for, and aims the scope if it looks from the port.
    pub(crate) fn prepare_laparoscopy(&mut self, progress: &Progress) -> Result<(), Cancelled> {
        match self.expose(progress) {
            Err(ExposureError::Cancelled(cancelled)) => return Err(cancelled),
            Err(cause) => self.warnings.push(format!("the exposure is left out: {cause}")),
            Ok(()) => {}
        }
        if let Some(scope) = Laparoscopy::of(self).filter(|_| self.case.view.is_from_port()) {
            self.camera = self.case.view.applied_to(scope.preview());
        }
        Ok(())
    }

    /// The surfaces of all organs as the scope sees them.
    pub(super) fn surfaces_as_shown(&self) -> SurfaceIndex {
        let mut all = TriMesh::default();
        self.organs.iter().for_each(|organ| all.append(organ.shown_surface().mesh()));
        SurfaceIndex::new(&all)
    }

    /// Where the scope sees a landmark of the abdomen.
    pub(super) fn landmark_as_shown(&self, viscus: Viscus, name: &str) -> Option<Point3<f64>> {
        let organ = &self.organs[self.case.place_of(viscus)?];
        Some(organ.as_shown(organ.report.landmarks.get(name)?))
    }
}

impl Organ {
    /// Where the scope sees a `point` that lies on or near the organ at rest.
    fn as_shown(&self, point: &Point3<f64>) -> Point3<f64> {
        let (at_rest, shown) =
            (self.surface.mesh().vertices(), self.shown_surface().mesh().vertices());
        let nearest = PointIndex::new(at_rest).nearest(point);
        nearest.map_or(*point, |it| point + (shown[it.index] - at_rest[it.index]))
    }
}
