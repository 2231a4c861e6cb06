//! Finding the walls, tubes and canals that are too narrow for a lattice to resolve.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;

use super::detail::Detail;
use super::solid::{NUDGE, Solid};

/// A lattice follows a tube or a canal without a break if that is this many cells wide.
const CELLS_PER_WIDTH: f64 = 1.2;
/// Cutting finds a wall however thin it is, but its tetrahedra can be made good only if it is this
/// many cells thick.
const CELLS_PER_THICKNESS: f64 = 0.35;
/// Two sides face each other if the cosine between their normals is below this. Otherwise they form
/// a wedge, which is narrow only near its edge.
pub(super) const FACING_COSINE: f64 = -0.7;
/// Of a mesh with more triangles than this, only some are probed.
const MAX_PROBED_TRIANGLES: usize = 60_000;
/// Steps that spread points evenly over a square: the inverse powers of the plastic number.
const SPREAD: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];

/// A place where the solid, or a gap in it, is narrow.
pub(super) struct Narrow {
    /// Halfway across.
    pub(super) middle: Point3<f64>,
    /// How often the cells must be halved here.
    pub(super) level: u32,
    /// The area of the surface that this stands for.
    pub(super) area: f64,
}

/// Probes across the surface for places too narrow for cells of side `cell`, which may be halved
/// up to `max_level` times.
pub(super) fn narrows(solid: &Solid, cell: f64, detail: Detail, max_level: u32) -> Vec<Narrow> {
    let mesh = solid.skin().mesh();
    let share = MAX_PROBED_TRIANGLES as f64 / mesh.triangles().len() as f64;
    let probe_triangle = |t: usize, level: u32| {
        let (corners, area, normal) =
            (mesh.corners(t), mesh.triangle_area(t), mesh.triangle_normal(t));
        let longest =
            (0..3).map(|k| (corners[k] - corners[(k + 1) % 3]).norm()).fold(0.0, f64::max);
        let spacing = cell / f64::from(1 << level);
        let wanted = (area / (spacing * spacing)).max(0.5 * longest / spacing).max(share.min(1.0));
        let mut found = Vec::new();
        for k in 0..(wanted + (t as f64 * SPREAD[0]).fract()) as usize {
            let [u, v] = SPREAD.map(|step| (1.0 / 3.0 + step * k as f64).fract());
            let [u, v] = if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] };
            let point = mesh.point_at(t, [u, v, 1.0 - u - v]);
            let sides = [false, true]
                .into_iter()
                .filter(|&is_gap| detail.includes(is_gap))
                .filter_map(|is_gap| probe(solid, &point, &normal, is_gap, cell));
            found.extend(sides.map(|(middle, level)| Narrow {
                middle,
                level: level.min(max_level),
                area: area / wanted,
            }));
        }
        found
    };
    let on_triangle = |t: usize| {
        // Every cell along a narrow place needs a probe of its own.
        let found = probe_triangle(t, 1);
        match found.iter().map(|narrow| narrow.level).max() {
            Some(deepest @ 2..) => probe_triangle(t, deepest),
            _ => found,
        }
    };
    (0..mesh.triangles().len()).into_par_iter().flat_map_iter(on_triangle).collect()
}

/// The point halfway across the solid or the gap at `point`, and the level that it needs.
fn probe(
    solid: &Solid,
    point: &Point3<f64>,
    normal: &Vector3<f64>,
    is_gap: bool,
    cell: f64,
) -> Option<(Point3<f64>, u32)> {
    let (skin, reach) = (solid.skin(), CELLS_PER_WIDTH * cell);
    let across = if is_gap { *normal } else { -normal };
    let hit = skin.cast_ray(&(point + across * NUDGE), &across, reach)?;
    if skin.mesh().triangle_normal(hit.triangle).dot(normal) > FACING_COSINE {
        return None;
    }
    let middle = point + across * (hit.distance / 2.0);
    let chord = |along: Vector3<f64>| {
        Some(
            skin.cast_ray(&middle, &along, reach)?.distance
                + skin.cast_ray(&middle, &-along, reach)?.distance,
        )
    };
    let tangent = normal.cross(&Vector3::ith(normal.iamin(), 1.0)).normalize();
    let width = [tangent, normal.cross(&tangent)]
        .into_iter()
        .filter_map(chord)
        .fold(f64::INFINITY, f64::min);
    let for_thickness = if is_gap { 0.0 } else { CELLS_PER_THICKNESS / hit.distance };
    let cells_per_unit = for_thickness.max(CELLS_PER_WIDTH / width.max(hit.distance));
    Some((middle, (cells_per_unit * cell).log2().ceil() as u32)).filter(|&(_, level)| level > 0)
}
