use approx::assert_relative_eq;
use nalgebra::{Isometry3, Point3, Vector3};
use viscera_biomechanics::analytical::derive;
use viscera_biomechanics::fem::Law;
use viscera_biomechanics::{
    Anchor, BodyError, BodyOptions, Loading, Material, Method, SkinError, SolveError, Supports,
    build_body, regions_by_material,
};
use viscera_core::Cancelled;
use viscera_mesh::{TetMesh, shapes};

use crate::{body_of, linear_body_of, on_threads, relative_distance, side, uneven_block};

fn with_supports(supports: Supports) -> BodyOptions {
    let mut options = BodyOptions::default();
    options.supports = supports;
    options
}

/// Two blocks, 100 mm apart.
fn two_pieces() -> TetMesh {
    let block = uneven_block([2, 2, 3]);
    let shifted = block.nodes().iter().map(|node| node + Vector3::x() * 100.0);
    let renumbered = block.tets().iter().map(|tet| tet.map(|node| node + block.nodes().len()));
    TetMesh::new(
        block.nodes().iter().copied().chain(shifted).collect(),
        block.tets().iter().copied().chain(renumbered).collect(),
    )
    .unwrap()
}

#[test]
fn a_fit_follows_finite_elements_around_a_tumour_ten_times_as_stiff() {
    let block = uneven_block([4, 4, 5]);
    let is_tumour = |tet| block.corners(tet).iter().all(|corner| corner.coords.norm() < 22.0);
    let regions = (0..block.tets().len()).map(|tet| usize::from(is_tumour(tet))).collect();
    let mesh = block.with_regions(regions).unwrap();
    let materials = [1e4, 1e5].map(|young| Material::new(young, 0.45).unwrap());
    let [(derived, analytical), (_, genetic), (body, fit)] =
        [Method::Analytical, Method::Genetic, Method::Fit]
            .map(|method| linear_body_of(&mesh, &materials, method));
    assert!(fit.error.mean < f64::min(0.05, analytical.error.mean / 2.0), "{analytical:?} {fit:?}");
    assert!(genetic.error.mean < analytical.error.mean, "{analytical:?} {genetic:?}");

    let top = side(body.nodes(), 2, true);
    let loading = Loading::new()
        .fix(body.fixed().to_vec())
        .push(top.into_iter().map(|node| (node, Vector3::y() * 1e-6)));
    let wanted = body.fem(Law::Linear).solve(&loading).unwrap();
    let formula = derive(&body.fem(Law::Linear), analytical.formula);
    let [plain, scaled, fitted] = [&formula, derived.network(), body.network()]
        .map(|network| relative_distance(&network.solve(&loading).unwrap(), &wanted));
    assert!(fitted < plain / 3.0 && fitted < scaled && scaled < plain, "{plain} {scaled} {fitted}");
}

#[test]
fn a_fit_at_large_strain_beats_one_at_small_strain_there() {
    let mesh = uneven_block([2, 2, 3]);
    let mut options = with_supports(Supports::Nodes(side(mesh.nodes(), 2, false)));
    (options.reference, options.fit_iterations) = (Law::NeoHookean, 20);
    let [analytical, fit] = [Method::Analytical, Method::Fit].map(|method| {
        options.method = method;
        build_body(&mesh, &[Material::default()], &options)
            .unwrap()
            .1
            .large_strain_error
            .unwrap()
            .mean
    });
    assert!(fit < analytical, "{analytical} {fit}");
}

#[test]
fn the_reported_factor_is_that_on_every_constant_of_the_formula() {
    let (body, report) =
        linear_body_of(&uneven_block([3, 3, 4]), &[Material::default()], Method::Analytical);
    let plain = derive(&body.fem(Law::Linear), report.formula);
    for (ours, plain) in body.network().springs().iter().zip(plain.springs()) {
        assert_relative_eq!(
            ours.stiffness / plain.stiffness,
            report.stiffness_factor,
            epsilon = 1e-9
        );
    }
    assert!((0.02..0.3).contains(&(report.stiffness_factor - 1.0).abs()), "{report:?}");
}

#[test]
fn a_fit_needs_no_volume_term_to_start_from() {
    let materials = [Material::new(1e4, 0.1).unwrap()];
    let [analytical, fit] = [Method::Analytical, Method::Fit]
        .map(|method| body_of(&uneven_block([2, 2, 3]), &materials, method).1.error.mean);
    assert!(fit < analytical, "{analytical} {fit}");
}

#[test]
fn the_thread_count_changes_no_byte() {
    for method in [Method::Fit, Method::Genetic] {
        let json = |threads| {
            on_threads(threads, || {
                body_of(&uneven_block([2, 2, 3]), &[Material::default()], method).0.to_json()
            })
        };
        assert_eq!(json(1), json(2));
    }
}

#[test]
fn the_error_does_not_depend_on_scale() {
    let mesh = uneven_block([2, 2, 3]);
    let tiny =
        TetMesh::new(mesh.nodes().iter().map(|node| node / 4096.0).collect(), mesh.tets().to_vec())
            .unwrap();
    let error = |mesh, young| {
        body_of(mesh, &[Material::new(young, 0.45).unwrap()], Method::Fit).1.error.mean
    };
    assert_relative_eq!(error(&mesh, 1e3), error(&tiny, 1e9), max_relative = 1e-3);
}

#[test]
fn assumed_supports_hold_the_lower_end_of_every_piece() {
    let (body, report) = body_of(&two_pieces(), &[Material::default()], Method::Analytical);
    assert_eq!(report.assumed_supports, body.fixed().len());
    assert!(body.fixed().iter().all(|node| side(body.nodes(), 2, false).contains(node)));
    assert_eq!(body.fixed().iter().filter(|&&node| node < 36).count() * 2, body.fixed().len());
}

#[test]
fn a_piece_that_the_given_supports_miss_is_held_and_reported() {
    let mesh = two_pieces();
    let options = with_supports(Supports::matching(&mesh, |node| node.x < -9.0));
    let (body, report) = build_body(&mesh, &[Material::default()], &options).unwrap();
    assert_eq!(body.fixed()[..12], side(mesh.nodes(), 0, false));
    assert_eq!(report.assumed_supports, body.fixed().len() - 12);
    assert!(report.assumed_supports >= 3);
}

#[test]
fn a_free_body_records_no_support() {
    let (body, report) =
        build_body(&uneven_block([2; 3]), &[Material::default()], &with_supports(Supports::Free))
            .unwrap();
    assert!(body.fixed().is_empty() && report.assumed_supports == 0);
}

#[test]
fn impossible_supports_are_named() {
    let build = |nodes| {
        build_body(
            &uneven_block([1; 3]),
            &[Material::default()],
            &with_supports(Supports::Nodes(nodes)),
        )
        .unwrap_err()
    };
    assert_eq!(build(vec![]), BodyError::NoSupport);
    assert_eq!(build((0..8).collect()), BodyError::AllFixed);
    assert!(matches!(
        build(vec![8]),
        BodyError::Solve(SolveError::NoSuchNode { node: 8, count: 8, .. })
    ));
}

#[test]
fn unused_nodes_are_dropped_and_reversed_tetrahedra_turned() {
    let block = uneven_block([2, 2, 3]);
    let nodes = [&[Point3::new(1e3, 0.0, 0.0)], block.nodes()].concat();
    let mut tets: Vec<_> = block.tets().iter().map(|tet| tet.map(|node| node + 1)).collect();
    tets.iter_mut().step_by(2).for_each(|tet| tet.swap(2, 3));
    let (body, report) =
        body_of(&TetMesh::new(nodes, tets).unwrap(), &[Material::default()], Method::Analytical);
    assert_eq!((report.unused_nodes, report.reoriented_tets), (1, 36));
    assert_eq!(body, body_of(&block, &[Material::default()], Method::Analytical).0);
}

#[test]
fn a_tangled_mesh_is_refused() {
    let block = uneven_block([2; 3]);
    let mut nodes = block.nodes().to_vec();
    nodes[13].x += 15.0;
    let result = build_body(
        &TetMesh::new(nodes, block.tets().to_vec()).unwrap(),
        &[Material::default()],
        &BodyOptions::default(),
    );
    assert!(matches!(result, Err(BodyError::Tangled(_))));
}

#[test]
fn a_single_tetrahedron_is_a_body() {
    let block = uneven_block([1; 3]);
    let mesh = TetMesh::new(block.nodes().to_vec(), block.tets()[..1].to_vec()).unwrap();
    for method in [Method::Analytical, Method::Fit, Method::Genetic] {
        let (body, report) = body_of(&mesh, &[Material::default()], method);
        assert_eq!((body.nodes().len(), body.fixed().len()), (4, 3));
        assert!(report.error.max.is_finite());
    }
    let options = BodyOptions::default().method(Method::Fit).reference(Law::NeoHookean);
    let (_, report) = build_body(&mesh, &[Material::default()], &options).unwrap();
    assert!(report.large_strain_error.unwrap().max.is_finite());
}

#[test]
fn a_build_can_be_cancelled() {
    let options = BodyOptions::default();
    options.progress.cancel();
    assert_eq!(
        build_body(&uneven_block([1; 3]), &[Material::default()], &options),
        Err(BodyError::Cancelled(Cancelled))
    );
}

#[test]
fn the_skin_follows_a_rigid_motion() {
    let (mut body, _) = body_of(&uneven_block([2; 3]), &[Material::default()], Method::Analytical);
    body.set_skin(vec![Anchor { tet: 3, weights: [0.0, 1.5, 0.0, -0.5] }]).unwrap();
    let [_, b, _, d] = body.tets()[3].map(|node| body.nodes()[node]);
    let motion = Isometry3::new(Vector3::new(1.0, 2.0, 3.0), Vector3::new(0.3, -0.2, 0.9));
    let moved: Vec<_> = body.nodes().iter().map(|node| motion * node).collect();
    assert_relative_eq!(
        body.skin_positions(&moved).unwrap()[0],
        motion * (b + (b - d) / 2.0),
        epsilon = 1e-12
    );
    assert!(matches!(
        body.skin_positions(&moved[1..]),
        Err(SkinError::PositionCount { positions: 26, nodes: 27, .. })
    ));
}

#[test]
fn a_bound_skin_is_where_it_was_given_inside_or_out() {
    let (mut body, _) = body_of(&uneven_block([2; 3]), &[Material::default()], Method::Analytical);
    let vertices = [Point3::new(1.0, -2.0, 3.0), Point3::new(4.0, 12.0, -11.0)];
    body.bind_skin(&vertices).unwrap();
    assert_relative_eq!(
        body.skin_positions(body.mesh().nodes()).unwrap()[..],
        vertices[..],
        epsilon = 1e-9
    );
    assert!(body.bind_skin(&[Point3::new(f64::NAN, 0.0, 0.0)]).is_err());
}

#[test]
fn materials_per_tetrahedron_split_and_renumber_the_regions() {
    let cube = shapes::tet_block([10.0; 3], [1; 3]);
    let count = cube.tets().len();
    let mesh = cube.with_regions((0..count).map(|tet| if tet < 2 { 9 } else { 7 }).collect());
    let (mesh, soft) = (mesh.unwrap(), Material::default());
    let mut per_tet = vec![soft; count];
    per_tet[0] = soft.with_stiffening(5.0).unwrap();

    let (split, materials) = regions_by_material(mesh.clone(), &per_tet).unwrap();
    assert_eq!(split.regions(), [vec![2, 1], vec![0; count - 2]].concat());
    assert_eq!(materials, [soft, soft, per_tet[0]]);
    assert!(regions_by_material(mesh.clone(), &per_tet[1..]).is_err());
    assert!(regions_by_material(mesh, &vec![soft; count + 1]).is_err());
}
