//! What marks the wall of a uterine cavity: blood in it and on it, glands, shreds and ridges.
//!
//! All are functions of space, so they never repeat and cross seams unbroken. Blood is kept as an optical
//! depth and absorbs by Beer's law, which leads from ivory through pink and scarlet to the maroon of a clot.

use nalgebra::{Point3, Rotation3, Vector3};
use viscera_core::{GradientNoise, Rgb, Sample, Seed, colour};
use viscera_geometry::internal::smoothstep;
use viscera_texture::procedural::Specks;

use crate::anatomy::Shape;

/// What a unit depth of blood absorbs of each colour: within tissue, which scatters blue back before it
/// is reached, and lying on it.
const WITHIN: Rgb = [0.12, 1.0, 0.98];
const SHED: Rgb = [0.12, 1.0, 1.3];
/// The shares by which a unit of lividity changes each colour.
const LIVID: Rgb = [-0.05, -0.015, 0.075];
/// A noise times this has a standard deviation of 1.
const TO_UNIT: f32 = 3.85;
/// Such a noise hardly ever exceeds this.
const HIGHEST_PEAK: f32 = 2.9;
/// The lining thins and pales between these many millimetres from an ostium.
const NEAR_OSTIUM: [f64; 2] = [11.0, 2.0];
/// A shred holds no more blood than this.
const SHRED_BLOOD: f32 = 0.1;
/// The spacing of glands in millimetres, before a patient's own scale.
const GLAND_SPACING: f64 = 0.62;

/// How marked each sign is, from 0 to 1.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Signs<T> {
    /// The usual optical depth of the blood within the tissue. It may exceed 1.
    pub(super) flush: T,
    /// How unevenly that is spread.
    pub(super) mottling: T,
    /// Points, patches and lines of bleeding under the surface.
    pub(super) petechiae: T,
    pub(super) blotches: T,
    pub(super) streaks: T,
    /// Blood that lies on the surface.
    pub(super) clots: T,
    /// The pale openings of glands.
    pub(super) glands: T,
    /// Pale shreds and fronds that stand off the surface.
    pub(super) shreds: T,
    /// Bundles of muscle, or fine folds.
    pub(super) ridges: T,
}

impl<T: Copy> Signs<T> {
    pub(super) fn map<U>(self, mut convert: impl FnMut(T) -> U) -> Signs<U> {
        self.zip_with(self, |own, _| convert(own))
    }

    pub(super) fn zip_with<U>(self, other: Self, mut join: impl FnMut(T, T) -> U) -> Signs<U> {
        Signs {
            flush: join(self.flush, other.flush),
            mottling: join(self.mottling, other.mottling),
            petechiae: join(self.petechiae, other.petechiae),
            blotches: join(self.blotches, other.blotches),
            streaks: join(self.streaks, other.streaks),
            clots: join(self.clots, other.clots),
            glands: join(self.glands, other.glands),
            shreds: join(self.shreds, other.shreds),
            ridges: join(self.ridges, other.ridges),
        }
    }
}

/// What is left of the linear `light` under these depths of blood `within` the tissue and `shed` on it.
pub(super) fn absorbed(light: Rgb, within: f32, shed: f32) -> Rgb {
    [0, 1, 2].map(|c| light[c] * libm::expf(-within * WITHIN[c] - shed * SHED[c]))
}

/// The signs at one point: the depths of blood, and the relief in millimetres.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Marks {
    pub(super) within: f32,
    pub(super) shed: f32,
    pub(super) height: f32,
    /// The share of the tissue that pale shreds hide.
    pub(super) hidden: f32,
    /// Positive where the tissue is bluer than elsewhere, as over veins, and negative where it is yellower.
    pub(super) lividity: f32,
}

impl Marks {
    /// The colour that they give to tissue of this `bloodless` one.
    pub(super) fn on(&self, bloodless: Rgb) -> Rgb {
        let light = colour::to_linear(bloodless);
        let light = [0, 1, 2].map(|c| light[c] * (1.0 + LIVID[c] * self.lividity));
        let within = self.within.mix(self.within.min(SHRED_BLOOD), self.hidden);
        colour::to_srgb(absorbed(light, within, self.shed * (1.0 - self.hidden)))
    }
}

/// Where the signs lie in one cavity.
#[derive(Debug)]
pub(super) struct SignField {
    /// Turns the cavity's axis, along which fluid and scope pass, onto x.
    along_cavity: Rotation3<f64>,
    along_ridges: Rotation3<f64>,
    /// A factor on all sizes, and how much longer marks are along the cavity.
    scale: f64,
    stretch: f64,
    texel: f64,
    ostia: Vec<Point3<f64>>,
    noises: [GradientNoise; 13],
    glands: Specks,
}

impl SignField {
    /// The field of the cavity of `shape`, for texels of this width.
    pub(super) fn new(shape: &Shape, texel: f64, seed: Seed) -> Self {
        let mut rng = seed.rng();
        let line = &shape.centre_line;
        let axis = line.last().zip(line.get(line.len() / 2)).map(|(end, middle)| end - middle);
        let onto_x = |direction: Vector3<f64>| {
            Rotation3::rotation_between(&direction, &Vector3::x()).unwrap_or_default()
        };
        let ostia = shape.landmarks.iter().filter(|(name, _)| name.ends_with("ostium"));
        let scale = libm::exp(rng.range(-0.4..0.35));
        Self {
            along_cavity: onto_x(axis.unwrap_or(Vector3::z()).normalize() + 0.6 * rng.direction()),
            along_ridges: onto_x(rng.direction()),
            scale,
            stretch: rng.range(1.0..2.2),
            texel: texel / scale,
            ostia: ostia.map(|(_, &ostium)| ostium).collect(),
            noises: std::array::from_fn(|i| GradientNoise::new(seed.index(i))),
            glands: Specks::new(seed.split("glands"), 0.36),
        }
    }

    /// The marks that `signs` leave at `point`.
    pub(super) fn at(&self, point: &Point3<f64>, signs: &Signs<f32>) -> Marks {
        let [
            sway,
            swerve,
            broad,
            crowd,
            mottle,
            point_like,
            patch,
            line,
            clot,
            torn,
            frond,
            ridge,
            hue,
        ] = &self.noises;
        let straight = self.along_cavity * point / self.scale;
        let bend = [sway, swerve].map(|it| f64::from(self.noise(it, &straight, [3.2; 2], 2)));
        let place = straight + Vector3::new(0.1 * bend[1], 0.17 * bend[0], 0.17 * bend[1]);
        let stretched = |width: f64| [width * self.stretch, width];

        let distance =
            self.ostia.iter().map(|ostium| (point - ostium).norm()).fold(f64::MAX, f64::min);
        let thinned = smoothstep(NEAR_OSTIUM[0], NEAR_OSTIUM[1], distance) as f32;
        // Bleeding is crowded into some parts of the wall, and spares others.
        let broad = self.noise(broad, &place, [13.0; 2], 2);
        let crowding = 0.5 * broad + 0.8 * self.noise(crowd, &place, stretched(4.5), 2) - thinned;
        let mottle = self.noise(mottle, &place, stretched(1.3), 4);
        let unevenness = 0.6 * broad + 0.35 * crowding + 0.26 * mottle;
        let flush = signs.flush * libm::expf(signs.mottling * (unevenness - 0.2) - 0.4 * thinned);

        let threshold = |amount: f32| 3.7 - 2.4 * amount - crowding;
        let bleed = |noise, widths, octaves, amount: f32, fraying: f32| match threshold(amount) {
            // Not even the halo of a peak would show.
            threshold if threshold > HIGHEST_PEAK + 1.0 => 0.0,
            threshold => {
                spot(self.noise(noise, &place, widths, octaves) + fraying * mottle - threshold)
            }
        };
        let petechiae = bleed(point_like, stretched(0.42), 2, signs.petechiae, 0.0);
        let blotches = bleed(patch, stretched(1.9), 3, signs.blotches, 0.25);
        let streaks = bleed(line, [5.5, 0.6], 2, signs.streaks, 0.3);
        let clots = match threshold(signs.clots) + 0.25 {
            threshold if threshold > HIGHEST_PEAK => 0.0,
            threshold => self.noise(clot, &place, [9.0, 4.5], 3) + 0.15 * mottle - threshold,
        };
        let clots = (3.0 * clots).clamp(0.0, 1.0) * (1.0 + clots.max(0.0));
        // Some bleeds are fresh and some faded.
        let depth = (0.85 + 0.25 * (mottle - bend[0] as f32)).max(0.2);
        let mut marks = Marks {
            within: flush + depth * (1.1 * petechiae + blotches + 0.7 * streaks),
            shed: 1.9 * clots + 0.4 * streaks,
            height: 0.06 * clots.min(1.5) - 0.02 * signs.mottling * mottle
                + (0.04 + 0.14 * signs.ridges) * bend[1] as f32,
            hidden: 0.0,
            lividity: signs.mottling * self.noise(hue, &place, [7.0; 2], 2),
        };

        if signs.ridges > 0.0 {
            let across = self.along_ridges * place;
            let crest = 0.7 - self.noise(ridge, &across, [8.0, 1.5], 2).abs();
            let crest = crest * signs.ridges.powi(2) * (0.6 - 0.4 * broad).clamp(0.0, 1.2);
            marks.within *= libm::expf(-0.35 * crest);
            marks.height += 0.1 * crest;
        }
        if signs.glands > 0.0 && self.texel < 0.4 * GLAND_SPACING {
            let gland = signs.glands * self.glands.at(straight / GLAND_SPACING) * (1.0 - thinned);
            marks.within *= 1.0 - 0.85 * gland;
            marks.height += 0.03 * gland;
        }
        let looseness = self.noise(torn, &place, stretched(4.0), 2) - 2.2 + 2.8 * signs.shreds;
        if looseness > 0.0 {
            // Fronds stream with the fluid, and the clefts between them hold blood.
            let curled = place + Vector3::new(0.0, 0.12, -0.12) * f64::from(mottle);
            let frond = self.noise(frond, &curled, [2.2, 0.7], 3) * looseness.min(1.0);
            marks.hidden = (0.9 * frond - 0.15).clamp(0.0, 0.8);
            marks.within += 0.45 * (-frond).max(0.0);
            marks.height += 0.09 * frond;
        }
        marks
    }

    /// A noise of unit variance whose widest features have these `widths` along x and across it, in at most
    /// so many `octaves` as a texel can show.
    fn noise(
        &self,
        noise: &GradientNoise,
        place: &Point3<f64>,
        widths: [f64; 2],
        octaves: usize,
    ) -> f32 {
        let shown =
            (1..octaves).filter(|octave| widths[1] > self.texel * f64::from(2 << octave)).count();
        TO_UNIT
            * noise
                .fractal([place.x / widths[0], place.y / widths[1], place.z / widths[1]], 1 + shown)
    }
}

/// The depth of a bleed whose noise has this `excess` over its threshold: a dense core in a faint halo.
fn spot(excess: f32) -> f32 {
    (0.8 * excess).clamp(0.0, 1.3) + 0.4 * (0.6 * excess + 0.9).clamp(0.0, 1.0).powi(2)
}
