//! Rigid registration of two volumes by mutual information (Harders 2008, 2.4.2).

use nalgebra::{IsometryMatrix3, Point3, Rotation3, SMatrix, Translation3, Vector3, Vector6};
use serde::Serialize;
use viscera_core::internal::parallel::*;
use viscera_core::internal::{centroid, setters};
use viscera_core::{Border, Cancelled, Grid, Progress, Seed, Volume};

use super::align::radius;

/// Bins of the joint histogram along each axis.
const BINS: usize = 32;
/// From coarse to fine: the blur as a share of the fixed volume's radius, and the points sampled.
const LEVELS: [(f64, usize); 3] = [(0.08, 2000), (0.03, 8000), (0.0, 24_000)];
/// The search also starts turned this far either way about each axis, in radians.
const TURNED_START: f64 = 0.5;
/// A histogram of fewer than this share of the points says more of chance than of the volumes.
const MIN_OVERLAP: f64 = 0.25;
/// Moves at one level, of which a search needs a few dozen.
const MAX_MOVES: usize = 300;

/// Settings of [`register_volumes`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct RegisterOptions {
    /// A guess of [`Registration::motion`], needed for turns beyond some 45 degrees.
    pub start: IsometryMatrix3<f64>,
    /// Chooses the points at which the volumes are compared.
    pub seed: Seed,
    /// Reports and cancels.
    pub progress: Progress,
}

setters!(RegisterOptions { start: IsometryMatrix3<f64>, seed: Seed, progress: Progress });

/// How one volume lies on another.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Registration {
    /// Takes a point of the moving volume to the same point of the fixed one.
    pub motion: IsometryMatrix3<f64>,
    /// The mutual information there, in bits.
    pub mutual_information: f64,
}

/// Why two volumes were not registered.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RegisterError {
    /// A volume is constant, or not finite.
    #[error("the {0} volume has no finite contrast to register by; check its values")]
    NoContrast(&'static str),
    /// The volumes share too little.
    #[error("the volumes overlap too little; crop them to the region that both show")]
    NoOverlap,
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Finds the rigid motion under which the values of `moving` tell most about those of `fixed`. The
/// two may differ in grid and in modality.
///
/// # Errors
/// If a volume is constant or not finite, or the two do not overlap.
pub fn register_volumes(
    fixed: &Volume<f32>,
    moving: &Volume<f32>,
    options: &RegisterOptions,
) -> Result<Registration, RegisterError> {
    let fixed = in_bins(fixed).ok_or(RegisterError::NoContrast("fixed"))?;
    let moving = in_bins(moving).ok_or(RegisterError::NoContrast("moving"))?;
    let box_volume =
        |volume: &Volume<f32>| volume.grid().voxel_volume() * volume.values().len() as f64;
    // The smaller volume is the one sampled, so that most of its points can lie within the other.
    if box_volume(&fixed) <= box_volume(&moving) {
        let (motion, mutual_information) =
            search(&fixed, &moving, options.start.inverse(), options)?;
        Ok(Registration { motion: motion.inverse(), mutual_information })
    } else {
        let (motion, mutual_information) = search(&moving, &fixed, options.start, options)?;
        Ok(Registration { motion, mutual_information })
    }
}

/// The best motion from `sampled` into `other`, and its mutual information.
fn search(
    sampled: &Volume<f32>,
    other: &Volume<f32>,
    start: IsometryMatrix3<f64>,
    options: &RegisterOptions,
) -> Result<(IsometryMatrix3<f64>, f64), RegisterError> {
    let mut rng = options.seed.split("registration").rng();
    let anywhere =
        |_| sampled.grid().to_space(sampled.size().map(|side| rng.uniform() * (side - 1) as f64));
    let points: Vec<Point3<f64>> = (0..LEVELS[2].1).map(anywhere).collect();
    let (pivot, reach) = (centroid(&points), radius(&points));
    let voxel = sampled.grid().voxel_volume().cbrt();

    let centred = Translation3::from(middle(other.grid()) - start * pivot) * start;
    let turns =
        (0..6).map(|i| Vector3::ith(i % 3, if i < 3 { TURNED_START } else { -TURNED_START }));
    let turned = turns
        .map(|turn| centred * IsometryMatrix3::rotation_wrt_point(Rotation3::new(turn), pivot));
    let mut candidates: Vec<_> =
        [start, centred].into_iter().chain(turned).map(|motion| (motion, 0.0)).collect();
    for (i, (share, count)) in LEVELS.into_iter().enumerate() {
        options.progress.report("registering the volumes", i as f64 / LEVELS.len() as f64)?;
        let blur = (share * reach).max(voxel / 2.0);
        let blurred = |volume: &Volume<f32>| {
            volume.blurred(volume.grid().spacing().map(|step| blur / step), Border::Clamp)
        };
        let values = blurred(sampled);
        let samples = points[..count].iter().map(|p| (*p, values.sample_clamped(p))).collect();
        let level = Level { samples, other: blurred(other), pivot, reach };
        candidates = candidates
            .par_iter()
            .map(|(motion, _)| level.climb(*motion, 2.0 * blur, blur / 20.0))
            .collect();
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
        candidates.truncate(LEVELS.len() - i);
    }
    candidates.pop().filter(|best| best.1 > 0.0).ok_or(RegisterError::NoOverlap)
}

fn middle(grid: &Grid) -> Point3<f64> {
    grid.to_space(grid.size().map(|side| (side - 1) as f64 / 2.0))
}

/// The values as positions among the bins. The extreme thousandth at either end is clipped, so that
/// a few outliers do not crowd all else into one bin.
fn in_bins(volume: &Volume<f32>) -> Option<Volume<f32>> {
    let mut values = volume.values().to_vec();
    let last = values.len() - 1;
    let mut ranked = |rank: usize| *values.select_nth_unstable_by(rank, f32::total_cmp).1;
    let [whole, clipped] = [0, last / 1000].map(|rank| (ranked(rank), ranked(last - rank)));
    let (low, high) = if clipped.0 < clipped.1 { clipped } else { whole };
    let in_bins = |value: &f32| ((value - low) / (high - low)).clamp(0.0, 1.0) * (BINS - 1) as f32;
    (whole.1 - whole.0).is_normal().then(|| volume.map(in_bins))
}

struct Level {
    samples: Vec<(Point3<f64>, f32)>,
    other: Volume<f32>,
    pivot: Point3<f64>,
    reach: f64,
}

impl Level {
    /// Compass search in three shifts and three turns, with steps in mm from `step` down to `finest`.
    fn climb(
        &self,
        start: IsometryMatrix3<f64>,
        mut step: f64,
        finest: f64,
    ) -> (IsometryMatrix3<f64>, f64) {
        let mut best = (start, self.mutual_information(&start));
        for _ in 0..MAX_MOVES {
            let before = best.1;
            for direction in 0..12 {
                let change =
                    Vector6::ith(direction / 2, if direction % 2 == 0 { step } else { -step });
                let turn = Rotation3::new(change.fixed_rows::<3>(3) / self.reach);
                let motion = best.0
                    * Translation3::from(change.xyz())
                    * IsometryMatrix3::rotation_wrt_point(turn, self.pivot);
                let information = self.mutual_information(&motion);
                if information > best.1 {
                    best = (motion, information);
                }
            }
            if best.1 == before {
                step /= 2.0;
            }
            if step < finest {
                break;
            }
        }
        best
    }

    /// From a joint histogram in which each pair is shared among its four nearest bins, which keeps
    /// the result continuous in the motion. It is 0 if the volumes overlap too little.
    fn mutual_information(&self, motion: &IsometryMatrix3<f64>) -> f64 {
        let shares = |value: f32| {
            let bin = (value as usize).min(BINS - 2);
            let rest = f64::from(value) - bin as f64;
            [(bin, 1.0 - rest), (bin + 1, rest)]
        };
        let mut joint = SMatrix::<f64, BINS, BINS>::zeros();
        for (point, value) in &self.samples {
            let there = motion * point;
            let index = self.other.grid().to_index(&there);
            if index
                .iter()
                .zip(self.other.size())
                .all(|(i, side)| (-0.5..side as f64 - 0.5).contains(i))
            {
                let partner = shares(self.other.sample_clamped(&there));
                for (row, a) in shares(*value) {
                    partner.iter().for_each(|&(column, b)| joint[(row, column)] += a * b);
                }
            }
        }
        let total = joint.sum();
        if total < MIN_OVERLAP * self.samples.len() as f64 {
            return 0.0;
        }
        let entropy = |counts: &[f64]| {
            -counts
                .iter()
                .filter(|&&n| n > 0.0)
                .map(|n| n / total * (n / total).log2())
                .sum::<f64>()
        };
        entropy(joint.row_sum().as_slice()) + entropy(joint.column_sum().as_slice())
            - entropy(joint.as_slice())
    }
}
