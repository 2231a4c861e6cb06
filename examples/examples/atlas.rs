//! Draws a muscle with tendons, a bone with marrow and a layered bowel: whole, opened, and over a
//! scan with a dose.
//!
//! `cargo run --release -p viscera-examples --example atlas -- docs/images`

use viscera::core::{Grid, Image, Rgb, Volume};
use viscera::io::write_image;
use viscera::nalgebra::{Point3, Vector3};
use viscera::prelude::*;
use viscera::render::Overlay;
use viscera::scene::case::{Cutaway, Side};
use viscera::texture::procedural::Tissue;
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

fn main() -> Outcome<()> {
    let folder = picture_folder()?;
    let draw = |name: &str, scene: &Scene, views: [PictureOptions; 3]| -> Outcome<()> {
        let pictures =
            views.map(|view| picture(scene, view)).into_iter().collect::<Outcome<Vec<_>>>()?;
        Ok(write_image(folder.join(name), &sheet(&pictures, 3))?)
    };
    let whole = PictureOptions::default;
    let front = Some(Side::Anterior);

    let muscle = scene_of(&include_str!("../cases/muscle.toml").parse()?)?;
    let across = cut([0.0, 0.8, 1.0]);
    draw("muscle.jpg", &muscle, [whole(), opened(Some([0.1, 0.55]), front, false), across])?;

    let bowel = scene_of(&include_str!("../cases/bowel.toml").parse()?)?;
    let views =
        [opened(None, None, true), opened(Some([0.45, 1.0]), front, false), cut([0.0, 0.8, 1.0])];
    draw("bowel.jpg", &bowel, views)?;

    let bone = scene_of(&include_str!("../cases/bone.toml").parse()?)?;
    let mut over_scan = cut([0.0, 1.0, 0.0]);
    let (scan, dose) = phantom(&bone.organs()[0])?;
    (over_scan.render.slice, over_scan.render.wash) = (Some(scan), Some(dose));
    draw("bone.jpg", &bone, [whole(), opened(Some([0.0, 0.6]), front, false), over_scan])
}

fn picture(scene: &Scene, mut options: PictureOptions) -> Outcome<Image<Rgb>> {
    options.render.size = [600, 600];
    Ok(scene.picture(&options)?)
}

fn opened(u: Option<[f64; 2]>, side: Option<Side>, layers: bool) -> PictureOptions {
    PictureOptions::default().cutaway(Cutaway::default().u(u).side(side).layers(layers))
}

fn cut(normal: [f64; 3]) -> PictureOptions {
    let mut options = PictureOptions::default();
    options.render.cut = Some(Plane { point: Point3::origin(), normal: normal.into() });
    options
}

/// Made-up volumes, where a user would call `read_volume`: a CT of `bone` in a limb, in Hounsfield
/// units, and a dose in grays around one of its ends.
fn phantom(bone: &Organ) -> Outcome<(Overlay, Overlay)> {
    let grid = Grid::cubic([181, 5, 181], Point3::new(-90.0, -2.0, -90.0), 1.0)?;
    let (probe, mut noise) = (bone.probe(), Seed::new(1).rng());
    let scan = Volume::from_fn(grid, |voxel| {
        let point = grid.centre(voxel);
        let value = match (probe.region(&point), point.x.abs() + 0.12 * point.z) {
            (Some(region), _) if region.tissue == Tissue::Bone => 1200.0,
            (Some(_), _) => 150.0,
            (None, ..44.0) => 50.0,
            (None, ..54.0) => -90.0,
            (None, _) => -1000.0,
        };
        (value + 10.0 * noise.normal()) as f32
    });
    let dose = Volume::from_fn(grid, |voxel| {
        let offset: Vector3<f64> = grid.centre(voxel) - Point3::new(8.0, 0.0, 34.0);
        (60.0 * (-offset.norm_squared() / 700.0).exp()) as f32
    });
    Ok((Overlay::scan(scan), Overlay::dose(dose)))
}
