//! Making an organ give way to its neighbours.

mod dent;

use nalgebra::{Point3, Vector3};
use viscera_core::OutOfRange;
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;
use viscera_mesh::{MeshError, SurfaceIndex, TriMesh, self_intersections};

use dent::Dent;

/// Flat triangles cut the corners of a dent, so another may have to follow.
const MAX_DENTS: usize = 6;
/// If the pressure on the contact sums to less than this share of it, it has no direction.
const LEAST_RESULTANT: f64 = 0.05;

/// Settings of [`press`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct PressOptions {
    /// The room in mm that is aimed at between the organ and its neighbours; 1 by default.
    pub gap: f64,
}

setters!(PressOptions { gap: f64 });

impl Default for PressOptions {
    fn default() -> Self {
        Self { gap: 1.0 }
    }
}

/// An organ that has given way to its neighbours.
#[derive(Debug, Clone)]
pub struct Pressed {
    /// The surface, with the triangles and the numbering that it had.
    pub mesh: TriMesh,
    dents: Vec<Dent>,
}

impl Pressed {
    /// Where a point of the organ as it was, such as a landmark, has gone.
    pub fn carry(&self, point: &Point3<f64>) -> Point3<f64> {
        self.dents.iter().fold(*point, |point, dent| dent.carry(&point))
    }
}

/// Why an organ cannot give way.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PressError {
    /// One organ lies within the other, pierces it, or is held from opposite sides.
    #[error("the organ has no side on which to give way to its neighbours; move it out of them")]
    Trapped,
    /// The triangles cannot follow the dent.
    #[error(
        "the organ overlaps its neighbours too deeply for its triangles; move it away, or remesh it finer"
    )]
    TooDeep,
    /// The gap is not a positive number.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The coordinates are so large that the result is not finite.
    #[error(transparent)]
    Mesh(#[from] MeshError),
}

/// Dents `organ` smoothly until it is clear of its `neighbours`, which stay as they are. All are
/// closed surfaces. If no vertex of one lies within the gap of another, the organ is unchanged.
///
/// All points move one way, that of the pressure summed over the contact, and keep their order along
/// it. Give all neighbours at once: a second call could press the organ back into the first.
///
/// ```
/// use nalgebra::Vector3;
/// use viscera_geometry::anatomy::{PressOptions, press};
/// use viscera_mesh::shapes::sphere;
///
/// let firm = sphere(20.0, 3);
/// let soft = firm.map_vertices(|point| point + Vector3::x() * 35.0)?;
/// let pressed = press(&soft, &[&firm], &PressOptions::default())?;
/// assert!(pressed.mesh.vertices().iter().all(|point| point.coords.norm() > 20.5));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If the overlap leaves no way out, or is too deep for the organ's triangles.
pub fn press(
    organ: &TriMesh,
    neighbours: &[&TriMesh],
    options: &PressOptions,
) -> Result<Pressed, PressError> {
    let gap = OutOfRange::check_positive("gap", options.gap)?;
    let mut obstacle = TriMesh::default();
    for neighbour in neighbours {
        obstacle.append(&inflated(neighbour, gap)?);
    }
    let (obstacle, mut surface) = (SurfaceIndex::new(&obstacle), SurfaceIndex::new(organ));
    let mut pressed = Pressed { mesh: organ.clone(), dents: Vec::new() };
    let Some(direction) = way_out(&surface, &obstacle)? else {
        return Ok(pressed);
    };
    while let Some(dent) = Dent::new(&surface, &obstacle, &direction, gap / 2.0) {
        if pressed.dents.len() == MAX_DENTS {
            return Err(PressError::TooDeep);
        }
        pressed.mesh = pressed.mesh.map_vertices(|point| dent.carry(point))?;
        pressed.dents.push(dent);
        surface = SurfaceIndex::new(&pressed.mesh);
    }
    let crossings = self_intersections(&pressed.mesh).len();
    if crossings > 0 && crossings > self_intersections(organ).len() {
        return Err(PressError::TooDeep);
    }
    Ok(pressed)
}

/// `mesh` grown by `gap`, and facing outward.
fn inflated(mesh: &TriMesh, gap: f64) -> Result<TriMesh, MeshError> {
    let mesh = if mesh.volume() < 0.0 { mesh.clone().flipped() } else { mesh.clone() };
    let moved = mesh.vertices().iter().zip(mesh.vertex_normals()).map(|(p, n)| p + n * gap);
    mesh.with_vertices(moved.collect())
}

/// The direction in which an even pressure on the contact pushes the organ, if there is a contact.
fn way_out(
    organ: &SurfaceIndex,
    obstacle: &SurfaceIndex,
) -> Result<Option<Vector3<f64>>, PressError> {
    let (mut pushes, sense) = (buried(obstacle.mesh(), organ), organ.mesh().volume().signum());
    pushes.extend(buried(organ.mesh(), obstacle).iter().map(|area| -sense * area));
    if pushes.is_empty() {
        return Ok(None);
    }
    let least = LEAST_RESULTANT * pushes.iter().map(Vector3::norm).sum::<f64>();
    pushes.iter().sum::<Vector3<f64>>().try_normalize(least).map(Some).ok_or(PressError::Trapped)
}

/// The area vectors of the triangles of `mesh` that have a corner within `other`.
fn buried(mesh: &TriMesh, other: &SurfaceIndex) -> Vec<Vector3<f64>> {
    let bounds = other.mesh().bounds();
    let is_inside: Vec<bool> =
        mesh.vertices().par_iter().map(|p| bounds.contains(p) && other.contains(p)).collect();
    let triangles = mesh.triangles().iter().enumerate();
    triangles
        .filter(|(_, corners)| corners.iter().any(|&vertex| is_inside[vertex]))
        .map(|(triangle, _)| mesh.area_vector(triangle))
        .collect()
}
