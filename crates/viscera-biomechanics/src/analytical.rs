//! Spring constants derived element by element from a finite element model (Harders 4.4).

mod least_squares;

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};

use crate::fem::{Element, Model, Shape};
use crate::springs::{Network, Term};
use crate::statics::Elastic;

/// How the constants of one element are found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Formula {
    /// The springs of a regular element of the same size: √3/4 E t for a triangle (Harders 4.27,
    /// exact at a Poisson ratio of 1/3) and 2√2/25 E l for a tetrahedron (4.39, made for 1/4).
    Regular,
    /// The springs and the volume or area term that best match a regular element of the same size.
    /// They suit any Poisson ratio.
    #[default]
    RegularWithVolume,
    /// For a tetrahedron, springs that each hold a sixth of its shear energy, averaged over the
    /// directions of strain: 5/2 μ V / l² for an edge of length l. With the volume term
    /// V (λ − μ), they suit stretched elements. A triangle is as in [`Self::RegularWithVolume`].
    EqualEnergy,
    /// The springs, none negative, whose stiffness matrix is nearest to that of the element as it
    /// is shaped (Harders 4.28, 4.38).
    LeastSquares,
    /// As [`Self::LeastSquares`], with a volume or area term.
    LeastSquaresWithVolume,
}

/// The constants of one element.
struct Constants {
    /// For each of its [`pairs`].
    springs: Vec<f64>,
    /// Of its volume or area term.
    bulk: f64,
}

/// Joins every two nodes of each element of `model` by a spring, and sums the elements' constants.
///
/// Quadrilaterals have no closed formula and no area term: their sides and diagonals are always
/// matched by least squares.
pub fn derive(model: &Model, formula: Formula) -> Network {
    let rest = model.nodes();
    let with_volume = !matches!(formula, Formula::Regular | Formula::LeastSquares);
    let mut network = Network { is_plane: model.is_plane(), ..Network::new(rest.to_vec()) };
    let mut springs = BTreeMap::new();
    for element in &model.elements {
        let constants = closed_form(element, rest, formula)
            .unwrap_or_else(|| least_squares::match_element(element, rest, with_volume));
        let nodes = element.nodes();
        for ([i, j], stiffness) in pairs(nodes.len()).zip(constants.springs) {
            let ends = [nodes[i].min(nodes[j]), nodes[i].max(nodes[j])];
            *springs.entry(ends).or_insert(0.0) += stiffness;
        }
        match (element.shape, nodes) {
            (Shape::Triangle { .. }, &[a, b, c]) if with_volume => {
                network.areas.push(Term::at_rest([a, b, c], constants.bulk, rest));
            }
            (Shape::Tetrahedron, &[a, b, c, d]) if with_volume => {
                network.volumes.push(Term::at_rest([a, b, c, d], constants.bulk, rest));
            }
            _ => {}
        }
    }
    network.springs = springs.into_iter().map(|(ends, k)| Term::at_rest(ends, k, rest)).collect();
    network
}

/// The closed form of `formula`, if it has one for this element.
fn closed_form(element: &Element, rest: &[Point3<f64>], formula: Formula) -> Option<Constants> {
    let (material, volume) = (&element.material, element.volume());
    let (young, lambda, mu) = (material.young(), material.lambda(), material.shear_modulus());
    let sqrt_3 = 3.0_f64.sqrt();
    let edge = (6.0 * SQRT_2 * volume).cbrt();
    let (spring, bulk) = match (element.shape, formula) {
        (Shape::Triangle { thickness }, Formula::Regular) => {
            (sqrt_3 / 4.0 * young * thickness, 0.0)
        }
        (Shape::Tetrahedron, Formula::Regular) => (2.0 * SQRT_2 / 25.0 * edge * young, 0.0),
        // Springs alone give λ = μ in a plane, and λ = 6μ/7 here in space. What λ has beyond that
        // goes to the area or volume term; where it has less, the springs are matched alone.
        (Shape::Triangle { thickness }, Formula::RegularWithVolume | Formula::EqualEnergy) => {
            let excess = 2.0 * lambda * mu / (lambda + 2.0 * mu) - mu;
            (2.0 / sqrt_3 * thickness * (mu + excess.min(0.0) / 3.0), volume * excess.max(0.0))
        }
        (Shape::Tetrahedron, Formula::RegularWithVolume) => {
            let excess = lambda - 6.0 / 7.0 * mu;
            (SQRT_2 * edge * (4.0 / 21.0 * mu + excess.min(0.0) / 15.0), volume * excess.max(0.0))
        }
        (Shape::Tetrahedron, Formula::EqualEnergy) => return Some(equal_energy(element, rest)),
        _ => return None,
    };
    Some(Constants { springs: pairs(element.nodes().len()).map(|_| spring).collect(), bulk })
}

fn equal_energy(element: &Element, rest: &[Point3<f64>]) -> Constants {
    let (mu, volume, nodes) = (element.material.shear_modulus(), element.volume(), element.nodes());
    let excess = element.material.lambda() - mu;
    let energy = 2.5 * volume * (mu + excess.min(0.0) / 3.0);
    let spring = |[i, j]: [usize; 2]| energy / (rest[nodes[i]] - rest[nodes[j]]).norm_squared();
    Constants { springs: pairs(4).map(spring).collect(), bulk: volume * excess.max(0.0) }
}

/// Every two of `count` corners.
fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..count).flat_map(move |i| (i + 1..count).map(move |j| [i, j]))
}
