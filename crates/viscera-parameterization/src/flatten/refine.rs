//! Flip-free descent of the symmetric Dirichlet energy (Smith and Schaefer 2015), by L-BFGS
//! preconditioned with a weighted Laplacian.

use viscera_core::internal::{Lbfgs, LbfgsOptions};

use super::energy::{Contact, Energy, Law};
use super::overlap::{self, Overlap};
use crate::chart::Chart;
use crate::laplacian::Laplacian;

const DESCENT: LbfgsOptions = LbfgsOptions { memory: 6, trials: 20, backtracking: 0.4 };

/// The steps after which the preconditioner may be fitted to the layout again.
const BURST: usize = 12;

/// Lowers the length distortion of a flip-free chart until little is left to gain.
pub(crate) fn refine(chart: &mut Chart, laplacian: &mut Laplacian) {
    const BURSTS: usize = 8;
    let energy = Energy::new(chart, Law::SymmetricDirichlet);
    for _ in 0..BURSTS {
        if descend(chart, laplacian, &energy, 2 * BURST, 0.004) != Some(Outcome::Unfinished) {
            break;
        }
    }
}

/// Turns flipped triangles over by softening the barrier against flips and hardening it again
/// by degrees (Garanzha et al. 2021). Returns whether none is left.
pub(super) fn untangle(chart: &mut Chart, laplacian: &mut Laplacian) -> bool {
    let mut softness = 0.2;
    while !chart.is_flip_free() {
        let energy = Energy::new(chart, Law::Untangling { softness });
        if softness < 1e-5 || descend(chart, laplacian, &energy, BURST, 0.0).is_none() {
            return false;
        }
        softness *= 0.25;
    }
    true
}

/// Pushes the layers of shallow `overlaps` off each other, with springs that stiffen each round.
/// Returns whether the chart is then free of overlap.
pub(crate) fn push_apart(
    chart: &mut Chart,
    laplacian: &mut Laplacian,
    overlaps: &[Overlap],
) -> bool {
    const ROUNDS: usize = 7;
    let mut energy = Energy::new(chart, Law::SymmetricDirichlet);
    let contacts = |overlaps: &[Overlap]| -> Vec<Contact> {
        overlaps.iter().flat_map(|overlap| overlap.contacts.iter().copied()).collect()
    };
    energy.contacts = contacts(overlaps);
    for _ in 0..ROUNDS {
        descend(chart, laplacian, &energy, BURST, 0.002);
        let left = overlap::find(chart);
        if left.is_empty() || left.iter().any(Overlap::is_deep) {
            return left.is_empty();
        }
        energy.contacts.extend(contacts(&left).into_iter().map(Contact::overshooting));
        energy.stiffness *= 1.5;
    }
    false
}

#[derive(PartialEq)]
enum Outcome {
    Settled,
    Unfinished,
}

/// Takes up to `steps` steps, or fewer if two in a row each gain less than `tolerance` of the
/// energy that is left. `None` if the layout has no finite energy.
fn descend(
    chart: &mut Chart,
    laplacian: &mut Laplacian,
    energy: &Energy,
    steps: usize,
    tolerance: f64,
) -> Option<Outcome> {
    let start = energy.evaluate(chart, &chart.uv)?;
    let negligible = 1e-7 * chart.area();
    laplacian.factor(chart, |triangle| energy.stiffness_of(chart, triangle), [(0, 1.0)])?;

    let mut lbfgs = Lbfgs::new(chart.uv.clone(), start, DESCENT);
    let (mut idle_steps, mut short_steps) = (0, 0);
    for _ in 0..steps {
        let before = lbfgs.value();
        let direction =
            lbfgs.direction(|mut load| laplacian.solve_planar(&mut load).map(|()| load))?;
        let Some(length) = lbfgs.search(direction, negligible, |uv| energy.evaluate(chart, uv))
        else {
            return Some(Outcome::Settled);
        };
        chart.uv.clone_from(lbfgs.point());

        let is_short = length < 0.1;
        let is_idle = !is_short && before - lbfgs.value() < tolerance * lbfgs.value();
        idle_steps = if is_idle { idle_steps + 1 } else { 0 };
        short_steps += usize::from(is_short);
        if idle_steps == 2 {
            return Some(Outcome::Settled);
        } else if short_steps == 3 {
            break;
        }
    }
    Some(Outcome::Unfinished)
}

#[cfg(test)]
mod tests {
    use viscera_mesh::shapes;

    use super::*;
    use crate::shape::Uv;

    #[test]
    fn a_flat_sheet_recovers_from_a_tangle() {
        let mut chart = Chart::of(&shapes::sheet([8.0, 8.0], [8, 8]));
        let jolt = |i: usize| 0.08 * Uv::new((i as f64).sin(), (2.3 * i as f64).cos());
        chart.uv = chart.points.iter().enumerate().map(|(i, p)| p.xy().coords + jolt(i)).collect();
        assert!(!chart.is_flip_free());
        let laplacian = &mut Laplacian::new(&chart).unwrap();
        assert!(untangle(&mut chart, laplacian));
        refine(&mut chart, laplacian);
        assert!(chart.stretch() < 1.0001);
    }
}
