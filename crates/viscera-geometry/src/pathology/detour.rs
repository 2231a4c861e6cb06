//! Keeps a cavity's centre line in the lumen that its lesions leave.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use nalgebra::{Point3, Vector3};
use viscera_mesh::{SurfaceIndex, TriMesh};

use super::Diseased;

/// A point of the line stays if it keeps this share of the clearance that it had or of that wanted, less this share
/// of the latter, which allows for a point that lies on the wall.
const KEPT: f64 = 0.8;
const ON_WALL: f64 = 0.05;
/// A way is sought on a lattice whose pitch is this share of the clearance wanted, among at most so many nodes.
const PITCH: f64 = 0.4;
const MOST_NODES: usize = 60_000;
/// A step with half the clearance wanted costs this many more steps.
const CROWDING: f64 = 6.0;
/// The passes that take the lattice's corners out of a way.
const SMOOTHING_PASSES: usize = 8;

/// The centre `line` of the `healthy` organ, whose cavity has this `lining`, carried into the `diseased` one and led
/// around its lesions with this `clearance` wherever the cavity allows.
/// It ends before a lesion that covers its end or leaves no way.
pub fn detour(
    healthy: &TriMesh,
    lining: &[f64],
    diseased: &Diseased,
    line: &[Point3<f64>],
    clearance: f64,
) -> Vec<Point3<f64>> {
    let before = SurfaceIndex::new(healthy);
    let lumen = Lumen {
        wall: SurfaceIndex::new(&diseased.mesh),
        lining: diseased.carry_values(lining),
        clearance,
    };
    let weight = |vertex: usize| diseased.tumours.iter().map(|it| it.weights[vertex]).sum::<f64>();
    let (mut way, mut has_left) = (Vec::<Point3<f64>>::new(), false);
    for (i, original) in line.iter().enumerate() {
        let mut original = *original;
        let is_on_wall = before.signed_distance(&original) < ON_WALL * clearance;
        if is_on_wall && has_left {
            // A way around a lesion cannot end in the wall.
            original += (line[i - 1] - original).cap_magnitude(0.5 * clearance);
        }
        let (point, had) = (diseased.carry(&original), before.signed_distance(&original));
        let room = lumen.wall.signed_distance(&point);
        let is_in_the_way = room < 0.0 || lumen.nearest(&point).is_some_and(|it| weight(it) > 0.0);
        if is_in_the_way && room < KEPT * had.min(clearance) - ON_WALL * clearance {
            has_left = true;
            continue;
        }
        if let Some(last) =
            way.last().filter(|last| has_left || !(is_on_wall || lumen.sees(last, &point)))
        {
            let Some(between) = lumen.way_between(last, &point) else { continue };
            way.extend(between);
        }
        way.push(point);
        has_left = false;
    }
    way
}

struct Lumen {
    wall: SurfaceIndex,
    lining: Vec<f64>,
    clearance: f64,
}

impl Lumen {
    fn sees(&self, from: &Point3<f64>, to: &Point3<f64>) -> bool {
        !self.wall.is_occluded(from, &(to - from), 1.0)
    }

    /// A vertex of the wall where that is nearest to `point`.
    fn nearest(&self, point: &Point3<f64>) -> Option<usize> {
        Some(self.wall.mesh().triangles()[self.wall.closest_point(point)?.triangle][0])
    }

    /// Whether `point` lies off the organ's outside.
    fn is_outside(&self, point: &Point3<f64>) -> bool {
        self.nearest(point).is_some_and(|vertex| self.lining.get(vertex) == Some(&0.0))
    }

    /// The distance to the wall, up to the clearance wanted.
    fn room(&self, point: &Point3<f64>) -> f64 {
        let foot = self.wall.closest_point_within(point, self.clearance);
        foot.map_or(self.clearance, |foot| (foot.position - point).norm())
    }

    /// The points between `from` and `to` on a short, smooth way that keeps off the walls.
    fn way_between(&self, from: &Point3<f64>, to: &Point3<f64>) -> Option<Vec<Point3<f64>>> {
        let mut way = self.search(from, to)?;
        for i in (0..SMOOTHING_PASSES).flat_map(|_| 1..way.len() - 1).collect::<Vec<_>>() {
            let smoother = way[i].lerp(&nalgebra::center(&way[i - 1], &way[i + 1]), 0.5);
            if self.room(&smoother) >= self.room(&way[i]).min(KEPT * self.clearance)
                && self.sees(&way[i - 1], &smoother)
                && self.sees(&smoother, &way[i + 1])
            {
                way[i] = smoother;
            }
        }
        Some(way[1..way.len() - 1].to_vec())
    }

    /// The cheapest way over a lattice, by A* (Hart, Nilsson and Raphael 1968), with its two ends.
    fn search(&self, from: &Point3<f64>, to: &Point3<f64>) -> Option<Vec<Point3<f64>>> {
        type Node = [i32; 3];
        let pitch = PITCH * self.clearance;
        let at = |node: Node| from + Vector3::from(node).cast::<f64>() * pitch;
        // Each node that was reached, with the one before it. The bits of non-negative floats sort as the floats do.
        let (mut reached, mut rooms) = (BTreeMap::<Node, Node>::new(), BTreeMap::new());
        let mut front = BinaryHeap::from([Reverse((0_u64, 0_u64, [0; 3], [0; 3]))]);
        while let Some(Reverse((_, cost, node, before))) =
            front.pop().filter(|_| reached.len() < MOST_NODES)
        {
            if reached.contains_key(&node) || (node != before && !self.sees(&at(before), &at(node)))
            {
                continue;
            }
            reached.insert(node, before);
            if (to - at(node)).norm() < 1.5 * pitch && self.sees(&at(node), to) {
                let back =
                    std::iter::successors(Some(node), |it| (*it != [0; 3]).then(|| reached[it]));
                let mut way: Vec<_> = [*to].into_iter().chain(back.map(at)).collect();
                way.reverse();
                return Some(way);
            }
            if (at(node) - from).norm() > self.clearance && self.is_outside(&at(node)) {
                continue;
            }
            let around = (0..27)
                .map(|i| [node[0] + i % 3 - 1, node[1] + i / 3 % 3 - 1, node[2] + i / 9 - 1]);
            for next in around.filter(|next| !reached.contains_key(next)) {
                let room = *rooms.entry(next).or_insert_with(|| self.room(&at(next)));
                let toll = 1.0 + CROWDING * (self.clearance / room - 1.0).powi(2);
                let cost = f64::from_bits(cost) + toll * (at(next) - at(node)).norm();
                let estimate = cost + (to - at(next)).norm();
                front.push(Reverse((estimate.to_bits(), cost.to_bits(), next, node)));
            }
        }
        None
    }
}
