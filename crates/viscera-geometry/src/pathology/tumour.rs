//! A grown tumour, and how it is measured.

use nalgebra::{Point3, Vector3};
use serde::Serialize;
use viscera_core::{Grid, Volume};
use viscera_mesh::{TriMesh, isosurface};

use super::bed::{Bed, protrusion};
use super::body::Body;
use super::head::largest_diameter;
use super::patch::Graft;
use super::{Attachment, Growth, Kind};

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
    /// Its type.
    #[serde(rename = "type")]
    pub attachment: Attachment,
    /// How it was grown.
    pub growth: Growth,
    /// Its largest diameter without the stalk, measured on the final surface and on its outline in the wall.
    #[serde(rename = "diameter_mm")]
    pub diameter: f64,
    /// The share of its volume that lies outside the healthy wall: 1 for type 0, over half for type 1.
    pub protrusion: f64,
    /// Its volume in mm³, without the stalk.
    #[serde(rename = "volume_mm3")]
    pub volume: f64,
    /// The point of the healthy wall that it grew from.
    #[serde(rename = "base_mm")]
    pub base: Point3<f64>,
    /// The unit vector from its attached end to its free end.
    pub axis: Vector3<f64>,
    /// The middle of its head.
    #[serde(rename = "centre_mm")]
    pub centre: Point3<f64>,
    /// The centre line of its stalk, from the base to the head; empty unless it is of type 0.
    #[serde(rename = "stalk_mm")]
    pub stalk: Vec<Point3<f64>>,
    /// Per vertex of the final surface, 1 on the tumour and 0 on the wall, smooth across the junction.
    #[serde(skip)]
    pub weights: Vec<f64>,
    /// The organ at the earlier [`stages`](super::PathologyOptions::stages) of its growth, at a coarser resolution.
    #[serde(skip)]
    pub stages: Vec<TriMesh>,
    #[serde(skip)]
    pub(super) body: Body,
    /// No part of `body` is farther than this from `centre`.
    #[serde(skip)]
    reach: f64,
}

impl Tumour {
    /// Whether `point` lies in the tumour or its stalk, in the wall or outside it.
    pub fn contains(&self, point: &Point3<f64>) -> bool {
        (point - self.centre).norm_squared() < self.reach * self.reach
            && self.body.own_distance(point) < 0.0
    }

    /// The closed surface around what it [contains](Self::contains).
    pub fn surface(&self) -> TriMesh {
        let spacing = self.diameter / SURFACE_CELLS;
        let half = (self.reach / spacing).ceil() + 1.0;
        let corner = self.centre - Vector3::repeat(half * spacing);
        let grid = Grid::cubic([2 * half as usize + 1; 3], corner, spacing).ok();
        let field = grid.map(|grid| {
            Volume::par_from_fn(grid, |at| self.body.own_distance(&grid.centre(at)) as f32)
        });
        field.and_then(|field| isosurface(&field, &Default::default()).ok()).unwrap_or_default()
    }

    /// The line of the vessel that feeds it, from the base up the stalk to the free end, for
    /// [`VesselOptions::feeders`](crate::vessels::VesselOptions::feeders). Empty if it has no stalk.
    pub fn feeder(&self) -> Vec<Point3<f64>> {
        let end = self.body.head.point(&self.axis);
        if self.stalk.is_empty() {
            Vec::new()
        } else {
            [&self.stalk[..], &[self.centre, end]].concat()
        }
    }

    /// Measures `body` as `graft` shows it.
    pub(super) fn measure(bed: &Bed, growth: Growth, body: Body, graft: &Graft) -> Self {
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
            growth,
            diameter: largest_diameter(&outline),
            protrusion: protrusion(head, &casts),
            volume: head.volume(),
            base: bed.base.position,
            axis: head.axis(),
            centre: head.centre,
            stalk: body.stalk.as_ref().map_or_else(Vec::new, |stalk| stalk.line.clone()),
            weights: graft.weights.clone(),
            stages: Vec::new(),
            reach: body.reach(),
            body,
        }
    }
}
