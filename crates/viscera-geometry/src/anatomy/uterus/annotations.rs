//! The landmarks, measurements and sites of the uterus, found on its straight template.

use nalgebra::{Point3, Vector3};
use viscera_core::PointIndex;
use viscera_mesh::TriMesh;

use super::Malformation;
use super::template::{FUNDUS, INTERNAL_OS, SHOULDER, UterusTemplate};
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
/// A point in the lumen is the centroid of this many vertices of the front wall, and as many of the back.
const WALL_VERTICES: usize = 8;
/// The distance from which a scope inspects an ostium.
const INSPECTION: f64 = 8.0;

pub(super) fn annotate(template: &UterusTemplate, mesh: &TriMesh) -> Annotations {
    let lining: Vec<f64> = mesh.vertices().iter().map(|p| template.lining(p)).collect();
    let ring = |z: f64, reach: f64| {
        Landmark::Centroid(select(mesh, |v, p| lining[v] > 0.1 && (p.z - z).abs() < reach))
    };
    let ostium = |side: f64| {
        let (tip, axis) = template.ostium(side);
        Landmark::Centroid(select(mesh, |_, p| (p - tip - axis * 0.8).norm() < 1.4))
    };
    let (cavity, index) = (&template.cavity, PointIndex::new(mesh.vertices()));
    let between_walls = |p: Point3<f64>| {
        let section = cavity.section(p.x, p.z);
        let walls = [-1.0, 1.0].map(|side| section.middle + side * section.half_depth());
        let on_wall = |y: f64| index.nearest_n(&Point3::new(p.x, y, p.z), WALL_VERTICES);
        Landmark::Centroid(walls.into_iter().flat_map(on_wall).map(|it| it.index).collect())
    };
    let landmarks = [
        ("external_os", ring(0.0, 1.2)),
        ("internal_os", ring(INTERNAL_OS, 1.0)),
        ("cavity_fundus", near(0.0, cavity.section(0.0, cavity.fundus).middle, cavity.fundus)),
        ("left_ostium", ostium(-1.0)),
        ("right_ostium", ostium(1.0)),
        ("left_cornu", between_walls(before_ostium(template, -1.0))),
        ("right_cornu", between_walls(before_ostium(template, 1.0))),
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
    // From before a septum, a scope must see past its edge into both horns.
    let is_septate = cavity.form.malformation == Malformation::Septate;
    let end = cavity.fundus - if is_septate { 2.0 * STRIDE } else { STRIDE };
    let strides = (end / STRIDE).round();
    let stations = (1..=strides as usize)
        .map(|i| between_walls(Point3::new(0.0, 0.0, end * i as f64 / strides)));
    // The cardinal and uterosacral ligaments hold the sides and back of the upper cervix.
    let held = |v: usize, p: &Point3<f64>| {
        lining[v] == 0.0 && (16.0..INTERNAL_OS).contains(&p.z) && p.y < 5.0
    };
    let sites = sites(template, mesh, &lining);
    Annotations {
        centre_line: [landmarks[0].1.clone()].into_iter().chain(stations).collect(),
        supports: select(mesh, held),
        lining,
        ..naming::annotate(landmarks, MEASUREMENTS, sites)
    }
}

/// Of the points in a funnel from which to inspect the ostium on a `side`, that with the most room.
fn before_ostium(template: &UterusTemplate, side: f64) -> Point3<f64> {
    let (tip, axis) = template.ostium(side);
    let across = axis.cross(&Vector3::y());
    let places = (-12..=12)
        .map(|step| tip - (axis + across * (0.05 * f64::from(step))).normalize() * INSPECTION);
    let room = |p: &Point3<f64>| template.cavity.section(p.x, p.z).inset;
    places.max_by(|a, b| room(a).total_cmp(&room(b))).unwrap_or(tip)
}

/// The middle of each region of the lining, so that what grows there lies mostly within the region.
fn sites(
    template: &UterusTemplate,
    mesh: &TriMesh,
    lining: &[f64],
) -> [(&'static str, Vec<usize>); 10] {
    let normals = mesh.vertex_normals();
    let on_lining = |test: &dyn Fn(&Point3<f64>, &Vector3<f64>) -> bool| {
        select(mesh, |v, p| lining[v] == 1.0 && test(p, &normals[v]))
    };
    let in_body = |p: &Point3<f64>| (44.0..57.0).contains(&p.z);
    let wall = |side: f64| on_lining(&|p, normal| in_body(p) && side * normal.y < -0.93);
    let flank = |side: f64| {
        on_lining(&|p, normal| in_body(p) && side * p.x > 0.0 && side * normal.x < -0.75)
    };
    let cornu = |side: f64| {
        let (tip, _) = template.ostium(side);
        on_lining(&|p, _| p.z < tip.z && (5.0..9.0).contains(&(p - tip).norm()))
    };
    // Beside a septum, the fundus is the top of each horn.
    let width = if template.cavity.form.malformation == Malformation::Septate { 10.0 } else { 6.0 };
    let fundus = on_lining(&|p, normal| p.z > SHOULDER && p.x.abs() < width && normal.z < -0.7);
    let corpus = [wall(1.0), wall(-1.0), flank(-1.0), flank(1.0)];
    let [anterior, posterior, left, right] = corpus.clone();
    [
        ("fundus", fundus),
        ("corpus", corpus.concat()),
        ("anterior", anterior),
        ("posterior", posterior),
        ("left", left),
        ("right", right),
        ("cornua", [cornu(-1.0), cornu(1.0)].concat()),
        ("left_cornu", cornu(-1.0)),
        ("right_cornu", cornu(1.0)),
        ("cervix", on_lining(&|p, _| (10.0..22.0).contains(&p.z))),
    ]
}
