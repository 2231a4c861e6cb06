//! NIfTI-1 and NIfTI-2, in one file or as a `.hdr` and `.img` pair.

mod forms;

use std::path::Path;

use nalgebra::{Matrix3, Rotation3, UnitQuaternion, Vector3};

use super::stored::{Channels, Layout, Packing, Stored, not_single};
use crate::companion::read_companion;
use crate::format::sibling;
use crate::inflate::{inflate_start, is_gzip};
use crate::notes::Notes;
use crate::scalar::Scalar::{F32, F64, I8, I16, I32, I64, U8, U16, U32, U64};
use crate::scalar::{Endian, Scalar, as_whole};
use crate::{Fault, limits};

/// An array in the header: where it starts, and the type of its items.
type Field = (usize, Scalar);

/// Where one version keeps the fields that matter here, under their names in the standard.
struct Version {
    length: usize,
    magic: usize,
    dim: Field,
    datatype: Field,
    bitpix: Field,
    pixdim: Field,
    vox_offset: Field,
    /// The slope and the intercept.
    scl: Field,
    xyzt_units: Field,
    /// Those of the qform and of the sform.
    form_codes: Field,
    /// The quaternion's b, c and d, then the offset.
    quatern: Field,
    /// Three rows of four.
    srow: Field,
}

const NIFTI_1: Version = Version {
    length: 348,
    magic: 344,
    dim: (40, I16),
    datatype: (70, I16),
    bitpix: (72, I16),
    pixdim: (76, F32),
    vox_offset: (108, F32),
    scl: (112, F32),
    xyzt_units: (123, U8),
    form_codes: (252, I16),
    quatern: (256, F32),
    srow: (280, F32),
};

const NIFTI_2: Version = Version {
    length: 540,
    magic: 4,
    dim: (16, I64),
    datatype: (12, I16),
    bitpix: (14, I16),
    pixdim: (104, F64),
    vox_offset: (168, I64),
    scl: (176, F64),
    xyzt_units: (500, I32),
    form_codes: (344, I32),
    quatern: (352, F64),
    srow: (400, F64),
};

const DATATYPES: [(i16, Scalar, Channels); 12] = [
    (2, U8, Channels::One),
    (4, I16, Channels::One),
    (8, I32, Channels::One),
    (16, F32, Channels::One),
    (64, F64, Channels::One),
    (128, U8, Channels::Colour(3)),
    (256, I8, Channels::One),
    (512, U16, Channels::One),
    (768, U32, Channels::One),
    (1024, I64, Channels::One),
    (1280, U64, Channels::One),
    (2304, U8, Channels::Colour(4)),
];

/// Its code in the low three bits of `xyzt_units`.
const MILLIMETRES: u8 = 2;

struct Header {
    bytes: Vec<u8>,
    version: &'static Version,
    endian: Endian,
}

pub(super) fn decode(path: &Path, bytes: &[u8]) -> Result<Stored, Fault> {
    let header = Header::new(start(bytes, NIFTI_2.length)?)?;
    let mut layout = header.layout()?;
    let [offset] = header.get(header.version.vox_offset);
    let offset = as_whole(offset).ok_or_else(|| invalid("vox_offset"))?;
    let offset = limits::check("bytes before the voxels", offset, limits::HEADER_BYTES)?;
    let is_pair = match &header.bytes[header.version.magic..][..2] {
        b"n+" => false,
        b"ni" => true,
        _ => {
            return Err(Fault::Ambiguous(
                "it is in the Analyze format, which leaves left and right open; convert it to NIfTI"
                    .into(),
            ));
        }
    };
    // Some writers leave the offset at 0. Four bytes about extensions follow the header.
    let offset = if is_pair { offset } else { offset.max(header.version.length + 4) };
    let start = start(bytes, if is_pair { limits::HEADER_BYTES } else { offset })?;
    if let Some([1..=u8::MAX, _, _, _, extensions @ ..]) = start.get(header.version.length..) {
        layout.segments = super::label_table::segments(extensions, header.endian);
    }
    let packing = |is_gzip| if is_gzip { Packing::Deflated(offset) } else { Packing::Raw(offset) };
    if !is_pair {
        return layout.fill(bytes, packing(is_gzip(bytes)));
    }
    let [plain, packed] = ["img", "img.gz"].map(|extension| sibling(path, extension));
    let is_packed = !path.with_file_name(&plain).exists() && path.with_file_name(&packed).exists();
    layout.fill(&read_companion(path, if is_packed { packed } else { plain })?, packing(is_packed))
}

/// The first `length` bytes of a file that may be compressed, or all of a shorter one.
fn start(bytes: &[u8], length: usize) -> Result<Vec<u8>, Fault> {
    match is_gzip(bytes) {
        true => inflate_start(bytes, length),
        false => Ok(bytes[..length.min(bytes.len())].to_vec()),
    }
}

fn invalid(field: &str) -> Fault {
    Fault::malformed(format!("its header's {field} is not valid; export it again"))
}

impl Header {
    /// The header opens with its own length, which tells both version and byte order.
    fn new(bytes: Vec<u8>) -> Result<Self, Fault> {
        for version in [&NIFTI_1, &NIFTI_2] {
            for endian in [Endian::Little, Endian::Big] {
                if bytes.len() >= 4 && I32.decode(&bytes, endian) == version.length as f64 {
                    let header =
                        (bytes.len() >= version.length).then_some(Self { bytes, version, endian });
                    return header.ok_or_else(|| Fault::truncated("the header"));
                }
            }
        }
        Err(Fault::malformed("it does not begin as NIfTI does; check its extension"))
    }

    fn get<const N: usize>(&self, (start, scalar): Field) -> [f64; N] {
        std::array::from_fn(|index| {
            scalar.decode(&self.bytes[start + index * scalar.size()..], self.endian)
        })
    }

    fn layout(&self) -> Result<Layout, Fault> {
        let [code] = self.get(self.version.datatype);
        let datatype = DATATYPES.iter().find(|known| f64::from(known.0) == code);
        let unknown =
            || format!("the datatype {code} is not read; save it as integers, floats or RGB");
        let &(_, scalar, channels) = datatype.ok_or_else(|| Fault::Unsupported(unknown()))?;
        let (mut notes, [bits]) = (Notes::default(), self.get(self.version.bitpix));
        if bits != 0.0 && bits != (8 * scalar.size() * channels.count()) as f64 {
            notes.warn("its bitpix contradicts its datatype, and the datatype is taken");
        }
        let grid = self.grid(self.size()?, &mut notes)?;
        let mut layout = Layout { notes, ..Layout::new(grid, scalar, self.endian, channels) };
        // A slope of zero or NaN means that the values are not scaled.
        let [slope, intercept] = self.get(self.version.scl);
        if slope.is_normal() && channels == Channels::One {
            (layout.slope, layout.intercept) =
                (slope, if intercept.is_finite() { intercept } else { 0.0 });
        }
        Ok(layout)
    }

    fn size(&self) -> Result<[usize; 3], Fault> {
        let [dimensions, sides @ ..] = self.get::<8>(self.version.dim).map(as_whole);
        let sides = sides.get(..dimensions.unwrap_or(0)).filter(|sides| !sides.is_empty());
        let sides: Vec<usize> = sides
            .and_then(|sides| sides.iter().copied().collect())
            .ok_or_else(|| invalid("dim"))?;
        match sides.iter().skip(3).find(|&&side| side > 1) {
            Some(&frames) => Err(not_single(frames)),
            None => Ok([0, 1, 2].map(|axis| sides.get(axis).copied().unwrap_or(1))),
        }
    }
}

/// NIfTI-1 with an sform, and a qform too unless the grid is sheared, which a qform cannot say.
pub(super) fn encode(stored: &Stored) -> Result<Vec<u8>, Fault> {
    let Layout { grid, scalar, channels, .. } = &stored.layout;
    let longest = grid.size().into_iter().fold(0, usize::max);
    limits::check("voxels along an axis of NIfTI", longest, i16::MAX as usize)?;
    let ([x, y, z], [dx, dy, dz]) = (grid.size().map(|side| side as f64), grid.spacing());
    let (origin, handedness) = (grid.origin(), grid.axes().determinant().signum());
    let rotation = grid.axes()
        * Matrix3::from_diagonal(&Vector3::new(dx, dy, dz * handedness).map(f64::recip));
    let is_rigid = rotation.is_orthogonal(1e-5);
    let turn = UnitQuaternion::from_rotation_matrix(&Rotation3::from_matrix_unchecked(rotation))
        .normalize();
    let turn = turn.imag() * turn.w.signum();
    let mut rows = grid.axes().insert_column(3, 0.0);
    rows.set_column(3, &origin.coords);
    let datatype = DATATYPES.iter().find(|known| (known.1, known.2) == (*scalar, *channels));

    let mut bytes = vec![0; NIFTI_1.length + 4];
    bytes[..4].copy_from_slice(&(NIFTI_1.length as i32).to_le_bytes());
    bytes[NIFTI_1.magic..][..4].copy_from_slice(b"n+1\0");
    bytes[NIFTI_1.xyzt_units.0] = MILLIMETRES;
    let mut put = |(start, scalar): Field, values: &[f64]| {
        for (item, &value) in bytes[start..].chunks_exact_mut(scalar.size()).zip(values) {
            match scalar {
                I16 => item.copy_from_slice(&(value as i16).to_le_bytes()),
                _ => item.copy_from_slice(&(value as f32).to_le_bytes()),
            }
        }
    };
    put(NIFTI_1.dim, &[3.0, x, y, z, 1.0, 1.0, 1.0, 1.0]);
    put(NIFTI_1.datatype, &[datatype.map_or(0, |known| known.0).into()]);
    put(NIFTI_1.bitpix, &[(8 * scalar.size() * channels.count()) as f64]);
    put(NIFTI_1.pixdim, &[handedness, dx, dy, dz]);
    put(NIFTI_1.vox_offset, &[NIFTI_1.length as f64 + 4.0]);
    put(NIFTI_1.scl, &[1.0, 0.0]);
    put(NIFTI_1.form_codes, &[is_rigid.into(), 1.0]);
    put(NIFTI_1.quatern, &[turn.x, turn.y, turn.z, origin.x, origin.y, origin.z]);
    put(NIFTI_1.srow, rows.transpose().as_slice());
    bytes.extend(&stored.bytes);
    Ok(bytes)
}
