//! Fills a periodic box with the particles of a material (Jagnow 2004, 6.1).

use nalgebra::{Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Rng, Seed};

use super::anneal::Annealing;
use super::cells::{Cells, Replica};
use super::collision::{Approach, Collider};
use super::model::Parts;
use super::sizes::volume;
use super::{Aggregate, AggregateError, Contact, Material, Orientation, Particle, Shape};

const MOST_PARTICLES: usize = 1_000_000;
/// The box is this many times as wide as any particle, which so stays clear of its own copies.
const HEADROOM: f64 = 1.15;
/// Rather than enlarge the box, the largest particles are left out up to this share of the volume.
const OMITTED_SHARE: f64 = 0.1;
/// The places that bombing tries for each particle.
const THROWS: usize = 300;
/// Pressed particles may grow by this factor to make up for the volume that they lose.
const MOST_SWELLING: f64 = 1.4;
/// A volume fraction within this share of the target has reached it.
const TOLERANCE: f64 = 0.02;

/// How particles find their places.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Packing {
    /// All are placed at once, and pushed apart.
    #[default]
    Annealing,
    /// One by one, the largest first, each is thrown in until it lands clear of the others, or
    /// is given up. It suits sparse materials.
    Bombing,
}

/// Options of [`pack`] and [`synthesize`](super::synthesize).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PackOptions {
    /// The side of the box in millimetres. It is enlarged if it cannot hold the large particles.
    pub side: Option<f64>,
    /// Without a `side`, the box is made to hold about this many particles.
    pub particles: usize,
    /// How the particles find their places.
    pub packing: Packing,
    /// The origin of their sizes, places and colours.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(PackOptions {
    side: Option<f64>,
    particles: usize,
    packing: Packing,
    seed: Seed,
    progress: Progress,
});

impl Default for PackOptions {
    fn default() -> Self {
        Self {
            side: None,
            particles: 4000,
            packing: Packing::default(),
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// What packing achieved.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PackReport {
    /// The number of particles in the box.
    pub particles: usize,
    /// The side of the box in millimetres.
    pub side: f64,
    /// The share of space that the particles should fill.
    pub target_fraction: f64,
    /// The share that they do.
    pub volume_fraction: f64,
    /// [`Contact::Rigid`] if they kept their shapes, or else how they gave way.
    pub contact: Contact,
}

impl PackReport {
    /// A line for the user, if the density was not reached.
    pub fn shortfall(&self) -> Option<String> {
        let [reached, target] =
            [self.volume_fraction, self.target_fraction].map(|share| 100.0 * share);
        (reached < (1.0 - TOLERANCE) * target)
            .then(|| format!("the particles fill {reached:.1} % of the volume; {target:.1} % could not be reached"))
    }
}

/// The box, and the rules of placing particles in it.
pub(super) struct Domain<'a> {
    pub(super) colliders: Vec<Collider<'a>>,
    pub(super) side: f64,
    pub(super) spacing: f64,
    pub(super) mean_diameter: f64,
    pub(super) may_turn: bool,
}

impl Domain<'_> {
    /// The radius of the ball round `particle`.
    pub(super) fn radius(&self, particle: &Particle) -> f64 {
        self.colliders[particle.shape].radius * particle.diameter
    }

    fn anywhere(&self, rng: &mut Rng) -> Point3<f64> {
        Vector3::from_fn(|_, _| rng.range(0.0..self.side)).into()
    }
}

/// Packs the particles of `material` into a box that tiles space.
///
/// # Errors
/// If the box would hold over a million particles, or an option is out of range. A density that
/// cannot be reached is no error: see [`PackReport::shortfall`].
pub fn pack(
    material: &Material,
    options: &PackOptions,
) -> Result<(Aggregate, PackReport), AggregateError> {
    OutOfRange::check("the number of shapes", material.shapes.len(), 1..)?;
    OutOfRange::check("spacing", material.spacing, 0.0..=1.0)?;
    material.orientation.check()?;
    let mean_diameter = material.sizes.mean_diameter();
    let (side, largest) = choose_box(material, options)?;
    options.progress.report("packing the particles", 0.0)?;
    let domain = Domain {
        colliders: material.shapes.iter().map(Collider::new).collect(),
        side,
        spacing: material.spacing * mean_diameter,
        mean_diameter,
        may_turn: material.orientation == Orientation::Random,
    };
    let mut rng = options.seed.split("packing").rng();
    let mut particles = scatter(material, &domain, largest, &mut rng);

    let contact = match options.packing {
        Packing::Annealing => {
            anneal(&mut particles, &domain, material.contact, &mut rng, &options.progress)?
        }
        Packing::Bombing => {
            particles =
                bomb(particles, &domain, material.orientation, &mut rng, &options.progress)?;
            Contact::Rigid
        }
    };
    let parts = Parts {
        side,
        mean_diameter,
        spacing: material.spacing,
        contact,
        shapes: material.shapes.clone(),
        particles,
        shading: material.palette.shading.clone(),
        residual: material.residual.clone(),
    };
    let target_fraction = material.sizes.volume_fraction();
    let mut aggregate = if contact == Contact::Rigid {
        Aggregate::new(parts)
    } else {
        swell(&parts, target_fraction, &options.progress)?
    };
    if !material.palette.coverage.is_empty() {
        let depths = aggregate.sample_depths();
        aggregate.parts.shading.calibrate(&material.palette.coverage, &depths);
    }
    let (particles, volume_fraction) = (aggregate.particles().len(), aggregate.volume_fraction());
    Ok((aggregate, PackReport { particles, side, target_fraction, volume_fraction, contact }))
}

/// The side of the box, and the largest diameter that it can hold.
fn choose_box(material: &Material, options: &PackOptions) -> Result<(f64, f64), AggregateError> {
    let density = material.sizes.number_density();
    let wanted = match options.side {
        Some(side) => OutOfRange::check_positive("side", side)?,
        None => (OutOfRange::check("particles", options.particles, 1..=MOST_PARTICLES)? as f64
            / density)
            .cbrt(),
    };
    let width = 2.0 * HEADROOM * material.shapes.iter().map(Shape::radius).fold(0.0, f64::max);
    let gap = material.spacing * material.sizes.mean_diameter();
    let side = wanted.max(1.001 * width * material.sizes.exceeded_by(OMITTED_SHARE) + gap);
    let particles = (density * side.powi(3)).round() as usize;
    if particles > MOST_PARTICLES {
        return Err(AggregateError::TooManyParticles { particles });
    }
    Ok((side, (side - gap) / width))
}

/// Particles of the material's sizes, the largest first, wherever they fall.
fn scatter(material: &Material, domain: &Domain, largest: f64, rng: &mut Rng) -> Vec<Particle> {
    let space = domain.side.powi(3);
    let mut diameters = material.sizes.draw(space, largest, rng);
    if diameters.is_empty() {
        diameters.push(domain.mean_diameter.min(largest));
    }
    // Whole particles cannot make up the volume exactly; a slight change of size can.
    let filled: f64 = diameters.iter().copied().map(volume).sum();
    let gain = (material.sizes.volume_fraction() * space / filled).cbrt().min(HEADROOM);
    let particle = |diameter: f64| {
        let look = material.palette.draw(diameter / domain.mean_diameter, rng);
        Particle {
            shape: rng.below(material.shapes.len()),
            centre: domain.anywhere(rng),
            rotation: material.orientation.draw(rng),
            diameter: gain * diameter,
            colour: look.colour,
            roughness: look.roughness,
        }
    };
    diameters.into_iter().map(particle).collect()
}

/// Relaxes the particles, and returns the contact that they turn out to need.
fn anneal(
    particles: &mut [Particle],
    domain: &Domain,
    contact: Contact,
    rng: &mut Rng,
    progress: &Progress,
) -> Result<Contact, Cancelled> {
    let mut annealing = Annealing::start(domain, particles, progress)?;
    while !annealing.relax(contact != Contact::Rigid, rng, progress)? {
        if contact != Contact::Rigid {
            return Ok(contact);
        }
        annealing.make_room();
    }
    Ok(Contact::Rigid)
}

/// The particles that find a free place.
fn bomb(
    particles: Vec<Particle>,
    domain: &Domain,
    orientation: Orientation,
    rng: &mut Rng,
    progress: &Progress,
) -> Result<Vec<Particle>, Cancelled> {
    let count = particles.len();
    let (mut placed, mut cells) = (Vec::<Particle>::new(), Cells::new(domain.side, count));
    for (done, mut particle) in particles.into_iter().enumerate() {
        progress.report("placing the particles", done as f64 / count as f64)?;
        let reach = domain.radius(&particle) + 0.5 * domain.spacing;
        for _ in 0..THROWS {
            (particle.centre, particle.rotation) = (domain.anywhere(rng), orientation.draw(rng));
            let approaches = |other: &Replica| {
                let (host, shift) = (&placed[other.index as usize], other.shift(domain.side));
                [
                    Approach::new(&domain.colliders, &particle, host, shift, domain.spacing),
                    Approach::new(&domain.colliders, host, &particle, -shift, domain.spacing),
                ]
            };
            let is_near = |other: &Replica| {
                let host = &placed[other.index as usize];
                let between = host.centre + other.shift(domain.side) - particle.centre;
                between.norm() < reach + domain.radius(host) + 0.5 * domain.spacing
            };
            let hits = |other: &Replica| approaches(other)[0].search().1 < 0.0;
            let grazes = |other: &Replica| {
                approaches(other)
                    .iter()
                    .any(|approach| approach.search_thoroughly((0, 0.0)).1 < 0.0)
            };
            // Most throws fail at once, on a particle in their own cell.
            if cells.at(&particle.centre).iter().filter(|other| is_near(other)).any(hits) {
                continue;
            }
            let near = cells.near(&particle.centre, reach, is_near);
            if !near.iter().any(hits) && !near.iter().any(grazes) {
                cells.insert(placed.len(), &particle.centre, reach);
                placed.push(particle);
                break;
            }
        }
    }
    Ok(placed)
}

/// Enlarges jammed particles in their places until, pressed together, they fill `fraction` of space.
fn swell(parts: &Parts, fraction: f64, progress: &Progress) -> Result<Aggregate, Cancelled> {
    let swollen = |gain: f64| {
        let mut parts = parts.clone();
        parts.particles.iter_mut().for_each(|particle| particle.diameter *= gain);
        Aggregate::new(parts)
    };
    // The empty share of space falls about exponentially with the size, which suits the secant method.
    let excess =
        |aggregate: &Aggregate| ((1.001 - fraction) / (1.001 - aggregate.volume_fraction())).ln();
    let (mut gain, mut slope) = (1.0, 6.0);
    let mut aggregate = swollen(gain);
    let mut error = excess(&aggregate);
    for _ in 0..6 {
        progress.report("pressing the particles together", 0.9)?;
        let next = (gain - error / slope).clamp(MOST_SWELLING.recip(), MOST_SWELLING);
        if (next - gain).abs() < 1e-3 {
            break;
        }
        aggregate = swollen(next);
        let next_error = excess(&aggregate);
        slope = ((next_error - error) / (next - gain)).max(0.5);
        (gain, error) = (next, next_error);
    }
    Ok(aggregate)
}
