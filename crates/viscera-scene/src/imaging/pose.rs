//! The organs and the instruments at one moment.

use std::borrow::Cow;

use nalgebra::Point3;
use viscera_mesh::TexturedMesh;
use viscera_render::{Object, Renderer, Sighting};

use super::instrument::Drawing;
use crate::Scene;

/// Each surface keeps its triangles from one pose to the next, so a point of it can be followed.
#[derive(Debug)]
pub(super) struct Pose<'a> {
    pub(super) scene: &'a Scene,
    /// The surface of each organ, unless it is as the scene shows it.
    pub(super) moved: Vec<Option<TexturedMesh>>,
    pub(super) drawings: Cow<'a, [Drawing]>,
}

impl<'a> Pose<'a> {
    /// That in which the `scene` shows itself.
    pub(super) fn of(scene: &'a Scene) -> Self {
        let drawings = scene.exposure.as_ref().map_or(&[][..], |it| &it.drawings);
        Self { scene, moved: vec![None; scene.organs.len()], drawings: drawings.into() }
    }

    /// A renderer whose objects are the organs, and then the instruments.
    pub(super) fn renderer(&self) -> Renderer<'_> {
        let organs = self.scene.organs.iter().zip(&self.moved).map(|(organ, moved)| match moved {
            Some(surface) => Object::textured(surface, &organ.maps),
            None => organ.posed_object(organ.finest_detail()),
        });
        Renderer::new(organs.chain(self.drawings.iter().map(Drawing::object)).collect())
    }

    /// Where the point now is that was `seen` in any pose.
    pub(super) fn position(&self, seen: &Sighting) -> Point3<f64> {
        let mesh = match self.scene.organs.get(seen.object) {
            Some(organ) => self.moved[seen.object].as_ref().unwrap_or(organ.shown_surface()).mesh(),
            None => self.drawings[seen.object - self.moved.len()].mesh(),
        };
        seen.triangle.map_or(seen.position, |(triangle, weights)| mesh.point_at(triangle, weights))
    }
}
