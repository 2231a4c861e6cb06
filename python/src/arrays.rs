//! Viscera's data as NumPy's arrays, and back.

use numpy::{Element, PyArray1, PyArrayMethods, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use viscera::biomechanics::{Anchor, Body, Link, LinkEnd};
use viscera::core::Image;
use viscera::mesh::TriMesh;
use viscera::nalgebra::Point3;

use crate::work::raised;

/// The fields of one of the package's records, by name.
pub(crate) struct Fields<'py>(pub(crate) Bound<'py, PyDict>);

impl<'py> Fields<'py> {
    pub(crate) fn new(py: Python<'py>) -> Self {
        Self(PyDict::new(py))
    }

    pub(crate) fn with(self, name: &str, value: impl IntoPyObject<'py>) -> PyResult<Self> {
        self.0.set_item(name, value).map(|()| self)
    }

    /// With an array of one axis.
    pub(crate) fn column<T: Element>(
        self,
        name: &str,
        values: impl IntoIterator<Item = T>,
    ) -> PyResult<Self> {
        let array = PyArray1::from_iter(self.0.py(), values);
        self.with(name, array)
    }

    /// With an array of `N` columns.
    pub(crate) fn rows<T: Element, const N: usize>(
        self,
        name: &str,
        rows: impl IntoIterator<Item = impl Into<[T; N]>>,
    ) -> PyResult<Self> {
        let values = Vec::from_iter(rows.into_iter().flat_map(Into::into));
        let shape = [values.len() / N, N];
        let array = PyArray1::from_vec(self.0.py(), values).reshape(shape)?;
        self.with(name, array)
    }

    pub(crate) fn indices(self, name: &str, indices: &[usize]) -> PyResult<Self> {
        self.column(name, indices.iter().map(|&index| index as i64))
    }

    pub(crate) fn cells<const N: usize>(self, name: &str, cells: &[[usize; N]]) -> PyResult<Self> {
        self.rows(name, cells.iter().map(|cell| cell.map(|index| index as i64)))
    }
}

/// An image as rows, columns and channels.
pub(crate) fn picture<'py>(py: Python<'py>, image: &Image<[u8; 3]>) -> PyResult<Bound<'py, PyAny>> {
    let levels = PyArray1::from_slice(py, image.pixels().as_flattened());
    Ok(levels.reshape([image.height(), image.width(), 3])?.into_any())
}

pub(crate) fn of_body<'py>(py: Python<'py>, body: &Body) -> PyResult<Fields<'py>> {
    let (materials, network, skin) = (body.materials(), body.network(), body.skin());
    Fields::new(py)
        .rows("nodes", body.nodes().iter().copied())?
        .cells("tets", body.tets())?
        .column("masses", body.masses().iter().copied())?
        .indices("fixed", body.fixed())?
        .indices("regions", body.regions())?
        .column("young", materials.iter().map(|it| it.young()))?
        .column("effective_young", body.effective_young().iter().copied())?
        .column("poisson", materials.iter().map(|it| it.poisson()))?
        .column("density", materials.iter().map(|it| it.density()))?
        .cells("springs", &Vec::from_iter(network.springs().iter().map(|it| it.nodes)))?
        .column("spring_stiffness", network.springs().iter().map(|it| it.stiffness))?
        .column("volume_stiffness", network.volumes().iter().map(|it| it.stiffness))?
        .column("skin_tets", skin.iter().map(|it| it.tet as i64))?
        .rows("skin_weights", skin.iter().map(|it| it.weights))?
        .cells("cavity", body.cavity())?
        .with("cavity_pressure", body.cavity_pressure())
}

pub(crate) fn of_links<'py>(py: Python<'py>, links: &[Link]) -> PyResult<Fields<'py>> {
    let far = |link: &Link| match link.b {
        LinkEnd::Body(Anchor { tet, weights }) => (tet as i64, weights, [f64::NAN; 3]),
        LinkEnd::Wall { point } => (-1, [f64::NAN; 4], point.into()),
    };
    Fields::new(py)
        .column("a_tets", links.iter().map(|it| it.a.tet as i64))?
        .rows("a_weights", links.iter().map(|it| it.a.weights))?
        .column("b_tets", links.iter().map(|it| far(it).0))?
        .rows("b_weights", links.iter().map(|it| far(it).1))?
        .rows("b_points", links.iter().map(|it| far(it).2))?
        .column("stiffness", links.iter().map(|it| it.stiffness))?
        .column("rest_length", links.iter().map(|it| it.rest_length))?
        .column("breaking_force", links.iter().map(|it| it.breaking_force))
}

/// The mesh of two arrays, each of which has three columns. No index is negative.
pub(crate) fn mesh(
    vertices: PyReadonlyArray2<'_, f64>,
    triangles: PyReadonlyArray2<'_, i64>,
) -> PyResult<TriMesh> {
    let (vertices, triangles) = (vertices.as_array(), triangles.as_array());
    let vertices = vertices.rows().into_iter().map(|it| Point3::new(it[0], it[1], it[2]));
    let triangles =
        triangles.rows().into_iter().map(|it| [0, 1, 2].map(|corner| it[corner] as usize));
    TriMesh::new(vertices.collect(), triangles.collect()).map_err(raised)
}
