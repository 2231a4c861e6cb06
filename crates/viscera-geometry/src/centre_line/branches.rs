//! The centre lines of a solid that branches, as trees.

use std::collections::BTreeMap;

use viscera_core::{Cancelled, Progress};

use super::{Ball, Interior};

/// A line accounts for the solid within this many of its radii, and as many spacings. A bump or
/// the flank of a flat vessel is then no branch.
const COVERED: f64 = 2.0;
/// An end counts as no thinner than a vessel nearby would be there, had it tapered at this slope.
const MAX_TAPER: f64 = 0.25;

/// The balls on the lines of one piece, each with its neighbours on them.
type Skeleton = BTreeMap<usize, Vec<usize>>;

impl Interior<'_> {
    /// The points of a tree for each piece, each with the number of its parent, which comes before
    /// it. A tree is rooted at its thickest end.
    pub(crate) fn trees(
        &self,
        progress: &Progress,
    ) -> Result<Vec<(Ball, Option<usize>)>, Cancelled> {
        let (mut points, mut is_covered) = (Vec::new(), vec![false; self.balls.len()]);
        let cores = self.cores();
        for (number, &core) in cores.iter().enumerate() {
            progress.report("centre lines", number as f64 / cores.len() as f64)?;
            let skeleton = self.skeleton(core, &mut is_covered);
            let Some(root) = self.thickest_end(&skeleton) else { continue };
            let mut pending = vec![([root, skeleton[&root][0]], None)];
            while let Some((start, mut parent)) = pending.pop() {
                let branch = branch(&skeleton, start);
                for ball in self.polished(&branch).into_iter().skip(usize::from(parent.is_some())) {
                    points.push((ball, parent));
                    parent = Some(points.len() - 1);
                }
                let (before, fork) = (branch[branch.len() - 2], branch[branch.len() - 1]);
                let daughters = skeleton[&fork].iter().filter(|&&next| next != before);
                pending.extend(daughters.map(|&next| ([fork, next], parent)));
            }
        }
        Ok(points)
    }

    /// Joins the farthest ball that no line accounts for to the lines so far, until none is left.
    fn skeleton(&self, core: usize, is_covered: &mut [bool]) -> Skeleton {
        let paths = self.centred_paths(core, core);
        let mut tips = paths.reached.clone();
        tips.sort_by(|&a, &b| paths.lengths[b].total_cmp(&paths.lengths[a]));
        let mut skeleton = Skeleton::from([(core, Vec::new())]);
        for tip in tips {
            if is_covered[tip] {
                continue;
            }
            let way: Vec<_> = paths.back_from(tip).collect();
            let fork = way.iter().position(|ball| skeleton.contains_key(ball)).unwrap_or(0);
            for ball in self.balls_of(&way[..=fork]) {
                let near =
                    self.centres.within(&ball.centre, COVERED * (ball.radius + self.spacing));
                near.iter().for_each(|near| is_covered[near.index] = true);
            }
            let kept = &way[self.cap_length(&way).min(fork)..=fork];
            let joint = &self.balls[way[fork]];
            if self.balls[kept[0]].distance(joint) > joint.radius {
                for pair in kept.windows(2) {
                    skeleton.entry(pair[0]).or_default().push(pair[1]);
                    skeleton.entry(pair[1]).or_default().push(pair[0]);
                }
            }
        }
        skeleton
    }

    /// The end that is thickest, or nearest to something thicker: a trunk may be cut off at a slant.
    fn thickest_end(&self, skeleton: &Skeleton) -> Option<usize> {
        let ends = skeleton.iter().filter(|(_, neighbours)| neighbours.len() == 1);
        let thicknesses = ends.map(|(&end, _)| {
            let balls = skeleton.keys().map(|&ball| &self.balls[ball]);
            let tapered =
                balls.map(|ball| ball.radius - MAX_TAPER * ball.distance(&self.balls[end]));
            (end, tapered.fold(0.0, f64::max))
        });
        thicknesses.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(end, _)| end)
    }
}

/// The balls from the two of `start` on to the next fork or end.
fn branch(skeleton: &Skeleton, start: [usize; 2]) -> Vec<usize> {
    let mut branch = start.to_vec();
    while let [.., before, here] = branch[..]
        && let [a, b] = skeleton[&here][..]
    {
        branch.push(if a == before { b } else { a });
    }
    branch
}
