//! Finding landmarks and sites on a template.

use nalgebra::Point3;
use viscera_core::PointIndex;
use viscera_mesh::TriMesh;

use crate::shape::{Annotations, Landmark};

pub(super) fn annotate<'a>(
    landmarks: impl IntoIterator<Item = (&'a str, Landmark)>,
    measurements: impl IntoIterator<Item = (&'a str, [&'a str; 2])>,
    sites: impl IntoIterator<Item = (&'a str, Vec<usize>)>,
) -> Annotations {
    let owned = |(name, ends): (&str, [&str; 2])| (name.to_owned(), ends.map(str::to_owned));
    Annotations {
        landmarks: landmarks.into_iter().map(|(name, at)| (name.to_owned(), at)).collect(),
        measurements: measurements.into_iter().map(owned).collect(),
        sites: sites.into_iter().map(|(name, vertices)| (name.to_owned(), vertices)).collect(),
        ..Annotations::default()
    }
}

/// The vertices of `mesh` that pass a test of their number and position.
pub(super) fn select(mesh: &TriMesh, test: impl Fn(usize, &Point3<f64>) -> bool) -> Vec<usize> {
    mesh.vertices().iter().enumerate().filter(|(v, p)| test(*v, p)).map(|(v, _)| v).collect()
}

pub(super) fn near(x: f64, y: f64, z: f64) -> Landmark {
    Landmark::Near { near: Point3::new(x, y, z) }
}

/// A landmark in the open space within `mesh`: the ends of the chords that `point` most nearly halves.
pub(super) fn within(mesh: &TriMesh, point: Point3<f64>) -> Landmark {
    const CHORDS: usize = 12;
    let index = PointIndex::new(mesh.vertices());
    let chord = |(from, p): (usize, &Point3<f64>)| {
        index.nearest(&(point + (point - p))).map(|to| (to.distance, [from, to.index]))
    };
    let mut chords: Vec<_> = mesh.vertices().iter().enumerate().filter_map(chord).collect();
    chords.sort_by(|a, b| a.0.total_cmp(&b.0));
    Landmark::Centroid(chords.iter().take(CHORDS).flat_map(|chord| chord.1).collect())
}
