//! The solid texture that a cut reveals.

use nalgebra::Point3;
use viscera_core::internal::has_extension;
use viscera_core::{Grid, Rgb, Volume};
use viscera_io::{read_image, read_text};
use viscera_mesh::TriMesh;
use viscera_texture::aggregate::{self, Aggregate, PackOptions};
use viscera_texture::procedural::TissueTexture;

use super::anatomy::Anatomy;
use super::bake::mix;
use super::regions::{Content, Regions};
use super::structure::Blend;
use super::{Job, weave};
use crate::case::{Amount, Inside};
use crate::voxels::{cubic_grid, in_or_near};
use crate::{OrganError, Region};

/// By default this many particles span the organ, so that each is six voxels of a standard solid.
const PARTICLES_ACROSS: f64 = 21.0;
/// The box of an organ with layers or fibres has at most this many times the voxels of its inside.
const BOX_ALLOWANCE: f64 = 12.0;
const UNKNOWN: &str =
    "no such file, and no built-in aggregate; those are glands, follicles and spongy_bone";

/// An organ's solid texture, and what falls short in it.
#[derive(Debug)]
pub(super) struct Solid {
    pub(super) colours: Volume<Rgb>,
    pub(super) warnings: Vec<String>,
}

/// How a region gets its colours.
enum Filling {
    Tissue(TissueTexture),
    Particles(Aggregate),
    Woven,
}

/// Each region's filling, on cubic voxels over the organ's box. Voxels that no cut can show have one
/// plain colour.
pub(super) fn solid(
    anatomy: &Anatomy,
    regions: &Regions<'_>,
    job: &Job<'_>,
) -> Result<Solid, OrganError> {
    job.progress.report("solid texture", 0.7)?;
    let plain = regions.texture(Region::BULK).at(&Point3::origin(), f64::MAX).colour;
    let grid = grid(&anatomy.mesh, regions, job)?;
    if job.organ.is_backdrop() {
        return Ok(Solid { colours: Volume::filled(grid, plain), warnings: Vec::new() });
    }
    let (voxel, mut warnings) = (grid.spacing()[0], Vec::new());
    let mut fillings = Vec::new();
    for region in 0..regions.list.len() {
        let fabric = regions.fabric(region);
        fillings.push(match fabric.inside {
            _ if fabric.is_woven() => Filling::Woven,
            Some(inside) => Filling::Particles(particles(inside, &grid, job, &mut warnings)?),
            None => Filling::Tissue(regions.texture(region)),
        });
    }

    let is_shown = in_or_near(&anatomy.mesh, &grid)?;
    let content = |voxel: [usize; 3]| is_shown[voxel].then(|| regions.content(&grid.centre(voxel)));
    let is_woven = fillings.iter().any(|filling| matches!(filling, Filling::Woven));
    let contents = is_woven.then(|| Volume::par_from_fn(grid, content));
    let woven = contents.as_ref().map(|contents| weave::solid(regions, contents, job));
    let woven = woven.transpose()?.flatten();
    let zoom = if job.organ.is_structured() { weave::pitch(voxel) / voxel } else { 1.0 };
    let colours = Volume::par_from_fn(grid, |at| {
        let content = contents.as_ref().map_or_else(|| content(at), |contents| contents[at]);
        let point = grid.centre(at);
        let colour = |region: usize| match &fillings[region] {
            Filling::Tissue(tissue) => tissue.at(&(point * zoom), voxel * zoom).colour,
            Filling::Particles(particles) => particles.colour_at(&point),
            Filling::Woven => woven.as_ref().map_or(plain, |woven| woven[at]),
        };
        match content {
            Some(Content::Parts(Blend { from, to, share }, _)) => {
                mix(share, || colour(regions.of_part(from)), || colour(regions.of_part(to)))
            }
            Some(Content::Apart(region)) => colour(region),
            None => plain,
        }
    });
    Ok(Solid { colours, warnings })
}

/// The voxels of the solid. Layers and fibres need them as fine as the budget for the inside allows.
fn grid(mesh: &TriMesh, regions: &Regions<'_>, job: &Job<'_>) -> Result<Grid, OrganError> {
    let (bounds, budget) = (mesh.bounds(), job.budget);
    let length = bounds.extent().max();
    let spacing = if job.organ.is_backdrop() {
        length
    } else if job.organ.is_structured() || regions.fabric(Region::BULK).is_woven() {
        let volume = mesh.volume().abs().max(bounds.extent().product() / BOX_ALLOWANCE);
        (volume / budget.woven as f64).cbrt().max(length / (3 * budget.solid) as f64)
    } else {
        length / (budget.solid - 1) as f64
    };
    Ok(cubic_grid(&bounds, spacing)?)
}

fn particles(
    inside: &Inside,
    grid: &Grid,
    job: &Job<'_>,
    warnings: &mut Vec<String>,
) -> Result<Aggregate, OrganError> {
    let voxel = grid.spacing()[0];
    let length = voxel * grid.size().into_iter().max().unwrap_or(1) as f64;
    let diameter = inside.particle_size.map_or(length / PARTICLES_ACROSS, Amount::value);
    if diameter < 2.0 * voxel {
        warnings.push(format!("particles of {diameter} mm are lost in voxels of {voxel:.2} mm"));
    }
    let path = inside.aggregate.clone().unwrap_or_default();
    let mut options = PackOptions::default();
    options.seed = job.seed.split("aggregate");
    options.progress = job.progress.part(0.7..0.9);
    let unusable = |problem: String| OrganError::Aggregate { path: path.clone(), problem };
    let packed = match inside.built_in() {
        Some(preset) => aggregate::pack(&preset.material(options.seed), &options),
        None if !path.exists() => return Err(unusable(UNKNOWN.to_owned())),
        None if has_extension(&path, "json") => {
            let saved = Aggregate::from_json(&read_text(&path)?);
            let saved = saved.map_err(|error| unusable(error.to_string()))?;
            return Ok(saved.with_mean_diameter(diameter)?);
        }
        None => aggregate::synthesize(&read_image(&path)?.colour, &options),
    };
    let (aggregate, report) = packed.map_err(|error| unusable(error.to_string()))?;
    warnings.extend(report.shortfall());
    Ok(aggregate.with_mean_diameter(diameter)?)
}
