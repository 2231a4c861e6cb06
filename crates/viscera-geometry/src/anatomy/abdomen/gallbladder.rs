//! The gallbladder: a hollow pear that lies along the liver's underside, from the porta to the edge.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::{GradientNoise, Rng};
use viscera_mesh::{Bounds, TriMesh, shapes};

use super::ViscusShape;
use super::liver::Liver;
use super::plan::{AbdomenPlan, CysticDuct, GallbladderState, Viscus, ViscusPart};
use super::solid::{Detail, triangulate};
use super::tube::{Section, Tube};
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{Profile, carve, mix, ramp, unite};
use crate::anatomy::surface::slope;
use crate::curve::perpendicular;

const OUTSIDE: Detail = Detail { voxel: 1.5, edges: [1.0, 1.9] };
const INSIDE: Detail = Detail { voxel: 1.6, edges: [1.4, 3.0] };
/// Its radius over the greatest, from the tip of the neck to the middle of the fundus.
const PEAR: Profile = Profile {
    start: 0.0,
    step: 0.125,
    values: &[0.0, 0.42, 0.68, 0.72, 0.82, 0.93, 1.0, 1.0, 0.97],
};
/// The radius of that tip, in mm.
const TIP: f64 = 3.2;
/// Where the tip lies from the middle of the porta: as a rule, and if the cystic duct is short.
const NECK: Vector3<f64> = Vector3::new(25.0, 5.0, -21.0);
const NECK_BY_BILE_DUCT: Vector3<f64> = Vector3::new(11.0, 4.0, -26.0);
/// The share of the way to the fundus at which Hartmann's pouch hangs.
const POUCH: f64 = 0.25;
/// A stone is pressed this far into the wall that it lies on, in mm.
const STONE_SEAT: f64 = 0.8;

#[derive(Debug, Clone)]
pub(super) struct Gallbladder {
    /// From the neck to the fundus.
    pub(super) axis: Tube,
    /// Where the liver's edge crosses it.
    pub(super) notch: Point3<f64>,
    /// Hartmann's pouch.
    pouch: Section,
    wall: f64,
    /// The height of the folds and swellings of its surface.
    slackness: f64,
    /// How far from the neck fat covers it.
    fat_reach: f64,
    stones: Vec<Section>,
    noise: GradientNoise,
}

impl Gallbladder {
    pub(super) fn new(plan: &AbdomenPlan, liver: &Liver) -> Self {
        let seed = plan.seed.split("gallbladder");
        let rng = &mut seed.rng();
        // Its greatest radius, how far it reaches beyond the liver's edge, its wall and its slackness.
        let [radius, overhang, wall, slackness] = match plan.gallbladder {
            GallbladderState::Normal => [14.5..18.5, 4.0..20.0, 2.4..3.0, 1.0..2.2],
            GallbladderState::Slim => [11.5..14.0, 0.0..13.0, 2.6..3.2, 2.0..3.2],
            GallbladderState::Distended => [18.5..22.5, 14.0..30.0, 2.3..2.7, 0.3..0.8],
            GallbladderState::Inflamed => [17.0..21.5, 10.0..24.0, 4.0..5.5, 1.0..2.0],
        }
        .map(|range| rng.range(range));
        let radius = plan.asked(Viscus::Gallbladder, "width").map_or(radius, |width| width / 2.0);

        let is_short = plan.cystic_duct == CysticDuct::Short;
        let neck =
            liver.hilum() + if is_short { NECK_BY_BILE_DUCT } else { NECK } + 1.5 * rng.direction();
        let porta_end = liver.hilum() + Vector3::new(NECK.x + 5.0, 12.0, 0.0);
        let notch = liver.edge(&porta_end, Vector2::new(rng.range(0.15..0.55), 1.0));
        let course = course(liver, [neck, porta_end, notch], radius, rng);
        let length = plan.asked(Viscus::Gallbladder, "length");
        let length = length.unwrap_or((notch - neck).norm() + overhang + TIP).max(2.4 * radius);
        let axis = pear(&course, length, radius);

        let infundibulum = axis.at(POUCH * axis.length());
        let sagging = perpendicular(
            &axis.direction_at(POUCH * axis.length()),
            &Vector3::new(0.6, -0.5, -1.0),
        );
        let pouch = Section::new(
            infundibulum.centre + sagging * infundibulum.radius * rng.range(0.3..0.75),
            infundibulum.radius * rng.range(0.75..0.95),
        );
        let mut gallbladder = Self {
            fat_reach: length * (mix(0.28, 0.65, plan.adiposity()) + rng.range(-0.08..0.12)),
            axis,
            notch,
            pouch,
            wall: wall.min(0.3 * radius),
            slackness,
            stones: Vec::new(),
            noise: GradientNoise::new(seed),
        };
        gallbladder.stones =
            gallbladder.lay_stones(plan.stones, radius, &mut seed.split("stones").rng());
        gallbladder
    }

    /// The middle of its body.
    pub(super) fn middle(&self) -> Point3<f64> {
        self.axis.at(0.6 * self.axis.length()).centre
    }

    /// The field of its outside, or about `reach` if that is less.
    pub(super) fn field_within(&self, point: &Point3<f64>, reach: f64) -> f64 {
        const MARGIN: f64 = 9.0;
        let body = self.axis.distance_within(point, reach + MARGIN);
        if body >= reach + MARGIN {
            return reach;
        }
        let from_neck = ramp(6.0, 30.0, (point - self.axis.start().centre).norm());
        let folds = f64::from(self.noise.fractal(point / 24.0, 2));
        (unite(body, self.pouch.distance(point), 6.0) + self.slackness * from_neck * folds)
            .min(reach)
    }

    pub(super) fn field(&self, point: &Point3<f64>) -> f64 {
        self.field_within(point, f64::INFINITY)
    }

    /// The field of its cavity without the stones. The neck, which its valve nearly fills, is solid.
    fn lumen(&self, point: &Point3<f64>) -> f64 {
        let neck = Section::new(self.axis.start().centre, 9.0 + self.wall);
        carve(self.field(point) + self.wall, neck.distance(point), 8.0)
    }

    /// Stones in a row on the wall that is lowest in a patient who lies on their back. Many are smaller than one.
    fn lay_stones(&self, count: usize, radius: f64, rng: &mut Rng) -> Vec<Section> {
        let (length, rows) = (self.axis.length(), count.div_ceil(4));
        let in_row = count.div_ceil(rows.max(1)) as f64;
        let largest = (0.56 * (radius - self.wall) / rows as f64).min(0.33 * length / in_row);
        let stone = |i: usize| {
            let along = length * (1.0 - 0.62 * ((i / rows) as f64 + 0.3) / in_row);
            let (section, forward) = (self.axis.at(along), self.axis.direction_at(along));
            let aside = if rows > 1 { (i % 2) as f64 - 0.5 } else { 0.0 };
            let down = perpendicular(&forward, &Vector3::new(2.0 * aside, -1.0, -0.6));
            let size = (largest * rng.range(0.7..1.0)).min(0.58 * (section.radius - self.wall));
            let way = (0..100).map(|step| section.centre + down * (0.25 * f64::from(step)));
            let seat = way.take_while(|it| self.lumen(it) < STONE_SEAT - size).last();
            Section::new(seat.unwrap_or(section.centre), size)
        };
        (0..count).map(stone).collect()
    }

    pub(super) fn shape(&self, liver: &Liver) -> Result<ViscusShape, AnatomyError> {
        let bounds =
            self.axis.bounds().union(&Bounds::of([&self.pouch.centre]).padded(self.pouch.radius));
        let bounds = bounds.padded(4.0);
        let bile = |point: &Point3<f64>| {
            let less = |field: f64, stone: &Section| carve(field, stone.distance(point), 4.5);
            self.stones.iter().fold(self.lumen(point), less)
        };
        let mut shape = ViscusShape::of(triangulate(&|point| self.field(point), &bounds, OUTSIDE)?);
        self.annotate(&mut shape, liver);
        shape.lining = vec![0.0; shape.mesh.vertices().len()];
        shape.mesh.append(&triangulate(&bile, &bounds, INSIDE)?.flipped());
        shape.lining.resize(shape.mesh.vertices().len(), 1.0);

        let neck = self.axis.start().centre;
        shape.fat = shape.weights(|point| {
            let along_bed = 0.45 * ramp(7.0, 0.0, liver.field(point));
            ramp(
                1.5 * self.fat_reach,
                0.3 * self.fat_reach,
                (point - neck).norm() * (1.0 - along_bed),
            )
        });
        shape.fibrous = shape.weights(|point| ramp(8.0, 0.0, liver.field(point)));
        for stone in &self.stones {
            let ball: TriMesh = shapes::sphere(stone.radius, 2);
            let placed = ball.map_vertices(|point| point + stone.centre.coords);
            shape.parts.push((ViscusPart::Gallstone, placed.map_err(AnatomyError::template)?));
        }
        let is_open = |centre: &Point3<f64>| bile(centre) < -1.0;
        shape.centre_line =
            self.axis.sections().iter().map(|it| it.centre).filter(is_open).collect();
        Ok(shape)
    }

    fn annotate(&self, shape: &mut ViscusShape, liver: &Liver) {
        let (length, neck, fundus) = (self.axis.length(), self.axis.start(), self.axis.end());
        shape.mark_best("fundus", |point| (point - neck.centre).norm());
        shape.mark_best("cystic_duct", |point| {
            -neck.distance(point).max(0.5) + 0.2 * (point - fundus.centre).norm()
        });
        shape.mark("neck", self.axis.at(8.0).centre + Vector3::new(0.0, 3.0, -3.0));
        let hanging = (self.pouch.centre - self.axis.at(POUCH * length).centre).normalize();
        shape.mark("infundibulum", self.pouch.centre + hanging * self.pouch.radius);
        shape.mark("cystic_notch", self.notch);
        let body = self.axis.at(0.85 * length);
        let across = perpendicular(&self.axis.direction_at(0.85 * length), &Vector3::x());
        shape.mark("body_left", body.centre - across * body.radius);
        shape.mark("body_right", body.centre + across * body.radius);
        shape.measure("length", ["cystic_duct", "fundus"]);
        shape.measure("width", ["body_left", "body_right"]);
        shape.measurements.insert("wall".to_owned(), self.wall);
        if let Some(largest) = self.stones.iter().map(|it| 2.0 * it.radius).reduce(f64::max) {
            shape.measurements.insert("largest_stone".to_owned(), largest);
        }

        let (tip, whole) = (shape.landmarks["fundus"], shape.measurements["length"]);
        let share = |point: &Point3<f64>| (point - neck.centre).norm() / whole;
        shape.name_site("fundus", |_, point| (point - tip).norm() < 0.8 * fundus.radius);
        shape.name_site("body", |_, it| (0.35..0.8).contains(&share(it)) && liver.field(it) > 6.0);
        shape.name_site("neck", |_, point| share(point) < 0.25);
    }
}

/// The line that a gallbladder of this `radius` follows from its neck, along the fossa from the porta to
/// the notch, and on beyond the liver's edge.
fn course(
    liver: &Liver,
    [neck, porta, notch]: [Point3<f64>; 3],
    radius: f64,
    rng: &mut Rng,
) -> Tube {
    let exposed = rng.range(0.3..0.6);
    let under_fossa = |share: f64, radius: f64| {
        let bed = liver.on_underside(&porta.lerp(&notch, share));
        let depth = |point: &Point3<f64>| liver.depth_under(point);
        bed + slope(&depth, &bed, depth(&bed)).normalize() * (exposed * radius)
    };
    let (body, at_edge) = (under_fossa(0.5, 1.15 * radius), under_fossa(1.0, radius));
    // Its free end has no bed, and rests on the colon's fat.
    let curl = Vector3::new(rng.range(-0.2..0.2), rng.range(0.25..0.7), 0.0);
    let onward = ((at_edge - body).normalize() + curl).normalize();
    let infundibulum = neck.lerp(&body, 0.5) + Vector3::new(rng.range(2.0..5.0), 0.0, 0.0);
    let knots =
        [neck, infundibulum, body, at_edge, at_edge + onward * 25.0, at_edge + onward * 100.0];
    let mut sections =
        Tube::through(&knots.map(|centre| Section::new(centre, 0.0)), 2.0).sections().to_vec();
    // A bend that is tighter than the gallbladder is wide would crease it.
    for _ in 0..40 {
        for i in 1..sections.len() - 1 {
            sections[i].centre = sections[i - 1]
                .centre
                .lerp(&sections[i + 1].centre, 0.5)
                .lerp(&sections[i].centre, 0.5);
        }
    }
    Tube::new(sections)
}

/// The pear along `course` that has this `length` from end to end, and this greatest `radius`.
fn pear(course: &Tube, length: f64, radius: f64) -> Tube {
    const SECTIONS: usize = 30;
    let chord = length - TIP - radius * PEAR.at(1.0);
    let steps = (0..600).map(|step| 0.25 * f64::from(step));
    let reaches = |along: &f64| (course.at(*along).centre - course.start().centre).norm() >= chord;
    let along = { steps }.find(reaches).unwrap_or(chord);
    let section = |i: usize| {
        let share = i as f64 / SECTIONS as f64;
        let fullness = (PEAR.at(share) - PEAR.at(0.0)) / (1.0 - PEAR.at(0.0));
        Section::new(course.at(share * along).centre, mix(TIP, radius, fullness))
    };
    Tube::new((0..=SECTIONS).map(section).collect())
}
