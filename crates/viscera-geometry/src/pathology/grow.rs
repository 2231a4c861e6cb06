//! One tumour from request to surface: the choice of a place, growth, and the check of the result.

use viscera_core::{Cancelled, Progress, Seed};
use viscera_mesh::SurfacePoint;

use super::bed::{Bed, protrusion};
use super::head::{Head, largest_diameter};
use super::membrane::{COARSE_EDGE, Membrane};
use super::patch::{Graft, Patch};
use super::pose::{PROTRUSION_TOLERANCE, Pose, UNCOMPRESSED};
use super::proportions::Proportions;
use super::refine::refine_around;
use super::request::{Growth, Pathology};
use super::tumour::Tumour;
use super::wall::Wall;
use super::{PathologyOptions, automaton, particles, skeleton};

/// The most places at which a tumour is grown before it is said not to fit.
const ATTEMPTS: usize = 4;
/// A result whose diameter is further off than this is not accepted.
const TOLERANCE: f64 = 0.06;
/// Nor is one that adds less than this share of its protruding volume to the organ.
const LEAST_ADDED: f64 = 0.7;
/// A place where the tumour keeps less of its volume than this is tried only after all others.
const CRAMPED: f64 = UNCOMPRESSED - 0.1;
/// The search for the largest tumour that fits shrinks it by this factor, down to this share of the
/// organ's diagonal, and then bisects this often.
const SHRINKAGE: f64 = 0.8;
const SMALLEST_OFFER: f64 = 0.01;
const BISECTIONS: usize = 3;
/// A membrane that has tangled starts again with edges of this share of the length.
const RETRY_EDGE: f64 = 0.6;
/// The share of the work that the method of growth has, before the membrane is finished.
const GROWTH_SHARE: f64 = 0.8;
/// No spoke of a fitted head is longer than this many diameters.
const LONGEST_SPOKE: f64 = 0.75;
/// A head is scaled until its diameter is off by less than this share, but at most this often, and
/// moved at most this often.
const FITTED: f64 = 0.005;
const SCALINGS: usize = 5;
const SHIFTS: usize = 2;
/// Near its middle, a ball's protrusion changes by this much for each radius that it moves.
const PROTRUSION_PER_RADIUS: f64 = 0.75;

/// `length` to three digits.
pub(super) fn rounded(length: f64) -> f64 {
    format!("{length:.2e}").parse().unwrap_or(length)
}

pub(super) struct Grower<'a> {
    pub wall: &'a Wall<'a>,
    pub options: &'a PathologyOptions,
    pub seed: Seed,
    pub progress: Progress,
}

impl Grower<'_> {
    /// The tumour and the organ with it, or `None` if it fits nowhere in its place.
    pub(super) fn grow(&self, request: &Pathology) -> Result<Option<(Tumour, Graft)>, Cancelled> {
        if request.diameter > self.wall.mesh.bounds().diagonal() {
            return Ok(None);
        }
        let proportions = Proportions::draw(request, self.seed);
        let (mut cramped, mut attempts) = (Vec::new(), 0);
        let mut attempt = |base: SurfacePoint, pose: &Pose| {
            attempts += 1;
            if attempts > ATTEMPTS {
                Ok(None)
            } else {
                self.on_bed(&proportions, base, |bed| self.grow_at(bed, pose, request.growth))
            }
        };
        for base in self.wall.candidates(
            &request.place,
            proportions.footprint(),
            &mut self.seed.split("place").rng(),
        ) {
            self.progress.check()?;
            let Some(pose) = self.on_bed(&proportions, base, Pose::find) else { continue };
            if pose.free_volume_fraction < CRAMPED {
                cramped.push((base, pose));
            } else if let Some(grown) = attempt(base, &pose)? {
                return Ok(Some(grown));
            }
        }
        cramped.sort_by(|a, b| b.1.free_volume_fraction.total_cmp(&a.1.free_volume_fraction));
        cramped.iter().find_map(|(base, pose)| attempt(*base, pose).transpose()).transpose()
    }

    /// The largest diameter below the request's that does grow, to about 3 %, as a number of three digits.
    pub(super) fn largest(&self, request: &Pathology) -> Result<Option<f64>, Cancelled> {
        let organ = self.wall.mesh.bounds().diagonal();
        let fits = |diameter: f64| {
            let smaller = Pathology { diameter, ..request.clone() };
            Ok(smaller.check_sizes(organ).is_ok() && self.grow(&smaller)?.is_some())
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
    fn on_bed<R>(
        &self,
        proportions: &Proportions,
        base: SurfacePoint,
        work: impl FnOnce(&Bed) -> R,
    ) -> R {
        let near = self.wall.index.triangles_near(&base.position, proportions.footprint());
        let Some((mesh, parents)) =
            refine_around(self.wall.mesh, &near, &base.position, proportions.diameter)
        else {
            return work(&Bed::new(self.wall, proportions, base));
        };
        let wall = Wall::new(&mesh, parents, self.wall.tumours);
        work(&Bed::new(&wall, proportions, wall.foot(&base.position)))
    }

    fn grow_at(
        &self,
        bed: &Bed,
        pose: &Pose,
        growth: Growth,
    ) -> Result<Option<(Tumour, Graft)>, Cancelled> {
        let Some(patch) = Patch::around(bed) else { return Ok(None) };
        let flat = Membrane::new(bed, pose.stalk.as_ref(), &patch);
        let (head, membrane, stages) = self.form(bed, pose, growth, &flat)?;
        let body = pose.body(fit(bed, head));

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
            let mut tumour = Tumour::measure(bed, growth, body, &graft);
            tumour.stages = stages;
            let added = graft.mesh.volume() - bed.wall.mesh.volume();
            let as_asked = added > LEAST_ADDED * tumour.protrusion * tumour.volume
                && (tumour.diameter / bed.proportions.diameter - 1.0).abs() < TOLERANCE
                && bed.proportions.attachment.protrusion().contains(&tumour.protrusion);
            return Ok(as_asked.then_some((tumour, graft)));
        }
        Ok(None)
    }

    /// Runs the method. Returns the head, the membrane as the method leaves it, and the membrane at each stage.
    fn form<'a>(
        &self,
        bed: &Bed,
        pose: &Pose,
        growth: Growth,
        flat: &Membrane<'a>,
    ) -> Result<(Head, Membrane<'a>, Vec<Membrane<'a>>), Cancelled> {
        let (mut rng, progress) =
            (self.seed.split("growth").rng(), self.progress.part(0.0..GROWTH_SHARE));
        let sizes: Vec<f64> = (1..=self.options.stages)
            .map(|stage| stage as f64 / (self.options.stages + 1) as f64)
            .collect();
        let (head, younger) = match growth {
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

/// Scales `head` until, pressed against what is in its way, it has the diameter asked for, and moves one without a
/// stalk along its axis until it protrudes as asked.
fn fit(bed: &Bed, mut head: Head) -> Head {
    let proportions = bed.proportions;
    let limit = LONGEST_SPOKE * proportions.diameter;
    let (mut casts, mut shifts) = (bed.cast_spokes(&head, limit), 0);
    let mut scalings = 0;
    loop {
        let mut pressed = head.clone();
        pressed.yield_to(casts.iter().map(|cast| cast.room));
        let shortfall = proportions.diameter
            / largest_diameter(&pressed.rim().collect::<Vec<_>>()).max(0.5 * proportions.diameter);
        let excess = if proportions.is_stalked() {
            0.0
        } else {
            protrusion(&pressed, &casts) - proportions.protrusion
        };
        if (shortfall - 1.0).abs() > FITTED && scalings < SCALINGS {
            head = head.scaled(&head.centre, shortfall);
            scalings += 1;
        } else if excess.abs() > PROTRUSION_TOLERANCE && shifts < SHIFTS {
            head.centre -= head.axis() * (excess / PROTRUSION_PER_RADIUS * proportions.semi_axes.z);
            casts = bed.cast_spokes(&head, limit);
            shifts += 1;
        } else {
            return pressed;
        }
    }
}
