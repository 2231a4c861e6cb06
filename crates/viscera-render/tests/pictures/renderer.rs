use approx::assert_relative_eq;
use nalgebra::{Point2, Point3, Vector3};
use viscera_core::{Grid, Image, Rgb, SurfaceMaps, Volume};
use viscera_mesh::{Plane, TexturedMesh, shapes};
use viscera_render::{Camera, Lens, Object, Overlay, RenderOptions, Renderer};

const RED: Rgb = [0.7, 0.2, 0.2];

fn small() -> RenderOptions {
    RenderOptions::default().size([65, 65])
}

fn from_front(distance: f64) -> Camera {
    Camera::new(Point3::new(0.0, -distance, 0.0), Point3::origin())
}

#[test]
fn a_sphere_covers_its_disc_and_mirrors_the_lamp_in_the_middle() {
    let ball = shapes::sphere(1.0, 4);
    let renderer = Renderer::new(vec![Object::plain(&ball, RED)]);
    let camera = from_front(3.0);
    let covered = renderer.survey(&camera, &small()).unwrap().pixels().iter().flatten().count();
    let radius = camera.focal_length([65, 65]) / 8f64.sqrt();
    assert_relative_eq!(
        covered as f64,
        std::f64::consts::PI * radius * radius,
        max_relative = 0.02
    );

    let picture = renderer.render(&camera, &small()).unwrap();
    assert_eq!(picture[(0, 0)], [0.0; 3]);
    assert!(picture[(32, 32)][1] > 2.0 * picture[(46, 32)][1]);
}

#[test]
fn a_picture_does_not_depend_on_the_unit() {
    let picture = |scale: f64| {
        let ring = shapes::torus(scale, 0.4 * scale, 24, 12);
        Renderer::new(vec![Object::plain(&ring, RED)])
            .render(&from_front(3.0 * scale), &small())
            .unwrap()
    };
    for (a, b) in picture(1.0).pixels().iter().zip(picture(1024.0).pixels()) {
        assert_relative_eq!(a[..], b[..], epsilon = 1e-3);
    }
}

#[test]
fn an_endoscope_inside_a_cavity_sees_a_full_circle() {
    let cavity = shapes::sphere(10.0, 3).flipped();
    let camera = from_front(5.0).lens(Lens::Endoscope).field_of_view(120.0);
    let seen = Renderer::new(vec![Object::plain(&cavity, RED)]).survey(&camera, &small()).unwrap();
    let share = seen.pixels().iter().flatten().count() as f64 / (65.0 * 65.0);
    assert_relative_eq!(share, std::f64::consts::FRAC_PI_4, max_relative = 0.01);
}

#[test]
fn a_cut_shows_the_inside_on_its_plane() {
    let ball = shapes::sphere(1.0, 3);
    let renderer = Renderer::new(vec![Object::plain(&ball, RED).with_inside(|_| [0.0, 0.0, 0.8])]);
    let options = small().cut(Plane { point: Point3::new(0.0, -0.5, 0.0), normal: -Vector3::y() });
    let middle = renderer.survey(&from_front(3.0), &options).unwrap()[(32, 32)].unwrap();
    assert_relative_eq!(middle.position, Point3::new(0.0, -0.5, 0.0), epsilon = 1e-9);
    let [red, _, blue] = renderer.render(&from_front(3.0), &options).unwrap()[(32, 32)];
    assert!(blue > 2.0 * red);
}

#[test]
fn a_cutaway_shows_the_inside_where_its_field_is_zero() {
    let ball = shapes::sphere(1.0, 3);
    let grid = Grid::cubic([41; 3], [-1.0; 3].into(), 0.05).unwrap();
    let bite = Volume::from_fn(grid, |voxel| {
        (0.6 - (grid.centre(voxel) - Point3::new(0.0, -1.0, 0.0)).norm()) as f32
    });
    let bitten = Object::plain(&ball, RED).with_inside(|_| [0.0, 0.0, 0.8]).with_cutaway(bite);
    let seen = Renderer::new(vec![bitten]).survey(&from_front(3.0), &small()).unwrap();
    let middle = seen[(32, 32)].unwrap();
    assert_relative_eq!(middle.position, Point3::new(0.0, -0.4, 0.0), epsilon = 2e-3);
    assert_relative_eq!(middle.normal, -Vector3::y(), epsilon = 1e-3);
    assert!(middle.triangle.is_none() && seen[(50, 32)].unwrap().triangle.is_some());
}

#[test]
fn a_slice_surrounds_the_cut_face_and_a_dose_washes_both() {
    let ball = shapes::sphere(1.0, 3);
    let renderer = Renderer::new(vec![Object::plain(&ball, RED).with_inside(|_| RED)]);
    let grid = Grid::cubic([9; 3], [-4.0; 3].into(), 1.0).unwrap();
    let ct = Volume::from_fn(grid, |[x, ..]| if x == 0 { -1000.0 } else { 40.0 });
    let mut options = small();
    options.cut = Some(Plane { point: Point3::origin(), normal: -Vector3::y() });
    options.slice = Some(Overlay::scan(ct));
    let plain = renderer.render(&from_front(3.0), &options).unwrap();
    assert_relative_eq!(plain[(2, 32)][..], [0.5; 3], epsilon = 1e-3);
    assert!(plain[(32, 32)][0] > 2.0 * plain[(32, 32)][2]);

    let dose = Volume::from_fn(grid, |[x, ..]| if x < 4 { 0.0 } else { 10.0 });
    options.wash = Some(Overlay::dose(dose).with_range([9.0, 60.0]));
    let washed = renderer.render(&from_front(3.0), &options).unwrap();
    assert_eq!(washed[(2, 32)], plain[(2, 32)]);
    let blueness = |[red, _, blue]: Rgb| blue - red;
    assert!([40, 62].iter().all(|&x| blueness(washed[(x, 32)]) > blueness(plain[(x, 32)]) + 0.1));
}

#[test]
fn the_top_of_a_map_lies_at_high_v() {
    let sheet = shapes::sheet([2.0, 2.0], [1, 1]);
    let uvs = sheet.vertices().iter().map(|p| Point2::new(p.x + 1.0, p.y + 1.0) / 2.0).collect();
    let mesh = TexturedMesh::new(sheet.clone(), uvs, sheet.vertex_normals()).unwrap();
    let colour = Image::new(1, 2, vec![[200, 0, 0], [0, 0, 200]]).unwrap();
    let maps =
        SurfaceMaps::new(colour, Image::filled(1, 1, [128, 128, 255]), Image::filled(1, 1, 255));
    let camera = Camera::new(Point3::new(0.0, 0.0, 1.5), Point3::origin()).up(Vector3::y());
    let picture =
        Renderer::new(vec![Object::textured(&mesh, &maps)]).render(&camera, &small()).unwrap();
    assert!(picture[(32, 5)][0] > 2.0 * picture[(32, 5)][2]);
    assert!(picture[(32, 59)][2] > 2.0 * picture[(32, 59)][0]);
}

#[test]
fn a_camera_without_a_direction_is_refused() {
    let error = Renderer::new(vec![]).render(&from_front(0.0), &small()).unwrap_err();
    assert!(error.to_string().contains("distance to the target"));
}

#[test]
fn bone_in_a_volume_hides_what_is_behind_it_and_soft_tissue_does_not() {
    let ball = shapes::sphere(1.0, 3);
    let renderer = Renderer::new(vec![Object::plain(&ball, RED)]);
    let grid = Grid::cubic([41; 3], [-2.0; 3].into(), 0.1).unwrap();
    // A plate of bone before the left half of the ball, and another behind its right half.
    let ct = Volume::from_fn(grid, |at| match grid.centre(at) {
        point if point.z.abs() > 1.8 => -1000.0,
        point if (point.y - 1.5 * point.x.signum()).abs() < 0.25 => 900.0,
        _ => 40.0,
    });
    let options = small().volume(Overlay::scan(ct));
    let picture = renderer.render(&from_front(4.0), &options).unwrap();
    let redness = |x: usize| picture[(x, 32)][0] / picture[(x, 32)][1];
    assert!(redness(22) < 1.15 && picture[(22, 32)][1] > 0.7, "{:?}", picture[(22, 32)]);
    assert!(redness(43) > 1.6, "{:?}", picture[(43, 32)]);
}
