//! Describing the files that are no mesh, volume or image: Viscera's own, cases and tables.

use std::collections::BTreeMap;
use std::path::Path;

use serde_json::{Value, json};
use viscera::biomechanics::Body;
use viscera::core::internal::{JsonFormat, has_extension};
use viscera::geometry::medial::MedialFormat;
use viscera::geometry::vessels::Vessels;
use viscera::io::{read_table, read_text};
use viscera::scene::{Case, Scene, read_medial_model};
use viscera::texture::aggregate::Aggregate;

use crate::commands::Outcome;
use crate::commands::shape::{self, ModelSummary};

/// The files by which the folders of `generate`, `batch` and `record` are known.
const INDICES: [&str; 3] = ["scene.json", "index.json", "frames.json"];
const ANY_OF_OURS: JsonFormat = JsonFormat { name: "a file of Viscera", kind: None, version: 1 };

/// The description of `path`, unless it is nothing that is known here.
pub(super) fn describe(path: &Path) -> Outcome<Option<Value>> {
    if path.is_dir() {
        let index = INDICES.iter().map(|name| path.join(name)).find(|index| index.is_file());
        return index.map_or(Ok(None), |index| describe(&index));
    }
    if has_extension(path, "toml") {
        return Ok(Some(json!({"kind": "case", "case": Case::read(path)?})));
    }
    if has_extension(path, "csv") || has_extension(path, "tsv") {
        let table = read_table(path)?;
        let (columns, rows) = (table.columns(), table.row_count());
        return Ok(Some(json!({"kind": "table", "columns": columns, "rows": rows})));
    }
    let is_json = has_extension(path, "json");
    let text = match read_text(path) {
        Err(_) if !is_json => return Ok(None),
        text => text?,
    };
    Ok(Some(if text.contains("\"shape_model\"") {
        serde_json::to_value(ModelSummary::of(&shape::read_model(path)?)?)?
    } else if MedialFormat::detect(&text).is_some() {
        describe_medial(path)?
    } else if text.contains("<mujoco") {
        let [bodies, flexes] = ["<body ", "<flex "].map(|tag| text.matches(tag).count());
        json!({"kind": "mujoco", "bodies": bodies, "flexes": flexes})
    } else if is_json || text.trim_start().starts_with('{') {
        describe_json(path, &text).map_err(|error| format!("{}: {error}", path.display()))?
    } else {
        return Ok(None);
    }))
}

fn describe_medial(path: &Path) -> Outcome<Value> {
    let model = read_medial_model(path)?;
    let (rings, boundary) = (model.rings(), model.boundary());
    let bounds = boundary.bounds();
    Ok(json!({
        "kind": "medial_model",
        "figure": model.figure(),
        "rings": rings.len(),
        "spokes": rings.iter().map(Vec::len).sum::<usize>(),
        "area_mm2": boundary.area(),
        "bounds_mm": [bounds.min, bounds.max],
    }))
}

/// Tells our other formats apart by a key of each. Those that have a reader must pass it.
fn describe_json(path: &Path, text: &str) -> Outcome<Value> {
    let file: Value =
        serde_json::from_str(text).map_err(|error| format!("this is not JSON: {error}"))?;
    let has = |key: &str| file.get(key).is_some();
    let items = |key: &str| file[key].as_array().map_or(&[][..], Vec::as_slice);
    let count = |key: &str| items(key).len();
    if has("springs") {
        Body::from_json(text)?;
        let mass: f64 = items("masses").iter().filter_map(Value::as_f64).sum();
        return Ok(json!({
            "kind": "body", "nodes": count("nodes"), "tets": count("tets"),
            "springs": count("springs"), "fixed": count("fixed"), "mass_kg": mass,
            "stable_time_step_s": file["stable_time_step"],
        }));
    } else if has("segments") {
        Vessels::from_json(text)?;
        return Ok(
            json!({"kind": "vessels", "nodes": count("nodes_mm"), "segments": count("segments")}),
        );
    } else if has("particles") {
        Aggregate::from_json(text)?;
        return Ok(
            json!({"kind": "aggregate", "particles": count("particles"), "shapes": count("shapes")}),
        );
    } else if has("organs") {
        return describe_scene(path);
    }
    ANY_OF_OURS.read::<Value>(text)?;
    if has("scenes") {
        let statuses = tally(items("scenes").iter().map(|scene| &scene["status"]));
        Ok(json!({"kind": "batch", "scenes": count("scenes"), "statuses": statuses}))
    } else if has("frames") {
        Ok(json!({"kind": "frames", "frames": count("frames"), "size": file["size"]}))
    } else if has("attachments") {
        let describe = |it: &Value| json!({"name": it["name"], "organs": it["organs"], "links": it["links"].as_array().map(Vec::len)});
        Ok(
            json!({"kind": "attachments", "attachments": Vec::from_iter(items("attachments").iter().map(describe))}),
        )
    } else if has("instruments") {
        Ok(json!({"kind": "exposure", "instruments": file["instruments"]}))
    } else if has("patterns") {
        Ok(json!({"kind": "section", "regions": count("patterns"), "surfaces": file["inclusions"]}))
    } else if has("weights") {
        Ok(json!({"kind": "vessel_anchors", "nodes": count("weights")}))
    } else if has("region") {
        Ok(json!({"kind": "regions", "regions": tally(items("region").iter())}))
    } else {
        Err("this is none of the files that Viscera writes".into())
    }
}

fn describe_scene(index: &Path) -> Outcome<Value> {
    let scene = Scene::load(index.with_file_name(""))?;
    let organs = scene.organs().iter().map(|organ| {
        json!({
            "name": organ.name(),
            "triangles": organ.surface().mesh().triangles().len(),
            "tets": organ.body().map(|body| body.tets().len()),
        })
    });
    let (seed, warnings) = (scene.case().seed, scene.warnings());
    Ok(
        json!({"kind": "scene", "seed": seed, "organs": Vec::from_iter(organs), "warnings": warnings}),
    )
}

/// How often each value occurs.
fn tally<'a>(values: impl Iterator<Item = &'a Value>) -> BTreeMap<String, usize> {
    let mut counts = BTreeMap::new();
    for value in values {
        *counts
            .entry(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
            .or_default() += 1;
    }
    counts
}
