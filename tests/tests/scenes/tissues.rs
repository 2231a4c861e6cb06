//! Tissues and kinds of lesion that a case or a program adds, and values in place of files.

use std::error::Error;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use nalgebra::{Point3, Vector3};
use viscera_core::{Image, Rgb};
use viscera_geometry::pathology::{Attachment, Lesion};
use viscera_mesh::{Plane, shapes};
use viscera_scene::case::{PathologyCase, TissueCase};
use viscera_scene::{Case, OrganError, Scene};
use viscera_texture::procedural::Tissue;

use crate::{contents, egg_case, mean_colour, small_case, without_preview};

const GREEN: Rgb = [0.2, 0.6, 0.2];

fn cut_colour(scene: &Scene) -> Rgb {
    let plane = Plane { point: [1.0, 0.0, 0.0].into(), normal: Vector3::x() };
    mean_colour(&scene.organs()[0].cut(&plane).unwrap()[0].face_maps.colour)
}

#[test]
fn a_tissue_of_the_case_gives_its_colour_outside_and_in_and_its_modulus() {
    // Myometrium has a coat of serosa, which must not hide the colour.
    for like in ["liver", "myometrium"] {
        let case = egg_case(&format!(
            "tissue = 'moss'\n[[tissue]]\nname = 'moss'\nlike = '{like}'\ncolour = '#339933'\nyoung = 12345"
        ));
        let folder = tempfile::tempdir().unwrap();
        without_preview(&case).unwrap().save(folder.path()).unwrap();
        let scene = Scene::load(folder.path()).unwrap();
        let organ = &scene.organs()[0];
        assert_abs_diff_eq!(mean_colour(&organ.maps().colour)[..], GREEN[..], epsilon = 0.04);
        assert_abs_diff_eq!(cut_colour(&scene)[..], GREEN[..], epsilon = 0.04);
        assert!(organ.body().unwrap().materials().iter().all(|it| it.young() == 12_345.0));
        let bulk = organ.report().regions[0];
        assert_eq!((bulk.tissue_name(), bulk.tissue.name()), ("moss", like));
        assert!(scene.warnings().iter().all(|warning| !warning.contains("tissue")));
    }
}

#[test]
fn a_tissue_of_the_case_serves_a_layer_and_takes_a_photograph() {
    let mut rng = viscera_core::Seed::new(1).rng();
    let photo = Image::from_fn(48, 48, |_, _| GREEN.map(|c| c + rng.range(-0.03..0.03) as f32));
    let case = egg_case(
        "layer = [{ tissue = 'rind', share = 0.4 }]\n[[tissue]]\nname = 'rind'\nphoto = 'rind'\nraw = true",
    );
    let scene = without_preview(&case.with_input("rind", photo)).unwrap();
    let (organ, near_surface) = (&scene.organs()[0], Point3::new(0.0, 0.0, 13.0));
    assert_abs_diff_eq!(mean_colour(&organ.maps().colour)[..], GREEN[..], epsilon = 0.05);
    assert_abs_diff_eq!(organ.probe().colour(&near_surface).unwrap()[..], GREEN[..], epsilon = 0.1);
    assert_eq!(organ.probe().region(&near_surface).unwrap().tissue_name(), "rind");
}

#[test]
fn a_program_adds_a_kind_of_lesion_that_the_saved_case_makes_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut case = small_case(folder.path());
    let mut gristle = TissueCase::new("gristle");
    gristle.young = Some(77_000.0.into());
    let mut wart = Lesion::default();
    (wart.name, wart.tissue, wart.diameter) = ("wart".into(), "gristle".into(), [14.0, 15.0]);
    (wart.attachment, wart.morphology.width_to_depth) = (Attachment::Embedded, [1.6, 1.6]);
    (case.tissues, case.lesions) = (vec![gristle], vec![wart]);
    case.organs[0].pathologies.push(PathologyCase::custom("wart"));

    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    without_preview(&case).unwrap().save(&first).unwrap();
    without_preview(&Case::read(first.join("scene.json")).unwrap()).unwrap().save(&second).unwrap();
    assert!(contents(&first) == contents(&second));

    let scene = Scene::load(&first).unwrap();
    let (organ, found) = (&scene.organs()[0], &scene.organs()[0].report().pathologies[0]);
    assert_eq!(
        (found.custom_kind.as_deref(), found.attachment),
        (Some("wart"), Attachment::Embedded)
    );
    assert!((13.2..15.8).contains(&found.diameter_mm), "{}", found.diameter_mm);
    // An ellipsoid of this flatness, and a length of 0.95 of its width.
    let volume = std::f64::consts::FRAC_PI_6 * found.diameter_mm.powi(3) * 0.95 / 1.6;
    assert_relative_eq!(found.volume_mm3, volume, max_relative = 0.15);
    assert_eq!(organ.probe().region(&found.centre).unwrap().tissue_name(), "gristle");
    assert!(organ.body().unwrap().materials().iter().any(|it| it.young() == 77_000.0));
}

#[test]
fn a_name_finds_its_tissue_or_gets_a_warning_however_often_the_case_is_run() {
    let scene_of = |name: &str| {
        let mut case = egg_case("");
        case.organs[0].name = name.into();
        without_preview(&case).unwrap()
    };
    let is_warned =
        |scene: &Scene| scene.warnings().iter().any(|it| it.contains("no tissue is known"));
    let vertebra = scene_of("vertebrae_L1");
    assert_eq!(vertebra.organs()[0].report().regions[0].tissue, Tissue::Bone);
    assert!(
        vertebra.organs()[0].body().unwrap().materials()[0].young() > 1e9 && !is_warned(&vertebra)
    );

    let mut serosa = egg_case("tissue = 'serosa'");
    serosa.organs[0].name = "thing".into();
    let unknown = scene_of("thing");
    assert!(is_warned(&unknown) && is_warned(&without_preview(unknown.case()).unwrap()));
    assert!(!is_warned(&without_preview(&serosa).unwrap()));
}

#[test]
fn a_mesh_in_memory_gives_the_scene_that_its_file_gives() {
    let folder = tempfile::tempdir().unwrap();
    let mut case = small_case(folder.path());
    let from_file = without_preview(&case).unwrap();
    let mesh =
        viscera_io::read_mesh(case.organs[0].source.replace("mine".into()).unwrap()).unwrap().mesh;
    let from_value = without_preview(&case.with_input("mine", mesh)).unwrap();
    let [file, value] = [&from_file, &from_value].map(|scene| &scene.organs()[0]);
    assert!(file.surface() == value.surface() && file.maps() == value.maps());
}

#[test]
fn a_value_of_the_wrong_kind_is_refused_and_is_the_source_of_the_error() {
    let case = egg_case("photo = 'oops'").with_input("oops", shapes::sphere(1.0, 0));
    let error = without_preview(&case).unwrap_err();
    assert!(error.to_string().contains("oops is a surface; give an image"), "{error}");
    let source = error.source().unwrap();
    assert!(matches!(
        source.downcast_ref::<Box<OrganError>>().map(Box::as_ref),
        Some(OrganError::NoImage { .. })
    ));
}
