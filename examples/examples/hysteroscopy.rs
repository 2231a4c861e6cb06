//! Draws the phases of a lining, what a scope adds, and an examination, as the manual shows them.
//!
//! `cargo run --release -p viscera-examples --example hysteroscopy -- docs/images`

use viscera::io::write_image;
use viscera::prelude::*;
use viscera::render::Scope;
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const SIDE: usize = 375;

fn main() -> Outcome<()> {
    let folder = picture_folder()?;
    let mut phases = Vec::new();
    for phase in ["menstrual", "proliferative", "secretory", "atrophic"] {
        let scene = uterus(&format!("phase = '{phase}'"))?;
        let mut options = scene.preview_options();
        options.render.size = [SIDE; 2];
        phases.push(scene.picture(&options)?);
    }
    write_image(folder.join("phases.jpg"), &sheet(&phases, 4))?;

    let scene = uterus(
        "phase = 'proliferative'
        pathology = [
            { kind = 'myoma', site = 'posterior', diameter = 16 },
            { kind = 'polyp', site = 'fundus', diameter = 12, form = 'tongue' },
        ]",
    )?;
    let (clean, renderer) = (Scope::default(), scene.renderer());
    let options = scene.preview_options().render.size([SIDE; 2]);
    let scopes = [
        clean,
        clean.aspect(1.25).vignetting(0.6).aperture(1.0).focus(25.0),
        clean.exposure(1.4).tint(0.5).contrast(1.3).noise(0.6).sharpening(0.5),
        clean.turbidity(0.5).blood(0.7).bubbles(1.0).debris(1.0),
    ];
    let views = scopes.map(|scope| renderer.render(&scene.camera(), &options.clone().scope(scope)));
    let views = views.into_iter().collect::<Result<Vec<_>, _>>()?;
    write_image(folder.join("scope.jpg"), &sheet(&views, 4))?;

    let (cameras, options) = (scene.camera_path(12), options.size([250; 2]));
    let frames = scene.frames(&cameras, &options).map(|frame| Ok(frame?.colour));
    let frames = frames.collect::<Outcome<Vec<_>>>()?;
    Ok(write_image(folder.join("examination.jpg"), &sheet(&frames, 6))?)
}

/// A uterus whose table goes on with these `keys`. Pictures need no body.
fn uterus(keys: &str) -> Outcome<Scene> {
    scene_of(&format!("[[organ]]\nname = 'uterus'\nmodel = 'uterus'\ntets = 0\n{keys}").parse()?)
}
