//! Where points of a scene appear in a picture.

use nalgebra::Point3;
use viscera_core::OutOfRange;

use crate::view::View;
use crate::{Camera, RenderOptions, Renderer};

/// A point of a surface is hidden only by what lies this share of its distance before it.
const OWN_SURFACE: f64 = 1e-5;

/// Finds points in the picture that one camera takes.
#[derive(Debug)]
pub struct Locator<'a>(View<'a>);

/// A point in a picture, or beside it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Location {
    /// The column and the row, which are whole at the centre of a pixel.
    pub pixel: [f64; 2],
    /// Whether it lies in the field, with nothing before it.
    pub is_visible: bool,
}

impl<'a> Locator<'a> {
    /// # Errors
    /// If the camera or an option makes no sense.
    pub fn new(
        renderer: &'a Renderer<'a>,
        camera: &Camera,
        options: &'a RenderOptions,
    ) -> Result<Self, OutOfRange> {
        View::new(renderer, camera, options).map(Self)
    }

    /// Where `point` appears, unless it is behind the lens or beyond all that the lens maps.
    pub fn locate(&self, point: &Point3<f64>) -> Option<Location> {
        let view = &self.0;
        let place = view.projection.place(&(point - view.eye))?;
        let is_visible = (0..2).all(|axis| (0.0..view.size[axis] as f64).contains(&place[axis]))
            && view.projection.margin(place) >= 0.0
            && !view.is_blocked(&view.eye, &point.lerp(&view.eye, OWN_SURFACE));
        Some(Location { pixel: place.map(|it| it - 0.5), is_visible })
    }
}
