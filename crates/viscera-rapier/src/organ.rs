//! An organ in the world: its pieces, what is seen of them, and where they bleed.

use rapier3d::prelude::{InteractionGroups, PhysicsWorld, SoftBody};
use viscera::biomechanics::{Anchor, Body};
use viscera::mesh::SurfaceIndex;
use viscera::nalgebra::{Matrix3, Point3};
use viscera::scene::Organ;

use crate::bleeding::Circulation;
use crate::cells::Cells;
use crate::crack::Crack;
use crate::hull::{Hull, Inside};
use crate::world::{all_but_scenery, from_rapier, gravity_as_made};
use crate::{Blade, OpenedVessel, Piece, SimulatorError, Surface, soft_body};

/// A piece that has grown to this many times the size of its organ has blown up.
const BLOWN_UP: f64 = 100.0;
/// A piece that has fallen this many times that size is disabled, before its coordinates get too coarse.
const OUT_OF_SIGHT: f64 = 50.0;
/// A blade is moved by this share of the mean edge, so that it passes through no node of a regular mesh.
const NUDGE: f64 = 1e-3;
/// The edges within a cut face, as a share of the mean edge.
const FACE_SPACING: f64 = 0.3;

/// An organ that has a body, as it is now.
#[derive(Debug)]
pub struct SoftOrgan {
    name: String,
    pub(crate) cells: Cells,
    /// Of each particle, as [`Cells::gradients`] gives them.
    gradients: Vec<Matrix3<f64>>,
    hull: Hull,
    inside: Inside,
    pub(crate) circulation: Circulation,
    /// The mean length of the edges of its tetrahedra.
    spacing: f64,
    /// The middle and the diagonal of its box at rest.
    home: Point3<f64>,
    size: f64,
}

impl SoftOrgan {
    /// The name that the case gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its pieces. A cut keeps the largest part of each in its place, and adds the others at the end.
    pub fn pieces(&self) -> &[Piece] {
        &self.cells.pieces
    }

    /// Its own surface, and then the faces that cuts have laid open, in order. Together they are closed.
    pub fn surfaces(&self) -> impl ExactSizeIterator<Item = Surface<'_>> {
        let Self { cells, gradients, hull, .. } = self;
        hull.patches.iter().map(|patch| Surface { patch, points: &hull.points, cells, gradients })
    }

    /// Every vessel that has been opened in it, with what flows from it now.
    pub fn opened_vessels(&self) -> &[OpenedVessel] {
        &self.circulation.opened
    }

    /// Where a point of its [body](Organ::body) is now, if that has such a tetrahedron.
    pub fn position(&self, anchor: Anchor) -> Option<Point3<f64>> {
        (anchor.tet < self.cells.tets.len()).then(|| self.cells.position(anchor))
    }

    pub(crate) fn insert(world: &mut PhysicsWorld, organ: &Organ, body: &Body) -> Self {
        let mesh = body.mesh();
        let (edges, bounds) = (mesh.edges(), mesh.bounds());
        let lengths = edges.iter().map(|&[a, b]| (mesh.nodes()[a] - mesh.nodes()[b]).norm());
        let spacing = lengths.sum::<f64>() / edges.len() as f64;
        let handle = soft_body::insert(world, body, spacing);
        let mut organ = Self {
            name: organ.name().to_owned(),
            cells: Cells::new(world, handle, body),
            gradients: Vec::new(),
            hull: Hull::new(organ, body, FACE_SPACING * spacing),
            inside: Inside::new(organ),
            circulation: Circulation::new(organ),
            spacing,
            home: bounds.centre(),
            size: bounds.diagonal(),
        };
        organ.follow(world);
        organ.weigh(world, 0);
        organ.turn_frames();
        organ
    }

    /// Refuses a `world` in which it has blown up or was altered.
    pub(crate) fn check(&self, world: &PhysicsWorld) -> Result<(), SimulatorError> {
        for piece in self.pieces() {
            let is_same = |body: &&SoftBody| body.topology_version() == piece.version;
            let Some(body) = world.soft_bodies.get(piece.body).filter(is_same) else {
                return Err(SimulatorError::Altered { organ: self.name.clone() });
            };
            let (first, limit) = (body.particle_position(0), (BLOWN_UP * self.size) as f32);
            let is_sound = body.particle_positions().all(|it| it.distance(first) < limit);
            if !is_sound || world.quarantine().soft_bodies().contains(&piece.body) {
                return Err(SimulatorError::BlownUp { organ: self.name.clone() });
            }
        }
        Ok(())
    }

    /// Takes the positions from a `world` that has been checked.
    pub(crate) fn follow(&mut self, world: &mut PhysicsWorld) {
        self.cells.follow(world);
        self.circulation.follow(&self.cells);
        for piece in &self.cells.pieces {
            let body = &mut world.soft_bodies[piece.body];
            let fall = (from_rapier(body.particle_position(0)) - self.home.coords).norm();
            if body.is_enabled() && fall > OUT_OF_SIGHT * self.size {
                body.set_enabled(false);
            }
        }
    }

    /// Brings the normals and tangents of its surfaces up to date.
    pub(crate) fn turn_frames(&mut self) {
        self.cells.gradients(&mut self.gradients);
    }

    /// Lets a `piece` fall. Tells whether it was held until now, and is no crumb.
    pub(crate) fn loosen(&mut self, world: &mut PhysicsWorld, piece: usize) -> bool {
        let was_held = !std::mem::replace(&mut self.cells.pieces[piece].is_loose, true);
        if was_held {
            self.weigh(world, piece);
        }
        was_held && world.soft_bodies[self.pieces()[piece].body].is_enabled()
    }

    /// Tissue was made as it lies under its weight, so while a `piece` is held, that is borne already.
    fn weigh(&self, world: &mut PhysicsWorld, piece: usize) {
        let Piece { body, is_loose, .. } = self.pieces()[piece];
        let body = &mut world.soft_bodies[body];
        body.reset_forces(true);
        for particle in (0..body.num_particles()).filter(|_| !is_loose) {
            let weight = gravity_as_made() * body.particles()[particle].mass();
            body.add_particle_force(particle, -weight, false);
        }
        for mesh in body.meshes() {
            if let Some(collider) = world.colliders.get_mut(mesh.collider()) {
                collider.set_collision_groups(if is_loose {
                    InteractionGroups::all()
                } else {
                    all_but_scenery()
                });
            }
        }
    }

    /// Cuts it, the organ at this `place`. If the blade parts it, `carry` is shown the crack.
    pub(crate) fn cut(
        &mut self,
        world: &mut PhysicsWorld,
        place: usize,
        blade: &Blade,
        carry: impl FnOnce(&Crack<'_>),
    ) -> bool {
        let blade = blade.raised(NUDGE * self.spacing);
        let Some(after) = self.cells.cut(world, &blade) else { return false };
        // Strokes in one plane lie two nudges apart if their normals are opposite.
        let crack = Crack::new(&self.cells, &after, &blade, 3.0 * NUDGE * self.spacing);
        let faces = SurfaceIndex::new(&self.hull.cut(&crack, &self.inside));
        let reach = FACE_SPACING * self.spacing / 2.0;
        self.circulation
            .cut(&crack, place, |point| faces.closest_point_within(point, reach).is_some());
        carry(&crack);
        self.cells = after;
        (0..self.pieces().len()).for_each(|piece| self.weigh(world, piece));
        self.disable_crumbs(world);
        self.turn_frames();
        true
    }

    /// What is not seen should not be felt.
    fn disable_crumbs(&self, world: &mut PhysicsWorld) {
        let mut is_seen = vec![false; self.pieces().len()];
        self.hull.points.iter().for_each(|point| is_seen[self.cells.piece_of(point.tet)] = true);
        for (piece, _) in self.pieces().iter().zip(is_seen).filter(|(_, is_seen)| !is_seen) {
            world.soft_bodies[piece.body].set_enabled(false);
        }
    }
}
