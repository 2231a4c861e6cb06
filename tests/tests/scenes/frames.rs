//! What a simulator calls in every frame: the skin's writer, and a probe that follows the body.

use approx::assert_relative_eq;
use nalgebra::{Point3, Rotation3, Vector3, Vector4};
use viscera_mesh::SurfaceIndex;
use viscera_scene::{DeformError, Organ, Probe, SceneSimulation, SkinWriter, Space};

use crate::HYSTEROSCOPY;
use crate::fuzzer::with_peak_memory;

type Buffers = (Vec<[f32; 3]>, Vec<[f32; 3]>, Vec<[f32; 4]>);

fn uterus() -> &'static Organ {
    &HYSTEROSCOPY.organs()[0]
}

/// A twist of 30° over 100 mm, a stretch, and a long way off, in mm.
fn deformed(point: &Point3<f64>) -> Point3<f64> {
    let twist = Rotation3::from_axis_angle(&Vector3::z_axis(), 1.0 + 0.005 * point.z);
    twist * Point3::new(1.2 * point.x, point.y, point.z) + Vector3::x() * 300.0
}

fn deformed_nodes() -> Vec<Point3<f64>> {
    uterus().body().unwrap().nodes().iter().map(|node| deformed(&(node * 1e3)) / 1e3).collect()
}

fn buffers(writer: &SkinWriter) -> Buffers {
    let count = writer.vertex_count();
    (vec![[7.0; 3]; count], vec![[7.0; 3]; count], vec![[7.0; 4]; count])
}

fn written(space: Space, nodes: &[Point3<f64>]) -> Buffers {
    let mut writer = uterus().skin_writer(space).unwrap();
    let (mut positions, mut normals, mut tangents) = buffers(&writer);
    let (result, bytes) =
        with_peak_memory(|| writer.write(nodes, &mut positions, &mut normals, &mut tangents));
    assert_eq!((result, bytes), (Ok(()), 0));
    (positions, normals, tangents)
}

#[test]
fn what_runs_each_frame_can_be_kept_by_any_thread() {
    fn is_owned<T: Send + Sync + 'static>() {}
    is_owned::<(SkinWriter, Probe<'static>, SceneSimulation)>();
    let probe = uterus().clone().probe().into_owned();
    let centre = uterus().report().pathologies[0].centre;
    let region = std::thread::spawn(move || probe.region(&centre)).join().unwrap();
    assert_eq!(region.unwrap().pathology, Some(0));
}

#[test]
fn at_rest_the_writer_gives_the_surface_in_each_space() {
    let surface = uterus().surface();
    type Turn = fn(Vector3<f64>) -> Vector3<f64>;
    let spaces: [(Space, f64, Turn); 3] = [
        (Space::RasMillimetres, 1.0, |it| it),
        (Space::RasMetres, 1e-3, |it| it),
        (Space::Gltf, 1e-3, |it| Vector3::new(-it.x, it.z, it.y)),
    ];
    for (space, unit, turn) in spaces {
        let (positions, normals, tangents) = written(space, uterus().body().unwrap().nodes());
        for (i, vertex) in surface.mesh().vertices().iter().enumerate() {
            let (position, tangent) =
                (Vector3::from(positions[i]).cast::<f64>(), surface.tangents()[i]);
            assert_relative_eq!(position / unit, turn(vertex.coords), epsilon = 1e-3);
            assert_relative_eq!(
                Vector3::from(normals[i]).cast(),
                turn(surface.normals()[i]),
                epsilon = 1e-3
            );
            assert_relative_eq!(
                Vector4::from(tangents[i]).cast(),
                turn(tangent.xyz()).push(tangent.w),
                epsilon = 1e-3
            );
        }
    }
}

#[test]
fn the_written_frames_are_those_of_the_deformed_surface() {
    let (positions, normals, tangents) = written(Space::RasMillimetres, &deformed_nodes());
    let surface = uterus().surface();
    let mut errors = Vec::new();
    for (i, vertex) in surface.mesh().vertices().iter().enumerate() {
        assert_relative_eq!(Point3::from(positions[i]).cast(), deformed(vertex), epsilon = 0.5);
        let along =
            |direction: Vector3<f64>| deformed(&(vertex + direction * 1e-4)) - deformed(vertex);
        let tangent = surface.tangents()[i].xyz();
        let normal = along(tangent).cross(&along(surface.normals()[i].cross(&tangent)));
        errors.push(normal.angle(&Vector3::from(normals[i]).cast()));
        errors.push(along(tangent).angle(&Vector4::from(tangents[i]).xyz().cast()));
    }
    let worst = errors.into_iter().fold(0.0, f64::max).to_degrees();
    assert!(worst < 3.0, "{worst}");
}

#[test]
fn nodes_that_blew_up_leave_the_buffers_alone_and_crushed_ones_give_no_nan() {
    let mut writer = uterus().skin_writer(Space::Gltf).unwrap();
    let (mut positions, mut normals, mut tangents) = buffers(&writer);
    for lost in [f64::NAN, f64::INFINITY, 1e40] {
        let mut nodes = deformed_nodes();
        nodes[5].y = lost;
        let result = writer.write(&nodes, &mut positions, &mut normals, &mut tangents);
        assert!(matches!(result, Err(DeformError::BlownUp { node: 5, .. })));
        assert!(uterus().probe().follow(&nodes).is_err());
    }
    assert!(
        writer.write(&deformed_nodes(), &mut positions, &mut normals[1..], &mut tangents).is_err()
    );
    assert!((positions, normals, tangents) == buffers(&writer));

    let (_, normals, _) = written(Space::Gltf, &vec![Point3::origin(); deformed_nodes().len()]);
    assert!(normals.iter().all(|&normal| Vector3::from(normal).norm() == 1.0));
}

#[test]
fn a_probe_that_follows_the_body_finds_each_thing_where_it_now_is() {
    let (at_rest, mut probe, nodes) = (uterus().probe(), uterus().probe(), deformed_nodes());
    assert_eq!(with_peak_memory(|| probe.follow(&nodes)), (Ok(()), 0));
    let surface = SurfaceIndex::new(uterus().skin().unwrap().deform(&nodes).unwrap().mesh());
    for (i, tumour) in uterus().report().pathologies.iter().enumerate() {
        let now = deformed(&tumour.centre);
        assert_eq!(
            (probe.region(&now).unwrap().pathology, probe.region(&tumour.centre)),
            (Some(i), None)
        );
        let rest = probe.rest_position(&now).unwrap();
        assert_relative_eq!(rest, tumour.centre, epsilon = 0.2);
        assert_eq!(probe.colour(&now), at_rest.colour(&rest));
        let [before, after] =
            [at_rest.nearest_vessel(&rest), probe.nearest_vessel(&now)].map(Option::unwrap);
        assert_eq!(before.segment, after.segment);
        assert_relative_eq!(after.position, deformed(&before.position), epsilon = 0.5);
    }
    let eye = deformed(&HYSTEROSCOPY.camera().eye);
    assert_eq!(probe.region(&eye), None);
    let nearest = surface.closest_point(&eye).unwrap().position;
    assert_relative_eq!(probe.nearest_surface(&eye).unwrap().position, nearest, epsilon = 1e-6);
    for target in surface.mesh().vertices().iter().step_by(97) {
        let ray = target - eye + Vector3::repeat(0.01);
        let wanted =
            surface.cast_ray(&eye, &ray, f64::INFINITY).map(|hit| eye + ray * hit.distance);
        let found = probe.cast_ray(&eye, &ray).map(|sample| sample.position);
        assert_relative_eq!(found.unwrap_or(eye), wanted.unwrap_or(eye), epsilon = 1e-6);
    }
}
