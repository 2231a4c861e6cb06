//! The abdomen of a case: its keys, their checks, and how they are drawn.

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Seed};
use viscera_geometry::internal::{
    AbdomenPlan, CysticArtery, CysticDuct, GallbladderState, LiverState, Viscus,
};

use super::choice::one_or_several;
use super::{Amount, Case, CaseError, Choice, OrganCase, Patient};

/// The ranges of a patient whose case gives no height and no body mass index.
const USUAL_HEIGHT: [f64; 2] = [1550.0, 1850.0];
const USUAL_BMI: [f64; 2] = [21.0, 34.0];
/// The percentages of [`CysticDuct::NAMES`] among 198 patients (Sarawagi et al. 2016). All other
/// insertions count as lateral.
const CYSTIC_DUCTS: [f64; 6] = [60.5, 16.0, 9.0, 7.5, 6.0, 1.0];
/// Those of [`CysticArtery::NAMES`] in a review of over 9,800 cases (Andall et al. 2016). Here the
/// variants exclude one another, and the rest is the usual course.
const CYSTIC_ARTERIES: [f64; 5] = [58.8, 17.9, 9.5, 8.9, 4.9];
/// The percentage of livers that are fatty rises between these, from the leanest patients to the most
/// obese. It is assumed, as is that of cirrhosis.
const FATTY: [f64; 2] = [5.0, 60.0];
const CIRRHOTIC: f64 = 10.0;
/// The percentages of [`GallbladderState::NAMES`], which are chosen for training.
const GALLBLADDERS: [f64; 4] = [40.0, 20.0, 20.0, 20.0];

/// One patient's upper abdomen at laparoscopy. With it, the built-in models of its organs fit together.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AbdomenCase {
    /// The state of the liver, or a list to draw it from. By default it suits the patient's build.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "livers")]
    pub liver: Option<Choice>,
    /// The state of the gallbladder, or a list to draw it from. By default any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "gallbladders")]
    pub gallbladder: Option<Choice>,
    /// How many stones the gallbladder holds, from 0 to 8. By default none.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(title = "Gallstones", extend("x-plausible" = [0, 8]))]
    pub stones: Option<Amount>,
    /// How the cystic duct joins the bile duct. By default each variant is as likely as published.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "cystic_ducts")]
    pub cystic_duct: Option<Choice>,
    /// The course of the cystic artery. By default each variant is as likely as published.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "cystic_arteries")]
    pub cystic_artery: Option<Choice>,
    /// What the pictures show: the organs at rest, the fundus lifted, or also the hepatocystic triangle
    /// drawn open. By default "overview".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "exposures")]
    pub exposure: Option<Choice>,
}

setters!(AbdomenCase {
    liver: Option<impl Into<Choice>>,
    gallbladder: Option<impl Into<Choice>>,
    stones: Option<impl Into<Amount>>,
    cystic_duct: Option<impl Into<Choice>>,
    cystic_artery: Option<impl Into<Choice>>,
    exposure: Option<impl Into<Choice>>,
});

/// How far the surgeon has come in opening the view.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Retraction {
    /// Nothing has been touched.
    Overview,
    /// A grasper lifts the gallbladder's fundus.
    Fundus,
    /// A second one also draws its infundibulum aside.
    Triangle,
}

impl Retraction {
    const ALL: [Self; 3] = [Self::Overview, Self::Fundus, Self::Triangle];
    const NAMES: &[&str] = &["overview", "fundus", "triangle"];
}

impl AbdomenCase {
    /// Draws what it leaves open, and the build of the `patient`, from the seed of the case.
    pub(super) fn resolve(&mut self, patient: &mut Patient, seed: Seed) {
        let build =
            [("height", &mut patient.height, USUAL_HEIGHT), ("bmi", &mut patient.bmi, USUAL_BMI)];
        let [_, bmi] = build.map(|(key, amount, usual)| {
            amount
                .get_or_insert(Amount::Between(usual).draw(seed.split("patient").split(key)))
                .value()
        });
        let seed = seed.split("abdomen");
        let fatty = FATTY[0] + (FATTY[1] - FATTY[0]) * AbdomenPlan::adiposity_at(bmi);
        let draw = |choice: &mut Option<Choice>, key: &str, names: &[&str], weights: &[f64]| {
            let asked = choice.as_ref().and_then(|choice| choice.draw(seed.split(key)));
            *choice = asked.or_else(|| Some(weighted(names, weights, seed.split(key)).into()));
        };
        draw(
            &mut self.liver,
            "liver",
            LiverState::NAMES,
            &[100.0 - fatty - CIRRHOTIC, fatty, CIRRHOTIC],
        );
        draw(&mut self.gallbladder, "gallbladder", GallbladderState::NAMES, &GALLBLADDERS);
        draw(&mut self.cystic_duct, "cystic_duct", CysticDuct::NAMES, &CYSTIC_DUCTS);
        draw(&mut self.cystic_artery, "cystic_artery", CysticArtery::NAMES, &CYSTIC_ARTERIES);
        draw(&mut self.exposure, "exposure", Retraction::NAMES, &[100.0]);
        self.stones = self.stones.map(|stones| stones.draw_whole(seed.split("stones")));
    }

    fn problem(&self, patient: &Patient) -> Option<String> {
        let choices = [
            ("liver", &self.liver, LiverState::NAMES),
            ("gallbladder", &self.gallbladder, GallbladderState::NAMES),
            ("cystic_duct", &self.cystic_duct, CysticDuct::NAMES),
            ("cystic_artery", &self.cystic_artery, CysticArtery::NAMES),
            ("exposure", &self.exposure, Retraction::NAMES),
        ];
        let amounts = [
            ("`stones`", self.stones, 0.0..=AbdomenPlan::MOST_STONES as f64),
            ("the patient's `height` in mm", patient.height, AbdomenPlan::HEIGHTS),
            ("the patient's `bmi`", patient.bmi, AbdomenPlan::BMIS),
        ];
        let mut unknown =
            choices.iter().filter_map(|(key, it, names)| it.as_ref()?.problem(key, names));
        let mut implausible = amounts.iter().filter_map(|(key, amount, range)| {
            amount
                .as_ref()?
                .ends()
                .iter()
                .find_map(|&end| OutOfRange::check(key, end, range.clone()).err())
        });
        let is_fraction =
            matches!(self.stones, Some(Amount::Exact(stones)) if stones.fract() != 0.0);
        (unknown.next().or_else(|| Some(implausible.next()?.to_string())))
            .or_else(|| is_fraction.then(|| "`stones` is a whole number".to_owned()))
    }
}

/// One of `names`, each as likely as its percentage.
fn weighted<'a>(names: &[&'a str], percentages: &[f64], seed: Seed) -> &'a str {
    let mut left = 100.0 * seed.uniform();
    let is_drawn = |percentage: &f64| {
        left -= percentage;
        left < 0.0
    };
    names[percentages.iter().position(is_drawn).unwrap_or(0)]
}

impl Case {
    /// Which organ of the case's abdomen `organ` is, if any.
    pub(crate) fn viscus_of(&self, organ: &OrganCase) -> Option<Viscus> {
        self.abdomen.as_ref().and_then(|_| organ.viscus())
    }

    /// The place among the organs of the one that is this `viscus` of the abdomen.
    pub(crate) fn place_of(&self, viscus: Viscus) -> Option<usize> {
        self.organs.iter().position(|organ| self.viscus_of(organ) == Some(viscus))
    }

    /// The abdomen of a resolved case, if it has one.
    pub(crate) fn abdomen_plan(&self) -> Option<AbdomenPlan> {
        let abdomen = self.abdomen.as_ref()?;
        let viscera = self.organs.iter().filter_map(|organ| Some((organ.viscus()?, organ)));
        let measurements = viscera.flat_map(|(viscus, organ)| {
            organ.measurements.iter().map(move |(name, it)| ((viscus, name.clone()), it.value()))
        });
        Some(AbdomenPlan {
            height: self.patient.height?.value(),
            bmi: self.patient.bmi?.value(),
            liver: LiverState::from_name(abdomen.liver.as_ref()?.first()?)?,
            gallbladder: GallbladderState::from_name(abdomen.gallbladder.as_ref()?.first()?)?,
            stones: abdomen.stones.map_or(0, |stones| stones.value() as usize),
            cystic_duct: CysticDuct::from_name(abdomen.cystic_duct.as_ref()?.first()?)?,
            cystic_artery: CysticArtery::from_name(abdomen.cystic_artery.as_ref()?.first()?)?,
            measurements: measurements.collect(),
            seed: Seed::new(self.seed).split("abdomen"),
        })
    }

    /// The exposure that a resolved case asks for.
    pub(crate) fn retraction(&self) -> Retraction {
        let name = self.abdomen.as_ref().and_then(|it| it.exposure.as_ref()?.first());
        let place = Retraction::NAMES.iter().position(|&known| Some(known) == name);
        Retraction::ALL[place.unwrap_or(0)]
    }

    pub(super) fn check_abdomen(&self) -> Result<(), CaseError> {
        let Some(abdomen) = &self.abdomen else { return Ok(()) };
        let is_empty = self.organs.iter().all(|organ| organ.viscus().is_none());
        let unused =
            || format!("no organ is drawn from it; its models are {}", Viscus::NAMES.join(", "));
        if let Some(problem) = abdomen.problem(&self.patient).or_else(|| is_empty.then(unused)) {
            return Err(CaseError::Abdomen { problem });
        }
        for (place, organ) in self.organs.iter().enumerate() {
            let Some(viscus) = organ.viscus() else { continue };
            let refusal = |problem: String| CaseError::Organ { name: organ.name.clone(), problem };
            if self.place_of(viscus) != Some(place) {
                return Err(refusal(format!("the abdomen has only one {}", viscus.name())));
            }
            for (name, amount) in &organ.measurements {
                let mut ends = amount.ends().into_iter();
                ends.try_for_each(|length| viscus.check_measurement(name, length))
                    .map_err(|error| refusal(error.to_string()))?;
            }
        }
        Ok(())
    }
}

impl OrganCase {
    /// The organ of an abdomen that its model names.
    pub(super) fn viscus(&self) -> Option<Viscus> {
        Viscus::from_name(self.model.as_ref()?.to_str()?)
    }
}

fn livers(_: &mut SchemaGenerator) -> Schema {
    one_or_several(LiverState::NAMES)
}

fn gallbladders(_: &mut SchemaGenerator) -> Schema {
    one_or_several(GallbladderState::NAMES)
}

fn cystic_ducts(_: &mut SchemaGenerator) -> Schema {
    one_or_several(CysticDuct::NAMES)
}

fn cystic_arteries(_: &mut SchemaGenerator) -> Schema {
    one_or_several(CysticArtery::NAMES)
}

fn exposures(_: &mut SchemaGenerator) -> Schema {
    one_or_several(Retraction::NAMES)
}
