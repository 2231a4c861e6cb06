use approx::assert_relative_eq;
use viscera_core::{Grid, Image, Volume};
use viscera_geometry::pathology::Kind;
use viscera_io::{write_image, write_volume};
use viscera_scene::case::{Inside, OrganCase, PathologyCase, Side, VesselChoice};
use viscera_scene::{Case, GenerateError, GenerateOptions, Scene, generate};
use viscera_texture::procedural::Tissue;

use crate::{HYSTEROSCOPY, contents, mean_colour, small_case, without_preview};

#[test]
fn a_uterus_has_the_tumours_asked_for_each_with_its_own_stiffness() {
    let (asked, uterus) = (&HYSTEROSCOPY.case().organs[0], &HYSTEROSCOPY.organs()[0]);
    assert_eq!(uterus.report().pathologies.len(), 2);
    for (asked, found) in asked.pathologies.iter().zip(&uterus.report().pathologies) {
        assert_eq!(asked.kind, found.kind);
        assert_relative_eq!(found.diameter_mm, asked.diameter.unwrap().value(), max_relative = 0.1);
    }
    let body = uterus.body().unwrap();
    let young = |tissue| {
        let tet = body
            .regions()
            .iter()
            .position(|&region| uterus.report().regions[region].tissue == tissue);
        body.materials()[tet.unwrap()].young()
    };
    assert!(
        young(Tissue::Polyp) < young(Tissue::Myometrium)
            && young(Tissue::Myometrium) < young(Tissue::Myoma)
    );
}

#[test]
fn one_and_two_threads_give_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    let mut case = small_case(folder.path());
    case.organs[0].vessels = VesselChoice::Demand;
    case.organs[0].pathologies.push(PathologyCase::new(Kind::Polyp));
    let [one, two] = [1, 2].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let scene = folder.path().join(threads.to_string());
        pool.install(|| {
            generate(&case, &GenerateOptions::default()).unwrap().save(&scene).unwrap()
        });
        contents(&scene)
    });
    assert!(one == two);
}

#[test]
fn another_seed_gives_another_texture() {
    let folder = tempfile::tempdir().unwrap();
    let mut case = small_case(folder.path());
    let first = without_preview(&case).unwrap();
    case.seed += 1;
    assert!(
        first.organs()[0].maps().colour
            != without_preview(&case).unwrap().organs()[0].maps().colour
    );
}

#[test]
fn the_resolved_case_makes_the_scene_again() {
    let folder = tempfile::tempdir().unwrap();
    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    let mut case = small_case(folder.path());
    case.organs[0].young = Some(viscera_scene::case::Amount::Between([1e3, 1e4]));
    without_preview(&case).unwrap().save(&first).unwrap();
    without_preview(&Case::read(first.join("scene.json")).unwrap()).unwrap().save(&second).unwrap();
    assert!(contents(&first) == contents(&second));
}

#[test]
fn a_label_and_a_photograph_give_the_organ_its_volume_and_colour() {
    let folder = tempfile::tempdir().unwrap();
    let [labels, photo] = ["labels.nii.gz", "photo.png"].map(|name| folder.path().join(name));
    let grid = Grid::cubic([24; 3], [-24.0; 3].into(), 2.0).unwrap();
    let ball = Volume::from_fn(
        grid,
        |voxel| if grid.centre(voxel).coords.norm() < 18.0 { 5u8 } else { 0 },
    );
    write_volume(&labels, &ball).unwrap();
    let mut rng = viscera_core::Seed::new(1).rng();
    write_image(
        &photo,
        &Image::from_fn(48, 48, |_, _| [0.7, 0.5, 0.2].map(|c| c + rng.range(-0.03..0.03) as f32)),
    )
    .unwrap();

    let mut case = small_case(folder.path());
    (case.organs[0].source, case.organs[0].photo) = (Some(labels), Some(photo));
    let scene = without_preview(&case).unwrap();
    let organ = &scene.organs()[0];
    assert_relative_eq!(
        organ.report().volume_mm3.unwrap(),
        4.0 / 3.0 * std::f64::consts::PI * 5832.0,
        max_relative = 0.04
    );
    assert_relative_eq!(mean_colour(&organ.maps().colour)[..], [0.7, 0.5, 0.2], epsilon = 0.05);
}

#[test]
fn a_raw_photograph_keeps_what_would_pass_for_glare() {
    let folder = tempfile::tempdir().unwrap();
    let (mut case, photo) = (small_case(folder.path()), folder.path().join("white.png"));
    write_image(&photo, &Image::filled(32, 32, [255u8; 3])).unwrap();
    case.organs[0].photo = Some(photo);
    assert!(without_preview(&case).unwrap_err().to_string().contains("raw"));
    case.organs[0].raw = true;
    assert!(without_preview(&case).unwrap().organs()[0].maps().colour[(256, 256)][1] > 200);
}

#[test]
fn an_aggregate_fills_the_inside_and_an_unknown_one_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let mut case = small_case(folder.path());
    let contrast = |case: &Case| {
        let scene = without_preview(case).unwrap();
        let probe = scene.organs()[0].probe();
        let greens = (-20..20).map(|x| probe.colour(&[f64::from(x), 0.0, 0.0].into()).unwrap()[1]);
        greens.clone().fold(0.0, f32::max) - greens.fold(1.0, f32::min)
    };
    let plain = contrast(&case);
    let mut inside = Inside::default();
    inside.aggregate = Some("spongy_bone".into());
    inside.particle_size = Some(8.0.into());
    case.organs[0].inside = Some(inside.clone());
    assert!(contrast(&case) > 3.0 * plain);

    inside.aggregate = Some("sponge".into());
    case.organs[0].inside = Some(inside);
    assert!(without_preview(&case).unwrap_err().to_string().contains("no built-in aggregate"));
}

#[test]
fn saving_replaces_an_earlier_scene_and_leaves_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let (mut case, scene) = (small_case(folder.path()), folder.path().join("scene"));
    without_preview(&case).unwrap().save(&scene).unwrap();
    std::fs::write(scene.join("notes.txt"), "mine").unwrap();
    case.organs[0].name = "../left gland".into();
    case.organs[0].tets = Some(0.0.into());
    without_preview(&case).unwrap().save(&scene).unwrap();
    let names: Vec<_> = contents(&scene).into_keys().collect();
    let organ = ["regions.json", "section.json", "solid.ktx2", "vessels.json"]
        .map(|file| format!("left_gland/{file}"));
    let expected = ["attachments.json"].into_iter().chain(organ.iter().map(String::as_str));
    let expected = expected.chain(["notes.txt", "scene.glb", "scene.json"]);
    assert!(names.iter().eq(expected.map(std::path::Path::new)));
    assert!(Scene::load(&scene).unwrap().organ("../left gland").unwrap().body().is_none());
}

#[test]
fn what_cannot_be_made_is_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let error = |change: fn(&mut Case)| {
        let mut case = small_case(folder.path());
        change(&mut case);
        without_preview(&case).unwrap_err().to_string()
    };
    assert!(error(|case| case.view.from = Some(Side::Cavity)).contains("no organ has a cavity"));
    assert!(error(|case| case.organs[0].label = Some(3)).contains("has no labels"));
    assert!(error(|case| case.organs[0].poisson = Some(0.5.into())).contains("Poisson"));
    assert!(
        error(|case| case.organs[0] = OrganCase::from_model("heart", "heart"))
            .contains("no built-in model")
    );
}

#[test]
fn a_misspelt_site_in_a_list_is_refused_by_every_seed() {
    let text = "[[organ]]\nname = 'a'\nmodel = 'bowel'\npathology = [{ kind = 'polyp', site = ['lining', 'linnig'] }]";
    let mut case: Case = text.parse().unwrap();
    for seed in 0..4 {
        case.seed = seed;
        assert!(without_preview(&case).unwrap_err().to_string().contains("linnig"));
    }
}

#[test]
fn a_tumour_that_fails_on_a_mesh_in_metres_points_to_the_unit() {
    let folder = tempfile::tempdir().unwrap();
    let mut case = small_case(folder.path());
    let tiny = viscera_mesh::shapes::ellipsoid([0.06, 0.04, 0.03], 2);
    viscera_io::write_mesh(case.organs[0].source.as_ref().unwrap(), &tiny).unwrap();
    case.organs[0].pathologies.push(PathologyCase::new(Kind::Myoma));
    assert!(without_preview(&case).unwrap_err().to_string().contains("unit"));
}

#[test]
fn a_cancelled_scene_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let options = GenerateOptions::default();
    options.progress.cancel();
    assert!(matches!(
        generate(&small_case(folder.path()), &options),
        Err(GenerateError::Cancelled(_))
    ));
}
