//! A region that is given by its closed surface.

use std::sync::Arc;

use nalgebra::Point3;
use viscera_core::{Grid, Volume};
use viscera_mesh::{Bounds, SurfaceIndex, TriMesh};

use super::voxels::{cubic_grid, nearest_voxel, voxels_in};

/// Depths are exact within this share of the organ's diagonal of the surface: 3 mm in a liver.
const REACH: f64 = 0.01;
/// A part shows on the organ's surface where it comes within this share of that reach, since two
/// surfaces that were made of the same voxels differ by about as much.
const EXPOSED: f64 = 0.25;

/// A lesion or a part, indexed for many questions about points of its organ.
#[derive(Debug, Clone)]
pub(crate) struct Inclusion {
    /// Its number among the organ's regions.
    pub(crate) region: usize,
    surface: Arc<SurfaceIndex>,
    /// Cubes as wide as the reach, over all of it that lies in the organ's box, if any does.
    cells: Option<Arc<Volume<Cell>>>,
    reach: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Cell {
    Outside,
    /// Some of it is within reach of the surface.
    Border,
    Inside,
}

impl Inclusion {
    /// The region within `mesh`, in an organ with these bounds.
    pub(crate) fn new(region: usize, mesh: &TriMesh, organ: &Bounds) -> Self {
        let (surface, reach) = (SurfaceIndex::new(mesh), REACH * organ.diagonal());
        let (own, organ) = (mesh.bounds().padded(reach), organ.padded(reach));
        let shared = Bounds { min: own.min.sup(&organ.min), max: own.max.inf(&organ.max) };
        let grid = (shared.min <= shared.max).then(|| cubic_grid(&shared, reach).ok()).flatten();
        let cells = grid.map(|grid| Arc::new(classify(&surface, grid, reach)));
        Self { region, surface: Arc::new(surface), cells, reach }
    }

    pub(crate) fn mesh(&self) -> &TriMesh {
        self.surface.mesh()
    }

    pub(crate) fn contains(&self, point: &Point3<f64>) -> bool {
        match self.cell(point) {
            Cell::Border => self.surface.contains(point),
            cell => cell == Cell::Inside,
        }
    }

    /// How deep `point` lies in it, as far as the reach; `None` if it lies more than `margin` outside.
    pub(crate) fn depth(&self, point: &Point3<f64>, margin: f64) -> Option<f64> {
        let distance = |limit: f64| {
            Some((point - self.surface.closest_point_within(point, limit)?.position).norm())
        };
        match self.cell(point) {
            Cell::Outside => None,
            Cell::Inside => Some(self.reach),
            Cell::Border if self.surface.contains(point) => {
                distance(self.reach).or(Some(self.reach))
            }
            Cell::Border => distance(margin.min(self.reach)).map(|distance| -distance),
        }
    }

    /// How much of it shows at a `point` of the organ's surface, from 0 to 1.
    pub(crate) fn exposure(&self, point: &Point3<f64>) -> f32 {
        let cover = EXPOSED * self.reach;
        self.depth(point, 1.5 * cover)
            .map_or(0.0, |depth| (1.5 + depth / cover).clamp(0.0, 1.0) as f32)
    }

    fn cell(&self, point: &Point3<f64>) -> Cell {
        let cell = |cells: &Arc<Volume<Cell>>| Some(cells[nearest_voxel(cells.grid(), point)?]);
        self.cells.as_ref().and_then(cell).unwrap_or(Cell::Outside)
    }
}

fn classify(surface: &SurfaceIndex, grid: Grid, reach: f64) -> Volume<Cell> {
    let mut cells = Volume::filled(grid, Cell::Outside);
    for triangle in 0..surface.mesh().triangles().len() {
        let near = Bounds::of(&surface.mesh().corners(triangle)).padded(1.5 * reach);
        voxels_in(&grid, &near).for_each(|at| cells[at] = Cell::Border);
    }
    // No surface passes between two border cells of a row, so one point tells for all those between.
    let mut offset = 0;
    for row in cells.values_mut().chunks_mut(grid.size()[0]) {
        for run in row.chunk_by_mut(|a, b| a == b) {
            if run[0] == Cell::Outside && surface.contains(&grid.centre(grid.voxel(offset))) {
                run.fill(Cell::Inside);
            }
            offset += run.len();
        }
    }
    cells
}

#[cfg(test)]
mod tests {
    use viscera_core::Seed;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn the_depth_in_a_ball_is_its_radius_less_the_distance_from_its_centre() {
        let organ = shapes::cuboid([100.0; 3]).bounds();
        let (ball, mut rng) =
            (Inclusion::new(1, &shapes::sphere(20.0, 4), &organ), Seed::new(1).rng());
        for _ in 0..2000 {
            let radius = rng.range(0.0..45.0);
            let (point, depth) = ((rng.direction() * radius).into(), 20.0 - radius);
            match ball.depth(&point, 1.0) {
                Some(found) => assert!((found - depth.min(ball.reach)).abs() < 0.05, "{radius}"),
                None => assert!(depth < -0.95, "{radius}"),
            }
            assert!(depth.abs() < 0.05 || ball.contains(&point) == (depth > 0.0));
        }
    }
}
