//! Reading a file that may hold any kind of data, without repairing it.

use std::path::Path;

use viscera::io::{self, Contents, Segmentation, Unit};
use viscera::mesh::{LabelSurfaceOptions, TriMesh, check_organ_size, label_surface};

use crate::commands::{Context, Outcome};
use crate::input::Reading;

impl Reading {
    /// The file's contents in millimetres and otherwise as stored.
    pub(crate) fn contents(&self, path: &Path, context: &Context) -> Outcome<Contents> {
        let mut contents = io::read_any(path)?;
        let (name, kind) = (path.display(), contents.description());
        if self.label.is_some() && !matches!(contents, Contents::Labels(_)) {
            return Err(format!("{name} holds {kind}, not labels; leave out --label").into());
        }
        let warn = |warning: String| context.console.warn(warning);
        match &mut contents {
            Contents::Surface(file) => {
                let unit = self.unit.or(file.declared_unit).unwrap_or_default();
                file.mesh = file.clone().into_millimetres(Some(unit));
                if let Some(size) = check_organ_size(&file.mesh, unit.millimetres()) {
                    warn(size.to_string());
                }
            }
            Contents::Tetrahedra(file) => {
                file.mesh = file.clone().into_millimetres(self.unit);
                if file.reoriented > 0 {
                    warn(format!("turned {} tetrahedra of negative volume", file.reoriented));
                }
            }
            _ if self.unit.is_some_and(|unit| unit != Unit::Mm) => {
                return Err(format!("{name} holds {kind}, not a mesh; leave out --unit").into());
            }
            _ => {}
        }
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
        Ok(label_surface(volume, label, &options)?)
    }
}
