//! `viscera morph`.

use std::path::PathBuf;

use clap::{Args, value_parser};
use viscera::io::{StagedFolder, encode_png};
use viscera::texture::metamorphosis::{MorphOptions, morph};

use super::{Context, Outcome};
use crate::photo::{read_image, read_mask};

/// Frames are named by three digits.
const MOST_FRAMES: u16 = 1000;

/// Change one texture into another by moving its structures
#[derive(Debug, Args)]
pub(crate) struct Morph {
    /// The first frame
    #[arg(value_name = "A")]
    start: PathBuf,

    /// The last frame
    #[arg(value_name = "B")]
    end: PathBuf,

    /// The folder for 000.png, 001.png and so on
    #[arg(long, short, value_name = "DIR")]
    output: PathBuf,

    /// The number of frames, with both ends
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = value_parser!(u16).range(2..=i64::from(MOST_FRAMES)))]
    frames: u16,

    /// Both images tile, and so shall the frames
    #[arg(long)]
    periodic: bool,

    /// For each image, a mask that is white on the structures to be brought together
    #[arg(long, num_args = 2, value_names = ["MASK_A", "MASK_B"], action = clap::ArgAction::Set)]
    features: Vec<PathBuf>,
}

impl Morph {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let (start, end) =
            (read_image(&self.start, context)?.colour, read_image(&self.end, context)?.colour);
        let progress = context.console.progress();
        let mut options =
            MorphOptions::default().periodic(self.periodic).progress(progress.part(0.0..0.9));
        if let [first, last] = &self.features[..] {
            options.features = Some([read_mask(first, context)?, read_mask(last, context)?]);
        }
        let mut folder = StagedFolder::new(&self.output)?;
        let path = morph(&start, &end, &options)?;
        if start.size() != end.size() {
            let [width, height] = path.size();
            context.console.warn(format_args!(
                "the images differ in size; both were stretched to {width}x{height}"
            ));
        }

        let name = |frame: u16| format!("{frame:03}.png");
        for frame in 0..self.frames {
            let time = f64::from(frame) / f64::from(self.frames - 1);
            progress.part(0.9..1.0).report("write frames", time)?;
            folder.write(name(frame), encode_png(&path.frame(time))?)?;
        }
        // Left in place, the tail of an earlier, longer run would pass for the end of this one.
        (self.frames..MOST_FRAMES)
            .map(name)
            .take_while(|name| self.output.join(name).is_file())
            .for_each(|name| folder.supersede(name));
        Ok(folder.commit()?)
    }
}
