//! Seamster's approximate Steiner tree, by front propagation.

use viscera_core::internal::DisjointSets;

use super::fronts::Fronts;
use crate::chart::{Chart, NONE};
use crate::queue::Queue;

/// Joins the `terminals` and the boundary loops of `chart` by a cheap tree of seams.
///
/// A front grows from each. When two meet, the path between them joins the tree and grows on as
/// part of the merged front, so that later paths can branch from it.
pub(super) fn connect(chart: &Chart, terminals: &[usize], seams: &mut [bool]) {
    let loops = chart.boundaries();
    let mut trees = DisjointSets::new(chart.points.len());
    for &edge in loops.iter().flatten() {
        trees.merge(chart.tail(edge), chart.head(edge));
    }
    let on_loops = loops.iter().flatten().map(|&edge| chart.tail(edge));
    let mut fronts = Fronts::new(chart, on_loops.chain(terminals.iter().copied()));
    // The seed from which each settled vertex was last reached.
    let mut origins = vec![NONE; chart.points.len()];
    let mut meetings = Queue::new();
    let mut apart = loops.len() + terminals.len();

    while apart > 1 {
        if fronts.reach() <= meetings.least() / 2.0 {
            let Some(vertex) = fronts.advance() else {
                if meetings.least().is_finite() {
                    continue;
                }
                return;
            };
            origins[vertex] = fronts.path(vertex).next().map_or(vertex, |e| origins[chart.tail(e)]);
            for edge in chart.spokes(vertex).filter(|&edge| chart.twins[edge] != NONE) {
                let other = origins[chart.head(edge)];
                if other != NONE && trees.find(other) != trees.find(origins[vertex]) {
                    meetings.push(fronts.cost_through(edge), edge);
                }
            }
        } else if let Some((_, edge)) = meetings.pop() {
            let ends = [chart.tail(edge), chart.head(edge)];
            if trees.find(origins[ends[0]]) == trees.find(origins[ends[1]]) {
                continue;
            }
            let seed = |end| fronts.path(end).last().map_or(end, |edge| chart.tail(edge));
            let tree = seed(ends[0]);
            if trees.merge(tree, seed(ends[1])) {
                for step in ends.into_iter().flat_map(|end| fronts.path(end)) {
                    trees.merge(tree, chart.head(step));
                }
                fronts.cut_through(edge, seams);
                apart -= 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn two_terminals_are_joined_by_a_shortest_path() {
        let chart = Chart::of(&shapes::ellipsoid([3.0, 2.0, 1.0], 2));
        // Bellman and Ford's distances from vertex 0.
        let mut distances = vec![f64::INFINITY; chart.points.len()];
        distances[0] = 0.0;
        for edge in (0..chart.twins.len()).cycle().take(30 * chart.twins.len()) {
            let further = distances[chart.tail(edge)] + chart.costs[edge];
            distances[chart.head(edge)] = distances[chart.head(edge)].min(further);
        }
        for (terminal, &distance) in distances.iter().enumerate().skip(1) {
            let mut seams = vec![false; chart.twins.len()];
            connect(&chart, &[0, terminal], &mut seams);
            let cost: f64 = (0..seams.len()).filter(|&e| seams[e]).map(|e| chart.costs[e]).sum();
            assert_relative_eq!(cost / 2.0, distance, max_relative = 1e-9);
        }
    }
}
