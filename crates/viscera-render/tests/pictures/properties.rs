//! What holds of a picture from any side, at any scale, and of a plot of any text.

use nalgebra::{Point3, Rotation3, Vector3};
use proptest::array::uniform3;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use viscera_mesh::{Plane, shapes};
use viscera_render::plot::{Plot, to_svg};
use viscera_render::{Camera, Lens, Object, RenderOptions, Renderer};

const SIZE: [usize; 2] = [21, 17];

fn small() -> RenderOptions {
    RenderOptions::default().size(SIZE)
}

fn directions() -> impl Strategy<Value = Vector3<f64>> {
    let vectors = uniform3(-1.0..1.0).prop_map(Vector3::<f64>::from);
    prop_oneof![vectors.prop_filter_map("not zero", |it| it.try_normalize(0.1)), Just(Vector3::z())]
}

/// At 2 to 6 from the origin, which they look at through either lens.
fn cameras() -> impl Strategy<Value = Camera> {
    let lenses = prop_oneof![Just(Lens::Pinhole), Just(Lens::Endoscope)];
    (directions(), 2.0..6.0_f64, 20.0..110.0, lenses).prop_map(|(side, distance, degrees, lens)| {
        Camera::new((side * distance).into(), Point3::origin()).field_of_view(degrees).lens(lens)
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_pixel_sees_the_near_side_of_a_ball_where_the_lens_projects_it(camera in cameras()) {
        let ball = shapes::sphere(1.0, 3);
        let seen = Renderer::new(vec![Object::plain(&ball, [0.5; 3])]).survey(&camera, &small()).unwrap();
        prop_assert!(seen[(10, 8)].is_some());
        for (at, hit) in seen.pixels().iter().enumerate() {
            let Some(hit) = hit else { continue };
            let radius = hit.position.coords.norm();
            prop_assert!((0.99..1.000_001).contains(&radius));
            prop_assert!(hit.position.coords.dot(&(camera.eye - hit.position).normalize()) > -0.1);
            let ray = camera.axes().transpose() * (hit.position - camera.eye);
            let angle = ray.xy().norm().atan2(ray.z);
            let spread = if camera.lens == Lens::Pinhole { angle.tan() } else { angle };
            let offset = ray.xy().try_normalize(1e-12).unwrap_or_default() * spread * camera.focal_length(SIZE);
            let pixel = [(at % SIZE[0]) as f64 - 10.0, (at / SIZE[0]) as f64 - 8.0];
            prop_assert!((offset.x - pixel[0]).hypot(offset.y - pixel[1]) < 1e-4, "{} {:?}", offset, pixel);
        }
    }

    #[test]
    fn moving_and_scaling_scene_and_camera_together_changes_nothing_seen(
        camera in cameras(),
        turn in uniform3(-2.0..2.0),
        shift in uniform3(-30.0..30.0),
        power in -3..4,
    ) {
        let (rotation, unit) = (Rotation3::new(Vector3::from(turn)), 10_f64.powi(power));
        let motion = |point: &Point3<f64>| (rotation * point + Vector3::from(shift)) * unit;
        let mut camera = camera;
        camera.up = -camera.axes().column(1);
        let mut follower = camera;
        (follower.eye, follower.target) = (motion(&camera.eye), motion(&camera.target));
        follower.up = rotation * camera.up;
        let ring = shapes::torus(1.0, 0.4, 12, 8);
        let moved = ring.map_vertices(motion).unwrap();
        let [before, after] = [(&ring, camera), (&moved, follower)].map(|(mesh, camera)| {
            Renderer::new(vec![Object::plain(mesh, [0.5; 3])]).survey(&camera, &small()).unwrap()
        });
        for (before, after) in before.pixels().iter().zip(after.pixels()) {
            prop_assert_eq!(before.is_some(), after.is_some());
            if let Some((before, after)) = before.zip(*after) {
                prop_assert!((motion(&before.position) - after.position).norm() < 1e-4 * unit);
            }
        }
    }

    #[test]
    fn a_cut_leaves_nothing_before_its_plane_and_every_colour_can_be_shown(
        camera in cameras(),
        normal in directions(),
        height in -0.9..0.9_f64,
        colour in uniform3(0.0..=1.0_f32),
    ) {
        let ball = shapes::sphere(1.0, 2);
        let renderer = Renderer::new(vec![Object::plain(&ball, colour).with_inside(move |_| colour)]);
        let options = small().cut(Plane { point: (normal * height).into(), normal });
        for hit in renderer.survey(&camera, &options).unwrap().pixels().iter().flatten() {
            prop_assert!(hit.position.coords.dot(&normal) < height + 1e-6);
        }
        let picture = renderer.render(&camera, &options).unwrap();
        prop_assert!(picture.pixels().as_flattened().iter().all(|level| (0.0..=1.0).contains(level)));
    }

    #[test]
    fn no_text_adds_markup_to_a_plot(text in "[<>&\"'/a ]{1,12}") {
        let tags = |text: &str| {
            let svg = to_svg(&[Plot::new(text, text, text).line(text, [(0.0, 1.0), (1.0, 2.0)])]);
            ['<', '>'].map(|bracket| svg.as_ref().unwrap().matches(bracket).count())
        };
        prop_assert_eq!(tags(&text), tags("plain"));
    }
}
