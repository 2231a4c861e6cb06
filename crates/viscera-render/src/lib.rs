//! A CPU renderer of wet tissue, lit from the lens as an endoscope lights it.
//!
//! A [`Renderer`] holds [`Object`]s and takes pictures through a [`Camera`]. A [`Scope`] adds what a real
//! endoscope does to them. For a quick look at one mesh there is [`snapshot`].
//!
//! ```
//! use nalgebra::Vector3;
//! use viscera_mesh::shapes;
//! use viscera_render::{Camera, Object, RenderOptions, Renderer};
//!
//! let organ = shapes::ellipsoid([40.0, 25.0, 20.0], 3);
//! let camera = Camera::framing(organ.vertices(), Vector3::y());
//! let options = RenderOptions::default().size([64, 48]);
//! let picture = Renderer::new(vec![Object::plain(&organ, [0.6, 0.2, 0.2])]).render(&camera, &options)?;
//! assert_eq!(picture.size(), [64, 48]);
//! # Ok::<(), viscera_render::RenderError>(())
//! ```

mod bounce;
mod calibration;
mod camera;
mod cutaway;
mod film;
mod lamp;
mod lighting;
mod locator;
mod object;
mod obstacle;
mod overlay;
pub mod plot;
mod projection;
mod renderer;
mod scope;
mod shadow;
mod snapshot;
mod view;
mod volume;

/// What Viscera's crates share among themselves. It is no part of the public interface: any release
/// may change or remove it.
#[doc(hidden)]
pub mod internal {
    pub use crate::locator::{Location, Locator};
    pub use crate::object::{Finish, with_finishes};
}

pub use calibration::{Calibration, Distortion};
pub use camera::{Camera, Lens};
pub use object::Object;
pub use overlay::Overlay;
pub use renderer::{RenderError, RenderOptions, Renderer, Sighting};
pub use scope::Scope;
pub use snapshot::snapshot;
