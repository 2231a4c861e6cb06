//! An organ's tetrahedra, as rapier has moved and parted them.
//!
//! A cut gives the nodes along it a particle for each side, and makes a soft body of each piece. The
//! tetrahedra keep the numbers that they have in the organ's body, so every anchor stays valid.

use std::collections::{BTreeMap, BTreeSet};

use rapier3d::prelude::{PhysicsWorld, SoftBodyHandle, SoftBodyPiece, Vector};
use viscera::biomechanics::internal::weighted;
use viscera::biomechanics::{Anchor, Body};
use viscera::core::internal::centroid;
use viscera::nalgebra::{Matrix3, Point3, Vector3};

use crate::Blade;
use crate::world::{GRAMS_PER_KG, MM_PER_METRE, from_rapier, to_rapier};

/// A part of an organ that hangs together. A cut may leave crumbs of a few tetrahedra that carry no
/// surface, and those are disabled.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Piece {
    /// Its soft body in the world. Until the first cut, the particles are the nodes of the organ's body.
    pub body: SoftBodyHandle,
    /// In kg.
    pub mass: f64,
    /// Its centre of mass.
    pub centre: Point3<f64>,
    /// Whether no fixed node and no link holds it.
    pub is_loose: bool,
    /// The number of its first particle among the organ's.
    pub(crate) first: usize,
    /// As rapier counts the changes of the soft body.
    pub(crate) version: u32,
}

/// Particles are numbered through all pieces.
#[derive(Debug, Clone)]
pub(crate) struct Cells {
    pub(crate) pieces: Vec<Piece>,
    pub(crate) tets: Vec<[usize; 4]>,
    /// Of each particle.
    pub(crate) rest: Vec<Point3<f64>>,
    pub(crate) positions: Vec<Point3<f64>>,
    /// The tetrahedra at each particle.
    around: Vec<Vec<usize>>,
}

/// A soft body during a cut.
struct Fragment {
    body: SoftBodyHandle,
    /// For each of its particles, the one that it was before the cut, and whether it is a copy of that.
    origins: Vec<(usize, bool)>,
    is_loose: bool,
}

impl Piece {
    fn new(world: &PhysicsWorld, body: SoftBodyHandle, first: usize, is_loose: bool) -> Self {
        let soft_body = &world.soft_bodies[body];
        let grams: f64 = soft_body.particles().iter().map(|it| f64::from(it.mass())).sum();
        let centre = from_rapier(soft_body.center_of_mass()).into();
        let version = soft_body.topology_version();
        Self { body, mass: grams / GRAMS_PER_KG, centre, is_loose, first, version }
    }
}

impl Cells {
    /// Those of `body`, which is in the `world` as `handle`.
    pub(crate) fn new(world: &PhysicsWorld, handle: SoftBodyHandle, body: &Body) -> Self {
        let rest: Vec<_> = body.nodes().iter().map(|node| node * MM_PER_METRE).collect();
        let pieces = vec![Piece::new(world, handle, 0, false)];
        let around = tets_around(body.tets(), rest.len());
        Self { pieces, tets: body.tets().to_vec(), positions: rest.clone(), rest, around }
    }

    /// Reads where the particles are now.
    pub(crate) fn follow(&mut self, world: &PhysicsWorld) {
        for piece in &mut self.pieces {
            let body = &world.soft_bodies[piece.body];
            piece.centre = from_rapier(body.center_of_mass()).into();
            for (own, now) in
                self.positions[piece.first..].iter_mut().zip(body.particle_positions())
            {
                *own = from_rapier(now).into();
            }
        }
    }

    pub(crate) fn position(&self, anchor: Anchor) -> Point3<f64> {
        weighted(self.corners(anchor.tet, &self.positions), anchor.weights)
    }

    pub(crate) fn rest_position(&self, anchor: Anchor) -> Point3<f64> {
        weighted(self.corners(anchor.tet, &self.rest), anchor.weights)
    }

    /// Those of a tetrahedron, among the `places` of all particles.
    pub(crate) fn corners(&self, tet: usize, places: &[Point3<f64>]) -> [Point3<f64>; 4] {
        self.tets[tet].map(|particle| places[particle])
    }

    pub(crate) fn centre(&self, tet: usize) -> Point3<f64> {
        centroid(&self.corners(tet, &self.positions))
    }

    pub(crate) fn piece_of(&self, tet: usize) -> usize {
        self.pieces.partition_point(|piece| piece.first <= self.tets[tet][0]) - 1
    }

    /// The number of tetrahedra in each piece.
    pub(crate) fn sizes(&self) -> Vec<usize> {
        let mut sizes = vec![0; self.pieces.len()];
        (0..self.tets.len()).for_each(|tet| sizes[self.piece_of(tet)] += 1);
        sizes
    }

    /// The most that an edge of a `piece` is longer than at rest, as a ratio.
    pub(crate) fn greatest_stretch(&self, piece: usize) -> f64 {
        let square = |(a, b): (usize, usize)| {
            let [now, at_rest] =
                [&self.positions, &self.rest].map(|it| (it[a] - it[b]).norm_squared());
            now / at_rest
        };
        let own = (0..self.tets.len())
            .filter(|&tet| self.piece_of(tet) == piece)
            .map(|tet| self.tets[tet]);
        let edges = own.flat_map(|[a, b, c, d]| [(a, b), (a, c), (a, d), (b, c), (b, d), (c, d)]);
        edges.map(square).fold(0.0, f64::max).sqrt()
    }

    pub(crate) fn tets_at(&self, particle: usize) -> &[usize] {
        &self.around[particle]
    }

    /// The tetrahedra that share a particle with `tet`. Some come more than once.
    pub(crate) fn neighbours(&self, tet: usize) -> impl Iterator<Item = usize> {
        self.tets[tet].into_iter().flat_map(|particle| self.around[particle].iter().copied())
    }

    /// Anchors `point` by walking from the tetrahedron `start`, and so never across a cut. The
    /// particles are at `places`.
    pub(crate) fn locate(
        &self,
        start: usize,
        point: &Point3<f64>,
        places: &[Point3<f64>],
    ) -> Anchor {
        let distance = |tet: usize| (centroid(&self.corners(tet, places)) - point).norm_squared();
        let (mut tet, mut least) = (start, distance(start));
        while let Some(nearer) = (self.neighbours(tet).map(|it| (it, distance(it))))
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|&(_, distance)| distance < least)
        {
            (tet, least) = nearer;
        }
        let at_centre = Anchor { tet, weights: [0.25; 4] };
        self.best_anchor(self.neighbours(tet), point, places).unwrap_or(at_centre)
    }

    /// The anchor of `point` in that of the `candidates` which extrapolates least to reach it.
    pub(crate) fn best_anchor(
        &self,
        candidates: impl IntoIterator<Item = usize>,
        point: &Point3<f64>,
        places: &[Point3<f64>],
    ) -> Option<Anchor> {
        let anchor = |tet: usize| {
            let corners = self.corners(tet, places);
            let shares = edges(corners).try_inverse()? * (point - corners[0]);
            Some(Anchor { tet, weights: [1.0 - shares.sum(), shares.x, shares.y, shares.z] })
        };
        let leverage = |anchor: &Anchor| anchor.weights.iter().map(|it| it.abs()).sum::<f64>();
        candidates.into_iter().filter_map(anchor).min_by(|a, b| leverage(a).total_cmp(&leverage(b)))
    }

    /// The same point of the tissue, anchored in `piece`.
    pub(crate) fn within_piece(&self, anchor: Anchor, piece: usize) -> Anchor {
        if self.piece_of(anchor.tet) == piece {
            return anchor;
        }
        let point = self.rest_position(anchor);
        let end = self.pieces.get(piece + 1).map_or(self.rest.len(), |next| next.first);
        let distance = |&particle: &usize| (self.rest[particle] - point).norm_squared();
        let nearest =
            (self.pieces[piece].first..end).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let start = nearest.and_then(|particle| self.around[particle].first());
        start.map_or(anchor, |&start| self.locate(start, &point, &self.rest))
    }

    /// Has rapier cut every piece. Returns the cells as they are then, unless the blade parted none.
    pub(crate) fn cut(&self, world: &mut PhysicsWorld, blade: &Blade) -> Option<Self> {
        let triangles: Vec<_> =
            blade.triangles().map(|it| it.map(|p| to_rapier(p.coords))).collect();
        let (mut fragments, mut pinned) = (Vec::new(), BTreeSet::new());
        for &Piece { body, first, is_loose, .. } in &self.pieces {
            // Rapier never splits a pinned particle, which would hold both sides together.
            let soft_body = &mut world.soft_bodies[body];
            let count = soft_body.num_particles();
            for particle in 0..count {
                if soft_body.particles()[particle].is_pinned() {
                    soft_body.set_particle_pinned(particle, false);
                    pinned.insert(first + particle);
                }
            }
            let origins = (first..first + count).map(|particle| (particle, false)).collect();
            fragments.push(Fragment { body, origins, is_loose });
        }
        for triangle in &triangles {
            let split_off: Vec<_> =
                fragments.iter_mut().flat_map(|fragment| fragment.cut(world, triangle)).collect();
            fragments.extend(split_off);
        }
        for Fragment { body, origins, .. } in &fragments {
            for (particle, (origin, is_copy)) in origins.iter().enumerate() {
                if pinned.contains(origin) && !is_copy {
                    world.soft_bodies[*body].set_particle_pinned(particle, true);
                }
            }
        }
        let count: usize = fragments.iter().map(|fragment| fragment.origins.len()).sum();
        (count > self.rest.len()).then(|| self.parted_into(world, &fragments))
    }

    fn parted_into(&self, world: &PhysicsWorld, fragments: &[Fragment]) -> Self {
        let sorted = |mut particles: [usize; 4]| {
            particles.sort_unstable();
            particles
        };
        let numbers: BTreeMap<_, _> = self.tets.iter().copied().map(sorted).zip(0..).collect();
        let (mut pieces, mut tets, mut origins) = (Vec::new(), self.tets.clone(), Vec::new());
        for fragment in fragments {
            let first = origins.len();
            pieces.push(Piece::new(world, fragment.body, first, fragment.is_loose));
            origins.extend(fragment.origins.iter().map(|&(origin, _)| origin));
            for cell in world.soft_bodies[fragment.body].cells() {
                let particles = cell.vertices.map(|particle| first + particle as usize);
                let tet: usize = numbers[&sorted(particles.map(|particle| origins[particle]))];
                let successor = |earlier| particles.into_iter().find(|&it| origins[it] == earlier);
                tets[tet] = self.tets[tet].map(|it| successor(it).expect("it was found by them"));
            }
        }
        let [rest, positions] =
            [&self.rest, &self.positions].map(|all| origins.iter().map(|&it| all[it]).collect());
        Self { around: tets_around(&tets, origins.len()), pieces, tets, rest, positions }
    }

    /// For each particle, the mean deformation gradient of its tetrahedra, up to a positive factor.
    pub(crate) fn gradients(&self, sums: &mut Vec<Matrix3<f64>>) {
        sums.clear();
        sums.resize(self.rest.len(), Matrix3::zeros());
        for (tet, particles) in self.tets.iter().enumerate() {
            // Unlike the inverse, the adjugate weighs each tetrahedron by its volume.
            let at_rest = edges(self.corners(tet, &self.rest));
            let [u, v, w]: [Vector3<f64>; 3] = [0, 1, 2].map(|edge| at_rest.column(edge).into());
            let cofactors = Matrix3::from_columns(&[v.cross(&w), w.cross(&u), u.cross(&v)]);
            let gradient = edges(self.corners(tet, &self.positions)) * cofactors.transpose();
            particles.iter().for_each(|&particle| sums[particle] += gradient);
        }
    }
}

impl Fragment {
    /// Cuts it by one `triangle` of a blade, and returns what that splits off.
    fn cut(&mut self, world: &mut PhysicsWorld, triangle: &[Vector; 3]) -> Vec<Self> {
        let is_enabled = world.soft_bodies[self.body].is_enabled();
        let Some(event) = is_enabled.then(|| world.cut_soft_body(self.body, triangle)).flatten()
        else {
            return Vec::new();
        };
        for &(_, source) in &event.split_particles {
            self.origins.push((self.origins[source as usize].0, true));
        }
        let fragment = |piece: &SoftBodyPiece| Self {
            body: piece.soft_body,
            origins: piece.particles.iter().map(|&it| self.origins[it as usize]).collect(),
            is_loose: self.is_loose,
        };
        let mut fragments: Vec<_> = event.pieces.iter().map(fragment).collect();
        if !fragments.is_empty() {
            *self = fragments.remove(0);
        }
        fragments
    }
}

fn edges([origin, a, b, c]: [Point3<f64>; 4]) -> Matrix3<f64> {
    Matrix3::from_columns(&[a - origin, b - origin, c - origin])
}

fn tets_around(tets: &[[usize; 4]], particles: usize) -> Vec<Vec<usize>> {
    let mut around = vec![Vec::new(); particles];
    for (number, tet) in tets.iter().enumerate() {
        tet.iter().for_each(|&particle| around[particle].push(number));
    }
    around
}
