//! A whole scene in motion.

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::internal::{Assembly, Joint};
use viscera_biomechanics::simulate::{Simulation, SimulationError};
use viscera_core::OutOfRange;

use crate::Scene;

/// The bodies of a scene with their attachments, stepped on rayon's threads. It owns its data.
///
/// It starts at rest under [`Scene::GRAVITY`] and the pressures of its cavities. Organs feel each
/// other only through their attachments.
#[derive(Debug, Clone)]
pub struct SceneSimulation {
    assembly: Assembly,
    /// The organs that have a body.
    names: Vec<String>,
    /// The place among all links at which each attachment's begin, and their number.
    starts: Vec<usize>,
}

impl Scene {
    /// The scene at rest, ready to be stepped.
    ///
    /// # Errors
    /// If a body or an attachment is too stiff for any time step.
    pub fn simulation(&self) -> Result<SceneSimulation, SimulationError> {
        let with_body =
            self.organs.iter().filter_map(|it| Some((it.name().to_owned(), it.body()?)));
        let (names, bodies): (Vec<_>, Vec<_>) = with_body.unzip();
        let body_of =
            |organ: usize| self.organs[..organ].iter().filter(|it| it.body.is_some()).count();
        let (mut joints, mut starts) = (Vec::new(), vec![0]);
        for attachment in &self.attachments {
            let bodies =
                attachment.places(&self.organs).expect("a scene's attachments fit").map(body_of);
            joints.extend(attachment.links.iter().map(|&link| Joint { link, bodies }));
            starts.push(joints.len());
        }
        Ok(SceneSimulation {
            assembly: Assembly::new(&bodies, &joints, Self::GRAVITY)?,
            names,
            starts,
        })
    }
}

impl SceneSimulation {
    /// Simulates `duration` seconds. What does not fill a millisecond is carried over to the next call.
    ///
    /// # Errors
    /// If `duration` is negative or not finite, or a body blows up. All positions then stay as they
    /// were before the call.
    pub fn advance(&mut self, duration: f64) -> Result<(), SimulationError> {
        self.assembly.advance(duration)
    }

    /// The motion of the organ of this `name`, if it has a body.
    pub fn organ(&self, name: &str) -> Option<&Simulation> {
        Some(self.assembly.body(self.place(name)?))
    }

    /// The same, to hold its nodes, apply forces or set its pressure. Leave its steps to
    /// [`advance`](Self::advance).
    pub fn organ_mut(&mut self, name: &str) -> Option<&mut Simulation> {
        let body = self.place(name)?;
        Some(self.assembly.body_mut(body))
    }

    /// Turns the patient, or takes their weight away: `gravity` is in m/s², in their RAS frame.
    ///
    /// # Errors
    /// If it is not finite.
    pub fn set_gravity(&mut self, gravity: Vector3<f64>) -> Result<(), SimulationError> {
        self.assembly.set_gravity(gravity)
    }

    /// Whether a `link` of one of [`Scene::attachments`] has torn.
    pub fn is_torn(&self, attachment: usize, link: usize) -> bool {
        self.joint(attachment, link).is_ok_and(|joint| self.assembly.is_torn(joint))
    }

    /// Parts a `link` of one of [`Scene::attachments`], as dissection does.
    ///
    /// # Errors
    /// If there is no such link.
    pub fn tear(&mut self, attachment: usize, link: usize) -> Result<(), SimulationError> {
        self.assembly.tear(self.joint(attachment, link)?)
    }

    /// The time simulated so far, in s.
    pub fn time(&self) -> f64 {
        self.assembly.time()
    }

    /// Moves the points of the body wall that links end at, each to the `place` of its point at rest.
    pub(crate) fn move_wall(&mut self, place: impl Fn(&Point3<f64>) -> Point3<f64>) {
        self.assembly.move_wall(place);
    }

    /// Starts anew, with the nodes of each organ that has a name in `pose` where that says.
    pub(crate) fn start_from(
        &mut self,
        pose: &BTreeMap<String, Vec<Point3<f64>>>,
    ) -> Result<(), SimulationError> {
        let nodes = self.names.iter().map(|name| pose.get(name).map_or(&[][..], Vec::as_slice));
        self.assembly.start_from(&Vec::from_iter(nodes))
    }

    /// Lets so many `seconds` pass, in which all swinging dies down quickly.
    pub(crate) fn settle(&mut self, seconds: f64) -> Result<(), SimulationError> {
        self.assembly.settle(seconds)
    }

    fn place(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    fn joint(&self, attachment: usize, link: usize) -> Result<usize, OutOfRange> {
        OutOfRange::check("attachment", attachment, ..self.starts.len() - 1)?;
        let [start, end] = [self.starts[attachment], self.starts[attachment + 1]];
        Ok(start + OutOfRange::check("link", link, ..end - start)?)
    }
}
