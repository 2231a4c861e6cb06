//! `viscera render`.

use std::path::PathBuf;

use clap::Args;
use viscera::io::internal::read_intensities;
use viscera::io::write_image;
use viscera::mesh::Plane;
use viscera::nalgebra::{Point3, Vector3};
use viscera::render::Overlay;
use viscera::scene::Scene;
use viscera::scene::case::{Cutaway, Side};

use super::{Context, Outcome};
use crate::numbers::{parse_pair, parse_triple};

/// Take a picture of a saved scene: whole, cut open, or over a scan
#[derive(Debug, Args)]
pub(crate) struct Render {
    /// The scene's folder
    #[arg(value_name = "DIR")]
    scene: PathBuf,

    /// The picture to write
    #[arg(short, long, value_name = "OUT.png")]
    output: PathBuf,

    /// The side of the picture in pixels [default: the preview's]
    #[arg(long, value_name = "N")]
    size: Option<usize>,

    /// Show only this organ; may be repeated
    #[arg(long, value_name = "NAME")]
    organ: Vec<String>,

    /// Look from here: cavity, port, anterior, posterior, left, right, superior or inferior
    #[arg(long, value_name = "SIDE")]
    from: Option<Side>,

    /// Leave out all by which the case's scope spoils a picture
    #[arg(long)]
    clean: bool,

    #[command(flatten)]
    opening: Opening,

    #[command(flatten)]
    volumes: Volumes,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Cutting")]
struct Opening {
    /// Cut by a plane, and look at the cut from this direction (right, front, head)
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple, allow_hyphen_values = true)]
    cut: Option<[f64; 3]>,

    /// A point of the plane, in mm [default: the middle of the organs]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple, allow_hyphen_values = true)]
    through: Option<[f64; 3]>,

    /// Take away this range along each organ, within 0 to 1
    #[arg(long, value_name = "FROM,TO", value_parser = parse_pair)]
    u: Option<[f64; 2]>,

    /// Take away this range around each organ, in turns from 0 to 1
    #[arg(long, value_name = "FROM,TO", value_parser = parse_pair)]
    v: Option<[f64; 2]>,

    /// Take away the half of each organ that faces this side
    #[arg(long, value_name = "SIDE", conflicts_with = "v")]
    side: Option<Side>,

    /// Peel the layers off one after another, within any of those ranges
    #[arg(long)]
    layers: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Scans and doses")]
struct Volumes {
    /// Lay the cut faces over this CT or other scan [default cut: axial, seen from the feet]
    #[arg(long, value_name = "VOLUME")]
    ct: Option<PathBuf>,

    /// Show the organs within a volume rendering of the scan, rather than over its slice
    #[arg(long, requires = "ct")]
    volume: bool,

    /// The values that are black and white [default: -160,240 in a CT, else the scan's range]
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_pair, allow_hyphen_values = true, requires = "ct")]
    window: Option<[f64; 2]>,

    /// Wash the picture with the colours of this dose
    #[arg(long, value_name = "VOLUME")]
    dose: Option<PathBuf>,

    /// The doses that are blue and red [default: a fifth of the highest, and the highest]
    #[arg(long, value_name = "LOW,HIGH", value_parser = parse_pair, requires = "dose")]
    dose_range: Option<[f64; 2]>,
}

impl Render {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let scene = Scene::load(&self.scene)?;
        let Volumes { ct, volume, window, dose, dose_range } = self.volumes;
        let shown = |overlay: Overlay, range: Option<[f64; 2]>| match range {
            Some(range) => overlay.with_range(range.map(|value| value as f32)),
            None => overlay,
        };
        let read = |path: PathBuf| {
            read_intensities(&path).map(|(volume, warnings)| {
                context.console.warn_about(&path, &warnings);
                volume
            })
        };
        let mut options = scene.preview_options();
        let render = &mut options.render;
        render.size = self.size.map_or(render.size, |side| [side; 2]);
        render.scope = render.scope.map(|scope| if self.clean { scope.cleaned() } else { scope });
        let scan = ct.map(read).transpose()?.map(|ct| shown(Overlay::scan(ct), window));
        *(if volume { &mut render.volume } else { &mut render.slice }) = scan;
        render.wash = dose.map(read).transpose()?.map(|it| shown(Overlay::dose(it), dose_range));
        render.progress = context.console.progress();

        let Opening { cut, through, u, v, side, layers } = self.opening;
        let axial = (render.slice.is_some() || through.is_some()).then_some(-Vector3::z());
        let point = through.map_or_else(|| scene.bounds(&self.organ).centre(), Point3::from);
        render.cut = cut.map(Vector3::from).or(axial).map(|normal| Plane { point, normal });
        let mut cutaway = Cutaway::default();
        (cutaway.u, cutaway.v, cutaway.side, cutaway.layers) = (u, v, side, layers);
        options.cutaway = Some(cutaway).filter(|cutaway| *cutaway != Cutaway::default());
        (options.organs, options.from) = (self.organ, self.from);
        Ok(write_image(&self.output, &scene.picture(&options)?)?)
    }
}
