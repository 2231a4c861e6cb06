//! The mesher of Harders (2008, section 2.6): particles are seeded in the cells of a grid, spread
//! by repulsion as they cool, first over the surface and then inside, and joined by Delaunay.
//!
//! Inner cells are told by the winding number, not by growing the outside, so cavities stay empty.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::centroid;
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, PointIndex, Progress, Rng, Seed};

use super::delaunay::delaunay;
use super::solid::Solid;
use super::splitting::split_edges;
use super::{Draft, MIN_DRAFT_TETS};
use crate::tet_mesh::FACES;
use crate::triangle::{sides, unit};

const ITERATIONS: usize = 30;
/// Particles repel each other within this many spacings.
const RANGE: f64 = 1.35;
/// The longest first step, in spacings.
const FIRST_STEP: f64 = 0.5;
/// The share of its edges that is cut off with a pinched node.
const HOLLOW: f64 = 0.1;
/// The mesh is made with this many times the tetrahedra wanted: the first figure for a bulky
/// solid, and up to the second for one that is thinner than they would be.
const SURPLUS: [f64; 2] = [1.15, 8.0];

pub(super) fn mesh(
    solid: &Solid,
    target: usize,
    seed: Seed,
    progress: &Progress,
) -> Result<Draft, Cancelled> {
    let area = solid.skin().mesh().area();
    let [coarsest, finest] =
        SURPLUS.map(|surplus| solid.uniform_edge(surplus * target.max(MIN_DRAFT_TETS) as f64));
    let spacing = solid.thickness().clamp(finest, coarsest);
    let mut cells = Cells { side: spacing, surface: Vec::new(), inner: Vec::new() };
    cells.classify(solid, Point3::origin(), ((1.0 / spacing).ceil() as usize).next_power_of_two());

    // The counts of close packing, less the half layer that the surface particles fill.
    let on_surface = area / (0.75_f64.sqrt() * spacing.powi(2));
    let inside = 2.0_f64.sqrt() * solid.volume / spacing.powi(3) - on_surface / 2.0;
    let mut rng = seed.split("particles").rng();
    let project = |point: &Point3<f64>| Some(solid.skin().closest_point(point)?.position);
    let mut nodes: Vec<_> = scatter(&mut cells.surface, spacing, on_surface, &mut rng)
        .iter()
        .filter_map(project)
        .collect();
    relax(&mut nodes, 0, spacing, project, progress)?;
    let fixed = nodes.len();
    nodes.extend(scatter(&mut cells.inner, spacing, inside, &mut rng));
    relax(&mut nodes, fixed, spacing, |point| solid.contains(point).then_some(*point), progress)?;

    let mut tets = delaunay(&nodes, progress)?;
    tets.retain(|tet| solid.contains(&centroid(&tet.map(|node| nodes[node]))));
    Ok(cut_off_pinches(Draft { nodes, tets }))
}

/// The centres of the cells that the surface passes through, and of those inside it.
struct Cells {
    side: f64,
    surface: Vec<Point3<f64>>,
    inner: Vec<Point3<f64>>,
}

impl Cells {
    /// Sorts the block of `width` cubed cells about `centre`.
    fn classify(&mut self, solid: &Solid, centre: Point3<f64>, width: usize) {
        let half = self.side * width as f64 / 2.0;
        let closest = solid.skin().closest_point_within(&centre, half * 3.0_f64.sqrt());
        if width == 1 && closest.is_some_and(|closest| (closest.position - centre).amax() <= half) {
            self.surface.push(centre);
        } else if width == 1 && solid.contains(&centre) {
            self.inner.push(centre);
        } else if width > 1 && (closest.is_some() || solid.contains(&centre)) {
            for bits in 0..8 {
                let offset = Vector3::from_fn(|axis, _| f64::from(bits >> axis & 1) - 0.5) * half;
                self.classify(solid, centre + offset, width / 2);
            }
        }
    }
}

/// About `count` random points, dealt out evenly among the cells.
fn scatter(cells: &mut [Point3<f64>], side: f64, count: f64, rng: &mut Rng) -> Vec<Point3<f64>> {
    rng.shuffle(cells);
    let within =
        |centre: &Point3<f64>| centre + Vector3::from_fn(|_, _| rng.range(-0.4..0.4)) * side;
    cells.iter().cycle().take(count.ceil() as usize).map(within).collect()
}

/// Lets the particles after the first `fixed` push each other to where `confine` allows.
fn relax(
    particles: &mut [Point3<f64>],
    fixed: usize,
    spacing: f64,
    confine: impl Fn(&Point3<f64>) -> Option<Point3<f64>> + Sync,
    progress: &Progress,
) -> Result<(), Cancelled> {
    let range = RANGE * spacing;
    for iteration in 0..ITERATIONS {
        progress.check()?;
        let temperature = 1.0 - iteration as f64 / ITERATIONS as f64;
        let index = PointIndex::new(particles);
        let moved = |here: &Point3<f64>| {
            let near = index.within(here, range).into_iter();
            let force: Vector3<f64> =
                near.map(|n| unit(here - particles[n.index]) * (1.0 - n.distance / range)).sum();
            confine(&(here + force.cap_magnitude(1.0) * (FIRST_STEP * temperature * spacing)))
                .unwrap_or(*here)
        };
        let next: Vec<_> = particles[fixed..].par_iter().map(moved).collect();
        particles[fixed..].copy_from_slice(&next);
    }
    Ok(())
}

/// Makes the boundary a manifold, by cutting a small hollow around each node at which it is not.
fn cut_off_pinches(mut draft: Draft) -> Draft {
    let mut links = vec![Vec::new(); draft.nodes.len()];
    for tet in &draft.tets {
        (0..4).for_each(|k| links[tet[k]].extend(sides(FACES[k].map(|i| tet[i]))));
    }
    let is_pinched: Vec<_> = links.iter().map(|link| !has_one_rim_or_none(link)).collect();
    split_edges(
        &mut draft,
        |[a, b]| is_pinched[a] != is_pinched[b],
        |[a, _], [p, q]| Some(p.lerp(&q, if is_pinched[a] { HOLLOW } else { 1.0 - HOLLOW })),
    );
    draft.tets.retain(|tet| tet.iter().all(|&node| is_pinched.get(node) != Some(&true)));
    draft
}

/// Whether the unmatched sides of the faces around a node form at most one simple loop.
fn has_one_rim_or_none(link: &[[usize; 2]]) -> bool {
    let rim: Vec<_> = link.iter().filter(|&&[a, b]| !link.contains(&[b, a])).collect();
    let Some(&&[start, second]) = rim.first() else { return true };
    let follow =
        |&at: &usize| rim.iter().find(|side| side[0] == at && at != start).map(|side| side[1]);
    std::iter::successors(Some(second), follow).take(rim.len() + 1).count() == rim.len()
}
