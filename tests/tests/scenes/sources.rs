//! What becomes of a user's masks and meshes: cavities, neighbours, assemblies and their placing.

use std::f64::consts::PI;
use std::sync::LazyLock;

use approx::assert_relative_eq;
use nalgebra::{Point3, Vector3};
use viscera_core::{Grid, Volume};
use viscera_io::Contents;
use viscera_mesh::{SurfaceIndex, Topology, TriMesh, self_intersections, shapes, weld};
use viscera_render::Camera;
use viscera_scene::case::{Cutaway, Side};
use viscera_scene::{Case, Organ, PictureOptions, Scene};

use crate::without_preview;

/// A bowel of this radius makes three quarters of a turn of that radius, about the y axis.
const BOWEL: f64 = 11.0;
const TURN: f64 = 30.0;

/// The keys of an organ that is quick to make.
const BARE: &str = "source = 'input'\ntets = 0\nvessels = 'none'";

fn scene_of(text: &str, input: impl Into<Contents>) -> Scene {
    let case: Case = format!("quality = 'draft'\n{text}").parse().unwrap();
    without_preview(&case.with_input("input", input)).unwrap()
}

fn sampled<T>(value: impl Fn(Point3<f64>) -> T) -> Volume<T> {
    let grid = Grid::cubic([46; 3], [-45.3; 3].into(), 2.0).unwrap();
    Volume::from_fn(grid, |at| value(grid.centre(at)))
}

fn surface(organ: &Organ) -> TriMesh {
    weld(organ.surface().mesh())
}

fn is_warned(scene: &Scene, text: &str) -> bool {
    scene.warnings().iter().any(|warning| warning.contains(text))
}

fn ball_volume(radius: f64) -> f64 {
    4.0 / 3.0 * PI * radius.powi(3)
}

/// The point of the bowel's axis at a `share` of its length, from its lower end.
fn on_axis(share: f64) -> Point3<f64> {
    let (sin, cos) = (1.5 * PI * share).sin_cos();
    Point3::new(TURN * sin, 0.0, -TURN * cos)
}

/// A label of that bowel with a wall of three layers and a mucosa, and a polyp at 0.6 of its length.
static COLON: LazyLock<Scene> = LazyLock::new(|| {
    let axis: Vec<_> = (0..=100).map(|i| on_axis(f64::from(i) / 100.0)).collect();
    let label = sampled(|p| u32::from(axis.iter().any(|on| (p - on).norm() < BOWEL)));
    let base = on_axis(0.6) - Vector3::y() * BOWEL;
    let text = format!(
        "view.from = 'cavity'\n[[organ]]\nname = 'colon'\n{BARE}\ntissue = 'mucosa'\nwall = 3
        layer = [{{ tissue = 'fat', share = 0.25 }}, {{ tissue = 'gallbladder', share = 0.25 }}, {{ tissue = 'bone', share = 0.25 }}]
        pathology = [{{ kind = 'polyp', diameter = 7, point = [{}, {}, {}] }}]",
        base.x, base.y, base.z
    );
    scene_of(&text, label)
});

#[test]
fn a_winding_label_with_a_wall_peels_layer_by_layer_from_end_to_end() {
    let (mut options, mut cutaway) = (PictureOptions::default(), Cutaway::default());
    cutaway.layers = true;
    (options.cutaway, options.from) = (Some(cutaway), Some(Side::Anterior));
    (options.render.size, options.render.samples) = ([160; 2], 1);
    let picture = COLON.picture(&options).unwrap();

    let organ = &COLON.organs()[0];
    let camera = Camera::framing(organ.surface().mesh().vertices(), -Vector3::y());
    let hue = |colour: [f32; 3]| Vector3::from(colour).normalize();
    let seen_at = |share: f64| {
        let ray = camera.axes().transpose() * (on_axis(share) + Vector3::y() * BOWEL - camera.eye);
        let pixel = |k: usize| (80.0 + camera.focal_length([160; 2]) * ray[k] / ray.z) as usize;
        let around = (0..49).map(|k| picture[(pixel(0) + k % 7 - 3, pixel(1) + k / 7 - 3)]);
        hue(around.map(Vector3::from).sum::<Vector3<f32>>().into())
    };
    let maps = [&organ.maps().colour].into_iter().chain(organ.strata());
    let hues: Vec<_> = maps.map(|map| hue(crate::mean_colour(map))).collect();
    // Each quarter of the length shows one layer more. The outside's map holds the lining too, so
    // the first quarter is only told from the second.
    assert!((seen_at(0.1) - seen_at(0.37)).norm() > 0.1);
    for (stratum, share) in [(1, 0.37), (2, 0.63), (3, 0.88)] {
        let unlike = |k: &usize| (hues[*k] - seen_at(share)).norm();
        assert_eq!((1..4).min_by(|a, b| unlike(a).total_cmp(&unlike(b))), Some(stratum));
    }
}

#[test]
fn a_recorded_path_runs_through_a_winding_cavity_past_its_polyp() {
    let organ = &COLON.organs()[0];
    let (wall, polyp) = (SurfaceIndex::new(&surface(organ)), &organ.report().pathologies[0]);
    assert!((polyp.centre - on_axis(0.6)).norm() < BOWEL - 3.0, "it grows into the cavity");
    let path = COLON.camera_path(60);
    assert!(
        (path[0].eye - on_axis(0.0)).norm() < BOWEL && (path[59].eye - on_axis(1.0)).norm() < BOWEL
    );
    for pair in path.windows(2) {
        assert!(wall.signed_distance(&pair[0].eye) > 1.0);
        assert!(!wall.is_occluded(&pair[0].eye, &(pair[1].eye - pair[0].eye), 1.0));
    }

    let mut options = COLON.preview_options().render;
    (options.size, options.samples) = ([24; 2], 1);
    let label =
        1 + organ.report().regions.iter().position(|it| it.pathology.is_some()).unwrap() as u16;
    let cameras = [path[0], path[30], path[50], COLON.camera()];
    let frames = COLON.frames(&cameras, &options);
    let is_seen: Vec<_> =
        frames.map(|frame| frame.unwrap().labels.pixels().contains(&label)).collect();
    assert_eq!(is_seen, [false, true, false, true]);
}

#[test]
fn a_wall_lies_around_a_lumen_and_is_not_all_lining() {
    let scene = scene_of(
        &format!("[[organ]]\nname = 'bladder'\n{BARE}\ntissue = 'bone'\nwall = 3\nlumen = true"),
        shapes::sphere(20.0, 4),
    );
    let organ = &scene.organs()[0];
    assert_relative_eq!(
        surface(organ).volume(),
        ball_volume(23.0) - ball_volume(20.0),
        max_relative = 0.02
    );
    let probe = organ.probe();
    // The lining is pink, and bone is nearly as green as it is red.
    let colours = [20.3, 21.8].map(|x| probe.colour(&Point3::new(x, 0.0, 0.0)).unwrap());
    let [inner, outer] = colours.map(|[red, green, _]| green / red);
    assert!(inner < 0.8 * outer, "{colours:?}");
}

#[test]
fn a_cavity_of_a_mesh_is_found_and_without_one_the_error_points_to_the_wall() {
    let text = format!(
        "view.from = 'cavity'\n[[organ]]\nname = 'bladder'\n{BARE}\npathology = [{{ kind = 'polyp', diameter = 8 }}]"
    );
    let mut mesh = shapes::sphere(24.0, 3);
    let solid: Case = format!("quality = 'draft'\n{text}").parse().unwrap();
    let error = without_preview(&solid.with_input("input", mesh.clone())).unwrap_err();
    assert!(error.to_string().contains("`wall`"), "{error}");

    mesh.append(&shapes::sphere(20.0, 3).flipped());
    let scene = scene_of(&text, mesh);
    assert!(scene.organs()[0].report().pathologies[0].centre.coords.norm() < 20.0);
    assert!(scene.camera().eye.coords.norm() < 20.0);
}

#[test]
fn labels_of_one_volume_touch_and_keep_their_volumes_and_one_within_another_is_warned_of() {
    let labels = sampled(|p| {
        let from = |x: f64| (p - Point3::new(x, 0.0, 0.0)).norm();
        [(from(-12.0) < 7.0, 3), (from(20.0) < 14.0, 2), (from(-5.0) < 28.0, 1)]
            .iter()
            .find(|it| it.0)
            .map_or(0_u32, |it| it.1)
    });
    let organ = |(name, label)| format!("[[organ]]\nname = '{name}'\nlabel = {label}\n{BARE}\n");
    let scene =
        scene_of(&[("liver", 1), ("spleen", 2), ("cyst", 3)].map(organ).concat(), labels.clone());
    let mut all = TriMesh::default();
    for (label, organ) in (1..).zip(scene.organs()) {
        let voxels = labels.values().iter().filter(|&&it| it == label).count();
        assert_relative_eq!(surface(organ).volume(), 8.0 * voxels as f64, max_relative = 0.01);
        all.append(&surface(organ));
    }
    assert!(self_intersections(&all).is_empty());
    let liver = SurfaceIndex::new(&surface(&scene.organs()[0]));
    assert!(
        surface(&scene.organs()[1]).vertices().iter().any(|it| liver.signed_distance(it) < 0.1)
    );
    let [warning] = scene.warnings() else { panic!("{:?}", scene.warnings()) };
    assert!(
        warning.contains("\"cyst\": it lies within \"liver\"")
            && warning.contains("[[organ.part]]")
    );
}

#[test]
#[ignore = "slow"]
fn nested_pieces_are_solid_within_their_envelope() {
    let mut heap = shapes::sphere(20.0, 3);
    let volume = heap.volume();
    heap.append(&shapes::sphere(19.5, 3).flipped());
    heap.append(&shapes::tube(12.0, 20.0, 16, 2));
    heap.append(&shapes::sphere(9.0, 2));
    let scene = scene_of(&format!("[[organ]]\nname = 'spleen'\n{BARE}"), heap);
    let solid = surface(&scene.organs()[0]);
    assert_eq!(Topology::new(&solid).euler_characteristic(), 2);
    assert_relative_eq!(solid.volume(), volume, max_relative = 0.005);
    assert!(is_warned(&scene, "envelope"));
}

#[test]
fn the_open_sides_of_a_thin_wall_are_closed_and_keep_their_triangles() {
    let closed = [shapes::sphere(20.0, 3), shapes::sphere(19.5, 3).flipped()];
    let mut sides = TriMesh::default();
    for side in &closed {
        sides.append(&side.submesh(&Vec::from_iter(1..side.triangles().len())));
    }
    let scene = scene_of(&format!("[[organ]]\nname = 'bladder'\n{BARE}"), sides);
    let (organ, volume) = (&scene.organs()[0], closed[0].volume() + closed[1].volume());
    assert_relative_eq!(surface(organ).volume(), volume, max_relative = 1e-3);
    assert!(is_warned(&scene, "were closed") && organ.report().lining.is_some());
}

#[test]
fn a_mesh_without_a_unit_is_scaled_turned_and_moved_and_its_dropped_uvs_are_warned_of() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("tetrahedron.obj");
    let faces = "f 1/1 3/1 2/1\nf 1/1 2/1 4/1\nf 2/1 3/1 4/1\nf 3/1 1/1 4/1\n";
    std::fs::write(&path, format!("v 0 0 0\nv 2 0 0\nv 0 1 0\nv 0 0 1.5\nvt 0 0\n{faces}"))
        .unwrap();
    let text = format!(
        "[[organ]]\nname = 'spleen'\n{BARE}\nscale = 30\nrotation = [0, 0, 90]\noffset = [0, 0, 5]"
    );
    let scene = scene_of(&text, viscera_io::read_any(&path).unwrap());
    let bounds = scene.organs()[0].surface().mesh().bounds();
    assert_relative_eq!(bounds.min, Point3::new(-30.0, 0.0, 5.0), epsilon = 1e-4);
    assert_relative_eq!(bounds.max, Point3::new(0.0, 60.0, 50.0), epsilon = 1e-4);
    assert!(is_warned(&scene, "texture coordinates") && !is_warned(&scene, "small for an organ"));
}

#[test]
fn a_soft_mask_is_cut_at_one_half_but_a_scan_is_refused() {
    let text = format!("[[organ]]\nname = 'spleen'\n{BARE}");
    let soft = sampled(|p| (0.5 + (20.0 - p.coords.norm()) / 8.0).clamp(0.0, 1.0) as f32);
    let scene = scene_of(&text, Contents::Scalars(soft));
    assert_relative_eq!(
        surface(&scene.organs()[0]).volume(),
        ball_volume(20.0),
        max_relative = 0.02
    );
    assert!(is_warned(&scene, "cut at one half"));

    let scan = Contents::Scalars(sampled(|p| (0.5 + p.x / 100.0) as f32));
    let error =
        without_preview(&text.parse::<Case>().unwrap().with_input("input", scan)).unwrap_err();
    assert!(error.to_string().contains("intensities"), "{error}");
}

#[test]
#[ignore = "slow"]
fn a_segmented_vessel_is_among_the_vessels_with_its_radius() {
    let labels = sampled(|p| {
        if p.y.hypot(p.z) < 5.0 && (-40.0..15.0).contains(&p.x) {
            2
        } else {
            u32::from(p.coords.norm() < 30.0)
        }
    });
    let text = format!(
        "[[organ]]\nname = 'liver'\n{BARE}\nlabel = 1\npart = [{{ name = 'portal vein', label = 2 }}]"
    );
    let scene = scene_of(&text, labels);
    let vessels = scene.organs()[0].vessels();
    assert!(vessels.segments().len() > 10);
    for segment in vessels.segments() {
        let on_axis = vessels.nodes()[segment.nodes[1]].position;
        assert!(
            (segment.radius - 5.0).abs() < 1.0 && on_axis.y.hypot(on_axis.z) < 1.0,
            "{segment:?}"
        );
    }
}
