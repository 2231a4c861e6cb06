//! What MuJoCo draws: each organ's textured surface, with the nodes of its body as bones.

use std::fmt::{self, Formatter};

use nalgebra::Point3;
use viscera_render::Camera;

use super::{escaped, spaced};
use crate::{MILLIMETRES_PER_METRE, Organ, Scene};

pub(super) fn write_materials(
    f: &mut Formatter<'_>,
    scene: &Scene,
    textures: &[String],
) -> fmt::Result {
    for (organ, file) in scene.organs.iter().zip(textures) {
        let (name, file) = (escaped(organ.name()), escaped(file));
        writeln!(f, r#"    <texture name="{name}" type="2d" file="{file}"/>"#)?;
        writeln!(
            f,
            r#"    <material name="{name}" texture="{name}" specular="0.4" shininess="0.8"/>"#
        )?;
    }
    Ok(())
}

/// Writes the camera of the preview, which is named `scope`.
pub(super) fn write_camera(f: &mut Formatter<'_>, camera: &Camera) -> fmt::Result {
    let axes = camera.axes();
    // Our pictures have y down, and MuJoCo's have it up.
    let right_and_up = spaced(axes.column(0).iter().chain(&-axes.column(1)));
    let (eye, degrees) = (in_metres([&camera.eye]), camera.field_of_view);
    writeln!(
        f,
        r#"    <camera name="scope" pos="{eye}" xyaxes="{right_and_up}" fovy="{degrees}"/>"#
    )
}

pub(super) fn write_skin(f: &mut Formatter<'_>, organ: &Organ) -> fmt::Result {
    let (name, mesh) = (escaped(organ.name()), organ.surface.mesh());
    let texels = organ.surface.uvs().iter().flat_map(|uv| [uv.x as f32, (1.0 - uv.y) as f32]);
    writeln!(f, r#"    <skin name="{name}" material="{name}""#)?;
    writeln!(f, r#"          vertex="{}""#, in_metres(mesh.vertices()))?;
    writeln!(f, r#"          texcoord="{}""#, spaced(texels))?;
    writeln!(f, r#"          face="{}">"#, spaced(mesh.triangles().as_flattened()))?;
    for Bone { body, position, vertices } in bones(organ, &name) {
        let (position, (vertices, weights)): (_, (Vec<_>, Vec<_>)) =
            (spaced(position.iter()), vertices.into_iter().unzip());
        write!(f, r#"      <bone body="{body}" bindpos="{position}" bindquat="1 0 0 0""#)?;
        writeln!(f, r#" vertid="{}" vertweight="{}"/>"#, spaced(vertices), spaced(weights))?;
    }
    writeln!(f, "    </skin>")
}

/// A body of the model, and the vertices that it moves, with its weight in each.
struct Bone {
    body: String,
    position: Point3<f64>,
    vertices: Vec<(usize, f32)>,
}

fn bones(organ: &Organ, name: &str) -> Vec<Bone> {
    let Some(body) = organ.body() else {
        let vertices = (0..organ.surface.uvs().len()).map(|vertex| (vertex, 1.0)).collect();
        return vec![Bone { body: "world".into(), position: Point3::origin(), vertices }];
    };
    let bone = |(node, &position)| Bone {
        body: format!("{name}/node{node}"),
        position,
        vertices: Vec::new(),
    };
    let mut bones: Vec<_> = body.nodes().iter().enumerate().map(bone).collect();
    for (vertex, anchor) in body.skin().iter().enumerate() {
        for (node, weight) in body.tets()[anchor.tet].into_iter().zip(anchor.weights) {
            bones[node].vertices.push((vertex, weight as f32));
        }
    }
    bones.retain(|bone| !bone.vertices.is_empty());
    bones
}

fn in_metres<'a>(points: impl IntoIterator<Item = &'a Point3<f64>>) -> String {
    spaced(
        points
            .into_iter()
            .flat_map(|point| point.iter())
            .map(|x| (x / MILLIMETRES_PER_METRE) as f32),
    )
}
