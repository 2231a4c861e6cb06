//! Giving the finished tetrahedra their regions, and telling how well they fill them.

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector4};
use serde::Serialize;

use super::zones::{BULK, Zones};
use crate::TetMesh;

/// The share of its volume by which a region that is to be kept may be off without a warning.
const KEPT_TOLERANCE: f64 = 0.05;
/// A region that is too thin to follow gets no tetrahedron of which it has less than this share.
const LEAST_SHARE: f64 = 0.25;

/// How well the tetrahedra of one region fill it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct RegionReport {
    /// The region's number.
    pub region: usize,
    /// Its volume within the surface, estimated from samples that do not depend on the tetrahedra.
    pub volume: f64,
    /// The volume of its tetrahedra over that, less one; -1 if it has none.
    pub volume_error: f64,
    /// Whether it is one of the [`kept_regions`](super::TetrahedralizeOptions::kept_regions).
    pub is_kept: bool,
}

impl RegionReport {
    /// Whether the region was to be kept, and its volume is off by over 5 %.
    pub fn is_missed(&self) -> bool {
        self.is_kept && self.volume_error.abs() > KEPT_TOLERANCE
    }
}

/// The region of each tetrahedron of `mesh`, which is in the frame of the solid.
///
/// That is the region of its zone. A region that was too thin to follow then takes the tetrahedra of
/// the bulk that it has most of, until it has its volume.
pub(super) fn assign(mesh: &TetMesh, of_tets: &[usize], zones: &Zones<'_>) -> Vec<usize> {
    let mut regions: Vec<_> = of_tets.iter().map(|&zone| zones.list[zone].region).collect();
    if zones.is_all_followed() {
        return regions;
    }
    let mut claims = Vec::new();
    for tet in (0..of_tets.len()).filter(|&tet| of_tets[tet] == BULK) {
        let points = spread_over(mesh.corners(tet));
        let mut thin: Vec<_> =
            points.iter().filter_map(|point| zones.thin_region_at(point)).collect();
        thin.sort_unstable();
        let shares = thin
            .chunk_by(|a, b| a == b)
            .map(|run| (run.len() as f64 / points.len() as f64, run[0]));
        claims.extend(
            shares
                .filter(|&(share, _)| share >= LEAST_SHARE)
                .map(|(share, region)| (share, region, tet)),
        );
    }
    // Ties are scattered, or a layer would be filled from one end.
    claims.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.2.reverse_bits().cmp(&b.2.reverse_bits())));
    let mut filled = volumes(mesh, &regions);
    for (_, region, tet) in claims {
        let (filled, volume) = (filled.entry(region).or_default(), mesh.tet_volume(tet));
        let has_room = zones.volumes.get(&region).is_some_and(|&all| *filled + volume / 2.0 < all);
        if has_room && regions[tet] == zones.list[BULK].region {
            (regions[tet], *filled) = (region, *filled + volume);
        }
    }
    regions
}

/// Compares each region's volume in `mesh` with the survey's. A unit of the frame is `scale` long.
pub(super) fn report(
    mesh: &TetMesh,
    zones: &Zones<'_>,
    kept: &[usize],
    scale: f64,
) -> Vec<RegionReport> {
    let filled = volumes(mesh, mesh.regions());
    let mut surveyed: BTreeMap<_, _> = kept.iter().map(|&region| (region, 0.0)).collect();
    surveyed.extend(&zones.volumes);
    let report = |(region, volume): (usize, f64)| RegionReport {
        region,
        volume: volume.max(0.0) * scale.powi(3),
        volume_error: filled.get(&region).filter(|_| volume > 0.0).map_or(0.0, |own| own / volume)
            - 1.0,
        is_kept: kept.contains(&region),
    };
    surveyed.into_iter().map(report).collect()
}

fn volumes(mesh: &TetMesh, regions: &[usize]) -> BTreeMap<usize, f64> {
    let mut volumes = BTreeMap::new();
    for (tet, &region) in regions.iter().enumerate() {
        *volumes.entry(region).or_default() += mesh.tet_volume(tet);
    }
    volumes
}

/// The centres of the fifteen cells into which planes at thirds of its edges cut a tetrahedron.
fn spread_over(corners: [Point3<f64>; 4]) -> Vec<Point3<f64>> {
    let unit = |k: usize| Vector4::ith(k, 1.0);
    let upright = (0..4).flat_map(|i| (i..4).map(move |j| (unit(i) + unit(j)).add_scalar(0.25)));
    let between = (0..4).map(|i| unit(i).add_scalar(0.5));
    let all = upright.chain(between).chain([Vector4::repeat(0.75)]);
    all.map(|weights| {
        (0..4).fold(Point3::origin(), |sum, k| sum + corners[k].coords * weights[k] / 3.0)
    })
    .collect()
}
