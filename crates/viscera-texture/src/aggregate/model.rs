//! A packed aggregate: a list of particles that can be sampled anywhere.

use std::fmt;

use nalgebra::{Matrix3, Point3, UnitQuaternion, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{OutOfRange, Rgb, Seed};

use super::cells::Cells;
use super::palette::{ParticleLook, Shading};
use super::residual::NoiseCube;
use super::sizes::volume;
use super::{Contact, Residual, Shape};

/// The width in mean diameters over which the edges of pressed particles are rounded.
const ROUNDING: f64 = 0.08;
/// The same for the necks between fused particles.
const FUSING: f64 = 0.2;
/// The share of fused neighbours that keep a wall between them.
const WALLED: f64 = 0.6;
/// Only so many particles, the nearest, shape the surface at a point.
const NEAREST: usize = 4;
/// Points on which the volume of pressed particles is measured, to about 0.3 %.
const SAMPLES: usize = 20_000;
/// Steps of the sequence that fills a cube most evenly: the powers of 1/x where x⁴ = x + 1.
const EVEN_STEPS: [f64; 3] = [0.819_172_513_396_164, 0.671_043_606_703_789, 0.549_700_477_901_970];

/// One particle of an [`Aggregate`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// Its index in [`Aggregate::shapes`].
    pub shape: usize,
    /// Its centroid.
    pub centre: Point3<f64>,
    /// How its shape is turned.
    pub rotation: UnitQuaternion<f64>,
    /// The factor on its shape: the diameter of the sphere with its volume, before any pressing.
    pub diameter: f64,
    /// The colour of its middle.
    pub colour: Rgb,
    /// The strength of the residual in it, where 1 is usual.
    pub roughness: f32,
}

/// All that is saved of an aggregate.
#[derive(Debug, Clone)]
pub(super) struct Parts {
    pub(super) side: f64,
    pub(super) mean_diameter: f64,
    /// In mean diameters.
    pub(super) spacing: f64,
    pub(super) contact: Contact,
    pub(super) shapes: Vec<Shape>,
    pub(super) particles: Vec<Particle>,
    pub(super) shading: Shading,
    pub(super) residual: Residual,
}

/// Particles in a cube, from the origin to [`Aggregate::side`], whose copies fill all of space.
#[derive(Clone)]
pub struct Aggregate {
    pub(super) parts: Parts,
    cells: Cells,
    frames: Vec<Frame>,
    /// Farther than this from every particle, the matrix looks the same.
    reach: f64,
}

impl fmt::Debug for Aggregate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Aggregate({} particles in {} mm)", self.particles().len(), self.side())
    }
}

/// What sampling needs of a particle.
#[derive(Debug, Clone)]
struct Frame {
    centre: Point3<f64>,
    /// How far from its surface it matters.
    reach: f64,
    /// The square of that distance from its centre.
    bound_squared: f64,
    to_shape: Matrix3<f64>,
}

/// A particle as seen from a point.
#[derive(Clone, Copy)]
struct NearbyParticle {
    distance: f64,
    particle: usize,
    /// From the particle's centre to the point.
    offset: Vector3<f64>,
}

impl Aggregate {
    pub(super) fn new(mut parts: Parts) -> Self {
        let blending = match parts.contact {
            Contact::Rigid => 0.0,
            Contact::Flattened | Contact::Indented => parts.spacing + ROUNDING,
            Contact::Fused => parts.spacing + FUSING,
        };
        let [outward, inward] =
            parts.shading.reach().map(|depth| parts.mean_diameter * (depth + blending));
        let reach = outward.max(parts.mean_diameter * ROUNDING);
        let mut cells = Cells::new(parts.side, parts.particles.len());
        let mut frames = Vec::with_capacity(parts.particles.len());
        for (index, particle) in parts.particles.iter_mut().enumerate() {
            particle.centre = particle.centre.map(|coordinate| coordinate.rem_euclid(parts.side));
            // A particle also bends the layers inside a neighbour that it presses on.
            let pressing = if parts.contact == Contact::Rigid {
                0.0
            } else {
                inward.min(reach + 0.5 * particle.diameter)
            };
            let reach = reach.max(pressing);
            let radius = parts.shapes[particle.shape].radius() * particle.diameter + reach;
            cells.insert(index, &particle.centre, radius);
            let to_shape =
                particle.rotation.inverse().to_rotation_matrix().into_inner() / particle.diameter;
            frames.push(Frame {
                centre: particle.centre,
                reach,
                bound_squared: radius * radius,
                to_shape,
            });
        }
        // Here, once, rather than by every thread that samples first.
        for shape in &parts.shapes {
            shape.field();
        }
        Self { parts, cells, frames, reach }
    }

    /// The period along each axis, in millimetres.
    pub fn side(&self) -> f64 {
        self.parts.side
    }

    /// The material's mean particle diameter in millimetres, weighted by volume.
    pub fn mean_diameter(&self) -> f64 {
        self.parts.mean_diameter
    }

    /// The shapes that the particles share.
    pub fn shapes(&self) -> &[Shape] {
        &self.parts.shapes
    }

    /// The particles, whose centres lie in the cube.
    pub fn particles(&self) -> &[Particle] {
        &self.parts.particles
    }

    /// The same aggregate, enlarged or reduced to the given mean `diameter` in millimetres.
    ///
    /// # Errors
    /// If `diameter` is not positive.
    pub fn with_mean_diameter(&self, diameter: f64) -> Result<Self, OutOfRange> {
        let gain =
            OutOfRange::check("the mean diameter", diameter, 1e-12..=1e12)? / self.mean_diameter();
        let mut parts =
            Parts { side: gain * self.side(), mean_diameter: diameter, ..self.parts.clone() };
        for particle in &mut parts.particles {
            particle.centre *= gain;
            particle.diameter *= gain;
        }
        Ok(Self::new(parts))
    }

    /// The share of space that the particles fill.
    pub fn volume_fraction(&self) -> f64 {
        if self.parts.contact == Contact::Rigid {
            return self
                .particles()
                .iter()
                .map(|particle| volume(particle.diameter / self.side()))
                .sum();
        }
        self.sample_depths().iter().filter(|&&depth| depth > 0.0).count() as f64 / SAMPLES as f64
    }

    /// The depths, in mean diameters, of points spread evenly through the cube.
    pub(super) fn sample_depths(&self) -> Vec<f64> {
        let point =
            |i: usize| Point3::from(EVEN_STEPS.map(|step| (i as f64 * step).fract() * self.side()));
        (0..SAMPLES)
            .into_par_iter()
            .map(|i| -self.signed_distance(&point(i)) / self.mean_diameter())
            .collect()
    }

    /// The colour at `point`, anywhere in space.
    pub fn colour_at(&self, point: &Point3<f64>) -> Rgb {
        let Parts { contact, mean_diameter, particles, shading, residual, .. } = &self.parts;
        let point = self.wrap(point);
        let nearest = self.nearest(&point);
        let depth = -nearest.map_or(self.reach, |nearest| nearest.distance) / mean_diameter;
        let look = nearest.map_or(ParticleLook { colour: [0.0; 3], roughness: 1.0 }, |nearest| {
            let Particle { colour, roughness, .. } = particles[nearest.particle];
            ParticleLook { colour, roughness }
        });
        let (colour, roughness) = shading.at(depth as f32, &look);

        let voxel = residual.voxel * mean_diameter;
        let detail = match nearest.filter(|nearest| nearest.distance < 0.0) {
            Some(NearbyParticle { particle, offset, .. }) if *contact != Contact::Fused => {
                // Each particle shows its own part of the cube, at its own angle, which hides the repeats.
                let part = Vector3::from(EVEN_STEPS) * (particle * residual.particles.side) as f64;
                residual.particles.at(&(particles[particle].rotation * offset / voxel + part))
            }
            Some(_) => self.tiled(&residual.particles, &point),
            None => self.tiled(&residual.matrix, &point),
        };
        (colour + detail * roughness).map(|channel| channel.clamp(0.0, 1.0)).into()
    }

    /// The noise at `point`, with `cube` stretched to repeat a whole number of times.
    fn tiled(&self, cube: &NoiseCube, point: &Point3<f64>) -> Vector3<f32> {
        let tile = cube.side as f64;
        let repeats = self.side() / (self.parts.residual.voxel * self.mean_diameter() * tile);
        cube.at(&(point.coords * (tile * repeats.round().max(1.0) / self.side())))
    }

    /// The index of the particle that holds `point`, or `None` in the matrix.
    pub fn particle_at(&self, point: &Point3<f64>) -> Option<usize> {
        self.nearest(&self.wrap(point))
            .filter(|nearest| nearest.distance < 0.0)
            .map(|nearest| nearest.particle)
    }

    /// About the distance to the nearest particle's surface, negative inside it. Out in the matrix
    /// it levels off. With the particles as voids, the solid is where this is positive.
    pub fn signed_distance(&self, point: &Point3<f64>) -> f64 {
        self.nearest(&self.wrap(point))
            .map_or(self.reach, |nearest| nearest.distance.min(self.reach))
    }

    /// The copy of `point` in the cube. One that is not finite has none, and is given the origin.
    fn wrap(&self, point: &Point3<f64>) -> Point3<f64> {
        point.map(|coordinate| match coordinate {
            _ if (0.0..self.side()).contains(&coordinate) => coordinate,
            _ if coordinate.is_finite() => coordinate.rem_euclid(self.side()),
            _ => 0.0,
        })
    }

    fn nearest(&self, point: &Point3<f64>) -> Option<NearbyParticle> {
        let (mut near, mut count) = (
            [NearbyParticle { distance: f64::INFINITY, particle: 0, offset: Vector3::zeros() };
                NEAREST],
            0,
        );
        for replica in self.cells.at(point) {
            let particle = replica.index as usize;
            let frame = &self.frames[particle];
            let offset = point - frame.centre - replica.shift(self.side());
            if offset.norm_squared() < frame.bound_squared {
                let Particle { shape, diameter, .. } = self.parts.particles[particle];
                let distance = diameter
                    * self.parts.shapes[shape].field().distance(&(frame.to_shape * offset).into());
                if distance < frame.reach.min(near[NEAREST - 1].distance) {
                    let mut rank = count.min(NEAREST - 1);
                    while rank > 0 && distance < near[rank - 1].distance {
                        near[rank] = near[rank - 1];
                        rank -= 1;
                    }
                    near[rank] = NearbyParticle { distance, particle, offset };
                    count = NEAREST.min(count + 1);
                }
            }
        }
        self.press(&near[..count])
    }

    /// The closest of the particles that are `near`, once they have shaped one another.
    fn press(&self, near: &[NearbyParticle]) -> Option<NearbyParticle> {
        if self.parts.contact == Contact::Rigid || near.len() < 2 {
            return near.first().copied();
        }
        let mut distances = [0.0; NEAREST];
        for (distance, own) in distances.iter_mut().zip(near) {
            let others = near.iter().filter(|other| other.particle != own.particle);
            *distance =
                others.fold(own.distance, |distance, other| self.yield_to(distance, own, other));
        }
        let closest = (0..near.len()).min_by(|&a, &b| distances[a].total_cmp(&distances[b]))?;
        let mut distance = distances[closest];
        if self.parts.contact == Contact::Fused {
            let pairs = (0..near.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
            let joined = pairs.filter(|&(a, b)| !is_walled(&near[a], &near[b]));
            let width = FUSING * self.mean_diameter();
            distance = joined
                .map(|(a, b)| -smooth_max(-distances[a], -distances[b], width))
                .fold(distance, f64::min);
        }
        Some(NearbyParticle { distance, ..near[closest] })
    }

    /// The `distance` to one particle after it has given way to an `other`.
    fn yield_to(&self, distance: f64, own: &NearbyParticle, other: &NearbyParticle) -> f64 {
        let gap = self.parts.spacing * self.mean_diameter();
        // The larger particle usually dents the smaller.
        let hardness = |&NearbyParticle { particle, .. }: &NearbyParticle| {
            self.particles()[particle].diameter * (2.0 + Seed::new(0).index(particle).uniform())
        };
        let to_wall = 0.5 * (own.distance - other.distance + gap);
        let limit = match self.parts.contact {
            Contact::Flattened => to_wall,
            Contact::Fused if is_walled(own, other) => to_wall,
            Contact::Indented if hardness(other) > hardness(own) => gap - other.distance,
            Contact::Rigid | Contact::Fused | Contact::Indented => return distance,
        };
        smooth_max(distance, limit, ROUNDING * self.mean_diameter())
    }
}

fn is_walled(a: &NearbyParticle, b: &NearbyParticle) -> bool {
    let (first, second) = (a.particle.min(b.particle), a.particle.max(b.particle));
    Seed::new(0).index(first).index(second).uniform() < WALLED
}

/// The greater of two values, with the corner rounded where they are within `width`.
fn smooth_max(a: f64, b: f64, width: f64) -> f64 {
    a.max(b) + (width - (a - b).abs()).max(0.0).powi(2) / (4.0 * width)
}
