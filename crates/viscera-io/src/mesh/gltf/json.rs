//! A glTF file's JSON, and whether what it requires is understood.

use gltf::json::Root;
use gltf::json::mesh::{Primitive, Semantic};
use serde_json::Value;

use super::document::{attribute, invalid};
use crate::error::{quote, without_controls};
use crate::{Fault, text};

/// The parts of a file that decide its geometry. The rest need not even be understood.
pub(super) const GEOMETRY: &[&str] = &[
    "asset",
    "extensionsUsed",
    "extensionsRequired",
    "scene",
    "scenes",
    "nodes",
    "skins",
    "meshes",
    "accessors",
    "bufferViews",
    "buffers",
];

pub(super) const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub(super) const VISIBILITY: &str = "KHR_node_visibility";
const DRACO: &str = "KHR_draco_mesh_compression";
const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];

/// Extensions that shape geometry and are applied.
const APPLIED: [&str; 3] = [INSTANCING, VISIBILITY, "KHR_mesh_quantization"];

/// After its vendor's prefix, the name of an extension that leaves geometry alone begins so.
const APPEARANCE: [&str; 9] = [
    "materials_",
    "texture_",
    "lights_",
    "techniques_",
    "animation_",
    "xmp",
    "audio",
    "node_hoverability",
    "node_selectability",
];

/// The document, with only its [`GEOMETRY`] and the lists that are `also_wanted`.
pub(super) fn parse(bytes: &[u8], also_wanted: &[&str]) -> Result<Root, Fault> {
    let describe = |error: serde_json::Error| match error.is_eof() {
        true => Fault::truncated("its JSON"),
        false => invalid(&without_controls(&error.to_string())),
    };
    let text = text::decode(bytes);
    let mut json: Value =
        serde_json::from_str(text.trim_end_matches(['\0', '\u{1a}'])).map_err(describe)?;
    let version = |key: &str| json["asset"][key].as_str();
    if version("version").is_some_and(|version| version.split('.').next() != Some("2"))
        || version("minVersion").is_some_and(|version| version != "2.0")
    {
        return Err(other_version());
    }
    if let Some(root) = json.as_object_mut() {
        root.retain(|key, _| GEOMETRY.iter().chain(also_wanted).any(|wanted| key == wanted));
    }
    // A scene may be empty.
    let scenes = json.get_mut("scenes").and_then(Value::as_array_mut);
    for scene in scenes.into_iter().flatten().filter_map(Value::as_object_mut) {
        scene.entry("nodes").or_insert(Value::Array(Vec::new()));
    }
    restore_integers(&mut json);
    let root = serde_json::from_value(json).map_err(describe)?;
    check_extensions(&root)?;
    Ok(root)
}

pub(super) fn other_version() -> Fault {
    Fault::unsupported("only version 2.0 of glTF is read; export it again as that")
}

/// glTF lets an integer be written as `4.0` or `1e2`.
fn restore_integers(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(restore_integers),
        Value::Object(members) => members.values_mut().for_each(restore_integers),
        Value::Number(number) if number.is_f64() => {
            let whole = number.as_f64().and_then(crate::scalar::as_whole);
            whole.into_iter().for_each(|whole| *number = whole.into());
        }
        _ => {}
    }
}

fn check_extensions(root: &Root) -> Result<(), Fault> {
    let is_understood = |name: &&String| {
        let (_vendor, subject) = name.split_once('_').unwrap_or_default();
        APPLIED.contains(&name.as_str()) || APPEARANCE.iter().any(|it| subject.starts_with(it))
    };
    // Some files have only compressed geometry, and yet do not require its extension.
    let is_needed = |name: &&String| match name.as_str() {
        DRACO => root.meshes.iter().flat_map(|it| &it.primitives).any(|it| is_only_draco(root, it)),
        name => MESHOPT.contains(&name) && root.buffers.iter().skip(1).any(|it| it.uri.is_none()),
    };
    let required = root.extensions_required.iter().find(|name| !is_understood(name));
    let Some(name) = required.or(root.extensions_used.iter().find(is_needed)) else {
        return Ok(());
    };
    Err(Fault::Unsupported(if name == DRACO || MESHOPT.contains(&name.as_str()) {
        format!(
            "its geometry is compressed with {name}, which is not read; export it without \
             compression, or convert it with: npx @gltf-transform/cli copy IN.glb OUT.glb"
        )
    } else {
        format!("it requires the extension {}, which is not read; export it without", quote(name))
    }))
}

fn is_only_draco(root: &Root, primitive: &Primitive) -> bool {
    let positions = attribute(primitive, Semantic::Positions).and_then(|index| root.get(index));
    primitive.extensions.iter().any(|it| it.others.contains_key(DRACO))
        && positions.is_some_and(|accessor| accessor.buffer_view.is_none())
}
