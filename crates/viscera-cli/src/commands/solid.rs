//! `viscera solid`.

mod aggregate;
mod optimize;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use viscera::io::write_volume;
use viscera::texture::{markov, statistical};

use super::{Context, Outcome};
use crate::photo::{PhotoArgs, parse_size};

/// Synthesize a solid texture that tiles from images of sections
#[derive(Debug, Args)]
pub(crate) struct Solid {
    #[command(flatten)]
    photos: PhotoArgs,

    /// The volume to write
    #[arg(long, short, value_name = "OUT.nrrd|OUT.ktx2")]
    output: PathBuf,

    /// The voxels along each axis: one number, or three joined by x
    #[arg(long, default_value = "64", value_parser = parse_size::<3>)]
    size: [usize; 3],

    /// How the texture is made
    #[arg(long, value_enum, default_value_t = Method::Optimize)]
    method: Method,

    #[command(flatten)]
    optimize: optimize::OptimizeArgs,

    #[command(flatten)]
    aggregate: aggregate::AggregateArgs,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum Method {
    /// Texture optimization in three planes, from one image or from the sections across x, y and z
    Optimize,
    /// A multiscale Markov random field, matched in three planes
    Mrf,
    /// The statistics of pairs of colours; for fine grain with no direction
    Cooccurrence,
    /// Particles in a matrix, inferred by stereology; for grains, glands and pores
    Aggregate,
}

impl Solid {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        if self.aggregate.is_used() && !matches!(self.method, Method::Aggregate) {
            return Err("a flag of the aggregate method was given; add --method aggregate".into());
        }
        if self.optimize.is_used() && !matches!(self.method, Method::Optimize) {
            return Err(
                "a flag of the optimize method was given; leave out the flag, or --method".into()
            );
        }
        let (size, seed, progress) = (self.size, context.seed(), context.console.progress());
        let block = match self.method {
            Method::Optimize => self.optimize.run(&self.photos, self.size, context)?,
            Method::Aggregate => self.aggregate.run(self.photos, self.size, context)?,
            Method::Mrf => {
                let options =
                    markov::BlockOptions::default().size(size).seed(seed).progress(progress);
                markov::synthesize_block(&self.photos.read(context)?.0, &options)?
            }
            Method::Cooccurrence => {
                let options =
                    statistical::BlockOptions::default().size(size).seed(seed).progress(progress);
                statistical::synthesize_block(&self.photos.read(context)?.0, &options)?.texture
            }
        };
        Ok(write_volume(&self.output, &block)?)
    }
}
