//! An organ's vessels: those seen on its surface, and those within that bleed when it is cut.

use viscera_core::{Rgb, Sample, Volume};
use viscera_geometry::pathology::Tumour;
use viscera_geometry::vessels::{self, VesselError, VesselGrowth, VesselOptions, Vessels};
use viscera_mesh::Bounds;

use super::Job;
use super::anatomy::Anatomy;
use crate::OrganError;
use crate::case::VesselChoice;

/// Beside a cavity's lining, the outside of a hollow organ has vessels this densely.
const OUTSIDE_DENSITY: f64 = 0.4;
/// A tumour has them this many times as densely as the wall that it grows from.
const TUMOUR_DENSITY: f64 = 1.4;

/// The colour of blood in a cut vessel.
const BLOOD: Rgb = [0.36, 0.07, 0.1];
/// The radius of the finest surface vessels over the root of the area supplied: about 0.025 mm in a uterus.
const TIP_RADIUS: f64 = 1.0 / 2600.0;

#[derive(Debug, Default)]
pub(super) struct Vasculature {
    pub(super) surface: Vessels,
    deep: Vessels,
}

impl Vasculature {
    pub(super) fn grow(anatomy: &Anatomy, job: &Job<'_>) -> Result<Self, OrganError> {
        let mut options = VesselOptions::default();
        options.growth = match job.organ.vessels {
            VesselChoice::Demand => VesselGrowth::Demand,
            VesselChoice::LSystem => VesselGrowth::LSystem,
            VesselChoice::None => return Ok(Self::default()),
        };
        options.feeders =
            anatomy.tumours.iter().map(Tumour::feeder).filter(|line| !line.is_empty()).collect();
        options.progress = job.progress.part(0.15..0.25);
        options.seed = job.seed.split("deep vessels");
        let deep =
            match (!job.organ.is_backdrop()).then(|| vessels::in_volume(&anatomy.mesh, &options)) {
                None | Some(Err(VesselError::NoTissue)) => Vessels::default(),
                Some(grown) => grown?,
            };
        options.seed = job.seed.split("surface vessels");
        options.density =
            (0..anatomy.mesh.vertices().len()).map(|vertex| density(anatomy, vertex)).collect();
        let supplied = |t: usize| {
            anatomy.mesh.triangle_area(t) * options.density[anatomy.mesh.triangles()[t][0]].powi(2)
        };
        options.tip_radius = Some(
            TIP_RADIUS * (0..anatomy.mesh.triangles().len()).map(supplied).sum::<f64>().sqrt(),
        );
        Ok(Self { surface: vessels::on_surface(&anatomy.mesh, &options)?, deep })
    }

    /// Draws the deep vessels into `solid`. One thinner than a voxel is fainter by its share of it.
    pub(super) fn stain(&self, solid: &mut Volume<Rgb>) {
        let (grid, nodes) = (*solid.grid(), self.deep.nodes());
        let (voxel, mut blood) = (grid.spacing()[0], solid.map(|_| 0.0_f64));
        for segment in self.deep.segments() {
            let [start, end] = segment.nodes.map(|node| nodes[node].position);
            let radius = segment.radius.max(0.5 * voxel);
            let reach = Bounds::of([&start, &end]).padded(radius + 0.5 * voxel);
            let [low, high] = [reach.min, reach.max].map(|corner| grid.to_index(&corner));
            let span = |axis: usize| {
                low[axis].ceil() as usize..((high[axis] + 1.0) as usize).min(grid.size()[axis])
            };
            for at in
                span(2).flat_map(|z| span(1).flat_map(move |y| span(0).map(move |x| [x, y, z])))
            {
                let (course, offset) = (end - start, grid.centre(at) - start);
                let along = (offset.dot(&course) / course.norm_squared().max(f64::MIN_POSITIVE))
                    .clamp(0.0, 1.0);
                let cover =
                    (0.5 + (radius - (offset - course * along).norm()) / voxel).clamp(0.0, 1.0);
                blood[at] = blood[at].max(cover * (segment.radius / radius).powi(2));
            }
        }
        for (colour, &share) in solid.values_mut().iter_mut().zip(blood.values()) {
            *colour = colour.mix(BLOOD, share as f32);
        }
    }

    pub(super) fn into_all(mut self) -> Vessels {
        self.surface.append(&self.deep);
        self.surface
    }
}

fn density(anatomy: &Anatomy, vertex: usize) -> f64 {
    let lining = anatomy.lining.get(vertex).copied().unwrap_or(1.0);
    let tumour = anatomy.tumours.iter().map(|tumour| tumour.weights[vertex]).fold(0.0, f64::max);
    (OUTSIDE_DENSITY + (1.0 - OUTSIDE_DENSITY) * lining) * (1.0 + (TUMOUR_DENSITY - 1.0) * tumour)
}
