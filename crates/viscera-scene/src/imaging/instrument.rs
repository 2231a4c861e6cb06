//! The instruments of endoscopy, as they are drawn.

use nalgebra::{Isometry3, Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_core::{Rgb, Sample};
use viscera_mesh::{MeshError, TriMesh, shapes};
use viscera_render::Object;
use viscera_render::internal::{Finish, with_finishes};

const STEEL: Material = Material { colour: [0.74, 0.73, 0.7], roughness: 0.42, is_metal: true };
const CERAMIC: Material = Material { colour: [0.84, 0.81, 0.75], roughness: 0.3, is_metal: false };
const CANNULA: Material = Material { colour: [0.62, 0.64, 0.68], roughness: 0.25, is_metal: false };
/// The darkest and the palest insulation of a shaft.
const INSULATION: [Rgb; 2] = [[0.15, 0.145, 0.17], [0.27, 0.27, 0.31]];
const INSULATION_ROUGHNESS: f32 = 0.45;
/// In mm: the radius and the length of a shaft, the radius of a fine one, and the length of a trocar within the wall.
const SHAFT: f64 = 2.5;
const LENGTH: f64 = 330.0;
const FINE_SHAFT: f64 = 0.8;
const TROCAR: f64 = 22.0;
const SIDES: usize = 16;

/// What a part of an instrument looks like.
#[derive(Debug, Clone, Copy)]
struct Material {
    colour: Rgb,
    roughness: f32,
    is_metal: bool,
}

/// What an instrument does.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Tool {
    Grasper,
    /// A hook for diathermy.
    Hook,
    /// A blunt rod that feels the tissue.
    Probe,
    /// The same for the channel of a hysteroscope.
    FineProbe,
}

/// A straight instrument through a port, in mm.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct Instrument {
    pub(crate) tool: Tool,
    pub(crate) port: Point3<f64>,
    pub(crate) tip: Point3<f64>,
    /// From 0 to 1: how far it is turned about its shaft, and how pale its insulation is.
    pub(crate) roll: f64,
    pub(crate) shade: f32,
}

/// An instrument's surface, with a colour and a finish for each vertex.
#[derive(Debug, Clone, Default)]
pub(crate) struct Drawing {
    mesh: TriMesh,
    colours: Vec<Rgb>,
    finishes: Vec<Finish>,
}

impl Instrument {
    pub(crate) fn drawing(&self) -> Result<Drawing, MeshError> {
        // It is drawn with its tip at the origin, and its port on the z axis.
        let length = (self.port - self.tip).norm();
        let mut drawing = Drawing::default();
        let radius = if self.tool == Tool::FineProbe { FINE_SHAFT } else { SHAFT };
        let insulated = match self.tool {
            Tool::Grasper => drawing.jaws()?,
            Tool::Hook => drawing.hook()?,
            Tool::Probe | Tool::FineProbe => drawing.ball(radius)?,
        };
        let colour = INSULATION[0].mix(INSULATION[1], self.shade);
        let insulation = Material { colour, roughness: INSULATION_ROUGHNESS, is_metal: false };
        // The shaft keeps its length, so that it slides through the port as the tip moves.
        drawing.rod([on_axis(insulated), on_axis(LENGTH)], [radius; 2], insulation)?;
        if self.tool != Tool::FineProbe {
            let ends = [on_axis(length - TROCAR), on_axis(length + 8.0)];
            drawing.rod(ends, [SHAFT + 1.3; 2], CANNULA)?;
        }

        let (sin, cos) = libm::sincos(std::f64::consts::TAU * self.roll);
        let pose =
            Isometry3::face_towards(&self.tip, &self.port, &Vector3::new(sin, 0.1 * cos, cos));
        drawing.mesh = drawing.mesh.map_vertices(|point| pose * point)?;
        Ok(drawing)
    }
}

impl Drawing {
    pub(crate) fn object(&self) -> Object<'_> {
        with_finishes(Object::coloured(&self.mesh, &self.colours), &self.finishes)
    }

    pub(super) fn mesh(&self) -> &TriMesh {
        &self.mesh
    }

    /// The round end of a probe of this `radius`. Returns where the shaft begins.
    fn ball(&mut self, radius: f64) -> Result<f64, MeshError> {
        let ball = shapes::sphere(radius, 3).map_vertices(|point| point + Vector3::z() * radius)?;
        self.add(&ball, STEEL);
        self.rod([on_axis(radius), on_axis(8.0 * radius)], [0.75 * radius; 2], STEEL)?;
        Ok(7.5 * radius)
    }

    /// Two fenestrated jaws that close on a fold, and their hinge. Returns where the shaft begins.
    fn jaws(&mut self) -> Result<f64, MeshError> {
        for side in [-1.0, 1.0] {
            let at = |across: f64, z: f64| Point3::new(across, side * (2.6 - 0.1 * z), z);
            for rail in [-1.4, 1.4] {
                self.rod([at(rail, -3.0), at(rail, 9.0)], [0.85, 1.0], STEEL)?;
            }
            self.rod([at(-2.0, -3.0), at(2.0, -3.0)], [0.95; 2], STEEL)?;
            self.rod([at(0.0, 7.5), at(0.0, 17.0)], [2.0, 1.5], STEEL)?;
        }
        self.rod(
            [Point3::new(0.0, 0.0, 15.0), Point3::new(0.0, 0.0, 29.0)],
            [SHAFT - 0.15; 2],
            STEEL,
        )?;
        self.rod(
            [Point3::new(-SHAFT, 0.0, 18.5), Point3::new(SHAFT, 0.0, 18.5)],
            [0.7; 2],
            Material { colour: INSULATION[1], ..STEEL },
        )?;
        Ok(28.0)
    }

    /// A bent wire in a ceramic cone. Returns where the shaft begins.
    fn hook(&mut self) -> Result<f64, MeshError> {
        self.rod([Point3::new(0.0, 3.5, -0.5), Point3::new(0.0, -0.4, 0.2)], [0.45; 2], STEEL)?;
        self.rod([on_axis(0.0), on_axis(6.0)], [0.5; 2], STEEL)?;
        self.rod([on_axis(3.0), on_axis(13.0)], [0.8, SHAFT - 0.1], CERAMIC)?;
        self.rod([on_axis(11.8), on_axis(17.0)], [SHAFT - 0.1; 2], CERAMIC)?;
        Ok(16.0)
    }

    /// Adds a closed cone between two `ends` that have these `radii`.
    fn rod(
        &mut self,
        ends: [Point3<f64>; 2],
        radii: [f64; 2],
        material: Material,
    ) -> Result<(), MeshError> {
        let (axis, bevel) = (ends[1] - ends[0], 0.25 * radii[0].min(radii[1]));
        let pose = Isometry3::face_towards(&ends[0], &ends[1], &Vector3::ith(axis.iamin(), 1.0));
        // The rings next to the bevels keep the normals of the long side straight.
        let length = axis.norm();
        let rings = [
            (0.0, 0.0),
            (0.0, radii[0] - bevel),
            (bevel, radii[0]),
            (2.0 * bevel, radii[0]),
            (length - 2.0 * bevel, radii[1]),
            (length - bevel, radii[1]),
            (length, radii[1] - bevel),
            (length, 0.0),
        ];
        let bands = rings.len() - 1;
        let rod = shapes::tube(1.0, bands as f64, SIDES, bands).map_vertices(|point| {
            let (along, radius) = rings[(point.z + 0.5 * bands as f64).round() as usize];
            pose * Point3::new(radius * point.x, radius * point.y, along)
        })?;
        self.add(&rod, material);
        Ok(())
    }

    fn add(&mut self, part: &TriMesh, Material { colour, roughness, is_metal }: Material) {
        self.mesh.append(part);
        self.colours.resize(self.mesh.vertices().len(), colour);
        self.finishes.resize(self.mesh.vertices().len(), Finish { roughness, is_metal });
    }
}

fn on_axis(z: f64) -> Point3<f64> {
    Point3::new(0.0, 0.0, z)
}
