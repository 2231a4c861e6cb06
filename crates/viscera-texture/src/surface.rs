//! Textures synthesized on a surface, along a field of directions (Kabul 2012, chapter 5).
//!
//! The texture grows on the surface itself, so it runs across the seams of the atlas into which it
//! is baked, and keeps its size where the atlas is stretched. [`synthesize`] textures one surface,
//! and [`synthesize_layers`] the layers of a wall.
//!
//! ```
//! use nalgebra::{Point2, Vector3};
//! use viscera_core::Image;
//! use viscera_mesh::{TexturedMesh, shapes};
//! use viscera_texture::exemplar::Exemplar;
//! use viscera_texture::solid::Material;
//! use viscera_texture::surface::{Guidance, SynthesizeOptions, synthesize};
//!
//! let sheet = shapes::sheet([40.0, 40.0], [8, 8]);
//! let corner = sheet.bounds().min;
//! let uvs = sheet.vertices().iter().map(|p| Point2::from((p - corner).xy() / 40.0)).collect();
//! let mesh = TexturedMesh::new(sheet.clone(), uvs, sheet.vertex_normals())?;
//!
//! let fibres = Image::from_fn(32, 32, |_, y| [if y % 6 > 1 { 0.7 } else { 0.9 }, 0.3, 0.3]);
//! let muscle = Material::isotropic(Exemplar::new(&fibres)?);
//! let guidance = Guidance::default()
//!     .along(vec![Vector3::new(1.0, 1.0, 0.0); sheet.vertices().len()]);
//! let options = SynthesizeOptions::default().resolution(64);
//! assert_eq!(synthesize(&mesh, &[muscle], &guidance, &options)?.size(), [64, 64]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atlas;
mod guided_surface;
mod material_texture;
mod patches;
mod samples;
mod scan;
use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb, Sample, Seed};
use viscera_mesh::{MeshError, TexturedMesh, Topology, TriMesh, weld};

use crate::optimize::{check_effort, check_materials, earlier_share, share};
use crate::raster::fill;
use crate::solid::Material;
use atlas::Atlas;
use guided_surface::GuidedSurface;
use material_texture::MaterialTexture;

/// At this side, a texture with a pixel for each texel takes a few gigabytes.
const LARGEST_RESOLUTION: usize = 4096;

/// What is wanted at each vertex of a mesh. It is interpolated over the triangles.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Guidance {
    /// The direction of the exemplar's rows, which fibres follow. Its length and its part along the
    /// normal do not count. Without it, and where nothing is left of it, the rows follow the
    /// coordinate axis that lies in the surface best.
    pub along: Option<Vec<Vector3<f64>>>,
    /// The index of the material, from 0. At 1.25 a quarter of material 2 is blended into
    /// material 1.
    pub material: Option<Vec<f64>>,
    /// A factor on the size of the texture. Within one material it has effect up to 4 times to
    /// either side of its mean.
    pub scale: Option<Vec<f64>>,
}

setters!(Guidance {
    along: Option<Vec<Vector3<f64>>>,
    material: Option<Vec<f64>>,
    scale: Option<Vec<f64>>,
});

/// One layer of a wall, which has the triangles and the atlas of the wall's mesh.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Layer {
    /// Where each vertex lies in this layer.
    pub positions: Vec<Point3<f64>>,
    /// The tissues of this layer.
    pub materials: Vec<Material>,
    /// How they lie.
    pub guidance: Guidance,
}

impl Layer {
    /// The layer with these fields.
    pub fn new(positions: Vec<Point3<f64>>, materials: Vec<Material>, guidance: Guidance) -> Self {
        Self { positions, materials, guidance }
    }
}

/// How [`synthesize`] and [`synthesize_layers`] make a texture.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SynthesizeOptions {
    /// The side of the square atlas in texels, up to 4096.
    pub resolution: usize,
    /// A factor on the rounds of optimization, from 0.1 to 10.
    pub effort: f64,
    /// Decides which texture is made.
    pub seed: Seed,
    /// Receives reports, and may cancel.
    pub progress: Progress,
}

setters!(SynthesizeOptions { resolution: usize, effort: f64, seed: Seed, progress: Progress });

impl Default for SynthesizeOptions {
    fn default() -> Self {
        Self { resolution: 1024, effort: 1.0, seed: Seed::default(), progress: Progress::default() }
    }
}

/// Why no texture was made.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SynthesizeError {
    /// The guidance does not have one value for each vertex.
    #[error(
        "there are {found} {values} for {vertices} vertices; give one for each vertex of the textured mesh"
    )]
    #[non_exhaustive]
    Length {
        /// What kind of values they are.
        values: &'static str,
        /// How many there are.
        found: usize,
        /// How many vertices the mesh has.
        vertices: usize,
    },
    /// The triangles cover nothing, in space or in the atlas.
    #[error("the mesh has no area in space, or none in its atlas; unwrap a surface first")]
    NoArea,
    /// The positions of a layer do not fit the mesh.
    #[error(transparent)]
    Layer(#[from] MeshError),
    /// An option, a texture coordinate or a value of the guidance is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The work was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl SynthesizeError {
    fn check_length<T>(
        values: &'static str,
        given: Option<&[T]>,
        mesh: &TriMesh,
    ) -> Result<(), Self> {
        let vertices = mesh.vertices().len();
        let found = given.map_or(vertices, <[T]>::len);
        if found == vertices { Ok(()) } else { Err(Self::Length { values, found, vertices }) }
    }
}

/// The colour map of `mesh`, covered with `materials` as `guidance` says. The texels between the
/// charts continue their colours.
///
/// Vertices at the same position are taken to be one point on a seam. The time grows with the area
/// over the square of [`Material::pixel_size`], and at most with the texels.
///
/// # Errors
/// If there is no material, the mesh has no area or no atlas, the guidance does not fit it, a value
/// is out of range, or the work is cancelled.
pub fn synthesize(
    mesh: &TexturedMesh,
    materials: &[Material],
    guidance: &Guidance,
    options: &SynthesizeOptions,
) -> Result<Image<Rgb>, SynthesizeError> {
    let (atlas, topology) = prepare(mesh, options)?;
    check_materials(materials)?;
    let surface = GuidedSurface::new(mesh.mesh(), &topology, guidance, materials.len())?;
    paint(&atlas, &surface, materials, options)
}

/// A colour map for each of the `layers` of a wall, all in the atlas of `mesh`. Each is synthesized
/// at its own positions, so that its fibres have their true size and direction.
///
/// # Errors
/// As [`synthesize`], or if a layer does not have a finite position for each vertex.
pub fn synthesize_layers(
    mesh: &TexturedMesh,
    layers: &[Layer],
    options: &SynthesizeOptions,
) -> Result<Vec<Image<Rgb>>, SynthesizeError> {
    let (atlas, topology) = prepare(mesh, options)?;
    let moved = layers.iter().map(|layer| mesh.mesh().with_vertices(layer.positions.clone()));
    let meshes = moved.collect::<Result<Vec<_>, _>>()?;
    let mut surfaces = Vec::new();
    for (layer, mesh) in layers.iter().zip(&meshes) {
        check_materials(&layer.materials)?;
        surfaces.push(GuidedSurface::new(mesh, &topology, &layer.guidance, layer.materials.len())?);
    }
    let paint = |(index, (layer, surface)): (usize, (&Layer, &GuidedSurface))| {
        let mut options = options.part(index, layers.len());
        options.seed = options.seed.split("layer").index(index);
        paint(&atlas, surface, &layer.materials, &options)
    };
    layers.iter().zip(&surfaces).enumerate().map(paint).collect()
}

impl SynthesizeOptions {
    /// The options for step `index` of `count`.
    fn part(&self, index: usize, count: usize) -> Self {
        let [start, end] = [index, index + 1].map(|done| done as f64 / count as f64);
        Self { progress: self.progress.part(start..end), ..*self }
    }
}

fn prepare(
    mesh: &TexturedMesh,
    options: &SynthesizeOptions,
) -> Result<(Atlas, Topology), OutOfRange> {
    check_effort(options.effort)?;
    OutOfRange::check("the resolution", options.resolution, 1..=LARGEST_RESOLUTION)?;
    Ok((Atlas::new(mesh, options.resolution)?, Topology::new(&weld(mesh.mesh()))))
}

/// Synthesizes one material after another, and blends each into the atlas.
fn paint(
    atlas: &Atlas,
    surface: &GuidedSurface,
    materials: &[Material],
    options: &SynthesizeOptions,
) -> Result<Image<Rgb>, SynthesizeError> {
    let resolution = options.resolution;
    let texel = (surface.mesh.area() / atlas.area()).sqrt();
    if !texel.is_normal() {
        return Err(SynthesizeError::NoArea);
    }
    // A needle that the atlas squeezes would have more samples than all the rest.
    let sides = (0..surface.mesh.triangles().len())
        .map(|t| surface.mesh.corners(t))
        .flat_map(|[a, b, c]| [b - a, c - a]);
    let texel = sides.map(|side| side.norm() / (2 * resolution) as f64).fold(texel, f64::max);

    let materials: Vec<_> = materials.iter().map(Material::flat).collect();
    let mut map = Image::filled(resolution, resolution, materials[0].mean_colour());
    let mut before = None;
    for (index, material) in materials.iter().enumerate() {
        let options = options.part(index, materials.len());
        let Some(texture) =
            MaterialTexture::new(surface, (index, material), texel, before.as_ref(), &options)?
        else {
            continue;
        };
        map.pixels_mut().par_iter_mut().enumerate().for_each(|(i, colour)| {
            let Some(location) = atlas.location(i % resolution, i / resolution) else { return };
            let material = surface.material(location);
            if share(index, material) > 0.0 {
                *colour = texture.colour(location).mix(*colour, earlier_share(index, material));
            }
        });
        before = Some(texture);
    }
    Ok(fill(&map, &atlas.covered()))
}
