//! Calibration and stepping of an ellipsoid the size of a spleen, and the frames of the presets.
#![allow(missing_docs, clippy::unwrap_used)]

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use nalgebra::Vector3;
use viscera_biomechanics::genetic::{GeneticOptions, Lattice, Observation, identify};
use viscera_biomechanics::simulate::{Simulation, SimulationOptions};
use viscera_biomechanics::{BodyOptions, Material, Method, build_body};
use viscera_mesh::{TetMesh, TetrahedralizeOptions, shapes, tetrahedralize};
use viscera_scene::{GenerateOptions, Preset, Space, generate};

fn organ(tets: usize) -> TetMesh {
    let mut options = TetrahedralizeOptions::default();
    options.tets = tets;
    tetrahedralize(&shapes::ellipsoid([60.0, 35.0, 20.0], 3), &options).unwrap().0
}

/// The throughput in millions of elements a second is the count, in thousands, of the tetrahedra
/// that one core steps 1,000 times a second.
fn step(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("step");
    for tets in [10_000, 50_000] {
        let (body, _) =
            build_body(&organ(tets), &[Material::default()], &BodyOptions::default()).unwrap();
        let mut options = SimulationOptions::default();
        options.gravity = Vector3::z() * -0.5;
        let mut simulation = Simulation::new(&body, &options).unwrap();
        group.throughput(Throughput::Elements(body.tets().len() as u64));
        group.bench_function(BenchmarkId::from_parameter(tets), |bencher| {
            bencher.iter(|| simulation.step().unwrap())
        });
    }
}

/// A simulated second of each preset on one core, tilted by 6°, and the work of a frame on its first organ.
fn frames(criterion: &mut Criterion) {
    let one_core = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for preset in [Preset::Hysteroscopy, Preset::Laparoscopy] {
        let scene = generate(&preset.case(), &GenerateOptions::default().preview(false)).unwrap();
        let mut group = criterion.benchmark_group(format!("frames/{preset}"));
        group.sample_size(10);
        let mut simulation = scene.simulation().unwrap();
        simulation.set_gravity(Vector3::new(0.0, -9.76, -1.0)).unwrap();
        group.bench_function("second", |bencher| {
            bencher.iter(|| one_core.install(|| simulation.advance(1.0)).unwrap())
        });

        let organ = &scene.organs()[0];
        let nodes = simulation.organ(organ.name()).unwrap().positions();
        let (mut writer, mut probe) = (organ.skin_writer(Space::Gltf).unwrap(), organ.probe());
        let mut positions = vec![[0.0; 3]; writer.vertex_count()];
        let (mut normals, mut tangents) = (positions.clone(), vec![[0.0; 4]; positions.len()]);
        group.bench_function("skin", |bencher| {
            bencher.iter(|| writer.write(nodes, &mut positions, &mut normals, &mut tangents))
        });
        group.bench_function("probe", |bencher| bencher.iter(|| probe.follow(nodes)));
    }
}

fn calibrate(criterion: &mut Criterion) {
    let mesh = organ(8000);
    let mut group = criterion.benchmark_group("calibrate");
    group.sample_size(10);
    for (name, method) in [("analytical", Method::Analytical), ("fit", Method::Fit)] {
        let mut options = BodyOptions::default();
        options.method = method;
        group.bench_function(name, |bencher| {
            bencher.iter(|| build_body(&mesh, &[Material::default()], &options).unwrap())
        });
    }
}

fn breed(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("breed");
    group.sample_size(10);
    for (name, counts) in [("5x5", [5, 5, 1]), ("4x4x4", [4, 4, 4])] {
        let lattice = Lattice::new(counts, 1.0).unwrap();
        let network = lattice.network(5.0).unwrap();
        let observe =
            |loading| Observation { displacements: network.solve(&loading).unwrap(), loading };
        let observations: Vec<_> = lattice.load_cases(0.05).into_iter().map(observe).collect();
        group.bench_function(name, |bencher| {
            bencher.iter(|| identify(&network, &observations, &GeneticOptions::default()).unwrap())
        });
    }
}

criterion_group!(benches, step, frames, calibrate, breed);
criterion_main!(benches);
