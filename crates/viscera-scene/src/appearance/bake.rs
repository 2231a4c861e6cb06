//! Baking an organ's tiles and vessels into the maps of its atlas.

use nalgebra::{Point3, Vector2};
use viscera_core::{GradientNoise, Image, Rgb, Sample, Seed, SurfaceMaps, colour};
use viscera_geometry::vessels::{Vessels, Visibility};
use viscera_parameterization::Atlas;
use viscera_parameterization::blend::{BlendOptions, Raster, SeamBlend, Texel, TilingSample};
use viscera_texture::procedural::encode_slope;

use super::atlas::texel_width;
use super::signs::{Marks, SignField, Signs};
use super::subserosa::Subserosa;
use super::tiles::{ColourAndHeight, Tile, TiledSurface, Tiles, TumourSurface};
use super::{Subject, synthesis};
use crate::generate::{Kept, Log};
use crate::{OrganError, Region};

/// The share of each sRGB channel that is left where a vessel shows fully.
const BLOOD: Rgb = [0.76, 0.2, 0.26];
/// How far such a vessel lifts the surface, in millimetres.
const VESSEL_RELIEF: f32 = 0.012;
/// Under a serosa, scattering blurs a vessel over at least this many millimetres.
const SEROSAL_BLUR: f64 = 0.3;
/// How far white fibres would stand above black ones, in the pixels that they are synthesized in.
const FIBRE_RELIEF: f64 = 1.5;
/// Vessels surface and sink again over this part of the root of the organ's area (4 mm in a uterus),
/// which changes them by about this share.
const DEPTH_LENGTH: f64 = 0.03;
const DEPTH_VARIATION: f32 = 1.6;
/// Blood supply and wetness vary over this many millimetres.
const FLUSH_WIDTH: f64 = 24.0;
/// The share of each sRGB channel that a flush of unit strength takes away.
const FLUSH: Rgb = [0.08, 0.22, 0.17];
/// The roughness varies by this share with a flush of unit strength.
const WETNESS: f32 = 0.5;
/// The border of a tumour wanders over this many millimetres.
const BORDER_WIDTH: f64 = 1.5;
/// A tile is shifted anew this many times for each unit of a slow noise, so that it never repeats.
const SHIFTS: f32 = 5.0;

/// The colour, normal and roughness maps, blended across seams and padded between charts.
pub(super) fn maps(
    (subject, atlas, vessels): (Subject<'_>, &Kept<Atlas>, &Kept<Vessels>),
    log: &mut Log,
) -> Result<SurfaceMaps, OrganError> {
    let (shape, side) = (subject.shape, subject.budget.map);
    let fibres = synthesis::outside(subject, atlas, log.progress.part(0.0..0.3))?;
    let tiles = Tiles::new(subject, atlas, fibres.is_some(), &log.progress.part(0.0..0.5))?;
    log.progress.report("baking", 0.5)?;
    let noise = |name: &str| GradientNoise::new(subject.seed.split(name));
    let texel = texel_width(atlas, shape.is_hollow() && shape.viscus.is_none(), side);
    let serosa = subject.looks[Region::BULK].serosa;
    let is_marked = subject.looks.iter().any(|look| look.mucosa.is_some());
    let baker = Baker {
        subject,
        atlas,
        tiles,
        fibres,
        blend: SeamBlend::new(atlas, &BlendOptions::default())?,
        vessels: Visibility::new(
            vessels,
            if serosa.is_some() { texel.max(SEROSAL_BLUR) } else { texel },
        )?,
        signs: is_marked.then(|| SignField::new(shape, texel, subject.seed.split("signs"))),
        subserosa: serosa.map(|it| Subserosa::new(it, texel)),
        blood: serosa.map_or(BLOOD, |it| it.blood),
        flush: noise("flush"),
        border: noise("border"),
        shift: noise("shift"),
        depth: noise("dive"),
        fibre_relief: (FIBRE_RELIEF * synthesis::surface_pixel(subject)) as f32,
        depth_length: DEPTH_LENGTH * shape.mesh.area().sqrt(),
        offsets: std::array::from_fn(|shift| {
            Vector2::from_fn(|axis, _| Seed::new(shift as u64).index(axis).uniform())
        }),
    };
    let baked = Raster::new(atlas, side)?.bake(|texel| baker.shade(texel));
    log.progress.report("baking", 0.95)?;
    let normal = Image::par_from_fn(side, side, |x, y| {
        let height = |dx, dy| baked.clamped(x as isize + dx, y as isize + dy).height;
        let run = 2.0 * baked[(x, y)].chart_scale / side as f32;
        encode_slope(
            [height(1, 0) - height(-1, 0), height(0, -1) - height(0, 1)].map(|rise| rise / run),
        )
    });
    Ok(SurfaceMaps::new(
        baked.map(|texel| texel.colour),
        normal,
        baked.map(|texel| texel.roughness),
    ))
}

#[derive(Debug, Clone, Copy, Default)]
struct Baked {
    colour: [u8; 3],
    roughness: u8,
    height: f32,
    /// The millimetres that the side of the map stands for here.
    chart_scale: f32,
}

/// The tissue at a point: its colour, height, roughness and translucency.
type Shading = [f32; 6];

struct Baker<'a> {
    subject: Subject<'a>,
    atlas: &'a Atlas,
    tiles: Tiles,
    /// The colours of the outside on the atlas, in place of its tile's, if they follow fibres.
    fibres: Option<Image<Rgb>>,
    blend: SeamBlend,
    vessels: Visibility,
    signs: Option<SignField>,
    subserosa: Option<Subserosa>,
    /// What a vessel leaves of each channel.
    blood: Rgb,
    flush: GradientNoise,
    border: GradientNoise,
    shift: GradientNoise,
    depth: GradientNoise,
    depth_length: f64,
    fibre_relief: f32,
    /// Each shift, in widths of a tile.
    offsets: [Vector2<f64>; 2 * SHIFTS as usize + 2],
}

impl Baker<'_> {
    fn shade(&self, texel: Texel) -> Baked {
        let point = self.atlas.mesh().mesh().point_at(texel.triangle, texel.weights);
        let [red, green, blue, height, roughness, translucency] = self.shading(texel, &point);
        let marks = self.marks(texel, &point);
        let [red, green, blue] = marks.map_or([red, green, blue], |it| it.on([red, green, blue]));
        let Marks { height: relief, hidden, .. } = marks.unwrap_or_default();
        let flush = self.flush.fractal(point / FLUSH_WIDTH, 2);
        // Where tissue is flushed its vessels are wide open, too.
        let blood = match self.vessels.at(&point) {
            0.0 => 0.0,
            vessel => {
                let shallowness = 1.0
                    + 1.2 * flush
                    + DEPTH_VARIATION * self.depth.fractal(point / self.depth_length, 2);
                let shown = (translucency * shallowness).clamp(0.0, translucency.max(1.0));
                (vessel * shown).min(1.0) * (1.0 - hidden)
            }
        };
        let tint = |c: usize| (1.0 - FLUSH[c] * flush) * (1.0 - blood * (1.0 - self.blood[c]));
        Baked {
            colour: colour::to_bytes([red * tint(0), green * tint(1), blue * tint(2)]),
            roughness: (255.0 * roughness * (1.0 - WETNESS * flush))
                .mix(255.0, self.immersion(texel)) as u8,
            height: height + relief + VESSEL_RELIEF * blood,
            chart_scale: self.atlas.chart_scales()[self.atlas.triangle_charts()[texel.triangle]]
                as f32,
        }
    }

    /// The value at `texel` of `weights` that are given for the vertices of the organ's shape.
    fn share(&self, texel: Texel, weights: &[f64]) -> f32 {
        let corners = self.atlas.mesh().mesh().triangles()[texel.triangle];
        let weight =
            |i: usize| texel.weights[i] * weights[self.atlas.source_vertices()[corners[i]]];
        (0..3).map(weight).sum::<f64>() as f32
    }

    /// 1 under a fluid. That has nearly the refractive index of tissue, and so leaves it no gloss.
    fn immersion(&self, texel: Texel) -> f32 {
        let Subject { shape, is_immersed, .. } = self.subject;
        match (is_immersed, shape.is_hollow()) {
            (false, _) => 0.0,
            (true, false) => 1.0,
            (true, true) => self.share(texel, &shape.lining),
        }
    }

    /// The marks on the lining or the lesion at `texel`, if it lies in the cavity of a uterus.
    fn marks(&self, texel: Texel, point: &Point3<f64>) -> Option<Marks> {
        let (field, shape, tiles) = (self.signs.as_ref()?, self.subject.shape, &self.tiles);
        let lined = Some(self.share(texel, &shape.lining)).filter(|&share| share > 0.0)?;
        let canal = tiles.canal.iter().map(|canal| (canal, &shape.canal));
        let lesions = tiles.tumours.iter().zip(&shape.tumours);
        let over = canal.chain(lesions.map(|(it, tumour)| (&it.surface, &tumour.weights)));
        let signs =
            over.fold(tiles.lining.as_ref()?.signs, |under: Signs<f32>, (over, weights)| {
                let share = self.share(texel, weights);
                under.zip_with(over.signs, |under, over| under.mix(over, share))
            });
        (signs.flush > 0.0).then(|| field.at(point, &signs.map(|sign| sign * lined)))
    }

    fn shading(&self, texel: Texel, point: &Point3<f64>) -> Shading {
        let share = |weights: &[f64]| self.share(texel, weights);
        let sides = self.blend.samples(texel.triangle, texel.weights);
        let read = |tile: &Tile| self.read(tile, sides.clone(), point);
        let tiled = |it: &TiledSurface| shading(read(&it.tile), it.roughness, it.translucency);
        let (Subject { shape, regions, .. }, tiles) = (self.subject, &self.tiles);

        let outside = || {
            self.fibrous(texel).unwrap_or_else(|| self.serous(texel, point, tiled(&tiles.outside)))
        };
        let lined = |lining| match &tiles.canal {
            Some(canal) => {
                let in_canal = share(&shape.canal) / share(&shape.lining);
                mix(in_canal, || tiled(lining), || tiled(canal))
            }
            None => tiled(lining),
        };
        let mut wall = match &tiles.lining {
            Some(lining) => mix(share(&shape.lining), outside, || lined(lining)),
            None => outside(),
        };
        for (part, surface) in regions.parts.iter().zip(&tiles.parts).rev() {
            // The round ligament lies under the same serosa as its organ.
            let is_covered = self.subserosa.is_some() && !shape.is_hollow();
            if let Some(surface) = surface.as_ref().filter(|_| !is_covered) {
                wall = mix(part.exposure(point), || wall, || tiled(surface));
            }
        }
        for (tumour, TumourSurface { surface, junction }) in
            shape.tumours.iter().zip(&tiles.tumours)
        {
            let share = share(&tumour.weights);
            if share > 0.0 {
                let wander =
                    2.0 * share * (1.0 - share) * self.border.fractal(point / BORDER_WIDTH, 2);
                let share = (share + wander).clamp(0.0, 1.0);
                let [roughness, translucency] =
                    [wall[4], wall[5]].mix([surface.roughness, surface.translucency], share);
                let stage = |i: usize| match i.checked_sub(1) {
                    Some(i) => read(junction.get(i).unwrap_or(&surface.tile)),
                    None => [wall[0], wall[1], wall[2], wall[3]],
                };
                let progress = share * (junction.len() + 1) as f32;
                let blended = mix(
                    progress.fract(),
                    || stage(progress as usize),
                    || stage(progress as usize + 1),
                );
                wall = shading(blended, roughness, translucency);
            }
        }
        wall
    }

    /// The `own` tissue of the outside, with what lies under its serosa if it is in an abdomen.
    fn serous(&self, texel: Texel, point: &Point3<f64>, own: Shading) -> Shading {
        let (Some(subserosa), shape) = (&self.subserosa, self.subject.shape) else { return own };
        let share =
            |weights: &Vec<f64>| if weights.is_empty() { 0.0 } else { self.share(texel, weights) };
        let [red, green, blue, height, roughness, _] = own;
        let seen = subserosa.at(
            point,
            [red, green, blue, height],
            [&shape.fat, &shape.fibrous].map(share),
        );
        shading(seen, roughness, subserosa.serosa.translucency)
    }

    /// The outside, if it follows fibres. Their pale ridges stand out.
    fn fibrous(&self, texel: Texel) -> Option<Shading> {
        let uv = self.atlas.mesh().uv_at(texel.triangle, texel.weights);
        let [red, green, blue] = self.fibres.as_ref()?.sample_uv(uv.into(), |&colour| colour);
        let TiledSurface { roughness, translucency, .. } = self.tiles.outside;
        Some([
            red,
            green,
            blue,
            self.fibre_relief * (red + green + blue) / 3.0,
            roughness,
            translucency,
        ])
    }

    /// A tile as it lies on all `sides` of any seam nearby, under the two shifts that hold at `point`.
    fn read(
        &self,
        tile: &Tile,
        sides: impl Iterator<Item = TilingSample>,
        point: &Point3<f64>,
    ) -> ColourAndHeight {
        let level = SHIFTS * (1.0 + self.shift.at(point / tile.width()));
        let fade = (3.0 * level.fract() - 1.0).clamp(0.0, 1.0);
        let shifts = [(level as usize, 1.0 - fade), (level as usize + 1, fade)];
        tile.blend(sides.flat_map(|side| {
            shifts.into_iter().filter(|&(_, share)| share > 0.0).map(move |(shift, share)| {
                let offset = self.offsets[shift % self.offsets.len()];
                (side.coordinates + offset * tile.width(), share * side.weight as f32)
            })
        }))
    }
}

fn shading(
    [red, green, blue, height]: ColourAndHeight,
    roughness: f32,
    translucency: f32,
) -> Shading {
    [red, green, blue, height, roughness, translucency]
}

/// `from` at a `share` of 0 and `to` at 1, computing only what is needed.
pub(super) fn mix<S: Sample>(share: f32, from: impl FnOnce() -> S, to: impl FnOnce() -> S) -> S {
    match share {
        ..=0.001 => from(),
        0.999.. => to(),
        _ => from().mix(to(), share),
    }
}
