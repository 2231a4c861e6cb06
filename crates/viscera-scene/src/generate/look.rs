//! The tiling textures of an organ's tissues, and the junctions between them.

use nalgebra::Point2;
use viscera_core::{Border, Image, Rgb, Sample};
use viscera_geometry::pathology::Tumour;

use viscera_parameterization::Atlas;
use viscera_texture::exemplar::Exemplar;
use viscera_texture::markov::{SynthesizeOptions, synthesize};
use viscera_texture::metamorphosis::{MorphOptions, morph};
use viscera_texture::procedural::Tissue;
use viscera_texture::solid::Material;

use super::anatomy::Anatomy;
use super::regions::Regions;
use super::{Job, weave};
use crate::OrganError;
use crate::case::Quality;

/// The millimetres of tissue under a pixel of a high-definition laparoscope at working distance.
const USUAL_PIXEL: f64 = 0.08;
/// The tiles between a wall's and a tumour's. Between them the colours are cross-faded.
const JUNCTION_TILES: usize = 2;

/// A colour, followed by the height of the relief in millimetres.
pub(super) type Swatch = [f32; 4];

/// The tissue in a case's photograph.
#[derive(Debug)]
pub(super) struct Photograph {
    exemplar: Exemplar,
    pixel_size: Option<f64>,
}

impl Photograph {
    pub(super) fn read(job: &Job<'_>) -> Result<Option<Self>, OrganError> {
        let Some(path) = &job.organ.photo else { return Ok(None) };
        let exemplar = weave::read_exemplar(path, job.organ.crop, job.organ.raw)?;
        Ok(Some(Self { exemplar, pixel_size: weave::pixel_size(job.organ.pixel_size)? }))
    }

    fn material(&self) -> Material {
        let mut material = Material::isotropic(self.exemplar.clone());
        material.pixel_size = self.pixel_size;
        material
    }
}

/// A square of tissue that repeats.
#[derive(Debug, Clone)]
pub(super) struct Tile {
    swatches: Image<Swatch>,
    /// The width of a pixel in millimetres.
    pitch: f64,
    pub(super) mean: Swatch,
}

impl Tile {
    fn new(swatches: Image<Swatch>, pitch: f64) -> Self {
        let total =
            |c: usize| swatches.pixels().iter().map(|swatch| f64::from(swatch[c])).sum::<f64>();
        let mean = std::array::from_fn(|c| (total(c) / swatches.pixels().len() as f64) as f32);
        Self { swatches, pitch, mean }
    }

    /// Its side in millimetres.
    pub(super) fn width(&self) -> f64 {
        self.pitch * self.swatches.width() as f64
    }

    /// How the swatch at `place`, in millimetres with y up, differs from the mean.
    pub(super) fn deviation(&self, place: &Point2<f64>) -> Swatch {
        self.swatches
            .sample_wrapped(place.x / self.pitch, -place.y / self.pitch)
            .add_scaled(self.mean, -1.0)
    }
}

/// How one tissue looks.
#[derive(Debug)]
pub(super) struct Look {
    pub(super) tile: Tile,
    pub(super) roughness: f32,
    /// How much of the vessels under it shows, from 0 to 1.
    pub(super) translucency: f32,
}

/// How a tumour looks, and how its wall turns into it.
#[derive(Debug)]
pub(super) struct TumourLook {
    pub(super) look: Look,
    /// Tiles at even steps from the wall's to the tumour's, without those two.
    pub(super) junction: Vec<Tile>,
}

/// The looks of an organ.
#[derive(Debug)]
pub(super) struct Looks {
    pub(super) coat: Look,
    /// The coat's colours on the atlas, in place of its tile's, if they follow fibres.
    pub(super) woven: Option<Image<Rgb>>,
    pub(super) lining: Option<Look>,
    pub(super) tumours: Vec<TumourLook>,
    /// The width of the finest texels in millimetres.
    pub(super) texel: f64,
}

impl Looks {
    pub(super) fn new(
        anatomy: &Anatomy,
        regions: &Regions<'_>,
        atlas: &Atlas,
        photograph: Option<&Photograph>,
        job: &Job<'_>,
    ) -> Result<Self, OrganError> {
        job.progress.report("textures", 0.45)?;
        let painter = Painter { regions, job };
        let wall = |region: usize, is_lined: bool| {
            let texel = texel_width(atlas, usize::from(is_lined), job.budget.map);
            match photograph.filter(|_| is_lined == anatomy.is_hollow()) {
                Some(photograph) => painter.photographed(region, photograph, texel),
                None => painter.procedural(region, job.budget.tile, texel),
            }
        };
        let coat = wall(regions.coat, false)?;
        let lining = regions.lining.map(|region| wall(region, true)).transpose()?;
        let tumour = |(i, tumour): (usize, &Tumour)| {
            let is_lined = (0..anatomy.lining.len())
                .any(|v| tumour.weights[v] > 0.5 && anatomy.lining[v] > 0.5);
            let wall = &lining.as_ref().filter(|_| is_lined).unwrap_or(&coat).tile;
            let look =
                painter.procedural(Regions::of_tumour(i), wall.swatches.width(), wall.pitch)?;
            Ok(TumourLook { junction: painter.junction(wall, &look.tile)?, look })
        };
        let tumours =
            anatomy.tumours.iter().enumerate().map(tumour).collect::<Result<_, OrganError>>()?;
        let texel = texel_width(atlas, usize::from(anatomy.is_hollow()), job.budget.map);
        let outside = photograph.filter(|_| !anatomy.is_hollow()).map(Photograph::material);
        let woven = weave::coat(regions, atlas.mesh(), outside, job)?;
        Ok(Self { coat, woven, lining, tumours, texel })
    }
}

/// The width in millimetres of the texels of the largest chart with this `label`.
fn texel_width(atlas: &Atlas, label: usize, resolution: usize) -> f64 {
    let chart = atlas.chart_regions().iter().position(|&region| region == label).unwrap_or(0);
    atlas.chart_scales()[chart] / resolution as f64
}

struct Painter<'a> {
    regions: &'a Regions<'a>,
    job: &'a Job<'a>,
}

impl Painter<'_> {
    fn procedural(&self, region: usize, side: usize, pitch: f64) -> Result<Look, OrganError> {
        self.job.progress.check()?;
        let tissue = self.regions.list[region].tissue;
        let points = self.regions.texture(region).tile(side, pitch)?;
        let tile = Tile::new(points.map(|point| swatch(point.colour, point.height)), pitch);
        Ok(Look { tile, roughness: tissue.roughness(), translucency: translucency(tissue) })
    }

    /// The photograph's colours on the relief of the region's tissue, which a photograph lit from
    /// the lens does not show.
    fn photographed(
        &self,
        region: usize,
        photograph: &Photograph,
        texel: f64,
    ) -> Result<Look, OrganError> {
        let standard = Quality::Standard.budget();
        let standard_texel = texel * self.job.budget.map as f64 / standard.map as f64;
        let pitch = photograph.pixel_size.unwrap_or(standard_texel.min(USUAL_PIXEL));
        let side = self.job.budget.tile.max(standard.tile / 2);
        let mut options = SynthesizeOptions::default();
        options.size = [side; 2];
        options.seed = self.job.seed.split("photograph");
        options.progress = self.job.progress.part(0.45..0.6);
        let colours = synthesize(&photograph.exemplar, &options)?;

        let look = self.procedural(region, side, pitch)?;
        let swatches = Image::from_fn(side, side, |x, y| {
            swatch(colours[(x, y)], look.tile.swatches[(x, y)][3])
        });
        // Detail finer than a texel would alias.
        let blur = 0.5 * ((texel / pitch).powi(2) - 1.0).max(0.0).sqrt();
        Ok(Look { tile: Tile::new(swatches.blurred(blur, Border::Wrap), pitch), ..look })
    }

    /// Frames of the metamorphosis from one tile to another of the same size.
    fn junction(&self, wall: &Tile, tumour: &Tile) -> Result<Vec<Tile>, OrganError> {
        let colours = |tile: &Tile| tile.swatches.map(|&[red, green, blue, _]| [red, green, blue]);
        let mut options = MorphOptions::default();
        options.periodic = true;
        options.resolution = self.job.budget.junction;
        options.progress = self.job.progress.part(0.6..0.7);
        let path = morph(&colours(wall), &colours(tumour), &options)?;
        let tile = |step: usize| {
            let time = step as f64 / (JUNCTION_TILES + 1) as f64;
            let frame = path.frame(time);
            let height =
                |place| wall.swatches[place][3].mix(tumour.swatches[place][3], time as f32);
            let swatches = Image::from_fn(frame.width(), frame.height(), |x, y| {
                swatch(frame[(x, y)], height((x, y)))
            });
            Tile::new(swatches, wall.pitch)
        };
        Ok((1..=JUNCTION_TILES).map(tile).collect())
    }
}

fn swatch([red, green, blue]: Rgb, height: f32) -> Swatch {
    [red, green, blue, height]
}

/// Vessels run in plain sight under a thin, pale membrane, and hardly show on an organ that is
/// itself full of blood.
fn translucency(tissue: Tissue) -> f32 {
    match tissue {
        Tissue::Myoma | Tissue::Gallbladder | Tissue::Bowel => 0.9,
        Tissue::Serosa | Tissue::Fat | Tissue::Peritoneum => 0.7,
        Tissue::Endometrium => 0.6,
        Tissue::Liver | Tissue::Spleen => 0.1,
        Tissue::Bone | Tissue::Tendon => 0.12,
        _ => 0.3,
    }
}
