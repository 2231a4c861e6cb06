//! The segmented parts of an organ.

use std::path::Path;

use viscera_core::internal::parallel::*;
use viscera_geometry::internal::ViscusPart;
use viscera_mesh::TriMesh;
use viscera_texture::procedural::Tissue;
use viscera_tissue::internal::Role;

use super::selection::Selection;
use super::source::Request;
use super::{Repairs, Shape, outline};
use crate::OrganError;
use crate::case::InclusionCase;
use crate::generate::{Job, Kept, Log, Stage};

/// A region of an organ that is given by its surface.
#[derive(Debug, Clone)]
pub(crate) struct Part {
    pub(crate) origin: Origin,
    /// It may run on outside the organ.
    pub(crate) mesh: TriMesh,
    pub(crate) role: Role,
}

/// Where a part comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Origin {
    /// This place among the parts of the organ's case.
    Case(usize),
    /// This region of the tetrahedra that are the organ's source.
    SourceRegion(usize),
    /// It was inferred from the organ's outline.
    Inferred(Tissue),
    /// It comes with an organ of the abdomen.
    Model(ViscusPart),
}

/// A part as a case names it.
#[derive(Debug)]
struct NamedPart<'a> {
    /// What a message calls it.
    title: String,
    request: Request<'a>,
    role: Role,
}

/// The `shape` that was read from `source`, with the parts that the case gives it.
pub(super) fn add<'a>(
    job: &Job<'a>,
    source: &'a Path,
    shape: Kept<Shape>,
) -> Result<Kept<Shape>, OrganError> {
    if job.organ.parts.is_empty() {
        return Ok(shape);
    }
    let named = |(i, part): (usize, &'a InclusionCase)| {
        let title = if part.name.is_empty() {
            format!("part {}", i + 1)
        } else {
            format!("part {:?}", part.name)
        };
        let tissue = job.case.known_tissue_of_part(part);
        if tissue.is_none() {
            let advice =
                "no tissue is known by its name, so it has the organ's; give it a `tissue`";
            job.warn(Stage::Parts, [format!("{title}: {advice}")]);
        }
        let request = Request {
            input: job.inputs.get(part.source.as_deref().unwrap_or(source)),
            selection: Selection::new(part.label, &part.labels, &part.nodes),
            unit: job.organ.unit,
            repairs: Repairs::DefectsAndHoles,
        };
        NamedPart { title, request, role: tissue.map_or(Role::Organ, |tissue| tissue.role()) }
    };
    let parts: Vec<_> = job.organ.parts.iter().enumerate().map(named).collect();
    job.run(Stage::Parts, (&shape, source, &parts[..]), read_and_join)
}

fn read_and_join(
    (shape, source, named): (&Kept<Shape>, &Path, &[NamedPart<'_>]),
    log: &mut Log,
) -> Result<Shape, OrganError> {
    let read = |part: &NamedPart<'_>| {
        let mut own = Log { progress: log.progress.part(0.0..0.5), warnings: Vec::new() };
        (part.request.part(source, shape.is_from_mask, &mut own), own.warnings)
    };
    let meshes: Vec<_> = named.par_iter().map(read).collect();
    let mut parts = Vec::new();
    for (i, (NamedPart { title, role, .. }, (mesh, warnings))) in
        named.iter().zip(meshes).enumerate()
    {
        log.warnings.extend(warnings.iter().map(|warning| format!("{title}: {warning}")));
        parts.push(Part { origin: Origin::Case(i), mesh: mesh?, role: *role });
    }
    let outline = outline::around(&shape.mesh, &parts, &log.progress.part(0.5..1.0))?;
    for (part, is_apart) in named.iter().zip(outline.is_apart) {
        log.warnings.extend(is_apart.then(|| {
            format!(
                "{}: it lies outside the organ and is left out; see that both are in one frame",
                part.title
            )
        }));
    }
    // A region of the source that the case names is that part, and not a second one.
    let is_named = |region: usize| {
        let mut own = named.iter().filter(|part| part.request.input.path == source);
        own.any(|part| part.request.selection.has_region(region))
    };
    let unnamed = |part: &&Part| !matches!(part.origin, Origin::SourceRegion(it) if is_named(it));
    parts.extend(shape.parts.iter().filter(unnamed).cloned());
    let mesh = outline.mesh.unwrap_or_else(|| shape.mesh.clone());
    Ok(Shape { mesh, parts, ..Shape::clone(shape) })
}
