use approx::assert_relative_eq;
use nalgebra::{Point2, Point3, Vector3};
use viscera_biomechanics::analytical::{Formula, derive};
use viscera_biomechanics::fem::{Law, Model};
use viscera_biomechanics::springs::Network;
use viscera_biomechanics::{Loading, Material};
use viscera_mesh::TetMesh;

use crate::{grid, relative_distance};

fn tetrahedron(corners: [[f64; 3]; 4], poisson: f64) -> Model {
    let mesh = TetMesh::new(corners.map(Point3::from).to_vec(), vec![[0, 1, 2, 3]]).unwrap();
    Model::tetrahedra(&mesh, &[Material::new(1e4, poisson).unwrap()], Law::Linear).unwrap()
}

/// With edges of √2 mm.
fn regular_tetrahedron(poisson: f64) -> Model {
    tetrahedron([[0.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [1.0, 0.0, 1.0]], poisson)
}

fn equilateral_triangle(poisson: f64) -> Model {
    let corners = [[0.0, 0.0], [1.0, 0.0], [0.5, 0.75_f64.sqrt()]].map(Point2::from);
    Model::triangles(&corners, &[[0, 1, 2]], Material::new(1e4, poisson).unwrap(), 0.1).unwrap()
}

fn constants(network: &Network) -> Vec<f64> {
    let springs = network.springs().iter().map(|term| term.stiffness);
    let areas = network.areas().iter().map(|term| term.stiffness);
    springs.chain(areas).chain(network.volumes().iter().map(|term| term.stiffness)).collect()
}

#[test]
fn the_books_formulas_are_the_least_squares_match_at_their_poisson_ratios() {
    let triangle = 3.0_f64.sqrt() / 4.0 * 1e4 * 0.1;
    let tetrahedron = 4.0 / 25.0 * 1e4 * 1e-3;
    for (model, expected) in
        [(equilateral_triangle(1.0 / 3.0), triangle), (regular_tetrahedron(0.25), tetrahedron)]
    {
        for formula in [Formula::Regular, Formula::LeastSquares] {
            for constant in constants(&derive(&model, formula)) {
                assert_relative_eq!(constant, expected, max_relative = 1e-10);
            }
        }
    }
}

#[test]
fn the_closed_form_with_a_volume_term_is_the_least_squares_match_at_any_poisson_ratio() {
    for poisson in [0.0, 0.2, 0.25, 0.4, 0.49] {
        for model in [equilateral_triangle(poisson), regular_tetrahedron(poisson)] {
            let matched = constants(&derive(&model, Formula::LeastSquaresWithVolume));
            assert_relative_eq!(
                constants(&derive(&model, Formula::RegularWithVolume))[..],
                matched[..],
                max_relative = 1e-9
            );
        }
    }
}

#[test]
fn equal_energy_springs_hold_the_shear_energy_of_a_stretched_tetrahedron() {
    let model =
        tetrahedron([[0.0, 0.0, 0.0], [9.0, 0.0, 0.0], [1.0, 2.0, 0.0], [3.0, 1.0, 1.0]], 0.25);
    // Over five orthogonal shears of unit norm, any spring's squared strains sum to 2/3, and the
    // solid holds μ V in each.
    let network = derive(&model, Formula::EqualEnergy);
    let held: f64 =
        network.springs().iter().map(|spring| spring.stiffness * spring.rest.powi(2) / 3.0).sum();
    assert_relative_eq!(held, 5.0 * 4e3 * 3e-9, max_relative = 1e-9);
}

#[test]
fn a_sliver_gets_no_negative_spring() {
    let sliver =
        tetrahedron([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.4, 1.0, 0.0], [0.4, 0.3, 0.1]], 0.3);
    for formula in [Formula::LeastSquares, Formula::LeastSquaresWithVolume] {
        let constants = constants(&derive(&sliver, formula));
        assert!(constants.iter().all(|&constant| constant >= 0.0));
        assert!(constants.contains(&0.0), "the bound is reached: {constants:?}");
    }
}

#[test]
fn equilateral_triangles_with_area_terms_deform_as_finite_elements_do() {
    let (nodes, cells) = grid([4, 4], 0.01);
    let sheared: Vec<_> =
        nodes.iter().map(|p| Point2::new(p.x + p.y / 2.0, p.y * 0.75_f64.sqrt())).collect();
    let triangles: Vec<_> = cells.iter().flat_map(|&[a, b, c, d]| [[a, b, d], [b, c, d]]).collect();
    let model = Model::triangles(&sheared, &triangles, Material::default(), 0.001).unwrap();
    let loading = Loading::new().fix(0..5).push([(24, Vector3::new(1e-7, 2e-7, 0.0))]);
    let springs = derive(&model, Formula::RegularWithVolume).solve(&loading).unwrap();
    assert!(relative_distance(&springs, &model.solve(&loading).unwrap()) < 1e-4);
}

/// At ν = 1/3 a square's stiffness has the eigenvalues 3/2, 3/4, 3/4, 1/2 and 1/2 times E t. Sides
/// s and diagonals d give 2s + 2d, 2s, 2d, 2s and 2s, which is nearest at s = 17/56, d = 23/56.
#[test]
fn a_square_is_matched_by_its_sides_and_diagonals() {
    let (nodes, cells) = grid([1, 1], 0.01);
    let model = Model::quadrilaterals(&nodes, &cells, Material::new(56.0, 1.0 / 3.0).unwrap(), 1.0)
        .unwrap();
    let matched = constants(&derive(&model, Formula::LeastSquares));
    assert_relative_eq!(matched[..], [17.0, 17.0, 23.0, 23.0, 17.0, 17.0][..], max_relative = 1e-9);
}
