//! Single stages on a user's arrays. Each gives what the command of its name does.

use numpy::{PyArray1, PyArrayMethods, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use viscera::biomechanics::{BodyOptions, Material, MaterialError, build_body};
use viscera::core::{Image, Seed};
use viscera::mesh::{RepairOptions, TetrahedralizeOptions, repair, tetrahedralize};
use viscera::parameterization::UnwrapOptions;
use viscera::texture::exemplar::{PrepareOptions, prepare};
use viscera::texture::markov::{SynthesizeOptions, synthesize};

use crate::arrays::{self, Fields};
use crate::work::{raised, run};

#[pyfunction]
pub(crate) fn unwrap<'py>(
    py: Python<'py>,
    vertices: PyReadonlyArray2<'py, f64>,
    triangles: PyReadonlyArray2<'py, i64>,
    max_stretch: Option<f64>,
) -> PyResult<Bound<'py, PyDict>> {
    let mesh = arrays::mesh(vertices, triangles)?;
    let atlas = run(py, move |progress| {
        let mut options = UnwrapOptions::default().progress(progress);
        options.max_stretch = max_stretch.unwrap_or(options.max_stretch);
        Ok(viscera::parameterization::unwrap(&mesh, &options)?)
    })?;
    let fields = Fields::new(py)
        .indices("source_vertices", atlas.source_vertices())?
        .cells("triangles", atlas.mesh().mesh().triangles())?
        .rows("uvs", atlas.mesh().uvs().iter().copied())?;
    Ok(fields.0)
}

/// The `image` has three channels from 0 to 1, and so has the result.
#[pyfunction]
pub(crate) fn texture<'py>(
    py: Python<'py>,
    image: PyReadonlyArray3<'py, f32>,
    mask: Option<PyReadonlyArray2<'py, bool>>,
    size: [usize; 2],
    seed: u64,
    raw: bool,
) -> PyResult<Bound<'py, PyAny>> {
    let image = image.as_array();
    let photo =
        Image::from_fn(image.dim().1, image.dim().0, |x, y| [0, 1, 2].map(|c| image[(y, x, c)]));
    let mut preparation = if raw { PrepareOptions::raw() } else { PrepareOptions::default() };
    preparation.mask = mask
        .as_ref()
        .map(|mask| mask.as_array())
        .map(|mask| Image::from_fn(mask.ncols(), mask.nrows(), |x, y| mask[(y, x)]));
    let texture = run(py, move |progress| {
        let options =
            SynthesizeOptions::default().size(size).seed(Seed::new(seed)).progress(progress);
        Ok(synthesize(&prepare(&photo, &preparation)?, &options)?)
    })?;
    let levels = PyArray1::from_slice(py, texture.pixels().as_flattened());
    Ok(levels.reshape([texture.height(), texture.width(), 3])?.into_any())
}

/// The body with the surface as its skin, and the warnings.
#[pyfunction]
pub(crate) fn body<'py>(
    py: Python<'py>,
    vertices: PyReadonlyArray2<'py, f64>,
    triangles: PyReadonlyArray2<'py, i64>,
    tets: usize,
    tissue: Option<String>,
    constants: [Option<f64>; 3],
    seed: u64,
) -> PyResult<(Bound<'py, PyDict>, Vec<String>)> {
    let (mesh, seed) = (arrays::mesh(vertices, triangles)?, Seed::new(seed));
    let material = material(tissue.as_deref(), constants).map_err(raised)?;
    let (body, warnings) = run(py, move |progress| {
        let (surface, repairs) = repair(&mesh, &RepairOptions::default())?;
        let filling = TetrahedralizeOptions::default().tets(tets).seed(seed.split("tets"));
        let (filled, report) = tetrahedralize(&surface, &filling.progress(progress.clone()))?;
        let options = BodyOptions::default().seed(seed.split("springs")).progress(progress);
        let mut body = build_body(&filled, &[material], &options)?.0;
        body.bind_skin(mesh.vertices())?;
        let repaired = (!repairs.is_clean()).then(|| format!("the mesh was repaired: {repairs}"));
        Ok((body, repaired.into_iter().chain(report.warnings()).collect()))
    })?;
    Ok((arrays::of_body(py, &body)?.0, warnings))
}

/// That of a `tissue`, with any of its constants replaced.
fn material(
    tissue: Option<&str>,
    [young, poisson, density]: [Option<f64>; 3],
) -> Result<Material, MaterialError> {
    let usual = tissue.map_or(Ok(Material::default()), Material::of_tissue)?;
    usual
        .with_young(young.unwrap_or(usual.young()))?
        .with_poisson(poisson.unwrap_or(usual.poisson()))?
        .with_density(density.unwrap_or(usual.density()))
}
