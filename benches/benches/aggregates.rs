//! Packing, sampling and unfolding.

use std::f64::consts::PI;
use std::hint::black_box;

use criterion::{Criterion, SamplingMode};
use viscera_core::Seed;
use viscera_texture::aggregate::{
    Material, PackOptions, Preset, SizeDistribution, UnfoldOptions, pack, unfold,
};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("aggregates");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    let seed = Seed::new(1);

    // Rigid, lumpy ellipsoids up to twice as long as wide.
    let sizes = SizeDistribution::lognormal(1.0, 1.25, 0.5).expect("the sizes are in range");
    let material = Material::new(Preset::Glands.material(seed).shapes, sizes);
    group.bench_function("pack 4000 to 50 %", |bencher| {
        bencher.iter(|| {
            let (aggregate, report) =
                pack(&material, &PackOptions::default()).expect("the box is in range");
            assert!(report.volume_fraction > 0.499, "{report:?}");
            aggregate
        });
    });

    for &preset in Preset::ALL {
        group.bench_function(format!("{preset:?}"), |bencher| {
            bencher.iter(|| preset.aggregate(black_box(seed)))
        });
    }
    let follicles = Preset::Follicles.aggregate(seed);
    group.bench_function("voxelize 64", |bencher| bencher.iter(|| follicles.voxelize(64)));

    let mut rng = seed.rng();
    let section = |_| PI * 1.5_f64.powf(2.0 * rng.normal()) * (1.0 - rng.uniform().powi(2));
    let areas: Vec<_> = (0..200_000).map(section).collect();
    group.bench_function("unfold 200000", |bencher| {
        bencher.iter(|| unfold(&areas, &UnfoldOptions::default()))
    });
    group.finish();
    criterion.final_summary();
}
