//! A graded body-centred cubic lattice, as in Labelle and Shewchuk (2007): the corners and the
//! centres of the leaves of a balanced octree.

use std::collections::{HashMap, HashSet};

use nalgebra::{Point3, Vector3};
use viscera_core::{Cancelled, Progress};

use super::detail::Detail;
use super::solid::Solid;
use super::thickness::narrows;
use super::zones::Zones;
use super::{Draft, MIN_DRAFT_TETS, shape};

const TETS_PER_CELL: f64 = 12.0;
const MAX_LEVEL: u32 = 4;
/// The side of a coarsest cell in lattice coordinates, in which every centre is a whole number.
const SIDE: i32 = 2 << MAX_LEVEL;
/// The number of refined cells on the surface that is affordable for any target, and for each
/// tetrahedron of the target.
const REFINEMENT_BUDGET: [f64; 2] = [8000.0, 0.5];
/// A cell's tetrahedra reach the centres of its neighbours, one side away.
const CELL_REACH: f64 = 1.05;
/// Keeps the nodes off the planes of symmetry of a modelled shape, in sides of a cell.
const OFFSET: Vector3<f64> = Vector3::new(0.213, 0.271, 0.239);

type Coordinates = Vector3<i32>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    /// A centre tells its own level, by its lowest set bit.
    centre: [i32; 3],
}

impl Cell {
    fn holding(point: Coordinates, side: i32) -> Self {
        Self { centre: point.map(|x| (x & -side) + side / 2).into() }
    }

    fn centre(self) -> Coordinates {
        self.centre.into()
    }

    fn side(self) -> i32 {
        2 << self.centre[0].trailing_zeros()
    }

    fn shifted(self, steps: Coordinates) -> Self {
        Self { centre: (self.centre() + steps * self.side()).into() }
    }

    fn parent(self) -> Self {
        Self::holding(self.centre(), 2 * self.side())
    }

    fn children(self) -> impl Iterator<Item = Self> {
        octants()
            .map(move |octant| Self { centre: (self.centre() + octant * (self.side() / 4)).into() })
    }
}

fn octants() -> impl Iterator<Item = Coordinates> {
    (0..8).map(|bits: i32| Vector3::from_fn(|axis, _| 2 * (bits >> axis & 1) - 1))
}

/// The lattice over `solid` whose coarsest cells would give about `target` tetrahedra.
pub(super) fn graded(
    solid: &Solid,
    zones: Option<&Zones<'_>>,
    target: usize,
    detail: Detail,
    progress: &Progress,
) -> Result<Draft, Cancelled> {
    let cell = (TETS_PER_CELL * solid.volume / target.max(MIN_DRAFT_TETS) as f64).cbrt();
    let mut lattice = Lattice {
        unit: cell / f64::from(SIDE),
        split: HashSet::new(),
        ids: HashMap::new(),
        draft: Draft::default(),
    };
    let mut narrows = narrows(solid, cell, detail, MAX_LEVEL);
    narrows.extend(zones.into_iter().flat_map(|zones| zones.narrows(cell)));
    progress.report("placing nodes", 0.05)?;
    let budget = REFINEMENT_BUDGET[0] + REFINEMENT_BUDGET[1] * target as f64;
    let cost = |limit| {
        narrows
            .iter()
            .map(|n| n.area / (cell * cell) * f64::from(1 << (2 * n.level.min(limit))))
            .sum::<f64>()
    };
    let limit = (1..=MAX_LEVEL).rfind(|&limit| cost(limit) <= budget).unwrap_or(1);
    for narrow in &narrows {
        lattice.refine(&narrow.middle, narrow.level.min(limit));
    }
    // The solid is within a half of the origin.
    let top = ((1.0 / lattice.unit) as u32).next_power_of_two() as i32;
    for octant in octants() {
        lattice.cover(Cell::holding(octant, top.max(SIDE)), solid);
        progress.check()?;
    }
    Ok(lattice.draft)
}

struct Lattice {
    /// The length of one step of the coordinates.
    unit: f64,
    split: HashSet<Cell>,
    ids: HashMap<[i32; 3], usize>,
    draft: Draft,
}

impl Lattice {
    fn position(&self, point: Coordinates) -> Point3<f64> {
        ((point.cast() + OFFSET * f64::from(SIDE)) * self.unit).into()
    }

    /// Brings to `level` the cells whose centres surround `point`.
    fn refine(&mut self, point: &Point3<f64>, level: u32) {
        let point = (point.coords / self.unit - OFFSET * f64::from(SIDE)).map(|x| x.floor() as i32);
        let side = SIDE >> level;
        for octant in octants() {
            self.split(Cell::holding(point + octant * (side / 2), 2 * side));
        }
    }

    /// Splits `cell`, and whatever else keeps touching leaves within one level of each other.
    fn split(&mut self, cell: Cell) {
        if self.split.insert(cell) && cell.side() < SIDE {
            octants().for_each(|octant| self.split(cell.shifted(octant).parent()));
        }
    }

    /// Adds the tetrahedra of the leaves within `cell` that may touch the solid.
    fn cover(&mut self, cell: Cell, solid: &Solid) {
        let (centre, reach) =
            (self.position(cell.centre()), CELL_REACH * self.unit * f64::from(cell.side()));
        if cell.side() >= SIDE && !solid.is_near(&centre, reach) {
            return;
        }
        if cell.side() > SIDE || self.split.contains(&cell) {
            cell.children().for_each(|child| self.cover(child, solid));
        } else {
            (0..3).for_each(|axis| {
                [-1, 1].into_iter().for_each(|sign| self.add_face(cell, axis, sign))
            });
        }
    }

    /// Fills the two pyramids between a face of a leaf and the centres on either side of it, unless
    /// that falls to the leaf beyond.
    fn add_face(&mut self, cell: Cell, axis: usize, sign: i32) {
        let [normal, u, v] = [0, 1, 2].map(|k| Coordinates::ith((axis + k) % 3, 1));
        let (beyond, half) = (cell.shifted(normal * sign), cell.side() / 2);
        let face = cell.centre() + normal * (sign * half);
        if cell.side() < SIDE && !self.split.contains(&beyond.parent()) {
            // The diagonal runs through the middle of the larger cell's face.
            let apex = beyond.parent().centre();
            let (u, v) = (u * u.dot(&(apex - face)), v * v.dot(&(apex - face)));
            for centre in [cell.centre(), apex] {
                self.add_tet([centre, face + u + v, face - u - v, face + u - v]);
                self.add_tet([centre, face + u + v, face - u - v, face - u + v]);
            }
        } else if sign > 0 && !self.split.contains(&beyond) {
            for (outward, along) in [(u, v), (-u, v), (v, u), (-v, u)] {
                let middle = face + outward * half;
                let (from, to) = (middle - along * half, middle + along * half);
                if [cell, beyond].iter().any(|side| self.split.contains(&side.shifted(outward))) {
                    self.add_tet([cell.centre(), beyond.centre(), from, middle]);
                    self.add_tet([cell.centre(), beyond.centre(), middle, to]);
                } else {
                    self.add_tet([cell.centre(), beyond.centre(), from, to]);
                }
            }
        }
    }

    fn add_tet(&mut self, corners: [Coordinates; 4]) {
        let positions = corners.map(|corner| self.position(corner));
        let nodes = &mut self.draft.nodes;
        let mut tet = [0, 1, 2, 3].map(|k| {
            *self.ids.entry(corners[k].into()).or_insert_with(|| {
                nodes.push(positions[k]);
                nodes.len() - 1
            })
        });
        if shape::volume(&positions) < 0.0 {
            tet.swap(0, 1);
        }
        self.draft.tets.push(tet);
    }
}
