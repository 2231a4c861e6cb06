//! An organ's vessels: those seen on its surface, and those within that bleed when it is cut.

use viscera_geometry::pathology::Tumour;
use viscera_geometry::vessels::{self, VesselError, VesselGrowth, VesselOptions, Vessels};

use super::Job;
use super::anatomy::Anatomy;
use crate::OrganError;
use crate::case::VesselChoice;

/// Beside a cavity's lining, the outside of a hollow organ has vessels this densely.
const OUTSIDE_DENSITY: f64 = 0.4;
/// A tumour has them this many times as densely as the wall that it grows from.
const TUMOUR_DENSITY: f64 = 1.4;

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
        let within = || vessels::in_volume(&anatomy.mesh, &options);
        let deep = match if job.organ.is_backdrop() { Ok(Vessels::default()) } else { within() } {
            Err(VesselError::NoTissue) => Vessels::default(),
            grown => grown?,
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
