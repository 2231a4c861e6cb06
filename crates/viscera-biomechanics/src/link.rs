//! What ties a body to another, or to the body wall.

use nalgebra::Point3;
use serde::{Deserialize, Serialize};

use crate::Anchor;

/// A spring from a point of one body to a point of another or of the body wall, in SI units.
///
/// It pulls its ends together by `stiffness` times what their distance exceeds `rest_length`, and
/// never pushes. With a `rest_length` of 0 it so holds them together in every direction.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Link {
    /// Its end in the first body.
    pub a: Anchor,
    /// Its other end.
    pub b: LinkEnd,
    /// In N/m.
    pub stiffness: f64,
    /// In m.
    pub rest_length: f64,
    /// The pull in N at which it tears.
    pub breaking_force: f64,
}

/// The far end of a [`Link`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged, expecting = "an end is either \"tet\" and \"weights\", or a \"point\"")]
pub enum LinkEnd {
    /// In the second body.
    Body(Anchor),
    /// On the body wall, which does not move.
    Wall {
        /// In m.
        point: Point3<f64>,
    },
}

impl Link {
    /// Its pull in N when its ends are `length` metres apart.
    pub fn tension(&self, length: f64) -> f64 {
        self.stiffness * (length - self.rest_length).max(0.0)
    }
}
