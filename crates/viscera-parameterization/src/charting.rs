//! From patches of surface to valid charts: cut, flatten, and cut again only where needed.

use std::sync::atomic::{AtomicUsize, Ordering};

use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Progress};

use crate::chart::Chart;
use crate::flatten::{self, Overlap};
use crate::laplacian::Laplacian;
use crate::{Refinement, UnwrapOptions, seams};

/// The rounds of further cuts that a chart may take before it is halved instead.
const MAX_ROUNDS: usize = 16;

/// Turns `patches` into charts that have no flip, no overlap, the area of their surface, and no
/// more stretch than the options allow.
pub(crate) fn develop(
    patches: Vec<Chart>,
    visibility: &[f64],
    options: &UnwrapOptions,
    progress: &Progress,
) -> Charts {
    let total = patches.iter().map(|patch| patch.triangles.len()).sum();
    let charting = Charting { visibility, options, progress, total, done: AtomicUsize::new(0) };
    each(patches, |patch| charting.open(patch))
}

type Charts = Result<Vec<Chart>, Cancelled>;

fn each(pieces: Vec<Chart>, work: impl Fn(Chart) -> Charts + Send + Sync) -> Charts {
    let charts: Result<Vec<_>, _> = pieces.into_par_iter().map(work).collect();
    Ok(charts?.into_iter().flatten().collect())
}

/// What a flattened chart still needs.
enum Remedy {
    None,
    Cut(Vec<bool>),
    Halve,
}

struct Charting<'a> {
    visibility: &'a [f64],
    options: &'a UnwrapOptions,
    progress: &'a Progress,
    total: usize,
    /// The triangles in finished charts.
    done: AtomicUsize,
}

impl Charting<'_> {
    /// Charts a patch of any topology.
    fn open(&self, mut patch: Chart) -> Charts {
        self.report(0)?;
        patch.uv.clear();
        if patch.triangles.len() == 1 {
            return self.settle(patch, 0);
        }
        match seams::select(&patch, self.visibility, self.options.max_stretch) {
            Some(seams) if seams.contains(&true) => {
                let discs = patch.cut(&seams);
                drop(patch);
                each(discs, |disc| self.settle(disc, 0))
            }
            Some(_) => self.settle(patch, 0),
            None => self.halve(&patch),
        }
    }

    /// Charts a disc that has been cut again `round` times.
    fn settle(&self, mut chart: Chart, round: usize) -> Charts {
        self.report(0)?;
        match self.flatten_and_check(&mut chart).unwrap_or(Remedy::Halve) {
            Remedy::None => {
                chart.restore_area();
                self.report(chart.triangles.len())?;
                Ok(vec![chart])
            }
            Remedy::Cut(seams) if round < MAX_ROUNDS && seams.contains(&true) => {
                let pieces = chart.cut(&seams);
                drop(chart);
                each(pieces, |piece| self.settle(piece, round + 1))
            }
            _ => self.halve(&chart),
        }
    }

    /// The fallback. It always ends, since a lone triangle is a valid chart.
    fn halve(&self, chart: &Chart) -> Charts {
        each(chart.cut(&seams::bisect(chart)), |half| self.open(half))
    }

    fn flatten_and_check(&self, chart: &mut Chart) -> Option<Remedy> {
        if let [shape] = chart.shapes[..] {
            chart.uv = shape.0.to_vec();
            return Some(Remedy::None);
        }
        let UnwrapOptions { flattening, refinement, max_stretch, .. } = *self.options;
        let is_elastic = refinement == Refinement::SymmetricDirichlet;
        let laplacian = &mut Laplacian::new(chart)?;
        if is_elastic && !chart.uv.is_empty() {
            flatten::refine(chart, laplacian);
        } else {
            flatten::flatten(chart, laplacian, flattening, refinement)?;
        }

        let overlaps = flatten::find_overlaps(chart);
        let deep: Vec<&Overlap> = overlaps.iter().filter(|overlap| overlap.is_deep()).collect();
        if !deep.is_empty() {
            return Some(Remedy::Cut(seams::separate(chart, &deep)));
        }
        let mut stretch = Some(chart.stretch()).filter(|stretch| stretch.is_finite())?;
        if stretch <= max_stretch && !overlaps.is_empty() {
            let relaxed = chart.uv.clone();
            // Pushing is worth its strain only while that is a small part of the allowance.
            let limit = stretch + 0.3 * (max_stretch - 1.0);
            if !(is_elastic
                && flatten::push_apart(chart, laplacian, &overlaps)
                && chart.stretch() <= limit)
            {
                chart.uv = relaxed;
                return Some(Remedy::Cut(seams::separate(
                    chart,
                    &overlaps.iter().collect::<Vec<_>>(),
                )));
            }
            stretch = chart.stretch();
        }
        Some(if stretch <= max_stretch {
            Remedy::None
        } else {
            Remedy::Cut(seams::relieve(chart, laplacian, stretch, max_stretch))
        })
    }

    fn report(&self, finished: usize) -> Result<(), Cancelled> {
        let done = self.done.fetch_add(finished, Ordering::Relaxed) + finished;
        self.progress.report("flattening charts", done as f64 / self.total as f64)
    }
}
