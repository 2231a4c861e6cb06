//! An aggregate as voxels and as meshes.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::parallel::*;
use viscera_core::{Grid, OutOfRange, Rgb, Volume};
use viscera_mesh::{IsosurfaceOptions, TriMesh, isosurface};

use super::{Aggregate, Contact, Particle};

const MOST_VOXELS_ALONG: usize = 1024;
/// Halvings in the search for the surface of a pressed particle.
const BISECTIONS: usize = 10;

impl Aggregate {
    /// One period, as a tiling cube of `size` voxels along each side. For another region or
    /// resolution, fill a [`Volume`] from [`Aggregate::colour_at`].
    ///
    /// # Errors
    /// If `size` is 0 or over 1024.
    pub fn voxelize(&self, size: usize) -> Result<Volume<Rgb>, OutOfRange> {
        let grid = self.grid(size)?;
        Ok(Volume::par_from_fn(grid, |voxel| self.colour_at(&grid.centre(voxel))))
    }

    /// The same voxels, each with its particle's index plus 1, or 0 in the matrix.
    ///
    /// # Errors
    /// As [`Aggregate::voxelize`].
    pub fn voxelize_labels(&self, size: usize) -> Result<Volume<u32>, OutOfRange> {
        let grid = self.grid(size)?;
        let label =
            |voxel| self.particle_at(&grid.centre(voxel)).map_or(0, |index| index as u32 + 1);
        Ok(Volume::par_from_fn(grid, label))
    }

    /// The surface of each particle in turn, whole even where it leaves the cube.
    pub fn particle_meshes(&self) -> Vec<TriMesh> {
        self.particles()
            .par_iter()
            .enumerate()
            .map(|(index, particle)| self.mesh_of(index, particle))
            .collect()
    }

    /// The cube with the particles taken out as voids: a closed surface, found on a grid of `size`
    /// cells along each side. It is empty if that grid is too coarse to meet the matrix.
    ///
    /// # Errors
    /// As [`Aggregate::voxelize`].
    pub fn matrix_mesh(&self, size: usize) -> Result<TriMesh, OutOfRange> {
        let grid = self.grid(size)?;
        let depth = |voxel| -self.signed_distance(&grid.centre(voxel)) / self.mean_diameter();
        let solid = Volume::par_from_fn(grid, |voxel| depth(voxel) as f32);
        Ok(isosurface(&solid, &IsosurfaceOptions::default()).unwrap_or_default())
    }

    /// `size` voxels across the cube.
    fn grid(&self, size: usize) -> Result<Grid, OutOfRange> {
        let spacing = self.side() / OutOfRange::check("size", size, 1..=MOST_VOXELS_ALONG)? as f64;
        let origin = Point3::from([0.5 * spacing; 3]);
        Ok(Grid::cubic([size; 3], origin, spacing).expect("the cube has a volume"))
    }

    fn mesh_of(&self, index: usize, particle: &Particle) -> TriMesh {
        let shape = self.shapes()[particle.shape].mesh();
        let is_pressed = matches!(self.parts.contact, Contact::Flattened | Contact::Indented);
        let place = |vertex: &Point3<f64>| {
            let spoke = particle.rotation * vertex.coords * particle.diameter;
            particle.centre + spoke * if is_pressed { self.extent(index, &spoke) } else { 1.0 }
        };
        shape
            .with_vertices(shape.vertices().iter().map(place).collect())
            .expect("particles are finite")
    }

    /// The share of a `spoke` from its centre that a particle keeps against its neighbours.
    fn extent(&self, index: usize, spoke: &Vector3<f64>) -> f64 {
        let (mut inside, mut outside) = (0.05, 1.0);
        for _ in 0..BISECTIONS {
            let middle = 0.5 * (inside + outside);
            if self.particle_at(&(self.particles()[index].centre + spoke * middle)) == Some(index) {
                inside = middle;
            } else {
                outside = middle;
            }
        }
        inside
    }
}
