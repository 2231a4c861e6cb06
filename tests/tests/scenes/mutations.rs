//! The readers of cases, medial models and our own files under the [`fuzzer`](crate::fuzzer).

use std::fmt::Display;
use std::path::Path;

use nalgebra::Vector3;
use serde_json::json;
use viscera_biomechanics::Body;
use viscera_geometry::shape::ShapeModel;
use viscera_geometry::vessels::Vessels;
use viscera_io::{read_text, write_file};
use viscera_scene::{Case, Preset, Scene, read_medial_model};
use viscera_texture::aggregate::Aggregate;

use crate::contents;
use crate::fuzzer::{Answer, Parser, fuzz};
use crate::stored::save_with_exposure;

/// The hubs of a sheet of two by two atoms.
const HUBS: [[f64; 2]; 4] = [[-10.0, -5.0], [10.0, -5.0], [-10.0, 5.0], [10.0, 5.0]];
const SREP_HEADER: &str = "<s-rep><nRows>2</nRows><nCols>2</nCols><upSpoke>up.vtp</upSpoke>\
    <downSpoke>down.vtp</downSpoke><crestSpoke>C:\\a&amp;b\\crest.vtp</crestSpoke></s-rep>";

const ATTACHMENTS: &str = r#"{"format": 1, "attachments": [{"name": "cord", "organs": ["egg"], "links": [
    {"a": {"tet": 0, "weights": [0.5, 0.5, 0, 0]}, "b": {"point": [0.06, 0, 0]},
     "stiffness": 70, "rest_length": 0.035, "breaking_force": 10}]}]}"#;

/// The hub, and the directions of the up, down and crest spokes.
fn atom([x, y]: [f64; 2]) -> (Vector3<f64>, [Vector3<f64>; 3]) {
    let hub = Vector3::new(x, y, 0.0);
    (hub, [Vector3::z(), -Vector3::z(), hub.normalize()])
}

fn m3d(has_quaternions: bool) -> String {
    let primitive = |(at, place): (usize, [f64; 2])| {
        let (hub, directions) = atom(place);
        let spoke = |(k, u): (usize, Vector3<f64>)| {
            format!("r[{k}] = 4; ux[{k}] = {:.3}; uy[{k}] = {:.3}; uz[{k}] = {};\n", u.x, u.y, u.z)
        };
        let spokes = match has_quaternions {
            true => "r = 4; theta = 60; elongation = 1.5; qx = 1; qy = 0; qz = 0; qw = 1;".into(),
            false => String::from_iter(directions.into_iter().enumerate().map(spoke)),
        };
        format!(
            "primitive[{}][{}] {{ x = {}; y = {}; z = 0;\n{spokes}}}\n",
            at / 2,
            at % 2,
            hub.x,
            hub.y
        )
    };
    let primitives = String::from_iter(HUBS.into_iter().enumerate().map(primitive));
    format!(
        "model {{\nfigure[0] {{\ntype = QuadFigure;\nnumRows = 2; numColumns = 2;\n{primitives}}}\n}}\n"
    )
}

/// An s-rep about the point (100, 0, 0) of this coordinate `system`.
pub(crate) fn srep_json(system: &str) -> String {
    let triple = |value: Vector3<f64>| json!({"CoordinateSystem": system, "Value": value});
    let entry = |place: [f64; 2], is_crest: bool| {
        let (hub, directions) = atom(place);
        let [up, down, crest] = directions.map(|direction| {
            json!({"SkeletalPoint": triple(hub + 100.0 * Vector3::x()), "Direction": triple(4.0 * direction)})
        });
        json!({"UpSpoke": up, "DownSpoke": down, "CrestSpoke": is_crest.then_some(crest)})
    };
    let rays = [[-1.0, 0.0], [0.0, 1.0], [1.0, 0.0], [0.0, -1.0]]
        .map(|[x, y]| [entry([5.0 * x, 0.0], false), entry([10.0 * x, 5.0 * y], true)]);
    json!({"EllipticalSRep": {"CrestPoints": 4, "Steps": 1, "Skeleton": rays}}).to_string()
}

fn spoke_file(which: usize) -> String {
    let rows =
        |vectors: [Vector3<f64>; 4]| vectors.map(|v| format!("{} {} {}\n", v.x, v.y, v.z)).concat();
    let array = |name: &str, text: &str| {
        format!("<DataArray Name='{name}' format='ascii'>{text}</DataArray>\n")
    };
    format!(
        "<VTKFile>{}{}<Points>{}</Points></VTKFile>",
        array("spokeDirection", &rows(HUBS.map(|place| atom(place).1[which]))),
        array("spokeLength", "4 4 4 4"),
        array("Points", &rows(HUBS.map(|place| atom(place).0))),
    )
}

/// These readers leave control characters in their errors for the command to escape.
fn answer<T>(result: Result<T, impl Display>) -> Answer {
    result
        .map(|_| (0, String::new()))
        .map_err(|error| error.to_string().replace(char::is_control, "?"))
}

fn of_text<T, E: Display>(path: &Path, parse: fn(&str) -> Result<T, E>) -> Answer {
    answer(parse(&read_text(path).map_err(|error| error.fault.to_string())?))
}

#[test]
fn no_mutation_makes_a_reader_panic_hang_or_ask_for_much_memory() {
    let (folder, root) = (tempfile::tempdir().unwrap(), Path::new(env!("CARGO_MANIFEST_DIR")));
    let spokes =
        [("up.vtp", 0), ("down.vtp", 1), ("crest.vtp", 2)].map(|(name, it)| (name, spoke_file(it)));
    for (name, text) in spokes.iter().chain([&("header.xml", SREP_HEADER.to_owned())]) {
        write_file(folder.path().join(name), text).unwrap();
    }
    for (name, bytes) in contents(&root.join("tests/scenes/format_1/scene")) {
        write_file(folder.path().join(name), bytes).unwrap();
    }
    // The stored scene is older than attachments, so a copy of it is given some.
    let tied = folder.path().join("tied");
    Scene::load(folder.path()).unwrap().save(&tied).unwrap();
    save_with_exposure(&folder.path().join("exposed"));
    let file = |path: &str| std::fs::read_to_string(root.join(path)).unwrap();
    let stored = |name: &str| file(&format!("tests/scenes/format_1/{name}"));
    let of_crate = |path: &str| vec![file(&format!("../crates/viscera-{path}"))];
    let parser = |name, file, texts: Vec<String>, read| Parser {
        name,
        samples: texts.into_iter().map(|text| (file, text.into_bytes())).collect(),
        read,
    };
    let presets = [Preset::Hysteroscopy, Preset::Laparoscopy, Preset::Illustration];
    let cases =
        presets.map(|preset| preset.text().to_owned()).into_iter().chain([stored("case.toml")]);
    let medial: fn(&Path) -> Answer = |path| answer(read_medial_model(path));
    let scene: fn(&Path) -> Answer = |path| {
        answer(Scene::load(path.ancestors().find(|it| it.join("scene.glb").exists()).unwrap()))
    };
    let parsers = [
        parser("case", "case.toml", cases.collect(), |path| {
            answer(Case::read(path).and_then(|it| it.resolved()))
        }),
        parser("m3d", "a.m3d", vec![m3d(false), m3d(true)], medial),
        parser("srep_json", "a.srep.json", vec![srep_json("LPS")], medial),
        parser("srep_header", "header.xml", vec![SREP_HEADER.to_owned()], medial),
        parser("srep_spokes", "crest.vtp", vec![spoke_file(2)], |path| {
            answer(read_medial_model(path.with_file_name("header.xml")))
        }),
        parser("medial_json", "a.json", of_crate("geometry/tests/medial/tube.json"), medial),
        parser("shape_json", "a.json", of_crate("geometry/tests/shape/triangle.json"), |path| {
            of_text(path, ShapeModel::from_json)
        }),
        parser("vessels_json", "a.json", of_crate("geometry/tests/vessels.json"), |path| {
            of_text(path, Vessels::from_json)
        }),
        parser(
            "body_json",
            "a.json",
            of_crate("biomechanics/tests/mechanics/sample_body.json"),
            |path| of_text(path, Body::from_json),
        ),
        parser(
            "aggregate_json",
            "a.json",
            of_crate("texture/tests/textures/aggregate/format_1.json"),
            |path| of_text(path, Aggregate::from_json),
        ),
        parser("scene_json", "scene.json", vec![stored("scene/scene.json")], scene),
        parser("regions_json", "egg/regions.json", vec![stored("scene/egg/regions.json")], scene),
        parser("attachments_json", "tied/attachments.json", vec![ATTACHMENTS.to_owned()], scene),
        parser("exposure_json", "exposed/exposure.json", vec![stored("exposure.json")], scene),
    ];
    fuzz(folder.path(), &parsers, 200);
}
