//! Meshes and maps as WebGL takes them. Each has a name that lasts as long as its stage's result, so
//! that the page is sent only what has changed.

use serde_json::{Value, json};
use viscera::core::{Cancelled, SurfaceMaps, colour};
use viscera::mesh::TriMesh;
use viscera::nalgebra::Vector3;
use viscera::parameterization::Atlas;
use viscera::scene::Case;
use viscera::scene::case::Colour;
use viscera::scene::internal::{OrganSketch, OrganSurface, RegionSketch};

use crate::reply::Reply;

/// The maps of all organs are halved until they have no more texels than this, which take 170 MB of
/// a graphics card.
const MOST_TEXELS: usize = 16 << 20;
/// As a share of the area of a mesh.
const LEAST_HOLE: f64 = 1e-3;

/// The organs of one run, on their way to the page.
#[derive(Debug)]
pub(super) struct Organs<'a> {
    pub(super) case: &'a Case,
    pub(super) sketches: Vec<OrganSketch>,
    /// The names of what the page has already.
    pub(super) known: &'a [String],
    pub(super) reply: &'a Reply,
}

impl Organs<'_> {
    /// Sends the meshes of the sketches, and then what the page is to know of each organ.
    pub(super) fn send_sketches(&self) -> Result<(), Cancelled> {
        let mut organs = Vec::new();
        for (organ, sketch) in self.case.organs.iter().zip(&self.sketches) {
            let mesh = format!("sketch {}", sketch.number);
            if !self.known.contains(&mesh) {
                self.send_mesh(&mesh, &sketch.mesh, &sketch_attributes(sketch))?;
            }
            organs.push(json!({
                "name": organ.name,
                "mesh": mesh,
                "regions": Vec::from_iter(sketch.regions.iter().map(describe)),
                "sites": sketch.sites,
                "measurements": Value::from_iter(sketch.measurements.iter().cloned()),
                "isBackdrop": sketch.is_backdrop,
                "isClosed": is_closed(&sketch.mesh),
            }));
        }
        self.reply.send(json!({ "organs": organs }), &[])
    }

    /// Sends the textured meshes and their maps, and returns each organ's names for them.
    pub(super) fn send_surfaces(&self, surfaces: &[OrganSurface]) -> Result<Value, Cancelled> {
        let texels: usize = surfaces.iter().map(|it| it.maps.1.colour.pixels().len()).sum();
        let step = texels.div_ceil(MOST_TEXELS).next_power_of_two().ilog2().div_ceil(2);
        let send = |(sketch, surface): (&OrganSketch, &OrganSurface)| {
            let OrganSurface { atlas: (atlas_number, atlas), maps: (maps_number, maps) } = surface;
            let mesh = format!("atlas {atlas_number} of {}", sketch.number);
            if !self.known.contains(&mesh) {
                self.send_mesh(&mesh, atlas.mesh().mesh(), &atlas_attributes(atlas, sketch))?;
            }
            let name = format!("maps {maps_number}");
            if !self.known.contains(&name) {
                let (side, bytes) = packed(maps, 1 << step);
                self.reply.send(json!({ "maps": name, "side": side }), &bytes)?;
            }
            Ok(json!({ "mesh": mesh, "maps": name }))
        };
        self.sketches.iter().zip(surfaces).map(send).collect()
    }

    /// Sends the triangles as 32-bit indices, and then the positions and each attribute as floats.
    fn send_mesh(
        &self,
        name: &str,
        mesh: &TriMesh,
        attributes: &[Attribute],
    ) -> Result<(), Cancelled> {
        let positions =
            attribute("position", mesh.vertices().iter().copied().map(<[f64; 3]>::from));
        let attributes = || [&positions].into_iter().chain(attributes);
        let corners = mesh.triangles().as_flattened();
        let mut bytes = Vec::from_iter(corners.iter().flat_map(|&it| (it as u32).to_le_bytes()));
        attributes().for_each(|attribute| bytes.extend_from_slice(&attribute.bytes));
        let header = json!({
            "mesh": name,
            "corners": corners.len(),
            "vertices": mesh.vertices().len(),
            "attributes": Vec::from_iter(attributes().map(|it| (it.name, it.size))),
        });
        self.reply.send(header, &bytes)
    }
}

/// So many floats for each vertex.
struct Attribute {
    name: &'static str,
    size: usize,
    bytes: Vec<u8>,
}

fn attribute<const N: usize>(
    name: &'static str,
    values: impl Iterator<Item = [f64; N]>,
) -> Attribute {
    let floats = Vec::from_iter(values.map(|vertex| vertex.map(|it| (it as f32).to_le_bytes())));
    Attribute { name, size: N, bytes: floats.into_flattened().into_flattened() }
}

fn sketch_attributes(sketch: &OrganSketch) -> [Attribute; 2] {
    [
        attribute("normal", sketch.mesh.vertex_normals().into_iter().map(<[f64; 3]>::from)),
        attribute("region", sketch.vertex_regions.iter().map(|&region| [region as f64])),
    ]
}

fn atlas_attributes(atlas: &Atlas, sketch: &OrganSketch) -> [Attribute; 4] {
    let (mesh, sources) = (atlas.mesh(), atlas.source_vertices().iter());
    [
        attribute("normal", mesh.normals().iter().copied().map(<[f64; 3]>::from)),
        attribute("tangent", mesh.tangents().iter().copied().map(<[f64; 4]>::from)),
        attribute("uv", mesh.uvs().iter().map(|uv| [uv.x, 1.0 - uv.y])),
        attribute("region", sources.map(|&vertex| [sketch.vertex_regions[vertex] as f64])),
    ]
}

fn describe(region: &RegionSketch) -> Value {
    let [young, poisson, density] = region.material;
    json!({
        "tissue": region.tissue,
        "colour": Colour(colour::to_bytes(region.colour)),
        "young": young,
        "poisson": poisson,
        "density": density,
        "pathology": region.pathology,
        "isLining": region.is_lining,
    })
}

/// Every `step`th texel of two square images: the colour with the roughness, and then the normal.
fn packed(maps: &SurfaceMaps, step: usize) -> (usize, Vec<u8>) {
    let side = maps.colour.width() / step;
    let mut texels = Vec::with_capacity(2 * side * side);
    for map in [&maps.colour, &maps.normal] {
        for y in (0..side).map(|row| row * step) {
            texels.extend((0..side).map(|column| (column * step, y)).map(|place| {
                let [first, second, third] = map[place];
                [first, second, third, maps.roughness[place]]
            }));
        }
    }
    (side, texels.into_flattened())
}

/// Whether the areas of its triangles cancel as vectors, as they do unless it has a hole of any size that shows.
fn is_closed(mesh: &TriMesh) -> bool {
    let area = |triangle| mesh.triangle_normal(triangle) * mesh.triangle_area(triangle);
    (0..mesh.triangles().len()).map(area).sum::<Vector3<f64>>().norm() < LEAST_HOLE * mesh.area()
}
