//! Progressive elimination of variation (Harders 2008, equations 2.5 to 2.9), and covariates.

use nalgebra::{DMatrix, DVector, Point3};
use viscera_core::OutOfRange;

use super::annotations::look_up;
use super::{Implausible, Landmark, ShapeModel, UnknownName};

/// The Mahalanobis distance beyond which a request is refused. Harders (2008, 2.4.4) found shapes
/// valid up to 16 in its square.
pub(super) const PLAUSIBLE: f64 = 4.0;
/// Variance, relative to what there was at first, below which none is left.
const EXHAUSTED: f64 = 1e-12;

/// What remains of a model's distribution once some things are known of the shape.
///
/// ```
/// # use viscera_geometry::anatomy::BuiltIn;
/// let model = BuiltIn::Liver.model(&Default::default())?;
/// let mut posterior = model.posterior();
/// posterior.fix_covariate("age", 60.0)?;
/// posterior.fix_vertex(0, model.mean()[0], 0.5)?;
/// assert!(posterior.variances()[0] < model.variances()[0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Posterior<'a> {
    pub(super) model: &'a ShapeModel,
    // A shape is a weighted sum of the members, and so is each of its covariates. The weights are
    // `centre + root * u` with u standard normal. Unlike coefficients, they do not depend on the
    // signs and order of the modes, so a seed means the same in two models of the same patients.
    pub(super) centre: DVector<f64>,
    pub(super) root: DMatrix<f64>,
}

/// A condition that a model cannot meet.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ConditionError {
    /// The earlier conditions leave the point no freedom to move as asked.
    #[error(
        "no variation is left that moves the point there; give it a noise above 0, or fix fewer points"
    )]
    NoVariationLeft,
    /// The population makes the request implausible.
    #[error(transparent)]
    Implausible(#[from] Implausible),
    /// The model has nothing of that name.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
    /// A value is not finite, or has the wrong sign.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
}

impl<'a> Posterior<'a> {
    pub(super) fn new(model: &'a ShapeModel) -> Self {
        let members = model.member_count();
        Self { model, centre: DVector::zeros(members), root: DMatrix::identity(members, members) }
    }

    /// Fixes a named landmark at `position`, in the model's frame. `noise` is the standard deviation
    /// in mm of each coordinate's error; with 0 the landmark is met exactly and never moves again.
    ///
    /// # Errors
    /// If the name is unknown, or no shape that remains has the landmark there.
    pub fn fix_landmark(
        &mut self,
        name: &str,
        position: Point3<f64>,
        noise: f64,
    ) -> Result<(), ConditionError> {
        self.fix(look_up(&self.model.annotations.landmarks, "landmark", name)?, position, noise)
    }

    /// As [`Posterior::fix_landmark`], for a vertex.
    ///
    /// # Errors
    /// If there is no such vertex, or no shape that remains has it there.
    pub fn fix_vertex(
        &mut self,
        vertex: usize,
        position: Point3<f64>,
        noise: f64,
    ) -> Result<(), ConditionError> {
        OutOfRange::check("vertex", vertex, ..self.model.mean.len())?;
        self.fix(&Landmark::Vertex(vertex), position, noise)
    }

    /// Keeps the shapes of patients whose covariate, such as age, has `value`. Shape and covariates
    /// are taken to be jointly Gaussian, so the mean moves along the linear regression.
    ///
    /// # Errors
    /// If the name is unknown, or the value lies over four standard deviations from the expected.
    pub fn fix_covariate(&mut self, name: &str, value: f64) -> Result<(), ConditionError> {
        let values = look_up(&self.model.covariates, "covariate", name)?;
        OutOfRange::check(name, value, ..)?;
        let values = DMatrix::from_row_slice(1, values.len(), values);
        let effect = values.add_scalar(-values.mean()) / self.freedom().sqrt();
        let expected = values.mean() + (&effect * &self.centre)[0];
        let reach = PLAUSIBLE * (&effect * &self.root).norm() + 1e-9 * expected.abs();
        if (value - expected).abs() > reach {
            return Err(
                Implausible::covariate(name, value, expected - reach..=expected + reach).into()
            );
        }
        if effect.norm() > 1e-9 * expected.abs() {
            self.observe(&effect, DVector::from_element(1, value - values.mean()), 0.0)?;
        }
        Ok(())
    }

    /// The most probable of the shapes that remain.
    pub fn most_probable(&self) -> Vec<Point3<f64>> {
        self.model.reconstruct((self.loadings() * &self.centre).as_slice())
    }

    /// How many standard deviations [`Posterior::most_probable`] lies from the model's mean.
    pub fn mahalanobis_distance(&self) -> f64 {
        (self.loadings() * &self.centre).norm()
    }

    /// The variance in mm² along each principal direction of the variation that is left.
    pub fn variances(&self) -> Vec<f64> {
        self.spread().singular_values().iter().map(|s| s * s).collect()
    }

    /// For each vertex, the root-mean-square distance in mm by which it can still move.
    pub fn vertex_deviations(&self) -> Vec<f64> {
        let offsets = &self.model.modes * self.spread();
        (0..self.model.mean.len()).map(|vertex| offsets.rows(3 * vertex, 3).norm()).collect()
    }

    /// The matrix that turns the members' weights into coefficients.
    pub(super) fn loadings(&self) -> DMatrix<f64> {
        &self.model.scores / self.freedom().sqrt()
    }

    fn freedom(&self) -> f64 {
        (self.model.member_count() - 1) as f64
    }

    /// A square root of the covariance that is left, in mm along the modes.
    fn spread(&self) -> DMatrix<f64> {
        DMatrix::from_diagonal(&self.model.variances.map(f64::sqrt)) * self.loadings() * &self.root
    }

    fn fix(
        &mut self,
        landmark: &Landmark,
        position: Point3<f64>,
        noise: f64,
    ) -> Result<(), ConditionError> {
        OutOfRange::check("noise", noise, 0.0..f64::INFINITY)?;
        let (mean, motion) = self.model.motion(landmark);
        OutOfRange::check("the distance from the mean", (position - mean).norm(), ..f64::INFINITY)?;
        let offset = DVector::from_column_slice((position - mean).as_slice());
        self.observe(&(motion * self.loadings()), offset, noise)
    }

    /// The Gaussian update for `effect * weights = value + noise`, on the root of the covariance.
    fn observe(
        &mut self,
        effect: &DMatrix<f64>,
        value: DVector<f64>,
        noise: f64,
    ) -> Result<(), ConditionError> {
        let innovation = value - effect * &self.centre;
        let freedom = effect * &self.root;
        let eigen = (&freedom * freedom.transpose()).symmetric_eigen();
        let (mut centre, mut root) = (self.centre.clone(), self.root.clone());
        for (axis, &variance) in eigen.eigenvectors.column_iter().zip(&eigen.eigenvalues) {
            if variance <= EXHAUSTED * effect.norm_squared() {
                if noise == 0.0 && axis.dot(&innovation).powi(2) > EXHAUSTED * effect.norm_squared()
                {
                    return Err(ConditionError::NoVariationLeft);
                }
                continue;
            }
            let direction = freedom.tr_mul(&axis) / variance.sqrt();
            let change = &self.root * &direction;
            let total = variance.sqrt().hypot(noise);
            centre.axpy(variance.sqrt() / total * axis.dot(&innovation) / total, &change, 1.0);
            root.ger(noise / total - 1.0, &change, &direction, 1.0);
        }
        (self.centre, self.root) = (centre, root);
        Ok(())
    }
}
