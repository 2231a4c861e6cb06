//! The stomach, the duodenum and the transverse colon.

use nalgebra::{Point3, Rotation3, Unit, Vector3};
use viscera_core::internal::parallel::join;
use viscera_core::{GradientNoise, Rng};

use super::ViscusShape;
use super::gallbladder::Gallbladder;
use super::liver::Liver;
use super::pedicle::Pedicle;
use super::plan::{AbdomenPlan, Viscus, ViscusPart, deviation};
use super::solid::{Detail, GAP, Obstacles, rough, triangulate};
use super::trunk::Trunk;
use super::tube::{Section, Tube};
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{carve, mix, ramp, unite};
use crate::anatomy::surface::Field;
use crate::curve::perpendicular;

/// The stomach in the usual trunk, from the fundus to the antrum: x, y, z and the radius.
const STOMACH: [[f64; 4]; 4] = [
    [-58.0, 30.0, 26.0, 27.0],
    [-62.0, 44.0, -12.0, 30.0],
    [-50.0, 54.0, -48.0, 26.0],
    [-20.0, 56.0, -66.0, 20.0],
];
/// The pylorus and the duodenum, from the middle of the porta hepatis.
const DUODENUM: [[f64; 4]; 6] = [
    [-19.0, 15.0, -60.0, 9.5],
    [-4.0, 14.0, -58.0, 13.0],
    [15.0, 9.0, -57.0, 12.5],
    [27.0, -4.0, -68.0, 12.0],
    [28.0, -12.0, -88.0, 12.0],
    [22.0, -14.0, -108.0, 11.5],
];
/// The colon in the usual trunk, from the ascending to the descending part: x, z, and its share of the sag.
const COLON: [[f64; 3]; 9] = [
    [104.0, -190.0, 0.0],
    [106.0, -138.0, 0.0],
    [96.0, -92.0, 0.0],
    [58.0, -86.0, 0.3],
    [8.0, -100.0, 1.0],
    [-42.0, -104.0, 0.9],
    [-86.0, -92.0, 0.3],
    [-112.0, -98.0, 0.0],
    [-114.0, -160.0, 0.0],
];
/// A hollow organ yields to its neighbours until its axis is this share of its radius from them.
const YIELDING: f64 = 0.75;
/// The width in mm over which it is rounded where it is pressed.
const ROUNDING: f64 = 7.0;

#[derive(Debug)]
pub(super) struct Gut {
    pub(super) stomach: Tube,
    pub(super) duodenum: Tube,
    pub(super) colon: Tube,
    /// The colon's pouches, in three rows between its taeniae.
    haustra: Vec<Section>,
    /// Those three bands.
    taeniae: [Tube; 3],
    trunk: Trunk,
    adiposity: f64,
    noise: GradientNoise,
}

impl Gut {
    pub(super) fn new(plan: &AbdomenPlan, liver: &Liver, gallbladder: &Gallbladder) -> Self {
        let (seed, trunk) = (plan.seed.split("gut"), &liver.trunk);
        let rng = &mut seed.rng();
        let fixed = |point: &Point3<f64>| {
            let under_liver = liver.depth_under(point).max(liver.dome(point) - 8.0);
            under_liver.min(gallbladder.field_within(point, 40.0))
        };
        let in_trunk = |point: &Point3<f64>| fixed(point).min(-trunk.mould(&trunk.usual(point)));
        let yielding = |section: &Section| Some(YIELDING * section.radius);

        let girth = rng.range(0.92..1.1);
        let knots = DUODENUM.map(|[x, y, z, radius]| {
            Section::new(
                liver.hilum() + Vector3::new(x, y, z) + 1.5 * rng.direction(),
                girth * radius,
            )
        });
        let duodenum = Tube::through(&knots, 4.0).avoiding(&fixed, |it| Some(it.radius));

        let (filling, droop) =
            (rng.range(0.8..1.15), rng.range(-6.0..16.0) - 8.0 * plan.adiposity());
        let mut knots = STOMACH
            .map(|[x, y, z, radius]| {
                let low = droop * ramp(0.0, -60.0, z);
                Section::new(trunk.place([x, y, z - low]) + 3.0 * rng.direction(), filling * radius)
            })
            .to_vec();
        let pylorus = duodenum.start();
        knots[3].centre.x = knots[3].centre.x.min(pylorus.centre.x - 28.0);
        knots.push(Section::new(pylorus.centre - Vector3::x() * 4.0, 1.1 * pylorus.radius));
        let stomach = Tube::through(&knots, 5.0).avoiding(&in_trunk, |section| {
            yielding(section).filter(|_| pylorus.distance(&section.centre) > 0.0)
        });

        let above = |point: &Point3<f64>| {
            in_trunk(point).min(stomach.distance(point)).min(duodenum.distance(point))
        };
        let colon =
            colon(trunk, plan.adiposity(), rng).avoiding(&above, |it| Some(1.05 * it.radius));
        let (haustra, taeniae) = sacculate(&colon, rng);
        let (trunk, adiposity, noise) = (trunk.clone(), plan.adiposity(), GradientNoise::new(seed));
        Self { stomach, duodenum, colon, haustra, taeniae, trunk, adiposity, noise }
    }

    fn duodenum_field(&self, point: &Point3<f64>) -> f64 {
        self.duodenum.distance(point) + 1.6 * f64::from(self.noise.at(point / 17.0))
    }

    fn stomach_field(&self, point: &Point3<f64>) -> f64 {
        let own = self.stomach.distance(point) + 4.0 * f64::from(self.noise.at(point / 38.0));
        carve(own, -self.trunk.mould(&self.trunk.usual(point)), 2.0 * ROUNDING)
    }

    fn colon_field(&self, point: &Point3<f64>) -> f64 {
        const CREASE: f64 = 3.0;
        let tube = self.colon.distance(point);
        if tube > 14.0 {
            return tube - 4.0;
        }
        let join = |field: f64, pouch: &Section| {
            let reach = pouch.radius + field + CREASE;
            let is_near = reach > 0.0 && (point - pouch.centre).norm_squared() < reach * reach;
            if is_near { unite(field, pouch.distance(point), CREASE) } else { field }
        };
        self.haustra.iter().fold(tube + 3.0, join)
    }

    /// The three organs, pressed against the `organs` above them and the `pedicle`.
    pub(super) fn shapes(
        &self,
        organs: &Obstacles,
        pedicle: &Pedicle,
    ) -> Result<[(Viscus, ViscusShape); 3], AnatomyError> {
        let pressed = |own: f64, point: &Point3<f64>| {
            let own = organs.carved_from(own, point, 2.0 * GAP, ROUNDING);
            if own > ROUNDING { own } else { carve(own, pedicle.room(point, 10.0) - GAP, 4.0) }
        };
        let duodenum = |point: &Point3<f64>| pressed(self.duodenum_field(point), point);
        let stomach = |point: &Point3<f64>| {
            pressed(carve(self.stomach_field(point), self.duodenum_field(point) - GAP, 3.0), point)
        };
        let (duodenum, stomach) = join(
            || {
                hollow_viscus(
                    &duodenum,
                    &self.duodenum,
                    3.0,
                    Detail { voxel: 2.0, edges: [1.5, 3.0] },
                )
            },
            || {
                hollow_viscus(
                    &stomach,
                    &self.stomach,
                    4.5,
                    Detail { voxel: 3.0, edges: [2.0, 4.5] },
                )
            },
        );
        let (mut duodenum, mut stomach) = (duodenum?, stomach?);
        let above = Obstacles::new([&duodenum, &stomach]);
        let colon = |point: &Point3<f64>| {
            pressed(above.carved_from(self.colon_field(point), point, 2.0 * GAP, ROUNDING), point)
        };
        let mut colon =
            hollow_viscus(&colon, &self.colon, 3.0, Detail { voxel: 2.8, edges: [2.2, 4.5] })?;

        let fat = mix(0.55, 1.0, self.adiposity);
        // Fat follows the vessels: along both curvatures of the stomach, and along the taeniae.
        let off_front = |tube: &Tube, point: &Point3<f64>| {
            ramp(0.75, 0.1, (point - tube.nearest(point).centre).normalize().y)
        };
        stomach.fat = stomach.weights(|point| 0.8 * fat * off_front(&self.stomach, point));
        duodenum.fat = duodenum.weights(|point| 0.7 * fat * off_front(&self.duodenum, point));
        let to_taenia = |point: &Point3<f64>| {
            self.taeniae.iter().fold(20.0, |least, it| it.distance_within(point, least))
        };
        colon.fibrous = colon.weights(|point| ramp(6.0, 2.0, to_taenia(point)));
        colon.fat = colon.weights(|point| fat * mix(0.3, 0.8, off_front(&self.colon, point)));
        stomach.mark("pylorus", self.stomach.end().centre + Vector3::y() * 10.0);
        duodenum.mark("bulb", self.duodenum.at(15.0).centre + Vector3::y() * 12.0);
        Ok([(Viscus::Stomach, stomach), (Viscus::Duodenum, duodenum), (Viscus::Colon, colon)])
    }
}

/// The colon as it would lie on the back of the cavity if nothing were in its way.
fn colon(trunk: &Trunk, adiposity: f64, rng: &mut Rng) -> Tube {
    let (radius, sag) = (rng.range(17.0..24.0), rng.range(-8.0..34.0) * (1.0 - 0.5 * adiposity));
    let knots = COLON.map(|[x, z, share]| {
        let place = trunk.place([x, 0.0, z - share * sag + deviation(rng, 4.0)]);
        let radius = radius * rng.range(0.88..1.12) * mix(0.8, 1.0, ramp(-115.0, -60.0, x));
        Section::new(place + Vector3::y() * (trunk.floor(place.x, place.z) + 0.85 * radius), radius)
    });
    Tube::through(&knots, 6.0)
}

/// The haustra of a `colon`, and the taeniae between their rows.
fn sacculate(colon: &Tube, rng: &mut Rng) -> (Vec<Section>, [Tube; 3]) {
    let around = |along: f64, turns: f64, share: f64| {
        let (section, forward) = (colon.at(along), colon.direction_at(along));
        let turn = Rotation3::from_axis_angle(
            &Unit::new_unchecked(forward),
            std::f64::consts::TAU * turns,
        );
        section.centre + turn * perpendicular(&forward, &Vector3::y()) * (share * section.radius)
    };
    let mut haustra = Vec::new();
    for row in 0..3 {
        let mut along = rng.range(0.0..10.0);
        while along < colon.length() {
            let radius = colon.at(along).radius * rng.range(0.68..0.78);
            haustra.push(Section::new(around(along, (f64::from(row) + 0.5) / 3.0, 0.33), radius));
            along += radius * rng.range(1.1..1.7);
        }
    }
    let taenia = |band: usize| {
        let steps = (0..=(colon.length() / 8.0) as usize).map(|step| 8.0 * step as f64);
        Tube::new(
            steps.map(|along| Section::new(around(along, band as f64 / 3.0, 0.88), 0.0)).collect(),
        )
    };
    (haustra, std::array::from_fn(taenia))
}

/// The organ that has this `field` along a `tube`, with its contents within a `wall` as a part.
fn hollow_viscus(
    field: &Field<'_>,
    tube: &Tube,
    wall: f64,
    detail: Detail,
) -> Result<ViscusShape, AnatomyError> {
    let bounds = tube.bounds().padded(5.0);
    let mesh = triangulate(field, &bounds, detail)?;
    let mut shape = ViscusShape::of(mesh.largest_piece().unwrap_or(mesh));
    let lumen = rough(&|point| field(point) + wall, &bounds, 1.5 * detail.voxel)?;
    shape.parts.push((ViscusPart::GutContents, lumen));
    Ok(shape)
}
