//! The examination of a uterus: the canal, a panorama, each ostium, and each lesion from close by.

mod stations;

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use viscera_mesh::SurfaceIndex;
use viscera_render::{Camera, Lens};

use super::lumen::Lumen;
use super::viewpoint::Optics;
use crate::Organ;
use stations::Station;

/// The hand holds the camera askew by up to this many degrees.
const ROLL: f64 = 25.0;
/// A camera's target lies this many millimetres ahead, unless it has a subject.
const LOOK_AHEAD: f64 = 12.0;
/// A view is probed by so many rays, over this share of the field's width.
const PROBES: usize = 40;
const PROBED_FIELD: f64 = 0.75;
/// Tissue that is nearer than the first of these millimetres is a blur, and beyond the second it is clear.
const CLEAR_DISTANCE: [f64; 2] = [2.0, 8.0];
/// On its way the scope is turned toward the open lumen in so many steps, and then steadied in so many.
const STEERING_ROUNDS: usize = 3;
const STEADYING_ROUNDS: usize = 3;
/// It passes a place where it sees nothing in this share of the usual time.
const HASTE: f64 = 0.06;

/// A uterus, and the scope that is to examine it.
#[derive(Debug)]
pub(super) struct Examination<'a> {
    organ: &'a Organ,
    wall: &'a SurfaceIndex,
    lumen: Lumen<'a>,
    optics: Optics,
    internal_os: Point3<f64>,
    /// The unit vector from there to the fundus.
    axis: Vector3<f64>,
}

/// The way from one station to the next: places, unit lines of sight, and rising times from 0 to 1.
#[derive(Debug)]
struct Leg {
    eyes: Vec<Point3<f64>>,
    gazes: Vec<Vector3<f64>>,
    times: Vec<f64>,
}

/// One ray of a view.
#[derive(Debug, Clone, Copy)]
struct Probe {
    direction: Vector3<f64>,
    /// The triangle that it meets, and how clearly that is seen, from 0 to 1.
    triangle: Option<usize>,
    clarity: f64,
}

impl<'a> Examination<'a> {
    /// The examination of `organ`, whose surface is `wall`, if it has an internal os and room in its cavity.
    pub(super) fn of(organ: &'a Organ, wall: &'a SurfaceIndex, optics: Optics) -> Option<Self> {
        let (line, internal_os) =
            (&organ.report.centre_line, *organ.report.landmarks.get("internal_os")?);
        let axis = (line.last()? - internal_os).try_normalize(0.0)?;
        let is_lined =
            |triangle: usize| organ.may_be_in_cavity(wall.mesh().triangles()[triangle][0]);
        let lumen = Lumen::around(wall, line, is_lined)?;
        Some(Self { organ, wall, lumen, optics, internal_os, axis })
    }

    /// The view of the largest lesion that can be seen, or else the panorama.
    pub(super) fn main_finding(&self) -> Camera {
        let station = self.lesions().next().or_else(|| self.panorama());
        let Station { place, gaze } = station.unwrap_or_else(|| self.in_canal());
        self.camera(self.lumen.places[place].position, gaze)
    }

    /// `count` cameras that pass through all stations, slowly near each.
    pub(super) fn tour(&self, count: usize) -> Vec<Camera> {
        let mut stations =
            vec![self.in_canal(), self.panorama().unwrap_or_else(|| self.in_canal())];
        stations
            .extend(["right_ostium", "left_ostium"].into_iter().filter_map(|it| self.ostium(it)));
        stations.extend(self.lesions());
        let legs: Vec<Leg> = stations.windows(2).map(|ends| self.leg(ends[0], ends[1])).collect();
        // Each station has a frame of its own, if there are frames enough.
        let frame_of =
            |station: usize| (station * count.saturating_sub(1) + legs.len() / 2) / legs.len();
        let camera = |frame: usize| {
            let leg = (0..legs.len()).rfind(|&leg| frame_of(leg) <= frame).unwrap_or(0);
            let time = match frame_of(leg + 1) - frame_of(leg) {
                0 => 1.0,
                frames => (frame - frame_of(leg)) as f64 / frames as f64,
            };
            let (eye, gaze) = legs[leg].at(time * time * (3.0 - 2.0 * time));
            self.camera(eye, gaze * LOOK_AHEAD)
        };
        (0..count).map(camera).collect()
    }

    /// The way between two stations, on which the scope keeps the lumen in view, and lingers where it sees most.
    fn leg(&self, from: Station, to: Station) -> Leg {
        let mut eyes = self.lumen.way(from.place, to.place);
        eyes.resize(eyes.len().max(2), eyes[0]);
        let last = eyes.len() - 1;
        let (first_gaze, last_gaze) = (from.gaze.normalize(), to.gaze.normalize());
        let gaze = |step: usize| {
            let gaze = first_gaze.lerp(&last_gaze, step as f64 / last as f64).normalize();
            let rounds = if step == 0 || step == last { 0 } else { STEERING_ROUNDS };
            (0..rounds).fold(gaze, |gaze, _| self.steered(&eyes[step], &gaze))
        };
        let mut gazes: Vec<_> = (0..=last).map(gaze).collect();
        for step in (0..STEADYING_ROUNDS).flat_map(|_| 1..last) {
            gazes[step] = (gazes[step - 1] + 2.0 * gazes[step] + gazes[step + 1]).normalize();
        }
        let mut times = vec![0.0];
        for step in 0..last {
            let clarity = |at: usize| mean_clarity(&self.probes(&eyes[at], &gazes[at]));
            times.push(times[step] + HASTE + (clarity(step) * clarity(step + 1)).powi(2));
        }
        Leg { eyes, gazes, times: times.iter().map(|time| time / times[last]).collect() }
    }

    /// `gaze`, turned away from what is too near to be seen.
    fn steered(&self, eye: &Point3<f64>, gaze: &Vector3<f64>) -> Vector3<f64> {
        let probes = self.probes(eye, gaze);
        let open: Vector3<f64> = probes.iter().map(|it| it.direction * (it.clarity + 0.02)).sum();
        self.line_of_sight(eye, &open).unwrap_or(*gaze)
    }

    /// Rays that are spread evenly over the middle of the view along a unit `gaze`.
    fn probes(&self, eye: &Point3<f64>, gaze: &Vector3<f64>) -> [Probe; PROBES] {
        /// Turns by the golden angle leave no two rays in line.
        const GOLDEN_ANGLE: f64 = 2.399_963_229_728_653;
        let axes = self.camera(*eye, *gaze).axes();
        let widest = PROBED_FIELD * self.optics.across_picture().to_radians() / 2.0;
        std::array::from_fn(|ray| {
            let (aside, ahead) = libm::sincos(widest * ((ray as f64 + 0.5) / PROBES as f64).sqrt());
            let (sin, cos) = libm::sincos(GOLDEN_ANGLE * ray as f64);
            let direction = axes * Vector3::new(aside * cos, aside * sin, ahead);
            let hit = self.wall.cast_ray(eye, &direction, f64::INFINITY);
            let [blurred, clear] = CLEAR_DISTANCE;
            let clarity =
                hit.map_or(0.0, |it| ((it.distance - blurred) / (clear - blurred)).clamp(0.0, 1.0));
            Probe { direction, triangle: hit.map(|it| it.triangle), clarity }
        })
    }

    fn camera(&self, eye: Point3<f64>, gaze: Vector3<f64>) -> Camera {
        let roll = ROLL.to_radians() * (2.0 * self.optics.seed.split("roll").uniform() - 1.0);
        let front = self.axis.cross(&Vector3::x());
        let up = Rotation3::from_axis_angle(&Unit::new_normalize(self.axis), roll) * front;
        let field_of_view = self.optics.across_picture();
        Camera::new(eye, eye + gaze).up(up).field_of_view(field_of_view).lens(Lens::Endoscope)
    }
}

impl Leg {
    /// The place and the line of sight at a `time` from 0 to 1.
    fn at(&self, time: f64) -> (Point3<f64>, Vector3<f64>) {
        let next = self.times.partition_point(|&it| it <= time).clamp(1, self.times.len() - 1);
        let share = (time - self.times[next - 1]) / (self.times[next] - self.times[next - 1]);
        let gaze = self.gazes[next - 1].lerp(&self.gazes[next], share).normalize();
        (self.eyes[next - 1].lerp(&self.eyes[next], share), gaze)
    }
}

fn mean_clarity(probes: &[Probe]) -> f64 {
    probes.iter().map(|probe| probe.clarity).sum::<f64>() / probes.len() as f64
}
