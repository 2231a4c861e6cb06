//! What holds of any case, whatever its seed, its ranges and its names.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use viscera_geometry::pathology::Kind;
use viscera_mesh::shapes;
use viscera_scene::case::{Amount, OrganCase, PartCase, PathologyCase};
use viscera_scene::{Case, Scene};
use viscera_texture::procedural::Tissue;

use crate::{egg_case, without_preview};

/// With what means something in TOML, JSON, XML, a path or a terminal.
const NAMES: &str = "[a-zé肝\"'\\\\/.<&# \n\t\u{1b}\u{7f}\u{9b}]{0,10}";

fn ranges(within: std::ops::Range<f64>) -> impl Strategy<Value = Amount> {
    (within.clone(), within).prop_map(|(a, b)| Amount::Between([a.min(b), a.max(b)]))
}

fn cases() -> impl Strategy<Value = Case> {
    let organ =
        (NAMES, ranges(1e3..1e5), vec(ranges(0.01..0.3), 0..3), vec(ranges(3.0..30.0), 0..3));
    (0..i64::MAX as u64, vec(organ, 1..4)).prop_map(|(seed, organs)| {
        let organs = organs.into_iter().enumerate().map(|(i, (name, young, shares, diameters))| {
            let layers = shares.into_iter().map(|share| PartCase::new(Tissue::Fat, share));
            let myomas =
                diameters.into_iter().map(|it| PathologyCase::new(Kind::Myoma).diameter(it));
            let organ = OrganCase::from_source(format!("{i}{name}"), "a.stl").young(young);
            organ.layers(layers.collect()).pathologies(myomas.collect())
        });
        Case::default().seed(seed).organs(organs.collect())
    })
}

fn amounts(organ: &OrganCase) -> Vec<Amount> {
    let diameters = organ.pathologies.iter().filter_map(|it| it.diameter);
    organ.layers.iter().map(|layer| layer.share).chain(organ.young).chain(diameters).collect()
}

fn config(cases: u32) -> ProptestConfig {
    let (rng_seed, failure_persistence) = (RngSeed::Fixed(3), None);
    ProptestConfig { cases, rng_seed, failure_persistence, ..ProptestConfig::default() }
}

proptest! {
    #![proptest_config(config(48))]

    #[test]
    fn a_resolved_case_lies_within_its_ranges_and_resolves_to_itself(case in cases()) {
        let resolved = case.resolved().unwrap();
        let [asked, drawn] = [&case, &resolved].map(|it| Vec::from_iter(it.organs.iter().flat_map(amounts)));
        prop_assert_eq!(asked.len(), drawn.len());
        for pair in asked.into_iter().zip(drawn) {
            let (Amount::Between([low, high]), Amount::Exact(value)) = pair else { panic!("{pair:?}") };
            prop_assert!((low..=high).contains(&value));
        }
        prop_assert_eq!(resolved.resolved().unwrap(), resolved);
    }

    #[test]
    fn an_organ_is_drawn_alike_whatever_others_the_case_has(case in cases()) {
        let alone = case.clone().organs(Vec::from_iter(case.organs.last().cloned()));
        prop_assert_eq!(alone.resolved().unwrap().organs.pop(), case.resolved().unwrap().organs.pop());
    }

    #[test]
    fn a_case_returns_from_toml_and_from_json(case in cases()) {
        prop_assert_eq!(&toml::to_string(&case).unwrap().parse::<Case>().unwrap(), &case);
        prop_assert_eq!(serde_json::from_str::<Case>(&serde_json::to_string(&case).unwrap()).unwrap(), case);
    }

    #[test]
    fn the_template_of_a_file_of_any_name_is_a_case_that_names_it(name in NAMES) {
        let folder = tempfile::tempdir().unwrap();
        let name = if cfg!(unix) { name.replace('/', "") } else { viscera_io::safe_file_name(&name) };
        let path = folder.path().join(format!("a{name}.stl"));
        viscera_io::write_mesh(&path, &shapes::cuboid([30.0; 3])).unwrap();
        let case: Case = Case::template(&path, &Default::default()).unwrap().parse().unwrap();
        prop_assert_eq!(case.resolved().unwrap().organs[0].source.clone(), Some(path));
    }
}

proptest! {
    #![proptest_config(config(2))]

    #[test]
    fn an_organ_of_any_name_and_pose_keeps_its_volume_and_returns_from_its_folder(
        name in NAMES,
        scale in 0.5..3.0_f64,
        degrees in prop::array::uniform3(-180.0..180.0),
    ) {
        let mut case = egg_case("");
        let name = format!("\u{1b}../<\"{name}");
        case.organs[0] = case.organs[0].clone().name(&name).scale(scale).rotation(degrees).tets(0.0);
        let folder = tempfile::tempdir().unwrap();
        without_preview(&case).unwrap().save(folder.path().join("scene")).unwrap();
        prop_assert_eq!(folder.path().read_dir().unwrap().count(), 1);
        let scene = Scene::load(folder.path().join("scene")).unwrap();
        let volume = scene.organ(&name).unwrap().surface().mesh().volume();
        let expected = shapes::ellipsoid([30.0, 20.0, 15.0], 2).volume() * scale.powi(3);
        prop_assert!((volume / expected - 1.0).abs() < 1e-3);
    }
}
