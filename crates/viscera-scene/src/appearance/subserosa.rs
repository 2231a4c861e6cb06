//! What shows through the serosa of an abdominal organ: fat, fibrous tissue, nodules, muscle and blood.
//!
//! All are functions of space, so they never repeat and cross seams unbroken.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::{GradientNoise, Rgb, Sample};
use viscera_geometry::internal::smoothstep;
use viscera_texture::procedural::CellularNoise;

use super::complexion::Serosa;
use super::tiles::ColourAndHeight;

/// The share of each sRGB channel that a unit depth of blood takes away.
const BLOOD: Rgb = [0.1, 0.42, 0.36];
/// The same of the creases between lobules of fat, and of the scars between nodules, which are pale.
const CREASE: Rgb = [0.04, 0.13, 0.2];
const SCAR: Rgb = [0.1, 0.18, 0.1];
/// The same of dusky tissue.
const DUSK: Rgb = [0.36, 0.3, 0.2];
/// A noise that is used twice is looked up this far away the second time.
const SHIFT: Vector3<f64> = Vector3::new(40.5, 0.5, 0.5);
/// Fat stands this many mm above the organ that it lies on.
const FAT_RELIEF: f32 = 0.35;
/// The strands over the ducts run along this unit vector, are so many times as long as wide, and stand so many mm out.
const STRANDS: Vector3<f64> = Vector3::new(0.8, 0.48, 0.36);
const STRAND_LENGTH: f64 = 7.0;
const STRAND_RELIEF: f32 = 0.4;
/// The fibres of the diaphragm run toward this line, in x and y. Below that level they run across the trunk.
const CENTRAL_TENDON: Vector2<f64> = Vector2::new(20.0, 45.0);
const COSTAL_MARGIN: [f64; 2] = [-50.0, 10.0];

/// Where those lie in one organ.
#[derive(Debug)]
pub(super) struct Subserosa {
    pub(super) serosa: Serosa,
    texel: f64,
    noises: [GradientNoise; 7],
    cells: CellularNoise,
}

impl Subserosa {
    /// That under a `serosa`, for texels of this width.
    pub(super) fn new(serosa: Serosa, texel: f64) -> Self {
        let seed = serosa.seed.split("subserosa");
        let noises = std::array::from_fn(|i| GradientNoise::new(seed.index(i)));
        Self { serosa, texel, noises, cells: CellularNoise::new(seed.split("cells")) }
    }

    /// The surface at `point`, where the organ's tissue is `own`, and `fat` and `fibrous` tissue are so likely.
    pub(super) fn at(
        &self,
        point: &Point3<f64>,
        own: ColourAndHeight,
        [fat, fibrous]: [f32; 2],
    ) -> ColourAndHeight {
        let [broad, fine, shore, strand, spot, ripple, _] = &self.noises;
        let serosa = &self.serosa;
        let (broad, fine) = (broad.fractal(point / 19.0, 3), self.detail(fine, point, 2.6, 3));
        let mut colour = serosa.colour.mix([own[0], own[1], own[2]], serosa.grain);
        let mut height = own[3] + serosa.swells * ripple.at(point / 11.0 + SHIFT);
        let bent = point + Vector3::new(1.6 * fine, 5.0 * broad, -1.6 * fine).cast();

        if serosa.nodules[1] > 0.0 {
            let (crease, rise, tone) = self.lobule(&bent, serosa.nodules);
            let strength = (2.5 * serosa.nodules[1]).min(1.0);
            colour = dimmed(colour, SCAR, strength * (1.6 * crease - 0.5 + tone));
            height += rise;
        }
        let fibre = if serosa.fibres > 0.0 { self.fibre(point) } else { 0.0 };
        colour = dimmed(colour, BLOOD, 0.5 * serosa.fibres * fibre);
        height -= 0.25 * serosa.fibres * fibre;
        if fibrous > 0.0 {
            let strands =
                strand.fractal([bent.x / 5.0, bent.y / 12.0, bent.z / 12.0], 3) - 0.45 * fibre;
            let cover =
                ramp(0.1, 1.0, fibrous + (0.7 * strands + 0.4 * broad) * ramp(0.0, 0.3, fibrous));
            colour = colour.mix(serosa.fibrous, serosa.fibrosis * cover);
        }
        let (fat, mut fatty) = (fat.max(serosa.fattiness), 0.0);
        if fat > 0.05 {
            let cover = ramp(0.3, 0.72, fat + 0.55 * shore.fractal(point / 15.0, 3) + 0.14 * fine);
            if cover > 0.0 {
                let (crease, rise, tone) = self.lobule(&bent, serosa.lobules);
                // Lobules stand out in some places, and lie flat in others.
                let marked = (0.65 - 1.6 * broad).clamp(0.1, 1.2);
                let lobed =
                    dimmed(serosa.fat, CREASE, marked * (crease + 0.5 * tone) - 0.25 + 0.6 * fine);
                (colour, fatty) = (colour.mix(lobed, cover), cover);
                height = height.mix(0.4 * height + FAT_RELIEF + marked * rise, cover);
            }
        }
        // Some parts are darker and bluer than others, as where veins or bile show through.
        let dusk =
            serosa.duskiness * (0.25 + 2.0 * shore.fractal(point / 27.0 + SHIFT, 2) + 0.8 * fine);
        colour = dimmed(colour, DUSK, dusk.max(0.3 * dusk) * (1.0 - 0.6 * fatty));
        let mut blood = serosa.congestion * (2.2 * broad + 1.1 * fine);
        if serosa.strands > 0.0 {
            let looseness = 0.3 + 0.7 * ramp(0.1, 0.6, fat);
            let [grain, bruise] = self.loose_tissue([point, &bent], looseness, fine);
            colour = colour.mix(serosa.fibrous, (1.5 * grain).clamp(0.0, 0.7));
            colour = dimmed(colour, DUSK, 0.8 * bruise * bruise);
            blood += (-1.6 * grain).max(0.0) + bruise * (2.4 + 2.0 * fine);
            height += STRAND_RELIEF * grain + 0.22 * bruise * self.detail(spot, point, 1.3, 2);
        }
        if serosa.petechiae > 0.0 {
            let excess =
                self.detail(spot, &bent, 1.7, 2) + 0.9 * broad + 0.55 * serosa.petechiae - 0.85;
            blood += (4.0 * excess).clamp(0.0, 1.5);
        }
        let [red, green, blue] = dimmed(colour, BLOOD, blood.max(0.25 * blood));
        [
            red,
            green,
            blue,
            height + serosa.ripples * (4.0 * fine + 2.0 * self.detail(ripple, point, 0.9, 1)),
        ]
    }

    /// In tissue of this `looseness`, at a point and where that is bent to: how far it lies on a pale
    /// strand or between two, and how much blood has seeped along them.
    fn loose_tissue(
        &self,
        [point, bent]: [&Point3<f64>; 2],
        looseness: f32,
        fine: f32,
    ) -> [f32; 2] {
        let [_, _, shore, strand, spot, ..] = &self.noises;
        let along = STRANDS * (STRANDS.dot(&point.coords) * (1.0 - 1.0 / STRAND_LENGTH));
        let drawn_out = point.lerp(bent, 0.4) - along;
        let grain = self.serosa.strands * self.detail(strand, &drawn_out, 2.4, 3);
        let seepage = 0.35 * spot.fractal(drawn_out / 5.0 + SHIFT, 3)
            + 0.65 * shore.fractal(point / 17.0 - SHIFT, 3)
            + 0.35 * self.serosa.bruises * looseness
            + 0.15 * fine;
        [looseness * grain, looseness * ramp(0.18, 0.75, seepage)]
    }

    /// A noise of this `width`, in at most so many `octaves` as a texel can show.
    fn detail(
        &self,
        noise: &GradientNoise,
        point: &Point3<f64>,
        width: f64,
        octaves: usize,
    ) -> f32 {
        let shown =
            (0..octaves).filter(|octave| width > self.texel * f64::from(2 << octave)).count();
        if shown == 0 { 0.0 } else { noise.fractal(point / width, shown) }
    }

    /// Among lobules of some width and depth: how far `point` lies in a crease, its height, and its lobule's tone.
    fn lobule(&self, point: &Point3<f64>, [width, depth]: [f32; 2]) -> (f32, f32, f32) {
        let cell = self.cells.at(point / f64::from(width));
        let shown = ramp(1.5, 4.0, width / self.texel as f32);
        let inward = ramp(0.0, 0.5, cell.second - cell.nearest + 0.04);
        let rise = 0.6 * inward - cell.nearest * cell.nearest;
        (
            0.3f32.mix((1.0 - inward).powi(2), shown),
            shown * depth * rise,
            shown * (cell.value - 0.5),
        )
    }

    /// Positive on a bundle of the wall's muscle, and negative between two.
    fn fibre(&self, point: &Point3<f64>) -> f32 {
        let noise = &self.noises[6];
        let across =
            || noise.fractal([point.x / 55.0, point.y / 55.0, (point.z + 0.3 * point.y) / 4.5], 2);
        let radial = || {
            let outward = point.xy().coords - CENTRAL_TENDON;
            let around = outward * (24.0 / outward.norm().max(1.0));
            noise.fractal([around.x, around.y, point.z / 70.0], 2)
        };
        super::bake::mix(
            smoothstep(COSTAL_MARGIN[0], COSTAL_MARGIN[1], point.z) as f32,
            across,
            radial,
        )
    }
}

fn ramp(from: f32, to: f32, value: f32) -> f32 {
    smoothstep(from.into(), to.into(), value.into()) as f32
}

/// `colour` under a `depth` of something that takes these `shares` of its channels. Less than none brightens it.
fn dimmed(colour: Rgb, shares: Rgb, depth: f32) -> Rgb {
    let left = |taken: f32| {
        if taken > 0.0 { 1.0 / (1.0 + taken * (1.0 + taken)) } else { 1.0 - 0.6 * taken }
    };
    [0, 1, 2].map(|c| (colour[c] * left(depth * shares[c])).min(1.0))
}
