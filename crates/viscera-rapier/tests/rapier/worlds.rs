//! What goes into the world, what comes out of it, and what happens when it fails.

use approx::assert_relative_eq;
use viscera::nalgebra::Point3;
use viscera::scene::Space;
use viscera_rapier::rapier3d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder, Vector};
use viscera_rapier::{Blade, Simulator, SimulatorError, ToolOptions};

use crate::{BALL, POLYP, RADIUS, UP, drawn, greatest_move, particles, scene_of};

#[test]
fn each_cell_has_its_effective_modulus() {
    let (simulator, body) = (Simulator::new(&POLYP).unwrap(), POLYP.organs()[0].body().unwrap());
    let soft_body = &simulator.world().soft_bodies[simulator.organs()[0].pieces()[0].body];
    assert_eq!(soft_body.cells().len(), body.tets().len());
    for (cell, &young) in soft_body.cells().iter().zip(body.effective_young()) {
        let own = soft_body.material().young_modulus * cell.stiffness_scale;
        assert_relative_eq!(f64::from(own), young, max_relative = 0.02);
    }
    assert!(body.fixed().iter().all(|&node| soft_body.particles()[node].is_pinned()));
}

#[test]
fn a_bone_stands_still() {
    let scene = crate::balls(
        "[[organ]]\nname = 'pea'\nsource = 'pea'\ntissue = 'bone'\ntets = 100\nvessels = 'none'",
    );
    let mut simulator = Simulator::new(&scene).unwrap();
    assert!(simulator.world().integration_parameters.num_solver_iterations < 10);
    simulator.world_mut().gravity = Vector::X * 3000.0;
    simulator.advance(0.05).unwrap();
    assert!(
        greatest_move(&scene, &simulator, 0) > 1.0 && greatest_move(&scene, &simulator, 1) < 1e-4
    );
}

#[test]
fn a_turned_patient_sags_as_in_our_own_stepper() {
    let (mut simulator, mut own) = (Simulator::new(&BALL).unwrap(), BALL.simulation().unwrap());
    simulator.world_mut().gravity = Vector::Y * 9810.0 * -0.5;
    own.set_gravity(UP * 9.81 * -0.5).unwrap();
    simulator.advance(1.0).unwrap();
    own.advance(2.0).unwrap();
    let (rest, wanted) =
        (BALL.organs()[0].body().unwrap().nodes(), own.organ("ball").unwrap().positions());
    let rise = |nodes: &[Point3<f64>], unit: f64| -> f64 {
        nodes.iter().zip(rest).map(|(now, at)| now.y * unit - at.y).sum()
    };
    assert_relative_eq!(
        rise(&particles(&simulator, 0), 1e-3),
        rise(wanted, 1.0),
        max_relative = 0.05
    );
}

#[test]
fn buffers_are_those_of_the_organs_skin_writer() {
    let mut simulator = Simulator::new(&BALL).unwrap();
    simulator.world_mut().gravity = Vector::new(3000.0, -9810.0, 0.0);
    simulator.advance(0.1).unwrap();
    assert!(greatest_move(&BALL, &simulator, 0) > 1.0);

    let mut writer = BALL.organs()[0].skin_writer(Space::Gltf).unwrap();
    let count = writer.vertex_count();
    let mut ours = (vec![[0.0; 3]; count], vec![[0.0; 3]; count], vec![[0.0; 4]; count]);
    let mut theirs = ours.clone();
    let surface = simulator.organs()[0].surfaces().next().unwrap();
    surface.write(Space::Gltf, &mut ours.0, &mut ours.1, &mut ours.2).unwrap();
    let nodes: Vec<_> = particles(&simulator, 0).iter().map(|it| it / 1e3).collect();
    writer.write(&nodes, &mut theirs.0, &mut theirs.1, &mut theirs.2).unwrap();
    assert_relative_eq!(ours.0.as_flattened(), theirs.0.as_flattened(), epsilon = 1e-6);
    // The two average the deformation over different tetrahedra.
    assert_relative_eq!(ours.1.as_flattened(), theirs.1.as_flattened(), epsilon = 0.1);
    assert_relative_eq!(ours.2.as_flattened(), theirs.2.as_flattened(), epsilon = 0.1);
    assert!(surface.write(Space::Gltf, &mut ours.0[1..], &mut ours.1, &mut ours.2).is_err());
}

#[test]
fn a_body_of_the_callers_world_lands_on_the_organ() {
    let mut world = viscera_rapier::world(&BALL);
    let above = RigidBodyBuilder::dynamic().translation(Vector::Y * (RADIUS as f32 + 3.0));
    let plate = ColliderBuilder::cuboid(15.0, 2.0, 15.0).mass(2.0);
    let (plate, _) = world.insert(above.lock_rotations(), plate);
    let (mut simulator, mut steps) = (Simulator::in_world(&BALL, world).unwrap(), 0);
    let step = |world: &mut PhysicsWorld| {
        steps += 1;
        world.step();
    };
    simulator.advance_with(0.2, step).unwrap();
    assert_eq!(steps, 12);
    let underside = f64::from(simulator.world().bodies[plate].translation().y) - 2.0;
    assert!((RADIUS - 3.0..RADIUS + 0.5).contains(&underside), "{underside}");
}

#[test]
fn a_blow_up_is_an_error_and_leaves_the_surface_as_it_was() {
    for speed in [f32::NAN, f32::INFINITY] {
        let mut simulator = Simulator::new(&BALL).unwrap();
        let (before, body) =
            (drawn(&simulator.organs()[0]), simulator.organs()[0].pieces()[0].body);
        simulator.world_mut().soft_bodies[body].set_particle_velocity(7, Vector::splat(speed));
        let blade = Blade::disc(Point3::origin(), UP, 30.0).unwrap();
        for outcome in [simulator.advance(0.1), simulator.advance(0.1), simulator.cut(&blade)] {
            assert!(
                matches!(outcome, Err(SimulatorError::BlownUp { organ, .. }) if organ == "ball")
            );
        }
        assert_eq!(drawn(&simulator.organs()[0]), before);
    }
    let mut simulator = Simulator::new(&BALL).unwrap();
    let body = simulator.organs()[0].pieces()[0].body;
    simulator.world_mut().soft_bodies[body].set_particle_position(7, Vector::splat(1e12));
    assert!(matches!(simulator.advance(0.1), Err(SimulatorError::BlownUp { .. })));
}

#[test]
fn an_organ_that_is_removed_or_cut_through_the_world_is_an_error() {
    let blade = [
        Vector::new(-99.0, 1.0, -50.0),
        Vector::new(99.0, 1.0, -50.0),
        Vector::new(0.0, 1.0, 99.0),
    ];
    for is_removed in [false, true] {
        let mut simulator = Simulator::new(&BALL).unwrap();
        let body = simulator.organs()[0].pieces()[0].body;
        match is_removed {
            true => drop(simulator.world_mut().remove_soft_body(body)),
            false => drop(simulator.world_mut().cut_soft_body(body, &blade)),
        }
        assert!(matches!(simulator.advance(0.1), Err(SimulatorError::Altered { .. })));
    }
}

#[test]
fn nonsense_is_refused() {
    let (mut simulator, nowhere) =
        (Simulator::new(&BALL).unwrap(), Point3::new(f64::NAN, 0.0, 0.0));
    let (origin, options) = (Point3::origin(), ToolOptions::default());
    assert!([-1.0, f64::NAN, f64::INFINITY].iter().all(|&it| simulator.advance(it).is_err()));
    assert!(simulator.add_tool(nowhere, &options).is_err());
    assert!(simulator.add_tool(origin, &options.radius(0.0)).is_err());
    let tool = simulator.add_tool(origin + UP * 50.0, &options).unwrap();
    assert!(simulator[tool].move_to(nowhere).is_err());
    assert!(Blade::triangle([origin, nowhere, origin]).is_err());
    assert!(Blade::disc(origin, UP * 0.0, 1.0).is_err() && Blade::disc(origin, UP, -1.0).is_err());
    assert!(simulator.tear(1, 0).is_err() && simulator.cast_ray(&nowhere, &UP).is_none());
    assert_eq!(simulator.advance(0.02), Ok(Vec::new()));

    let case: viscera::scene::Case =
        "quality = 'draft'\n[[organ]]\nname = 'a'\nsource = 'a'\ntets = 0\nvessels = 'none'"
            .parse()
            .unwrap();
    let bodiless = scene_of(&case.with_input("a", viscera::mesh::shapes::sphere(RADIUS, 2)));
    assert_eq!(Simulator::new(&bodiless).err(), Some(SimulatorError::NoBody));
}

#[test]
fn a_simulator_can_be_a_resource_of_an_engine() {
    let simulator = Simulator::new(&BALL).unwrap();
    let shared = std::sync::Arc::new(simulator);
    assert_eq!(std::thread::spawn(move || shared.organs().len()).join().unwrap(), 1);
}
