//! The hepatic pedicle: the ducts and vessels between the duodenum and the liver, and the fat around them.
//!
//! Courses are given in mm from the middle of the porta hepatis. The hepatocystic triangle lies between
//! the cystic duct, the common hepatic duct and the liver.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{GradientNoise, Rng};
use viscera_mesh::{Bounds, SurfaceIndex, TriMesh};

use super::ViscusShape;
use super::gallbladder::Gallbladder;
use super::gut::Gut;
use super::liver::Liver;
use super::plan::{AbdomenPlan, CysticArtery, CysticDuct, Viscus};
use super::solid::{Detail, GAP, Obstacles, triangulate};
use super::tube::{Section, Tube};
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{carve, mix, ramp, unite};
use crate::anatomy::surface::Field;
use crate::curve::perpendicular;

type Course = &'static [[f64; 3]];

const COMMON_DUCT: Course =
    &[[0.0, 0.0, -8.0], [0.0, 1.0, -24.0], [0.0, -2.0, -42.0], [3.0, -9.0, -57.0]];
const HEPATIC_DUCTS: [Course; 2] =
    [&[[6.0, -1.0, -3.0], [11.0, -2.0, 0.0]], &[[-7.0, 1.0, -3.0], [-14.0, 2.0, 1.0]]];
const PORTAL_VEIN: Course =
    &[[-11.0, -19.0, -52.0], [-7.0, -16.0, -39.0], [-4.0, -15.0, -20.0], [-2.0, -14.0, -3.0]];
const PROPER_ARTERY: Course =
    &[[-23.0, -15.0, -54.0], [-16.0, -5.0, -44.0], [-11.0, -1.0, -33.0], [-10.0, -1.0, -23.0]];
const LEFT_ARTERY: Course = &[[-14.0, 3.0, -13.0], [-21.0, 6.0, -3.0]];
/// The right hepatic artery passes behind the common hepatic duct. In some it loops toward the gallbladder.
const RIGHT_ARTERY: Course = &[[0.0, -6.5, -18.0], [9.0, -5.0, -14.0], [15.0, -8.0, -4.0]];
const LOOPING_ARTERY: Course = &[
    [0.0, -6.5, -19.0],
    [10.0, -2.0, -18.0],
    [16.0, 3.0, -13.0],
    [16.0, -3.0, -8.0],
    [15.0, -8.0, -3.0],
];

/// The room in mm between tubes that pass each other, and at the end of one that meets another.
const PASSING: f64 = 0.9;
const JOINT: f64 = 0.2;
/// The loose tissue between the tubes is a web of this half thickness, which blends into them over that width.
const WEB: f64 = 2.2;
const BLEND: f64 = 9.0;
/// The fat reaches between these levels from the porta, and so far from the gallbladder's neck onto it.
const LEVELS: [f64; 2] = [-66.0, -3.0];
const ONTO_NECK: f64 = 13.0;
/// It is open to the left of this x and behind this y, where the portal vein lies on the back of the cavity.
const OPEN_BEHIND: Vector2<f64> = Vector2::new(21.0, -4.0);
/// Its neighbours leave it at least this thick.
const THINNEST: f64 = 3.5;
const FAT: Detail = Detail { voxel: 1.5, edges: [1.3, 2.8] };

#[derive(Debug)]
pub(super) struct Pedicle {
    hilum: Point3<f64>,
    /// The branches of each structure. Each is carved by those before it.
    structures: Vec<(Viscus, Vec<Tube>)>,
    web: SurfaceIndex,
    gallbladder: Gallbladder,
    /// A box around all tubes.
    bounds: Bounds,
    /// The thickness of the fat.
    cover: f64,
    noise: GradientNoise,
}

/// Lays the structures one after another, each clear of those before it.
struct Layout<'a> {
    hilum: Point3<f64>,
    gallbladder: &'a Gallbladder,
    laid: Vec<(Viscus, Vec<Tube>)>,
    rng: Rng,
}

impl Pedicle {
    pub(super) fn new(
        plan: &AbdomenPlan,
        liver: &Liver,
        gallbladder: &Gallbladder,
        gut: &Gut,
    ) -> Self {
        let (seed, hilum) = (plan.seed.split("pedicle"), liver.hilum());
        let mut layout = Layout { hilum, gallbladder, laid: Vec::new(), rng: seed.rng() };
        let common = layout.bile_duct(gut);
        let cystic = layout.cystic_duct(plan.cystic_duct, &common);
        let arteries = layout.hepatic_artery(plan.cystic_artery);
        layout.cystic_artery(plan.cystic_artery, &arteries);
        layout.portal_vein();

        let at = |offset: [f64; 3]| hilum + Vector3::from(offset);
        let corners = vec![
            at([0.0, 0.0, -4.0]),
            at([14.0, -3.0, -3.0]),
            gallbladder.axis.at(9.0).centre,
            cystic.start().centre,
            cystic.at(0.5 * cystic.length()).centre,
            cystic.end().centre,
            at([0.0, -4.0, -46.0]),
            at(PROPER_ARTERY[1]),
            at(LEFT_ARTERY[1]),
            at(PORTAL_VEIN[3]),
            at(PORTAL_VEIN[0]),
        ];
        let fan = (1..8).map(|corner| [0, corner, corner + 1]);
        let behind = [[0, 9, 1], [0, 8, 9], [0, 9, 10], [0, 10, 6], [6, 10, 7]];
        let tubes = layout.laid.iter().flat_map(|it| &it.1);
        Self {
            hilum,
            bounds: tubes.fold(Bounds::of(&corners), |all, tube| all.union(&tube.bounds())),
            web: SurfaceIndex::new(
                &TriMesh::new(corners, fan.chain(behind).collect())
                    .expect("the corners are finite"),
            ),
            gallbladder: gallbladder.clone(),
            cover: mix(3.6, 5.5, plan.adiposity()),
            structures: layout.laid,
            noise: GradientNoise::new(seed),
        }
    }

    /// The field of all tubes and the loose tissue between them, or about `reach` if that is less.
    pub(super) fn core(&self, point: &Point3<f64>, reach: f64) -> f64 {
        if !self.bounds.padded(reach + WEB).contains(point) {
            return reach;
        }
        let on_web = self.web.closest_point_within(point, reach + BLEND + WEB);
        let web = on_web.map_or(f64::INFINITY, |foot| (foot.position - point).norm() - WEB);
        let join = |field: f64, (_, tubes): &(Viscus, Vec<Tube>)| {
            unite(field, nearest(tubes, point, field + BLEND), BLEND)
        };
        self.structures.iter().fold(web.min(reach + BLEND), join).min(reach)
    }

    /// The field of the room that the pedicle needs with its fat, or about `reach` if that is less.
    pub(super) fn room(&self, point: &Point3<f64>, reach: f64) -> f64 {
        let core = self.core(point, reach + THINNEST);
        let covered =
            carve(self.with_neck(core, point) - THINNEST, -self.beyond_fat(point) + 2.0, 6.0);
        (unite(core, covered, 3.0) - GAP).min(reach)
    }

    /// The field `core` with the gallbladder, on which the fat thins out.
    fn with_neck(&self, core: f64, point: &Point3<f64>) -> f64 {
        let from_tip = (point - self.gallbladder.axis.start().centre).norm();
        if from_tip > 3.0 * ONTO_NECK {
            return core;
        }
        let thinning = 9.0 * ramp(0.5 * ONTO_NECK, 2.6 * ONTO_NECK, from_tip);
        unite(core, self.gallbladder.field_within(point, core + BLEND) + thinning, BLEND)
    }

    /// How far `point` lies above or below the fat.
    fn beyond_fat(&self, point: &Point3<f64>) -> f64 {
        let level = point.z - self.hilum.z;
        (LEVELS[0] - level).max(level - LEVELS[1])
    }

    /// The ducts and the vessels.
    pub(super) fn shapes(&self) -> Result<Vec<(Viscus, ViscusShape)>, AnatomyError> {
        let shape = |place: usize| {
            let (viscus, tubes) = &self.structures[place];
            let thinnest = least_radius(tubes);
            let field = |point: &Point3<f64>| {
                let own = joined(tubes, point, 4.0 * thinnest);
                if own > thinnest {
                    return own;
                }
                let earlier = self.structures[..place].iter().map(|it| joined(&it.1, point, 7.0));
                let others = earlier.fold(self.gallbladder.field_within(point, 4.0), f64::min);
                carve(own, others - JOINT, 0.6 * thinnest)
            };
            let bounds = tubes.iter().fold(Bounds::EMPTY, |all, tube| all.union(&tube.bounds()));
            let detail = Detail { voxel: 0.6 * thinnest, edges: [0.55 * thinnest, thinnest] };
            let mut shape = ViscusShape::of(triangulate(&field, &bounds.padded(1.0), detail)?);
            let [first, last] = [tubes[0].start().centre, tubes[0].end().centre];
            shape.mark("start", first);
            shape.mark("end", last);
            for (name, end) in
                [("start", shape.landmarks["start"]), ("end", shape.landmarks["end"])]
            {
                shape
                    .name_site(name, |_, point| (point - end).norm() < 2.0 * tubes[0].end().radius);
            }
            let tips = Vec::from_iter(tubes[1..].iter().map(Tube::end));
            if *viscus != Viscus::CysticArtery {
                shape.name_site("hilum", |_, point| {
                    tips.iter().any(|tip| tip.distance(point) < 0.5)
                });
            }
            let free =
                (0..).map(|step| 0.25 * f64::from(step)).take_while(|&it| it < tubes[0].length());
            let free = free.filter(|&along| field(&tubes[0].at(along).centre) < 0.0).count();
            shape.measurements.insert("length".to_owned(), 0.25 * free as f64);
            shape.measurements.insert("diameter".to_owned(), 2.0 * tubes[0].end().radius);
            Ok((*viscus, shape))
        };
        (0..self.structures.len())
            .into_par_iter()
            .map(shape)
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }

    /// The fold of fat over them, which is open toward the `organs` at its ends.
    pub(super) fn fat(&self, organs: &Obstacles) -> Result<ViscusShape, AnatomyError> {
        let reach = self.cover + 8.0;
        let field = |point: &Point3<f64>| {
            let core = self.core(point, reach) - 1.5 * GAP;
            let from_tip = (point - self.gallbladder.axis.start().centre).norm();
            let lobules = f64::from(self.noise.fractal(point / 11.0, 2)).abs();
            let thickness = self.cover * (1.0 + 0.8 * lobules * ramp(8.0, 22.0, from_tip));
            let outside = self.with_neck(core, point) - thickness;
            let sleeve = carve(carve(outside, core, 1.5), -self.beyond_fat(point), 4.0);
            let offset = point - self.hilum;
            let behind = carve(offset.y - OPEN_BEHIND.y, OPEN_BEHIND.x - offset.x, 6.0);
            organs.carved_from(carve(sleeve, behind, 4.0), point, GAP, 2.4)
        };
        let bounds = self.bounds.padded(reach + 6.0);
        let mesh = triangulate(&field, &bounds, FAT)?;
        let mut shape = ViscusShape::of(mesh.largest_piece().unwrap_or(mesh));
        let neck = self.gallbladder.axis.start().centre;
        shape.fat =
            shape.weights(|point| ramp(2.6 * ONTO_NECK, 1.2 * ONTO_NECK, (point - neck).norm()));
        let triangle = self.web.mesh().point_at(2, [1.0 / 3.0; 3]);
        shape.mark("hepatocystic_triangle", triangle + Vector3::new(0.0, 1.0, -0.4) * reach);
        Ok(shape)
    }
}

/// The distance to the nearest of `tubes`, or `reach` if that is less.
fn nearest(tubes: &[Tube], point: &Point3<f64>, reach: f64) -> f64 {
    tubes.iter().fold(reach, |least, tube| tube.distance_within(point, least))
}

/// The same, of one structure whose branches run smoothly into each other.
fn joined(tubes: &[Tube], point: &Point3<f64>, reach: f64) -> f64 {
    let fillet = least_radius(tubes);
    let join =
        |field: f64, tube: &Tube| unite(field, tube.distance_within(point, field + fillet), fillet);
    tubes.iter().fold(reach, join)
}

fn least_radius(tubes: &[Tube]) -> f64 {
    tubes.iter().map(|tube| tube.end().radius).fold(f64::INFINITY, f64::min)
}

impl Layout<'_> {
    /// The places of a `course` in this patient.
    fn places(&mut self, course: &[[f64; 3]]) -> Vec<Point3<f64>> {
        course.iter().map(|&it| self.hilum + Vector3::from(it) + self.rng.direction()).collect()
    }

    /// A tube through `places` that passes all earlier structures. At an end that `is_joined` it runs into one.
    fn tube(&self, places: &[Point3<f64>], radius: f64, is_joined: [bool; 2]) -> Tube {
        let obstacle: &Field<'_> = &|point| {
            let earlier = self.laid.iter().map(|it| nearest(&it.1, point, 20.0));
            earlier.fold(self.gallbladder.field_within(point, 20.0), f64::min)
        };
        let knots: Vec<_> = places.iter().map(|&place| Section::new(place, radius)).collect();
        let (tube, room) = (Tube::through(&knots, 2.0), radius + PASSING);
        // From a joint it may stay in the other until it first comes clear.
        let joint = |sections: &mut dyn Iterator<Item = &Section>, is_joined: bool| {
            let within = sections.take_while(|it| is_joined && obstacle(&it.centre) < room);
            Vec::from_iter(within.take(7).map(|it| it.centre))
        };
        let mut held = joint(&mut tube.sections().iter(), is_joined[0]);
        held.extend(joint(&mut tube.sections().iter().rev(), is_joined[1]));
        tube.avoiding(obstacle, |section| (!held.contains(&section.centre)).then_some(room))
    }

    /// A branch from the end of a `trunk` along a `course`.
    fn branch(&mut self, trunk: Section, course: Course, share: f64) -> Tube {
        let places = [vec![trunk.centre], self.places(course)].concat();
        self.tube(&places, share * trunk.radius, [false; 2])
    }

    /// Lays the bile ducts, and returns the common one from the confluence down.
    fn bile_duct(&mut self, gut: &Gut) -> Tube {
        let (radius, mut places) = (self.rng.range(2.6..3.6), self.places(COMMON_DUCT));
        let ampulla = gut.duodenum.nearest(&(self.hilum + Vector3::new(24.0, -14.0, -72.0)));
        let inward = (places[places.len() - 1] - ampulla.centre).normalize();
        places.push(ampulla.centre + inward * ampulla.radius);
        let common = self.tube(&places, radius, [false; 2]);
        let [right, left] = HEPATIC_DUCTS.map(|course| self.branch(common.start(), course, 0.75));
        self.laid.push((Viscus::BileDuct, vec![common.clone(), right, left]));
        common
    }

    fn cystic_duct(&mut self, variant: CysticDuct, common: &Tube) -> Tube {
        let (course, junction): (Course, f64) = match variant {
            CysticDuct::Lateral => (&[[18.0, 2.0, -26.0], [10.0, 2.0, -29.0]], -35.0),
            CysticDuct::High => (&[[17.0, 3.0, -23.0], [9.0, 3.0, -19.0]], -18.0),
            CysticDuct::Low => {
                (&[[19.0, 2.0, -29.0], [13.0, -1.0, -40.0], [10.0, -6.0, -50.0]], -57.0)
            }
            CysticDuct::Parallel => (
                &[[16.0, 2.0, -24.0], [6.5, 1.0, -29.0], [6.0, -1.5, -39.0], [7.5, -5.0, -48.0]],
                -55.0,
            ),
            CysticDuct::Medial => (
                &[[17.0, 2.0, -26.0], [8.0, -3.0, -31.0], [0.0, -6.5, -35.0], [-7.0, -2.0, -40.0]],
                -46.0,
            ),
            CysticDuct::Short => (&[], -28.0),
        };
        let junction = common.nearest(&(self.hilum + Vector3::z() * junction)).centre;
        let places =
            [vec![self.gallbladder.axis.start().centre], self.places(course), vec![junction]];
        let radius = self.rng.range(1.7..2.4);
        let duct = self.tube(&places.concat(), radius, [true; 2]);
        self.laid.push((Viscus::CysticDuct, vec![duct.clone()]));
        duct
    }

    /// Lays the hepatic arteries, and returns the proper and the right one.
    fn hepatic_artery(&mut self, variant: CysticArtery) -> [Tube; 2] {
        let (radius, places) = (self.rng.range(2.0..2.5), self.places(PROPER_ARTERY));
        let proper = self.tube(&places, radius, [false; 2]);
        let course = if variant == CysticArtery::Short { LOOPING_ARTERY } else { RIGHT_ARTERY };
        let right = self.branch(proper.end(), course, 0.82);
        let left = self.branch(proper.end(), LEFT_ARTERY, 0.75);
        self.laid.push((Viscus::HepaticArtery, vec![proper.clone(), right.clone(), left]));
        [proper, right]
    }

    fn cystic_artery(&mut self, variant: CysticArtery, [proper, right]: &[Tube; 2]) {
        let radius = self.rng.range(1.0..1.3);
        // It leaves a parent near some place, and meets a side of the gallbladder so far from its neck.
        let mut artery =
            |parent: &Tube, near: [f64; 3], course: Course, side: [f64; 3], along: f64| {
                let origin = parent.nearest(&(self.hilum + Vector3::from(near))).centre;
                let (axis, course) = (&self.gallbladder.axis, self.places(course));
                let (section, side) =
                    (axis.at(along), perpendicular(&axis.direction_at(along), &side.into()));
                let way = (0..120).map(|step| section.centre + side * (0.25 * f64::from(step)));
                let surface =
                    { way }.find(|it| self.gallbladder.field(it) > 0.0).unwrap_or(section.centre);
                let ending =
                    vec![surface + side * 2.5 - axis.direction_at(along) * 2.0, surface - side];
                self.tube(&[vec![origin], course, ending].concat(), radius, [true; 2])
            };
        let (in_triangle, medial) = ([8.0, -5.0, -14.0], [-1.0, 0.3, 0.2]);
        let tubes = match variant {
            CysticArtery::Usual => {
                vec![artery(right, in_triangle, &[[13.0, 2.0, -13.0]], medial, 15.0)]
            }
            CysticArtery::Short => vec![artery(right, [16.0, 3.0, -13.0], &[], medial, 11.0)],
            CysticArtery::Double => vec![
                artery(right, [6.0, -5.0, -16.0], &[[12.0, 3.0, -16.0]], [-1.0, 0.5, -0.1], 15.0),
                artery(right, [13.0, -7.0, -8.0], &[[21.0, -4.0, -11.0]], [0.3, -1.0, 0.7], 9.0),
            ],
            CysticArtery::Anterior => {
                let course = &[[-7.0, 6.0, -21.0], [2.0, 7.5, -17.0], [13.0, 8.0, -15.0]];
                vec![artery(proper, PROPER_ARTERY[3], course, medial, 15.0)]
            }
            CysticArtery::Inferior => {
                let course = &[[-9.0, 5.0, -42.0], [3.0, 7.5, -41.0], [18.0, 8.0, -36.0]];
                vec![artery(proper, PROPER_ARTERY[1], course, [-0.5, 0.2, -1.0], 11.0)]
            }
        };
        self.laid.push((Viscus::CysticArtery, tubes));
    }

    fn portal_vein(&mut self) {
        let (radius, places) = (self.rng.range(4.8..6.0), self.places(PORTAL_VEIN));
        let vein = self.tube(&places, radius, [false; 2]);
        self.laid.push((Viscus::PortalVein, vec![vein]));
    }
}
