//! The body of a tumour without its stalk: a star-shaped solid, given by the lengths of its spokes.

use std::f64::consts::PI;

use nalgebra::{Point3, Rotation3, Vector3};

/// Rings of spokes from pole to pole in a finished head.
pub(super) const FINE: usize = 32;
/// Rings in a head that only tries a pose.
pub(super) const ROUGH: usize = 8;
/// The passes of the binomial filter that take out the roughness below about 15 degrees.
const FAIRING_PASSES: usize = 12;
/// A dent is rounded off by one pass for so many squared rings, which is equally wide at any number of them.
const SQUARED_RINGS_PER_PASS: usize = 70;

#[derive(Debug, Clone)]
pub(super) struct Head {
    pub centre: Point3<f64>,
    /// Its z is the tumour's axis.
    pub frame: Rotation3<f64>,
    /// Ring after ring, each with twice as many spokes as there are rings.
    pub lengths: Vec<f64>,
    directions: Vec<Vector3<f64>>,
    rings: usize,
}

impl Head {
    /// `length` is given each spoke's direction in `frame`.
    pub(super) fn new(
        centre: Point3<f64>,
        frame: Rotation3<f64>,
        rings: usize,
        mut length: impl FnMut(&Vector3<f64>) -> f64,
    ) -> Self {
        let angles = |count: usize| {
            (0..count).map(move |i| ((i as f64 + 0.5) * PI / rings as f64).sin_cos())
        };
        let around: Vec<(f64, f64)> = angles(2 * rings).collect();
        let (lengths, directions) = angles(rings)
            .flat_map(|(across, z)| {
                around.iter().map(move |(y, x)| Vector3::new(across * x, across * y, z))
            })
            .map(|local| (length(&local), frame * local))
            .unzip();
        Self { centre, frame, lengths, directions, rings }
    }

    pub(super) fn ellipsoid(
        centre: Point3<f64>,
        frame: Rotation3<f64>,
        rings: usize,
        semi_axes: &Vector3<f64>,
    ) -> Self {
        Self::new(centre, frame, rings, |direction| {
            direction.component_div(semi_axes).norm().recip()
        })
    }

    pub(super) fn axis(&self) -> Vector3<f64> {
        self.frame * Vector3::z()
    }

    pub(super) fn directions(&self) -> &[Vector3<f64>] {
        &self.directions
    }

    /// The ends of the spokes.
    pub(super) fn rim(&self) -> impl Iterator<Item = Point3<f64>> {
        self.directions
            .iter()
            .zip(&self.lengths)
            .map(|(direction, length)| self.centre + direction * *length)
    }

    pub(super) fn longest(&self) -> f64 {
        self.lengths.iter().copied().fold(0.0, f64::max)
    }

    /// The volume of cones about the spokes, given the cube of each one's length.
    pub(super) fn integrate(&self, cubed: impl Fn(usize) -> f64) -> f64 {
        let step = PI / self.rings as f64;
        let ring = |ring: usize| {
            let solid_angle =
                step * ((ring as f64 * step).cos() - ((ring + 1) as f64 * step).cos());
            solid_angle / 3.0
                * (2 * self.rings * ring..2 * self.rings * (ring + 1)).map(&cubed).sum::<f64>()
        };
        (0..self.rings).map(ring).sum()
    }

    pub(super) fn volume(&self) -> f64 {
        self.integrate(|spoke| self.lengths[spoke].powi(3))
    }

    /// How far `point` lies beyond the surface along its spoke; negative inside. Smooth, by a cubic B-spline.
    pub(super) fn distance(&self, point: &Point3<f64>) -> f64 {
        let local = self.frame.inverse_transform_vector(&(point - self.centre));
        let spline = |angle: f64| {
            let position = angle * self.rings as f64 / PI - 0.5;
            let (t, s) = (position - position.floor(), 1.0 - (position - position.floor()));
            let inner = |t: f64| 4.0 + t * t * (3.0 * t - 6.0);
            (position.floor() as isize - 1..).zip([s * s * s, inner(t), inner(s), t * t * t])
        };
        let (down, around) =
            (spline(local.xy().norm().atan2(local.z)), spline(local.y.atan2(local.x)));
        let on_ring = |ring| {
            around
                .clone()
                .map(|(i, weight)| weight * self.lengths[self.spoke(ring, i)])
                .sum::<f64>()
        };
        local.norm() - down.map(|(ring, weight)| weight * on_ring(ring)).sum::<f64>() / 36.0
    }

    /// The point of the surface in the unit `direction` from the centre.
    pub(super) fn point(&self, direction: &Vector3<f64>) -> Point3<f64> {
        let outside = self.centre + direction;
        outside - direction * self.distance(&outside)
    }

    /// Scaled by `factor` about `origin`.
    pub(super) fn scaled(&self, origin: &Point3<f64>, factor: f64) -> Self {
        let lengths = self.lengths.iter().map(|length| length * factor).collect();
        Self { centre: origin.lerp(&self.centre, factor), lengths, ..self.clone() }
    }

    /// With the roughness below about 15 degrees taken out.
    pub(super) fn faired(mut self) -> Self {
        for _ in 0..FAIRING_PASSES {
            self.lengths = self.blur(&self.lengths);
        }
        self
    }

    /// Shortens each spoke to its `room`, and rounds off the dents as soft tissue would.
    pub(super) fn yield_to(&mut self, room: impl Iterator<Item = f64>) {
        let needed: Vec<f64> =
            room.zip(&self.lengths).map(|(room, length)| (1.0 - room / length).max(0.0)).collect();
        if needed.iter().all(|&dent| dent == 0.0) {
            return;
        }
        let mut dents = needed.clone();
        for _ in 0..self.rings * self.rings / SQUARED_RINGS_PER_PASS {
            dents.iter_mut().zip(&needed).for_each(|(dent, needed)| *dent = dent.max(*needed));
            dents = self.blur(&dents);
        }
        self.lengths.iter_mut().zip(dents).for_each(|(length, dent)| *length *= 1.0 - dent);
    }

    /// One pass of a binomial filter, equally wide at the poles, where the spokes crowd.
    fn blur(&self, values: &[f64]) -> Vec<f64> {
        let rings = self.rings as isize;
        let mut blurred = Vec::with_capacity(values.len());
        for ring in 0..rings {
            let stride =
                ((ring as f64 + 0.5) * PI / rings as f64).sin().recip().min(rings as f64 / 2.0);
            let (near, far) = (stride as isize, stride.fract());
            let at = |ring, i| values[self.spoke(ring, i)];
            blurred.extend((0..2 * rings).map(|i| {
                let beside = |stride: isize| at(ring, i - stride) + at(ring, i + stride);
                let sideways = (1.0 - far) * beside(near) + far * beside(near + 1);
                (at(ring, i) + at(ring - 1, i) + at(ring + 1, i) + sideways) / 5.0
            }));
        }
        blurred
    }

    /// The index of a spoke, continued over the poles and around the axis.
    fn spoke(&self, ring: isize, around: isize) -> usize {
        let rings = self.rings as isize;
        let (ring, around) = match ring {
            ..0 => (-1 - ring, around + rings),
            _ if ring >= rings => (2 * rings - 1 - ring, around + rings),
            _ => (ring, around),
        };
        // The number of rings is a power of two.
        (2 * rings * ring + (around & (2 * rings - 1))) as usize
    }
}

/// `count` directions spread evenly over the sphere, from +z to -z (a Fibonacci spiral).
pub(super) fn even_directions(count: usize) -> impl Iterator<Item = Vector3<f64>> {
    (0..count).map(move |i| {
        let z = 1.0 - (2 * i + 1) as f64 / count as f64;
        let (sin, cos) = (i as f64 * PI * (3.0 - 5.0_f64.sqrt())).sin_cos();
        Vector3::new(cos * (1.0 - z * z).sqrt(), sin * (1.0 - z * z).sqrt(), z)
    })
}

/// The largest distance between two of the points, to within 1 %.
pub(super) fn largest_diameter(points: &[Point3<f64>]) -> f64 {
    const CALIPERS: usize = 96;
    let Some(first) = points.first() else { return 0.0 };
    let span = |direction: Vector3<f64>| {
        let (mut low, mut high) = ((f64::INFINITY, first), (f64::NEG_INFINITY, first));
        for point in points {
            let along = point.coords.dot(&direction);
            low = if along < low.0 { (along, point) } else { low };
            high = if along > high.0 { (along, point) } else { high };
        }
        (high.1 - low.1).norm()
    };
    even_directions(2 * CALIPERS).take(CALIPERS).map(span).fold(0.0, f64::max)
}
