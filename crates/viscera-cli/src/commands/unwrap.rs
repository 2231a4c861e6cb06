//! `viscera unwrap`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use viscera::core::colour::to_bytes;
use viscera::core::internal::has_extension;
use viscera::core::{Image, SurfaceMaps};
use viscera::io::{GlbPart, write_glb, write_image, write_obj};
use viscera::mesh::TriMesh;
use viscera::nalgebra::Point3;
use viscera::parameterization::blend::{BakeOptions, bake_tiling};
use viscera::parameterization::{Atlas, Flattening, Refinement, UnwrapOptions, Viewpoint, unwrap};

use super::{Context, Outcome};
use crate::input::MeshArgs;
use crate::numbers::{list, parse_triple};
use crate::photo::read_image;

/// The side in pixels of the picture of the layout, and of the checkerboard.
const PICTURE_SIZE: usize = 1024;

/// Give a mesh texture coordinates with few, hidden seams, and print their quality as JSON
#[derive(Debug, Args)]
pub(crate) struct Unwrap {
    #[command(flatten)]
    mesh: MeshArgs,

    /// Where to write the mesh, as .obj or .glb
    #[arg(long, short, value_name = "OUT")]
    output: PathBuf,

    /// Also write a picture of the layout
    #[arg(long, value_name = "PNG")]
    layout: Option<PathBuf>,

    /// The greatest L2 stretch of a chart; a lower one costs more seams
    #[arg(long, value_name = "L2", default_value_t = UnwrapOptions::default().max_stretch)]
    max_stretch: f64,

    /// Hide seams from a view inside the cavity, not from outside
    #[arg(long)]
    inside: bool,

    /// Hide seams from an eye at this position in mm; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = parse_triple, allow_hyphen_values = true, conflicts_with = "inside")]
    eye: Vec<[f64; 3]>,

    /// A neighbouring mesh in the same unit, behind which seams can hide; may be repeated
    #[arg(long, value_name = "MESH")]
    occluder: Vec<PathBuf>,

    /// Choose the shortest seams, however visible
    #[arg(long)]
    ignore_visibility: bool,

    /// Cut along this path of vertices, counted from 0; may be repeated
    #[arg(long, value_name = "A,B,...", value_parser = edges)]
    force_seam: Vec<Edges>,

    /// Do not cut along this path of vertices; may be repeated
    #[arg(long, value_name = "A,B,...", value_parser = edges)]
    forbid_seam: Vec<Edges>,

    /// The conformal map to start from
    #[arg(long, default_value = "abf")]
    flattening: FlatteningName,

    /// How its lengths are corrected
    #[arg(long, default_value = "symmetric-dirichlet")]
    refinement: RefinementName,

    /// The side of the texture maps, in texels
    #[arg(long, value_name = "N", default_value_t = UnwrapOptions::default().resolution)]
    resolution: usize,

    /// The least gap between charts, in texels
    #[arg(long, value_name = "N", default_value_t = UnwrapOptions::default().padding)]
    padding: usize,

    /// Divide awkward charts until they cover this share of the map, as in 0.55
    #[arg(long, value_name = "SHARE", default_value_t = UnwrapOptions::default().min_coverage)]
    min_coverage: f64,

    /// Bake this tiling image into a .glb, blended across the seams [default: a checkerboard]
    #[arg(long, value_name = "IMAGE")]
    texture: Option<PathBuf>,

    /// The width of that image on the surface [default: a pixel for each texel]
    #[arg(long, value_name = "MM", requires = "texture")]
    tile_width: Option<f64>,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum FlatteningName {
    Abf,
    Lscm,
}

#[derive(Debug, Clone, Copy, ValueEnum)]
enum RefinementName {
    SymmetricDirichlet,
    Grid,
    None,
}

type Edges = Vec<[usize; 2]>;

impl Unwrap {
    pub(crate) fn run(self, context: &Context) -> Outcome {
        let is_glb = has_extension(&self.output, "glb");
        if !is_glb && !has_extension(&self.output, "obj") {
            return Err(format!(
                "{}: this format holds no texture coordinates; use .obj or .glb",
                self.output.display()
            )
            .into());
        } else if !is_glb && self.texture.is_some() {
            return Err("an .obj holds no texture; write a .glb, or leave --texture out".into());
        }
        let tile = self.texture.as_ref().map(|path| read_image(path, context)).transpose()?;
        let mesh = self.mesh.read_unrepaired(context)?;
        let atlas = unwrap(&mesh, &self.options(context)?)?;
        if atlas.report().forbidden_seams_cut > 0 {
            let count = atlas.report().forbidden_seams_cut;
            context
                .console
                .warn(format_args!("there was no way round {count} of the forbidden edges"));
        }

        // The mesh is written last, so that it replaces an earlier one only if all went well.
        let baking = BakeOptions::default()
            .resolution(self.resolution)
            .tile_width(self.tile_width)
            .progress(context.console.progress().part(0.7..1.0));
        let baked = tile.map(|tile| bake_tiling(&atlas, &tile.colour, &baking)).transpose()?;
        if let Some(path) = &self.layout {
            write_image(path, &atlas.layout_picture(PICTURE_SIZE)?)?;
        }
        if is_glb {
            let colour = baked.map_or_else(checkerboard, |map| map.map(|&colour| to_bytes(colour)));
            let maps = SurfaceMaps::new(
                colour,
                Image::filled(1, 1, [128, 128, 255]),
                Image::filled(1, 1, 200),
            );
            let name = self.mesh.path.file_stem().unwrap_or_default().to_string_lossy();
            write_glb(&self.output, &[GlbPart::new(name, atlas.mesh().clone(), maps)])?;
        } else {
            write_joined(&self.output, &mesh, &atlas)?;
        }
        Ok(context.console.print_json(atlas.report())?)
    }

    fn options(&self, context: &Context) -> Outcome<UnwrapOptions> {
        let mut options = UnwrapOptions::default();
        options.max_stretch = self.max_stretch;
        if self.inside {
            options.viewpoint = Viewpoint::Inside;
        } else if !self.eye.is_empty() {
            options.viewpoint =
                Viewpoint::Eyes(self.eye.iter().copied().map(Point3::from).collect());
        }
        for path in &self.occluder {
            let mut neighbour = MeshArgs { path: path.clone(), reading: self.mesh.reading };
            neighbour.reading.label = None;
            options.occluders.push(neighbour.read_unrepaired(context)?);
        }
        options.hide_seams = !self.ignore_visibility;
        options.forced_seams = self.force_seam.concat();
        options.forbidden_seams = self.forbid_seam.concat();
        options.flattening = match self.flattening {
            FlatteningName::Abf => Flattening::Abf,
            FlatteningName::Lscm => Flattening::Lscm,
        };
        options.refinement = match self.refinement {
            RefinementName::SymmetricDirichlet => Refinement::SymmetricDirichlet,
            RefinementName::Grid => Refinement::Grid,
            RefinementName::None => Refinement::None,
        };
        (options.resolution, options.padding) = (self.resolution, self.padding);
        options.min_coverage = self.min_coverage;
        options.progress =
            context.console.progress().part(0.0..if self.texture.is_some() { 0.7 } else { 1.0 });
        Ok(options)
    }
}

/// Writes an OBJ with the vertices of `input`, so that the surface stays joined across its seams.
fn write_joined(path: &Path, input: &TriMesh, atlas: &Atlas) -> Outcome {
    let cut = atlas.mesh().mesh().triangles();
    let joined = cut.iter().map(|triangle| triangle.map(|vertex| atlas.source_vertices()[vertex]));
    let mesh = TriMesh::new(input.vertices().to_vec(), joined.collect())?;
    let uvs: Vec<_> = atlas.mesh().uvs().iter().map(|uv| [uv.x, uv.y]).collect();
    Ok(write_obj(path, &mesh, &uvs, cut)?)
}

fn checkerboard() -> Image<[u8; 3]> {
    Image::from_fn(PICTURE_SIZE, PICTURE_SIZE, |x, y| [[90; 3], [220; 3]][(x / 16 + y / 16) % 2])
}

fn edges(text: &str) -> Result<Edges, &'static str> {
    let path = list(text, &[','])
        .filter(|path| path.len() > 1)
        .ok_or("give two or more vertices, as in 4,17,18")?;
    Ok(path.windows(2).map(|pair| [pair[0], pair[1]]).collect())
}
