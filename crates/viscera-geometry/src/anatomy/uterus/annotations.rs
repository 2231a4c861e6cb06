//! The landmarks, measurements and sites of the uterus, found on its straight template.

use nalgebra::Point3;
use viscera_mesh::TriMesh;

use super::template::{CAVITY_FUNDUS, FUNDUS, INTERNAL_OS, OSTIUM, SHOULDER, UterusTemplate};
use crate::anatomy::naming::{self, near, select};
use crate::shape::{Annotations, Landmark};

/// The seven of Harders (2008, 2.4.3), whose "fundus" is the whole body above the internal os.
const MEASUREMENTS: [(&str, [&str; 2]); 7] = [
    ("fundus_length", ["internal_os", "fundus"]),
    ("fundus_width", ["fundus_left", "fundus_right"]),
    ("fundus_depth", ["fundus_anterior", "fundus_posterior"]),
    ("cervix_length", ["external_os", "internal_os"]),
    ("cervix_width", ["cervix_left", "cervix_right"]),
    ("cervix_depth", ["cervix_anterior", "cervix_posterior"]),
    ("total_length", ["external_os", "fundus"]),
];
/// The heights at which the cervix is measured, and the body's depth.
const MID_CERVIX: f64 = 15.0;
const MID_BODY: f64 = 54.0;
/// The distance between points of the centre line.
const STRIDE: f64 = 3.0;

pub(super) fn annotate(template: &UterusTemplate, mesh: &TriMesh) -> Annotations {
    let lining: Vec<f64> = mesh.vertices().iter().map(|p| template.lining(p)).collect();
    let ring = |z: f64, reach: f64| {
        Landmark::Centroid(select(mesh, |v, p| lining[v] > 0.1 && (p.z - z).abs() < reach))
    };
    let ostium = |side: f64| {
        let tip = Point3::new(side * OSTIUM[0], OSTIUM[1], OSTIUM[2]);
        Landmark::Centroid(select(mesh, |_, p| (p - tip).norm() < 1.6))
    };
    let landmarks = [
        ("external_os", ring(0.0, 1.2)),
        ("internal_os", ring(INTERNAL_OS, 1.0)),
        ("cavity_fundus", near(0.0, 0.0, CAVITY_FUNDUS)),
        ("left_ostium", ostium(-1.0)),
        ("right_ostium", ostium(1.0)),
        ("fundus", near(0.0, 0.0, FUNDUS)),
        ("fundus_left", near(-27.0, 0.0, SHOULDER)),
        ("fundus_right", near(27.0, 0.0, SHOULDER)),
        ("fundus_anterior", near(0.0, template.half_depth(MID_BODY), MID_BODY)),
        ("fundus_posterior", near(0.0, -template.half_depth(MID_BODY), MID_BODY)),
        ("cervix_left", near(-14.0, 0.0, MID_CERVIX)),
        ("cervix_right", near(14.0, 0.0, MID_CERVIX)),
        ("cervix_anterior", near(0.0, 13.0, MID_CERVIX)),
        ("cervix_posterior", near(0.0, -13.0, MID_CERVIX)),
    ];
    let stations =
        (1..(CAVITY_FUNDUS / STRIDE) as usize).map(|i| ring(i as f64 * STRIDE, STRIDE / 2.0));
    // The cardinal and uterosacral ligaments hold the sides and back of the upper cervix.
    let held = |v: usize, p: &Point3<f64>| {
        lining[v] == 0.0 && (16.0..INTERNAL_OS).contains(&p.z) && p.y < 5.0
    };
    let sites = sites(template, mesh, &lining);
    Annotations {
        centre_line: [landmarks[0].1.clone()]
            .into_iter()
            .chain(stations)
            .chain([landmarks[2].1.clone()])
            .collect(),
        supports: select(mesh, held),
        lining,
        ..naming::annotate(landmarks, MEASUREMENTS, sites)
    }
}

/// The middle of each region of the lining, so that what grows there lies mostly within the region.
fn sites(
    template: &UterusTemplate,
    mesh: &TriMesh,
    lining: &[f64],
) -> [(&'static str, Vec<usize>); 10] {
    let on_lining =
        |test: &dyn Fn(&Point3<f64>) -> bool| select(mesh, |v, p| lining[v] == 1.0 && test(p));
    let lateral = |p: &Point3<f64>| p.x / template.cavity_half_width(p.z);
    let in_body = |p: &Point3<f64>| (44.0..57.0).contains(&p.z);
    let wall =
        |side: f64| on_lining(&|p| in_body(p) && lateral(p).abs() < 0.45 && side * p.y > 0.0);
    let flank = |side: f64| on_lining(&|p| in_body(p) && side * lateral(p) > 0.88);
    let cornu = |side: f64| {
        let tip = Point3::new(side * OSTIUM[0], OSTIUM[1], OSTIUM[2]);
        on_lining(&|p| p.z < tip.z && (5.0..9.0).contains(&(p - tip).norm()))
    };
    let corpus = [wall(1.0), wall(-1.0), flank(-1.0), flank(1.0)];
    let [anterior, posterior, left, right] = corpus.clone();
    [
        ("fundus", on_lining(&|p| p.z > CAVITY_FUNDUS - 1.0 && p.x.abs() < 6.0)),
        ("corpus", corpus.concat()),
        ("anterior", anterior),
        ("posterior", posterior),
        ("left", left),
        ("right", right),
        ("cornua", [cornu(-1.0), cornu(1.0)].concat()),
        ("left_cornu", cornu(-1.0)),
        ("right_cornu", cornu(1.0)),
        ("cervix", on_lining(&|p| (10.0..22.0).contains(&p.z))),
    ]
}
