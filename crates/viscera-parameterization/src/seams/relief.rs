//! Further cuts, to the places where a flattening would be strained the most.
//!
//! A conformal flattening that keeps the lengths of all seams shrinks the surface by a factor
//! whose logarithm solves Poisson's equation, with the Gaussian curvature as its source and zero
//! on the seams (Springborn et al. 2008). One scalar solve thus forecasts the strain, without
//! flattening anything, and its peaks show where to cut.

use std::f64::consts::TAU;

use viscera_core::internal::DisjointSets;

use super::fronts::Fronts;
use super::open_vertices;
use crate::chart::{Chart, NONE};
use crate::laplacian::Laplacian;

/// The L2 stretch above 1 that is left after refinement, per unit of variance of the forecast.
/// Thin-plate theory gives at most 0.5; a low guess costs a round, a high one costs seams.
const STRETCH_PER_VARIANCE: f64 = 0.4;

/// A peak higher than this is cut however little area it has, since the conformal map that
/// refinement starts from would shrink it more than sevenfold.
const HIGHEST_PEAK: f64 = 2.0;

/// A peak stands out to the eye if it rises above the mean by this many times the root of the
/// stretch allowed, and holds `NOTABLE_STRAIN`. A bound on the mean alone would let it pass.
const PROMINENCE: f64 = 5.0;

/// The strain, per unit of the chart's area, below which a peak is a mere bump.
const NOTABLE_STRAIN: f64 = 0.003;

/// Two peaks count as one if the pass between them reaches this share of the lower.
const PASS: f64 = 0.6;

/// The share of a peak's strain that a cut to its top is expected to release.
const RELEASE: f64 = 0.75;

/// Holds a vertex at zero: far more than any entry of the Laplacian.
const ANCHOR: f64 = 1e12;

/// Forecasts the strain of one chart under changing seams.
pub(super) struct StrainForecast<'a> {
    chart: &'a Chart,
    laplacian: &'a mut Laplacian,
    pub(super) curvature: Vec<f64>,
    areas: Vec<f64>,
}

/// The surroundings of one extremum of the forecast.
struct Peak {
    top: usize,
    strain: f64,
}

impl<'a> StrainForecast<'a> {
    pub(super) fn new(chart: &'a Chart, laplacian: &'a mut Laplacian) -> Self {
        let mut curvature = vec![TAU; chart.points.len()];
        let mut areas = vec![0.0; chart.points.len()];
        for (triangle, shape) in chart.triangles.iter().zip(&chart.shapes) {
            for (&vertex, angle) in triangle.iter().zip(shape.angles()) {
                curvature[vertex] -= angle;
                areas[vertex] += shape.area() / 3.0;
            }
        }
        Self { chart, laplacian, curvature, areas }
    }

    /// The logarithm of the shrinkage at each vertex, with the vertices `open` free to part.
    pub(super) fn forecast(&mut self, open: &[usize]) -> Option<Vec<f64>> {
        self.laplacian.factor(self.chart, |_| 1.0, open.iter().map(|&vertex| (vertex, ANCHOR)))?;
        let mut field = self.curvature.clone();
        self.laplacian.solve(&mut field)?;
        open.iter().for_each(|&vertex| field[vertex] = 0.0);
        Some(field)
    }

    fn moment(&self, field: &[f64], power: i32) -> f64 {
        field.iter().zip(&self.areas).map(|(height, area)| area * height.powi(power)).sum()
    }

    /// The L2 stretch to be expected from a forecast.
    pub(super) fn stretch(&self, field: &[f64]) -> f64 {
        let moment = |power| self.moment(field, power);
        1.0 + STRETCH_PER_VARIANCE * (moment(2) / moment(0) - (moment(1) / moment(0)).powi(2))
    }

    /// Extends `seams` until the forecast keeps to `max_stretch`. `start` stands in for the seams
    /// of a closed surface that has none yet.
    pub(super) fn cut_to_bound(&mut self, max_stretch: f64, start: usize, seams: &mut [bool]) {
        const ROUNDS: usize = 24;
        let mut open: Vec<_> = open_vertices(self.chart, seams).collect();
        if open.is_empty() {
            open.push(start);
        }
        let mut fronts = Fronts::new(self.chart, open.iter().copied());
        for _ in 0..ROUNDS {
            let Some(field) = self.forecast(&open) else { return };
            // A slit needs three vertices to open at all.
            let share =
                excess(self.stretch(&field), if open.len() < 3 { 1.0 } else { max_stretch });
            if !self.cut_peaks(&field, share, max_stretch, &mut fronts, seams) {
                return;
            }
            open = open_vertices(self.chart, seams).collect();
        }
    }

    /// Cuts to enough peaks to release `share` of the strain, those that release the most for
    /// their cost first. Returns whether it cut at all.
    pub(super) fn cut_peaks(
        &self,
        field: &[f64],
        share: f64,
        max_stretch: f64,
        fronts: &mut Fronts,
        seams: &mut [bool],
    ) -> bool {
        let area = self.moment(field, 0);
        let prominent = self.moment(field, 1) / area + PROMINENCE * (max_stretch - 1.0).sqrt();
        // A disc that keeps the bound as it is stays without any seam.
        let has_seams = seams.contains(&true);
        let is_due = |height: f64, strain: f64| {
            height.abs() > HIGHEST_PEAK
                || (has_seams && height > prominent && strain > NOTABLE_STRAIN * area)
        };
        if share <= 0.0 && !field.iter().any(|&height| is_due(height, f64::INFINITY)) {
            return false;
        }
        fronts.spread();
        let mut peaks = self.peaks(field);
        let worth = |peak: &Peak| peak.strain / fronts.distances[peak.top];
        peaks.sort_by(|a, b| worth(b).total_cmp(&worth(a)));
        // The forecast changes with every cut, so one round aims at no more than half.
        let mut wanted = share.min(0.5) * peaks.iter().map(|peak| peak.strain).sum::<f64>();
        let mut has_cut = false;
        for peak in peaks {
            if wanted > 0.0 || is_due(field[peak.top], peak.strain) {
                wanted -= RELEASE * peak.strain;
                while fronts.reach() < fronts.distances[peak.top] {
                    fronts.advance();
                }
                fronts.cut_path(peak.top, seams);
                has_cut = true;
            }
        }
        has_cut
    }

    /// Divides the forecast among its extrema by flooding from the top.
    fn peaks(&self, field: &[f64]) -> Vec<Peak> {
        let chart = self.chart;
        let height = |vertex: usize| field[vertex].abs();
        let mut order: Vec<_> = (0..field.len())
            .filter(|&v| height(v) > 0.0)
            .map(|v| (height(v).to_bits(), v))
            .collect();
        order.sort_unstable();
        let mut basins = DisjointSets::new(field.len());
        let mut strains = vec![0.0; field.len()];
        let mut flooded = vec![false; field.len()];
        for &(_, vertex) in order.iter().rev() {
            let mut basin = NONE;
            for neighbour in chart.spokes(vertex).map(|edge| chart.head(edge)) {
                if !flooded[neighbour] || field[neighbour] * field[vertex] < 0.0 {
                    continue;
                }
                let other = basins.find(neighbour);
                if basin == NONE || other == basin {
                    basin = other;
                    continue;
                }
                let (high, low) =
                    if height(other) > height(basin) { (other, basin) } else { (basin, other) };
                if height(vertex) > PASS * height(low) {
                    basins.merge(high, low);
                    strains[high] += std::mem::take(&mut strains[low]);
                }
                basin = high;
            }
            let basin = if basin == NONE { vertex } else { basin };
            basins.merge(basin, vertex);
            strains[basin] += self.areas[vertex] * field[vertex].powi(2);
            flooded[vertex] = true;
        }
        let peaks = strains.into_iter().enumerate().filter(|&(_, strain)| strain > 0.0);
        peaks.map(|(top, strain)| Peak { top, strain }).collect()
    }
}

/// The share of the strain behind `stretch` that lies above `max_stretch`.
pub(super) fn excess(stretch: f64, max_stretch: f64) -> f64 {
    if stretch > max_stretch { (stretch - max_stretch) / (stretch - 1.0) } else { 0.0 }
}
