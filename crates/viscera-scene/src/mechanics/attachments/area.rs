//! An attachment over an area: a strand at each node there, which holds it in every direction.

use nalgebra::Point3;
use viscera_biomechanics::{Anchor, LinkEnd};

use super::Strand;
use super::side::{OuterNode, Outside, Side, on_wall};
use crate::Scene;
use crate::case::AttachmentCase;

/// In millimetres. Segmentations leave gaps of a voxel or two between organs that touch.
const REACH: f64 = 3.0;
/// The thickness of the tissue that the strands stand for, in millimetres.
const THICKNESS: f64 = 5.0;
/// An organ lies on the nodes whose normal has at least this share along gravity.
const UNDERSIDE: f64 = 0.5;

/// The strands from the `first` organ to the `other`, or else to a body wall that the scene lacks.
pub(super) fn strands(
    asked: &AttachmentCase,
    first: &Side,
    other: Option<&Side>,
) -> Result<Vec<Strand>, String> {
    let own = first.outside().ok_or("its first organ has no body")?;
    let far = other.and_then(Side::outside);
    let reach = asked.reach.unwrap_or(REACH);
    let nodes = match (&asked.site, other) {
        (Some(site), _) => own.nodes_at(site_of(first, site)?),
        (None, None) => resting_nodes(first, own),
        (None, Some(other)) => match own.nodes_at(&touching(first, other, reach)) {
            nodes if !nodes.is_empty() => nodes,
            _ if asked.between.len() == 1 && asked.reach.is_none() => resting_nodes(first, own),
            _ => return Err(apart(first, other)),
        },
    };
    let Some((other, far)) = other.zip(far) else {
        let strand = |node: &OuterNode| held(node, node.anchor, on_wall(node.position), 0.0);
        return Ok(nodes.iter().map(strand).collect());
    };
    // The finer of the two bodies has the nodes that describe the area better.
    let others = if asked.site.is_some() {
        Vec::new()
    } else {
        far.nodes_at(&touching(other, first, reach))
    };
    let is_reversed = others.len() > nodes.len();
    let (nodes, across) = if is_reversed { (others, own) } else { (nodes, far) };
    let strand = |node: &OuterNode| {
        let (end, gap) = end_across(node, across)?;
        let [a, b] = if is_reversed { [end, node.anchor] } else { [node.anchor, end] };
        Some(held(node, a, LinkEnd::Body(b), gap))
    };
    Ok(nodes.iter().filter_map(strand).collect())
}

fn held(node: &OuterNode, a: Anchor, b: LinkEnd, rest_length: f64) -> Strand {
    Strand { a, b, rest_length, area: node.area, length: THICKNESS.max(rest_length) }
}

/// The anchor of `node` in the body `across` the gap. If the gap is too wide, the anchor of the
/// nearest point of that body, and how far that is.
fn end_across(node: &OuterNode, across: &Outside) -> Option<(Anchor, f64)> {
    let nearest =
        || across.nearest(&node.position).map(|(end, at)| (end, (at - node.position).norm()));
    across.reaching(&node.position).map(|end| (end, 0.0)).or_else(nearest)
}

/// The vertices of the outside of `own` that are within `reach` of `other` and face it, or lie in it.
fn touching(own: &Side, other: &Side, reach: f64) -> Vec<Point3<f64>> {
    let (mesh, far) = (&own.shape.mesh, other.surface());
    let normals = mesh.vertex_normals();
    let touches = |&vertex: &usize| {
        let point = &mesh.vertices()[vertex];
        let faces = |near: viscera_mesh::SurfacePoint| {
            (near.position - point).dot(&normals[vertex]) > 0.0
                || far.mesh().triangle_normal(near.triangle).dot(&normals[vertex]) < 0.0
        };
        own.shape.lining_at(vertex) < 0.5
            && far.closest_point_within(point, reach).is_some_and(faces)
    };
    (0..normals.len()).filter(touches).map(|vertex| mesh.vertices()[vertex]).collect()
}

/// Where an organ is held if no wall is there to touch: at its model's ligaments, or where it lies.
fn resting_nodes(organ: &Side, outside: &Outside) -> Vec<OuterNode> {
    let down = Scene::GRAVITY.normalize();
    match &organ.shape.supports[..] {
        [] => outside.nodes.iter().filter(|it| it.normal.dot(&down) > UNDERSIDE).copied().collect(),
        supports => outside.nodes_at(supports),
    }
}

fn site_of<'a>(organ: &Side<'a>, site: &str) -> Result<&'a [Point3<f64>], String> {
    let (name, sites) = (organ.name, &organ.shape.sites);
    let known = || Vec::from_iter(sites.keys().cloned()).join(", ");
    sites.get(site).map(Vec::as_slice).ok_or_else(|| match sites.is_empty() {
        true => format!("{name:?} has no sites"),
        false => format!("{name:?} has no site {site:?}; its sites are {}", known()),
    })
}

fn apart(first: &Side, other: &Side) -> String {
    let distance = |point| Some((other.surface().closest_point(point)?.position - point).norm());
    let gap = first.shape.mesh.vertices().iter().filter_map(distance).fold(f64::INFINITY, f64::min);
    format!(
        "{:?} and {:?} do not touch, but are {gap:.1} mm apart; give a larger `reach`, or a ligament `along` a line",
        first.name, other.name
    )
}
