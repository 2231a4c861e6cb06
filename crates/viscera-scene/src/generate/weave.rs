//! Textures that follow an organ's fibres, synthesized from sections of its tissues
//! (Kabul 2012, 5 and 6).

use std::path::Path;

use nalgebra::{Point3, Vector3};
use rayon::prelude::*;
use viscera_core::{Image, OutOfRange, Rgb, Volume};
use viscera_io::read_image;
use viscera_mesh::{TexturedMesh, TriMesh};
use viscera_parameterization::Atlas;
use viscera_parameterization::blend::{Raster, Texel};
use viscera_texture::exemplar::{Crop, Exemplar, PrepareOptions, prepare};
use viscera_texture::solid::{self, Material};
use viscera_texture::surface;

use super::Job;
use super::regions::{Content, Regions};
use super::structure::{Blend, Part, Structure};
use crate::OrganError;
use crate::case::{Amount, bared_levels};

/// The side in pixels of a section of a built-in tissue.
const SECTION_SIDE: usize = 96;
/// A pixel of such a section covers at most this many millimetres of the tissue, or its fibres would
/// be lost. Where voxels are coarser the tissue is magnified, as an illustrator would do.
const COARSEST_PITCH: f64 = 0.25;

/// A surface gets this many pixels for each voxel that the budget gives the inside.
const PIXELS_PER_VOXEL: usize = 2;

/// Synthesis softens a section, so it is drawn with a footprint of only this share of a pixel.
const SHARPNESS: f64 = 0.5;

/// The millimetres of built-in tissue that a pixel or voxel of this `width` shows.
pub(super) fn pitch(width: f64) -> f64 {
    width.min(COARSEST_PITCH)
}

/// The width in millimetres of the pixels that are woven on the surface of `mesh`.
pub(super) fn surface_pixel(mesh: &TriMesh, job: &Job<'_>) -> f64 {
    (mesh.area() / (PIXELS_PER_VOXEL * job.budget.woven) as f64).sqrt()
}

/// The tissue that a photograph shows.
pub(super) fn read_exemplar(
    path: &Path,
    crop: Option<Crop>,
    is_raw: bool,
) -> Result<Exemplar, OrganError> {
    let file = read_image(path)?;
    let mut options = if is_raw { PrepareOptions::raw() } else { PrepareOptions::default() };
    (options.crop, options.mask) = (crop, file.mask);
    prepare(&file.colour, &options)
        .map_err(|cause| OrganError::Photograph { path: path.to_owned(), cause })
}

/// A case's `pixel_size`, if it has one that makes sense.
pub(super) fn pixel_size(amount: Option<Amount>) -> Result<Option<f64>, OutOfRange> {
    amount.map(|size| OutOfRange::check("pixel_size", size.value(), 1e-4..=100.0)).transpose()
}

/// The woven parts of an organ, on the grid of its `contents`. Other voxels mean nothing.
pub(super) fn solid(
    regions: &Regions<'_>,
    contents: &Volume<Option<Content>>,
    job: &Job<'_>,
) -> Result<Option<Volume<Rgb>>, OrganError> {
    let fabric = |part: Part| regions.fabric(regions.of_part(part));
    let parts: Vec<Part> = regions.parts().filter(|&part| fabric(part).is_woven()).collect();
    let woven = |content: &Option<Content>| match content {
        Some(Content::Parts(blend, guide)) => {
            Some((material_number(&parts, *blend)?, fabric(blend.main_part()).orient(*guide)))
        }
        _ => None,
    };
    let guides = contents.map(woven);
    if guides.values().iter().all(Option::is_none) {
        return Ok(None);
    }
    let voxel = contents.grid().spacing()[0];
    let materials = parts.iter().map(|&part| material(regions, part, voxel));

    let mut guidance = solid::Guidance::new(guides.map(Option::is_some));
    guidance.material = Some(guides.map(|guide| guide.unwrap_or_default().0));
    if parts.iter().any(|&part| fabric(part).fibres.is_some()) {
        guidance.along = Some(guides.map(|guide| guide.unwrap_or_default().1.along.into()));
        guidance.around = Some(guides.map(|guide| guide.unwrap_or_default().1.around.into()));
    }
    let mut options = solid::SynthesizeOptions::default();
    options.effort = job.budget.effort;
    options.seed = job.seed.split("woven solid");
    options.progress = job.progress.part(0.7..0.95);
    Ok(Some(solid::synthesize(&materials.collect::<Result<Vec<_>, _>>()?, &guidance, &options)?))
}

/// The colours of the outside, on the atlas of `mesh`, if it shows fibres or ends. A `photograph`
/// takes the place of its tissue between the ends.
pub(super) fn coat(
    regions: &Regions<'_>,
    mesh: &TexturedMesh,
    photograph: Option<Material>,
    job: &Job<'_>,
) -> Result<Option<Image<Rgb>>, OrganError> {
    let is_woven = regions.fabric(regions.coat).fibres.is_some() || !job.organ.ends.is_empty();
    let Some(structure) = regions.structure.as_ref().filter(|_| is_woven) else { return Ok(None) };
    let loom = Loom { regions, structure, mesh, job };
    let (mut materials, guidance) = loom.warp(0, mesh.mesh().vertices())?;
    if let Some(mut photograph) = photograph {
        let middle = usize::from(!job.organ.ends.is_empty());
        photograph.pixel_size = photograph.pixel_size.or(materials[middle].pixel_size);
        materials[middle] = photograph;
    }
    Ok(Some(surface::synthesize(mesh, &materials, &guidance, &loom.options(0))?))
}

/// The colours of each stratum under the outermost where it is laid bare, on the atlas of `mesh`.
pub(super) fn strata(
    regions: &Regions<'_>,
    atlas: &Atlas,
    job: &Job<'_>,
) -> Result<Vec<Image<Rgb>>, OrganError> {
    let Some(structure) = regions.structure.as_ref().filter(|_| !job.organ.layers.is_empty())
    else {
        return Ok(Vec::new());
    };
    let (loom, mesh) = (Loom { regions, structure, mesh: atlas.mesh(), job }, atlas.mesh().mesh());
    let guides: Vec<_> = mesh.vertices().par_iter().map(|vertex| structure.guide(vertex)).collect();
    let stratum = |(depth, level): (usize, f64)| {
        let sunk = mesh.vertices().iter().zip(&guides).map(|(vertex, guide)| {
            let under = (f64::from(guide.tau) - level).max(0.0) * f64::from(guide.spoke_length);
            vertex - Vector3::from(guide.through).cast() * under
        });
        let bared = mesh.with_vertices(sunk.collect())?;
        let mut options = loom.options(depth);
        options.resolution /= 2;
        let region = regions.of_part(structure.stratum(depth));
        if !regions.fabric(region).is_woven() && job.organ.ends.is_empty() {
            let (tissue, texel) =
                (regions.texture(region), bared.area().sqrt() / options.resolution as f64);
            let colour =
                |at: Texel| tissue.at(&bared.point_at(at.triangle, at.weights), texel).colour;
            return Ok(Raster::new(atlas, options.resolution)?.bake(colour));
        }
        let (materials, guidance) = loom.warp(depth, bared.vertices())?;
        let normals = bared.vertex_normals();
        let bared = TexturedMesh::new(bared, atlas.mesh().uvs().to_vec(), normals)?;
        Ok(surface::synthesize(&bared, &materials, &guidance, &options)?)
    };
    (1..).zip(bared_levels(&job.organ.layers)).map(stratum).collect()
}

/// What the surfaces of one organ are woven on.
struct Loom<'a> {
    regions: &'a Regions<'a>,
    structure: &'a Structure<'a>,
    mesh: &'a TexturedMesh,
    job: &'a Job<'a>,
}

impl Loom<'_> {
    /// The materials and the guidance of the stratum at `depth`, whose vertices are at `positions`.
    fn warp(
        &self,
        depth: usize,
        positions: &[Point3<f64>],
    ) -> Result<(Vec<Material>, surface::Guidance), OrganError> {
        let &Self { regions, structure, .. } = self;
        let middle = structure.stratum(depth);
        let parts: Vec<Part> = regions
            .parts()
            .filter(|&part| part == middle || matches!(part, Part::End(_)))
            .collect();
        let thread = |position: &Point3<f64>| {
            let guide = structure.guide(position);
            let blend = structure.in_stratum(&guide, depth);
            let along = regions.fabric(regions.of_part(blend.main_part())).orient(guide).along;
            (Vector3::from(along).cast(), f64::from(material_number(&parts, blend).unwrap_or(0.0)))
        };
        let (along, numbers) = positions.par_iter().map(thread).unzip();
        let mut guidance = surface::Guidance::default();
        (guidance.along, guidance.material) = (Some(along), Some(numbers));

        let pixel = surface_pixel(self.mesh.mesh(), self.job);
        let materials = parts.iter().map(|&part| material(regions, part, pixel));
        Ok((materials.collect::<Result<_, _>>()?, guidance))
    }

    fn options(&self, depth: usize) -> surface::SynthesizeOptions {
        let mut options = surface::SynthesizeOptions::default();
        options.resolution = self.job.budget.map;
        options.effort = self.job.budget.effort;
        options.seed = self.job.seed.split("woven surface").index(depth);
        options.progress = self.job.progress.part(0.5..0.7);
        options
    }
}

/// The place of a `blend` among `parts`, if its main part is one. It is whole unless an end
/// meets its neighbour there: between layers the fibres turn, and must not mingle.
fn material_number(parts: &[Part], blend: Blend) -> Option<f32> {
    let place = |wanted: Part| parts.iter().position(|&part| part == wanted);
    let meets_end = matches!((blend.from, blend.to), (Part::End(_), _) | (_, Part::End(_)));
    match (place(blend.from), place(blend.to)) {
        (Some(from), Some(to)) if to == from + 1 && meets_end => Some(from as f32 + blend.share),
        _ => place(blend.main_part()).map(|place| place as f32),
    }
}

/// The sections of a part: its photographs, or else its tissue's, for pixels of this `width`.
fn material(regions: &Regions<'_>, part: Part, width: f64) -> Result<Material, OrganError> {
    let region = regions.of_part(part);
    let (fabric, texture) = (regions.fabric(region), regions.texture(region));
    let pitch = pitch(width);
    let section = |across: Vector3<f64>| {
        let pixel = |x: usize, y: usize| pitch * (across * x as f64 + Vector3::y() * y as f64);
        let colour = |x, y| texture.at(&pixel(x, y).into(), SHARPNESS * pitch).colour;
        Exemplar::new(&Image::par_from_fn(SECTION_SIDE, SECTION_SIDE, colour))
            .expect("a section has pixels")
    };
    let inside = fabric.inside.cloned().unwrap_or_default();
    let along = match &inside.photo {
        Some(photo) => read_exemplar(photo, inside.crop, inside.raw)?,
        None => section(Vector3::x()),
    };
    let mut material = match (fabric.fibres, &inside.photo_across) {
        (None, _) => Material::isotropic(along),
        (Some(_), Some(photo)) => Material::fibrous(along, read_exemplar(photo, None, inside.raw)?),
        (Some(_), None) => Material::fibrous(along, section(Vector3::z())),
    };
    material.pixel_size = Some(pixel_size(inside.pixel_size)?.unwrap_or(width));
    Ok(material)
}
