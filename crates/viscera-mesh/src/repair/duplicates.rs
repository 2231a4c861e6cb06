//! Removing triangles that have the corners of another.

use viscera_core::internal::DisjointSets;

use crate::edge_table::{EdgeTable, apex, ascends};

/// A double-sided patch with under this share of the triangles, and touching no other, is debris.
const DEBRIS_SHARE: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Single,
    /// The first of several on the same corners, some of which face the other way.
    DoubleSided,
    Repeat,
}

/// Keeps the first of each set of duplicates, and returns the number removed.
///
/// Triangles that face opposite ways cancel, as the wall between two solids or a fin without
/// thickness should, unless the surface would be left open without them.
pub(super) fn remove(vertex_count: usize, triangles: &mut Vec<[usize; 3]>) -> usize {
    let table = EdgeTable::new(vertex_count, triangles);
    let mut kinds = kinds(&table, triangles);
    if kinds.contains(&Kind::DoubleSided) {
        cancel_needless_patches(&table, &mut kinds);
    }
    let before = triangles.len();
    let mut kinds = kinds.into_iter();
    triangles.retain(|_| kinds.next() != Some(Kind::Repeat));
    before - triangles.len()
}

fn kinds(table: &EdgeTable, triangles: &[[usize; 3]]) -> Vec<Kind> {
    let mut kinds = vec![Kind::Single; triangles.len()];
    let mut sides = Vec::new();
    for edge in table.edges() {
        sides.clear();
        sides.extend(edge.sides().map(|side| (apex(triangles, side), side)));
        sides.sort_unstable();
        for copies in sides.chunk_by(|a, b| a.0 == b.0) {
            let first = copies[0].1;
            for &(_, repeat) in &copies[1..] {
                kinds[repeat / 3] = Kind::Repeat;
                if ascends(triangles, repeat) != ascends(triangles, first) {
                    kinds[first / 3] = Kind::DoubleSided;
                }
            }
        }
    }
    kinds
}

fn cancel_needless_patches(table: &EdgeTable, kinds: &mut [Kind]) {
    let mut patches = DisjointSets::new(kinds.len());
    let mut contacts = Vec::new();
    for edge in table.edges() {
        let of_kind = |kind| {
            edge.sides().map(|side| side / 3).filter(|&t| kinds[t] == kind).collect::<Vec<_>>()
        };
        let double = of_kind(Kind::DoubleSided);
        if let Some(&first) = double.first() {
            double.iter().for_each(|&other| patches.join(first, other));
            contacts.push((first, of_kind(Kind::Single).len()));
        }
    }
    let (labels, count) = patches.into_labels();
    let (mut sizes, mut touches, mut seals) =
        (vec![0.0; count], vec![false; count], vec![false; count]);
    labels.iter().for_each(|&patch| sizes[patch] += 1.0);
    for (triangle, singles) in contacts {
        touches[labels[triangle]] |= singles > 0;
        seals[labels[triangle]] |= singles % 2 == 1;
    }
    let debris = DEBRIS_SHARE * kinds.len() as f64;
    let has_singles = kinds.contains(&Kind::Single);
    for (kind, &patch) in kinds.iter_mut().zip(&labels) {
        let is_needless =
            if touches[patch] { !seals[patch] } else { has_singles && sizes[patch] < debris };
        if *kind == Kind::DoubleSided && is_needless {
            *kind = Kind::Repeat;
        }
    }
}
