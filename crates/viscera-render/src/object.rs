//! The things in a picture, and how they look at a point.

use std::fmt;
use std::sync::LazyLock;

use nalgebra::{Point3, Vector3};
use viscera_core::{Rgb, Sample, SurfaceMaps, Volume, colour};
use viscera_mesh::{TexturedMesh, TriMesh};

use crate::cutaway::Cutaway;

/// A satin finish, for surfaces that have no roughness map.
const PLAIN_ROUGHNESS: f32 = 0.4;

/// The light that each 8-bit sRGB level stands for.
static LIGHT_OF_BYTE: LazyLock<[f32; 256]> = LazyLock::new(|| {
    std::array::from_fn(|i| colour::to_linear(colour::from_bytes([i as u8; 3]))[0])
});

type Paint<'a> = Box<dyn Fn(&Point3<f64>) -> Rgb + Send + Sync + 'a>;

/// A mesh with a look.
pub struct Object<'a> {
    pub(crate) mesh: &'a TriMesh,
    colouring: Colouring<'a>,
    /// One for each vertex, or none.
    finishes: &'a [Finish],
    inside: Option<Paint<'a>>,
    pub(crate) cutaway: Option<Cutaway>,
}

enum Colouring<'a> {
    Maps(&'a TexturedMesh, &'a SurfaceMaps),
    VertexColours { colours: &'a [Rgb], normals: Vec<Vector3<f64>> },
    Paint { paint: Paint<'a>, normals: Vec<Vector3<f64>> },
}

/// How a surface that is no tissue gives back light.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Finish {
    /// From a mirror at 0 to matt at 1.
    pub roughness: f32,
    /// A metal mirrors in its own colour, and scatters little.
    pub is_metal: bool,
}

/// `object` with a finish for each vertex. A triangle has that of its first.
pub fn with_finishes<'a>(object: Object<'a>, finishes: &'a [Finish]) -> Object<'a> {
    Object { finishes, ..object }
}

/// A surface at one point. The normals face the viewer.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Patch {
    pub(crate) position: Point3<f64>,
    /// The normal of the smooth surface.
    pub(crate) normal: Vector3<f64>,
    /// The normal with the fine relief.
    pub(crate) relief_normal: Vector3<f64>,
    /// The share of the light that is scattered back, in linear RGB.
    pub(crate) albedo: Rgb,
    pub(crate) roughness: f32,
    pub(crate) is_metal: bool,
}

impl<'a> Object<'a> {
    fn new(mesh: &'a TriMesh, colouring: Colouring<'a>) -> Self {
        Self { mesh, colouring, finishes: &[], inside: None, cutaway: None }
    }

    /// A mesh under its baked maps.
    pub fn textured(mesh: &'a TexturedMesh, maps: &'a SurfaceMaps) -> Self {
        Self::new(mesh.mesh(), Colouring::Maps(mesh, maps))
    }

    /// A mesh of one `colour`.
    pub fn plain(mesh: &'a TriMesh, colour: Rgb) -> Self {
        Self::painted(mesh, move |_| colour)
    }

    /// A mesh with a colour for each vertex. Vertices past the end of `colours` are black.
    pub fn coloured(mesh: &'a TriMesh, colours: &'a [Rgb]) -> Self {
        Self::new(mesh, Colouring::VertexColours { colours, normals: mesh.vertex_normals() })
    }

    /// A mesh carved from a solid texture.
    pub fn painted(
        mesh: &'a TriMesh,
        paint: impl Fn(&Point3<f64>) -> Rgb + Send + Sync + 'a,
    ) -> Self {
        Self::new(mesh, Colouring::Paint { paint: Box::new(paint), normals: mesh.vertex_normals() })
    }

    /// Gives a closed object the solid texture that a [cut](crate::RenderOptions::cut) reveals.
    #[must_use]
    pub fn with_inside(self, paint: impl Fn(&Point3<f64>) -> Rgb + Send + Sync + 'a) -> Self {
        Self { inside: Some(Box::new(paint)), ..self }
    }

    /// Carves the object away wherever `field` is positive. The field should be no greater than about
    /// the distance to what is kept. The new faces show the [inside](Self::with_inside), if there is one.
    #[must_use]
    pub fn with_cutaway(self, field: Volume<f32>) -> Self {
        Self { cutaway: Some(Cutaway::new(field)), ..self }
    }

    pub(crate) fn has_inside(&self) -> bool {
        self.inside.is_some()
    }

    /// The surface at a point of `triangle`, as a ray along `direction` meets it.
    pub(crate) fn patch(
        &self,
        triangle: usize,
        weights: [f64; 3],
        direction: &Vector3<f64>,
    ) -> Patch {
        let corners = self.mesh.triangles()[triangle];
        let position = || self.mesh.point_at(triangle, weights);
        let blend = |normals: &[Vector3<f64>]| {
            let sum = self.mesh.interpolate(triangle, weights, normals);
            sum.try_normalize(0.0).unwrap_or_else(|| self.mesh.triangle_normal(triangle))
        };
        let mut patch = match &self.colouring {
            Colouring::Maps(mesh, maps) => Patch::mapped(mesh, maps, triangle, weights),
            Colouring::VertexColours { colours, normals } => {
                let at = |i: usize| colours.get(corners[i]).copied().unwrap_or_default();
                let colour =
                    (0..3).fold(Rgb::ZERO, |sum, i| sum.add_scaled(at(i), weights[i] as f32));
                Patch::plain(position(), blend(normals), colour)
            }
            Colouring::Paint { paint, normals } => {
                Patch::plain(position(), blend(normals), paint(&position()))
            }
        };
        if let Some(finish) = self.finishes.get(corners[0]) {
            (patch.roughness, patch.is_metal) = (finish.roughness, finish.is_metal);
        }
        if self.is_seen_from_inside(triangle, direction) {
            Patch { normal: -patch.normal, relief_normal: -patch.relief_normal, ..patch }
        } else {
            patch
        }
    }

    pub(crate) fn is_seen_from_inside(&self, triangle: usize, direction: &Vector3<f64>) -> bool {
        self.mesh.area_vector(triangle).dot(direction) > 0.0
    }

    /// The cut face at `position`, if the object has an inside.
    pub(crate) fn cut_patch(&self, position: Point3<f64>, normal: Vector3<f64>) -> Option<Patch> {
        // A flat face would mirror the lamp as one broad glare over the texture that it is to show.
        let matt = |patch| Patch { roughness: 0.8, ..patch };
        self.inside.as_ref().map(|paint| matt(Patch::plain(position, normal, paint(&position))))
    }
}

impl Patch {
    fn plain(position: Point3<f64>, normal: Vector3<f64>, colour: Rgb) -> Self {
        let albedo = colour::to_linear(colour);
        Self {
            position,
            normal,
            relief_normal: normal,
            albedo,
            roughness: PLAIN_ROUGHNESS,
            is_metal: false,
        }
    }

    fn mapped(mesh: &TexturedMesh, maps: &SurfaceMaps, triangle: usize, weights: [f64; 3]) -> Self {
        let (uv, frame) = (mesh.uv_at(triangle, weights), mesh.frame_at(triangle, weights));
        let tilt =
            maps.normal.sample_uv(uv.into(), |texel| texel.map(|c| f32::from(c) / 127.5 - 1.0));
        let (normal, tilted) = (frame.column(2).into(), frame * Vector3::from(tilt).cast::<f64>());
        let position = mesh.mesh().point_at(triangle, weights);
        let light = &*LIGHT_OF_BYTE;
        Self {
            position,
            normal,
            relief_normal: tilted.try_normalize(0.0).unwrap_or(normal),
            albedo: maps.colour.sample_uv(uv.into(), |texel| texel.map(|c| light[usize::from(c)])),
            roughness: maps.roughness.sample_uv(uv.into(), |&texel| f32::from(texel) / 255.0),
            is_metal: false,
        }
    }
}

impl fmt::Debug for Object<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Object")
            .field("triangles", &self.mesh.triangles().len())
            .finish_non_exhaustive()
    }
}
