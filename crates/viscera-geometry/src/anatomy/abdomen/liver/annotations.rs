//! The landmarks, measurements and sites of the liver.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_mesh::TriMesh;

use super::Liver;
use crate::anatomy::abdomen::ViscusShape;
use crate::anatomy::abdomen::gallbladder::Gallbladder;

/// The sagittal planes of the usual trunk in which the lobes are measured.
const RIGHT_LOBE: f64 = 72.0;
const LEFT_LOBE: f64 = -18.0;

/// The `mesh` of a `liver` with its measurements, and the landmarks at their ends.
pub(super) fn measured(liver: &Liver, mesh: TriMesh) -> ViscusShape {
    let mut shape = ViscusShape::of(mesh);
    let [right, left] = [RIGHT_LOBE, LEFT_LOBE].map(|x| Some(x * liver.trunk.scale.x));
    let [x, y, z] = [Vector3::x(), Vector3::y(), Vector3::z()];
    let extremes = [
        ("width", ["left_tip", "right_flank"], x, None),
        ("right_lobe_height", ["right_tip", "dome"], z, None),
        ("right_lobe_depth", ["right_lobe_posterior", "right_lobe_anterior"], y, right),
        ("left_lobe_height", ["left_lobe_border", "left_lobe_top"], z, left),
    ];
    for (name, ends, axis, plane) in extremes {
        for (end, sense) in ends.into_iter().zip([-1.0, 1.0]) {
            let aside = |point: &Point3<f64>| plane.map_or(0.0, |x| (point.x - x).powi(2) / 8.0);
            shape.mark_best(end, |point| sense * point.coords.dot(&axis) - aside(point));
        }
        let length = (shape.landmarks[ends[1]] - shape.landmarks[ends[0]]).dot(&axis);
        shape.measurements.insert(name.to_owned(), length);
    }
    shape
}

/// The same with all other landmarks, and its sites.
pub(super) fn annotated(liver: &Liver, mesh: TriMesh, gallbladder: &Gallbladder) -> ViscusShape {
    let (mut shape, trunk) = (measured(liver, mesh), &liver.trunk);
    let (hilum, plane) = (liver.hilum(), liver.falciform_plane());
    shape.mark("porta_hepatis", hilum);
    shape.mark("umbilical_notch", liver.edge(&Point3::new(plane, hilum.y, 0.0), Vector2::y()));
    shape.mark("cystic_notch", gallbladder.notch);
    shape.mark("gallbladder_fossa", liver.on_underside(&gallbladder.middle()));
    shape.mark("colic_impression", liver.on_underside(&trunk.place([102.0, 42.0, 0.0])));

    let normals = shape.mesh.vertex_normals();
    let is_in_front = |vertex: usize, point: &Point3<f64>| {
        normals[vertex].y > 0.55 && liver.dome(point) > -5.0 && liver.depth_under(point) < -11.0
    };
    shape.name_site("right_lobe", |v, p| is_in_front(v, p) && p.x > plane + 25.0);
    let clear_of_ligament = plane.midpoint(shape.landmarks["left_tip"].x).max(plane - 22.0);
    // A left lobe that is too small for the second choice keeps the first.
    shape.name_site("left_lobe", |v, p| normals[v].y > 0.0 && p.x < clear_of_ligament);
    shape.name_site("left_lobe", |v, p| is_in_front(v, p) && p.x < clear_of_ligament);
    shape
        .name_site("dome", |v, p| normals[v].z > 0.7 && p.x > plane + 25.0 && p.y > hilum.y + 10.0);
    shape.name_site("visceral", |_, p| {
        liver.depth_under(p) > -3.0
            && p.x > gallbladder.middle().x
            && p.y > hilum.y - 5.0
            && liver.dome(p) < -14.0
            && gallbladder.field_within(p, 15.0) > 14.0
    });
    shape.name_site("bare_area", |v, p| normals[v].y < -0.3 && p.z > hilum.z + 15.0 && p.y < 0.0);
    shape
}
