//! glTF 2.0, as text and as GLB.

mod builder;
mod document;
mod json;
mod nodes;
mod parts;
mod pose;
mod scene;

use nalgebra::Vector3;

pub(super) use builder::Builder;
pub use parts::{GlbPart, GlbPartRef, read_glb, write_glb, write_glb_refs};
pub(super) use scene::decode;

const GLB_MAGIC: [u8; 4] = *b"glTF";
const JSON_CHUNK: [u8; 4] = *b"JSON";
const BINARY_CHUNK: [u8; 4] = *b"BIN\0";

/// Turns RAS into glTF's frame, where a figure stands along +Y and faces +Z with its left toward
/// +X. The half turn is its own inverse.
fn turn(vector: Vector3<f64>) -> Vector3<f64> {
    Vector3::new(-vector.x, vector.z, vector.y)
}
