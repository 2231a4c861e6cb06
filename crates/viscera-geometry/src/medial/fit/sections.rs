//! Cross-sections of an organ, and a template of ellipses through them.

use std::f64::consts::{PI, TAU};

use nalgebra::{Point3, Vector2, Vector3};
use viscera_mesh::TriMesh;

use super::hubs::{along_polyline, running_sum, smooth};
use crate::curve::perpendicular;
use crate::medial::Figure;
use crate::medial::model::Net;

const LEVELS: usize = 161;
const SPOKES: usize = 32;
const MIN_RINGS: usize = 41;
const MAX_RINGS: usize = 161;
/// Passes of smoothing over the levels, whose square root is about the reach in levels.
const PLANE_SMOOTHING: usize = 30;
const TWIST_SMOOTHING: usize = 600;

/// One contour of the lengthwise function.
struct Section {
    segments: Vec<[Point3<f64>; 2]>,
    centre: Vector3<f64>,
    /// The enclosed area, as a vector towards the next section.
    area: Vector3<f64>,
    /// The root mean square distance from the centre.
    radius: f64,
}

impl Section {
    fn at(mesh: &TriMesh, values: &[f64], level: f64) -> Option<Self> {
        let mut segments = Vec::new();
        for &[a, b, c] in mesh.triangles() {
            let mut ends = [None; 2];
            for (from, to) in [(a, b), (b, c), (c, a)] {
                if (values[from] < level) != (values[to] < level) {
                    let share = (level - values[from]) / (values[to] - values[from]);
                    let point = mesh.vertices()[from].lerp(&mesh.vertices()[to], share);
                    ends[usize::from(values[from] < level)] = Some(point);
                }
            }
            segments.extend(ends[0].zip(ends[1]).map(<[_; 2]>::from));
        }
        let length = pieces(&segments).map(|piece| piece.1).sum::<f64>();
        let centre = pieces(&segments).map(|(p, w)| w * p).sum::<Vector3<f64>>() / length;
        let spread = pieces(&segments).map(|(p, w)| w * (p - centre).norm_squared()).sum::<f64>();
        let area = segments.iter().map(|[a, b]| 0.5 * (a.coords - centre).cross(&(b - a))).sum();
        (length > 0.0).then(|| Self { segments, centre, area, radius: (spread / length).sqrt() })
    }

    /// The direction of the long axis at twice its angle from `x`, as long as the section is oval.
    fn ovality(&self, [x, y]: &Axes) -> Vector2<f64> {
        let moment = |(point, length): (Vector3<f64>, f64)| {
            let (x, y) = ((point - self.centre).dot(x), (point - self.centre).dot(y));
            length * Vector2::new(x * x - y * y, 2.0 * x * y)
        };
        pieces(&self.segments).map(moment).sum()
    }

    /// The middle of the extent along `axis`, from the centre, and half of that extent.
    fn extent(&self, axis: &Vector3<f64>) -> (f64, f64) {
        let offsets = self.segments.iter().map(|[point, _]| (point.coords - self.centre).dot(axis));
        let (low, high) =
            offsets.fold((0.0_f64, 0.0_f64), |(low, high), x| (low.min(x), high.max(x)));
        (0.5 * (high + low), 0.5 * (high - low))
    }
}

/// The middle and the length of each segment.
fn pieces(segments: &[[Point3<f64>; 2]]) -> impl Iterator<Item = (Vector3<f64>, f64)> {
    segments.iter().map(|[a, b]| (0.5 * (a.coords + b.coords), (b - a).norm()))
}

/// Two directions in a section's plane, right-handed about the way to the next.
type Axes = [Vector3<f64>; 2];

fn turned([x, y]: Axes, angle: f64) -> Axes {
    let (sin, cos) = angle.sin_cos();
    [cos * x + sin * y, cos * y - sin * x]
}

/// The sections in the order of u.
pub(super) struct Sections(Vec<Section>);

impl Sections {
    /// `None` if the surface encloses nothing.
    pub(super) fn of(
        mesh: &TriMesh,
        values: &[f64],
        is_open: bool,
        start: Option<Point3<f64>>,
    ) -> Option<Self> {
        let margin = if is_open { 1e-6 } else { 1e-3 };
        let level = |i: usize| (i as f64 / (LEVELS - 1) as f64).clamp(margin, 1.0 - margin);
        let mut sections =
            Self((0..LEVELS).filter_map(|i| Section::at(mesh, values, level(i))).collect());
        let sum = |measure: fn(&Section) -> f64| sections.0.iter().map(measure).sum::<f64>();
        if sections.0.len() < 3 || sum(|s| s.area.norm()) < 1e-3 * sum(|s| s.radius * s.radius) {
            return None;
        }
        let distance = |i: usize, point: Point3<f64>| (sections.0[i].centre - point.coords).norm();
        let is_backwards = match start {
            Some(point) => distance(0, point) > distance(sections.0.len() - 1, point),
            None => sections.end_contrast() < 0.0,
        };
        if is_backwards {
            sections.0.reverse();
            sections.0.iter_mut().for_each(|section| section.area = -section.area);
        }
        Some(sections)
    }

    /// The length of a typical meridian up to each section.
    fn meridian(&self) -> Vec<f64> {
        let step =
            |s: &[Section]| (s[1].centre - s[0].centre).norm().hypot(s[1].radius - s[0].radius);
        running_sum(self.0.windows(2).map(step))
    }

    pub(super) fn end_contrast(&self) -> f64 {
        let meridian = self.meridian();
        let half = 0.5 * meridian[meridian.len() - 1];
        let mut bulk = [0.0; 2];
        for (pair, span) in self.0.windows(2).zip(meridian.windows(2)) {
            let area = pair[0].area.norm() + pair[1].area.norm();
            bulk[0] += area * (span[1].min(half) - span[0].min(half));
            bulk[1] += area * (span[1].max(half) - span[0].max(half));
        }
        (bulk[0] - bulk[1]) / (bulk[0] + bulk[1])
    }

    pub(super) fn flatness(&self) -> f64 {
        let axes = self.axes(Figure::Slab);
        let sum =
            |k: usize| self.0.iter().zip(&axes).map(|(s, axes)| s.extent(&axes[k]).1).sum::<f64>();
        sum(0) / sum(1)
    }

    /// Axes that twist as little as they can in a tube, and with the sections in a slab.
    fn axes(&self, figure: Figure) -> Vec<Axes> {
        let normals = self.0.iter().map(|s| s.area.try_normalize(0.0).unwrap_or_default());
        let mut normals: Vec<_> = normals.collect();
        smooth(&mut normals, PLANE_SMOOTHING);
        let mut x = Vector3::x();
        let carry = |normal: &Vector3<f64>| {
            let normal = normal.try_normalize(0.0).unwrap_or(Vector3::z());
            x = perpendicular(&normal, &x);
            [x, normal.cross(&x)]
        };
        let mut axes: Vec<Axes> = normals.iter().map(carry).collect();
        if figure == Figure::Slab {
            let mut ovalities: Vec<_> =
                self.0.iter().zip(&axes).map(|(s, a)| s.ovality(a)).collect();
            smooth(&mut ovalities, TWIST_SMOOTHING);
            let mut angle = 0.0;
            for (axes, ovality) in axes.iter_mut().zip(ovalities) {
                angle += (ovality.y.atan2(ovality.x) - angle + PI).rem_euclid(TAU) - PI;
                *axes = turned(*axes, 0.5 * angle);
            }
        }
        let (first, last) = (self.0[0].centre, self.0[self.0.len() - 1].centre);
        let chord = (last - first).try_normalize(0.0).unwrap_or_default();
        let mut bow = Vector2::zeros();
        for (section, [x, y]) in self.0.iter().zip(&axes) {
            let offset = section.centre - first - chord * chord.dot(&(section.centre - first));
            bow += Vector2::new(offset.dot(x), offset.dot(y));
        }
        let angle = if figure == Figure::Slab { 0.0_f64.atan2(bow.x) } else { bow.y.atan2(bow.x) };
        axes.into_iter().map(|axes| turned(axes, angle)).collect()
    }

    /// A mesh of ellipses at equal steps along the meridian.
    pub(super) fn template(&self, figure: Figure) -> (Net, TriMesh) {
        let (mut centres, mut wide, mut thick) = (Vec::new(), Vec::new(), Vec::new());
        for (section, [x, y]) in self.0.iter().zip(self.axes(figure)) {
            let ((shift_x, width), (shift_y, thickness)) = (section.extent(&x), section.extent(&y));
            centres.push(section.centre + shift_x * x + shift_y * y);
            wide.push(width * x);
            thick.push(thickness * y);
        }
        let meridian = self.meridian();
        let length = meridian[meridian.len() - 1];
        let radius = self.0.iter().map(|s| s.radius).sum::<f64>() / self.0.len() as f64;
        let rings = ((3.0 * length / radius) as usize).clamp(MIN_RINGS, MAX_RINGS);
        let net = Net { rings, spokes: SPOKES, is_open: figure == Figure::OpenTube };
        let vertex = |[ring, spoke]: [usize; 2]| {
            let at = |values| {
                along_polyline(values, &meridian, length * ring as f64 / (rings - 1) as f64)
            };
            let (sin, cos) = (TAU * spoke as f64 / SPOKES as f64).sin_cos();
            Point3::from(at(&centres) + cos * at(&wide) + sin * at(&thick))
        };
        (net, net.mesh(net.nodes().map(vertex)))
    }
}
