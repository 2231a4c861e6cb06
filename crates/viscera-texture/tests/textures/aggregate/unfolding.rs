use std::f64::consts::PI;

use approx::assert_relative_eq;
use nalgebra::{DMatrix, Point3, Vector3};
use viscera_core::{Rng, Seed};
use viscera_mesh::TriMesh;
use viscera_mesh::shapes::{cuboid, ellipsoid, sphere, torus};
use viscera_texture::aggregate::{
    Binning, Kernel, KernelOptions, Orientation, Solver, UnfoldError, UnfoldOptions, unfold,
};

use super::shape;

type Sizes = fn(&mut Rng) -> f64;

/// The four kinds of distribution in section 5.1 of the thesis.
const DISTRIBUTIONS: [(&str, Sizes); 4] = [
    ("single-mode", |rng| 0.6 + 0.1 * rng.normal()),
    ("bimodal", |rng| if rng.chance(0.5) { 0.3 } else { 0.8 } + 0.06 * rng.normal()),
    ("lognormal", |rng| 0.3 * 1.4_f64.powf(rng.normal())),
    ("constant", |rng| rng.uniform()),
];

/// Cuts a volume that has one ellipsoid in each unit of space, until `count` are hit. Returns
/// their areas, by the closed form, and the area of the plane.
fn slice(radii: [f64; 3], sizes: Sizes, count: usize, seed: u64) -> (Vec<f64>, f64) {
    const HALF_SLAB: f64 = 3.0;
    let radii = Vector3::from(radii) * 0.5 / Vector3::from(radii).product().cbrt();
    let (mut rng, mut areas, mut particles) = (Seed::new(seed).rng(), Vec::new(), 0.0);
    while areas.len() < count {
        particles += 1.0;
        let (radii, offset) = (radii * sizes(&mut rng), rng.range(0.0..HALF_SLAB));
        if offset < radii.max() {
            let height = radii.component_mul(&rng.direction()).norm();
            if offset < height {
                areas.push(PI * radii.product() / height * (1.0 - (offset / height).powi(2)));
            }
        }
    }
    (areas, particles / (2.0 * HALF_SLAB))
}

fn options(bins: usize) -> UnfoldOptions {
    let mut options = UnfoldOptions::default();
    (options.bins, options.resamples) = (bins, 0);
    options
}

fn kernel(meshes: &[(TriMesh, f64)], orientation: Orientation, slices: usize) -> Kernel {
    let mut options = KernelOptions::default();
    (options.orientation, options.slices) = (orientation, slices);
    let shapes: Vec<_> = meshes.iter().map(|(mesh, share)| (shape(mesh), *share)).collect();
    Kernel::of_shapes(&shapes, &options).unwrap()
}

/// The side of the cube with the volume of a sphere of diameter 1.
fn unit_side() -> f64 {
    (PI / 6.0).cbrt()
}

#[test]
fn known_volumes_give_back_their_density_better_with_more_sections() {
    const VOLUMES: u64 = 6;
    let long = [1.0, 1.3, 2.0];
    let of_ellipsoids = kernel(&[(ellipsoid(long, 3), 1.0)], Orientation::Random, 20_000);
    for (radii, kernel) in [([1.0; 3], Kernel::sphere()), (long, of_ellipsoids)] {
        for (name, sizes) in DISTRIBUTIONS {
            let error = |count: usize, seed: u64| {
                let (areas, field) = slice(radii, sizes, count, seed);
                let mut options = options(10);
                (options.kernel, options.field_area) = (kernel.clone(), Some(field));
                (unfold(&areas, &options).unwrap().number_density.unwrap().iter().sum::<f64>()
                    - 1.0)
                    .abs()
            };
            let [few, usual, many] = [100, 1200, 20_000].map(|count| {
                (0..VOLUMES).map(|seed| error(count, seed)).sum::<f64>() / VOLUMES as f64
            });
            println!("{radii:?} {name}: {few:.3} {usual:.3} {many:.3}");
            assert!(
                usual < 0.1 && many < usual && usual < few,
                "{radii:?} {name}: {few} {usual} {many}"
            );
        }
    }
}

#[test]
fn sphere_matrix_is_the_published_closed_form() {
    let matrix = Kernel::sphere().matrix(4, Binning::UpperEdge);
    for (i, j) in (1..=4).flat_map(|j| (1..=j).map(move |i| (f64::from(i), f64::from(j)))) {
        let expected = ((j * j - (i - 1.0).powi(2)).sqrt() - (j * j - i * i).sqrt()) / 4.0;
        assert_relative_eq!(
            matrix[(i as usize - 1, j as usize - 1)],
            expected,
            max_relative = 1e-12
        );
    }
    assert_eq!(matrix[(3, 2)], 0.0);
}

/// The sampled and the exact matrix of a sphere.
fn sphere_matrices(subdivisions: usize, slices: usize) -> [DMatrix<f64>; 2] {
    let sampled = kernel(&[(sphere(3.0, subdivisions), 1.0)], Orientation::Random, slices);
    [sampled, Kernel::sphere()].map(|kernel| kernel.matrix(10, Binning::UpperEdge))
}

#[test]
fn sampled_sphere_is_within_half_a_percent_of_the_closed_form() {
    let [found, exact] = sphere_matrices(4, 30_000);
    let error = (found - &exact).norm() / exact.norm();
    println!("error {error:.4}");
    assert!(error < 0.005, "{error}");
}

#[test]
#[ignore = "slow: the smallest profiles need a sphere of 330,000 triangles"]
fn every_entry_of_a_finely_sampled_sphere_is_within_half_a_percent() {
    let [found, exact] = sphere_matrices(7, 100_000);
    let relative = |found: f64, exact: f64| if exact > 0.0 { found / exact - 1.0 } else { found };
    let worst = found.zip_map(&exact, relative).amax();
    println!("worst entry {worst:.4}");
    assert!(worst < 0.005, "{worst}");
}

#[test]
fn unit_cube_has_a_mean_caliper_diameter_of_one_and_a_half() {
    let cube = kernel(&[(cuboid([1.0; 3]), 1.0)], Orientation::Random, 100_000);
    assert_relative_eq!(cube.mean_caliper() / unit_side(), 1.5, max_relative = 1e-4);
}

#[test]
fn mixture_weighs_its_types_by_their_shares() {
    let mixture =
        kernel(&[(cuboid([1.0; 3]), 3.0), (sphere(1.0, 3), 1.0)], Orientation::Random, 5000);
    assert_relative_eq!(
        mixture.mean_caliper(),
        0.75 * 1.5 * unit_side() + 0.25,
        max_relative = 2e-3
    );
}

#[test]
fn prisms_across_the_section_have_a_diagonal_matrix() {
    let upright = Orientation::Aligned { axis: Vector3::z(), spread: 0.0 };
    let matrix =
        kernel(&[(cuboid([1.0, 1.0, 5.0]), 1.0)], upright, 1000).matrix(5, Binning::UpperEdge);
    assert_relative_eq!(matrix.trace(), matrix.sum(), max_relative = 1e-9);
    assert_relative_eq!(matrix[(4, 4)], 1.0, max_relative = 1e-9);
}

#[test]
fn disjoint_profiles_count_apart_and_holes_do_not_count() {
    let upright = Orientation::Aligned { axis: Vector3::z(), spread: 0.0 };
    let mut pair = cuboid([1.0; 3]);
    let beside =
        pair.vertices().iter().map(|vertex| Point3::new(vertex.x + 2.0, vertex.y, vertex.z));
    pair.append(&pair.with_vertices(beside.collect()).unwrap());
    assert_relative_eq!(
        kernel(&[(pair, 1.0)], upright, 1000).matrix(1, Binning::UpperEdge)[0],
        2.0,
        max_relative = 1e-9
    );

    // Lying flat, a torus is cut in one ring, at most of area 4π R r, and is 2r high.
    let ring = kernel(&[(torus(3.0, 1.0, 64, 16), 1.0)], upright, 1000);
    assert_relative_eq!(ring.matrix(1, Binning::UpperEdge)[0], 1.0, max_relative = 1e-9);
    assert_relative_eq!(ring.widest() / ring.mean_caliper(), 12.0_f64.sqrt(), max_relative = 0.01);
}

#[test]
fn lognormal_spheres_are_recovered_from_many_sections() {
    let (areas, _) = slice([1.0; 3], |rng| 0.36 * 1.6_f64.powf(rng.normal()), 200_000, 1);
    let unfolding = unfold(&areas, &options(11)).unwrap();
    println!("{:?}", unfolding.lognormal);
    assert_relative_eq!(unfolding.lognormal.geometric_mean, 0.36, max_relative = 0.01);
    assert_relative_eq!(unfolding.lognormal.geometric_deviation, 1.6, max_relative = 0.01);
    let mut rng = Seed::new(2).rng();
    let in_first_bin =
        (0..100_000).filter(|_| 0.36 * 1.6_f64.powf(rng.normal()) < unfolding.bin_upper[0]);
    assert_relative_eq!(
        unfolding.number_fraction[0],
        in_first_bin.count() as f64 / 1e5,
        epsilon = 0.02
    );
}

#[test]
fn intervals_hold_the_truth_and_narrow_with_more_sections() {
    let width = |count: usize| {
        let (areas, _) = slice([1.0; 3], DISTRIBUTIONS[2].1, count, 3);
        let [low, high] =
            unfold(&areas, &UnfoldOptions::default()).unwrap().intervals.unwrap().geometric_mean;
        assert!(low < 0.3 && 0.3 < high, "{low} to {high}");
        high - low
    };
    assert_relative_eq!(width(300) / width(4800), 4.0, max_relative = 0.3);
}

#[test]
fn missing_fines_are_clamped_and_reported() {
    let (mut areas, _) = slice([1.0; 3], DISTRIBUTIONS[0].1, 2000, 4);
    areas.retain(|&area| area > 0.02);
    let mut options = options(10);
    options.solver = Solver::BackSubstitution;
    let unfolding = unfold(&areas, &options).unwrap();
    let first = unfolding.clamped_bins[0];
    assert!(unfolding.bin_upper[first] < 0.2);
    assert_eq!(unfolding.number_fraction[first], 0.0);
    assert_relative_eq!(unfolding.volume_fraction.iter().sum::<f64>(), 1.0, max_relative = 1e-12);
}

#[test]
fn unusable_areas_are_refused_by_cause() {
    let refusal = |areas: &[f64]| unfold(areas, &options(2)).unwrap_err();
    assert!(matches!(
        refusal(&[1.0; 5]),
        UnfoldError::TooFewSections { found: 5, bins: 2, needed: 6, .. }
    ));
    assert!(matches!(refusal(&[1.0, -1.0]), UnfoldError::BadArea { index: 1, .. }));
    assert!(matches!(refusal(&[f64::NAN]), UnfoldError::BadArea { index: 0, .. }));
    assert!(matches!(refusal(&[0.0; 9]), UnfoldError::AllZero));
}
