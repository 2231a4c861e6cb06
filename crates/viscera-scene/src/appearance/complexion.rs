//! The look of one patient's abdomen, drawn from the top down: one colour of fat and one congestion run
//! through all organs, and the states of the liver and the gallbladder choose their palettes.
//!
//! The colours are synthetic. They were chosen beside frames of laparoscopy, by a model's eye.

use viscera_core::{Rgb, Rng, Sample, Seed, colour};
use viscera_geometry::internal::{AbdomenPlan, GallbladderState, LiverState, Viscus};

/// The extremes, in sRGB, between which a patient's colour lies.
type Palette = &'static [[u8; 3]];

const FAT: Palette = &[[210, 184, 102], [222, 162, 72], [216, 144, 86], [208, 172, 118]];
const LIVER: Palette = &[[112, 66, 56], [144, 72, 78], [98, 70, 80], [92, 54, 60], [120, 80, 84]];
const FATTY_LIVER: Palette = &[[150, 100, 84], [152, 94, 92], [130, 90, 78]];
const CIRRHOTIC_LIVER: Palette = &[[164, 102, 100], [150, 96, 72], [140, 84, 90]];
const GALLBLADDER: Palette =
    &[[160, 152, 156], [122, 132, 124], [180, 132, 138], [186, 160, 136], [146, 114, 134]];
const INFLAMED_GALLBLADDER: Palette = &[[192, 124, 124], [164, 104, 120], [202, 158, 142]];
const STOMACH: Palette = &[[204, 164, 150], [194, 138, 134], [188, 158, 152]];
const DUODENUM: Palette = &[[196, 142, 124], [188, 120, 114], [190, 156, 134]];
const COLON: Palette = &[[194, 148, 132], [164, 142, 138], [196, 132, 118]];
const WALL: Palette = &[[196, 128, 122], [156, 108, 118], [174, 116, 92], [150, 78, 80]];
const MEMBRANE: Palette = &[[200, 160, 156], [176, 146, 160], [196, 136, 124]];
const FIBROUS: Palette = &[[200, 184, 180], [184, 172, 182], [204, 180, 164]];
/// The share of each channel that is left where an artery, or a vein, shows fully.
const ARTERIAL: Rgb = [0.78, 0.2, 0.24];
const VENOUS: Rgb = [0.62, 0.3, 0.44];

/// The serous surface of one organ.
#[derive(Debug, Clone, Copy)]
pub(super) struct Serosa {
    /// The mean colours of the organ, of the fat under its serosa, and of fibrous tissue there.
    pub(super) colour: Rgb,
    pub(super) fat: Rgb,
    pub(super) fibrous: Rgb,
    /// How much of its tissue's own pattern shows, and how opaque fibrous tissue gets.
    pub(super) grain: f32,
    pub(super) fibrosis: f32,
    /// The share of fat wherever the organ's shape states none.
    pub(super) fattiness: f32,
    /// The optical depth by which its blood varies, and how many spots of bleeding it has, from 0 to 1.
    pub(super) congestion: f32,
    pub(super) petechiae: f32,
    /// How marked the strands are that run along the cystic duct, and how far blood has spread between them.
    pub(super) strands: f32,
    pub(super) bruises: f32,
    /// How marked its darker patches are.
    pub(super) duskiness: f32,
    /// The width in mm of the lobules of its fat, and how deep their creases are.
    pub(super) lobules: [f32; 2],
    /// The same of the organ's own nodules. Without any, their depth is 0.
    pub(super) nodules: [f32; 2],
    /// How marked the fibres of muscle are.
    pub(super) fibres: f32,
    /// How much its vessels show, and their colour.
    pub(super) translucency: f32,
    pub(super) blood: Rgb,
    /// The height in mm of the ripples that break up its highlights.
    pub(super) ripples: f32,
    /// That of the broader swells, which turn parts of it toward the light.
    pub(super) swells: f32,
    /// It is the same for all organs, so that fat and blood run on from one to the next.
    pub(super) seed: Seed,
}

/// A colour of a `palette`, as a rule near one of its extremes.
fn pick(palette: Palette, rng: &mut Rng) -> Rgb {
    let weights = Vec::from_iter(palette.iter().map(|_| rng.uniform().powi(5) as f32 + 1e-6));
    let sum: f32 = weights.iter().sum();
    let add = |mean: Rgb, (&bytes, weight): (&[u8; 3], &f32)| {
        mean.add_scaled(colour::from_bytes(bytes), weight / sum)
    };
    palette.iter().zip(&weights).fold(Rgb::ZERO, add)
}

impl Serosa {
    /// That of a `viscus` in the patient of `plan`. The tubes within the pedicle have none.
    pub(super) fn of(viscus: Viscus, plan: &AbdomenPlan) -> Option<Self> {
        let seed = plan.seed.split("complexion");
        let (patient, rng) = (&mut seed.rng(), &mut seed.split(viscus.name()).rng());
        let (fat, fibrous) = (pick(FAT, patient), pick(FIBROUS, patient));
        let (flush, adiposity) = (patient.uniform() as f32, plan.adiposity() as f32);
        let is_inflamed = plan.gallbladder == GallbladderState::Inflamed;
        let inflammation = f32::from(is_inflamed);
        let palette = match (viscus, plan.liver) {
            (Viscus::Liver, LiverState::Normal) => LIVER,
            (Viscus::Liver, LiverState::Fatty) => FATTY_LIVER,
            (Viscus::Liver, LiverState::Cirrhotic) => CIRRHOTIC_LIVER,
            (Viscus::Gallbladder, _) if is_inflamed => INFLAMED_GALLBLADDER,
            (Viscus::Gallbladder, _) => GALLBLADDER,
            (Viscus::Stomach, _) => STOMACH,
            (Viscus::Duodenum, _) => DUODENUM,
            (Viscus::Colon, _) => COLON,
            (Viscus::AbdominalWall, _) => WALL,
            (Viscus::Omentum | Viscus::FalciformLigament | Viscus::HepatoduodenalLigament, _) => {
                MEMBRANE
            }
            _ => return None,
        };
        let colour = pick(palette, rng);
        let mut between = |low: f32, high: f32| low + (high - low) * rng.uniform() as f32;
        let usual = Self {
            colour,
            fat,
            fibrous,
            grain: between(0.5, 0.9),
            fibrosis: 0.6,
            fattiness: 0.0,
            congestion: 0.1 + 0.25 * flush,
            petechiae: 0.0,
            strands: 0.0,
            bruises: 0.0,
            duskiness: between(0.05, 0.25),
            lobules: [between(4.5, 7.0), 0.25],
            nodules: [1.0, 0.0],
            fibres: 0.0,
            translucency: between(0.6, 1.0) + 0.5 * flush,
            blood: ARTERIAL,
            ripples: between(0.02, 0.05),
            swells: between(0.6, 1.2),
            seed,
        };
        // Fat is paler where it is not the omentum's.
        let pale_fat = fat.mix(fibrous, patient.range(0.15..0.75) as f32);
        // One serosa covers the gallbladder and the fat over its ducts.
        let mut shared = |low: f32, high: f32| low.mix(high, patient.uniform() as f32);
        let biliary = Self {
            fat: pale_fat,
            duskiness: shared(0.3, 0.85),
            congestion: usual.congestion + shared(0.0, 0.18) + 0.18 * inflammation,
            petechiae: shared(0.0, 0.4) + 0.2 * inflammation,
            strands: shared(0.5, 1.0),
            bruises: shared(0.1, 1.0) + 0.1 * inflammation,
            lobules: [shared(2.8, 4.2), 0.1],
            blood: ARTERIAL.mix(VENOUS, shared(0.3, 1.0)),
            ripples: shared(0.04, 0.09),
            ..usual
        };
        Some(match viscus {
            Viscus::Liver => Self {
                fibrosis: between(0.35, 0.8),
                congestion: between(0.15, 0.4),
                duskiness: between(0.2, 0.55),
                grain: between(0.7, 1.1),
                nodules: match plan.liver {
                    LiverState::Cirrhotic => [between(3.0, 5.5), between(0.45, 0.9)],
                    LiverState::Fatty => [between(1.4, 2.0), 0.035],
                    LiverState::Normal => usual.nodules,
                },
                translucency: between(0.05, 0.3),
                blood: VENOUS,
                ripples: between(0.03, 0.12),
                swells: between(1.0, 1.9),
                petechiae: between(0.0, 0.25),
                ..usual
            },
            Viscus::Gallbladder => {
                Self { fibrosis: between(0.3, 0.8), grain: between(0.3, 0.6), ..biliary }
            }
            Viscus::HepatoduodenalLigament => {
                Self { fattiness: between(0.1, 0.55) + 0.2 * adiposity, ..biliary }
            }
            Viscus::Omentum => Self {
                fattiness: (0.66 + 0.6 * adiposity).min(1.0),
                congestion: 0.08 + 0.2 * flush,
                lobules: [between(5.0, 9.0), between(0.3, 0.7)],
                translucency: 1.4 * usual.translucency,
                ..usual
            },
            Viscus::AbdominalWall => Self {
                fat: fat.mix(colour, between(0.1, 0.35)),
                grain: between(0.15, 0.4),
                fibrosis: between(0.3, 0.7),
                lobules: [between(7.0, 10.0), 0.25],
                fibres: between(0.4, 1.0),
                translucency: 0.9 * usual.translucency,
                ..usual
            },
            _ => usual,
        })
    }
}
