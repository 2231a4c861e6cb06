//! The solid texture: the inside of an organ as voxels.

use std::sync::Arc;

use nalgebra::Point3;
use viscera_core::internal::has_extension;
use viscera_core::{Grid, Rgb, Seed, Volume};
use viscera_io::read_text;
use viscera_mesh::TriMesh;
use viscera_texture::aggregate::{self, Aggregate, PackOptions, Preset};
use viscera_texture::procedural::TissueTexture;

use super::bake::mix;
use super::look::{Filling, Look};
use super::{Section, Subject, synthesis};
use crate::anatomy::vessels::DeepVessels;
use crate::anatomy::voxels::{cubic_grid, in_or_near};
use crate::anatomy::{Blend, Content};
use crate::generate::{Input, Kept, Log};
use crate::{OrganError, Region};

/// By default this many particles span the organ, so that each is six voxels of a standard solid.
const PARTICLES_ACROSS: f64 = 21.0;
/// The box of an organ with layers or fibres has at most this many times the voxels of its inside.
const BOX_ALLOWANCE: f64 = 12.0;
const UNKNOWN: &str =
    "no such file, and no built-in aggregate; those are glands, follicles and spongy_bone";

/// How the voxels of bulk, layers and ends get their colours.
enum Colouring {
    Tissue(TissueTexture),
    Particles(Aggregate),
    Synthesized,
}

/// The inside on cubic voxels over the organ's box, and the section that has its finer detail. Voxels
/// that no cut can show have one plain colour.
pub(super) fn fill(
    (subject, vessels): (Subject<'_>, &Kept<DeepVessels>),
    log: &mut Log,
) -> Result<(Volume<Rgb>, Arc<Section>), OrganError> {
    let (grid, section) = (grid(subject)?, Section::new(subject, vessels));
    let is_shown = in_or_near(&subject.shape.mesh, &grid)?;
    let parenchyma =
        section.needs_voxels().then(|| parenchyma(subject, &is_shown, log)).transpose()?;
    log.progress.report("solid texture", 0.8)?;
    let (voxel, plain) = (grid.spacing()[0], mean_colour(&subject.looks[Region::BULK]));
    let colours = Volume::par_from_fn(grid, |at| {
        let coarse = || parenchyma.as_ref().map_or(plain, |parenchyma| parenchyma[at]);
        if is_shown[at] { section.colour(&grid.centre(at), voxel, coarse) } else { plain }
    });
    Ok((colours, Arc::new(section)))
}

/// The box of `mesh` in one colour.
pub(super) fn plain(mesh: &TriMesh, look: &Look<'_>) -> Result<Volume<Rgb>, OrganError> {
    let bounds = mesh.bounds();
    Ok(Volume::filled(cubic_grid(&bounds, bounds.extent().max())?, mean_colour(look)))
}

fn mean_colour(look: &Look<'_>) -> Rgb {
    look.texture().at(&Point3::origin(), f64::MAX).colour
}

/// The voxels of the solid. Layers and fibres need them as fine as the budget for the inside allows.
fn grid(Subject { shape, regions, looks, budget, .. }: Subject<'_>) -> Result<Grid, OrganError> {
    let bounds = shape.mesh.bounds();
    let length = bounds.extent().max();
    let spacing = if regions.structure.is_some() || looks[Region::BULK].is_synthesized() {
        let volume = shape.mesh.volume().abs().max(bounds.extent().product() / BOX_ALLOWANCE);
        (volume / budget.synthesized as f64).cbrt().max(length / (3 * budget.solid) as f64)
    } else {
        length / (budget.solid - 1) as f64
    };
    Ok(cubic_grid(&bounds, spacing)?)
}

/// The bulk, layers and ends in the voxels that are shown, as if nothing else lay there.
fn parenchyma(
    subject: Subject<'_>,
    is_shown: &Volume<bool>,
    log: &mut Log,
) -> Result<Volume<Rgb>, OrganError> {
    let (grid, regions) = (*is_shown.grid(), subject.regions);
    let mut colourings = Vec::new();
    for (region, look) in subject.looks.iter().enumerate() {
        colourings.push(match look.filling {
            _ if look.is_synthesized() => Colouring::Synthesized,
            Filling::Aggregate { built_in, file, particle_size } => {
                let seed = subject.seed.split("aggregate");
                let seed = if region == Region::BULK { seed } else { seed.index(region) };
                let particles = packed(built_in, file, seed, log)?;
                Colouring::Particles(particles.with_mean_diameter(diameter(
                    particle_size,
                    &grid,
                    log,
                ))?)
            }
            _ => Colouring::Tissue(look.texture()),
        });
    }
    let contents =
        Volume::par_from_fn(grid, |at| is_shown[at].then(|| regions.parenchyma(&grid.centre(at))));
    let synthesized = synthesis::solid(subject, &contents, log.progress.part(0.1..0.8))?;

    let (voxel, plain) = (grid.spacing()[0], mean_colour(&subject.looks[Region::BULK]));
    let zoom = if regions.structure.is_some() { synthesis::pitch(voxel) / voxel } else { 1.0 };
    Ok(Volume::par_from_fn(grid, |at| {
        let point = grid.centre(at);
        let colour = |kind| match &colourings[regions.number(kind)] {
            Colouring::Tissue(tissue) => tissue.at(&(point * zoom), voxel * zoom).colour,
            Colouring::Particles(particles) => particles.colour_at(&point),
            Colouring::Synthesized => synthesized.as_ref().map_or(plain, |colours| colours[at]),
        };
        match contents[at] {
            Some(Content::Parenchyma(Blend { from, to, share }, _)) => {
                mix(share, || colour(from), || colour(to))
            }
            _ => plain,
        }
    }))
}

/// The mean diameter of particles on `grid`: the one `asked` for, or one that suits the organ.
fn diameter(asked: Option<f64>, grid: &Grid, log: &mut Log) -> f64 {
    let voxel = grid.spacing()[0];
    let length = voxel * grid.size().into_iter().max().unwrap_or(1) as f64;
    let diameter = asked.unwrap_or(length / PARTICLES_ACROSS);
    if diameter < 2.0 * voxel {
        log.warnings
            .push(format!("particles of {diameter} mm are lost in voxels of {voxel:.2} mm"));
    } else if diameter > length {
        log.warnings.push(format!("particles of {diameter} mm are larger than the organ"));
    }
    diameter
}

/// A `built_in` aggregate, or else the one that `file` holds or shows.
fn packed(
    built_in: Option<Preset>,
    file: Input<'_>,
    seed: Seed,
    log: &mut Log,
) -> Result<Aggregate, OrganError> {
    let mut options = PackOptions::default();
    options.seed = seed;
    options.progress = log.progress.part(0.0..0.7);
    let unusable = |problem: String| OrganError::Aggregate { path: file.path.to_owned(), problem };
    let packed = match built_in {
        Some(preset) => aggregate::pack(&preset.material(seed), &options),
        None if !file.exists() => return Err(unusable(UNKNOWN.to_owned())),
        None if has_extension(file.path, "json") => {
            return Aggregate::from_json(&read_text(file.path)?)
                .map_err(|error| unusable(error.to_string()));
        }
        None => aggregate::synthesize(&file.image(log)?.colour, &options),
    };
    let (aggregate, report) = packed.map_err(|error| unusable(error.to_string()))?;
    log.warnings.extend(report.shortfall());
    Ok(aggregate)
}
