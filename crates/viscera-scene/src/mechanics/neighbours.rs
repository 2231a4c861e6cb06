//! The organs that an organ's body must keep out of.

use std::fmt;
use std::sync::{Arc, OnceLock};

use viscera_mesh::{Bounds, SurfaceIndex};

use crate::anatomy::{OrganAnatomy, Shape};
use crate::generate::{Jobs, Kept};

/// No body bulges beyond its surface by more than this share of its diagonal.
const BULGE: f64 = 0.03;

/// An organ that has a body, as the others see it.
pub(crate) struct Neighbour {
    /// Its place in the case.
    organ: usize,
    shape: Kept<Shape>,
    /// The box that its body stays within.
    reach: Bounds,
    surface: OnceLock<Arc<SurfaceIndex>>,
}

impl Neighbour {
    /// The organs of a patient that get a body.
    pub(crate) fn all(jobs: &Jobs<'_>, anatomy: &[OrganAnatomy]) -> Vec<Self> {
        let neighbour = |(organ, OrganAnatomy { shape, .. }): (usize, &OrganAnatomy)| {
            let bounds = shape.mesh.bounds();
            let reach = bounds.padded(BULGE * bounds.diagonal());
            super::has_body(&jobs.all()[organ], shape).then(|| Self {
                organ,
                shape: shape.clone(),
                reach,
                surface: OnceLock::new(),
            })
        };
        anatomy.iter().enumerate().filter_map(neighbour).collect()
    }

    /// Those of `all` whose bodies could meet that of `organ`.
    pub(super) fn of(organ: usize, all: &[Self]) -> Vec<&Self> {
        let Some(own) = all.iter().find(|it| it.organ == organ) else { return Vec::new() };
        let is_near = |other: &&Self| {
            other.organ != organ
                && other.reach.min <= own.reach.max
                && own.reach.min <= other.reach.max
        };
        all.iter().filter(is_near).collect()
    }

    /// Its surface, which is indexed once for all the organs around it.
    pub(super) fn surface(&self) -> Arc<SurfaceIndex> {
        self.surface.get_or_init(|| Arc::new(SurfaceIndex::new(&self.shape.mesh))).clone()
    }
}

/// As the input of a stage it is known by its shape alone.
impl fmt::Debug for Neighbour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.shape.fmt(f)
    }
}
