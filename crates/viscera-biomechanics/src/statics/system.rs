//! The unknowns that the supports leave, and linear solves for them.

use std::borrow::Cow;

use nalgebra::Vector3;
use viscera_core::internal::DisjointSets;
use viscera_core::internal::parallel::*;
use viscera_core::sparse::{self, Cholesky, SymmetricMatrix};

use super::matrix::Pattern;
use super::{BlockMatrix, Elastic, Field, SolveError, restrained_motions, zeros};
use crate::Loading;

/// How many loads are solved together. It is fixed, so that rounding does not depend on threads.
const BATCH: usize = 24;

/// All that problems with the same connectivity and supported nodes have in common.
#[derive(Debug)]
pub(crate) struct System {
    pattern: Pattern,
    /// The node and axis of each unknown.
    unknowns: Vec<(usize, usize)>,
    /// For each value of `identity`: its block, and its place in that block.
    sources: Vec<(usize, usize)>,
    identity: SymmetricMatrix,
    /// The factored stiffness of a linear model, or else `identity`. Later factors keep its ordering.
    first: Cholesky,
}

/// A factored stiffness matrix.
pub(crate) struct Factor<'a> {
    system: &'a System,
    cholesky: Cow<'a, Cholesky>,
}

impl System {
    pub(crate) fn new(model: &impl Elastic, loading: &Loading) -> Result<Self, SolveError> {
        check_loading(model, loading)?;
        let count = model.rest().len();
        let mut held = vec![[false, false, model.is_plane()]; count];
        loading.supports.iter().for_each(|support| held[support.node][support.axis] = true);
        check_supports(model, &held)?;

        let mut unknowns = Vec::new();
        let mut numbers = vec![[None; 3]; count];
        for (node, axis) in (0..count).flat_map(|node| (0..3).map(move |axis| (node, axis))) {
            if !held[node][axis] {
                numbers[node][axis] = Some(unknowns.len());
                unknowns.push((node, axis));
            }
        }

        let facets = loading.pressures.iter().map(|(facet, _)| facet.nodes());
        let pattern = Pattern::new(count, model.members().chain(facets));
        let mut entries = Vec::new();
        for (block, (row, column)) in pattern.blocks().enumerate() {
            for place in 0..9 {
                if let (Some(i), Some(j)) = (numbers[row][place % 3], numbers[column][place / 3])
                    && i >= j
                {
                    entries.push(((j, i), (block, place)));
                }
            }
        }
        let mut identity =
            SymmetricMatrix::with_pattern(unknowns.len(), entries.iter().map(|e| e.0))
                .map_err(|_| SolveError::TooLarge)?;
        let mut sources = vec![(0, 0); entries.len()];
        for ((i, j), source) in entries {
            sources[identity.slot(i, j).expect("the pattern is made of these entries")] = source;
        }
        (0..unknowns.len()).for_each(|i| identity.add(i, i, 1.0));
        let first = if model.is_linear() {
            let mut stiffness = BlockMatrix::zeros(&pattern);
            model.add_stiffness(&zeros(count), &mut stiffness);
            Cholesky::new(&reduced(&identity, &sources, &stiffness, 0.0))
        } else {
            Cholesky::new(&identity)
        };
        let first = first.map_err(|error| match error {
            sparse::SolveError::TooLarge => SolveError::TooLarge,
            _ => SolveError::Singular,
        })?;
        Ok(Self { pattern, unknowns, sources, identity, first })
    }

    /// The factored stiffness of the model that this system was made for, which must be linear.
    pub(crate) fn linear_factor(&self) -> Factor<'_> {
        Factor { system: self, cholesky: Cow::Borrowed(&self.first) }
    }

    /// The tangent stiffness of a `model` with the connectivity that this system was made for.
    pub(crate) fn stiffness(
        &self,
        model: &impl Elastic,
        displacements: &[Vector3<f64>],
    ) -> BlockMatrix<'_> {
        let mut matrix = BlockMatrix::zeros(&self.pattern);
        model.add_stiffness(displacements, &mut matrix);
        matrix
    }

    /// Factors `matrix` with `shift` times its mean diagonal added to each diagonal entry, or gives
    /// `None` if that is not positive definite.
    pub(crate) fn factor(&self, matrix: &BlockMatrix, shift: f64) -> Option<Factor<'_>> {
        let mut cholesky = self.first.clone();
        cholesky.refactor(&reduced(&self.identity, &self.sources, matrix, shift)).ok()?;
        Some(Factor { system: self, cholesky: Cow::Owned(cholesky) })
    }

    /// The factored stiffness of `model` at rest.
    pub(crate) fn factor_at_rest(&self, model: &impl Elastic, shift: f64) -> Option<Factor<'_>> {
        self.factor(&self.stiffness(model, &zeros(model.rest().len())), shift)
    }

    /// For each of the model's `nodes`, 1 along the axes on which it is free and 0 along the others.
    pub(crate) fn freedoms(&self, nodes: usize) -> Field {
        let mut freedoms = zeros(nodes);
        self.unknowns.iter().for_each(|&(node, axis)| freedoms[node][axis] = 1.0);
        freedoms
    }
}

/// The entries of `matrix` that couple unknowns, plus `shift` times its mean diagonal on their own.
fn reduced(
    identity: &SymmetricMatrix,
    sources: &[(usize, usize)],
    matrix: &BlockMatrix,
    shift: f64,
) -> SymmetricMatrix {
    let shift = shift * matrix.mean_diagonal();
    let mut reduced = identity.clone();
    for (value, &(block, place)) in reduced.values_mut().iter_mut().zip(sources) {
        *value = *value * shift + matrix.blocks[block][place];
    }
    reduced
}

impl Factor<'_> {
    /// The displacements under `load`, which are zero at the supports. `None` if they overflow.
    pub(crate) fn solve(&self, load: &[Vector3<f64>]) -> Option<Field> {
        self.solve_batch(&[load])?.pop()
    }

    /// [`Self::solve`] for each of `loads`, in parallel.
    pub(crate) fn solve_all(&self, loads: &[Field]) -> Option<Vec<Field>> {
        let batches: Option<Vec<_>> =
            loads.par_chunks(BATCH).map(|batch| self.solve_batch(batch)).collect();
        Some(batches?.into_iter().flatten().collect())
    }

    fn solve_batch(&self, loads: &[impl AsRef<[Vector3<f64>]>]) -> Option<Vec<Field>> {
        let unknowns = &self.system.unknowns;
        let mut sides = Vec::with_capacity(loads.len() * unknowns.len());
        for load in loads.iter().map(AsRef::as_ref) {
            sides.extend(unknowns.iter().map(|&(node, axis)| load[node][axis]));
        }
        self.cholesky.solve_in_place(&mut sides).ok()?;
        let mut fields: Vec<_> = loads.iter().map(|load| zeros(load.as_ref().len())).collect();
        for (field, solution) in fields.iter_mut().zip(sides.chunks(unknowns.len().max(1))) {
            unknowns
                .iter()
                .zip(solution)
                .for_each(|(&(node, axis), &value)| field[node][axis] = value);
        }
        sides.iter().all(|value| value.is_finite()).then_some(fields)
    }
}

pub(crate) fn check_loading(model: &impl Elastic, loading: &Loading) -> Result<(), SolveError> {
    let count = model.rest().len();
    if let Some(node) = loading.nodes().find(|&node| node >= count) {
        Err(SolveError::NoSuchNode { node, count })
    } else if !loading.is_finite() {
        Err(SolveError::NotFinite)
    } else if model.is_plane() && !loading.is_plane() {
        Err(SolveError::OutOfPlane)
    } else {
        Ok(())
    }
}

/// Each piece of a linear model must be kept from every rigid motion. One of a nonlinear model may
/// turn about its supports, as a pendulum does.
fn check_supports(model: &impl Elastic, held: &[[bool; 3]]) -> Result<(), SolveError> {
    let rest = model.rest();
    let mut pieces = DisjointSets::new(rest.len());
    for nodes in model.members() {
        nodes.iter().for_each(|&node| pieces.join(nodes[0], node));
    }
    for piece in pieces.into_lists() {
        let all = || piece.iter().flat_map(|&node| (0..3).map(move |axis| (node, axis)));
        let place = |(node, axis): (usize, usize)| (rest[node], axis);
        let is_supported = if model.is_linear() {
            let supported = all().filter(|&(node, axis)| held[node][axis]);
            restrained_motions(supported.map(place)) >= restrained_motions(all().map(place))
        } else {
            (0..3).all(|axis| piece.iter().any(|&node| held[node][axis]))
        };
        if !is_supported {
            return Err(SolveError::Unsupported { node: piece[0] });
        }
    }
    Ok(())
}
