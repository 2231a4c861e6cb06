//! Tissue that breathes, pulses and is pressed, by stepping the bodies of a scene.

mod breathing;
mod press;
mod pulse;

use nalgebra::Point3;
use viscera_biomechanics::Body;
use viscera_biomechanics::internal::is_rigid;
use viscera_biomechanics::simulate::Simulation;
use viscera_core::Progress;
use viscera_mesh::{SurfaceIndex, TexturedMesh};
use viscera_render::{Camera, RenderError};

use super::exposure::BITE;
use super::instrument::{Instrument, Tool};
use super::pose::Pose;
use crate::{
    DeformError, MILLIMETRES_PER_METRE, Organ, RecordError, RecordOptions, Scene, SceneSimulation,
};
use breathing::Breathing;
use press::Press;
use pulse::Pulse;

/// What moves the bodies is renewed after at most this many seconds.
const STRIDE: f64 = 0.002;

/// A scene in motion, from the pose that it shows on.
pub(super) struct Motion<'a> {
    scene: &'a Scene,
    simulation: SceneSimulation,
    /// In s.
    time: f64,
    breathing: Breathing,
    /// The organs whose bodies are stepped, each with its pulse.
    soft: Vec<(&'a Organ, &'a Body, Pulse)>,
    /// The instruments of an exposure, each with the node that its tip follows.
    instruments: Vec<(Instrument, Node<'a>)>,
    press: Option<Press<'a>>,
    /// The surfaces at the start.
    tissue: SurfaceIndex,
}

/// A node of an organ's body.
#[derive(Debug, Clone, Copy)]
struct Node<'a> {
    organ: &'a Organ,
    number: usize,
    /// Where it is when the motion starts, in mm.
    start: Point3<f64>,
}

impl<'a> Motion<'a> {
    /// The motion that `options` ask for, of a `scene` that these `cameras` see.
    pub(super) fn new(
        scene: &'a Scene,
        cameras: &[Camera],
        options: &RecordOptions,
    ) -> Result<Self, RecordError> {
        let soft = scene.organs.iter().filter_map(|organ| {
            let body = organ.body().filter(|body| !is_rigid(body))?;
            Some((organ, body, Pulse::new(organ, body, options.pulse)))
        });
        let mut motion = Self {
            scene,
            soft: Some(Vec::from_iter(soft))
                .filter(|it| !it.is_empty())
                .ok_or(RecordError::NoBody)?,
            simulation: scene.simulation()?,
            time: 0.0,
            breathing: Breathing::new(scene, options.breathing),
            instruments: Vec::new(),
            press: None,
            tissue: scene.surfaces_as_shown(),
        };
        if let Some(exposure) = &scene.exposure {
            motion.simulation.start_from(&exposure.nodes)?;
            // The probe comes through the port of the hook.
            let stays = |it: &&Instrument| it.tool == Tool::Grasper || options.press == 0.0;
            exposure.instruments.iter().filter(stays).try_for_each(|it| motion.take_up(it))?;
        }
        if options.press > 0.0 {
            let duration = options.time_of(cameras.len());
            motion.press = Some(Press::new(&motion, cameras, options.press, duration)?);
        }
        Ok(motion)
    }

    /// Lets an `instrument` follow the tissue at its tip, which it holds if it is a grasper.
    fn take_up(&mut self, instrument: &Instrument) -> Result<(), RecordError> {
        let nodes = self.soft.iter().flat_map(|&(organ, ..)| self.nodes(organ));
        let nearest = Node::nearest(nodes, &instrument.tip).ok_or(RecordError::NoBody)?;
        let is_bitten = |it: &Node| {
            instrument.tool == Tool::Grasper && (it.start - nearest.start).norm() < BITE
        };
        for node in Vec::from_iter(self.nodes(nearest.organ).filter(is_bitten)) {
            let place = node.start / MILLIMETRES_PER_METRE;
            node.body_in(&mut self.simulation).hold(node.number, place)?;
        }
        self.instruments.push((instrument.clone(), nearest));
        Ok(())
    }

    /// The nodes of `organ`, as long as nothing has moved.
    fn nodes(&self, organ: &'a Organ) -> impl Iterator<Item = Node<'a>> {
        let positions = positions(&self.simulation, organ).iter().enumerate();
        positions.map(move |(number, at)| Node { organ, number, start: at * MILLIMETRES_PER_METRE })
    }

    /// Steps on to this `time` in seconds, and gives the pose then.
    pub(super) fn advance_to(
        &mut self,
        time: f64,
        progress: &Progress,
    ) -> Result<Pose<'a>, RecordError> {
        let (from, strides) = (self.time, ((time - self.time) / STRIDE).ceil());
        for stride in 1..=strides as usize {
            progress.check().map_err(RenderError::from)?;
            self.time = from + (time - from) * stride as f64 / strides;
            self.drive()?;
            self.simulation.advance((time - from) / strides)?;
        }
        let moved = self.scene.organs.iter().map(|organ| self.surface(organ));
        let drawings = self.instruments_now().into_iter().map(|it| it.drawing());
        Ok(Pose {
            scene: self.scene,
            moved: moved.collect::<Result<_, _>>()?,
            drawings: drawings.collect::<Result<_, _>>().map_err(DeformError::from)?,
        })
    }

    /// Moves the supports, and applies the forces of this moment.
    fn drive(&mut self) -> Result<(), RecordError> {
        let Self { simulation, breathing, time, .. } = self;
        let on_wall = |point: &Point3<f64>| {
            point + breathing.shift(&(point * MILLIMETRES_PER_METRE), *time) / MILLIMETRES_PER_METRE
        };
        simulation.move_wall(on_wall);
        for (organ, body, pulse) in &self.soft {
            let moving = simulation.organ_mut(organ.name()).ok_or(RecordError::NoBody)?;
            body.fixed().iter().try_for_each(|&it| moving.hold(it, on_wall(&body.nodes()[it])))?;
            pulse.apply(*time, moving.applied_forces_mut());
        }
        self.press.iter_mut().try_for_each(|press| press.drive(simulation, breathing, *time))
    }

    /// The surface of `organ`. One that has no body moves as the body wall does.
    fn surface(&self, organ: &Organ) -> Result<Option<TexturedMesh>, DeformError> {
        if let Some(skin) = organ.skin() {
            return skin.deform(positions(&self.simulation, organ)).map(Some);
        }
        let (surface, breathing) = (&organ.surface, &self.breathing);
        let mesh =
            surface.mesh().map_vertices(|point| point + breathing.shift(point, self.time))?;
        Ok(Some(TexturedMesh::new(mesh, surface.uvs().to_vec(), surface.normals().to_vec())?))
    }

    fn instruments_now(&self) -> Vec<Instrument> {
        let follow = |(instrument, node): &(Instrument, Node)| Instrument {
            tip: instrument.tip + (node.position(&self.simulation) - node.start),
            ..instrument.clone()
        };
        let probe = self
            .press
            .iter()
            .map(|press| press.probe(&self.simulation, &self.breathing, self.time));
        self.instruments.iter().map(follow).chain(probe).collect()
    }

    pub(super) fn instruments_at_start(&self) -> Vec<Instrument> {
        let probe = self.press.iter().map(|press| &press.at_start);
        self.instruments.iter().map(|it| &it.0).chain(probe).cloned().collect()
    }

    /// `camera` as a hand now holds it, which gives way to breathing tissue that is near the lens.
    pub(super) fn carry(&self, camera: &Camera) -> Camera {
        let nearest = self.tissue.closest_point(&camera.eye);
        let room = nearest.map_or(f64::INFINITY, |it| (it.position - camera.eye).norm());
        let shift = self.breathing.shift_of_lens(&camera.eye, room, self.time);
        camera.eye(camera.eye + shift).target(camera.target + shift)
    }
}

impl Node<'_> {
    fn nearest(nodes: impl Iterator<Item = Self>, point: &Point3<f64>) -> Option<Self> {
        nodes.min_by(|a, b| (a.start - point).norm().total_cmp(&(b.start - point).norm()))
    }

    /// Where it now is, in mm.
    fn position(&self, simulation: &SceneSimulation) -> Point3<f64> {
        positions(simulation, self.organ)[self.number] * MILLIMETRES_PER_METRE
    }

    fn body_in<'s>(&self, simulation: &'s mut SceneSimulation) -> &'s mut Simulation {
        simulation.organ_mut(self.organ.name()).expect("an organ that has a node has a body")
    }
}

/// Where the nodes of `organ` are, in metres.
fn positions<'s>(simulation: &'s SceneSimulation, organ: &Organ) -> &'s [Point3<f64>] {
    simulation.organ(organ.name()).map_or(&[], Simulation::positions)
}
