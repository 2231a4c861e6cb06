//! What is seen from given points, and where to place them in a cavity.

use nalgebra::Point3;
use viscera_core::internal::parallel::*;
use viscera_mesh::SurfaceIndex;

use super::direction;
use crate::chart::NONE;
use crate::surface::Surface;

/// The most eyes that are placed in a cavity.
const EYES: usize = 12;

/// Shadows are resolved to about this many plots of the surface, however fine its triangles are.
const PLOTS: usize = 3000;

/// Casts a ray from each eye to each plot. A triangle shares its plot's ray unless it turns its
/// other side to the eye, as beyond the crest of a fold.
pub(super) fn from_eyes(surface: &Surface, scene: &SurfaceIndex, eyes: &[Point3<f64>]) -> Vec<f64> {
    let look = |plot: &Vec<usize>| {
        let facets: Vec<_> =
            plot.iter().map(|&t| (surface.centroid(t), surface.normal(t))).collect();
        let mut seen = vec![0.0; plot.len()];
        for eye in eyes {
            let mut is_clear = [None; 2];
            for ((centre, normal), seen) in facets.iter().zip(&mut seen) {
                let sight = centre - eye;
                let facing = normal.dot(&sight);
                let cast = || !scene.is_occluded(eye, &sight, 1.0 - 1e-6);
                if *is_clear[usize::from(facing > 0.0)].get_or_insert_with(cast) {
                    // A wall seen at a glancing angle still shows its seams.
                    *seen += 0.5 + 0.5 * facing.abs() / sight.norm().max(f64::MIN_POSITIVE);
                }
            }
        }
        seen
    };
    let plots = plots(surface);
    let looks: Vec<_> = plots.par_iter().map(look).collect();
    let most = looks.iter().flatten().copied().fold(f64::MIN_POSITIVE, f64::max);
    let mut shares = vec![0.0; surface.triangles.len()];
    for (&triangle, seen) in plots.iter().flatten().zip(looks.iter().flatten()) {
        shares[triangle] = seen / most;
    }
    shares
}

/// Small connected sets of triangles that cover the surface, each listed from its middle outward.
fn plots(surface: &Surface) -> Vec<Vec<usize>> {
    let count = surface.triangles.len();
    let area = |triangle: usize| surface.area_normal(triangle).norm();
    let allowance = (0..count).map(area).sum::<f64>() / PLOTS as f64;
    let mut is_taken = vec![false; count];
    let mut plots = Vec::new();
    for start in 0..count {
        if std::mem::replace(&mut is_taken[start], true) {
            continue;
        }
        let (mut plot, mut done, mut covered) = (vec![start], 0, area(start));
        while let Some(&triangle) = plot.get(done) {
            done += 1;
            for &twin in &surface.twins[3 * triangle..][..3] {
                if twin != NONE && !is_taken[twin / 3] && covered + area(twin / 3) <= allowance {
                    is_taken[twin / 3] = true;
                    covered += area(twin / 3);
                    plot.push(twin / 3);
                }
            }
        }
        plots.push(plot);
    }
    plots
}

/// Points well inside the cavity, spread apart. The cavity is what the surface encloses outside
/// its own solid, as in a hollow organ with a wall, or failing that the solid itself. `own`
/// indexes the surface alone, and `scene` its occluders as well.
pub(super) fn eyes_in_cavity(
    surface: &Surface,
    own: &SurfaceIndex,
    scene: &SurfaceIndex,
) -> Option<Vec<Point3<f64>>> {
    const PROBES: usize = 200;
    const RAYS: usize = 24;
    let count = surface.triangles.len();
    let (mut hollow, mut solid) = (Vec::new(), Vec::new());
    for t in (0..count).step_by(count.div_ceil(PROBES)) {
        for normal in [surface.normal(t), -surface.normal(t)] {
            let start = surface.centroid(t) + 1e-6 * normal;
            let Some(hit) = scene.cast_ray(&start, &normal, 2.0) else { continue };
            let eye = start + hit.distance / 2.0 * normal;
            let escapes = (0..RAYS).filter(|&k| !own.is_occluded(&eye, &direction(k, RAYS), 2.0));
            if escapes.count() <= RAYS / 8 {
                let is_solid = own.winding_number(&eye).abs() > 0.5;
                if is_solid { &mut solid } else { &mut hollow }.push((eye, hit.distance));
            }
        }
    }
    // A deep fold encloses a few probes too; a cavity's wall is a good part of the surface.
    let mut candidates = if 10 * hollow.len() > solid.len() { hollow } else { solid };
    let mut eyes: Vec<Point3<f64>> = Vec::new();
    while eyes.len() < EYES.min(candidates.len()) {
        let &(eye, _) = candidates.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        candidates.iter_mut().for_each(|(other, room)| *room = room.min((eye - *other).norm()));
        eyes.push(eye);
    }
    Some(eyes).filter(|eyes| !eyes.is_empty())
}
