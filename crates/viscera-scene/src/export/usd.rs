//! A whole scene in OpenUSD, in metres in the patient's RAS frame.
//!
//! Bodies and attachments are written twice over: in the schema that the Alliance for OpenUSD
//! proposes, which Newton reads, and in Omniverse's, which Isaac Sim reads.

mod attachments;
mod body;
mod prim;
mod surface;

use std::collections::BTreeSet;
use std::path::Path;

use viscera_io::internal::{write_error, write_usdz};
use viscera_io::{Fault, WriteError, safe_file_name, write_file};
use viscera_render::Camera;

use crate::{MILLIMETRES_PER_METRE, Organ, Scene};
use prim::{Prim, list, tuple};

const ROOT: &str = "/Scene";
/// The side of the camera's film, in the unit of its focal length.
const FILM: f64 = 0.24;

/// Files with their names.
type Files = Vec<(String, Vec<u8>)>;

/// Writes `scene` as a `.usdz` package.
pub(super) fn write_package(scene: &Scene, path: &Path) -> Result<(), WriteError> {
    let (text, images) = layer(scene, "textures/").map_err(|fault| write_error(fault, path))?;
    write_usdz(path, &[vec![("scene.usda".to_owned(), text.into_bytes())], images].concat())
}

/// Writes `scene` as a `.usda` layer, with its images beside it.
pub(super) fn write_layer(scene: &Scene, path: &Path) -> Result<(), WriteError> {
    let stem = safe_file_name(&path.file_stem().unwrap_or_default().to_string_lossy());
    let (text, images) =
        layer(scene, &format!("{stem}.")).map_err(|fault| write_error(fault, path))?;
    images.iter().try_for_each(|(name, bytes)| write_file(path.with_file_name(name), bytes))?;
    write_file(path, text)
}

/// The text of the layer, and its images, whose names begin with `prefix`.
fn layer(scene: &Scene, prefix: &str) -> Result<(String, Files), Fault> {
    let names = identifiers(scene.organs.iter().map(Organ::name));
    let (mut organs, mut images) = (Prim::new("Xform", "organs"), Files::new());
    for (organ, name) in scene.organs.iter().zip(&names) {
        let (path, stem) = (organ_path(name), format!("{prefix}{name}"));
        let prim = Prim::new("Xform", name).shown_as(organ.name());
        let prim = prim.child(surface::mesh(organ, &path)).child(surface::material(&path, &stem));
        organs = organs.child(
            organ.body().into_iter().fold(prim, |prim, it| body::add(prim, organ, it, &path)),
        );
        images.extend(surface::images(organ, &stem)?);
    }
    // Anatomy is imaged with its weight on it, so gravity is off.
    let physics = Prim::new("PhysicsScene", "physics")
        .with("vector3f physics:gravityDirection", tuple(Scene::GRAVITY.normalize().iter()))
        .with("float physics:gravityMagnitude", 0);
    let root = Prim::new("Xform", &ROOT[1..])
        .child(physics)
        .child(camera(&scene.camera))
        .child(organs)
        .child(attachments::body_wall())
        .child(attachments::all(scene, &names));
    let settings = "defaultPrim = \"Scene\"\n    kilogramsPerUnit = 1\n    metersPerUnit = 1\n    upAxis = \"Z\"";
    Ok((format!("#usda 1.0\n(\n    {settings}\n)\n{root}"), images))
}

fn organ_path(name: &str) -> String {
    format!("{ROOT}/organs/{name}")
}

/// A pinhole at the place of the preview's `camera`.
fn camera(camera: &Camera) -> Prim {
    // A camera of USD looks along -z, with y up.
    let axes = camera.axes();
    let turn =
        [(0, 1.0), (1, -1.0), (2, -1.0)].map(|(axis, sign)| (axes.column(axis) * sign).push(0.0));
    let rows = turn.into_iter().chain([(camera.eye / MILLIMETRES_PER_METRE).to_homogeneous()]);
    let matrix = Vec::from_iter(rows.map(|row| tuple(row.iter()))).join(", ");
    Prim::new("Camera", "scope")
        .with("float2 clippingRange", "(0.0005, 10)")
        .with("float focalLength", 0.5 * FILM / libm::tan(0.5 * camera.field_of_view.to_radians()))
        .with("float horizontalAperture", FILM)
        .with("float verticalAperture", FILM)
        .with("matrix4d xformOp:transform", format_args!("({matrix})"))
        .with("uniform token[] xformOpOrder", list(["\"xformOp:transform\""]))
}

/// A different name of a prim for each of `names`, in the letters that every version of USD allows.
fn identifiers<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut taken = BTreeSet::new();
    let identifier = |name: &str| {
        let name = safe_file_name(name).replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let name =
            if name.starts_with(|c: char| c.is_ascii_digit()) { format!("_{name}") } else { name };
        // Images are named after them, and some file systems ignore case.
        let numbered = (2..=usize::MAX).map(|number| format!("{name}_{number}"));
        [name.clone()].into_iter().chain(numbered).find(|it| taken.insert(it.to_ascii_lowercase()))
    };
    names.filter_map(identifier).collect()
}
