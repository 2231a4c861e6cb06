//! The names that give a model's vertices an anatomical meaning.

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector3};
use serde::{Deserialize, Serialize};

/// Named landmarks, measurements and regions of a shape model. Vertices count from 0.
///
/// Every field may be left out of a file. In TOML:
///
/// ```toml
/// [landmarks]
/// head = 17
/// neck = [40, 41, 58, 59]
/// tail = { near = [12.0, -30.5, 4.0] }
///
/// [measurements]
/// length = ["head", "tail"]
/// ```
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Annotations {
    /// Points that move with the shape.
    pub landmarks: BTreeMap<String, Landmark>,
    /// Straight distances, each between two named landmarks.
    pub measurements: BTreeMap<String, [String; 2]>,
    /// The vertices of the regions in which a pathology can be asked for.
    pub sites: BTreeMap<String, Vec<usize>>,
    /// The path of an endoscope through a hollow organ, from its entrance.
    pub centre_line: Vec<Landmark>,
    /// The vertices at which ligaments hold the organ.
    pub supports: Vec<usize>,
    /// Per vertex, 1 on the lining of a cavity and 0 on the outside. Empty for a solid organ.
    pub lining: Vec<f64>,
}

/// A point that moves with the shape.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(
    untagged,
    expecting = "a landmark is a vertex number, a list of them, or { near = [x, y, z] }"
)]
#[non_exhaustive]
pub enum Landmark {
    /// One vertex.
    Vertex(usize),
    /// The centroid of several vertices, such as the ring around an opening.
    Centroid(Vec<usize>),
    /// The vertex of the first member that is nearest to a point. Building a model replaces it by
    /// that vertex.
    Near {
        /// The point, in the coordinates of the first member.
        near: Point3<f64>,
    },
}

/// Annotations that do not fit the shapes, or one another.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnnotationError {
    /// A vertex number is too large.
    #[error("{owner} names vertex {vertex}, but the shapes have {count}; vertices count from 0")]
    #[non_exhaustive]
    NoSuchVertex {
        /// The annotation that holds the number.
        owner: String,
        /// The number.
        vertex: usize,
        /// How many vertices there are.
        count: usize,
    },
    /// A landmark or site has no vertex.
    #[error("{0} has no vertex; give it at least one, or a finite point to be near")]
    Empty(String),
    /// A measurement runs from a landmark to itself.
    #[error("both ends of the measurement `{0}` are the same point; name two different landmarks")]
    NoLength(String),
    /// The lining is not one weight per vertex.
    #[error("the lining must have one weight from 0 to 1 for each of the {0} vertices, or none")]
    Lining(usize),
    /// A landmark is used but not defined.
    #[error(transparent)]
    Unknown(#[from] UnknownName),
}

/// A landmark, measurement, covariate or site that the model does not have.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("the model has no {kind} `{name}`; {}", self.remedy())]
pub struct UnknownName {
    kind: &'static str,
    name: String,
    known: Vec<String>,
}

impl UnknownName {
    fn remedy(&self) -> String {
        if self.known.is_empty() {
            format!("name its {}s when you build it", self.kind)
        } else {
            format!("use one of {}", self.known.join(", "))
        }
    }
}

/// The entry of `table` called `name`; `kind` says what the table holds.
pub(super) fn look_up<'a, T>(
    table: &'a BTreeMap<String, T>,
    kind: &'static str,
    name: &str,
) -> Result<&'a T, UnknownName> {
    table.get(name).ok_or_else(|| UnknownName {
        kind,
        name: name.to_owned(),
        known: table.keys().cloned().collect(),
    })
}

impl Landmark {
    pub(super) fn vertices(&self) -> &[usize] {
        match self {
            Self::Vertex(vertex) => std::slice::from_ref(vertex),
            Self::Centroid(vertices) => vertices,
            Self::Near { .. } => &[],
        }
    }

    pub(super) fn position(&self, shape: &[Point3<f64>]) -> Point3<f64> {
        let sum: Vector3<f64> = self.vertices().iter().map(|&v| shape[v].coords).sum();
        (sum / self.vertices().len() as f64).into()
    }
}

impl Annotations {
    /// Replaces every [`Landmark::Near`] by its vertex of `shape`, and checks the result.
    pub(crate) fn attached_to(mut self, shape: &[Point3<f64>]) -> Result<Self, AnnotationError> {
        for landmark in self.landmarks.values_mut().chain(&mut self.centre_line) {
            if let Landmark::Near { near } = *landmark {
                let distances = shape.iter().map(|p| (p - near).norm()).enumerate();
                let nearest =
                    distances.filter(|d| d.1.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1));
                if let Some((vertex, _)) = nearest {
                    *landmark = Landmark::Vertex(vertex);
                }
            }
        }
        self.check(shape.len())?;
        Ok(self)
    }

    /// The two landmarks between which a measurement is taken.
    pub(super) fn ends(&self, measurement: &str) -> Result<[&Landmark; 2], UnknownName> {
        let [from, to] = look_up(&self.measurements, "measurement", measurement)?;
        Ok([look_up(&self.landmarks, "landmark", from)?, look_up(&self.landmarks, "landmark", to)?])
    }

    fn check(&self, count: usize) -> Result<(), AnnotationError> {
        let landmarks =
            self.landmarks.iter().map(|(n, l)| (format!("the landmark `{n}`"), l.vertices()));
        let sites = self.sites.iter().map(|(n, s)| (format!("the site `{n}`"), s.as_slice()));
        let line = self
            .centre_line
            .iter()
            .map(|l| ("a point of the centre line".to_owned(), l.vertices()));
        let supports = self.supports.chunks(1).map(|s| ("a support".to_owned(), s));
        for (owner, vertices) in landmarks.chain(sites).chain(line).chain(supports) {
            match vertices.iter().max() {
                None => return Err(AnnotationError::Empty(owner)),
                Some(&vertex) if vertex >= count => {
                    return Err(AnnotationError::NoSuchVertex { owner, vertex, count });
                }
                Some(_) => {}
            }
        }
        for name in self.measurements.keys() {
            let [from, to] = self.ends(name)?;
            if from.vertices() == to.vertices() {
                return Err(AnnotationError::NoLength(name.clone()));
            }
        }
        let weights = self.lining.iter().all(|w| (0.0..=1.0).contains(w));
        if !weights || ![0, count].contains(&self.lining.len()) {
            return Err(AnnotationError::Lining(count));
        }
        Ok(())
    }
}
