//! What every mesh reader fills: points, and the faces and cells on them.

use std::ops::Range;

use nalgebra::{Matrix3, Point3};
use viscera_mesh::{TetMesh, TriMesh};

use super::polygon::triangulate;
use super::{TetArrays, TetFile};
use crate::error::refused;
use crate::file::reserve;
use crate::limits::{COORDINATE, check_elements};
use crate::notes::Notes;
use crate::scalar::as_whole;
use crate::{Fault, MeshFile, MeshNode, Unit};

/// Says in a file's header, in the words that 3D Slicer looks for, which frame it is in.
pub(super) const RAS_NOTE: &str = "Viscera SPACE=RAS";

/// A kind of cell, whose corners come first among its nodes, in the order that VTK and Gmsh share.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cell {
    /// A point or a line.
    Ignored,
    Triangle,
    Quadrilateral,
    Polygon,
    Strip,
    Tetrahedron,
    Pyramid,
    Prism,
    Hexahedron,
}

const PYRAMID: [&[usize]; 5] = [&[0, 1, 2, 3], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]];
const PRISM: [&[usize]; 5] = [&[0, 1, 2], &[3, 4, 5], &[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5]];
const HEXAHEDRON: [&[usize]; 6] =
    [&[0, 1, 2, 3], &[4, 5, 6, 7], &[0, 1, 5, 4], &[1, 2, 6, 5], &[2, 3, 7, 6], &[3, 0, 4, 7]];

/// The contents of a mesh file, not yet checked.
#[derive(Debug, Default)]
pub(crate) struct Elements {
    pub(super) points: Vec<Point3<f64>>,
    pub(super) triangles: Vec<[usize; 3]>,
    /// The runs of `triangles` that are fans over polygons, to be cut properly once all points are
    /// known.
    pub(super) fans: Vec<Range<usize>>,
    pub(super) tets: Vec<[usize; 4]>,
    /// One for each tetrahedron, or none.
    pub(super) regions: Vec<usize>,
    pub(super) arrays: TetArrays,
    pub(super) declared_unit: Option<Unit>,
    pub(super) has_attributes: bool,
    pub(super) nodes: Vec<MeshNode>,
    /// The axes in RAS of the frame that the file states.
    pub(super) frame: Option<Matrix3<f64>>,
    pub(crate) notes: Notes,
}

impl Elements {
    pub(super) fn push_point(&mut self, point: impl Into<Point3<f64>>) -> Result<(), Fault> {
        check_elements("vertices", self.points.len() + 1)?;
        reserve(&mut self.points, 1)?;
        self.points.push(point.into());
        Ok(())
    }

    pub(super) fn push_points(&mut self, coordinates: &[f64]) -> Result<(), Fault> {
        coordinates.as_chunks::<3>().0.iter().try_for_each(|&point| self.push_point(point))
    }

    pub(super) fn push_cell(&mut self, cell: Cell, nodes: &[usize]) -> Result<(), Fault> {
        let corners = |count: usize| {
            let short =
                || format!("a cell has {} of its {count} corners; export it again", nodes.len());
            nodes.get(..count).ok_or_else(|| Fault::Malformed(short()))
        };
        match cell {
            Cell::Ignored => {}
            Cell::Triangle => self.push_polygon(corners(3)?),
            Cell::Quadrilateral => self.push_polygon(corners(4)?),
            Cell::Polygon => self.push_polygon(nodes),
            Cell::Strip => self.push_strip(nodes),
            Cell::Tetrahedron => self.tets.extend(corners(4)?.first_chunk()),
            Cell::Pyramid => self.push_solid(corners(5)?, &PYRAMID),
            Cell::Prism => self.push_solid(corners(6)?, &PRISM),
            Cell::Hexahedron => self.push_solid(corners(8)?, &HEXAHEDRON),
        }
        check_elements("triangles", self.triangles.len())?;
        check_elements("tetrahedra", self.tets.len()).map(drop)
    }

    fn push_polygon(&mut self, corners: &[usize]) {
        let first = self.triangles.len();
        self.push_fan(corners);
        if corners.len() > 3 {
            self.fans.push(first..self.triangles.len());
        }
    }

    pub(super) fn push_fan(&mut self, nodes: &[usize]) {
        self.triangles.extend(nodes.windows(2).skip(1).map(|edge| [nodes[0], edge[0], edge[1]]));
    }

    fn push_strip(&mut self, nodes: &[usize]) {
        for (index, &[a, b, c]) in nodes.array_windows().enumerate() {
            // A repeated node turns a corner or joins two strips, and stands for no triangle.
            if a != b && b != c && c != a {
                self.triangles.push(if index % 2 == 0 { [a, b, c] } else { [b, a, c] });
            }
        }
    }

    /// Joins the lowest-numbered corner to the faces away from it, each cut from its own lowest
    /// corner. Two cells therefore cut the face that they share in the same way.
    fn push_solid(&mut self, corners: &[usize], faces: &[&[usize]]) {
        let apex = corners.iter().fold(usize::MAX, |lowest, &corner| lowest.min(corner));
        for face in faces.iter().filter(|face| face.iter().all(|&i| corners[i] != apex)) {
            let lowest = (0..face.len()).min_by_key(|&i| corners[face[i]]).unwrap_or(0);
            let corner = |step: usize| corners[face[(lowest + step) % face.len()]];
            for step in 2..face.len() {
                let [a, b, c] = [corner(0), corner(step - 1), corner(step)];
                if a != b && b != c && c != a {
                    self.tets.push([apex, a, b, c]);
                }
            }
        }
    }

    /// Takes a value for each tetrahedron as its region. Values that cannot be regions, being
    /// negative or fractional, are kept as the array `name`.
    pub(super) fn set_regions(&mut self, name: &str, values: Vec<f64>) {
        match values.iter().copied().map(as_whole).collect() {
            Some(regions) => self.regions = regions,
            None => drop(self.arrays.per_tet.insert(name.to_owned(), values)),
        }
    }

    pub(crate) fn has_tets(&self) -> bool {
        !self.tets.is_empty()
    }

    /// The file's surface, which for a volume mesh is its boundary.
    pub(crate) fn into_surface(mut self) -> Result<MeshFile, Fault> {
        let (has_attributes, noted_unit) = (self.has_attributes, self.noted_unit());
        if self.has_tets() {
            let mesh = self.into_tets()?.mesh.boundary();
            let (declared_unit, nodes) = (None, Vec::new());
            return Ok(MeshFile { mesh, declared_unit, has_attributes, nodes, noted_unit });
        }
        if self.triangles.is_empty() {
            return Err(Fault::unsupported(format!(
                "it holds {} points and no face; export a surface",
                self.points.len()
            )));
        }
        let is_mirrored = self.settle_points()?;
        require_in_range(self.triangles.as_flattened(), self.points.len())?;
        for fan in self.fans {
            triangulate(&mut self.triangles[fan], &self.points)?;
        }
        if is_mirrored {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        let mesh = TriMesh::new(self.points, self.triangles).map_err(refused)?;
        let (declared_unit, nodes) = (self.declared_unit, self.nodes);
        Ok(MeshFile { mesh, declared_unit, has_attributes, nodes, noted_unit })
    }

    pub(crate) fn into_tets(mut self) -> Result<TetFile, Fault> {
        if !self.has_tets() {
            return Err(Fault::unsupported("it holds no tetrahedra; export a volume mesh"));
        }
        let noted_unit = self.noted_unit();
        if self.settle_points()? {
            self.tets.iter_mut().for_each(|tet| tet.swap(2, 3));
        }
        require_in_range(self.tets.as_flattened(), self.points.len())?;
        let mut reoriented = 0;
        for tet in &mut self.tets {
            let [a, b, c, d] = tet.map(|node| self.points[node]);
            if (b - a).cross(&(c - a)).dot(&(d - a)) < 0.0 {
                tet.swap(2, 3);
                reoriented += 1;
            }
        }
        self.regions.resize(self.tets.len(), 0);
        let mesh =
            TetMesh::new(self.points, self.tets).and_then(|mesh| mesh.with_regions(self.regions));
        Ok(TetFile { mesh: mesh.map_err(refused)?, arrays: self.arrays, reoriented, noted_unit })
    }

    /// The factor that the points still need. A format's own unit is applied as they are read.
    fn noted_unit(&self) -> f64 {
        self.notes.stated_unit.filter(|_| self.declared_unit.is_none()).unwrap_or(1.0)
    }

    /// Checks the points, brings them into RAS and millimetres, and tells whether that mirrors them.
    fn settle_points(&mut self) -> Result<bool, Fault> {
        require_bounded(&self.points)?;
        let to_ras = self.frame.unwrap_or(Matrix3::identity()) * self.noted_unit();
        if to_ras != Matrix3::identity() {
            self.points.iter_mut().for_each(|point| *point = to_ras * *point);
            require_bounded(&self.points)?;
        }
        Ok(to_ras.determinant() < 0.0)
    }
}

fn require_bounded(points: &[Point3<f64>]) -> Result<(), Fault> {
    for (index, point) in points.iter().enumerate() {
        if let Some(bad) = point.iter().find(|x| x.is_nan() || x.abs() > COORDINATE) {
            let message = format!("a coordinate of vertex {index} is {bad:?}; mend that vertex");
            return Err(Fault::Malformed(message));
        }
    }
    Ok(())
}

/// Refuses to write a mesh that could not be read back.
pub(super) fn require_writable(points: &[Point3<f64>], cells: usize) -> Result<(), Fault> {
    if check_elements("cells", cells)? == 0 {
        return Err(Fault::malformed("the mesh is empty; there is nothing to write"));
    }
    check_elements("vertices", points.len())?;
    require_bounded(points)
}

pub(super) fn require_in_range(indices: &[usize], count: usize) -> Result<(), Fault> {
    indices.iter().find(|&&index| index >= count).map_or(Ok(()), |index| {
        Err(Fault::malformed(format!(
            "vertex index {index} is out of range for {count} vertices counted from 0; \
             export it again"
        )))
    })
}
