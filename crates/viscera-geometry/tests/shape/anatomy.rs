//! The synthetic organs, one by one.

use std::sync::LazyLock;

use viscera_core::Seed;
use viscera_geometry::anatomy::{AnatomyError, AnatomyOptions, BuiltIn};
use viscera_geometry::medial::{FitOptions, fit};
use viscera_geometry::shape::{Organ, SampleOptions, ShapeModel, sample};
use viscera_mesh::internal::least_angle;
use viscera_mesh::{SurfaceIndex, Topology};

use crate::populations::on_threads;

static DISTENDED: LazyLock<ShapeModel> = LazyLock::new(|| on_threads(2, || uterus(1.0).unwrap()));

fn uterus(distension: f64) -> Result<ShapeModel, AnatomyError> {
    let mut options = AnatomyOptions::default();
    options.distension = distension;
    BuiltIn::Uterus.model(&options)
}

pub(crate) fn model(organ: BuiltIn) -> ShapeModel {
    organ.model(&AnatomyOptions::default()).unwrap()
}

pub(crate) fn draw(model: &ShapeModel, seed: u64) -> Organ {
    let mut options = SampleOptions::default();
    options.seed = Seed::new(seed);
    sample(model, &options).unwrap()
}

pub(crate) fn assert_sound(organ: &Organ, kind: BuiltIn) {
    let genus = match kind {
        BuiltIn::Uterus => 2,
        BuiltIn::Bowel => 1,
        _ => 0,
    };
    let topology = Topology::new(&organ.mesh);
    assert!(topology.is_closed() && topology.is_manifold() && topology.components().len() == 1);
    assert_eq!(topology.euler_characteristic(), 2 - 2 * genus);
    assert_eq!(organ.mesh.volume() < 0.0, kind.is_backdrop());
    assert!(!organ.self_intersects && organ.discarded_draws == 0, "{kind:?}");
    // The creases of the fat skew its triangles.
    let least = if kind == BuiltIn::Omentum { 10.0 } else { 15.0 };
    assert!(least_angle(&organ.mesh) > least, "{kind:?}: {}", least_angle(&organ.mesh));
}

#[test]
fn sites_lie_on_the_lining_and_supports_on_the_serosa() {
    let organ = draw(&DISTENDED, 0);
    assert!(organ.sites.values().flatten().all(|&v| organ.lining[v] == 1.0));
    assert!(organ.supports.len() > 100 && organ.supports.iter().all(|&v| organ.lining[v] == 0.0));
    let at = |site: &str| organ.mesh.vertices()[organ.site_vertex(site, Seed::new(1)).unwrap()];
    assert!(at("left").x < at("right").x && at("cervix").y < at("fundus").y);
    // An anteverted uterus lies on its front wall.
    assert!(at("anterior").z < at("posterior").z);
    assert!(organ.site_vertex("ovary", Seed::new(1)).unwrap_err().to_string().contains("fundus"));
}

#[test]
fn a_uterus_has_its_measurements_at_any_thread_count() {
    let mut options = SampleOptions::default();
    options.measurements = [("fundus_width".into(), 48.0), ("total_length".into(), 88.0)].into();
    options.seed = Seed::new(3);
    let organ = on_threads(1, || sample(&uterus(1.0).unwrap(), &options).unwrap());
    assert!(
        ((organ.landmarks["fundus"] - organ.landmarks["external_os"]).norm() - 88.0).abs() < 1e-6
    );
    assert!((organ.measurements["fundus_width"] - 48.0).abs() < 1e-6);
    assert!(organ == sample(&DISTENDED, &options).unwrap());
}

#[test]
fn a_uterus_accepts_every_measurement_that_the_first_release_did() {
    for (name, ends) in [
        ("total_length", [51.4, 105.6]),
        ("fundus_length", [29.0, 73.0]),
        ("fundus_width", [31.1, 76.0]),
        ("fundus_depth", [24.7, 67.4]),
        ("cervix_length", [15.9, 41.7]),
        ("cervix_width", [18.9, 37.9]),
        ("cervix_depth", [16.6, 33.8]),
    ] {
        let accepted = DISTENDED.posterior().plausible_range(name).unwrap();
        assert!(ends.iter().all(|end| accepted.contains(end)), "{name}: {accepted:?}");
    }
}

#[test]
fn a_uterus_grows_with_parity_and_shrinks_with_age() {
    let volume = |age: f64, parity: f64| {
        let mut options = SampleOptions::default();
        options.covariates = [("age".into(), age), ("parity".into(), parity)].into();
        sample(&DISTENDED, &options).unwrap().mesh.volume()
    };
    assert!(volume(35.0, 3.0) > 1.2 * volume(35.0, 0.0));
    assert!(volume(75.0, 2.0) < 0.8 * volume(35.0, 2.0));
}

#[test]
fn at_rest_the_same_patient_has_a_slit_for_a_cavity() {
    let (open, resting) = (draw(&DISTENDED, 5), draw(&uterus(0.0).unwrap(), 5));
    assert_sound(&resting, BuiltIn::Uterus);
    for name in ["total_length", "fundus_width", "cervix_length"] {
        assert!((open.measurements[name] - resting.measurements[name]).abs() < 1.0, "{name}");
    }
    let index = SurfaceIndex::new(&resting.mesh);
    assert!(resting.centre_line.iter().all(|p| (-1e-9..2.5).contains(&index.signed_distance(p))));
    assert!(uterus(1.5).is_err() && uterus(f64::NAN).is_err());
}

#[test]
fn a_liver_is_a_sound_solid_of_adult_size() {
    let model = model(BuiltIn::Liver);
    for seed in 0..4 {
        let organ = draw(&model, seed);
        assert_sound(&organ, BuiltIn::Liver);
        assert!((0.8e6..2.3e6).contains(&organ.mesh.volume()), "{}", organ.mesh.volume());
        assert!(organ.lining.iter().all(|&weight| weight == 0.0) && !organ.supports.is_empty());
    }
}

#[test]
fn the_small_models_are_sound_and_the_same_at_any_thread_count() {
    for &kind in &BuiltIn::ALL[2..] {
        assert_eq!(BuiltIn::from_name(kind.name()), Some(kind));
        let model = on_threads(1, || model(kind));
        assert!(model == on_threads(2, || self::model(kind)));
        assert!(model.triangles().len() < 12_500, "{kind:?}: {}", model.triangles().len());
        (0..3).for_each(|seed| assert_sound(&draw(&model, seed), kind));
    }
}

/// How far it is through the organ from each of `vertices`, against its normal, in rising order.
fn thicknesses(organ: &Organ, vertices: &[usize]) -> Vec<f64> {
    let (index, normals) = (SurfaceIndex::new(&organ.mesh), organ.mesh.vertex_normals());
    let through = |&v: &usize| {
        let start = organ.mesh.vertices()[v] - 1e-6 * normals[v];
        index.cast_ray(&start, &-normals[v], f64::INFINITY).unwrap().distance
    };
    let mut thicknesses: Vec<f64> = vertices.iter().map(through).collect();
    thicknesses.sort_by(f64::total_cmp);
    thicknesses
}

fn assert_long_organs_are_tubes(seeds: u64) {
    let wanted = [
        (BuiltIn::Muscle, "tendons", 7.0),
        (BuiltIn::Bone, "shaft", 18.0),
        (BuiltIn::Bowel, "serosa", 4.0),
    ];
    for (kind, site, thickness) in wanted {
        let model = model(kind);
        for seed in 0..seeds {
            let organ = draw(&model, seed);
            let least = thicknesses(&organ, &organ.sites[site])[0];
            assert!(least > thickness, "{kind:?} {seed}: {least}");
            assert!((95.0..140.0).contains(&organ.measurements["length"]), "{kind:?} {seed}");
            assert!(organ.mesh.bounds().centre().coords.norm() < 10.0, "{kind:?} {seed}");
            let (_, report) = fit(&organ.mesh, &FitOptions::default()).unwrap();
            assert!(report.mean_distance_mm < 0.2, "{kind:?} {seed}: {report:?}");
        }
    }
}

#[test]
fn muscle_bone_and_bowel_are_stout_and_have_medial_models() {
    assert_long_organs_are_tubes(1);
}

#[test]
fn the_bowel_has_an_open_lumen_within_a_wall_of_6_mm() {
    let organ = draw(&model(BuiltIn::Bowel), 0);
    let walls = thicknesses(&organ, &organ.sites["serosa"]);
    assert!((5.0..7.5).contains(&walls[walls.len() / 2]), "{}", walls[walls.len() / 2]);
    let index = SurfaceIndex::new(&organ.mesh);
    assert!(organ.centre_line.iter().all(|p| index.signed_distance(p) > 4.0));
    let off_centre = |&v: &usize| {
        let distances = organ.centre_line.iter().map(|p| (p - organ.mesh.vertices()[v]).norm());
        distances.fold(f64::INFINITY, f64::min)
    };
    assert!(organ.sites["lining"].iter().all(|v| organ.lining[*v] == 1.0 && off_centre(v) < 14.0));
    assert!(organ.sites["serosa"].iter().all(|v| organ.lining[*v] == 0.0 && off_centre(v) > 13.0));
}

#[test]
#[ignore = "fits 90 medial models"]
fn thirty_seeds_of_the_long_organs_are_tubes() {
    assert_long_organs_are_tubes(30);
}

#[test]
#[ignore = "draws 2,000 organs"]
fn two_hundred_seeds_need_no_second_draw() {
    let uteri = [0.0, 0.5].map(|distension| (BuiltIn::Uterus, uterus(distension).unwrap()));
    for (kind, model) in BuiltIn::ALL.iter().map(|&kind| (kind, model(kind))).chain(uteri) {
        (0..200).for_each(|seed| assert_sound(&draw(&model, seed), kind));
    }
}
