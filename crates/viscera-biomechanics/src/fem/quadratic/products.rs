//! Products with the stiffness matrix of quadratic tetrahedra, for eight loads at once.
//!
//! The matrix is never formed. The strain of the edges' functions is linear in a tetrahedron, so it
//! is known from its values at the corners, and its integrals are exact.

use std::ops::Add;

use super::{EDGES, Tet};
use crate::lanes::{Kernel, Lanes, Pack, Processor, Triple};

/// A vector under each of eight loads.
pub(super) type Vectors = Triple<Pack>;

/// A tetrahedron in single precision.
pub(super) struct Compact {
    corners: [u32; 4],
    edges: [u32; 6],
    /// Multiplied by the root of the volume times the shear modulus.
    gradients: [[f32; 3]; 4],
    /// Lamé's λ over the shear modulus.
    pub(super) lambda: f32,
}

impl Compact {
    pub(super) fn new(tet: &Tet) -> Self {
        let scale = (tet.volume * tet.moduli.shear).sqrt();
        Self {
            corners: tet.corners.map(|node| node as u32),
            edges: tet.edges.map(|edge| edge as u32),
            gradients: tet.gradients.map(|gradient| (gradient * scale).cast().into()),
            lambda: (tet.moduli.lambda() / tet.moduli.shear) as f32,
        }
    }

    #[inline(always)]
    fn gradients<P: Processor>(&self, processor: P) -> [Triple<P::Lanes>; 4] {
        let [a, b, c, d] = self.gradients;
        [
            processor.splat_triple(a),
            processor.splat_triple(b),
            processor.splat_triple(c),
            processor.splat_triple(d),
        ]
    }
}

/// Adds the forces on corners and edges that hold the edges bent by `bends`.
pub(super) struct FromEdges<'a> {
    pub(super) tets: &'a [Compact],
    pub(super) bends: &'a [Vectors],
    pub(super) on_corners: &'a mut [Vectors],
    pub(super) on_edges: &'a mut [Vectors],
}

impl Kernel for FromEdges<'_> {
    type Output = ();

    #[inline(always)]
    fn run_on(self, processor: impl Processor) {
        for tet in self.tets {
            let (gradients, lambda) = (tet.gradients(processor), processor.splat(tet.lambda));
            let mut bends = [gradients[0]; 6];
            for (bend, &edge) in bends.iter_mut().zip(&tet.edges) {
                *bend = processor.load_triple(self.bends[edge as usize]);
            }
            let ([ab, ac, ad, bc, bd, cd], [a, b, c, d]) = (bends, gradients);
            // A quarter of the stress at each corner. Their sum is the mean stress.
            let quarters = [
                (Tensor::strain(ab, b) + Tensor::strain(ac, c) + Tensor::strain(ad, d))
                    .stress(lambda),
                (Tensor::strain(ab, a) + Tensor::strain(bc, c) + Tensor::strain(bd, d))
                    .stress(lambda),
                (Tensor::strain(ac, a) + Tensor::strain(bc, b) + Tensor::strain(cd, d))
                    .stress(lambda),
                (Tensor::strain(ad, a) + Tensor::strain(bd, b) + Tensor::strain(cd, c))
                    .stress(lambda),
            ];
            let mean = quarters[0] + quarters[1] + quarters[2] + quarters[3];
            for (&node, &gradient) in tet.corners.iter().zip(&gradients) {
                add_to(processor, &mut self.on_corners[node as usize], mean.times(gradient));
            }
            // The mean of λᵢ λⱼ is 1/20, or twice that if i = j. Two factors of 4 make it 4/5.
            let weighted =
                [quarters[0] + mean, quarters[1] + mean, quarters[2] + mean, quarters[3] + mean];
            for (&edge, &[i, j]) in tet.edges.iter().zip(&EDGES) {
                let force = weighted[i].times(gradients[j]) + weighted[j].times(gradients[i]);
                add_to(processor, &mut self.on_edges[edge as usize], force * processor.splat(0.8));
            }
        }
    }
}

/// Adds the forces on edges that hold them straight while the corners are displaced by `moves`.
pub(super) struct FromCorners<'a> {
    pub(super) tets: &'a [Compact],
    pub(super) moves: &'a [Vectors],
    pub(super) on_edges: &'a mut [Vectors],
}

impl Kernel for FromCorners<'_> {
    type Output = ();

    #[inline(always)]
    fn run_on(self, processor: impl Processor) {
        for tet in self.tets {
            let gradients = tet.gradients(processor);
            let mut moves = gradients;
            for (moved, &node) in moves.iter_mut().zip(&tet.corners) {
                *moved = processor.load_triple(self.moves[node as usize]);
            }
            let ([first, second, third, fourth], [a, b, c, d]) = (moves, gradients);
            let strain = Tensor::strain(second - first, b)
                + Tensor::strain(third - first, c)
                + Tensor::strain(fourth - first, d);
            let stress = strain.stress(processor.splat(tet.lambda));
            let forces = [stress.times(a), stress.times(b), stress.times(c), stress.times(d)];
            for (&edge, &[i, j]) in tet.edges.iter().zip(&EDGES) {
                add_to(processor, &mut self.on_edges[edge as usize], forces[i] + forces[j]);
            }
        }
    }
}

#[inline(always)]
fn add_to<P: Processor>(processor: P, sum: &mut Vectors, term: Triple<P::Lanes>) {
    *sum = (processor.load_triple(*sum) + term).pack();
}

/// A symmetric tensor in Voigt's notation.
#[derive(Clone, Copy)]
struct Tensor<L> {
    normal: Triple<L>,
    /// The entries yz, zx and xy, doubled in a strain.
    shear: Triple<L>,
}

impl<L: Lanes> Tensor<L> {
    /// The strain of a displacement times a function with this gradient.
    #[inline(always)]
    fn strain(Triple([u, v, w]): Triple<L>, Triple([x, y, z]): Triple<L>) -> Self {
        let shear = Triple([v.mul_add(z, w * y), w.mul_add(x, u * z), u.mul_add(y, v * x)]);
        Self { normal: Triple([u * x, v * y, w * z]), shear }
    }

    /// Hooke's stress for this strain, at a shear modulus of 1.
    #[inline(always)]
    fn stress(self, lambda: L) -> Self {
        let [x, y, z] = self.normal.0;
        Self { normal: self.normal + self.normal + Triple([lambda * (x + y + z); 3]), ..self }
    }

    #[inline(always)]
    fn times(self, vector: Triple<L>) -> Triple<L> {
        let ([xx, yy, zz], [yz, zx, xy]) = (self.normal.0, self.shear.0);
        let [x, y, z] = [Triple([xx, xy, zx]), Triple([xy, yy, yz]), Triple([zx, yz, zz])];
        Triple([x.dot(vector), y.dot(vector), z.dot(vector)])
    }
}

impl<L: Lanes> Add for Tensor<L> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { normal: self.normal + other.normal, shear: self.shear + other.shear }
    }
}
