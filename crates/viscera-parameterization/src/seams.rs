//! Where to cut: Seamster (Sheffer and Hart 2002; Harders 2008, section 3.8.1), and the further
//! cuts that bound stretch and undo overlaps.

mod costs;
mod distortion;
mod fronts;
mod handles;
mod relief;
mod separate;
mod steiner;
mod visibility;

pub(crate) use costs::SeamRules;
pub(crate) use separate::{across, bisect, separate};
pub(crate) use visibility::triangle_visibility;

use crate::chart::Chart;
use crate::laplacian::Laplacian;
use fronts::Fronts;
use relief::{StrainForecast, excess};

/// Seams that open `patch` into a disc which is expected to flatten within `max_stretch`.
/// `visibility` is given for each input triangle.
pub(crate) fn select(patch: &Chart, visibility: &[f64], max_stretch: f64) -> Option<Vec<bool>> {
    let mut seams = vec![false; patch.twins.len()];
    let mut laplacian = Laplacian::new(patch)?;
    let mut strain = StrainForecast::new(patch, &mut laplacian);

    let boundary: Vec<_> = open_vertices(patch, &seams).collect();
    let is_flat_enough = !boundary.is_empty() && {
        let field = strain.forecast(&boundary)?;
        strain.stretch(&field) <= max_stretch
    };
    let (terminals, start) = if is_flat_enough {
        (Vec::new(), boundary[0])
    } else {
        distortion::terminals(patch, &strain.curvature, visibility)
    };
    steiner::connect(patch, &terminals, &mut seams);
    let start = terminals.first().copied().unwrap_or(start);
    handles::open(patch, start, &mut seams);
    if terminals.is_empty() {
        handles::trim_stem(patch, start, &mut seams);
    }
    strain.cut_to_bound(max_stretch, start, &mut seams);
    Some(seams)
}

/// Further seams for a flattened chart whose `stretch` is still above `max_stretch`.
pub(crate) fn relieve(
    chart: &Chart,
    laplacian: &mut Laplacian,
    stretch: f64,
    max_stretch: f64,
) -> Vec<bool> {
    let mut seams = vec![false; chart.twins.len()];
    let boundary: Vec<_> = open_vertices(chart, &seams).collect();
    let mut strain = StrainForecast::new(chart, laplacian);
    if let Some(field) = strain.forecast(&boundary) {
        // Aiming a little beyond the bound saves rounds that each fall just short of it.
        let share = excess(stretch, max_stretch) + 0.1;
        strain.cut_peaks(&field, share, max_stretch, &mut Fronts::new(chart, boundary), &mut seams);
    }
    seams
}

/// The vertices on the boundary or on a seam.
fn open_vertices(chart: &Chart, seams: &[bool]) -> impl Iterator<Item = usize> {
    let mut is_open: Vec<_> = (0..chart.points.len()).map(|v| chart.is_on_boundary(v)).collect();
    (0..seams.len()).filter(|&edge| seams[edge]).for_each(|edge| is_open[chart.tail(edge)] = true);
    (0..is_open.len()).filter(move |&vertex| is_open[vertex])
}
