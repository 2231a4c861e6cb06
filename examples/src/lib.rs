//! What the examples share. They are in `examples/`.

use std::error::Error;
use std::path::PathBuf;

use viscera::core::{Image, Rgb};
use viscera::prelude::*;

/// Any result of an example.
pub type Outcome<T> = Result<T, Box<dyn Error>>;

/// The folder for pictures that the command line names.
///
/// # Errors
/// If it names none.
pub fn picture_folder() -> Outcome<PathBuf> {
    Ok(std::env::args_os().nth(1).ok_or("name a folder for the pictures")?.into())
}

/// The scene of `case`, without the time that its preview takes.
///
/// # Errors
/// As [`generate`].
pub fn scene_of(case: &Case) -> Outcome<Scene> {
    Ok(generate(case, &GenerateOptions::default().preview(false))?)
}

/// Pictures of one size, in full rows.
pub fn sheet(pictures: &[Image<Rgb>], columns: usize) -> Image<Rgb> {
    let [width, height] = pictures[0].size();
    Image::from_fn(columns * width, pictures.len() / columns * height, |x, y| {
        pictures[y / height * columns + x / width][(x % width, y % height)]
    })
}
