//! Quadratic tetrahedra under small loads, by conjugate gradients on the edges' unknowns alone.
//!
//! The corners are kept in balance throughout, by one solve with the linear elements in each
//! iteration. What is left is local, so the count of iterations does not grow with the mesh.

use std::array;

use nalgebra::Vector3;
use viscera_core::Progress;
use viscera_core::internal::parallel::*;

use super::products::{Compact, FromCorners, FromEdges, Vectors};
use super::{Load, Quadratic};
use crate::lanes::{Kernel, Pack, Portable, Processor, Triple, WIDTH};
use crate::statics::{Factor, Field, System, add_scaled, dot};
use crate::{BodyError, Loading, SolveError};

/// The energy that may still be missing, over that found. The displacements are then within about
/// 0.5 %.
const TOLERANCE: f32 = 1e-5;
/// A Poisson ratio of 0.45 takes a few tens, and each further 9 in 0.499… three times as many.
const ITERATIONS: usize = 5000;

impl Quadratic {
    /// How far the corners move under each of `loads`, by Hooke's law. `system` is that of the
    /// linear elements on the same `supports`.
    pub(crate) fn responses(
        &self,
        system: &System,
        supports: &Loading,
        loads: &[Load],
        progress: &Progress,
    ) -> Result<Vec<Field>, BodyError> {
        let tets: Vec<_> = self.tets.iter().map(Compact::new).collect();
        let compliances = self.compliances(supports, |tet| tet.gradients);
        let solver = Solver {
            // An edge's own block resists a change of volume, which it can avoid with its
            // neighbours. So the residual understates the missing energy by this ratio of moduli.
            tolerance: TOLERANCE / tets.iter().map(|tet| tet.lambda + 2.0).fold(2.0, f32::max),
            tets,
            compliances: compliances.iter().map(|block| block.cast().into()).collect(),
            linear: system.linear_factor(),
        };
        let batches: Vec<_> =
            loads.par_chunks(WIDTH).map(|batch| solver.solve(batch, progress)).collect();
        Ok(batches.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
    }
}

struct Solver<'a> {
    tets: Vec<Compact>,
    /// The preconditioner.
    compliances: Vec<[[f32; 3]; 3]>,
    linear: Factor<'a>,
    tolerance: f32,
}

impl Solver<'_> {
    fn solve(&self, loads: &[Load], progress: &Progress) -> Result<Vec<Field>, BodyError> {
        let on_corners: Vec<_> = loads.iter().map(|load| load.corners.clone()).collect();
        let linear = self.linear.solve_all(&on_corners).ok_or(SolveError::Singular)?;
        // Each load is scaled to an energy of 1, well within the range of single precision.
        let sizes: Vec<_> = linear.iter().zip(&on_corners).map(|(u, f)| dot(u, f).sqrt()).collect();
        let mut residual = interleave(loads.iter().map(|load| &load.edges), |i| sizes[i].recip());
        let moves = interleave(&linear, |i| -sizes[i].recip());
        FromCorners { tets: &self.tets, moves: &moves, on_edges: &mut residual }.run();

        let further = self.relax_edges(residual, moves.len(), progress)?;
        let fields = linear.iter().zip(separate(&further)).zip(sizes);
        Ok(fields.map(|((linear, further), size)| add_scaled(linear, size, &further)).collect())
    }

    /// How much farther the corners move as the edges give way to the `residual` forces on them.
    fn relax_edges(
        &self,
        mut residual: Vec<Vectors>,
        corners: usize,
        progress: &Progress,
    ) -> Result<Vec<Vectors>, BodyError> {
        let mut further = vec![Vectors::default(); corners];
        let [mut direction, mut preconditioned, mut forces] =
            array::from_fn(|_| vec![Vectors::default(); residual.len()]);
        let (mut energy, mut previous) = (Portable.splat(1.0), Portable.splat(1.0));
        for _ in 0..ITERATIONS {
            progress.check()?;
            self.precondition(&residual, &mut preconditioned);
            let missing = inner(&residual, &preconditioned);
            let is_done: [_; WIDTH] =
                array::from_fn(|lane| missing.0[lane] <= self.tolerance * energy.0[lane]);
            if is_done == [true; WIDTH] {
                return Ok(further);
            }
            let unless_done = |ratio: Pack| {
                Pack(array::from_fn(|lane| if is_done[lane] { 0.0 } else { ratio.0[lane] }))
            };
            let kept = unless_done(missing / previous);
            direction
                .iter_mut()
                .zip(&preconditioned)
                .for_each(|(old, &new)| *old = new + *old * kept);
            let moves = self.bend(&direction, corners, &mut forces)?;
            let length = unless_done(missing / inner(&direction, &forces));
            residual.iter_mut().zip(&forces).for_each(|(left, &by)| *left = *left - by * length);
            further.iter_mut().zip(moves).for_each(|(sum, by)| *sum += by * length);
            (energy, previous) = (energy + missing * length, missing);
        }
        Err(SolveError::Singular.into())
    }

    /// How the corners move to stay in balance as the edges bend. Sets the forces that this takes.
    fn bend(
        &self,
        bends: &[Vectors],
        corners: usize,
        on_edges: &mut [Vectors],
    ) -> Result<Vec<Vectors>, SolveError> {
        let mut on_corners = vec![Vectors::default(); corners];
        on_edges.fill(Vectors::default());
        FromEdges { tets: &self.tets, bends, on_corners: &mut on_corners, on_edges }.run();
        let moves = self.linear.solve_all(&separate(&on_corners)).ok_or(SolveError::Singular)?;
        let moves = interleave(&moves, |_| -1.0);
        FromCorners { tets: &self.tets, moves: &moves, on_edges }.run();
        Ok(moves)
    }

    fn precondition(&self, forces: &[Vectors], bends: &mut [Vectors]) {
        for ((bend, &force), &[x, y, z]) in bends.iter_mut().zip(forces).zip(&self.compliances) {
            let along = |row| Portable.splat_triple(row).dot(force);
            *bend = Triple([along(x), along(y), along(z)]);
        }
    }
}

fn inner(a: &[Vectors], b: &[Vectors]) -> Pack {
    a.iter().zip(b).fold(Pack::default(), |sum, (a, &b)| sum + a.dot(b))
}

/// Puts each of `fields`, times its `factor`, in a lane. The lanes that are left hold zeros.
fn interleave<'a>(
    fields: impl IntoIterator<Item = &'a Field>,
    factor: impl Fn(usize) -> f64,
) -> Vec<Vectors> {
    let mut all = Vec::new();
    for (lane, field) in fields.into_iter().enumerate() {
        all.resize(field.len(), Vectors::default());
        let factor = factor(lane);
        for (vectors, vector) in all.iter_mut().zip(field) {
            vectors.set_lane(lane, (vector * factor).cast().into());
        }
    }
    all
}

fn separate(all: &[Vectors]) -> [Field; WIDTH] {
    array::from_fn(|lane| {
        all.iter().map(|vectors| Vector3::from(vectors.lane(lane)).cast()).collect()
    })
}
