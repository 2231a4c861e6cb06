//! Label volumes, with the names and overlapping layers of 3D Slicer's segmentations.

use std::collections::{BTreeMap, BTreeSet};

use viscera_core::{Grid, Volume};

use super::stored::{Stored, collect};
use crate::Fault;
use crate::error::{quote, without_controls};

/// One entry of a `.seg.nrrd` header.
#[derive(Debug, Clone)]
pub(super) struct Segment {
    pub(super) name: String,
    pub(super) layer: usize,
    pub(super) value: u32,
}

/// Labels on a grid, with 0 for the background.
///
/// Most files hold one volume. Where segments overlap, 3D Slicer stores them in several layers. If
/// it has used a value in more than one, the segments are numbered from 1 in the order of its list.
#[derive(Debug, Clone, PartialEq)]
pub struct Segmentation {
    /// Never empty.
    layers: Vec<Volume<u32>>,
    names: BTreeMap<u32, String>,
}

impl Segmentation {
    pub(super) fn new(stored: &Stored) -> Result<Self, Fault> {
        let (grid, mut segments) = (stored.layout.grid, stored.layout.segments.clone());
        let layer = |index| collect::<u32>(grid, stored.channel(index).map(|value| [value; 3]));
        let mut layers =
            (0..stored.layout.channels.count()).map(layer).collect::<Result<Vec<_>, _>>()?;
        let values: BTreeSet<u32> = segments.iter().map(|segment| segment.value).collect();
        if values.len() < segments.len() {
            renumber(&mut layers, &mut segments)?;
        }
        let named = segments.into_iter().filter(|segment| !segment.name.is_empty());
        Ok(Self { layers, names: named.map(|segment| (segment.value, segment.name)).collect() })
    }

    pub(crate) fn unnamed(labels: Volume<u32>) -> Self {
        Self { layers: vec![labels], names: BTreeMap::new() }
    }

    pub(crate) fn scaled(self, factor: f64) -> Result<Self, Fault> {
        let layers = self.layers.into_iter().map(|layer| super::scaled(layer, factor));
        Ok(Self { layers: layers.collect::<Result<_, _>>()?, names: self.names })
    }

    /// Where the voxels lie.
    pub fn grid(&self) -> &Grid {
        self.layers[0].grid()
    }

    /// The names that the file gives its labels, if any.
    pub fn names(&self) -> &BTreeMap<u32, String> {
        &self.names
    }

    /// How many voxels each label but 0 has.
    pub fn voxel_counts(&self) -> BTreeMap<u32, usize> {
        let mut counts = BTreeMap::new();
        self.runs().for_each(|run| *counts.entry(run[0]).or_default() += run.len());
        counts
    }

    /// The volume that has all of `label`, unless no voxel has that label.
    pub fn layer_with(&self, label: u32) -> Option<&Volume<u32>> {
        self.layers.iter().find(|layer| layer.values().contains(&label))
    }

    /// The label that a user asked for, or else the only one, and the volume that has it.
    ///
    /// # Errors
    /// If no voxel has that label, or none is given and there are several. The message lists them.
    pub fn select(&self, label: Option<u32>) -> Result<(u32, &Volume<u32>), Fault> {
        const SHOWN_LABELS: usize = 24;
        let present = Vec::from_iter(self.voxel_counts().into_keys());
        let chosen = label.or(present.first().copied().filter(|_| present.len() == 1));
        if let Some(found) = chosen.filter(|label| present.contains(label)) {
            return Ok((found, self.layer_with(found).unwrap_or(&self.layers[0])));
        }
        let entry = |label: &u32| match self.names.get(label) {
            Some(name) => format!("{label} {}", quote(name)),
            None => label.to_string(),
        };
        let list = Vec::from_iter(present.iter().take(SHOWN_LABELS).map(entry)).join(", ");
        let more = if present.len() > SHOWN_LABELS { ", ..." } else { "" };
        Err(match (label, present.len()) {
            (_, 0) => Fault::malformed("the volume is all background; give a segmentation"),
            (Some(label), _) => {
                Fault::malformed(format!("no voxel has label {label}; choose among {list}{more}"))
            }
            (None, count) => Fault::Ambiguous(format!(
                "the volume has {count} labels; name one label of {list}{more}"
            )),
        })
    }

    /// All labels in one volume.
    ///
    /// # Errors
    /// If two of them share a voxel.
    pub fn into_volume(mut self) -> Result<Volume<u32>, Fault> {
        let mut volume = self.layers.swap_remove(0);
        for layer in &self.layers {
            for (merged, &label) in volume.values_mut().iter_mut().zip(layer.values()) {
                if *merged != 0 && label != 0 {
                    let message =
                        format!("labels {merged} and {label} overlap; take one at a time");
                    return Err(Fault::Ambiguous(message));
                }
                *merged |= label;
            }
        }
        Ok(volume)
    }

    /// The runs of equal labels, without those of the background.
    fn runs(&self) -> impl Iterator<Item = &[u32]> {
        self.layers
            .iter()
            .flat_map(|layer| layer.values().chunk_by(u32::eq))
            .filter(|run| run[0] != 0)
    }

    /// A scan of whole numbers has many values, and changes them at most steps along a row.
    pub(super) fn looks_like_a_scan(&self) -> bool {
        const MANY_VALUES: usize = 64;
        let (runs, voxels) =
            self.runs().fold((0, 0), |(runs, voxels), run| (runs + 1, voxels + run.len()));
        self.names.is_empty() && 2 * runs > voxels && self.voxel_counts().len() > MANY_VALUES
    }
}

/// A segment for each label that has a voxel or a name, unless none has a name.
pub(super) fn segments(labels: &Volume<u32>, names: &BTreeMap<u32, String>) -> Vec<Segment> {
    if names.is_empty() {
        return Vec::new();
    }
    let present = labels.values().chunk_by(u32::eq).map(|run| run[0]);
    let mut values = BTreeSet::new();
    values.extend(present.chain(names.keys().copied()).filter(|&value| value != 0));
    let name = |value| without_controls(names.get(&value).map_or("", String::as_str));
    values.into_iter().map(|value| Segment { name: name(value), layer: 0, value }).collect()
}

fn renumber(layers: &mut [Volume<u32>], segments: &mut [Segment]) -> Result<(), Fault> {
    let mut labels = BTreeMap::new();
    for (label, segment) in (1..).zip(segments) {
        labels.insert((segment.layer, std::mem::replace(&mut segment.value, label)), label);
    }
    for (index, layer) in layers.iter_mut().enumerate() {
        for value in layer.values_mut().iter_mut().filter(|value| **value != 0) {
            let stray =
                || format!("no segment has the value {value} in layer {index}; save it again");
            *value = *labels.get(&(index, *value)).ok_or_else(|| Fault::Malformed(stray()))?;
        }
    }
    Ok(())
}
