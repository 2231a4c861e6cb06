//! Cutting: the pieces, their surfaces, and their vessels.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use viscera::core::colour;
use viscera::geometry::vessels::VesselKind;
use viscera::mesh::{Topology, weld};
use viscera::nalgebra::{Point3, Vector3};
use viscera::prelude::*;
use viscera_rapier::{Blade, Event, Simulator, SoftOrgan, ToolOptions};

use crate::{BALL, POLYP, RADIUS, UP, drawn, is_closed, particles};

const RIGHT: Vector3<f64> = Vector3::new(1.0, 0.0, 0.0);

/// In kg, of all soft bodies as rapier has them.
fn mass(simulator: &Simulator) -> f64 {
    simulator.world().soft_bodies().map(|(_, body)| f64::from(body.mass()) / 1e3).sum()
}

/// The most by which an edge that is drawn exceeds one and a half times its length at rest, in mm.
fn overstretch(organ: &SoftOrgan) -> f64 {
    let mut most = 0.0_f64;
    for surface in organ.surfaces() {
        let now = surface.mesh();
        for triangle in 0..now.mesh().triangles().len() {
            let [now, at_rest] = [&now, surface.at_rest()].map(|it| it.mesh().corners(triangle));
            for (a, b) in [(0, 1), (1, 2), (2, 0)] {
                most = most.max((now[a] - now[b]).norm() - 1.5 * (at_rest[a] - at_rest[b]).norm());
            }
        }
    }
    most
}

/// The volumes of the closed parts of what is drawn, from the least.
fn volumes(organ: &SoftOrgan) -> Vec<f64> {
    let mesh = weld(&drawn(organ));
    let parts = Topology::new(&mesh).components();
    let mut volumes: Vec<_> = parts.iter().map(|part| mesh.submesh(part).volume()).collect();
    volumes.sort_by(f64::total_cmp);
    volumes
}

#[test]
fn a_cap_that_is_cut_off_has_its_shape_and_falls() {
    let mut simulator = Simulator::new(&BALL).unwrap();
    let (before, height) = (mass(&simulator), 7.0);
    // It overhangs, and no link is in it.
    let normal = (RIGHT + UP * 0.1).normalize();
    let blade = Blade::disc(Point3::origin() + normal * (RADIUS - height), normal, RADIUS).unwrap();
    simulator.cut(&blade).unwrap();
    for link in 0..BALL.attachments()[0].links.len() {
        let at = simulator.organs()[0].position(BALL.attachments()[0].links[link].a).unwrap();
        if at.coords.dot(&normal) > RADIUS - height {
            simulator.tear(0, link).unwrap();
        }
    }
    let cap =
        simulator.organs()[0].pieces().iter().position(|it| it.is_loose && it.mass > 1e-3).unwrap();
    let start = simulator.organs()[0].pieces()[cap].centre;
    simulator.world_mut().gravity.x = 1000.0;
    simulator.advance(0.3).unwrap();

    let (ball, volume) = (&simulator.organs()[0], PI * height * height * (RADIUS - height / 3.0));
    assert!(start.y - ball.pieces()[cap].centre.y > 4.0 * RADIUS);
    assert_relative_eq!(mass(&simulator), before, max_relative = 1e-5);
    assert_relative_eq!(
        ball.pieces().iter().map(|it| it.mass).sum::<f64>(),
        before,
        max_relative = 1e-5
    );
    assert_relative_eq!(volumes(ball)[0], volume, max_relative = 0.03);
    let face = ball.surfaces().nth(1).unwrap().at_rest().mesh();
    assert_relative_eq!(
        face.area(),
        2.0 * PI * height * (2.0 * RADIUS - height),
        max_relative = 0.02
    );
    assert!(
        face.vertices().iter().all(|it| (it.coords.dot(&normal) + height - RADIUS).abs() < 0.1)
    );
    assert!(is_closed(&drawn(ball)) && overstretch(ball) < 0.1);
}

#[test]
fn a_face_shows_the_inside_as_it_lies_at_rest() {
    let mut simulator = Simulator::new(&BALL).unwrap();
    simulator.world_mut().gravity.x = 5000.0;
    simulator.advance(0.1).unwrap();
    simulator.cut(&Blade::disc(Point3::origin() + RIGHT * 3.0, RIGHT, 50.0).unwrap()).unwrap();
    let (face, probe) =
        (simulator.organs()[0].surfaces().nth(1).unwrap(), BALL.organs()[0].probe());
    let (mesh, middle) = (face.at_rest(), [1.0 / 3.0; 3]);
    // Against the right place, and against one that is a millimetre off.
    let [error, chance] = [0.0, 1.0].map(|shift| {
        let error = |triangle| {
            let uv = mesh.uv_at(triangle, middle).into();
            let shown = face.maps().colour.sample_uv(uv, |&texel| colour::from_bytes(texel));
            let inside = probe.colour(&(mesh.mesh().point_at(triangle, middle) + UP * shift))?;
            Some((shown[0] - inside[0]).abs())
        };
        (0..mesh.mesh().triangles().len()).filter_map(error).sum::<f32>()
    });
    assert!(error < 0.3 * chance, "{error} {chance}");
}

#[test]
fn an_incision_gapes_when_its_lip_is_pulled() {
    let (mut simulator, crown) = (Simulator::new(&BALL).unwrap(), Point3::origin() + UP * RADIUS);
    simulator.cut(&Blade::disc(crown, RIGHT, 10.0).unwrap()).unwrap();
    let lip = Point3::origin() + (UP + RIGHT * 0.5).normalize() * (RADIUS + 1.5);
    let tool = simulator.add_tool(lip, &ToolOptions::default().radius(1.5).speed(30.0)).unwrap();
    simulator[tool].grasp();
    simulator[tool].move_to(lip + RIGHT * 6.0 - UP * 3.0).unwrap();
    simulator.advance(0.3).unwrap();

    let ball = &simulator.organs()[0];
    let face = ball.surfaces().nth(1).unwrap().mesh();
    let (below, above) = face.mesh().vertices().split_at(face.uvs().len() / 2);
    let gaps = || below.iter().zip(above).map(|(below, above)| above.x - below.x);
    assert!(gaps().any(|gap| gap > 1.0) && gaps().any(|gap| gap == 0.0));
    assert!(below.iter().all(|vertex| vertex.y > -5.0));
    assert!(is_closed(&drawn(ball)) && overstretch(ball) < 1.0, "{}", overstretch(ball));
}

#[test]
fn any_strokes_leave_the_surface_closed_and_the_mass_as_it_was() {
    for seed in 0..3 {
        let (mut simulator, mut random) = (Simulator::new(&BALL).unwrap(), Seed::new(seed).rng());
        let (before, volume) = (mass(&simulator), drawn(&simulator.organs()[0]).volume());
        for stroke in 0..4 {
            let mut point =
                || Point3::from([(); 3].map(|()| (3.0 * random.uniform() - 1.5) * RADIUS));
            // The first patient's strokes go on in one plane.
            let onward = Point3::origin() + UP * (RADIUS - 10.0 * f64::from(stroke));
            let blade = match seed {
                0 => Blade::disc(onward, RIGHT, 18.0),
                _ => Blade::triangle([point(), point(), point()]),
            };
            simulator.cut(&blade.unwrap()).unwrap();
            simulator.advance(1.0 / 60.0).unwrap();
        }
        let hull = drawn(&simulator.organs()[0]);
        assert!(simulator.organs()[0].surfaces().len() > 1 && is_closed(&hull));
        assert_relative_eq!(hull.volume(), volume, max_relative = 0.02);
        assert_relative_eq!(mass(&simulator), before, max_relative = 1e-5);
    }
}

#[test]
fn a_blade_that_misses_changes_nothing() {
    let [mut cut, mut spared] = [(); 2].map(|()| Simulator::new(&POLYP).unwrap());
    let origin = Point3::origin();
    for blade in
        [Blade::disc(origin + UP * 500.0, UP, 10.0), Blade::triangle([origin, origin + UP, origin])]
    {
        assert_eq!(cut.cut(&blade.unwrap()), Ok(Vec::new()));
    }
    for simulator in [&mut cut, &mut spared] {
        simulator.world_mut().gravity.x = 1000.0;
        simulator.advance(0.05).unwrap();
    }
    assert_eq!(particles(&cut, 0), particles(&spared, 0));
    assert_eq!(drawn(&cut.organs()[0]), drawn(&spared.organs()[0]));
}

#[test]
fn a_snared_polyp_comes_away_and_its_feeder_bleeds() {
    let (organ, mut simulator) = (&POLYP.organs()[0], Simulator::new(&POLYP).unwrap());
    let polyp = &organ.report().pathologies[0];
    let (neck, radius) = (polyp.base.lerp(&polyp.centre, 0.4), 3.5);
    let snare = Blade::disc(neck, polyp.centre - polyp.base, radius).unwrap();
    let events = simulator.cut(&snare).unwrap();
    assert_eq!(events.iter().filter(|it| matches!(it, Event::Loose { .. })).count(), 1);
    simulator.advance(0.2).unwrap();
    let uterus = &simulator.organs()[0];
    for face in uterus.surfaces().skip(1) {
        let is_under_snare = |vertex: &Point3<f64>| (vertex - neck).norm() < 1.05 * radius;
        assert!(face.at_rest().mesh().vertices().iter().any(is_under_snare));
    }
    assert!(is_closed(&drawn(uterus)) && overstretch(uterus) < 0.3, "{}", overstretch(uterus));
    assert_relative_eq!(volumes(uterus)[0], polyp.volume_mm3, max_relative = 0.25);
    // It has fallen, and the wall has caught it.
    let head =
        uterus.pieces().iter().max_by_key(|it| (it.is_loose, it.mass.to_bits())).unwrap().centre;
    assert!(
        head.y < polyp.centre.y && (head - polyp.centre).norm() < 40.0,
        "{head} {}",
        polyp.centre
    );

    let opened = |kind| uterus.opened_vessels().iter().filter(move |it| it.kind == kind);
    let feeder = opened(VesselKind::Feeder).max_by(|a, b| a.flow.total_cmp(&b.flow)).unwrap();
    assert_relative_eq!(
        feeder.flow,
        organ.vessels().segments()[feeder.segment].flow,
        max_relative = 1e-6
    );
    assert!((feeder.position - neck).norm() < radius);
    // What the veins carried came from the polyp, and is not lost twice.
    let veins: f64 = opened(VesselKind::Vein).map(|it| it.flow).sum();
    assert!(opened(VesselKind::Vein).count() > 0 && veins < 0.1 * feeder.flow);
}

#[test]
fn a_cut_across_a_hollow_organ_leaves_its_cavity_open() {
    let (organ, mut simulator) = (&POLYP.organs()[0], Simulator::new(&POLYP).unwrap());
    let line = &organ.report().centre_line;
    let [point, next] = [0, 1].map(|step| line[line.len() * 2 / 3 + step]);
    simulator.cut(&Blade::disc(point, next - point, 100.0).unwrap()).unwrap();
    let uterus = &simulator.organs()[0];
    let area: f64 = uterus.surfaces().skip(1).map(|it| it.at_rest().mesh().area()).sum();
    let pieces = organ.cut(&Plane { point, normal: next - point }).unwrap();
    assert_relative_eq!(
        area,
        pieces.iter().map(|it| it.face.mesh().area()).sum(),
        max_relative = 0.01
    );
    assert!(is_closed(&drawn(uterus)));
}
