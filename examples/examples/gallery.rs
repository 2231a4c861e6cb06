//! Draws the presets and the built-in tissues, as the README and the manual show them.
//!
//! `cargo run --release -p viscera-examples --example gallery -- docs/images`

use viscera::core::{Image, Rgb};
use viscera::io::write_image;
use viscera::prelude::*;
use viscera::texture::procedural::{Tissue, TissueTexture};
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const TISSUES_IN_A_ROW: usize = 9;
const SHEET_WIDTH: usize = 1500;

fn main() -> Outcome<()> {
    let folder = picture_folder()?;
    let mut tissues: Vec<_> =
        Tissue::ALL.iter().map(|&tissue| swatch(tissue)).collect::<Outcome<_>>()?;
    tissues.resize(
        tissues.len().next_multiple_of(TISSUES_IN_A_ROW),
        Image::filled(200, 200, [1.0; 3]),
    );
    write_image(folder.join("tissues.jpg"), &sheet(&tissues, TISSUES_IN_A_ROW))?;

    let sheets = [(Preset::Hysteroscopy, 0..12, 4), (Preset::Laparoscopy, 0..4, 4)];
    for (preset, seeds, columns) in sheets {
        let patients = seeds.map(|seed| patient(preset, seed, SHEET_WIDTH / columns));
        let patients = patients.collect::<Outcome<Vec<_>>>()?;
        write_image(folder.join(format!("{preset}.jpg")), &sheet(&patients, columns))?;
    }
    Ok(write_image(folder.join("illustration.jpg"), &patient(Preset::Illustration, 0, 1000)?)?)
}

fn swatch(tissue: Tissue) -> Outcome<Image<Rgb>> {
    Ok(TissueTexture::new(tissue, Seed::new(1)).tile(200, 0.1)?.map(|point| point.colour))
}

fn patient(preset: Preset, seed: u64, side: usize) -> Outcome<Image<Rgb>> {
    let mut case = preset.case();
    case.seed = seed;
    let scene = scene_of(&case)?;
    let mut options = scene.preview_options();
    (options.render.size, options.render.samples) = ([side; 2], 8);
    Ok(scene.picture(&options)?)
}
