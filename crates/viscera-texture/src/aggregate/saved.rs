//! The file of an aggregate.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use nalgebra::{Point3, Quaternion, UnitQuaternion};
use serde::{Deserialize, Serialize};
use viscera_core::internal::JsonFormat;
use viscera_core::{FormatError, OutOfRange};
use viscera_mesh::TriMesh;

use super::model::Parts;
use super::palette::Shading;
use super::residual::NoiseCube;
use super::sizes::volume;
use super::{Aggregate, Contact, Particle, Residual, Shape};

const FORMAT: JsonFormat = JsonFormat { name: "an aggregate", kind: Some(KIND), version: 1 };
const KIND: &str = "aggregate";

/// What makes no sense in a file.
type Fault = Box<dyn std::error::Error>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    kind: String,
    format: u64,
    side: f64,
    mean_diameter: f64,
    spacing: f64,
    contact: Contact,
    layers: Shading,
    shapes: Vec<SavedShape>,
    particles: Vec<SavedParticle>,
    residual: SavedResidual,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedShape {
    vertices: Vec<[f32; 3]>,
    triangles: Vec<[usize; 3]>,
}

/// Shape, centre, rotation as x, y, z and w, diameter, colour and roughness.
#[derive(Serialize, Deserialize)]
struct SavedParticle(usize, [f32; 3], [f32; 4], f32, [f32; 3], f32);

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedResidual {
    voxel: f64,
    matrix: SavedCube,
    particles: SavedCube,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedCube {
    side: usize,
    /// Three signed bytes for each voxel, in Base64.
    values: String,
}

impl Aggregate {
    /// The aggregate as JSON. Its particles are kept in single precision.
    pub fn to_json(&self) -> String {
        let Parts { side, mean_diameter, spacing, contact, ref shading, ref residual, .. } =
            self.parts;
        let shape = |shape: &Shape| SavedShape {
            vertices: shape.mesh().vertices().iter().map(|vertex| vertex.cast().into()).collect(),
            triangles: shape.mesh().triangles().to_vec(),
        };
        let particle =
            |&Particle { shape, centre, rotation, diameter, colour, roughness }: &Particle| {
                SavedParticle(
                    shape,
                    centre.cast().into(),
                    rotation.coords.cast().into(),
                    diameter as f32,
                    colour,
                    roughness,
                )
            };

        let file = File {
            kind: KIND.to_owned(),
            format: FORMAT.version,
            side,
            mean_diameter,
            spacing,
            contact,
            layers: shading.clone(),
            shapes: self.shapes().iter().map(shape).collect(),
            particles: self.particles().iter().map(particle).collect(),
            residual: SavedResidual {
                voxel: residual.voxel,
                matrix: SavedCube::of(&residual.matrix),
                particles: SavedCube::of(&residual.particles),
            },
        };
        serde_json::to_string(&file).expect("the file has only plain fields")
    }

    /// Reads what [`Aggregate::to_json`] wrote.
    ///
    /// # Errors
    /// If the text is something else, damaged, or of a newer format.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        Self::load(FORMAT.read(text)?).map_err(|fault| FORMAT.damaged(fault))
    }

    fn load(file: File) -> Result<Self, Fault> {
        let side = OutOfRange::check("side", file.side, 1e-12..=1e15)?;
        OutOfRange::check("the number of layers", file.layers.0.len(), 1..)?;
        for layer in &file.layers.0 {
            OutOfRange::check("the depth of a layer", layer.depth, -10.0..=10.0)?;
        }
        if !file.layers.0.is_sorted_by(|outer, inner| outer.depth <= inner.depth) {
            return Err("the layers are not in order of depth".into());
        }
        let shapes =
            file.shapes.into_iter().map(SavedShape::load).collect::<Result<Vec<_>, _>>()?;
        let particles = file.particles.iter().map(|particle| particle.load(&shapes, side));
        Ok(Self::new(Parts {
            side,
            mean_diameter: OutOfRange::check("mean_diameter", file.mean_diameter, 1e-12..=side)?,
            spacing: OutOfRange::check("spacing", file.spacing, 0.0..=1.0)?,
            contact: file.contact,
            particles: particles.collect::<Result<_, _>>()?,
            shapes,
            shading: file.layers,
            residual: Residual {
                voxel: OutOfRange::check("the residual's voxel", file.residual.voxel, 1e-6..=1e6)?,
                matrix: file.residual.matrix.load()?,
                particles: file.residual.particles.load()?,
            },
        }))
    }
}

impl SavedShape {
    fn load(self) -> Result<Shape, Fault> {
        let vertices =
            self.vertices.into_iter().map(|vertex| Point3::from(vertex).cast()).collect();
        let mesh = TriMesh::new(vertices, self.triangles)?;
        OutOfRange::check(
            "a shape's volume, in spheres of diameter 1,",
            mesh.volume() / volume(1.0),
            0.99..=1.01,
        )?;
        Ok(Shape::from_normalized(mesh)?)
    }
}

impl SavedParticle {
    fn load(&self, shapes: &[Shape], side: f64) -> Result<Particle, OutOfRange> {
        let &Self(shape, centre, rotation, diameter, colour, roughness) = self;
        OutOfRange::check("a particle's shape", shape, 0..shapes.len())?;
        let (centre, rotation) =
            (Point3::from(centre).cast::<f64>(), Quaternion::from(rotation).cast::<f64>());
        OutOfRange::check(
            "the distance of a particle's centre",
            centre.coords.norm(),
            0.0..=2.0 * side,
        )?;
        OutOfRange::check("the length of a particle's rotation", rotation.norm(), 0.99..=1.01)?;
        let widest = side / shapes[shape].radius();
        let diameter = OutOfRange::check(
            "a particle's diameter",
            f64::from(diameter),
            f64::MIN_POSITIVE..=widest,
        )?;
        Ok(Particle {
            shape,
            centre,
            rotation: UnitQuaternion::new_normalize(rotation),
            diameter,
            colour,
            roughness,
        })
    }
}

impl SavedCube {
    fn of(cube: &NoiseCube) -> Self {
        let bytes: Vec<_> =
            cube.values.as_flattened().iter().map(|value| value.cast_unsigned()).collect();
        Self { side: cube.side, values: STANDARD.encode(bytes) }
    }

    fn load(self) -> Result<NoiseCube, Fault> {
        let side = OutOfRange::check("the residual's side", self.side, 1..=1024)?;
        let bytes =
            STANDARD.decode(self.values).ok().filter(|bytes| bytes.len() == 3 * side.pow(3));
        let bytes = bytes.ok_or("the residual's values do not fill its cube")?;
        Ok(NoiseCube {
            side,
            values: bytes
                .as_chunks::<3>()
                .0
                .iter()
                .map(|voxel| voxel.map(u8::cast_signed))
                .collect(),
        })
    }
}
