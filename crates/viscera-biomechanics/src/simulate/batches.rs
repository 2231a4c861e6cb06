//! The damped forces of springs and volume terms (Harders 4.5), for eight cells at once.
//!
//! The arithmetic is in single precision. It starts from displacements and never subtracts a size
//! at rest from a size now, so that a small strain has as many correct digits as a large one.

use nalgebra::Point3;

use super::cells::Cell;
use crate::lanes::{Kernel, Lanes, Pack, Places, Processor, Table, Triple, WIDTH};
use crate::springs::Spring;

/// Keeps a collapsed spring from dividing by zero: it then exerts no force.
const TINY: f32 = 1e-36;

/// The terms of some cells, with their values C at the last step.
#[derive(Debug, Clone)]
pub(super) struct Batches {
    with_springs: Vec<(Volumes, [Springs; 3])>,
    without: Vec<Volumes>,
}

#[derive(Debug, Clone, Default)]
struct Volumes {
    nodes: [Places; 4],
    /// From the apex to each other node, at rest.
    edges: [Triple<Pack>; 3],
    stiffness: Pack,
    /// The inverse of six times the volume at rest.
    scale: Pack,
    previous: Pack,
}

#[derive(Debug, Clone, Default)]
struct Springs {
    stiffness: Pack,
    rest: Pack,
    /// The squared distance of its nodes at rest, less the square of its own length at rest.
    prestretch: Pack,
    previous: Pack,
}

impl Batches {
    /// `place` tells where each node of `cells` is in the tables.
    pub(super) fn new(cells: &[Cell], rest: &[Point3<f64>], place: impl Fn(usize) -> u16) -> Self {
        let (with, without): (Vec<_>, Vec<_>) = cells.iter().partition(|cell| cell.has_springs());
        Self {
            with_springs: batched(
                &with,
                |(volumes, springs): &mut (Volumes, [Springs; 3]), lane, cell| {
                    volumes.set(lane, cell, rest, &place);
                    for (springs, spring) in springs.iter_mut().zip(cell.springs) {
                        spring.inspect(|spring| springs.set(lane, spring, rest));
                    }
                },
            ),
            without: batched(&without, |volumes: &mut Volumes, lane, cell| {
                volumes.set(lane, cell, rest, &place)
            }),
        }
    }
}

/// Neighbours follow each other in one lane, since in one batch they would wait for each other to
/// add to the same nodes.
fn batched<B: Default + Clone>(cells: &[&Cell], set: impl Fn(&mut B, usize, &Cell)) -> Vec<B> {
    let count = cells.len().div_ceil(WIDTH);
    let mut batches = vec![B::default(); count];
    for (index, cell) in cells.iter().enumerate() {
        set(&mut batches[index % count], index / count, cell);
    }
    batches
}

/// One evaluation of all terms.
pub(super) struct Evaluation<'a, const WITH_STIFFNESS: bool> {
    pub(super) batches: &'a mut Batches,
    pub(super) displacements: &'a Table,
    /// The time by which damping looks ahead, over that since the last evaluation.
    pub(super) lead: f32,
    /// To each record is added the force on its node, and `WITH_STIFFNESS` the stiffness that the
    /// volume terms now give it: the sum of k |∇C|².
    pub(super) sums: &'a mut Table,
}

impl<const WITH_STIFFNESS: bool> Kernel for Evaluation<'_, WITH_STIFFNESS> {
    type Output = ();

    #[inline(always)]
    fn run_on(self, processor: impl Processor) {
        let Self { batches, displacements, lead, sums } = self;
        let lead = processor.splat(lead);
        for (volumes, [first, second, third]) in &mut batches.with_springs {
            let edges @ [u, v, w] = volumes.edges(processor, displacements);
            let pulls = [
                first.pull(processor, u, lead),
                second.pull(processor, v, lead),
                third.pull(processor, w, lead),
            ];
            let (normals @ [b, c, d], pull) = volumes.pull(processor, edges, lead);
            let forces = [
                u.now().mul_add(pulls[0], b * pull),
                v.now().mul_add(pulls[1], c * pull),
                w.now().mul_add(pulls[2], d * pull),
            ];
            volumes.add::<WITH_STIFFNESS, _>(processor, forces, normals, sums);
        }
        for volumes in &mut batches.without {
            let edges = volumes.edges(processor, displacements);
            let (normals @ [b, c, d], pull) = volumes.pull(processor, edges, lead);
            volumes.add::<WITH_STIFFNESS, _>(
                processor,
                [b * pull, c * pull, d * pull],
                normals,
                sums,
            );
        }
    }
}

/// The vectors from the apexes to other nodes.
#[derive(Clone, Copy)]
struct Edge<L> {
    rest: Triple<L>,
    change: Triple<L>,
}

impl<L: Lanes> Edge<L> {
    #[inline(always)]
    fn now(self) -> Triple<L> {
        self.rest + self.change
    }
}

impl Volumes {
    fn set(
        &mut self,
        lane: usize,
        cell: &Cell,
        rest: &[Point3<f64>],
        place: impl Fn(usize) -> u16,
    ) {
        self.nodes.iter_mut().zip(cell.nodes).for_each(|(places, node)| places[lane] = place(node));
        for (edge, &end) in self.edges.iter_mut().zip(&cell.nodes[1..]) {
            edge.set_lane(lane, (rest[end] - rest[cell.nodes[0]]).cast().into());
        }
        if let Some(volume) = cell.volume {
            self.stiffness.0[lane] = volume.stiffness as f32;
            self.scale.0[lane] = (6.0 * volume.rest).recip() as f32;
        }
    }

    #[inline(always)]
    fn edges<P: Processor>(&self, processor: P, displacements: &Table) -> [Edge<P::Lanes>; 3] {
        let ([apex, b, c, d], [u, v, w]) = (&self.nodes, self.edges);
        let apex = processor.gather(displacements, apex);
        [
            Edge {
                rest: processor.load_triple(u),
                change: processor.gather(displacements, b) - apex,
            },
            Edge {
                rest: processor.load_triple(v),
                change: processor.gather(displacements, c) - apex,
            },
            Edge {
                rest: processor.load_triple(w),
                change: processor.gather(displacements, d) - apex,
            },
        ]
    }

    /// The normal of the face opposite the end of each edge, and the force there over that normal.
    #[inline(always)]
    fn pull<P: Processor>(
        &mut self,
        processor: P,
        [u, v, w]: [Edge<P::Lanes>; 3],
        lead: P::Lanes,
    ) -> ([Triple<P::Lanes>; 3], P::Lanes) {
        let (scale, stiffness) = (processor.load(self.scale), processor.load(self.stiffness));
        let [b, c, d] = [v.now().cross(w.now()), w.now().cross(u.now()), u.now().cross(v.now())];
        // The triple product grows by this as one edge after another changes.
        let growth = u.change.dot(b) + u.rest.dot(v.change.cross(w.now()) + v.rest.cross(w.change));
        (
            [b, c, d],
            stiffness * scale * opposed(processor, growth * scale, &mut self.previous, lead),
        )
    }

    /// Adds the `forces` on the ends of the edges, and their opposite at the apex.
    #[inline(always)]
    fn add<const WITH_STIFFNESS: bool, P: Processor>(
        &self,
        processor: P,
        [first, second, third]: [Triple<P::Lanes>; 3],
        [b, c, d]: [Triple<P::Lanes>; 3],
        sums: &mut Table,
    ) {
        let on_apex = processor.splat_triple([0.0; 3]) - (first + second + third);
        self.add_at::<WITH_STIFFNESS, P>(processor, 1, first, b, sums);
        self.add_at::<WITH_STIFFNESS, P>(processor, 2, second, c, sums);
        self.add_at::<WITH_STIFFNESS, P>(processor, 3, third, d, sums);
        self.add_at::<WITH_STIFFNESS, P>(processor, 0, on_apex, b + c + d, sums);
    }

    #[inline(always)]
    fn add_at<const WITH_STIFFNESS: bool, P: Processor>(
        &self,
        processor: P,
        corner: usize,
        Triple([x, y, z]): Triple<P::Lanes>,
        normal: Triple<P::Lanes>,
        sums: &mut Table,
    ) {
        let gradient = normal * processor.load(self.scale);
        let stiffness = if WITH_STIFFNESS {
            processor.load(self.stiffness) * gradient.dot(gradient)
        } else {
            processor.splat(0.0)
        };
        processor.scatter(sums, &self.nodes[corner], [x, y, z, stiffness]);
    }
}

impl Springs {
    fn set(&mut self, lane: usize, spring: &Spring, rest: &[Point3<f64>]) {
        let [a, b] = spring.corners(rest);
        let stretch = (b - a).norm() - spring.rest;
        self.stiffness.0[lane] = spring.stiffness as f32;
        self.rest.0[lane] = spring.rest as f32;
        self.prestretch.0[lane] = (stretch * (stretch + 2.0 * spring.rest)) as f32;
        self.previous.0[lane] = stretch as f32;
    }

    /// The force on the end of `edge`, over that edge.
    #[inline(always)]
    fn pull<P: Processor>(
        &mut self,
        processor: P,
        edge: Edge<P::Lanes>,
        lead: P::Lanes,
    ) -> P::Lanes {
        let now = edge.now();
        let length = now.dot(now).sqrt();
        let both = length + processor.load(self.rest);
        // One division serves for l − l₀ = (l² − l₀²) / (l + l₀), and for the direction.
        let inverse = processor.splat(1.0) / length.mul_add(both, processor.splat(TINY));
        let squares = edge.change.dot(edge.rest + now) + processor.load(self.prestretch);
        let opposed = opposed(processor, squares * (length * inverse), &mut self.previous, lead);
        both * inverse * (processor.load(self.stiffness) * opposed)
    }
}

/// The opposite of `value` with its damping. Its rate is taken from the `previous` value, which
/// spares gathering velocities, and sees the motion of nodes that are held.
#[inline(always)]
fn opposed<P: Processor>(
    processor: P,
    value: P::Lanes,
    previous: &mut Pack,
    lead: P::Lanes,
) -> P::Lanes {
    (processor.load(std::mem::replace(previous, value.pack())) - value).mul_sub(lead, value)
}
