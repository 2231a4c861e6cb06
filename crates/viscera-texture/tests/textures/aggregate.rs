//! Aggregates, held to closed forms and to materials whose particles are known.

mod packing;
mod photographs;
mod shapes;
mod unfolding;

use viscera_mesh::TriMesh;
use viscera_texture::aggregate::Shape;

fn shape(mesh: &TriMesh) -> Shape {
    Shape::from_mesh(mesh).unwrap()
}
