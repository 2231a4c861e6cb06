//! Reading a file that may hold any kind of data, without repairing it.

use std::path::Path;

use viscera::io::internal::size_warning;
use viscera::io::{self, Contents, Segmentation, Unit};
use viscera::mesh::{LabelSurfaceOptions, TriMesh, label_surface};

use crate::commands::{Context, Outcome};
use crate::input::Reading;

/// A file's contents in millimetres, and otherwise as stored.
#[derive(Debug)]
pub(crate) struct Converted {
    pub(crate) contents: Contents,
    /// What is doubtful about the file, and about the size of a mesh in it.
    pub(crate) warnings: Vec<String>,
}

impl Reading {
    pub(crate) fn convert(&self, path: &Path) -> Outcome<Converted> {
        let file = io::read_any_file(path)?;
        let mut warnings = file.warnings(self.unit);
        let mm_per_unit = self.unit.map(Unit::millimetres).or(file.stated_unit()).unwrap_or(1.0);
        let contents = file
            .into_millimetres(self.unit)
            .map_err(|fault| format!("{}: {fault}", path.display()))?;
        match &contents {
            Contents::Surface(file) => warnings.extend(size_warning(&file.mesh, None, mm_per_unit)),
            Contents::Tetrahedra(file) => {
                warnings.extend(size_warning(&file.mesh.boundary(), None, mm_per_unit));
                if file.reoriented > 0 {
                    let count = file.reoriented;
                    warnings.push(format!("turned {count} tetrahedra that had a negative volume"));
                }
            }
            _ => {}
        }
        Ok(Converted { contents, warnings })
    }

    /// As [`convert`](Self::convert), with the warnings printed.
    pub(crate) fn contents(&self, path: &Path, context: &Context) -> Outcome<Contents> {
        let Converted { contents, warnings } = self.convert(path)?;
        if self.label.is_some() && !matches!(contents, Contents::Labels(_)) {
            let (name, kind) = (path.display(), contents.description());
            return Err(format!("{name} holds {kind}, not labels; leave out --label").into());
        }
        context.console.warn_about(path, &warnings);
        context.console.progress().check()?;
        Ok(contents)
    }

    pub(crate) fn label_surface(
        &self,
        labels: &Segmentation,
        context: &Context,
    ) -> Outcome<TriMesh> {
        let (label, volume) = labels.select(self.label)?;
        let options = LabelSurfaceOptions::default().progress(context.console.progress());
        let mesh = label_surface(volume, label, &options)?;
        let mm_per_unit = self.unit.unwrap_or_default().millimetres();
        if let Some(warning) = size_warning(&mesh, Some(labels.grid()), mm_per_unit) {
            context.console.warn(warning);
        }
        Ok(mesh)
    }
}
