//! Bringing the members of a population into one frame.

use nalgebra::{IsometryMatrix3, Matrix3, Point3, Rotation3, Translation3, Vector3};
use viscera_core::internal::centroid;

/// Generalized Procrustes converges linearly, in five to ten rounds on real populations.
const MAX_ROUNDS: usize = 200;
/// Movement of the mean, relative to its size, at which it has settled.
const SETTLED: f64 = 1e-11;

/// How the members of a population are brought into one frame before their statistics are taken.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Alignment {
    /// Generalized Procrustes analysis with proper rotations. The model lies where the first
    /// member does.
    #[default]
    Procrustes,
    /// Three named landmarks (Harders 2008, 2.4.3): the first is the origin, the x axis passes
    /// through the second, and the third lies in the xy plane at negative y.
    Landmarks([String; 3]),
    /// The members already share a frame.
    None,
}

/// The root-mean-square distance of the points from their centroid.
pub(super) fn radius(points: &[Point3<f64>]) -> f64 {
    let centre = centroid(points);
    (points.iter().map(|p| (p - centre).norm_squared()).sum::<f64>() / points.len() as f64).sqrt()
}

/// The root-mean-square distance between points of equal index.
pub(super) fn rms_distance(a: &[Point3<f64>], b: &[Point3<f64>]) -> f64 {
    (a.iter().zip(b).map(|(p, q)| (p - q).norm_squared()).sum::<f64>() / a.len() as f64).sqrt()
}

/// Scales the points about their centroid to the given [`radius`].
pub(super) fn resize(points: &mut [Point3<f64>], new_radius: f64) {
    let (centre, factor) = (centroid(points), new_radius / radius(points));
    for p in points {
        *p = centre + (*p - centre) * factor;
    }
}

/// The rigid motion, without reflection, that takes `from` closest to `onto` (Kabsch).
pub(super) fn rigid_fit(from: &[Point3<f64>], onto: &[Point3<f64>]) -> IsometryMatrix3<f64> {
    let (a, b) = (centroid(from), centroid(onto));
    let cross: Matrix3<f64> =
        from.iter().zip(onto).map(|(p, q)| (q - b) * (p - a).transpose()).sum();
    let svd = cross.svd(true, true);
    let rotation = svd.u.zip(svd.v_t).map_or_else(Rotation3::identity, |(u, v_t)| {
        let handedness = Vector3::new(1.0, 1.0, (u * v_t).determinant().signum());
        Rotation3::from_matrix_unchecked(u * Matrix3::from_diagonal(&handedness) * v_t)
    });
    IsometryMatrix3::from_parts(Translation3::from(b - rotation * a), rotation)
}

/// Moves `points` rigidly to lie closest to `onto`.
pub(super) fn superimpose(points: &mut [Point3<f64>], onto: &[Point3<f64>]) {
    let motion = rigid_fit(points, onto);
    for p in points {
        *p = motion * *p;
    }
}

pub(super) fn mean_shape(shapes: &[Vec<Point3<f64>>]) -> Vec<Point3<f64>> {
    let mut mean = vec![Point3::origin(); shapes[0].len()];
    for shape in shapes {
        for (sum, p) in mean.iter_mut().zip(shape) {
            *sum += p.coords / shapes.len() as f64;
        }
    }
    mean
}

/// Superimposes every shape on the mean of all, which is kept where the first shape lies.
pub(super) fn generalized_procrustes(shapes: &mut [Vec<Point3<f64>>]) {
    let anchor = shapes[0].clone();
    let mut mean = anchor.clone();
    for _ in 0..MAX_ROUNDS {
        shapes.iter_mut().for_each(|shape| superimpose(shape, &mean));
        let mut next = mean_shape(shapes);
        superimpose(&mut next, &anchor);
        if rms_distance(&next, &mean) <= SETTLED * radius(&mean) {
            break;
        }
        mean = next;
    }
}

/// The motion into the frame of [`Alignment::Landmarks`], unless the landmarks are in line.
pub(super) fn landmark_frame(
    [origin, on_x, in_plane]: [Point3<f64>; 3],
) -> Option<IsometryMatrix3<f64>> {
    let x = (on_x - origin).try_normalize(0.0)?;
    let z = (in_plane - origin).try_normalize(0.0)?.cross(&x).try_normalize(1e-6)?;
    let rotation = Rotation3::from_basis_unchecked(&[x, z.cross(&x), z]);
    Some(IsometryMatrix3::from_parts(origin.coords.into(), rotation).inverse())
}
