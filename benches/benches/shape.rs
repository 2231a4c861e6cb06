//! Shape models: building, solving for measurements, drawing and fitting.

use std::collections::BTreeMap;

use criterion::{Criterion, criterion_group, criterion_main};
use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn};
use viscera_geometry::shape::{
    BuildOptions, FitOptions, SampleOptions, build, fit_template, sample,
};
use viscera_mesh::TriMesh;

fn draws(organ: BuiltIn, count: usize) -> Vec<TriMesh> {
    let model = organ.model(&AnatomyOptions::default()).expect("the model is built in");
    let mut options = SampleOptions::default();
    let draw = |seed| {
        options.seed = viscera_core::Seed::new(seed);
        sample(&model, &options).expect("nothing is asked for").mesh
    };
    (0..count as u64).map(draw).collect()
}

fn solves(criterion: &mut Criterion) {
    let model = BuiltIn::Uterus.model(&AnatomyOptions::default()).expect("the model is built in");
    let posterior = model.posterior();
    let seven =
        sample(&model, &SampleOptions::default()).expect("nothing is asked for").measurements;
    let one = BTreeMap::from([("fundus_width".to_owned(), 44.0)]);
    for (name, wanted) in
        [("shape/solve one measurement", one), ("shape/solve seven measurements", seven)]
    {
        criterion.bench_function(name, |b| {
            b.iter(|| posterior.predict(&wanted).expect("it is plausible"))
        });
    }
}

fn whole_calls(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("shape");
    group.sample_size(10).sampling_mode(criterion::SamplingMode::Flat);
    let model = BuiltIn::Uterus.model(&AnatomyOptions::default()).expect("the model is built in");
    group.bench_function("uterus from a kept model", |b| {
        b.iter(|| sample(&model, &SampleOptions::default()))
    });
    for organ in BuiltIn::ALL {
        group.bench_function(format!("model of the {}", organ.name()), |b| {
            b.iter(|| organ.model(&AnatomyOptions::default()))
        });
    }
    let livers = draws(BuiltIn::Liver, 20);
    group.bench_function("build from 20 livers", |b| {
        b.iter(|| build(&livers, &BuildOptions::default()))
    });
    group.bench_function("fit 2 livers", |b| {
        b.iter(|| fit_template(&livers[..2], &FitOptions::default()))
    });
    group.finish();
}

criterion_group!(benches, solves, whole_calls);
criterion_main!(benches);
