//! An organ cut by a plane, with its inside on the new faces.

use std::collections::BTreeMap;

use nalgebra::{Matrix3x2, Point3, Vector2};
use viscera_core::{Image, SurfaceMaps, colour};
use viscera_mesh::{CutError, CutPiece, Plane, TexturedMesh, TriMesh, cut};
use viscera_texture::procedural::encode_slope;

use crate::Organ;

/// A cut face is duller than the membrane around an organ.
const FACE_ROUGHNESS: u8 = 110;
/// The map of a face has this many texels for each voxel of the solid texture, up to a limit.
const TEXELS_PER_VOXEL: f64 = 5.0;
const MAX_FACE_MAP: usize = 2048;
const VALID: &str = "a piece of a valid mesh is valid";

/// One connected part of a cut organ. Its `surface` and its `face` together close it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// The whole piece as one closed mesh, for collisions or new tetrahedra.
    pub closed: TriMesh,
    /// What it keeps of the organ's surface, under the organ's own [`maps`](Organ::maps).
    pub surface: TexturedMesh,
    /// The new, flat face, which is empty if the plane misses the piece.
    pub face: TexturedMesh,
    /// The inside where the face lies.
    pub face_maps: SurfaceMaps,
    /// Whether it lies on the side that the plane's normal points to.
    pub is_above: bool,
}

impl Organ {
    /// Cuts the organ at rest by `plane` into closed pieces.
    ///
    /// # Errors
    /// If the surface is open or crosses itself where the plane meets it.
    pub fn cut(&self, plane: &Plane) -> Result<Vec<Piece>, CutError> {
        let dress = |piece: CutPiece| {
            let (face, face_maps) = self.cut_face(&piece, plane);
            Piece {
                surface: self.kept_surface(&piece),
                face,
                face_maps,
                is_above: piece.is_above,
                closed: piece.mesh,
            }
        };
        Ok(cut(&self.uncut_surface(), plane)?.into_iter().map(dress).collect())
    }

    /// The surface with its seams closed: each triangle uses the first vertex at its corners.
    pub(crate) fn uncut_surface(&self) -> TriMesh {
        let (mesh, firsts) = (self.surface.mesh(), self.first_copies());
        let triangles =
            mesh.triangles().iter().map(|triangle| triangle.map(|vertex| firsts[vertex]));
        TriMesh::new(mesh.vertices().to_vec(), triangles.collect()).expect(VALID)
    }

    /// For each vertex of the surface, the first one that lies in the same place.
    pub(crate) fn first_copies(&self) -> Vec<usize> {
        let mut firsts = BTreeMap::new();
        let first = |(vertex, point): (usize, &Point3<f64>)| {
            *firsts.entry([point.x, point.y, point.z].map(f64::to_bits)).or_insert(vertex)
        };
        self.surface.mesh().vertices().iter().enumerate().map(first).collect()
    }

    fn kept_surface(&self, piece: &CutPiece) -> TexturedMesh {
        let (mut places, mut points, mut uvs, mut normals) =
            (BTreeMap::new(), Vec::new(), Vec::new(), Vec::new());
        let mut triangles = Vec::new();
        for (triangle, &source) in piece.mesh.triangles().iter().zip(&piece.sources) {
            let Some(source) = source else { continue };
            triangles.push(triangle.map(|vertex| {
                let point = piece.mesh.vertices()[vertex];
                let weights = self.surface.mesh().weights_at(source, &point);
                let (uv, normal) =
                    (self.surface.uv_at(source, weights), self.surface.normal_at(source, weights));
                // Rounded to single precision, the coordinates tell the sides of a seam apart.
                let side = [uv.x, uv.y].map(|coordinate| (coordinate as f32).to_bits());
                *places.entry((vertex, side)).or_insert_with(|| {
                    points.push(point);
                    uvs.push(uv);
                    normals.push(normal);
                    points.len() - 1
                })
            }));
        }
        TriMesh::new(points, triangles)
            .and_then(|mesh| TexturedMesh::new(mesh, uvs, normals))
            .expect(VALID)
    }

    fn cut_face(&self, piece: &CutPiece, plane: &Plane) -> (TexturedMesh, SurfaceMaps) {
        let triangles: Vec<_> =
            (0..piece.sources.len()).filter(|&t| piece.sources[t].is_none()).collect();
        let face = piece.mesh.submesh(&triangles);
        let axes = Matrix3x2::from_columns(&plane.axes());
        let flat: Vec<Vector2<f64>> =
            face.vertices().iter().map(|p| axes.transpose() * (p - plane.point)).collect();
        let low = flat.iter().copied().reduce(|a, b| a.inf(&b)).unwrap_or_default();
        let width = flat.iter().map(|place| (place - low).max()).fold(f64::MIN_POSITIVE, f64::max);

        let voxel = self.solid.grid().spacing().into_iter().fold(f64::INFINITY, f64::min);
        let side = ((TEXELS_PER_VOXEL * width / voxel) as usize).clamp(1, MAX_FACE_MAP);
        let colours = Image::par_from_fn(side, side, |x, y| {
            let uv = Vector2::new(x as f64 + 0.5, (side - y) as f64 - 0.5) / side as f64;
            let point = plane.point + axes * (low + uv * width);
            colour::to_bytes(self.colour_within(&point, width / side as f64))
        });
        let maps = SurfaceMaps::new(
            colours,
            Image::filled(1, 1, encode_slope([0.0; 2])),
            Image::filled(1, 1, FACE_ROUGHNESS),
        );

        let uvs = flat.iter().map(|place| ((place - low) / width).into()).collect();
        let normals = vec![if piece.is_above { -plane.normal } else { plane.normal }; flat.len()];
        (TexturedMesh::new(face, uvs, normals).expect(VALID), maps)
    }
}
