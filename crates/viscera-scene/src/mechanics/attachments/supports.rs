//! Which fixed nodes the attachments replace.

use viscera_biomechanics::LinkEnd;
use viscera_biomechanics::internal::release_nodes;
use viscera_core::internal::DisjointSets;

use super::Attachment;
use crate::anatomy::OrganAnatomy;
use crate::case::AttachmentCase;
use crate::generate::Jobs;
use crate::mechanics::has_body;
use crate::{Case, Organ};

/// For each organ, whether attachments carry it, so that it needs no fixed node. Where organs are
/// tied only to one another, the largest carries the rest.
pub(crate) fn carried_organs(jobs: &Jobs<'_>, anatomy: &[OrganAnatomy]) -> Vec<bool> {
    let (wall, jobs) = (anatomy.len(), jobs.all());
    let has_body = |&organ: &usize| has_body(&jobs[organ], &anatomy[organ].shape);
    let mut groups = DisjointSets::new(wall + 1);
    if let Some(job) = jobs.first() {
        for (first, second) in job.case.attachments.iter().map(|it| places(job.case, it)) {
            if has_body(&first) {
                groups.join(first, second.filter(has_body).unwrap_or(wall));
            }
        }
    }
    let groups: Vec<_> = (0..=wall).map(|member| groups.find(member)).collect();
    let volumes = anatomy.iter().map(|organ| organ.shape.mesh.volume().abs());
    let sizes: Vec<_> = volumes.chain([f64::INFINITY]).zip(0..).collect();
    let carries =
        |other: usize, organ: usize| groups[other] == groups[organ] && sizes[other] > sizes[organ];
    (0..wall).map(|organ| (0..=wall).any(|other| carries(other, organ))).collect()
}

/// The places in `case` of the organs that are named in a checked `attachment`.
pub(super) fn places(case: &Case, attachment: &AttachmentCase) -> (usize, Option<usize>) {
    let place = |at| case.organs.iter().position(|it| Some(&it.name) == attachment.between.get(at));
    (place(0).unwrap_or_default(), place(1))
}

/// Frees the fixed nodes of the organs that are `carried`, but for those of a piece with no link.
pub(super) fn replace(organs: &mut [Organ], carried: &[bool], attachments: &[Attachment]) {
    for (organ, _) in organs.iter_mut().zip(carried).filter(|(_, is_carried)| **is_carried) {
        let (Some(body), Some(summary)) = (&mut organ.body, &mut organ.report.body) else {
            continue;
        };
        let tied = body.nodes().len();
        let mut pieces = DisjointSets::new(tied + 1);
        for tet in body.tets() {
            tet[1..].iter().for_each(|&node| pieces.join(tet[0], node));
        }
        for attachment in attachments {
            let side = attachment.organs.iter().position(|name| *name == organ.report.name);
            for link in &attachment.links {
                if let (Some(0), anchor, _) | (Some(1), _, LinkEnd::Body(anchor)) =
                    (side, link.a, link.b)
                {
                    pieces.join(tied, body.tets()[anchor.tet][0]);
                }
            }
        }
        release_nodes(body, |node| pieces.find(node) == pieces.find(tied));
        summary.assumed_supports = body.fixed().len();
    }
}
