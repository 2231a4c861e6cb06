//! One solid of a mesh that is many nested or open pieces, as an atlas has its organs.

use viscera_core::Cancelled;
use viscera_mesh::internal::is_assembly;
use viscera_mesh::{
    EnvelopeError, EnvelopeOptions, RepairOptions, TriMesh, envelope, repair, self_intersections,
};

use crate::generate::Log;

/// What becomes of the cavities of a mesh.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cavities {
    Stay,
    /// The organ gets a new one from its `wall`.
    AreFilled,
}

/// The solid that the pieces of `assembly` make up. Its own triangles serve if only their holes need closing.
pub(super) fn solid(
    assembly: TriMesh,
    cavities: Cavities,
    log: &mut Log,
) -> Result<TriMesh, Cancelled> {
    let mut closing = RepairOptions::default();
    closing.fill_holes = true;
    if let Ok((closed, report)) = repair(&assembly, &closing)
        && !is_assembly(&closed)
        && self_intersections(&closed).is_empty()
    {
        log.warnings.push(format!("its pieces were open, and were closed: {report}"));
        return Ok(closed);
    }
    let Some(solid) = within_envelope(&assembly, cavities, log)? else {
        log.warnings.push(
            "its pieces are open or overlap, and enclose no solid; they stay as they are".into(),
        );
        return Ok(assembly);
    };
    log.warnings.push(
        "its pieces are nested, open or overlap, so it is the solid within their envelope".into(),
    );
    Ok(solid)
}

/// The envelope of `mesh`, unless it encloses no solid.
pub(super) fn within_envelope(
    mesh: &TriMesh,
    cavities: Cavities,
    log: &Log,
) -> Result<Option<TriMesh>, Cancelled> {
    let mut options = EnvelopeOptions::default();
    options.fill_cavities = cavities == Cavities::AreFilled;
    options.progress = log.progress.clone();
    match envelope(mesh, &options) {
        Err(EnvelopeError::Cancelled(cancelled)) => Err(cancelled),
        result => Ok(result.ok()),
    }
}
