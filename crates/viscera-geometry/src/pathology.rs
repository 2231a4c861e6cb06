//! Myomas, polyps and adhesions, asked for in clinical terms and grown on any closed surface (Harders 2008, 2.5).
//!
//! A tumour grows along the surface's outward normal, which in a hollow organ leads into the cavity. It leans and
//! flattens where it meets another wall or an earlier tumour, unless the organ
//! [gives way](PathologyOptions::gives_way). The organ stays one manifold surface.
//!
//! ```
//! use viscera_geometry::pathology::{self, Kind, Pathology, PathologyOptions};
//!
//! let organ = viscera_mesh::shapes::ellipsoid([40.0, 30.0, 20.0], 3);
//! let grown = pathology::grow(&organ, &[Pathology::new(Kind::Myoma, 18.0)], &PathologyOptions::default())?;
//!
//! let myoma = &grown.tumours[0];
//! assert!((myoma.diameter - 18.0).abs() < 1.0 && myoma.protrusion > 0.5);
//! assert!(myoma.contains(&myoma.base) && grown.mesh.volume() > organ.volume());
//! # Ok::<(), pathology::PathologyError>(())
//! ```

mod adhesion;
mod automaton;
mod bed;
mod body;
pub(crate) mod detour;
mod fit;
mod form;
mod give_way;
mod grow;
mod head;
mod kind;
mod margin;
mod membrane;
mod particles;
mod patch;
mod pose;
mod proportions;
mod refine;
mod request;
mod room;
mod skeleton;
mod stretch;
mod tumour;
mod wall;

use nalgebra::Point3;
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};
use viscera_mesh::{Topology, TriMesh};

pub use form::Form;
use grow::{Grower, Grown};
pub use kind::{Kind, Lesion, Morphology};
pub use request::{Attachment, Growth, Pathology, Place};
use room::Room;
pub use tumour::Tumour;
use wall::Wall;

/// What holds for all the tumours of a call.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PathologyOptions {
    /// How many earlier stages of each tumour to keep, up to 100. The default is none.
    pub stages: usize,
    /// The number of particles in a head that is grown from them, from 200 to 20,000. The default is 1,000.
    pub particles: usize,
    /// Whether the organ makes room for a tumour that does not fit, so that a firm one stays round. Its points then
    /// move, and what goes with it must be [carried](Diseased::carry) along. By default it keeps its shape.
    pub gives_way: bool,
    /// The lumen, in mm, that such an organ leaves between a firm tumour and the opposite wall. The default is none.
    pub passage: f64,
    /// Where a scope enters the cavity. Soft tumours lean so as to stay three passages from it, if they can.
    pub entrance: Option<Point3<f64>>,
    /// Per vertex of a hollow organ, the thickness of the cavity's lining in mm, or `None` on the outside. Type 3 touches
    /// the lining and types 4 to 7 do not. If it is empty, as by default, each grows from the side that its place is on.
    pub lining: Vec<Option<f64>>,
    /// The source of randomness. It is split by each pathology's position in the list.
    pub seed: Seed,
    /// Reports progress, and can cancel.
    pub progress: Progress,
}

setters!(PathologyOptions { stages: usize, particles: usize, gives_way: bool, passage: f64, entrance: Option<Point3<f64>>,
    lining: Vec<Option<f64>>, seed: Seed, progress: Progress });

impl Default for PathologyOptions {
    fn default() -> Self {
        Self {
            stages: 0,
            particles: 1000,
            gives_way: false,
            passage: 0.0,
            entrance: None,
            lining: Vec::new(),
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// An organ with its tumours.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Diseased {
    /// The one closed surface. Away from the tumours its triangles are the healthy organ's, unless that gave way.
    pub mesh: TriMesh,
    /// Per vertex, the healthy organ's vertex that it is or lies nearest to; on a tumour, the one at its base.
    /// This carries per-vertex values over to `mesh`.
    pub origins: Vec<usize>,
    /// The tumours, in the order asked for.
    pub tumours: Vec<Tumour>,
    rooms: Vec<Room>,
}

impl Diseased {
    /// Whether the organ has made room for any tumour.
    pub fn gave_way(&self) -> bool {
        !self.rooms.is_empty()
    }

    /// Where a `point` in or near the healthy organ has moved as that gave way. The map is smooth and invertible.
    pub fn carry(&self, point: &Point3<f64>) -> Point3<f64> {
        self.rooms.iter().fold(*point, |point, room| room.carry(&point))
    }

    /// The healthy organ's per-vertex `values` on `mesh`, by the [`origins`](Self::origins). None give none.
    pub fn carry_values<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.origins.iter().filter_map(|&origin| values.get(origin).copied()).collect()
    }

    fn add(&mut self, Grown { tumour, graft, room }: Grown) {
        if let Some(room) = room {
            room.shift(&mut self.tumours);
            self.rooms.push(room);
        }
        for earlier in &mut self.tumours {
            let carried = graft.origins.iter().zip(&graft.weights);
            earlier.weights = carried
                .map(|(&origin, weight)| earlier.weights[origin].min(1.0 - weight))
                .collect();
        }
        self.origins = graft.origins.iter().map(|&origin| self.origins[origin]).collect();
        self.mesh = graft.mesh;
        self.tumours.push(tumour);
    }
}

/// The name of a `kind` with its indefinite article.
fn one(kind: &Kind) -> String {
    format!("{} {kind}", if *kind == Kind::Adhesion { "an" } else { "a" })
}

/// Why tumours could not be grown.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PathologyError {
    /// The organ has no inside.
    #[error(
        "a tumour needs a closed manifold surface that faces outward; repair the mesh and fill its holes"
    )]
    NotClosed,
    /// The same request with the diameter `largest` succeeds.
    #[error("{} of {} mm does not fit there; the largest that does is {largest} mm", one(kind), grow::rounded(*diameter))]
    #[non_exhaustive]
    TooLarge {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
        /// The diameter asked for, in mm.
        diameter: f64,
        /// The largest diameter that was grown there, in mm.
        largest: f64,
    },
    /// Not even a small one fits.
    #[error("no {kind} of this type and stalk fits there at any size; choose another place")]
    #[non_exhaustive]
    NoRoom {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
    },
    /// The place has no point, or one that is not finite.
    #[error(
        "the place of {} has no point, or one that is not finite; give a point near the surface",
        one(kind)
    )]
    #[non_exhaustive]
    NoPlace {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
    },
    /// A stalk was described for a tumour that has none.
    #[error("{} of type 1 to 6 has no stalk; leave the stalk out, or ask for type 0", one(kind))]
    #[non_exhaustive]
    NoStalk {
        /// Its place in the list, from 0.
        index: usize,
        /// What it is.
        kind: Kind,
    },
    /// An adhesion found no two walls to join.
    #[error("an adhesion needs two healthy walls that face each other, and finds none there")]
    #[non_exhaustive]
    NoCavity {
        /// Its place in the list, from 0.
        index: usize,
    },
    /// A size or an option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Grows `pathologies` on `organ`, one after another. A later one yields to the earlier ones and does not change them.
/// Adhesions come last, and in an organ that gives way firm tumours come first.
///
/// # Errors
/// [`PathologyError::TooLarge`] if one cannot fit, and others if the organ is not closed or a request makes no sense.
pub fn grow(
    organ: &TriMesh,
    pathologies: &[Pathology],
    options: &PathologyOptions,
) -> Result<Diseased, PathologyError> {
    check(organ, pathologies, options)?;
    let mut diseased = Diseased {
        mesh: organ.clone(),
        origins: (0..organ.vertices().len()).collect(),
        tumours: Vec::new(),
        rooms: Vec::new(),
    };
    let mut order: Vec<(usize, &Pathology)> = pathologies.iter().enumerate().collect();
    order.sort_by_key(|(_, it)| {
        (it.kind == Kind::Adhesion, options.gives_way && !it.proportions().is_firm())
    });
    for (turn, &(index, request)) in order.iter().enumerate() {
        let share = |done: usize| done as f64 / pathologies.len() as f64;
        let (own, lining) =
            (Vec::from_iter(0..diseased.origins.len()), diseased.carry_values(&options.lining));
        let grower = Grower {
            wall: &Wall::new(&diseased.mesh, own, &diseased.tumours, &lining),
            options,
            entrance: options.entrance.map(|point| diseased.carry(&point)),
            seed: options.seed.split("pathology").index(index),
            progress: options.progress.part(share(turn)..share(turn + 1)),
        };
        let request = request.carried(|point| diseased.carry(point));
        match grower.grow_or_adapt(&request)? {
            Some(grown) => diseased.add(grown),
            None => return Err(refusal(index, &request, grower.largest(&request)?)),
        }
    }

    let lining = diseased.carry_values(&options.lining);
    let mut tumours: Vec<_> = order.iter().zip(std::mem::take(&mut diseased.tumours)).collect();
    tumours.sort_by_key(|((index, _), _)| *index);
    for (_, mut tumour) in tumours {
        tumour.margin =
            tumour.margin_in(&diseased.mesh, |vertex| lining.get(vertex).map(Option::is_some));
        diseased.tumours.push(tumour);
    }
    Ok(diseased)
}

/// The error for a `request` that did not grow, given the `largest` diameter with which it does.
fn refusal(index: usize, request: &Pathology, largest: Option<f64>) -> PathologyError {
    let Pathology { kind, diameter, .. } = *request;
    match largest {
        Some(largest) => PathologyError::TooLarge { index, kind, diameter, largest },
        None if kind == Kind::Adhesion => PathologyError::NoCavity { index },
        None => PathologyError::NoRoom { index, kind },
    }
}

fn check(
    organ: &TriMesh,
    pathologies: &[Pathology],
    options: &PathologyOptions,
) -> Result<(), PathologyError> {
    OutOfRange::check("stages", options.stages, ..=100)?;
    OutOfRange::check("particles", options.particles, 200..=20_000)?;
    OutOfRange::check("passage", options.passage, 0.0..=f64::MAX)?;
    for &thickness in options.lining.iter().flatten() {
        OutOfRange::check("the thickness of the lining", thickness, 0.0..=f64::MAX)?;
    }
    if !options.lining.is_empty() {
        let count = organ.vertices().len();
        OutOfRange::check("the length of lining", options.lining.len(), count..=count)?;
    }
    if pathologies.is_empty() {
        return Ok(());
    }
    let topology = Topology::new(organ);
    if !(topology.is_closed() && topology.is_manifold() && organ.volume() > 0.0) {
        return Err(PathologyError::NotClosed);
    }
    for (index, request) in pathologies.iter().enumerate() {
        let kind = request.kind;
        if !request.attachment.is_stalked()
            && request.stalk_length.or(request.stalk_diameter).is_some()
        {
            return Err(PathologyError::NoStalk { index, kind });
        }
        if !(request.place.is_valid() && request.other_place.iter().all(Place::is_valid)) {
            return Err(PathologyError::NoPlace { index, kind });
        }
        request.check_kind()?;
        request.check_sizes(organ.bounds().diagonal())?;
    }
    Ok(())
}
