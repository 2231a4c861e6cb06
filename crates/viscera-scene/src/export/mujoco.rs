//! A body, or a whole scene, as a MuJoCo model.

mod flexes;
mod skins;
mod tendons;

use std::fmt::{self, Display, Formatter};

use viscera_biomechanics::Body;

use crate::Scene;
use flexes::NamedBody;

/// In s. The `discrete` integrator is implicit in the elasticity, so stiffness does not limit it.
const TIME_STEP: f64 = 0.005;

/// The text of `body.xml`.
pub(super) fn of_body(body: &Body) -> String {
    let body = NamedBody { body, prefix: String::new(), is_visible: true };
    let sections = |f: &mut Formatter<'_>| {
        element(f, "worldbody", |f| body.write_nodes(f))?;
        element(f, "deformable", |f| body.write_flexes(f))
    };
    model("body", sections)
}

/// The model of `scene`, whose organs have their colours in the files `textures`.
pub(super) fn of_scene(scene: &Scene, textures: &[String]) -> String {
    let bodies: Vec<_> = (scene.organs.iter())
        .map(|organ| {
            let prefix = format!("{}/", escaped(organ.name()));
            organ.body().map(|body| NamedBody { body, prefix, is_visible: false })
        })
        .collect();
    model("scene", |f| {
        element(f, "visual", |f| {
            writeln!(f, r#"    <headlight ambient=".4 .4 .4" diffuse=".8 .8 .8"/>"#)
        })?;
        element(f, "asset", |f| skins::write_materials(f, scene, textures))?;
        element(f, "worldbody", |f| {
            skins::write_camera(f, &scene.camera)?;
            bodies.iter().flatten().try_for_each(|body| body.write_nodes(f))
        })?;
        element(f, "deformable", |f| {
            bodies.iter().flatten().try_for_each(|body| body.write_flexes(f))?;
            scene.organs.iter().try_for_each(|organ| skins::write_skin(f, organ))
        })?;
        element(f, "tendon", |f| tendons::write(f, scene, &bodies))
    })
}

fn model(name: &str, sections: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> String {
    let text = fmt::from_fn(|f| {
        writeln!(f, r#"<mujoco model="{name}">"#)?;
        writeln!(f, "  <!-- Anatomy is imaged with its weight on it, so gravity is off. -->")?;
        writeln!(f, r#"  <option gravity="0 0 0" integrator="discrete" timestep="{TIME_STEP}""#)?;
        // On an organ, the default solver is some forty times slower, and the default of a hundred
        // iterations is too few.
        writeln!(f, r#"          solver="CG" iterations="10000"/>"#)?;
        sections(f)?;
        writeln!(f, "</mujoco>")
    });
    text.to_string()
}

fn element(
    f: &mut Formatter<'_>,
    name: &str,
    content: impl FnOnce(&mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    writeln!(f, "  <{name}>")?;
    content(f)?;
    writeln!(f, "  </{name}>")
}

fn spaced(words: impl IntoIterator<Item = impl Display>) -> String {
    words.into_iter().map(|word| word.to_string()).collect::<Vec<_>>().join(" ")
}

/// `text` as the value of an attribute. XML has no way to write most control characters.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '&' | '<' | '>' | '"' | '\'' => format!("&#{};", u32::from(c)),
        _ if c.is_control() => c.escape_unicode().to_string(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}
