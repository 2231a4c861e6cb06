//! Scenes in rapier, against closed forms and against Viscera's own stepper.
#![allow(clippy::unwrap_used)]

mod attachments;
mod cuts;
mod tools;
mod worlds;

use std::collections::BTreeMap;
use std::sync::LazyLock;

use viscera::mesh::shapes;
use viscera::nalgebra::{Point3, Vector3};
use viscera::prelude::*;
use viscera_rapier::{Simulator, SoftOrgan};

/// That of the ball, in mm.
const RADIUS: f64 = 20.0;
/// The patient lies on their back.
const UP: Vector3<f64> = Vector3::new(0.0, 1.0, 0.0);

/// A ball of liver that lies on the body wall.
static BALL: LazyLock<Scene> = LazyLock::new(|| balls("[[attachment]]\nbetween = ['ball']"));

static POLYP: LazyLock<Scene> = LazyLock::new(|| {
    let text = "
        quality = 'draft'
        [[organ]]
        name = 'uterus'
        model = 'uterus'
        pathology = [{ kind = 'polyp', site = 'fundus', form = 'pear', diameter = 13 }]";
    scene_of(&text.parse().unwrap())
});

fn scene_of(case: &Case) -> Scene {
    generate(case, &GenerateOptions::default().preview(false)).unwrap()
}

/// A ball about the origin, and whatever `more` adds. The source `pea` lies on top of it.
fn balls(more: &str) -> Scene {
    let ball = "quality = 'draft'\n[[organ]]\nname = 'ball'\nsource = 'ball'\ntissue = 'liver'\ntets = 500";
    let pea = shapes::sphere(8.0, 3).map_vertices(|vertex| vertex + UP * (RADIUS + 8.2)).unwrap();
    let case: Case = format!("{ball}\n{more}").parse().unwrap();
    scene_of(&case.with_input("ball", shapes::sphere(RADIUS, 4)).with_input("pea", pea))
}

/// The particles of an organ's first piece, as rapier has them.
fn particles(simulator: &Simulator, organ: usize) -> Vec<Point3<f64>> {
    let body = &simulator.world().soft_bodies[simulator.organs()[organ].pieces()[0].body];
    body.particle_positions().map(|it| Point3::from(it.to_array()).cast()).collect()
}

/// How far the node of an uncut organ that has moved most is from its place.
fn greatest_move(scene: &Scene, simulator: &Simulator, organ: usize) -> f64 {
    let nodes = scene.organs()[organ].body().unwrap().nodes();
    nodes
        .iter()
        .zip(particles(simulator, organ))
        .map(|(at, now)| (now - at * 1e3).norm())
        .fold(0.0, f64::max)
}

/// The number of an organ's uppermost node, and its place in mm.
fn top(scene: &Scene, organ: usize) -> (usize, Point3<f64>) {
    let nodes = scene.organs()[organ].body().unwrap().nodes().iter().map(|node| node * 1e3);
    nodes.enumerate().max_by(|a, b| a.1.y.total_cmp(&b.1.y)).unwrap()
}

/// All that is drawn of an organ.
fn drawn(organ: &SoftOrgan) -> TriMesh {
    let mut all = TriMesh::new(Vec::new(), Vec::new()).unwrap();
    organ.surfaces().for_each(|surface| all.append(surface.mesh().mesh()));
    all
}

/// Whether as many triangles run along each edge as against it.
fn is_closed(mesh: &TriMesh) -> bool {
    let mut balance = BTreeMap::<_, i32>::new();
    for triangle in 0..mesh.triangles().len() {
        let [a, b, c] = mesh.corners(triangle).map(|it| [it.x, it.y, it.z].map(f64::to_bits));
        for (from, to) in [(a, b), (b, c), (c, a)] {
            *balance.entry((from.min(to), from.max(to))).or_default() += from.cmp(&to) as i32;
        }
    }
    balance.values().all(|&count| count == 0)
}
