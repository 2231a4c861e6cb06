//! A face that a cut lays open, and the picture of the inside on it.

use std::collections::BTreeMap;

use viscera::biomechanics::Anchor;
use viscera::core::internal::centroid;
use viscera::core::{Image, Rgb, SurfaceMaps, colour};
use viscera::mesh::{SurfaceIndex, TexturedMesh, TriMesh};
use viscera::nalgebra::{Point2, Point3, Vector3};
use viscera::scene::{Organ, Probe};
use viscera::texture::procedural::encode_slope;

use super::outline::{Corner, Outline, flatten};
use super::patch::{Patch, VALID};
use super::polygon::{double_area, make_delaunay, triangulate};
use crate::cells::Cells;
use crate::crack::Crack;

/// Each round about halves the edges of a face that are still too long.
const MOST_ROUNDS: usize = 10;
/// A triangle whose area is below this share of its longest edge's square is too thin to divide.
const SLIVER: f64 = 0.01;
/// A texel of a face is this share of the organ's diagonal wide, unless its map would get too large.
const TEXEL: f64 = 1.0 / 2000.0;
const LARGEST_MAP: usize = 256;
/// The colours of a face's rim go on for this many texels, so that filtering brings in no other.
const MARGIN: f64 = 4.0;
/// A cut face is duller than the membrane around an organ.
const ROUGHNESS: u8 = 110;

/// The colours within an organ at rest.
#[derive(Debug)]
pub(crate) struct Inside {
    probe: Probe<'static>,
    texel: f64,
}

impl Inside {
    pub(crate) fn new(organ: &Organ) -> Self {
        let texel = TEXEL * organ.surface().mesh().bounds().diagonal();
        Self { probe: organ.probe().into_owned(), texel }
    }

    /// At the very rim, a point may round to the outside.
    fn colour(&self, point: &Point3<f64>) -> Rgb {
        let on_surface = || Some(self.probe.nearest_surface(point)?.colour);
        self.probe.colour(point).or_else(on_surface).unwrap_or_default()
    }
}

/// Its triangles run anticlockwise as seen from above, and so close what lies below.
pub(super) struct Face {
    pub(super) corners: Vec<Corner>,
    triangles: Vec<[usize; 3]>,
    normal: Vector3<f64>,
}

impl Face {
    /// Fills the first of the `outlines` but for the others, with edges of about this `spacing` within.
    pub(super) fn fill(
        outlines: Vec<Outline>,
        normal: Vector3<f64>,
        spacing: f64,
        cells: &Cells,
    ) -> Self {
        let (mut corners, mut rings) = (Vec::new(), Vec::new());
        for outline in outlines {
            rings.push(corners.len()..corners.len() + outline.corners.len());
            corners.extend(outline.corners);
        }
        let triangles = triangulate(&flatten(&corners, normal), &rings);
        let mut face = Self { corners, triangles, normal };
        for _ in 0..MOST_ROUNDS {
            if !face.refine(spacing, cells) {
                break;
            }
        }
        face
    }

    /// Puts a corner in the middle of each large triangle, and tells whether there was any.
    fn refine(&mut self, spacing: f64, cells: &Cells) -> bool {
        let flat = flatten(&self.corners, self.normal);
        for number in 0..self.triangles.len() {
            let [a, b, c] = self.triangles[number];
            let longest = [[a, b], [b, c], [c, a]].map(|[from, to]| (flat[to] - flat[from]).norm());
            let longest = longest.into_iter().fold(0.0, f64::max);
            let area = double_area([a, b, c].map(|corner| flat[corner])) / 2.0;
            if longest > 2.0 * spacing && area > SLIVER * longest * longest {
                let position = centroid(&[a, b, c].map(|corner| self.corners[corner].position));
                let anchor = cells.locate(self.corners[a].anchor.tet, &position, &cells.positions);
                let middle = self.corners.len();
                self.corners.push(Corner { anchor, position, on_edge: None, is_open: true });
                self.triangles[number] = [a, b, middle];
                self.triangles.extend([[b, c, middle], [c, a, middle]]);
            }
        }
        make_delaunay(&flatten(&self.corners, self.normal), &mut self.triangles);
        self.corners.len() > flat.len()
    }

    /// As much of it as the `crack` reaches, or all of it if it lies between two pieces. The hull has
    /// these `points`.
    ///
    /// A crack also reaches what merely lies beside the blade, such as the wall around a stalk. A face
    /// that the blade does not touch stays shut, unless rapier has parted it.
    pub(super) fn opened_by(mut self, crack: &Crack<'_>, points: &[Anchor]) -> Option<Self> {
        let separated = self.corners.iter().filter(|corner| crack.separates(corner.anchor)).count();
        let positions = |triangle: &[usize; 3]| triangle.map(|it| self.corners[it].position);
        let is_touched = self.triangles.iter().any(|it| crack.blade.overlaps(&positions(it)));
        if !is_touched && separated <= self.corners.len() / 2 {
            return None;
        } else if separated > 0 {
            return Some(self).filter(|face| !face.triangles.is_empty());
        }
        for corner in &mut self.corners {
            let ends = corner.on_edge.iter().flat_map(|(edge, _)| edge.map(|point| points[point]));
            corner.is_open = ends.chain([corner.anchor]).any(|anchor| crack.reaches(anchor));
        }
        self.triangles.retain(|triangle| triangle.iter().any(|&it| self.corners[it].is_open));
        let (mut numbers, mut corners) = (BTreeMap::new(), Vec::new());
        for corner in self.triangles.as_flattened_mut() {
            *corner = *numbers.entry(*corner).or_insert_with(|| {
                corners.push(self.corners[*corner]);
                corners.len() - 1
            });
        }
        (!corners.is_empty()).then_some(Self { corners, ..self })
    }

    /// Both sides of it. Each corner has become these `points` of the hull, below and above.
    pub(super) fn into_patch(self, points: &[[usize; 2]], cells: &Cells, inside: &Inside) -> Patch {
        let flat = flatten(&self.corners, self.normal);
        let low = flat.iter().fold(flat[0], |low, point| low.inf(point));
        let width = flat.iter().map(|point| (point - low).max()).fold(inside.texel, f64::max);
        let uvs: Vec<Point2<f64>> =
            flat.iter().map(|point| ((point - low) / width).into()).collect();

        let at_rest = self.corners.iter().map(|corner| cells.rest_position(corner.anchor));
        let mut mesh = TriMesh::new(at_rest.collect(), self.triangles).expect(VALID);
        let side = ((width / inside.texel) as usize).clamp(1, LARGEST_MAP);
        let maps = paint(&mesh, &uvs, side, inside);

        mesh.append(&mesh.clone().flipped());
        let normals = mesh.vertex_normals();
        Patch {
            at_rest: TexturedMesh::new(mesh, uvs.repeat(2), normals).expect(VALID),
            points: [0, 1].iter().flat_map(|&side| points.iter().map(move |it| it[side])).collect(),
            maps,
        }
    }
}

/// Maps of `side` texels a side for a face that lies at `mesh`.
fn paint(mesh: &TriMesh, uvs: &[Point2<f64>], side: usize, inside: &Inside) -> SurfaceMaps {
    let chart = mesh.with_vertices(uvs.iter().map(|uv| uv.coords.push(0.0).into()).collect());
    let (chart, texel) = (SurfaceIndex::new(&chart.expect(VALID)), 1.0 / side as f64);
    let colour_near = |uv: Point3<f64>, reach: f64| {
        let found = chart.closest_point_within(&uv, reach)?;
        Some(colour::to_bytes(inside.colour(&mesh.point_at(found.triangle, found.weights))))
    };
    let far_away = colour_near(Point3::new(0.5, 0.5, 0.0), f64::INFINITY).unwrap_or_default();
    let colours = Image::par_from_fn(side, side, |x, y| {
        let uv = Point3::new(x as f64 + 0.5, (side - y) as f64 - 0.5, 0.0) * texel;
        colour_near(uv, MARGIN * texel).unwrap_or(far_away)
    });
    let flat = Image::filled(1, 1, encode_slope([0.0; 2]));
    SurfaceMaps::new(colours, flat, Image::filled(1, 1, ROUGHNESS))
}
