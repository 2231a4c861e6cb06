//! Filling an organ with tetrahedra that follow its regions and keep out of its neighbours.

use viscera_core::Seed;
use viscera_core::internal::centroid;
use viscera_mesh::{
    RegionReport, TetMesh, TetQuality, TetrahedralizeOptions, TetrahedralizeReport, Topology,
    TriMesh, tetrahedralize, tetrahedralize_regions,
};
use viscera_tissue::internal::Role;

use super::Neighbour;
use crate::anatomy::{Origin, RegionKind, Regions, Shape};
use crate::case::OrganCase;
use crate::generate::{Kept, Log};
use crate::{OrganError, Region};

/// A body has missed its shape if its volume is off by this share, or it reaches so many mm into a neighbour.
const GROSS_VOLUME_ERROR: f64 = 0.03;
const GROSS_INTRUSION: f64 = 0.1;
/// A hole in the wall of a closed cavity counts as so many such misses.
const PERFORATION: f64 = 10.0;
/// It is filled again with this many percent more tetrahedra if it misses by this many times as much.
const RETRIES: [(usize, f64); 2] = [(15, 1.0), (60, 5.0)];

/// An organ's tetrahedra, each with its region.
#[derive(Debug)]
pub(super) struct Tetrahedra {
    pub(super) mesh: TetMesh,
    pub(super) quality: TetQuality,
    /// The lesions and parts that did not keep their volume.
    missed: Vec<RegionReport>,
}

pub(super) fn fill(
    (shape, regions, neighbours, count, seed): (
        &Kept<Shape>,
        &Kept<Regions>,
        Vec<&Neighbour>,
        usize,
        Seed,
    ),
    log: &mut Log,
) -> Result<Tetrahedra, OrganError> {
    let mut options = TetrahedralizeOptions::default();
    options.tets = count;
    options.kept_regions = kept(shape, regions);
    options.neighbours = neighbours.into_iter().map(Neighbour::surface).collect();
    options.seed = seed;
    options.progress = log.progress.clone();
    let is_followed = |&region: &usize| match regions.list[region] {
        RegionKind::Lesion(_) => true,
        RegionKind::Part(origin) => !matches!(origin, Origin::Inferred(_) | Origin::Model(_)),
        RegionKind::Lining | RegionKind::Canal => regions.lining.is_some(),
        RegionKind::Bulk | RegionKind::Layer(_) | RegionKind::End(_) | RegionKind::Coat => false,
    };
    let followed_at =
        |point: &_| regions.distinct(point).filter(is_followed).unwrap_or(Region::BULK);
    let attempt = |options: &TetrahedralizeOptions| {
        if (0..regions.list.len()).any(|region| is_followed(&region)) {
            tetrahedralize_regions(&shape.mesh, followed_at, options)
        } else {
            tetrahedralize(&shape.mesh, options)
        }
    };
    let (mut mesh, mut report) = attempt(&options)?;
    // Nobody chose the count for an organ of an abdomen, so one that does not suit its shape is raised.
    for (more, tolerated) in RETRIES.into_iter().filter(|_| shape.viscus.is_some()) {
        if miss(shape, &mesh, &report) > tolerated {
            let again = attempt(&options.clone().tets(count + count * more / 100))?;
            if miss(shape, &again.0, &again.1) < miss(shape, &mesh, &report) {
                (mesh, report) = again;
            }
        }
    }
    let missed = report.regions.drain(..).filter(RegionReport::is_missed).collect();
    log.warnings.extend(report.warnings());

    // Layers and ends blend into each other, an inferred part is a guess, and a model's is about as
    // stiff as its organ. Their borders are not worth faces of their own.
    let region = |(tet, &region): (usize, &usize)| {
        let at_centre =
            || Some(regions.at(&centroid(&mesh.corners(tet)))).filter(|it| !is_followed(it));
        (region == Region::BULK).then(at_centre).flatten().unwrap_or(region)
    };
    let assigned = mesh.regions().iter().enumerate().map(region).collect();
    Ok(Tetrahedra { mesh: mesh.with_regions(assigned)?, quality: report.quality, missed })
}

/// How far a body is from its `shape`. Above 1 it has missed it.
fn miss(shape: &Shape, body: &TetMesh, report: &TetrahedralizeReport) -> f64 {
    let shells = |surface: &TriMesh| Topology::new(surface).components().len();
    let is_perforated = shape.is_hollow() && shells(&body.boundary()) < shells(&shape.mesh);
    (report.volume_error.abs() / GROSS_VOLUME_ERROR).max(report.intrusion / GROSS_INTRUSION)
        + if is_perforated { PERFORATION } else { 0.0 }
}

/// The regions that must keep their volume: lesions, and segmented parts other than vessels, whose finer
/// branches no count could follow.
fn kept(shape: &Shape, regions: &Regions) -> Vec<usize> {
    let lesions = (0..shape.tumours.len()).map(RegionKind::Lesion);
    let parts = shape
        .parts
        .iter()
        .filter(|part| part.role != Role::Vessel && !matches!(part.origin, Origin::Model(_)));
    let kinds = lesions.chain(parts.map(|part| RegionKind::Part(part.origin)));
    kinds.filter_map(|kind| regions.find(kind)).collect()
}

impl Tetrahedra {
    /// A sentence for each lesion or part that did not keep its volume, by its name in the case.
    pub(super) fn warnings(&self, organ: &OrganCase, regions: &Regions) -> Vec<String> {
        let warning = |missed: &RegionReport| {
            let name = match regions.list[missed.region] {
                RegionKind::Lesion(place) => format!("pathology {}", place + 1),
                RegionKind::Part(Origin::Case(place)) => {
                    format!("part {:?}", organ.parts[place].name)
                }
                RegionKind::Part(Origin::SourceRegion(label)) => {
                    format!("region {label} of the source")
                }
                _ => format!("region {}", missed.region),
            };
            if missed.volume > 0.0 {
                let percent = 100.0 * (1.0 + missed.volume_error);
                format!("{name} has {percent:.0} % of its volume in the body; ask for more `tets`")
            } else {
                format!(
                    "{name} is not in the body: it is too small, outside the organ, or within another part"
                )
            }
        };
        self.missed.iter().map(warning).collect()
    }
}
