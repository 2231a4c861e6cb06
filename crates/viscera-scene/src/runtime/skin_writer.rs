//! The deformed surface, written into a renderer's buffers.
//!
//! Each node near the surface gets the mean deformation gradient of its tetrahedra. A vertex blends
//! those of its four nodes as it blends their positions, and turns its own frame by the result.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Point3, Vector3};
use viscera_biomechanics::Body;
use wide::f32x4;

use super::DeformError;
use super::skin::{check_length, check_nodes};
use crate::{MILLIMETRES_PER_METRE, Organ};

/// A unit and a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Space {
    /// Millimetres in the patient's RAS frame, as [`Organ::surface`] is.
    RasMillimetres,
    /// Metres in that frame, as the body is.
    RasMetres,
    /// Metres with Y up, as `scene.glb` is: (x, y, z) = (−R, S, A).
    Gltf,
}

impl Space {
    /// The matrix that takes a point of a body, in metres in the RAS frame, into this space.
    pub fn from_body(self) -> Matrix3<f64> {
        match self {
            Self::RasMillimetres => Matrix3::identity() * MILLIMETRES_PER_METRE,
            Self::RasMetres => Matrix3::identity(),
            Self::Gltf => Matrix3::new(-1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 0.0),
        }
    }
}

/// Writes an organ's surface as it follows the body, in the order of [`Organ::surface`] and of
/// `scene.glb`. It owns its data, and allocates nothing once it is made.
#[derive(Debug, Clone)]
pub struct SkinWriter {
    from_body: Matrix3<f64>,
    /// The node that each node is differenced against, and the factor that this has in its gradient.
    stencils: Vec<(u32, [f32; 3])>,
    /// Where each node's part of the `stencils` ends.
    ends: Vec<usize>,
    vertices: Vec<Vertex>,
    /// For each node, its position and the three columns of its deformation gradient.
    nodes: Vec<[f32x4; 4]>,
}

#[derive(Debug, Clone, Copy)]
struct Vertex {
    nodes: [u32; 4],
    weights: [f32; 4],
    /// At rest. The normal is the cross product of these two.
    tangent: [f32; 3],
    across: [f32; 3],
    handedness: f32,
}

impl Organ {
    /// What writes the deformed surface in this `space`, if there is a body.
    pub fn skin_writer(&self, space: Space) -> Option<SkinWriter> {
        let body = self.body.as_ref()?;
        let frames = self.surface.normals().iter().zip(self.surface.tangents());
        let vertices = body.skin().iter().zip(frames).map(|(anchor, (normal, tangent))| Vertex {
            nodes: body.tets()[anchor.tet].map(|node| node as u32),
            weights: anchor.weights.map(|weight| weight as f32),
            tangent: tangent.xyz().cast().into(),
            across: normal.cross(&tangent.xyz()).cast().into(),
            handedness: tangent.w as f32,
        });
        let (mut stencils, mut ends) = (Vec::new(), Vec::new());
        for stencil in self::stencils(body) {
            stencils.extend(stencil.into_iter().map(|(node, by)| (node as u32, by.cast().into())));
            ends.push(stencils.len());
        }
        let nodes = vec![[f32x4::ZERO; 4]; ends.len()];
        Some(SkinWriter {
            from_body: space.from_body(),
            stencils,
            ends,
            vertices: vertices.collect(),
            nodes,
        })
    }
}

/// For each node of `body`, the gradients of its neighbours' shape functions, averaged by volume over
/// those of its tetrahedra that carry skin.
fn stencils(body: &Body) -> Vec<BTreeMap<usize, Vector3<f64>>> {
    let mut carriers: Vec<_> = body.skin().iter().map(|anchor| body.tets()[anchor.tet]).collect();
    carriers.sort_unstable();
    carriers.dedup();
    let mut sums = vec![(BTreeMap::<_, Vector3<f64>>::new(), 0.0); body.nodes().len()];
    for tet in carriers {
        let [u, v, w] = [1, 2, 3].map(|corner| body.nodes()[tet[corner]] - body.nodes()[tet[0]]);
        let [b, c, d] = [v.cross(&w), w.cross(&u), u.cross(&v)];
        for node in tet {
            sums[node].1 += u.dot(&b);
            for (other, by) in tet.into_iter().zip([-(b + c + d), b, c, d]) {
                if other != node {
                    *sums[node].0.entry(other).or_default() += by;
                }
            }
        }
    }
    let mean = |(mut stencil, volume): (BTreeMap<usize, Vector3<f64>>, f64)| {
        stencil.values_mut().for_each(|by| *by /= volume);
        stencil
    };
    sums.into_iter().map(mean).collect()
}

impl SkinWriter {
    /// The length that each buffer must have.
    pub fn vertex_count(&self) -> usize {
        self.vertices.len()
    }

    /// Fills the buffers for a body whose nodes are at `nodes`, in metres in the RAS frame. Normals and
    /// tangents have unit length, and a tangent's fourth number is its handedness, as in glTF.
    ///
    /// # Errors
    /// If a slice has the wrong length, or a node is not finite. The buffers are then left as they were.
    pub fn write(
        &mut self,
        nodes: &[Point3<f64>],
        positions: &mut [[f32; 3]],
        normals: &mut [[f32; 3]],
        tangents: &mut [[f32; 4]],
    ) -> Result<(), DeformError> {
        check_nodes(nodes, self.nodes.len())?;
        check_length("positions", positions.len(), self.vertices.len())?;
        check_length("normals", normals.len(), self.vertices.len())?;
        check_length("tangents", tangents.len(), self.vertices.len())?;
        self.follow(nodes);
        let buffers =
            positions.chunks_mut(4).zip(normals.chunks_mut(4)).zip(tangents.chunks_mut(4));
        for (vertices, ((positions, normals), tangents)) in self.vertices.chunks(4).zip(buffers) {
            let (mut along, mut across) = ([f32x4::ZERO; 4], [f32x4::ZERO; 4]);
            for (i, (vertex, position)) in vertices.iter().zip(positions).enumerate() {
                let [place, tangent, bitangent] = self.carry(vertex);
                (*position, along[i], across[i]) = (xyz(place), tangent, bitangent);
            }
            let frames = unit_frames(along, across);
            for (i, (normal, tangent)) in normals.iter_mut().zip(tangents).enumerate() {
                let [x, y, z] = xyz(frames[0][i]);
                (*normal, *tangent) = (xyz(frames[1][i]), [x, y, z, vertices[i].handedness]);
            }
        }
        Ok(())
    }

    /// The position of `vertex`, and what has become of its two directions.
    #[inline(always)]
    fn carry(&self, vertex: &Vertex) -> [f32x4; 3] {
        let mut blend = [f32x4::ZERO; 4];
        for (node, weight) in vertex.nodes.into_iter().zip(vertex.weights) {
            let node = &self.nodes[node as usize];
            (0..4).for_each(|column| blend[column] += node[column] * weight);
        }
        let turned = |[x, y, z]: [f32; 3]| blend[1] * x + blend[2] * y + blend[3] * z;
        [blend[0], turned(vertex.tangent), turned(vertex.across)]
    }

    fn follow(&mut self, nodes: &[Point3<f64>]) {
        for (own, node) in self.nodes.iter_mut().zip(nodes) {
            let [x, y, z]: [f32; 3] = (self.from_body * node.coords).cast().into();
            own[0] = f32x4::from_array([x, y, z, 0.0]);
        }
        let mut start = 0;
        for (node, &end) in self.ends.iter().enumerate() {
            let mut own = [self.nodes[node][0], f32x4::ZERO, f32x4::ZERO, f32x4::ZERO];
            for &(other, by) in &self.stencils[start..end] {
                let edge = self.nodes[other as usize][0] - own[0];
                (0..3).for_each(|axis| own[1 + axis] += edge * by[axis]);
            }
            (self.nodes[node], start) = (own, end);
        }
    }
}

#[inline(always)]
fn xyz(vector: f32x4) -> [f32; 3] {
    let [x, y, z, _] = vector.to_array();
    [x, y, z]
}

/// The unit tangents and normals of four planes, each of a vector `along` and one `across`. Where the
/// two span no plane, they are x and z.
#[inline(always)]
fn unit_frames(along: [f32x4; 4], across: [f32x4; 4]) -> [[f32x4; 4]; 2] {
    let ([x, y, z, _], [u, v, w, _]) = (f32x4::transpose(along), f32x4::transpose(across));
    let [a, b, c] = [y * w - z * v, z * u - x * w, x * v - y * u];
    let (first, second) = (x * x + y * y + z * z, a * a + b * b + c * c);
    let is_sound = first.fast_min(second).simd_gt(f32x4::splat(f32::MIN_POSITIVE))
        & (first + second).simd_lt(f32x4::splat(f32::MAX));
    let (first, second) = (f32x4::ONE / first.sqrt(), f32x4::ONE / second.sqrt());
    let unit = |x: f32x4, y: f32x4, z: f32x4, factor: f32x4| {
        [(x * factor) & is_sound, (y * factor) & is_sound, (z * factor) & is_sound, f32x4::ZERO]
    };
    let (mut tangents, mut normals) = (unit(x, y, z, first), unit(a, b, c, second));
    tangents[0] |= f32x4::ONE & !is_sound;
    normals[2] |= f32x4::ONE & !is_sound;
    [f32x4::transpose(tangents), f32x4::transpose(normals)]
}
