//! The vessels of a segmented tree.

use std::f64::consts::PI;

use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress};
use viscera_mesh::{RepairOptions, SurfaceIndex, TriMesh, repair};

use super::flow::{Tree, VISCOSITY};
use super::{ARTERIAL_PRESSURE, Node, Vessels};
use crate::centre_line::{Ball, Interior};

/// The shear stress on the wall of a trunk in Pa, which sets its flow. It lies between that in large veins and arteries,
/// and gives a portal vein of 12 mm about 1.4 litres a minute.
const WALL_SHEAR: f64 = 0.5;

/// Options of [`trace`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The pressure at the roots in Pa. The default is 10,700 (80 mmHg).
    pub inlet_pressure: f64,
    /// Reports progress, and can cancel.
    pub progress: Progress,
}

setters!(TraceOptions { inlet_pressure: f64, progress: Progress });

impl Default for TraceOptions {
    fn default() -> Self {
        Self { inlet_pressure: ARTERIAL_PRESSURE, progress: Progress::default() }
    }
}

/// Why no vessels were found.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TraceError {
    /// The surface encloses nothing, or nothing that is longer than it is wide.
    #[error("the surface encloses no tube; give the closed surface of a vessel tree")]
    NoTube,
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The centre lines of the vessels that `surface` encloses, with the radii of the balls that fit in them.
///
/// Holes in the surface are closed first. Each piece becomes a tree that is rooted at its thickest end, and a loop is
/// opened where it is thinnest. A node's `surface` and `depth` refer to the vessel's own wall.
///
/// # Errors
/// If the surface encloses no tube.
pub fn trace(surface: &TriMesh, options: &TraceOptions) -> Result<Vessels, TraceError> {
    let inlet = OutOfRange::check("inlet_pressure", options.inlet_pressure, 0.0..=1e6)?;
    options.progress.report("centre lines", 0.0)?;
    let mut closing = RepairOptions::default();
    closing.fill_holes = true;
    let wall = SurfaceIndex::new(&repair(surface, &closing).map_err(|_| TraceError::NoTube)?.0);
    let interior = Interior::new(&wall).ok_or(TraceError::NoTube)?;
    let (balls, parents): (Vec<_>, Vec<_>) =
        interior.trees(&options.progress.part(0.5..1.0))?.into_iter().unzip();
    if balls.is_empty() {
        return Err(TraceError::NoTube);
    }

    let node = |ball: &Ball| {
        let surface = wall.closest_point(&ball.centre).map_or(ball.centre, |foot| foot.position);
        Node { position: ball.centre, surface, depth: (ball.centre - surface).norm() }
    };
    let nodes: Vec<_> = balls.iter().map(node).collect();
    let least = 1e-6 * surface.bounds().diagonal();
    let radius = |(ball, parent): (&Ball, &Option<usize>)| {
        parent.map_or(ball.radius, |parent| ball.radius.midpoint(balls[parent].radius)).max(least)
    };
    let radii: Vec<_> = balls.iter().zip(&parents).map(radius).collect();
    Ok(perfused(nodes, &parents, &radii, inlet))
}

/// The trees of `nodes`, each of which follows its root, under an `inlet` pressure. A node's radius is that
/// of the segment from its parent.
pub(crate) fn perfused(
    nodes: Vec<Node>,
    parents: &[Option<usize>],
    radii: &[f64],
    inlet: f64,
) -> Vessels {
    let flows = flows(parents, radii);
    let tree = Tree { parents, nodes: &nodes, shares: &flows, radii };
    // Where a thread-like stretch would use up all the pressure, the flow is less.
    let segments = tree.perfuse(inlet, (inlet / tree.greatest_fall()).min(1.0));
    Vessels::new(nodes, segments)
}

/// The flow into each node in mm³/s. That of a root is shared among its tips by the cubes of their radii.
fn flows(parents: &[Option<usize>], radii: &[f64]) -> Vec<f64> {
    let mut flows = vec![0.0; parents.len()];
    for node in (0..parents.len()).rev() {
        if flows[node] == 0.0 {
            flows[node] = radii[node].powi(3);
        }
        if let Some(parent) = parents[node] {
            flows[parent] += flows[node];
        }
    }
    // The nodes of a tree follow its root.
    let mut root = 0;
    for tree in parents.chunk_by(|_, next| next.is_some()) {
        let nodes = root..root + tree.len();
        let trunk = radii[nodes.clone()].iter().copied().fold(0.0, f64::max);
        let scale = PI * trunk.powi(3) * WALL_SHEAR / (4.0 * VISCOSITY) / flows[root];
        flows[nodes].iter_mut().for_each(|flow| *flow *= scale);
        root += tree.len();
    }
    flows
}
