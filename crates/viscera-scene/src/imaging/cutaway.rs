//! An organ opened along its own coordinates, for a picture.

mod knife;

use std::sync::Arc;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Grid, Progress, Rgb, Volume, colour};
use viscera_geometry::medial::Guide;
use viscera_mesh::SurfaceIndex;
use viscera_render::Object;

use crate::anatomy::coordinates::{OrganCoordinates, Wall};
use crate::anatomy::traced_line;
use crate::anatomy::voxels::{cubic_grid, in_or_near};
use crate::case::{Cutaway, PartCase};
use crate::{Organ, OrganError, PictureError};
use knife::Knife;

/// The form of a cutaway is sampled at about this many voxels in the organ's box.
const VOXELS: f64 = 1e6;
/// The thin wall of a source gets this many across it, unless that makes more than so many.
const VOXELS_PER_WALL: f64 = 2.0;
const MAX_VOXELS: f64 = 8e6;
/// A point is on a bared stratum, and not on a step down to it, within this many voxels of its level.
const ON_LEVEL: f32 = 0.2;
const NO_ARC: &str =
    "it is neither a slab nor a tube, so no v runs around it; cut by u or by a plane";

/// An opened organ, and the direction from which the opening is best seen.
#[derive(Debug)]
pub(crate) struct Opened<'a> {
    pub(crate) object: Object<'a>,
    pub(crate) outlook: Vector3<f64>,
}

/// An organ's coordinates at the voxels in and near it.
#[derive(Debug)]
pub(crate) struct Guides {
    grid: Grid,
    /// The offset of each, its guide, and its distance from the skeleton.
    voxels: Vec<(usize, Guide, f32)>,
    coordinates: OrganCoordinates,
}

impl Guides {
    fn volume<T: Clone>(&self, elsewhere: T, value: impl Fn(&Guide, f32) -> T) -> Volume<T> {
        let mut volume = Volume::filled(self.grid, elsewhere);
        for (offset, guide, radius) in &self.voxels {
            volume.values_mut()[*offset] = value(guide, *radius);
        }
        volume
    }
}

impl Organ {
    /// The organ, whose case has these `layers`, less the `cutaway`.
    pub(crate) fn opened(
        &self,
        cutaway: &Cutaway,
        layers: &[PartCase],
        footprint: f64,
        progress: &Progress,
    ) -> Result<Opened<'_>, PictureError> {
        let refuse =
            |problem: String| PictureError::Cutaway { organ: self.name().to_owned(), problem };
        if let Some(problem) = cutaway.problem(layers.len()) {
            return Err(refuse(problem.to_owned()));
        }
        let guides = self.guides(progress);
        progress.check()?;
        let guides = guides.map_err(|error| refuse(error.to_string()))?;
        let length = guides.coordinates.length().unwrap_or(self.surface.mesh().bounds().diagonal());
        let knife = Knife::new(cutaway, layers, &guides.coordinates, length);
        let knife = knife.ok_or_else(|| refuse(NO_ARC.to_owned()))?;

        let field = guides.volume(0.0, |guide, radius| knife.depth(guide, radius));
        let taken = guides.voxels.iter().filter(|(offset, ..)| field.values()[*offset] > 0.0);
        let outlook = knife.outlook(taken.map(|(_, guide, _)| *guide));
        let object = if cutaway.layers {
            let layering = guides.volume([0.0; 2], |guide, _| [guide.tau, guide.spoke_length]);
            self.peeled(layering, knife.levels, footprint)
        } else {
            self.object(footprint)
        };
        Ok(Opened { object: object.with_cutaway(field), outlook })
    }

    /// Its guides, which the first picture computes for all.
    fn guides(&self, progress: &Progress) -> Result<&Guides, OrganError> {
        if let Some(guides) = self.guides.get() {
            return Ok(guides);
        }
        let mesh = self.uncut_surface();
        let wall = Wall::new(&mesh, |triangle| self.is_lined(triangle));
        let line = traced_line(&self.report.landmarks, &self.report.centre_line);
        let coordinates = match (&self.medial_model, line) {
            (Some(model), _) => OrganCoordinates::new(model.clone(), wall),
            (None, Some(line)) => OrganCoordinates::along(line, &mesh, wall, progress.clone())?,
            (None, None) => OrganCoordinates::fit(&mesh, wall, progress.clone())?,
        };
        progress.check()?;
        let bounds = mesh.bounds();
        let side_of = |voxels: f64| {
            (bounds.extent().product() / voxels).cbrt().max(bounds.diagonal() / 512.0)
        };
        let across_wall = line.map(|_| 2.0 * mesh.volume() / mesh.area() / VOXELS_PER_WALL);
        let spacing =
            across_wall.unwrap_or(f64::INFINITY).min(side_of(VOXELS)).max(side_of(MAX_VOXELS));
        let grid = cubic_grid(&bounds.padded(spacing), spacing)?;
        let is_near = in_or_near(&mesh, &grid)?;
        let located = |offset: usize| {
            let (guide, radius) = coordinates.locate(&grid.centre(grid.voxel(offset)));
            (offset, guide, radius)
        };
        let near: Vec<usize> = (0..grid.voxel_count()).filter(|&it| is_near.values()[it]).collect();
        let guides =
            Guides { grid, voxels: near.into_par_iter().map(located).collect(), coordinates };
        Ok(self.guides.get_or_init(|| Arc::new(guides)))
    }

    /// Whether a triangle of the surface belongs to the lining, unless it belongs to a tumour.
    fn is_lined(&self, triangle: usize) -> Option<bool> {
        let region = self.region_on(triangle, [1.0, 0.0, 0.0]);
        self.report.regions[region]
            .pathology
            .is_none()
            .then_some([self.report.lining, self.report.canal].contains(&Some(region)))
    }

    /// The organ with the maps of its strata on the faces at their `levels`, given the tau and the
    /// spoke length of each voxel.
    fn peeled(&self, layering: Volume<[f32; 2]>, levels: Vec<f32>, footprint: f64) -> Object<'_> {
        let mesh = self.surface.mesh();
        let outside: Vec<usize> =
            (0..mesh.triangles().len()).filter(|&t| self.is_lined(t) != Some(true)).collect();
        let index = SurfaceIndex::new(&mesh.submesh(&outside));
        let tolerance = ON_LEVEL * layering.grid().spacing()[0] as f32;
        let bared = move |point: &Point3<f64>| -> Option<Rgb> {
            let [tau, spoke] = layering.sample_clamped(point);
            let offsets = levels.iter().map(|level| (tau - level).abs() * spoke).enumerate();
            let near = offsets.filter(|&(_, offset)| offset < tolerance);
            let (stratum, _) = near.min_by(|a, b| a.1.total_cmp(&b.1))?;
            let above = index.closest_point(point)?;
            let uv = self.surface.uv_at(outside[above.triangle], above.weights);
            Some(self.strata.get(stratum)?.sample_uv(uv.into(), |&texel| colour::from_bytes(texel)))
        };
        let paint = move |point: &Point3<f64>| {
            bared(point).unwrap_or_else(|| self.colour_within(point, footprint))
        };
        self.object(footprint).with_inside(paint)
    }
}
