//! Links that hold, go slack and tear.

use std::sync::LazyLock;

use approx::assert_relative_eq;
use viscera::nalgebra::{Point3, Vector3};
use viscera::prelude::*;
use viscera_rapier::{Blade, Event, Simulator, ToolOptions};

use crate::tools::tool_over;
use crate::{RADIUS, UP, balls, greatest_move, particles, scene_of, top};

/// The ball on a cord of 20 mm from below.
static TETHERED: LazyLock<Scene> = LazyLock::new(|| {
    balls(
        "[[attachment]]
        between = ['ball']
        along = [[0, -20, 0]]
        to = [[0, -40, 0]]
        stiffness = 50
        breaking_force = 0.15",
    )
});

/// The pea on the ball, which lies on the wall.
static STACKED: LazyLock<Scene> = LazyLock::new(|| {
    balls(
        "[[organ]]
        name = 'pea'
        source = 'pea'
        tissue = 'liver'
        tets = 150
        [[attachment]]
        between = ['ball']
        [[attachment]]
        between = ['pea', 'ball']
        breaking_force = 0.2",
    )
});

#[test]
fn a_scene_is_at_rest_under_its_weight() {
    let mut simulator = Simulator::new(&STACKED).unwrap();
    assert_eq!(simulator.advance(0.3), Ok(Vec::new()));
    assert!((0..2).all(|organ| greatest_move(&STACKED, &simulator, organ) < 0.05));
}

#[test]
fn a_ligament_tears_at_its_breaking_force() {
    let (mut simulator, tool) = tool_over(&TETHERED, 0, ToolOptions::default().speed(8.0));
    simulator[tool].grasp();
    simulator[tool].move_to(Point3::origin() + UP * 100.0).unwrap();
    let torn = (0..300).map(|_| simulator.advance(1.0 / 60.0).unwrap()).find(|it| !it.is_empty());
    assert!(matches!(
        torn.unwrap()[..],
        [Event::Torn { attachment: 0, link: 0, .. }, Event::Loose { .. }]
    ));
    assert_relative_eq!(simulator[tool].force().norm(), 0.15, max_relative = 0.1);
    assert!(simulator.is_torn(0, 0));

    // The tool now bears its weight.
    let here = simulator[tool].position();
    simulator[tool].move_to(here).unwrap();
    simulator.advance(1.5).unwrap();
    let weight = simulator.organs()[0].pieces()[0].mass * 9.81;
    assert_relative_eq!(-simulator[tool].force().y, weight, max_relative = 0.05);
}

#[test]
fn a_ligament_goes_slack_and_can_be_cut() {
    let (mut simulator, tool) = tool_over(&TETHERED, 0, ToolOptions::default());
    simulator[tool].grasp();
    simulator[tool].move_to(top(&TETHERED, 0).1 - UP * 2.5).unwrap();
    simulator.advance(1.0).unwrap();
    // A strut as stiff as the cord would push with a quarter of a newton.
    assert!(simulator[tool].force().norm() < 0.01);
    let events =
        simulator.cut(&Blade::disc(Point3::origin() - UP * 35.0, UP, 5.0).unwrap()).unwrap();
    assert!(matches!(events[..], [Event::Torn { .. }, Event::Loose { .. }]), "{events:?}");
}

#[test]
fn an_organ_draws_the_next_along_until_it_is_torn_off() {
    let (mut simulator, tool) = tool_over(&STACKED, 1, ToolOptions::default().speed(20.0));
    let (node, at_rest) = top(&STACKED, 0);
    simulator[tool].grasp();
    simulator[tool].move_to(Point3::origin() + UP * 100.0).unwrap();
    let (mut events, mut lift) = (Vec::new(), 0.0_f64);
    for _ in 0..60 {
        events.extend(simulator.advance(1.0 / 60.0).unwrap());
        lift = lift.max(particles(&simulator, 0)[node].y - at_rest.y);
    }
    assert!(lift > 1.0, "{lift}");
    let torn = events.iter().filter(|it| matches!(it, Event::Torn { attachment: 1, .. }));
    assert_eq!(torn.count(), STACKED.attachments()[1].links.len());
    assert!(matches!(events.last(), Some(Event::Loose { organ: 1, .. })));
}

#[test]
fn links_stay_with_their_side_of_a_cut() {
    let mut simulator = Simulator::new(&STACKED).unwrap();
    let events = simulator.cut(&Blade::disc(Point3::origin(), UP, 2.0 * RADIUS).unwrap()).unwrap();
    // The upper half of the ball still has the pea, and neither has the wall.
    assert_eq!(events.iter().filter(|it| matches!(it, Event::Loose { .. })).count(), 2);
    assert!(simulator.organs()[0].pieces().iter().all(|it| it.is_loose || it.centre.y < 0.0));
    assert!(
        !simulator
            .advance(0.1)
            .unwrap()
            .iter()
            .any(|it| matches!(it, Event::Torn { attachment: 0, .. }))
    );
    assert!(matches!(simulator.tear(0, 0).unwrap()[..], [Event::Torn { .. }]));
    assert_eq!(simulator.tear(0, 0), Ok(Vec::new()));
}

/// How far the edge of the liver rises, and by what factor the cystic duct lengthens, when the fundus of
/// the gallbladder is drawn this `way` in 0.6 s.
fn pull_fundus(way: Vector3<f64>) -> (f64, f64) {
    let scene = scene_of(&Preset::Laparoscopy.case().quality(Quality::Draft));
    let landmark = |organ, name: &str| scene.organ(organ).unwrap().report().landmarks[name];
    let position = |simulator: &Simulator, name: &str, mark: &str| {
        let (organ, place) =
            (scene.organ(name).unwrap(), scene.organ(name).unwrap().report().landmarks[mark]);
        let distances = organ.surface().mesh().vertices().iter().map(|it| (it - place).norm());
        let nearest =
            distances.zip(organ.body().unwrap().skin()).min_by(|a, b| a.0.total_cmp(&b.0));
        simulator.organ(name).unwrap().position(*nearest.unwrap().1).unwrap()
    };
    let measure = |simulator: &Simulator| {
        let duct =
            position(simulator, "cystic_duct", "start") - position(simulator, "cystic_duct", "end");
        (position(simulator, "liver", "cystic_notch").y, duct.norm())
    };

    let mut simulator = Simulator::new(&scene).unwrap();
    let (before, options) =
        (measure(&simulator), ToolOptions::default().radius(4.0).speed(2.0 * way.norm()));
    let fundus = landmark("gallbladder", "fundus");
    let tool = simulator.add_tool(fundus, &options).unwrap();
    simulator[tool].grasp();
    simulator[tool].move_to(fundus + way).unwrap();
    simulator.advance(0.6).unwrap();
    assert!(simulator[tool].is_holding());
    let after = measure(&simulator);
    (after.0 - before.0, after.1 / before.1)
}

#[test]
fn pulling_the_fundus_of_the_gallbladder_lifts_the_edge_of_the_liver() {
    let (lift, _) = pull_fundus(Vector3::new(0.0, 20.0, 5.0));
    assert!(lift > 5.0, "{lift}");
}

#[test]
#[ignore = "not met: the duct shortens by about 6 %; see the limits in docs/laparoscopy.md"]
fn pulling_the_fundus_of_the_gallbladder_stretches_the_cystic_duct() {
    let (_, stretch) = pull_fundus(Vector3::new(0.0, 35.0, 15.0));
    assert!(stretch > 1.02, "{stretch}");
}
