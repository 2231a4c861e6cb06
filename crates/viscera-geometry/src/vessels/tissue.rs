//! Where vessels may run: a surface, or the volume that it encloses.

use nalgebra::{Point3, Vector3};
use viscera_core::Rng;
use viscera_mesh::{Bounds, SurfaceIndex, SurfacePoint, TriMesh};

use super::chords::Chords;
use crate::scatter::Scatter;

/// Tissue with a lower density than this carries no vessel.
const BARREN: f64 = 0.05;
/// In sparser tissue vessels become rarer, but no coarser.
const SPARSEST: f64 = 0.4;
/// In a volume, vessels keep this many spacings from the surface.
const MARGIN: f64 = 0.15;
/// The lines that measure a volume, and the points that measure its demand.
const PROBES: usize = 2048;
/// The most lines along which points are drawn in a volume.
const MAX_LINES: f64 = 2e5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Surface,
    Volume,
}

/// A place where a vessel may run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    pub position: Point3<f64>,
    /// The surface's normal; zero in a volume, where no direction is barred.
    pub normal: Vector3<f64>,
    /// The distance between the finest vessels here.
    pub spacing: f64,
}

impl Spot {
    /// The unit vector nearest to `direction` in which a vessel can go from here.
    pub(super) fn along(&self, direction: &Vector3<f64>) -> Option<Vector3<f64>> {
        (direction - self.normal * direction.dot(&self.normal)).try_normalize(0.0)
    }

    /// A unit vector across `heading`, to a side drawn at random.
    pub(super) fn across(&self, heading: &Vector3<f64>, rng: &mut Rng) -> Vector3<f64> {
        let any = self.along(&rng.direction()).unwrap_or_default();
        (any - heading * any.dot(heading)).try_normalize(0.0).unwrap_or_default()
    }
}

pub(super) struct Tissue {
    pub index: SurfaceIndex,
    pub bounds: Bounds,
    pub extent: Extent,
    /// The distance between the finest vessels where the density is 1.
    pub spacing: f64,
    /// The area or volume to be supplied, counted more where it is denser.
    pub demand: f64,
    normals: Vec<Vector3<f64>>,
    density: Vec<f64>,
    peak_density: f64,
    is_uniform: bool,
    /// Draws points by their demand on a surface.
    scatter: Scatter,
    /// Draws points evenly in a volume.
    chords: Chords,
}

impl Tissue {
    /// Returns `None` if nothing needs blood. `density` has a value per vertex.
    pub(super) fn new(
        mesh: &TriMesh,
        extent: Extent,
        density: Vec<f64>,
        spacing: Option<f64>,
        rng: &mut Rng,
    ) -> Option<Self> {
        let mut tissue = Self {
            index: SurfaceIndex::new(mesh),
            bounds: mesh.bounds(),
            extent,
            spacing: 1.0,
            demand: 0.0,
            normals: mesh.vertex_normals(),
            peak_density: density.iter().copied().fold(0.0, f64::max),
            is_uniform: density.windows(2).all(|pair| pair[0] == pair[1]),
            density,
            scatter: Scatter::default(),
            chords: Chords::default(),
        };
        let (size, natural_spacing) = match extent {
            Extent::Surface => tissue.survey_surface(),
            Extent::Volume => tissue.survey_volume(rng),
        };
        tissue.spacing = spacing.unwrap_or(natural_spacing);
        if size > 0.0 && extent == Extent::Volume {
            // With a line for each square spacing of the surface, lines lie half a spacing apart.
            let lines = mesh.area() * (tissue.peak_density / tissue.spacing).powi(2);
            if lines > 1.5 * PROBES as f64 {
                tissue.chords = Chords::cast(&tissue.index, lines.min(MAX_LINES) as usize, rng);
            }
        }
        (size > 0.0).then_some(tissue)
    }

    /// Sums the demand. Returns the area that has any, and a spacing that gives it some 4,000 tips.
    fn survey_surface(&mut self) -> (f64, f64) {
        let mesh = self.index.mesh();
        let density = |corners: &[usize; 3]| {
            let mean = corners.iter().map(|&corner| self.density[corner]).sum::<f64>() / 3.0;
            if mean < BARREN { 0.0 } else { mean }
        };
        let area = Scatter::new(mesh, |corners| density(corners).ceil().min(1.0)).total();
        self.scatter = Scatter::new(mesh, |corners| density(corners).powi(2));
        self.demand = self.scatter.total();
        (area, area.sqrt() / 75.0)
    }

    /// Estimates the demand. Returns the volume that has any, and a spacing that gives it some 3,000 tips.
    fn survey_volume(&mut self, rng: &mut Rng) -> (f64, f64) {
        self.chords = Chords::cast(&self.index, PROBES, rng);
        let cell = self.chords.volume() / PROBES as f64;
        let densities: Vec<f64> =
            (0..PROBES).filter_map(|_| self.probe(rng)).map(|(_, density)| density).collect();
        self.demand = cell * densities.iter().map(|density| density.powi(3)).sum::<f64>();
        let volume = cell * densities.len() as f64;
        (volume, volume.cbrt() / 15.0)
    }

    /// A point of the volume with its density, if the tissue there needs blood.
    fn probe(&self, rng: &mut Rng) -> Option<(Point3<f64>, f64)> {
        let point = self.chords.draw(rng)?;
        let density = match self.is_uniform {
            true => self.peak_density,
            false => {
                self.index.closest_point(&point)?.interpolate(self.index.mesh(), &self.density)
            }
        };
        (density >= BARREN).then_some((point, density))
    }

    pub(super) fn dimension(&self) -> i32 {
        match self.extent {
            Extent::Surface => 2,
            Extent::Volume => 3,
        }
    }

    /// How many squares or cubes of `scale` times the local spacing the tissue holds.
    pub(super) fn capacity(&self, scale: f64) -> f64 {
        self.demand / (scale * self.spacing).powi(self.dimension())
    }

    /// A spot drawn in proportion to the demand, or `None` if the draw missed.
    pub(super) fn draw(&self, rng: &mut Rng) -> Option<Spot> {
        match self.extent {
            Extent::Surface => self.outer_spot(&self.scatter.draw(self.index.mesh(), rng)),
            Extent::Volume => (0..256).find_map(|_| {
                let (point, density) = self.probe(rng)?;
                (rng.uniform() < (density / self.peak_density).powi(3))
                    .then(|| self.inner_spot(point, density))
            }),
        }
    }

    fn local_spacing(&self, density: f64) -> f64 {
        self.spacing / density.max(SPARSEST)
    }

    fn inner_spot(&self, position: Point3<f64>, density: f64) -> Spot {
        Spot { position, normal: Vector3::zeros(), spacing: self.local_spacing(density) }
    }

    /// The spot at a point of the surface, or `None` if the tissue there is barren.
    fn outer_spot(&self, foot: &SurfacePoint) -> Option<Spot> {
        let density = foot.interpolate(self.index.mesh(), &self.density);
        let normal = foot.interpolate(self.index.mesh(), &self.normals).try_normalize(0.0)?;
        let spacing = self.local_spacing(density);
        (density >= BARREN).then_some(Spot { position: foot.position, normal, spacing })
    }

    /// The spot nearest to `point`, or `None` if the tissue there is barren.
    pub(super) fn settle(&self, point: &Point3<f64>) -> Option<Spot> {
        self.settle_within(point, f64::INFINITY, |point| self.index.contains(point))
    }

    /// As [`Self::settle`], and quicker, for a point near the spot `from`. In a volume, what is
    /// reached without crossing a wall counts as inside, even if that is through a hole.
    pub(super) fn settle_from(&self, from: &Spot, point: &Point3<f64>) -> Option<Spot> {
        let reach = match self.extent {
            Extent::Surface => (point - from.position).norm() + 1e-3 * from.spacing,
            Extent::Volume => f64::INFINITY,
        };
        self.settle_within(point, reach, |point| {
            !self.index.is_occluded(&from.position, &(point - from.position), 1.0)
                || self.index.contains(point)
        })
    }

    /// Whether a vessel has left the volume through a hole in its surface.
    pub(super) fn has_escaped(&self, spot: &Spot) -> bool {
        self.extent == Extent::Volume && !self.index.contains(&spot.position)
    }

    /// The surface is known to lie within `reach` of `point`.
    fn settle_within(
        &self,
        point: &Point3<f64>,
        reach: f64,
        contains: impl Fn(&Point3<f64>) -> bool,
    ) -> Option<Spot> {
        if self.extent == Extent::Volume && self.is_uniform {
            // Far from the surface, finding its nearest point is slow, and here it would change nothing.
            let spot = self.inner_spot(*point, self.peak_density);
            if self.index.closest_point_within(point, MARGIN * spot.spacing).is_none()
                && contains(point)
            {
                return Some(spot);
            }
        }
        let foot = self.outer_spot(&self.index.closest_point_within(point, reach)?)?;
        if self.extent == Extent::Surface {
            return Some(foot);
        }
        let margin = MARGIN * foot.spacing;
        let deep = (point - foot.position).norm() >= margin && contains(point);
        let position = if deep { *point } else { foot.position - foot.normal * margin };
        (deep || contains(&position)).then_some(Spot { position, normal: Vector3::zeros(), ..foot })
    }
}
