//! A plausible inside for a kidney of which only the outline is known (after Kabul 2012, figure 6.24).
//!
//! The sinus opens toward the hilum, which is the side on which the outline is waisted. Pyramids fan
//! out from it and end a cortex's thickness under the surface, and a calyx joins each to the pelvis.

use std::f64::consts::PI;

use nalgebra::{Matrix3, Point3, Rotation3, Vector3};
use viscera_core::internal::{along_segment, centroid};
use viscera_core::{Rng, Seed, Volume};
use viscera_mesh::{Bounds, SurfaceIndex, TriMesh, isosurface, shapes};
use viscera_texture::procedural::Tissue;

use super::parts::{Origin, Part};
use super::voxels::{cubic_grid, rasterize};
use crate::tissue::record;

/// The outline is measured on voxels of this share of its diagonal.
const VOXEL: f64 = 1.0 / 80.0;
/// Its middle lies within this many standard deviations of its centre. If that part is shifted by less
/// than the second share of one, the outline has no waist, and the hilum is put on its broadest side.
const MIDDLE: f64 = 0.6;
const LEAST_WAIST: f64 = 0.004;
/// The thickness of the cortex, as a share of half the kidney's length: 6 mm in an adult.
const CORTEX: f64 = 0.11;
/// The semi-axes of the sinus as shares of the kidney's: toward the hilum, front to back, pole to pole.
const SINUS: [f64; 3] = [0.62, 0.32, 0.46];
/// The sinus is centred this share of the way to the hilum.
const SINUS_SHIFT: f64 = 0.42;
/// The rows of pyramids: how far each leans out of the frontal plane, how many it has, and how far
/// it fans out to either side of the convex border. Angles are in radians.
const ROWS: [(f64, usize, f64); 5] =
    [(0.0, 7, 2.1), (0.75, 5, 1.85), (-0.75, 5, 1.85), (1.45, 2, 1.57), (-1.45, 2, 1.57)];
/// A row that faces front or back still fans toward the poles by this share.
const LEAST_FAN: f64 = 0.45;
/// A pyramid strays from its place by up to this angle.
const JITTER: f64 = 0.09;
/// The radius of a pyramid's base, as a share of half the kidney's length.
const BASE_RADIUS: std::ops::Range<f64> = 0.17..0.21;
/// The radii of a calyx and of the pelvis, likewise.
const CALYX_RADIUS: f64 = 0.036;
const PELVIS_RADIUS: f64 = 0.085;

/// A kidney's own axes: x toward the hilum, and z from pole to pole.
struct Frame {
    centre: Point3<f64>,
    axes: Matrix3<f64>,
    semi_axes: Vector3<f64>,
}

/// The pyramids, the sinus and the collecting system within `outline`. None if it encloses too little.
pub(super) fn parts(outline: &TriMesh, seed: Seed) -> Vec<Part> {
    let Some(frame) = Frame::of(outline) else { return Vec::new() };
    let (surface, mut rng) = (SurfaceIndex::new(outline), seed.rng());
    let (mut pyramids, mut papillae) = (TriMesh::default(), Vec::new());
    for (lean, count, fan) in ROWS {
        for i in 0..count {
            let mut stray = || rng.range(-JITTER..JITTER);
            let angles =
                [fan * (2.0 * i as f64 / (count - 1) as f64 - 1.0) + stray(), lean + stray()];
            if let Some((pyramid, papilla)) = frame.pyramid(angles, &surface, &mut rng) {
                pyramids.append(&pyramid);
                papillae.push(papilla);
            }
        }
    }
    if papillae.is_empty() {
        return Vec::new();
    }
    let sinus = shapes::ellipsoid(SINUS, 3)
        .map_vertices(|point| frame.point(point.coords + Vector3::x() * SINUS_SHIFT));
    let meshes = [
        (Tissue::RenalMedulla, Some(pyramids)),
        (Tissue::Fat, sinus.ok()),
        (Tissue::Duct, frame.collecting_system(&papillae)),
    ];
    let part = |(tissue, mesh): (Tissue, Option<TriMesh>)| {
        Some(Part { origin: Origin::Inferred(tissue), mesh: mesh?, role: record(tissue).role })
    };
    meshes.into_iter().filter_map(part).collect()
}

impl Frame {
    fn of(outline: &TriMesh) -> Option<Self> {
        let bounds = outline.bounds();
        let grid = cubic_grid(&bounds, VOXEL * bounds.diagonal()).ok()?;
        let inside = rasterize(outline, &grid);
        let offsets = (0..grid.voxel_count()).filter(|&offset| inside.values()[offset]);
        let points: Vec<_> = offsets.map(|offset| grid.centre(grid.voxel(offset))).collect();
        let centre = (!points.is_empty()).then(|| centroid(&points))?;
        let scatter: Matrix3<f64> =
            points.iter().map(|p| (p - centre) * (p - centre).transpose()).sum();
        let eigen = scatter.symmetric_eigen();
        let pole = eigen.eigenvectors.column(eigen.eigenvalues.imax()).into_owned();
        let thinnest = eigen.eigenvectors.column(eigen.eigenvalues.imin()).into_owned();

        // The poles reach round toward the hilum, and the middle is hollowed out there.
        let spread = (eigen.eigenvalues.max() / points.len() as f64).sqrt();
        let middle =
            points.iter().filter(|point| (*point - centre).dot(&pole).abs() < MIDDLE * spread);
        let waist: Vector3<f64> = middle.map(|point| centre - point).sum();
        let waist = (waist - pole * waist.dot(&pole)) / points.len() as f64;
        let hilum = waist.try_normalize(LEAST_WAIST * spread).unwrap_or(thinnest.cross(&pole));
        let axes = Matrix3::from_columns(&[hilum, pole.cross(&hilum), pole]);
        let local: Vec<Point3<f64>> =
            points.iter().map(|point| (axes.transpose() * (point - centre)).into()).collect();
        let own = Bounds::of(&local);
        let semi_axes = 0.5 * own.extent();
        (semi_axes.min() > 0.0).then(|| Self {
            centre: centre + axes * own.centre().coords,
            axes,
            semi_axes,
        })
    }

    /// The point at these shares of the semi-axes.
    fn point(&self, shares: Vector3<f64>) -> Point3<f64> {
        self.centre + self.axes * shares.component_mul(&self.semi_axes)
    }

    /// The pyramid that stands `fan` from the convex border toward a pole and `lean` toward the front,
    /// and its tip, unless the kidney is too thin there.
    fn pyramid(
        &self,
        [fan, lean]: [f64; 2],
        surface: &SurfaceIndex,
        rng: &mut Rng,
    ) -> Option<(TriMesh, Point3<f64>)> {
        let (size, cortex) = (self.semi_axes.z, CORTEX * self.semi_axes.z);
        let outward = Vector3::new(
            -fan.cos() * lean.cos(),
            lean.sin(),
            fan.sin() * lean.cos().max(LEAST_FAN),
        )
        .normalize();
        let on_sinus = self.point(
            outward.component_mul(&Vector3::from(SINUS)) * 0.92 + Vector3::x() * SINUS_SHIFT * 0.85,
        );
        let axis = (self.axes * outward).normalize();
        // An outline may leave the sinus out, and the pyramid then begins where the tissue does.
        let is_tissue = |step: &f64| surface.contains(&(on_sinus + axis * *step));
        let start = (0..20).map(|i| f64::from(i) * 0.02 * size).find(is_tissue)?;
        let papilla = on_sinus + axis * start;
        let height = surface.cast_ray(&papilla, &axis, f64::INFINITY)?.distance - cortex;
        if height < 0.7 * cortex {
            return None;
        }
        let radius = (rng.range(BASE_RADIUS) * size).min(0.9 * height);
        let turn = Rotation3::rotation_between(&Vector3::z(), &axis)
            .unwrap_or_else(|| Rotation3::from_axis_angle(&Vector3::x_axis(), PI));
        let core = papilla + axis * (0.5 * height);
        let shaped = |point: &Point3<f64>| {
            // A ball becomes a cone with a round tip and a domed base.
            let rise = 0.5 * (1.0 + point.z);
            let width =
                radius * (0.25 + 1.15 * rise) * (1.0 - point.z * point.z).max(1e-9).powf(-0.22);
            let wanted =
                papilla + turn * Vector3::new(point.x * width, point.y * width, rise * height);
            // Its base follows the capsule.
            let (way, beyond) = (wanted - core, if rise > 0.5 { cortex } else { 0.0 });
            let room =
                way.try_normalize(0.0).and_then(|way| surface.cast_ray(&core, &way, f64::INFINITY));
            room.map_or(wanted, |hit| {
                core + way.cap_magnitude((hit.distance - beyond).max(0.3 * way.norm()))
            })
        };
        Some((shapes::sphere(1.0, 3).map_vertices(shaped).ok()?, papilla))
    }

    /// The pelvis, which leaves through the hilum, and a calyx from it to each of the `papillae`.
    fn collecting_system(&self, papillae: &[Point3<f64>]) -> Option<TriMesh> {
        let size = self.semi_axes.z;
        let (pelvis, exit) =
            (self.point([0.45, 0.0, 0.0].into()), self.point([1.0, 0.0, -0.14].into()));
        let mut tubes = vec![(pelvis, exit, PELVIS_RADIUS * size)];
        for papilla in papillae {
            // The minor calyces of each pole join in a major one.
            let height = (papilla - pelvis).dot(&self.axes.column(2)) / size;
            let junction =
                self.point([0.28, 0.0, 0.24 * (height / 0.3).round().clamp(-1.0, 1.0)].into());
            tubes.extend([
                (junction, *papilla, CALYX_RADIUS * size),
                (pelvis, junction, 1.5 * CALYX_RADIUS * size),
            ]);
        }
        let bounds =
            Bounds::of(papillae.iter().chain([&pelvis, &exit])).padded(2.0 * PELVIS_RADIUS * size);
        let grid = cubic_grid(&bounds, 0.45 * CALYX_RADIUS * size).ok()?;
        let field = Volume::par_from_fn(grid, |at| {
            let point = grid.centre(at);
            let distance = |(start, end, radius): &(Point3<f64>, Point3<f64>, f64)| {
                (point - start.lerp(end, along_segment(start, end, &point))).norm() - radius
            };
            tubes.iter().map(distance).fold(f64::INFINITY, f64::min) as f32
        });
        isosurface(&field, &Default::default()).ok()
    }
}
