//! `viscera texture`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use viscera::core::internal::has_extension;
use viscera::core::{Image, Rgb};
use viscera::io::write_image;
use viscera::texture::exemplar::Exemplar;
use viscera::texture::markov;
use viscera::texture::statistical::{self, Statistic};

use super::{Context, Outcome};
use crate::photo::{PhotoArgs, parse_size};

/// Synthesize a texture that tiles from photographs of a tissue
#[derive(Debug, Args)]
pub(crate) struct Texture {
    #[command(flatten)]
    photos: PhotoArgs,

    /// The image to write
    #[arg(long, short, value_name = "OUT.png")]
    output: PathBuf,

    /// Width and height in pixels
    #[arg(long, value_name = "WxH", default_value = "512x512", value_parser = parse_size::<2>)]
    size: [usize; 2],

    /// How the texture is made
    #[arg(long, value_enum, default_value_t = Method::Mrf)]
    method: Method,

    /// Write the prepared image with its masked pixels filled in, instead of a new texture
    #[arg(long, conflicts_with_all = ["size", "method"])]
    fill: bool,

    /// The bits of each channel [default: 16 in PNG and TIFF if an image has more than 8]
    #[arg(long, value_enum)]
    bits: Option<Bits>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Bits {
    #[value(name = "8")]
    Eight,
    #[value(name = "16")]
    Sixteen,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Method {
    /// A multiscale Markov random field; keeps vessels and other structures
    Mrf,
    /// The slow reference form of that field
    Parzen,
    /// The statistics of pairs of colours; for fine, even grain
    Cooccurrence,
    /// The correlation of pairs of pixels, and the histogram
    Autocorrelation,
}

impl Texture {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let has_room = ["png", "tif", "tiff"].iter().any(|it| has_extension(&self.output, it));
        if self.bits == Some(Bits::Sixteen) && !has_room {
            return Err(
                "only PNG and TIFF hold 16 bits; write one of them, or leave --bits out".into()
            );
        }
        let (exemplar, bits) = self.photos.read(context)?;
        let texture = if self.fill {
            let options = markov::FillOptions::default()
                .seed(context.seed())
                .progress(context.console.progress());
            markov::fill_holes(&exemplar, &options)?
        } else {
            self.synthesize(&exemplar, context)?
        };
        if self.bits.map_or(bits > 8 && has_room, |bits| bits == Bits::Sixteen) {
            let level = |value: f32| (value * f32::from(u16::MAX)).round() as u16;
            return Ok(write_image(&self.output, &texture.map(|colour| colour.map(level)))?);
        }
        Ok(write_image(&self.output, &texture)?)
    }

    fn synthesize(&self, exemplar: &Exemplar, context: &Context) -> Outcome<Image<Rgb>> {
        let (size, seed, progress) = (self.size, context.seed(), context.console.progress());
        let statistic = match self.method {
            Method::Mrf => {
                let options =
                    markov::SynthesizeOptions::default().size(size).seed(seed).progress(progress);
                return Ok(markov::synthesize(exemplar, &options)?);
            }
            Method::Parzen => {
                let options =
                    markov::ParzenOptions::default().size(size).seed(seed).progress(progress);
                return Ok(markov::synthesize_parzen(exemplar, &options)?);
            }
            Method::Cooccurrence => Statistic::Cooccurrence,
            Method::Autocorrelation => Statistic::Autocorrelation,
        };
        let options = statistical::SynthesizeOptions::default()
            .size(size)
            .seed(seed)
            .progress(progress)
            .model(statistical::Model::default().statistic(statistic));
        Ok(statistical::synthesize(exemplar, &options)?.texture)
    }
}
