//! The point distribution model (Harders 2008, 2.4.3).

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector, Point3, Vector3};
use viscera_core::internal::centroid;

use super::align::{radius, resize, superimpose};
use super::{Annotations, Landmark, Posterior};

/// The mean of a population of corresponding shapes, and the modes in which they vary about it.
///
/// A shape is given by its *coefficients*: how many standard deviations it lies along each mode.
/// Make a model with [`build`](super::build), or read one with [`ShapeModel::from_json`].
#[derive(Debug, Clone, PartialEq)]
pub struct ShapeModel {
    pub(super) mean: Vec<Point3<f64>>,
    pub(super) triangles: Vec<[usize; 3]>,
    /// One unit mode per column, with x, y and z of each vertex in turn.
    pub(super) modes: DMatrix<f64>,
    pub(super) variances: DVector<f64>,
    /// The coefficients of the members, one per column.
    pub(super) scores: DMatrix<f64>,
    pub(super) size_removed: bool,
    pub(super) covariates: BTreeMap<String, Vec<f64>>,
    pub(super) annotations: Annotations,
}

/// A shape that cannot be compared with a model's.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ProjectError {
    /// The shape has another number of points.
    #[error(
        "the shape has {found} points and the model {expected}; fit the model's mean to it first"
    )]
    #[non_exhaustive]
    PointCount {
        /// The shape's points.
        found: usize,
        /// The model's points.
        expected: usize,
    },
    /// The shape has no finite, positive size.
    #[error("the shape has no finite extent; check its coordinates")]
    NoExtent,
}

impl ShapeModel {
    /// The mean shape.
    pub fn mean(&self) -> &[Point3<f64>] {
        &self.mean
    }

    /// The triangles that all shapes share; none for a model of bare points.
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.triangles
    }

    /// Gives a model of bare points the triangles of a mesh of as many vertices.
    pub(crate) fn with_triangles(self, triangles: Vec<[usize; 3]>) -> Self {
        Self { triangles, ..self }
    }

    /// The variance along each mode in mm², summed over the vertices, in falling order.
    pub fn variances(&self) -> &[f64] {
        self.variances.as_slice()
    }

    /// Each mode's share of the total variance.
    pub fn variance_ratios(&self) -> Vec<f64> {
        (&self.variances / self.variances.sum()).data.into()
    }

    /// The size of the population.
    pub fn member_count(&self) -> usize {
        self.scores.ncols()
    }

    /// The value of each covariate for each member.
    pub fn covariates(&self) -> &BTreeMap<String, Vec<f64>> {
        &self.covariates
    }

    /// The model's landmarks, measurements and regions.
    pub fn annotations(&self) -> &Annotations {
        &self.annotations
    }

    /// The shape with the given coefficients. Missing ones are 0, and surplus ones have no effect.
    pub fn reconstruct(&self, coefficients: &[f64]) -> Vec<Point3<f64>> {
        let mut offsets = DVector::zeros(self.modes.nrows());
        for ((mode, variance), c) in self.modes.column_iter().zip(&self.variances).zip(coefficients)
        {
            offsets.axpy(c * variance.sqrt(), &mode, 1.0);
        }
        let offsets = offsets.as_slice().chunks_exact(3).map(Vector3::from_column_slice);
        self.mean.iter().zip(offsets).map(|(p, offset)| p + offset).collect()
    }

    /// The coefficients of the model's nearest shape to `shape`, which may lie in any pose.
    ///
    /// # Errors
    /// If `shape` has another number of points than the model, or no extent.
    pub fn project(&self, shape: &[Point3<f64>]) -> Result<Vec<f64>, ProjectError> {
        if shape.len() != self.mean.len() {
            return Err(ProjectError::PointCount { found: shape.len(), expected: self.mean.len() });
        }
        if !radius(shape).is_normal() {
            return Err(ProjectError::NoExtent);
        }
        let mut shape = shape.to_vec();
        if self.size_removed {
            // The members were all given one size, and their mean is a little smaller than that.
            let members = self.member_count() as f64;
            let spread = self.variances.sum() * (members - 1.0) / members / shape.len() as f64;
            resize(&mut shape, (radius(&self.mean).powi(2) + spread).sqrt());
        }
        superimpose(&mut shape, &self.mean);
        Ok(self.coefficients_in_any_pose(&shape))
    }

    /// Least squares over the modes and a small rigid motion together. Only Procrustes alignment
    /// leaves the modes free of such motion, so it is taken out of them here.
    fn coefficients_in_any_pose(&self, shape: &[Point3<f64>]) -> Vec<f64> {
        const ROUNDS: usize = 8;
        let centre = centroid(&self.mean);
        let rigid = DMatrix::from_fn(self.modes.nrows(), 6, |row, motion| {
            let axis = Vector3::ith(motion % 3, 1.0);
            let velocity =
                if motion < 3 { axis } else { axis.cross(&(self.mean[row / 3] - centre)) };
            velocity[row % 3]
        });
        let rigid = rigid.qr().q();
        let shared = self.modes.tr_mul(&rigid);
        let identity = DMatrix::identity(shared.nrows(), shared.nrows());
        let normal = (identity * (1.0 + 1e-12) - &shared * shared.transpose()).lu();

        let (mut shape, mut coefficients) = (shape.to_vec(), Vec::new());
        for _ in 0..ROUNDS {
            let offsets = DVector::from_fn(self.modes.nrows(), |row, _| {
                shape[row / 3][row % 3] - self.mean[row / 3][row % 3]
            });
            let mut along = self.modes.tr_mul(&offsets) - &shared * rigid.tr_mul(&offsets);
            normal.solve_mut(&mut along);
            coefficients = along.iter().zip(&self.variances).map(|(a, v)| a / v.sqrt()).collect();
            superimpose(&mut shape, &self.reconstruct(&coefficients));
        }
        coefficients
    }

    /// How many standard deviations the projection of `shape` lies from the mean.
    ///
    /// # Errors
    /// As [`ShapeModel::project`].
    pub fn mahalanobis_distance(&self, shape: &[Point3<f64>]) -> Result<f64, ProjectError> {
        Ok(DVector::from_vec(self.project(shape)?).norm())
    }

    /// The model's distribution, ready to be narrowed by what is known of a patient.
    pub fn posterior(&self) -> Posterior<'_> {
        Posterior::new(self)
    }

    /// A landmark's mean position, and its displacement per unit of each coefficient (3 by K).
    pub(super) fn motion(&self, landmark: &Landmark) -> (Point3<f64>, DMatrix<f64>) {
        let vertices = landmark.vertices();
        let mut motion = DMatrix::zeros(3, self.variances.len());
        for &vertex in vertices {
            motion += self.modes.rows(3 * vertex, 3);
        }
        for (mut column, variance) in motion.column_iter_mut().zip(&self.variances) {
            column *= variance.sqrt() / vertices.len() as f64;
        }
        (landmark.position(&self.mean), motion)
    }
}
