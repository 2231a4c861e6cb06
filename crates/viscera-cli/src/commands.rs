//! The subcommands, a file each.

mod aspiration;
mod batch;
mod body;
mod convert;
mod export;
mod generate;
mod init;
mod inspect;
mod medial;
mod morph;
mod record;
mod render;
mod shape;
mod simulate;
mod solid;
mod studio;
mod texture;
mod unfold;
mod unwrap;

use std::error::Error;

use clap::Subcommand;
use viscera::core::Seed;

use crate::console::Console;

/// A command's result. An error is printed as one line, and the process exits with 1.
pub(crate) type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// What every command is given beside its own arguments.
#[derive(Debug)]
pub(crate) struct Context {
    pub(crate) given_seed: Option<Seed>,
    pub(crate) console: Console,
}

impl Context {
    /// The value of `--seed`, or 0.
    pub(crate) fn seed(&self) -> Seed {
        self.given_seed.unwrap_or_default()
    }
}

#[derive(Debug, Subcommand)]
pub(crate) enum Command {
    Generate(generate::Generate),
    Inspect(inspect::Inspect),
    Convert(convert::Convert),
    Unwrap(unwrap::Unwrap),
    Init(init::Init),
    Batch(batch::Batch),
    Render(render::Render),
    Texture(texture::Texture),
    Solid(Box<solid::Solid>),
    Morph(morph::Morph),
    Unfold(unfold::Unfold),
    Body(body::Body),
    Aspiration(aspiration::Aspiration),
    Shape(shape::Shape),
    Medial(medial::Medial),
    Record(record::Record),
    Simulate(simulate::Simulate),
    Export(export::Export),
    Studio(studio::Studio),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        match self {
            Self::Generate(command) => command.run(context),
            Self::Inspect(command) => command.run(context),
            Self::Convert(command) => command.run(context),
            Self::Unwrap(command) => command.run(context),
            Self::Init(command) => command.run(context),
            Self::Render(command) => command.run(context),
            Self::Texture(command) => command.run(context),
            Self::Solid(command) => command.run(context),
            Self::Morph(command) => command.run(context),
            Self::Unfold(command) => command.run(context),
            Self::Body(command) => command.run(context),
            Self::Aspiration(command) => command.run(context),
            Self::Shape(command) => command.run(context),
            Self::Medial(command) => command.run(context),
            Self::Batch(command) => command.run(context),
            Self::Record(command) => command.run(context),
            Self::Simulate(command) => command.run(context),
            Self::Export(command) => command.run(),
            Self::Studio(command) => command.run(context),
        }
    }
}
