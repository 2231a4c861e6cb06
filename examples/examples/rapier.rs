//! Loads a scene into a rapier3d soft body, presses on it with a probe, and films the textured
//! surface as it follows.
//!
//! ```text
//! viscera generate -o scene
//! cargo run --release -p viscera-examples --example rapier -- scene pressed
//! ```
#![allow(clippy::print_stdout)]

use std::error::Error;
use std::path::Path;

use rapier3d::prelude::{
    ColliderBuilder, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, SoftBodyBuilder,
    SoftBodyCellModel, SoftBodyHandle, SoftBodyMaterial, Vector,
};
use viscera::biomechanics::Body;
use viscera::io::write_image;
use viscera::mesh::{SurfaceIndex, TriMesh, shapes};
use viscera::nalgebra::Point3;
use viscera::render::{Object, Renderer};
use viscera::scene::Scene;

const FRAMES: usize = 3;
/// The probe's radius as a share of its distance from the lens, or of half the organ's length if
/// that is less. It presses in by one radius.
const PROBE: f64 = 0.1;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args().collect();
    let [_, folder, output] = &arguments[..] else {
        return Err("give a scene's folder and a folder for the pictures".into());
    };
    let scene = Scene::load(folder)?;
    let (organ, body, skin) = (scene.organs().iter())
        .find_map(|organ| Some((organ, organ.body()?, organ.skin()?)))
        .ok_or("no organ of the scene has a body")?;

    // The probe meets the organ in the middle of the preview, and presses along its normal.
    let (camera, surface) = (scene.camera(), organ.surface());
    let touched =
        aim(surface.mesh(), camera.eye, camera.target).ok_or("the organ has no surface")?;
    let (spot, outward) = (surface.mesh().vertices()[touched], surface.normals()[touched]);
    let radius =
        PROBE * (spot - camera.eye).norm().min(surface.mesh().bounds().extent().max() / 2.0);
    let start = spot + outward * 1.5 * radius;
    let mut press = Press::new(body, start, radius);

    for frame in 0..=FRAMES {
        let centre = start + (spot - start) * (frame as f64 / FRAMES as f64);
        let pressed = skin.deform(&press.move_probe(centre))?;
        let ball = shapes::sphere(radius, 3).map_vertices(|vertex| centre + vertex.coords)?;
        let objects =
            vec![Object::textured(&pressed, organ.maps()), Object::plain(&ball, [0.7; 3])];
        let path = Path::new(output).join(format!("{frame}.png"));
        write_image(
            &path,
            &Renderer::new(objects).render(&camera, &scene.preview_options().render)?,
        )?;
        let dent = (spot - pressed.mesh().vertices()[touched]).dot(&outward);
        println!("{}: the surface has given way by {dent:.1} mm", path.display());
    }
    Ok(())
}

/// The vertex that is seen from `eye` towards `target`, or else one nearest to `target`.
fn aim(surface: &TriMesh, eye: Point3<f64>, target: Point3<f64>) -> Option<usize> {
    let index = SurfaceIndex::new(surface);
    let seen = index.cast_ray(&eye, &(target - eye), f64::INFINITY).map(|hit| hit.triangle);
    let triangle = seen.or_else(|| Some(index.closest_point(&target)?.triangle))?;
    Some(surface.triangles()[triangle][0])
}

/// A body and a round probe in a rapier world.
///
/// The world is in millimetres, grams and seconds, in which moduli are still in pascals. In metres
/// it would fail, as rapier takes a cell with a volume below `f32::EPSILON` for flat.
struct Press {
    world: PhysicsWorld,
    tissue: SoftBodyHandle,
    probe: RigidBodyHandle,
}

/// Millimetres in a metre, and grams in a kilogram.
const THOUSAND: f64 = 1000.0;

impl Press {
    const TIME_STEP: f32 = 0.002;
    const STEPS_PER_MOVE: usize = 25;

    fn new(body: &Body, centre: Point3<f64>, radius: f64) -> Self {
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::ZERO;
        world.integration_parameters.dt = Self::TIME_STEP;
        // Rapier's tolerances are shares of this length, which it takes for that of a person.
        world.integration_parameters.length_unit = 10.0 * radius as f32;
        let tissue = insert_body(&mut world, body, 0.02 * radius);
        let (probe, _) = world.insert(
            RigidBodyBuilder::kinematic_position_based().translation(to_rapier(centre)),
            ColliderBuilder::ball(radius as f32),
        );
        Self { world, tissue, probe }
    }

    /// Moves the probe steadily to `centre`, and gives the body's nodes, in metres, as they are then.
    fn move_probe(&mut self, centre: Point3<f64>) -> Vec<Point3<f64>> {
        let from = self.world.bodies[self.probe].translation();
        for step in 1..=Self::STEPS_PER_MOVE {
            let next = from.lerp(to_rapier(centre), step as f32 / Self::STEPS_PER_MOVE as f32);
            self.world.bodies[self.probe].set_next_kinematic_translation(next);
            self.world.step();
        }
        let nodes = self.world.soft_bodies[self.tissue].particle_positions();
        nodes.map(|node| Point3::from(node.to_array()).cast::<f64>() / THOUSAND).collect()
    }
}

/// The body as neo-Hookean cells, with a cluster for each tissue that is stiffer or softer.
fn insert_body(world: &mut PhysicsWorld, body: &Body, thickness: f64) -> SoftBodyHandle {
    let cells: Vec<_> = body.tets().iter().map(|tet| tet.map(|node| node as u32)).collect();
    let moduli: Vec<_> = body.materials().iter().map(|material| material.young() as f32).collect();
    let material = SoftBodyMaterial {
        young_modulus: moduli[0],
        poisson_ratio: body.materials()[0].poisson() as f32,
        ..SoftBodyMaterial::default()
    };
    let builder =
        SoftBodyBuilder::new(body.nodes().iter().map(|node| to_rapier(node * THOUSAND)).collect())
            .cells(cells.clone())
            .masses(body.masses().iter().map(|mass| (mass * THOUSAND) as f32).collect())
            .pinned_particles(body.fixed().iter().map(|&node| node as u32))
            .cell_model(SoftBodyCellModel::NeoHookean)
            .material(material)
            .particle_radius(thickness as f32)
            .can_sleep(false);
    let handle = world.insert_soft_body(builder);

    let mut others: Vec<_> = moduli.iter().copied().filter(|&young| young != moduli[0]).collect();
    others.sort_by(f32::total_cmp);
    others.dedup();
    for young in others {
        let tissue = cells.iter().zip(&moduli).filter(|&(_, &own)| own == young);
        let nodes: Vec<_> = tissue.flat_map(|(cell, _)| *cell).collect();
        if let Some(cluster) = world.add_soft_body_cluster(handle, &nodes) {
            world.soft_bodies[handle].set_cluster_stiffness_scale(cluster, young / moduli[0]);
        }
    }
    handle
}

fn to_rapier(point: Point3<f64>) -> Vector {
    Vector::from_array(point.cast::<f32>().into())
}
