//! A tube of changing radius along a smooth line.

use nalgebra::{Point3, Vector3};
use viscera_mesh::Bounds;

use crate::anatomy::field::mix;
use crate::anatomy::surface::{Field, slope};

/// The sections of a tube are searched in runs of this many.
const RUN: usize = 6;
/// Rounds of pushing a tube out of an obstacle, and of evening out what that did.
const ROUNDS: usize = 40;

/// A place on a tube's axis, with the radius there.
#[derive(Debug, Clone, Copy)]
pub(super) struct Section {
    pub(super) centre: Point3<f64>,
    pub(super) radius: f64,
}

/// All that a ball sweeps as it moves from section to section.
#[derive(Debug, Clone)]
pub(super) struct Tube {
    sections: Vec<Section>,
    /// For each run of sections, a ball around it.
    runs: Vec<Section>,
}

impl Section {
    pub(super) fn new(centre: Point3<f64>, radius: f64) -> Self {
        Self { centre, radius }
    }

    /// The distance to its ball.
    pub(super) fn distance(&self, point: &Point3<f64>) -> f64 {
        (point - self.centre).norm() - self.radius
    }

    fn toward(&self, other: &Self, share: f64) -> Self {
        Self::new(self.centre.lerp(&other.centre, share), mix(self.radius, other.radius, share))
    }

    /// The distance to the cone that touches this ball and the `next`.
    fn distance_to_cone(&self, next: &Self, point: &Point3<f64>) -> f64 {
        let (axis, offset) = (next.centre - self.centre, point - self.centre);
        let (squared, flare) =
            (axis.norm_squared().max(f64::MIN_POSITIVE), next.radius - self.radius);
        let mut share = offset.dot(&axis) / squared;
        if flare != 0.0 {
            let across = (offset.norm_squared() - share * share * squared).max(0.0);
            share +=
                flare * (across / (squared * (squared - flare * flare).max(0.1 * squared))).sqrt();
        }
        self.toward(next, share.clamp(0.0, 1.0)).distance(point)
    }
}

impl Tube {
    /// The tube that runs straight from each of two or more `sections` to the next.
    pub(super) fn new(sections: Vec<Section>) -> Self {
        let around = |start: usize| {
            let run = &sections[start..sections.len().min(start + RUN + 1)];
            let centre = Bounds::of(run.iter().map(|it| &it.centre)).centre();
            let reaches = run.iter().map(|it| (it.centre - centre).norm() + it.radius);
            Section::new(centre, reaches.fold(0.0, f64::max))
        };
        let runs = (0..sections.len() - 1).step_by(RUN).map(around).collect();
        Self { sections, runs }
    }

    /// The tube along a Catmull-Rom spline through two or more `knots`, with sections about a `step` apart.
    pub(super) fn through(knots: &[Section], step: f64) -> Self {
        let knot = |i: usize| knots[i.min(knots.len() - 1)];
        let mut sections = vec![knots[0]];
        for span in 0..knots.len() - 1 {
            let [a, b, c, d] = [span.saturating_sub(1), span, span + 1, span + 2]
                .map(|i| knot(i).centre.coords.push(knot(i).radius));
            let count = (((c - b).xyz().norm() / step).ceil() as usize).max(1);
            sections.extend((1..=count).map(|i| {
                let t = i as f64 / count as f64;
                let cubic = (3.0 * (b - c) + d - a) * t + 2.0 * a - 5.0 * b + 4.0 * c - d;
                let at = b + (cubic * t + c - a) * (0.5 * t);
                Section::new(at.xyz().into(), at.w)
            }));
        }
        Self::new(sections)
    }

    pub(super) fn sections(&self) -> &[Section] {
        &self.sections
    }

    pub(super) fn start(&self) -> Section {
        self.sections[0]
    }

    pub(super) fn end(&self) -> Section {
        self.sections[self.sections.len() - 1]
    }

    /// The length of its axis.
    pub(super) fn length(&self) -> f64 {
        self.sections.windows(2).map(|pair| (pair[1].centre - pair[0].centre).norm()).sum()
    }

    /// The section at this `distance` along its axis, or at the nearer end.
    pub(super) fn at(&self, distance: f64) -> Section {
        let mut left = distance.max(0.0);
        for pair in self.sections.windows(2) {
            let length = (pair[1].centre - pair[0].centre).norm();
            if left < length {
                return pair[0].toward(&pair[1], left / length);
            }
            left -= length;
        }
        self.end()
    }

    /// The direction of its axis at this `distance` along it.
    pub(super) fn direction_at(&self, distance: f64) -> Vector3<f64> {
        (self.at(distance + 1.0).centre - self.at(distance - 1.0).centre).normalize()
    }

    /// The section that is nearest to `point`.
    pub(super) fn nearest(&self, point: &Point3<f64>) -> Section {
        let distance = |section: &Section| (section.centre - point).norm_squared();
        let nearest = self.sections.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        *nearest.unwrap_or(&self.sections[0])
    }

    pub(super) fn bounds(&self) -> Bounds {
        let boxes = self.sections.iter().map(|it| Bounds::of([&it.centre]).padded(it.radius));
        boxes.fold(Bounds::EMPTY, |all, next| all.union(&next))
    }

    /// The distance to its surface, negative within it.
    pub(super) fn distance(&self, point: &Point3<f64>) -> f64 {
        self.distance_within(point, f64::INFINITY)
    }

    /// The same, or `reach` if that is less. A short reach makes it quicker.
    pub(super) fn distance_within(&self, point: &Point3<f64>, reach: f64) -> f64 {
        let in_run = |least: f64, run: usize| {
            let cones = self.sections[run * RUN..].windows(2).take(RUN);
            cones.fold(least, |least, ends| least.min(ends[0].distance_to_cone(&ends[1], point)))
        };
        let gaps = || self.runs.iter().map(|run| run.distance(point)).enumerate();
        let nearest = gaps().min_by(|a, b| a.1.total_cmp(&b.1)).filter(|it| it.1 < reach);
        let Some((nearest, _)) = nearest else { return reach };
        gaps().fold(in_run(reach, nearest), |least, (run, gap)| {
            if gap < least && run != nearest { in_run(least, run) } else { least }
        })
    }

    /// The same tube, bent until each section has the `room` that it wants from its centre to the
    /// `obstacle`. A section that wants none stays where it is.
    pub(super) fn avoiding(
        &self,
        obstacle: &Field<'_>,
        room: impl Fn(&Section) -> Option<f64>,
    ) -> Self {
        let rooms: Vec<_> = self.sections.iter().map(room).collect();
        let mut shifts = vec![Vector3::zeros(); rooms.len()];
        for _ in 0..ROUNDS {
            let shift = |i: usize| {
                let Some(room) = rooms[i] else { return Vector3::zeros() };
                let around = shifts[i.saturating_sub(1)] + shifts[(i + 1).min(rooms.len() - 1)];
                let even = 0.5 * shifts[i] + 0.25 * around;
                let place = self.sections[i].centre + even;
                let distance = obstacle(&place);
                if distance >= room {
                    return even;
                }
                let away = slope(obstacle, &place, distance).try_normalize(0.0).unwrap_or_default();
                even + away * (0.7 * (room - distance)).min(0.5 * room)
            };
            shifts = (0..rooms.len()).map(shift).collect();
        }
        let moved = self.sections.iter().zip(shifts);
        Self::new(moved.map(|(it, shift)| Section::new(it.centre + shift, it.radius)).collect())
    }
}
