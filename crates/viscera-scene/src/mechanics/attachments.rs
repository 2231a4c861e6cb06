//! Tying the bodies of a scene to one another and to the body wall.

mod area;
mod ligament;
mod side;
mod supports;

use serde::{Deserialize, Serialize};
use viscera_biomechanics::{Anchor, Link, LinkEnd};

use crate::anatomy::{OrganAnatomy, OrganKind};
use crate::case::AttachmentCase;
use crate::generate::{Jobs, Stage};
use crate::{GenerateError, Organ};

use side::Side;
pub(crate) use supports::carried_organs;

/// What holds an organ to another or to the body wall, in SI units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attachment {
    /// The name that the case gave it.
    pub name: String,
    /// The organ that each link's end `a` is in, and that of its end `b` unless it is on the wall.
    pub organs: Vec<String>,
    /// Each tears by itself.
    pub links: Vec<Link>,
}

/// A link before it has its constants, with its lengths in millimetres.
#[derive(Debug, Clone, Copy)]
struct Strand {
    a: Anchor,
    b: LinkEnd,
    rest_length: f64,
    /// The cross-section of the tissue that it stands for.
    area: f64,
    /// The length of that tissue.
    length: f64,
}

/// A connective tissue, in Pa. All of its values are assumed.
#[derive(Debug, Clone, Copy)]
struct Connective {
    young: f64,
    strength: f64,
}

/// Loose tissue between two organs, which blunt dissection parts.
const AREOLAR: Connective = Connective { young: 1e4, strength: 2e4 };
/// The fascia on which an organ lies against the body wall.
const FASCIA: Connective = Connective { young: 1e4, strength: 2e5 };
const LIGAMENT: Connective = Connective { young: 5e5, strength: 1e6 };

/// The attachments of the case between these `organs`, whose other supports they replace.
pub(crate) fn attach(
    jobs: &Jobs<'_>,
    anatomy: &[OrganAnatomy],
    organs: &mut [Organ],
) -> Result<Vec<Attachment>, GenerateError> {
    let Some(case) = jobs.all().first().map(|job| job.case) else { return Ok(Vec::new()) };
    let sides: Vec<_> =
        anatomy.iter().zip(&*organs).map(|(it, organ)| Side::new(&it.shape, organ)).collect();
    let wall = anatomy.iter().position(|organ| organ.shape.kind == OrganKind::Backdrop);
    let mut attachments = Vec::new();
    for asked in &case.attachments {
        jobs.check_cancelled()?;
        let (first, second) = supports::places(case, asked);
        if organs[first].body.is_some() {
            let other = second.or(wall).map(|place| &sides[place]);
            attachments.push(tie(asked, &sides[first], other).map_err(|it| asked.error(it))?);
        } else if second.is_some_and(|place| organs[place].body.is_some()) {
            let name = asked.name_or_default();
            let warning = format!("it has no body, so the attachment {name:?} is left out");
            jobs.all()[first].warn(Stage::Springs, [warning]);
        }
    }
    drop(sides);
    supports::replace(organs, &carried_organs(jobs, anatomy), &attachments);
    Ok(attachments)
}

/// The attachment of the `first` organ to the `other`, or else to a body wall that the scene lacks.
fn tie(asked: &AttachmentCase, first: &Side, other: Option<&Side>) -> Result<Attachment, String> {
    let second = other.filter(|side| side.has_body());
    let (strands, tissue) = match (asked.along.is_empty(), second) {
        (true, Some(_)) => (area::strands(asked, first, other)?, AREOLAR),
        (true, None) => (area::strands(asked, first, other)?, FASCIA),
        (false, _) => (ligament::strands(asked, first, other)?, LIGAMENT),
    };
    let link = |strand: &Strand| Link {
        a: strand.a,
        b: strand.b,
        stiffness: tissue.young * 1e-3 * strand.area / strand.length,
        rest_length: 1e-3 * strand.rest_length,
        breaking_force: tissue.strength * 1e-6 * strand.area,
    };
    let mut links: Vec<_> = strands.iter().map(link).collect();
    if let Some(total) = asked.stiffness {
        share_out(total.value(), &mut links, |link| &mut link.stiffness);
    }
    if let Some(total) = asked.breaking_force {
        share_out(total.value(), &mut links, |link| &mut link.breaking_force);
    }
    let organs = [first].into_iter().chain(second).map(|side| side.name.to_owned()).collect();
    Ok(Attachment { name: asked.name_or_default(), organs, links })
}

/// Scales one `constant` of the `links` so that its sum is `total`.
fn share_out(total: f64, links: &mut [Link], constant: fn(&mut Link) -> &mut f64) {
    let sum: f64 = links.iter_mut().map(|link| *constant(link)).sum();
    links.iter_mut().map(constant).for_each(|value| *value = *value / sum * total);
}

impl Attachment {
    /// The places of its organs among `organs`, the first twice if it ties that to the wall. There
    /// are none unless its links fit their bodies.
    pub(crate) fn places(&self, organs: &[Organ]) -> Option<[usize; 2]> {
        let place = |name: &String| organs.iter().position(|organ| organ.name() == name);
        let [first, second] = [place(self.organs.first()?)?, place(self.organs.last()?)?];
        let [a, b] = [organs[first].body()?, organs[second].body()?].map(|body| body.tets().len());
        let fits = |anchor: &Anchor, tets: usize| {
            anchor.tet < tets && (anchor.weights.iter().sum::<f64>() - 1.0).abs() < 1e-3
        };
        let is_sound = |link: &Link| {
            let far_end_fits = match &link.b {
                LinkEnd::Body(anchor) => first != second && fits(anchor, b),
                LinkEnd::Wall { .. } => true,
            };
            let constants = [link.stiffness, link.rest_length, link.breaking_force];
            fits(&link.a, a) && far_end_fits && constants.iter().all(|&it| it >= 0.0)
        };
        (self.organs.len() <= 2 && self.links.iter().all(is_sound)).then_some([first, second])
    }
}
