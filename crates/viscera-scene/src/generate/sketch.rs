//! The first stages of a scene by themselves, for a viewer that shows each result as soon as it is there.

use std::sync::Arc;

use viscera_core::{Rgb, SurfaceMaps};
use viscera_mesh::TriMesh;
use viscera_parameterization::Atlas;

use super::{GenerateError, GenerateOptions, Inputs, Job, Jobs, OrganError, Schedule};
use crate::anatomy::{self, OrganAnatomy, OrganKind, RegionKind};
use crate::{Case, appearance};

/// An organ whose anatomy is settled, before it has a texture.
#[derive(Debug)]
pub struct OrganSketch {
    /// It stays the same for as long as a cache keeps the mesh and its regions.
    pub number: u64,
    /// Its surface.
    pub mesh: TriMesh,
    /// For each vertex, its place among the `regions`.
    pub vertex_regions: Vec<usize>,
    /// What it consists of.
    pub regions: Vec<RegionSketch>,
    /// The names of the sites of its model.
    pub sites: Vec<String>,
    /// The measurements of its model, in millimetres.
    pub measurements: Vec<(String, f64)>,
    /// Whether it is only the background of the others.
    pub is_backdrop: bool,
}

/// A part of an organ that is of one tissue.
#[derive(Debug)]
pub struct RegionSketch {
    /// The name of that tissue.
    pub tissue: String,
    /// About the mean colour of its surface.
    pub colour: Rgb,
    /// Young's modulus, the Poisson ratio and the density, in SI units.
    pub material: [f64; 3],
    /// For a lesion, its place among those of the resolved case.
    pub pathology: Option<usize>,
    /// Whether it lines a cavity.
    pub is_lining: bool,
}

/// The textured surface of an organ. Each number stays the same for as long as a cache keeps its result.
#[derive(Debug)]
pub struct OrganSurface {
    /// Its source vertices are those of the organ's sketch.
    pub atlas: (u64, Arc<Atlas>),
    /// What the atlas refers to.
    pub maps: (u64, Arc<SurfaceMaps>),
}

/// The surfaces of the organs of `case`. Their sketches go to `show` first, long before they are done.
/// With the same cache, [`generate`](crate::generate()) goes on from there.
///
/// # Errors
/// As `generate`, for the stages that it runs.
pub fn sketches_and_surfaces(
    case: &Case,
    options: &GenerateOptions,
    show: impl FnOnce(Vec<OrganSketch>),
) -> Result<Vec<OrganSurface>, GenerateError> {
    let (resolved, inputs) = (case.resolved()?, Inputs::of(case));
    let schedule = Schedule::new(resolved.organs.len(), &options.progress);
    let jobs = Jobs::new(case, &resolved, &inputs, &schedule, options.cache.as_ref());

    let anatomy = anatomy::patient(&jobs)?;
    show(jobs.each(|job| sketch(job, &anatomy[job.index]))?);
    jobs.each(|job| surface(job, &anatomy[job.index]))
}

fn sketch(job: &Job<'_>, anatomy: &OrganAnatomy) -> Result<OrganSketch, OrganError> {
    let OrganAnatomy { shape, regions, tissues } = anatomy;
    let looks = appearance::looks(job, anatomy)?;
    let region = |(place, &kind): (usize, &RegionKind)| {
        let elasticity = tissues[place].elasticity;
        RegionSketch {
            tissue: tissues[place].name.to_string(),
            colour: looks[place].surface_colour(),
            material: [elasticity.young, elasticity.poisson, elasticity.density],
            pathology: if let RegionKind::Lesion(lesion) = kind { Some(lesion) } else { None },
            is_lining: matches!(kind, RegionKind::Lining | RegionKind::Canal),
        }
    };
    Ok(OrganSketch {
        number: regions.numbered().0,
        mesh: shape.mesh.clone(),
        vertex_regions: regions.at_vertices(&Vec::from_iter(0..shape.mesh.vertices().len())),
        regions: regions.list.iter().enumerate().map(region).collect(),
        sites: shape.sites.keys().cloned().collect(),
        measurements: shape.measurements.clone().into_iter().collect(),
        is_backdrop: shape.kind == OrganKind::Backdrop,
    })
}

fn surface(job: &Job<'_>, anatomy: &OrganAnatomy) -> Result<OrganSurface, OrganError> {
    let looks = appearance::looks(job, anatomy)?;
    let vessels = anatomy::vessels::grow(job, anatomy)?;
    let exterior = appearance::surface(job, anatomy, &looks, &vessels.on_surface)?;
    job.finish();
    Ok(OrganSurface { atlas: exterior.atlas.numbered(), maps: exterior.maps.numbered() })
}
