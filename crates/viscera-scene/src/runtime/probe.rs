//! What lies at a point of an organ.

use nalgebra::Point3;
use viscera_core::{Rgb, colour};
use viscera_geometry::vessels::{NearestVessel, VesselIndex};
use viscera_mesh::{SurfaceIndex, TetIndex};

use crate::{Organ, Region};

/// Answers questions about points of an organ at rest, in millimetres. Make it once and keep it.
#[derive(Debug)]
pub struct Probe<'a> {
    organ: &'a Organ,
    surface: SurfaceIndex,
    tets: Option<TetIndex>,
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
            organ: self,
            surface: SurfaceIndex::new(&self.uncut_surface()),
            tets: self.body.as_ref().map(|body| TetIndex::new(&body.mesh())),
            vessels: VesselIndex::new(&self.vessels),
        }
    }

    /// The number of the region that shows at a point of a `triangle` of the surface.
    pub(crate) fn region_on(&self, triangle: usize, weights: [f64; 3]) -> usize {
        let nearest = nalgebra::Vector3::from(weights).imax();
        self.surface_regions[self.surface.mesh().triangles()[triangle][nearest]]
    }
}

impl Probe<'_> {
    /// The tissue at `point`, or `None` outside the organ and in its cavity. Lesions and parts have
    /// their own outlines. The other borders are those of the body's tetrahedra, and without a body
    /// the rest is the organ's bulk.
    pub fn region(&self, point: &Point3<f64>) -> Option<Region> {
        let inclusions = self.organ.section.inclusions();
        let included = || Some(inclusions.iter().find(|it| it.contains(point))?.region);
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
        self.surface
            .contains(point)
            .then(|| self.organ.colour_within(point, self.organ.finest_detail()))
    }

    /// The point of the surface that is nearest to `point`, if that is finite.
    pub fn nearest_surface(&self, point: &Point3<f64>) -> Option<SurfaceSample> {
        let found = self.surface.closest_point(point)?;
        let (surface, map) = (&self.organ.surface, &self.organ.maps.colour);
        let uv = surface.uv_at(found.triangle, found.weights);
        Some(SurfaceSample {
            position: found.position,
            region: self.organ.report.regions[self.organ.region_on(found.triangle, found.weights)],
            colour: map.sample_uv(uv.into(), |&texel| colour::from_bytes(texel)),
        })
    }

    /// The vessel whose wall is nearest to `point`, if the organ has any.
    pub fn nearest_vessel(&self, point: &Point3<f64>) -> Option<NearestVessel> {
        self.vessels.nearest(point)
    }
}
