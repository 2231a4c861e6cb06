//! Named, textured meshes in a GLB file.

use std::path::Path;

use gltf::json::mesh::Semantic;
use gltf::json::texture::{LINEAR, LINEAR_MIPMAP_LINEAR};
use gltf::json::{Index, Texture};
use nalgebra::Point2;
use serde_json::{Value, json};
use viscera_core::SurfaceMaps;
use viscera_core::internal::parallel::*;
use viscera_mesh::TexturedMesh;

use super::document::{Document, attribute};
use super::scene::{Instance, instances};
use super::{Builder, turn};
use crate::error::{quote, refused};
use crate::file::read_data;
use crate::image::decode_map;
use crate::mesh::elements::{Elements, require_writable};
use crate::notes::Notes;
use crate::{Fault, ReadError, WriteError, encode_png, write_file};

const CLEARCOAT: &str = "KHR_materials_clearcoat";
const SPECULAR: &str = "KHR_materials_specular";
/// The share of the relief that still shades tissue in which light spreads under the surface.
const WET_RELIEF: f64 = 0.35;
/// The film fades out over this part of the range of roughness: the last fifth.
const FILM_FADING: u8 = 5;

/// A node of a GLB file, with its mesh and its material.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GlbPart {
    /// The name of the node, the mesh and the material. Any text will do.
    pub name: String,
    /// The surface, in millimetres and RAS.
    pub mesh: TexturedMesh,
    /// The maps of a material that is not metal.
    pub maps: SurfaceMaps,
    /// Whether the surface is tissue under a film of fluid. The film then takes the roughness, the
    /// full relief and all the gloss, as a clearcoat, and the tissue's own relief is softened. Where
    /// the roughness is 1, as under a fluid, there is no film and no gloss.
    pub wet: bool,
    /// Whether the back of each face is drawn too.
    pub double_sided: bool,
}

impl GlbPart {
    /// A part that is dry and single-sided.
    pub fn new(name: impl Into<String>, mesh: TexturedMesh, maps: SurfaceMaps) -> Self {
        Self { name: name.into(), mesh, maps, wet: false, double_sided: false }
    }
}

/// A [`GlbPart`] that borrows its mesh and its maps.
#[derive(Debug, Clone, Copy)]
#[expect(missing_docs, reason = "the fields are those of `GlbPart`")]
pub struct GlbPartRef<'a> {
    pub name: &'a str,
    pub mesh: &'a TexturedMesh,
    pub maps: &'a SurfaceMaps,
    pub wet: bool,
    pub double_sided: bool,
}

/// Writes a GLB file with a node for each part, in metres with Y up.
///
/// Vertices and triangles keep their order, and each vertex has a normal and a tangent, so that
/// an engine has no reason to split or renumber them.
///
/// # Errors
/// If there is no part, a mesh or map is empty, or the file system refuses.
pub fn write_glb(path: impl AsRef<Path>, parts: &[GlbPart]) -> Result<(), WriteError> {
    let parts = parts.iter().map(|&GlbPart { ref name, ref mesh, ref maps, wet, double_sided }| {
        GlbPartRef { name, mesh, maps, wet, double_sided }
    });
    write_glb_refs(path.as_ref(), &Vec::from_iter(parts))
}

/// As [`write_glb`].
///
/// # Errors
/// As [`write_glb`].
pub fn write_glb_refs(path: &Path, parts: &[GlbPartRef<'_>]) -> Result<(), WriteError> {
    write_file(path, encode(parts).map_err(|fault| fault.writing(path))?)
}

fn encode(parts: &[GlbPartRef<'_>]) -> Result<Vec<u8>, Fault> {
    if parts.is_empty() {
        return Err(Fault::malformed("there is no part; there is nothing to write"));
    }
    let mut builder = Builder::new();
    builder.push("samplers", json!({"magFilter": LINEAR, "minFilter": LINEAR_MIPMAP_LINEAR}));
    for part in parts {
        let surface = part.mesh.mesh();
        require_writable(surface.vertices(), surface.triangles().len())?;
        let mut primitive = builder.primitive(surface, part.mesh.normals());
        // In glTF, v runs down the image.
        let uvs = part.mesh.uvs().iter().map(|uv| [uv.x, 1.0 - uv.y]);
        let tangents = part.mesh.tangents().iter().map(|t| turn(t.xyz()).push(t.w).into());
        primitive["attributes"]["TEXCOORD_0"] = builder.push_attribute(uvs).into();
        primitive["attributes"]["TANGENT"] = builder.push_attribute::<4>(tangents).into();
        primitive["material"] = push_material(&mut builder, part)?.into();
        builder.push_node(part.name, primitive);
    }
    builder.into_glb()
}

fn push_material(builder: &mut Builder, part: &GlbPartRef<'_>) -> Result<usize, Fault> {
    // The clearcoat is read from red, roughness from green and metalness from blue.
    let film = |roughness: u8| if part.wet { (!roughness).saturating_mul(FILM_FADING) } else { 0 };
    let roughness = part.maps.roughness.map(|&roughness| [film(roughness), roughness, 0]);
    let maps = [&part.maps.colour, &part.maps.normal, &roughness];
    let files: Vec<_> = maps.into_par_iter().map(encode_png).collect::<Result<_, _>>()?;
    let textures = Vec::from_iter(files.into_iter().map(|png| push_texture(builder, png)));
    let (colour, normal, roughness) = (&textures[0], &textures[1], &textures[2]);
    let mut material = json!({
        "name": part.name,
        "pbrMetallicRoughness": {
            "baseColorTexture": colour,
            "metallicRoughnessTexture": roughness,
            "metallicFactor": 0.0,
        },
        "normalTexture": normal,
        "doubleSided": part.double_sided,
    });
    if part.wet {
        material["normalTexture"]["scale"] = WET_RELIEF.into();
        material["extensions"][CLEARCOAT] = json!({
            "clearcoatFactor": 1.0,
            "clearcoatTexture": roughness,
            "clearcoatRoughnessFactor": 1.0,
            "clearcoatRoughnessTexture": roughness,
            "clearcoatNormalTexture": normal,
        });
        material["extensions"][SPECULAR] = json!({"specularFactor": 0.0});
        builder.root["extensionsUsed"] = json!([CLEARCOAT, SPECULAR]);
    }
    Ok(builder.push("materials", material))
}

fn push_texture(builder: &mut Builder, png: Vec<u8>) -> Value {
    let view = builder.push_view(png, None);
    let image = builder.push("images", json!({"bufferView": view, "mimeType": "image/png"}));
    json!({"index": builder.push("textures", json!({"source": image, "sampler": 0}))})
}

/// Reads the parts of a file of [`write_glb`], or of any whose primitives each have normals,
/// texture coordinates and three embedded maps. For the geometry of any other, there is
/// [`read_mesh`](crate::read_mesh).
///
/// # Errors
/// If the file cannot be read, is damaged, or has a primitive without those.
pub fn read_glb(path: impl AsRef<Path>) -> Result<Vec<GlbPart>, ReadError> {
    let path = path.as_ref();
    let read = || {
        let document =
            Document::parse(path, read_data(path)?, &["materials", "textures", "images"])?;
        instances(&document, &mut Notes::default())?
            .iter()
            .map(|instance| read_part(&document, instance))
            .collect::<Result<_, _>>()
    };
    read().map_err(|fault| fault.reading(path))
}

fn read_part(document: &Document, instance: &Instance) -> Result<GlbPart, Fault> {
    let name = quote(instance.name);
    let lacks = |what: &str| {
        Fault::unsupported(format!("its part {name} has no {what}; read it as a mesh"))
    };
    let accessor =
        |semantic, what| attribute(instance.primitive, semantic).ok_or_else(|| lacks(what));
    let mut elements = Elements::default();
    let points = instance.add_points(document, &mut elements)?;
    instance.add_faces(document, points, &mut elements)?;
    let uvs = document.items(accessor(Semantic::TexCoords(0), "texture coordinates")?)?;
    let uvs = uvs.into_iter().map(|[u, v]| Point2::new(u, 1.0 - v)).collect();
    let normals = instance.place_normals(document.items(accessor(Semantic::Normals, "normals")?)?);
    let surface = elements.into_surface()?.mesh;
    let normals = normals.unwrap_or_else(|| surface.vertex_normals());
    let mesh = TexturedMesh::new(surface, uvs, normals).map_err(refused)?;

    let material = document.get(instance.primitive.material.ok_or_else(|| lacks("material"))?)?;
    let map = |texture: Option<Index<Texture>>, what| {
        let image = document.get(document.get(texture.ok_or_else(|| lacks(what))?)?.source)?;
        decode_map(document.view(image.buffer_view.ok_or_else(|| lacks("embedded maps"))?)?)
    };
    let pbr = &material.pbr_metallic_roughness;
    let colour = map(pbr.base_color_texture.as_ref().map(|info| info.index), "colour map")?;
    let normal = map(material.normal_texture.as_ref().map(|info| info.index), "normal map")?;
    let roughness =
        map(pbr.metallic_roughness_texture.as_ref().map(|info| info.index), "roughness map")?;
    let maps = SurfaceMaps::new(colour, normal, roughness.map(|texel| texel[1]));
    let wet = material.extensions.iter().any(|used| used.others.contains_key(CLEARCOAT));
    let double_sided = material.double_sided;
    Ok(GlbPart { name: instance.name.to_owned(), mesh, maps, wet, double_sided })
}
