//! Leaving out the specks that a ragged surface breaks into.

use viscera_core::internal::DisjointSets;

use super::{Draft, shape};

/// A piece is a speck if it has less volume than this many average tetrahedra, and under this
/// share of the whole.
const SPECK: [f64; 2] = [4.0, 0.01];

/// The sets of nodes that tetrahedra join.
pub(super) struct Pieces {
    /// The piece that each node is in.
    labels: Vec<usize>,
    volumes: Vec<f64>,
}

/// The volume below which a piece, or a cavity, is not worth its tetrahedra.
pub(super) fn speck_volume(total: f64, target: usize) -> f64 {
    total * (SPECK[0] / target as f64).min(SPECK[1])
}

/// Leaves out the specks of a solid of the volume `total`. Returns the number of the pieces that
/// remain, and their volume.
pub(super) fn drop_specks(draft: &mut Draft, total: f64, target: usize) -> (usize, f64) {
    let (pieces, speck) = (Pieces::new(draft, |_| true), speck_volume(total, target));
    draft.tets.retain(|tet| pieces.volume_at(tet[0]) > speck);
    pieces.larger_than(speck)
}

impl Pieces {
    /// The pieces of the `chosen` nodes, each node with a quarter of its tetrahedra's volume.
    pub(super) fn new(draft: &Draft, chosen: impl Fn(usize) -> bool) -> Self {
        let mut sets = DisjointSets::new(draft.nodes.len());
        for tet in &draft.tets {
            let nodes = || tet.iter().copied().filter(|&node| chosen(node));
            nodes().zip(nodes().skip(1)).for_each(|(a, b)| sets.join(a, b));
        }
        let (labels, count) = sets.into_labels();
        let mut volumes = vec![0.0; count];
        for tet in &draft.tets {
            let quarter = shape::volume(&tet.map(|node| draft.nodes[node])) / 4.0;
            tet.iter()
                .filter(|&&node| chosen(node))
                .for_each(|&node| volumes[labels[node]] += quarter);
        }
        Self { labels, volumes }
    }

    /// The volume of the piece that `node` is in.
    pub(super) fn volume_at(&self, node: usize) -> f64 {
        self.volumes[self.labels[node]]
    }

    /// The number of pieces with more than `least` volume, and their volume.
    pub(super) fn larger_than(&self, least: f64) -> (usize, f64) {
        let large = self.volumes.iter().filter(|&&volume| volume > least);
        large.fold((0, 0.0), |(count, total), volume| (count + 1, total + volume))
    }
}
