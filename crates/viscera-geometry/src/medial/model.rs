//! The model: rings of spokes, and the map from (u, v, tau) to space.

use std::sync::{Arc, OnceLock};

use nalgebra::{Matrix3, Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_mesh::{Bounds, TriMesh};

use super::locate::{MapSample, Starts};
use super::spline::{Spline, Value};

/// Points that must coincide may differ by this share of the model's size, for rounded files.
const COINCIDENT: f64 = 1e-5;
/// The largest coordinate, far beyond any organ and far short of overflow.
const FARTHEST: f64 = 1e12;

/// The kind of a model's skeleton.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Figure {
    /// A sheet with a spoke to each side. Its crests are at v = 0 and v = 0.5.
    Slab,
    /// A curve with a wheel of spokes at each point, which closes like an umbrella at each end.
    Tube,
    /// A tube that is cut off at both ends.
    OpenTube,
}

/// A straight track from the skeleton to the boundary.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Spoke {
    /// Its start, on the skeleton.
    pub hub: Point3<f64>,
    /// Its end, on the boundary.
    pub tip: Point3<f64>,
}

/// A place in a model's own coordinates.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct MedialPoint {
    /// Along, from 0 at one end to 1 at the other.
    pub u: f64,
    /// Around, once from 0 to 1.
    pub v: f64,
    /// Through, from 0 on the skeleton to 1 on the boundary, and more outside.
    pub tau: f64,
}

/// Why spokes, atoms or a text make no medial model.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// The spokes or atoms do not fit together.
    #[error("the medial model is not valid: {0}")]
    Invalid(String),
    /// The text is something else, or is damaged.
    #[error("this is not a whole {format} file: {cause}")]
    #[non_exhaustive]
    Unreadable {
        /// What it was read as.
        format: &'static str,
        /// What is wrong with it.
        cause: String,
    },
    /// The file is sound, but uses something that is not read.
    #[error("{0}")]
    Unsupported(String),
}

pub(super) fn require(holds: bool, fault: &str) -> Result<(), ModelError> {
    if holds { Ok(()) } else { Err(ModelError::Invalid(fault.to_owned())) }
}

/// A single-figure medial model, with spokes that vary smoothly in u and v.
#[derive(Debug, Clone)]
pub struct MedialModel {
    figure: Figure,
    rings: Vec<Vec<Spoke>>,
    spline: Spline,
    pub(super) size: f64,
    pub(super) starts: Arc<OnceLock<Starts>>,
}

impl PartialEq for MedialModel {
    fn eq(&self, other: &Self) -> bool {
        self.figure == other.figure && self.rings == other.rings
    }
}

impl MedialModel {
    /// The model through `rings`, which are evenly spaced in u, as their spokes are in v.
    ///
    /// A tube's ring has one hub. In a slab's ring of n spokes, j and n - j share a hub. Unless the
    /// figure is open, the first and the last ring are each one spoke, repeated.
    ///
    /// # Errors
    /// If the rings are not so, are fewer than 3, or differ in their even number of spokes.
    pub fn new(figure: Figure, rings: Vec<Vec<Spoke>>) -> Result<Self, ModelError> {
        require(rings.len() >= 3, "it needs at least 3 rings")?;
        let count = rings[0].len();
        require(
            count >= 4 && count.is_multiple_of(2) && rings.iter().all(|ring| ring.len() == count),
            "every ring needs the same even number of spokes, at least 4",
        )?;
        let spokes = || rings.iter().flatten();
        require(
            spokes().all(|s| s.hub.coords.norm() < FARTHEST && s.tip.coords.norm() < FARTHEST),
            "a coordinate is too large or is not a number",
        )?;
        let size = Bounds::of(spokes().map(|spoke| &spoke.tip)).diagonal();
        let meet = |a: Point3<f64>, b: Point3<f64>| (a - b).norm() <= COINCIDENT * size;
        require(size > 0.0 && spokes().all(|s| s.hub != s.tip), "a spoke has no length")?;
        let partner = |j: usize| if figure == Figure::Slab { (count - j) % count } else { 0 };
        require(
            rings.iter().all(|ring| (0..count).all(|j| meet(ring[j].hub, ring[partner(j)].hub))),
            "spokes that must share a hub do not",
        )?;
        let is_pole = |ring: &[Spoke]| {
            ring.iter().all(|s| meet(s.hub, ring[0].hub) && meet(s.tip, ring[0].tip))
        };
        let is_open = figure == Figure::OpenTube;
        require(
            is_open || is_pole(&rings[0]) && is_pole(&rings[rings.len() - 1]),
            "each end of a closed figure must be one spoke, repeated",
        )?;
        let value = |s: &Spoke| Value::from_iterator(s.hub.iter().chain(&(s.tip - s.hub)).copied());
        let spline = Spline::through(&spokes().map(value).collect::<Vec<_>>(), count, is_open);
        Ok(Self { figure, rings, spline, size, starts: Arc::default() })
    }

    /// The kind of skeleton.
    pub fn figure(&self) -> Figure {
        self.figure
    }

    /// The spokes that the model interpolates.
    pub fn rings(&self) -> &[Vec<Spoke>] {
        &self.rings
    }

    /// The spoke at any place. u is held to its range, and v wraps.
    pub fn spoke(&self, u: f64, v: f64) -> Spoke {
        let [value, ..] = self.spline.at(u, v);
        Spoke { hub: on_spoke(&value, 0.0).into(), tip: on_spoke(&value, 1.0).into() }
    }

    /// The point in space with these coordinates.
    pub fn position(&self, at: MedialPoint) -> Point3<f64> {
        self.sample_map(at).position
    }

    pub(super) fn sample_map(&self, at: MedialPoint) -> MapSample {
        let [value, by_u, by_v] = self.spline.at(at.u, at.v);
        let columns =
            [on_spoke(&by_u, at.tau), on_spoke(&by_v, at.tau), value.fixed_rows::<3>(3).into()];
        MapSample {
            at,
            position: on_spoke(&value, at.tau).into(),
            jacobian: Matrix3::from_columns(&columns),
        }
    }

    /// The boundary that the spokes imply, facing outwards.
    pub fn boundary(&self) -> TriMesh {
        self.layer(1.0)
    }

    /// The surface at the depth `tau`, which is held between 0 and 2. All layers have the same
    /// triangles, and a vertex has the same u and v in each.
    pub fn layer(&self, tau: f64) -> TriMesh {
        let tau = if tau > 0.0 { tau.min(2.0) } else { 0.0 };
        let net = self.fine_net();
        let mesh = net.mesh(net.places().map(|[u, v]| self.position(MedialPoint { u, v, tau })));
        let [forward, backward] = self.swept_volumes();
        if forward < backward { mesh.flipped() } else { mesh }
    }

    /// The share of the volume that is swept backwards, because spokes cross. There a point has
    /// more than one set of coordinates.
    pub fn crossed_share(&self) -> f64 {
        let [forward, backward] = self.swept_volumes();
        forward.min(backward) / (forward + backward).max(f64::MIN_POSITIVE)
    }

    /// In proportion to the volumes where v turns right-handedly about u, and where it does not.
    fn swept_volumes(&self) -> [f64; 2] {
        let mut volumes = [0.0; 2];
        for [u, v] in self.fine_net().places() {
            for tau in [0.125, 0.375, 0.625, 0.875] {
                let volume = self.sample_map(MedialPoint { u, v, tau }).jacobian.determinant();
                volumes[usize::from(volume > 0.0)] += volume.abs();
            }
        }
        volumes
    }

    fn fine_net(&self) -> Net {
        Net {
            rings: (2 * self.rings.len() - 1).max(65),
            spokes: (2 * self.rings[0].len()).max(64),
            is_open: self.figure == Figure::OpenTube,
        }
    }
}

fn on_spoke(value: &Value, tau: f64) -> Vector3<f64> {
    value.fixed_rows::<3>(0) + tau * value.fixed_rows::<3>(3)
}

/// The numbering of a mesh of rings, in which a closed end is one vertex.
#[derive(Debug, Clone, Copy)]
pub(super) struct Net {
    pub(super) rings: usize,
    pub(super) spokes: usize,
    pub(super) is_open: bool,
}

impl Net {
    pub(super) fn vertex(self, ring: usize, spoke: usize) -> usize {
        let spoke = spoke % self.spokes;
        match ring {
            _ if self.is_open => ring * self.spokes + spoke,
            0 => 0,
            _ if ring + 1 == self.rings => 1 + (ring - 1) * self.spokes,
            _ => 1 + (ring - 1) * self.spokes + spoke,
        }
    }

    /// The ring and the spoke of each vertex.
    pub(super) fn nodes(self) -> impl Iterator<Item = [usize; 2]> {
        (0..self.rings).flat_map(move |ring| {
            let is_pole = !self.is_open && (ring == 0 || ring + 1 == self.rings);
            (0..if is_pole { 1 } else { self.spokes }).map(move |spoke| [ring, spoke])
        })
    }

    fn places(self) -> impl Iterator<Item = [f64; 2]> {
        let (spans, spokes) = ((self.rings - 1) as f64, self.spokes as f64);
        self.nodes().map(move |[i, j]| [i as f64 / spans, j as f64 / spokes])
    }

    /// It faces outwards if v turns right-handedly about u.
    pub(super) fn mesh(self, vertices: impl Iterator<Item = Point3<f64>>) -> TriMesh {
        let mut triangles = Vec::new();
        for (i, j) in (1..self.rings).flat_map(|i| (0..self.spokes).map(move |j| (i, j))) {
            let [a, b, c, d] =
                [(i - 1, j), (i - 1, j + 1), (i, j + 1), (i, j)].map(|(i, j)| self.vertex(i, j));
            triangles.extend((a != b).then_some([a, b, c]));
            triangles.extend((c != d).then_some([a, c, d]));
        }
        TriMesh::new(vertices.collect(), triangles).expect("the net is whole and finite")
    }
}
