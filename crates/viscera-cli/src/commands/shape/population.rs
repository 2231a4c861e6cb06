//! The files of a population: its members, their covariates and their annotations.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use viscera::core::Volume;
use viscera::core::internal::parallel::*;
use viscera::geometry::shape::Annotations;
use viscera::io::{Contents, Segmentation, read_table, read_text};
use viscera::mesh::{LabelSurfaceOptions, TriMesh, label_surface, weld};
use viscera::scene::{SurfaceOptions, read_surface};

use crate::commands::{Context, Outcome};
use crate::contents::Converted;
use crate::input::Reading;

/// The members in mm. Meshes that correspond keep their numbering; others are repaired.
pub(super) fn read_members(
    paths: &[PathBuf],
    reading: Reading,
    correspond: bool,
    context: &Context,
) -> Outcome<Vec<TriMesh>> {
    let read =
        |path: &PathBuf| read_member(path, reading, correspond).map_err(|error| error.to_string());
    let members: Vec<_> = paths.par_iter().map(read).collect();
    let (meshes, warnings): (Vec<_>, Vec<_>) = members.into_iter().collect::<Result<_, _>>()?;
    let mut concerned: BTreeMap<&String, Vec<&PathBuf>> = BTreeMap::new();
    for (path, warnings) in paths.iter().zip(&warnings) {
        warnings.iter().for_each(|warning| concerned.entry(warning).or_default().push(path));
    }
    for (warning, paths) in concerned {
        let others =
            if paths.len() > 1 { format!(" and {} more", paths.len() - 1) } else { String::new() };
        context.console.warn(format_args!("{}{others}: {warning}", paths[0].display()));
    }
    Ok(meshes)
}

fn read_member(path: &Path, reading: Reading, correspond: bool) -> Outcome<(TriMesh, Vec<String>)> {
    let Converted { contents, mut warnings } = reading.convert(path)?;
    match contents {
        Contents::Surface(file) if correspond && reading.label.is_none() => {
            let mesh = file.mesh;
            // STL repeats a vertex for each of its triangles.
            let is_soup = mesh.vertices().len() == 3 * mesh.triangles().len();
            Ok((if is_soup { weld(&mesh) } else { mesh }, warnings))
        }
        Contents::Labels(labels) if reading.label.is_none() && labels.voxel_counts().len() > 1 => {
            let warning = "several labels are taken together as one organ; choose one with --label";
            warnings.push(warning.to_owned());
            Ok((surface_of_all(&labels)?, warnings))
        }
        _ => {
            let options = SurfaceOptions::default().unit(reading.unit).label(reading.label);
            let surface = read_surface(path, &options)?;
            Ok((surface.mesh, surface.warnings))
        }
    }
}

fn surface_of_all(labels: &Segmentation) -> Outcome<TriMesh> {
    let layers: Vec<_> =
        labels.voxel_counts().into_keys().filter_map(|label| labels.layer_with(label)).collect();
    let labelled =
        Volume::from_fn(*labels.grid(), |voxel| layers.iter().any(|layer| layer[voxel] != 0));
    Ok(label_surface(&labelled, true, &LabelSurfaceOptions::default())?)
}

pub(super) fn read_annotations(path: &Path) -> Outcome<Annotations> {
    let text = read_text(path)?;
    toml::from_str(&text).map_err(|error| {
        let line = error
            .span()
            .and_then(|span| text.get(..span.start))
            .map_or(0, |before| before.matches('\n').count());
        format!(
            "{}: line {}: {}",
            path.display(),
            line + 1,
            error.message().trim().replace('\n', "; ")
        )
        .into()
    })
}

/// The covariates of `members`, with a warning for each column of text.
pub(super) fn read_covariates(
    path: &Path,
    members: &[PathBuf],
    context: &Context,
) -> Outcome<BTreeMap<String, Vec<f64>>> {
    let table = read_table(path)?;
    let covariates = table.covariates(members)?;
    for name in table.columns() {
        if !covariates.contains_key(name) && !name.eq_ignore_ascii_case("file") {
            context.console.warn(format_args!(
                "{}: the column {name} has no numbers, and is no covariate",
                path.display()
            ));
        }
    }
    Ok(covariates)
}
