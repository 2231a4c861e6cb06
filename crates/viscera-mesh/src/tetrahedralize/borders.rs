//! Cutting a first mesh along the borders between zones.

use nalgebra::Point3;
use viscera_core::{Cancelled, Progress};

use super::Draft;
use super::splitting::{MARGIN, bisect, chosen_edges, split_at};
use super::zones::{BULK, Zones};

/// An edge is searched for layers in steps of this share of the average edge, which is just under
/// the thickness of the thinnest zone.
const LAYER_STEP: f64 = 0.3;

/// Splits the tetrahedra until each is in one zone, and returns those zones. `edge` is the average
/// edge of the mesh to be.
pub(super) fn cut(
    draft: &mut Draft,
    zones: &Zones<'_>,
    edge: f64,
    progress: &Progress,
) -> Result<Vec<usize>, Cancelled> {
    let mut of_nodes = vec![None; draft.nodes.len()];
    for &node in draft.tets.iter().flatten() {
        progress.check()?;
        of_nodes[node].get_or_insert_with(|| zones.at(&draft.nodes[node]));
    }

    // An edge that passes right through a zone gets a node in it, or that would be missed.
    let mut cuts = Vec::new();
    for ends in chosen_edges(draft, |_| true) {
        progress.check()?;
        let [from, to] = ends.map(|node| draft.nodes[node]);
        let steps = ((to - from).norm() / (LAYER_STEP * edge)).ceil();
        let points = (1..steps as usize).map(|step| from.lerp(&to, step as f64 / steps));
        let is_third =
            |&(_, zone): &(Point3<f64>, usize)| ends.iter().all(|&end| of_nodes[end] != Some(zone));
        if let Some((point, zone)) = points.map(|point| (point, zones.at(&point))).find(is_third) {
            cuts.push((ends, point));
            of_nodes.push(Some(zone));
        }
    }
    split_at(draft, &cuts);

    cuts.clear();
    for ends in chosen_edges(draft, |[a, b]| of_nodes[a] != of_nodes[b]) {
        progress.check()?;
        // The smaller zone is the one whose volume would suffer from a misplaced border.
        let [inner, outer] =
            if of_nodes[ends[0]] > of_nodes[ends[1]] { ends } else { [ends[1], ends[0]] };
        let along = |t: f64| draft.nodes[inner].lerp(&draft.nodes[outer], t);
        let exit = bisect(|t| Some(zones.at(&along(t))) != of_nodes[inner]);
        cuts.push((ends, along(exit.clamp(MARGIN, 1.0 - MARGIN))));
    }
    split_at(draft, &cuts);

    // The nodes that a tetrahedron has left from before are all of one zone.
    let zone = |tet: &[usize; 4]| tet.iter().find_map(|&node| *of_nodes.get(node)?);
    Ok(draft.tets.iter().map(|tet| zone(tet).unwrap_or(BULK)).collect())
}
