//! A scene in a rapier world.

use std::fmt;
use std::ops::{Index, IndexMut};

use rapier3d::prelude::PhysicsWorld;
use viscera::core::OutOfRange;
use viscera::nalgebra::{Point3, Vector3};
use viscera::scene::Scene;

use crate::links::Links;
use crate::world::insert_scenery;
use crate::{Blade, Event, SimulatorError, SoftOrgan, Tool, ToolHandle, ToolOptions, boundary};

/// A duration that falls short of a step by this share still fills it, as steps have single precision.
const ROUNDING: f64 = 1e-4;
/// In seconds. A longer call would not return in reasonable time.
const LONGEST_ADVANCE: f64 = 3600.0;

/// A whole scene in rapier, with its attachments and the tools that work on it. It owns its data.
///
/// It starts at rest under [`Scene::GRAVITY`]. A piece that is cut off or torn loose falls.
pub struct Simulator {
    world: PhysicsWorld,
    organs: Vec<SoftOrgan>,
    links: Links,
    tools: Vec<Tool>,
    time: f64,
    /// What did not fill a step.
    leftover: f64,
    /// What has ended the simulation.
    failure: Option<SimulatorError>,
}

impl Simulator {
    /// Puts `scene` into a new [`world`](crate::world).
    ///
    /// # Errors
    /// If no organ has a body.
    pub fn new(scene: &Scene) -> Result<Self, SimulatorError> {
        Self::in_world(scene, crate::world(scene))
    }

    /// Puts `scene` into a world of your own, which has the units and the frame of [`world`](crate::world)
    /// and keeps its settings and all that is in it.
    ///
    /// # Errors
    /// If no organ has a body.
    pub fn in_world(scene: &Scene, mut world: PhysicsWorld) -> Result<Self, SimulatorError> {
        let mut organs = Vec::new();
        for organ in scene.organs() {
            match organ.body() {
                Some(body) => organs.push(SoftOrgan::insert(&mut world, organ, body)),
                None => insert_scenery(&mut world, organ.surface().mesh()),
            }
        }
        if organs.is_empty() {
            return Err(SimulatorError::NoBody);
        }
        let links = Links::insert(&mut world, scene, &organs);
        let mut simulator = Self {
            world,
            organs,
            links,
            tools: Vec::new(),
            time: 0.0,
            leftover: 0.0,
            failure: None,
        };
        simulator.weigh();
        Ok(simulator)
    }

    /// Simulates `duration` seconds. What does not fill a step is carried over to the next call.
    ///
    /// # Errors
    /// If `duration` is negative or above an hour, or an organ has blown up or was altered in the world.
    pub fn advance(&mut self, duration: f64) -> Result<Vec<Event>, SimulatorError> {
        self.advance_with(duration, PhysicsWorld::step)
    }

    /// The same, with your own call for each `step` of the world, to pass hooks or collect its events.
    ///
    /// # Errors
    /// As [`advance`](Self::advance).
    pub fn advance_with(
        &mut self,
        duration: f64,
        mut step: impl FnMut(&mut PhysicsWorld),
    ) -> Result<Vec<Event>, SimulatorError> {
        OutOfRange::check("the duration", duration, 0.0..=LONGEST_ADVANCE)?;
        let length = f64::from(self.world.integration_parameters.dt);
        OutOfRange::check_positive("the world's time step", length)?;
        self.follow()?;
        let count = ((self.leftover + duration) / length + ROUNDING).floor();
        self.leftover += duration - count * length;
        let mut events = Vec::new();
        let outcome = (0..count as u64).try_for_each(|_| self.step(&mut step, &mut events));
        self.organs.iter_mut().for_each(SoftOrgan::turn_frames);
        outcome.map(|()| events)
    }

    fn step(
        &mut self,
        step: &mut dyn FnMut(&mut PhysicsWorld),
        events: &mut Vec<Event>,
    ) -> Result<(), SimulatorError> {
        self.links.aim(&mut self.world, &self.organs);
        self.tools.iter_mut().for_each(|tool| tool.act(&mut self.world, &self.organs));
        step(&mut self.world);
        self.follow()?;
        self.time += f64::from(self.world.integration_parameters.dt);
        for (place, tool) in self.tools.iter_mut().enumerate() {
            if tool.feel(&mut self.world, &self.organs) {
                events.push(Event::Slipped(ToolHandle(place)));
            }
        }
        let torn = self.links.strain(&mut self.world);
        if !torn.is_empty() {
            events.extend(torn.into_iter().chain(self.weigh()));
        }
        Ok(())
    }

    /// Cuts all that `blade` meets: organs, their vessels, and links. A blade that misses changes nothing.
    ///
    /// Rapier parts whole tetrahedra, so a cut reaches up to one of them beyond the blade.
    ///
    /// # Errors
    /// If an organ has blown up or was altered in the world.
    pub fn cut(&mut self, blade: &Blade) -> Result<Vec<Event>, SimulatorError> {
        self.follow()?;
        let known: Vec<_> = self.organs.iter().map(|organ| organ.opened_vessels().len()).collect();
        let mut events = self.links.cut(&mut self.world, &self.organs, blade);
        for (place, organ) in self.organs.iter_mut().enumerate() {
            if organ.cut(&mut self.world, place, blade, |crack| self.links.carry(place, crack)) {
                events.push(Event::Cut { organ: place });
            }
        }
        if !events.is_empty() {
            self.links.join(&mut self.world, &self.organs);
            events.extend(self.weigh());
        }
        for (organ, known) in self.organs.iter().zip(known) {
            events.extend(organ.opened_vessels()[known..].iter().copied().map(Event::Opened));
        }
        Ok(events)
    }

    /// Parts a `link` of one of [`Scene::attachments`], as dissection does.
    ///
    /// # Errors
    /// If there is no such link, or an organ has blown up or was altered in the world.
    pub fn tear(&mut self, attachment: usize, link: usize) -> Result<Vec<Event>, SimulatorError> {
        self.follow()?;
        let torn = self.links.tear(&mut self.world, attachment, link)?;
        Ok(torn.into_iter().chain(self.weigh()).collect())
    }

    /// Whether a `link` of one of [`Scene::attachments`] has torn.
    pub fn is_torn(&self, attachment: usize, link: usize) -> bool {
        self.links.is_torn(attachment, link)
    }

    /// Adds a tool with the middle of its tip at `position`.
    ///
    /// # Errors
    /// If `position` is not finite, or an option is not above 0.
    pub fn add_tool(
        &mut self,
        position: Point3<f64>,
        options: &ToolOptions,
    ) -> Result<ToolHandle, SimulatorError> {
        self.tools.push(Tool::insert(&mut self.world, position, *options)?);
        Ok(ToolHandle(self.tools.len() - 1))
    }

    /// The first point of tissue that a tool would touch on the ray from `origin` along `direction`.
    pub fn cast_ray(&self, origin: &Point3<f64>, direction: &Vector3<f64>) -> Option<Point3<f64>> {
        let direction = direction.try_normalize(0.0)?;
        Some(
            origin
                + direction
                    * boundary::distance_along(&self.world, &self.organs, *origin, direction)?,
        )
    }

    /// The organs that have a body, in the scene's order. The others do not move.
    pub fn organs(&self) -> &[SoftOrgan] {
        &self.organs
    }

    /// The organ of this `name`, if it has a body.
    pub fn organ(&self, name: &str) -> Option<&SoftOrgan> {
        self.organs.iter().find(|organ| organ.name() == name)
    }

    /// The time simulated so far, in s.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The rapier world.
    pub fn world(&self) -> &PhysicsWorld {
        &self.world
    }

    /// The same, to add bodies or to change its gravity. Leave its steps and its cuts to the simulator.
    pub fn world_mut(&mut self) -> &mut PhysicsWorld {
        &mut self.world
    }

    /// Takes all positions from the world, or none.
    fn follow(&mut self) -> Result<(), SimulatorError> {
        let failure = || self.organs.iter().find_map(|organ| organ.check(&self.world).err());
        self.failure = self.failure.take().or_else(failure);
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        self.organs.iter_mut().for_each(|organ| organ.follow(&mut self.world));
        Ok(())
    }

    /// Gives their weight to the pieces that have come loose, and stops their blood.
    fn weigh(&mut self) -> Vec<Event> {
        let (loose, mut events) = (self.links.loose_pieces(&self.world, &self.organs), Vec::new());
        for (place, (organ, loose)) in self.organs.iter_mut().zip(loose).enumerate() {
            for (piece, is_loose) in loose.into_iter().enumerate() {
                if is_loose && organ.loosen(&mut self.world, piece) {
                    events.push(Event::Loose { organ: place, piece });
                }
            }
            organ.circulation.supply(&organ.cells);
        }
        events
    }
}

impl Index<ToolHandle> for Simulator {
    type Output = Tool;

    fn index(&self, tool: ToolHandle) -> &Tool {
        &self.tools[tool.0]
    }
}

impl IndexMut<ToolHandle> for Simulator {
    fn index_mut(&mut self, tool: ToolHandle) -> &mut Tool {
        &mut self.tools[tool.0]
    }
}

impl fmt::Debug for Simulator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let organs: Vec<_> = self.organs.iter().map(SoftOrgan::name).collect();
        let mut fields = formatter.debug_struct("Simulator");
        fields.field("organs", &organs).field("tools", &self.tools).field("time", &self.time);
        fields.finish_non_exhaustive()
    }
}
