//! The arguments that commands which make textures share.

use std::path::{Path, PathBuf};

use clap::Args;
use viscera::core::colour::luminance;
use viscera::core::{Image, Mask};
use viscera::io::{self, ImageFile};
use viscera::texture::exemplar::{Crop, Exemplar, PrepareOptions, prepare};

use crate::commands::{Context, Outcome};
use crate::numbers::list;

/// The photographs that a texture is taken from.
#[derive(Debug, Args)]
pub(crate) struct PhotoArgs {
    /// Photographs of the tissue; transparent pixels are not used
    #[arg(value_name = "IMAGE", required = true)]
    pub(crate) images: Vec<PathBuf>,

    /// The part of each image to use, in pixels [default: an even, well-lit region]
    #[arg(long, value_name = "LEFT,TOP,WIDTH,HEIGHT", value_parser = parse_crop)]
    crop: Option<Crop>,

    /// An image of the same size that is white where pixels may be used
    #[arg(long, value_name = "M")]
    mask: Option<PathBuf>,

    /// Keep the border, highlights and shading, and choose no region
    #[arg(long)]
    pub(crate) raw: bool,
}

impl PhotoArgs {
    /// The image at `path`, prepared, with its `textons` if they are marked.
    pub(crate) fn read_one(
        &self,
        path: &Path,
        textons: Option<Mask>,
        context: &Context,
    ) -> Outcome<Exemplar> {
        self.prepare(path, read_image(path, context)?, textons, context)
    }

    fn prepare(
        &self,
        path: &Path,
        file: ImageFile,
        textons: Option<Mask>,
        context: &Context,
    ) -> Outcome<Exemplar> {
        let mask = self.mask.as_deref().map(|path| read_mask(path, context)).transpose()?;
        let mut options = if self.raw { PrepareOptions::raw() } else { PrepareOptions::default() };
        (options.crop, options.textons) = (self.crop, textons);
        options.mask = match (mask, file.mask) {
            (Some(mask), Some(opaque)) if mask.size() == opaque.size() => {
                Some(both(&mask, &opaque))
            }
            (mask, opaque) => mask.or(opaque),
        };
        Ok(prepare(&file.colour, &options)
            .map_err(|error| format!("{}: {error}", path.display()))?)
    }

    /// All the images, prepared, as one exemplar, and the bits of the deepest.
    pub(crate) fn read(&self, context: &Context) -> Outcome<(Exemplar, u16)> {
        let (mut each, mut bits) = (Vec::new(), 0);
        for path in &self.images {
            let file = read_image(path, context)?;
            bits = file.bits.max(bits);
            each.push(self.prepare(path, file, None, context)?);
        }
        Ok((Exemplar::combine(&each).ok_or("no image was given")?, bits))
    }
}

/// The image at `path`. What was guessed or left out is printed as a warning.
pub(crate) fn read_image(path: &Path, context: &Context) -> Outcome<ImageFile> {
    let file = io::read_image(path)?;
    context.console.warn_about(path, &file.warnings);
    Ok(file)
}

/// True where the image at `path` is light and opaque.
pub(crate) fn read_mask(path: &Path, context: &Context) -> Outcome<Mask> {
    let file = read_image(path, context)?;
    let light = file.colour.map(|&colour| luminance(colour) >= 0.5);
    Ok(file.mask.map(|opaque| both(&light, &opaque)).unwrap_or(light))
}

fn both(first: &Mask, second: &Mask) -> Mask {
    Image::from_fn(first.width(), first.height(), |x, y| first[(x, y)] && second[(x, y)])
}

/// Reads `N` sides joined by `x`, or one that stands for all.
pub(crate) fn parse_size<const N: usize>(text: &str) -> Result<[usize; N], String> {
    let sides = match list(text, &['x', 'X']).as_deref() {
        Some(&[side]) => Some([side; N]),
        sides => sides.and_then(|sides| sides.try_into().ok()),
    };
    let sides = sides.filter(|sides| !sides.contains(&0));
    sides.ok_or_else(|| format!("expected a whole number above 0, or {N} of them joined by x"))
}

fn parse_crop(text: &str) -> Result<Crop, &'static str> {
    let numbers = list(text, &[',']).and_then(|numbers| <[usize; 4]>::try_from(numbers).ok());
    numbers.map(Crop::from).ok_or("expected four whole numbers joined by commas")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_is_one_side_or_all_of_them() {
        assert_eq!(parse_size("64"), Ok([64; 3]));
        assert_eq!(parse_size("640x48"), Ok([640, 48]));
        for bad in ["", "0", "8x0", "8x", "1x2x3", "-4", "2.5"] {
            assert!(parse_size::<2>(bad).is_err(), "{bad}");
        }
    }
}
