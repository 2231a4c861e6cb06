//! The JSON Schema of case files, with the names that other crates' enums take.

mod caption;
mod captions;

use schemars::generate::SchemaSettings;
use schemars::{Schema, SchemaGenerator};
use serde::Serialize;
use serde_json::{Map, Value, json};
use viscera_biomechanics::Method;
use viscera_geometry::pathology::{Form, Growth, Kind, Lesion};
use viscera_io::Unit;
use viscera_texture::procedural::Tissue;

use super::Case;

impl Case {
    /// A JSON Schema of case files, from which editors offer completion and the studio makes its controls.
    /// A key's `x-unit` and `x-plausible` range are advice, and make no case invalid.
    pub fn json_schema() -> String {
        let mut schema = SchemaSettings::draft07().into_generator().into_root_schema_for::<Self>();
        if let Some(keys) = schema.get_mut("properties") {
            keys["format"] =
                json!({ "description": "The version of the format.", "const": crate::FORMAT });
        }
        let mut schema = schema.to_value();
        captions::add_to(&mut schema);
        format!("{schema:#}")
    }
}

fn allow(schema: &mut Schema, values: &[impl Serialize]) {
    schema.insert("enum".to_owned(), json!(values));
}

/// Offers the built-in `values`, and allows the names that a case defines.
fn suggest(schema: &mut Schema, values: &[impl Serialize]) {
    schema.insert("anyOf".to_owned(), json!([{ "enum": values }, { "type": "string" }]));
}

/// The keys of a kind of lesion, each with its default.
pub(super) fn lesions(_: &mut SchemaGenerator) -> Schema {
    fn like(default: &Value) -> Value {
        let Value::Object(keys) = default else { return json!({ "default": default }) };
        let keys: Map<_, _> = keys.iter().map(|(key, value)| (key.clone(), like(value))).collect();
        json!({ "type": "object", "properties": keys, "additionalProperties": false })
    }
    schemars::json_schema!({ "type": "array", "items": like(&json!(Lesion::default())) })
}

pub(super) fn units(schema: &mut Schema) {
    allow(schema, &[Unit::Mm, Unit::Cm, Unit::M]);
}

pub(super) fn tissues(schema: &mut Schema) {
    suggest(schema, Tissue::ALL);
}

pub(super) fn spring_methods(schema: &mut Schema) {
    allow(schema, &[Method::Analytical, Method::Fit, Method::Genetic]);
}

pub(super) fn kinds(schema: &mut Schema) {
    suggest(schema, Kind::ALL);
}

pub(super) fn growths(schema: &mut Schema) {
    allow_one_or_list(schema, &[Growth::Skeleton, Growth::Automaton, Growth::Particles]);
}

pub(super) fn types(schema: &mut Schema) {
    allow_one_or_list(schema, &Vec::from_iter(0..=7));
}

pub(super) fn forms(schema: &mut Schema) {
    allow_one_or_list(schema, Form::ALL);
}

/// Allows one of the `values`, or a list of them to draw from.
fn allow_one_or_list(schema: &mut Schema, values: &[impl Serialize]) {
    let one = json!({ "enum": values });
    schema.remove("type");
    schema.remove("format");
    schema
        .insert("anyOf".to_owned(), json!([one, { "type": "array", "items": one, "minItems": 1 }]));
}
