//! What a tissue looks like in each direction.

use viscera_core::{OutOfRange, Rgb};

use crate::exemplar::{ColourSpace, Exemplar};

/// A tissue, known by its sections across the three axes of a frame.
///
/// The axes are *along*, *around* and *through*; without guidance they are x, y and z. A surface
/// shows the section that holds the first two.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Material {
    /// The width in millimetres that a pixel of the exemplars stands for. Without it, a pixel is a
    /// voxel of the solid, or a texel of the atlas.
    pub pixel_size: Option<f64>,
    /// How much more of the texture the textons should take up than they do of the exemplar, as a
    /// factor on their odds, from 0.01 to 100.
    pub texton_weight: f64,
    /// How much the distance to a texton's outline counts against colour, from 0 to 2.
    pub feature_weight: f64,
    /// How much it counts, from 0 to 10, that two sections through a voxel agree on its place along
    /// a texton and on the texton's thickness there. It is for glands on a plain ground.
    pub medial_weight: f64,
    /// Whether the other sections take the colours of the one that holds the first two axes.
    /// Sections whose colours differ cannot be cuts of one solid.
    pub match_colours: bool,
    pub(super) exemplars: Vec<Exemplar>,
    /// The exemplar of each of the [`PLANES`](super::PLANES). The first plane has the first.
    pub(super) planes: Vec<usize>,
}

impl Material {
    /// A tissue that looks like `section` however it is cut.
    pub fn isotropic(section: Exemplar) -> Self {
        Self::new(vec![section], [0, 0, 0])
    }

    /// A tissue of fibres along the first axis. In the section `along` them they run from left to
    /// right.
    pub fn fibrous(along: Exemplar, across: Exemplar) -> Self {
        Self::new(vec![along, across], [0, 0, 1])
    }

    /// A tissue with its own section across each axis. Of the two axes that a section holds, the
    /// earlier runs to the right in the image, and the later down.
    pub fn per_axis([first, second, third]: [Exemplar; 3]) -> Self {
        Self::new(vec![third, second, first], [0, 1, 2])
    }

    fn new(exemplars: Vec<Exemplar>, planes: [usize; 3]) -> Self {
        Self {
            pixel_size: None,
            texton_weight: 1.0,
            feature_weight: 0.5,
            medial_weight: 0.0,
            match_colours: true,
            exemplars,
            planes: planes.to_vec(),
        }
    }

    /// This material with only the section that a surface shows.
    pub(crate) fn flat(&self) -> Self {
        Self {
            exemplars: self.exemplars[..1].to_vec(),
            planes: vec![0],
            medial_weight: 0.0,
            ..*self
        }
    }

    pub(crate) fn mean_colour(&self) -> Rgb {
        ColourSpace::new(&self.exemplars[0]).to_colour([0.0; 3])
    }

    fn check(&self) -> Result<(), OutOfRange> {
        self.pixel_size
            .map(|size| OutOfRange::check_positive("the pixel size", size))
            .transpose()?;
        OutOfRange::check("the texton weight", self.texton_weight, 0.01..=100.0)?;
        OutOfRange::check("the feature weight", self.feature_weight, 0.0..=2.0)?;
        OutOfRange::check("the medial weight", self.medial_weight, 0.0..=10.0)?;
        Ok(())
    }
}

pub(crate) fn check_materials(materials: &[Material]) -> Result<(), OutOfRange> {
    OutOfRange::check("the number of materials", materials.len(), 1..)?;
    materials.iter().try_for_each(Material::check)
}

/// How much of material `index` there is where the guidance has the fractional index `material`.
#[inline]
pub(crate) fn share(index: usize, material: f64) -> f32 {
    /// A smaller share would not change a colour by a grey level.
    const TRACE: f64 = 1.0 / 256.0;
    ((1.0 - (material - index as f64).abs() - TRACE) / (1.0 - 2.0 * TRACE)).clamp(0.0, 1.0) as f32
}

/// How much of the material before `index` there is, where that of `index` has a share.
#[inline]
pub(crate) fn earlier_share(index: usize, material: f64) -> f32 {
    if material < index as f64 { 1.0 - share(index, material) } else { 0.0 }
}

/// Checks a fractional index against the `count` of materials.
pub(crate) fn check_index(material: f64, count: usize) -> Result<f64, OutOfRange> {
    /// Interpolated indices overshoot by their rounding errors.
    const SLACK: f64 = 1e-3;
    let last = (count - 1) as f64;
    let snapped = material.clamp(0.0, last);
    if (snapped - material).abs() <= SLACK {
        return Ok(snapped);
    }
    OutOfRange::check("a material index of the guidance", material, 0.0..=last)
}
