//! A grown tumour, and how it is measured.

use std::sync::Arc;

use nalgebra::{Point3, Vector3};
use serde::Serialize;
use viscera_core::{Grid, Volume};
use viscera_mesh::{SurfaceIndex, TriMesh, isosurface};

use super::bed::{Bed, protrusion};
use super::body::Body;
use super::head::largest_diameter;
use super::margin::FarSide;
use super::patch::Graft;
use super::{Attachment, Form, Growth, Kind, Pathology};

/// A point within this many diameters of a surface lies on it.
const ON_SURFACE: f64 = 0.005;
/// The cells across a diameter from which a surface is taken. It then has the volume within 0.5 %.
const SURFACE_CELLS: f64 = 24.0;

/// A tumour as it came out. Lengths are in mm. It serializes as a report, without the weights and stages.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Tumour {
    /// What it is.
    pub kind: Kind,
    /// Its type. It means nothing for an adhesion.
    #[serde(rename = "type")]
    pub attachment: Attachment,
    /// How it was grown.
    pub growth: Growth,
    /// The form that was asked for.
    pub form: Option<Form>,
    /// Whether it grew in the request's [other place](Pathology::other_place).
    pub is_moved: bool,
    /// Its largest diameter without the stalk, measured on the final surface and on its outline in the wall. For an
    /// adhesion, the width of its waist.
    #[serde(rename = "diameter_mm")]
    pub diameter: f64,
    /// The share of its volume that lies outside the healthy wall: 1 for type 0, over half for type 1.
    pub protrusion: f64,
    /// Its volume in mm³, without the stalk.
    #[serde(rename = "volume_mm3")]
    pub volume: f64,
    /// The least thickness of wall between it and the far side, on the final surface: the serosa for types 0 to 4 and
    /// the lining for types 5 to 7. An adhesion has none.
    #[serde(rename = "margin_mm")]
    pub margin: Option<f64>,
    /// The point of the healthy wall that it grew from, or that lies over it.
    #[serde(rename = "base_mm")]
    pub base: Point3<f64>,
    /// The unit vector from its attached end to its free end.
    pub axis: Vector3<f64>,
    /// The middle of its head.
    #[serde(rename = "centre_mm")]
    pub centre: Point3<f64>,
    /// The centre line of its stalk, from the base to the head; empty unless it is of type 0 or 7.
    #[serde(rename = "stalk_mm")]
    pub stalk: Vec<Point3<f64>>,
    /// Per vertex of the final surface, 1 on the tumour and 0 on the wall, smooth across the junction.
    /// Types 3 and 4 have 0 throughout.
    #[serde(skip)]
    pub weights: Vec<f64>,
    /// The organ at the earlier [`stages`](super::PathologyOptions::stages) of its growth, at a coarser resolution.
    #[serde(skip)]
    pub stages: Vec<TriMesh>,
    #[serde(skip)]
    least_margin: Option<f64>,
    /// The wall beyond it that was aimed at.
    #[serde(skip)]
    pub(super) own_wall: f64,
    #[serde(skip)]
    solid: Solid,
    /// No part of `solid` is farther than this from `centre`.
    #[serde(skip)]
    reach: f64,
}

/// What a lesion takes up.
#[derive(Debug, Clone)]
enum Solid {
    Mass(Box<Body>, FarSide),
    Band(Arc<SurfaceIndex>),
}

impl Tumour {
    /// Whether `point` lies in the tumour or its stalk, in the wall or outside it.
    pub fn contains(&self, point: &Point3<f64>) -> bool {
        (point - self.centre).norm_squared() < self.reach * self.reach
            && match &self.solid {
                Solid::Mass(body, _) => body.own_distance(point) < 0.0,
                Solid::Band(surface) => surface.contains(point),
            }
    }

    /// The closed surface around what it [contains](Self::contains).
    pub fn surface(&self) -> TriMesh {
        let body = match &self.solid {
            Solid::Mass(body, _) => body,
            Solid::Band(surface) => return surface.mesh().clone(),
        };
        let spacing = self.diameter / SURFACE_CELLS;
        let half = (self.reach / spacing).ceil() + 1.0;
        let corner = self.centre - Vector3::repeat(half * spacing);
        let grid = Grid::cubic([2 * half as usize + 1; 3], corner, spacing).ok();
        let field = grid
            .map(|grid| Volume::par_from_fn(grid, |at| body.own_distance(&grid.centre(at)) as f32));
        field.and_then(|field| isosurface(&field, &Default::default()).ok()).unwrap_or_default()
    }

    /// The line of the vessel that feeds it, from the base up the stalk to the free end, for
    /// [`VesselOptions::feeders`](crate::vessels::VesselOptions::feeders). Empty if it has no stalk.
    pub fn feeder(&self) -> Vec<Point3<f64>> {
        match self.mass().filter(|body| body.stalk.is_some()) {
            Some(body) => [&self.stalk[..], &[self.centre, body.head.point(&self.axis)]].concat(),
            None => Vec::new(),
        }
    }

    /// Its head and stalk, unless it is an adhesion.
    pub(super) fn mass(&self) -> Option<&Body> {
        match &self.solid {
            Solid::Mass(body, _) => Some(body),
            Solid::Band(_) => None,
        }
    }

    /// Moves a head and its stalk. Adhesions are grown last, and never have to move.
    pub(super) fn shift(&mut self, offset: &Vector3<f64>) {
        let Solid::Mass(body, far_side) = &mut self.solid else { return };
        let lines = body.stalk.iter_mut().flat_map(|it| &mut it.line).chain(&mut self.stalk);
        let points = [&mut self.base, &mut self.centre, &mut body.head.centre, &mut far_side.base];
        lines.chain(points).for_each(|point| *point += offset);
    }

    /// Its margin in the organ `mesh`.
    pub(super) fn margin_in(
        &self,
        mesh: &TriMesh,
        is_lined: impl Fn(usize) -> Option<bool>,
    ) -> Option<f64> {
        let Solid::Mass(body, far_side) = &self.solid else { return None };
        match body.stalk {
            Some(_) => far_side.distance(mesh, is_lined, [self.base]),
            None => far_side.distance(mesh, is_lined, body.head.rim()),
        }
    }

    /// Whether it has in `mesh` the margin that was asked for, if any was.
    pub(super) fn keeps_margin(
        &self,
        mesh: &TriMesh,
        is_lined: impl Fn(usize) -> Option<bool>,
    ) -> bool {
        self.least_margin
            .is_none_or(|least| self.margin_in(mesh, is_lined).is_none_or(|it| it >= least))
    }

    /// Measures `body` as `graft` shows it.
    pub(super) fn measure(bed: &Bed, body: Body, graft: &Graft) -> Self {
        let (head, proportions) = (&body.head, bed.proportions);
        // Vertices on the stalk and in the fillet stand off the head.
        let on_head = |&(point, &weight): &(&Point3<f64>, &f64)| {
            weight > 0.5 && head.distance(point) < ON_SURFACE * proportions.diameter
        };
        let mut outline: Vec<Point3<f64>> = graft
            .mesh
            .vertices()
            .iter()
            .zip(&graft.weights)
            .filter(on_head)
            .map(|(point, _)| *point)
            .collect();
        let casts = bed.cast_spokes(head, head.longest());
        let covered = |(spoke, point): &(usize, Point3<f64>)| match &body.stalk {
            Some(_) => body.distance(point) < -ON_SURFACE * proportions.diameter,
            None => {
                casts[*spoke].ends_buried(head.lengths[*spoke])
                    || bed.wall.index.closest_point_within(point, proportions.fillet()).is_some()
            }
        };
        outline.extend(head.rim().enumerate().filter(covered).map(|(_, point)| point));
        Self {
            kind: proportions.kind,
            attachment: proportions.attachment,
            growth: proportions.growth,
            form: proportions.form,
            is_moved: false,
            diameter: largest_diameter(&outline),
            protrusion: protrusion(head, &casts),
            volume: head.volume(),
            margin: None,
            base: bed.base.position,
            axis: head.axis(),
            centre: head.centre,
            stalk: body.stalk.as_ref().map_or_else(Vec::new, |stalk| stalk.line.clone()),
            weights: graft.weights.clone(),
            stages: Vec::new(),
            reach: body.reach(),
            least_margin: proportions.least_margin,
            own_wall: proportions.margin,
            solid: Solid::Mass(Box::new(body), bed.far_side),
        }
    }

    /// An adhesion between two `feet`, which takes up this `solid`.
    pub(super) fn adhesion(
        request: &Pathology,
        feet: [Point3<f64>; 2],
        waist: f64,
        solid: &TriMesh,
        graft: &Graft,
    ) -> Self {
        let centre = nalgebra::center(&feet[0], &feet[1]);
        Self {
            kind: request.kind,
            attachment: request.attachment,
            growth: Growth::Skeleton,
            form: request.form,
            is_moved: false,
            diameter: waist,
            protrusion: 1.0,
            volume: solid.volume(),
            margin: None,
            base: feet[0],
            axis: (feet[1] - feet[0]).normalize(),
            centre,
            stalk: Vec::new(),
            weights: graft.weights.clone(),
            stages: Vec::new(),
            least_margin: None,
            own_wall: 0.0,
            solid: Solid::Band(Arc::new(SurfaceIndex::new(solid))),
            reach: solid.vertices().iter().map(|point| (point - centre).norm()).fold(0.0, f64::max),
        }
    }
}
