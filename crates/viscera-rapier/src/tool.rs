//! A tool with a round tip, which presses and grasps.

use std::collections::BTreeSet;

use rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle};
use viscera::core::OutOfRange;
use viscera::core::internal::setters;
use viscera::nalgebra::{Point3, Vector3};

use crate::error::{FARTHEST, check_coordinates};
use crate::world::{NEWTON, all_but_scenery, from_rapier, to_rapier};
use crate::{SoftOrgan, boundary};

/// In grams. A tool is so heavy that tissue hardly slows it in a step, and by how much tells the force.
const MASS: f64 = 1e5;
/// The middle of the tip stays this many radii short of tissue. Once it is within, rapier lets it pass.
const CLEARANCE: f64 = 0.4;
/// A tool presses no farther once the facet under it is this many times as long as at rest. A steeper
/// dent would close over the tip.
const TAUT: f64 = 1.15;
/// The jaws reach this many radii from the middle of the tip.
const REACH: f64 = 2.0;
/// Tissue slips from the jaws once an edge of its piece is this many times as long as at rest, since a
/// soft stalk would be drawn out without end by a force that a liver hardly feels.
const MOST_STRETCH: f64 = 3.0;

/// What a tool is like.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ToolOptions {
    /// That of its tip, in mm. The default is 2.5.
    pub radius: f64,
    /// The most in mm/s. The default is 100.
    pub speed: f64,
    /// The force in N at which it presses no farther, and at which its grasp slips. The default is 5.
    pub strength: f64,
}

setters!(ToolOptions { radius: f64, speed: f64, strength: f64 });

impl Default for ToolOptions {
    fn default() -> Self {
        Self { radius: 2.5, speed: 100.0, strength: 5.0 }
    }
}

/// Names a [`Tool`] in the simulator that it was added to: `simulator[handle]`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct ToolHandle(pub(crate) usize);

/// A tool does as it is told in the steps that follow.
#[derive(Debug)]
pub struct Tool {
    options: ToolOptions,
    body: RigidBodyHandle,
    position: Point3<f64>,
    target: Point3<f64>,
    /// That which it was given for this step.
    velocity: Vector3<f64>,
    force: Vector3<f64>,
    /// The force that has stopped it.
    stalled_at: Option<f64>,
    jaws: Jaws,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Jaws {
    Open,
    Closing,
    Holding,
    Opening,
}

impl Tool {
    /// Sends the middle of its tip straight to `target`, at its speed.
    ///
    /// # Errors
    /// If `target` is not finite.
    pub fn move_to(&mut self, target: Point3<f64>) -> Result<(), OutOfRange> {
        check_coordinates("the tool's target", &target.coords)?;
        self.target = target;
        Ok(())
    }

    /// Takes hold of the nearest tissue, if any is within a radius of the tip.
    pub fn grasp(&mut self) {
        if self.jaws != Jaws::Holding {
            self.jaws = Jaws::Closing;
        }
    }

    /// Lets go.
    pub fn release(&mut self) {
        self.jaws = Jaws::Opening;
    }

    /// Whether it has hold of tissue.
    pub fn is_holding(&self) -> bool {
        self.jaws == Jaws::Holding
    }

    /// Where the middle of its tip is.
    pub fn position(&self) -> Point3<f64> {
        self.position
    }

    /// The force in N that was on it in the last step.
    pub fn force(&self) -> Vector3<f64> {
        self.force
    }

    /// Its rigid body in the world, to which a shaft's collider may be added.
    pub fn body(&self) -> RigidBodyHandle {
        self.body
    }

    pub(crate) fn insert(
        world: &mut PhysicsWorld,
        position: Point3<f64>,
        options: ToolOptions,
    ) -> Result<Self, OutOfRange> {
        check_coordinates("the tool", &position.coords)?;
        OutOfRange::check("the tool's radius", options.radius, 1.0 / FARTHEST..FARTHEST)?;
        OutOfRange::check_positive("the tool's speed", options.speed)?;
        OutOfRange::check_positive("the tool's strength", options.strength)?;
        let body = RigidBodyBuilder::dynamic()
            .translation(to_rapier(position.coords))
            .additional_mass(MASS as f32)
            .gravity_scale(0.0)
            .lock_rotations()
            .can_sleep(false)
            .soft_ccd_prediction(options.radius as f32);
        let tip = ColliderBuilder::ball(options.radius as f32)
            .density(0.0)
            .collision_groups(all_but_scenery());
        let (body, _) = world.insert(body, tip);
        let [velocity, force] = [Vector3::zeros(); 2];
        Ok(Self {
            options,
            body,
            position,
            target: position,
            velocity,
            force,
            stalled_at: None,
            jaws: Jaws::Open,
        })
    }

    /// Works the jaws and sets out, before a step.
    pub(crate) fn act(&mut self, world: &mut PhysicsWorld, organs: &[SoftOrgan]) {
        if matches!(self.jaws, Jaws::Opening | Jaws::Closing) {
            self.let_go(world, organs);
            let has_hold = self.jaws == Jaws::Closing && self.take_hold(world, organs);
            self.jaws = if has_hold { Jaws::Holding } else { Jaws::Open };
        }
        let step = f64::from(world.integration_parameters.dt);
        let velocity = to_rapier(self.stride(world, organs, step) / step);
        self.velocity = from_rapier(velocity);
        if let Some(body) = world.bodies.get_mut(self.body) {
            body.set_linvel(velocity, true);
        }
    }

    /// Whether it must press no farther. It stays so until the force has much eased.
    fn is_stalled(&mut self, world: &PhysicsWorld, organs: &[SoftOrgan]) -> bool {
        let force = self.force.norm();
        let touched =
            || boundary::nearest(world, organs, self.position, REACH * self.options.radius);
        let is_taut = || !self.is_holding() && touched().is_some_and(|it| it.stretch(world) > TAUT);
        let is_resisted = self.force.dot(&(self.target - self.position)) < 0.0;
        let anew = || (force > self.options.strength || is_taut()).then_some(force);
        let stalled_at = self.stalled_at.filter(|&then| force > then / 2.0);
        self.stalled_at = is_resisted.then(|| stalled_at.or_else(anew)).flatten();
        self.stalled_at.is_some()
    }

    /// How far it goes in a `step`.
    fn stride(&mut self, world: &PhysicsWorld, organs: &[SoftOrgan], step: f64) -> Vector3<f64> {
        let ToolOptions { radius, speed, .. } = self.options;
        let way = (self.target - self.position).cap_magnitude(speed * step);
        if self.is_stalled(world, organs) {
            Vector3::zeros()
        } else if self.is_holding() || way == Vector3::zeros() {
            way
        } else {
            let tissue = boundary::distance_ahead(world, organs, self.position, way);
            way.cap_magnitude((tissue - CLEARANCE * radius).max(0.0))
        }
    }

    /// Reads its force after a step, and tells whether its grasp has slipped.
    pub(crate) fn feel(&mut self, world: &mut PhysicsWorld, organs: &[SoftOrgan]) -> bool {
        let Some(body) = world.bodies.get(self.body) else { return false };
        let step = f64::from(world.integration_parameters.dt);
        self.position = from_rapier(body.translation()).into();
        self.force = (from_rapier(body.linvel()) - self.velocity) * (MASS / step / NEWTON);

        let is_drawn_out = |organ: &SoftOrgan| {
            organ.pieces().iter().enumerate().any(|(number, piece)| {
                let mut attachments = world.soft_bodies[piece.body].particle_attachments().iter();
                attachments.any(|it| it.body == self.body)
                    && organ.cells.greatest_stretch(number) > MOST_STRETCH
            })
        };
        let slips = self.is_holding()
            && (self.force.norm() > self.options.strength || organs.iter().any(is_drawn_out));
        if slips {
            self.let_go(world, organs);
            self.jaws = Jaws::Open;
        }
        slips
    }

    /// Attaches the nearest facet within reach, and all particles of its piece that are within reach too.
    fn take_hold(&self, world: &mut PhysicsWorld, organs: &[SoftOrgan]) -> bool {
        let (tip, reach) = (to_rapier(self.position.coords), REACH * self.options.radius);
        let Some(facet) = boundary::nearest(world, organs, self.position, reach) else {
            return false;
        };
        let body = &mut world.soft_bodies[facet.body];
        let is_near =
            |&particle: &usize| body.particle_position(particle).distance(tip) <= reach as f32;
        let mut held: BTreeSet<_> =
            (0..body.num_particles()).filter(is_near).chain(facet.particles).collect();
        held.retain(|&particle| !body.particles()[particle].is_pinned());
        held.iter().for_each(|&particle| body.attach_particle(particle, self.body, &world.bodies));
        !held.is_empty()
    }

    fn let_go(&self, world: &mut PhysicsWorld, organs: &[SoftOrgan]) {
        for piece in organs.iter().flat_map(SoftOrgan::pieces) {
            let body = &mut world.soft_bodies[piece.body];
            let (own, others): (Vec<_>, Vec<_>) = body
                .particle_attachments()
                .iter()
                .map(|it| (it.particle as usize, it.body))
                .partition(|it| it.1 == self.body);
            // Rapier detaches a particle from all that holds it.
            for (particle, _) in own {
                body.detach_particle(particle);
                for &(_, other) in others.iter().filter(|it| it.0 == particle) {
                    body.attach_particle(particle, other, &world.bodies);
                }
            }
        }
    }
}
