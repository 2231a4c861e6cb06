//! Shapes that have the measurements asked for (Harders 2008, 2.4.3 and 2.4.4).

use std::collections::BTreeMap;
use std::fmt;
use std::ops::RangeInclusive;

use nalgebra::{DMatrix, DVector};
use viscera_core::{OutOfRange, Seed};

use super::lagrange::shortest_step;
use super::posterior::PLAUSIBLE;
use super::{ConditionError, Posterior};

/// Halvings in the search for the end of a plausible range.
const BISECTIONS: usize = 24;

/// A measurement or covariate that the population makes implausible.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Implausible {
    /// What was asked for.
    pub name: String,
    /// The value asked for.
    pub value: f64,
    /// The values that would be accepted.
    pub plausible: RangeInclusive<f64>,
    /// The other measurements of the request under which that range holds.
    pub given: Vec<(String, f64)>,
    unit: &'static str,
}

impl Implausible {
    pub(super) fn covariate(name: &str, value: f64, plausible: RangeInclusive<f64>) -> Self {
        Self { name: name.to_owned(), value, plausible, given: Vec::new(), unit: "" }
    }
}

impl fmt::Display for Implausible {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, value, plausible, given, unit } = self;
        write!(f, "{name} = {value}{unit} is implausible for this population")?;
        for (i, (name, value)) in given.iter().enumerate() {
            write!(f, " {} {name} = {value}{unit}", if i == 0 { "with" } else { "and" })?;
        }
        // Rounded inward, so that the ends as printed are accepted.
        let (low, high) = (*plausible.start(), *plausible.end());
        let decimals = (1.0 - (high - low).log10().floor()).clamp(1.0, 6.0);
        let (scale, decimals) = (10f64.powf(decimals), decimals as usize);
        let (low, high) = ((low * scale).ceil() / scale, (high * scale).floor() / scale);
        if low < high {
            write!(f, "; ask for {low:.decimals$} to {high:.decimals$}{unit}")
        } else {
            write!(f, "; it can only be {:.3}{unit}, so leave it out", plausible.start())
        }
    }
}

impl std::error::Error for Implausible {}

impl Posterior<'_> {
    /// The coefficients of the most probable shape that has the given measurements, in mm.
    ///
    /// # Errors
    /// If a name is unknown, or that shape lies over four standard deviations away.
    pub fn predict(
        &self,
        measurements: &BTreeMap<String, f64>,
    ) -> Result<Vec<f64>, ConditionError> {
        let step = Request::new(self, measurements)?.most_probable()?;
        Ok(self.coefficients(&step))
    }

    /// The coefficients of a random shape that has the given measurements: a draw from the
    /// distribution, moved the least Mahalanobis distance that meets them. `spread` scales the draw,
    /// from 1 for the population's variety to 0 for [`Posterior::predict`].
    ///
    /// # Errors
    /// As [`Posterior::predict`], or if `spread` is not from 0 to 3.
    pub fn draw(
        &self,
        measurements: &BTreeMap<String, f64>,
        spread: f64,
        seed: Seed,
    ) -> Result<Vec<f64>, ConditionError> {
        OutOfRange::check("spread", spread, 0.0..=3.0)?;
        let request = Request::new(self, measurements)?;
        let likeliest = request.most_probable()?;
        let mut rng = seed.rng();
        let start = DVector::from_fn(self.centre.len(), |_, _| spread * rng.normal());
        let spans = &request.spans + &request.jacobian * &start;
        let step = shortest_step(&spans, &request.jacobian, &request.lengths);
        Ok(self.coefficients(&step.map_or(likeliest, |step| start + step)))
    }

    /// The values of one measurement, in mm, that are accepted when it is asked for alone.
    ///
    /// # Errors
    /// If the name is unknown.
    pub fn plausible_range(
        &self,
        measurement: &str,
    ) -> Result<RangeInclusive<f64>, ConditionError> {
        let alone = BTreeMap::from([(measurement.to_owned(), 1.0)]);
        Ok(Request::new(self, &alone)?.range(0, &[]))
    }

    fn coefficients(&self, step: &DVector<f64>) -> Vec<f64> {
        (self.loadings() * (&self.centre + &self.root * step)).data.into()
    }
}

/// Measurements as constraints on the standard normal variables of a posterior.
struct Request<'a> {
    names: Vec<&'a str>,
    lengths: Vec<f64>,
    /// Three rows a measurement: the vector between its landmarks on the most probable shape.
    spans: DVector<f64>,
    jacobian: DMatrix<f64>,
}

impl<'a> Request<'a> {
    fn new(
        posterior: &Posterior<'_>,
        measurements: &'a BTreeMap<String, f64>,
    ) -> Result<Self, ConditionError> {
        let model = posterior.model;
        let mut spans = DVector::zeros(3 * measurements.len());
        let mut by_mode = DMatrix::zeros(spans.len(), model.variances.len());
        for (r, (name, &length)) in measurements.iter().enumerate() {
            let [from, to] = model.annotations.ends(name)?.map(|end| model.motion(end));
            OutOfRange::check_positive(name, length)?;
            spans.fixed_rows_mut::<3>(3 * r).copy_from(&(to.0 - from.0));
            by_mode.rows_mut(3 * r, 3).copy_from(&(to.1 - from.1));
        }
        let by_weight = by_mode * posterior.loadings();
        Ok(Self {
            names: measurements.keys().map(String::as_str).collect(),
            lengths: measurements.values().copied().collect(),
            spans: spans + &by_weight * &posterior.centre,
            jacobian: by_weight * &posterior.root,
        })
    }

    /// The shortest step that gives some of the measurements these lengths, if it is plausible.
    fn solve(&self, wanted: &[(usize, f64)]) -> Option<DVector<f64>> {
        let rows: Vec<usize> = wanted.iter().flat_map(|&(r, _)| 3 * r..3 * r + 3).collect();
        let lengths: Vec<f64> = wanted.iter().map(|w| w.1).collect();
        shortest_step(&self.spans.select_rows(&rows), &self.jacobian.select_rows(&rows), &lengths)
            .filter(|step| step.norm() <= PLAUSIBLE)
    }

    fn most_probable(&self) -> Result<DVector<f64>, Implausible> {
        let mut wanted: Vec<(usize, f64)> = self.lengths.iter().copied().enumerate().collect();
        if let Some(step) = self.solve(&wanted) {
            return Ok(step);
        }
        // Meet the most ordinary measurements first, and name the first that cannot be met as well.
        let deviation = |w| self.solve(&[w]).map_or(f64::INFINITY, |step| step.norm());
        wanted.sort_by(|&a, &b| deviation(a).total_cmp(&deviation(b)));
        let met = (1..wanted.len()).take_while(|&n| self.solve(&wanted[..n]).is_some()).count();
        let (given, (unmet, value)) = (&wanted[..met], wanted[met]);
        Err(Implausible {
            name: self.names[unmet].to_owned(),
            value,
            plausible: self.range(unmet, given),
            given: given.iter().map(|&(r, length)| (self.names[r].to_owned(), length)).collect(),
            unit: " mm",
        })
    }

    fn range(&self, r: usize, given: &[(usize, f64)]) -> RangeInclusive<f64> {
        let step = self.solve(given).unwrap_or_else(|| DVector::zeros(self.jacobian.ncols()));
        let motion = self.jacobian.rows(3 * r, 3);
        let likeliest = (self.spans.rows(3 * r, 3) + motion * step).norm();
        let end = |mut refused: f64| {
            let mut accepted = likeliest;
            for _ in 0..BISECTIONS {
                let middle = accepted.midpoint(refused);
                match self.solve(&[given, &[(r, middle)]].concat()) {
                    Some(_) => accepted = middle,
                    None => refused = middle,
                }
            }
            accepted
        };
        // No plausible step changes the length by more than this.
        let reach = 2.0 * PLAUSIBLE * motion.norm();
        end((likeliest - reach).max(0.0))..=end(likeliest + reach)
    }
}
