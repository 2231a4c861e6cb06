//! Trees of blood vessels, under an organ's surface or throughout its volume (Harders 2008, 5.3).
//!
//! [`on_surface`] and [`in_volume`] grow [`Vessels`], whose segments have a radius by Murray's law, a flow and a
//! pressure. [`Visibility`] draws them for a texture, and [`VesselIndex`] tells a simulator what a cut opens.
//! [`trace()`] finds the vessels of a segmented tree, from which finer ones can grow on.
//!
//! ```
//! use viscera_geometry::vessels::{self, VesselIndex, VesselOptions};
//!
//! let organ = viscera_mesh::shapes::sphere(20.0, 3);
//! let options = VesselOptions::default().spacing(3.0);
//! let trees = vessels::on_surface(&organ, &options)?;
//!
//! let cut = VesselIndex::new(&trees).nearest(&organ.vertices()[0]).expect("there are vessels");
//! assert!(cut.distance < 6.0 && trees.segments()[cut.segment].flow > 0.0);
//! # Ok::<(), vessels::VesselError>(())
//! ```

mod chords;
mod circuit;
mod course;
mod demand;
mod file;
mod flow;
mod l_system;
mod nearest;
pub(crate) mod network;
mod sketch;
mod tissue;
mod trace;
pub(crate) mod uterine;
mod visibility;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};
use viscera_mesh::TriMesh;

pub use nearest::{NearestVessel, VesselIndex};
pub use network::{Node, Segment, VesselKind, Vessels};
use sketch::Sketch;
use tissue::{Extent, Tissue};
pub(crate) use trace::perfused;
pub use trace::{TraceError, TraceOptions, trace};
pub use visibility::Visibility;

/// The most squares or cubes of the spacing that a call fills. Each takes about four segments.
const MAX_CAPACITY: f64 = 1e6;
/// The distance between roots, in spacings.
const ROOT_SPACING: f64 = 27.0;
/// The mean pressure in a small artery in Pa, which is 80 mmHg.
pub(crate) const ARTERIAL_PRESSURE: f64 = 10_700.0;
/// That in a vein where it leaves its organ, which is 9 mmHg.
const VENOUS_PRESSURE: f64 = 1_200.0;

/// How the trees get their form.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VesselGrowth {
    /// Starved tissue draws sprouts from the vessels near it, until all of it is supplied.
    #[default]
    Demand,
    /// A stochastic L-system branches from the roots outward.
    LSystem,
}

/// What to grow.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct VesselOptions {
    /// The method.
    pub growth: VesselGrowth,
    /// The distance in mm between the finest vessels. By default, 1/75 of the root of the area that has vessels, or
    /// 1/15 of the cube root of the volume.
    pub spacing: Option<f64>,
    /// The radius in mm of the finest vessels. By default, 1/28 of the spacing.
    pub tip_radius: Option<f64>,
    /// Per vertex, from 0 to 10, what the spacing is divided by. Below 0.05 there are no vessels. In a volume the
    /// nearest point of the surface counts. Empty means 1 everywhere.
    pub density: Vec<f64>,
    /// Where trees start. If there are none, they are spread at random, unless `trunks` reach the tissue.
    pub roots: Vec<Point3<f64>>,
    /// Lines along which a trunk is laid first, such as [`Tumour::feeder`](crate::pathology::Tumour::feeder). On a
    /// surface the trunk takes the shortest way between the line's ends.
    pub feeders: Vec<Vec<Point3<f64>>>,
    /// Vessels that are there already, such as those that [`trace()`] finds. In a volume the new ones grow on from
    /// their tips and sides, and the result begins with their segments, with a new flow. On a surface they are unused.
    pub trunks: Vessels,
    /// How much vessels wind, from 0 to 3. The default is 1.
    pub tortuosity: f64,
    /// The pressure at the roots in Pa. The default is 10,700 (80 mmHg).
    pub inlet_pressure: f64,
    /// The lowest pressure at a tip in Pa. The default is 4,000 (30 mmHg).
    pub outlet_pressure: f64,
    /// The source of randomness.
    pub seed: Seed,
    /// Reports progress, and can cancel.
    pub progress: Progress,
}

setters!(VesselOptions {
    growth: VesselGrowth,
    spacing: Option<f64>,
    tip_radius: Option<f64>,
    density: Vec<f64>,
    roots: Vec<Point3<f64>>,
    feeders: Vec<Vec<Point3<f64>>>,
    trunks: Vessels,
    tortuosity: f64,
    inlet_pressure: f64,
    outlet_pressure: f64,
    seed: Seed,
    progress: Progress,
});

impl Default for VesselOptions {
    fn default() -> Self {
        Self {
            growth: VesselGrowth::default(),
            spacing: None,
            tip_radius: None,
            density: Vec::new(),
            roots: Vec::new(),
            feeders: Vec::new(),
            trunks: Vessels::default(),
            tortuosity: 1.0,
            inlet_pressure: ARTERIAL_PRESSURE,
            outlet_pressure: 4_000.0,
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// Why vessels could not be grown.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum VesselError {
    /// The density does not belong to the mesh.
    #[error(
        "the density has {values} values for {vertices} vertices; give one per vertex, or none"
    )]
    #[non_exhaustive]
    DensityLength {
        /// How many were given.
        values: usize,
        /// How many vertices the mesh has.
        vertices: usize,
    },
    /// Nothing needs blood.
    #[error(
        "there is no tissue to supply; raise the density, and for a volume give a closed surface"
    )]
    NoTissue,
    /// There would be too many vessels.
    #[error(
        "a vessel spacing of {spacing} mm needs millions of segments here; ask for {finest:.3} mm or more"
    )]
    #[non_exhaustive]
    TooFine {
        /// The spacing asked for, in mm.
        spacing: f64,
        /// The finest that is accepted, in mm.
        finest: f64,
    },
    /// A root or a feeder has a coordinate that is not a finite number.
    #[error("a vessel's root or feeder is not a finite point; check its coordinates")]
    NotFinite,
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Grows vessels just under the surface of `mesh`, which may be open.
///
/// # Errors
/// If an option is out of range, or the density is zero everywhere.
pub fn on_surface(mesh: &TriMesh, options: &VesselOptions) -> Result<Vessels, VesselError> {
    grow(mesh, Extent::Surface, options)
}

/// Grows vessels throughout the solid that `mesh` encloses.
///
/// # Errors
/// If an option is out of range, or the mesh encloses no tissue with a density.
pub fn in_volume(mesh: &TriMesh, options: &VesselOptions) -> Result<Vessels, VesselError> {
    grow(mesh, Extent::Volume, options)
}

fn grow(mesh: &TriMesh, extent: Extent, options: &VesselOptions) -> Result<Vessels, VesselError> {
    options.check(mesh)?;
    let mut rng = options.seed.split("vessels").rng();
    let density = if options.density.is_empty() {
        vec![1.0; mesh.vertices().len()]
    } else {
        options.density.clone()
    };
    let tissue = Tissue::new(mesh, extent, density, options.spacing, &mut rng)
        .ok_or(VesselError::NoTissue)?;
    if tissue.capacity(1.0) > MAX_CAPACITY {
        let finest =
            1.01 * (tissue.demand / MAX_CAPACITY).powf(1.0 / f64::from(tissue.dimension()));
        return Err(VesselError::TooFine { spacing: tissue.spacing, finest });
    }

    let mut sketch = Sketch::new(&tissue);
    let is_supplied = extent == Extent::Volume && sketch.adopt(&options.trunks);
    for feeder in &options.feeders {
        sketch.lay_feeder(feeder);
    }
    for root in options.roots.iter().filter_map(|root| tissue.settle(root)) {
        sketch.plant(root);
    }
    if options.roots.is_empty() && !is_supplied {
        sketch.plant_apart(ROOT_SPACING, &mut rng);
    }
    match options.growth {
        VesselGrowth::Demand => demand::grow(&mut sketch, &mut rng, &options.progress)?,
        VesselGrowth::LSystem => l_system::grow(&mut sketch, &mut rng, &options.progress)?,
    }

    let joints = sketch.into_joints();
    let tips = sketch::tips_downstream(&joints);
    let tip_radius = options.tip_radius.unwrap_or(tissue.spacing / 28.0);
    let radii = sketch::radii(&joints, &tips, tip_radius);
    let nodes = course::lay_out(&tissue, &joints, &tips, &radii, options.tortuosity, &mut rng);
    let parents: Vec<_> = joints.iter().map(|joint| joint.parent).collect();
    let tree = flow::Tree { parents: &parents, nodes: &nodes, shares: &tips, radii: &radii };
    let segments = tree.perfuse_between(options.inlet_pressure, options.outlet_pressure);
    Ok(Vessels::new(nodes, segments))
}

impl VesselOptions {
    fn check(&self, mesh: &TriMesh) -> Result<(), VesselError> {
        let (values, vertices) = (self.density.len(), mesh.vertices().len());
        if values != 0 && values != vertices {
            return Err(VesselError::DensityLength { values, vertices });
        }
        if !self
            .feeders
            .iter()
            .flatten()
            .chain(&self.roots)
            .all(|point| point.iter().all(|x| x.is_finite()))
        {
            return Err(VesselError::NotFinite);
        }
        for &density in &self.density {
            OutOfRange::check("density", density, 0.0..=10.0)?;
        }
        let size = mesh.bounds().diagonal();
        for (name, length) in [("spacing", self.spacing), ("tip_radius", self.tip_radius)] {
            length.map(|length| OutOfRange::check(name, length, 1e-7 * size..=size)).transpose()?;
        }
        OutOfRange::check("tortuosity", self.tortuosity, 0.0..=3.0)?;
        OutOfRange::check("inlet_pressure", self.inlet_pressure, 0.0..=1e6)?;
        OutOfRange::check("outlet_pressure", self.outlet_pressure, 0.0..=self.inlet_pressure)?;
        Ok(())
    }
}
