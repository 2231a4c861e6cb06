//! What a viewer draws of an organ: its mesh, and a preview material with three maps.

use viscera_core::internal::parallel::*;
use viscera_io::{Fault, encode_png};

use super::Files;
use super::prim::{Prim, list, tuples};
use crate::{MILLIMETRES_PER_METRE, Organ};

/// The name of each map, and the input of the material that it feeds.
const MAPS: [(&str, &str); 3] = [
    ("colour", "color3f inputs:diffuseColor"),
    ("normal", "normal3f inputs:normal"),
    ("roughness", "float inputs:roughness"),
];

/// The mesh of the `organ` at `path`, with its vertices in the order of `scene.glb`.
pub(super) fn mesh(organ: &Organ, path: &str) -> Prim {
    let (surface, triangles) = (&organ.surface, organ.surface.mesh().triangles());
    let points =
        Vec::from_iter(surface.mesh().vertices().iter().map(|it| it / MILLIMETRES_PER_METRE));
    let mesh = Prim::new("Mesh", "surface")
        .applying(&["MaterialBindingAPI"])
        .linking("rel material:binding", format_args!("{path}/look"))
        .with("uniform token subdivisionScheme", "\"none\"")
        .with("int[] faceVertexCounts", list(triangles.iter().map(|_| 3)))
        .with("int[] faceVertexIndices", list(triangles.as_flattened()))
        .with_points(&points, organ.body.is_some())
        .per_vertex("normal3f[] normals", tuples(surface.normals()))
        .per_vertex("texCoord2f[] primvars:st", tuples(surface.uvs().iter().map(|it| it.iter())))
        .per_vertex("int[] primvars:viscera:region", list(&organ.surface_regions));
    let Some(body) = organ.body() else { return mesh };
    mesh.with("custom int[] viscera:tets", list(body.skin().iter().map(|it| it.tet)))
        .with("custom float4[] viscera:weights", tuples(body.skin().iter().map(|it| &it.weights)))
}

/// The material of the organ at `path`, whose images have names that begin with `stem`.
pub(super) fn material(path: &str, stem: &str) -> Prim {
    let output = |shader: &str, name: &str| format!("{path}/look/{shader}.outputs:{name}");
    let shader = |name: &str, id: &str| {
        Prim::new("Shader", name).with("uniform token info:id", format_args!("\"{id}\""))
    };
    let coordinates = shader("coordinates", "UsdPrimvarReader_float2")
        .with("string inputs:varname", "\"st\"")
        .declaring("float2 outputs:result");
    let mut material = Prim::new("Material", "look")
        .linking("token outputs:surface.connect", output("tissue", "surface"))
        .child(coordinates);
    let mut tissue = shader("tissue", "UsdPreviewSurface").declaring("token outputs:surface");
    for (map, input) in MAPS {
        let (kind, channels) = if map == "roughness" { ("float", "r") } else { ("float3", "rgb") };
        let mut texture = shader(map, "UsdUVTexture")
            .with("asset inputs:file", format_args!("@./{}@", file(stem, map)))
            .with(
                "token inputs:sourceColorSpace",
                if map == "colour" { "\"sRGB\"" } else { "\"raw\"" },
            )
            .with("token inputs:wrapS", "\"clamp\"")
            .with("token inputs:wrapT", "\"clamp\"")
            .linking("float2 inputs:st.connect", output("coordinates", "result"))
            .declaring(&format!("{kind} outputs:{channels}"));
        if map == "normal" {
            texture = texture
                .with("float4 inputs:scale", "(2, 2, 2, 1)")
                .with("float4 inputs:bias", "(-1, -1, -1, 0)");
        }
        tissue = tissue.linking(&format!("{input}.connect"), output(map, channels));
        material = material.child(texture);
    }
    material.child(tissue)
}

pub(super) fn images(organ: &Organ, stem: &str) -> Result<Files, Fault> {
    let maps = &organ.maps;
    let encode = |map: &str| match map {
        "colour" => encode_png(&maps.colour),
        "normal" => encode_png(&maps.normal),
        _ => encode_png(&maps.roughness),
    };
    let files: Vec<_> =
        MAPS.par_iter().map(|(map, _)| Ok((file(stem, map), encode(map)?))).collect();
    files.into_iter().collect()
}

fn file(stem: &str, map: &str) -> String {
    format!("{stem}.{map}.png")
}
