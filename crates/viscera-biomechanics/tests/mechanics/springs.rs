use std::f64::consts::TAU;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_biomechanics::simulate::{Simulation, SimulationError, SimulationOptions};
use viscera_biomechanics::springs::{Network, TermError};
use viscera_biomechanics::{Body, Loading, Material, Method, SolveError};
use viscera_core::Seed;

use crate::{body_of, relative_distance, uneven_block};

/// One spring of 100 N/m, 1 m along x.
fn spring() -> Network {
    let mut network = Network::new(vec![Point3::origin(), Point3::new(1.0, 0.0, 0.0)]);
    network.add_spring([0, 1], 100.0).unwrap();
    network
}

fn corner() -> Network {
    Network::new(
        [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]
            .map(Point3::from)
            .to_vec(),
    )
}

fn block() -> Body {
    body_of(&uneven_block([3, 3, 4]), &[Material::default()], Method::Analytical).0
}

#[test]
fn a_pendulum_swings_under_its_load_and_stretches_by_hooke() {
    let moved = spring().solve(&Loading::new().fix([0]).push([(1, Vector3::z() * -20.0)])).unwrap();
    assert_relative_eq!(moved[1], Vector3::new(-1.0, 0.0, -1.2), epsilon = 1e-7);
}

#[test]
fn area_and_volume_terms_have_the_documented_energies() {
    let (mut area, mut volume) = (corner(), corner());
    area.add_area([0, 1, 3], 4.0).unwrap();
    volume.add_volume([0, 1, 2, 3], 4.0).unwrap();
    let loading = Loading::new().fix(0..3).push([(3, Vector3::z())]);
    for network in [area, volume] {
        assert_relative_eq!(network.solve(&loading).unwrap()[3].z, 0.25, epsilon = 1e-8);
    }
}

#[test]
fn faulty_terms_and_missing_supports_are_named() {
    let stray = corner().add_spring([1, 4], 1.0);
    assert!(matches!(stray, Err(TermError::NoSuchNode { node: 4, count: 4, .. })));
    assert_eq!(corner().add_spring([1, 2], -1.0), Err(TermError::Stiffness(-1.0)));
    assert_eq!(
        corner().add_volume([0, 2, 1, 3], 1.0),
        Err(TermError::Degenerate(vec![0, 2, 1, 3]))
    );
    let loose = spring().solve(&Loading::new().push([(1, Vector3::x())]));
    assert!(matches!(loose, Err(SolveError::Unsupported { node: 0, .. })));
}

#[test]
fn a_mass_on_a_spring_rings_down_as_a_damped_oscillator() {
    let mut options = SimulationOptions::default();
    (options.damping, options.drag, options.time_step) = (Some(0.02), 0.0, Some(1e-5));
    let mut simulation = Simulation::of_network(spring(), &[1.0; 2], &options).unwrap();
    simulation.hold(0, Point3::origin()).unwrap();
    simulation.applied_forces_mut()[1].x = 10.0;
    let (natural, decay) = (10.0_f64, 1.0_f64);
    let period = TAU / (natural * natural - decay * decay).sqrt();
    simulation.advance(period).unwrap();
    assert_relative_eq!(
        simulation.positions()[1].x - 1.0,
        0.1 * (1.0 - (-decay * period).exp()),
        max_relative = 1e-3
    );
}

#[test]
fn a_loaded_body_settles_at_its_static_equilibrium_and_its_supports_bear_the_load() {
    let (body, force) = (block(), Vector3::new(0.05, 0.0, -0.05));
    let tip = body.nodes().len() - 1;
    let mut options = SimulationOptions::default();
    options.drag = 50.0;
    let mut simulation = Simulation::new(&body, &options).unwrap();
    simulation.applied_forces_mut()[tip] = force;
    simulation.advance(1.0).unwrap();

    let moved: Vec<_> =
        simulation.positions().iter().zip(body.nodes()).map(|(now, rest)| now - rest).collect();
    let settled = body
        .network()
        .solve(&Loading::new().fix(body.fixed().to_vec()).push([(tip, force)]))
        .unwrap();
    assert!(relative_distance(&moved, &settled) < 1e-6);
    let borne: Vector3<f64> = body.fixed().iter().map(|&node| simulation.forces()[node]).sum();
    assert_relative_eq!(borne, force, epsilon = 1e-7);
}

#[test]
fn a_shaken_body_holds_at_its_stable_time_step_even_undamped() {
    let body = block();
    let mut options = SimulationOptions::default();
    (options.damping, options.drag, options.time_step) =
        (Some(0.0), 0.0, Some(body.stable_time_step()));
    let mut simulation = Simulation::new(&body, &options).unwrap();
    let mut rng = Seed::new(1).rng();
    simulation.applied_forces_mut().fill_with(|| rng.direction() * 0.01);
    (0..5000).try_for_each(|_| simulation.step()).unwrap();
    assert!(
        simulation
            .positions()
            .iter()
            .zip(body.nodes())
            .all(|(now, rest)| (now - rest).norm() < 0.01)
    );
}

#[test]
fn without_damping_the_default_step_is_nine_tenths_of_the_critical_one() {
    let options = SimulationOptions::default().damping(0.0);
    let simulation = Simulation::of_network(spring(), &[2.0, 2.0], &options).unwrap();
    let frequency = (100.0_f64 * (1.0 / 2.0 + 1.0 / 2.0)).sqrt();
    assert_relative_eq!(simulation.time_step(), 0.9 * 2.0 / frequency, max_relative = 1e-9);
}

#[test]
fn a_body_s_stable_time_step_is_three_fifths_of_the_critical_one() {
    let body = block();
    let options = SimulationOptions::default().damping(0.0).time_step(body.stable_time_step());
    assert!(Simulation::new(&body, &options).is_ok());
    // The highest frequency, from the forces that small displacements call up.
    let (masses, mut rng) = (body.masses(), Seed::new(2).rng());
    let mut mode: Vec<_> = masses.iter().map(|_| rng.direction()).collect();
    let mut squared_frequency = 0.0;
    for _ in 0..300 {
        let mut held = Simulation::new(&body, &options.clone().time_step(1e-6)).unwrap();
        let places = body.nodes().iter().zip(&mode).map(|(node, by)| node + by * 1e-7);
        places.enumerate().try_for_each(|(node, place)| held.hold(node, place)).unwrap();
        held.step().unwrap();
        mode =
            held.forces().iter().zip(masses).map(|(force, mass)| force / (1e-7 * mass)).collect();
        squared_frequency = mode.iter().map(Vector3::norm).fold(0.0, f64::max);
        mode.iter_mut().for_each(|by| *by /= squared_frequency);
    }
    let critical = 2.0 / squared_frequency.sqrt();
    assert_relative_eq!(body.stable_time_step(), 0.6 * critical, max_relative = 0.02);
}

#[test]
fn heavy_damping_shortens_the_step_enough_to_stay_stable() {
    let body = block();
    let mut options = SimulationOptions::default();
    (options.damping, options.gravity) =
        (Some(20.0 * body.stable_time_step()), Vector3::z() * -9.81);
    let mut simulation = Simulation::new(&body, &options).unwrap();
    (0..2000).try_for_each(|_| simulation.step()).unwrap();
    assert!(simulation.velocities().iter().all(|velocity| velocity.norm() < 1.0));
}

#[test]
fn an_inverted_tetrahedron_rights_itself() {
    let mut network = corner();
    network.add_volume([0, 1, 2, 3], 10.0).unwrap();
    let mut simulation =
        Simulation::of_network(network.clone(), &[1.0; 4], &SimulationOptions::default()).unwrap();
    (0..3).try_for_each(|node| simulation.hold(node, network.nodes()[node])).unwrap();
    simulation.hold(3, Point3::new(0.0, 0.0, -0.5)).unwrap();
    simulation.release(3).unwrap();
    simulation.advance(20.0).unwrap();
    assert_relative_eq!(simulation.positions()[3].z, 1.0, epsilon = 1e-6);
}

#[test]
fn a_step_that_is_too_long_is_refused_and_a_blow_up_is_reported() {
    let body = block();
    let mut options = SimulationOptions::default();
    let mut simulation = Simulation::new(&body, &options).unwrap();
    simulation.applied_forces_mut().last_mut().unwrap().x = 1e6;
    assert!(matches!(simulation.advance(1.0), Err(SimulationError::Unstable { .. })));
    options.time_step = Some(2.0 * body.stable_time_step());
    assert!(matches!(Simulation::new(&body, &options), Err(SimulationError::OutOfRange(_))));
}
