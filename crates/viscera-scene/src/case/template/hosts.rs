//! Which structures are parts of which organ.

use nalgebra::{Point3, Vector3};
use viscera_texture::procedural::Tissue;
use viscera_tissue::internal::Role;

use super::structures::Structure;
use crate::tissue::record;

/// A structure is a part of the organ that surrounds this share of it.
const MOSTLY: f64 = 0.5;
/// This share is enough if its name refers to that organ, as "hepatic artery" does to the liver.
const PARTLY: f64 = 0.01;
/// Another organ is a part only if the mask of the first holds this share of it.
const WHOLLY: f64 = 0.95;
/// An organ that a structure was cut out of is sought across the structure and this much farther,
/// in shares of the organ's diagonal; but across a vessel, which may be long, only this far.
const GAP: f64 = 0.02;
const VESSEL_WIDTH: f64 = 0.06;
const STEPS: u8 = 24;

/// Whether structures of this tissue are usually parts of an organ.
pub(super) fn lies_in_organs(tissue: Tissue) -> bool {
    matches!(record(tissue).role, Role::Lesion | Role::Vessel)
}

/// Gives each lesion, vessel and nameless structure the organ that holds most of it, if any holds enough.
pub(super) fn assign(structures: &mut [Structure]) {
    // The small come first, so that none has become a host by the time that it might be a part.
    let mut order = Vec::from_iter(0..structures.len());
    order.sort_by(|&a, &b| {
        structures[a].bounds.diagonal().total_cmp(&structures[b].bounds.diagonal())
    });
    for place in order {
        let is_host = structures.iter().any(|other| other.host == Some(place));
        let part = &structures[place];
        if is_host || part.host.is_some() {
            continue;
        }
        let organs = structures.iter().enumerate().filter(|&(other, organ)| {
            other != place && organ.host.is_none() && !organ.tissue.is_some_and(lies_in_organs)
        });
        let shares = organs.filter_map(|(other, organ)| Some((other, claim(organ, part)?)));
        structures[place].host = shares.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(other, _)| other);
    }
}

/// The share of `part` that `organ` holds, if that makes it a part.
fn claim(organ: &Structure, part: &Structure) -> Option<f64> {
    let share = |is_held: &dyn Fn(&Point3<f64>) -> bool| {
        let held =
            part.samples.iter().filter(|point| organ.bounds.contains(point) && is_held(point));
        held.count() as f64 / part.samples.len() as f64
    };
    if !part.tissue.is_none_or(lies_in_organs) {
        // Another organ is a part only where the masks overlap, as a liver's segments do.
        let is_smaller = part.bounds.diagonal() < organ.bounds.diagonal();
        return Some(share(&|point| organ.contains(point))).filter(|&it| is_smaller && it > WHOLLY);
    }
    let is_vessel = part.tissue.is_some_and(|tissue| record(tissue).role == Role::Vessel);
    let width =
        if is_vessel { VESSEL_WIDTH * organ.bounds.diagonal() } else { part.bounds.extent().max() };
    let reach = width + GAP * organ.bounds.diagonal();
    let least = if refers_to(part, organ) { PARTLY } else { MOSTLY };
    // What has no name may be another organ, such as the small bowel within the arch of the colon.
    let axes = if part.tissue.is_some() { 2 } else { 3 };
    Some(share(&|point| is_surrounded(organ, point, reach, axes))).filter(|&share| share >= least)
}

/// Whether `point` lies in `organ`, or has it on both sides within `reach` along so many `axes`.
fn is_surrounded(organ: &Structure, point: &Point3<f64>, reach: f64, axes: usize) -> bool {
    let meets = |way: Vector3<f64>| {
        (1..=STEPS).any(|step| {
            organ.contains(&(point + way * (reach * f64::from(step) / f64::from(STEPS))))
        })
    };
    let is_between =
        |&axis: &usize| [1.0, -1.0].into_iter().all(|sign| meets(Vector3::ith(axis, sign)));
    organ.contains(point) || (0..3).filter(is_between).count() >= axes
}

fn refers_to(part: &Structure, organ: &Structure) -> bool {
    let name = part.name.to_lowercase();
    let is_lesion = part.tissue.is_some_and(|tissue| record(tissue).role == Role::Lesion);
    // A lesion that lies in no organ is rare, whatever it is called.
    is_lesion
        || organ.tissue.map(record).is_some_and(|record| {
            record.adjectives.iter().chain([&record.name]).any(|word| name.contains(word))
        })
}
