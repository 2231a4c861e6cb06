//! Deciding which triangles are neighbours, winding neighbours alike, and cutting the rest apart.

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_core::internal::DisjointSets;

use super::RepairReport;
use crate::Topology;
use crate::edge_table::{Edge, EdgeTable, apex, ascends, ends};
use crate::triangle::{self, unit};
use crate::weld::drop_unused;

const UNPAIRED: usize = usize::MAX;
/// Beyond this many triangles on an edge, the best pairs are not sought and all are cut apart.
const MAX_FAN: usize = 16;

/// Makes the triangles a manifold, each piece wound like most of its area. Returns whether each
/// triangle was turned over.
pub(super) fn cut_and_orient(
    points: &mut Vec<Point3<f64>>,
    triangles: &mut Vec<[usize; 3]>,
    report: &mut RepairReport,
) -> Vec<bool> {
    let table = EdgeTable::new(points.len(), triangles);
    let mut gluing = Gluing { points, triangles, mates: vec![UNPAIRED; 3 * triangles.len()] };
    table.edges().filter_map(Edge::pair).for_each(|pair| gluing.pair(pair));
    let mut winding = gluing.wind();
    for edge in table.edges().filter(|edge| edge.sides().len() > 2) {
        gluing.pair_around(edge, &winding);
        report.non_manifold_edges += 1;
    }
    if report.non_manifold_edges > 0 {
        winding = gluing.wind();
    }
    report.non_manifold_edges += gluing.cut_twists(&winding.flipped);

    let (mates, mut flipped) = (gluing.mates, winding.flipped);
    report.non_manifold_vertices = split_vertices(points, triangles, &mates);
    if report.non_manifold_edges > 0 {
        split_doubled_edges(points, triangles, &mates, &mut flipped);
    }
    for (triangle, _) in triangles.iter_mut().zip(&flipped).filter(|(_, flipped)| **flipped) {
        triangle.swap(1, 2);
    }
    *points = drop_unused(points.len(), triangles).into_iter().map(|old| points[old]).collect();
    flipped
}

struct Gluing<'a> {
    points: &'a [Point3<f64>],
    triangles: &'a [[usize; 3]],
    /// The side to which each side is glued.
    mates: Vec<usize>,
}

struct Winding {
    /// Whether each triangle must be turned over.
    flipped: Vec<bool>,
    /// The first triangle of the glued patch that each triangle is in.
    patches: Vec<usize>,
}

impl Gluing<'_> {
    fn pair(&mut self, [a, b]: [usize; 2]) {
        (self.mates[a], self.mates[b]) = (b, a);
    }

    fn ascends(&self, side: usize, flipped: &[bool]) -> bool {
        ascends(self.triangles, side) != flipped[side / 3]
    }

    fn wind(&self) -> Winding {
        let count = self.triangles.len();
        let (mut flipped, mut patches) = (vec![false; count], vec![usize::MAX; count]);
        let mut members = Vec::new();
        for first in 0..count {
            if patches[first] != usize::MAX {
                continue;
            }
            patches[first] = first;
            members.clear();
            members.push(first);
            let (mut next, mut flipped_excess) = (0, 0.0);
            while let Some(&t) = members.get(next) {
                next += 1;
                let area = triangle::area_vector(&self.triangles[t].map(|v| self.points[v])).norm();
                flipped_excess += if flipped[t] { area } else { -area };
                for side in 3 * t..3 * t + 3 {
                    let mate = self.mates[side];
                    if mate != UNPAIRED && patches[mate / 3] == usize::MAX {
                        patches[mate / 3] = first;
                        flipped[mate / 3] =
                            ascends(self.triangles, mate) == self.ascends(side, &flipped);
                        members.push(mate / 3);
                    }
                }
            }
            if flipped_excess > 0.0 {
                members.iter().for_each(|&t| flipped[t] ^= true);
            }
        }
        Winding { flipped, patches }
    }

    /// Glues in pairs the triangles that meet in one edge, the likeliest pairs first.
    fn pair_around(&mut self, edge: Edge, winding: &Winding) {
        if edge.sides().len() > MAX_FAN {
            return;
        }
        let [low, high] = edge.ends().map(|vertex| self.points[vertex]);
        let axis = unit(high - low);
        let blade =
            |side: usize| unit(axis.cross(&(self.points[apex(self.triangles, side)] - low)));
        let is_balanced =
            2 * edge.sides().filter(|&side| self.ascends(side, &winding.flipped)).count()
                == edge.sides().len();
        let mut candidates = Vec::new();
        for a in edge.sides() {
            for b in edge.sides().filter(|&b| b > a) {
                let (up, down) = if self.ascends(a, &winding.flipped) { (a, b) } else { (b, a) };
                let agree = self.ascends(a, &winding.flipped) != self.ascends(b, &winding.flipped);
                let apart = winding.patches[a / 3] != winding.patches[b / 3];
                let (sine, cosine) =
                    (blade(down).cross(&blade(up)).dot(&axis), blade(down).dot(&blade(up)));
                // Solids that touch are parted by pairing across the narrowest wedge of solid. A
                // fin is shed by pairing the two triangles that are nearest to one plane.
                let wedge = sine.atan2(cosine).rem_euclid(std::f64::consts::TAU);
                candidates.push((
                    (!agree, apart),
                    if is_balanced { wedge } else { cosine },
                    [a, b],
                ));
            }
        }
        candidates.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for (_, _, pair) in candidates {
            if pair.iter().all(|&side| self.mates[side] == UNPAIRED) {
                self.pair(pair);
            }
        }
    }

    /// Parts neighbours that cannot be wound alike, as on a Moebius strip, and counts them.
    fn cut_twists(&mut self, flipped: &[bool]) -> usize {
        let mut count = 0;
        for side in 0..self.mates.len() {
            let mate = self.mates[side];
            if mate != UNPAIRED && self.ascends(side, flipped) == self.ascends(mate, flipped) {
                (self.mates[side], self.mates[mate]) = (UNPAIRED, UNPAIRED);
                count += 1;
            }
        }
        count
    }
}

/// Gives each fan of glued triangles a vertex of its own, and counts the vertices with several.
fn split_vertices(
    points: &mut Vec<Point3<f64>>,
    triangles: &mut [[usize; 3]],
    mates: &[usize],
) -> usize {
    let mut fans = DisjointSets::new(mates.len());
    for (side, &mate) in mates.iter().enumerate().filter(|&(side, &mate)| mate < side) {
        let (side_end, mate_end) = (Topology::next(side), Topology::next(mate));
        let is_parallel = ends(triangles, side) == ends(triangles, mate);
        fans.join(side, if is_parallel { mate } else { mate_end });
        fans.join(side_end, if is_parallel { mate_end } else { mate });
    }
    let corners = triangles.as_flattened_mut();
    let mut fan_counts = vec![0_u32; points.len()];
    for corner in 0..corners.len() {
        let (first, vertex) = (fans.find(corner), corners[corner]);
        if first < corner {
            corners[corner] = corners[first];
        } else {
            fan_counts[vertex] += 1;
            if fan_counts[vertex] > 1 {
                corners[corner] = points.len();
                points.push(points[vertex]);
            }
        }
    }
    fan_counts.iter().filter(|&&count| count > 1).count()
}

/// Two sheets that touch along one edge, and are joined around both of its ends, still share it.
/// All but the first get a vertex in its middle, which makes their edges different ones.
fn split_doubled_edges(
    points: &mut Vec<Point3<f64>>,
    triangles: &mut Vec<[usize; 3]>,
    mates: &[usize],
    flipped: &mut Vec<bool>,
) {
    let mut middles = BTreeMap::new();
    for edge in EdgeTable::new(points.len(), triangles).edges() {
        for side in edge.sides().filter(|&side| side < mates[side]).skip(1) {
            let [a, b] = edge.ends();
            middles.extend(
                [side, mates[side]]
                    .into_iter()
                    .filter(|&s| s != UNPAIRED)
                    .map(|s| (s, points.len())),
            );
            points.push(nalgebra::center(&points[a], &points[b]));
        }
    }
    // Where each side has gone, once its triangle is split.
    let mut moved = BTreeMap::new();
    for (&side, &middle) in &middles {
        let holder = |side: usize| moved.get(&side).copied().unwrap_or(side / 3);
        let (t, next_holder) = (holder(side), holder(Topology::next(side)));
        let mut second_half = triangles[t];
        triangles[t][(side + 1) % 3] = middle;
        second_half[side % 3] = middle;
        if next_holder == t {
            moved.insert(Topology::next(side), triangles.len());
        }
        triangles.push(second_half);
        flipped.push(flipped[t]);
    }
}
