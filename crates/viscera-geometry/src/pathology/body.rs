//! A tumour as a solid: its head, and its stalk if it has one.

use nalgebra::Point3;

use super::head::Head;
use crate::curve::{along_segment, smooth_min};

/// A stalk goes on this share of the way from its neck to the head's centre.
const INSERTION: f64 = 0.4;

#[derive(Debug, Clone)]
pub(super) struct Stalk {
    /// From the wall to the neck, where the head begins.
    pub line: Vec<Point3<f64>>,
    pub radius: f64,
    /// What is added to the radius at the foot.
    pub flare: f64,
    /// The width over which it blends into the head: wide for a polyp's pear, narrow for a myoma's ball.
    pub blend: f64,
}

impl Stalk {
    pub(super) fn neck(&self) -> Point3<f64> {
        self.line[self.line.len() - 1]
    }

    /// The signed distance to the stalk, continued from its neck to `end`.
    pub(super) fn distance(&self, end: &Point3<f64>, point: &Point3<f64>) -> f64 {
        let pieces = self.line.iter().zip(self.line[1..].iter().chain([end]));
        let squared =
            pieces.map(|(a, b)| (point - a.lerp(b, along_segment(a, b, point))).norm_squared());
        let foot = (1.0 - (point - self.line[0]).norm() / self.radius).min(0.0).exp();
        squared.fold(f64::INFINITY, f64::min).sqrt() - self.radius - self.flare * foot
    }
}

#[derive(Debug, Clone)]
pub(super) struct Body {
    pub head: Head,
    pub stalk: Option<Stalk>,
}

impl Body {
    /// About the distance to the surface; negative inside.
    pub(super) fn distance(&self, point: &Point3<f64>) -> f64 {
        let head = self.head.distance(point);
        self.stalk.as_ref().map_or(head, |stalk| {
            smooth_min(
                head,
                stalk.distance(&stalk.neck().lerp(&self.head.centre, INSERTION), point),
                stalk.blend,
            )
        })
    }

    /// The same without the round end of a stalk, which lies under its base and belongs to the wall.
    pub(super) fn own_distance(&self, point: &Point3<f64>) -> f64 {
        let under_base =
            |stalk: &Stalk| (point - stalk.line[0]).dot(&(stalk.line[1] - stalk.line[0])) < 0.0;
        if self.stalk.as_ref().is_some_and(under_base) {
            self.head.distance(point)
        } else {
            self.distance(point)
        }
    }

    /// The radius of a ball about the head's centre that holds the whole.
    pub(super) fn reach(&self) -> f64 {
        let head = self.head.longest();
        self.stalk.as_ref().map_or(head, |stalk| {
            let ends = stalk
                .line
                .iter()
                .map(|point| (point - self.head.centre).norm() + stalk.radius + stalk.flare);
            ends.fold(head, f64::max) + 0.25 * stalk.blend
        })
    }
}
