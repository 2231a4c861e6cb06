//! Flakes and shreds of tissue that float in the fluid.

use nalgebra::{Point3, Rotation2, Vector2, Vector3};
use viscera_core::{GradientNoise, Image, Rgb, Sample, Seed};

use super::fluid::Fluid;
use super::{Incident, Scope, optics};
use crate::lighting::Lighting;
use crate::view::View;

/// A kind of debris. Space is divided into cubes, each of which holds at most one piece.
#[derive(Debug, Clone, Copy)]
struct Kind {
    name: &'static str,
    /// The side of a cube, and the range of a piece's half-length, in millimetres.
    spacing: f64,
    length: [f64; 2],
    /// The range of a piece's width over its length.
    slenderness: [f64; 2],
    opacity: f32,
}

const KINDS: [Kind; 2] = [
    Kind {
        name: "flakes",
        spacing: 3.5,
        length: [0.02, 0.11],
        slenderness: [0.4, 1.0],
        opacity: 0.8,
    },
    Kind {
        name: "shreds",
        spacing: 9.0,
        length: [0.4, 1.9],
        slenderness: [0.15, 0.5],
        opacity: 0.9,
    },
];
/// Pieces are drawn within so many cubes of the lens, but no nearer than so many of their lengths.
const REACH: i64 = 5;
const NEAREST: f64 = 2.5;
/// A piece has a colour between these.
const PALE: Rgb = [0.8, 0.66, 0.62];
const BLOODY: Rgb = [0.62, 0.16, 0.15];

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
    let piece = |kind: &Kind, (position, seed): (Point3<f64>, Seed)| {
        let (mut rng, offset) = (seed.rng(), position - view.eye);
        let length = kind.length[0] * libm::pow(kind.length[1] / kind.length[0], rng.uniform());
        let distance = Some(offset.norm()).filter(|&distance| distance > NEAREST * length)?;
        let width = length * rng.range(kind.slenderness[0]..kind.slenderness[1]);
        let albedo = PALE.mix(BLOODY, rng.uniform().powi(2) as f32);
        let lit = albedo.map(|albedo| albedo * lighting.strength_at(&position));
        Some(Piece {
            centre: view.projection.place(&offset)?.into(),
            turn: Rotation2::new(rng.range(0.0..std::f64::consts::PI)),
            half_axes: Vector2::new(length, width) * view.projection.focal_length / distance,
            blur: optics::defocus(scope, view, 1.0 / distance).abs().hypot(0.5),
            nearness: (1.0 / distance) as f32,
            light: fluid.through(lit, &(offset / distance), distance),
            opacity: kind.opacity,
            outline: GradientNoise::new(seed),
        })
    };
    let of_kind = |kind| around(scope, kind, &view.eye).filter_map(move |it| piece(kind, it));
    let mut pieces: Vec<Piece> = KINDS.iter().flat_map(of_kind).collect();
    pieces.sort_by(|a, b| a.nearness.total_cmp(&b.nearness));
    pieces.iter().for_each(|piece| piece.draw(incident, light));
}

/// The place and the seed of each piece of a `kind` near the `eye`.
fn around(
    scope: &Scope,
    kind: &Kind,
    eye: &Point3<f64>,
) -> impl Iterator<Item = (Point3<f64>, Seed)> + use<> {
    let (seed, spacing, share) = (scope.seed.split(kind.name), kind.spacing, scope.debris.powi(2));
    let home = eye.coords.map(|x| (x / spacing).floor() as i64);
    let steps = || -REACH..=REACH;
    let offsets = steps()
        .flat_map(move |x| steps().flat_map(move |y| steps().map(move |z| Vector3::new(x, y, z))));
    offsets.filter_map(move |offset| {
        let cube = home.zip_map(&offset, i64::wrapping_add);
        let seed = cube.iter().fold(seed, |seed, &step| seed.index(step as usize));
        let within = Vector3::from_fn(|axis, _| seed.index(axis).uniform());
        (seed.uniform() < share).then(|| (((cube.cast() + within) * spacing).into(), seed))
    })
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
                    let cover = cover * self.opacity * (10.0 * clearance).min(1.0);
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
        let ragged = f64::from(self.outline.fractal([2.2 * along.x, 3.0 * along.y, 0.5], 3));
        let ragged = ragged * sharpness.y.powi(2);
        let radius = Vector2::new(offset.x, offset.y + bend).component_div(&blurred).norm();
        let edge = (1.5 * self.blur / blurred.y).max(0.3);
        let inside = (0.5 + (1.0 + 1.1 * ragged - radius) / (2.0 * edge)).clamp(0.0, 1.0);
        let cover = inside * inside * (3.0 - 2.0 * inside) * sharpness.product();
        (cover as f32, (0.75 + 0.6 * ragged) as f32)
    }
}
