//! The fields that steer a solid texture.

use nalgebra::{Matrix3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Grid, OutOfRange, Volume};

use super::SynthesizeError;
use super::voxels::Voxel;
use crate::optimize::{Frame, check_index, share};

/// Which voxels are synthesized, and what is wanted in each.
///
/// The fields have the size of `inside`, whose grid counts for all, and are read only where it is
/// true. Directions are in space, and need be neither of unit length nor perpendicular.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Guidance {
    /// True for the voxels to synthesize.
    pub inside: Volume<bool>,
    /// The first axis of the materials, which fibres follow. Without it, and where it is zero, it is
    /// the grid's first.
    pub along: Option<Volume<Vector3<f32>>>,
    /// The second axis of the materials. Without it, and where it is zero, it leans towards the axis
    /// of the grid that is furthest from `along` on the whole.
    pub around: Option<Volume<Vector3<f32>>>,
    /// The index of the material, from 0. At 1.25 a quarter of material 2 is blended into
    /// material 1. Where a direction jumps, as between layers of muscle, this should jump too.
    pub material: Option<Volume<f32>>,
    /// A factor on the size of the texture. Within one material it has effect up to 4 times to
    /// either side of its mean, and keeps the texture sharp up to 2.
    pub scale: Option<Volume<f32>>,
}

setters!(Guidance {
    inside: Volume<bool>,
    along: Option<Volume<Vector3<f32>>>,
    around: Option<Volume<Vector3<f32>>>,
    material: Option<Volume<f32>>,
    scale: Option<Volume<f32>>,
});

/// Where one material lies.
#[derive(Default)]
pub(super) struct Region {
    /// The offsets of its voxels in the grid, rising.
    pub(super) offsets: Vec<usize>,
    /// The sum of the logarithms of their scales.
    log_scale: f64,
}

impl Region {
    /// The geometric mean of the scale.
    pub(super) fn scale(&self) -> f64 {
        libm::exp(self.log_scale / self.offsets.len() as f64)
    }
}

impl Guidance {
    /// The first material throughout `inside`, along the axes of the grid.
    pub fn new(inside: Volume<bool>) -> Self {
        Self { inside, along: None, around: None, material: None, scale: None }
    }

    /// Checks the fields, and finds the region of each of `count` materials.
    pub(super) fn regions(&self, count: usize) -> Result<Vec<Region>, SynthesizeError> {
        self.check_size("along", &self.along)?;
        self.check_size("around", &self.around)?;
        self.check_size("material", &self.material)?;
        self.check_size("scale", &self.scale)?;
        let mut regions: Vec<_> = (0..count).map(|_| Region::default()).collect();
        for (offset, _) in self.inside.values().iter().enumerate().filter(|(_, is)| **is) {
            for direction in [&self.along, &self.around].map(|field| direction(field, offset)) {
                if let Some(x) = direction.iter().find(|x| !x.is_finite()) {
                    return Err(OutOfRange::new("a direction of the guidance", x, "finite").into());
                }
            }
            let scale =
                OutOfRange::check_positive("a scale of the guidance", self.scale_at(offset))?;
            let material = check_index(self.material_at(offset), count)?;
            for (index, region) in regions.iter_mut().enumerate().skip(material as usize).take(2) {
                if share(index, material) > 0.0 {
                    region.offsets.push(offset);
                    region.log_scale += libm::log(scale);
                }
            }
        }
        Ok(regions)
    }

    fn check_size<T>(
        &self,
        field: &'static str,
        values: &Option<Volume<T>>,
    ) -> Result<(), SynthesizeError> {
        let inside = self.inside.size();
        let size = values.as_ref().map_or(inside, Volume::size);
        if size == inside {
            Ok(())
        } else {
            Err(SynthesizeError::FieldSize { field, size, inside })
        }
    }

    pub(super) fn material_at(&self, offset: usize) -> f64 {
        self.material.as_ref().map_or(0.0, |field| field.values()[offset].into())
    }

    fn scale_at(&self, offset: usize) -> f64 {
        self.scale.as_ref().map_or(1.0, |field| field.values()[offset].into())
    }

    /// The voxels of `region`, for exemplars in which a pixel is a voxel wide at the mean scale.
    pub(super) fn voxels(&self, region: &Region) -> Vec<Voxel> {
        let grid = self.inside.grid();
        let to_cells = grid.axes().try_inverse().unwrap_or_default() * voxel_width(grid);
        let grid_axes =
            Matrix3::from_columns(&[0, 1, 2].map(|i| grid.axes().column(i).normalize()));
        let along = |offset: usize| {
            direction(&self.along, offset).try_normalize(0.0).unwrap_or(grid_axes.column(0).into())
        };
        let alignment: Vector3<f64> = region
            .offsets
            .iter()
            .map(|&offset| grid_axes.tr_mul(&along(offset)).map(|x| x * x))
            .sum();
        let spare_axis = grid_axes.column(alignment.imin()).into_owned();

        let mean_scale = region.scale();
        let voxel = |&offset: &usize| {
            let along = along(offset);
            let given = direction(&self.around, offset).try_normalize(0.0).unwrap_or_default();
            let through = [given, spare_axis, Vector3::ith(along.iamin(), 1.0)]
                .iter()
                .find_map(|around| along.cross(around).try_normalize(1e-4))
                .unwrap_or_default();
            let stretch = Frame::stretch(self.scale_at(offset) / mean_scale);
            let steps =
                [along, through.cross(&along), through].map(|axis| to_cells * axis * stretch);
            Voxel { place: grid.voxel(offset).map(|x| x as u32), frame: Frame::new(steps) }
        };
        region.offsets.par_iter().map(voxel).collect()
    }
}

fn direction(field: &Option<Volume<Vector3<f32>>>, offset: usize) -> Vector3<f64> {
    field.as_ref().map_or(Vector3::zeros(), |field| field.values()[offset].cast())
}

/// The side of a cube with the volume of a voxel.
pub(super) fn voxel_width(grid: &Grid) -> f64 {
    libm::cbrt(grid.voxel_volume())
}
