//! An organ's body as a soft body of rapier.

use std::collections::{BTreeMap, BTreeSet};

use rapier3d::prelude::{
    ColliderBuilder, PhysicsWorld, SoftBodyBuilder, SoftBodyCellModel, SoftBodyHandle,
    SoftBodyMaterial,
};
use viscera::biomechanics::Body;
use viscera::biomechanics::internal::is_rigid;
use viscera::core::internal::quantile;

use crate::world::{GRAMS_PER_KG, MM_PER_METRE, to_rapier};

/// Moduli are rounded to powers of this ratio, and so by at most 2 %.
const MODULUS_STEP: f64 = 1.04;
/// The distance at which surfaces touch, as a share of the mean edge.
const CONTACT_SKIN: f64 = 0.005;
/// Wet tissue is slippery.
const FRICTION: f32 = 0.1;
/// That of each cell. Its own vibrations are so quick that more would only slow the solver.
const DAMPING_RATIO: f32 = 0.05;
/// The rate per second at which what surrounds tissue slows it.
const DRAG: f32 = 5.0;

/// Adds `body`, whose edges are `spacing` millimetres long, as neo-Hookean cells.
pub(crate) fn insert(world: &mut PhysicsWorld, body: &Body, spacing: f64) -> SoftBodyHandle {
    let young = quantile(body.effective_young().iter().copied(), 0.5).unwrap_or_default();
    let poisson = quantile(body.materials().iter().map(|it| it.poisson()), 0.5).unwrap_or_default();
    let material = SoftBodyMaterial {
        young_modulus: young as f32,
        poisson_ratio: poisson as f32,
        elastic_damping_ratio: DAMPING_RATIO,
        ..SoftBodyMaterial::default()
    };
    let nodes = body.nodes().iter().map(|node| to_rapier(node.coords * MM_PER_METRE));
    let fixed =
        if is_rigid(body) { (0..body.nodes().len()).collect() } else { body.fixed().to_vec() };
    let builder = SoftBodyBuilder::new(nodes.collect())
        .cells(body.tets().iter().map(|tet| tet.map(|node| node as u32)).collect())
        .masses(body.masses().iter().map(|mass| (mass * GRAMS_PER_KG) as f32).collect())
        .pinned_particles(fixed.into_iter().map(|node| node as u32))
        .cell_model(SoftBodyCellModel::NeoHookean)
        .material(material)
        .particle_radius((CONTACT_SKIN * spacing) as f32)
        .surface_collider(ColliderBuilder::default().friction(FRICTION))
        .self_contacts(true)
        .linear_damping(DRAG)
        // The world's settings alone say how much is spent.
        .additional_pgs_iterations(0)
        .can_sleep(false);
    let handle = world.insert_soft_body(builder);
    scale_moduli(world, handle, body, young);
    handle
}

/// Gives each cell its own modulus, where the material has the `common` one.
///
/// Rapier scales all cells whose nodes lie in a cluster. So cells of one modulus are gathered into
/// clusters that cover no cell which was given another before.
fn scale_moduli(world: &mut PhysicsWorld, handle: SoftBodyHandle, body: &Body, common: f64) {
    let mut by_power = BTreeMap::<i32, Vec<[usize; 4]>>::new();
    for (&tet, young) in body.tets().iter().zip(body.effective_young()) {
        by_power.entry((young / common).log(MODULUS_STEP).round() as i32).or_default().push(tet);
    }
    let mut settled = vec![Vec::new(); body.nodes().len()];
    for (power, tets) in by_power {
        let mut waiting = tets.clone();
        while !waiting.is_empty() {
            let nodes = gather(&mut waiting, &settled);
            if let Some(cluster) = world.add_soft_body_cluster(handle, &nodes) {
                let scale = MODULUS_STEP.powi(power) as f32;
                world.soft_bodies[handle].set_cluster_stiffness_scale(cluster, scale);
                world.remove_soft_body_cluster(handle, cluster);
            }
        }
        for tet in tets {
            tet.iter().for_each(|&node| settled[node].push(tet));
        }
    }
}

/// Takes from `waiting` the first tetrahedron, and all others that can join it without covering one
/// of those that are `settled` at each node. Returns their nodes.
fn gather(waiting: &mut Vec<[usize; 4]>, settled: &[Vec<[usize; 4]>]) -> Vec<u32> {
    let mut nodes = BTreeSet::new();
    waiting.retain(|tet| {
        let is_covered = |other: &[usize; 4]| {
            other.iter().all(|node| tet.contains(node) || nodes.contains(node))
        };
        let must_wait = !nodes.is_empty() && tet.iter().flat_map(|&n| &settled[n]).any(is_covered);
        if !must_wait {
            nodes.extend(*tet);
        }
        must_wait
    });
    nodes.into_iter().map(|node| node as u32).collect()
}
