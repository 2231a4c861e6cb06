//! Resects polyps in rapier, and draws each step as the manual shows it.
//!
//! `cargo run --release -p viscera-examples --example rapier -- docs/images`
#![allow(clippy::print_stdout)]

use std::f64::consts::TAU;

use viscera::core::{Image, Rgb};
use viscera::io::write_image;
use viscera::mesh::shapes;
use viscera::nalgebra::{Point3, Rotation3, Vector3};
use viscera::prelude::*;
use viscera::render::{Camera, Object, Renderer};
use viscera::scene::PathologyReport;
use viscera_examples::{Outcome, picture_folder, scene_of, sheet};
use viscera_rapier::{Blade, Event, Simulator, SoftOrgan, ToolHandle, ToolOptions};

const CASE: &str = "
    [[organ]]
    name = 'uterus'
    model = 'uterus'
    phase = 'proliferative'

    [[organ.pathology]]
    kind = 'polyp'
    site = 'fundus'
    form = 'pear'
    diameter = [10, 14]";
const SEEDS: [u64; 2] = [2, 3];
const SIDE: usize = 400;
/// The radius of the grasper's tip, in millimetres.
const TIP: f64 = 0.9;

fn main() -> Outcome<()> {
    let folder = picture_folder()?;
    let mut pictures = Vec::new();
    for seed in SEEDS {
        pictures.extend(resect(&scene_of(&format!("seed = {seed}\n{CASE}").parse()?)?)?);
    }
    Ok(write_image(folder.join("resection.jpg"), &sheet(&pictures, 4))?)
}

/// Grasps the polyp, pulls it, snares its stalk, and takes it away.
fn resect(scene: &Scene) -> Outcome<[Image<Rgb>; 4]> {
    let polyp = &scene.organs()[0].report().pathologies[0];
    let (neck, width) = narrowest(&scene.organs()[0], polyp);
    let mut camera = scene.camera();
    let forward = (neck - camera.eye).normalize();
    (camera.eye, camera.target, camera.field_of_view) =
        (neck - forward * 26.0, neck.lerp(&polyp.centre, 0.7), 75.0);
    // Across the picture, the way that the polyp leans.
    let aside = (polyp.axis - forward * polyp.axis.dot(&forward)).normalize();

    let mut simulator = Simulator::new(scene)?;
    let touch =
        simulator.cast_ray(&camera.eye, &(polyp.centre - camera.eye)).ok_or("no polyp in sight")?;
    let start = touch - forward * TIP;
    let grasper = simulator.add_tool(start, &ToolOptions::default().radius(TIP).speed(30.0))?;
    let whole = picture(scene, &simulator, None, &camera)?;

    simulator[grasper].grasp();
    simulator[grasper].move_to(start + polyp.axis * 2.0)?;
    simulator.advance(0.2)?;
    println!("the grasper pulls with {:.3} N", simulator[grasper].force().norm());
    let pulled = picture(scene, &simulator, Some(grasper), &camera)?;

    let mass = mass_of(&simulator.organs()[0]);
    for event in simulator.cut(&Blade::disc(neck + polyp.axis * 0.8, polyp.axis, width + 0.2)?)? {
        match event {
            Event::Loose { organ, piece, .. } => {
                let grams = 1e3 * simulator.organs()[organ].pieces()[piece].mass;
                println!("{grams:.2} g come away, of a polyp of {:.2} ml", polyp.volume_mm3 / 1e3);
            }
            Event::Opened(vessel) if vessel.flow > 0.1 => {
                let (kind, width, flow) = (vessel.kind, 2.0 * vessel.radius, vessel.flow);
                println!("a vessel of {width:.2} mm ({kind:?}) loses {flow:.2} mm³/s");
            }
            _ => {}
        }
    }
    println!(
        "the mass has changed by {:.0e} of itself",
        mass_of(&simulator.organs()[0]) / mass - 1.0
    );

    simulator[grasper].move_to(start + polyp.axis * 3.0 + aside * 3.0)?;
    simulator.advance(0.3)?;
    let parted = picture(scene, &simulator, Some(grasper), &camera)?;
    let out_of_the_way = simulator[grasper].position() - camera.up.normalize() * 6.0 + aside * 3.0;
    simulator[grasper].move_to(out_of_the_way)?;
    simulator.advance(0.25)?;
    let opened = simulator.organs()[0].opened_vessels().iter();
    let feeder = opened.max_by(|a, b| a.flow.total_cmp(&b.flow)).ok_or("no vessel was opened")?;
    camera.target = feeder.position;
    camera.eye = feeder.position + (polyp.axis * 0.4 - forward).normalize() * 3.0 * width;
    let stump = picture(scene, &simulator, None, &camera)?;
    Ok([whole, pulled, parted, stump])
}

/// The middle of the polyp's stalk where that is thinnest, and its greatest radius there.
fn narrowest(organ: &Organ, polyp: &PathologyReport) -> (Point3<f64>, f64) {
    let probe = organ.probe();
    let [u, v] = Plane { point: polyp.base, normal: polyp.axis }.axes();
    let section = |share: f64| {
        let middle = polyp.base.lerp(&polyp.centre, share);
        let radius = |turn: f64| {
            let rim = probe.cast_ray(&middle, &(u * (TAU * turn).cos() + v * (TAU * turn).sin()));
            rim.map_or(f64::INFINITY, |rim| (rim.position - middle).norm())
        };
        (middle, (0..16).map(|spoke| radius(f64::from(spoke) / 16.0)).fold(0.0, f64::max))
    };
    let thinner = |a: (_, f64), b: (_, f64)| if b.1 < a.1 { b } else { a };
    (2..12).map(|step| section(f64::from(step) / 20.0)).fold(section(0.6), thinner)
}

fn mass_of(organ: &SoftOrgan) -> f64 {
    organ.pieces().iter().map(|piece| piece.mass).sum()
}

/// What the scope sees of the uterus as it is now, and of a `tool` that comes from below the lens.
fn picture(
    scene: &Scene,
    simulator: &Simulator,
    tool: Option<ToolHandle>,
    camera: &Camera,
) -> Outcome<Image<Rgb>> {
    let surfaces: Vec<_> =
        simulator.organs()[0].surfaces().map(|it| (it.mesh(), it.maps())).collect();
    let channel = camera.eye - camera.up.normalize() * 4.0;
    let steel = tool.map(|tool| instrument(simulator[tool].position(), channel)).transpose()?;
    let mut objects: Vec<_> =
        surfaces.iter().map(|(mesh, maps)| Object::textured(mesh, maps)).collect();
    objects.extend(steel.iter().map(|mesh| Object::plain(mesh, [0.42, 0.45, 0.48])));
    Ok(Renderer::new(objects).render(camera, &scene.preview_options().render.size([SIDE; 2]))?)
}

/// A round `tip` on a shaft that comes from `channel`.
fn instrument(tip: Point3<f64>, channel: Point3<f64>) -> Outcome<TriMesh> {
    let shaft = channel - tip;
    let turn = Rotation3::rotation_between(&Vector3::z(), &shaft).unwrap_or_default();
    let mut mesh =
        shapes::tube(0.5 * TIP, shaft.norm(), 32, 1).map_vertices(|it| turn * it + shaft / 2.0)?;
    mesh.append(&shapes::sphere(TIP, 3));
    Ok(mesh.map_vertices(|vertex| tip + vertex.coords)?)
}
