//! Rays from one camera into the objects.

use nalgebra::{Point3, Vector3};
use viscera_core::{OutOfRange, Rgb, Seed};
use viscera_mesh::RayHit;

use crate::object::Patch;
use crate::obstacle::{Intersection, Obstacle};
use crate::projection::Projection;
use crate::renderer::{RenderOptions, Renderer, Sighting};
use crate::volume::Passage;
use crate::{Camera, Scope};

/// The longest side of a picture, in pixels.
const MAX_SIDE: usize = 16_384;
/// A ray that leaves a surface starts this share of its distance from the eye above it, clear of
/// the facets under the smooth normals.
const LIFT: f64 = 2e-3;
/// No more points are scattered on a triangle, however large it is.
const MOST_IN_A_TRIANGLE: usize = 8;

/// The objects as one camera sees them, less what is cut away.
#[derive(Debug)]
pub(crate) struct View<'a> {
    renderer: &'a Renderer<'a>,
    options: &'a RenderOptions,
    pub(crate) eye: Point3<f64>,
    pub(crate) projection: Projection,
    pub(crate) size: [usize; 2],
}

/// What a place in the picture shows.
pub(crate) enum Visible {
    Object(Patch),
    /// The light of the scan in the plane of the cut, which no lamp changes.
    Slice(Rgb),
}

/// What a ray meets first.
pub(crate) struct NearestHit {
    pub(crate) patch: Patch,
    distance: f64,
    object: usize,
    on_surface: Option<RayHit>,
}

impl<'a> View<'a> {
    pub(crate) fn new(
        renderer: &'a Renderer<'a>,
        camera: &Camera,
        options: &'a RenderOptions,
    ) -> Result<Self, OutOfRange> {
        let size = options.size;
        OutOfRange::check("the picture's width", size[0], 1..=MAX_SIDE)?;
        OutOfRange::check("the picture's height", size[1], 1..=MAX_SIDE)?;
        if let Some(cut) = &options.cut {
            OutOfRange::check_positive("the length of the cut's normal", cut.normal.norm())?;
        }
        if let Some(scan) = &options.slice {
            scan.check("scan")?;
            options
                .cut
                .ok_or_else(|| OutOfRange::new("the cut", "none", "the plane of the slice"))?;
        }
        options.volume.as_ref().map(|scan| scan.check("scan")).transpose()?;
        options.wash.as_ref().map(|dose| dose.check("dose")).transpose()?;
        options.scope.as_ref().map(Scope::check).transpose()?;
        let projection = Projection::new(camera, size, options.scope.as_ref())?;
        Ok(Self { renderer, options, eye: camera.eye, projection, size })
    }

    /// The shorter side of the picture, in pixels.
    pub(crate) fn height(&self) -> f64 {
        self.size[0].min(self.size[1]) as f64
    }

    /// Whether it is that of a scope within a body, where no light comes from outside.
    pub(crate) fn is_enclosed(&self) -> bool {
        self.options.scope.is_some()
    }

    /// Random points of all surfaces, each with a seed of its own, that are the same from any camera.
    /// `density` gives their number on a square millimetre that has a normal.
    pub(crate) fn scatter(
        &self,
        seed: Seed,
        density: impl Fn(&Vector3<f64>) -> f64,
    ) -> Vec<(Patch, Seed)> {
        let mut points = Vec::new();
        for (number, Obstacle { object, .. }) in self.renderer.obstacles.iter().enumerate() {
            for triangle in 0..object.mesh.triangles().len() {
                let (seed, normal) =
                    (seed.index(number).index(triangle), object.mesh.triangle_normal(triangle));
                let expected = object.mesh.triangle_area(triangle) * density(&normal);
                let count = ((expected + seed.uniform()) as usize).min(MOST_IN_A_TRIANGLE);
                points.extend((0..count).map(|i| seed.index(i)).map(|seed| {
                    let (reach, turn) = (seed.index(0).uniform().sqrt(), seed.index(1).uniform());
                    let weights = [1.0 - reach, reach * turn, reach * (1.0 - turn)];
                    (object.patch(triangle, weights, &-normal), seed)
                }));
            }
        }
        points
    }

    /// The object that is seen at a position in pixels from the top left corner.
    pub(crate) fn patch_at(&self, x: f64, y: f64) -> Option<Patch> {
        match self.sight_at(x, y)? {
            Visible::Object(patch) => Some(patch),
            Visible::Slice(_) => None,
        }
    }

    /// What is seen at a position in pixels from the top left corner.
    pub(crate) fn sight_at(&self, x: f64, y: f64) -> Option<Visible> {
        self.sight_along(&self.projection.direction(x, y)?)
    }

    /// What is seen in a unit `direction`.
    pub(crate) fn sight_along(&self, direction: &Vector3<f64>) -> Option<Visible> {
        let hit = self.trace(&self.eye, direction);
        let slice = self.options.slice.as_ref().zip(self.options.cut).and_then(|(scan, cut)| {
            let distance = (cut.point - self.eye).dot(&cut.normal) / direction.dot(&cut.normal);
            let is_nearest = hit.as_ref().is_none_or(|object| object.distance > distance);
            let point = (distance > 0.0 && is_nearest).then(|| self.eye + direction * distance)?;
            Some(Visible::Slice(self.washed(scan.grey(&point)?, &point)))
        });
        slice.or(hit.map(|hit| Visible::Object(hit.patch)))
    }

    /// The way through the volume, if there is one, to what is seen at a position in pixels.
    pub(crate) fn passage_at(&self, x: f64, y: f64, phase: f64) -> Option<Passage> {
        let scan =
            self.options.volume.as_ref().filter(|_| self.options.progress.check().is_ok())?;
        let direction = self.projection.direction(x, y)?;
        let length = match self.sight_at(x, y) {
            Some(Visible::Object(patch)) => (patch.position - self.eye).norm(),
            Some(Visible::Slice(_)) => return None,
            None => f64::INFINITY,
        };
        let span = self.kept_span(&self.eye, &direction, length)?;
        Some(Passage::through(scan, (&self.eye, &direction), span, phase))
    }

    fn washed(&self, colour: Rgb, point: &Point3<f64>) -> Rgb {
        self.options.wash.as_ref().map_or(colour, |dose| dose.wash(colour, point))
    }

    /// The geometry seen at a position in pixels from the top left corner.
    pub(crate) fn sighting_at(&self, x: f64, y: f64) -> Option<Sighting> {
        let NearestHit { patch, object, on_surface, .. } =
            self.trace(&self.eye, &self.projection.direction(x, y)?)?;
        let triangle = on_surface.map(|hit| (hit.triangle, hit.weights));
        Some(Sighting { object, position: patch.position, normal: patch.normal, triangle })
    }

    /// Where rays that leave `patch` start.
    pub(crate) fn above(&self, patch: &Patch) -> Point3<f64> {
        patch.position + patch.normal * (LIFT * (patch.position - self.eye).norm())
    }

    /// What a ray with a unit `direction` meets first.
    pub(crate) fn trace(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
    ) -> Option<NearestHit> {
        let (entry, exit) = self.kept_span(origin, direction, f64::INFINITY)?;
        let (start, starts_on_cut) = (origin + direction * entry, entry > 0.0);
        let (mut nearest, mut limit) = (None, exit - entry);
        for (number, obstacle) in self.renderer.obstacles.iter().enumerate() {
            let reach = if starts_on_cut { exit - entry } else { limit };
            let intersection = obstacle.intersect(&start, direction, reach, starts_on_cut);
            if let Some((distance, intersection)) =
                intersection.filter(|&(distance, _)| distance <= limit)
            {
                (nearest, limit) = (Some((number, intersection)), distance);
            }
        }
        let (number, intersection) = nearest?;
        let (object, position) =
            (&self.renderer.obstacles[number].object, start + direction * limit);
        let (mut patch, on_surface) = match intersection {
            Intersection::Surface(hit) => {
                (object.patch(hit.triangle, hit.weights, direction), Some(hit))
            }
            Intersection::Section => {
                (object.cut_patch(start, self.options.cut?.normal.normalize())?, None)
            }
            Intersection::Carving => {
                let normal = object.cutaway.as_ref()?.normal(&position).unwrap_or(-direction);
                (object.cut_patch(position, normal)?, None)
            }
        };
        patch.albedo = self.washed(patch.albedo, &patch.position);
        Some(NearestHit { patch, distance: entry + limit, object: number, on_surface })
    }

    /// Whether anything lies between two points.
    pub(crate) fn is_blocked(&self, from: &Point3<f64>, to: &Point3<f64>) -> bool {
        let length = (to - from).norm();
        let direction = (to - from) / length;
        self.kept_span(from, &direction, length).is_some_and(|(entry, exit)| {
            let start = from + direction * entry;
            self.renderer.obstacles.iter().any(|it| it.blocks(&start, &direction, exit - entry))
        })
    }

    /// The stretch of a ray, up to `length`, that is not cut away.
    fn kept_span(
        &self,
        origin: &Point3<f64>,
        direction: &Vector3<f64>,
        length: f64,
    ) -> Option<(f64, f64)> {
        let Some(cut) = &self.options.cut else { return Some((0.0, length)) };
        let (height, climb) = ((origin - cut.point).dot(&cut.normal), direction.dot(&cut.normal));
        let crossing = -height / climb;
        match (height > 0.0, climb > 0.0) {
            (true, false) => (crossing > 0.0 && crossing < length).then_some((crossing, length)),
            (true, true) => None,
            (false, true) => Some((0.0, crossing.min(length))),
            (false, false) => Some((0.0, length)),
        }
    }
}
