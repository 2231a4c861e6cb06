//! Links as fixed tendons, each of which is a weighted sum of the joints of some nodes.
//!
//! A link without length is exactly three of them, one along each axis. Any other is one, along its
//! direction at rest. None tears.

use std::fmt::{self, Formatter};

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::internal::carried;
use viscera_biomechanics::{Anchor, Link, LinkEnd};

use super::escaped;
use super::flexes::{AXES, NamedBody};
use crate::Scene;

/// A tendon that only pulls is slack from this many metres of shortening up to none.
const SLACK: f64 = 10.0;
/// A joint with a smaller factor than this is left out.
const NEGLIGIBLE: f64 = 1e-9;

/// Writes the attachments of `scene`, whose organs have these `bodies`.
pub(super) fn write(
    f: &mut Formatter<'_>,
    scene: &Scene,
    bodies: &[Option<NamedBody>],
) -> fmt::Result {
    for attachment in &scene.attachments {
        let places = attachment.places(&scene.organs);
        let Some([Some(first), Some(second)]) = places.map(|it| it.map(|organ| &bodies[organ]))
        else {
            continue;
        };
        for (index, link) in attachment.links.iter().enumerate() {
            write_link(
                f,
                &format!("{}/{index}", escaped(&attachment.name)),
                link,
                [first, second],
            )?;
        }
    }
    Ok(())
}

fn write_link(
    f: &mut Formatter<'_>,
    name: &str,
    link: &Link,
    [first, second]: [&NamedBody; 2],
) -> fmt::Result {
    let (far, far_point) = match link.b {
        LinkEnd::Body(anchor) => (Some((second, anchor, -1.0)), at_rest(second, anchor)),
        LinkEnd::Wall { point } => (None, point),
    };
    let along =
        (at_rest(first, link.a) - far_point).try_normalize(0.0).filter(|_| link.rest_length > 0.0);
    let (directions, slack) = match along {
        Some(direction) => (vec![direction], SLACK),
        None => (vec![Vector3::x(), Vector3::y(), Vector3::z()], 0.0),
    };
    for (direction, suffix) in directions.iter().zip(AXES) {
        let ends = far.into_iter().chain([(first, link.a, 1.0)]);
        let joints: String =
            ends.map(|(body, anchor, sign)| joints(body, anchor, direction * sign)).collect();
        if !joints.is_empty() {
            let (stiffness, shortest) = (link.stiffness, 0.0 - slack);
            let spring = format!(r#"stiffness="{stiffness}" springlength="{shortest} 0""#);
            writeln!(f, r#"    <fixed name="{name}{suffix}" {spring}>{joints}</fixed>"#)?;
        }
    }
    Ok(())
}

/// The joints whose sum is the displacement of `anchor` along `direction`.
fn joints(
    NamedBody { body, prefix, .. }: &NamedBody,
    anchor: Anchor,
    direction: Vector3<f64>,
) -> String {
    let corners = body.tets()[anchor.tet].into_iter().zip(anchor.weights);
    let mut text = String::new();
    for (node, weight) in corners.filter(|(node, _)| !body.fixed().contains(node)) {
        for (axis, factor) in AXES.into_iter().zip((direction * weight).iter()) {
            if factor.abs() > NEGLIGIBLE {
                text += &format!(r#"<joint joint="{prefix}{axis}{node}" coef="{factor}"/>"#);
            }
        }
    }
    text
}

fn at_rest(NamedBody { body, .. }: &NamedBody, anchor: Anchor) -> Point3<f64> {
    carried(body, body.nodes(), anchor)
}
