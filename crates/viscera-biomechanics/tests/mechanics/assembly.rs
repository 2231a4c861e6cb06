//! Bodies that hang by links, against the closed forms of rigid weights on springs.

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_biomechanics::internal::{Assembly, Joint};
use viscera_biomechanics::simulate::{Simulation, SimulationError, SimulationOptions};
use viscera_biomechanics::{
    Anchor, Body, BodyOptions, Link, LinkEnd, Material, Supports, build_body,
};
use viscera_core::internal::centroid;
use viscera_mesh::{TetMesh, TriMesh, shapes};

use crate::{side, triangles_on};

const GRAVITY: Vector3<f64> = Vector3::new(0.0, 0.0, -9.81);
/// Of a cube, in kg.
const MASS: f64 = 1060.0 * 8e-6;

/// A cube of 20 mm that nothing holds, `level` cubes below the origin.
fn cube(level: f64, young: f64) -> Body {
    let block = shapes::tet_block([20.0; 3], [2; 3]);
    let nodes = block.nodes().iter().map(|node| node - Vector3::z() * 20.0 * level).collect();
    let mesh = TetMesh::new(nodes, block.tets().to_vec()).unwrap();
    let options = BodyOptions::default().supports(Supports::Free);
    build_body(&mesh, &[Material::new(young, 0.45).unwrap()], &options).unwrap().0
}

fn anchor(body: &Body, node: usize) -> Anchor {
    let tet = body.tets().iter().position(|tet| tet.contains(&node)).unwrap();
    Anchor { tet, weights: body.tets()[tet].map(|corner| f64::from(corner == node)) }
}

/// Nine links of this `stiffness` together, from the top of the `lower` body to the bottom of the
/// one before it, or else to the wall.
fn hang(bodies: &[&Body], lower: usize, stiffness: f64) -> Vec<Joint> {
    let (body, upper) = (bodies[lower], lower.saturating_sub(1));
    let pairs = side(body.nodes(), 2, true).into_iter().zip(side(body.nodes(), 2, false));
    let joint = |(top, bottom): (usize, usize)| {
        let b = match lower {
            0 => LinkEnd::Wall { point: body.nodes()[top] },
            _ => LinkEnd::Body(anchor(bodies[upper], bottom)),
        };
        let (a, stiffness) = (anchor(body, top), stiffness / 9.0);
        let link = Link { a, b, stiffness, rest_length: 0.0, breaking_force: 1.0 };
        Joint { link, bodies: [lower, upper] }
    };
    pairs.map(joint).collect()
}

/// How far the centre of mass of a `body` has sunk.
fn sunk(motion: &Simulation, body: &Body) -> f64 {
    let nodes = motion.positions().iter().zip(body.nodes()).zip(body.masses());
    nodes.map(|((now, rest), mass)| mass * (rest.z - now.z)).sum::<f64>() / MASS
}

#[test]
fn a_chain_rests_under_its_own_gravity_and_sinks_under_more_as_weights_on_springs_do() {
    let bodies = [&cube(0.0, 1e6), &cube(1.0, 3e5)];
    let joints = [hang(&bodies, 0, 40.0), hang(&bodies, 1, 10.0)].concat();
    let mut chain = Assembly::new(&bodies, &joints, GRAVITY).unwrap();
    chain.advance(0.2).unwrap();
    assert!(sunk(chain.body(1), bodies[1]).abs() < 1e-9);

    chain.set_gravity(GRAVITY * 2.0).unwrap();
    chain.advance(3.0).unwrap();
    let upper = 2.0 * MASS * 9.81 / 40.0;
    assert_relative_eq!(sunk(chain.body(0), bodies[0]), upper, max_relative = 0.01);
    let lower = upper + MASS * 9.81 / 10.0;
    assert_relative_eq!(sunk(chain.body(1), bodies[1]), lower, max_relative = 0.01);
}

#[test]
fn two_bodies_swing_against_each_other_with_the_period_of_their_links() {
    let bodies = [&cube(0.0, 1e6), &cube(1.0, 3e5)];
    let mut pair = Assembly::new(&bodies, &hang(&bodies, 1, 10.0), Vector3::zeros()).unwrap();
    let pull = pair.body_mut(1).applied_forces_mut().iter_mut().zip(bodies[1].masses());
    pull.for_each(|(force, mass)| force.z = -mass);
    let mut widest = (0.0, 0.0);
    for _ in 0..100 {
        pair.advance(0.001).unwrap();
        let gap = sunk(pair.body(1), bodies[1]) - sunk(pair.body(0), bodies[0]);
        widest = if gap > widest.0 { (gap, pair.time()) } else { widest };
    }
    let half_period = std::f64::consts::PI * (MASS / 2.0 / 10.0).sqrt();
    assert_relative_eq!(widest.1, half_period, max_relative = 0.03);
}

#[test]
fn links_far_stiffer_than_their_bodies_come_to_rest() {
    let bodies = [&cube(0.0, 2e4), &cube(1.0, 5e3), &cube(2.0, 5e4)];
    let joints = [0, 1, 2].map(|lower| hang(&bodies, lower, 3e4)).concat();
    let mut chain = Assembly::new(&bodies, &joints, GRAVITY).unwrap();
    chain.set_gravity(GRAVITY + Vector3::new(0.3, 0.0, -3.0)).unwrap();
    chain.advance(4.0).unwrap();
    assert!(chain.body(2).velocities().iter().all(|velocity| velocity.norm() < 1e-3));
    assert!((0.0..0.005).contains(&sunk(chain.body(2), bodies[2])));
}

#[test]
fn links_tear_beyond_their_force_and_then_the_weight_is_free() {
    let bodies = [&cube(0.0, 3e5), &cube(1.0, 3e5)];
    let mut joints = [hang(&bodies, 0, 900.0), hang(&bodies, 1, 100.0)].concat();
    joints[9..].iter_mut().for_each(|joint| joint.link.breaking_force = 5.0);
    let mut chain = Assembly::new(&bodies, &joints, GRAVITY).unwrap();
    let top = side(bodies[0].nodes(), 2, true);
    // Each of the nine links to the wall bears 1 N.
    let mut pull = 0.0;
    while !(0..9).all(|link| chain.is_torn(link)) && pull < 2.0 {
        pull += 0.001;
        let forces = chain.body_mut(0).applied_forces_mut();
        top.iter().for_each(|&node| forces[node].z = -pull);
        chain.advance(0.001).unwrap();
    }
    assert_relative_eq!(pull, 1.0, max_relative = 0.02);
    chain.body_mut(0).applied_forces_mut().fill(Vector3::zeros());
    chain.advance(2.5).unwrap();
    assert_eq!(Vec::from_iter((0..18).filter(|&link| chain.is_torn(link))), Vec::from_iter(0..9));
    let terminal = -9.81 / SimulationOptions::default().drag;
    assert_relative_eq!(chain.body(1).velocities()[13].z, terminal, max_relative = 0.01);
}

#[test]
fn a_link_with_a_length_pulls_but_does_not_push() {
    let bodies = [&cube(0.0, 3e5)];
    let mut joints = hang(&bodies, 0, 40.0);
    for Joint { link, .. } in &mut joints {
        let LinkEnd::Wall { point } = &mut link.b else { unreachable!() };
        (point.z, link.rest_length) = (point.z + 0.05, 0.05);
    }
    let mut hung = Assembly::new(&bodies, &joints, Vector3::zeros()).unwrap();
    let mut lifted = hung.clone();
    hung.set_gravity(GRAVITY).unwrap();
    hung.advance(3.0).unwrap();
    assert_relative_eq!(sunk(hung.body(0), bodies[0]), MASS * 9.81 / 40.0, max_relative = 0.01);
    lifted.set_gravity(-GRAVITY).unwrap();
    lifted.advance(0.05).unwrap();
    let free_rise = 9.81 / 5.0 * (0.05 - (1.0 - (-5.0_f64 * 0.05).exp()) / 5.0);
    assert_relative_eq!(-sunk(lifted.body(0), bodies[0]), free_rise, max_relative = 0.01);
}

#[test]
fn the_supports_bear_the_change_of_pressure_times_the_area() {
    let block = shapes::tet_block([20.0; 3], [2; 3]);
    let options = BodyOptions::default().supports(Supports::Nodes(side(block.nodes(), 2, false)));
    let (mut body, _) = build_body(&block, &[Material::new(3e4, 0.45).unwrap()], &options).unwrap();
    let mut solid = Simulation::new(&body, &SimulationOptions::default()).unwrap();
    assert_eq!(solid.set_pressure(0.0), Err(SimulationError::NoCavity));

    body.set_cavity(triangles_on(&block, &side(block.nodes(), 2, true)), 1000.0).unwrap();
    assert_eq!(Body::from_json(&body.to_json()).unwrap(), body);
    let mut hollow = Simulation::new(&body, &SimulationOptions::default()).unwrap();
    hollow.advance(0.1).unwrap();
    assert_eq!(hollow.positions(), body.nodes());
    hollow.set_pressure(1100.0).unwrap();
    hollow.advance(3.0).unwrap();
    let borne: f64 = body.fixed().iter().map(|&node| hollow.forces()[node].z).sum();
    assert_relative_eq!(borne, -100.0 * 0.02 * 0.02, max_relative = 0.01);
}

#[test]
fn a_closed_cavity_keeps_most_of_its_volume_until_it_is_given_a_pressure() {
    let block = shapes::tet_block([30.0; 3], [6; 3]);
    let is_wall = |tet: &usize| centroid(&block.corners(*tet)).coords.amax() > 10.0;
    let tets = (0..block.tets().len()).filter(is_wall).map(|tet| block.tets()[tet]).collect();
    let shell = TetMesh::new(block.nodes().to_vec(), tets).unwrap();
    let options = BodyOptions::default().supports(Supports::Free);
    let (mut body, _) = build_body(&shell, &[Material::new(3e4, 0.45).unwrap()], &options).unwrap();
    let is_inner = |&node: &usize| body.nodes()[node].coords.amax() < 0.011;
    let mut lining = body.mesh().boundary().triangles().to_vec();
    lining.retain(|triangle| triangle.iter().all(is_inner));
    body.set_cavity(lining.clone(), 1000.0).unwrap();

    let gain_when_pulled = |is_open: bool| {
        let mut motion = Simulation::new(&body, &SimulationOptions::default().drag(60.0)).unwrap();
        if is_open {
            motion.set_pressure(1000.0).unwrap();
        }
        for (force, node) in motion.applied_forces_mut().iter_mut().zip(body.nodes()) {
            if node.z.abs() > 0.014 && node.coords.xy().amax() < 0.006 {
                force.z = 0.03 * node.z.signum();
            }
        }
        motion.advance(0.4).unwrap();
        -TriMesh::new(motion.positions().to_vec(), lining.clone()).unwrap().volume() / 8e-6 - 1.0
    };
    let [sealed, open] = [false, true].map(gain_when_pulled);
    assert!(open > 0.02 && sealed > 0.0 && sealed < open / 4.0, "{sealed} {open}");
}

#[test]
fn a_body_follows_the_wall_and_can_start_from_a_pose() {
    let bodies = [&cube(0.0, 3e5), &cube(1.0, 3e5)];
    let joints = [hang(&bodies, 0, 40.0), hang(&bodies, 1, 10.0)].concat();
    let mut chain = Assembly::new(&bodies, &joints, GRAVITY).unwrap();
    let lowered = |point: &Point3<f64>| point - Vector3::z() * 0.01;
    chain.move_wall(lowered);
    let mut posed = chain.clone();
    chain.advance(3.0).unwrap();
    assert_relative_eq!(sunk(chain.body(1), bodies[1]), 0.01, max_relative = 0.01);

    let pose = bodies.map(|body| Vec::from_iter(body.nodes().iter().map(lowered)));
    posed.start_from(&[&pose[0], &pose[1]]).unwrap();
    posed.advance(0.02).unwrap();
    assert!((0..2).all(|it| (sunk(posed.body(it), bodies[it]) - 0.01).abs() < 1e-6));
}

#[test]
fn a_blow_up_is_an_error_and_leaves_the_last_sound_positions() {
    let bodies = [&cube(0.0, 5e3)];
    let mut hung = Assembly::new(&bodies, &hang(&bodies, 0, 40.0), GRAVITY).unwrap();
    assert!(hung.body_mut(0).hold(0, [f64::NAN; 3].into()).is_err());
    hung.body_mut(0).applied_forces_mut()[0].x = 1e9;
    for _ in 0..2 {
        assert!(matches!(hung.advance(0.5), Err(SimulationError::Unstable { .. })));
        assert_eq!(hung.body(0).positions(), bodies[0].nodes());
    }
}

#[test]
fn a_bone_stands_still_and_bears_what_hangs_from_it() {
    let bodies = [&cube(0.0, 1e10), &cube(1.0, 3e5)];
    let mut hung = Assembly::new(&bodies, &hang(&bodies, 1, 10.0), GRAVITY).unwrap();
    hung.set_gravity(GRAVITY * 2.0).unwrap();
    hung.advance(3.0).unwrap();
    assert_eq!(hung.body(0).positions(), bodies[0].nodes());
    assert_relative_eq!(sunk(hung.body(1), bodies[1]), MASS * 9.81 / 10.0, max_relative = 0.01);
}
