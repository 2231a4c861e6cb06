//! `viscera solid --method aggregate`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::Args;
use viscera::core::internal::has_extension;
use viscera::core::{Image, Rgb, Seed, Volume};
use viscera::io::{read_text, write_file, write_image, write_mesh};
use viscera::mesh::TriMesh;
use viscera::texture::aggregate::{
    Aggregate, AnalyseOptions, Contact, Orientation, PackOptions, Packing, Phase, Profiles,
    SegmentOptions, ShapeMethod, analyse, pack, segment,
};
use viscera::texture::exemplar::Exemplar;

use crate::commands::{Context, Outcome};
use crate::photo::{PhotoArgs, read_image, read_mask};
use crate::stereology::{OrientationArgs, one_of};

/// The flags of the aggregate method.
#[derive(Debug, Args)]
#[command(next_help_heading = "With --method aggregate")]
pub(super) struct AggregateArgs {
    /// An image with a grey level or colour for each profile, and black for the matrix
    #[arg(long, value_name = "IMAGE", conflicts_with_all = ["particle_mask", "particles"])]
    labels: Option<PathBuf>,

    /// An image that is white on the particles
    #[arg(long, value_name = "IMAGE", conflicts_with = "particles")]
    particle_mask: Option<PathBuf>,

    /// Which phase the particles are [default: the more compact]
    #[arg(long, value_parser = one_of::<Phase>(&["dark", "light"]))]
    particles: Option<Phase>,

    /// How particles are built from profiles [default: morphed-cylinder]
    #[arg(long, value_parser = one_of::<ShapeMethod>(&["morphed-cylinder", "cylinder", "csg", "harmonics"]))]
    shape: Option<ShapeMethod>,

    /// The number of size classes [default: as many as the profiles fill]
    #[arg(long)]
    bins: Option<usize>,

    #[command(flatten)]
    orientation: OrientationArgs,

    /// How particles find their places [default: annealing]
    #[arg(long, value_parser = one_of::<Packing>(&["annealing", "bombing"]))]
    packing: Option<Packing>,

    /// What particles do when crowded [default: indented]
    #[arg(long, value_parser = one_of::<Contact>(&["rigid", "flattened", "indented", "fused"]))]
    contact: Option<Contact>,

    /// The least gap between particles, in mean diameters [default: the photograph's]
    #[arg(long)]
    spacing: Option<f64>,

    /// The share of the volume that particles fill [default: the photograph's]
    #[arg(long, value_name = "SHARE")]
    fraction: Option<f64>,

    /// The side of a pixel [default: 1]
    #[arg(long, value_name = "MM")]
    pixel_size: Option<f64>,

    /// The side of the cube [default: one pixel for each voxel]
    #[arg(long, value_name = "MM")]
    side: Option<f64>,

    /// Also save the list of particles; give that file in place of IMAGE to sample it again
    #[arg(long, value_name = "OUT.json")]
    model: Option<PathBuf>,

    /// Also write the particles as a mesh
    #[arg(long, value_name = "OUT.obj")]
    mesh: Option<PathBuf>,

    /// Make --mesh the matrix, with the particles as voids in it
    #[arg(long, requires = "mesh")]
    voids: bool,

    /// Also write the profiles that were found, in the form that --labels reads
    #[arg(long, value_name = "OUT.png")]
    profiles: Option<PathBuf>,
}

impl AggregateArgs {
    /// Whether any of these flags was given.
    pub(super) fn is_used(&self) -> bool {
        self.model.is_some() || self.mesh.is_some() || self.concerns_synthesis()
    }

    fn concerns_synthesis(&self) -> bool {
        let paths = [&self.labels, &self.particle_mask, &self.profiles];
        let numbers = [self.spacing, self.fraction, self.pixel_size, self.side];
        let choices = (self.particles, self.shape, self.bins, self.packing, self.contact);
        paths.iter().any(|path| path.is_some())
            || numbers.iter().any(Option::is_some)
            || choices != (None, None, None, None, None)
            || self.orientation.orientation() != Orientation::Random
    }

    /// The voxels of the aggregate. The other files that were asked for are written.
    pub(super) fn run(
        &self,
        mut photos: PhotoArgs,
        size: [usize; 3],
        context: &Context,
    ) -> Outcome<Volume<Rgb>> {
        if size != [size[0]; 3] {
            return Err("an aggregate tiles as a cube; give --size one number".into());
        }
        let aggregate = match &photos.images[..] {
            [path] if has_extension(path, "json") => {
                if self.concerns_synthesis() {
                    return Err(
                        "a saved model is already packed; give only --size, --mesh and --voids"
                            .into(),
                    );
                }
                Aggregate::from_json(&read_text(path)?)
                    .map_err(|error| format!("{}: {error}", path.display()))?
            }
            _ => {
                // The cleaning of endoscopic images would take white grains for highlights.
                photos.raw = true;
                self.synthesize(&photos.read(context)?.0, size[0], context)?
            }
        };
        let voxels = aggregate.voxelize(size[0])?;
        if let Some(path) = &self.model {
            write_file(path, aggregate.to_json().as_bytes())?;
        }
        if let Some(path) = &self.mesh {
            let mesh = if self.voids {
                aggregate.matrix_mesh(size[0])?
            } else {
                joined(&aggregate.particle_meshes())
            };
            write_mesh(path, &mesh)?;
        }
        Ok(voxels)
    }

    fn synthesize(&self, photo: &Exemplar, voxels: usize, context: &Context) -> Outcome<Aggregate> {
        let (seed, progress) = (context.seed(), context.console.progress());
        let profiles = self.find_profiles(photo, context)?;
        if let Some(path) = &self.profiles {
            write_image(path, &profiles.labels().map(|&label| label_colour(label)))?;
        }

        let mut analysis = AnalyseOptions::default()
            .profiles(profiles)
            .bins(self.bins)
            .shape_method(self.shape.unwrap_or_default())
            .orientation(self.orientation.orientation())
            .seed(seed)
            .progress(progress.part(0.0..0.4));
        analysis.pixel_size = self.pixel_size.unwrap_or(analysis.pixel_size);
        let mut material = analyse(photo.image(), &analysis)?;
        material.contact = self.contact.unwrap_or(material.contact);
        material.spacing = self.spacing.unwrap_or(material.spacing);
        if let Some(fraction) = self.fraction {
            material.sizes = material.sizes.with_volume_fraction(fraction)?;
        }

        let side = self.side.unwrap_or(voxels as f64 * analysis.pixel_size);
        let packing = PackOptions::default()
            .side(side)
            .packing(self.packing.unwrap_or_default())
            .seed(seed)
            .progress(progress.part(0.4..1.0));
        let (aggregate, report) = pack(&material, &packing)?;
        if report.side > side {
            let pixels = (report.side / analysis.pixel_size).ceil();
            context.console.warn(format_args!(
                "the cube was enlarged to hold the largest particles; --size {pixels} keeps the photograph's resolution"
            ));
        }
        if let Some(shortfall) = report.shortfall() {
            context.console.warn(shortfall);
        }
        context.console.print_json(&report)?;
        Ok(aggregate)
    }

    fn find_profiles(&self, photo: &Exemplar, context: &Context) -> Outcome<Profiles> {
        let given = match (&self.labels, &self.particle_mask) {
            (Some(path), _) => Profiles::from_labels(&read_labels(path, context)?),
            (None, Some(path)) => Profiles::from_mask(&read_mask(path, context)?),
            (None, None) => {
                let options = SegmentOptions::default()
                    .particles(self.particles.unwrap_or_default())
                    .usable(photo.mask().clone());
                return Ok(segment(photo.image(), &options)?);
            }
        };
        Ok(given.within(photo.mask())?)
    }
}

/// A number for each colour of an image, with 0 for black.
fn read_labels(path: &Path, context: &Context) -> Outcome<Image<u32>> {
    let mut numbers = BTreeMap::from([([0; 3], 0)]);
    Ok(read_image(path, context)?.colour.map(|colour| {
        let next = numbers.len() as u32;
        *numbers.entry(colour.map(f32::to_bits)).or_insert(next)
    }))
}

/// Black for the matrix, and a light colour at random for a profile.
fn label_colour(label: u32) -> [u8; 3] {
    let channel =
        |channel: usize| 64 + (192.0 * Seed::new(label.into()).index(channel).uniform()) as u8;
    if label == 0 { [0; 3] } else { [0, 1, 2].map(channel) }
}

fn joined(meshes: &[TriMesh]) -> TriMesh {
    let mut all = TriMesh::default();
    meshes.iter().for_each(|mesh| all.append(mesh));
    all
}
