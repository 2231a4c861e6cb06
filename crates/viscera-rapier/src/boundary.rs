//! The boundary of the tetrahedra, which is what a tool feels of the organs.

use rapier3d::parry::query::{PointQuery, RayCast};
use rapier3d::prelude::{PhysicsWorld, Ray, SoftBodyHandle, SoftBodyParticle, Triangle};
use viscera::nalgebra::{Point3, Vector3};

use crate::SoftOrgan;
use crate::world::to_rapier;

/// A triangle of the boundary.
pub(crate) struct Facet {
    pub(crate) body: SoftBodyHandle,
    pub(crate) particles: [usize; 3],
    shape: Triangle,
}

impl Facet {
    /// The most that one of its edges is longer than at rest, as a ratio.
    pub(crate) fn stretch(&self, world: &PhysicsWorld) -> f64 {
        let [a, b, c] = self.particles.map(|it| world.soft_bodies[self.body].particles()[it]);
        let stretch = |(from, to): (SoftBodyParticle, SoftBodyParticle)| {
            from.position().distance(to.position())
                / from.rest_position().distance(to.rest_position())
        };
        [(a, b), (b, c), (c, a)].into_iter().map(stretch).fold(0.0, f32::max).into()
    }
}

fn facets(world: &PhysicsWorld, organs: &[SoftOrgan]) -> impl Iterator<Item = Facet> {
    let bodies = organs.iter().flat_map(SoftOrgan::pieces).filter_map(|piece| {
        Some((piece.body, world.soft_bodies.get(piece.body).filter(|it| it.is_enabled())?))
    });
    bodies.flat_map(|(handle, body)| {
        body.boundary().iter().map(move |triangle| {
            let particles = triangle.map(|particle| particle as usize);
            let [a, b, c] = particles.map(|particle| body.particle_position(particle));
            Facet { body: handle, particles, shape: Triangle::new(a, b, c) }
        })
    })
}

/// The nearest facet within `reach` of `point`.
pub(crate) fn nearest(
    world: &PhysicsWorld,
    organs: &[SoftOrgan],
    point: Point3<f64>,
    reach: f64,
) -> Option<Facet> {
    let distance =
        |facet: &Facet| facet.shape.distance_to_local_point(to_rapier(point.coords), true);
    let near = facets(world, organs).filter(|facet| distance(facet) <= reach as f32);
    near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// The distance from `point` to the nearest facet that faces it and that a move along `way` nears.
pub(crate) fn distance_ahead(
    world: &PhysicsWorld,
    organs: &[SoftOrgan],
    point: Point3<f64>,
    way: Vector3<f64>,
) -> f64 {
    let (point, way) = (to_rapier(point.coords), to_rapier(way));
    let distance = |facet: Facet| {
        let offset = facet.shape.project_local_point(point, true).point - point;
        (offset.dot(way) > 0.0 && offset.dot(facet.shape.scaled_normal()) < 0.0)
            .then(|| offset.length())
    };
    facets(world, organs).filter_map(distance).fold(f32::INFINITY, f32::min).into()
}

/// How far it is from `origin` along a unit `direction` to where the ray first enters tissue.
pub(crate) fn distance_along(
    world: &PhysicsWorld,
    organs: &[SoftOrgan],
    origin: Point3<f64>,
    direction: Vector3<f64>,
) -> Option<f64> {
    let ray = Ray::new(to_rapier(origin.coords), to_rapier(direction));
    let facing = facets(world, organs).filter(|it| it.shape.scaled_normal().dot(ray.dir) < 0.0);
    let hits = facing.filter_map(|facet| facet.shape.cast_local_ray(&ray, f32::MAX, true));
    hits.filter(|distance| distance.is_finite()).min_by(f32::total_cmp).map(f64::from)
}
