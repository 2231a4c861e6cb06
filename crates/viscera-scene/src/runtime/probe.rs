//! What lies at a point of an organ.

use std::borrow::Cow;

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::Anchor;
use viscera_biomechanics::internal::weighted;
use viscera_core::internal::along_segment;
use viscera_core::{Rgb, colour};
use viscera_geometry::vessels::{NearestVessel, VesselIndex};
use viscera_mesh::internal::{move_nodes, move_vertices};
use viscera_mesh::{SurfaceIndex, TetIndex};

use super::DeformError;
use super::skin::check_nodes;
use crate::{MILLIMETRES_PER_METRE, Organ, Region};

/// Answers questions about points of an organ, in millimetres in the RAS frame. Make it once and keep
/// it. The organ is at rest until the probe is told to [`follow`](Self::follow) its body.
#[derive(Debug)]
pub struct Probe<'a> {
    organ: Cow<'a, Organ>,
    /// These two move with the body.
    surface: SurfaceIndex,
    tets: Option<TetIndex>,
    is_deformed: bool,
    vessels: VesselIndex,
}

/// A point of an organ's surface.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SurfaceSample {
    /// Where it is.
    pub position: Point3<f64>,
    /// The tissue that shows there.
    pub region: Region,
    /// The colour of the baked map there.
    pub colour: Rgb,
}

impl Organ {
    /// Indexes the organ for questions about points.
    pub fn probe(&self) -> Probe<'_> {
        Probe {
            organ: Cow::Borrowed(self),
            is_deformed: false,
            surface: SurfaceIndex::new(&self.uncut_surface()),
            tets: self.body.as_ref().map(|body| TetIndex::new(&body.mesh())),
            vessels: VesselIndex::new(&self.vessels),
        }
    }

    /// The number of the region that shows at a point of a `triangle` of the surface.
    pub(crate) fn region_on(&self, triangle: usize, weights: [f64; 3]) -> usize {
        let nearest = Vector3::from(weights).imax();
        self.surface_regions[self.surface.mesh().triangles()[triangle][nearest]]
    }
}

impl Probe<'_> {
    /// The same probe with its own copy of the organ, so that it can outlive the scene.
    pub fn into_owned(self) -> Probe<'static> {
        let Self { organ, surface, tets, is_deformed, vessels } = self;
        Probe { organ: Cow::Owned(organ.into_owned()), surface, tets, is_deformed, vessels }
    }

    /// From now on answers for the organ whose body has its nodes at `nodes`, in metres. It allocates
    /// nothing.
    ///
    /// # Errors
    /// Unless there is a finite position for each node. The probe then stays as it was.
    pub fn follow(&mut self, nodes: &[Point3<f64>]) -> Result<(), DeformError> {
        check_nodes(nodes, self.organ.body().map_or(0, |body| body.nodes().len()))?;
        if let Some((body, tets)) = self.organ.body().zip(self.tets.as_mut()) {
            move_nodes(tets, |node| nodes[node] * MILLIMETRES_PER_METRE);
            move_vertices(&mut self.surface, |vertex| carried(tets, body.skin()[vertex]));
            self.is_deformed = true;
        }
        Ok(())
    }

    /// Where the tissue that is now at `point` lies at rest, if `point` is finite.
    pub fn rest_position(&self, point: &Point3<f64>) -> Option<Point3<f64>> {
        let Some((body, tets)) = self.organ.body().zip(self.moved_tets()) else {
            return point.iter().all(|x| x.is_finite()).then_some(*point);
        };
        let found = tets.locate(point)?;
        let corners = body.tets()[found.tet].map(|node| body.nodes()[node]);
        Some(weighted(corners, found.weights) * MILLIMETRES_PER_METRE)
    }

    fn moved_tets(&self) -> Option<&TetIndex> {
        self.tets.as_ref().filter(|_| self.is_deformed)
    }

    /// The tissue at `point`, or `None` outside the organ and in its cavity. Lesions and parts have
    /// their own outlines. The other borders are those of the body's tetrahedra, and without a body
    /// the rest is the organ's bulk.
    pub fn region(&self, point: &Point3<f64>) -> Option<Region> {
        let inclusions = self.organ.section.inclusions();
        let included = || {
            let at_rest = self.rest_position(point)?;
            Some(inclusions.iter().find(|it| it.contains(&at_rest))?.region)
        };
        let in_body = || {
            let region =
                self.organ.body.as_ref()?.regions()[self.tets.as_ref()?.locate(point)?.tet];
            inclusions.iter().all(|it| it.region != region).then_some(region)
        };
        let number = self
            .surface
            .contains(point)
            .then(|| included().or_else(in_body).unwrap_or(Region::BULK))?;
        self.organ.report.regions.get(number).copied()
    }

    /// The colour that a cut shows at `point`, or `None` outside the organ and in its cavity.
    pub fn colour(&self, point: &Point3<f64>) -> Option<Rgb> {
        let at_rest = self.surface.contains(point).then(|| self.rest_position(point))??;
        Some(self.organ.colour_within(&at_rest, self.organ.finest_detail()))
    }

    /// The point of the surface that is nearest to `point`, if that is finite.
    pub fn nearest_surface(&self, point: &Point3<f64>) -> Option<SurfaceSample> {
        let found = self.surface.closest_point(point)?;
        Some(self.sample(found.triangle, found.weights))
    }

    /// The first point of the surface on the ray from `origin` along `direction`, as under a mouse.
    pub fn cast_ray(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
    ) -> Option<SurfaceSample> {
        let hit = self.surface.cast_ray(origin, direction, f64::INFINITY)?;
        Some(self.sample(hit.triangle, hit.weights))
    }

    fn sample(&self, triangle: usize, weights: [f64; 3]) -> SurfaceSample {
        let uv = self.organ.surface.uv_at(triangle, weights);
        SurfaceSample {
            position: self.surface.mesh().point_at(triangle, weights),
            region: self.organ.report.regions[self.organ.region_on(triangle, weights)],
            colour: self.organ.maps.colour.sample_uv(uv.into(), |&texel| colour::from_bytes(texel)),
        }
    }

    /// The vessel whose wall is nearest to `point`, if the organ has any. In a deformed organ it is
    /// the one that is nearest at rest, where it is now.
    pub fn nearest_vessel(&self, point: &Point3<f64>) -> Option<NearestVessel> {
        let mut found = self.vessels.nearest(&self.rest_position(point)?)?;
        if let Some(tets) = self.moved_tets() {
            let segment = self.organ.vessels.segments()[found.segment];
            let [start, end] =
                segment.nodes.map(|node| carried(tets, self.organ.vessel_anchors[node]));
            found.position = start.lerp(&end, along_segment(&start, &end, point));
            found.distance = (point - found.position).norm() - segment.radius;
        }
        Some(found)
    }
}

fn carried(tets: &TetIndex, Anchor { tet, weights }: Anchor) -> Point3<f64> {
    weighted(tets.mesh().corners(tet), weights)
}
