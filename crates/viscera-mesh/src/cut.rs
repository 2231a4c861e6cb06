//! Cutting a closed surface by a plane into closed pieces.

use std::collections::{BTreeMap, BTreeSet};

use nalgebra::{Point3, Vector3};
use spade::{ConstrainedDelaunayTriangulation, Triangulation, mitigate_underflow};

use crate::{SurfaceIndex, Topology, TriMesh};

/// A vertex nearer to the plane than this share of the mesh's size counts as lying that far above
/// it, so that the plane meets no vertex and every crossing is a point of its own.
const NUDGE: f64 = 1e-7;

/// A plane with an upper side.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Plane {
    /// Any point of the plane.
    pub point: Point3<f64>,
    /// Points to the upper side. Its length does not matter.
    pub normal: Vector3<f64>,
}

impl Plane {
    /// Two unit vectors in the plane, which run counter-clockwise as seen from above.
    pub fn axes(&self) -> [Vector3<f64>; 2] {
        let first = self.normal.cross(&Vector3::ith(self.normal.iamin(), 1.0)).normalize();
        [first, self.normal.normalize().cross(&first)]
    }
}

/// One connected solid that a cut leaves.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CutPiece {
    /// Its closed surface.
    pub mesh: TriMesh,
    /// For each triangle, the input's triangle that it is part of, or `None` on the new face.
    pub sources: Vec<Option<usize>>,
    /// Whether it lies on the plane's upper side.
    pub is_above: bool,
}

/// Why a mesh cannot be cut.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CutError {
    /// The plane has no direction or no finite position.
    #[error("the plane needs a finite point, and a finite normal that is not zero")]
    NoPlane,
    /// The section is not a set of closed, separate outlines.
    #[error(
        "the surface is open or crosses itself where the plane meets it; repair it, or move the plane"
    )]
    NoOutline,
}

/// Cuts the solid that `mesh` bounds by `plane`, and closes each piece with a flat face. Cavities
/// stay open. The pieces below the plane come first.
///
/// # Errors
/// If the plane is none, or the surface has a hole or crosses itself within the plane.
pub fn cut(mesh: &TriMesh, plane: &Plane) -> Result<Vec<CutPiece>, CutError> {
    let normal = plane.normal.normalize();
    if !normal.iter().chain(&plane.point.coords).all(|x| x.is_finite()) {
        return Err(CutError::NoPlane);
    }
    let nudge = NUDGE * mesh.bounds().diagonal();
    let height =
        |point: &Point3<f64>| Some((point - plane.point).dot(&normal)).filter(|h| h.abs() > nudge);
    let heights: Vec<f64> =
        mesh.vertices().iter().map(|point| height(point).unwrap_or(nudge)).collect();

    let Halves { vertices, mut sides, outline, .. } = Halves::of(mesh, &heights);
    for [a, b, c] in fill_outline(&vertices, &outline, plane).ok_or(CutError::NoOutline)? {
        sides[0].push(([a, b, c], None));
        sides[1].push(([a, c, b], None));
    }
    let [below, above] = sides;
    Ok([solids(&vertices, below, false), solids(&vertices, above, true)].concat())
}

/// A triangle, and the input's triangle that it is part of.
type Facet = ([usize; 3], Option<usize>);

/// The triangles below and above a plane, with those that cross it split.
struct Halves {
    vertices: Vec<Point3<f64>>,
    crossings: BTreeMap<[usize; 2], usize>,
    sides: [Vec<Facet>; 2],
    /// The edges in the plane. Seen from above, each has the solid on its left.
    outline: Vec<[usize; 2]>,
}

impl Halves {
    fn of(mesh: &TriMesh, heights: &[f64]) -> Self {
        let vertices = mesh.vertices().to_vec();
        let mut halves = Self {
            vertices,
            crossings: BTreeMap::new(),
            sides: <_>::default(),
            outline: Vec::new(),
        };
        for (source, triangle) in mesh.triangles().iter().enumerate() {
            let side = triangle.map(|vertex| usize::from(heights[vertex] > 0.0));
            let Some(lone) =
                (0..3).find(|&i| side[i] != side[(i + 1) % 3] && side[i] != side[(i + 2) % 3])
            else {
                halves.sides[side[0]].push((*triangle, Some(source)));
                continue;
            };
            let [a, b, c] = [0, 1, 2].map(|step| triangle[(lone + step) % 3]);
            let (ab, ac) = (halves.crossing([a, b], heights), halves.crossing([a, c], heights));
            halves.sides[side[lone]].push(([a, ab, ac], Some(source)));
            halves.sides[1 - side[lone]]
                .extend([[ab, b, c], [ab, c, ac]].map(|part| (part, Some(source))));
            halves.outline.push(if side[lone] == 1 { [ab, ac] } else { [ac, ab] });
        }
        halves
    }

    /// The vertex at which the plane meets an edge.
    fn crossing(&mut self, [a, b]: [usize; 2], heights: &[f64]) -> usize {
        *self.crossings.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            let point =
                self.vertices[a].lerp(&self.vertices[b], heights[a] / (heights[a] - heights[b]));
            self.vertices.push(point);
            self.vertices.len() - 1
        })
    }
}

/// The triangles on the left of `outline`, unless it is not closed or crosses itself.
fn fill_outline(
    vertices: &[Point3<f64>],
    outline: &[[usize; 2]],
    plane: &Plane,
) -> Option<Vec<[usize; 3]>> {
    let corners: Vec<usize> =
        outline.iter().flatten().copied().collect::<BTreeSet<_>>().into_iter().collect();
    let mut triangulation = ConstrainedDelaunayTriangulation::<spade::Point2<f64>>::new();
    let (axes, mut handles) = (plane.axes(), BTreeMap::new());
    for &corner in &corners {
        let [x, y] = axes.map(|axis| (vertices[corner] - vertices[corners[0]]).dot(&axis));
        handles.insert(
            corner,
            triangulation.insert(mitigate_underflow(spade::Point2::new(x, y))).ok()?,
        );
    }
    let is_one_edge =
        |[a, b]: &[usize; 2]| triangulation.try_add_constraint(handles[a], handles[b]).len() == 1;
    if !outline.iter().all(is_one_edge) || triangulation.num_vertices() < corners.len() {
        return None;
    }

    let edges =
        outline.iter().map(|[a, b]| triangulation.get_edge_from_neighbors(handles[a], handles[b]));
    let edges: Vec<_> = edges.collect::<Option<_>>()?;
    let (mut pending, mut filled) = (edges.clone(), BTreeMap::new());
    while let Some(edge) = pending.pop() {
        let face = edge.face().as_inner()?;
        if filled
            .insert(face.index(), face.vertices().map(|vertex| corners[vertex.index()]))
            .is_none()
        {
            pending.extend(
                face.adjacent_edges()
                    .iter()
                    .filter(|edge| !edge.is_constraint_edge())
                    .map(|edge| edge.rev()),
            );
        }
    }
    let has_leaked = edges.iter().any(|edge| filled.contains_key(&edge.rev().face().index()));
    (!has_leaked).then(|| filled.into_values().collect())
}

/// The connected solids among `facets`, each with the cavities that lie within it.
fn solids(vertices: &[Point3<f64>], facets: Vec<Facet>, is_above: bool) -> Vec<CutPiece> {
    let (triangles, sources): (Vec<_>, Vec<_>) = facets.into_iter().unzip();
    let whole = TriMesh::from_valid(vertices.to_vec(), triangles);
    let shell = |triangles: Vec<usize>| CutPiece {
        mesh: whole.submesh(&triangles),
        sources: triangles.iter().map(|&triangle| sources[triangle]).collect(),
        is_above,
    };
    let (cavities, mut pieces): (Vec<_>, Vec<_>) = Topology::new(&whole)
        .components()
        .into_iter()
        .map(shell)
        .partition(|shell| shell.mesh.volume() < 0.0);
    for cavity in cavities {
        let holds_it = |piece: &&mut CutPiece| {
            SurfaceIndex::new(&piece.mesh).contains(&cavity.mesh.vertices()[0])
        };
        match pieces.iter_mut().find(holds_it) {
            Some(piece) => {
                piece.mesh.append(&cavity.mesh);
                piece.sources.extend(cavity.sources);
            }
            None => pieces.push(cavity),
        }
    }
    pieces
}
