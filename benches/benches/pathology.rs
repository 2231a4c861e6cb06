//! Tumours by each method, the cost of particles by their number, and vessels.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn};
use viscera_geometry::pathology::{Growth, Kind, Pathology, PathologyOptions, Place, grow};
use viscera_geometry::shape::{Organ, SampleOptions, sample};
use viscera_geometry::vessels::{VesselGrowth, VesselOptions, Visibility, in_volume, on_surface};

fn tumours(criterion: &mut Criterion, organ: &Organ) {
    let request = |kind, growth| {
        let mut request = Pathology::new(kind, 15.0);
        request.growth = growth;
        request.place = Place::Among(
            organ.sites["corpus"].iter().map(|&vertex| organ.mesh.vertices()[vertex]).collect(),
        );
        [request]
    };
    let mut group = criterion.benchmark_group("pathology");
    let mut options = PathologyOptions::default().gives_way(true).passage(2.5);
    for growth in [Growth::Skeleton, Growth::Automaton, Growth::Particles] {
        for kind in [Kind::Myoma, Kind::Polyp] {
            let request = request(kind, growth);
            group.bench_function(format!("{growth:?}/{kind}"), |bencher| {
                bencher.iter(|| grow(&organ.mesh, &request, &options).expect("it fits"));
            });
        }
    }
    let [large] = request(Kind::Myoma, Growth::Skeleton).map(|it| it.diameter(40.0));
    let [adhesion] = request(Kind::Adhesion, Growth::Skeleton).map(|it| it.diameter(4.0));
    for (name, request) in [("a myoma of 40 mm", [large]), ("an adhesion", [adhesion])] {
        group.bench_function(name, |bencher| {
            bencher.iter(|| grow(&organ.mesh, &request, &options).expect("it fits"));
        });
    }
    let request = request(Kind::Myoma, Growth::Particles);
    for count in [500, 2000, 8000] {
        options.particles = count;
        group.bench_function(BenchmarkId::new("count", count), |bencher| {
            bencher.iter(|| grow(&organ.mesh, &request, &options).expect("it fits"));
        });
    }
}

fn vessels(criterion: &mut Criterion, organ: &Organ) {
    let mut group = criterion.benchmark_group("vessels");
    let (mut wall, mut cavity) = (VesselOptions::default(), VesselOptions::default());
    cavity.density = organ.lining.clone();
    for growth in [VesselGrowth::LSystem, VesselGrowth::Demand] {
        (cavity.growth, wall.growth) = (growth, growth);
        group.bench_function(format!("{growth:?}/surface"), |bencher| {
            bencher.iter(|| on_surface(&organ.mesh, &cavity).expect("the cavity has a density"));
        });
        group.bench_function(format!("{growth:?}/volume"), |bencher| {
            bencher.iter(|| in_volume(&organ.mesh, &wall).expect("the organ is closed"));
        });
    }

    let trees = on_surface(&organ.mesh, &cavity).expect("the cavity has a density");
    let picture = Visibility::new(&trees, 0.05).expect("the texel is positive");
    let lined = (0..organ.mesh.triangles().len())
        .filter(|&t| organ.lining[organ.mesh.triangles()[t][0]] > 0.5);
    let texels: Vec<_> = lined
        .flat_map(|triangle| {
            (0..200).map(move |i| (triangle, f64::from(i % 20) / 40.0, f64::from(i / 20) / 20.0))
        })
        .map(|(triangle, u, v)| organ.mesh.point_at(triangle, [u, v, 1.0 - u - v]))
        .take(1_000_000)
        .collect();
    group.bench_function("a million texels", |bencher| {
        bencher.iter(|| texels.iter().map(|texel| picture.at(black_box(texel))).sum::<f32>());
    });
}

fn main() {
    let model = BuiltIn::Uterus.model(&AnatomyOptions::default()).expect("the model is built in");
    let organ = sample(&model, &SampleOptions::default()).expect("the defaults are plausible");
    let mut criterion = Criterion::default().sample_size(10).configure_from_args();
    tumours(&mut criterion, &organ);
    vessels(&mut criterion, &organ);
    criterion.final_summary();
}
