//! The structural elements of an exemplar, and coordinates within them (Kabul 2012, 6.2).

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use viscera_core::{Border, Image, Mask};

use crate::raster::{beside, masked, otsu, regions, zip};

/// Deeper than this many pixels, the inside of a texton and the ground are featureless.
const DEEPEST: f32 = 12.0;

/// The textons of each of several sections of one tissue, given the first principal component of
/// its colours, its usable pixels and its marked textons. Where none are marked, they are one side
/// of Otsu's threshold: the side on which the marked ones lie, or else the smaller.
pub(super) fn find(sections: &[(Image<f32>, &Mask, Option<&Mask>)]) -> Vec<Mask> {
    /// The threshold is taken from about this many pixels of a section.
    const SAMPLES: usize = 4096;
    let smooth: Vec<_> =
        sections.iter().map(|(grey, ..)| grey.blurred(1.0, Border::Clamp)).collect();
    let samples = smooth.iter().zip(sections).flat_map(|(grey, (_, usable, _))| {
        masked(grey, usable).step_by((grey.pixels().len() / SAMPLES) | 1).map(f64::from)
    });
    let mut sorted: Vec<_> = samples.collect();
    sorted.sort_by(f64::total_cmp);
    let (below, _) = otsu(&sorted);
    let threshold = sorted[below] as f32;

    let marked = sections.iter().find_map(|(grey, _, textons)| Some(masked(grey, (*textons)?)));
    let are_light = marked.map_or(2 * below > sorted.len(), |greys| greys.sum::<f32>() > 0.0);
    let derive = |grey: &Image<f32>| grey.map(|&grey| (grey >= threshold) == are_light);
    let each = smooth.iter().zip(sections);
    each.map(|(grey, (.., marked))| marked.cloned().unwrap_or_else(|| derive(grey))).collect()
}

/// The distance in pixels to the nearest outline, positive within a texton.
pub(super) fn depth(textons: &Mask) -> Image<f32> {
    textons.signed_distance().map(|distance| (-distance).clamp(-DEEPEST, DEEPEST))
}

/// Where a pixel lies in its texton.
#[derive(Debug, Clone, Copy)]
pub(super) struct Medial {
    /// From 0 at the middle of the medial axis to 1 at either end, since it has no direction.
    along: f32,
    /// The texton's half-width there, over the mean of all.
    thickness: f32,
}

impl Medial {
    #[inline]
    pub(super) fn distance(self, other: Self) -> f32 {
        (self.along - other.along).abs() + (self.thickness - other.thickness).abs()
    }
}

/// The coordinates of each pixel within a texton: those of the nearest point of its medial axis.
pub(super) fn medial_coordinates(textons: &Mask) -> Image<Option<Medial>> {
    let depths = depth(textons);
    let mut paths = Paths { depths: &depths, reached: textons.map(|_| None).into_pixels() };
    let axes: Vec<_> = regions(textons, |&is| is).iter().map(|texton| paths.axis(texton)).collect();
    let on_axes = || axes.iter().flatten().copied();
    let mean = on_axes().map(|at| depths.pixels()[at]).sum::<f32>() / on_axes().count() as f32;

    let mut coordinates = zip(textons, &depths, |_, _| None);
    let places = coordinates.pixels_mut();
    for axis in &axes {
        for (step, &at) in axis.iter().enumerate() {
            let along = ((2 * step + 1) as f32 / axis.len() as f32 - 1.0).abs();
            places[at] = Some(Medial { along, thickness: depths.pixels()[at] / mean });
        }
    }
    let mut front: VecDeque<_> = on_axes().collect();
    while let Some(at) = front.pop_front() {
        for next in beside(at, textons.size()) {
            if textons.pixels()[next] && places[next].is_none() {
                places[next] = places[at];
                front.push_back(next);
            }
        }
    }
    coordinates
}

/// Cheapest paths within textons, on which a step costs less the deeper it lies.
struct Paths<'a> {
    depths: &'a Image<f32>,
    /// For each pixel that was reached, the one before it and the steps taken.
    reached: Vec<Option<(usize, usize)>>,
}

impl Paths<'_> {
    /// The longest path along the ridge of `texton`, which is its skeleton without the branches.
    fn axis(&mut self, texton: &[usize]) -> Vec<usize> {
        let start = self.farthest(texton, texton[0]);
        let end = self.farthest(texton, start);
        let before = |&at: &usize| self.reached[at].filter(|_| at != start).map(|(from, _)| from);
        std::iter::successors(Some(end), before).collect()
    }

    fn farthest(&mut self, texton: &[usize], start: usize) -> usize {
        texton.iter().for_each(|&at| self.reached[at] = None);
        let mut queue = BinaryHeap::from([Reverse((0, start, start, 0))]);
        while let Some(Reverse((cost, at, from, steps))) = queue.pop() {
            if self.reached[at].is_some() {
                continue;
            }
            self.reached[at] = Some((from, steps));
            for next in beside(at, self.depths.size()) {
                let depth = self.depths.pixels()[next];
                if depth > 0.0 && self.reached[next].is_none() {
                    let step_cost = (DEEPEST / depth).powi(2) * 16.0;
                    queue.push(Reverse((cost + step_cost as u64, next, at, steps + 1)));
                }
            }
        }
        let steps = |&at: &usize| self.reached[at].map(|(_, steps)| steps);
        texton.iter().copied().max_by_key(steps).unwrap_or(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn medial_coordinates_of_a_bar_follow_its_length_and_width() {
        let within = |x: usize, y: usize| (5..65).contains(&x) && y.abs_diff(10) <= 2 + x / 36 * 3;
        let coordinates = medial_coordinates(&Image::from_fn(70, 21, within));
        let at = |x, y| coordinates[(x, y)].unwrap();
        assert!(coordinates[(2, 10)].is_none());
        assert!(at(36, 10).along < 0.15 && at(6, 10).along > 0.85 && at(63, 10).along > 0.75);
        assert!(at(20, 8).distance(at(20, 12)) < 0.05);
        approx::assert_relative_eq!(at(50, 10).thickness / at(20, 10).thickness, 5.5 / 2.5);
    }

    #[test]
    fn unmarked_textons_are_the_smaller_phase_whether_light_or_dark() {
        let discs = Image::from_fn(32, 32, |x, y| {
            (x % 16).abs_diff(8).pow(2) + (y % 16).abs_diff(8).pow(2) < 20
        });
        for sign in [1.0, -1.0] {
            let grey = discs.map(|&is| sign * f32::from(is));
            let found = &find(&[(grey, &discs.map(|_| true), None)])[0];
            assert!(crate::raster::area(&zip(found, &discs, |a, b| a != b)) < 40);
        }
    }
}
