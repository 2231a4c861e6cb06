//! Growing a tumour for which the organ must make room.
//!
//! A small enough copy of any tumour fits at its base. The largest such copy is found, and the organ swells around it
//! until the copy has the size asked for. The tumour is then grown in that [`Room`].

use nalgebra::Point3;
use viscera_core::Cancelled;
use viscera_mesh::{SurfacePoint, TriMesh, self_intersections};

use super::grow::{Grower, Grown};
use super::pose::Pose;
use super::proportions::Proportions;
use super::request::Pathology;
use super::room::{Room, Swelling};
use super::stretch::stretch;

/// Each size of copy that is tried is smaller than the last by this factor.
const SHRINKAGE: f64 = 1.13;
/// The most such steps: to 1/44 for a firm tumour, which can open a closed cavity, and to 1/2 for a soft one.
const FIRM_STEPS: i32 = 31;
const SOFT_STEPS: i32 = 6;
/// The share of its volume that the copy must keep, firm and soft.
const FIRM_FIT: f64 = 0.97;
const SOFT_FIT: f64 = 0.5;
/// Places are compared in groups of this many, and so many groups are tried, or half if it may shrink.
const GROUP: usize = 6;
const GROUPS: usize = 4;
/// A place is preferred to an earlier one if its copy is larger by this many steps.
const CLEAR_GAIN: i32 = 2;
/// If the tumour does not grow in its room, that is made again: for a copy that is smaller by so many steps, and
/// evenly out to so many times the radius.
const RETRIES: [(i32, f64); 4] = [(0, 1.0), (1, 1.1), (2, 1.3), (4, 1.55)];

/// A copy of the tumour that fits as the organ is.
#[derive(Clone, Copy)]
struct Copy {
    base: SurfacePoint,
    centre: Point3<f64>,
    /// The steps by which it is smaller.
    steps: i32,
}

impl Grower<'_> {
    /// The tumour at one of the `places`, in the organ that has given way to it.
    pub(super) fn grow_with_room(
        &self,
        request: &Pathology,
        places: &[SurfacePoint],
    ) -> Result<Option<Grown>, Cancelled> {
        let size = places.len().div_ceil(GROUPS).clamp(1, GROUP);
        for group in places.chunks(size).take(if request.may_shrink { GROUPS / 2 } else { GROUPS })
        {
            let Some(copy) = self.largest_copy(request, group)? else { continue };
            let proportions = self.proportions_at(request, &copy.base);
            let rather_shrinks = request.may_shrink && !proportions.is_firm;
            for &(retry, widening) in &RETRIES[..if rather_shrinks { 1 } else { RETRIES.len() }] {
                let centre = copy.base.position.lerp(&copy.centre, SHRINKAGE.powi(-retry));
                let copy = Copy { centre, steps: copy.steps + retry, ..copy };
                if let Some(grown) = self.grow_from(&proportions, &copy, widening)? {
                    return Ok(Some(grown));
                }
            }
        }
        Ok(None)
    }

    /// The largest copy that fits at any of the `places`, or nearly so at an earlier one.
    fn largest_copy(
        &self,
        request: &Pathology,
        places: &[SurfacePoint],
    ) -> Result<Option<Copy>, Cancelled> {
        let mut best: Option<Copy> = None;
        for &base in places {
            self.progress.check()?;
            let envelope = self.proportions_at(request, &base).envelope(self.options.passage);
            let (most, least_kept) =
                if envelope.is_firm { (FIRM_STEPS, FIRM_FIT) } else { (SOFT_STEPS, SOFT_FIT) };
            let fit = |steps: i32| {
                let small = envelope.scaled(SHRINKAGE.powi(-steps));
                let pose = self.on_bed(&small, base, |bed| Pose::find(bed, least_kept))?;
                Some(Copy { base, centre: pose.centre, steps })
            };
            let first = match best {
                None => (0..=most).step_by(3).find_map(fit),
                Some(best) if best.steps < CLEAR_GAIN => break,
                Some(best) => fit(best.steps - CLEAR_GAIN),
            };
            if let Some(first) = first {
                best = (0..first.steps).rev().map_while(fit).last().or(Some(first));
            }
        }
        Ok(best)
    }

    /// Swells the organ around `copy`, and grows the tumour there.
    fn grow_from(
        &self,
        proportions: &Proportions,
        copy: &Copy,
        widening: f64,
    ) -> Result<Option<Grown>, Cancelled> {
        if copy.steps == 0 {
            return self.on_bed(proportions, copy.base, |bed| self.pose_and_grow(bed));
        }
        let (scale, radius) = (SHRINKAGE.powi(copy.steps), 0.5 * proportions.diameter);
        let to_base = scale * (copy.centre - copy.base.position).norm();
        let clearance = proportions.margin.max(self.options.passage).max(proportions.gap());
        let even_radius = widening
            * if proportions.is_stalked() {
                (radius + self.options.passage)
                    .max(to_base + proportions.least_margin.unwrap_or(0.0))
            } else {
                (radius + clearance).max(to_base)
            };
        let swelling = Swelling { centre: copy.centre, radius, even_radius, scale };
        let room = Room::new(swelling, self.wall.tumours);
        let (reach, edge) = (even_radius / scale, 0.5 * radius / scale);
        let stretched = self.wall.refined(&copy.centre, reach, edge, |wall| stretch(wall, &room));
        let Some((mesh, parents)) = stretched else { return Ok(None) };

        let mut earlier = self.wall.tumours.to_vec();
        room.shift(&mut earlier);
        let wall = self.wall.changed(&mesh, parents, &earlier);
        if !earlier.iter().all(|it| it.keeps_margin(&mesh, |vertex| wall.is_lined(vertex))) {
            return Ok(None);
        }
        let grower = Grower { wall: &wall, progress: self.progress.clone(), ..*self };
        let base = wall.foot(&room.carry(&copy.base.position));
        let grown = grower.on_bed(proportions, base, |bed| grower.pose_and_grow(bed))?;
        let grown = grown.filter(|_| !has_new_crossings(self.wall.mesh, &mesh));
        Ok(grown.map(|grown| Grown { room: Some(room), ..grown }))
    }
}

/// Whether a surface has come to cut through itself. One that did so `before` cannot be judged.
fn has_new_crossings(before: &TriMesh, after: &TriMesh) -> bool {
    !self_intersections(after).is_empty() && self_intersections(before).is_empty()
}
