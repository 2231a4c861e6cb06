//! The stages of a scene on one synthetic organ, and the presets as a whole.

#![expect(clippy::unwrap_used)]

use criterion::{Criterion, criterion_group, criterion_main};
use viscera_biomechanics::{BodyOptions, Material, build_body};
use viscera_core::Seed;
use viscera_mesh::{RepairOptions, TetrahedralizeOptions, repair, shapes, tetrahedralize};
use viscera_parameterization::blend::{BakeOptions, bake_tiling};
use viscera_parameterization::{UnwrapOptions, unwrap};
use viscera_scene::case::Quality;
use viscera_scene::{GenerateOptions, Preset, generate};
use viscera_texture::exemplar::{PrepareOptions, prepare};
use viscera_texture::markov::{SynthesizeOptions, synthesize};
use viscera_texture::procedural::{Tissue, TissueTexture};

fn stages(criterion: &mut Criterion) {
    let organ = shapes::ellipsoid([60.0, 40.0, 25.0], 5);
    let fat = TissueTexture::new(Tissue::Fat, Seed::new(1));
    let photograph = fat.tile(256, 0.1).unwrap().map(|point| point.colour);
    let exemplar = prepare(&photograph, &PrepareOptions::default()).unwrap();
    let atlas = unwrap(&organ, &UnwrapOptions::default()).unwrap();
    let (tets, _) = tetrahedralize(&organ, &TetrahedralizeOptions::default()).unwrap();

    let mut group = criterion.benchmark_group("stage");
    group.sample_size(10);
    group.bench_function("repair", |b| b.iter(|| repair(&organ, &RepairOptions::default())));
    group.bench_function("unwrap", |b| b.iter(|| unwrap(&organ, &UnwrapOptions::default())));
    group.bench_function("procedural", |b| b.iter(|| fat.tile(512, 0.06)));
    group.bench_function("synthesize", |b| {
        b.iter(|| synthesize(&exemplar, &SynthesizeOptions::default()))
    });
    group.bench_function("bake", |b| {
        b.iter(|| bake_tiling(&atlas, &photograph, &BakeOptions::default()))
    });
    group.bench_function("tetrahedralize", |b| {
        b.iter(|| tetrahedralize(&organ, &TetrahedralizeOptions::default()))
    });
    group.bench_function("springs", |b| {
        b.iter(|| build_body(&tets, &[Material::default()], &BodyOptions::default()))
    });
    let scene = generate(&Preset::default().case(), &GenerateOptions::default()).unwrap();
    group.bench_function("preview", |b| b.iter(|| scene.picture(&scene.preview_options())));
    group.finish();
}

fn presets(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("scene");
    group.sample_size(10);
    for preset in Preset::ALL {
        for (level, quality) in [("draft", Quality::Draft), ("standard", Quality::Standard)] {
            let mut case = preset.case();
            case.quality = quality;
            group.bench_function(format!("{preset}/{level}"), |b| {
                b.iter(|| generate(&case, &GenerateOptions::default()))
            });
        }
    }
    group.finish();
}

criterion_group!(benches, stages, presets);
criterion_main!(benches);
