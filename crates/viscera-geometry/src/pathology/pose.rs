//! How a tumour lies at its base: how deep it sinks, or how its stalk leans, so that it is pressed least.

use std::f64::consts::{PI, TAU};

use nalgebra::{Point3, Rotation3, Vector3};

use super::bed::{Bed, frame_along, protrusion};
use super::body::{Body, Stalk};
use super::head::{FINE, Head, ROUGH, largest_diameter};

/// Earlier poses are the more natural, so a later one must keep this much more of the volume.
const CLEAR_GAIN: f64 = 0.02;
/// A pose in which the head keeps less than this share of its diameter is no pose.
const LEAST_DIAMETER: f64 = 0.88;
/// A soft head that lies in the entrance counts as if it kept this share of what it does.
const IN_THE_WAY: f64 = 0.5;
/// A head covers a passage that lies within this share of the fillet of it.
const PASSAGE_MARGIN: f64 = 0.3;

/// The factors on the length of a head without a stalk that are tried.
const FLATTENINGS: [f64; 3] = [1.0, 0.8, 0.64];
/// Its centre lies at most this many half-lengths under or over the wall's surface, and at most this
/// share of the way through the wall.
const DEEPEST: f64 = 0.7;
const HIGHEST: f64 = 0.8;
const DEEPEST_IN_WALL: f64 = 0.6;
/// Its height is found by this many bisections, and must then give the protrusion this nearly.
const BISECTIONS: usize = 6;
pub(super) const PROTRUSION_TOLERANCE: f64 = 0.05;

/// The angles in radians by which a stalk is leant to each of so many sides.
const LEANS: [f64; 4] = [0.0, 0.55, 1.0, 1.4];
const SIDES: u8 = 8;
/// The diameters by which a stalk's bend is raised, and the half-lengths at which the head's centre
/// stands off the neck: natural, lifted off the wall, and pressed down on the stalk.
const POSTURES: [(f64, f64); 3] = [(0.0, 1.0), (0.15, 1.0), (0.0, 0.55)];
/// A head that leans by more than this angle would rather lie over its stalk, in this posture.
const LYING: f64 = 1.1;
const LYING_POSTURE: (f64, f64) = (0.15, 0.55);
/// A stalk bends halfway along, and when lifted at most this share of the way.
const HIGHEST_BEND: f64 = 0.8;
/// A stalk may touch wall that the tumour can join with more than this weight.
const JOINABLE: f64 = 0.6;
const STALK_PIECES: usize = 10;

#[derive(Debug, Clone)]
pub(super) struct Pose {
    pub centre: Point3<f64>,
    pub frame: Rotation3<f64>,
    pub semi_axes: Vector3<f64>,
    pub stalk: Option<Stalk>,
    /// Where the head grows from: the neck of the stalk, or the base.
    pub origin: Point3<f64>,
    /// The share of its volume that the head keeps. For a firm one, what it would keep by shrinking until it is free.
    pub free_volume_fraction: f64,
}

impl Pose {
    /// The best pose, or `None` if none on this bed leaves the tumour the `least` share of its volume.
    pub(super) fn find(bed: &Bed, least: f64) -> Option<Self> {
        let proportions = bed.proportions;
        let poses: Box<dyn Iterator<Item = Self>> = if proportions.is_stalked() {
            if proportions.least_margin.is_some()
                && bed.wall.thickness(&bed.base) < proportions.margin
            {
                return None;
            }
            Box::new(leaning_poses(bed))
        } else {
            Box::new(sunken_poses(bed))
        };
        let mut best: Option<Self> = None;
        for pose in poses {
            let needed = best.as_ref().map_or(least, |best| best.free_volume_fraction + CLEAR_GAIN);
            if pose.free_volume_fraction >= needed {
                best = Some(pose);
            }
            if best.as_ref().is_some_and(|it| it.free_volume_fraction >= proportions.kept_at_ease())
            {
                break;
            }
        }
        best
    }

    pub(super) fn ellipsoid(&self) -> Head {
        Head::ellipsoid(self.centre, self.frame, FINE, &self.semi_axes)
    }

    pub(super) fn body(&self, head: Head) -> Body {
        Body { head, stalk: self.stalk.clone() }
    }

    /// Measures the pose with a rough head, and returns the head's protrusion with it.
    fn assess(mut self, bed: &Bed) -> (Self, f64) {
        let free_volume = 4.0 / 3.0 * PI * bed.proportions.semi_axes.product();
        let mut head = Head::ellipsoid(self.centre, self.frame, ROUGH, &self.semi_axes);
        let casts = bed.cast_spokes(&head, head.longest());
        let free_shares = casts.iter().zip(&head.lengths).map(|(cast, length)| cast.room / length);
        let undented = free_shares.fold(1.0, f64::min).powi(3);
        head.yield_to(casts.iter().map(|cast| cast.room));
        let swollen = self.semi_axes.add_scalar(PASSAGE_MARGIN * bed.proportions.fillet());
        let covered = |point: &Point3<f64>| {
            self.frame
                .inverse_transform_vector(&(point - self.centre))
                .component_div(&swollen)
                .norm()
                < 1.0
        };
        let blocks = bed.proportions.crosses_surface() && bed.passages.iter().any(covered);
        let diameter = largest_diameter(&head.rim().collect::<Vec<_>>());
        self.free_volume_fraction =
            if diameter <= LEAST_DIAMETER * bed.proportions.diameter || blocks {
                0.0
            } else if bed.proportions.is_firm {
                undented
            } else {
                head.volume() / free_volume
            };
        let is_at = |&(entrance, radius): &(Point3<f64>, f64)| {
            head.rim().any(|it| (it - entrance).norm() < radius)
        };
        if !bed.proportions.is_firm && bed.proportions.entrance.as_ref().is_some_and(is_at) {
            let kept = self.free_volume_fraction;
            self.free_volume_fraction =
                (IN_THE_WAY * kept).max(kept.min(bed.proportions.least_kept()));
        }
        (self, protrusion(&head, &casts))
    }
}

/// Poses without a stalk: round and then ever flatter, each turned three ways about its axis.
fn sunken_poses(bed: &Bed) -> impl Iterator<Item = Pose> {
    let (base, proportions) = (bed.base.position, bed.proportions);
    let start = base - bed.normal * proportions.gap();
    let thickness = bed
        .wall
        .index
        .cast_ray(&start, &-bed.normal, proportions.diameter)
        .map_or(f64::INFINITY, |hit| hit.distance);
    let flattenings =
        FLATTENINGS.into_iter().take(if proportions.is_firm { 1 } else { usize::MAX });
    let variants = flattenings.flat_map(|squash| [0.0, 1.0, 2.0].map(|turn| (squash, turn)));
    variants.filter_map(move |(squash, turn)| {
        let roll =
            Rotation3::from_axis_angle(&Vector3::z_axis(), proportions.azimuth + turn * PI / 3.0);
        let frame = frame_along(&bed.normal, &bed.normal) * roll;
        let semi_axes = proportions.semi_axes.component_mul(&Vector3::new(1.0, 1.0, squash));
        let at = |height: f64| {
            let centre = base + bed.normal * height;
            let origin = if proportions.crosses_surface() { base } else { centre };
            Pose { centre, frame, semi_axes, stalk: None, origin, free_volume_fraction: 0.0 }
                .assess(bed)
        };
        if proportions.attachment.is_intramural() {
            let (pose, protrusion) = at(-semi_axes.z - proportions.cover);
            return (protrusion == 0.0).then_some(pose);
        }
        let (mut low, mut high) =
            (-(DEEPEST * semi_axes.z).min(DEEPEST_IN_WALL * thickness), HIGHEST * semi_axes.z);
        let mut last = None;
        for _ in 0..BISECTIONS {
            let height = 0.5 * (low + high);
            let (_, protrusion) = last.insert(at(height));
            *(if *protrusion < proportions.protrusion { &mut low } else { &mut high }) = height;
        }
        last.filter(|(_, protrusion)| {
            (protrusion - proportions.protrusion).abs() < PROTRUSION_TOLERANCE
        })
        .map(|(pose, _)| pose)
    })
}

/// Poses on a stalk: the natural lean to each side, then ever other ones; then lifted off the wall, then pressed down on the stalk.
fn leaning_poses(bed: &Bed) -> impl Iterator<Item = Pose> {
    let (lean, azimuth) = (bed.proportions.lean, bed.proportions.azimuth);
    let around = move |lean: f64| {
        (0..SIDES).map(move |turn| (lean, azimuth + f64::from(turn) * TAU / f64::from(SIDES)))
    };
    let mut leans = LEANS;
    leans.sort_by(|a, b| (a - lean).abs().total_cmp(&(b - lean).abs()));
    let sides = |lean: f64| usize::from(if lean == 0.0 { 1 } else { SIDES });
    let directions =
        move || [lean].into_iter().chain(leans).flat_map(move |it| around(it).take(sides(it)));
    let lying = (lean > LYING).then_some(LYING_POSTURE);
    lying.into_iter().chain(POSTURES).flat_map(move |(lift, standoff)| {
        directions().filter_map(move |(lean, azimuth)| {
            let local =
                Vector3::new(lean.sin() * azimuth.cos(), lean.sin() * azimuth.sin(), lean.cos());
            let axis = frame_along(&bed.normal, &bed.normal) * local;
            let stalk = bend_stalk(bed, &axis, lift * bed.proportions.diameter)?;
            let (origin, semi_axes) = (stalk.neck(), bed.proportions.semi_axes);
            let centre = origin + axis * (standoff * semi_axes.z);
            if bed.wall.index.is_occluded(&origin, &(centre - origin), 1.0) {
                return None;
            }
            // It lies flat against the nearest wall.
            let frame = frame_along(&axis, &(centre - bed.wall.foot(&centre).position));
            Some(
                Pose {
                    centre,
                    frame,
                    semi_axes,
                    stalk: Some(stalk),
                    origin,
                    free_volume_fraction: 0.0,
                }
                .assess(bed)
                .0,
            )
        })
    })
}

/// A stalk that leaves the wall upright and ends along `axis`, unless it would touch another wall.
fn bend_stalk(bed: &Bed, axis: &Vector3<f64>, lift: f64) -> Option<Stalk> {
    let (base, proportions) = (bed.base.position, bed.proportions);
    let rise = (0.5 * proportions.stalk_length + lift).min(HIGHEST_BEND * proportions.stalk_length);
    let bend = base + bed.normal * rise;
    let neck = bend + axis * (proportions.stalk_length - rise);
    let bezier = |t: f64| base.lerp(&bend, t).lerp(&bend.lerp(&neck, t), t);
    let line: Vec<_> =
        (0..=STALK_PIECES).map(|piece| bezier(piece as f64 / STALK_PIECES as f64)).collect();
    let clear = |point: &Point3<f64>| {
        let foot = bed.wall.foot(point);
        let height = bed.wall.height(point, &foot, &bed.wall.normal(&foot));
        height > proportions.stalk_radius + proportions.gap()
            || (height > 0.0 && bed.join_weight(&foot) > JOINABLE)
    };
    let blend = proportions.diameter * proportions.morphology.neck;
    line[2..].iter().all(clear).then_some(Stalk {
        line,
        radius: proportions.stalk_radius,
        flare: proportions.flare(),
        blend,
    })
}
