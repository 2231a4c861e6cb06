//! Draws an abdomen from outside, and the way of the scope through it, as the manual shows them.
//!
//! `cargo run --release -p viscera-examples --example laparoscopy -- docs/images`

use viscera::io::write_image;
use viscera::prelude::*;
use viscera::scene::case::Side;
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const BILIARY: [&str; 6] =
    ["gallbladder", "cystic_duct", "bile_duct", "cystic_artery", "hepatic_artery", "portal_vein"];

fn main() -> Outcome<()> {
    let folder = picture_folder()?;
    let scene = scene_of(&Preset::Laparoscopy.case())?;

    let views: [(&[&str], Side); 4] = [
        (&[], Side::Anterior),
        (
            &["liver", "gallbladder", "hepatoduodenal_ligament", "stomach", "duodenum"],
            Side::Anterior,
        ),
        (&["liver", "gallbladder", "falciform_ligament"], Side::Inferior),
        (&BILIARY, Side::Anterior),
    ];
    let views = views.map(|(organs, side)| {
        let mut options = scene.preview_options().from(side);
        options.organs = organs.iter().map(ToString::to_string).collect();
        options.render.size = [375; 2];
        scene.picture(&options)
    });
    let views = views.into_iter().collect::<Result<Vec<_>, _>>()?;
    write_image(folder.join("abdomen.jpg"), &sheet(&views, 4))?;

    let (cameras, options) = (scene.camera_path(6), scene.preview_options().render.size([250; 2]));
    let frames = scene.frames(&cameras, &options).map(|frame| Ok(frame?.colour));
    let frames = frames.collect::<Outcome<Vec<_>>>()?;
    Ok(write_image(folder.join("exposure.jpg"), &sheet(&frames, 6))?)
}
