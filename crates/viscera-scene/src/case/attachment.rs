//! What ties the organs of a case to one another and to the body wall.

use std::collections::BTreeSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_core::Seed;
use viscera_core::internal::setters;

use super::resolve::draw_all;
use super::rules::first_broken;
use super::{Amount, Case, CaseError};

/// Ties an organ to another or to the body wall, over an area or `along` a ligament.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct AttachmentCase {
    /// By default the names of its organs, joined by a hyphen.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Two organs, which are tied where they touch. One name ties an organ to the body wall.
    #[schemars(length(min = 1, max = 2))]
    pub between: Vec<String>,
    /// The widest gap at which they still count as touching. By default 3.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reach: Option<f64>,
    /// The site of the first organ's model at which it is tied, in place of where it touches.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub site: Option<String>,
    /// Makes it a ligament that leaves the first organ along the line through these places.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub along: Vec<Waypoint>,
    /// The ligament's far edge. By default what is nearest of the second organ or of the body wall.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub to: Vec<Waypoint>,
    /// That of all its links together, in N/m. By default it follows their area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stiffness: Option<Amount>,
    /// The pull in N at which it tears, if that is spread over all its links. By default it follows their area.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub breaking_force: Option<Amount>,
}

setters!(AttachmentCase {
    name: Option<impl Into<String>>,
    between: Vec<String>,
    reach: Option<f64>,
    site: Option<impl Into<String>>,
    along: Vec<Waypoint>,
    to: Vec<Waypoint>,
    stiffness: Option<impl Into<Amount>>,
    breaking_force: Option<impl Into<Amount>>,
});

/// A place on the edge of a ligament.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a place is the name of a landmark, or a point such as [10, 0, -25]")]
#[non_exhaustive]
pub enum Waypoint {
    /// A landmark of the organ's model.
    Landmark(String),
    /// A point in millimetres.
    Point([f64; 3]),
}

/// No ligament reaches farther from the origin, in millimetres.
const FARTHEST: f64 = 1e9;
/// In N/m. It is a thousand times that of a tendon, and would already ask for very short steps.
const STIFFEST: f64 = 1e9;

impl AttachmentCase {
    pub(crate) fn name_or_default(&self) -> String {
        let default = || match &self.between[..] {
            [organ] => format!("{organ}-wall"),
            organs => organs.join("-"),
        };
        self.name.clone().unwrap_or_else(default)
    }

    pub(crate) fn error(&self, problem: impl Into<String>) -> CaseError {
        CaseError::Attachment { name: self.name_or_default(), problem: problem.into() }
    }

    /// Draws its ranges from the `seed` of the case.
    pub(super) fn resolve(&mut self, seed: Seed) {
        let seed = seed.split("attachment").split(&self.name_or_default());
        let amounts =
            [("stiffness", &mut self.stiffness), ("breaking_force", &mut self.breaking_force)];
        draw_all(amounts, seed);
    }

    fn problem(&self) -> Option<&'static str> {
        let is_ligament = !self.along.is_empty();
        let is_beyond = |amount: Option<Amount>, most: f64| {
            amount.is_some_and(|it| !it.ends().iter().all(|&end| end > 0.0 && end <= most))
        };
        let is_far = |place: &Waypoint| matches!(place, Waypoint::Point(point) if !point.iter().all(|x| x.abs() < FARTHEST));
        first_broken([
            (!(1..=2).contains(&self.between.len()), "`between` names one organ or two"),
            (self.between.get(1) == self.between.first(), "`between` names one organ twice"),
            (self.name.as_ref().is_some_and(|name| name.trim().is_empty()), "its name is empty"),
            (!is_ligament && !self.to.is_empty(), "`to` needs `along`"),
            (
                usize::from(is_ligament)
                    + usize::from(self.site.is_some())
                    + usize::from(self.reach.is_some())
                    > 1,
                "give only one of `along`, `site` and `reach`",
            ),
            (is_beyond(self.reach.map(Amount::from), FARTHEST), "a `reach` is a length above 0"),
            (is_beyond(self.stiffness, STIFFEST), "a `stiffness` is above 0 and at most 1e9"),
            (is_beyond(self.breaking_force, f64::MAX), "a `breaking_force` is above 0"),
            (self.along.iter().chain(&self.to).any(is_far), "a point is not within 1e9 mm"),
        ])
    }
}

impl Case {
    pub(super) fn check_attachments(&self) -> Result<(), CaseError> {
        let mut names = BTreeSet::new();
        for attachment in &self.attachments {
            if let Some(problem) = attachment.problem() {
                return Err(attachment.error(problem));
            }
            for (place, name) in attachment.between.iter().enumerate() {
                let Some(organ) = self.organs.iter().find(|organ| organ.name == *name) else {
                    return Err(attachment.error(format!("the case has no organ {name:?}")));
                };
                if place == 0 && organ.is_backdrop() {
                    return Err(attachment.error(format!("{name:?} is a backdrop; name it second")));
                }
            }
            if !names.insert(attachment.name_or_default()) {
                return Err(attachment.error("its name is taken; give it another `name`"));
            }
        }
        Ok(())
    }
}
