//! A uterus as the pump's pressure falls: through the scope, and cut through its middle.
//!
//! `cargo run --release -p viscera-examples --example collapse -- docs/images`

use viscera::io::write_image;
use viscera::nalgebra::{Point3, Vector3};
use viscera::prelude::*;
use viscera::render::{Camera, Object, RenderOptions, Renderer};
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};

const CASE: &str = r#"
    seed = 3
    [[organ]]
    name = "uterus"
    model = "uterus"
    phase = "proliferative"
    pathology = [{ kind = "polyp", site = "posterior", diameter = 9 }]
"#;
const SIDE: usize = 380;

fn main() -> Outcome<()> {
    let scene = scene_of(&CASE.parse()?)?;
    let uterus = &scene.organs()[0];
    let (body, skin) = uterus.body().zip(uterus.skin()).ok_or("the uterus has no body")?;
    let (mut simulation, mut probe) = (scene.simulation()?, uterus.probe());
    let (mut views, mut sections) = (Vec::new(), Vec::new());
    for share in [1.0, 0.8, 0.6, 0.45] {
        let motion = simulation.organ_mut("uterus").ok_or("the uterus has no body")?;
        motion.set_pressure(share * body.cavity_pressure())?;
        simulation.advance(1.5)?;

        let nodes = simulation.organ("uterus").ok_or("the uterus has no body")?.positions();
        let surface = skin.deform(nodes)?;
        probe.follow(nodes)?;
        let inside = |point: &Point3<f64>| probe.colour(point).unwrap_or_default();
        let renderer =
            Renderer::new(vec![Object::textured(&surface, uterus.maps()).with_inside(inside)]);

        let mut options = scene.preview_options().render;
        options.size = [SIDE; 2];
        views.push(renderer.render(&scene.camera(), &options)?);
        let cut = Plane { point: uterus.report().pathologies[0].centre, normal: Vector3::x() };
        let camera = Camera::framing(uterus.surface().mesh().vertices(), -Vector3::x());
        sections
            .push(renderer.render(&camera, &RenderOptions::default().size([SIDE; 2]).cut(cut))?);
    }
    let pictures = [views, sections].concat();
    Ok(write_image(picture_folder()?.join("collapse.jpg"), &sheet(&pictures, 4))?)
}
