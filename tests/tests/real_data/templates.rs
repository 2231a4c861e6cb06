//! Whole segmentations, from the case that is written for them.

use viscera_core::Progress;
use viscera_scene::case::Quality;
use viscera_scene::{Case, GenerateOptions, generate};
use viscera_tests::data;
use viscera_texture::procedural::Tissue;

fn case_of(path: &str) -> Case {
    let text = Case::template(data(path), &Progress::default()).expect("it is a segmentation");
    text.parse::<Case>().expect("the template is a case").quality(Quality::Draft)
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn the_tumours_of_a_liver_keep_the_volumes_of_their_masks_in_its_body() {
    let scene =
        generate(&case_of("patients/livers/Patient2"), &GenerateOptions::default().preview(false))
            .unwrap();
    let [liver] = scene.organs() else { panic!("the vessels and tumours are all parts") };
    let body = liver.body().unwrap().mesh();
    let millilitres = |region: usize| {
        let tets = (0..body.tets().len()).filter(|&tet| body.regions()[tet] == region);
        tets.map(|tet| body.tet_volume(tet)).sum::<f64>() / 1000.0
    };
    let regions = liver.report().regions.iter().enumerate();
    let tumours = Vec::from_iter(
        regions.filter(|(_, it)| it.tissue == Tissue::Tumour).map(|(i, _)| millilitres(i)),
    );
    // By counting voxels. A fourth mask is a copy of the second.
    approx::assert_relative_eq!(tumours[..], [10.5, 15.1, 3.5], max_relative = 0.05);
}

#[test]
#[ignore = "needs VISCERA_DATA"]
fn every_label_of_an_abdomen_finds_its_name_and_its_tissue() {
    let case = case_of("volumes/abdomen_3mm.nii.gz");
    assert_eq!(case.organs.iter().map(|organ| 1 + organ.parts.len()).sum::<usize>(), 61);
    assert!(case.organs.iter().all(|organ| organ.tissue.is_some()));
    let hollow =
        case.organs.iter().filter(|organ| organ.wall.is_some()).map(|organ| organ.name.as_str());
    let expected =
        ["gallbladder", "stomach", "small_bowel", "duodenum", "colon", "urinary_bladder"];
    assert_eq!(Vec::from_iter(hollow), expected);
}
