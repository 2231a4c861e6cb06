//! The format of `vessels.json`.

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::FormatError;
use viscera_core::internal::JsonFormat;

use super::{Node, Segment, VesselKind, Vessels};

const FORMAT: JsonFormat = JsonFormat { name: "a vessel network", kind: None, version: 1 };

#[derive(Serialize, Deserialize)]
struct File {
    format: u64,
    nodes_mm: Vec<[f32; 3]>,
    surface_mm: Vec<[f32; 3]>,
    depth_mm: Vec<f32>,
    segments: Vec<[usize; 2]>,
    radius_mm: Vec<f32>,
    flow_mm3_per_s: Vec<f32>,
    pressure_pa: Vec<f32>,
    /// Places in [`VesselKind::ALL`]. It is left out if all are arteries without a name.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    vessel_kind: Vec<usize>,
}

impl Vessels {
    /// Trees whose values are rounded as the file rounds them.
    pub(super) fn new(nodes: Vec<Node>, segments: Vec<Segment>) -> Self {
        Self::from_file(&Self { nodes, segments }.to_file())
    }

    /// The text of `vessels.json`.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&self.to_file()).expect("lists of numbers always serialize")
    }

    /// Reads what [`to_json`](Self::to_json) wrote.
    ///
    /// # Errors
    /// If the text is not such a file, has a newer format, or contradicts itself.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        let file: File = FORMAT.read(text)?;
        let (nodes, segments) = (file.nodes_mm.len(), file.segments.len());
        let finite = |point: &[f32; 3]| point.iter().all(|x| x.is_finite());
        let not_negative = |x: &f32| x.is_finite() && *x >= 0.0;
        check("nodes_mm", &file.nodes_mm, nodes, finite)?;
        check("surface_mm", &file.surface_mm, nodes, finite)?;
        check("depth_mm", &file.depth_mm, nodes, not_negative)?;
        check("segments", &file.segments, segments, |&[from, to]| {
            from != to && from.max(to) < nodes
        })?;
        check("radius_mm", &file.radius_mm, segments, |radius| {
            radius.is_normal() && *radius > 0.0
        })?;
        check("flow_mm3_per_s", &file.flow_mm3_per_s, segments, not_negative)?;
        check("pressure_pa", &file.pressure_pa, segments, |pressure| pressure.is_finite())?;
        if !file.vessel_kind.is_empty() {
            check("vessel_kind", &file.vessel_kind, segments, |&kind| {
                kind < VesselKind::ALL.len()
            })?;
        }
        let vessels = Self::from_file(&file);
        check_order(&vessels.segments, nodes)?;
        Ok(vessels)
    }

    fn to_file(&self) -> File {
        let (nodes, segments) = (|| self.nodes.iter(), || self.segments.iter());
        let has_kinds = segments().any(|segment| segment.kind != VesselKind::Artery);
        File {
            format: FORMAT.version,
            nodes_mm: nodes().map(|node| node.position.cast().into()).collect(),
            surface_mm: nodes().map(|node| node.surface.cast().into()).collect(),
            depth_mm: nodes().map(|node| node.depth as f32).collect(),
            segments: segments().map(|segment| segment.nodes).collect(),
            radius_mm: segments().map(|segment| segment.radius as f32).collect(),
            flow_mm3_per_s: segments().map(|segment| segment.flow as f32).collect(),
            pressure_pa: segments().map(|segment| segment.pressure as f32).collect(),
            vessel_kind: segments().filter(|_| has_kinds).map(|it| it.kind as usize).collect(),
        }
    }

    fn from_file(file: &File) -> Self {
        let node = |i: usize| Node {
            position: Point3::from(file.nodes_mm[i]).cast(),
            surface: Point3::from(file.surface_mm[i]).cast(),
            depth: file.depth_mm[i].into(),
        };
        let segment = |i: usize| Segment {
            nodes: file.segments[i],
            radius: file.radius_mm[i].into(),
            flow: file.flow_mm3_per_s[i].into(),
            pressure: file.pressure_pa[i].into(),
            kind: file.vessel_kind.get(i).map(|&kind| VesselKind::ALL[kind]).unwrap_or_default(),
        };
        Self {
            nodes: (0..file.nodes_mm.len()).map(node).collect(),
            segments: (0..file.segments.len()).map(segment).collect(),
        }
    }
}

fn check<T>(
    key: &'static str,
    list: &[T],
    expected: usize,
    valid: impl Fn(&T) -> bool,
) -> Result<(), FormatError> {
    if list.len() != expected {
        let found = list.len();
        return Err(FORMAT.damaged(format_args!("{key:?} has {found} entries, not {expected}")));
    }
    let fault = |index| FORMAT.damaged(format_args!("entry {index} of {key:?} is out of range"));
    list.iter().position(|entry| !valid(entry)).map(fault).map_or(Ok(()), Err)
}

/// No segment ends in a node that an earlier one has left, and no artery in one that an earlier one has reached.
fn check_order(segments: &[Segment], nodes: usize) -> Result<(), FormatError> {
    let (mut is_left, mut is_reached) = (vec![false; nodes], vec![false; nodes]);
    for (index, &Segment { nodes: [from, to], kind, .. }) in segments.iter().enumerate() {
        let may_join = matches!(kind, VesselKind::Capillaries | VesselKind::Vein);
        if is_left[to] || is_reached[to] && !may_join {
            let fault = "joins two vessels, or comes after a segment that it feeds";
            return Err(FORMAT.damaged(format_args!("segment {index} {fault}")));
        }
        (is_left[from], is_reached[to]) = (true, true);
    }
    Ok(())
}
