//! The tissue that lines a cavity, and how thick it is where.

use std::sync::Arc;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::internal::parallel::*;
use viscera_geometry::internal::smoothstep;
use viscera_mesh::{SurfaceIndex, TriMesh};

use super::Shape;

/// The thickness in millimetres of a lining of which the case says nothing.
const USUAL_THICKNESS: f64 = 3.0;
/// In the wall of a source that is no more than this share of the mean thickness, as the mucosa of the gut is.
const USUAL_SHARE: f64 = 0.3;
/// No lining takes more than this share of the wall under it.
const MOST_OF_WALL: f64 = 0.7;
/// The thickness of the endocervix in millimetres, which does not follow the cycle.
const ENDOCERVIX: f64 = 1.2;
/// The landmarks toward which the endometrium thins, to this many millimetres and over that many.
const OPENINGS: [&str; 3] = ["internal_os", "left_ostium", "right_ostium"];
const AT_OPENINGS: f64 = 0.6;
const TAPER: f64 = 14.0;

/// All that a [`Lining`] needs beside the organ's surface, as `section.json` holds it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub(crate) struct LiningPlan {
    /// The region of the lining and its full thickness, if it has one.
    lining: Option<(usize, f64)>,
    /// Those of the lining of a cervical canal.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    canal: Option<(usize, f64)>,
    /// The openings toward which the first thins.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    openings: Vec<Point3<f64>>,
}

/// The tissue within some millimetres of a cavity.
#[derive(Debug, Clone)]
pub(crate) struct Lining {
    pub(crate) plan: LiningPlan,
    surface: Arc<SurfaceIndex>,
    /// For each triangle of that surface its region, and for each vertex its thickness.
    regions: Arc<[usize]>,
    thicknesses: Arc<[f64]>,
    thickest: f64,
}

impl LiningPlan {
    /// Each region, with its full thickness.
    pub(crate) fn regions(&self) -> impl Iterator<Item = (usize, f64)> {
        self.lining.into_iter().chain(self.canal)
    }

    /// How thick a `region` is at a `point` of its surface, if the wall has room.
    fn thickness(&self, region: usize, point: &Point3<f64>) -> f64 {
        let full = self.regions().find(|it| it.0 == region).map_or(0.0, |it| it.1);
        if self.canal.is_some_and(|canal| canal.0 == region) {
            return full;
        }
        let distances = self.openings.iter().map(|opening| (opening - point).norm());
        let least = full.min(AT_OPENINGS);
        least + (full - least) * smoothstep(0.0, TAPER, distances.fold(TAPER, f64::min))
    }
}

impl Lining {
    /// That of a hollow `shape`, as the `region` and, in a cervical canal, as the region `canal`.
    pub(super) fn of(
        shape: &Shape,
        (region, canal): (usize, Option<usize>),
        endometrium: Option<f64>,
    ) -> Self {
        let wall = 2.0 * shape.mesh.volume() / shape.mesh.area();
        let usual = shape.traced_line().map_or(f64::INFINITY, |_| USUAL_SHARE * wall);
        let openings = OPENINGS.iter().filter_map(|&name| shape.landmarks.get(name).copied());
        let plan = LiningPlan {
            lining: Some((region, endometrium.unwrap_or(usual.min(USUAL_THICKNESS)))),
            canal: canal.map(|canal| (canal, ENDOCERVIX)),
            openings: openings.filter(|_| canal.is_some()).collect(),
        };
        let region_of = |triangle: usize| {
            let is_in_canal = shape.is_in_canal(shape.mesh.triangles()[triangle][0]);
            let region = canal.filter(|_| is_in_canal).unwrap_or(region);
            shape.is_healthy_lining(triangle).then_some(region)
        };
        Self::new(plan, &shape.mesh, region_of, |triangle| !shape.is_lined(triangle))
    }

    /// The lining under those triangles of an `organ` that have a region of the `plan`.
    pub(crate) fn new(
        plan: LiningPlan,
        organ: &TriMesh,
        region_of: impl Fn(usize) -> Option<usize>,
        is_outside: impl Fn(usize) -> bool,
    ) -> Self {
        let all = 0..organ.triangles().len();
        let is_planned = |region: &usize| plan.regions().any(|it| it.0 == *region);
        let (lined, regions): (Vec<usize>, Vec<usize>) =
            all.clone().filter_map(|t| Some((t, region_of(t).filter(is_planned)?))).unzip();
        let surface = organ.submesh(&lined);
        let outside =
            SurfaceIndex::new(&organ.submesh(&Vec::from_iter(all.filter(|&t| is_outside(t)))));

        let mut at_vertices = vec![0; surface.vertices().len()];
        for (corners, &region) in surface.triangles().iter().zip(&regions) {
            corners.iter().for_each(|&vertex| at_vertices[vertex] = region);
        }
        let thickness = |(point, &region): (&Point3<f64>, &usize)| {
            let wanted = plan.thickness(region, point);
            let beyond = outside.closest_point_within(point, wanted / MOST_OF_WALL);
            beyond.map_or(wanted, |beyond| MOST_OF_WALL * (beyond.position - point).norm())
        };
        let thicknesses: Vec<f64> =
            surface.vertices().par_iter().zip(&at_vertices).map(thickness).collect();
        Self {
            thickest: thicknesses.iter().copied().fold(0.0, f64::max),
            thicknesses: thicknesses.into(),
            regions: regions.into(),
            surface: Arc::new(SurfaceIndex::new(&surface)),
            plan,
        }
    }

    /// The region at `point` and how far within its deep border that lies, unless it lies more than
    /// `margin` beyond.
    pub(crate) fn depth(&self, point: &Point3<f64>, margin: f64) -> Option<(usize, f64)> {
        let foot = self.surface.closest_point_within(point, self.thickest + margin)?;
        let thickness = foot.interpolate(self.surface.mesh(), &self.thicknesses);
        let depth = thickness - (point - foot.position).norm();
        (depth >= -margin).then_some((self.regions[foot.triangle], depth))
    }

    /// The share of its area on which the wall leaves it less than nine tenths of its thickness.
    pub(super) fn cramped_share(&self) -> f64 {
        let mesh = self.surface.mesh();
        let is_cramped = |&triangle: &usize| {
            let corner = mesh.triangles()[triangle][0];
            let wanted = self.plan.thickness(self.regions[triangle], &mesh.vertices()[corner]);
            self.thicknesses[corner] < 0.9 * wanted
        };
        let cramped = (0..mesh.triangles().len()).filter(is_cramped);
        cramped.map(|triangle| mesh.triangle_area(triangle)).sum::<f64>() / mesh.area()
    }
}
