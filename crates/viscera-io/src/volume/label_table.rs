//! The names of labels in a NIfTI file, as Connectome Workbench and TotalSegmentator store them: an
//! XML `LabelTable` in an extension of the header.

use std::collections::BTreeMap;

use super::segmentation::Segment;
use crate::error::without_controls;
use crate::scalar::{Endian, Scalar};
use crate::xml_tree::Element;

/// Each extension opens with its size and its code, as two 32-bit integers.
const PREAMBLE: usize = 8;

/// The segments that the `extensions` name. One that holds anything else is passed over.
pub(super) fn segments(mut extensions: &[u8], endian: Endian) -> Vec<Segment> {
    let mut names = BTreeMap::new();
    while extensions.len() >= PREAMBLE {
        let size = Scalar::I32.decode(extensions, endian) as usize;
        let Some(content) = extensions.get(PREAMBLE..size) else { break };
        if let Ok(root) = Element::parse(&String::from_utf8_lossy(content)) {
            let volumes = root.children_named("VolumeInformation").take(1);
            let tables = volumes.flat_map(|volume| volume.children_named("LabelTable"));
            for label in tables.flat_map(|table| table.children_named("Label")) {
                let value = label.attribute("Key").trim().parse().ok().filter(|&value| value > 0);
                names.extend(value.map(|value: u32| (value, without_controls(label.text.trim()))));
            }
        }
        extensions = &extensions[size..];
    }
    names.into_iter().map(|(value, name)| Segment { name, layer: 0, value }).collect()
}
