use approx::assert_relative_eq;
use nalgebra::{Point3, Rotation3, Vector3};
use viscera_mesh::{Plane, SurfaceIndex, Topology, weld};
use viscera_scene::Scene;
use viscera_texture::procedural::Tissue;

use crate::HYSTEROSCOPY;

#[test]
fn a_saved_scene_loads_whole_unless_its_format_is_newer() {
    let folder = tempfile::tempdir().unwrap();
    HYSTEROSCOPY.save(folder.path()).unwrap();
    let loaded = Scene::load(folder.path()).unwrap();
    let (before, after) = (&HYSTEROSCOPY.organs()[0], &loaded.organs()[0]);
    assert_eq!((HYSTEROSCOPY.case(), HYSTEROSCOPY.camera()), (loaded.case(), loaded.camera()));
    assert_eq!(before.report(), after.report());
    assert!(
        before.maps() == after.maps()
            && before.body() == after.body()
            && before.vessels() == after.vessels()
    );
    assert!(before.surface_regions() == after.surface_regions());
    for (a, b) in before.surface().mesh().vertices().iter().zip(after.surface().mesh().vertices()) {
        assert_relative_eq!(a, b, epsilon = 1e-4);
    }

    let index = folder.path().join("scene.json");
    std::fs::write(
        &index,
        std::fs::read_to_string(&index).unwrap().replacen("\"format\": 1", "\"format\": 2", 1),
    )
    .unwrap();
    assert!(Scene::load(folder.path()).unwrap_err().to_string().contains("of format 2"));
}

#[test]
fn the_skin_follows_a_rigid_motion_of_the_nodes() {
    let uterus = &HYSTEROSCOPY.organs()[0];
    let turn = Rotation3::from_euler_angles(0.3, -0.8, 1.1);
    let nodes: Vec<_> = uterus
        .body()
        .unwrap()
        .nodes()
        .iter()
        .map(|node| turn * node + Vector3::x() * 0.01)
        .collect();
    let (rest, moved) = (uterus.surface(), uterus.skin().unwrap().deform(&nodes).unwrap());
    for (i, vertex) in rest.mesh().vertices().iter().enumerate() {
        assert_relative_eq!(
            moved.mesh().vertices()[i],
            turn * vertex + Vector3::x() * 10.0,
            epsilon = 1e-3
        );
        assert!(moved.normals()[i].dot(&(turn * rest.normals()[i])) > 0.8);
    }
    assert!(uterus.skin().unwrap().deform(&nodes[1..]).is_err());
}

#[test]
fn a_probe_finds_each_tumour_and_nothing_in_the_cavity() {
    let uterus = &HYSTEROSCOPY.organs()[0];
    let probe = uterus.probe();
    for (i, tumour) in uterus.report().pathologies.iter().enumerate() {
        assert_eq!(probe.region(&tumour.centre).unwrap().pathology, Some(i));
        let along = (0..).map(|step| tumour.centre + 0.1 * f64::from(step) * tumour.axis);
        let tip = along.take_while(|point| probe.region(point).is_some()).last().unwrap();
        assert_eq!(probe.nearest_surface(&tip).unwrap().region.pathology, Some(i));
        assert!(probe.nearest_vessel(&tip).unwrap().distance < 3.0);
    }
    let eye = HYSTEROSCOPY.camera().eye;
    assert_eq!((probe.region(&eye), probe.colour(&eye)), (None, None));
}

#[test]
fn a_cut_shows_blood_in_the_widest_deep_vessel() {
    let uterus = &HYSTEROSCOPY.organs()[0];
    let (nodes, solid) = (uterus.vessels().nodes(), uterus.solid());
    let deep = uterus.vessels().segments().iter().filter(|it| nodes[it.nodes[1]].depth > 4.0);
    let widest = deep.max_by(|a, b| a.radius.total_cmp(&b.radius)).unwrap();
    let middle = nodes[widest.nodes[1]].position;
    let around = (0..6).map(|i| middle + Vector3::ith(i % 3, if i < 3 { 3.0 } else { -3.0 }));
    let usual = around.map(|point| solid.sample_clamped(&point)[1]).sum::<f32>() / 6.0;
    assert!(solid.sample_clamped(&middle)[1] < usual - 0.04);
}

#[test]
fn a_cut_through_the_myoma_gives_closed_pieces_that_show_it() {
    let uterus = &HYSTEROSCOPY.organs()[0];
    let centre = uterus.report().pathologies[0].centre;
    let pieces = uterus.cut(&Plane { point: centre, normal: Vector3::x() }).unwrap();
    let volume: f64 = pieces.iter().map(|piece| piece.closed.volume()).sum();
    assert_relative_eq!(volume, uterus.report().volume_mm3.unwrap(), max_relative = 1e-9);
    for piece in &pieces {
        assert!(Topology::new(&piece.closed).is_closed());
        assert_relative_eq!(
            piece.surface.mesh().area() + piece.face.mesh().area(),
            piece.closed.area(),
            max_relative = 1e-9
        );
    }

    let on_face = |piece: &viscera_scene::Piece| {
        let found = SurfaceIndex::new(piece.face.mesh())
            .closest_point(&centre)
            .filter(|at| (at.position - centre).norm() < 1e-3)?;
        let uv = piece.face.uv_at(found.triangle, found.weights);
        Some(
            piece
                .face_maps
                .colour
                .sample_uv(uv.into(), |&texel| viscera_core::colour::from_bytes(texel)),
        )
    };
    let shown: Vec<_> = pieces.iter().filter_map(on_face).collect();
    assert_eq!(shown.len(), 2);
    assert_relative_eq!(shown[0][..], uterus.probe().colour(&centre).unwrap()[..], epsilon = 0.03);
}

#[test]
fn the_endoscope_stays_in_the_cavity_and_its_depths_lie_on_the_wall() {
    let uterus = &HYSTEROSCOPY.organs()[0];
    let wall = SurfaceIndex::new(&weld(uterus.surface().mesh()));
    let cameras = HYSTEROSCOPY.camera_path(24);
    assert!(cameras.iter().all(|camera| wall.signed_distance(&camera.eye) > 1.0));
    assert!(cameras.windows(2).all(|pair| !wall.is_occluded(
        &pair[0].eye,
        &(pair[1].eye - pair[0].eye),
        1.0
    )));
    assert!((cameras[23].eye - cameras[0].eye).norm() > 3.0);

    let mut options = HYSTEROSCOPY.preview_options().render;
    options.size = [64, 64];
    let (camera, frame) =
        (cameras[0], HYSTEROSCOPY.frames(&cameras, &options).next().unwrap().unwrap());
    for (x, y) in [(32, 32), (10, 30), (40, 55)] {
        let offset = Vector3::new(x as f64 - 31.5, y as f64 - 31.5, 0.0);
        let angle = offset.norm() / camera.focal_length(options.size);
        let seen: Point3<f64> = camera.eye
            + camera.axes()
                * (offset.normalize() * angle.tan() + Vector3::z())
                * f64::from(frame.depth[(x, y)]);
        assert!(wall.signed_distance(&seen).abs() < 1e-3);
    }
    // From the canal, where the tour begins, the isthmus may hide a lesion.
    let frames: Vec<_> = HYSTEROSCOPY.frames(&cameras, &options).map(Result::unwrap).collect();
    for tissue in [Tissue::Endometrium, Tissue::Myoma, Tissue::Polyp] {
        let region =
            uterus.report().regions.iter().position(|region| region.tissue == tissue).unwrap();
        let label = region as u16 + 1;
        assert!(frames.iter().any(|frame| frame.labels.pixels().contains(&label)), "{tissue}");
    }
}
