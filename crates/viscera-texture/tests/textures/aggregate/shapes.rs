use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use nalgebra::{Point2, Rotation2};
use viscera_core::Seed;
use viscera_mesh::self_intersections;
use viscera_mesh::shapes::{cuboid, sheet, sphere};
use viscera_texture::aggregate::{Outline, Shape, ShapeError, ShapeMethod, Slicing};

use super::shape;

const METHODS: [ShapeMethod; 4] =
    [ShapeMethod::Harmonics, ShapeMethod::Csg, ShapeMethod::Cylinder, ShapeMethod::MorphedCylinder];

/// An ellipse with `lobes` as deep as `waviness`, turned and moved off the origin.
fn outline(length: f64, lobes: f64, waviness: f64) -> Outline {
    let point = |step: i32| {
        let angle = TAU * f64::from(step) / 96.0;
        let on_ellipse = Point2::new(length * angle.cos(), angle.sin());
        Rotation2::new(length) * on_ellipse * (1.0 + waviness * (lobes * angle).cos())
            + Point2::new(40.0, 7.0).coords
    };
    Outline::new((0..96).map(point).collect()).unwrap()
}

fn build(outlines: &[Outline], method: ShapeMethod) -> Shape {
    Shape::from_outlines(outlines, method, Seed::new(1)).unwrap()
}

#[test]
fn square_and_notched_outlines_have_their_metrics() {
    let polygon =
        |corners: &[[f64; 2]]| Outline::new(corners.iter().map(|&c| c.into()).collect()).unwrap();
    let square = polygon(&[[0.0, 0.0], [0.0, 2.0], [2.0, 2.0], [2.0, 0.0]]);
    assert_relative_eq!(square.circularity(), 1.0 / 16.0);
    assert_relative_eq!(square.total_curvature(), TAU);
    let notched =
        polygon(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]]);
    assert_relative_eq!(notched.total_curvature(), 3.0 * PI);
}

#[test]
fn convex_solids_have_convex_profiles_and_spheres_round_ones() {
    for slicing in [Slicing::Central, Slicing::Random] {
        let cube = shape(&cuboid([1.0; 3])).profile_metrics(slicing, Seed::new(1));
        assert_relative_eq!(cube.total_curvature, TAU, max_relative = 1e-6);
        let ball = shape(&sphere(1.0, 3)).profile_metrics(slicing, Seed::new(1));
        assert_relative_eq!(ball.circularity, 0.25 / PI, max_relative = 0.01);
        assert!(cube.circularity < 0.9 * ball.circularity);
    }
}

#[test]
fn sections_of_an_ellipsoid_give_it_back() {
    let sections = [2.0, 3.0, 1.5].map(|length| outline(length, 0.0, 0.0));
    for method in [ShapeMethod::Csg, ShapeMethod::MorphedCylinder] {
        let extent = build(&sections, method).mesh().bounds().extent();
        assert_relative_eq!(extent.y / extent.x, 1.5, max_relative = 0.03);
        assert_relative_eq!(extent.z / extent.x, 3.0, max_relative = 0.03);
    }
}

#[test]
fn circles_give_a_sphere_or_the_intersection_of_three_cylinders() {
    for method in METHODS {
        let solid = build(&vec![outline(1.0, 0.0, 0.0); 3], method);
        let volume_in_unit_box =
            if method == ShapeMethod::Csg { 2.0 - 2.0_f64.sqrt() } else { PI / 6.0 };
        let found = solid.mesh().volume() / solid.mesh().bounds().extent().product();
        assert_relative_eq!(found, volume_in_unit_box, max_relative = 0.03);
    }
}

#[test]
fn every_method_makes_a_sound_solid_about_as_round_as_its_profiles() {
    let profiles = [
        outline(1.1, 3.0, 0.12),
        outline(1.3, 4.0, 0.08),
        outline(1.5, 5.0, 0.06),
        outline(1.2, 3.0, 0.1),
    ];
    let circularity = profiles.iter().map(Outline::circularity).sum::<f64>() / 4.0;
    for method in METHODS {
        let solid = build(&profiles, method);
        assert_relative_eq!(solid.mesh().volume(), PI / 6.0, max_relative = 1e-5);
        assert!(self_intersections(solid.mesh()).is_empty(), "{method:?}");
        let metrics = solid.profile_metrics(Slicing::Central, Seed::new(2));
        assert_relative_eq!(metrics.circularity, circularity, max_relative = 0.1);
    }
}

#[test]
fn what_is_no_solid_is_refused_by_cause() {
    assert!(matches!(Shape::from_mesh(&sheet([1.0; 2], [2; 2])), Err(ShapeError::NotClosed)));
    assert!(matches!(Outline::new(vec![Point2::origin(); 3]), Err(ShapeError::FlatOutline)));
    let one = Shape::from_outlines(&[outline(1.0, 0.0, 0.0)], ShapeMethod::Csg, Seed::new(1));
    assert!(matches!(one, Err(ShapeError::TooFewOutlines { needed: 3, found: 1, .. })));
}
