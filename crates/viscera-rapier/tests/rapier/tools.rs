//! Pressing and grasping.

use approx::assert_relative_eq;
use viscera::nalgebra::Point3;
use viscera::scene::Scene;
use viscera_rapier::{Event, Simulator, ToolHandle, ToolOptions};

use crate::{BALL, POLYP, RADIUS, UP, greatest_move, particles, top};

/// A tool just over the top of an `organ`.
pub(crate) fn tool_over(
    scene: &Scene,
    organ: usize,
    options: ToolOptions,
) -> (Simulator, ToolHandle) {
    let mut simulator = Simulator::new(scene).unwrap();
    let tool =
        simulator.add_tool(top(scene, organ).1 + UP * (options.radius + 0.1), &options).unwrap();
    (simulator, tool)
}

#[test]
fn a_press_dents_as_its_force_does_in_our_own_stepper() {
    for scene in [&*BALL, &*POLYP] {
        let ((node, at_rest), name) = (top(scene, 0), scene.organs()[0].name());
        let (mut simulator, tool) =
            tool_over(scene, 0, ToolOptions::default().radius(1.0).speed(30.0));
        simulator[tool].move_to(at_rest - UP).unwrap();
        simulator.advance(0.5).unwrap();
        let dent = at_rest.y - particles(&simulator, 0)[node].y;
        assert_relative_eq!(dent, 2.0, epsilon = 0.1);

        let mut own = scene.simulation().unwrap();
        own.organ_mut(name).unwrap().applied_forces_mut()[node] = -simulator[tool].force();
        own.advance(1.5).unwrap();
        let wanted = at_rest.y - own.organ(name).unwrap().positions()[node].y * 1e3;
        // Springs and cells each stand for the tissue, and at a single node either may be a tenth off.
        assert_relative_eq!(dent, wanted, max_relative = 0.2);
    }
}

#[test]
fn a_tool_that_is_dragged_out_of_reach_slips_and_does_no_harm() {
    // The first is too weak for the tissue, and the second draws it out.
    for strength in [0.2, 1e3] {
        let (mut simulator, tool) = tool_over(&BALL, 0, ToolOptions::default().strength(strength));
        simulator[tool].grasp();
        simulator[tool].move_to(Point3::origin() + UP * 1e6).unwrap();
        assert_eq!(simulator.advance(1.0 / 60.0), Ok(Vec::new()));
        assert!(simulator[tool].is_holding());
        let events = simulator.advance(2.0).unwrap();
        assert_eq!(events.iter().filter(|&&it| it == Event::Slipped(tool)).count(), 1);
        assert!(!simulator[tool].is_holding() && simulator[tool].force().norm() < 1e-4);
        assert!(greatest_move(&BALL, &simulator, 0) < 0.2, "{events:?}");
    }
}

#[test]
fn a_tool_that_is_sent_through_an_organ_stops_and_does_no_harm() {
    let (mut simulator, tool) = tool_over(&BALL, 0, ToolOptions::default());
    let start = simulator[tool].position();
    simulator[tool].move_to(start - UP * 1e3).unwrap();
    simulator.advance(0.5).unwrap();
    assert!((0.0..RADIUS).contains(&simulator[tool].position().y), "{:?}", simulator[tool]);
    assert!(simulator[tool].force().y > 0.05);
    simulator[tool].move_to(start + UP * 10.0).unwrap();
    simulator.advance(1.5).unwrap();
    assert!(greatest_move(&BALL, &simulator, 0) < 0.2);
}

#[test]
fn a_grasp_in_the_air_holds_nothing() {
    let (mut simulator, over) =
        (Simulator::new(&BALL).unwrap(), Point3::origin() + UP * 2.0 * RADIUS);
    let tool = simulator.add_tool(over, &ToolOptions::default()).unwrap();
    simulator[tool].grasp();
    simulator.advance(0.05).unwrap();
    assert!(!simulator[tool].is_holding());
    assert_relative_eq!(simulator.cast_ray(&over, &-UP).unwrap().y, RADIUS, epsilon = 1.0);
    assert_eq!(simulator.cast_ray(&over, &UP), None);
}
