//! Myomas of the eight FIGO types in section, and polyps and adhesions through a hysteroscope.
//!
//! `cargo run --release -p viscera-examples --example lesions -- docs/images`

use viscera::core::{Image, Rgb};
use viscera::io::write_image;
use viscera::nalgebra::Vector3;
use viscera::prelude::*;
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const SIZE: [usize; 2] = [320; 2];
const IN_THE_CAVITY: [&str; 4] = [
    "kind = 'polyp', form = 'tongue', diameter = 18, site = 'posterior'",
    "kind = 'polyp', form = 'lobed', diameter = 15, site = 'fundus'",
    "kind = 'polyp', count = 3, diameter = [9, 14], site = 'fundus'",
    "kind = 'adhesion', count = 2, form = ['filmy', 'band'], site = 'anterior'",
];

fn main() -> Outcome<()> {
    let sections = (0..=7).map(section);
    let views = IN_THE_CAVITY.into_iter().map(view);
    let pictures = sections.chain(views).collect::<Outcome<Vec<_>>>()?;
    Ok(write_image(picture_folder()?.join("lesions.jpg"), &sheet(&pictures, 4))?)
}

/// The same patient with one entry of lesions.
fn patient(entry: &str) -> Outcome<Scene> {
    let organ = "name = 'uterus'\nmodel = 'uterus'\nphase = 'proliferative'\ntets = 0";
    scene_of(
        &format!("seed = 1\nquality = 'draft'\n[[organ]]\n{organ}\npathology = [{{ {entry} }}]")
            .parse()?,
    )
}

/// A sagittal section through a myoma of this type.
fn section(figo_type: u8) -> Outcome<Image<Rgb>> {
    let scene =
        patient(&format!("kind = 'myoma', type = {figo_type}, diameter = 26, site = 'posterior'"))?;
    let point = scene.organs()[0].report().pathologies[0].centre;
    let mut options = scene.preview_options();
    (options.render.size, options.render.cut) = (SIZE, Some(Plane { point, normal: Vector3::x() }));
    Ok(scene.picture(&options)?)
}

fn view(entry: &str) -> Outcome<Image<Rgb>> {
    let scene = patient(entry)?;
    let mut options = scene.preview_options();
    options.render.size = SIZE;
    Ok(scene.picture(&options)?)
}
