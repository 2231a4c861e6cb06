//! Where two solids reach into one another.

use nalgebra::{Point3, Vector3};

use super::{CLEARANCE, Solid};
use crate::{SurfaceIndex, TriMesh, triangle};

/// A direction with no simple ratio, which a modelled edge is unlikely to lie along.
const RAY: Vector3<f64> = Vector3::new(0.427_319_3, 0.861_127_9, 0.275_443_1);

/// A point of a solid, as a weighted sum of its vertices.
pub(super) struct Side {
    pub(super) solid: usize,
    pub(super) vertices: [usize; 3],
    pub(super) weights: [f64; 3],
}

/// A point of one solid within another, and the nearest point of that one's surface.
pub(super) struct Contact {
    pub(super) sides: [Side; 2],
    depth: f64,
    /// The move of the first against the second that parts them.
    pub(super) way_out: Vector3<f64>,
}

/// The parts of two solids that lie in or near the other.
pub(super) struct Frontier {
    pub(super) pair: [usize; 2],
    vertices: [Vec<usize>; 2],
    edges: [Vec<[usize; 2]>; 2],
}

impl Frontier {
    pub(super) fn new(pair: [usize; 2], solids: &[Solid]) -> Self {
        let triangles = [0, 1].map(|k| triangles_near(&solids[pair[k]], &solids[pair[1 - k]]));
        let vertices = triangles.each_ref().map(|near| distinct(near.concat()));
        let edges = triangles.map(|near| {
            let sides = near.into_iter().flat_map(triangle::sides);
            distinct(sides.map(|[a, b]| [a.min(b), a.max(b)]).collect())
        });
        Self { pair, vertices, edges }
    }

    /// A contact for each vertex within the other solid, and each edge that passes through it.
    /// Without any, the two are apart.
    pub(super) fn contacts(&self, solids: &[Solid]) -> Vec<Contact> {
        let clearance = CLEARANCE * solids[self.pair[0]].edge.min(solids[self.pair[1]].edge);
        let mut contacts = Vec::new();
        for k in 0..2 {
            let [own, other] = [self.pair[k], self.pair[1 - k]];
            let (points, obstacle) = (solids[own].index.mesh().vertices(), &solids[other].index);
            let buried =
                self.vertices[k].iter().filter(|&&vertex| encloses(obstacle, &points[vertex]));
            let piercing = self.edges[k].iter().filter_map(|&[a, b]| {
                Some(([a, b], middle_of_chord(obstacle, &points[a], &points[b])?))
            });
            for ([a, b], share) in buried.map(|&vertex| ([vertex; 2], 0.0)).chain(piercing) {
                let point = points[a].lerp(&points[b], share);
                let Some(foot) = obstacle.closest_point(&point) else { continue };
                let (offset, face) =
                    (foot.position - point, obstacle.mesh().triangle_normal(foot.triangle));
                let way_out =
                    offset + offset.try_normalize(1e-3 * clearance).unwrap_or(face) * clearance;
                let corners = obstacle.mesh().triangles()[foot.triangle];
                let sides = [
                    Side { solid: own, vertices: [a, b, b], weights: [1.0 - share, share, 0.0] },
                    Side { solid: other, vertices: corners, weights: foot.weights },
                ];
                contacts.push(Contact { sides, depth: offset.norm(), way_out });
            }
        }
        contacts
    }

    /// How far one reaches into the other.
    pub(super) fn depth(&self, solids: &[Solid]) -> f64 {
        self.contacts(solids).iter().map(|contact| contact.depth).fold(0.0, f64::max)
    }

    /// About the volume that lies in both: that which the triangles of each within the other enclose.
    pub(super) fn shared_volume(&self, solids: &[Solid]) -> f64 {
        let mut buried = TriMesh::default();
        for k in (0..2).filter(|&k| !self.vertices[k].is_empty()) {
            let (mesh, other) = (solids[self.pair[k]].index.mesh(), &solids[self.pair[1 - k]]);
            // Of two faces in one place, as where a solid is given twice, the first counts as buried.
            let nudge = CLEARANCE * other.edge * if k == 0 { -1.0 } else { 1.0 };
            let is_buried = |&t: &usize| {
                self.vertices[k].binary_search(&mesh.triangles()[t][0]).is_ok()
                    && encloses(
                        &other.index,
                        &(triangle::centroid(&mesh.corners(t)) + mesh.triangle_normal(t) * nudge),
                    )
            };
            buried.append(
                &mesh.submesh(&Vec::from_iter((0..mesh.triangles().len()).filter(is_buried))),
            );
        }
        buried.volume()
    }
}

/// The triangles of `solid` that lie in `other`, or that the two could move into it.
fn triangles_near(solid: &Solid, other: &Solid) -> Vec<[usize; 3]> {
    let (mesh, bounds) = (solid.index.mesh(), other.index.mesh().bounds());
    let is_near = |&t: &usize| {
        let corners = mesh.corners(t);
        let centre = triangle::centroid(&corners);
        let radius = corners.iter().map(|corner| (corner - centre).norm()).fold(0.0, f64::max);
        let reach = radius + 0.5 * solid.edge.min(other.edge);
        bounds.padded(reach).contains(&centre)
            && (other.index.closest_point_within(&centre, reach).is_some()
                || encloses(&other.index, &centre))
    };
    (0..mesh.triangles().len()).filter(is_near).map(|t| mesh.triangles()[t]).collect()
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

/// Whether `point` is within a `surface` that is known to be closed, which spares the search for
/// its rim that [`SurfaceIndex::contains`] makes of every new index.
fn encloses(surface: &SurfaceIndex, point: &Point3<f64>) -> bool {
    let mut winding = 0;
    surface.for_each_crossing(point, &RAY, f64::INFINITY, |_, crossing| winding -= crossing.step);
    winding > 0
}

/// The share of the way from `start` to `end` that is midway between entering `surface` and leaving it.
fn middle_of_chord(surface: &SurfaceIndex, start: &Point3<f64>, end: &Point3<f64>) -> Option<f64> {
    let mut crossings = Vec::new();
    surface.for_each_crossing(start, &(end - start), 1.0, |_, crossing| crossings.push(crossing));
    crossings.sort_by(|a, b| a.distance.total_cmp(&b.distance));
    let chord = crossings.windows(2).find(|pair| pair[0].step > pair[1].step)?;
    Some(chord[0].distance.midpoint(chord[1].distance))
}
