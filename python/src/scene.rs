//! Whole scenes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;
use viscera::core::colour::to_bytes;
use viscera::scene::internal::locate_files;
use viscera::scene::{Case, CaseError, GenerateOptions, Organ, Preset};

use crate::arrays::{self, Fields};
use crate::work::{Outcome, raised, run};

#[pyclass(frozen, module = "viscera._native")]
pub(crate) struct Scene(Arc<viscera::scene::Scene>);

/// The scene of a case that is given as the JSON of its `keys`, or else by its `name`.
#[pyfunction]
pub(crate) fn generate(
    py: Python<'_>,
    name: PathBuf,
    keys: Option<String>,
    seed: Option<u64>,
    quality: Option<String>,
) -> PyResult<Scene> {
    run(py, move |progress| {
        let mut case = keys.map_or_else(|| named(&name), |keys| of_keys(&keys))?;
        case.seed = seed.unwrap_or(case.seed);
        if let Some(quality) = quality {
            case.quality =
                serde_json::from_value(quality.into()).map_err(|it| format!("quality: {it}"))?;
        }
        let options = GenerateOptions::default().progress(progress);
        Ok(Scene(viscera::scene::generate(&case, &options)?.into()))
    })
}

/// The preset or the file of this `name`.
fn named(name: &Path) -> Outcome<Case> {
    let is_bare = name.extension().is_none() && name.parent() == Some(Path::new(""));
    match name.to_string_lossy().parse::<Preset>() {
        Ok(preset) => Ok(preset.case()),
        Err(unknown) if is_bare && !name.exists() => {
            Err(format!("{unknown}, or the path of a case").into())
        }
        Err(_) => Ok(Case::read(name)?),
    }
}

/// The case that a file with the keys of this `json` would be, if it lay in the working directory.
fn of_keys(json: &str) -> Outcome<Case> {
    let table: toml::Table =
        serde_json::from_str(json).map_err(|it| format!("this is no case: {it}"))?;
    let mut case = toml::to_string(&table)?.parse().map_err(|error| match error {
        // The user has not seen that file.
        CaseError::Syntax { problem, .. } => problem,
        other => other.to_string(),
    })?;
    locate_files(&mut case, Path::new(""));
    Ok(case)
}

#[pyfunction]
pub(crate) fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Scene> {
    run(py, |_| Ok(Scene(viscera::scene::Scene::load(folder)?.into())))
}

#[pymethods]
impl Scene {
    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        let scene = self.0.clone();
        run(py, move |_| Ok(scene.save(folder)?))
    }

    /// The JSON of all that is no array.
    fn summary(&self) -> PyResult<String> {
        let scene = &self.0;
        let case = serde_json::to_value(scene.case()).map_err(raised)?;
        let reports = Vec::from_iter(scene.organs().iter().map(Organ::report));
        let (findings, warnings) = (scene.findings(), scene.warnings());
        Ok(json!({ "case": case, "findings": findings, "warnings": warnings, "organs": reports })
            .to_string())
    }

    fn organs<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.0.organs().iter().map(|it| Ok(organ(py, it)?.0)).collect()
    }

    fn attachments<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let attachments = self.0.attachments().iter().map(|it| {
            Ok(arrays::of_links(py, &it.links)?
                .with("name", &it.name)?
                .with("organs", &it.organs)?
                .0)
        });
        attachments.collect()
    }

    fn picture<'py>(
        &self,
        py: Python<'py>,
        size: Option<[usize; 2]>,
        side: Option<String>,
        organs: Vec<String>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let scene = self.0.clone();
        let image = run(py, move |progress| {
            let from = side.map(|side| side.parse()).transpose()?;
            let mut options = scene.preview_options().organs(organs).from(from);
            options.render.size = size.unwrap_or(options.render.size);
            options.render.progress = progress;
            Ok(scene.picture(&options)?.map(|&colour| to_bytes(colour)))
        })?;
        arrays::picture(py, &image)
    }
}

fn organ<'py>(py: Python<'py>, organ: &Organ) -> PyResult<Fields<'py>> {
    let (textured, maps) = (organ.surface(), organ.maps());
    let surface = Fields::new(py)
        .rows("vertices", textured.mesh().vertices().iter().copied())?
        .cells("triangles", textured.mesh().triangles())?
        .rows::<f64, 3>("normals", textured.normals().iter().copied())?
        .rows("uvs", textured.uvs().iter().copied())?
        .indices("regions", organ.surface_regions())?;
    let roughness = PyArray1::from_slice(py, maps.roughness.pixels())
        .reshape([maps.roughness.height(), maps.roughness.width()])?;
    let maps = Fields::new(py)
        .with("colour", arrays::picture(py, &maps.colour)?)?
        .with("normal", arrays::picture(py, &maps.normal)?)?
        .with("roughness", roughness)?;
    let body = organ.body().map(|body| arrays::of_body(py, body)).transpose()?;
    Fields::new(py)
        .with("surface", surface.0)?
        .with("maps", maps.0)?
        .with("body", body.map(|it| it.0))
}
