//! Voxel volumes: labels, intensities and colours.

mod header;
mod ktx2;
mod label_table;
mod metaimage;
mod nifti;
mod nrrd;
mod segmentation;
mod stored;
mod voxel;

use std::collections::BTreeMap;
use std::path::Path;

use viscera_core::{Grid, Volume};

use crate::error::refused;
use crate::file::read_data;
use crate::format::Formats;
use crate::inflate::gzip;
use crate::notes::Notes;
use crate::text::to_narrow;
use crate::{Contents, Fault, ReadError, Unit, WriteError, write_file};
pub use segmentation::Segmentation;
use stored::{Channels, Stored};
pub use voxel::Voxel;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Format {
    Nifti,
    NiftiGzip,
    Nrrd,
    MetaImage,
    Ktx2,
}

/// Those that are one file, and can be written, come first.
const EXTENSIONS: [(&str, Format); 8] = [
    ("nii", Format::Nifti),
    ("nii.gz", Format::NiftiGzip),
    ("nrrd", Format::Nrrd),
    ("mha", Format::MetaImage),
    ("ktx2", Format::Ktx2),
    ("hdr", Format::Nifti),
    ("nhdr", Format::Nrrd),
    ("mhd", Format::MetaImage),
];

pub(crate) const FORMATS: Formats<Format> = Formats { kind: "a volume", by_extension: &EXTENSIONS };
pub(crate) const WRITTEN_FORMATS: Formats<Format> =
    Formats { kind: "a volume in one file", by_extension: EXTENSIONS.split_at(5).0 };

/// Reads a volume from NIfTI, NRRD, MetaImage or KTX2, placed in RAS in millimetres.
///
/// The voxels keep the file's order; spacing, tilt and handedness are in the grid. `V` says what is
/// wanted: labels, whatever type they are stored in, or intensities, or colours. Whether the frame
/// had to be guessed is told by [`read_any_file`](crate::read_any_file).
///
/// # Errors
/// If the file cannot be read, is damaged or over a limit, or has a voxel that is not a `V`.
/// Segments that overlap fit no single volume: read them with [`read_any`](crate::read_any).
pub fn read_volume<V: Voxel>(path: impl AsRef<Path>) -> Result<Volume<V>, ReadError> {
    let path = path.as_ref();
    read_stored(path).and_then(Stored::into_volume).map_err(|fault| fault.reading(path))
}

/// As [`read_volume`], with the warnings of [`read_any_file`](crate::read_any_file).
///
/// # Errors
/// As [`read_volume`].
pub fn read_intensities(path: &Path) -> Result<(Volume<f32>, Vec<String>), ReadError> {
    let read = |stored: Stored| {
        let Notes { mut warnings, unit_warning, .. } = stored.layout.notes.clone();
        warnings.extend(unit_warning);
        Ok((stored.into_volume()?, warnings))
    };
    read_stored(path).and_then(read).map_err(|fault| fault.reading(path))
}

/// The factor that brings a volume to millimetres, given the millimetres in the unit that its file
/// has `stated`, and the `unit` that its user gives.
///
/// # Errors
/// If the two differ. Millimetres, being the default, contradict no file.
pub fn volume_scale(stated: Option<f64>, unit: Option<Unit>) -> Result<f64, Fault> {
    match (stated, unit.unwrap_or_default().millimetres()) {
        (None, given) => Ok(given),
        (Some(stated), given) if given == stated || given == 1.0 => Ok(1.0),
        (Some(stated), _) => Err(Fault::Ambiguous(format!(
            "the volume states its own unit, of {stated} mm; leave the unit out, or correct its header"
        ))),
    }
}

/// The same voxels, enlarged about the origin of their frame.
pub(crate) fn scaled<T>(volume: Volume<T>, factor: f64) -> Result<Volume<T>, Fault> {
    let grid = volume.grid();
    let grid = Grid::new(grid.size(), grid.origin() * factor, grid.axes() * factor);
    Volume::new(grid.map_err(refused)?, volume.into_values()).map_err(refused)
}

fn read_stored(path: &Path) -> Result<Stored, Fault> {
    let format = FORMATS.of(path)?;
    let bytes = read_data(path)?;
    match format {
        Format::Nifti | Format::NiftiGzip => nifti::decode(path, &bytes),
        Format::Nrrd => nrrd::decode(path, &to_narrow(bytes)?),
        Format::MetaImage => metaimage::decode(path, &to_narrow(bytes)?),
        Format::Ktx2 => ktx2::decode(&bytes),
    }
}

pub(crate) fn read_contents(path: &Path) -> Result<(Contents, Notes), Fault> {
    let stored = read_stored(path)?;
    let notes = stored.layout.notes.clone();
    let contents = match stored.layout.channels {
        Channels::Colour(_) => stored.into_volume().map(Contents::Colours),
        Channels::Layers(_) => Segmentation::new(&stored).map(Contents::Labels),
        Channels::One => {
            match Segmentation::new(&stored).ok().filter(|labels| !labels.looks_like_a_scan()) {
                Some(labels) => Ok(Contents::Labels(labels)),
                None => stored.into_volume().map(Contents::Scalars),
            }
        }
    };
    Ok((contents?, notes))
}

/// Writes a volume as NIfTI-1 (`.nii`, `.nii.gz`), NRRD, MetaImage (`.mha`) or a KTX2 3D texture.
///
/// Labels are stored in the narrowest unsigned type that holds them, and colours with 8 bits.
///
/// # Errors
/// If the extension is none of these, the volume is too large, or the file system refuses.
pub fn write_volume<V: Voxel>(
    path: impl AsRef<Path>,
    volume: &Volume<V>,
) -> Result<(), WriteError> {
    write(path.as_ref(), Stored::of(volume)).map(drop)
}

/// Writes `labels` as [`write_volume`] does, with their `names` if the format has room for them,
/// and returns whether it has. Only NRRD does, as the segments of 3D Slicer's `.seg.nrrd`.
///
/// # Errors
/// As [`write_volume`].
pub fn write_labels(
    path: impl AsRef<Path>,
    labels: &Volume<u32>,
    names: &BTreeMap<u32, String>,
) -> Result<bool, WriteError> {
    let stored = Stored::of(labels).map(|mut stored| {
        stored.layout.segments = segmentation::segments(labels, names);
        stored
    });
    Ok(matches!(write(path.as_ref(), stored)?, Format::Nrrd))
}

fn write(path: &Path, stored: Result<Stored, Fault>) -> Result<Format, WriteError> {
    let format = WRITTEN_FORMATS.of(path).map_err(|fault| fault.writing(path))?;
    let bytes = stored.and_then(|stored| match format {
        Format::Nifti => nifti::encode(&stored),
        Format::NiftiGzip => gzip(&nifti::encode(&stored)?),
        Format::Nrrd => nrrd::encode(&stored),
        Format::MetaImage => Ok(metaimage::encode(&stored)),
        Format::Ktx2 => Ok(ktx2::encode(stored)),
    });
    write_file(path, bytes.map_err(|fault| fault.writing(path))?)?;
    Ok(format)
}
