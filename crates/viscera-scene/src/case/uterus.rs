//! The keys that only a uterus has: their checks, and how they are drawn to suit the patient.

use schemars::{Schema, SchemaGenerator};
use viscera_core::Seed;
use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn, Malformation, Phase, Version};
use viscera_geometry::internal::ENDOMETRIUM;
use viscera_texture::procedural::Tissue;

use super::choice::one_or_several;
use super::rules::first_broken;
use super::{Amount, Case, Choice, OrganCase};

/// The age of a patient whose case gives none.
const USUAL_AGE: f64 = 38.0;
/// Cycles begin at this age, and end between those two.
const MENARCHE: f64 = 12.0;
const MENOPAUSE: [f64; 2] = [45.0, 56.0];
/// From this age on, the endometrium of each phase is thinner by this share a year.
const DECLINE_FROM: f64 = 35.0;
const DECLINE: f64 = 0.006;

/// The least and the greatest usual thickness on one wall. Ultrasound measures both walls together.
fn usual_thickness(phase: Phase, age: f64) -> [f64; 2] {
    let young = match phase {
        Phase::Menstrual => [1.0, 2.2],
        Phase::Secretory => [4.0, 7.0],
        Phase::Atrophic => [0.6, 1.8],
        _ => [2.0, 4.5],
    };
    young.map(|thickness| thickness * (1.0 - DECLINE * (age - DECLINE_FROM).clamp(0.0, 60.0)))
}

/// How likely a patient of this `age` is to be examined in a `phase`. Most are booked for the days
/// after their period.
fn likelihood(phase: Phase, age: f64) -> f64 {
    let [earliest, latest] = MENOPAUSE;
    let is_grown = f64::from(age >= MENARCHE);
    let has_cycles = is_grown * ((latest - age) / (latest - earliest)).clamp(0.0, 1.0);
    match phase {
        Phase::Menstrual => 0.15 * has_cycles,
        Phase::Secretory => 0.35 * has_cycles,
        Phase::Atrophic => 1.0 - has_cycles,
        _ => 0.5 * has_cycles,
    }
}

/// A phase that suits the `age`, and as far as that allows the `thickness` of the endometrium.
fn draw_phase(age: f64, thickness: Option<f64>, seed: Seed) -> Phase {
    let weight = |phase: Phase| {
        let [least, most] = usual_thickness(phase, age);
        let misfit = thickness.map_or(1.0, |it| (least / it).max(it / most).max(1.0));
        likelihood(phase, age) / misfit.powi(8)
    };
    let mut left = seed.uniform() * Phase::ALL.iter().copied().map(weight).sum::<f64>();
    let is_drawn = |phase: &Phase| {
        left -= weight(*phase);
        left < 0.0
    };
    Phase::ALL.iter().copied().find(is_drawn).unwrap_or_default()
}

impl OrganCase {
    /// The phase of a resolved organ, if it is a uterus.
    pub(crate) fn drawn_phase(&self) -> Option<Phase> {
        Phase::from_name(self.phase.as_ref()?.first()?)
    }

    pub(crate) fn is_built_in_uterus(&self) -> bool {
        self.built_in() == Some(BuiltIn::Uterus)
    }

    /// The settings of a resolved organ's built-in model. Only a uterus has any, and needs the `seed`.
    pub(crate) fn anatomy_options(&self, seed: Seed) -> AnatomyOptions {
        let usual = AnatomyOptions::default();
        if !self.is_built_in_uterus() {
            return usual;
        }
        let malformation =
            self.malformation.as_ref().and_then(Choice::first).and_then(Malformation::from_name);
        let version = self.version.as_ref().and_then(Choice::first).and_then(Version::from_name);
        AnatomyOptions::default()
            .distension(self.distension.map_or(usual.distension, Amount::value))
            .phase(self.drawn_phase().unwrap_or_default())
            .endometrium(self.endometrium.map_or(usual.endometrium, Amount::value))
            .malformation(malformation.unwrap_or_default())
            .version(version.unwrap_or_default())
            .cavity(seed)
    }

    fn has_endometrial_keys(&self) -> bool {
        self.phase.is_some() || self.endometrium.is_some()
    }

    /// Draws these keys for a patient of this `age`. A source keeps its plain lining unless it has one of them.
    pub(super) fn resolve_uterus(&mut self, age: Option<Amount>, seed: Seed) {
        let draw = |choice: &mut Option<Choice>, key: &str, usual: &str| {
            let drawn = choice.as_ref().and_then(|choice| choice.draw(seed.split(key)));
            *choice = drawn.or_else(|| Some(usual.into()));
        };
        if self.is_built_in_uterus() {
            draw(&mut self.malformation, "malformation", Malformation::default().name());
            draw(&mut self.version, "version", Version::default().name());
        } else if !self.has_endometrial_keys() {
            return;
        }
        let age = age.map_or(USUAL_AGE, Amount::value);
        let thickness = |amount: Amount| amount.draw(seed.split("endometrium"));
        let asked = self.endometrium.map(thickness);
        let suitable = draw_phase(age, asked.map(Amount::value), seed.split("phase"));
        draw(&mut self.phase, "phase", suitable.name());
        let usual = Amount::Between(usual_thickness(self.drawn_phase().unwrap_or(suitable), age));
        self.endometrium = asked.or_else(|| self.layers.is_empty().then(|| thickness(usual)));
    }
}

impl Case {
    /// What is wrong with these keys of `organ`.
    pub(super) fn problem_of_uterus(&self, organ: &OrganCase) -> Option<String> {
        let is_segmented =
            organ.source.is_some() && self.tissue_of(organ).like == Tissue::Myometrium;
        let [least, most] = ENDOMETRIUM;
        let range = format!("an `endometrium` is from {least} to {most} mm thick");
        let is_unreal = |it: Amount| !it.ends().iter().all(|end| (least..=most).contains(end));
        let misplaced = first_broken([
            (
                (organ.malformation.is_some() || organ.version.is_some())
                    && !organ.is_built_in_uterus(),
                "`malformation` and `version` need the model \"uterus\"",
            ),
            (
                organ.has_endometrial_keys() && !(organ.is_built_in_uterus() || is_segmented),
                "`phase` and `endometrium` need the model \"uterus\", or a hollow source of myometrium",
            ),
            (
                organ.endometrium.is_some() && !organ.layers.is_empty(),
                "its layers fill its wall, and leave no room for an `endometrium`",
            ),
            (organ.endometrium.is_some_and(is_unreal), &range),
        ]);
        misplaced
            .map(str::to_owned)
            .or_else(|| organ.phase.as_ref()?.problem("phase", &phases()))
            .or_else(|| organ.malformation.as_ref()?.problem("malformation", &malformations()))
            .or_else(|| organ.version.as_ref()?.problem("version", &versions()))
    }
}

fn phases() -> Vec<&'static str> {
    Phase::ALL.iter().map(|it| it.name()).collect()
}

fn malformations() -> Vec<&'static str> {
    Malformation::ALL.iter().map(|it| it.name()).collect()
}

fn versions() -> Vec<&'static str> {
    Version::ALL.iter().map(|it| it.name()).collect()
}

pub(super) fn phase_schema(_: &mut SchemaGenerator) -> Schema {
    one_or_several(&phases())
}

pub(super) fn malformation_schema(_: &mut SchemaGenerator) -> Schema {
    one_or_several(&malformations())
}

pub(super) fn version_schema(_: &mut SchemaGenerator) -> Schema {
    one_or_several(&versions())
}
