//! Filling a surface with well-shaped tetrahedra.
//!
//! A method makes a first mesh whose boundary is a manifold, and that is cut along the borders
//! between regions. The optimizer then collapses it to the count asked for, fits its faces to the
//! surface and the borders and removes its slivers, and never changes the topology of its boundary.

mod borders;
mod cells;
mod delaunay;
mod detail;
mod handles;
mod lattice;
mod neighbours;
mod optimizer;
mod particles;
mod pieces;
mod regions;
mod shape;
mod solid;
mod splitting;
mod stuffing;
mod survey;
mod tet_editor;
mod thickness;
mod touching;
mod walls;
mod zones;

use std::sync::Arc;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};

use crate::{MeshError, SurfaceIndex, TetIndex, TetMesh, TetQuality, TriMesh, tet_quality};
use detail::Detail;
use neighbours::Neighbours;
use optimizer::Optimizer;
pub use regions::RegionReport;
use solid::Solid;
use survey::RegionAt;
use walls::Budget;
use zones::{BULK, Zones};

/// However few tetrahedra are wanted, the first mesh has this many, so that it sees the shape.
const MIN_DRAFT_TETS: usize = 1500;
/// The most tetrahedra that can be asked for.
const MAX_TETS: usize = 2_000_000;
/// The bounds on dihedral angles, in degrees, and the wider ones of a thin wall.
const ANGLES: [[f64; 2]; 2] = [[15.0, 155.0], [10.0, 165.0]];
/// The share of the volume that may be missed without a warning.
const VOLUME_TOLERANCE: f64 = 0.01;
/// How many millimetres a body may intrude without a warning. Two such overlap by a tenth.
const INTRUSION_TOLERANCE: f64 = 0.05;
/// If the first mesh holds less than this share of the volume, it has missed the shape.
const MIN_CAPTURED_SHARE: f64 = 0.7;

/// Positive tetrahedra in the frame of the solid. Some nodes may be unused.
#[derive(Default)]
struct Draft {
    nodes: Vec<Point3<f64>>,
    tets: Vec<[usize; 4]>,
}

/// How [`tetrahedralize`] makes its first mesh.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Mesher {
    /// A body-centred cubic lattice, refined at thin parts and narrow gaps, and cut by the surface.
    #[default]
    Lattice,
    /// Relaxed particles of one spacing, joined by Delaunay (Harders 2008, section 2.6). Parts and
    /// gaps that are thinner than the spacing are lost.
    Particles,
}

/// Options of [`tetrahedralize`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TetrahedralizeOptions {
    /// The number of tetrahedra to aim at, from 20 to two million; 8,000 by default.
    pub tets: usize,
    /// How the first mesh is made.
    pub method: Mesher,
    /// The regions that must keep their volume, such as tumours. They are followed even where they
    /// are smaller than a tetrahedron, and a warning names any that is off by over 5 %.
    pub kept_regions: Vec<usize>,
    /// The closed surfaces of the organs around this one. The tetrahedra go no further than halfway
    /// from their own surface to any of these, so organs that name each other do not overlap, in
    /// whatever order they are filled. Those that are far away cost next to nothing.
    pub neighbours: Vec<Arc<SurfaceIndex>>,
    /// Where the particles start. The lattice draws nothing.
    pub seed: Seed,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(TetrahedralizeOptions { tets: usize, method: Mesher, kept_regions: Vec<usize>, neighbours: Vec<Arc<SurfaceIndex>>, seed: Seed, progress: Progress });

impl Default for TetrahedralizeOptions {
    fn default() -> Self {
        Self {
            tets: 8000,
            method: Mesher::default(),
            kept_regions: Vec::new(),
            neighbours: Vec::new(),
            seed: Seed::default(),
            progress: Progress::default(),
        }
    }
}

/// How well the tetrahedra turned out.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TetrahedralizeReport {
    /// The number of tetrahedra.
    pub tets: usize,
    /// The number that was asked for.
    pub target: usize,
    /// Their shapes.
    pub quality: TetQuality,
    /// Their volume over that which the surface encloses, less one.
    pub volume_error: f64,
    /// The number of solids that share no node, each of which needs its own support.
    pub pieces: usize,
    /// The share of the surface that is over an average edge away from the tetrahedra, because it
    /// belongs to specks or to parts too thin to mesh.
    pub omitted_share: f64,
    /// Whether the lattice left out narrow gaps, and perhaps thin parts, because they made more
    /// handles than that many tetrahedra can follow.
    pub is_simplified: bool,
    /// Whether the solid is so thin for the count that flatter tetrahedra were allowed.
    pub is_thin_walled: bool,
    /// How far the tetrahedra still go beyond halfway to a neighbour, in millimetres.
    pub intrusion: f64,
    /// Each region that was found or is to be kept, in ascending order. Empty for [`tetrahedralize`].
    pub regions: Vec<RegionReport>,
}

impl TetrahedralizeReport {
    fn has_poor_angles(&self) -> bool {
        let [least, most] = ANGLES[usize::from(self.is_thin_walled)];
        self.quality.min_dihedral < least || self.quality.max_dihedral > most
    }

    /// A sentence for each way in which the mesh falls short: dihedral angles outside 15 to 155
    /// degrees (10 to 165 in a thin wall), a volume off by over 1 %, a count off by over 25 %, parts
    /// left out, an intrusion of over 0.05 mm, or a region that was not kept.
    pub fn warnings(&self) -> Vec<String> {
        let TetQuality { min_dihedral, max_dihedral, .. } = self.quality;
        let (tets, target, advice) = (self.tets, self.target, "ask for more tetrahedra");
        [
            self.has_poor_angles().then(|| {
                format!("dihedral angles range from {min_dihedral:.1} to {max_dihedral:.1} degrees; {advice}")
            }),
            (self.volume_error.abs() > VOLUME_TOLERANCE)
                .then(|| format!("the volume is off by {:.1} %; {advice}", 100.0 * self.volume_error)),
            (4 * tets.abs_diff(target) > target)
                .then(|| format!("the shape takes {tets} tetrahedra, not the {target} asked for")),
            self.is_simplified.then(|| format!("the surface is too porous to follow, so its narrowest features were left out; {advice}")),
            (self.intrusion > INTRUSION_TOLERANCE).then(|| {
                format!("the body reaches up to {:.2} mm into a neighbour; {advice}", self.intrusion)
            }),
            (self.omitted_share > 0.01).then(|| {
                format!("{:.1} % of the surface was too small or thin to fill; {advice}", 100.0 * self.omitted_share)
            }),
        ]
        .into_iter()
        .flatten()
        .chain(self.regions.iter().filter(|region| region.is_missed()).map(|missed| {
            let (region, percent) = (missed.region, 100.0 * missed.volume_error);
            format!("the volume of region {region} is off by {percent:.1} %; {advice}")
        }))
        .collect()
    }
}

/// Why a surface could not be filled.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum TetrahedralizeError {
    /// The surface is empty, flat, or a sheet with two open sides.
    #[error("the surface encloses no volume; give a closed surface, not a sheet")]
    EnclosesNothing,
    /// The solid is far thinner than that many tetrahedra would be, and no count is known to fill it.
    #[error("the solid is too thin to fill with {0} tetrahedra; thicken it, or ask for far more")]
    TooThin(usize),
    /// The wall needs too many tetrahedra to be given them unasked.
    #[error("so thin a wall takes about {needed} tetrahedra; ask for that many, or thicken it")]
    #[non_exhaustive]
    ThinWall {
        /// About how many it needs.
        needed: usize,
    },
    /// The coordinates are too large to compute with.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// The count is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The call was cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// Fills the inside of `surface` with about `options.tets` tetrahedra that have no slivers.
///
/// The surface may be unwelded, have holes, or pass through itself; overlapping parts are united.
/// The boundary of the result is a manifold that approximates it and has its volume, with smaller
/// tetrahedra in thin walls, tubes and stalks. Cavities stay open, and limbs that only touch stay
/// apart. A wall that is too thin for the count gets as many as it needs.
///
/// ```
/// use viscera_mesh::{TetrahedralizeOptions, shapes, tetrahedralize};
///
/// let options = TetrahedralizeOptions::default().tets(1000);
/// let (_tets, report) = tetrahedralize(&shapes::torus(30.0, 10.0, 48, 24), &options)?;
/// assert!(report.quality.min_dihedral > 15.0 && report.volume_error.abs() < 0.01);
/// # Ok::<(), viscera_mesh::TetrahedralizeError>(())
/// ```
///
/// # Errors
/// If the surface encloses nothing, the count is out of range, or a wall needs over 100,000
/// tetrahedra and over four times the count.
pub fn tetrahedralize(
    surface: &TriMesh,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    fill(&Solid::new(surface)?, None, options)
}

/// As [`tetrahedralize`], with faces that follow the borders between the regions that `region_at`
/// finds, and each tetrahedron given its region.
///
/// A tumour gets smaller tetrahedra if it needs them, and keeps its volume. A layer thinner than a
/// third of the average edge, or a tube of less than that radius, is not followed, and gets only
/// the tetrahedra that it has most of. The report tells how each region fared.
///
/// ```
/// use viscera_mesh::{TetrahedralizeOptions, shapes, tetrahedralize_regions};
///
/// let options = TetrahedralizeOptions::default().tets(1000);
/// let in_tumour = |point: &nalgebra::Point3<f64>| usize::from(point.coords.norm() < 10.0);
/// let (_tets, report) = tetrahedralize_regions(&shapes::sphere(50.0, 3), in_tumour, &options)?;
/// assert!(report.regions[1].volume_error.abs() < 0.05);
/// # Ok::<(), viscera_mesh::TetrahedralizeError>(())
/// ```
///
/// # Errors
/// As [`tetrahedralize`].
pub fn tetrahedralize_regions(
    surface: &TriMesh,
    region_at: impl Fn(&Point3<f64>) -> usize,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    let solid = Solid::new(surface)?;
    fill(&solid, Some(&|point| region_at(&solid.to_space(point))), options)
}

/// Fills `solid` with the count asked for, or with as many more as its walls need.
fn fill(
    solid: &Solid,
    region_at: Option<RegionAt<'_>>,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    let asked = OutOfRange::check("tets", options.tets, 20..=MAX_TETS)?;
    let budget = Budget::new(solid, asked)?;
    let (mesh, report) = fill_with(budget, solid, region_at, options)?;
    // A wall that is tightly folded takes more than its thickness tells.
    let has_failed = report.has_poor_angles() || report.volume_error.abs() > VOLUME_TOLERANCE;
    match budget.safer().filter(|_| has_failed) {
        Some(safer) => fill_with(safer, solid, region_at, options),
        None => Ok((mesh, report)),
    }
}

fn fill_with(
    budget: Budget,
    solid: &Solid,
    region_at: Option<RegionAt<'_>>,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    let (kept, progress) = (&options.kept_regions, &options.progress);
    progress.report("placing nodes", 0.0)?;
    let (Budget { target, is_thin_walled, .. }, drafted) = (budget, budget.drafted());
    let zones = region_at.map(|at| Zones::new(solid, at, target, kept, progress)).transpose()?;
    let followed = zones.as_ref().filter(|zones| zones.list.len() > 1);

    let (mut draft, detail) = match options.method {
        Mesher::Particles => {
            (particles::mesh(solid, drafted, options.seed, progress)?, Detail::All)
        }
        Mesher::Lattice => detail::affordable_draft(solid, followed, drafted, progress)?,
    };
    let (pieces, captured) = pieces::drop_specks(&mut draft, solid.volume, target);
    if captured < MIN_CAPTURED_SHARE * solid.volume {
        return Err(TetrahedralizeError::TooThin(options.tets));
    }
    let of_tets = match followed {
        Some(zones) => {
            borders::cut(&mut draft, zones, solid.uniform_edge(target as f64), progress)?
        }
        None => vec![BULK; draft.tets.len()],
    };

    let target = target.max(followed.map_or(0, |zones| zones.fewest_tets(target)));
    let mut optimizer = Optimizer::new(draft, &of_tets, followed.map_or(&[], |z| &z.list), solid);
    optimizer.is_thin_walled = is_thin_walled;
    let target = optimizer.coarsen(target, &progress.part(0.2..0.8))?;
    optimizer.polish(target, &progress.part(0.8..0.95))?;
    let intrusion = match &options.neighbours[..] {
        [] => 0.0,
        all => {
            optimizer.keep_clear(&Neighbours::new(solid, all), target, &progress.part(0.95..1.0))?
        }
    };
    let (Draft { nodes, tets }, of_tets) = optimizer.into_draft();

    let mesh = TetMesh::new(nodes, tets)?;
    let omitted_share = omitted_share(&mesh, solid);
    let (mesh, regions) = match &zones {
        Some(zones) => {
            let assigned = regions::assign(&mesh, &of_tets, zones);
            let mesh = mesh.with_regions(assigned)?;
            let reports = regions::report(&mesh, zones, kept, solid.scale());
            (mesh, reports)
        }
        None => (mesh, Vec::new()),
    };
    let nodes = mesh.nodes().iter().map(|node| solid.to_space(node)).collect();
    let mesh = TetMesh::new(nodes, mesh.tets().to_vec())?.with_regions(mesh.regions().to_vec())?;
    let report = TetrahedralizeReport {
        tets: mesh.tets().len(),
        target: options.tets,
        quality: tet_quality(&mesh),
        volume_error: mesh.volume() / solid.volume_in_space() - 1.0,
        pieces,
        is_simplified: detail != Detail::All,
        omitted_share,
        is_thin_walled,
        intrusion: intrusion * solid.scale(),
        regions,
    };
    Ok((mesh, report))
}

fn omitted_share(mesh: &TetMesh, solid: &Solid) -> f64 {
    let (skin, index) = (solid.skin().mesh(), TetIndex::new(mesh));
    let reach = solid.uniform_edge(mesh.tets().len() as f64);
    let is_far = |&(triangle, _): &(usize, f64)| {
        let found = index.locate(&skin.point_at(triangle, [1.0 / 3.0; 3]));
        found.is_none_or(|found| found.distance > reach)
    };
    solid.sampled_triangles().filter(is_far).fold(0.0, |sum, (_, share)| sum + share)
}
