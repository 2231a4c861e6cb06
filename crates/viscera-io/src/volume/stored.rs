//! Voxels as a file holds them, which every volume format reads into and writes from.

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::{Grid, Volume};

use super::segmentation::{Segment, Segmentation};
use super::voxel::{Meaning, Voxel};
use crate::error::refused;
use crate::file::allocate;
use crate::inflate::{inflate_padded, inflated_length};
use crate::notes::Notes;
use crate::scalar::{Endian, Scalar};
use crate::scanner::{Scanner, Storage};
use crate::{Fault, limits};

/// An editor may have put a line break after the voxels.
const LINE_BREAK_BYTES: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Channels {
    One,
    /// Red, green, blue, and perhaps an alpha that is not used.
    Colour(usize),
    /// Label volumes on the same grid.
    Layers(usize),
}

/// What a header says about its voxels.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub(super) grid: Grid,
    pub(super) scalar: Scalar,
    pub(super) endian: Endian,
    pub(super) channels: Channels,
    /// Whether each channel is stored whole, rather than the channels of each voxel together.
    pub(super) is_planar: bool,
    /// A value is `slope * stored + intercept`.
    pub(super) slope: f64,
    pub(super) intercept: f64,
    pub(super) segments: Vec<Segment>,
    pub(super) notes: Notes,
}

/// How the voxels follow a header.
#[derive(Debug, Clone, Copy)]
pub(super) enum Packing {
    /// After so many bytes.
    Raw(usize),
    /// At the end of the file, whatever comes before.
    RawAtEnd,
    /// After so many inflated bytes.
    Deflated(usize),
    /// At the end of the inflated bytes.
    DeflatedAtEnd,
    Text,
}

#[derive(Debug)]
pub(super) struct Stored {
    pub(super) layout: Layout,
    /// Exactly as many as the layout describes.
    pub(super) bytes: Vec<u8>,
}

/// The grid of a header whose vectors, multiplied by `to_ras`, are in mm and RAS.
pub(super) fn place(
    size: [usize; 3],
    origin: Vector3<f64>,
    axes: Matrix3<f64>,
    to_ras: Matrix3<f64>,
) -> Result<Grid, Fault> {
    limits::check("voxels", size.into_iter().fold(1, usize::saturating_mul), limits::VOXELS)?;
    let grid = Grid::new(size, Point3::from(to_ras * origin), to_ras * axes).map_err(refused)?;
    let lengths = limits::COORDINATE.recip()..=limits::COORDINATE;
    if grid.origin().coords.amax() > limits::COORDINATE
        || !grid.spacing().iter().all(|spacing| lengths.contains(spacing))
    {
        return Err(Fault::malformed(
            "its origin or spacing is out of all range; correct the header",
        ));
    }
    Ok(grid)
}

impl Channels {
    pub(super) fn count(self) -> usize {
        match self {
            Self::One => 1,
            Self::Colour(count) | Self::Layers(count) => count,
        }
    }

    /// What a list of `count` values for each voxel must be, if it is not a list of layers.
    pub(super) fn of_list(count: usize) -> Result<Self, Fault> {
        match count {
            1 => Ok(Self::One),
            3 | 4 => Ok(Self::Colour(count)),
            _ => Err(not_single(count)),
        }
    }
}

pub(super) fn not_single(count: usize) -> Fault {
    Fault::unsupported(format!("it holds {count} values for each voxel; save one volume of them"))
}

impl Layout {
    pub(super) fn new(grid: Grid, scalar: Scalar, endian: Endian, channels: Channels) -> Self {
        // A colour channel runs from 0 to 1, so its type sets its scale.
        let white = match (channels, scalar) {
            (Channels::One | Channels::Layers(_), _) | (_, Scalar::F32 | Scalar::F64) => 1.0,
            (_, Scalar::U16) => f64::from(u16::MAX),
            _ => f64::from(u8::MAX),
        };
        Self {
            grid,
            scalar,
            endian,
            channels,
            is_planar: false,
            slope: 1.0 / white,
            intercept: 0.0,
            segments: Vec::new(),
            notes: Notes::default(),
        }
    }

    /// Takes the voxels from `data`.
    pub(super) fn fill(mut self, data: &[u8], packing: Packing) -> Result<Stored, Fault> {
        let what = "the voxels";
        let count = self.grid.voxel_count().saturating_mul(self.channels.count());
        let length = limits::check("voxel values", count, limits::VOXELS)? * self.scalar.size();
        let raw = |skip: usize| {
            let mut file = Scanner::new(data.get(skip..).unwrap_or_default());
            let (voxels, mut bytes) = (file.take(length, what)?, allocate(length)?);
            bytes.extend_from_slice(voxels);
            Ok::<_, Fault>((bytes, file.rest().len() > LINE_BREAK_BYTES))
        };
        let deflated = |skip: usize| {
            limits::check("bytes before the voxels", skip, limits::HEADER_BYTES)?;
            let (mut bytes, surplus) = inflate_padded(data, skip + length)?;
            bytes.drain(..skip);
            Ok::<_, Fault>((bytes, surplus > 0))
        };
        let (bytes, has_surplus) = match packing {
            Packing::Raw(skip) => raw(skip)?,
            Packing::RawAtEnd => raw(data.len().saturating_sub(length))?,
            Packing::Deflated(skip) => deflated(skip)?,
            Packing::DeflatedAtEnd => {
                let whole = inflated_length(data, length + limits::HEADER_BYTES + 1)?;
                deflated(whole.saturating_sub(length))?
            }
            Packing::Text => {
                let mut file = Scanner::new(data);
                let values = file.stored_array(count, self.scalar, Storage::Text, what)?;
                (self.scalar, self.endian) = (Scalar::F64, Endian::Little);
                (values.into_iter().flat_map(f64::to_le_bytes).collect(), file.has_more())
            }
        };
        if has_surplus {
            self.notes.surplus("voxels");
        }
        Ok(Stored { layout: self, bytes })
    }
}

impl Stored {
    /// The values of one channel, x running fastest.
    pub(super) fn channel(&self, channel: usize) -> impl Iterator<Item = f64> {
        let Layout { scalar, endian, slope, intercept, .. } = self.layout;
        let (voxels, size) = (self.layout.grid.voxel_count(), scalar.size());
        let (first, step) = match self.layout.is_planar {
            true => (channel * voxels, 1),
            false => (channel, self.layout.channels.count()),
        };
        let values = self.bytes[first * size..].chunks(step * size).take(voxels);
        values.map(move |bytes| slope * scalar.decode(bytes, endian) + intercept)
    }

    pub(super) fn into_volume<V: Voxel>(self) -> Result<Volume<V>, Fault> {
        let grid = self.layout.grid;
        match (self.layout.channels, V::MEANING) {
            (Channels::Colour(_), Meaning::Colour) => {
                let colours = self.channel(0).zip(self.channel(1)).zip(self.channel(2));
                collect(grid, colours.map(|((red, green), blue)| [red, green, blue]))
            }
            (Channels::Colour(_), _) => {
                Err(Fault::unsupported("it holds colours; give a volume of one channel"))
            }
            (_, Meaning::Colour) => {
                Err(Fault::unsupported("it holds no colours; give an RGB volume"))
            }
            (Channels::One, _) => collect(grid, self.channel(0).map(|value| [value; 3])),
            (Channels::Layers(_), _) => {
                let labels = Segmentation::new(&self)?.into_volume()?;
                collect(grid, labels.values().iter().map(|&label| [label.into(); 3]))
            }
        }
    }

    pub(super) fn of<V: Voxel>(volume: &Volume<V>) -> Result<Self, Fault> {
        let (scalar, channels) = V::storage(volume.values());
        let count = limits::check(
            "voxel values",
            volume.values().len() * channels.count(),
            limits::VOXELS,
        )?;
        let mut bytes = allocate(count * scalar.size())?;
        volume.values().iter().for_each(|voxel| voxel.store(scalar, &mut bytes));
        Ok(Self { layout: Layout::new(*volume.grid(), scalar, Endian::Little, channels), bytes })
    }
}

/// The volume of the voxels that have these channel values.
pub(super) fn collect<V: Voxel>(
    grid: Grid,
    channels: impl Iterator<Item = [f64; 3]>,
) -> Result<Volume<V>, Fault> {
    let mut voxels = allocate(grid.voxel_count())?;
    for values in channels {
        let Some(voxel) = V::from_values(values) else {
            let (place, value) = (grid.voxel(voxels.len()), values[0] as f32);
            return Err(Fault::malformed(match V::MEANING {
                Meaning::Label => format!(
                    "voxel {place:?} holds {value:?}, which is no label or too high a one; \
                     give a segmentation"
                ),
                _ => format!("voxel {place:?} is not a finite number; replace it"),
            }));
        };
        voxels.push(voxel);
    }
    Volume::new(grid, voxels).map_err(refused)
}
