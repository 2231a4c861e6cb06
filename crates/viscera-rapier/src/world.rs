//! The rapier world: its units, its settings, and what in it does not move.

use rapier3d::prelude::{
    ColliderBuilder, Group, InteractionGroups, PhysicsWorld, TriMeshFlags, Vector,
};
use viscera::biomechanics::internal::is_rigid;
use viscera::biomechanics::{Body, Link, Material};
use viscera::core::internal::quantile;
use viscera::mesh::TriMesh;
use viscera::nalgebra::{Vector3, Vector4};
use viscera::scene::{Organ, Scene};

pub(crate) const MM_PER_METRE: f64 = 1e3;
pub(crate) const GRAMS_PER_KG: f64 = 1e3;
/// A newton in the world's unit of force, g mm/s².
pub(crate) const NEWTON: f64 = GRAMS_PER_KG * MM_PER_METRE;

/// The collision group of organs that have no body, such as the body wall.
const SCENERY: Group = Group::GROUP_32;

/// In seconds.
const STEP: f64 = 1.0 / 60.0;
/// Tissue is too soft if a pressure wave crosses more tetrahedra than this in a substep, since the
/// sweeps of rapier's solver then no longer converge.
const TETS_PER_SUBSTEP: f64 = 6.0;
/// The same holds for the radians through which a node swings on its link.
const RADIANS_PER_SUBSTEP: f64 = 1.6;
const SWEEPS: usize = 8;
/// Contacts need the least. Beyond the most, very stiff tissue is left too soft.
const SUBSTEPS: [f64; 2] = [5.0, 32.0];

/// An empty world with settings that suit the tissues of `scene`.
///
/// It is in millimetres, grams and seconds, in which moduli are still in pascals, and in the patient's
/// RAS frame. In metres rapier would take an organ's tetrahedra for flat.
pub fn world(scene: &Scene) -> PhysicsWorld {
    let mut world = PhysicsWorld::new();
    world.gravity = gravity_as_made();
    let parameters = &mut world.integration_parameters;
    parameters.dt = STEP as f32;
    parameters.num_solver_iterations = substeps(scene);
    parameters.num_internal_pgs_iterations = SWEEPS;
    // Rapier's tolerances are shares of this length, which is that of an organ.
    parameters.length_unit = 100.0;
    // A contact is as stiff as its particle is heavy, and ours weigh milligrams.
    parameters.soft_bodies.contact_stiffening = 40.0;
    // With them, tissue trembles under a tool that is held still.
    parameters.soft_bodies.recovery.overlap_rigid = false;
    // Rapier would drop the contacts of a piece that lands hard, and let it sink through.
    parameters.soft_bodies.recovery.cross_body_detection = false;
    parameters.soft_bodies.recovery.edge_speculation = true;
    // Every step then costs about the same.
    parameters.soft_bodies.max_extra_substeps = 0;
    world
}

fn substeps(scene: &Scene) -> usize {
    let bodies = scene.organs().iter().filter_map(Organ::body).filter(|body| !is_rigid(body));
    let for_tissue = bodies.map(|body| tets_crossed_per_second(body) / TETS_PER_SUBSTEP);
    let for_links = scene.attachments().iter().filter_map(|attachment| {
        let body = scene.organ(attachment.organs.first()?)?.body()?;
        let rate = |link: &Link| {
            let node = body.tets()[link.a.tet][Vector4::from(link.a.weights).imax()];
            (link.stiffness / body.masses()[node]).sqrt() / RADIANS_PER_SUBSTEP
        };
        quantile(attachment.links.iter().map(rate), 0.5)
    });
    let per_second = for_tissue.chain(for_links).fold(0.0, f64::max);
    (STEP * per_second).ceil().clamp(SUBSTEPS[0], SUBSTEPS[1]) as usize
}

/// By a pressure wave in the stiffer and finer parts of `body`: the upper quartile of its tetrahedra.
fn tets_crossed_per_second(body: &Body) -> f64 {
    let mesh = body.mesh();
    let rate = |(tet, (material, young)): (usize, (&Material, &f64))| {
        let poisson = material.poisson();
        let modulus = young * (1.0 - poisson) / ((1.0 + poisson) * (1.0 - 2.0 * poisson));
        (modulus / material.density()).sqrt() * MM_PER_METRE / mesh.tet_volume(tet).cbrt()
    };
    let rates = body.materials().iter().zip(body.effective_young()).enumerate().map(rate);
    quantile(rates, 0.75).unwrap_or_default()
}

pub(crate) fn gravity_as_made() -> Vector {
    to_rapier(Scene::GRAVITY * MM_PER_METRE)
}

/// Adds the `surface` of an organ that has no body, for loose pieces to land on.
pub(crate) fn insert_scenery(world: &mut PhysicsWorld, surface: &TriMesh) {
    // Rapier ignores a collider whose origin lies within the soft body that touches it.
    let origin = surface.bounds().min;
    let vertices = surface.vertices().iter().map(|vertex| to_rapier(vertex - origin)).collect();
    let triangles = surface.triangles().iter().map(|it| it.map(|vertex| vertex as u32)).collect();
    let flags = TriMeshFlags::MERGE_DUPLICATE_VERTICES;
    // Only a surface without triangles is refused, and nothing can land on that.
    if let Ok(collider) = ColliderBuilder::trimesh_with_flags(vertices, triangles, flags) {
        let groups = InteractionGroups::all().with_memberships(SCENERY);
        world.insert_collider(
            collider.translation(to_rapier(origin.coords)).collision_groups(groups),
            None,
        );
    }
}

/// What tools collide with, and tissue while it is held: its links stand for its contact with the body wall.
pub(crate) fn all_but_scenery() -> InteractionGroups {
    InteractionGroups::all().with_filter(!SCENERY)
}

pub(crate) fn to_rapier(vector: Vector3<f64>) -> Vector {
    Vector::from_array(vector.cast::<f32>().into())
}

pub(crate) fn from_rapier(vector: Vector) -> Vector3<f64> {
    Vector3::from(vector.to_array()).cast()
}
