//! The exposure of the gallbladder: graspers draw on it, and the bodies follow by their attachments.

use std::collections::BTreeMap;

use nalgebra::{Point3, Rotation3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_biomechanics::simulate::SimulationError;
use viscera_core::internal::centroid;
use viscera_core::{Cancelled, Progress, Rng};
use viscera_geometry::internal::{Viscus, smoothstep};
use viscera_mesh::SurfaceIndex;
use viscera_render::Object;

use super::instrument::{Drawing, Instrument, Tool};
use crate::case::Retraction;
use crate::{DeformError, FORMAT, MILLIMETRES_PER_METRE, Organ, Scene, SceneSimulation};

/// The graspers move for so many strides of this many seconds, and then the organs settle for so many seconds.
const MOVING: usize = 280;
const STRIDE: f64 = 0.002;
const SETTLING: f64 = 0.5;
/// If a body cannot bear the whole way, the graspers try these shares of it, in the same time.
const EFFORTS: [f64; 3] = [1.0, 0.75, 0.5];
/// The jaws hold the nodes within this many mm of the one that is nearest to their place.
pub(super) const BITE: f64 = 5.0;
/// The fundus is lifted to the front and toward the right shoulder, by between these shares of the
/// gallbladder's length.
const LIFT: Vector3<f64> = Vector3::new(0.1, 0.46, 0.88);
const LIFTS: [f64; 2] = [0.75, 1.0];
/// No gallbladder counts as longer than this, in mm. A farther lift presses its walls through each other.
const LONGEST: f64 = 76.0;
/// The infundibulum is drawn to the right and toward the feet, by this many mm.
const SPREAD: Vector3<f64> = Vector3::new(11.0, 9.0, -3.0);
/// The lift ends when an organ comes this near to the front wall, in mm. Bodies feel no contact.
const HEADROOM: f64 = 4.0;
/// The share of exposures in which a hook is at hand.
const WITH_HOOK: f64 = 0.9;
/// It is left out if tissue stops it short of this share of its way.
const LEAST_REACH: f64 = 0.6;

/// `exposure.json`: where the organs and the instruments are in the pictures of a scene.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Exposure {
    format: u64,
    pub(super) instruments: Vec<Instrument>,
    /// For each organ with a body, the positions of its nodes in metres.
    pub(super) nodes: BTreeMap<String, Vec<Point3<f64>>>,
    #[serde(skip)]
    pub(super) drawings: Vec<Drawing>,
}

/// Why the gallbladder is not exposed.
#[derive(Debug, thiserror::Error)]
pub(super) enum ExposureError {
    #[error("it needs the abdomen's wall, and its gallbladder with a body and an attachment")]
    Unprepared,
    #[error(transparent)]
    Simulation(#[from] SimulationError),
    #[error(transparent)]
    Deform(#[from] DeformError),
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Nodes of the gallbladder in the jaws of a grasper, and how these move. Lengths are in mm.
struct Grip {
    nodes: Vec<(usize, Point3<f64>)>,
    centre: Point3<f64>,
    travel: Vector3<f64>,
    /// How far the way bows toward the front, and the radians by which the jaws tip over on it.
    arch: f64,
    tilt: f64,
    /// The ports that it may come through, the best first.
    ports: [&'static str; 2],
}

impl Exposure {
    /// Its instruments, for a renderer.
    pub(crate) fn objects(&self) -> impl Iterator<Item = Object<'_>> {
        self.drawings.iter().map(Drawing::object)
    }
}

impl Grip {
    fn new(gallbladder: &Organ, landmark: &str, ports: [&'static str; 2]) -> Option<Self> {
        let place = gallbladder.report.landmarks.get(landmark)?;
        let nodes = gallbladder.body()?.nodes().iter().map(|node| node * MILLIMETRES_PER_METRE);
        let nearest =
            nodes.clone().min_by(|a, b| (a - place).norm().total_cmp(&(b - place).norm()))?;
        let nodes = nodes.enumerate().filter(|(_, node)| (node - nearest).norm() < BITE).collect();
        Some(Self { nodes, centre: nearest, travel: Vector3::zeros(), arch: 0.0, tilt: 0.0, ports })
    }

    /// Where a `point` in the jaws is at a `share` of their way.
    fn carry(&self, point: &Point3<f64>, share: f64) -> Point3<f64> {
        let turn = Rotation3::from_axis_angle(&Vector3::x_axis(), self.tilt * share);
        let arch = Vector3::y() * (4.0 * self.arch * share * (1.0 - share));
        self.centre + self.travel * share + arch + turn * (point - self.centre)
    }
}

impl Scene {
    /// Poses the organs and adds the instruments, as the case asks.
    pub(super) fn expose(&mut self, progress: &Progress) -> Result<(), ExposureError> {
        let retraction = self.case.retraction();
        if retraction == Retraction::Overview {
            return Ok(());
        }
        let organ = |viscus| Some(&self.organs[self.case.place_of(viscus)?]);
        let (gallbladder, wall) = organ(Viscus::Gallbladder)
            .zip(organ(Viscus::AbdominalWall))
            .ok_or(ExposureError::Unprepared)?;
        let is_tied =
            self.attachments.iter().flat_map(|it| &it.organs).any(|it| it == gallbladder.name());
        let rng = &mut self.case.seed_of_scope().split("exposure").rng();
        let grips = grips(gallbladder, retraction, rng)
            .filter(|_| is_tied)
            .ok_or(ExposureError::Unprepared)?;

        let pull = |effort| self.pull(&grips, effort, [gallbladder, wall], progress);
        let gentler = |earlier, &effort| match earlier {
            Err(ExposureError::Simulation(_)) => pull(effort),
            outcome => outcome,
        };
        let (simulation, share) = EFFORTS[1..].iter().fold(pull(EFFORTS[0]), gentler)?;
        let nodes = self.organs.iter().filter_map(|organ| {
            Some((organ.name().to_owned(), simulation.organ(organ.name())?.positions().to_vec()))
        });
        let mut exposure = Exposure {
            format: FORMAT,
            instruments: Vec::new(),
            nodes: nodes.collect(),
            drawings: Vec::new(),
        };
        let ports = wall.report.landmarks.clone();
        self.pose(exposure.clone())?;
        exposure.instruments = self.instruments(&grips, share, &ports, rng);
        Ok(self.pose(exposure)?)
    }

    /// Moves the `grips` up to the share `effort` of their way, as far as the wall allows, and lets all come to
    /// rest. Returns the bodies then, and the share that was reached.
    fn pull(
        &self,
        grips: &[Grip],
        effort: f64,
        [gallbladder, wall]: [&Organ; 2],
        progress: &Progress,
    ) -> Result<(SceneSimulation, f64), ExposureError> {
        let mut simulation = self.simulation()?;
        let wall = SurfaceIndex::new(wall.surface.mesh());
        let is_near = |node: &Point3<f64>, room: f64| {
            wall.closest_point_within(&(node * MILLIMETRES_PER_METRE), room).is_some()
        };
        let lifted = [Viscus::Liver, Viscus::Gallbladder].map(|viscus| self.case.place_of(viscus));
        let free = lifted.into_iter().flatten().filter_map(|place| {
            let (organ, nodes) = (&self.organs[place], self.organs[place].body()?.nodes());
            Some((
                organ.name(),
                Vec::from_iter((0..nodes.len()).filter(|&it| !is_near(&nodes[it], 5.0 * HEADROOM))),
            ))
        });
        let free: Vec<_> = free.collect();

        let mut share = 0.0;
        for stride in 1..=MOVING {
            match effort == EFFORTS[0] {
                true => progress.report("exposure", 0.5 * stride as f64 / MOVING as f64)?,
                false => progress.check()?,
            }
            let is_cramped = free.iter().any(|(name, nodes)| {
                let positions = simulation.organ(name).map_or(&[][..], |it| it.positions());
                nodes.iter().any(|&node| is_near(&positions[node], HEADROOM))
            });
            if is_cramped {
                break;
            }
            share = effort * smoothstep(0.0, MOVING as f64, stride as f64);
            let held = simulation.organ_mut(gallbladder.name()).ok_or(ExposureError::Unprepared)?;
            for grip in grips {
                for (node, at_rest) in &grip.nodes {
                    held.hold(*node, grip.carry(at_rest, share) / MILLIMETRES_PER_METRE)?;
                }
            }
            simulation.advance(STRIDE)?;
        }
        simulation.settle(SETTLING)?;
        Ok((simulation, share))
    }

    /// The graspers of these `grips` at a `share` of their way, and perhaps a hook before the triangle.
    fn instruments(
        &self,
        grips: &[Grip],
        share: f64,
        ports: &BTreeMap<String, Point3<f64>>,
        rng: &mut Rng,
    ) -> Vec<Instrument> {
        let tissue = self.surfaces_as_shown();
        let shade = rng.uniform() as f32;
        let mut instrument =
            |tool, port, tip| Instrument { tool, port, tip, roll: rng.uniform(), shade };
        // How much of the way from a port to a place is free.
        let reach = |port: &Point3<f64>, place: &Point3<f64>| {
            let start = port.lerp(place, 0.05);
            tissue
                .cast_ray(&start, &(place - start), 1.0)
                .map_or(1.0, |hit| 0.05 + 0.95 * hit.distance)
        };
        let mut instruments = Vec::new();
        for grip in grips {
            let tip =
                grip.carry(&centroid(&Vec::from_iter(grip.nodes.iter().map(|it| it.1))), share);
            let [best, other] = grip.ports.map(|name| ports[name]);
            let port = if reach(&best, &tip) + 0.15 < reach(&other, &tip) { other } else { best };
            instruments.push(instrument(Tool::Grasper, port, tip + (port - tip).normalize() * 2.0));
        }
        let triangle =
            self.landmark_as_shown(Viscus::HepatoduodenalLigament, "hepatocystic_triangle");
        let seed = self.case.seed_of_scope().split("hook");
        if let Some(place) = triangle.filter(|_| seed.uniform() < WITH_HOOK) {
            let (port, rng) = (ports["working_port"], &mut seed.rng());
            let aim = place + Vector3::new(rng.range(0.0..12.0), 0.0, rng.range(-4.0..6.0));
            let free = reach(&port, &aim);
            if free < LEAST_REACH {
                return instruments;
            }
            let touch = port.lerp(&aim, free);
            instruments.push(instrument(
                Tool::Hook,
                port,
                touch + (port - aim).normalize() * rng.range(1.0..8.0),
            ));
        }
        instruments
    }

    /// Takes on an `exposure`, unless it does not fit the bodies.
    pub(crate) fn pose(&mut self, mut exposure: Exposure) -> Result<(), DeformError> {
        let posed = self.organs.iter().map(|organ| {
            let skin = organ.skin().zip(exposure.nodes.get(organ.name()));
            skin.map(|(skin, nodes)| skin.deform(nodes)).transpose()
        });
        let posed: Vec<_> = posed.collect::<Result<_, _>>()?;
        exposure.drawings =
            exposure.instruments.iter().map(Instrument::drawing).collect::<Result<_, _>>()?;
        self.organs.iter_mut().zip(posed).for_each(|(organ, surface)| organ.posed = surface);
        self.exposure = Some(exposure);
        Ok(())
    }
}

/// The grips of a `retraction`, unless the `gallbladder` has no body.
fn grips(gallbladder: &Organ, retraction: Retraction, rng: &mut Rng) -> Option<Vec<Grip>> {
    let length = gallbladder.report.measurements_mm.get("length")?;
    let lift = (LIFT + 0.1 * rng.direction()) * length.min(LONGEST) * rng.range(LIFTS[0]..LIFTS[1]);
    let fundus = Grip::new(gallbladder, "fundus", ["lateral_port", "midclavicular_port"])?;
    let mut grips = vec![Grip { travel: lift, arch: 7.0, tilt: 1.1, ..fundus }];
    if retraction == Retraction::Triangle {
        let pouch = Grip::new(gallbladder, "infundibulum", ["midclavicular_port"; 2])?;
        grips.push(Grip { travel: SPREAD * rng.range(0.8..1.3) + 0.12 * lift, tilt: 0.4, ..pouch });
    }
    Some(grips)
}
