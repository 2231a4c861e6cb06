//! Uncompressed 3D textures in KTX2, as game engines load them.

use nalgebra::{Matrix3, Vector3};
use viscera_core::colour::{from_bytes, to_bytes, to_linear, to_srgb};
use viscera_core::{Grid, Rgb, Sample};

use super::header::join;
use super::stored::{Channels, Layout, Packing, Stored, place};
use crate::Fault;
use crate::notes::Notes;
use crate::scalar::{Endian, Scalar};
use crate::scanner::{Scanner, Storage};
use crate::text::find;

const IDENTIFIER: &[u8; 12] = b"\xabKTX 20\xbb\r\n\x1a\n";
const HEADER_BYTES: usize = 80;
const LEVEL_ENTRY_BYTES: usize = 24;

/// The key under which the grid is kept, as twelve numbers: the origin, then the three steps.
const GRID_KEY: &str = "viscera.grid\0";

/// Vulkan's numbers for the formats of texel. Colours have an alpha because few GPUs have a format
/// of three bytes.
const TEXELS: [(usize, Scalar, Channels); 6] = [
    (43, Scalar::U8, Channels::Colour(4)), // R8G8B8A8_SRGB
    (13, Scalar::U8, Channels::One),       // R8_UINT
    (74, Scalar::U16, Channels::One),      // R16_UINT
    (98, Scalar::U32, Channels::One),      // R32_UINT
    (100, Scalar::F32, Channels::One),     // R32_SFLOAT
    (37, Scalar::U8, Channels::Colour(4)), // R8G8B8A8_UNORM, which is only read
];

/// Reads the largest level. A texture without our key has voxels of 1 mm.
pub(super) fn decode(bytes: &[u8]) -> Result<Stored, Fault> {
    let what = "the header";
    let foreign = || Fault::malformed("it does not begin as KTX2 does; check its extension");
    let mut file = Scanner::new(bytes.strip_prefix(IDENTIFIER).ok_or_else(foreign)?);
    let mut words = [0; 17];
    let little = Storage::Binary(Endian::Little);
    for word in &mut words {
        *word = file.stored_whole(Scalar::U32, little, what)?;
    }
    let [format, _, width, height, depth, layers, faces, _, compression, ..] = words;
    let [.., keys_start, keys_length, _, _, _, _] = words;
    let level_start = file.stored_whole(Scalar::U64, little, what)?;
    let is_plain = layers <= 1 && faces == 1 && compression == 0;
    let &(_, scalar, channels) =
        TEXELS.iter().find(|texel| is_plain && texel.0 == format).ok_or_else(|| {
            Fault::unsupported("this kind of KTX2 is not read; save one uncompressed texture")
        })?;
    let keys =
        bytes.get(keys_start..keys_start + keys_length).ok_or_else(|| Fault::truncated(what))?;
    let mut notes = Notes::default();
    let (origin, axes) = match find(keys, GRID_KEY.as_bytes()) {
        Some(at) => {
            notes.stated_unit = Some(1.0);
            let mut value = Scanner::new(&keys[at + GRID_KEY.len()..]);
            let grid = value.stored_array(12, Scalar::F64, Storage::Text, "the grid")?;
            (Vector3::from_column_slice(&grid[..3]), Matrix3::from_column_slice(&grid[3..]))
        }
        None => {
            notes.doubt_frame("it states no grid, so its voxels are taken as cubes of 1 along RAS");
            (Vector3::zeros(), Matrix3::identity())
        }
    };
    let grid = place([width, height.max(1), depth.max(1)], origin, axes, Matrix3::identity())?;
    let layout = Layout { notes, ..Layout::new(grid, scalar, Endian::Little, channels) };
    layout.fill(bytes, Packing::Raw(level_start))
}

/// Colours get every mip level, since engines seldom make them for 3D textures. Labels and
/// intensities get one.
pub(super) fn encode(stored: Stored) -> Vec<u8> {
    let Layout { grid, scalar, channels, .. } = stored.layout;
    let (channels, levels) = match channels {
        Channels::One => (channels, vec![stored.bytes]),
        _ => (Channels::Colour(4), mip_levels(stored.bytes.as_chunks().0, grid.size())),
    };
    let format = TEXELS
        .iter()
        .find(|texel| (texel.1, texel.2) == (scalar, channels))
        .map_or(0, |texel| texel.0);
    let (descriptor, keys) = (descriptor(scalar, channels), keys(&grid));
    let descriptor_start = HEADER_BYTES + LEVEL_ENTRY_BYTES * levels.len();
    let keys_start = descriptor_start + descriptor.len();
    let [width, height, depth] = grid.size();
    let (layers, faces, compression) = (0, 1, 0);
    let texture =
        [format, scalar.size(), width, height, depth, layers, faces, levels.len(), compression];
    let sections = [descriptor_start, descriptor.len(), keys_start, keys.len()];
    let mut bytes = IDENTIFIER.to_vec();
    bytes.extend(texture.iter().chain(&sections).flat_map(|&word| (word as u32).to_le_bytes()));
    bytes.resize(HEADER_BYTES, 0);
    // The index lists the largest level first, and the data has it last.
    let mut end = keys_start + keys.len() + levels.iter().map(Vec::len).sum::<usize>();
    for level in &levels {
        end -= level.len();
        bytes.extend(
            [end, level.len(), level.len()].iter().flat_map(|&word| (word as u64).to_le_bytes()),
        );
    }
    bytes.extend(descriptor.iter().chain(&keys));
    levels.iter().rev().for_each(|level| bytes.extend(level));
    bytes
}

/// Halves the texture again and again, averaging light rather than encoded values.
fn mip_levels(texels: &[[u8; 3]], mut size: [usize; 3]) -> Vec<Vec<u8>> {
    let opaque = |[red, green, blue]: [u8; 3]| [red, green, blue, u8::MAX];
    let mut levels = vec![texels.iter().copied().flat_map(opaque).collect()];
    let mut light: Vec<Rgb> = texels.iter().map(|&texel| to_linear(from_bytes(texel))).collect();
    while size != [1; 3] {
        let half = size.map(|side| (side / 2).max(1));
        let mut sums = vec![(Rgb::ZERO, 0.0); half.iter().product()];
        for (index, &value) in light.iter().enumerate() {
            let voxel = [index % size[0], index / size[0] % size[1], index / size[0] / size[1]];
            let [x, y, z] = [0, 1, 2].map(|axis| voxel[axis] * half[axis] / size[axis]);
            let (sum, count) = &mut sums[(z * half[1] + y) * half[0] + x];
            (*sum, *count) = (sum.add_scaled(value, 1.0), *count + 1.0);
        }
        (light, size) = (sums.iter().map(|(sum, count)| sum.map(|x| x / count)).collect(), half);
        levels.push(light.iter().flat_map(|&value| opaque(to_bytes(to_srgb(value)))).collect());
    }
    levels
}

/// The Khronos data format descriptor, which repeats what the Vulkan number says.
fn descriptor(scalar: Scalar, channels: Channels) -> Vec<u8> {
    const VERSION: u32 = 2;
    const RGBA_MODEL_BT709_PRIMARIES: u32 = 0x0101;
    const LINEAR_ALPHA: u32 = 0x1f;
    const SIGNED_FLOAT: u32 = 0xc0;
    let (linear, srgb) = (1, 2);
    let (transfer, kinds, lowest, highest): (u32, &[u32], _, _) = match (channels, scalar) {
        (Channels::One, Scalar::F32) => {
            (linear, &[SIGNED_FLOAT], (-1_f32).to_bits(), 1_f32.to_bits())
        }
        (Channels::One, _) => (linear, &[0], 0, 1),
        _ => (srgb, &[0, 1, 2, LINEAR_ALPHA], 0, 255),
    };
    let (samples, bits) = (kinds.len() as u32, 8 * scalar.size() as u32);
    let (block, colours) = (24 + 16 * samples, RGBA_MODEL_BT709_PRIMARIES | transfer << 16);
    let mut words = vec![block + 4, 0, VERSION | block << 16, colours, 0, samples * bits / 8, 0];
    for (index, kind) in (0..).zip(kinds) {
        words.extend([(index * bits) | (bits - 1) << 16 | kind << 24, 0, lowest, highest]);
    }
    words.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn keys(grid: &Grid) -> Vec<u8> {
    let numbers = join(grid.origin().iter().chain(&grid.axes()), " ");
    let mut bytes = Vec::new();
    for entry in ["KTXwriter\0Viscera\0".to_owned(), format!("{GRID_KEY}{numbers}\0")] {
        bytes.extend((entry.len() as u32).to_le_bytes());
        bytes.extend(entry.bytes());
        bytes.resize(bytes.len().next_multiple_of(4), 0);
    }
    bytes
}
