//! One tumour from request to surface: the choice of a place, growth, and the check of the result.

use nalgebra::Point3;
use viscera_core::{Cancelled, Progress, Seed};
use viscera_mesh::{SurfacePoint, TriMesh};

use super::bed::Bed;
use super::body::Body;
use super::fit::fit;
use super::head::Head;
use super::membrane::{COARSE_EDGE, Membrane};
use super::patch::{Graft, Patch};
use super::pose::Pose;
use super::proportions::Proportions;
use super::request::{Growth, Pathology, SMALLEST};
use super::room::Room;
use super::tumour::Tumour;
use super::wall::Wall;
use super::{Kind, PathologyOptions, automaton, particles, skeleton};

/// The most places at which a tumour is grown before it is said not to fit, and before one that may shrink does so.
const ATTEMPTS: usize = 4;
const ATTEMPTS_BEFORE_SHRINKING: usize = 2;
/// The radius that a scope needs about its entrance for a view, in passages.
const ENTRANCE: f64 = 3.0;
/// A result whose diameter is further off than this is not accepted.
const TOLERANCE: f64 = 0.06;
/// Nor is one that adds less than this share of its protruding volume to the organ.
const LEAST_ADDED: f64 = 0.7;
/// Nor is a firm one that keeps less of its free volume than this.
const LEAST_KEPT_FIRM: f64 = 0.94;
/// The pose of a firm one may call for dents of 7 % of its radius, which is the cube root of this.
const LEAST_UNDENTED: f64 = 0.8;
/// A place where the tumour keeps this much less of its volume than it would at ease is tried only after all others.
const CRAMPED: f64 = 0.1;
/// The search for the largest tumour that fits shrinks it by this factor, down to this share of the
/// organ's diagonal, and then bisects this often.
const SHRINKAGE: f64 = 0.8;
const SMALLEST_OFFER: f64 = 0.01;
const BISECTIONS: usize = 3;
/// A membrane that has tangled starts again with edges of this share of the length.
const RETRY_EDGE: f64 = 0.6;
/// The share of the work that the method of growth has, before the membrane is finished.
const GROWTH_SHARE: f64 = 0.8;
/// A tumour that may shrink does so by this factor, at most so often: to 18 % of its diameter.
const ADAPTATION: f64 = 0.75;
const ADAPTATIONS: i32 = 6;

/// `length` to three digits.
pub(super) fn rounded(length: f64) -> f64 {
    format!("{length:.2e}").parse().unwrap_or(length)
}

pub(super) struct Grower<'a> {
    pub wall: &'a Wall<'a>,
    pub options: &'a PathologyOptions,
    /// That of the options, where it is by now.
    pub entrance: Option<Point3<f64>>,
    pub seed: Seed,
    pub progress: Progress,
}

/// A tumour, the organ with it, and the room that the organ made first.
pub(super) struct Grown {
    pub tumour: Tumour,
    pub graft: Graft,
    pub room: Option<Room>,
}

impl Grower<'_> {
    /// The tumour as asked for, or else smaller or in its other place, as far as the request allows.
    pub(super) fn grow_or_adapt(&self, request: &Pathology) -> Result<Option<Grown>, Cancelled> {
        let smallest = SMALLEST * self.wall.mesh.bounds().diagonal();
        for shrinkings in 0..=if request.may_shrink { ADAPTATIONS } else { 0 } {
            let request = request.scaled(ADAPTATION.powi(shrinkings));
            if shrinkings > 0 && request.diameter < smallest {
                break;
            }
            // A soft tumour rather shrinks once than stretches its organ, and any rather than moves.
            let is_last_resort = shrinkings > 0 || !request.may_shrink;
            if let Some(grown) = self.grow(&request, is_last_resort)? {
                return Ok(Some(grown));
            }
            if let Some(place) = request.other_place.clone().filter(|_| is_last_resort)
                && let Some(mut grown) = self.grow(&request.place(place), false)?
            {
                grown.tumour.is_moved = true;
                return Ok(Some(grown));
            }
        }
        Ok(None)
    }

    /// The tumour as asked for, or `None` if it fits nowhere in its place. Room is made for a soft one only if it `stretches`.
    fn grow(&self, request: &Pathology, stretches: bool) -> Result<Option<Grown>, Cancelled> {
        if request.diameter > self.wall.mesh.bounds().diagonal() {
            return Ok(None);
        }
        if request.kind == Kind::Adhesion {
            return self.grow_adhesion(request);
        }
        let proportions = Proportions::draw(request, self.options, self.seed);
        let mut rng = self.seed.split("place").rng();
        let places = self.wall.candidates(request, proportions.footprint(), &mut rng);
        let pressed = if proportions.is_firm { None } else { self.grow_pressed(request, &places)? };
        match pressed {
            None if self.options.gives_way && (proportions.is_firm || stretches) => {
                self.grow_with_room(request, &places)
            }
            pressed => Ok(pressed),
        }
    }

    /// The tumour at one of the `places`, pressed into the room that there is.
    fn grow_pressed(
        &self,
        request: &Pathology,
        places: &[SurfacePoint],
    ) -> Result<Option<Grown>, Cancelled> {
        let (mut cramped, mut attempts) = (Vec::new(), 0);
        let mut attempt = |base: SurfacePoint, pose: &Pose| {
            attempts += 1;
            if attempts > if request.may_shrink { ATTEMPTS_BEFORE_SHRINKING } else { ATTEMPTS } {
                Ok(None)
            } else {
                self.on_bed(&self.proportions_at(request, &base), base, |bed| {
                    self.grow_at(bed, pose)
                })
            }
        };
        for &base in places {
            self.progress.check()?;
            let proportions = self.proportions_at(request, &base);
            let pose =
                self.on_bed(&proportions, base, |bed| Pose::find(bed, proportions.least_kept()));
            let Some(pose) = pose else { continue };
            if pose.free_volume_fraction < proportions.kept_at_ease() - CRAMPED {
                cramped.push((base, pose));
            } else if let Some(grown) = attempt(base, &pose)? {
                return Ok(Some(grown));
            }
        }
        cramped.sort_by(|a, b| b.1.free_volume_fraction.total_cmp(&a.1.free_volume_fraction));
        cramped.iter().find_map(|(base, pose)| attempt(*base, pose).transpose()).transpose()
    }

    /// The proportions of the tumour in the wall at `base`.
    pub(super) fn proportions_at(&self, request: &Pathology, base: &SurfacePoint) -> Proportions {
        let mut drawn = Proportions::draw(request, self.options, self.seed);
        drawn.entrance = self.entrance.map(|point| (point, ENTRANCE * self.options.passage));
        drawn.in_wall(self.wall.thickness(base), self.wall.lining(base))
    }

    /// The largest diameter below the request's that does grow, to about 3 %, as a number of three digits.
    pub(super) fn largest(&self, request: &Pathology) -> Result<Option<f64>, Cancelled> {
        let organ = self.wall.mesh.bounds().diagonal();
        let fits = |diameter: f64| {
            let smaller = Pathology { diameter, ..request.clone() };
            Ok(smaller.check_sizes(organ).is_ok() && self.grow(&smaller, true)?.is_some())
        };

        let mut refused = request.diameter.min(organ / SHRINKAGE);
        let mut accepted = rounded(SHRINKAGE * refused);
        while !fits(accepted)? {
            if accepted < SMALLEST_OFFER * organ {
                return Ok(None);
            }
            (refused, accepted) = (accepted, rounded(SHRINKAGE * accepted));
        }
        for _ in 0..BISECTIONS {
            let middle = rounded(0.5 * (accepted + refused));
            *(if fits(middle)? { &mut accepted } else { &mut refused }) = middle;
        }
        Ok(Some(accepted))
    }

    /// Calls `work` with the bed at `base`, on a wall whose triangles there are smaller than the tumour.
    pub(super) fn on_bed<R>(
        &self,
        proportions: &Proportions,
        base: SurfacePoint,
        work: impl FnOnce(&Bed) -> R,
    ) -> R {
        self.wall.refined(&base.position, proportions.footprint(), proportions.diameter, |wall| {
            work(&Bed::new(wall, proportions, wall.foot(&base.position)))
        })
    }

    /// The tumour in its best pose on `bed`.
    pub(super) fn pose_and_grow(&self, bed: &Bed) -> Result<Option<Grown>, Cancelled> {
        let least = bed.proportions.least_kept().min(LEAST_UNDENTED);
        Pose::find(bed, least).map_or(Ok(None), |pose| self.grow_at(bed, &pose))
    }

    fn grow_at(&self, bed: &Bed, pose: &Pose) -> Result<Option<Grown>, Cancelled> {
        let Some(patch) = Patch::around(bed) else { return Ok(None) };
        let flat = Membrane::new(bed, pose.stalk.as_ref(), &patch);
        let (head, membrane, stages) = self.form(bed, pose, &flat)?;
        let (head, kept) = fit(bed, head);
        if bed.proportions.is_firm && kept < LEAST_KEPT_FIRM {
            return Ok(None);
        }
        let body = pose.body(head);
        if bed.proportions.attachment.is_intramural() {
            let stages = vec![bed.wall.mesh.clone(); stages.len()];
            return Ok(accept(bed, body, Graft::unchanged(bed.wall), stages));
        }

        // Should the membrane tangle in a narrow place, it starts again from the flat wall with shorter edges.
        for (mut membrane, edge) in [(membrane, COARSE_EDGE), (flat, RETRY_EDGE * COARSE_EDGE)] {
            self.progress.report("pathology", GROWTH_SHARE)?;
            if !membrane.inflate_onto(&body, edge) {
                continue;
            }
            membrane.finish(&body);
            let Some(graft) = patch.graft(bed, &membrane, &body).filter(Graft::is_sound) else {
                continue;
            };
            let stages = stages
                .iter()
                .filter_map(|stage| Some(patch.graft(bed, stage, &body)?.mesh))
                .collect();
            return Ok(accept(bed, body, graft, stages));
        }
        Ok(None)
    }

    /// Runs the method. Returns the head, the membrane as the method leaves it, and the membrane at each stage.
    fn form<'a>(
        &self,
        bed: &Bed,
        pose: &Pose,
        flat: &Membrane<'a>,
    ) -> Result<(Head, Membrane<'a>, Vec<Membrane<'a>>), Cancelled> {
        let (mut rng, progress) =
            (self.seed.split("growth").rng(), self.progress.part(0.0..GROWTH_SHARE));
        let sizes: Vec<f64> = (1..=self.options.stages)
            .map(|stage| stage as f64 / (self.options.stages + 1) as f64)
            .collect();
        let (head, younger) = match bed.proportions.growth {
            Growth::Skeleton => {
                let head = skeleton::design(bed.proportions, pose, &mut rng);
                let younger = sizes.iter().map(|&size| head.scaled(&pose.origin, size)).collect();
                (head, younger)
            }
            Growth::Automaton => automaton::grow(bed, pose, &sizes, &mut rng, &progress)?,
            Growth::Particles => {
                let (mut membrane, mut stages) = (flat.clone(), Vec::new());
                let head = particles::grow(
                    bed,
                    pose,
                    &mut membrane,
                    self.options.particles,
                    &mut rng,
                    |size, membrane| {
                        stages.resize_with(sizes.partition_point(|&due| due <= size), || {
                            membrane.clone()
                        });
                        progress.report("particles", size)
                    },
                )?;
                return Ok((head, membrane, stages));
            }
        };
        let mut membrane = flat.clone();
        let stages = younger.into_iter().map(|head| {
            membrane.inflate_onto(&pose.body(bed.yielded(head)), COARSE_EDGE);
            membrane.clone()
        });
        Ok((head, flat.clone(), stages.collect()))
    }
}

/// Measures the tumour, and returns it if it is as it was asked for.
fn accept(bed: &Bed, body: Body, graft: Graft, stages: Vec<TriMesh>) -> Option<Grown> {
    let (wall, proportions) = (bed.wall, bed.proportions);
    let mut tumour = Tumour::measure(bed, body, &graft);
    tumour.stages = stages;
    let added = graft.mesh.volume() - wall.mesh.volume();
    let as_asked = added >= LEAST_ADDED * tumour.protrusion * tumour.volume
        && (tumour.diameter / proportions.diameter - 1.0).abs() < TOLERANCE
        && proportions.attachment.protrusion().contains(&tumour.protrusion)
        && tumour.keeps_margin(wall.mesh, |vertex| wall.is_lined(vertex));
    as_asked.then_some(Grown { tumour, graft, room: None })
}
