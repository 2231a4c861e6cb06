//! The falciform ligament: a sheet from the liver to the front wall, with the round ligament in its free edge.

use nalgebra::{Point3, Vector2, Vector3};
use viscera_core::GradientNoise;
use viscera_mesh::Bounds;

use super::ViscusShape;
use super::liver::Liver;
use super::plan::{AbdomenPlan, ViscusPart};
use super::solid::{Detail, GAP, Obstacles, rough, triangulate};
use super::tube::{Section, Tube};
use crate::anatomy::AnatomyError;
use crate::anatomy::field::{carve, mix, ramp, unite};

const DETAIL: Detail = Detail { voxel: 1.5, edges: [1.4, 3.6] };
/// Half the thickness of the sheet, in mm. A real one is thinner, but could hold no tetrahedra.
const HALF_THICKNESS: f64 = 1.4;
/// The radius of the round ligament in its fissure, and with its fat in the leanest and the most obese.
const BARE: f64 = 3.2;
const WITH_FAT: [f64; 2] = [4.0, 8.0];

#[derive(Debug)]
pub(super) struct Falciform<'a> {
    liver: &'a Liver,
    /// The round ligament, from its fissure to the wall.
    cord: Tube,
    /// Where it leaves the liver.
    notch: Point3<f64>,
    /// How far the sheet leans to the right for each mm toward the front.
    lean: f64,
    adiposity: f64,
    noise: GradientNoise,
}

impl<'a> Falciform<'a> {
    pub(super) fn new(plan: &AbdomenPlan, liver: &'a Liver) -> Self {
        let seed = plan.seed.split("falciform");
        let mut rng = seed.rng();
        let start = Point3::new(liver.falciform_plane(), liver.hilum().y, 0.0);
        let notch = liver.edge(&start, Vector2::y()) + Vector3::new(0.0, -2.0, 6.0);
        let in_fissure = liver.on_underside(&(notch - Vector3::y() * 16.0)) + Vector3::z() * 9.0;
        let lean = rng.range(-0.3..-0.05);
        let toward_wall = Vector3::new(lean, 1.0, -rng.range(0.55..1.1));
        let way = (0..200).map(|step| notch + toward_wall * f64::from(step));
        let on_wall = way.take_while(|it| liver.trunk.inflated(it) < 3.0).last().unwrap_or(notch);
        let radius = mix(WITH_FAT[0], WITH_FAT[1], plan.adiposity()) * rng.range(0.85..1.15);
        let slack = Vector3::new(0.0, -1.0, -1.0) * rng.range(1.0..5.0);
        let knots = [
            Section::new(in_fissure, BARE),
            Section::new(notch, BARE + 1.0),
            Section::new(notch.lerp(&on_wall, 0.25) + 0.7 * slack, rng.range(0.9..1.25) * radius),
            Section::new(notch.lerp(&on_wall, 0.6) + slack, radius),
            Section::new(on_wall, 1.05 * radius),
        ];
        let (adiposity, noise) = (plan.adiposity(), GradientNoise::new(seed));
        Self { liver, cord: Tube::through(&knots, 4.0), notch, lean, adiposity, noise }
    }

    /// The field of the round ligament, or about `reach` if that is less.
    pub(super) fn cord(&self, point: &Point3<f64>, reach: f64) -> f64 {
        let smooth = self.cord.distance_within(point, reach + 4.0);
        if smooth >= reach + 4.0 {
            return reach;
        }
        let lobules = f64::from(self.noise.at(point / 13.0)).abs() - 0.2;
        let free = ramp(4.0, 20.0, point.y - self.notch.y);
        (smooth - mix(3.0, 6.0, self.adiposity) * free * lobules).min(reach)
    }

    /// How far `point` lies toward the head from the round ligament.
    fn above_cord(&self, point: &Point3<f64>) -> f64 {
        let along = (self.cord.end().centre - self.notch).yz().normalize();
        along.perp(&(point - self.notch).yz())
    }

    /// The ligament between these `organs` and the `wall`.
    pub(super) fn shape(
        &self,
        organs: &Obstacles,
        wall: &ViscusShape,
    ) -> Result<ViscusShape, AnatomyError> {
        let (around, hilum) = (Obstacles::new([wall]), self.liver.hilum());
        let field = |point: &Point3<f64>| {
            let dome = self.liver.dome(point);
            let billow = 4.0 * f64::from(self.noise.at(point / 34.0)) * ramp(0.0, 15.0, dome);
            let plane = self.notch.x + self.lean * (point.y - self.notch.y).max(0.0) + billow;
            let sheet =
                carve((point.x - plane).abs() - HALF_THICKNESS, self.above_cord(point) + 2.0, 2.0);
            // It leaves the liver's front and top, and ends behind in the coronary ligament.
            let sheet = carve(carve(sheet, dome + 7.0, 2.0), point.y - hilum.y - 8.0, 2.0);
            let both = unite(sheet, self.cord(point, 12.0), 7.0);
            around.carved_from(
                organs.carved_from(both, point, 0.6 * GAP, 1.5),
                point,
                0.6 * GAP,
                1.5,
            )
        };
        let top = Point3::new(self.notch.x, hilum.y, self.liver.trunk.bounds().max.z);
        let bounds = self.cord.bounds().union(&Bounds::of([&top])).padded(8.0);
        let mesh = triangulate(&field, &bounds, DETAIL)?;
        let mut shape = ViscusShape::of(mesh.largest_piece().unwrap_or(mesh));

        let cord = |point: &Point3<f64>| self.cord(point, 12.0) - 0.8;
        shape
            .parts
            .push((ViscusPart::RoundLigament, rough(&cord, &self.cord.bounds().padded(5.0), 2.0)?));
        shape.fat = shape.weights(|point| {
            let by_wall = ramp(mix(10.0, 35.0, self.adiposity), 0.0, around.distance(point, 40.0));
            ramp(mix(6.0, 22.0, self.adiposity), 1.0, self.cord(point, 25.0)).max(0.8 * by_wall)
        });
        shape.mark("umbilical_notch", self.notch);
        shape.mark("round_ligament", self.cord.at(0.55 * self.cord.length()).centre);
        Ok(shape)
    }
}
