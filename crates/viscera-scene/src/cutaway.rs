//! An organ opened along its own coordinates, for a picture.

use std::f32::consts::TAU;

use nalgebra::{Point3, Vector3};
use viscera_core::{Progress, Rgb, Volume, colour};
use viscera_geometry::medial::{Guide, MedialModel};
use viscera_mesh::SurfaceIndex;
use viscera_render::Object;

use crate::case::{Cutaway, PartCase, bared_levels};
use crate::coordinates::{OrganCoordinates, Wall};

use crate::voxels::{cubic_grid, in_or_near};
use crate::{Organ, PictureError};

/// The form of a cutaway is sampled at about this many voxels in the organ's box.
const VOXELS: f64 = 1e6;
/// A point is on a bared stratum, and not on a step down to it, within this many voxels of its level.
const ON_LEVEL: f32 = 0.2;
/// The number of directions around an organ among which the one that faces a side is sought.
const DIRECTIONS: usize = 64;

const NO_ARC: &str =
    "it is neither a slab nor a tube, so no v runs around it; cut by u or by a plane";

/// An opened organ, and the direction from which the opening is best seen.
#[derive(Debug)]
pub(crate) struct Opened<'a> {
    pub(crate) object: Object<'a>,
    pub(crate) outlook: Vector3<f64>,
}

/// A [`Cutaway`] in the numbers of one organ.
#[derive(Debug)]
struct Knife {
    u: [f32; 2],
    /// The middle of the arc of v, and half its width.
    arc: Option<[f32; 2]>,
    /// The tau down to which each step of the peeling goes. Without steps all is taken.
    levels: Vec<f32>,
    /// About the millimetres that u spans.
    length: f32,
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
        let model = || coordinates.model().ok_or_else(|| refuse(NO_ARC.to_owned()));
        let arc = match (cutaway.v, cutaway.side.and_then(|side| side.direction())) {
            (Some([start, end]), _) => {
                let width = if end > start { end - start } else { end + 1.0 - start };
                Some(model().map(|_| [start + width / 2.0, width / 2.0])?)
            }
            (None, Some(side)) => Some([facing(model()?, &side), 0.25]),
            (None, None) => None,
        };
        let bounds = mesh.bounds();
        let levels = if cutaway.layers { bared_levels(layers) } else { Vec::new() };
        let first_step = if cutaway.layers { 1.0 / (levels.len() + 1) as f64 } else { 0.0 };
        let knife = Knife {
            u: cutaway.u.unwrap_or([first_step, 1.0]).map(|u| u as f32),
            arc: arc.map(|arc| arc.map(|turns| turns as f32)),
            levels: levels.iter().map(|&level| level as f32).collect(),
            length: bounds.diagonal() as f32,
        };

        let spacing = (bounds.extent().product() / VOXELS).cbrt().max(bounds.diagonal() / 512.0);
        let unfit = |error: viscera_core::GridError| refuse(error.to_string());
        let grid = cubic_grid(&bounds.padded(spacing), spacing).map_err(unfit)?;
        let is_near = in_or_near(&mesh, &grid).map_err(unfit)?;
        let places = Volume::par_from_fn(grid, |at| {
            is_near[at].then(|| coordinates.locate(&grid.centre(at)))
        });
        progress.check()?;
        let field =
            places.map(|place| place.map_or(0.0, |(guide, radius)| knife.depth(&guide, radius)));
        let taken = places.values().iter().zip(field.values()).filter(|(_, depth)| **depth > 0.0);
        let outlook = outlook(taken.filter_map(|(place, _)| Some(place.as_ref()?.0)), &knife);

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

impl Knife {
    /// About how far within the part that is taken a point lies, at `radius` from the skeleton.
    fn depth(&self, guide: &Guide, radius: f32) -> f32 {
        let [start, end] = self.u;
        // The organ's own ends are no borders of the cut.
        let past =
            |start: f32| if start > 0.0 { (guide.u - start) * self.length } else { self.length };
        let before_end = if end < 1.0 { (end - guide.u) * self.length } else { self.length };
        let in_arc =
            self.arc.filter(|[_, half]| *half < 0.5).map_or(self.length, |[middle, half]| {
                let off_middle = ((guide.v - middle + 0.5).rem_euclid(1.0) - 0.5).abs();
                radius * libm::sinf(TAU * (half - off_middle).clamp(-0.25, 0.25))
            });
        let step = |(i, level): (usize, &f32)| {
            let edge = start + (end - start) * i as f32 / self.levels.len() as f32;
            past(edge).min((guide.tau - level) * guide.spoke_length)
        };
        let peeled = self.levels.iter().enumerate().map(step).reduce(f32::max);
        peeled.unwrap_or(past(start)).min(before_end).min(in_arc)
    }
}

/// The v at which the organ's middle faces `side`.
fn facing(model: &MedialModel, side: &Vector3<f64>) -> f64 {
    let lean = |v: f64| {
        let spoke = model.spoke(0.5, v);
        (spoke.tip - spoke.hub).normalize().dot(side)
    };
    let around = (0..DIRECTIONS).map(|i| i as f64 / DIRECTIONS as f64);
    around.max_by(|&a, &b| lean(a).total_cmp(&lean(b))).unwrap_or_default()
}

/// The side that the `taken` part faces, or else the front, and a little toward its open end.
fn outlook(taken: impl Iterator<Item = Guide>, knife: &Knife) -> Vector3<f64> {
    let (mut outward, mut along) = (Vector3::zeros(), Vector3::zeros());
    for guide in taken {
        outward += Vector3::from(guide.through).cast::<f64>();
        along += Vector3::from(guide.along).cast::<f64>();
    }
    let along = along.try_normalize(0.0).unwrap_or(Vector3::z());
    let across = |direction: Vector3<f64>| {
        (direction - along * along.dot(&direction)).try_normalize(0.3 * direction.norm())
    };
    let side =
        knife.arc.and_then(|_| across(outward)).or(across(Vector3::y())).unwrap_or(Vector3::x());
    let tilt = if knife.arc.is_none() && knife.levels.is_empty() { 1.0 } else { 0.35 };
    side + along * if knife.u[0] > 0.0 { tilt } else { -tilt }
}
