//! The tiling textures of an organ's tissues, and the junctions between them.

use viscera_core::{Image, Progress, Rgb, Sample, colour};
use viscera_geometry::pathology::Tumour;
use viscera_parameterization::{Atlas, internal};
use viscera_texture::markov::{SynthesizeOptions, synthesize};
use viscera_texture::metamorphosis::{MorphOptions, morph};

use super::Subject;
use super::atlas::texel_width;
use super::look::Look;
use super::mucosa::Mucosa;
use super::signs::Signs;
use crate::OrganError;
use crate::anatomy::RegionKind;
use crate::case::Quality;
use crate::tissue::record;

/// The millimetres of tissue under a pixel of a high-definition laparoscope at working distance.
const USUAL_PIXEL: f64 = 0.08;
/// The tiles between a wall's and a tumour's. Between them the colours are cross-faded.
const JUNCTION_TILES: usize = 2;

/// A colour, followed by the height of the relief in millimetres.
pub(super) type ColourAndHeight = [f32; 4];
/// A square of tissue that repeats.
pub(super) type Tile = internal::Tile<4>;

/// The surface of one tissue.
#[derive(Debug)]
pub(super) struct TiledSurface {
    pub(super) tile: Tile,
    pub(super) roughness: f32,
    /// How much of the vessels under it shows: 1 for all, and more if they are engorged.
    pub(super) translucency: f32,
    /// What is to be marked on it.
    pub(super) signs: Signs<f32>,
}

/// The surface of a tumour, and how its wall turns into it.
#[derive(Debug)]
pub(super) struct TumourSurface {
    pub(super) surface: TiledSurface,
    /// Tiles at even steps from the wall's to the tumour's, without those two.
    pub(super) junction: Vec<Tile>,
}

/// The surfaces of an organ's regions.
#[derive(Debug)]
pub(super) struct Tiles {
    pub(super) outside: TiledSurface,
    pub(super) lining: Option<TiledSurface>,
    pub(super) canal: Option<TiledSurface>,
    pub(super) tumours: Vec<TumourSurface>,
    /// In the order of the regions' parts. One that is buried has none.
    pub(super) parts: Vec<Option<TiledSurface>>,
}

impl Tiles {
    /// The tiles for `atlas`. If the outside `is_synthesized` on the atlas itself, only a tumour needs its tile.
    pub(super) fn new(
        subject: Subject<'_>,
        atlas: &Atlas,
        is_synthesized: bool,
        progress: &Progress,
    ) -> Result<Self, OrganError> {
        let Subject { shape, regions, budget, .. } = subject;
        let maker = TileMaker { subject, progress };
        let texel = |is_lining: bool| texel_width(atlas, is_lining, budget.map);
        let wall = |region: usize, is_lining: bool| {
            maker.surface(region, None, texel(is_lining), is_lining)
        };
        let is_unused = is_synthesized && shape.tumours.is_empty();
        let outside = if is_unused {
            procedural(&subject.looks[regions.outermost()], 1, texel(false))?
        } else {
            wall(regions.outermost(), false)?
        };
        // Most of a mucosa's look is marked on it later, so that a small tile will do, unless a
        // photographed tumour is to have one of the same size.
        let has_photograph = subject.looks.iter().any(|look| look.photograph.is_some());
        let lining = |region: usize| match subject.looks[region].mucosa {
            Some(_) if !has_photograph => maker.tissue(region, budget.tile / 2, texel(true), true),
            _ => wall(region, true),
        };
        let lined = |kind| regions.find(kind).map(lining).transpose();
        let (lining, canal) = (lined(RegionKind::Lining)?, lined(RegionKind::Canal)?);
        let tumour = |(i, tumour): (usize, &Tumour)| {
            let is_lined =
                shape.lining.iter().zip(&tumour.weights).any(|(&a, &b)| a > 0.5 && b > 0.5);
            let wall = lining.as_ref().filter(|_| is_lined).unwrap_or(&outside);
            let (region, texel) = (regions.number(RegionKind::Lesion(i)), texel(is_lined));
            // Between two faint tiles no junction would show, and a buried tumour is not seen at all.
            let is_plain =
                is_lined && wall.signs.flush > 0.0 && subject.looks[region].mucosa.is_some();
            if is_plain || tumour.weights.iter().all(|&weight| weight == 0.0) {
                let surface = maker.tissue(region, budget.tile / 2, texel, is_lined)?;
                return Ok(TumourSurface { surface, junction: Vec::new() });
            }
            let surface = maker.surface(region, Some(&wall.tile), texel, is_lined)?;
            Ok(TumourSurface { junction: maker.junction(&wall.tile, &surface.tile)?, surface })
        };
        Ok(Self {
            tumours: shape
                .tumours
                .iter()
                .enumerate()
                .map(tumour)
                .collect::<Result<_, OrganError>>()?,
            parts: regions
                .parts
                .iter()
                .map(|part| {
                    (!regions.is_buried(part)).then(|| wall(part.region, false)).transpose()
                })
                .collect::<Result<_, _>>()?,
            outside,
            lining,
            canal,
        })
    }
}

struct TileMaker<'a> {
    subject: Subject<'a>,
    progress: &'a Progress,
}

impl TileMaker<'_> {
    /// The surface of a `region` for texels of this width. To morph out of a `wall` it has that tile's size.
    fn surface(
        &self,
        region: usize,
        wall: Option<&Tile>,
        texel: f64,
        is_in_cavity: bool,
    ) -> Result<TiledSurface, OrganError> {
        self.progress.check()?;
        let (look, budget) = (&self.subject.looks[region], self.subject.budget);
        let side = wall.map(|wall| wall.image().width());
        let Some(photograph) = &look.photograph else {
            let pitch = wall.map_or(texel, Tile::pitch);
            return self.tissue(region, side.unwrap_or(budget.tile), pitch, is_in_cavity);
        };
        let standard = Quality::Standard.budget();
        let standard_texel = texel * budget.map as f64 / standard.map as f64;
        let pitch = photograph.pixel_size.unwrap_or(standard_texel.min(USUAL_PIXEL));
        let side = side.unwrap_or(budget.tile.max(standard.tile / 2));
        let mut options = SynthesizeOptions::default();
        options.size = [side; 2];
        options.seed = self.subject.seed.split("photograph");
        options.progress = self.progress.clone();
        let colours = synthesize(&photograph.exemplar, &options)?;

        // The relief is the tissue's, since a photograph that is lit from the lens shows none.
        let tissue = procedural(look, side, pitch)?;
        let pixels = Image::from_fn(side, side, |x, y| {
            with_height(colours[(x, y)], tissue.tile.image()[(x, y)][3])
        });
        Ok(TiledSurface { tile: Tile::prefiltered(&pixels, pitch, texel), ..tissue })
    }

    /// The surface that the tissue of a `region` has without a photograph.
    fn tissue(
        &self,
        region: usize,
        side: usize,
        pitch: f64,
        is_in_cavity: bool,
    ) -> Result<TiledSurface, OrganError> {
        let look = &self.subject.looks[region];
        let mucosa = look.mucosa.filter(|_| is_in_cavity);
        Ok(mucosa.into_iter().fold(procedural(look, side, pitch)?, as_mucosa))
    }

    /// Frames of the metamorphosis from one tile to another of the same size.
    fn junction(&self, wall: &Tile, tumour: &Tile) -> Result<Vec<Tile>, OrganError> {
        let colours = |tile: &Tile| tile.image().map(|&[red, green, blue, _]| [red, green, blue]);
        let mut options = MorphOptions::default();
        options.periodic = true;
        options.resolution = self.subject.budget.junction;
        options.progress = self.progress.clone();
        let path = morph(&colours(wall), &colours(tumour), &options)?;
        let tile = |step: usize| {
            let time = step as f64 / (JUNCTION_TILES + 1) as f64;
            let frame = path.frame(time);
            let height = |place| wall.image()[place][3].mix(tumour.image()[place][3], time as f32);
            let pixels = Image::from_fn(frame.width(), frame.height(), |x, y| {
                with_height(frame[(x, y)], height((x, y)))
            });
            Tile::new(pixels, wall.pitch())
        };
        Ok((1..=JUNCTION_TILES).map(tile).collect())
    }
}

fn procedural(look: &Look<'_>, side: usize, pitch: f64) -> Result<TiledSurface, OrganError> {
    let (points, record) = (look.texture().tile(side, pitch)?, record(look.tissue));
    let tile = Tile::new(points.map(|point| with_height(point.colour, point.height)), pitch);
    let (roughness, translucency) = (record.roughness, record.translucency);
    Ok(TiledSurface { tile, roughness, translucency, signs: Signs::default() })
}

/// A `tissue` with as much of its pattern as a `mucosa` shows, about the colour that this has without blood.
fn as_mucosa(tissue: TiledSurface, mucosa: Mucosa) -> TiledSurface {
    let (pixels, bloodless) = (tissue.tile.image(), colour::to_srgb(mucosa.bloodless));
    let share = 1.0 / pixels.pixels().len() as f32;
    let mean = pixels.pixels().iter().fold([0.0; 4], |mean, &pixel| mean.add_scaled(pixel, share));
    let pixels = pixels.map(|pixel| {
        let [red, green, blue, height] = pixel.add_scaled(mean, -1.0);
        with_height(bloodless.add_scaled([red, green, blue], mucosa.grain), height * mucosa.grain)
    });
    let Mucosa { translucency, signs, .. } = mucosa;
    TiledSurface { tile: Tile::new(pixels, tissue.tile.pitch()), translucency, signs, ..tissue }
}

fn with_height([red, green, blue]: Rgb, height: f32) -> ColourAndHeight {
    [red, green, blue, height]
}
