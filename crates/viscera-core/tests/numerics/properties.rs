//! What holds of grids, distances, blurs, colours, noise and seeds for any input.

use nalgebra::{Matrix3, Point3, Vector3};
use proptest::array::{uniform3, uniform9};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use viscera_core::colour::{from_bytes, to_bytes, to_linear, to_srgb};
use viscera_core::{Border, GradientNoise, Grid, Image, Seed, Volume};

/// Tilted, sheared, of either hand, and with voxels from micrometres to metres.
fn grids() -> impl Strategy<Value = Grid> {
    let axes = uniform9(-1.0..1.0).prop_map(|entries: [f64; 9]| Matrix3::from_row_slice(&entries));
    let axes = axes.prop_filter("the axes span space", |axes| axes.determinant().abs() > 0.05);
    (uniform3(2..6_usize), uniform3(-50.0..50.0), axes, -3..4).prop_map(
        |(size, origin, axes, power)| {
            let unit = 10_f64.powi(power);
            Grid::new(size, Point3::from(origin) * unit, axes * unit).unwrap()
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_point_returns_to_its_index(grid in grids(), index in uniform3(-9.0..9.0)) {
        let back = Vector3::from(grid.to_index(&grid.to_space(index)));
        prop_assert!((back - Vector3::from(index)).norm() < 1e-9);
        prop_assert!((0..grid.voxel_count()).all(|offset| grid.offset(grid.voxel(offset)) == offset));
    }

    #[test]
    fn interpolation_reproduces_a_linear_field(
        grid in grids(),
        slope in uniform3(-1.0..1.0),
        shares in uniform3(0.0..1.0),
    ) {
        let field = |index: [f64; 3]| Vector3::from(slope).dot(&Vector3::from(index)) as f32;
        let volume = Volume::from_fn(grid, |voxel| field(voxel.map(|i| i as f64)));
        let index = [0, 1, 2].map(|axis| shares[axis] * (grid.size()[axis] - 1) as f64);
        prop_assert!((volume.sample_clamped(&grid.to_space(index)) - field(index)).abs() < 1e-5);
    }

    #[test]
    fn the_distance_transform_is_the_distance_to_the_nearest_voxel(
        size in uniform3(1..7_usize),
        spacing in uniform3(0.1..5.0),
        are_set in vec(prop::bool::weighted(0.1), 216),
    ) {
        let grid = Grid::new(size, Point3::origin(), Matrix3::from_diagonal(&spacing.into())).unwrap();
        let mask = Volume::new(grid, are_set[..grid.voxel_count()].to_vec()).unwrap();
        let centre = |offset| grid.centre(grid.voxel(offset));
        for (offset, &found) in mask.distance_transform().values().iter().enumerate() {
            let set = (0..grid.voxel_count()).filter(|&other| are_set[other]);
            let nearest = set.map(|other| (centre(other) - centre(offset)).norm() as f32);
            let nearest = nearest.fold(f32::INFINITY, f32::min);
            prop_assert!(found == nearest || (found - nearest).abs() < 1e-4, "{} {}", found, nearest);
        }
    }

    #[test]
    fn blurring_a_tile_keeps_its_mean_and_its_range(
        width in 1..9_usize,
        height in 1..9_usize,
        values in vec(0.0..1.0_f32, 64),
        sigma in 0.0..6.0,
    ) {
        let tile = Image::from_fn(width, height, |x, y| values[8 * y + x]);
        let blurred = tile.blurred(sigma, Border::Wrap);
        let [before, after] = [&tile, &blurred].map(|image| {
            let values = || image.pixels().iter().copied();
            [values().fold(1.0, f32::min), values().sum(), values().fold(0.0, f32::max)]
        });
        prop_assert!((before[1] - after[1]).abs() < 1e-3);
        prop_assert!(after[0] > before[0] - 1e-5 && after[2] < before[2] + 1e-5);
    }

    #[test]
    fn a_colour_returns_from_linear_light(bytes in any::<[u8; 3]>()) {
        prop_assert_eq!(to_bytes(to_srgb(to_linear(from_bytes(bytes)))), bytes);
    }

    #[test]
    fn tiling_noise_repeats(
        seed in any::<u64>(),
        period in uniform3(1..9_usize),
        point in uniform3(-20.0..20.0),
        turns in uniform3(-3..4),
    ) {
        let noise = GradientNoise::tiling(Seed::new(seed), period);
        let shift = |axis: usize| period[axis] as f64 * f64::from(turns[axis]);
        let other = [0, 1, 2].map(|axis| point[axis] + shift(axis));
        prop_assert!((noise.fractal(point, 3) - noise.fractal(other, 3)).abs() < 1e-4);
    }

    #[test]
    fn draws_keep_to_their_ranges(seed in any::<u64>(), count in 1..200_usize, low in -1e6..1e6) {
        let mut rng = Seed::new(seed).rng();
        prop_assert!(rng.below(count) < count && (low..low + 1.0).contains(&rng.range(low..low + 1.0)));
        prop_assert!((rng.direction().norm() - 1.0).abs() < 1e-12);
        let mut items = Vec::from_iter(0..count);
        rng.shuffle(&mut items);
        items.sort_unstable();
        prop_assert!(items.into_iter().eq(0..count));
    }

    #[test]
    fn the_seeds_of_two_names_are_equal_only_if_the_names_are(
        seed in any::<u64>(),
        first in "[ab\0]{0,9}",
        second in "[ab\0]{0,9}",
    ) {
        let seed = Seed::new(seed);
        prop_assert_eq!(seed.split(&first) == seed.split(&second), first == second);
    }
}
