//! An organ opened along its own coordinates, for a picture.

mod knife;

use nalgebra::{Point3, Vector3};
use viscera_core::{GridError, Progress, Rgb, Volume, colour};
use viscera_mesh::SurfaceIndex;
use viscera_render::Object;

use crate::case::{Cutaway, PartCase};
use crate::coordinates::{OrganCoordinates, Wall};

use crate::voxels::{cubic_grid, in_or_near};
use crate::{Organ, PictureError};
use knife::Knife;

/// The form of a cutaway is sampled at about this many voxels in the organ's box.
const VOXELS: f64 = 1e6;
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

impl Organ {
    /// The organ, whose case has these `layers`, less the `cutaway`.
    pub(crate) fn opened(
        &self,
        cutaway: &Cutaway,
        layers: &[PartCase],
        progress: &Progress,
    ) -> Result<Opened<'_>, PictureError> {
        let refuse =
            |problem: String| PictureError::Cutaway { organ: self.name().to_owned(), problem };
        if let Some(problem) = cutaway.problem(layers.len()) {
            return Err(refuse(problem.to_owned()));
        }
        let mesh = self.uncut_surface();
        let wall = Wall::new(&mesh, |triangle| self.is_lined(triangle));
        let coordinates = match &self.medial_model {
            Some(model) => Ok(OrganCoordinates::new(model.clone(), wall)),
            None => OrganCoordinates::fit(&mesh, wall, progress.clone()),
        };
        progress.check()?;
        let coordinates = coordinates.map_err(|error| refuse(error.to_string()))?;
        let bounds = mesh.bounds();
        let knife = Knife::new(cutaway, layers, coordinates.model(), bounds.diagonal());
        let knife = knife.ok_or_else(|| refuse(NO_ARC.to_owned()))?;

        let spacing = (bounds.extent().product() / VOXELS).cbrt().max(bounds.diagonal() / 512.0);
        let unfit = |error: GridError| refuse(error.to_string());
        let grid = cubic_grid(&bounds.padded(spacing), spacing).map_err(unfit)?;
        let is_near = in_or_near(&mesh, &grid).map_err(unfit)?;
        let places = Volume::par_from_fn(grid, |at| {
            is_near[at].then(|| coordinates.locate(&grid.centre(at)))
        });
        progress.check()?;
        let field =
            places.map(|place| place.map_or(0.0, |(guide, radius)| knife.depth(&guide, radius)));
        let taken = places.values().iter().zip(field.values()).filter(|(_, depth)| **depth > 0.0);
        let outlook = knife.outlook(taken.filter_map(|(place, _)| Some(place.as_ref()?.0)));

        let object = if cutaway.layers {
            let layering =
                places.map(|place| place.map_or([0.0; 2], |(g, _)| [g.tau, g.spoke_length]));
            self.peeled(layering, knife.levels)
        } else {
            self.object()
        };
        Ok(Opened { object: object.with_cutaway(field), outlook })
    }

    /// Whether a triangle of the surface belongs to the lining, unless it belongs to a tumour.
    fn is_lined(&self, triangle: usize) -> Option<bool> {
        let region = self.region_on(triangle, [1.0, 0.0, 0.0]);
        self.report.regions[region]
            .pathology
            .is_none()
            .then_some(self.report.lining == Some(region))
    }

    /// The organ with the maps of its strata on the faces at their `levels`, given the tau and the
    /// spoke length of each voxel.
    fn peeled(&self, layering: Volume<[f32; 2]>, levels: Vec<f32>) -> Object<'_> {
        let mesh = self.surface.mesh();
        let outside: Vec<usize> =
            (0..mesh.triangles().len()).filter(|&t| self.is_lined(t) != Some(true)).collect();
        let index = SurfaceIndex::new(&mesh.submesh(&outside));
        let tolerance = ON_LEVEL * layering.grid().spacing()[0] as f32;
        let bared = move |point: &Point3<f64>| -> Option<Rgb> {
            let [tau, spoke] = layering.sample_clamped(point);
            let stratum =
                levels.iter().position(|level| (tau - level).abs() * spoke < tolerance)?;
            let above = index.closest_point(point)?;
            let uv = self.surface.uv_at(outside[above.triangle], above.weights);
            Some(self.strata.get(stratum)?.sample_uv(uv.into(), |&texel| colour::from_bytes(texel)))
        };
        let paint = move |point: &Point3<f64>| {
            bared(point).unwrap_or_else(|| self.solid.sample_clamped(point))
        };
        self.object().with_inside(paint)
    }
}
