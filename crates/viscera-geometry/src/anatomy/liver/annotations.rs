//! The landmarks, measurements and sites of the liver, found on its template.

use nalgebra::{Point3, Vector3};
use viscera_mesh::TriMesh;

use super::template::{FALCIFORM, GALLBLADDER, PORTA, floor};
use super::{COLIC_IMPRESSION, CYSTIC_NOTCH};
use crate::anatomy::naming::{self, select};
use crate::shape::{Annotations, Landmark};

const MEASUREMENTS: [(&str, [&str; 2]); 4] = [
    ("width", ["left_tip", "right_flank"]),
    ("right_lobe_height", ["dome", "right_tip"]),
    ("right_lobe_depth", ["right_lobe_anterior", "right_lobe_posterior"]),
    ("left_lobe_height", ["left_lobe_top", "left_lobe_border"]),
];
/// The sagittal planes in which the lobes are measured.
const RIGHT_LOBE: f64 = 55.0;
const LEFT_LOBE: f64 = -45.0;

pub(super) fn annotate(mesh: &TriMesh) -> Annotations {
    let farthest = |direction: Vector3<f64>, plane: Option<f64>| {
        let reach = |v: &usize| mesh.vertices()[*v].coords.dot(&direction);
        let candidates = select(mesh, |_, p| plane.is_none_or(|x| (p.x - x).abs() < 2.0));
        Landmark::Vertex(
            candidates.into_iter().max_by(|a, b| reach(a).total_cmp(&reach(b))).unwrap_or(0),
        )
    };
    let over = |[a, b]: [[f64; 3]; 2]| {
        let middle = Point3::from(a).lerp(&b.into(), 0.5);
        Landmark::Near { near: middle + Vector3::z() * floor(&middle) }
    };
    let landmarks = [
        ("left_tip", farthest(-Vector3::x(), None)),
        ("right_flank", farthest(Vector3::x(), None)),
        ("dome", farthest(Vector3::z(), None)),
        ("right_tip", farthest(-Vector3::z(), None)),
        ("right_lobe_anterior", farthest(Vector3::y(), Some(RIGHT_LOBE))),
        ("right_lobe_posterior", farthest(-Vector3::y(), Some(RIGHT_LOBE))),
        ("left_lobe_top", farthest(Vector3::z(), Some(LEFT_LOBE))),
        ("left_lobe_border", farthest(-Vector3::z(), Some(LEFT_LOBE))),
        ("umbilical_notch", farthest(Vector3::new(0.0, 1.0, -0.5), Some(FALCIFORM))),
        ("gallbladder_fossa", over(GALLBLADDER)),
        ("cystic_notch", Landmark::Near { near: CYSTIC_NOTCH }),
        ("colic_impression", Landmark::Near { near: COLIC_IMPRESSION }),
        ("porta_hepatis", over(PORTA)),
    ];
    let normals = mesh.vertex_normals();
    let in_front =
        |v: usize, p: &Point3<f64>| normals[v].y > 0.55 && p.z > floor(p) + 12.0 && p.y > 30.0;
    let sites = [
        ("right_lobe", select(mesh, |v, p| in_front(v, p) && p.x > FALCIFORM + 25.0)),
        ("left_lobe", select(mesh, |v, p| in_front(v, p) && p.x < FALCIFORM - 15.0)),
        ("dome", select(mesh, |v, p| normals[v].z > 0.85 && p.x > 20.0 && p.z > 40.0)),
        (
            "visceral",
            select(mesh, |v, p| {
                normals[v].z < -0.5 && (50.0..80.0).contains(&p.x) && p.y.abs() < 30.0
            }),
        ),
    ];
    // The coronary ligament surrounds the bare area, high on the back, where the vena cava also holds.
    let bare = |v: usize, p: &Point3<f64>| {
        normals[v].y < -0.3 && p.z > 20.0 && p.y < -15.0 && (0.0..75.0).contains(&p.x)
    };
    Annotations { supports: select(mesh, bare), ..naming::annotate(landmarks, MEASUREMENTS, sites) }
}
