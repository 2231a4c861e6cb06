//! Textures that follow an organ's fibres, synthesized from sections of its tissues
//! (Kabul 2012, 5 and 6).

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Image, Progress, Rgb, Volume, colour};
use viscera_geometry::medial::Guide;
use viscera_mesh::TriMesh;
use viscera_parameterization::Atlas;
use viscera_parameterization::blend::{Raster, Texel};
use viscera_texture::exemplar::Exemplar;
use viscera_texture::solid::{self, Material};
use viscera_texture::surface;

use super::Subject;
use super::look::{Filling, Look};
use crate::OrganError;
use crate::anatomy::{Blend, Content, RegionKind, Structure};
use crate::generate::{Kept, Log};

/// The side in pixels of a section of a built-in tissue.
const SECTION_SIDE: usize = 96;
/// A pixel of such a section covers at most this many millimetres of the tissue, or its fibres would
/// be lost. Where voxels are coarser the tissue is magnified, as an illustrator would do.
const COARSEST_PITCH: f64 = 0.25;
/// A surface gets this many pixels for each voxel that the budget gives the inside.
const PIXELS_PER_VOXEL: usize = 2;
/// Synthesis softens a section, so it is drawn with a footprint of only this share of a pixel.
const SHARPNESS: f64 = 0.5;
/// The mean spoke is taken from this many points, and a texture is scaled by at most this factor.
const SPOKE_SAMPLES: usize = 500;
const SCALE_LIMIT: f32 = 4.0;

/// The millimetres of built-in tissue that a pixel or voxel of this `width` shows.
pub(super) fn pitch(width: f64) -> f64 {
    width.min(COARSEST_PITCH)
}

/// The width in millimetres of the pixels that are synthesized on the organ's surface.
pub(super) fn surface_pixel(subject: Subject<'_>) -> f64 {
    (subject.shape.mesh.area() / (PIXELS_PER_VOXEL * subject.budget.synthesized) as f64).sqrt()
}

/// The synthesized regions of an organ, on the grid of its `contents`. Other voxels mean nothing.
pub(super) fn solid(
    subject: Subject<'_>,
    contents: &Volume<Option<Content>>,
    progress: Progress,
) -> Result<Option<Volume<Rgb>>, OrganError> {
    let kinds: Vec<_> =
        subject.parenchyma().filter(|&kind| subject.look(kind).is_synthesized()).collect();
    let guided = |content: &Option<Content>| match content {
        Some(Content::Parenchyma(blend, guide)) => {
            Some((material_number(&kinds, *blend)?, subject.look(blend.main()).orient(*guide)))
        }
        _ => None,
    };
    let guides = contents.map(guided);
    if guides.values().iter().all(Option::is_none) {
        return Ok(None);
    }
    let voxel = contents.grid().spacing()[0];
    let materials: Vec<_> = kinds.iter().map(|&kind| material(subject.look(kind), voxel)).collect();

    let mut guidance = solid::Guidance::new(guides.map(Option::is_some));
    guidance.material = Some(guides.map(|guide| guide.unwrap_or_default().0));
    if kinds.iter().any(|&kind| subject.look(kind).fibres.is_some()) {
        guidance.along = Some(guides.map(|guide| guide.unwrap_or_default().1.along.into()));
        guidance.around = Some(guides.map(|guide| guide.unwrap_or_default().1.around.into()));
    }
    let scale = subject.scale_field();
    guidance.scale =
        scale.map(|scale| guides.map(|guide| guide.map_or(1.0, |(_, guide)| scale(&guide))));
    let mut options = solid::SynthesizeOptions::default();
    options.effort = subject.budget.effort;
    options.seed = subject.seed.split("woven solid");
    options.progress = progress;
    Ok(Some(solid::synthesize(&materials, &guidance, &options)?))
}

/// The colours of the outside on `atlas`, if it shows fibres or ends. A photograph takes the place
/// of its tissue between the ends.
pub(super) fn outside(
    subject: Subject<'_>,
    atlas: &Atlas,
    progress: Progress,
) -> Result<Option<Image<Rgb>>, OrganError> {
    let look = &subject.looks[subject.regions.outermost()];
    let is_needed = look.fibres.is_some() || subject.has_ends();
    let Some(structure) = subject.regions.structure.as_ref().filter(|_| is_needed) else {
        return Ok(None);
    };
    let mut layer = stratum(subject, structure, 0, atlas.mesh().mesh().vertices().to_vec());
    if let Some(photograph) = &look.photograph {
        let middle = &mut layer.materials[usize::from(subject.has_ends())];
        let pixel_size = photograph.pixel_size.or(middle.pixel_size);
        *middle = Material::isotropic(Exemplar::clone(&photograph.exemplar));
        middle.pixel_size = pixel_size;
    }
    let options = surface_options(subject, 0, subject.budget.map, progress);
    Ok(Some(surface::synthesize(atlas.mesh(), &layer.materials, &layer.guidance, &options)?))
}

/// The colours on `atlas` of each stratum under the outermost, at the `levels` of tau where they are laid bare.
pub(super) fn strata(
    (subject, atlas, levels): (Subject<'_>, &Kept<Atlas>, Vec<f64>),
    log: &mut Log,
) -> Result<Vec<Image<[u8; 3]>>, OrganError> {
    let Some(structure) = subject.regions.structure.as_ref().filter(|_| !levels.is_empty()) else {
        return Ok(Vec::new());
    };
    let (mesh, resolution) = (atlas.mesh().mesh(), subject.budget.map / 2);
    let guides: Vec<_> =
        mesh.vertices().par_iter().map(|vertex| subject.regions.guide(vertex)).collect();
    // A stratum without fibres is its tissue's own pattern. The others are synthesized together.
    let (mut maps, mut layers) = (Vec::new(), Vec::new());
    for (depth, level) in (1..).zip(levels) {
        let sunk = mesh.vertices().iter().zip(&guides).map(|(vertex, guide)| {
            let under = (f64::from(guide.tau) - level).max(0.0) * f64::from(guide.spoke_length);
            vertex - Vector3::from(guide.through).cast() * under
        });
        let look = subject.look(structure.stratum(depth));
        if look.is_synthesized() || subject.has_ends() {
            layers.push(stratum(subject, structure, depth, sunk.collect()));
            maps.push(None);
        } else {
            maps.push(Some(sampled(
                look,
                &mesh.with_vertices(sunk.collect())?,
                atlas,
                resolution,
            )?));
        }
    }
    let options = surface_options(subject, 1, resolution, log.progress.clone());
    let mut synthesized = surface::synthesize_layers(atlas.mesh(), &layers, &options)?.into_iter();
    let maps = maps.into_iter().filter_map(|map| map.or_else(|| synthesized.next()));
    Ok(maps.map(|map| map.map(|&texel| colour::to_bytes(texel))).collect())
}

/// The tissue of `look` where the surface `bared` passes through it.
fn sampled(
    look: &Look<'_>,
    bared: &TriMesh,
    atlas: &Atlas,
    resolution: usize,
) -> Result<Image<Rgb>, OrganError> {
    let (tissue, texel) = (look.texture(), bared.area().sqrt() / resolution as f64);
    let colour = |at: Texel| tissue.at(&bared.point_at(at.triangle, at.weights), texel).colour;
    Ok(Raster::new(atlas, resolution)?.bake(colour))
}

/// The materials and the guidance of the stratum at `depth`, whose vertices are at `positions`.
fn stratum(
    subject: Subject<'_>,
    structure: &Structure,
    depth: usize,
    positions: Vec<Point3<f64>>,
) -> surface::Layer {
    let middle = structure.stratum(depth);
    let is_shown = |&kind: &RegionKind| kind == middle || matches!(kind, RegionKind::End(_));
    let kinds: Vec<_> = subject.parenchyma().filter(is_shown).collect();
    let guided = |position: &Point3<f64>| {
        let guide = subject.regions.guide(position);
        let blend = structure.in_stratum(&guide, depth);
        let along = subject.look(blend.main()).orient(guide).along;
        (Vector3::from(along).cast(), f64::from(material_number(&kinds, blend).unwrap_or(0.0)))
    };
    let (along, numbers) = positions.par_iter().map(guided).unzip();
    let mut guidance = surface::Guidance::default();
    (guidance.along, guidance.material) = (Some(along), Some(numbers));

    guidance.scale = subject.scale_field().map(|scale| {
        positions
            .par_iter()
            .map(|position| f64::from(scale(&subject.regions.guide(position))))
            .collect()
    });

    let pixel = surface_pixel(subject);
    let materials = kinds.iter().map(|&kind| material(subject.look(kind), pixel));
    surface::Layer::new(positions, materials.collect(), guidance)
}

fn surface_options(
    subject: Subject<'_>,
    depth: usize,
    resolution: usize,
    progress: Progress,
) -> surface::SynthesizeOptions {
    let mut options = surface::SynthesizeOptions::default();
    options.resolution = resolution;
    options.effort = subject.budget.effort;
    options.seed = subject.seed.split("woven surface").index(depth);
    options.progress = progress;
    options
}

impl<'a> Subject<'a> {
    fn look(&self, kind: RegionKind) -> &'a Look<'a> {
        &self.looks[self.regions.number(kind)]
    }

    /// The factor on the size of a texture at a guide, if it is to follow the thickness (Kabul 2012, 4.4).
    /// It is 1 where the spokes have their mean length.
    fn scale_field(&self) -> Option<impl Fn(&Guide) -> f32 + Sync + use<>> {
        let (strength, vertices) = (self.scale? as f32, self.shape.mesh.vertices());
        let samples = vertices.iter().step_by(vertices.len().div_ceil(SPOKE_SAMPLES));
        let mean = samples.clone().map(|it| self.regions.guide(it).spoke_length).sum::<f32>()
            / samples.len() as f32;
        (mean > 0.0).then_some(move |guide: &Guide| {
            guide.scale(mean, strength).clamp(1.0 / SCALE_LIMIT, SCALE_LIMIT)
        })
    }

    fn has_ends(&self) -> bool {
        self.regions.find(RegionKind::End(0)).is_some()
    }

    /// Bulk, layers and ends, in an order in which the ends are next to the outermost and innermost strata.
    fn parenchyma(&self) -> impl Iterator<Item = RegionKind> {
        let layers =
            self.regions.list.iter().copied().filter(|kind| matches!(kind, RegionKind::Layer(_)));
        let all = [RegionKind::End(0)]
            .into_iter()
            .chain(layers)
            .chain([RegionKind::Bulk, RegionKind::End(1)]);
        all.filter(|&kind| self.regions.find(kind).is_some())
    }
}

/// The place of a `blend` among `kinds`, if its main region is one. It is whole unless an end
/// meets its neighbour there: between layers the fibres turn, and must not mingle.
fn material_number(kinds: &[RegionKind], blend: Blend) -> Option<f32> {
    let place = |wanted: RegionKind| kinds.iter().position(|&kind| kind == wanted);
    let meets_end = [blend.from, blend.to].iter().any(|kind| matches!(kind, RegionKind::End(_)));
    match (place(blend.from), place(blend.to)) {
        (Some(from), Some(to)) if to == from + 1 && meets_end => Some(from as f32 + blend.share),
        _ => place(blend.main()).map(|place| place as f32),
    }
}

/// The sections of a region: its photographs, or else its tissue's, for pixels of this `width`.
fn material(look: &Look<'_>, width: f64) -> Material {
    let (texture, pitch) = (look.texture(), pitch(width));
    let (along, across) = match &look.filling {
        Filling::Sections { along, across } => (Some(along), across.as_ref()),
        _ => (None, None),
    };
    let drawn = |rows: Vector3<f64>| {
        let pixel = |x: usize, y: usize| pitch * (rows * x as f64 + Vector3::y() * y as f64);
        let colour = |x, y| texture.at(&pixel(x, y).into(), SHARPNESS * pitch).colour;
        Exemplar::new(&Image::par_from_fn(SECTION_SIDE, SECTION_SIDE, colour))
            .expect("a section has pixels")
    };
    let lengthwise = along.map_or_else(|| drawn(Vector3::x()), |it| Exemplar::clone(&it.exemplar));
    let crosswise =
        || across.map_or_else(|| drawn(Vector3::z()), |it| Exemplar::clone(&it.exemplar));
    let mut material = match look.fibres {
        Some(_) => Material::fibrous(lengthwise, crosswise()),
        None => Material::isotropic(lengthwise),
    };
    material.pixel_size = Some(along.and_then(|it| it.pixel_size).unwrap_or(width));
    material
}
