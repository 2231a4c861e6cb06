//! The most that a case may ask for. Each limit lies far above real use, and is checked before the
//! work that it guards.

use std::path::Path;

use viscera_core::OutOfRange;
use viscera_mesh::Bounds;

use super::pathology::MOST_OF_ENTRY;
use super::{Amount, Case, CaseError, OrganCase};

/// A thousand organs with long paths take half of this.
const FILE_BYTES: usize = 1 << 20;
/// A segmentation of the whole body has about 120 structures.
const ORGANS: usize = 1000;
const PARTS_OF_ORGAN: usize = 1000;
/// The wall of the bowel has five or six.
const LAYERS_OF_ORGAN: usize = 32;
const LESIONS_OF_ORGAN: usize = 100;
/// Of all organs together.
const PARTS_AND_LAYERS: usize = 10_000;
const LESIONS: usize = 500;
const ATTACHMENTS: usize = 1000;
/// The entries of `labels`, `nodes`, `beside`, `along` or `to`.
const LIST_ENTRIES: usize = 10_000;
const NAME_BYTES: usize = 1000;
/// No particle of a tissue is as large as an organ.
const PARTICLE_MM: f64 = 1000.0;
/// An organ's distance from the origin, in its own lengths. There the single precision of scene.glb
/// still resolves a thousandth of it.
const DISTANCE_IN_LENGTHS: f64 = 1e4;

/// Refuses a case file by its size, before it is read.
pub(super) fn check_file(path: &Path) -> Result<(), CaseError> {
    check_text(path.metadata().map_or(0, |metadata| metadata.len() as usize))
}

/// Refuses the text of a case by its `bytes`, before it is parsed.
pub(super) fn check_text(bytes: usize) -> Result<(), CaseError> {
    Ok(at_most("the number of bytes in the case", bytes, FILE_BYTES)?)
}

/// Refuses an organ within these `bounds` if it is too far from the origin to be stored.
pub(crate) fn check_distance(bounds: &Bounds) -> Result<(), OutOfRange> {
    let distance = bounds.min.coords.amax().max(bounds.max.coords.amax());
    if distance <= DISTANCE_IN_LENGTHS * bounds.extent().max() {
        return Ok(());
    }
    let allowed = format!(
        "at most {DISTANCE_IN_LENGTHS} times its length, or single precision loses its shape; \
         bring it nearer with `offset`"
    );
    Err(OutOfRange::new(
        "its distance from the origin",
        format_args!("{distance:.2e} mm"),
        &allowed,
    ))
}

impl Case {
    pub(super) fn check_limits(&self) -> Result<(), CaseError> {
        at_most("the number of organs", self.organs.len(), ORGANS)?;
        for organ in &self.organs {
            at_most("the number of bytes in an organ's name", organ.name.len(), NAME_BYTES)?;
            organ.check_limits().map_err(|error| CaseError::Organ {
                name: organ.name.clone(),
                problem: error.to_string(),
            })?;
        }
        at_most("the number of attachments", self.attachments.len(), ATTACHMENTS)?;
        for attachment in &self.attachments {
            let places = attachment.along.len().max(attachment.to.len());
            at_most("the number of places on a ligament's edge", places, LIST_ENTRIES)?;
        }
        let total = |count: fn(&OrganCase) -> usize| self.organs.iter().map(count).sum();
        let regions = total(|organ| organ.parts.len() + organ.layers.len());
        at_most("the number of parts and layers in the case", regions, PARTS_AND_LAYERS)?;
        Ok(at_most("the number of lesions in the case", total(OrganCase::most_lesions), LESIONS)?)
    }
}

impl OrganCase {
    fn check_limits(&self) -> Result<(), OutOfRange> {
        at_most("the number of its parts", self.parts.len(), PARTS_OF_ORGAN)?;
        at_most("the number of its layers", self.layers.len(), LAYERS_OF_ORGAN)?;
        at_most("the number of its lesions", self.most_lesions(), LESIONS_OF_ORGAN)?;
        let lists = self.parts.iter().flat_map(|part| [part.labels.len(), part.nodes.len()]);
        for entries in lists.chain([self.labels.len(), self.nodes.len(), self.beside.len()]) {
            at_most("the length of a list", entries, LIST_ENTRIES)?;
        }
        for part in &self.parts {
            at_most("the number of bytes in a part's name", part.name.len(), NAME_BYTES)?;
        }
        let insides = self.layers.iter().chain(&self.ends).map(|part| &part.inside);
        let sizes = insides.chain([&self.inside]).filter_map(|it| it.as_ref()?.particle_size);
        for size in sizes.flat_map(Amount::ends) {
            OutOfRange::check("`particle_size`", size, ..=PARTICLE_MM)?;
        }
        Ok(())
    }

    /// The most lesions that any seed gives it.
    fn most_lesions(&self) -> usize {
        // A `count` that is out of its own range is refused for that.
        let most = |count: Amount| count.ends()[1].clamp(1.0, MOST_OF_ENTRY) as usize;
        self.pathologies.iter().map(|entry| entry.count.map_or(1, most)).sum()
    }
}

fn at_most(what: &str, count: usize, limit: usize) -> Result<(), OutOfRange> {
    OutOfRange::check(what, count, ..=limit).map(drop)
}
