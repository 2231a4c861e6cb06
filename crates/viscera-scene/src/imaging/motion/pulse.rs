//! How each heartbeat swells an organ.

use std::f64::consts::PI;

use nalgebra::Vector3;
use viscera_biomechanics::Body;
use viscera_texture::procedural::Tissue;

use crate::Organ;

/// In s: 72 beats a minute.
const PERIOD: f64 = 60.0 / 72.0;
/// The share of a beat in which tissue swells and shrinks again.
const SWELLING: f64 = 0.55;
/// An artery swells this many times as much as the tissue that it feeds, which is assumed.
const ARTERIAL: f64 = 4.0;

/// The force on each node at the height of a beat, in N.
#[derive(Debug)]
pub(super) struct Pulse(Vec<Vector3<f64>>);

impl Pulse {
    /// That of an `organ` with this `body`: the forces that would hold it swollen by so many `percent`
    /// if it were free.
    pub(super) fn new(organ: &Organ, body: &Body, percent: f64) -> Self {
        let nodes = body.nodes();
        let mut swelling = vec![percent / 100.0; nodes.len()];
        for (tet, &region) in body.tets().iter().zip(body.regions()) {
            let factor = match organ.report.regions[region].tissue {
                Tissue::Artery => ARTERIAL,
                Tissue::Bone | Tissue::Fluid => 0.0,
                _ => continue,
            };
            tet.iter().for_each(|&node| swelling[node] = factor * percent / 100.0);
        }
        let least = |nodes: &[usize]| nodes.iter().map(|&it| swelling[it]).fold(f64::MAX, f64::min);
        let mut forces = vec![Vector3::zeros(); nodes.len()];
        for spring in body.network().springs() {
            let [a, b] = spring.nodes;
            let push = (nodes[b] - nodes[a]) * (spring.stiffness * least(&spring.nodes) / 3.0);
            forces[a] -= push;
            forces[b] += push;
        }
        for term in body.network().volumes() {
            let pressure = term.stiffness * least(&term.nodes) / term.rest;
            let [u, v, w] = [1, 2, 3].map(|it| nodes[term.nodes[it]] - nodes[term.nodes[0]]);
            // These are six times the gradients of its volume.
            let [b, c, d] = [v.cross(&w), w.cross(&u), u.cross(&v)];
            for (&node, gradient) in term.nodes.iter().zip([-(b + c + d), b, c, d]) {
                forces[node] += gradient * (pressure / 6.0);
            }
        }
        Self(forces)
    }

    /// Sets the `forces` on the nodes to those of this `time`.
    pub(super) fn apply(&self, time: f64, forces: &mut [Vector3<f64>]) {
        let phase = ((time / PERIOD).fract() / SWELLING).min(1.0);
        let strength = libm::sin(PI * phase).powi(2);
        forces.iter_mut().zip(&self.0).for_each(|(force, peak)| *force = peak * strength);
    }
}
