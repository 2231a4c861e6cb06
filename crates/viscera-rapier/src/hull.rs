//! The closed surface that is seen of an organ: its own, and the faces that cuts have added.
//!
//! A cut traces where the blade's plane meets the hull, fills those outlines with triangles, and keeps
//! the triangles that the crack reaches, once for each side. So the hull stays closed, a cut is flat
//! however coarse the tetrahedra are, and an incision closes towards its ends.

mod face;
mod outline;
mod patch;
mod polygon;

use std::collections::BTreeMap;

use viscera::biomechanics::{Anchor, Body};
use viscera::core::internal::DisjointSets;
use viscera::mesh::TriMesh;
use viscera::nalgebra::{Point3, Vector3};
use viscera::scene::Organ;

use crate::cells::Cells;
use crate::crack::{Crack, LEAST_PIECE};
use face::Face;
pub(crate) use face::Inside;
use outline::Outline;
pub(crate) use patch::Patch;
use patch::{Split, Splits};

#[derive(Debug, Clone)]
pub(crate) struct Hull {
    /// Vertices on both sides of a seam, or of the rim of a face, share a point.
    pub(crate) points: Vec<Anchor>,
    /// The organ's own surface comes first.
    pub(crate) patches: Vec<Patch>,
    /// The length of the edges within a new face.
    spacing: f64,
}

impl Hull {
    pub(crate) fn new(organ: &Organ, body: &Body, spacing: f64) -> Self {
        let (mut numbers, mut points) = (BTreeMap::new(), Vec::new());
        let point = |(vertex, &anchor): (&Point3<f64>, &Anchor)| {
            *numbers.entry([vertex.x, vertex.y, vertex.z].map(f64::to_bits)).or_insert_with(|| {
                points.push(anchor);
                points.len() - 1
            })
        };
        let own = organ.surface().mesh().vertices().iter().zip(body.skin()).map(point).collect();
        let patch =
            Patch { at_rest: organ.surface().clone(), points: own, maps: organ.maps().clone() };
        Self { points, patches: vec![patch], spacing }
    }

    /// Parts the hull along `crack`, and closes it with faces that show the `inside`. Returns those, at rest.
    pub(crate) fn cut(&mut self, crack: &Crack<'_>, inside: &Inside) -> TriMesh {
        let heights: Vec<_> = self.points.iter().map(|&point| crack.height_of(point)).collect();
        let (outlines, normal) =
            (outline::trace(self, &heights, crack.before), crack.blade.normal());
        let faces: Vec<_> = outline::nest(outlines, normal, crack.before)
            .into_iter()
            .filter(|outlines| outlines[0].is_near(crack))
            .map(|outlines| Face::fill(outlines, normal, self.spacing, crack.before))
            .filter_map(|face| face.opened_by(crack, &self.points))
            .collect();
        let earlier = self.patches.len();
        self.carry_lips(&faces, &heights, crack);
        self.part(faces, crack.after, inside, |anchor, is_above| crack.on_side(anchor, is_above));
        self.share_among_pieces(crack.after, inside);

        let mut added = TriMesh::default();
        self.patches[earlier..].iter().for_each(|patch| added.append(patch.at_rest.mesh()));
        added
    }

    /// Binds the surface on each side of `faces` to that side, as far as the `crack` reaches.
    fn carry_lips(&mut self, faces: &[Face], heights: &[f64], crack: &Crack<'_>) {
        let mut lips = DisjointSets::new(self.points.len() + 1);
        let rims = faces.iter().flat_map(|face| &face.corners).filter_map(|corner| corner.on_edge);
        rims.flat_map(|(edge, _)| edge).for_each(|point| lips.join(point, self.points.len()));
        for [a, b] in self.triangles().flat_map(|[a, b, c]| [[a, b], [b, c], [c, a]]) {
            let is_reached = crack.reaches(self.points[a]) || crack.reaches(self.points[b]);
            if is_reached && heights[a] * heights[b] > 0.0 {
                lips.join(a, b);
            }
        }
        let rim = lips.find(self.points.len());
        for (number, point) in self.points.iter_mut().enumerate() {
            if lips.find(number) == rim {
                *point = crack.on_own_side(*point);
            }
        }
    }

    /// The points of each triangle.
    fn triangles(&self) -> impl Iterator<Item = [usize; 3]> {
        self.patches.iter().flat_map(Patch::triangles)
    }

    /// Opens the hull at `faces`. `on_side` anchors a point below or above them.
    fn part(
        &mut self,
        faces: Vec<Face>,
        cells: &Cells,
        inside: &Inside,
        on_side: impl Fn(Anchor, bool) -> Anchor,
    ) {
        let (mut splits, mut added) = (Splits::new(), Vec::new());
        for face in faces {
            let mut points = Vec::new();
            for corner in &face.corners {
                let mut add = |anchor| {
                    self.points.push(anchor);
                    self.points.len() - 1
                };
                let mut new_points = || match corner.is_open {
                    true => [false, true].map(|is_above| add(on_side(corner.anchor, is_above))),
                    false => [add(corner.anchor); 2],
                };
                points.push(match corner.on_edge {
                    Some((edge, share)) => {
                        splits
                            .entry(edge)
                            .or_insert_with(|| Split { share, points: new_points() })
                            .points
                    }
                    None => new_points(),
                });
            }
            added.push(face.into_patch(&points, cells, inside));
        }
        self.patches.iter_mut().for_each(|patch| patch.split(&splits));
        self.patches.extend(added);
    }

    /// Binds each connected part of the hull to a single piece, so that no triangle is stretched
    /// between two. A piece that rapier has freed before the blade freed its surface is torn out.
    fn share_among_pieces(&mut self, cells: &Cells, inside: &Inside) {
        let mut owners = self.owners(cells);
        for (piece, size) in cells.sizes().into_iter().enumerate() {
            if size >= LEAST_PIECE && !owners.contains(&piece) {
                self.tear_out(piece, cells, inside);
                owners = self.owners(cells);
            }
        }
        for (point, owner) in self.points.iter_mut().zip(owners) {
            *point = cells.within_piece(*point, owner);
        }
    }

    /// For each point, the piece that carries most of the points that are connected to it.
    fn owners(&self, cells: &Cells) -> Vec<usize> {
        let mut parts = DisjointSets::new(self.points.len());
        for [a, b, c] in self.triangles() {
            parts.join(a, b);
            parts.join(a, c);
        }
        let (parts, count) = parts.into_labels();
        let mut votes = vec![BTreeMap::<usize, usize>::new(); count];
        for (point, &part) in self.points.iter().zip(&parts) {
            *votes[part].entry(cells.piece_of(point.tet)).or_default() += 1;
        }
        let winner =
            |votes: BTreeMap<_, _>| votes.into_iter().max_by_key(|it| it.1).map_or(0, |it| it.0);
        let winners: Vec<_> = votes.into_iter().map(winner).collect();
        parts.into_iter().map(|part| winners[part]).collect()
    }

    fn tear_out(&mut self, piece: usize, cells: &Cells, inside: &Inside) {
        let height = |point: &Anchor| if cells.piece_of(point.tet) == piece { 1.0 } else { -1.0 };
        let heights: Vec<_> = self.points.iter().map(height).collect();
        let fill = |outline: Outline| {
            let normal = outline.area_vector().try_normalize(0.0).unwrap_or(Vector3::z());
            Face::fill(vec![outline], normal, self.spacing, cells)
        };
        let faces = outline::trace(self, &heights, cells).into_iter().map(fill).collect();
        self.part(faces, cells, inside, |anchor, is_above| match is_above {
            true => cells.within_piece(anchor, piece),
            false => anchor,
        });
    }
}
