//! The form of one patient's cavity: its outline seen from the front, and how far it opens.
//!
//! Points are x to the right and z to the fundus, in mm on the straight template.

use nalgebra::{Point2, Vector2};
use viscera_core::Seed;

use super::Malformation;
use super::template::{INTERNAL_OS, STUMP};
use crate::anatomy::AnatomyOptions;
use crate::anatomy::field::mix;

/// Half the width of the cervical canal every 6 mm from below the external os to the internal os,
/// at rest and distended.
const CANAL: [[f64; 2]; 7] =
    [[3.0, 3.4], [3.0, 3.4], [2.6, 3.2], [3.6, 4.2], [3.6, 4.3], [2.6, 3.4], [2.2, 3.0]];
/// The length of the last, straight stretch of a funnel.
const FUNNEL: f64 = 4.5;
/// Rounds of corner cutting, after which the outline's edges are about as long as the mesh's.
const SMOOTHING_ROUNDS: usize = 3;

/// Draws the traits of a cavity evenly from their ranges, or without a seed takes the middle of each.
#[derive(Clone, Copy)]
pub(super) struct Draw(pub(super) Option<Seed>);

impl Draw {
    pub(super) fn between(self, name: &str, low: f64, high: f64) -> f64 {
        mix(low, high, self.0.map_or(0.5, |seed| seed.split(name).uniform()))
    }

    fn of(self, part: &str) -> Self {
        Self(self.0.map(|seed| seed.split(part)))
    }
}

pub(super) struct Form {
    pub(super) malformation: Malformation,
    /// The left cornu and the right one, each as if it lay on the right.
    cornua: [Cornu; 2],
    /// How far the fundus reaches below the line between the ostia.
    indentation: f64,
    /// The width of the canal over the usual one.
    calibre: f64,
    /// The radius with which the front wall turns into the back wall, in the distended cavity.
    pub(super) rim: f64,
    /// How far the middle of the cavity lies before its sides, which makes its section a crescent.
    pub(super) bow: f64,
}

/// One side of the cavity.
pub(super) struct Cornu {
    pub(super) ostium: Point2<f64>,
    /// The tangent of half the angle of its funnel.
    flare: f64,
    /// How far the distended side wall bellies out, and how far it draws in again under the funnel.
    belly: f64,
    waist: f64,
    /// How far the roof rises between the ostium and the midline.
    arch: f64,
    /// The shares by which a fold narrows the ostium from above and below, and from front and back.
    pub(super) narrowing: [f64; 2],
    /// The height of the crescent ridge before the ostium, its distance, and the side that it lies on:
    /// -1 is the back wall, 0 the roof and 1 the front wall.
    pub(super) ridge: [f64; 3],
}

impl Form {
    pub(super) fn new(options: &AnatomyOptions) -> Self {
        let (draw, malformation) = (Draw(options.cavity), options.malformation);
        let between = |name: &str, [low, high]: [f64; 2]| draw.between(name, low, high);
        // Half the distance between the ostia, the indentation, the side walls' belly, and the rim.
        let [reach, indentation, belly, rim] = match malformation {
            Malformation::None => [[15.5, 19.5], [-0.5, 3.0], [1.5, 5.0], [3.0, 8.5]],
            Malformation::Arcuate => [[17.0, 19.5], [5.8, 7.0], [1.5, 5.0], [4.0, 9.0]],
            Malformation::Septate => [[17.5, 19.5], [19.0, 26.0], [3.8, 5.2], [5.0, 7.5]],
            Malformation::TShaped => [[18.5, 19.8], [-0.5, 1.0], [0.3, 1.2], [3.2, 4.4]],
        };
        let (reach, belly) = (between("reach", reach), between("belly", belly));
        let (height, waist) = (draw.between("height", 68.6, 70.6), draw.between("waist", 0.0, 2.4));
        let cornu = |own: Draw| Cornu {
            ostium: Point2::new(
                reach + own.between("reach", -1.0, 1.0),
                height + own.between("height", -0.6, 0.6),
            ),
            flare: draw.between("flare", 0.7, 1.2) * own.between("flare", 0.85, 1.15),
            belly: belly * own.between("belly", 0.75, 1.2),
            waist: waist * own.between("waist", 0.5, 1.3),
            arch: draw.between("arch", 0.2, 2.0),
            narrowing: ["upright", "level"].map(|way| own.between(way, 0.2, 0.52)),
            ridge: [
                own.between("ridge", -0.3, 1.5).max(0.0),
                own.between("distance", 3.2, 5.5),
                own.between("side", -1.0, 1.0),
            ],
        };
        Self {
            malformation,
            cornua: ["left", "right"].map(|side| cornu(draw.of(side))),
            indentation: between("indentation", indentation),
            calibre: draw.between("calibre", 0.92, 1.15),
            // A thick lining takes up some of the room.
            rim: between("rim", rim) * (1.0 - 0.03 * (options.endometrium - 3.0)),
            bow: draw.between("bow", -2.8, 2.8),
        }
    }

    /// The cornu on the side of `x`.
    pub(super) fn cornu(&self, x: f64) -> &Cornu {
        &self.cornua[usize::from(x > 0.0)]
    }

    /// Half the usual width of the canal.
    pub(super) fn canal(&self, distension: f64) -> f64 {
        self.calibre * mix(2.8, 3.6, distension)
    }

    /// The outline of canal and cavity, anticlockwise: up the right side and down the left.
    pub(super) fn outline(&self, distension: f64) -> Vec<Point2<f64>> {
        let [left, right] = self.cornua.each_ref().map(|cornu| self.half(cornu, distension));
        let level = self.cornua[0].ostium.y.midpoint(self.cornua[1].ostium.y);
        let apex = Point2::new(0.0, level - self.indentation);
        let mirrored = left.into_iter().rev().map(|p| Point2::new(-p.x, p.y));
        let corners = right.into_iter().chain([apex]).chain(mirrored).collect();
        (0..SMOOTHING_ROUNDS).fold(corners, |corners: Vec<_>, _| cut_corners(&corners))
    }

    /// The corners of one half, from the external os past the ostium toward the midline.
    fn half(&self, cornu: &Cornu, distension: f64) -> Vec<Point2<f64>> {
        let canal = CANAL.iter().zip(-1..).map(|(&[at_rest, distended], level)| {
            Point2::new(self.calibre * mix(at_rest, distended, distension), 6.0 * f64::from(level))
        });
        let mut corners: Vec<_> = canal.collect();
        corners.extend(self.side_wall(cornu, corners[CANAL.len() - 1].x, distension));
        corners.extend(cornu.funnel());
        corners.extend(self.roof(cornu));
        corners
    }

    fn side_wall(&self, cornu: &Cornu, isthmus: f64, distension: f64) -> Vec<Point2<f64>> {
        let (foot, ostium) = (Point2::new(isthmus, INTERNAL_OS), cornu.ostium);
        if self.malformation == Malformation::TShaped {
            let stem = 3.3 + distension * cornu.belly;
            let corners =
                [(stem + 1.0, 30.0), (stem + 1.2, 20.0), (stem, 9.0), (stem, 4.5), (8.0, 4.2)];
            return corners.map(|(x, below)| Point2::new(x, ostium.y - below)).into();
        }
        let chord = ostium - foot;
        let outward = Vector2::new(chord.y, -chord.x).normalize();
        // At rest the side walls sag inward, unless a septum holds them apart.
        let sag = if self.malformation == Malformation::Septate { 1.0 } else { -1.8 };
        let belly = mix(sag, cornu.belly, distension);
        let offsets = [(0.22, 0.8 * belly), (0.5, belly), (0.74, 0.85 * belly - cornu.waist)];
        offsets.map(|(along, offset)| foot + chord * along + outward * offset).into()
    }

    fn roof(&self, cornu: &Cornu) -> Vec<Point2<f64>> {
        let (reach, depth) = (cornu.ostium.x, self.indentation);
        let corners = if self.malformation == Malformation::Septate {
            vec![(0.42 * reach, -cornu.arch), (4.2, 0.35 * depth), (2.0, depth - 3.0)]
        } else {
            vec![(0.55 * reach, 0.25 * depth - cornu.arch), (0.25 * reach, 0.88 * depth)]
        };
        corners.into_iter().map(|(x, below)| Point2::new(x, cornu.ostium.y - below)).collect()
    }
}

impl Cornu {
    /// The direction in which its funnel leads into the tube.
    pub(super) fn axis(&self) -> Vector2<f64> {
        (Point2::new(STUMP[3][0], STUMP[3][2]) - self.ostium).normalize()
    }

    /// The lower lip of its funnel, the tip, and the upper lip.
    fn funnel(&self) -> [Point2<f64>; 3] {
        let axis = self.axis();
        let lip = |flare: f64| {
            self.ostium + (Vector2::new(-axis.y, axis.x) * flare - axis).normalize() * FUNNEL
        };
        [lip(-self.flare), self.ostium + axis, lip(self.flare)]
    }
}

/// One round of Chaikin's (1974) corner cutting on a closed polygon.
fn cut_corners(corners: &[Point2<f64>]) -> Vec<Point2<f64>> {
    let edges = corners.iter().zip(corners.iter().cycle().skip(1));
    edges.flat_map(|(from, to)| [from.lerp(to, 0.25), from.lerp(to, 0.75)]).collect()
}
