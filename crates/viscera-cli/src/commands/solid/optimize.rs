//! `viscera solid --method optimize`.

use std::path::PathBuf;

use clap::{ArgAction, Args};
use viscera::core::{Rgb, Volume};
use viscera::texture::exemplar::Exemplar;
use viscera::texture::solid::{BlockOptions, Material, synthesize_block};

use crate::commands::{Context, Outcome};
use crate::photo::{PhotoArgs, read_mask};

/// The flags of the optimize method.
#[derive(Debug, Args)]
#[command(next_help_heading = "With --method optimize")]
pub(super) struct OptimizeArgs {
    /// Two images are the sections along and across fibres, which run from left to right in the first
    #[arg(long)]
    fibres: bool,

    /// Leave each image its own colours, instead of matching them to one another
    #[arg(long)]
    keep_colours: bool,

    /// The voxels that a pixel of the images spans [default: 1]
    #[arg(long, value_name = "FACTOR")]
    zoom: Option<f64>,

    /// An image that is white on the cells, glands or grains; repeat it for each IMAGE [default: the lighter or the darker parts, whichever cover less]
    #[arg(long, value_name = "MASK", action = ArgAction::Append)]
    textons: Vec<PathBuf>,

    /// Above 1 there are more textons than in the images, and below it fewer [default: 1]
    #[arg(long, value_name = "FACTOR")]
    texton_weight: Option<f64>,

    /// How much the outlines of textons count against colour, from 0 to 2 [default: 0.5]
    #[arg(long, value_name = "WEIGHT")]
    feature_weight: Option<f64>,

    /// How much it counts that sections agree on the length and thickness of a texton, from 0 to 10 [default: 0]
    #[arg(long, value_name = "WEIGHT")]
    medial_weight: Option<f64>,

    /// A factor on the rounds of optimization, and so on the time, from 0.1 to 10 [default: 1]
    #[arg(long, value_name = "FACTOR")]
    effort: Option<f64>,
}

impl OptimizeArgs {
    /// Whether any of these flags was given.
    pub(super) fn is_used(&self) -> bool {
        let numbers =
            [self.zoom, self.texton_weight, self.feature_weight, self.medial_weight, self.effort];
        self.fibres
            || self.keep_colours
            || !self.textons.is_empty()
            || numbers.iter().any(Option::is_some)
    }

    pub(super) fn run(
        &self,
        photos: &PhotoArgs,
        size: [usize; 3],
        context: &Context,
    ) -> Outcome<Volume<Rgb>> {
        let mut material = match (&self.exemplars(photos, context)?[..], self.fibres) {
            ([along, across], true) => Material::fibrous(along.clone(), across.clone()),
            (_, true) => return Err(
                "--fibres takes two images; give the section along the fibres, then the one across"
                    .into(),
            ),
            ([section], false) => Material::isotropic(section.clone()),
            ([x, y, z], false) => Material::per_axis([x, y, z].map(Exemplar::clone)),
            (all, false) => {
                let count = all.len();
                return Err(format!("{count} images were given; give one, or the sections across x, y and z, or two with --fibres").into());
            }
        };
        (material.pixel_size, material.match_colours) = (self.zoom, !self.keep_colours);
        material.texton_weight = self.texton_weight.unwrap_or(material.texton_weight);
        material.feature_weight = self.feature_weight.unwrap_or(material.feature_weight);
        material.medial_weight = self.medial_weight.unwrap_or(material.medial_weight);

        let mut options = BlockOptions::default()
            .size(size)
            .seed(context.seed())
            .progress(context.console.progress());
        options.effort = self.effort.unwrap_or(options.effort);
        Ok(synthesize_block(&material, &options)?)
    }

    fn exemplars(&self, photos: &PhotoArgs, context: &Context) -> Outcome<Vec<Exemplar>> {
        if ![0, photos.images.len()].contains(&self.textons.len()) {
            return Err("some images have no mask of textons, or some masks no image; give --textons once for each image".into());
        }
        let textons =
            |index: usize| self.textons.get(index).map(|path| read_mask(path, context)).transpose();
        let read =
            |(index, path): (usize, &PathBuf)| photos.read_one(path, textons(index)?, context);
        photos.images.iter().enumerate().map(read).collect()
    }
}
