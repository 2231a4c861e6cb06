//! The largest inputs that are read. Each is checked before the memory for it is asked for.

use crate::Fault;

/// Vertices, triangles, nodes or tetrahedra in one mesh file, each counted separately.
pub const MESH_ELEMENTS: usize = 100_000_000;

/// Corners of one polygon that is not convex. Cutting it up takes time quadratic in them.
pub const CONCAVE_CORNERS: usize = 4096;

/// Voxels of one volume, over all its layers and channels: three channels of 1024 cubed fit.
pub const VOXELS: usize = 3 << 30;

/// Layers of overlapping segments in one volume.
pub(crate) const LAYERS: usize = 10_000;

/// Bytes before the voxels of a compressed volume or of a NIfTI file.
pub(crate) const HEADER_BYTES: usize = 1 << 26;

/// Primitives that a glTF scene shows, each counted as often as it is shown.
pub(crate) const PRIMITIVES: usize = 1_000_000;

/// The size of a coordinate: far beyond any length in any unit, and far enough from overflow for
/// areas and volumes.
pub(crate) const COORDINATE: f64 = 1e15;

/// Pixels of one image.
pub const PIXELS: usize = 250_000_000;

/// Pixels that an image has for each byte of its file: PNG's most, of one bit each. Other formats
/// could fill gigabytes from a few hundred bytes.
pub(crate) const PIXELS_PER_BYTE: usize = 8 * crate::inflate::MAX_RATIO;

/// Pixels that a file of any size may hold.
pub(crate) const PIXELS_OF_ANY_FILE: usize = 1 << 22;

/// Samples of a pixel, or channels that are pages, in TIFF.
pub(crate) const CHANNELS: usize = 64;

/// Bytes of a file read by [`read_text`](crate::read_text) or [`read_table`](crate::read_table).
pub const TEXT_BYTES: u64 = 1 << 30;

/// Bytes of any other file.
pub const FILE_BYTES: u64 = 16 << 30;

/// Passes `count` through if it is at most `limit`.
pub(crate) fn check(what: &'static str, count: usize, limit: usize) -> Result<usize, Fault> {
    if count > limit {
        return Err(Fault::OverLimit { what, count: count as u64, limit: limit as u64 });
    }
    Ok(count)
}

/// Passes a count of vertices, faces or cells through if a mesh may have that many.
pub(crate) fn check_elements(what: &'static str, count: usize) -> Result<usize, Fault> {
    check(what, count, MESH_ELEMENTS)
}
