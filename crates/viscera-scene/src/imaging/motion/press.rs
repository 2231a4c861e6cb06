//! A blunt probe that comes up to the tissue, presses it and leaves, again and again.

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::Anchor;
use viscera_biomechanics::internal::carried;
use viscera_geometry::internal::smoothstep;
use viscera_render::{Camera, RenderOptions, Sighting};

use super::breathing::Breathing;
use super::{BITE, Motion, Node, positions};
use crate::imaging::instrument::{Instrument, Tool};
use crate::{MILLIMETRES_PER_METRE, RecordError, SceneSimulation};

/// One press lasts as long as the recording, but between so many seconds.
const PERIODS: [f64; 2] = [1.0, 4.0];
/// The shares of that time at which the probe touches, and at which it is deepest. It leaves likewise.
const TOUCHING: f64 = 0.15;
const DEEPEST: f64 = 0.45;
/// It starts this share of its way from the lens before the tissue.
const STANDOFF: f64 = 0.15;
/// Its place is sought among so many pixels a side, of so many frames from the middle of the recording on.
const CANDIDATES: usize = 15;
const FRAMES: usize = 5;
/// It meets the tissue at no smaller cosine with the normal.
const STEEPNESS: f64 = 0.35;
/// The skin under its tip follows the node there by at least this share.
const LEAST_WEIGHT: f64 = 0.5;
/// Without a port it comes from this far right of the lens and below it, in distances of the tissue.
const BESIDE_LENS: Vector3<f64> = Vector3::new(0.3, 0.25, 0.0);
/// Tissue that is nearer than this many mm gets a fine probe.
const CRAMPED: f64 = 45.0;

/// While the probe touches, it holds the one node under its tip.
#[derive(Debug)]
pub(super) struct Press<'a> {
    node: Node<'a>,
    /// The point of the skin that its tip rests on.
    touched: Anchor,
    pub(super) at_start: Instrument,
    /// Without a port in the wall, all of it moves with the tissue, as the scope does that it comes through.
    has_port: bool,
    /// The unit vector along which it moves.
    inward: Vector3<f64>,
    /// In mm.
    depth: f64,
    standoff: f64,
    period: f64,
    /// Where the touched point would be without breathing and pressing, while the node is held.
    held: Option<Point3<f64>>,
}

impl<'a> Press<'a> {
    /// A press of this `depth` near the middle of what `cameras` see in the middle of their `duration`.
    pub(super) fn new(
        motion: &Motion<'a>,
        cameras: &[Camera],
        depth: f64,
        duration: f64,
    ) -> Result<Self, RecordError> {
        let (renderer, options) =
            (motion.scene.renderer(), RenderOptions::default().size([CANDIDATES; 2]));
        let port =
            motion.scene.organs.iter().find_map(|it| it.report.landmarks.get("working_port"));
        let frames = (0..FRAMES)
            .map(|step| (cameras.len() / 2 + step * cameras.len() / FRAMES) % cameras.len());
        for (camera, port) in frames.flat_map(|it| [port, None].map(|port| (&cameras[it], port))) {
            let mut seen = Vec::from_iter(
                renderer.survey(camera, &options)?.into_pixels().into_iter().flatten(),
            );
            let aside =
                |it: &Sighting| (it.position - camera.eye).angle(&(camera.target - camera.eye));
            seen.sort_by(|a, b| aside(a).total_cmp(&aside(b)));
            if let Some(press) = seen.iter().find_map(|it| Self::at(motion, it, camera, port)) {
                return Ok(Self { depth, period: duration.clamp(PERIODS[0], PERIODS[1]), ..press });
            }
        }
        Err(RecordError::NothingToPress)
    }

    /// A probe at what `camera` has `seen`, unless that cannot be pressed from the `port` or beside the lens.
    fn at(
        motion: &Motion<'a>,
        seen: &Sighting,
        camera: &Camera,
        port: Option<&Point3<f64>>,
    ) -> Option<Self> {
        let (node, touched) = site(motion, seen)?;
        let (point, distance) =
            (skin_point(&motion.simulation, &node, touched), (seen.position - camera.eye).norm());
        let has_port = port.is_some();
        let port =
            port.copied().unwrap_or_else(|| camera.eye + camera.axes() * BESIDE_LENS * distance);
        let inward = (point - port).try_normalize(0.0)?;
        // A port lies in the wall.
        let start = port.lerp(&point, 0.05);
        if -inward.dot(&seen.normal) < STEEPNESS
            || motion.tissue.is_occluded(&start, &(point - start), 0.97)
        {
            return None;
        }
        let tool = if (point - port).norm() < CRAMPED { Tool::FineProbe } else { Tool::Probe };
        let standoff = STANDOFF * distance.min((point - port).norm());
        let at_start =
            Instrument { tool, port, tip: point - inward * standoff, roll: 0.0, shade: 0.5 };
        Some(Self {
            node,
            touched,
            at_start,
            has_port,
            inward,
            depth: 0.0,
            standoff,
            period: PERIODS[0],
            held: None,
        })
    }

    /// How far it is from its start at this `time`: to 1 as it touches, and to 2 at its deepest.
    fn stroke(&self, time: f64) -> f64 {
        let phase = 0.5 - ((time / self.period).fract() - 0.5).abs();
        smoothstep(0.0, TOUCHING, phase) + smoothstep(TOUCHING, DEEPEST, phase)
    }

    pub(super) fn drive(
        &mut self,
        simulation: &mut SceneSimulation,
        breathing: &Breathing,
        time: f64,
    ) -> Result<(), RecordError> {
        let (pressed, breath) = (self.stroke(time) - 1.0, breathing.shift(&self.node.start, time));
        if pressed > 0.0 {
            let touched = skin_point(simulation, &self.node, self.touched);
            let free = *self.held.get_or_insert(touched - breath);
            // The skin follows the node only in part, so each stride makes up what is still missing.
            let missing = free + breath + self.inward * (self.depth * pressed) - touched;
            let place = (self.node.position(simulation) + missing) / MILLIMETRES_PER_METRE;
            self.node.body_in(simulation).hold(self.node.number, place)?;
        } else if self.held.take().is_some() {
            self.node.body_in(simulation).release(self.node.number)?;
        }
        Ok(())
    }

    pub(super) fn probe(
        &self,
        simulation: &SceneSimulation,
        breathing: &Breathing,
        time: f64,
    ) -> Instrument {
        let gap = self.standoff * (1.0 - self.stroke(time)).max(0.0);
        let tip = skin_point(simulation, &self.node, self.touched) - self.inward * gap;
        let shift =
            if self.has_port { Vector3::zeros() } else { breathing.shift(&self.node.start, time) };
        Instrument { tip, port: self.at_start.port + shift, ..self.at_start.clone() }
    }
}

/// The free node under what is `seen`, and the anchor of the skin's vertex that is nearest to it.
fn site<'a>(motion: &Motion<'a>, seen: &Sighting) -> Option<(Node<'a>, Anchor)> {
    let organ = motion.scene.organs.get(seen.object)?;
    let &(_, body, _) = motion.soft.iter().find(|it| it.0.name() == organ.name())?;
    let corners =
        body.tets()[body.skin()[organ.surface.mesh().triangles()[seen.triangle?.0][0]].tet];
    let node = Node::nearest(
        motion.nodes(organ).filter(|it| corners.contains(&it.number)),
        &seen.position,
    )?;
    let is_gripped =
        motion.instruments.iter().any(|it| (it.1.start - node.start).norm() < 3.0 * BITE);
    if is_gripped || body.fixed().contains(&node.number) {
        return None;
    }
    let shown = organ.shown_surface();
    let is_over = |&vertex: &usize| {
        let Anchor { tet, weights } = body.skin()[vertex];
        let mut corners = body.tets()[tet].into_iter().zip(weights);
        corners.any(|(corner, weight)| corner == node.number && weight > LEAST_WEIGHT)
            && shown.normals()[vertex].dot(&seen.normal) > 0.0
    };
    let distance = |vertex: usize| (shown.mesh().vertices()[vertex] - node.start).norm();
    let vertex = (0..body.skin().len())
        .filter(is_over)
        .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))?;
    Some((node, body.skin()[vertex]))
}

/// Where an `anchor` now is in the body that has this `node`, in mm.
fn skin_point(simulation: &SceneSimulation, node: &Node<'_>, anchor: Anchor) -> Point3<f64> {
    let body = node.organ.body().expect("an organ that has a node has a body");
    carried(body, positions(simulation, node.organ), anchor) * MILLIMETRES_PER_METRE
}
