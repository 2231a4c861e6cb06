//! Any set of triangles, read as an oriented manifold with boundary.

use nalgebra::{Point3, Vector3};
use rayon::slice::ParallelSliceMut;
use viscera_mesh::TriMesh;

use crate::chart::{NONE, next};

/// Working positions are rounded to this share of the mesh's size. That absorbs the rounding
/// errors of a change of unit, which would otherwise break ties between seams differently.
const GRID: f64 = 1.0 / (1u64 << 32) as f64;

/// The input's triangles, in their order, welded, wound alike and paired along their edges.
#[derive(Clone, Debug)]
pub(crate) struct Surface {
    /// Positions, centred and scaled to a bounding box whose diagonal is 1.
    pub(crate) points: Vec<Point3<f64>>,
    /// For each input vertex, the first one at the same position.
    pub(crate) welded: Vec<usize>,
    pub(crate) triangles: Vec<[usize; 3]>,
    /// The triangles whose second and third corners were exchanged.
    pub(crate) rewound: Vec<bool>,
    pub(crate) twins: Vec<usize>,
    /// The half-edges on an edge of three or more triangles, which is a seam in any atlas.
    pub(crate) crowded: Vec<bool>,
    /// The length in millimetres of one working unit.
    pub(crate) size: f64,
    centre: Point3<f64>,
}

impl Surface {
    /// `None` if no triangle has an area.
    pub(crate) fn new(mesh: &TriMesh) -> Option<Self> {
        let used = || mesh.triangles().as_flattened().iter().map(|&v| mesh.vertices()[v]);
        let (low, high) = (used().reduce(|a, b| a.inf(&b))?, used().reduce(|a, b| a.sup(&b))?);
        let extent = high - low;
        let welded = weld(mesh.vertices());
        let count = mesh.triangles().len();
        let mut surface = Self {
            points: Vec::new(),
            triangles: mesh.triangles().iter().map(|t| t.map(|v| welded[v])).collect(),
            welded,
            rewound: vec![false; count],
            twins: vec![NONE; 3 * count],
            crowded: vec![false; 3 * count],
            size: extent.x.hypot(extent.y).hypot(extent.z),
            centre: low + extent / 2.0,
        };
        surface.points = mesh.vertices().iter().map(|point| surface.local(point)).collect();
        (0..count).find(|&t| surface.area_normal(t).norm() > GRID * GRID)?;
        surface.orient();
        surface.pair_edges();
        Some(surface)
    }

    /// A position in millimetres, in working coordinates.
    pub(crate) fn local(&self, point: &Point3<f64>) -> Point3<f64> {
        (point - self.centre).map(|x| (x / self.size / GRID).round() * GRID).into()
    }

    pub(crate) fn corners(&self, triangle: usize) -> [Point3<f64>; 3] {
        self.triangles[triangle].map(|vertex| self.points[vertex])
    }

    pub(crate) fn centroid(&self, triangle: usize) -> Point3<f64> {
        let [a, b, c] = self.corners(triangle);
        a + ((b - a) + (c - a)) / 3.0
    }

    /// The normal of a triangle, as long as the triangle's area.
    pub(crate) fn area_normal(&self, triangle: usize) -> Vector3<f64> {
        let [a, b, c] = self.corners(triangle);
        (b - a).cross(&(c - a)) / 2.0
    }

    /// The unit normal, or zero for a triangle without area.
    pub(crate) fn normal(&self, triangle: usize) -> Vector3<f64> {
        self.area_normal(triangle).try_normalize(0.0).unwrap_or_default()
    }

    /// Whether two corners of a triangle coincide. Such a triangle has no neighbours.
    pub(crate) fn is_collapsed(&self, triangle: usize) -> bool {
        let [a, b, c] = self.triangles[triangle];
        a == b || b == c || c == a
    }

    pub(crate) fn tail(&self, edge: usize) -> usize {
        self.triangles.as_flattened()[edge]
    }

    /// The ends of a half-edge, the lower first.
    pub(crate) fn ends(&self, edge: usize) -> [usize; 2] {
        let (a, b) = (self.tail(edge), self.tail(next(edge)));
        [a.min(b), a.max(b)]
    }

    pub(crate) fn length(&self, edge: usize) -> f64 {
        (self.points[self.tail(next(edge))] - self.points[self.tail(edge)]).norm()
    }

    /// Every half-edge of an uncollapsed triangle beside its ends, sorted by them.
    pub(crate) fn sorted_edges(&self) -> Vec<([usize; 2], usize)> {
        let edges = (0..self.twins.len()).filter(|edge| !self.is_collapsed(edge / 3));
        let edges: Vec<_> = edges.map(|edge| (self.ends(edge), edge)).collect();
        // A counting sort by the lower end leaves only a handful to compare with one another.
        let mut places = vec![0; self.points.len() + 1];
        edges.iter().for_each(|([lower, _], _)| places[lower + 1] += 1);
        (1..places.len()).for_each(|vertex| places[vertex] += places[vertex - 1]);
        let mut sorted = edges.clone();
        for edge @ ([lower, _], _) in edges {
            sorted[places[lower]] = edge;
            places[lower] += 1;
        }
        sorted.chunk_by_mut(|a, b| a.0[0] == b.0[0]).for_each(<[_]>::sort_unstable);
        sorted
    }

    /// Winds each sheet as the greater part of its area is wound.
    fn orient(&mut self) {
        let mut across = vec![NONE; self.twins.len()];
        for edge in self.sorted_edges().chunk_by(|a, b| a.0 == b.0) {
            if let [(_, a), (_, b)] = *edge {
                (across[a], across[b]) = (b, a);
            }
        }
        let mut seen = vec![false; self.triangles.len()];
        for start in 0..seen.len() {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let (mut sheet, mut done, mut areas) = (vec![start], 0, [0.0; 2]);
            while let Some(&t) = sheet.get(done) {
                done += 1;
                areas[usize::from(self.rewound[t])] += self.area_normal(t).norm();
                for (edge, &other) in (3 * t..).zip(&across[3 * t..3 * t + 3]) {
                    if other != NONE && !std::mem::replace(&mut seen[other / 3], true) {
                        let disagree = self.tail(edge) == self.tail(other);
                        self.rewound[other / 3] = self.rewound[t] != disagree;
                        sheet.push(other / 3);
                    }
                }
            }
            if areas[1] > areas[0] {
                sheet.iter().for_each(|&t| self.rewound[t] = !self.rewound[t]);
            }
        }
        for (triangle, _) in self.triangles.iter_mut().zip(&self.rewound).filter(|pair| *pair.1) {
            triangle.swap(1, 2);
        }
    }

    /// Pairs half-edges that run against each other, the flattest continuation first. What is
    /// left over becomes boundary, as does the line where a Moebius strip meets its reverse.
    fn pair_edges(&mut self) {
        /// Beyond this many triangles on one edge, pairs are sought within batches.
        const BATCH: usize = 16;
        let edges = self.sorted_edges();
        let mut pairs = Vec::new();
        for fan in edges.chunk_by(|a, b| a.0 == b.0).flat_map(|fan| fan.chunks(BATCH)) {
            let crowded = fan.len() > 2;
            for (i, &(_, a)) in fan.iter().enumerate() {
                self.crowded[a] = crowded;
                for &(_, b) in fan[..i].iter().filter(|&&(_, b)| self.tail(a) != self.tail(b)) {
                    let bend = || -self.normal(a / 3).dot(&self.normal(b / 3));
                    pairs.push((if crowded { bend() } else { 0.0 }, a, b));
                }
            }
            pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, a, b) in pairs.drain(..) {
                if self.twins[a] == NONE && self.twins[b] == NONE {
                    (self.twins[a], self.twins[b]) = (b, a);
                }
            }
        }
    }
}

/// For each vertex, the first one at exactly the same position.
fn weld(vertices: &[Point3<f64>]) -> Vec<usize> {
    // Adding zero turns -0 into 0.
    let bits = |point: &Point3<f64>| [point.x, point.y, point.z].map(|x| (x + 0.0).to_bits());
    let mut sorted: Vec<_> = vertices.iter().map(bits).zip(0..).collect();
    sorted.par_sort_unstable();
    let mut first = vec![0; vertices.len()];
    for group in sorted.chunk_by(|a, b| a.0 == b.0) {
        group.iter().for_each(|&(_, vertex)| first[vertex] = group[0].1);
    }
    first
}
