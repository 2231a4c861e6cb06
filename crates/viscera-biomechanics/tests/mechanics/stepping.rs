//! A body with one tiny element, and bodies that stiffen as they are pulled.

use approx::assert_relative_eq;
use nalgebra::Vector3;
use viscera_biomechanics::simulate::{Simulation, SimulationOptions};
use viscera_biomechanics::{Body, BodyOptions, Material, Method, Supports, build_body};
use viscera_mesh::TetMesh;

use crate::{body_of, relative_distance, uneven_block};

/// A block with one tetrahedron split about a point that is very near one of its faces.
fn with_sliver(supports: Supports) -> Body {
    let block = uneven_block([4, 4, 6]);
    let (mut nodes, mut tets) = (block.nodes().to_vec(), block.tets().to_vec());
    let [a, b, c, d] = block.corners(400);
    nodes.push(a + (b - a) * 0.33 + (c - a) * 0.33 + (d - a) * 0.003);
    let whole = tets.swap_remove(400);
    for corner in 0..4 {
        let mut part = whole;
        part[corner] = nodes.len() - 1;
        tets.push(part);
    }
    let options = BodyOptions::default().supports(supports);
    build_body(&TetMesh::new(nodes, tets).unwrap(), &[Material::default()], &options).unwrap().0
}

fn displacements(simulation: &Simulation, body: &Body) -> Vec<Vector3<f64>> {
    simulation.positions().iter().zip(body.nodes()).map(|(now, rest)| now - rest).collect()
}

#[test]
fn one_sliver_does_not_set_the_step_and_the_body_swings_as_with_short_steps() {
    let body = with_sliver(Supports::Assumed);
    let options = SimulationOptions::default().gravity(Vector3::x());
    let mut long = Simulation::new(&body, &options).unwrap();
    let ratio = (long.time_step() / body.stable_time_step()).ceil();
    assert!(ratio > 4.0, "{ratio}");
    let mut short = Simulation::new(&body, &options.time_step(long.time_step() / ratio)).unwrap();
    (0..200).try_for_each(|_| long.step()).unwrap();
    (0..200 * ratio as usize).try_for_each(|_| short.step()).unwrap();
    let distance = relative_distance(&displacements(&long, &body), &displacements(&short, &body));
    assert!(distance < 0.01, "{distance}");
}

#[test]
fn a_body_with_a_sliver_keeps_its_weight_and_gains_the_momentum_of_a_push() {
    let (body, gravity, push) =
        (with_sliver(Supports::Free), Vector3::z() * -9.81, Vector3::x() * 0.01);
    let options = SimulationOptions::default().gravity(gravity).drag(0.0);
    let mut simulation = Simulation::new(&body, &options).unwrap();
    *simulation.applied_forces_mut().last_mut().unwrap() = push;
    simulation.advance(1.0).unwrap();
    let momentum: Vector3<f64> =
        simulation.velocities().iter().zip(body.masses()).map(|(speed, &mass)| speed * mass).sum();
    let force = push + gravity * body.masses().iter().sum::<f64>();
    assert_relative_eq!(momentum, force * simulation.time(), epsilon = 1e-6);
}

#[test]
fn a_node_can_be_pulled_out_by_five_edges_and_let_go() {
    let (body, _) = body_of(&uneven_block([4, 4, 4]), &[Material::default()], Method::Analytical);
    let (mut simulation, node) =
        (Simulation::new(&body, &SimulationOptions::default()).unwrap(), 112);
    for frame in 0..=60 {
        let pull = Vector3::z() * (0.05 * f64::from(frame) / 60.0);
        simulation.hold(node, body.nodes()[node] + pull).unwrap();
        simulation.advance(1.0 / 60.0).unwrap();
    }
    simulation.release(node).unwrap();
    simulation.advance(3.0).unwrap();
    assert!(simulation.velocities().iter().all(|velocity| velocity.norm() < 0.01));
}
