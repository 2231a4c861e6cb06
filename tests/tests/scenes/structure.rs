use std::sync::LazyLock;

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_core::{Grid, Image, Rgb, Volume};
use viscera_geometry::medial::{Coordinates, MedialPoint};
use viscera_render::Overlay;
use viscera_scene::case::{Cutaway, Fibres, Inside, PartCase, Quality, Side};
use viscera_scene::{PictureOptions, Preset, Scene};
use viscera_texture::procedural::Tissue;

use crate::{small_case, without_preview};

static ILLUSTRATION: LazyLock<Scene> = LazyLock::new(|| {
    let mut case = Preset::Illustration.case();
    case.quality = Quality::Draft;
    without_preview(&case).unwrap()
});

fn colour_in(name: &str, u: f64, v: f64, tau: f64) -> Rgb {
    let organ = ILLUSTRATION.organ(name).unwrap();
    organ.solid().sample_clamped(&organ.medial_model().unwrap().position(MedialPoint { u, v, tau }))
}

fn mean_green(name: &str, u: f64, tau: f64) -> f32 {
    (0..32).map(|i| colour_in(name, u, f64::from(i) / 32.0, tau)[1]).sum::<f32>() / 32.0
}

/// The direction in which `solid` changes least around `point`.
fn grain(solid: &Volume<Rgb>, point: &Point3<f64>) -> Vector3<f64> {
    let step = solid.grid().spacing()[0];
    let mut tensor = Matrix3::zeros();
    for i in 0..343 {
        let near = point + step * Vector3::new(i % 7 - 3, i / 7 % 7 - 3, i / 49 - 3).cast::<f64>();
        let green =
            |axis, sign: f64| solid.sample_clamped(&(near + Vector3::ith(axis, sign * step)))[1];
        let slope = Vector3::from_fn(|axis, _| f64::from(green(axis, 0.5) - green(axis, -0.5)));
        tensor += slope * slope.transpose();
    }
    let eigen = tensor.symmetric_eigen();
    eigen.eigenvectors.column(eigen.eigenvalues.imin()).into()
}

fn small_picture(change: impl FnOnce(&mut PictureOptions)) -> Result<Image<Rgb>, String> {
    let mut options = PictureOptions::default();
    (options.render.size, options.render.samples) = ([64, 64], 1);
    change(&mut options);
    ILLUSTRATION.picture(&options).map_err(|error| error.to_string())
}

#[test]
fn fibres_run_along_the_muscle() {
    let muscle = ILLUSTRATION.organ("muscle").unwrap();
    let model = muscle.medial_model().unwrap();
    let angle = |i: i32| {
        let (u, v) = (0.35 + 0.3 * f64::from(i) / 24.0, 0.38 * f64::from(i));
        let point = model.position(MedialPoint { u, v, tau: 0.45 });
        let along = Vector3::from(model.guide(&point).along).cast();
        grain(muscle.solid(), &point).dot(&along).abs().min(1.0).acos().to_degrees()
    };
    let mean = (0..24).map(angle).sum::<f64>() / 24.0;
    println!("the fibres are {mean:.1} degrees from the field");
    assert!(mean <= 15.0, "{mean}");
}

#[test]
fn tendons_end_the_muscle_and_marrow_lies_within_bone() {
    let belly = mean_green("muscle", 0.5, 0.5);
    assert!([0.07, 0.93].iter().all(|&u| mean_green("muscle", u, 0.5) > belly + 0.3));
    assert!(mean_green("bone", 0.5, 0.92) > mean_green("bone", 0.5, 0.4) + 0.15);

    let muscle = ILLUSTRATION.organ("muscle").unwrap();
    let (probe, model) = (muscle.probe(), muscle.medial_model().unwrap());
    let tissue =
        |u| probe.region(&model.position(MedialPoint { u, v: 0.0, tau: 0.3 })).unwrap().tissue;
    assert_eq!([0.08, 0.5, 0.92].map(tissue), [Tissue::Tendon, Tissue::Muscle, Tissue::Tendon]);
}

#[test]
fn layers_and_the_medial_model_are_saved_and_loaded() {
    let folder = tempfile::tempdir().unwrap();
    ILLUSTRATION.save(folder.path()).unwrap();
    let loaded = Scene::load(folder.path()).unwrap();
    assert_eq!(loaded.organ("bowel").unwrap().strata().len(), 4);
    for (before, after) in ILLUSTRATION.organs().iter().zip(loaded.organs()) {
        assert!(before.strata() == after.strata() && before.medial_model() == after.medial_model());
    }
}

#[test]
fn a_cutaway_bares_the_marrow() {
    let middle = |side: Side| {
        let picture = small_picture(|options| {
            let mut cutaway = Cutaway::default();
            cutaway.side = Some(side);
            (options.organs, options.cutaway) = (vec!["bone".into()], Some(cutaway));
            options.from = Some(Side::Anterior);
        });
        let [red, green, _] = (24..40).fold([0.0; 3], |sum: Rgb, y| {
            std::array::from_fn(|c| sum[c] + picture.as_ref().unwrap()[(32, y)][c])
        });
        green / red
    };
    assert!(middle(Side::Anterior) < middle(Side::Posterior) - 0.1);
}

#[test]
fn a_picture_that_cannot_be_taken_is_refused_by_name() {
    let error = |change: fn(&mut PictureOptions)| small_picture(change).unwrap_err();
    assert!(error(|it| it.organs = vec!["femur".into()]).contains("it has muscle, bone, bowel"));
    assert!(error(|it| it.from = Some(Side::Port)).contains("no organ has a port"));
    let peeled_muscle = error(|options| {
        let mut cutaway = Cutaway::default();
        cutaway.layers = true;
        (options.organs, options.cutaway) = (vec!["muscle".into()], Some(cutaway));
    });
    assert!(peeled_muscle.contains("no layers to peel"));
    let far_dose = error(|options| {
        let grid = Grid::cubic([2; 3], [900.0; 3].into(), 1.0).unwrap();
        options.render.wash = Some(Overlay::dose(Volume::filled(grid, 1.0)));
    });
    assert!(far_dose.contains("no organ lies within the dose"));
}

#[test]
fn a_photograph_of_a_section_fills_a_layer_of_a_users_mesh() {
    let folder = tempfile::tempdir().unwrap();
    let photo = folder.path().join("section.png");
    let stripes = Image::from_fn(48, 48, |_, y| [0.2, 0.3, 0.6 + 0.02 * (y % 6) as f32]);
    viscera_io::write_image(&photo, &stripes).unwrap();
    let mut inside = Inside::default();
    (inside.photo, inside.raw) = (Some(photo), true);
    let mut rind = PartCase::new(Tissue::Fat, 0.4);
    (rind.inside, rind.fibres) = (Some(inside), Some(Fibres::Around));
    let mut case = small_case(folder.path());
    case.organs[0].layers.push(rind);

    let scene = without_preview(&case).unwrap();
    let probe = scene.organs()[0].probe();
    let is_blue =
        |z: f64| probe.colour(&Point3::new(0.0, 0.0, z)).is_some_and(|[r, _, b]| b > r + 0.2);
    assert!(is_blue(12.5) && is_blue(-12.5) && !is_blue(3.0));
}
