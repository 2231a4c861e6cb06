//! Finding the members whose points are numbered differently from the rest.
//!
//! Such a member is far from a typical one when points are paired by number, yet no farther than
//! others when they are paired by nearness. A member of unusual shape is far either way.

use nalgebra::Point3;
use viscera_core::internal::parallel::*;

use super::align::{resize, rms_distance, superimpose};
use super::pose::Cloud;

/// With fewer members there is no "rest" to differ from.
const MIN_MEMBERS: usize = 4;
/// The members that are tried as the typical one.
const CANDIDATES: usize = 16;
/// How many times the usual distance by number makes a member suspect.
const FAR: f64 = 2.5;
/// How many times more its distance by number must stand out than its distance by nearness.
const DISPROPORTION: f64 = 2.0;

/// The misnumbered members, in order.
pub(super) fn misnumbered(shapes: &[Vec<Point3<f64>>]) -> Vec<usize> {
    if shapes.len() < MIN_MEMBERS {
        return Vec::new();
    }
    let mut shapes = shapes.to_vec();
    shapes.iter_mut().for_each(|shape| resize(shape, 1.0));
    let (typical, by_number) = typical_member(&shapes);
    let ranking = ranked(&by_number);
    // The nearer half of the population is numbered like the typical member, which itself is first.
    let peers = &ranking[1..shapes.len().div_ceil(2)];
    let usual = by_number[peers[peers.len() / 2]].max(1e-3);
    let suspects: Vec<usize> = (0..shapes.len()).filter(|&i| by_number[i] > FAR * usual).collect();
    if suspects.is_empty() {
        return suspects;
    }

    let reference = Cloud::new(&shapes[typical]);
    let by_nearness = |i: usize| Cloud::new(&shapes[i]).pose_onto(&reference).distance;
    let sample: Vec<usize> = peers.iter().copied().step_by(peers.len().div_ceil(5)).collect();
    let usual_nearness = sample.iter().map(|&i| by_nearness(i)).sum::<f64>() / sample.len() as f64;
    suspects
        .into_par_iter()
        .filter(|&i| {
            by_number[i] / usual > DISPROPORTION * by_nearness(i) / usual_nearness.max(1e-3)
        })
        .collect()
}

/// The candidate with the least median Procrustes distance to all members, and those distances.
fn typical_member(shapes: &[Vec<Point3<f64>>]) -> (usize, Vec<f64>) {
    let distances_from = |candidate: usize| -> Vec<f64> {
        let mut moved = shapes[candidate].clone();
        let distance = |shape: &Vec<Point3<f64>>| {
            superimpose(&mut moved, shape);
            rms_distance(&moved, shape)
        };
        shapes.iter().map(distance).collect()
    };
    let count = CANDIDATES.min(shapes.len());
    let candidates = (0..count).into_par_iter().map(|i| i * shapes.len() / count);
    let mut tried: Vec<(usize, Vec<f64>)> = candidates.map(|i| (i, distances_from(i))).collect();
    let medians: Vec<f64> = tried.iter().map(|(_, d)| d[ranked(d)[(d.len() - 1) / 2]]).collect();
    tried.swap_remove(ranked(&medians)[0])
}

/// The indices of `values`, from the least value to the greatest.
pub(super) fn ranked(values: &[f64]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}
