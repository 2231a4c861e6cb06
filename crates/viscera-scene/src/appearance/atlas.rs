//! An organ's texture coordinates.

use viscera_parameterization::{self as parameterization, Atlas, UnwrapOptions, Viewpoint};

use crate::OrganError;
use crate::anatomy::{OrganKind, Shape};
use crate::case::{Budget, Quality};
use crate::generate::{Kept, Log};

/// A cavity is seen from close by, and so gets this many times more texels a millimetre.
const CAVITY_IMPORTANCE: f64 = 3.0;
/// That of a gallbladder in an abdomen is seldom seen at all.
const CLOSED_CAVITY_IMPORTANCE: f64 = 0.4;
/// The share of a map that is used at least: more texels are worth a few more seams, which are blended.
const COVERAGE: f64 = 0.6;
/// Texels between charts: room for filtering, and for the differences that give the normal map.
const PADDING: usize = 8;

/// The `usual` budget for an organ of this `shape`. A plain backdrop is far off and dim, and needs fewer texels.
pub(super) fn budget(usual: Budget, shape: &Shape) -> Budget {
    match (shape.kind, shape.viscus) {
        (OrganKind::Backdrop, None) => {
            Budget { map: (usual.map / 2).max(Quality::Draft.budget().map), ..usual }
        }
        _ => usual,
    }
}

pub(super) fn unwrap(
    (shape, budget): (&Kept<Shape>, Budget),
    log: &mut Log,
) -> Result<Atlas, OrganError> {
    let mut options = UnwrapOptions::default();
    options.resolution = budget.map;
    options.flattening = budget.flattening;
    options.padding =
        if shape.viscus.is_some() { PADDING.min(budget.map / 64).max(4) } else { PADDING };
    options.min_coverage = COVERAGE;
    options.progress = log.progress.clone();
    let is_closed = shape.is_hollow() && shape.viscus.is_some();
    if shape.kind != OrganKind::Solid && !is_closed {
        options.viewpoint = Viewpoint::Inside;
    }
    if shape.is_hollow() {
        let lined = || (0..shape.mesh.triangles().len()).map(|triangle| shape.is_lined(triangle));
        options.regions = Some(lined().map(usize::from).collect());
        let importance = if is_closed { CLOSED_CAVITY_IMPORTANCE } else { CAVITY_IMPORTANCE };
        options.importance =
            Some(lined().map(|is_lined| if is_lined { importance } else { 1.0 }).collect());
    }
    Ok(parameterization::unwrap(&shape.mesh, &options)?)
}

/// The width in millimetres of the texels of the largest chart of the lining, or of the outside.
pub(super) fn texel_width(atlas: &Atlas, is_lining: bool, resolution: usize) -> f64 {
    let chart = atlas.chart_regions().iter().position(|&label| label == usize::from(is_lining));
    atlas.chart_scales()[chart.unwrap_or(0)] / resolution as f64
}
