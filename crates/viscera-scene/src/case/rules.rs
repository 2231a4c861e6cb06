//! Which keys of a case go together.

use std::collections::BTreeSet;

use viscera_geometry::anatomy::BuiltIn;
use viscera_io::safe_file_name;

use super::{
    Amount, Case, CaseError, Fibres, InclusionCase, Inside, OrganCase, PartCase, ScopeCase,
};
use crate::export::manifest::SCENE_FILES;

/// The layers, or the ends, leave the organ's own tissue at least this share.
const LEAST_SHARE: f64 = 0.02;
/// In mmHg. No pump in surgery gives a quarter of it.
const MOST_PRESSURE: f64 = 1000.0;
const ONE_SELECTION: &str = "give only one of `label`, `labels` and `nodes`";

/// The problem of the first rule that is broken.
pub(super) fn first_broken<const N: usize>(rules: [(bool, &str); N]) -> Option<&str> {
    rules.into_iter().find_map(|(is_broken, problem)| is_broken.then_some(problem))
}

impl Case {
    pub(super) fn check(&self) -> Result<(), CaseError> {
        self.check_limits()?;
        self.check_definitions()?;
        let mut folders: BTreeSet<String> = SCENE_FILES.map(String::from).into();
        for (i, organ) in self.organs.iter().enumerate() {
            let is_new = folders.insert(safe_file_name(&organ.name).to_lowercase());
            let is_earlier =
                |name: &String| self.organs[..i].iter().any(|other| other.name == *name);
            let among_others = first_broken([
                (!is_new, "its folder's name is taken; give it another name"),
                (
                    !organ.beside.iter().all(is_earlier),
                    "`beside` must name organs that come before it",
                ),
            ]);
            let problem = organ.problem().or(among_others).map(str::to_owned);
            let problem = problem.or_else(|| self.problem_of_uterus(organ));
            if let Some(problem) = problem.or_else(|| self.unknown_name_in(organ)) {
                return Err(CaseError::Organ { name: organ.name.clone(), problem });
            }
        }
        self.check_abdomen()?;
        self.check_attachments()?;
        if self.view.from.is_some() && self.view.eye.is_some() {
            return Err(CaseError::View);
        }
        self.scope.iter().try_for_each(ScopeCase::check).map_err(CaseError::Scope)?;
        if self.organs.is_empty() { Err(CaseError::NoOrgan) } else { Ok(()) }
    }
}

impl OrganCase {
    fn problem(&self) -> Option<&'static str> {
        let (has_source, has_model) = (self.source.is_some(), self.model.is_some());
        let own = first_broken([
            (self.name.trim().is_empty(), "its name is empty"),
            (has_source == has_model, "give either a `source` or a `model`"),
            (
                !has_source && (self.label.is_some() || self.unit.is_some()),
                "`label` and `unit` need a `source`",
            ),
            (
                !has_source && self.labels.len() + self.nodes.len() + self.parts.len() > 0,
                "`labels`, `nodes` and parts need a `source`",
            ),
            (selections(self.label, &self.labels, &self.nodes) > 1, ONE_SELECTION),
            (!has_model && !self.measurements.is_empty(), "`measurements` need a `model`"),
            (
                self.distension.is_some() && self.built_in() != Some(BuiltIn::Uterus),
                "`distension` needs the model \"uterus\"",
            ),
            (
                self.photo.is_none()
                    && (self.crop.is_some() || self.raw || self.pixel_size.is_some()),
                "`crop`, `raw` and `pixel_size` need a `photo`",
            ),
            (
                self.is_backdrop()
                    && (self.is_structured() || self.inside.is_some() || self.cutaway.is_some()),
                "it is a backdrop, and has no inside for layers, fibres or a cutaway",
            ),
            (
                self.pressure.is_some_and(|it| {
                    !it.ends().iter().all(|end| (0.0..=MOST_PRESSURE).contains(end))
                }),
                "a `pressure` is from 0 to 1000 mmHg",
            ),
            (self.ends.len() > 2, "it has more than two ends"),
            (!leave_room(&self.layers), "the shares of its layers must add up to less than 0.98"),
            (!leave_room(&self.ends), "the shares of its ends must add up to less than 0.98"),
        ]);
        own.or_else(|| self.problem_of_form())
            .or_else(|| texture_problem(self.fibres, self.fibre_angle, self.inside.as_ref()))
            .or_else(|| self.layers.iter().chain(&self.ends).find_map(PartCase::problem))
            .or_else(|| self.parts.iter().find_map(InclusionCase::problem))
            .or_else(|| self.pathologies.iter().find_map(|tumour| tumour.problem(has_model)))
            .or_else(|| self.medial.as_ref()?.problem(self.is_synthesized()))
            .or_else(|| self.cutaway?.problem(self.layers.len()))
    }

    /// Whether any of it has fibres or a photographed section.
    fn is_synthesized(&self) -> bool {
        let parts = self.layers.iter().chain(&self.ends).map(|part| (part.fibres, &part.inside));
        let mut all = parts.chain([(self.fibres, &self.inside)]);
        all.any(|(fibres, inside)| {
            fibres.is_some() || inside.as_ref().is_some_and(|it| it.photo.is_some())
        })
    }

    /// The problem of the keys that give a source its size, its pose and its wall.
    fn problem_of_form(&self) -> Option<&'static str> {
        let is_formed = self.scale.is_some() || self.rotation.is_some() || self.wall.is_some();
        let is_length = |length: &f64| length.is_finite() && *length > 0.0;
        first_broken([
            (is_formed && self.source.is_none(), "`scale`, `rotation` and `wall` need a `source`"),
            (
                self.wall.is_some() && self.medial.as_ref().is_some_and(|it| it.start.is_some()),
                "an organ with a `wall` follows its centre line, and takes no medial `start`",
            ),
            (self.lumen && self.wall.is_none(), "`lumen` needs a `wall`"),
            (
                self.scale.is_some_and(|scale| !(1e-9..=1e9).contains(&scale)),
                "a `scale` is from 1e-9 to 1e9",
            ),
            (
                self.rotation.iter().flatten().any(|degrees| !(-360.0..=360.0).contains(degrees)),
                "a `rotation` is from -360 to 360 degrees about each axis",
            ),
            (
                self.wall.is_some_and(|wall| !wall.ends().iter().all(is_length)),
                "a `wall` is thicker than 0",
            ),
        ])
    }
}

/// How many of the keys that choose from a source are given.
fn selections(label: Option<u32>, labels: &[u32], nodes: &[String]) -> usize {
    [label.is_some(), !labels.is_empty(), !nodes.is_empty()]
        .into_iter()
        .filter(|&is_given| is_given)
        .count()
}

impl InclusionCase {
    fn problem(&self) -> Option<&'static str> {
        let selections = selections(self.label, &self.labels, &self.nodes);
        first_broken([
            (selections > 1, ONE_SELECTION),
            (
                selections == 0 && self.source.is_none(),
                "a part needs a `source` of its own, or a `label`, `labels` or `nodes` in the organ's",
            ),
        ])
    }
}

fn leave_room(parts: &[PartCase]) -> bool {
    parts.iter().map(|part| part.share.ends()[1]).sum::<f64>() < 1.0 - LEAST_SHARE
}

fn texture_problem(
    fibres: Option<Fibres>,
    angle: Option<Amount>,
    inside: Option<&Inside>,
) -> Option<&'static str> {
    if angle.is_some() && fibres.is_none_or(|fibres| fibres == Fibres::Through) {
        return Some("`fibre_angle` needs `fibres` that run along or around");
    }
    if angle.is_some_and(|angle| !angle.ends().iter().all(|degrees| degrees.abs() <= 180.0)) {
        return Some("a `fibre_angle` is from -180 to 180 degrees");
    }
    let inside = inside?;
    let (has_aggregate, has_photo) = (inside.aggregate.is_some(), inside.photo.is_some());
    first_broken([
        (has_aggregate == has_photo, "give an inside either an `aggregate` or a `photo`"),
        (has_photo && inside.particle_size.is_some(), "`particle_size` needs an `aggregate`"),
        (
            has_aggregate && fibres.is_some(),
            "an aggregate has no fibres; give the inside a `photo`",
        ),
        (
            has_aggregate && (inside.crop.is_some() || inside.raw || inside.pixel_size.is_some()),
            "an inside's `crop`, `raw` and `pixel_size` need a `photo`",
        ),
        (fibres.is_none() && inside.photo_across.is_some(), "`photo_across` needs `fibres`"),
    ])
}

impl PartCase {
    fn problem(&self) -> Option<&'static str> {
        let is_fraction =
            |amount: Amount| amount.ends().iter().all(|end| (0.0..=1.0).contains(end));
        first_broken([
            (
                !is_fraction(self.share) || self.share.ends()[0] == 0.0,
                "a `share` is above 0 and below 1",
            ),
            (!self.irregularity.is_none_or(is_fraction), "an `irregularity` is from 0 to 1"),
        ])
        .or_else(|| texture_problem(self.fibres, self.fibre_angle, self.inside.as_ref()))
    }
}
