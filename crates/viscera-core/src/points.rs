//! Nearest-neighbour search among fixed points.

use std::fmt;
use std::num::NonZero;

use kiddo::{ImmutableKdTree, SquaredEuclidean};
use nalgebra::Point3;

type Metric = SquaredEuclidean<f64>;

/// A point found by a [`PointIndex`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Neighbour {
    /// Its place among the indexed points.
    pub index: usize,
    /// Its distance from the query.
    pub distance: f64,
}

/// A k-d tree over points in space. Points that are not finite are never found.
pub struct PointIndex {
    tree: Option<ImmutableKdTree<f64, 3>>,
    /// For each point of the tree, its place among the caller's points.
    places: Vec<usize>,
}

impl PointIndex {
    /// Indexes `points`.
    pub fn new(points: &[Point3<f64>]) -> Self {
        let places: Vec<usize> = (0..points.len()).filter(|&i| is_finite(&points[i])).collect();
        let coordinates: Vec<[f64; 3]> = places.iter().map(|&i| points[i].into()).collect();
        let tree = (!places.is_empty()).then(|| {
            ImmutableKdTree::new_from_slice(&coordinates)
                .expect("fewer than 2^32 points fit a tree")
        });
        Self { tree, places }
    }

    /// The point nearest to `query`, unless there is no point or `query` is not finite.
    pub fn nearest(&self, query: &Point3<f64>) -> Option<Neighbour> {
        let found = self.tree_for(query)?.query(&(*query).into()).nearest_one::<Metric>().execute();
        Some(self.neighbour(found.item, found.distance))
    }

    /// The `count` points nearest to `query`, nearest first.
    pub fn nearest_n(&self, query: &Point3<f64>, count: usize) -> Vec<Neighbour> {
        let count = NonZero::new(count.min(self.places.len()));
        let Some((tree, count)) = self.tree_for(query).zip(count) else { return Vec::new() };
        let found = tree.query(&(*query).into()).nearest_n::<Metric>(count).execute();
        found.iter().map(|point| self.neighbour(point.item, point.distance)).collect()
    }

    /// The points within `radius` of `query`, nearest first.
    pub fn within(&self, query: &Point3<f64>, radius: f64) -> Vec<Neighbour> {
        let Some(tree) = self.tree_for(query).filter(|_| radius >= 0.0) else { return Vec::new() };
        let found = tree.query(&(*query).into()).within::<Metric>(radius * radius).execute();
        found.iter().map(|point| self.neighbour(point.item, point.distance)).collect()
    }

    fn tree_for(&self, query: &Point3<f64>) -> Option<&ImmutableKdTree<f64, 3>> {
        self.tree.as_ref().filter(|_| is_finite(query))
    }

    fn neighbour(&self, item: u32, squared_distance: f64) -> Neighbour {
        Neighbour { index: self.places[item as usize], distance: squared_distance.sqrt() }
    }
}

fn is_finite(point: &Point3<f64>) -> bool {
    point.iter().all(|x| x.is_finite())
}

impl fmt::Debug for PointIndex {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointIndex").field("points", &self.places.len()).finish()
    }
}
