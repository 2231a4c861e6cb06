//! Whole scenes from real organs and photographs.

use viscera_geometry::medial::MedialPoint;
use viscera_geometry::pathology::Kind;
use viscera_io::Unit;
use viscera_scene::case::{Fibres, OrganCase, PartCase, PathologyCase, Quality};
use viscera_scene::{Case, GenerateOptions, Scene, generate};
use viscera_tests::data;
use viscera_texture::procedural::Tissue;

fn scene_of(organs: Vec<OrganCase>, quality: Quality) -> Scene {
    let mut case = Case::default();
    (case.organs, case.quality) = (organs, quality);
    let scene = generate(&case, &GenerateOptions::default()).expect("the case is sound");
    for organ in scene.organs() {
        let body = organ.report().body.as_ref().expect("a body is the default");
        assert!(body.spring_error <= 0.06, "{}: {body:?}", organ.name());
        assert!(organ.report().unwrap.l2_stretch <= 1.05, "{}", organ.name());
    }
    scene
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn a_liver_takes_its_colour_but_no_highlight_from_a_photograph() {
    let mut liver = OrganCase::from_source("liver", data("meshes/liver_genus2.stl"));
    liver.photo = Some(data("images/laparoscopy_liver.png"));
    // This part of the frame has a specular spot near its middle.
    liver.crop = Some([480, 330, 256, 256].into());
    let scene = scene_of(vec![liver], Quality::Standard);
    let texels = scene.organs()[0].maps().colour.pixels();
    assert!(texels.iter().all(|&[red, green, _]| green < 120 && green < red));
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn both_kinds_of_tumour_find_a_place_on_a_spleen() {
    let mut spleen = OrganCase::from_source("spleen", data("meshes/spleen.off"));
    spleen.unit = Some(Unit::M);
    spleen.pathologies = vec![PathologyCase::new(Kind::Myoma), PathologyCase::new(Kind::Polyp)];
    let scene = scene_of(vec![spleen], Quality::Standard);
    for (asked, found) in
        scene.case().organs[0].pathologies.iter().zip(&scene.organs()[0].report().pathologies)
    {
        let diameter = asked.diameter.expect("a resolved case has diameters").value();
        approx::assert_relative_eq!(found.diameter_mm, diameter, max_relative = 0.1);
    }
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn a_femur_gets_a_cortex_and_a_branching_vein_harmonic_fibres() {
    let mut femur = OrganCase::from_source("marrow", data("meshes/femur_distal.vtk"));
    femur.layers.push(PartCase::new(Tissue::Bone, 0.25));
    let mut vein = OrganCase::from_source("vein", data("meshes/portal_vein.vtk"));
    vein.fibres = Some(Fibres::Around);
    let mut case = Case::default();
    (case.organs, case.quality) = (vec![femur, vein], Quality::Draft);
    let scene = generate(&case, &GenerateOptions::default()).expect("the case is sound");

    let [femur, vein] = scene.organs() else { panic!("two organs") };
    let (model, probe) = (femur.medial_model().unwrap(), femur.probe());
    let tissue =
        |tau| probe.region(&model.position(MedialPoint { u: 0.5, v: 0.25, tau })).unwrap().tissue;
    assert_eq!([0.3, 0.96].map(tissue), [Tissue::Marrow, Tissue::Bone]);
    assert!(vein.medial_model().is_none());
    assert!(scene.warnings().iter().any(|warning| warning.contains("harmonic")));
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn organs_of_one_label_volume_keep_their_volumes() {
    let labels = [
        ("liver", 5, 1_125_684.0),
        ("spleen", 1, 261_036.0),
        ("right kidney", 2, 192_618.0),
        ("gallbladder", 4, 35_613.0),
        ("left kidney", 3, 137_430.0),
    ];
    let organ = |(name, label, _): (&str, u32, f64)| {
        let mut organ = OrganCase::from_source(name, data("volumes/abdomen_3mm.nii.gz"));
        organ.label = Some(label);
        organ
    };
    let scene = scene_of(labels.map(organ).into(), Quality::Draft);
    for (organ, (_, _, volume)) in scene.organs().iter().zip(labels) {
        approx::assert_relative_eq!(
            organ.report().volume_mm3.unwrap_or_default(),
            volume,
            max_relative = 0.03
        );
    }
}
