//! Laying a disc flat: a conformal map first, then a correction of its lengths.

mod abf;
mod conformal;
mod energy;
mod grid;
mod overlap;
mod refine;

pub(crate) use overlap::{Overlap, find as find_overlaps};
pub(crate) use refine::{push_apart, refine};

use crate::chart::Chart;
use crate::laplacian::Laplacian;
use crate::shape::Shape;
use crate::{Flattening, Refinement};

/// Gives `chart` a layout without flips, of the area of its surface; `None` if none was found.
pub(crate) fn flatten(
    chart: &mut Chart,
    laplacian: &mut Laplacian,
    method: Flattening,
    refinement: Refinement,
) -> Option<()> {
    let cotangents: Vec<_> = match method {
        Flattening::Lscm => chart.shapes.iter().map(Shape::cotangents).collect(),
        Flattening::Abf => {
            // As a start for the descent, angles that nearly close up are as good as exact ones.
            let is_start = refinement == Refinement::SymmetricDirichlet;
            let (tolerance, iterations) = if is_start { (2e-3, 3) } else { (1e-7, 12) };
            let angles = abf::planar_angles(chart, tolerance, iterations)?;
            angles.iter().map(|angles| angles.map(|angle| 1.0 / angle.tan()).into()).collect()
        }
    };
    chart.uv = conformal::layout(chart, &cotangents)?;
    chart.restore_area();
    refine::untangle(chart, laplacian).then_some(())?;
    match refinement {
        Refinement::None => {}
        Refinement::Grid => grid::correct_lengths(chart),
        Refinement::SymmetricDirichlet => refine(chart, laplacian),
    }
    Some(())
}
