//! Elements, each reduced to its integration points.

use std::array;
use std::f64::consts::TAU;

use nalgebra::{Matrix2, Matrix3, Point3, Vector2, Vector3};

use super::law::{Hyperelastic, Law, Moduli};
use crate::Material;

/// The blocks of an element's stiffness matrix, by the corners of their row and column.
pub(crate) type Blocks = [[Matrix3<f64>; 4]; 4];

/// What an element is, with the thickness in m of a plane one.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shape {
    Triangle { thickness: f64 },
    Quadrilateral,
    Tetrahedron,
}

#[derive(Debug, Clone)]
pub(crate) struct Element {
    pub(crate) shape: Shape,
    pub(crate) material: Material,
    /// A triangle leaves the last unused.
    nodes: [usize; 4],
    points: Vec<IntegrationPoint>,
}

#[derive(Debug, Clone, Copy)]
struct IntegrationPoint {
    /// The gradient of each corner's shape function.
    gradients: [Vector3<f64>; 4],
    /// About an axis of symmetry, the hoop strain of a unit radial displacement of each corner.
    hoop: [f64; 4],
    volume: f64,
    moduli: Moduli,
}

/// The corners of the reference square, anticlockwise.
const SQUARE: [[f64; 2]; 4] = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
/// 1/√3, the abscissa of the two-point Gauss rule.
const GAUSS: f64 = 0.577_350_269_189_625_8;

// Each constructor gives `None` for an element that is flat or inside out.
impl Element {
    pub(super) fn tetrahedron(
        nodes: [usize; 4],
        rest: &[Point3<f64>],
        material: Material,
    ) -> Option<Self> {
        let edges = Matrix3::from_columns(&[1, 2, 3].map(|i| rest[nodes[i]] - rest[nodes[0]]));
        let volume =
            Some(edges.determinant() / 6.0).filter(|&v| is_solid(v, edges.norm().powi(3)))?;
        let inverse = edges.try_inverse()?;
        let [b, c, d] = [0, 1, 2].map(|row| inverse.row(row).transpose());
        let gradients = [-(b + c + d), b, c, d];
        let point =
            IntegrationPoint { gradients, hoop: [0.0; 4], volume, moduli: Moduli::of(&material) };
        Some(Self { shape: Shape::Tetrahedron, material, nodes, points: vec![point] })
    }

    pub(super) fn triangle(
        [a, b, c]: [usize; 3],
        rest: &[Point3<f64>],
        material: Material,
        thickness: f64,
    ) -> Option<Self> {
        let opposite = [rest[c] - rest[b], rest[a] - rest[c], rest[b] - rest[a], Vector3::zeros()];
        let area = opposite[0].cross(&opposite[1]).z / 2.0;
        let point = IntegrationPoint {
            gradients: opposite.map(|edge| Vector3::z().cross(&edge) / (2.0 * area)),
            hoop: [0.0; 4],
            volume: area * thickness,
            moduli: Moduli::in_plane_stress(&material),
        };
        let (shape, points) = (Shape::Triangle { thickness }, vec![point]);
        let size = opposite[0].norm_squared() + opposite[1].norm_squared();
        is_solid(area, size).then_some(Self { shape, material, nodes: [a, b, c, c], points })
    }

    pub(super) fn quadrilateral(
        nodes: [usize; 4],
        rest: &[Point3<f64>],
        material: Material,
        thickness: f64,
    ) -> Option<Self> {
        let corners = nodes.map(|node| rest[node]);
        let is_convex = SQUARE.iter().all(|&corner| bilinear(&corners, corner).is_some());
        let point = |at: &[f64; 2]| {
            let (_, gradients, area) = bilinear(&corners, at.map(|x| x * GAUSS))?;
            let moduli = Moduli::in_plane_stress(&material);
            Some(IntegrationPoint { gradients, hoop: [0.0; 4], volume: area * thickness, moduli })
        };
        let points = SQUARE.iter().map(point).collect::<Option<_>>()?;
        is_convex.then_some(Self { shape: Shape::Quadrilateral, material, nodes, points })
    }

    /// A quadrilateral swept about the y axis. Only its mean change of volume is resisted, so that it
    /// does not lock when nearly incompressible.
    pub(super) fn ring(
        nodes: [usize; 4],
        rest: &[Point3<f64>],
        material: Material,
    ) -> Option<Self> {
        let (corners, whole) = (nodes.map(|node| rest[node]), Moduli::of(&material));
        let shear_point = |at: &[f64; 2]| {
            let (values, gradients, area) = bilinear(&corners, at.map(|x| x * GAUSS))?;
            let radius: f64 =
                corners.iter().zip(values).map(|(corner, value)| corner.x * value).sum();
            let (hoop, volume) = (values.map(|value| value / radius), area * TAU * radius);
            Some(IntegrationPoint {
                gradients,
                hoop,
                volume,
                moduli: Moduli { bulk: 0.0, ..whole },
            })
        };
        let mut points: Vec<_> = SQUARE.iter().map(shear_point).collect::<Option<_>>()?;
        let volume: f64 = points.iter().map(|point| point.volume).sum();
        let shares = || points.iter().map(|point| (point, point.volume / volume));
        points.push(IntegrationPoint {
            gradients: array::from_fn(|i| {
                shares().map(|(point, share)| point.gradients[i] * share).sum()
            }),
            hoop: array::from_fn(|i| shares().map(|(point, share)| point.hoop[i] * share).sum()),
            volume,
            moduli: Moduli { shear: 0.0, ..whole },
        });
        Some(Self { shape: Shape::Quadrilateral, material, nodes, points })
    }

    pub(crate) fn nodes(&self) -> &[usize] {
        &self.nodes[..if matches!(self.shape, Shape::Triangle { .. }) { 3 } else { 4 }]
    }

    pub(crate) fn volume(&self) -> f64 {
        self.points.iter().map(|point| point.volume).sum()
    }

    /// The gradient of each corner's shape function in a triangle or a tetrahedron.
    pub(super) fn gradients(&self) -> [Vector3<f64>; 4] {
        self.points[0].gradients
    }

    /// Multiplies the stiffness by `factor`.
    pub(super) fn scale(&mut self, factor: f64) {
        for Moduli { shear, bulk, .. } in self.points.iter_mut().map(|point| &mut point.moduli) {
            (*shear, *bulk) = (*shear * factor, *bulk * factor);
        }
    }

    /// The energy of the part of a small strain that keeps the volume.
    pub(crate) fn shear_energy(&self, displacements: &[Vector3<f64>]) -> f64 {
        let moves = self.nodes.map(|node| displacements[node]);
        let energy = |point: &IntegrationPoint| {
            let gradient = point.gradient(&moves);
            let square = (gradient + gradient.transpose()).norm_squared() / 4.0;
            (square - gradient.trace().powi(2) / 3.0) * point.moduli.shear * point.volume
        };
        self.points.iter().map(energy).sum()
    }

    /// The largest Frobenius norm of the small strain.
    pub(crate) fn strain(&self, displacements: &[Vector3<f64>]) -> f64 {
        let moves = self.nodes.map(|node| displacements[node]);
        let strains =
            self.points.iter().map(|point| point.gradient(&moves).symmetric_part().norm());
        strains.fold(0.0, f64::max)
    }

    pub(super) fn add_forces(
        &self,
        law: Law,
        displacements: &[Vector3<f64>],
        forces: &mut [Vector3<f64>],
    ) -> Option<()> {
        let moves = self.nodes.map(|node| displacements[node]);
        for point in &self.points {
            let gradient = point.gradient(&moves);
            let stress = match law {
                Law::Linear => point.moduli.linear_stress(&gradient),
                _ => Hyperelastic::at(law, &point.moduli, &gradient)?.stress(),
            };
            for (corner, &node) in self.nodes().iter().enumerate() {
                forces[node] -= point.traction(&stress, corner);
            }
        }
        Some(())
    }

    /// The tangent stiffness under `law`, with each corner displaced by `moved`.
    pub(crate) fn stiffness(&self, law: Law, moved: impl Fn(usize) -> Vector3<f64>) -> Blocks {
        let moves = self.nodes.map(moved);
        let mut blocks = Blocks::default();
        for point in &self.points {
            let state = match law {
                Law::Linear => None,
                _ => Hyperelastic::at(law, &point.moduli, &point.gradient(&moves)),
            };
            let axes = if matches!(self.shape, Shape::Tetrahedron) { 3 } else { 2 };
            for (j, axis) in
                (0..self.nodes().len()).flat_map(|j| (0..axes).map(move |axis| (j, axis)))
            {
                let change = point.gradient_of(j, &Vector3::ith(axis, 1.0));
                let stress = match &state {
                    Some(state) => state.stress_change(&change),
                    None => point.moduli.linear_stress(&change),
                };
                for (i, row) in blocks.iter_mut().enumerate() {
                    let mut column = row[j].column_mut(axis);
                    column += point.traction(&stress, i);
                }
            }
        }
        blocks
    }
}

impl IntegrationPoint {
    /// The displacement gradient when one corner moves.
    fn gradient_of(&self, corner: usize, moved: &Vector3<f64>) -> Matrix3<f64> {
        let mut gradient = moved * self.gradients[corner].transpose();
        gradient.m33 += self.hoop[corner] * moved.x;
        gradient
    }

    fn gradient(&self, moves: &[Vector3<f64>; 4]) -> Matrix3<f64> {
        moves.iter().enumerate().map(|(corner, moved)| self.gradient_of(corner, moved)).sum()
    }

    /// The force that holds a corner against `stress`.
    fn traction(&self, stress: &Matrix3<f64>, corner: usize) -> Vector3<f64> {
        let hoop = Vector3::x() * (self.hoop[corner] * stress.m33);
        (stress * self.gradients[corner] + hoop) * self.volume
    }
}

/// Whether an area or volume stands clear of the rounding error of an element of that `size`.
fn is_solid(measure: f64, size: f64) -> bool {
    measure > 1e-13 * size
}

/// The bilinear shape functions at a point of the reference square: their values, their gradients,
/// and the area for a unit of the square's.
fn bilinear(
    corners: &[Point3<f64>; 4],
    [s, t]: [f64; 2],
) -> Option<([f64; 4], [Vector3<f64>; 4], f64)> {
    let values = SQUARE.map(|[a, b]| (1.0 + a * s) * (1.0 + b * t) / 4.0);
    let local = SQUARE.map(|[a, b]| Vector2::new(a * (1.0 + b * t), b * (1.0 + a * s)) / 4.0);
    let jacobian: Matrix2<f64> = corners
        .iter()
        .zip(&local)
        .map(|(corner, by)| by * (corner - corners[0]).xy().transpose())
        .sum();
    let area =
        Some(jacobian.determinant()).filter(|&area| is_solid(area, jacobian.norm_squared()))?;
    let inverse = jacobian.try_inverse()?;
    Some((values, array::from_fn(|corner| (inverse * local[corner]).push(0.0)), area))
}
