//! The pressure in a hollow organ, and the contact of its walls when that is lowered.
//!
//! The organ was made under pressure, and its terms are at rest in that shape. So only the change
//! from that pressure acts on it: a lower one as a suction, which ends when the cavity is empty.
//! A closed cavity holds its fluid, and so about its volume, until it is given a pressure.

use nalgebra::{Point3, Vector3, Vector4};
use viscera_mesh::internal::{closest_facing, move_vertices};
use viscera_mesh::{SurfaceIndex, Topology, TriMesh};

use super::forces::{Padded, unpadded};
use crate::Body;
use crate::body::weighted;

/// The time constant in s with which fluid runs in or out.
const FILLING_TIME: f64 = 0.2;
/// A pressure that is within this many Pa of the wanted one has reached it.
const SETTLED: f64 = 0.01;
/// The suction fades between these shares of the cavity's volume at rest. What is left stays in
/// folds and corners.
const EMPTYING: [f64; 2] = [0.1, 0.4];
/// The stiffness of a closed cavity against a change of volume, as a share of that of the nodes of its
/// lining. A real fluid is far stiffer, but would ask for shorter steps.
const FLUID_STIFFNESS: f64 = 0.2;
/// The walls are searched for contacts after this many seconds. At 0.1 m/s they move 0.3 mm in it.
const SEARCH_INTERVAL: f64 = 0.003;
/// The stiffness of a contact, as a share of that of the softest node in it.
const CONTACT_STIFFNESS: f64 = 0.5;
/// The fluid between walls that are near damps their relative motion. Its constant is the contact's
/// stiffness times this share of a step.
const FILM_DAMPING: f64 = 0.5;
/// A node looks for the opposite wall this far, in mean edges.
const REACH: f64 = 0.5;
/// A wall that seems to have passed a node by this many mean edges more since the last search is
/// another one, which lies behind the node's own tissue.
const JUMP: f64 = 0.05;

#[derive(Debug, Clone)]
pub(super) struct Cavity {
    /// The lining, with its own numbers for its nodes.
    lining: SurfaceIndex,
    /// For each node of the lining, its number in the body.
    nodes: Vec<usize>,
    stiffness: Vec<f64>,
    contacts: Vec<Option<Contact>>,
    /// For each node, where it was when forces were last found, and its share of the area as a vector.
    patches: Vec<Patch>,
    mean_edge: f64,
    rest_volume: f64,
    rest_area: f64,
    /// In Pa: that under which it was made, that which was asked for, and that now.
    made_under: f64,
    wanted: f64,
    pressure: f64,
    until_search: f64,
    /// The bulk modulus of its fluid in Pa, as long as that cannot leave.
    sealed: Option<f64>,
}

type Patch = (Vector3<f64>, Vector3<f64>);

/// The point of the opposite wall that a node must stay in front of.
#[derive(Debug, Clone, Copy)]
struct Contact {
    corners: [usize; 3],
    weights: [f64; 3],
    normal: Vector3<f64>,
    stiffness: f64,
}

impl Cavity {
    /// The cavity of `body`, if it has one. Its nodes have this `stiffness` each.
    pub(super) fn of(body: &Body, stiffness: &[f64]) -> Option<Self> {
        let mut nodes = body.cavity().concat();
        nodes.sort_unstable();
        nodes.dedup();
        let own = |node: usize| nodes.partition_point(|&other| other < node);
        let triangles = body.cavity().iter().map(|triangle| triangle.map(own)).collect();
        let points = nodes.iter().map(|&node| body.nodes()[node]).collect();
        let lining = TriMesh::new(points, triangles).ok().filter(|_| !nodes.is_empty())?;
        let stiffness: Vec<_> = nodes.iter().map(|&node| stiffness[node]).collect();
        let mut patches = vec![Patch::default(); nodes.len()];
        let rest_volume = measure(&lining, &mut patches, |node| lining.vertices()[node]);
        let is_closed = rest_volume > 0.0 && Topology::new(&lining).is_closed();
        Some(Self {
            sealed: is_closed.then(|| bulk_modulus(&patches, &stiffness, rest_volume)),
            patches,
            stiffness,
            contacts: vec![None; nodes.len()],
            mean_edge: lining.mean_edge_length(),
            rest_volume,
            rest_area: lining.area(),
            lining: SurfaceIndex::new(&lining),
            nodes,
            made_under: body.cavity_pressure(),
            wanted: body.cavity_pressure(),
            pressure: body.cavity_pressure(),
            until_search: 0.0,
        })
    }

    /// Lets fluid run in or out until it has this `pressure`.
    pub(super) fn connect(&mut self, pressure: f64) {
        (self.wanted, self.sealed) = (pressure, None);
    }

    /// Lets `time` pass, after which the nodes are at these finite `positions`.
    pub(super) fn advance(&mut self, time: f64, positions: &[Padded]) {
        self.pressure += (self.wanted - self.pressure) * time / (FILLING_TIME + time);
        if (self.wanted - self.pressure).abs() < SETTLED {
            self.pressure = self.wanted;
        }
        self.until_search -= time;
        if self.pressure != self.made_under && self.until_search <= 0.0 {
            self.until_search = SEARCH_INTERVAL;
            self.find_contacts(positions);
        }
    }

    /// Adds the forces on the nodes, and in the fourth place what those add to their stiffness.
    pub(super) fn add_forces(
        &mut self,
        [positions, velocities]: [&[Padded]; 2],
        step: f64,
        sums: &mut [Vector4<f32>],
    ) {
        if self.pressure == self.made_under && self.sealed.is_none() {
            return;
        }
        let place = |node: usize| unpadded(positions[self.nodes[node]]);
        let volume = measure(self.lining.mesh(), &mut self.patches, place);
        let mut add = |node: usize, force: Vector3<f64>, stiffness: f64| {
            sums[self.nodes[node]] += force.push(stiffness).cast();
        };
        let (suction, stiffness_per_area) = self.suction(volume);
        for (node, (_, area)) in self.patches.iter().enumerate() {
            add(node, area * suction, stiffness_per_area * area.abs().max());
        }
        for (node, contact) in self.contacts.iter().enumerate() {
            let Some(contact @ Contact { corners, weights, normal, stiffness }) = contact else {
                continue;
            };
            let depth = self.depth(node, contact, positions).max(0.0);
            let slip = self.offset(node, contact, velocities);
            let force = (normal * depth + slip * (FILM_DAMPING * step)) * *stiffness;
            let stiffness = stiffness * (f64::from(depth > 0.0) + 2.0 * FILM_DAMPING);
            add(node, force, stiffness);
            (0..3).for_each(|i| add(corners[i], force * -weights[i], stiffness * weights[i]));
        }
    }

    /// The pull in Pa on the lining of the volume that it has `now`, and by how much that falls as the lining moves in, in Pa/m.
    fn suction(&self, now: f64) -> (f64, f64) {
        let (suction, [empty, full]) = (self.made_under - self.pressure, EMPTYING);
        if let Some(modulus) = self.sealed {
            let slope = modulus / self.rest_volume;
            return (slope * (now - self.rest_volume), slope * self.rest_area);
        }
        let share = (now / self.rest_volume - empty) / (full - empty);
        if suction < 0.0 || share >= 1.0 || self.rest_volume <= 0.0 {
            return (suction, 0.0);
        }
        (suction * share, suction * self.rest_area / ((full - empty) * self.rest_volume))
    }

    fn find_contacts(&mut self, positions: &[Padded]) {
        move_vertices(&mut self.lining, |node| unpadded(positions[self.nodes[node]]));
        let mesh = self.lining.mesh();
        for (node, normal) in mesh.vertex_normals().into_iter().enumerate() {
            let earlier = self.contacts[node].map_or(0.0, |it| self.depth(node, &it, positions));
            let reach = REACH * self.mean_edge + earlier.max(0.0);
            let found = closest_facing(&self.lining, &mesh.vertices()[node], &-normal, reach);
            let contact = found.map(|point| {
                let corners = mesh.triangles()[point.triangle];
                let softest = corners
                    .iter()
                    .fold(self.stiffness[node], |least, &corner| least.min(self.stiffness[corner]));
                let normal = mesh.triangle_normal(point.triangle);
                let stiffness = CONTACT_STIFFNESS * softest;
                Contact { corners, weights: point.weights, normal, stiffness }
            });
            let deepest = earlier.max(0.0) + JUMP * self.mean_edge;
            let is_opposite = |it: &Contact| self.depth(node, it, positions) < deepest;
            let kept = self.contacts[node].filter(|_| earlier > 0.0 && contact.is_some());
            self.contacts[node] = contact.filter(is_opposite).or(kept);
        }
    }

    /// How far `node` has passed through the wall at `contact`.
    fn depth(&self, node: usize, contact: &Contact, positions: &[Padded]) -> f64 {
        self.offset(node, contact, positions).dot(&contact.normal)
    }

    /// The position or velocity of the wall at `contact`, less that of `node`.
    fn offset(&self, node: usize, contact: &Contact, values: &[Padded]) -> Vector3<f64> {
        let corners = contact.corners.map(|corner| self.position(corner, values));
        weighted(corners, contact.weights) - self.position(node, values)
    }

    fn position(&self, node: usize, positions: &[Padded]) -> Point3<f64> {
        unpadded(positions[self.nodes[node]])
    }
}

/// That of the stiffest fluid that the steps allow in this `volume`, whose lining has these `patches`.
fn bulk_modulus(patches: &[Patch], stiffness: &[f64], volume: f64) -> f64 {
    let compliance = |((_, area), stiffness): (&Patch, &f64)| area.norm_squared() / stiffness;
    FLUID_STIFFNESS * volume / patches.iter().zip(stiffness).map(compliance).sum::<f64>()
}

/// Renews the `patches` of a `lining`, and gives the volume of the cones from its middle to its triangles.
fn measure(lining: &TriMesh, patches: &mut [Patch], place: impl Fn(usize) -> Point3<f64>) -> f64 {
    let mut middle = Vector3::zeros();
    for (node, patch) in patches.iter_mut().enumerate() {
        *patch = (place(node).coords, Vector3::zeros());
        middle += patch.0;
    }
    middle /= patches.len() as f64;
    for &[a, b, c] in lining.triangles() {
        let third =
            (patches[b].0 - patches[a].0).cross(&(patches[c].0 - patches[a].0)) * (1.0 / 6.0);
        [a, b, c].into_iter().for_each(|node| patches[node].1 += third);
    }
    patches.iter().map(|(place, area)| (middle - place).dot(area)).sum::<f64>() / 3.0
}
