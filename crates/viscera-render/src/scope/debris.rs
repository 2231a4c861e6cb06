//! Flakes and shreds of tissue that float in the fluid, and fronds that stream from ragged walls.

use nalgebra::{Point3, Rotation2, Vector2, Vector3};
use viscera_core::{GradientNoise, Image, Rgb, Sample, Seed};

use super::fluid::Fluid;
use super::{Incident, Scope, optics};
use crate::lighting::Lighting;
use crate::object::Patch;
use crate::view::View;

/// A kind of debris.
#[derive(Debug, Clone, Copy)]
struct Kind {
    name: &'static str,
    /// At the highest amount, the millimetres between pieces.
    spacing: f64,
    /// The range of a piece's half-length in millimetres, and of its width over its length.
    length: [f64; 2],
    slenderness: [f64; 2],
    opacity: f32,
}

const FLAKES: Kind = Kind {
    name: "flakes",
    spacing: 5.0,
    length: [0.02, 0.09],
    slenderness: [0.4, 1.0],
    opacity: 0.7,
};
const SHREDS: Kind = Kind {
    name: "shreds",
    spacing: 16.0,
    length: [0.4, 2.0],
    slenderness: [0.15, 0.4],
    opacity: 0.55,
};
const FRONDS: Kind = Kind {
    name: "fronds",
    spacing: 1.3,
    length: [0.15, 1.0],
    slenderness: [0.15, 0.5],
    opacity: 0.65,
};
/// Floating pieces are drawn within so many spacings of the lens. None is nearer than so many of its lengths.
const REACH: i64 = 3;
const NEAREST: f64 = 3.0;
/// A floating piece has a colour between these.
const PALE: Rgb = [0.72, 0.52, 0.48];
const BLOODY: Rgb = [0.6, 0.14, 0.13];
/// Fronds stand where the relief is tilted by between these radians and more, and are this much paler.
const RAGGED: [f64; 2] = [0.14, 0.5];
const FROND_PALLOR: f32 = 0.15;
/// A piece is so thin that it gives back only this share of what tissue does.
const THINNESS: f32 = 0.7;

/// One piece as it lies in the fluid.
#[derive(Debug)]
struct Loose {
    kind: Kind,
    /// One end, and the unit vector along it.
    root: Point3<f64>,
    direction: Vector3<f64>,
    albedo: Rgb,
    seed: Seed,
}

/// One piece as it lies in the picture. Lengths are in pixels.
#[derive(Debug)]
struct Piece {
    centre: Vector2<f64>,
    turn: Rotation2<f64>,
    half_axes: Vector2<f64>,
    blur: f64,
    nearness: f32,
    light: Rgb,
    opacity: f32,
    outline: GradientNoise,
}

/// Lays the debris over the focused `light`, wherever it lies before what is `incident` there.
pub(super) fn draw(
    scope: &Scope,
    view: &View<'_>,
    (lighting, fluid): (&Lighting<'_>, &Fluid),
    incident: &Image<Incident>,
    light: &mut Image<Rgb>,
) {
    if scope.debris == 0.0 {
        return;
    }
    let loose = [FLAKES, SHREDS].into_iter().flat_map(|kind| floating(scope, kind, &view.eye));
    let seen =
        loose.chain(fronds(scope, view)).filter_map(|it| it.seen(scope, view, lighting, fluid));
    let mut pieces: Vec<Piece> = seen.collect();
    pieces.sort_by(|a, b| a.nearness.total_cmp(&b.nearness));
    pieces.iter().for_each(|piece| piece.draw(incident, light));
}

/// The pieces of a `kind` near the `eye`. Space is divided into cubes, each of which holds at most one.
fn floating(scope: &Scope, kind: Kind, eye: &Point3<f64>) -> impl Iterator<Item = Loose> + use<> {
    let (seed, share) = (scope.seed.split(kind.name), scope.debris.powi(2));
    let home = eye.coords.map(|x| (x / kind.spacing).floor() as i64);
    let steps = || -REACH..=REACH;
    let offsets = steps()
        .flat_map(move |x| steps().flat_map(move |y| steps().map(move |z| Vector3::new(x, y, z))));
    offsets.filter_map(move |offset| {
        let cube = home.zip_map(&offset, i64::wrapping_add);
        let seed = cube.iter().fold(seed, |seed, &step| seed.index(step as usize));
        let mut rng = (seed.uniform() < share).then(|| seed.split("place").rng())?;
        let root = Point3::from(cube.map(|step| step as f64 + rng.uniform()) * kind.spacing);
        let albedo = PALE.mix(BLOODY, rng.uniform() as f32);
        Some(Loose { kind, root, direction: rng.direction(), albedo, seed })
    })
}

/// The fronds of all walls, which lean with one current.
fn fronds(scope: &Scope, view: &View<'_>) -> impl Iterator<Item = Loose> + use<> {
    let seed = scope.seed.split(FRONDS.name);
    let current = seed.rng().direction();
    let roots = view.scatter(seed, |_| scope.debris / FRONDS.spacing.powi(2));
    roots.into_iter().filter_map(move |(wall, seed)| {
        let least = RAGGED[0] + (RAGGED[1] - RAGGED[0]) * seed.uniform();
        let sway = (wall.relief_normal.angle(&wall.normal) > least)
            .then(|| seed.split("sway").rng().direction())?;
        Some(Loose {
            kind: FRONDS,
            root: wall.position,
            direction: (wall.normal + 0.7 * current + 0.8 * sway).try_normalize(0.0)?,
            albedo: wall.albedo.mix(PALE, FROND_PALLOR),
            seed,
        })
    })
}

impl Loose {
    /// How it appears, unless it is behind the lens or swept aside by it.
    fn seen(
        &self,
        scope: &Scope,
        view: &View<'_>,
        lighting: &Lighting<'_>,
        fluid: &Fluid,
    ) -> Option<Piece> {
        let (mut rng, Kind { length: [shortest, longest], slenderness, opacity, .. }) =
            (self.seed.rng(), self.kind);
        let length = shortest * libm::pow(longest / shortest, rng.uniform());
        let position = self.root + self.direction * (0.7 * length);
        let offset = position - view.eye;
        let distance = Some(offset.norm()).filter(|&distance| distance > NEAREST * length)?;
        let place = |offset: Vector3<f64>| view.projection.place(&offset).map(Vector2::from);
        let centre = place(offset)?;
        let along = place(offset + self.direction * length)? - centre;
        let width = length * rng.range(slenderness[0]..slenderness[1]);
        let width = width * view.projection.focal_length / distance;
        // It is so thin that it is lit alike from any side.
        let normal =
            (self.direction.cross(&offset).normalize() - offset / distance).try_normalize(0.0)?;
        let patch = Patch {
            position,
            normal,
            relief_normal: normal,
            albedo: self.albedo,
            roughness: 1.0,
            is_metal: false,
        };
        Some(Piece {
            centre,
            turn: Rotation2::new(-libm::atan2(along.y, along.x)),
            half_axes: Vector2::new(along.norm().max(width), width),
            blur: optics::defocus(scope, view, 1.0 / distance).abs().hypot(0.5),
            nearness: (1.0 / distance) as f32,
            light: fluid.through(
                lighting.aside(&patch).map(|it| it * THINNESS),
                &(offset / distance),
                distance,
            ),
            opacity,
            outline: GradientNoise::new(self.seed),
        })
    }
}

impl Piece {
    fn draw(&self, incident: &Image<Incident>, light: &mut Image<Rgb>) {
        let reach = 1.6 * self.half_axes.x + 2.5 * self.blur;
        let span = |centre: f64, side: usize| {
            (centre - reach).max(0.0) as usize..((centre + reach + 1.0).max(0.0) as usize).min(side)
        };
        for y in span(self.centre.y, light.height()) {
            for x in span(self.centre.x, light.width()) {
                // It fades into tissue that it touches.
                let clearance = 1.0 - incident[(x, y)].nearness / self.nearness;
                if clearance > 0.0 {
                    let (cover, shade) = self.at(Vector2::new(x, y).cast().add_scalar(0.5));
                    let cover = cover * self.opacity * (25.0 * clearance).min(1.0);
                    light[(x, y)] = light[(x, y)].mix(self.light.map(|it| it * shade), cover);
                }
            }
        }
    }

    /// How much of the pixel at `place` it covers, and a factor on its light there. Blur widens it,
    /// fades it and smooths its outline.
    fn at(&self, place: Vector2<f64>) -> (f32, f32) {
        let blurred = self.half_axes.map(|half| half.hypot(1.5 * self.blur));
        let sharpness = self.half_axes.component_div(&blurred);
        let offset = self.turn * (place - self.centre);
        let along = offset / self.half_axes.x;
        let bend = 0.7 * f64::from(self.outline.at([0.9 * along.x, 7.3, 0.5])) * self.half_axes.x;
        let ragged = f64::from(self.outline.fractal([1.3 * along.x, 2.4 * along.y, 0.5], 2));
        let ragged = ragged * sharpness.y.powi(2);
        let radius = Vector2::new(offset.x, offset.y + bend).component_div(&blurred).norm();
        let edge = (1.5 * self.blur / blurred.y).max(0.45);
        let inside = (0.5 + (1.0 + 1.1 * ragged - radius) / (2.0 * edge)).clamp(0.0, 1.0);
        let cover = inside * inside * (3.0 - 2.0 * inside) * sharpness.product();
        (cover as f32, (0.9 + 0.5 * ragged) as f32)
    }
}
