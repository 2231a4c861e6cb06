//! Exact Euclidean distance transforms (Felzenszwalb and Huttenlocher 2012).

use crate::image::Image;
use crate::internal::parallel::*;
use crate::volume::Volume;

impl Image<bool> {
    /// The distance in pixels from each pixel to the nearest true one; infinite if none is true.
    pub fn distance_transform(&self) -> Image<f32> {
        let mut field = self.map(seed_distance);
        transform(field.pixels_mut(), &self.size(), &[1.0; 2]);
        field
    }

    /// The distance in pixels to the outline of the true pixels, negative among them.
    pub fn signed_distance(&self) -> Image<f32> {
        let mut field = self.distance_transform();
        let depth = self.map(|inside| !inside).distance_transform();
        add_sign(field.pixels_mut(), depth.pixels(), 1.0);
        field
    }
}

impl Volume<bool> {
    /// The distance in millimetres from each voxel to the nearest true one; infinite if none is
    /// true. The grid's axes are taken to be perpendicular.
    pub fn distance_transform(&self) -> Volume<f32> {
        let mut field = self.map(seed_distance);
        transform(field.values_mut(), &self.size(), &self.grid().spacing());
        field
    }

    /// The distance in millimetres to the boundary of the true voxels, negative among them. The
    /// boundary is taken to lie half the finest spacing from the voxels beside it.
    pub fn signed_distance(&self) -> Volume<f32> {
        let mut field = self.distance_transform();
        let depth = self.map(|inside| !inside).distance_transform();
        let finest = self.grid().spacing().into_iter().fold(f64::INFINITY, f64::min);
        add_sign(field.values_mut(), depth.values(), finest as f32);
        field
    }
}

fn seed_distance(&is_target: &bool) -> f32 {
    if is_target { 0.0 } else { f32::INFINITY }
}

fn add_sign(field: &mut [f32], depth: &[f32], cell: f32) {
    for (distance, &depth) in field.iter_mut().zip(depth) {
        *distance = if depth > 0.0 { 0.5 * cell - depth } else { *distance - 0.5 * cell };
    }
}

fn transform(field: &mut [f32], size: &[usize], spacing: &[f64]) {
    if field.is_empty() {
        return;
    }
    let mut stride = 1;
    for (&count, &step) in size.iter().zip(spacing) {
        field.par_chunks_mut(stride * count).for_each(|block| {
            let mut envelope = Vec::with_capacity(count);
            for start in 0..stride {
                spread_along_line(&mut block[start..], stride, step, &mut envelope);
            }
        });
        stride *= count;
    }
    field.iter_mut().for_each(|squared| *squared = squared.sqrt());
}

/// The squared distance to one cell, as a function of the position along a line.
struct Parabola {
    vertex: f64,
    height: f64,
    lowest_from: f64,
}

/// Replaces the squared distances of a line by the lower envelope of their parabolas.
fn spread_along_line(line: &mut [f32], stride: usize, step: f64, envelope: &mut Vec<Parabola>) {
    envelope.clear();
    for (i, &height) in line.iter().step_by(stride).enumerate().filter(|(_, h)| h.is_finite()) {
        let (vertex, height) = (i as f64 * step, f64::from(height));
        let mut lowest_from = f64::NEG_INFINITY;
        while let Some(last) = envelope.last() {
            lowest_from =
                0.5 * (vertex + last.vertex + (height - last.height) / (vertex - last.vertex));
            if lowest_from > last.lowest_from {
                break;
            }
            envelope.pop();
        }
        envelope.push(Parabola { vertex, height, lowest_from });
    }
    let mut current = 0;
    for (i, squared) in line.iter_mut().step_by(stride).enumerate() {
        let position = i as f64 * step;
        while envelope.get(current + 1).is_some_and(|next| next.lowest_from < position) {
            current += 1;
        }
        if let Some(lowest) = envelope.get(current) {
            *squared = ((position - lowest.vertex).powi(2) + lowest.height) as f32;
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix3, Point3, Vector3};

    use super::*;
    use crate::{Grid, Seed};

    #[test]
    fn distances_equal_brute_force_on_unequal_spacing() {
        let axes = Matrix3::from_diagonal(&Vector3::new(0.6, 1.0, 4.0));
        let grid = Grid::new([11, 9, 7], Point3::origin(), axes).unwrap();
        let mut rng = Seed::new(5).rng();
        let mask = Volume::from_fn(grid, |_| rng.chance(0.02));
        let centre = |i| grid.centre(grid.voxel(i));
        for (i, &distance) in mask.distance_transform().values().iter().enumerate() {
            let targets = (0..grid.voxel_count()).filter(|&j| mask.values()[j]);
            let nearest = targets.map(|j| (centre(i) - centre(j)).norm()).fold(f64::MAX, f64::min);
            approx::assert_abs_diff_eq!(distance, nearest as f32, epsilon = 1e-4);
        }
    }

    #[test]
    fn the_signed_distance_to_a_half_plane_is_a_ramp() {
        let field = Image::from_fn(4, 1, |x, _| x < 2).signed_distance();
        assert_eq!(field.pixels(), [-1.5, -0.5, 0.5, 1.5]);
    }
}
