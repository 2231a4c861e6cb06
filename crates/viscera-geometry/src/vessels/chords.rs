//! Random points in a solid, from the chords that random lines cut through it.
//!
//! Lines that start evenly on a surface, in directions weighted by their cosine to the normal, fill
//! space evenly. So the cost depends neither on how much of its box a solid takes up, nor on the
//! number of points drawn.

use nalgebra::Point3;
use viscera_core::Rng;
use viscera_mesh::SurfaceIndex;

use crate::scatter::Scatter;

#[derive(Debug, Default)]
pub(super) struct Chords {
    ends: Vec<[Point3<f64>; 2]>,
    /// The length of each chord and all before it.
    cumulative: Vec<f64>,
    /// The area of the surface for each line that was cast.
    area_per_line: f64,
}

impl Chords {
    /// The chords of `count` lines, each followed both ways from its start to the next wall.
    pub(super) fn cast(index: &SurfaceIndex, count: usize, rng: &mut Rng) -> Self {
        let (mesh, scatter) = (index.mesh(), Scatter::new(index.mesh(), |_| 1.0));
        let mut chords = Self { area_per_line: scatter.total() / count as f64, ..Self::default() };
        let lift = 1e-7 * mesh.bounds().diagonal();
        for _ in 0..if scatter.total() > 0.0 { count } else { 0 } {
            let foot = scatter.draw(mesh, rng);
            let line = (mesh.triangle_normal(foot.triangle) + rng.direction()).normalize();
            // Where pieces overlap, the outer side of a wall is inside too.
            for direction in [line, -line] {
                let start = foot.position + direction * lift;
                if let Some(hit) = index.cast_ray(&start, &direction, f64::INFINITY)
                    && index.contains(&(start + direction * (0.5 * hit.distance)))
                {
                    chords.cumulative.push(chords.length() + hit.distance);
                    chords.ends.push([start, start + direction * hit.distance]);
                }
            }
        }
        chords
    }

    fn length(&self) -> f64 {
        self.cumulative.last().copied().unwrap_or(0.0)
    }

    /// The solid's volume, by Cauchy's formula: the mean chord is four times the volume over the area.
    pub(super) fn volume(&self) -> f64 {
        self.area_per_line * self.length() / 4.0
    }

    /// A point of the solid, unless no chord was found.
    pub(super) fn draw(&self, rng: &mut Rng) -> Option<Point3<f64>> {
        let drawn = rng.uniform() * self.length();
        let [start, end] = self.ends.get(self.cumulative.partition_point(|&sum| sum <= drawn))?;
        Some(start.lerp(end, rng.uniform()))
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use viscera_core::Seed;
    use viscera_mesh::shapes;

    use super::*;

    #[test]
    fn chords_measure_a_thin_ring_and_fill_it_evenly() {
        let index = SurfaceIndex::new(&shapes::torus(100.0, 2.0, 256, 32));
        let mut rng = Seed::new(1).rng();
        let chords = Chords::cast(&index, 4000, &mut rng);
        assert!((chords.volume() / (2.0 * PI * PI * 100.0 * 4.0) - 1.0).abs() < 0.05);
        // Half the radius holds a quarter of the volume.
        let points = (0..4000).map(|_| chords.draw(&mut rng).unwrap());
        let in_core = points.filter(|point| index.signed_distance(point) < -1.0).count();
        assert!((880..1120).contains(&in_core), "{in_core}");
    }
}
