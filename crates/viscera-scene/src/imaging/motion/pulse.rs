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
    /// That of an `organ` with this `body`. In each tetrahedron acts the pressure that would swell it by
    /// so many `percent` if it were free.
    pub(super) fn new(organ: &Organ, body: &Body, percent: f64) -> Self {
        let mut forces = vec![Vector3::zeros(); body.nodes().len()];
        let tissues = body.regions().iter().map(|&region| organ.report.regions[region].tissue);
        for ((tet, material), tissue) in body.tets().iter().zip(body.materials()).zip(tissues) {
            let factor = match tissue {
                Tissue::Artery => ARTERIAL,
                Tissue::Bone | Tissue::Fluid => 0.0,
                _ => 1.0,
            };
            let pressure = material.bulk_modulus() * factor * percent / 100.0;
            let [u, v, w] =
                [1, 2, 3].map(|corner| body.nodes()[tet[corner]] - body.nodes()[tet[0]]);
            // These are six times the gradients of its volume.
            let [b, c, d] = [v.cross(&w), w.cross(&u), u.cross(&v)];
            for (&node, gradient) in tet.iter().zip([-(b + c + d), b, c, d]) {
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
