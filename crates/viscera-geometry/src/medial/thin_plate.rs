//! Thin-plate interpolation in space, with the cubic kernel of Turk and O'Brien (1999).

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, Point3, SVector};

/// Keeps the affine part determined when the sites lie in a plane or on a line.
const RIDGE: f64 = 1e-9;

/// The share of a turn between successive points of a sunflower, which covers a disc evenly.
pub(crate) const GOLDEN_TURN: f64 = 0.381_966_011_250_105;

#[derive(Debug, Clone)]
pub(crate) struct ThinPlate<const N: usize> {
    sites: Vec<Point3<f64>>,
    /// One for each site, then four for the affine part.
    weights: Vec<SVector<f64, N>>,
}

impl<const N: usize> ThinPlate<N> {
    /// The smoothest function with these values, at sites within about a unit of the origin.
    /// `None` if two sites coincide or a number is not finite.
    pub(crate) fn through(samples: &[(Point3<f64>, SVector<f64, N>)]) -> Option<Self> {
        let sites: Vec<_> = samples.iter().map(|sample| sample.0).collect();
        let count = sites.len();
        let mut system = DMatrix::from_diagonal_element(count + 4, count + 4, -RIDGE);
        let mut sides = DMatrix::zeros(count + 4, N);
        for (i, (site, value)) in samples.iter().enumerate() {
            if sites[..i].iter().any(|other| (other - site).norm() < 1e-6) {
                return None;
            }
            for (j, term) in terms(&sites, site).enumerate() {
                (system[(i, j)], system[(j, i)]) = (term, term);
            }
            (0..N).for_each(|k| sides[(i, k)] = value[k]);
        }
        let solution = system.lu().solve(&sides).filter(|x| x.iter().all(|x| x.is_finite()))?;
        let weights = (0..count + 4).map(|i| SVector::from_fn(|k, _| solution[(i, k)])).collect();
        Some(Self { sites, weights })
    }

    pub(crate) fn at(&self, point: &Point3<f64>) -> SVector<f64, N> {
        terms(&self.sites, point).zip(&self.weights).map(|(term, weight)| term * weight).sum()
    }
}

fn terms(sites: &[Point3<f64>], point: &Point3<f64>) -> impl Iterator<Item = f64> {
    let kernels = sites.iter().map(move |site| (site - point).norm().powi(3));
    kernels.chain([1.0, point.x, point.y, point.z])
}

/// The unit sphere, with its poles on the x axis and a slab's crest at z = 0.
pub(super) fn on_sphere(u: f64, v: f64) -> Point3<f64> {
    let (radius, height) = (PI * u).sin_cos();
    Point3::new(-height, radius * (TAU * v).cos(), radius * (TAU * v).sin())
}
