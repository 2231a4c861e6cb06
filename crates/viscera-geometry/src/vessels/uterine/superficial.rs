//! The vessels that show on the uterus: long on its serosa, short and faint on its lining, and crowded on its lesions.

use viscera_core::{GradientNoise, Seed};
use viscera_mesh::TriMesh;

use super::Uterus;
use crate::anatomy::Phase;
use crate::curve::smoothstep;
use crate::pathology::{Kind, Tumour};
use crate::vessels::{Segment, VesselError, VesselOptions, Vessels, on_surface};

/// The spacing of the serosa's vessels and the radius of their tips, in mm.
const SEROSAL_SPACING: f64 = 3.6;
const SEROSAL_RADIUS: f64 = 0.025;
/// The radius of the tips on the lining, the distance between its trees, and the longest way through one.
const LINING_RADIUS: f64 = 0.015;
const LINING_ROOTS: f64 = 2.2;
const LINING_REACH: f64 = 6.0;
/// Vessels show in patches of about this many mm.
const PATCH: f64 = 7.0;
/// The area of a lesion holds no more than this many squares of its spacing.
const MOST_SQUARES: f64 = 3500.0;

pub(super) fn on_serosa(
    uterus: &Uterus<'_>,
    options: &VesselOptions,
) -> Result<Vessels, VesselError> {
    let is_serosa =
        |vertex: usize| uterus.lining[vertex] < 0.5 && uterus.lesion_share(vertex) < 0.5;
    let options = (options.clone().progress(options.progress.part(0.0..0.2)))
        .density((0..uterus.lining.len()).map(|vertex| f64::from(is_serosa(vertex))).collect())
        .spacing(SEROSAL_SPACING)
        .tip_radius(SEROSAL_RADIUS);
    trees_if_any(uterus.mesh, &options)
}

/// Many small trees, each from a spiral artery. The thinner the lining, the more of it shows them.
pub(super) fn on_lining(
    uterus: &Uterus<'_>,
    phase: Phase,
    options: &VesselOptions,
) -> Result<Vessels, VesselError> {
    let seed = options.seed.split("lining");
    let mut rng = seed.rng();
    let cover = rng.range(match phase {
        Phase::Atrophic => 0.55..0.9,
        Phase::Proliferative => 0.2..0.55,
        Phase::Menstrual | Phase::Secretory => 0.1..0.3,
    });
    let density = patches(uterus.mesh, cover, seed, |vertex| {
        uterus.lining[vertex] >= 0.5 && uterus.lesion_share(vertex) < 0.5
    });
    let mut roots = Vec::new();
    uterus.spread(|vertex| density[vertex] > 0.1, LINING_ROOTS, &mut roots, &mut rng);
    let options = (options.clone().seed(seed).progress(options.progress.part(0.2..0.6)))
        .density(density)
        .roots(roots)
        .spacing(rng.range(0.5..0.75))
        .tip_radius(LINING_RADIUS)
        .tortuosity(rng.range(1.0..2.2));
    Ok(cut_short(trees_if_any(uterus.mesh, &options)?, LINING_REACH))
}

/// The `trees` as far as this `reach` along them from their roots.
fn cut_short(mut trees: Vessels, reach: f64) -> Vessels {
    let mut distances = vec![0.0; trees.nodes.len()];
    trees.segments.retain(|&Segment { nodes: [start, end], .. }| {
        let length = (trees.nodes[end].surface - trees.nodes[start].surface).norm();
        distances[end] = distances[start] + length;
        distances[end] < reach
    });
    trees
}

/// Trees that climb a lesion from its foot, and others that surface between them. Each lesion draws
/// how crowded, thick and tortuous they are, and a myoma has the most and a scar the fewest.
pub(super) fn on_lesion(
    uterus: &Uterus<'_>,
    tumour: &Tumour,
    options: &VesselOptions,
) -> Result<Vessels, VesselError> {
    let (mesh, mut rng) = (uterus.mesh, options.seed.split("lesion").rng());
    let [cover, spacing, tortuosity] = match tumour.kind {
        Kind::Myoma => [0.7..1.15, 0.35..0.7, 1.4..3.0],
        Kind::Adhesion => [0.0..0.5, 0.7..1.2, 0.5..1.2],
        _ => [0.45..1.0, 0.5..1.0, 1.0..2.2],
    }
    .map(|range| rng.range(range));
    let density = patches(mesh, cover, options.seed, |vertex| tumour.weights[vertex] >= 0.5);
    let supplied = |t: usize| mesh.triangle_area(t) * density[mesh.triangles()[t][0]].powi(2);
    let area: f64 = (0..mesh.triangles().len()).map(supplied).sum();
    if area == 0.0 {
        return Ok(Vessels::default());
    }
    let spacing = spacing.max((area / MOST_SQUARES).sqrt());

    let (mut roots, apart) = (Vec::new(), spacing * rng.range(4.0..9.0));
    let is_on_foot = |vertex: usize| density[vertex] > 0.5 && tumour.weights[vertex] < 0.8;
    uterus.spread(is_on_foot, apart, &mut roots, &mut rng);
    uterus.spread(|vertex| density[vertex] > 0.5, 1.6 * apart, &mut roots, &mut rng);
    let options = (options.clone().progress(options.progress.part(0.6..0.6)))
        .density(density)
        .roots(roots)
        .spacing(spacing)
        .tip_radius(LINING_RADIUS * rng.range(1.1..2.0))
        .tortuosity(tortuosity);
    trees_if_any(mesh, &options)
}

/// A density that is 1 in patches that `cover` about this share of the vertices that are `wanted`.
fn patches(mesh: &TriMesh, cover: f64, seed: Seed, wanted: impl Fn(usize) -> bool) -> Vec<f64> {
    let noise = GradientNoise::new(seed.split("patches"));
    let density = |vertex: usize| {
        // The noise lies about evenly between -0.45 and 0.45.
        let rank = 0.5 + f64::from(noise.fractal(mesh.vertices()[vertex] / PATCH, 2)) / 0.9;
        smoothstep(cover + 0.06, cover - 0.06, rank)
    };
    (0..mesh.vertices().len()).map(|it| if wanted(it) { density(it) } else { 0.0 }).collect()
}

/// As [`on_surface`], but with no vessels where there is no tissue for any.
pub(super) fn trees_if_any(
    mesh: &TriMesh,
    options: &VesselOptions,
) -> Result<Vessels, VesselError> {
    match on_surface(mesh, options) {
        Err(VesselError::NoTissue) => Ok(Vessels::default()),
        grown => grown,
    }
}
