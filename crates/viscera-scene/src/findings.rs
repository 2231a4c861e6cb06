//! What a scene shows, in the words of a clinical report.

mod abdomen;

use serde::Serialize;
use viscera_geometry::pathology::{Attachment, Kind};
use viscera_tissue::internal::Role;

use crate::case::{Choice, OrganCase};
use crate::tissue::record;
use crate::{Case, OrganReport, PathologyReport, Scene};

/// One line of a report on a patient.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// The name of the organ.
    pub organ: String,
    /// A word to search for: the kind or tissue of a lesion, a malformation, a phase, `retroverted`,
    /// `normal_cavity`, or a state or a variant of an abdomen's organ.
    pub term: String,
    /// The finding as a phrase, such as "submucosal myoma, FIGO type 1, 18 mm, fundus".
    pub text: String,
    /// For a lesion that was grown, its place among the organ's pathologies.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pathology: Option<usize>,
}

impl Scene {
    /// For each organ in turn, its lesions from the largest down, and then its form and its state.
    pub fn findings(&self) -> Vec<Finding> {
        of_patient(&self.case, self.organs.iter().map(|organ| &organ.report))
    }
}

/// The findings of a resolved `case`, whose organs came out as in these `reports`.
pub(crate) fn of_patient<'a>(
    case: &Case,
    reports: impl Iterator<Item = &'a OrganReport>,
) -> Vec<Finding> {
    let plan = case.abdomen_plan();
    let of_one = |(organ, report): (&OrganCase, &OrganReport)| {
        let abdominal = case.viscus_of(organ).zip(plan.as_ref());
        let states = abdominal.map(|(viscus, plan)| abdomen::of_viscus(viscus, plan, report));
        of_organ(organ, report).into_iter().chain(states.into_iter().flatten())
    };
    case.organs.iter().zip(reports).flat_map(of_one).collect()
}

fn of_organ(case: &OrganCase, report: &OrganReport) -> Vec<Finding> {
    let finding = |term: &str, text: String| Finding {
        organ: report.name.clone(),
        term: term.to_owned(),
        text,
        pathology: None,
    };
    let is_uterus = case.phase.is_some();
    let mut lesions = Vec::from_iter(report.pathologies.iter().enumerate());
    lesions.sort_by(|a, b| b.1.diameter_mm.total_cmp(&a.1.diameter_mm));
    let mut findings = Vec::from_iter(lesions.into_iter().map(|(place, lesion)| {
        let kind = lesion.custom_kind.clone().unwrap_or_else(|| lesion.kind.to_string());
        Finding { pathology: Some(place), ..finding(&kind, describe(lesion, &kind, is_uterus)) }
    }));
    let segmented = report.regions.iter().filter(|it| it.part.is_some());
    for lesion in segmented.filter(|it| record(it.tissue).role == Role::Lesion) {
        findings.push(finding(lesion.tissue_name(), format!("segmented {}", lesion.tissue_name())));
    }

    let drawn = |choice: &Option<Choice>| choice.as_ref()?.names().first().cloned();
    match drawn(&case.malformation).as_deref() {
        Some("none") if !report.pathologies.iter().any(PathologyReport::is_in_cavity) => {
            findings.push(finding("normal_cavity", "normal cavity".to_owned()));
        }
        Some("none") | None => {}
        Some(form) => findings.push(finding(form, format!("{} uterus", form.replace("t_", "T-")))),
    }
    if let Some(version) = drawn(&case.version).filter(|it| it != "anteverted") {
        findings.push(finding(&version, format!("{version} uterus")));
    }
    if let Some(phase) = drawn(&case.phase) {
        let thickness = case.endometrium.map(|it| format!(", {:.1} mm on each wall", it.value()));
        let text = format!("{phase} endometrium{}", thickness.unwrap_or_default());
        findings.push(finding(&phase, text));
    }
    findings
}

/// A lesion of this `kind`. Only a myoma of the uterus has a FIGO type (Munro et al. 2011).
fn describe(lesion: &PathologyReport, kind: &str, is_uterus: bool) -> String {
    let (size, figo) = (format!("{:.0} mm", lesion.diameter_mm), u8::from(lesion.attachment));
    let mut phrases = if lesion.kind == Kind::Adhesion {
        vec![kind.to_owned(), format!("{size} wide")]
    } else if is_uterus && kind == Kind::Myoma.to_string() {
        let layer = match figo {
            0..=2 => "submucosal",
            3 | 4 => "intramural",
            _ => "subserosal",
        };
        vec![format!("{layer} {kind}"), format!("FIGO type {figo}"), size]
    } else {
        let seat = match lesion.attachment {
            stalked if stalked.is_stalked() => "pedunculated",
            Attachment::Sessile => "sessile",
            _ => "embedded",
        };
        vec![format!("{seat} {kind}"), size]
    };
    phrases.extend(lesion.site.as_deref().map(|site| match site {
        "anterior" | "posterior" | "left" | "right" if is_uterus => format!("{site} wall"),
        _ => site.replace('_', " "),
    }));
    phrases.extend(
        lesion
            .margin_mm
            .filter(|_| (1..=3).contains(&figo) && lesion.kind == Kind::Myoma)
            .map(|it| format!("margin {it:.0} mm")),
    );
    phrases.join(", ")
}
