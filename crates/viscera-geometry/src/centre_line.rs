//! The centre lines of a solid, after TEASAR (Sato, Bitter, Bender, Kaufman and Nakajima 2000).
//!
//! The solid is sampled with inscribed balls, and a centre line is a shortest path through them at a
//! cost that rises towards the surface. We depart from the paper in three ways: depths are exact
//! distances to a mesh, no path crosses that mesh, and a path is afterwards centred between the samples.

mod branches;
mod interior;
mod passage;
mod polish;

use nalgebra::Point3;

pub(crate) use interior::Interior;

/// A point within a solid, with its distance from the surface.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Ball {
    pub(crate) centre: Point3<f64>,
    pub(crate) radius: f64,
}

impl Ball {
    pub(crate) fn distance(&self, other: &Self) -> f64 {
        (self.centre - other.centre).norm()
    }
}
