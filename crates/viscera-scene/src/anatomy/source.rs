//! An organ or a part as a user's mesh or segmentation has it.

use std::collections::BTreeMap;
use std::path::Path;

use viscera_core::Progress;
use viscera_io::{AnyFile, Contents, Unit};
use viscera_mesh::internal::is_assembly;
use viscera_mesh::{DecimateOptions, TetMesh, Topology, TriMesh, decimate};
use viscera_tissue::internal::Role;

use super::assembly::{self, Cavities};
use super::parts::{Origin, Part};
use super::selection::{Selection, boundary};
use super::surface::{extract, size_warning};
use super::{Repairs, Shape, Surface, SurfaceError, SurfaceOptions};
use crate::OrganError;
use crate::generate::{Input, Job, Kept, Log, Stage};

/// A label's surface is reduced to this many triangles, beyond which they show only the voxels.
const LABEL_TRIANGLES: usize = 60_000;
/// A piece of a label with less than this share of its area is taken for stray voxels.
const STRAY_SHARE: f64 = 0.01;
/// Tetrahedra with more regions than this number their cells or their partitions, and not their tissues.
const MOST_REGIONS: usize = 64;
const DROPPED_ATTRIBUTES: &str = "the mesh's own texture coordinates, colours or values are dropped; it is unwrapped and textured anew";

/// What is to be taken from a source.
#[derive(Debug)]
pub(super) struct Request<'a> {
    pub(super) input: Input<'a>,
    pub(super) selection: Selection<'a>,
    pub(super) unit: Option<Unit>,
    pub(super) repairs: Repairs,
}

/// The organ as its `source` has it.
pub(super) fn shape(job: &Job<'_>, source: &Path) -> Result<Kept<Shape>, OrganError> {
    let organ = job.organ;
    let is_whole = organ.pathologies.is_empty() && organ.parts.is_empty() && organ.wall.is_none();
    let request = Request {
        input: job.inputs.get(source),
        selection: Selection::new(organ.label, &organ.labels, &organ.nodes),
        unit: organ.unit,
        repairs: if is_whole { Repairs::Defects } else { Repairs::DefectsAndHoles },
    };
    let cavities = if organ.wall.is_some() { Cavities::AreFilled } else { Cavities::Stay };
    let inputs = (&request, cavities, organ.scale.unwrap_or(1.0));
    job.run(Stage::Source, inputs, |(request, cavities, scale), log| {
        request.organ(cavities, scale, log)
    })
}

impl Request<'_> {
    /// The organ in the frame of its source, which will be enlarged by `scale`.
    fn organ(&self, cavities: Cavities, scale: f64, log: &mut Log) -> Result<Shape, OrganError> {
        let file = self.input.file().map_err(SurfaceError::from)?;
        // Whoever gives a scale has looked at the size.
        self.input.warn(&file.warnings(self.unit.or((scale != 1.0).then_some(Unit::Mm))), log);
        let Surface { mesh, label, .. } = match &file.contents {
            Contents::Surface(surface) => {
                log.warnings.extend(surface.has_attributes.then(|| DROPPED_ATTRIBUTES.to_owned()));
                self.solid(&file, cavities, log)?
            }
            _ => self.extract(&file, self.unit, log)?,
        };
        log.warnings.extend(size_warning(&file, &mesh.map_vertices(|p| p * scale)?, self.unit));
        let Log { progress, warnings } = log;
        let mesh = match label {
            Some(_) => reduce(without_strays(mesh, warnings), progress, warnings),
            None => mesh,
        };
        let parts = match &file.contents {
            Contents::Tetrahedra(file) => {
                self.regions(&file.clone().into_millimetres(self.unit), log)
            }
            _ => Vec::new(),
        };
        Ok(Shape { mesh, is_from_mask: label.is_some(), parts, ..Shape::default() })
    }

    /// The surface of a mesh file, made one solid if it is an assembly of pieces.
    fn solid(
        &self,
        file: &AnyFile,
        cavities: Cavities,
        log: &mut Log,
    ) -> Result<Surface, OrganError> {
        // Patches over the holes of an assembly would run through the organ.
        let unpatched =
            Self { repairs: Repairs::Defects, selection: self.selection.clone(), ..*self };
        let earlier = log.warnings.len();
        let mut surface = unpatched.extract(file, self.unit, log)?;
        if is_assembly(&surface.mesh) {
            surface.mesh = assembly::solid(surface.mesh, cavities, log)?;
        } else if self.repairs != unpatched.repairs {
            log.warnings.truncate(earlier);
            surface = self.extract(file, self.unit, log)?;
        }
        Ok(surface)
    }

    /// The surface of a part of an organ from this `source`. All its pieces are kept, since each may
    /// be a tumour or a twig of a tree.
    pub(super) fn part(
        &self,
        source: &Path,
        is_source_a_mask: bool,
        log: &mut Log,
    ) -> Result<TriMesh, OrganError> {
        let file = self.input.file().map_err(SurfaceError::from)?;
        // The organ's unit holds for a volume only if that is as silent about it as the organ's own.
        let is_volume = matches!(file.contents, Contents::Labels(_) | Contents::Scalars(_));
        let unit =
            self.unit.filter(|_| !is_volume || is_source_a_mask && file.stated_unit().is_none());
        if self.input.path != source {
            self.input.warn(&file.warnings(unit), log);
        }
        let Surface { mesh, label, .. } = self.extract(&file, unit, log)?;
        Ok(if label.is_some() { reduce(mesh, &log.progress, &mut log.warnings) } else { mesh })
    }

    fn extract(
        &self,
        file: &AnyFile,
        unit: Option<Unit>,
        log: &mut Log,
    ) -> Result<Surface, SurfaceError> {
        let options = SurfaceOptions {
            unit,
            label: None,
            repairs: self.repairs,
            progress: log.progress.clone(),
        };
        let mut surface = extract(file, self.input.path, &self.selection, &options)?;
        log.warnings.append(&mut surface.warnings);
        Ok(surface)
    }

    /// A part for each chosen region of `tets` but the largest, which is the organ's bulk.
    fn regions(&self, tets: &TetMesh, log: &mut Log) -> Vec<Part> {
        let mut volumes = BTreeMap::<usize, f64>::new();
        for (tet, &region) in tets.regions().iter().enumerate() {
            *volumes.entry(region).or_default() += tets.tet_volume(tet);
        }
        volumes.retain(|&region, _| self.selection.has_region(region));
        if volumes.len() > MOST_REGIONS {
            log.warnings.push(format!(
                "its {} regions are taken as one; name those that are tissues as parts",
                volumes.len()
            ));
            return Vec::new();
        }
        let bulk =
            volumes.iter().rev().max_by(|a, b| a.1.total_cmp(b.1)).map(|(&region, _)| region);
        let part = |region: usize| Part {
            origin: Origin::SourceRegion(region),
            mesh: boundary(tets, |other| other == region),
            role: Role::Organ,
        };
        volumes.into_keys().filter(|&region| Some(region) != bulk).map(part).collect()
    }
}

pub(super) fn without_strays(mesh: TriMesh, warnings: &mut Vec<String>) -> TriMesh {
    let least = STRAY_SHARE * mesh.area();
    let area = |piece: &Vec<usize>| {
        piece.iter().map(|&triangle| mesh.triangle_area(triangle)).sum::<f64>()
    };
    let (strays, kept): (Vec<_>, Vec<_>) =
        Topology::new(&mesh).components().into_iter().partition(|piece| area(piece) < least);
    if strays.is_empty() || kept.is_empty() {
        return mesh;
    }
    warnings.push(format!(
        "stray pieces of the label, each under 1 % of its area, were left out: {}",
        strays.len()
    ));
    mesh.submesh(&kept.concat())
}

/// The surface of voxels, less the triangles that add no shape.
pub(super) fn reduce(mesh: TriMesh, progress: &Progress, warnings: &mut Vec<String>) -> TriMesh {
    let options = DecimateOptions::default().progress(progress.part(1.0..1.0));
    decimate(&mesh, LABEL_TRIANGLES, &options).unwrap_or_else(|error| {
        warnings.push(format!("the label's surface keeps all its triangles: {error}"));
        mesh
    })
}
