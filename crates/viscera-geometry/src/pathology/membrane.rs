//! The lining of the bed, which a growing tumour lifts.
//!
//! Every method merges its tumour into the wall this way. The wall's own triangles are pushed along their normals
//! and remeshed as they stretch, so the surface is one manifold throughout and nothing is cut or stitched.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_mesh::SurfacePoint;
use viscera_mesh::internal::DynamicMesh;

use super::bed::Bed;
use super::body::{Body, Stalk};
use super::patch::Patch;
use crate::curve::{smooth_min, smoothstep};

/// The edge lengths on a tumour while it grows and when it is finished, in diameters.
pub(super) const COARSE_EDGE: f64 = 1.0 / 11.0;
pub(super) const FINE_EDGE: f64 = 1.0 / 38.0;
/// How fast edges lengthen with the distance from where they must be short.
pub(super) const GRADING: f64 = 0.35;
/// The longest step of a vertex, in lengths of its edges.
const STRIDE: f64 = 0.4;
/// How far the springs pull a vertex towards the middle of its neighbours in one step: along the surface, and across.
const RELAXATION: f64 = 0.6;
const TENSION: f64 = 0.3;
/// The tension acts ever more from the first to the second of these distances to the tumour, in fillets.
const TENSED: [f64; 2] = [1.2, 0.7];
/// Edges are at their shortest within this many fillets of the tumour.
const FINE_REACH: f64 = 0.8;
/// While it grows, the edges on a stalk are this many of its radii long.
const STALK_EDGE: f64 = 0.6;
/// The clearance between a tumour and the wall beside its bed, in gaps: with a stalk, and without.
const STALKED_CLEARANCE: f64 = 0.6;
const SESSILE_CLEARANCE: f64 = 1.5;
/// The clearance closes where the tumour may join the wall with more than this weight.
const JOINING: f64 = 0.4;
/// The membrane is at rest once no vertex has made this share of a stride, twice in a row.
const AT_REST: f64 = 0.6;
/// It gets this many steps, and this many times those that would carry it over the tumour.
const SPARE_STEPS: usize = 20;
const DETOUR: f64 = 3.0;
/// It has tangled if it has more vertices than would cover this many squared diameters.
const LARGEST_AREA: f64 = 25.0;
/// The edge lengths of the last steps, in those of the finished tumour.
const REFINEMENTS: [f64; 4] = [1.9, 1.0, 1.0, 1.0];
/// The step of the finite difference along a normal, in diameters.
const DIFFERENCE_STEP: f64 = 1e-3;

#[derive(Clone)]
pub(super) struct Membrane<'a> {
    bed: &'a Bed<'a>,
    stalk: Option<&'a Stalk>,
    pub mesh: DynamicMesh,
}

/// The wall as seen from a point near it.
pub(super) struct NearestWall {
    pub foot: SurfacePoint,
    pub normal: Vector3<f64>,
    pub height: f64,
    pub join_weight: f64,
}

impl NearestWall {
    /// The wall within `reach` of `point`, if there is any.
    pub(super) fn within(bed: &Bed, point: &Point3<f64>, reach: f64) -> Option<Self> {
        let foot = bed.wall.index.closest_point_within(point, reach)?;
        let normal = bed.wall.normal(&foot);
        Some(Self {
            normal,
            height: bed.wall.height(point, &foot, &normal),
            join_weight: bed.join_weight(&foot),
            foot,
        })
    }

    /// About the signed distance to the organ with its tumour, `rise` above this point, where the distance to the
    /// tumour alone is `tumour`. In the bed the two blend; elsewhere the tumour keeps its distance.
    fn distance(&self, bed: &Bed, tumour: f64, rise: f64) -> f64 {
        let (height, gap, fillet) =
            (self.height + rise, bed.proportions.gap(), bed.proportions.fillet());
        // The clearance opens gradually at the bed's edge, which leaves a wedge there and not a slit.
        let kept = if bed.proportions.is_stalked() {
            STALKED_CLEARANCE * gap
        } else {
            SESSILE_CLEARANCE * gap
        };
        let clearance = kept * (1.0 - 2.0 * self.join_weight)
            - 2.0 * fillet * smoothstep(JOINING, 1.0, self.join_weight);
        smooth_min(
            height,
            -smooth_min(-tumour, height - clearance, kept),
            fillet * self.join_weight,
        )
    }
}

impl<'a> Membrane<'a> {
    pub(super) fn new(bed: &'a Bed<'a>, stalk: Option<&'a Stalk>, patch: &Patch) -> Self {
        let mut mesh = DynamicMesh::new(&patch.mesh);
        // Wall that the tumour cannot lift, and that is fine enough already, is left exactly as it is.
        for (vertex, &source) in patch.sources.iter().enumerate() {
            if bed.join_weights[source] == 0.0
                && bed.wall.edge_lengths[source] < COARSE_EDGE * bed.proportions.diameter
            {
                mesh.freeze(vertex);
            }
        }
        Self { bed, stalk, mesh }
    }

    /// Lets the membrane swell until it lies on `body`, with edges of `edge` diameters. Returns `false` if it has tangled,
    /// which shows in more vertices than any tumour needs.
    pub(super) fn inflate_onto(&mut self, body: &Body, edge: f64) -> bool {
        let shortest = self
            .stalk
            .map_or(f64::INFINITY, |stalk| 0.5 * stalk.radius)
            .min(edge * self.bed.proportions.diameter);
        let steps = SPARE_STEPS + (DETOUR * body.reach() / (STRIDE * shortest)) as usize;
        let most = self.mesh.vertices().count() + (LARGEST_AREA / (edge * edge)) as usize;
        let mut resting_steps = 0;
        for _ in 0..steps {
            resting_steps = if self.step(|point| body.distance(point), edge) < AT_REST * STRIDE {
                resting_steps + 1
            } else {
                0
            };
            if self.mesh.vertices().count() > most {
                return false;
            }
            if resting_steps == 2 {
                break;
            }
        }
        true
    }

    /// Refines a membrane that lies on `body` to its final resolution.
    pub(super) fn finish(&mut self, body: &Body) {
        for edge in REFINEMENTS {
            self.step(|point| body.distance(point), edge * FINE_EDGE);
        }
        for _ in 0..2 {
            self.relax(&|point| body.distance(point), FINE_EDGE);
        }
    }

    /// Moves the membrane one step towards the tumour whose signed distance is given, and remeshes it. Returns the
    /// longest move across the surface, in edge lengths.
    pub(super) fn step(&mut self, tumour: impl Fn(&Point3<f64>) -> f64 + Sync, edge: f64) -> f64 {
        let longest = self.relax(&tumour, edge);
        self.mesh.adapt();
        longest
    }

    fn relax(&mut self, tumour: &(impl Fn(&Point3<f64>) -> f64 + Sync), edge: f64) -> f64 {
        let free: Vec<usize> =
            self.mesh.vertices().filter(|&vertex| !self.mesh.is_frozen(vertex)).collect();
        let moves: Vec<_> = free
            .par_iter()
            .with_min_len(128)
            .map(|&vertex| self.settle(vertex, tumour, edge))
            .collect();
        let mut longest = 0.0_f64;
        for (vertex, (position, edge_length, stride)) in free.into_iter().zip(moves) {
            self.mesh.set_position(vertex, position);
            self.mesh.set_edge_length(vertex, edge_length);
            longest = longest.max(stride);
        }
        longest
    }

    /// A vertex's next position, the edge length wanted there, and its move across the surface in edge lengths.
    fn settle(
        &self,
        vertex: usize,
        tumour: impl Fn(&Point3<f64>) -> f64,
        edge: f64,
    ) -> (Point3<f64>, f64, f64) {
        let (bed, proportions) = (self.bed, self.bed.proportions);
        let (position, normal) = (self.mesh.position(vertex), self.mesh.normal(vertex));
        let springs =
            self.mesh.neighbours(vertex).map(|neighbour| self.mesh.position(neighbour) - position);
        let (pull, count) = springs
            .fold((Vector3::zeros(), 0.0), |(sum, count), spring| (sum + spring, count + 1.0));
        let sag = pull.dot(&normal) / count;
        let position = position + (pull / count - normal * sag) * RELAXATION;

        let wall_point = NearestWall::within(
            bed,
            &position,
            (TENSED[0] * proportions.fillet())
                .max(2.0 * proportions.gap())
                .max(self.mesh.edge_length(vertex)),
        );
        let distance = |tumour: f64, ahead: f64| match &wall_point {
            Some(wall_point) => {
                wall_point.distance(bed, tumour, ahead * wall_point.normal.dot(&normal))
            }
            None => tumour,
        };
        let (to_tumour, probe) = (tumour(&position), DIFFERENCE_STEP * proportions.diameter);
        let here = distance(to_tumour, 0.0);
        let slope = (distance(tumour(&(position + normal * probe)), probe) - here) / probe;

        let mut edge_length = edge * proportions.diameter
            + GRADING * (to_tumour - FINE_REACH * proportions.fillet()).max(0.0);
        if let Some(stalk) = self.stalk {
            let to_stalk = stalk.distance(&stalk.neck(), &position).max(0.0);
            edge_length = edge_length.min(
                stalk.radius * (STALK_EDGE * (edge / COARSE_EDGE).sqrt()) + GRADING * to_stalk,
            );
        }
        if let Some(wall_point) = &wall_point {
            // The wall keeps the detail that it had.
            let own = wall_point.foot.interpolate(bed.wall.mesh, &bed.wall.edge_lengths);
            edge_length = edge_length.min(own + wall_point.height.abs());
        }
        let stride = STRIDE * edge_length;
        let advance = (-here / slope.max(1.0)).clamp(-stride, stride);
        let tension = TENSION
            * sag
            * smoothstep(
                TENSED[0] * proportions.fillet(),
                TENSED[1] * proportions.fillet(),
                to_tumour,
            );
        (
            position + normal * (advance + tension),
            edge_length,
            (advance + tension).abs() / edge_length,
        )
    }
}
