//! Growth by dividing particles under a membrane (Harders 2008, 2.5.4).
//!
//! Harders leaves the outcome to constants that must be tuned. Here the request sets them: the particles' spacing
//! follows from the volume, their number in each round from a radius that grows steadily, and the cluster is led along
//! the path from its origin to its place. If the request gives no proportions, the shape comes of a few particles at the
//! surface that keep dividing, and so push out lobes.

use std::f64::consts::PI;
use std::ops::Range;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::centroid;
use viscera_core::internal::parallel::*;
use viscera_core::{Cancelled, Rng};
use viscera_mesh::Bounds;

use super::Morphology;
use super::bed::Bed;
use super::body::Stalk;
use super::head::{FINE, Head, even_directions};
use super::membrane::{COARSE_EDGE, Membrane, NearestWall};
use super::pose::Pose;
use super::proportions::Proportions;
use crate::buckets::Buckets;

/// Rounds of division in which the head grows, and rounds in which it then comes to rest.
const ROUNDS: usize = 48;
const RESTING_ROUNDS: usize = 3;
/// Euler steps in a round, and their factor h²/m (equation 2.21).
const STEPS: usize = 4;
const MOBILITY: f64 = 0.35;
/// The volume of a particle in the cluster, in cubed spacings.
const PACKING: f64 = 0.6;
/// The scale of the membrane's repulsion (equation 2.24).
const MEMBRANE_FORCE: f64 = 0.03;
/// Particles within this many spacings are neighbours for the length of a round.
const NEIGHBOURHOOD: f64 = 1.65;
/// Particles within this many spacings shape the membrane.
const RANGE: f64 = 2.0;
/// The cluster's surface lies this many spacings beyond the local mean of its particles.
const PARTICLE_RADIUS: f64 = 0.8;
/// A daughter is born this many spacings from her mother, and no particle moves farther than this in a step.
const BIRTH_DISTANCE: f64 = 0.4;
const LONGEST_STEP: f64 = 0.3;
/// A growing tip lies this many times as far from the origin as the middle of the head.
const TIP_LEAD: f64 = 1.35;
/// The particles stay within this many diameters of the head's centre.
const DOMAIN: f64 = 0.7;
/// In each round the cluster's proportions make up this power of their ratio to those wanted.
const STRETCH_POWER: f64 = 0.3;
/// The variance that a particle has of itself, in squared spacings, so that a single one has a form.
const OWN_VARIANCE: f64 = 0.1;
/// The fixed particles under a stalk, and the stalk's radii by which its tip advances in a round.
const FLOOR_PARTICLES: usize = 96;
const TIP_STRIDE: f64 = 0.22;
/// The particles that line a hollow in the wall are this many spacings apart, and this many outside it.
const CUP_SPACING: f64 = 0.8;
const CUP_OFFSET: f64 = 0.45;
/// The hollow for a head that finds its own shape is this many times as wide.
const OPEN_CUP: f64 = 1.3;
/// The least and the most growing tips of such a head, and the shares of its final radius at which they arise.
const TIPS: [usize; 2] = [2, 3];
const TIP_ONSET: Range<f64> = 0.3..0.6;
/// The share of the divisions that they have.
const TIP_SHARE: f64 = 0.95;
/// A tip divides no farther from the middle than this many times the nearest side: if it is free, and under a capsule.
/// That side is sought in so many directions.
const FREE_REACH: f64 = 1.4;
const CAPSULE_REACH: f64 = 1.15;
const SIDES: usize = 24;
/// How far their daughters are turned inward, against a random direction of length 1.
const TIP_DRIVE: f64 = 0.5;

/// The head that `count` particles form. `watch` sees the membrane after each round, with the share of growth done.
pub(super) fn grow<'a>(
    bed: &Bed,
    pose: &Pose,
    membrane: &mut Membrane<'a>,
    count: usize,
    rng: &mut Rng,
    mut watch: impl FnMut(f64, &Membrane<'a>) -> Result<(), Cancelled>,
) -> Result<Head, Cancelled> {
    let volume = 4.0 / 3.0 * PI * pose.semi_axes.product() * pose.free_volume_fraction.min(1.0);
    let mut cluster = Cluster::new(bed, pose, (volume / (PACKING * count as f64)).cbrt());
    if let Some(stalk) = &pose.stalk {
        cluster.grow_stalk(stalk, membrane, rng);
    }
    let cup = if pose.stalk.is_none() { cluster.line_cup(pose) } else { Vec::new() };
    let Proportions { is_open, morphology, .. } = *bed.proportions;
    let has_tips = is_open || morphology.lobes > 0;
    let tip_count = if has_tips { TIPS[0] + rng.below(TIPS[1] - TIPS[0] + 1) } else { 0 };
    let mut onsets: Vec<f64> = (0..tip_count).map(|_| rng.range(TIP_ONSET)).collect();
    for round in 1..=ROUNDS + RESTING_ROUNDS {
        let size = (round as f64 / ROUNDS as f64).min(1.0);
        if pose.stalk.is_none() {
            // The myometrium gives way as the tumour grows.
            cluster.myometrium =
                cup.iter().map(|particle| pose.origin.lerp(particle, size)).collect();
        }
        for _ in onsets.extract_if(.., |onset| *onset <= size) {
            let bias =
                if morphology.grows_at_tip { pose.frame * Vector3::z() } else { Vector3::zeros() };
            cluster.tips.push(rng.direction() + bias);
        }
        cluster.proliferate(pose, size, (count as f64 * size.powi(3)).ceil() as usize, rng);
        cluster.lead(pose, size, if is_open { 0.0 } else { STRETCH_POWER });
        cluster.settle(membrane);
        watch(size, membrane)?;
    }
    Ok(cluster.head(pose))
}

/// The force between two particles that are `distance` spacings apart; positive repels (equation 2.20).
fn interaction(distance: f64) -> f64 {
    match distance {
        ..0.5 => 1.0 - distance * distance,
        ..=1.5 => 0.5 * (1.0 - distance) * (2.0 - distance),
        _ => 0.0,
    }
}

struct Cluster<'a> {
    bed: &'a Bed<'a>,
    /// The particles' distance at rest, d0 in Harders.
    spacing: f64,
    bounds: Bounds,
    /// The particles that move.
    tumour: Vec<Point3<f64>>,
    /// The directions in which it has a growing tip.
    tips: Vec<Vector3<f64>>,
    /// Those of the stalk, which have matured and no longer do.
    stalk: Vec<Point3<f64>>,
    /// Fixed particles that keep the tumour out of the muscle.
    myometrium: Vec<Point3<f64>>,
}

impl<'a> Cluster<'a> {
    fn new(bed: &'a Bed<'a>, pose: &Pose, spacing: f64) -> Self {
        let bounds = Bounds::of([&pose.centre])
            .padded(DOMAIN * bed.proportions.diameter)
            .union(&Bounds::of([&bed.base.position]));
        Self {
            bed,
            spacing,
            bounds,
            tumour: Vec::new(),
            tips: Vec::new(),
            stalk: Vec::new(),
            myometrium: Vec::new(),
        }
    }

    fn divide(&mut self, mother: &Point3<f64>, rng: &mut Rng) {
        self.tumour.push(mother + rng.direction() * (BIRTH_DISTANCE * self.spacing));
    }

    /// The particle that lies farthest in a `direction`.
    fn tip(&self, direction: &Vector3<f64>) -> Option<Point3<f64>> {
        let along = |particle: &Point3<f64>| particle.coords.dot(direction);
        self.tumour.iter().copied().max_by(|a, b| along(a).total_cmp(&along(b)))
    }

    /// Lets particles divide until there are `count`. A tip's daughter is born behind it (equation 2.22).
    fn proliferate(&mut self, pose: &Pose, size: f64, count: usize, rng: &mut Rng) {
        let Morphology { grows_at_tip, has_capsule, .. } = self.bed.proportions.morphology;
        let middle = centroid(&self.tumour);
        let sides =
            even_directions(SIDES).filter_map(|it| Some((self.tip(&it)? - middle).dot(&it)));
        let radius = sides.fold(f64::INFINITY, f64::min);
        let reach = radius * if has_capsule { CAPSULE_REACH } else { FREE_REACH };
        let tips = self.tips.iter().filter_map(|direction| self.tip(direction));
        let tips: Vec<Point3<f64>> =
            tips.map(|tip| middle + (tip - middle).cap_magnitude(reach)).collect();
        while self.tumour.len() < count {
            if !tips.is_empty() && rng.chance(TIP_SHARE) {
                let tip = tips[rng.below(tips.len())];
                let inward = (middle - tip).try_normalize(0.0).unwrap_or_default();
                self.divide(&(tip + inward * (TIP_DRIVE * BIRTH_DISTANCE * self.spacing)), rng);
            } else if grows_at_tip && self.tips.is_empty() {
                self.divide(&pose.origin.lerp(&pose.centre, TIP_LEAD * size), rng);
            } else {
                let mother = self.tumour.get(rng.below(self.tumour.len()));
                self.divide(&mother.copied().unwrap_or(pose.origin), rng);
            }
        }
    }

    /// Draws the cluster halfway to where `pose` has it at this `size`. Its proportions make up this `power` of their
    /// ratio to the pose's.
    fn lead(&mut self, pose: &Pose, size: f64, power: f64) {
        let middle = centroid(&self.tumour);
        let local =
            |particle: &Point3<f64>| pose.frame.inverse_transform_vector(&(particle - middle));
        let spread: Vector3<f64> = self
            .tumour
            .iter()
            .map(|particle| local(particle).map(|x| x * x + OWN_VARIANCE * self.spacing.powi(2)))
            .sum();
        let stretch =
            pose.semi_axes.zip_map(&spread, |wanted, spread| (wanted / spread.sqrt()).powf(power));
        let stretch = stretch / stretch.product().cbrt();
        let goal = middle.lerp(&pose.origin.lerp(&pose.centre, size), 0.5);
        self.tumour.iter_mut().for_each(|particle| {
            *particle = goal + pose.frame * local(particle).component_mul(&stretch)
        });
    }

    /// Leads a dividing tip along the stalk's line. What it leaves behind matures.
    fn grow_stalk(&mut self, stalk: &Stalk, membrane: &mut Membrane, rng: &mut Rng) {
        let (base, normal) = (self.bed.base.position, self.bed.normal);
        let floor = even_directions(FLOOR_PARTICLES)
            .map(|direction| direction - normal * direction.dot(&normal));
        self.myometrium = floor
            .map(|offset| base + offset * (stalk.radius + self.spacing) - normal * self.spacing)
            .collect();
        let stride = TIP_STRIDE * stalk.radius;
        let mut births_due = 0.0;
        for piece in stalk.line.windows(2) {
            let rounds = ((piece[1] - piece[0]).norm() / stride).ceil();
            let births = PI * stalk.radius.powi(2) * (piece[1] - piece[0]).norm()
                / (rounds * PACKING * self.spacing.powi(3));
            for round in 1..=rounds as usize {
                let tip = piece[0].lerp(&piece[1], round as f64 / rounds);
                births_due += births.max(2.0 * stride / self.spacing);
                while births_due >= 1.0 {
                    self.divide(&tip, rng);
                    births_due -= 1.0;
                }
                self.settle(membrane);
                let behind = |particle: &mut Point3<f64>| {
                    (tip - *particle).dot(&(piece[1] - piece[0]).normalize()) > stalk.radius
                };
                self.stalk.extend(self.tumour.extract_if(.., behind));
            }
        }
        self.stalk.append(&mut self.tumour);
    }

    /// Particles that line the hollow which the grown tumour has in the wall.
    fn line_cup(&self, pose: &Pose) -> Vec<Point3<f64>> {
        let width = if self.bed.proportions.is_open { OPEN_CUP } else { 1.0 };
        let head = self.bed.yielded(pose.ellipsoid()).scaled(&pose.centre, width);
        let count = 4.0 * PI * (head.longest() / (CUP_SPACING * self.spacing)).powi(2);
        let rim = |direction: Vector3<f64>| (head.point(&direction), direction);
        let buried = even_directions(count as usize)
            .map(rim)
            .filter(|(point, _)| self.bed.wall.index.contains(point));
        buried.map(|(point, direction)| point + direction * (CUP_OFFSET * self.spacing)).collect()
    }

    /// One round after the divisions: the particles make room for one another, and the membrane follows them.
    fn settle(&mut self, membrane: &mut Membrane) {
        let lining: Vec<Point3<f64>> =
            membrane.mesh.vertices().map(|vertex| membrane.mesh.position(vertex)).collect();
        let (lining, fixed) =
            (self.cloud(lining), self.cloud([&self.stalk[..], &self.myometrium].concat()));
        let moving = self.cloud(self.tumour.clone());
        let surroundings: Vec<Surroundings> = self
            .tumour
            .par_iter()
            .with_min_len(64)
            .map(|particle| self.surroundings(particle, &moving, &fixed, &lining))
            .collect();
        for _ in 0..STEPS {
            let step = |(particle, around): (&Point3<f64>, &Surroundings)| {
                self.step(particle, around, &fixed.points)
            };
            self.tumour =
                self.tumour.par_iter().zip(&surroundings).with_min_len(256).map(step).collect();
        }
        let cells = self.cloud([&self.tumour[..], &self.stalk].concat());
        membrane.step(|point| cells.distance(point), COARSE_EDGE);
    }

    fn surroundings(
        &self,
        particle: &Point3<f64>,
        moving: &Cloud,
        fixed: &Cloud,
        lining: &Cloud,
    ) -> Surroundings {
        let repulsion = |vertex: usize| {
            let offset = (particle - lining.points[vertex]) / self.spacing;
            offset.try_normalize(0.0).unwrap_or_default() / (1.0 + offset.norm_squared().powi(2))
        };
        let clearance = self.bed.proportions.gap() + 0.5 * self.spacing;
        let obstacle = NearestWall::within(self.bed, particle, clearance + 0.5 * self.spacing)
            .filter(|wall_point| wall_point.join_weight < 0.5);
        Surroundings {
            moving: moving.around(particle, NEIGHBOURHOOD).collect(),
            fixed: fixed.around(particle, NEIGHBOURHOOD).collect(),
            membrane: lining.around(particle, NEIGHBOURHOOD).map(repulsion).sum::<Vector3<f64>>()
                * MEMBRANE_FORCE,
            contact: obstacle.map(|wall_point| {
                // Inside the wall, the obstacle is the organ's far side.
                let away = if wall_point.height < 0.0 && !self.bed.proportions.is_stalked() {
                    -wall_point.normal
                } else {
                    wall_point.normal
                };
                (wall_point.foot.position + away * clearance, away)
            }),
        }
    }

    /// One quasistatic Euler step of a particle (equations 2.21 and 2.23).
    fn step(
        &self,
        particle: &Point3<f64>,
        around: &Surroundings,
        fixed: &[Point3<f64>],
    ) -> Point3<f64> {
        let per_mm = self.spacing.recip();
        let force = |other: &Point3<f64>, least: f64| {
            let offset = particle - other;
            let distance = offset.norm().max(f64::MIN_POSITIVE);
            offset * (interaction(distance * per_mm).max(least) / distance)
        };
        let from_tumour = around.moving.iter().map(|&other| force(&self.tumour[other], -1.0));
        // The stalk holds on to the head, but the myometrium only repels.
        let from_fixed = around
            .fixed
            .iter()
            .map(|&other| force(&fixed[other], if other < self.stalk.len() { -1.0 } else { 0.0 }));
        let total = from_tumour.chain(from_fixed).sum::<Vector3<f64>>() + around.membrane;
        let moved = particle + (total * MOBILITY).cap_magnitude(LONGEST_STEP) * self.spacing;
        around.contact.map_or(moved, |(limit, away)| {
            moved + away * (limit - moved).dot(&away).clamp(0.0, 0.5 * self.spacing)
        })
    }

    /// The outline of the particles that move, along spokes from their middle.
    fn head(&self, pose: &Pose) -> Head {
        let (cells, centre) = (self.cloud(self.tumour.clone()), centroid(&self.tumour));
        let reach = |direction: &Vector3<f64>| {
            let direction = pose.frame * direction;
            let mut length = 0.0;
            while cells.distance(&(centre + direction * length)) < 0.0 {
                length += self.spacing;
            }
            (0..3)
                .fold(length, |length, _| length - cells.distance(&(centre + direction * length)))
                .max(self.spacing)
        };
        let head = Head::new(centre, pose.frame, FINE, reach).faired();
        let is_even = self.bed.proportions.morphology.has_capsule && self.tips.is_empty();
        if is_even { head.faired().faired() } else { head }
    }

    fn cloud(&self, points: Vec<Point3<f64>>) -> Cloud {
        let mut buckets = Buckets::new(&self.bounds, RANGE * self.spacing);
        points.iter().enumerate().for_each(|(number, point)| buckets.insert(number, point, 0.0));
        Cloud { points, buckets, spacing: self.spacing }
    }
}

/// What acts on a particle during one round.
struct Surroundings {
    moving: Vec<usize>,
    fixed: Vec<usize>,
    membrane: Vector3<f64>,
    /// A plane that it must stay in front of: a point and the normal.
    contact: Option<(Point3<f64>, Vector3<f64>)>,
}

/// Points in a grid, which keeps the cost of a round linear in their number.
struct Cloud {
    points: Vec<Point3<f64>>,
    buckets: Buckets,
    spacing: f64,
}

impl Cloud {
    fn around(&self, point: &Point3<f64>, spacings: f64) -> impl Iterator<Item = usize> {
        let range = spacings * self.spacing;
        self.buckets
            .near(point, range)
            .filter(move |&other| (self.points[other] - point).norm_squared() < range * range)
    }

    /// About the signed distance to the cluster's surface, from the local mean of its points (Zhu and Bridson 2005).
    fn distance(&self, point: &Point3<f64>) -> f64 {
        let range = RANGE * self.spacing;
        let (sum, total) =
            self.around(point, RANGE).fold((Vector3::zeros(), 0.0), |(sum, total), other| {
                let offset = self.points[other] - point;
                let weight = (1.0 - offset.norm_squared() / (range * range)).powi(3);
                (sum + offset * weight, total + weight)
            });
        (if total > 0.0 { sum.norm() / total } else { range }) - PARTICLE_RADIUS * self.spacing
    }
}

#[cfg(test)]
mod tests {
    use viscera_core::Seed;
    use viscera_mesh::shapes;

    use super::*;
    use crate::pathology::wall::Wall;
    use crate::pathology::{Kind, Pathology, PathologyOptions};

    /// Calls `test` with an empty cluster of spacing 1, on top of a ball.
    fn with_cluster(kind: Kind, test: impl FnOnce(Cluster, &Pose)) {
        let organ = shapes::sphere(40.0, 3);
        let wall = Wall::new(&organ, (0..organ.vertices().len()).collect(), &[], &[]);
        let proportions = Proportions::draw(
            &Pathology::new(kind, 12.0),
            &PathologyOptions::default(),
            Seed::new(1),
        );
        let bed = Bed::new(&wall, &proportions, wall.foot(&Point3::new(0.0, 0.0, 50.0)));
        let pose = Pose::find(&bed, 0.5).expect("nothing is in the way");
        test(Cluster::new(&bed, &pose, 1.0), &pose);
    }

    fn among(moving: &[usize], fixed: &[usize]) -> Surroundings {
        Surroundings {
            moving: moving.to_vec(),
            fixed: fixed.to_vec(),
            membrane: Vector3::zeros(),
            contact: None,
        }
    }

    #[test]
    fn two_particles_come_to_rest_one_spacing_apart() {
        with_cluster(Kind::Myoma, |mut cluster, _| {
            for start in [0.2, 1.4] {
                cluster.tumour = vec![Point3::origin(), Point3::new(start, 0.0, 0.0)];
                for _ in 0..40 {
                    let step = |particle| cluster.step(particle, &among(&[0, 1], &[]), &[]);
                    cluster.tumour = cluster.tumour.iter().map(step).collect();
                }
                assert!(((cluster.tumour[1] - cluster.tumour[0]).norm() - 1.0).abs() < 1e-3);
            }
        });
    }

    #[test]
    fn the_myometrium_only_repels_and_a_wall_is_not_passed() {
        with_cluster(Kind::Myoma, |cluster, _| {
            let stepped = |x: f64, around| {
                cluster.step(&Point3::new(x, 0.0, 0.0), &around, &[Point3::origin()]).x
            };
            assert!(stepped(0.6, among(&[], &[0])) > 0.6);
            assert_eq!(stepped(1.3, among(&[], &[0])), 1.3);
            let contact = Some((Point3::new(0.62, 0.0, 0.0), -Vector3::x()));
            assert!(
                (stepped(0.6, Surroundings { contact, ..among(&[], &[0]) }) - 0.62).abs() < 1e-12
            );
        });
    }

    #[test]
    fn a_myoma_divides_throughout_and_a_polyp_at_its_tip() {
        for (kind, spread) in [(Kind::Myoma, 2.0..4.0), (Kind::Polyp, 0.0..0.5)] {
            with_cluster(kind, |mut cluster, pose| {
                cluster.tumour = even_directions(100).map(|it| pose.centre + 3.0 * it).collect();
                cluster.proliferate(pose, 1.0, 150, &mut Seed::new(1).rng());
                let born = &cluster.tumour[100..];
                let mean = born.iter().map(|it| (it - centroid(born)).norm()).sum::<f64>() / 50.0;
                assert!(born.len() == 50 && spread.contains(&mean), "{kind}: {mean}");
            });
        }
    }

    #[test]
    fn particles_repel_when_near_attract_when_apart_and_then_let_go() {
        assert_eq!([0.0, 0.5, 1.0, 1.5, 1.6].map(interaction), [1.0, 0.375, 0.0, -0.125, 0.0]);
    }
}
