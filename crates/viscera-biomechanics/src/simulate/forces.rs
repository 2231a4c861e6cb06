//! The internal forces of a network in motion.

use std::array;
use std::collections::HashMap;

use nalgebra::{Point3, Vector4};

use super::batches::{Batches, Evaluation};
use super::cells::{Cell, cells};
use crate::lanes::{Kernel, Processor, RECORDS, Table};
use crate::springs::{AreaTerm, Constraint, Network};

/// A position or a velocity, with a fourth number that is zero so that it fills a register.
pub(super) type Padded = [f64; 4];

/// The terms of a network, with what they remember of the last step.
#[derive(Debug, Clone)]
pub(super) struct Terms {
    patches: Vec<Patch>,
    /// Few networks have any, so they are not batched. Each has its value C at the last step.
    areas: Vec<(AreaTerm, f64)>,
    displacements: Box<Table>,
    /// All zero between calls.
    sums: Box<Table>,
}

/// Cells whose nodes fit in a [`Table`].
#[derive(Debug, Clone)]
struct Patch {
    nodes: Vec<usize>,
    rest: Vec<Padded>,
    batches: Batches,
}

impl Terms {
    pub(super) fn new(network: &Network) -> Self {
        let (cells, mut patches) = (cells(network), Vec::new());
        let mut left = &cells[..];
        while !left.is_empty() {
            patches.push(Patch::take(&mut left, &network.nodes));
        }
        let table =
            || vec![0.0; size_of::<Table>() / size_of::<f32>()].try_into().expect("its length");
        let areas = network.areas.iter().map(|&term| (term, 0.0)).collect();
        Self { patches, areas, displacements: table(), sums: table() }
    }
}

impl Patch {
    /// Takes as many of the first `cells` as fit.
    fn take(cells: &mut &[Cell], rest: &[Point3<f64>]) -> Self {
        let (mut nodes, mut places, mut count) = (Vec::new(), HashMap::new(), 0);
        while count < cells.len() && nodes.len() + 4 <= RECORDS {
            for node in cells[count].nodes {
                places.entry(node).or_insert_with(|| {
                    nodes.push(node);
                    4 * (nodes.len() - 1) as u16
                });
            }
            count += 1;
        }
        let batches = Batches::new(&cells[..count], rest, |node| places[&node]);
        *cells = &cells[count..];
        Self { rest: nodes.iter().map(|&node| padded(rest[node])).collect(), nodes, batches }
    }
}

/// Sets `sums` to what an [`Evaluation`] gives each node, with the forces of the area terms.
pub(super) struct Forces<'a, const WITH_STIFFNESS: bool> {
    pub(super) terms: &'a mut Terms,
    pub(super) positions: &'a [Padded],
    pub(super) lead: f64,
    pub(super) sums: &'a mut [Vector4<f32>],
}

impl<const WITH_STIFFNESS: bool> Kernel for Forces<'_, WITH_STIFFNESS> {
    type Output = ();

    #[inline(always)]
    fn run_on(self, processor: impl Processor) {
        let Self { terms: Terms { patches, areas, displacements, sums }, positions, lead, .. } =
            self;
        self.sums.fill(Vector4::zeros());
        for Patch { nodes, rest, batches } in patches {
            // Less that of one node, displacements keep their digits however far the body travels.
            let travel: Padded = array::from_fn(|axis| positions[nodes[0]][axis] - rest[0][axis]);
            let records = displacements.as_chunks_mut::<4>().0.iter_mut();
            for ((record, &node), rest) in records.zip(&*nodes).zip(&*rest) {
                let (now, rest) = (positions[node], *rest);
                *record = array::from_fn(|axis| (now[axis] - rest[axis] - travel[axis]) as f32);
            }
            Evaluation::<WITH_STIFFNESS> { batches, displacements, lead: lead as f32, sums }
                .run_on(processor);
            for (record, &node) in sums.as_chunks_mut::<4>().0.iter_mut().zip(&*nodes) {
                self.sums[node] += Vector4::from(std::mem::take(record));
            }
        }
        add_area_forces(areas, positions, lead, self.sums);
    }
}

fn add_area_forces(
    areas: &mut [(AreaTerm, f64)],
    positions: &[Padded],
    lead: f64,
    sums: &mut [Vector4<f32>],
) {
    for (term, previous) in areas {
        let (value, gradient) = term.evaluate(&term.nodes.map(|node| unpadded(positions[node])));
        let pull = term.stiffness * (value + lead * (value - *previous));
        for (&node, by) in term.nodes.iter().zip(gradient) {
            sums[node] -= (by * pull).cast().push(0.0);
        }
        *previous = value;
    }
}

pub(super) fn padded(point: Point3<f64>) -> Padded {
    [point.x, point.y, point.z, 0.0]
}

pub(super) fn unpadded([x, y, z, _]: Padded) -> Point3<f64> {
    Point3::new(x, y, z)
}

#[cfg(test)]
mod tests {
    use viscera_core::Seed;
    use viscera_mesh::shapes;

    use super::*;
    use crate::Material;
    use crate::analytical::{Formula, derive};
    use crate::fem::{Law, Model};
    use crate::lanes::Portable;
    use crate::statics::{Elastic, Field, displaced, peak, zeros};

    /// Holds both processors to the terms one by one, with each node moved by `distance`.
    fn check(network: &Network, distance: f64) {
        let mut rng = Seed::new(1).rng();
        let moves: Field = network.nodes.iter().map(|_| rng.direction() * distance).collect();
        let positions = &Vec::from_iter(displaced(&network.nodes, &moves).into_iter().map(padded));
        let mut wanted = zeros(moves.len());
        network.add_forces(&moves, &mut wanted).unwrap();
        let tolerance = 1e-6 * peak(&wanted);
        for is_native in [true, false] {
            let (terms, sums) =
                (&mut Terms::new(network), &mut vec![Vector4::zeros(); moves.len()]);
            let forces = Forces::<false> { terms, positions, lead: 0.0, sums };
            if is_native {
                forces.run()
            } else {
                forces.run_on(Portable)
            }
            for (ours, wanted) in sums.iter().zip(&wanted) {
                assert!((ours.xyz().cast() - wanted).norm() < tolerance, "{ours} {wanted}");
            }
        }
    }

    fn block(cells: [usize; 3]) -> Network {
        let mesh = shapes::tet_block(cells.map(|count| 10.0 * count as f64), cells);
        let model = Model::tetrahedra(&mesh, &[Material::default()], Law::Linear).unwrap();
        derive(&model, Formula::default())
    }

    #[test]
    fn forces_have_six_digits_at_any_strain() {
        let mut network = block([2, 3, 3]);
        (0..8).for_each(|far| network.add_spring([47 - far % 6, 0], 20.0).unwrap());
        network.add_area([0, 1, 4], 0.1).unwrap();
        [1e-9, 1e-5, 1e-2].into_iter().for_each(|distance| check(&network, distance));
        network.springs[3].rest *= 0.9;
        check(&network, 1e-4);
    }

    #[test]
    fn a_network_may_be_larger_than_a_table() {
        check(&block([1, 1, RECORDS / 4 + 10]), 1e-3);
    }
}
