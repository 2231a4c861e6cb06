//! Removing the handles that a lattice has and the surface has not.
//!
//! Where a slit ends, or two sheets touch, a single node on the wrong side of the surface makes a
//! bridge or a tunnel. Such a node is given to the other side.

use std::collections::VecDeque;

use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;

use super::Draft;
use super::solid::Solid;

/// No more suspects are tried than this, since each can take a search of the whole lattice.
const MAX_SUSPECTS: usize = 400;

/// Changes the side of up to `count` nodes that each make a handle, those nearest the surface first.
pub(super) fn remove(draft: &Draft, is_inside: &mut [bool], solid: &Solid, mut count: usize) {
    let mut links = vec![Vec::new(); draft.nodes.len()];
    for &[a, b, c, d] in &draft.tets {
        for (node, face) in [(a, [b, c, d]), (b, [a, c, d]), (c, [a, b, d]), (d, [a, b, c])] {
            links[node].push(face);
        }
    }
    let rated = |node: usize| {
        joined_by(node, &links[node], is_inside)?;
        let point = &draft.nodes[node];
        Some(((solid.skin().closest_point(point)?.position - point).norm(), node))
    };
    let mut suspects: Vec<_> = (0..links.len()).into_par_iter().filter_map(rated).collect();
    suspects.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, node) in suspects.into_iter().take(MAX_SUSPECTS) {
        if count > 0
            && let Some(ends) = joined_by(node, &links[node], is_inside)
            && has_detour(ends, node, &links, is_inside)
        {
            is_inside[node] = !is_inside[node];
            count -= 1;
        }
    }
}

/// If the neighbours on the side of `node` fall into two groups, with those of the other side in a
/// ring between them: one neighbour from each group.
fn joined_by(node: usize, link: &[[usize; 3]], is_inside: &[bool]) -> Option<[usize; 2]> {
    let is_alike = |other: usize| is_inside[other] == is_inside[node];
    if link.iter().flatten().all(|&other| is_alike(other)) {
        return None;
    }
    let mut around = link.as_flattened().to_vec();
    around.sort_unstable();
    around.dedup();
    // At the rim of the lattice the link is no sphere, and says nothing.
    if link.len() + 4 != 2 * around.len() {
        return None;
    }
    let mut groups = DisjointSets::new(around.len());
    let place = |other: usize| around.partition_point(|&n| n < other);
    for [a, b] in link.iter().copied().flat_map(crate::triangle::sides) {
        if is_inside[a] == is_inside[b] {
            groups.join(place(a), place(b));
        }
    }
    let firsts = groups.into_lists().into_iter().map(|group| around[group[0]]);
    let (alike, others): (Vec<_>, Vec<_>) = firsts.partition(|&first| is_alike(first));
    alike.try_into().ok().filter(|_| others.len() == 1)
}

/// Whether a path that keeps to one side of the surface joins two nodes without `avoided`.
fn has_detour(
    [from, to]: [usize; 2],
    avoided: usize,
    links: &[Vec<[usize; 3]>],
    is_inside: &[bool],
) -> bool {
    let (mut is_seen, mut front) = (vec![false; links.len()], VecDeque::from([from]));
    is_seen[avoided] = true;
    while let Some(node) = front.pop_front() {
        if node == to {
            return true;
        }
        let alike =
            links[node].iter().flatten().filter(|&&next| is_inside[next] == is_inside[from]);
        front.extend(alike.filter(|&&next| !std::mem::replace(&mut is_seen[next], true)));
    }
    false
}
