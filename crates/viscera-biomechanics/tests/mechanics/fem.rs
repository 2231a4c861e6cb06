use approx::assert_relative_eq;
use nalgebra::{Matrix3, Point2, Vector2, Vector3};
use viscera_biomechanics::fem::{Law, Model, ModelError};
use viscera_biomechanics::{Axis, Loading, Material, MaterialError, SolveError, TISSUES};
use viscera_mesh::{TetMesh, shapes};

use crate::{grid, side, triangles_on, uneven_block};

const LAWS: [Law; 3] = [Law::Linear, Law::NeoHookean, Law::VerondaWestmann];

/// Deforms the sides of `model` uniformly, and expects its inner nodes to follow.
fn patch_test(model: &Model, gradient: Matrix3<f64>, axes: usize) {
    let nodes = model.nodes();
    let sides =
        (0..axes).flat_map(|axis| [side(nodes, axis, false), side(nodes, axis, true)]).flatten();
    let loading = Loading::new().displace(sides.map(|node| (node, gradient * nodes[node].coords)));
    for (node, moved) in nodes.iter().zip(model.solve(&loading).unwrap()) {
        assert_relative_eq!(moved, gradient * node.coords, epsilon = 1e-11);
    }
}

#[test]
fn tetrahedra_pass_the_patch_test() {
    let gradient = Matrix3::new(0.2, 0.1, 0.0, -0.05, -0.1, 0.15, 0.1, 0.0, -0.05);
    for law in LAWS {
        patch_test(
            &Model::tetrahedra(&uneven_block([3; 3]), &[Material::default()], law).unwrap(),
            gradient,
            3,
        );
    }
}

/// Triangles and quadrilaterals, 2 mm thick, on a 30 mm square with its inner nodes off the grid.
fn uneven_sheets(material: Material) -> [Model; 2] {
    let (mut nodes, cells) = grid([3, 3], 0.01);
    nodes[5] += Vector2::new(0.002, -0.001);
    nodes[10] += Vector2::new(-0.001, 0.003);
    let triangles: Vec<_> = cells.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    [
        Model::triangles(&nodes, &triangles, material, 0.002),
        Model::quadrilaterals(&nodes, &cells, material, 0.002),
    ]
    .map(Result::unwrap)
}

#[test]
fn sheets_pass_the_patch_test() {
    for model in uneven_sheets(Material::default()) {
        patch_test(&model, Matrix3::new(0.2, 0.1, 0.0, -0.05, -0.1, 0.0, 0.0, 0.0, 0.0), 2);
    }
}

#[test]
fn a_pressed_sheet_is_in_plane_stress() {
    for model in uneven_sheets(Material::new(1e4, 0.3).unwrap()) {
        let loading = Loading::new()
            .fix_along(Axis::X, side(model.nodes(), 0, false))
            .fix_along(Axis::Y, [0])
            .press_edges([[3, 7], [7, 11], [11, 15]], 100.0 * 0.002);
        assert_relative_eq!(
            model.solve(&loading).unwrap()[15],
            Vector3::new(-0.01, 0.003, 0.0) * 0.03,
            epsilon = 1e-12
        );
    }
}

/// The stretches along x and across it of a cube under a `pressure` along x.
fn uniaxial_stretches(material: Material, law: Law, pressure: f64) -> (f64, f64) {
    let mesh = uneven_block([2; 3]);
    let model = Model::tetrahedra(&mesh, &[material], law).unwrap();
    let mut loading =
        Loading::new().press(triangles_on(&mesh, &side(mesh.nodes(), 0, true)), pressure);
    for (index, axis) in [Axis::X, Axis::Y, Axis::Z].into_iter().enumerate() {
        loading = loading.fix_along(axis, side(mesh.nodes(), index, false));
    }
    let corner = model.solve(&loading).unwrap()[26] / 0.02;
    (1.0 + corner.x, 1.0 + corner.y)
}

#[test]
fn a_pressed_cube_obeys_hooke() {
    let (along, across) = uniaxial_stretches(Material::new(1e4, 0.45).unwrap(), Law::Linear, 500.0);
    assert_relative_eq!(along, 0.95, epsilon = 1e-10);
    assert_relative_eq!(across, 1.0225, epsilon = 1e-10);
}

#[test]
fn a_nearly_incompressible_cube_follows_the_closed_forms_at_large_strain() {
    let material = Material::new(3e3, 0.4995).unwrap().with_stiffening(2.0).unwrap();
    for stretch in [0.7_f64, 1.4] {
        let neo_hookean = material.shear_modulus() * (stretch * stretch - 1.0 / stretch);
        let first_invariant = stretch * stretch + 2.0 / stretch;
        let exponential =
            neo_hookean * (2.0 * (2.0 * (first_invariant - 3.0)).exp() - 1.0 / stretch);
        for (law, true_stress) in
            [(Law::NeoHookean, neo_hookean), (Law::VerondaWestmann, exponential)]
        {
            let (along, across) = uniaxial_stretches(material, law, -true_stress);
            assert_relative_eq!(along, stretch, max_relative = 3e-3);
            assert_relative_eq!(across, stretch.powf(-0.5), max_relative = 3e-3);
        }
    }
}

/// How far the tip of a beam five times as long as it is deep falls short of Timoshenko's theory.
fn cantilever_shortfall(model: &Model, width: f64) -> f64 {
    let (length, depth, young, force) = (0.05_f64, 0.01_f64, 1e6, 0.01);
    let tip = side(model.nodes(), 0, true);
    let forces = tip.iter().map(|&node| (node, Vector3::y() * force / tip.len() as f64));
    let moved =
        model.solve(&Loading::new().fix(side(model.nodes(), 0, false)).push(forces)).unwrap();
    let bending = force * length.powi(3) / (young * width * depth.powi(3) / 4.0);
    let shear = force * length / (5.0 / 6.0 * young / 2.0 * width * depth);
    1.0 - tip.iter().map(|&node| moved[node].y).sum::<f64>() / tip.len() as f64 / (bending + shear)
}

#[test]
fn cantilevers_converge_to_beam_theory() {
    let material = Material::new(1e6, 0.0).unwrap();
    let solid = [2, 4, 8].map(|n| {
        let mesh = shapes::tet_block([50.0, 10.0, 2.5], [5 * n, n, n.div_ceil(4)]);
        cantilever_shortfall(&Model::tetrahedra(&mesh, &[material], Law::Linear).unwrap(), 0.0025)
    });
    let sheet = [2, 4, 8].map(|n| {
        let (nodes, cells) = grid([5 * n, n], 0.01 / n as f64);
        cantilever_shortfall(
            &Model::quadrilaterals(&nodes, &cells, material, 0.001).unwrap(),
            0.001,
        )
    });
    for ([coarse, middle, fine], bound) in [(solid, 0.06), (sheet, 0.01)] {
        assert!(middle < coarse / 2.0 && fine < middle / 3.0, "{coarse} {middle} {fine}");
        assert!((0.0..bound).contains(&fine), "{fine}");
    }
}

#[test]
fn masses_sum_to_density_times_volume() {
    let model =
        Model::tetrahedra(&uneven_block([2, 3, 4]), &[Material::default()], Law::Linear).unwrap();
    assert_relative_eq!(model.masses().iter().sum::<f64>(), 1060.0 * 24e-6, max_relative = 1e-12);
}

#[test]
fn a_body_that_can_move_as_a_whole_is_refused() {
    let pushed = Loading::new().push([(7, Vector3::z())]);
    let is_unsupported = |result| matches!(result, Err(SolveError::Unsupported { node: 0, .. }));
    for law in LAWS {
        let model = Model::tetrahedra(&uneven_block([2; 3]), &[Material::default()], law).unwrap();
        assert!(is_unsupported(model.solve(&pushed)));
        if law == Law::Linear {
            assert!(is_unsupported(model.solve(&pushed.clone().fix([0, 1, 2]))), "a hinge");
        }
    }
}

#[test]
fn a_faulty_loading_is_named() {
    let [sheet, _] = uneven_sheets(Material::default());
    let solve = |node, force| sheet.solve(&Loading::new().fix([0, 1]).push([(node, force)]));
    assert!(matches!(
        solve(16, Vector3::x()),
        Err(SolveError::NoSuchNode { node: 16, count: 16, .. })
    ));
    assert_eq!(solve(5, Vector3::x() * f64::NAN), Err(SolveError::NotFinite));
    assert_eq!(solve(5, Vector3::z()), Err(SolveError::OutOfPlane));
}

#[test]
fn a_faulty_mesh_is_named() {
    let material = Material::default();
    let dart = [[0.0, 0.0], [1.0, 0.0], [0.4, 0.4], [0.0, 1.0]].map(Point2::from);
    let sheet = |triangle, thickness| Model::triangles(&dart, &[triangle], material, thickness);
    assert!(matches!(sheet([0, 3, 1], 1.0), Err(ModelError::Degenerate { element: 0, .. })));
    assert!(matches!(sheet([0, 1, 4], 1.0), Err(ModelError::NoSuchNode { element: 0, .. })));
    assert_eq!(sheet([0, 1, 3], 0.0).unwrap_err(), ModelError::Thickness(0.0));
    let concave = Model::quadrilaterals(&dart, &[[0, 1, 2, 3]], material, 1.0);
    assert!(matches!(concave, Err(ModelError::Degenerate { element: 0, .. })));
    let empty = Model::tetrahedra(&TetMesh::default(), &[material], Law::Linear);
    assert_eq!(empty.unwrap_err(), ModelError::Empty);
    let bare = Model::tetrahedra(&uneven_block([1; 3]), &[], Law::Linear);
    assert!(matches!(bare, Err(ModelError::NoMaterial { region: 0, given: 0, .. })));
}

#[test]
fn impossible_materials_are_refused() {
    assert_eq!(Material::new(1e3, 0.5), Err(MaterialError::Incompressible(0.5)));
    assert!(matches!(Material::new(1e3, f64::NAN), Err(MaterialError::Poisson(_))));
    for young in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(Material::new(young, 0.3), Err(MaterialError::Implausible { .. })));
    }
    assert!(
        Material::of_tissue("lever").unwrap_err().to_string().contains("kidney, ligament, liver")
    );
}

#[test]
fn every_tissue_is_found_by_name_and_a_myoma_is_stiffer_than_its_wall() {
    assert!(TISSUES.is_sorted_by_key(|tissue| tissue.name));
    for tissue in TISSUES {
        assert_eq!(Material::of_tissue(tissue.name), Ok(tissue.material));
    }
    let [polyp, wall, myoma] =
        ["polyp", "myometrium", "myoma"].map(|name| Material::of_tissue(name).unwrap().young());
    assert!(polyp < wall && wall < myoma);
}
