//! The springs and volume terms of a network, grouped so that they share their nodes.
//!
//! Fetching a node and adding to its force cost more than the arithmetic of a term. So each spring
//! joins a volume term that has both of its nodes, and comes almost free.

use crate::springs::{Network, Spring, VolumeTerm};

/// An apex and three more nodes, with the terms on them. A node that is not needed repeats the apex.
#[derive(Clone, Copy)]
pub(super) struct Cell<'a> {
    pub(super) nodes: [usize; 4],
    pub(super) volume: Option<&'a VolumeTerm>,
    /// From the apex to each other node.
    pub(super) springs: [Option<&'a Spring>; 3],
}

/// Cells that hold every spring and volume term once, in the order of their lowest nodes.
pub(super) fn cells(network: &Network) -> Vec<Cell<'_>> {
    let mut loose = vec![Vec::new(); network.nodes.len()];
    network
        .springs
        .iter()
        .for_each(|spring| loose[spring.nodes[0].min(spring.nodes[1])].push(spring));
    let mut cells: Vec<_> = network.volumes.iter().map(Cell::bare).collect();
    // The fewer cells have springs, the less arithmetic is spent on empty places.
    for wanted in [3, 2, 1] {
        for cell in cells.iter_mut().filter(|cell| !cell.has_springs()) {
            // These orders are the even permutations that bring each node to the front.
            let orders = [0, 1, 2, 3].map(|apex| [0, 1, 2, 3].map(|i| cell.nodes[i ^ apex]));
            let is_enough = |[apex, others @ ..]: &[usize; 4]| {
                others.iter().filter_map(|&other| find(&loose, *apex, other)).count() >= wanted
            };
            if let Some(nodes @ [apex, others @ ..]) = orders.into_iter().find(is_enough) {
                cell.nodes = nodes;
                cell.springs = others.map(|other| {
                    find(&loose, apex, other).map(|(node, at)| loose[node].swap_remove(at))
                });
            }
        }
    }
    for (apex, springs) in loose.iter().enumerate() {
        cells.extend(springs.chunks(3).map(|springs| Cell::of_springs(apex, springs)));
    }
    cells.sort_by_key(|cell| cell.nodes.into_iter().min());
    cells
}

/// Where a spring between two nodes is among those that are `loose`, which are filed by lower node.
fn find(loose: &[Vec<&Spring>], a: usize, b: usize) -> Option<(usize, usize)> {
    let at = loose[a.min(b)].iter().position(|spring| spring.nodes.contains(&a.max(b)))?;
    Some((a.min(b), at))
}

impl<'a> Cell<'a> {
    fn bare(volume: &'a VolumeTerm) -> Self {
        Self { nodes: volume.nodes, volume: Some(volume), springs: [None; 3] }
    }

    fn of_springs(apex: usize, springs: &[&'a Spring]) -> Self {
        let springs = [0, 1, 2].map(|place| springs.get(place).copied());
        let [b, c, d] =
            springs.map(|spring| spring.map_or(apex, |it| it.nodes[0].max(it.nodes[1])));
        Self { nodes: [apex, b, c, d], volume: None, springs }
    }

    pub(super) fn has_springs(&self) -> bool {
        self.springs.iter().any(Option::is_some)
    }
}
