//! What a case says of an organ's coordinates.

use nalgebra::{Point3, Vector3};
use viscera_core::{Grid, Volume};
use viscera_geometry::medial::{self, FitOptions};
use viscera_mesh::{isosurface, shapes};
use viscera_scene::{Case, Scene};
use viscera_texture::procedural::Tissue;

use crate::{egg_case, without_preview};

const TENDON: &str = "end = [{ tissue = 'tendon', share = 0.25 }]";

fn is_warned(scene: &Scene, words: &str) -> bool {
    scene.warnings().iter().any(|warning| warning.contains(words))
}

/// Whether the surface shows tendon nearest to each of these `points`.
fn tendon_at<const N: usize>(scene: &Scene, points: [[f64; 3]; N]) -> [bool; N] {
    let probe = scene.organs()[0].probe();
    points
        .map(|point| probe.nearest_surface(&point.into()).unwrap().region.tissue == Tissue::Tendon)
}

fn tendon_left_and_right(case: &Case) -> ([bool; 2], Scene) {
    let scene = without_preview(case).unwrap();
    (tendon_at(&scene, [[-40.0, 0.0, 0.0], [40.0, 0.0, 0.0]]), scene)
}

#[test]
fn the_first_end_lies_at_the_start_and_like_ends_ask_for_one() {
    let with = |keys: &str| tendon_left_and_right(&egg_case(&format!("{TENDON}\n{keys}")));
    let (ends, scene) = with("medial = { start = 'left' }");
    assert!(ends == [true, false] && !is_warned(&scene, "ends are alike"));
    assert_eq!(with("medial = { start = [25, 3, 0] }").0, [false, true]);
    assert!(is_warned(&with("").1, "ends are alike"));
}

#[test]
fn a_named_model_gives_the_coordinates_and_one_that_lies_elsewhere_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let options = FitOptions::default().start(Point3::new(40.0, 0.0, 0.0));
    let (model, _) = medial::fit(&shapes::ellipsoid([30.0, 20.0, 15.0], 2), &options).unwrap();
    let file = folder.path().join("egg.json");
    std::fs::write(&file, model.to_json()).unwrap();
    let mut case = egg_case(&format!("{TENDON}\nmedial = {{ model = '{}' }}", file.display()));
    let (ends, scene) = tendon_left_and_right(&case);
    assert!(ends == [false, true] && !is_warned(&scene, "misses its surface"));
    assert_eq!(scene.organs()[0].medial_model(), Some(&model));

    case.organs[0].offset = Some([0.0, 30.0, 0.0]);
    assert!(is_warned(&without_preview(&case).unwrap(), "misses its surface"));
}

#[test]
fn with_a_scale_the_fibres_are_coarser_where_the_organ_is_thicker() {
    let pear = shapes::ellipsoid([60.0, 16.0, 16.0], 3).map_vertices(|point| {
        Point3::new(point.x, point.y * (1.0 + point.x / 70.0), point.z * (1.0 + point.x / 70.0))
    });
    // How much finer the grain is in the thin half than in the thick one, by the change from voxel to voxel.
    let ratio = |keys: &str| {
        let case = egg_case(&format!("tissue = 'muscle'\nfibres = 'along'\n{keys}"));
        let scene = without_preview(&case.with_input("egg", pear.clone().unwrap())).unwrap();
        let solid = scene.organs()[0].solid();
        let step = Vector3::y() * solid.grid().spacing()[0];
        let fineness = |x: f64| {
            let points = (0..2000).map(|i| {
                Point3::new(
                    x + f64::from(i % 20 - 10),
                    f64::from(i / 20 % 10 - 5),
                    f64::from(i / 200 - 5),
                )
            });
            let change = |steps: f64| -> f32 {
                let green = |point: Point3<f64>| solid.sample_clamped(&point)[1];
                points
                    .clone()
                    .map(|it| {
                        (green(it + step * steps / 2.0) - green(it - step * steps / 2.0)).abs()
                    })
                    .sum()
            };
            change(1.0) / change(4.0)
        };
        fineness(-28.0) / fineness(28.0)
    };
    let (scaled, even) = (ratio("medial = { scale = 1 }"), ratio(""));
    assert!(scaled > 1.1 * even, "{scaled} against {even}");
}

#[test]
fn a_muscle_with_a_second_head_has_its_tendon_where_the_heads_join() {
    // A long belly along z, and a short, broad head that leaves it upward.
    let grid = Grid::cubic([50, 24, 110], [-30.0, -23.0, -109.0].into(), 2.0).unwrap();
    let field = Volume::from_fn(grid, |at| {
        let point = grid.centre(at);
        let (along, across) =
            (0.5 * point.x + 0.866 * (point.z + 30.0), 0.866 * point.x - 0.5 * (point.z + 30.0));
        let belly = point.coords.component_div(&Vector3::new(15.0, 15.0, 105.0)).norm();
        let head =
            Vector3::new((along - 22.0) / 42.0, (across - 6.0) / 16.0, point.y / 11.0).norm();
        (belly.min(head) - 1.0) as f32
    });
    let muscle = isosurface(&field, &Default::default()).unwrap();
    let case = egg_case(&format!("tissue = 'muscle'\nfibres = 'along'\n{TENDON}"))
        .with_input("egg", muscle);
    let scene = without_preview(&case).unwrap();
    assert!(is_warned(&scene, "coordinates are harmonic"), "{:?}", scene.warnings());
    assert_eq!(
        tendon_at(&scene, [[0.0, 0.0, -110.0], [0.0, 0.0, 110.0], [45.0, 0.0, 30.0]]),
        [true, false, false]
    );
}
