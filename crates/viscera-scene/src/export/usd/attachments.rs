//! Links and fixed nodes as attachments.
//!
//! An attachment of USD welds nodes to points, all with one stiffness. So each link becomes a site: the
//! node that is nearest to one of its ends, welded to that node's own place in what the other end is in.

use nalgebra::Point3;
use viscera_biomechanics::internal::carried;
use viscera_biomechanics::{Anchor, Body, Link, LinkEnd};

use super::prim::{Prim, floats, list, quoted, tuples};
use super::{ROOT, identifiers, organ_path};
use crate::mechanics::weights;
use crate::{Attachment, Scene};

const WALL: &str = "body_wall";

/// Nodes of one body that are welded to the wall or into another.
struct Sites {
    /// The name of that body's organ, and the nodes.
    organ: String,
    nodes: Vec<usize>,
    /// The name of the other organ and a tetrahedron of it for each node, unless it is the wall.
    other: Option<(String, Vec<usize>)>,
    /// The first three weights in that tetrahedron, or else the point of the wall.
    coordinates: Vec<[f64; 3]>,
    /// Of each, in N/m.
    stiffness: f64,
}

/// What the organs hang from. Newton ties only to a rigid body, and a program can move this one.
pub(super) fn body_wall() -> Prim {
    Prim::new("Xform", WALL)
        .applying(&["PhysicsRigidBodyAPI", "PhysicsMassAPI"])
        .with("bool physics:kinematicEnabled", true)
        .with("float physics:mass", 1)
        .with("float3 physics:diagonalInertia", "(1, 1, 1)")
        .with("quatf physics:principalAxes", "(1, 0, 0, 0)")
}

/// Those of a `scene` whose organs have prims of these `names`.
pub(super) fn all(scene: &Scene, names: &[String]) -> Prim {
    let mut all = Vec::new();
    for attachment in scene.attachments.iter().filter(|it| !it.links.is_empty()) {
        let ends = attachment.places(&scene.organs).into_iter().flatten();
        let ends =
            Vec::from_iter(ends.filter_map(|it| Some((&*names[it], scene.organs[it].body()?))));
        if let [first, second] = ends[..] {
            all.push((
                attachment.name.clone(),
                Sites::of(attachment, [first, second]),
                &attachment.links[..],
            ));
        }
    }
    for (organ, name) in scene.organs.iter().zip(names) {
        if let Some(body) = organ.body().filter(|it| !it.fixed().is_empty()) {
            let sites = Sites::on_wall((name, body), body.fixed().to_vec(), f64::INFINITY);
            all.push((format!("{}_supports", organ.name()), sites, &[]));
        }
    }
    let prims = identifiers(all.iter().map(|it| &*it.0)).into_iter().zip(&all).map(
        |(name, (shown, sites, links))| {
            let prim = sites
                .proposed()
                .with(
                    "custom float[] viscera:stiffnesses",
                    floats(links.iter().map(|it| it.stiffness)),
                )
                .with(
                    "custom float[] viscera:breakingForces",
                    floats(links.iter().map(|it| it.breaking_force)),
                );
            Prim::new("Scope", &name).shown_as(shown).child(prim).child(sites.omniverse())
        },
    );
    prims.fold(Prim::new("Scope", "attachments"), Prim::child)
}

impl Sites {
    /// Those of an `attachment`, whose organs have these names and bodies.
    fn of(attachment: &Attachment, [first, second]: [(&str, &Body); 2]) -> Self {
        let links = &attachment.links;
        let stiffness = links.iter().map(|it| it.stiffness).sum::<f64>() / links.len() as f64;
        let both_ends = |link: &Link| match link.b {
            LinkEnd::Body(b) => Some([link.a, b]),
            LinkEnd::Wall { .. } => None,
        };
        let Some(mut ends) = links.iter().map(both_ends).collect::<Option<Vec<_>>>() else {
            return Self::on_wall(
                first,
                links.iter().map(|it| nearest_node(first.1, it.a).0).collect(),
                stiffness,
            );
        };
        let mut bodies = [first, second];
        let off_nodes = |side: usize| {
            ends.iter().map(|it| nearest_node(bodies[side].1, it[side]).1).sum::<f64>()
        };
        if off_nodes(1) < off_nodes(0) {
            bodies.reverse();
            ends.iter_mut().for_each(|it| it.reverse());
        }
        let [(organ, body), (other, far)] = bodies;
        let nodes = Vec::from_iter(ends.iter().map(|it| nearest_node(body, it[0]).0));
        let tets = Vec::from_iter(ends.iter().map(|it| it[1].tet));
        let coordinates = nodes.iter().zip(&tets).map(|(&node, &tet)| {
            let [u, v, w, _] =
                weights(&far.tets()[tet].map(|it| far.nodes()[it]), &body.nodes()[node]);
            [u, v, w]
        });
        let coordinates = coordinates.collect();
        Self {
            organ: organ.to_owned(),
            nodes,
            other: Some((other.to_owned(), tets)),
            coordinates,
            stiffness,
        }
    }

    fn on_wall((organ, body): (&str, &Body), nodes: Vec<usize>, stiffness: f64) -> Self {
        let coordinates = nodes.iter().map(|&node| body.nodes()[node].into()).collect();
        Self { organ: organ.to_owned(), nodes, other: None, coordinates, stiffness }
    }

    /// A prim of this `kind` with what both schemas have.
    fn prim(&self, kind: &str, schema: &str) -> Prim {
        let body = |organ: &str| format!("{}/body", organ_path(organ));
        let other = self.other.as_ref().map_or_else(|| format!("{ROOT}/{WALL}"), |it| body(&it.0));
        Prim::new(kind, schema)
            .linking(&format!("rel {schema}:src0"), body(&self.organ))
            .linking(&format!("rel {schema}:src1"), other)
            .with(&format!("float {schema}:stiffness"), self.stiffness as f32)
    }

    fn proposed(&self) -> Prim {
        let prim = self
            .prim("PhysicsAttachment", "physics")
            .with("uniform token physics:type0", quoted("point"))
            .with("int[] physics:indices0", list(&self.nodes))
            .with(
                "uniform token physics:type1",
                quoted(if self.other.is_some() { "tetrahedron" } else { "xform" }),
            )
            .with("vector3f[] physics:coords1", tuples(&self.coordinates));
        self.other
            .iter()
            .fold(prim, |prim, (_, tets)| prim.with("int[] physics:indices1", list(tets)))
    }

    fn omniverse(&self) -> Prim {
        let prim = match &self.other {
            Some((_, tets)) => self
                .prim("OmniPhysicsVtxTetAttachment", "omniphysics")
                .with("int[] omniphysics:tetIndicesSrc1", list(tets))
                .with("vector3f[] omniphysics:tetCoordsSrc1", tuples(&self.coordinates)),
            None => self
                .prim("OmniPhysicsVtxXformAttachment", "omniphysics")
                .with("point3f[] omniphysics:localPositionsSrc1", tuples(&self.coordinates)),
        };
        prim.with("int[] omniphysics:vtxIndicesSrc0", list(&self.nodes))
    }
}

/// The corner of its tetrahedron that is nearest to an `anchor` of `body`, and how far that is.
fn nearest_node(body: &Body, anchor: Anchor) -> (usize, f64) {
    let point: Point3<f64> = carried(body, body.nodes(), anchor);
    let corners = body.tets()[anchor.tet].map(|node| (node, (body.nodes()[node] - point).norm()));
    corners.into_iter().fold(corners[0], |nearest, it| if it.1 < nearest.1 { it } else { nearest })
}
