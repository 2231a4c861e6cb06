//! Particles carried from the middle of the metamorphosis to one of its ends.
//!
//! Both halves of the time are treated alike, which makes the method symmetric.

use viscera_core::{Image, Sample};

use super::appearance::Edge;

/// The time steps from the middle to an end.
pub(super) const STEPS: usize = 4;
/// The length of a time step.
pub(super) const STEP: f32 = 0.5 / STEPS as f32;

/// A place, in cells of the flow's grid.
pub(super) type Point = [f32; 2];

/// For each time step, outward from the middle, a periodic grid of the motion along x and y and of
/// its divergence.
pub(super) type Flow = [Image<[f32; 3]>; STEPS];

/// The four pixels around a point, for bilinear interpolation.
pub(super) struct Stencil {
    columns: [usize; 2],
    rows: [usize; 2],
    fraction: [f32; 2],
}

impl Stencil {
    #[inline]
    pub(super) fn new(point: Point, size: [usize; 2], edge: Edge) -> Self {
        let (columns, across) = edge.span(point[0], size[0]);
        let (rows, down) = edge.span(point[1], size[1]);
        Self { columns, rows, fraction: [across, down] }
    }

    /// The value at the point, and its derivatives along x and y.
    #[inline]
    pub(super) fn read<P: Sample>(&self, image: &Image<P>) -> (P, [P; 2]) {
        let row = |y: usize| {
            let left = image[(self.columns[0], y)];
            let slope = image[(self.columns[1], y)].add_scaled(left, -1.0);
            (left.add_scaled(slope, self.fraction[0]), slope)
        };
        let (top, bottom) = (row(self.rows[0]), row(self.rows[1]));
        let slope = bottom.0.add_scaled(top.0, -1.0);
        (top.0.add_scaled(slope, self.fraction[1]), [top.1.mix(bottom.1, self.fraction[1]), slope])
    }

    /// Adds `value` to the four pixels: the adjoint of reading them.
    #[inline]
    fn spread<P: Sample>(&self, image: &mut Image<P>, value: P) {
        let [across, down] = self.fraction;
        for (y, down) in [(self.rows[0], 1.0 - down), (self.rows[1], down)] {
            for (x, across) in [(self.columns[0], 1.0 - across), (self.columns[1], across)] {
                image[(x, y)] = image[(x, y)].add_scaled(value, across * down);
            }
        }
    }
}

/// The way of one particle.
pub(super) struct Path {
    pub(super) points: [Point; STEPS + 1],
    /// How densely the particles lie at each point: one over the Jacobian of the flow so far.
    densities: [f32; STEPS + 1],
}

impl Path {
    #[inline]
    pub(super) fn new(flow: &Flow, middle: Point) -> Self {
        let mut path = Self { points: [middle; STEPS + 1], densities: [1.0; STEPS + 1] };
        for (step, field) in flow.iter().enumerate() {
            let [x, y, divergence] = motion(field, path.points[step]);
            path.points[step + 1] = path.points[step].add_scaled([x, y], 1.0);
            path.densities[step + 1] = path.densities[step] * (-divergence).exp();
        }
        path
    }

    /// The integral of the density over the first `steps`: the denominator of Kabul's equation 3.9.
    /// A colour changes at a rate in proportion to the density, since that costs least.
    #[inline]
    pub(super) fn exposure(&self, steps: usize) -> f32 {
        self.densities[..=steps].windows(2).map(|pair| 0.5 * STEP * (pair[0] + pair[1])).sum()
    }

    /// Carries the derivatives of the energy by the path's end and by its whole exposure back along
    /// it, and adds those by the flow to `gradient`.
    #[inline]
    pub(super) fn pull_back(
        &self,
        flow: &Flow,
        by_end: Point,
        by_exposure: f32,
        gradient: &mut Flow,
    ) {
        let mut adjoint = [by_end[0], by_end[1], 0.0];
        for step in (0..STEPS).rev() {
            let weight = if step + 1 == STEPS { 0.5 * STEP } else { STEP };
            adjoint[2] -= by_exposure * weight * self.densities[step + 1];
            let stencil = Stencil::new(self.points[step], flow[step].size(), Edge::Wrap);
            stencil.spread(&mut gradient[step], adjoint);
            let (_, [along_x, along_y]) = stencil.read(&flow[step]);
            adjoint = adjoint.add_scaled([dot(adjoint, along_x), dot(adjoint, along_y), 0.0], 1.0);
        }
    }
}

#[inline]
pub(super) fn motion(field: &Image<[f32; 3]>, point: Point) -> [f32; 3] {
    Stencil::new(point, field.size(), Edge::Wrap).read(field).0
}

#[inline]
pub(super) fn dot<const N: usize>(a: [f32; N], b: [f32; N]) -> f32 {
    (0..N).map(|i| a[i] * b[i]).sum()
}
