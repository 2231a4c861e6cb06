use approx::assert_relative_eq;
use nalgebra::Vector3;
use viscera_biomechanics::analytical::{Formula, derive};
use viscera_biomechanics::fem::Model;
use viscera_biomechanics::genetic::{
    GeneticError, GeneticOptions, Lattice, Observation, Unknowns, identify,
};
use viscera_biomechanics::springs::Network;
use viscera_biomechanics::{Loading, Material, SolveError};
use viscera_core::Seed;

use crate::{grid, on_threads, relative_distance};

fn observe(
    loadings: Vec<Loading>,
    solve: impl Fn(&Loading) -> Result<Vec<Vector3<f64>>, SolveError>,
) -> Vec<Observation> {
    let observe = |loading| Observation { displacements: solve(&loading).unwrap(), loading };
    loadings.into_iter().map(observe).collect()
}

/// The book's reference with springs of 5, of which a share is left out at random.
fn reference(counts: [usize; 3], left_out: f64) -> (Lattice, Network) {
    let lattice = Lattice::new(counts, 1.0).unwrap();
    let full = lattice.network(5.0).unwrap();
    let mut network = match counts[2] {
        1 => Network::plane(&Vec::from_iter(full.nodes().iter().map(|node| node.xy()))),
        _ => Network::new(full.nodes().to_vec()),
    };
    let mut rng = Seed::new(10).rng();
    for spring in full.springs().iter().filter(|_| !rng.chance(left_out)) {
        network.add_spring(spring.nodes, 5.0).unwrap();
    }
    (lattice, network)
}

fn options(unknowns: Unknowns, force_generations: usize, generations: usize) -> GeneticOptions {
    let mut options = GeneticOptions::default();
    (options.unknowns, options.force_generations, options.generations) =
        (unknowns, force_generations, generations);
    options
}

#[test]
fn the_lattices_have_the_books_counts_of_springs() {
    assert_eq!(reference([5, 5, 1], 0.0).1.springs().len(), 72);
    assert_eq!(reference([4, 4, 4], 0.0).1.springs().len(), 468);
}

#[test]
fn topology_is_recovered_exactly() {
    for (counts, left_out) in
        [([5, 5, 1], 0.0), ([5, 5, 1], 0.15), ([4, 4, 4], 0.0), ([4, 4, 4], 0.15)]
    {
        let (lattice, wanted) = reference(counts, left_out);
        let observations = observe(lattice.load_cases(0.05), |loading| wanted.solve(loading));
        let candidates = lattice.network(5.0).unwrap();
        let (found, report) =
            identify(&candidates, &observations, &options(Unknowns::Topology, 20_000, 5)).unwrap();
        assert_eq!(found.springs().len() < candidates.springs().len(), left_out > 0.0);
        assert_eq!((found, report.error), (wanted, Some(0.0)));
    }
}

#[test]
fn the_search_by_position_alone_recovers_a_plane_lattice_from_random_bits() {
    let is_exact = |left_out, seed| {
        let (lattice, wanted) = reference([5, 5, 1], left_out);
        let observations = observe(lattice.load_cases(0.05), |loading| wanted.solve(loading));
        let options = options(Unknowns::Topology, 0, 1000).seed(Seed::new(seed));
        identify(&lattice.network(5.0).unwrap(), &observations, &options).unwrap().0 == wanted
    };
    // The book recovers its whole lattice "in most cases" within 1,000 generations.
    assert!((0..5).filter(|&seed| is_exact(0.0, seed)).nth(2).is_some());
    // With springs left out, which it does not try, most searches end in a false minimum.
    assert!((0..5).any(|seed| is_exact(0.15, seed)));
}

#[test]
fn topology_and_stiffness_are_recovered_together() {
    for left_out in [0.0, 0.15] {
        let (lattice, wanted) = reference([5, 5, 1], left_out);
        let observations = observe(lattice.load_cases(0.05), |loading| wanted.solve(loading));
        let options = options(Unknowns::TopologyAndStiffness, 30_000, 10);
        let (found, _) =
            identify(&lattice.network(10.0).unwrap(), &observations, &options).unwrap();
        assert_eq!(found.springs().len(), wanted.springs().len());
        for (found, wanted) in found.springs().iter().zip(wanted.springs()) {
            assert_eq!(found.nodes, wanted.nodes);
            assert_relative_eq!(found.stiffness, 5.0, max_relative = 0.01);
        }
    }
}

#[test]
fn springs_bred_on_finite_elements_beat_derived_ones_under_a_new_load() {
    let (lattice, (nodes, cells)) = (Lattice::new([5, 5, 1], 1.0).unwrap(), grid([4, 4], 1.0));
    let model =
        Model::quadrilaterals(&nodes, &cells, Material::new(1e6, 0.3).unwrap(), 1e-5).unwrap();
    let observations = observe(lattice.load_cases(1e-3), |loading| model.solve(loading));
    let options = options(Unknowns::TopologyAndStiffness, 3000, 400);
    let (found, report) =
        identify(&lattice.network(10.0).unwrap(), &observations, &options).unwrap();
    assert!(report.error.unwrap() < 0.02, "{report:?}");

    let unseen = Loading::new()
        .fix(0..5)
        .push([9, 14, 19].map(|node| (node, Vector3::new(-1e-3, 4e-4, 0.0))));
    let error = |network: &Network| {
        relative_distance(&network.solve(&unseen).unwrap(), &model.solve(&unseen).unwrap())
    };
    assert!(error(&found) < error(&derive(&model, Formula::LeastSquares)));
}

#[test]
fn the_seed_decides_the_result_and_the_thread_count_does_not() {
    let (lattice, wanted) = reference([3, 3, 1], 0.0);
    let observations = observe(lattice.load_cases(0.05), |loading| wanted.solve(loading));
    let search = |seed, threads| {
        let mut options = options(Unknowns::TopologyAndStiffness, 20, 20);
        options.seed = Seed::new(seed);
        on_threads(threads, || identify(&wanted, &observations, &options).unwrap())
    };
    assert_eq!(search(1, 1), search(1, 2));
    assert_ne!(search(1, 1), search(2, 1));
}

#[test]
fn observations_that_do_not_fit_are_named() {
    let (_, network) = reference([2, 2, 1], 0.0);
    let search = |observations: &[Observation]| {
        identify(&network, observations, &GeneticOptions::default()).unwrap_err()
    };
    assert_eq!(search(&[]), GeneticError::NothingObserved);
    let seen =
        |nodes| [Observation { loading: Loading::new(), displacements: vec![Vector3::x(); nodes] }];
    assert!(matches!(search(&seen(3)), GeneticError::Observation { index: 0, nodes: 4, .. }));
    assert!(matches!(
        search(&seen(4)),
        GeneticError::Solve(SolveError::Unsupported { node: 0, .. })
    ));
}
