//! Filling a surface with well-shaped tetrahedra.
//!
//! A method makes a first mesh whose boundary is a manifold. The optimizer then collapses it to
//! the count asked for, fits its boundary to the surface and removes its slivers, and never changes
//! its topology.

mod delaunay;
mod detail;
mod lattice;
mod optimizer;
mod particles;
mod pieces;
mod shape;
mod solid;
mod stuffing;
mod tet_editor;
mod thickness;

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, OutOfRange, Progress, Seed};

use crate::{MeshError, TetIndex, TetMesh, TetQuality, TriMesh, tet_quality};
use detail::Detail;
use optimizer::Optimizer;
use pieces::Pieces;
use solid::Solid;

/// However few tetrahedra are wanted, the first mesh has this many, so that it sees the shape.
const MIN_DRAFT_TETS: usize = 1500;
/// A solid is refused as too thin if it needs more than this many tetrahedra, and more than this
/// many times those asked for.
const HOPELESS: (f64, f64) = (60_000.0, 4.0);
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
    /// Where the particles start. The lattice draws nothing.
    pub seed: Seed,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(TetrahedralizeOptions { tets: usize, method: Mesher, seed: Seed, progress: Progress });

impl Default for TetrahedralizeOptions {
    fn default() -> Self {
        Self {
            tets: 8000,
            method: Mesher::default(),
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
}

impl TetrahedralizeReport {
    /// A sentence for each way in which the mesh falls short: dihedral angles outside 15 to 155
    /// degrees, a volume off by over 1 %, a count off by over 25 %, or parts left out.
    pub fn warnings(&self) -> Vec<String> {
        let TetQuality { min_dihedral, max_dihedral, .. } = self.quality;
        let (tets, target, advice) = (self.tets, self.target, "ask for more tetrahedra");
        [
            (min_dihedral < 15.0 || max_dihedral > 155.0).then(|| {
                format!("dihedral angles range from {min_dihedral:.1} to {max_dihedral:.1} degrees; {advice}")
            }),
            (self.volume_error.abs() > 0.01)
                .then(|| format!("the volume is off by {:.1} %; {advice}", 100.0 * self.volume_error)),
            (4 * tets.abs_diff(target) > target)
                .then(|| format!("the shape takes {tets} tetrahedra, not the {target} asked for")),
            self.is_simplified.then(|| format!("the surface is too porous to follow, so its narrowest features were left out; {advice}")),
            (self.omitted_share > 0.01).then(|| {
                format!("{:.1} % of the surface was too small or thin to fill; {advice}", 100.0 * self.omitted_share)
            }),
        ]
        .into_iter()
        .flatten()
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
    /// The solid is far thinner than its tetrahedra would be.
    #[error("the solid is too thin to fill with {0} tetrahedra; ask for more")]
    TooThin(usize),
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
/// tetrahedra in thin walls, tubes and stalks. Cavities stay open.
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
/// If the surface encloses nothing, or the count is out of range or far too low for it.
pub fn tetrahedralize(
    surface: &TriMesh,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    tetrahedralize_regions(surface, |_| 0, options)
}

/// As [`tetrahedralize`], with each tetrahedron given the region that `region_at` finds in most of
/// it. The faces of the tetrahedra do not follow the borders between regions.
///
/// # Errors
/// As [`tetrahedralize`].
pub fn tetrahedralize_regions(
    surface: &TriMesh,
    region_at: impl Fn(&Point3<f64>) -> usize,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    let (mesh, report) = fill(surface, options)?;
    let regions =
        (0..mesh.tets().len()).map(|tet| commonest_region(mesh.corners(tet), &region_at)).collect();
    Ok((mesh.with_regions(regions)?, report))
}

fn fill(
    surface: &TriMesh,
    options: &TetrahedralizeOptions,
) -> Result<(TetMesh, TetrahedralizeReport), TetrahedralizeError> {
    let target = OutOfRange::check("tets", options.tets, 20..=2_000_000)?;
    let progress = &options.progress;
    progress.report("placing nodes", 0.0)?;
    let solid = Solid::new(surface)?;
    if solid.fewest_tets() > HOPELESS.0.max(HOPELESS.1 * target as f64) {
        return Err(TetrahedralizeError::TooThin(target));
    }
    let (mut draft, detail) = match options.method {
        Mesher::Particles => {
            (particles::mesh(&solid, target, options.seed, progress)?, Detail::All)
        }
        Mesher::Lattice => detail::affordable_draft(&solid, target, progress)?,
    };
    let (pieces, speck) =
        (Pieces::new(&draft, |_| true), pieces::speck_volume(solid.volume, target));
    let (piece_count, captured) = pieces.larger_than(speck);
    draft.tets.retain(|tet| pieces.volume_at(tet[0]) > speck);
    if captured < MIN_CAPTURED_SHARE * solid.volume {
        return Err(TetrahedralizeError::TooThin(target));
    }

    let mut optimizer = Optimizer::new(draft, &solid);
    optimizer.coarsen(target, &progress.part(0.2..0.8))?;
    optimizer.polish(target, &progress.part(0.8..1.0))?;
    let Draft { nodes, tets } = optimizer.into_draft();

    let mesh = TetMesh::new(nodes, tets)?;
    let omitted_share = omitted_share(&mesh, &solid);
    let mesh = TetMesh::new(
        mesh.nodes().iter().map(|node| solid.to_space(node)).collect(),
        mesh.tets().to_vec(),
    )?;
    let report = TetrahedralizeReport {
        tets: mesh.tets().len(),
        target,
        quality: tet_quality(&mesh),
        volume_error: mesh.volume() / solid.volume_in_space() - 1.0,
        pieces: piece_count,
        is_simplified: detail != Detail::All,
        omitted_share,
    };
    Ok((mesh, report))
}

fn omitted_share(mesh: &TetMesh, solid: &Solid) -> f64 {
    const SAMPLES: usize = 2000;
    let (skin, index) = (solid.skin().mesh(), TetIndex::new(mesh));
    let (reach, spacing) =
        (solid.uniform_edge(mesh.tets().len() as f64), skin.area() / SAMPLES as f64);
    let (mut passed, mut omitted) = (0.5, 0);
    for t in 0..skin.triangles().len() {
        let before = passed as usize;
        passed += skin.triangle_area(t) / spacing;
        let is_far = || {
            index
                .locate(&skin.point_at(t, [1.0 / 3.0; 3]))
                .is_none_or(|found| found.distance > reach)
        };
        if passed as usize > before && is_far() {
            omitted += passed as usize - before;
        }
    }
    omitted as f64 / SAMPLES as f64
}

/// A vote of the centroid, which breaks ties, and of the points halfway from it to the corners.
fn commonest_region(corners: [Point3<f64>; 4], region_at: impl Fn(&Point3<f64>) -> usize) -> usize {
    let centroid = shape::centroid(&corners);
    let [a, b, c, d] = corners.map(|corner| nalgebra::center(&corner, &centroid));
    let votes = [a, b, c, d, centroid].map(|point| region_at(&point));
    votes
        .into_iter()
        .max_by_key(|region| votes.iter().filter(|&vote| vote == region).count())
        .unwrap_or(0)
}
