//! The links of a scene's attachments, as joints of rapier.
//!
//! A joint needs rigid bodies, and rapier gives one to each cluster of particles. Clusters that overlap
//! correct the same particle at once and overshoot. So each end of a link pulls on the one particle that
//! has the most weight in it, while its length is measured between its true ends.

use std::collections::BTreeMap;

use rapier3d::prelude::{
    GenericJoint, ImpulseJointHandle, JointAxesMask, JointAxis, MotorModel, PhysicsWorld,
    RigidBodyBuilder, RigidBodyHandle, SoftBodyHandle, SpringJoint,
};
use viscera::biomechanics::{Anchor, Link, LinkEnd};
use viscera::core::OutOfRange;
use viscera::core::internal::DisjointSets;
use viscera::nalgebra::{Point3, Vector3, Vector4};
use viscera::scene::Scene;

use crate::crack::Crack;
use crate::world::{GRAMS_PER_KG, MM_PER_METRE, NEWTON, to_rapier};
use crate::{Blade, Event, SoftOrgan};

#[derive(Debug)]
pub(crate) struct Links {
    /// Those of each attachment, until they tear.
    ties: Vec<Vec<Option<Tie>>>,
    wall: RigidBodyHandle,
}

#[derive(Debug)]
struct Tie {
    link: Link,
    ends: [End; 2],
    joint: ImpulseJointHandle,
}

#[derive(Debug, Clone, Copy)]
enum End {
    Tissue { organ: usize, anchor: Anchor },
    Wall(Point3<f64>),
}

/// The rigid body that stands for a particle of a soft body.
type Proxies = BTreeMap<(usize, usize), RigidBodyHandle>;

impl End {
    fn position(self, organs: &[SoftOrgan]) -> Point3<f64> {
        match self {
            Self::Tissue { organ, anchor } => organs[organ].cells.position(anchor),
            Self::Wall(point) => point,
        }
    }

    /// A point of the tissue that it holds on to.
    fn root(self, organs: &[SoftOrgan]) -> Point3<f64> {
        match self {
            Self::Tissue { organ, anchor } => organs[organ].cells.centre(anchor.tet),
            Self::Wall(point) => point,
        }
    }
}

impl Links {
    pub(crate) fn insert(world: &mut PhysicsWorld, scene: &Scene, organs: &[SoftOrgan]) -> Self {
        let place = |name: Option<&String>| {
            let found = organs.iter().position(|it| Some(it.name()) == name.map(String::as_str));
            found.expect("the organs of an attachment have bodies")
        };
        let mut ties = Vec::new();
        for attachment in scene.attachments() {
            let [first, last] = [attachment.organs.first(), attachment.organs.last()].map(place);
            let tie = |&link: &Link| {
                let far_end = match link.b {
                    LinkEnd::Body(anchor) => End::Tissue { organ: last, anchor },
                    LinkEnd::Wall { point } => End::Wall(point * MM_PER_METRE),
                };
                let ends = [End::Tissue { organ: first, anchor: link.a }, far_end];
                Some(Tie { link, ends, joint: ImpulseJointHandle::invalid() })
            };
            ties.push(attachment.links.iter().map(tie).collect());
        }
        let mut links = Self { ties, wall: world.insert_body(RigidBodyBuilder::fixed()) };
        links.join(world, organs);
        links
    }

    /// Gives each link a joint between the particles that it pulls on, unless it has that.
    pub(crate) fn join(&mut self, world: &mut PhysicsWorld, organs: &[SoftOrgan]) {
        let mut proxies = proxies(world, organs);
        for tie in self.ties.iter_mut().flatten().flatten() {
            let [a, b] = tie.ends.map(|end| {
                let End::Tissue { organ, anchor } = end else { return self.wall };
                let cells = &organs[organ].cells;
                let particle = cells.tets[anchor.tet][Vector4::from(anchor.weights).imax()];
                let piece = &cells.pieces[cells.piece_of(anchor.tet)];
                let add = || add_proxy(world, piece.body, particle - piece.first);
                *proxies.entry((organ, particle)).or_insert_with(add)
            });
            if world
                .impulse_joints
                .get(tie.joint)
                .is_none_or(|it| [it.body1(), it.body2()] != [a, b])
            {
                world.remove_impulse_joint(tie.joint);
                tie.joint = world.insert_impulse_joint(a, b, spring(&tie.link));
            }
        }
    }

    /// Moves the anchors of the joints to the ends of the links, before a step.
    pub(crate) fn aim(&self, world: &mut PhysicsWorld, organs: &[SoftOrgan]) {
        for tie in self.ties.iter().flatten().flatten() {
            let Some(joint) = world.impulse_joints.get_mut(tie.joint, false) else { continue };
            let [a, b] = tie.ends.map(|end| end.position(organs));
            let local = |body, end: Point3<f64>| {
                let pose = world.bodies.get(body).map(|it| *it.position()).unwrap_or_default();
                pose.inverse_transform_point(to_rapier(end.coords))
            };
            let anchors = [local(joint.body1(), a), local(joint.body2(), b)];
            joint.data.set_local_anchor1(anchors[0]).set_local_anchor2(anchors[1]);
            if tie.link.rest_length > 0.0 {
                let is_slack = (b - a).norm() < tie.link.rest_length * MM_PER_METRE;
                joint
                    .data
                    .set_motor_max_force(JointAxis::LinX, if is_slack { 0.0 } else { f32::MAX });
            }
        }
    }

    /// Tears the links that have pulled harder than they can in the last step.
    pub(crate) fn strain(&mut self, world: &mut PhysicsWorld) -> Vec<Event> {
        self.tear_where(world, |tie, world| {
            let parameters = &world.integration_parameters;
            let substep = f64::from(parameters.dt) / parameters.num_solver_iterations as f64;
            let Some(joint) = world.impulse_joints.get(tie.joint) else { return true };
            let impulse = Vector3::from_fn(|axis, _| f64::from(joint.data.motors[axis].impulse));
            impulse.norm() / substep > tie.link.breaking_force * NEWTON
        })
    }

    /// Tears the links that `blade` goes through. One without a length is cut between the tissues that it joins.
    pub(crate) fn cut(
        &mut self,
        world: &mut PhysicsWorld,
        organs: &[SoftOrgan],
        blade: &Blade,
    ) -> Vec<Event> {
        self.tear_where(world, |Tie { link, ends, .. }, _| {
            let point = if link.rest_length > 0.0 { End::position } else { End::root };
            blade.meets(ends.map(|end| point(end, organs)))
        })
    }

    /// Keeps the ends in this `organ` on their own side of `crack`.
    pub(crate) fn carry(&mut self, organ: usize, crack: &Crack<'_>) {
        for end in self.ties.iter_mut().flatten().flatten().flat_map(|tie| &mut tie.ends) {
            match end {
                End::Tissue { organ: own, anchor } if *own == organ => {
                    *anchor = crack.on_own_side(*anchor)
                }
                _ => {}
            }
        }
    }

    pub(crate) fn is_torn(&self, attachment: usize, link: usize) -> bool {
        self.ties.get(attachment).and_then(|ties| ties.get(link)).is_some_and(Option::is_none)
    }

    pub(crate) fn tear(
        &mut self,
        world: &mut PhysicsWorld,
        attachment: usize,
        link: usize,
    ) -> Result<Option<Event>, OutOfRange> {
        OutOfRange::check("attachment", attachment, ..self.ties.len())?;
        OutOfRange::check("link", link, ..self.ties[attachment].len())?;
        Ok(self.ties[attachment][link].take().map(|tie| {
            world.remove_impulse_joint(tie.joint);
            Event::Torn { attachment, link }
        }))
    }

    fn tear_where(
        &mut self,
        world: &mut PhysicsWorld,
        is_lost: impl Fn(&Tie, &PhysicsWorld) -> bool,
    ) -> Vec<Event> {
        let mut events = Vec::new();
        for (attachment, ties) in self.ties.iter_mut().enumerate() {
            for (link, tie) in ties.iter_mut().enumerate() {
                if let Some(tie) = tie.take_if(|tie| is_lost(tie, world)) {
                    world.remove_impulse_joint(tie.joint);
                    events.push(Event::Torn { attachment, link });
                }
            }
        }
        events
    }

    /// For each piece of each organ, whether no links lead from it to the wall or to a fixed node.
    pub(crate) fn loose_pieces(
        &self,
        world: &PhysicsWorld,
        organs: &[SoftOrgan],
    ) -> Vec<Vec<bool>> {
        let most = organs.iter().map(|organ| organ.pieces().len()).max().unwrap_or_default();
        let wall = organs.len() * most;
        let mut joined = DisjointSets::new(wall + 1);
        for (organ, pieces) in organs.iter().map(SoftOrgan::pieces).enumerate() {
            for (piece, own) in pieces.iter().enumerate() {
                if world.soft_bodies[own.body].particles().iter().any(|it| it.is_pinned()) {
                    joined.join(organ * most + piece, wall);
                }
            }
        }
        for tie in self.ties.iter().flatten().flatten() {
            let [a, b] = tie.ends.map(|end| match end {
                End::Tissue { organ, anchor } => {
                    organ * most + organs[organ].cells.piece_of(anchor.tet)
                }
                End::Wall(_) => wall,
            });
            joined.join(a, b);
        }
        let (groups, _) = joined.into_labels();
        let are_loose = |(organ, groups_of): (&SoftOrgan, &[usize])| {
            groups_of[..organ.pieces().len()].iter().map(|&group| group != groups[wall]).collect()
        };
        organs.iter().zip(groups.chunks(most)).map(are_loose).collect()
    }
}

/// Those that there are, by organ and particle.
fn proxies(world: &PhysicsWorld, organs: &[SoftOrgan]) -> Proxies {
    let mut proxies = Proxies::new();
    for (organ, pieces) in organs.iter().map(SoftOrgan::pieces).enumerate() {
        for piece in pieces {
            for (_, cluster) in world.soft_bodies[piece.body].live_clusters() {
                if let &[particle] = cluster.particles() {
                    proxies.insert((organ, piece.first + particle as usize), cluster.proxy());
                }
            }
        }
    }
    proxies
}

fn add_proxy(world: &mut PhysicsWorld, body: SoftBodyHandle, particle: usize) -> RigidBodyHandle {
    let cluster = world.add_soft_body_cluster(body, &[particle as u32]);
    cluster.and_then(|it| world.soft_bodies[body].cluster_proxy(it)).expect("it has that particle")
}

fn spring(link: &Link) -> GenericJoint {
    let stiffness = (link.stiffness * GRAMS_PER_KG) as f32;
    if link.rest_length > 0.0 {
        return SpringJoint::new((link.rest_length * MM_PER_METRE) as f32, stiffness, 0.0).data;
    }
    let mut joint = GenericJoint::new(JointAxesMask::empty());
    for axis in [JointAxis::LinX, JointAxis::LinY, JointAxis::LinZ] {
        joint
            .set_motor_position(axis, 0.0, stiffness, 0.0)
            .set_motor_model(axis, MotorModel::ForceBased);
    }
    joint
}
