//! Solid and surface synthesis by optimization.

use criterion::{
    BenchmarkId, Criterion, SamplingMode, Throughput, criterion_group, criterion_main,
};
use nalgebra::{Point3, Vector3};
use viscera_core::{Border, Grid, Image, Seed, Volume};
use viscera_mesh::shapes::torus;
use viscera_parameterization::{UnwrapOptions, unwrap};
use viscera_texture::exemplar::Exemplar;
use viscera_texture::solid::{self, Material};
use viscera_texture::surface;

/// Red blotches under a fine grain, drawn out `length` times along x.
fn section(side: usize, length: f64) -> Exemplar {
    let mut rng = Seed::new(1).rng();
    let grain = Image::from_fn(side, side, |_, _| rng.normal() as f32);
    let blotches = grain.blurred(2.5, Border::Wrap);
    let image = Image::from_fn(side, side, |x, y| {
        let blotch = blotches.sample_wrapped(x as f64 / length, y as f64);
        [0.6, 0.3, 0.25].map(|c| c * (1.0 + blotch + 0.02 * grain[(x, y)]))
    });
    Exemplar::new(&image).expect("the image has pixels")
}

fn muscle() -> Material {
    Material::fibrous(section(128, 12.0), section(128, 1.0))
}

fn blocks(criterion: &mut Criterion) {
    let material = Material::isotropic(section(256, 1.0));
    let mut group = criterion.benchmark_group("block");
    group.sampling_mode(SamplingMode::Flat);
    for side in [64, 128] {
        let mut options = solid::BlockOptions::default();
        options.size = [side; 3];
        group.throughput(Throughput::Elements(side.pow(3) as u64));
        group.bench_function(BenchmarkId::from_parameter(side), |bencher| {
            bencher.iter(|| solid::synthesize_block(&material, &options));
        });
    }
}

/// Rings of several thicknesses in one grid, so that only the number of voxels inside changes.
fn organs(criterion: &mut Criterion) {
    let grid = Grid::cubic([192, 192, 64], Point3::new(-95.5, -95.5, -31.5), 1.0)
        .expect("the grid is valid");
    let point = |voxel| grid.centre(voxel).coords.cast::<f32>();
    let (materials, options) = ([muscle()], solid::SynthesizeOptions::default());
    let mut group = criterion.benchmark_group("ring");
    group.sampling_mode(SamplingMode::Flat);
    for radius in [3.5, 7.0, 14.0, 28.0] {
        let inside =
            Volume::from_fn(grid, |v| (point(v).xy().norm() - 64.0).hypot(point(v).z) < radius);
        let count = inside.values().iter().filter(|&&is_inside| is_inside).count();
        let mut guidance = solid::Guidance::new(inside);
        guidance.along = Some(Volume::from_fn(grid, |voxel| Vector3::z().cross(&point(voxel))));
        group.throughput(Throughput::Elements(count as u64));
        group.bench_function(BenchmarkId::from_parameter(count), |bencher| {
            bencher.iter(|| solid::synthesize(&materials, &guidance, &options));
        });
    }
}

fn surfaces(criterion: &mut Criterion) {
    let atlas =
        unwrap(&torus(60.0, 28.0, 96, 32), &UnwrapOptions::default()).expect("a torus unwraps");
    let mesh = atlas.into_mesh();
    let mut guidance = surface::Guidance::default();
    guidance.along =
        Some(mesh.mesh().vertices().iter().map(|p| Vector3::z().cross(&p.coords)).collect());
    let (materials, options) = ([muscle()], surface::SynthesizeOptions::default());
    criterion.bench_function("surface/1024", |bencher| {
        bencher.iter(|| surface::synthesize(&mesh, &materials, &guidance, &options));
    });
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = blocks, organs, surfaces
}
criterion_main!(benches);
