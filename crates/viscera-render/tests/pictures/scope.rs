use approx::{assert_abs_diff_eq, assert_relative_eq};
use nalgebra::Point3;
use viscera_core::{Image, Rgb, Seed, colour};
use viscera_mesh::{TriMesh, shapes};
use viscera_render::{Camera, Lens, Object, RenderOptions, Renderer, Scope};

const SIDE: usize = 96;
const PINK: Rgb = [0.85, 0.6, 0.55];

fn cavity() -> TriMesh {
    shapes::sphere(12.0, 3).flipped()
}

/// Looks at the ceiling, which is at y = 12.
fn from_height(y: f64) -> Camera {
    Camera::new(Point3::new(0.0, y, 0.0), Point3::new(0.0, 12.0, 0.0)).lens(Lens::Endoscope)
}

fn through(scope: Scope) -> RenderOptions {
    RenderOptions::default().size([SIDE; 2]).samples(2).scope(scope)
}

fn pink_cavity(scope: Scope) -> Image<Rgb> {
    let cavity = cavity();
    Renderer::new(vec![Object::plain(&cavity, PINK)])
        .render(&from_height(0.0), &through(scope))
        .unwrap()
}

fn middle(picture: &Image<Rgb>) -> impl Iterator<Item = Rgb> + '_ {
    (24..72).flat_map(move |y| (24..72).map(move |x| picture[(x, y)]))
}

fn mean(picture: &Image<Rgb>) -> Rgb {
    [0, 1, 2].map(|c| middle(picture).map(|pixel| pixel[c]).sum::<f32>() / 2304.0)
}

fn spoilt() -> Scope {
    let optics = Scope::default().circle(1.2).aspect(1.25).aperture(1.0).vignetting(0.5);
    let video = optics.exposure(1.0).softness(0.5).sharpening(0.5).noise(1.0).tint(0.5);
    video.turbidity(0.5).blood(0.5).bubbles(1.0).debris(1.0)
}

#[test]
fn the_ground_truth_is_that_of_the_clean_scope_and_ends_where_the_picture_does() {
    let cavity = cavity();
    let renderer = Renderer::new(vec![Object::plain(&cavity, PINK)]);
    let truth = renderer.survey(&from_height(0.0), &through(spoilt())).unwrap();
    assert_eq!(truth, renderer.survey(&from_height(0.0), &through(spoilt().cleaned())).unwrap());
    assert_eq!(truth.map(Option::is_some), pink_cavity(spoilt()).map(|pixel| pixel[0] > 0.0));

    // A circle of radius 1.2 covers all of a box of 2 by 1.6 but its four corners.
    let (radius, top) = (1.2_f64, 0.8_f64);
    let under_arc =
        |x: f64| 0.5 * (x * (radius.powi(2) - x * x).sqrt() + radius.powi(2) * (x / radius).asin());
    let start = (radius * radius - top * top).sqrt();
    let seen = truth.pixels().iter().flatten().count() as f64 / (SIDE * SIDE) as f64;
    assert_relative_eq!(
        seen,
        top * start + under_arc(1.0) - under_arc(start),
        max_relative = 0.015
    );
}

#[test]
fn a_stop_doubles_the_light_until_it_burns_out() {
    let green = |stops| colour::to_linear(mean(&pink_cavity(Scope::default().exposure(stops))))[1];
    assert_relative_eq!(green(-1.0) / green(-2.0), 2.0, max_relative = 0.01);
    assert!(green(4.0) > 0.99);
}

#[test]
fn each_cast_moves_the_colour_its_own_way() {
    let ratios = |scope: Scope| {
        let [red, green, blue] = mean(&pink_cavity(scope.exposure(-1.0)));
        [red / blue, (red + blue) / green]
    };
    let [amber, magenta] = ratios(Scope::default());
    assert!(ratios(Scope::default().white_balance(1.0))[0] > 1.15 * amber);
    assert!(ratios(Scope::default().tint(1.0))[1] > 1.1 * magenta);
    assert!(ratios(Scope::default().blood(1.0))[0] > 1.3 * amber);
    assert!(ratios(Scope::default().turbidity(1.0))[0] < amber);
    assert_abs_diff_eq!(ratios(Scope::default().saturation(0.0))[0], 1.0, epsilon = 1e-4);
}

#[test]
fn an_edge_out_of_focus_is_as_wide_as_a_thin_lens_makes_it() {
    let cavity = cavity();
    let halves = Object::painted(&cavity, |point| [if point.x < 0.0 { 0.3 } else { 0.8 }; 3]);
    let (renderer, camera) = (Renderer::new(vec![halves]), from_height(0.0));
    // The standard deviation of the line spread, from the steepest step of the edge.
    let blur = |focus: f64| {
        let scope = Scope::default().aperture(2.0).focus(focus).exposure(-2.0);
        let picture = renderer.render(&camera, &through(scope)).unwrap();
        let light = |x: usize| f64::from(colour::to_linear(picture[(x, SIDE / 2)])[1]);
        (light(58) - light(37)) / (light(48) - light(47)) / std::f64::consts::TAU.sqrt()
    };
    let disc = 2.0 * (1.0 / 7.0 - 1.0 / 12.0) * camera.focal_length([SIDE; 2]);
    assert_relative_eq!(blur(7.0), disc / 4.0, max_relative = 0.15);
    assert!(blur(12.0) < 0.6);
}

#[test]
fn bubbles_glint_on_the_ceiling_and_not_on_the_floor() {
    let cavity = cavity();
    let renderer = Renderer::new(vec![Object::plain(&cavity, PINK)]);
    let glints = |height: f64| {
        let camera = from_height(0.0).target(Point3::new(0.0, height, 0.0)).field_of_view(100.0);
        let scope = |seed| Scope::default().bubbles(1.0).seed(Seed::new(seed));
        let pictures = (0..4).map(|seed| renderer.render(&camera, &through(scope(seed))).unwrap());
        pictures.map(|it| it.pixels().iter().filter(|pixel| pixel[2] > 0.9).count()).sum::<usize>()
    };
    assert!(glints(12.0) > 3);
    assert_eq!(glints(-12.0), 0);
}

#[test]
fn debris_stays_where_it_floats_as_the_camera_rolls() {
    let cavity = shapes::sphere(40.0, 3).flipped();
    let renderer = Renderer::new(vec![Object::plain(&cavity, PINK)]);
    let take = |camera: Camera, debris| {
        let options = through(Scope::default().debris(debris));
        renderer.render(&camera.field_of_view(130.0), &options).unwrap()
    };
    let camera = from_height(-9.0);
    let (upright, upside_down) = (take(camera, 1.0), take(camera.up(-camera.up), 1.0));
    let turned = Image::from_fn(SIDE, SIDE, |x, y| upside_down[(SIDE - 1 - x, SIDE - 1 - y)]);
    let differs = |other: &Image<Rgb>| {
        middle(&upright).zip(middle(other)).filter(|(a, b)| (a[0] - b[0]).abs() > 0.05).count()
    };
    assert!(differs(&take(camera, 0.0)) > 5);
    assert_eq!(differs(&turned), 0);
}

#[test]
fn noise_has_no_bias_and_grows_with_its_amount() {
    let clean = pink_cavity(Scope::default());
    let error = |amount| {
        let noisy = pink_cavity(Scope::default().noise(amount));
        assert_abs_diff_eq!(mean(&noisy)[..], mean(&clean)[..], epsilon = 1e-3);
        middle(&noisy).zip(middle(&clean)).map(|(a, b)| (a[1] - b[1]).abs()).sum::<f32>()
    };
    assert_relative_eq!(error(1.0) / error(0.5), 2.0, max_relative = 0.01);
}

#[test]
fn a_number_out_of_range_is_named_and_any_other_gives_a_picture() {
    let cavity = cavity();
    let renderer = Renderer::new(vec![Object::plain(&cavity, PINK)]);
    let refusal = renderer.render(&from_height(0.0), &through(Scope::default().noise(f64::NAN)));
    assert!(refusal.unwrap_err().to_string().contains("the scope's noise"));
    // From within, from outside and of nothing.
    for height in [11.99, -40.0, 13.0] {
        for size in [[1, 1], [3, 40], [40, 3]] {
            let camera = from_height(height).target(Point3::new(0.0, 50.0, 0.0));
            let picture = renderer.render(&camera, &through(spoilt()).size(size)).unwrap();
            assert!(picture.pixels().as_flattened().iter().all(|it| (0.0..=1.0).contains(it)));
        }
    }
}
