//! The ways in which glTF places a mesh, each on a tetrahedron from the origin to (1, 2, 3) metres.

use std::f64::consts::FRAC_1_SQRT_2;

use base64::prelude::{BASE64_STANDARD, Engine};
use nalgebra::{Matrix4, Point3, Vector3};
use serde_json::{Value, json};
use viscera_io::{Contents, read_any_file};

use crate::mesh_samples::{FACES, POINTS};
use crate::{Folder, Sample, packed};

/// A quarter turn about z, which takes x to y.
const QUARTER: [f64; 4] = [0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];

struct Scene(Value);

impl Scene {
    fn new() -> Self {
        let mut scene = Self(json!({
            "asset": {"version": "2.0"}, "scene": 0, "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}], "accessors": [], "bufferViews": [], "buffers": [],
        }));
        let positions = scene.floats("VEC3", 4, POINTS.as_flattened().iter().map(|&it| it.into()));
        let indices = scene.accessor("SCALAR", 5125, 12, packed(FACES.concat(), u32::to_le_bytes));
        let primitive = json!({"attributes": {"POSITION": positions}, "indices": indices});
        scene.0["meshes"] = json!([{"primitives": [primitive]}]);
        scene
    }

    /// Adds an accessor with a view and a buffer of its own.
    fn accessor(&mut self, kind: &str, component: u32, count: usize, bytes: Vec<u8>) -> usize {
        let (index, length) = (self.0["accessors"].as_array().unwrap().len(), bytes.len());
        let uri = format!("data:application/gltf-buffer;base64,{}", BASE64_STANDARD.encode(bytes));
        let mut push = |list: &str, item| self.0[list].as_array_mut().unwrap().push(item);
        push("buffers", json!({"byteLength": length, "uri": uri}));
        push("bufferViews", json!({"buffer": index, "byteLength": length}));
        push(
            "accessors",
            json!({"bufferView": index, "componentType": component, "type": kind, "count": count}),
        );
        index
    }

    fn floats(&mut self, kind: &str, count: usize, values: impl IntoIterator<Item = f64>) -> usize {
        self.accessor(kind, 5126, count, packed(values, |value| (value as f32).to_le_bytes()))
    }

    /// Sets the member at `pointer`, whose parent must be there.
    fn with(mut self, pointer: &str, value: Value) -> Self {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        self.0.pointer_mut(parent).unwrap()[key] = value;
        self
    }

    fn sample(&self) -> Sample {
        ("a.gltf", self.0.to_string().into_bytes())
    }
}

/// Two copies under a node that is moved: one halved, the other turned, mirrored and moved.
fn instanced() -> Scene {
    let mut scene = Scene::new();
    let attributes = json!({
        "TRANSLATION": scene.floats("VEC3", 2, [0.0, 0.0, 0.0, 0.0, 0.0, 10.0]),
        "ROTATION": scene.floats("VEC4", 2, [[0.0, 0.0, 0.0, 1.0], QUARTER].concat()),
        "SCALE": scene.floats("VEC3", 2, [0.5, 0.5, 0.5, -1.0, 1.0, 1.0]),
    });
    scene
        .with("/nodes/0/extensions", json!({"EXT_mesh_gpu_instancing": {"attributes": attributes}}))
        .with("/nodes/0/translation", json!([100, 0, 0]))
        .with("/extensionsRequired", json!(["EXT_mesh_gpu_instancing"]))
}

/// Both joints were bound 1 along x. One has doubled the mesh, and the other is 4 higher as well. The
/// top vertex is half of each, and the transform of the mesh's own node must not count.
fn skinned() -> Scene {
    let mut scene = Scene::new();
    let bind = Matrix4::new_translation(&-Vector3::x());
    let binds = scene.floats("MAT4", 2, bind.as_slice().repeat(2));
    let joints = scene.accessor("VEC4", 5121, 4, [0, 1, 0, 0].repeat(4));
    let weights = [[255, 0, 0, 0].repeat(3), vec![127, 127, 0, 0]].concat();
    let weights = scene.accessor("VEC4", 5121, 4, weights);
    let nodes = json!([
        {"mesh": 0, "skin": 0, "translation": [50, 0, 0]},
        {"scale": [2, 2, 2], "children": [2]},
        {"translation": [0, 0, 2]},
    ]);
    scene
        .with(&format!("/accessors/{weights}/normalized"), json!(true))
        .with("/meshes/0/primitives/0/attributes/JOINTS_0", json!(joints))
        .with("/meshes/0/primitives/0/attributes/WEIGHTS_0", json!(weights))
        .with("/skins", json!([{"joints": [1, 2], "inverseBindMatrices": binds}]))
        .with("/nodes", nodes)
}

/// The top vertex rises by twice the weight, which the mesh sets to 1.
fn morphed() -> Scene {
    let mut scene = Scene::new();
    let shifts = scene.floats("VEC3", 4, [0.0; 11].into_iter().chain([2.0]));
    scene
        .with("/meshes/0/primitives/0/targets", json!([{"POSITION": shifts}]))
        .with("/meshes/0/weights", json!([1]))
}

/// Scenes with their least and greatest corners and their volumes, in glTF's frame and metres.
fn placed() -> Vec<(Scene, [[f64; 3]; 2], f64)> {
    let same = |scene: Scene| (scene, [[0.0; 3], [1.0, 2.0, 3.0]], 1.0);
    let second = |node: Value| {
        let nodes = json!([{"mesh": 0}, node, {"mesh": 0, "translation": [9, 9, 9]}]);
        same(Scene::new().with("/nodes", nodes).with("/scenes/0/nodes", json!([0, 1])))
    };
    let pointer =
        json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/a"}}});
    let turned =
        json!([{"mesh": 0, "translation": [5, 0, 0], "rotation": QUARTER, "scale": [2, 1, 1]}]);
    let mut unneeded = Scene::new();
    let animation = unneeded.floats("SCALAR", 1, [0.0]);
    vec![
        (instanced(), [[98.0, -1.0, 0.0], [100.5, 1.0, 13.0]], 1.125),
        (skinned(), [[-2.0, 0.0, 0.0], [0.0, 4.0, 8.0]], 32.0 / 3.0),
        (morphed(), [[0.0; 3], [1.0, 2.0, 5.0]], 5.0 / 3.0),
        (morphed().with("/nodes/0/weights", json!([0.5])), [[0.0; 3], [1.0, 2.0, 4.0]], 4.0 / 3.0),
        (Scene::new().with("/nodes", turned), [[3.0, 0.0, 0.0], [5.0, 2.0, 3.0]], 2.0),
        same(Scene::new().with("/scenes", json!([{"nodes": [0]}, {"name": "empty"}]))),
        same(Scene::new().with("/scenes", json!([{}, {"nodes": [0]}])).with("/scene", Value::Null)),
        same(
            Scene::new()
                .with("/animations", json!([{"channels": [{"sampler": 0, "target": pointer}]}])),
        ),
        same(Scene::new().with("/accessors/0/count", json!(4.0))),
        same(
            Scene::new()
                .with("/extensionsRequired", json!(["KHR_texture_basisu", "KHR_materials_unlit"])),
        ),
        same(unneeded.with(&format!("/buffers/{animation}/uri"), json!("lost.bin"))),
        second(json!({"children": [2], "extensions": {"KHR_node_visibility": {"visible": false}}})),
        second(json!({"children": [2], "scale": [0, 0, 0], "translation": [9, 9, 9]})),
    ]
}

pub(crate) fn samples() -> Vec<Sample> {
    placed().iter().map(|(scene, ..)| scene.sample()).collect()
}

#[test]
fn instances_skins_morphs_and_nodes_place_a_mesh_as_the_specification_says() {
    let folder = Folder::new();
    for (index, (scene, corners, volume)) in placed().into_iter().enumerate() {
        let (name, bytes) = scene.sample();
        let file = read_any_file(folder.put(name, bytes)).unwrap();
        assert_eq!(file.warnings(None), [""; 0], "scene {index}");
        let Contents::Surface(file) = file.contents else { panic!() };
        let in_gltf = file.mesh.map_vertices(|p| Point3::new(-p.x, p.z, p.y) / 1000.0).unwrap();
        let (bounds, [min, max]) = (in_gltf.bounds(), corners.map(Point3::from));
        assert!(
            (bounds.min - min).norm() + (bounds.max - max).norm() < 1e-5,
            "{index}: {bounds:?}"
        );
        assert!((in_gltf.volume() - volume).abs() < 1e-4, "{index}: {}", in_gltf.volume());
    }
}

#[test]
fn what_would_change_the_geometry_and_is_not_read_is_refused_by_name() {
    let requiring = |name: &str| Scene::new().with("/extensionsRequired", json!([name]));
    let only_draco = Scene::new()
        .with("/extensionsUsed", json!(["KHR_draco_mesh_compression"]))
        .with("/meshes/0/primitives/0/extensions", json!({"KHR_draco_mesh_compression": {}}))
        .with("/accessors/0/bufferView", Value::Null);
    let by_rows = json!([1, 0, 0, 5, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
    let folder = Folder::new();
    for (scene, words) in [
        (requiring("KHR_draco_mesh_compression"), "@gltf-transform/cli copy"),
        (requiring("EXT_meshopt_compression"), "@gltf-transform/cli copy"),
        (only_draco, "KHR_draco_mesh_compression"),
        (requiring("WEB3D_quantized_attributes"), "WEB3D_quantized_attributes"),
        (Scene::new().with("/asset/version", json!("1.0")), "only version 2.0"),
        (Scene::new().with("/nodes/0/matrix", by_rows), "row by row"),
        (Scene::new().with("/buffers/0/uri", json!("lost.bin")), "lost.bin"),
        (skinned().with("/skins/0/joints", json!([1])), "a joint is missing"),
    ] {
        let (name, bytes) = scene.sample();
        let error = folder.read(name, bytes).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn what_is_left_out_or_contradictory_is_told() {
    let folder = Folder::new();
    for (scene, words) in [
        (Scene::new().with("/scenes", json!([{"nodes": [0]}, {"nodes": [0]}])), "2 scenes"),
        (Scene::new().with("/nodes/0/rotation", json!([0, 0, 0, 2])), "unit length"),
        (
            Scene::new()
                .with("/nodes/0/matrix", json!(Matrix4::<f64>::identity().as_slice()))
                .with("/nodes/0/scale", json!([2, 2, 2])),
            "contradicts",
        ),
    ] {
        let (name, bytes) = scene.sample();
        assert!(
            read_any_file(folder.put(name, bytes)).unwrap().warnings(None).concat().contains(words)
        );
    }
}
