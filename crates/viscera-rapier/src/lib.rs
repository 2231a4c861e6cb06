//! Viscera's scenes in the rapier physics engine, to press, grasp and cut.
//!
//! ```
//! use viscera::prelude::*;
//! use viscera_rapier::{Blade, Event, Simulator};
//!
//! let case: Case = r#"
//!     quality = "draft"
//!
//!     [[organ]]
//!     name = "uterus"
//!     model = "uterus"
//!     pathology = [{ kind = "polyp", site = "fundus", diameter = 14 }]
//! "#
//! .parse()?;
//! let scene = generate(&case, &GenerateOptions::default().preview(false))?;
//! let polyp = &scene.organs()[0].report().pathologies[0];
//!
//! let mut simulator = Simulator::new(&scene)?;
//! for event in simulator.cut(&Blade::disc(polyp.centre, polyp.axis, 8.0)?)? {
//!     if let Event::Opened(vessel) = event {
//!         println!("{:?} loses {:.2} mm³/s", vessel.kind, vessel.flow);
//!     }
//! }
//! simulator.advance(0.1)?;
//! let surfaces: Vec<TexturedMesh> = simulator.organs()[0].surfaces().map(|it| it.mesh()).collect();
//! assert!(surfaces.len() > 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Points are in millimetres in the patient's RAS frame, forces in newtons and masses in kilograms.
//! Only the [rapier world](world) itself counts in grams.

mod blade;
mod bleeding;
mod boundary;
mod cells;
mod crack;
mod error;
mod event;
mod hull;
mod links;
mod organ;
mod simulator;
mod soft_body;
mod surface;
mod tool;
mod world;

pub use rapier3d;

pub use blade::Blade;
pub use bleeding::OpenedVessel;
pub use cells::Piece;
pub use error::SimulatorError;
pub use event::Event;
pub use organ::SoftOrgan;
pub use simulator::Simulator;
pub use surface::Surface;
pub use tool::{Tool, ToolHandle, ToolOptions};
pub use world::world;
