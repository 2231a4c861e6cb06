//! The entry point.

use viscera_core::{Cancelled, OutOfRange};
use viscera_mesh::{MeshError, TriMesh};

use crate::chart::Chart;
use crate::seams::{SeamRules, triangle_visibility};
use crate::surface::Surface;
use crate::{Atlas, UnwrapOptions, charting, pack};

/// Why a mesh was not unwrapped.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum UnwrapError {
    /// No triangle has an area.
    #[error("the mesh has no triangle with an area; there is nothing to unwrap")]
    NoSurface,
    /// The surface is to be seen from inside, and has no inside.
    #[error("the surface encloses no cavity; view it from outside, or give the eyes' positions")]
    NoCavity,
    /// A list does not have one value for each triangle.
    #[error("{option} has {found} values; give one for each of the {triangles} triangles")]
    #[non_exhaustive]
    WrongLength {
        /// The name of the list.
        option: &'static str,
        /// The number of triangles.
        triangles: usize,
        /// The length of the list.
        found: usize,
    },
    /// A forced or forbidden seam is no edge of the mesh.
    #[error("no edge joins vertices {} and {}; give a seam edge by edge", edge[0], edge[1])]
    #[non_exhaustive]
    NotAnEdge {
        /// The two vertices.
        edge: [usize; 2],
    },
    /// An edge is among both the forced and the forbidden seams.
    #[error("the seam from vertex {} to {} is both forced and forbidden; choose one", edge[0], edge[1])]
    #[non_exhaustive]
    ForcedAndForbidden {
        /// The two vertices.
        edge: [usize; 2],
    },
    /// The padding alone would fill the map.
    #[error(
        "{charts} charts do not fit the map with their padding; raise the resolution or lower the padding"
    )]
    #[non_exhaustive]
    NoRoom {
        /// The number of charts.
        charts: usize,
    },
    /// The coordinates are so far apart that they overflow.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// An option is outside its range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Cuts `mesh` along its least visible edges, flattens it without flips or overlaps, and packs
/// the charts into the unit square.
///
/// Any triangles will do. Vertices at one position count as one, and the mesh may be open,
/// non-manifold, wound at random or in many pieces.
///
/// # Errors
/// [`UnwrapError::NoSurface`] if no triangle has an area, or an error that names the option at
/// fault.
pub fn unwrap(mesh: &TriMesh, options: &UnwrapOptions) -> Result<Atlas, UnwrapError> {
    options.check(mesh.triangles().len())?;
    options.progress.report("finding hidden edges", 0.0)?;
    let surface = Surface::new(mesh).ok_or(UnwrapError::NoSurface)?;
    let rules = SeamRules::new(&surface, options)?;
    let visibility = triangle_visibility(&surface, options)?;
    let seam_weights =
        if options.hide_seams { visibility.clone() } else { vec![1.0; visibility.len()] };

    let patches = Chart::patches(&surface, rules.costs(&surface, &seam_weights), &rules.forced);
    let mut charts =
        charting::develop(patches, &seam_weights, options, &options.progress.part(0.05..0.9))?;

    options.progress.report("packing charts", 0.9)?;
    let scales = pack::pack(&mut charts, options)?;
    let mut atlas = Atlas::assemble(mesh, &surface, &charts, &scales, options)?;
    atlas.measure(&surface, &visibility, &rules.forbidden);
    options.progress.report("packing charts", 1.0)?;
    Ok(atlas)
}
