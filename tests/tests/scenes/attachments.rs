//! Organs that are tied together, and stepped.

use std::f64::consts::PI;
use std::sync::LazyLock;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_biomechanics::{Anchor, Link, LinkEnd};
use viscera_mesh::shapes;
use viscera_scene::{Case, GenerateError, Scene, SceneSimulation};

use crate::{HYSTEROSCOPY, without_preview};

/// A ball of radius 12 with its centre 1 mm more than both radii in front of one of radius 25.
fn balls(attachments: &str) -> Result<Scene, GenerateError> {
    let organ = |name: &str, more: &str| {
        format!("[[organ]]\nname = '{name}'\nsource = '{name}'\nvessels = 'none'\n{more}\n")
    };
    let (large, small) =
        (organ("liver", "tets = 300"), organ("cyst", "tets = 400\noffset = [0, 38, 0]"));
    let case: Case =
        format!("quality = 'draft'\nattachment = [{attachments}]\n{large}{small}").parse()?;
    without_preview(
        &case
            .with_input("liver", shapes::sphere(25.0, 3))
            .with_input("cyst", shapes::sphere(12.0, 3)),
    )
}

static TIED: LazyLock<Scene> = LazyLock::new(|| {
    let scene = balls(
        "{ between = ['liver', 'cyst'], reach = 4 },
         { between = ['liver'] },
         { name = 'cord', between = ['liver'], along = [[25, 0, 0]], to = [[60, 0, 0]], stiffness = 70 }",
    );
    scene.unwrap()
});

fn at_rest(scene: &Scene, organ: &str, Anchor { tet, weights }: Anchor) -> Point3<f64> {
    let body = scene.organ(organ).unwrap().body().unwrap();
    let corners = body.tets()[tet].into_iter().zip(weights);
    corners.map(|(node, weight)| body.nodes()[node].coords * weight).sum::<Vector3<f64>>().into()
}

/// The farthest that a node of `organ` is from its place at rest, in mm.
fn moved(scene: &Scene, simulation: &SceneSimulation, organ: &str) -> f64 {
    let rest = scene.organ(organ).unwrap().body().unwrap().nodes();
    let now = simulation.organ(organ).unwrap().positions();
    1e3 * now.iter().zip(rest).map(|(now, rest)| (now - rest).norm()).fold(0.0, f64::max)
}

#[test]
fn links_lie_where_the_organs_touch_and_are_at_rest() {
    let [contact, bed, cord] = TIED.attachments() else { panic!() };
    assert_eq!([&contact.name, &bed.name, &cord.name], ["liver-cyst", "liver-wall", "cord"]);
    assert_eq!(
        (contact.organs.join(" "), bed.organs.join(" ")),
        ("liver cyst".into(), "liver".into())
    );
    for attachment in TIED.attachments() {
        for Link { a, b, rest_length, .. } in &attachment.links {
            let far = match *b {
                LinkEnd::Body(anchor) => at_rest(&TIED, "cyst", anchor),
                LinkEnd::Wall { point } => point,
            };
            assert_relative_eq!(
                (far - at_rest(&TIED, "liver", *a)).norm(),
                rest_length,
                epsilon = 1e-9
            );
        }
    }
    let ends =
        |links: &[Link]| Vec::from_iter(links.iter().map(|it| at_rest(&TIED, "liver", it.a) * 1e3));
    assert!(
        ends(&contact.links).iter().all(|end| (end - Point3::new(0.0, 25.5, 0.0)).norm() < 11.0)
    );
    assert!(ends(&bed.links).iter().all(|end| end.y < -8.0));
    // The quarter of a sphere that faces down by 30° or more, on 5 mm of tissue of 10 kPa.
    let stiffness: f64 = bed.links.iter().map(|link| link.stiffness).sum();
    assert_relative_eq!(stiffness, PI * 0.025_f64.powi(2) * 1e4 / 0.005, max_relative = 0.25);
    assert_relative_eq!(cord.links[0].rest_length, 0.035, epsilon = 0.002);
    assert_relative_eq!(cord.links[0].stiffness, 70.0);
}

#[test]
fn attachments_replace_supports_but_for_the_largest_organ_of_a_group_that_reaches_no_wall() {
    let fixed = |scene: &Scene| {
        [0, 1].map(|organ| {
            let (body, report) =
                (scene.organs()[organ].body().unwrap(), scene.organs()[organ].report());
            assert_eq!(body.fixed().len(), report.body.as_ref().unwrap().assumed_supports);
            !body.fixed().is_empty()
        })
    };
    assert_eq!(fixed(&TIED), [false, false]);
    assert_eq!(fixed(&balls("{ between = ['liver', 'cyst'] }").unwrap()), [true, false]);
}

#[test]
fn a_scene_rests_under_its_weight_and_a_pull_on_one_organ_moves_the_other() {
    let mut simulation = TIED.simulation().unwrap();
    simulation.advance(0.3).unwrap();
    assert!(moved(&TIED, &simulation, "liver") + moved(&TIED, &simulation, "cyst") < 1e-6);

    let nodes = TIED.organs()[1].body().unwrap().nodes();
    let (tip, place) = nodes.iter().enumerate().max_by(|a, b| a.1.y.total_cmp(&b.1.y)).unwrap();
    for step in 1..=30 {
        let pulled = place + Vector3::y() * (2e-4 * f64::from(step));
        simulation.organ_mut("cyst").unwrap().hold(tip, pulled).unwrap();
        simulation.advance(0.01).unwrap();
    }
    assert!((0.1..6.0).contains(&moved(&TIED, &simulation, "liver")));
}

#[test]
fn an_organ_whose_links_are_parted_falls() {
    let mut simulation = TIED.simulation().unwrap();
    let count = TIED.attachments()[0].links.len();
    (0..count).try_for_each(|link| simulation.tear(0, link)).unwrap();
    assert!(
        simulation.is_torn(0, 0) && !simulation.is_torn(1, 0) && simulation.tear(0, count).is_err()
    );
    simulation.advance(0.1).unwrap();
    let fall_against_drag = 9810.0 / 5.0 * (0.1 - (1.0 - (-0.5_f64).exp()) / 5.0);
    assert_relative_eq!(moved(&TIED, &simulation, "cyst"), fall_against_drag, max_relative = 0.02);
    assert!(moved(&TIED, &simulation, "liver") < 1e-3);
}

#[test]
fn a_scene_moves_alike_on_any_number_of_threads() {
    let [one, three] = [1, 3].map(|threads| {
        let mut simulation = TIED.simulation().unwrap();
        simulation.set_gravity(Vector3::x()).unwrap();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| simulation.advance(0.05)).unwrap();
        simulation.organ("cyst").unwrap().positions().to_vec()
    });
    assert!(one == three && one != TIED.organs()[1].body().unwrap().nodes());
}

#[test]
fn attachments_are_stored_and_a_file_that_does_not_fit_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    TIED.save(folder.path()).unwrap();
    assert_eq!(Scene::load(folder.path()).unwrap().attachments(), TIED.attachments());

    let (path, sample) =
        (folder.path().join("attachments.json"), include_str!("format_1/attachments.json"));
    std::fs::write(&path, sample).unwrap();
    let scene = Scene::load(folder.path()).unwrap();
    let [bed, cord] = [0, 1].map(|attachment| scene.attachments()[attachment].links[0]);
    assert_eq!(bed.b, LinkEnd::Body(Anchor { tet: 2, weights: [0.5, 0.5, 0.25, -0.25] }));
    assert_eq!(cord.b, LinkEnd::Wall { point: Point3::new(0.06, 0.0, 0.0) });
    assert_eq!([cord.stiffness, cord.rest_length, cord.breaking_force], [70.0, 0.035, 10.0]);
    let faults = [
        ("\"tet\": 2", "\"tet\": 99999", "\"bed\" does not fit"),
        ("-0.25", "0.25", "\"bed\" does not fit"),
        ("\"cyst\"", "\"liver\"", "\"bed\" does not fit"),
        ("[\"liver\"]", "[\"spleen\"]", "\"cord\" does not fit"),
        ("70", "-70", "\"cord\" does not fit"),
        ("\"point\"", "\"place\"", "an end is either"),
        ("\"format\": 1", "\"format\": 2", "of format 2"),
    ];
    for (sound, faulty, message) in faults {
        std::fs::write(&path, sample.replacen(sound, faulty, 1)).unwrap();
        let error = Scene::load(folder.path()).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn a_faulty_attachment_is_named_with_its_cause() {
    let faults = [
        ("{ between = [] }", "names one organ or two"),
        ("{ between = ['liver', 'liver'] }", "names one organ twice"),
        ("{ between = ['liver', 'lung'] }", "\"liver-lung\": the case has no organ \"lung\""),
        ("{ between = ['liver'] }, { between = ['liver'] }", "its name is taken"),
        ("{ between = ['liver'], stiffness = 0 }", "a `stiffness` is above 0"),
        ("{ between = ['liver'], reach = nan }", "a `reach` is a length"),
        ("{ between = ['liver'], to = ['navel'] }", "`to` needs `along`"),
        ("{ between = ['liver'], along = [[1, 2]] }", "a place is the name of a landmark"),
        ("{ between = ['liver'], along = [[1, 2, 3]] }", "say where the ligament leads"),
        ("{ between = ['liver', 'cyst'], along = ['dome'] }", "has no landmark \"dome\""),
        ("{ between = ['liver', 'cyst'], reach = 0.5 }", "do not touch, but are 1."),
    ];
    for (attachments, message) in faults {
        let error = balls(attachments).unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn the_uterus_collapses_without_its_pressure_and_opens_again_with_it() {
    let body = HYSTEROSCOPY.organs()[0].body().unwrap();
    assert_relative_eq!(body.cavity_pressure(), 10_666.0, epsilon = 1.0);
    let volume = |nodes: &[Point3<f64>]| -> f64 {
        let cone = |triangle: &[usize; 3]| {
            let [a, b, c] = triangle.map(|node| nodes[node] - nodes[body.cavity()[0][0]]);
            a.dot(&c.cross(&b)) / 6.0
        };
        body.cavity().iter().map(cone).sum()
    };
    let mut simulation = HYSTEROSCOPY.simulation().unwrap();
    let [half, none, whole] = [0.5, 0.0, 1.0].map(|share| {
        let uterus = simulation.organ_mut("uterus").unwrap();
        uterus.set_pressure(share * body.cavity_pressure()).unwrap();
        simulation.advance(1.5).unwrap();
        assert!(moved(&HYSTEROSCOPY, &simulation, "uterus") < 25.0);
        volume(simulation.organ("uterus").unwrap().positions()) / volume(body.nodes())
    });
    assert!(0.05 < none && none < 0.4 && none < half && half < 0.7, "{none} {half}");
    assert_relative_eq!(whole, 1.0, epsilon = 0.01);
}
