//! The format of `body.json`.

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::FormatError;
use viscera_core::internal::JsonFormat;

use super::{Anchor, Body};
use crate::Material;
use crate::fem::Law;
use crate::springs::Network;

const FORMAT: JsonFormat = JsonFormat { name: "a body", kind: None, version: 1 };
/// No coordinate, in m, is larger: it keeps every volume and every length in mm finite.
const FARTHEST: f64 = 1e30;

#[derive(Serialize, Deserialize)]
struct File {
    format: u64,
    nodes: Vec<[f64; 3]>,
    masses: Vec<f64>,
    fixed: Vec<usize>,
    tets: Vec<[usize; 4]>,
    young: Vec<f64>,
    effective_young: Option<Vec<f64>>,
    poisson: Vec<f64>,
    density: Option<Vec<f64>>,
    stiffening: Option<Vec<f64>>,
    region: Vec<usize>,
    volume_stiffness: Vec<f64>,
    springs: Vec<[usize; 2]>,
    stiffness: Vec<f64>,
    rest_length: Vec<f64>,
    stable_time_step: f64,
    #[serde(default)]
    skin: Vec<Anchor>,
    #[serde(default)]
    cavity: Vec<[usize; 3]>,
    #[serde(default)]
    cavity_pressure: f64,
}

impl Body {
    /// The text of `body.json`, from which [`Self::from_json`] gives back exactly this body.
    pub fn to_json(&self) -> String {
        let per_tet =
            |property: fn(&Material) -> f64| self.materials.iter().map(property).collect();
        let springs = self.network.springs();
        let file = File {
            format: FORMAT.version,
            nodes: self.nodes().iter().map(|&node| node.into()).collect(),
            masses: self.masses.clone(),
            fixed: self.fixed.clone(),
            tets: self.tets.clone(),
            young: per_tet(Material::young),
            effective_young: Some(self.effective_young.clone()),
            poisson: per_tet(Material::poisson),
            density: Some(per_tet(Material::density)),
            stiffening: Some(per_tet(Material::stiffening)),
            region: self.regions.clone(),
            volume_stiffness: self.network.volumes().iter().map(|term| term.stiffness).collect(),
            springs: springs.iter().map(|spring| spring.nodes).collect(),
            stiffness: springs.iter().map(|spring| spring.stiffness).collect(),
            rest_length: springs.iter().map(|spring| spring.rest).collect(),
            stable_time_step: self.stable_time_step,
            skin: self.skin.clone(),
            cavity: self.cavity.clone(),
            cavity_pressure: self.cavity_pressure,
        };
        serde_json::to_string(&file).expect("arrays of numbers can be written") + "\n"
    }

    /// Reads the text of `body.json`.
    ///
    /// # Errors
    /// If it is not a body of format 1, or any length, index or value in it is impossible.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        let file: File = FORMAT.read(text)?;
        file.check_lengths()?;
        file.check_values()?;
        let mut body = Self {
            network: file.network()?,
            materials: file.materials()?,
            effective_young: file.effective_young.unwrap_or(file.young),
            masses: file.masses,
            fixed: file.fixed,
            tets: file.tets,
            regions: file.region,
            stable_time_step: file.stable_time_step,
            skin: Vec::new(),
            cavity: Vec::new(),
            cavity_pressure: 0.0,
        };
        body.try_fem(Law::Linear).map_err(|error| FORMAT.damaged(error))?;
        body.set_skin(file.skin).map_err(|error| FORMAT.damaged(error))?;
        body.set_cavity(file.cavity, file.cavity_pressure)
            .map_err(|error| FORMAT.damaged(error))?;
        Ok(body)
    }
}

impl File {
    fn check_lengths(&self) -> Result<(), FormatError> {
        let nodes = ("nodes", self.nodes.len());
        let tets = ("tets", self.tets.len());
        let springs = ("springs", self.springs.len());
        let lengths = [
            ("masses", self.masses.len(), nodes),
            ("young", self.young.len(), tets),
            ("effective_young", self.effective_young.as_ref().map_or(tets.1, Vec::len), tets),
            ("poisson", self.poisson.len(), tets),
            ("density", self.density.as_ref().map_or(tets.1, Vec::len), tets),
            ("stiffening", self.stiffening.as_ref().map_or(tets.1, Vec::len), tets),
            ("region", self.region.len(), tets),
            ("volume_stiffness", self.volume_stiffness.len(), tets),
            ("stiffness", self.stiffness.len(), springs),
            ("rest_length", self.rest_length.len(), springs),
        ];
        match lengths.into_iter().find(|&(_, found, (_, expected))| found != expected) {
            Some((key, found, (per, expected))) => Err(FORMAT
                .damaged(format_args!("{key:?} has {found} entries, but {per:?} has {expected}"))),
            None => Ok(()),
        }
    }

    fn check_values(&self) -> Result<(), FormatError> {
        let too_far = |node: &[f64; 3]| node.iter().any(|x| x.abs() > FARTHEST);
        let faults = [
            ("nodes", self.nodes.iter().position(too_far), "a position in metres"),
            ("masses", self.masses.iter().position(|&mass| mass <= 0.0), "above 0"),
            (
                "fixed",
                self.fixed.iter().position(|&node| node >= self.nodes.len()),
                "a node, counted from 0",
            ),
            (
                "effective_young",
                self.effective_young.iter().flatten().position(|&young| young <= 0.0),
                "above 0",
            ),
            ("rest_length", self.rest_length.iter().position(|&length| length <= 0.0), "above 0"),
        ];
        for (key, fault, allowed) in faults {
            if let Some(index) = fault {
                return Err(
                    FORMAT.damaged(format_args!("entry {index} of {key:?} is not {allowed}"))
                );
            }
        }
        if self.stable_time_step > 0.0 {
            Ok(())
        } else {
            Err(FORMAT.damaged("\"stable_time_step\" is not above 0"))
        }
    }

    fn network(&self) -> Result<Network, FormatError> {
        let mut network = Network::new(self.nodes.iter().map(|&node| Point3::from(node)).collect());
        for (index, (&ends, &stiffness)) in self.springs.iter().zip(&self.stiffness).enumerate() {
            network
                .add_spring(ends, stiffness)
                .map_err(|error| FORMAT.damaged(format_args!("spring {index}: {error}")))?;
            network.springs[index].rest = self.rest_length[index];
        }
        for (index, (&tet, &stiffness)) in self.tets.iter().zip(&self.volume_stiffness).enumerate()
        {
            network
                .add_volume(tet, stiffness)
                .map_err(|error| FORMAT.damaged(format_args!("tetrahedron {index}: {error}")))?;
        }
        Ok(network)
    }

    fn materials(&self) -> Result<Vec<Material>, FormatError> {
        let material = |tet: usize| {
            let mut material = Material::new(self.young[tet], self.poisson[tet])?;
            if let Some(density) = &self.density {
                material = material.with_density(density[tet])?;
            }
            self.stiffening.as_ref().map_or(Ok(material), |all| material.with_stiffening(all[tet]))
        };
        (0..self.tets.len())
            .map(|tet| {
                material(tet)
                    .map_err(|error| FORMAT.damaged(format_args!("tetrahedron {tet}: {error}")))
            })
            .collect()
    }
}
