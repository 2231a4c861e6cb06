//! The energy of a metamorphosis, and its gradient by the adjoint method.
//!
//! For a given flow the cheapest source term is known (Kabul 2012, 3.9.2): a particle whose two ends
//! differ by `d` in colour costs `d²` over its exposure. Features have no source term, and cost their
//! squared difference.

use viscera_core::internal::parallel::join;
use viscera_core::{Image, Sample};

use super::appearance::{Appearance, Edge};
use super::flow::{Flow, Path, STEP, STEPS, Stencil, dot};
use super::smoothing::{Controls, Smoothing};

/// The energy at one scale, as a function of the controls of both halves of the time.
pub(super) struct Energy<'a> {
    pub(super) ends: [&'a Appearance; 2],
    pub(super) edge: Edge,
    pub(super) smoothing: &'a Smoothing,
    pub(super) incompressibility: f32,
}

/// A particle that has reached an end, and what it finds there.
struct Arrival {
    path: Path,
    exposure: f32,
    appearance: [f32; 4],
    /// The derivatives of the appearance along x and y, by cells of the flow.
    slopes: [[f32; 4]; 2],
}

/// One half of the time.
struct Half {
    flow: Flow,
    arrivals: Vec<Arrival>,
}

/// Does `work` for both halves at once.
fn both<T: Send>(work: impl Fn(usize) -> T + Sync) -> [T; 2] {
    join(|| work(0), || work(1)).into()
}

/// Each half is summed alone, so that swapping them changes no bit.
pub(super) fn inner(a: &[Controls; 2], b: &[Controls; 2]) -> f64 {
    let half = |side: usize| -> f64 {
        a[side].iter().zip(&b[side]).map(|(a, b)| f64::from(a.re * b.re + a.im * b.im)).sum()
    };
    half(0) + half(1)
}

impl Energy<'_> {
    /// The energy and its gradient.
    pub(super) fn evaluate(&self, controls: &[Controls; 2]) -> (f64, [Controls; 2]) {
        let halves = both(|side| self.advect(&controls[side], self.ends[side]));
        let [(early, first), (late, last)] = both(|side| {
            let (mismatch, mut by_flow) = pull_back(&halves[side], &halves[1 - side]);
            let compression = self.compression(&halves[side].flow, &mut by_flow);
            let mut gradient = self.smoothing.pull_back(&by_flow);
            gradient
                .iter_mut()
                .zip(&controls[side])
                .for_each(|(sum, control)| *sum += 2.0 * control);
            (0.5 * mismatch + compression, gradient)
        });
        (inner(controls, controls) + (early + late), [first, last])
    }

    /// The cost of the divergence of `flow`, whose derivative is added to `gradient`.
    fn compression(&self, flow: &Flow, gradient: &mut Flow) -> f64 {
        let [columns, rows] = self.smoothing.domain();
        let weight = self.incompressibility / (STEP * (columns * rows) as f32);
        let mut total = 0.0;
        for (field, gradient) in flow.iter().zip(gradient) {
            for ([.., divergence], [.., slope]) in field.pixels().iter().zip(gradient.pixels_mut())
            {
                total += f64::from(weight * divergence * divergence);
                *slope += 2.0 * weight * divergence;
            }
        }
        total
    }

    /// Particles start at the corners of pixels, where bilinear interpolation has no kink.
    fn advect(&self, controls: &Controls, end: &Appearance) -> Half {
        let flow = self.smoothing.flow(controls);
        let [across, down] =
            [0, 1].map(|axis| end.size()[axis] as f32 / self.smoothing.domain()[axis] as f32);
        let arrive = |x: usize, y: usize| {
            let path = Path::new(&flow, [x as f32 / across, y as f32 / down]);
            let [x, y] = path.points[STEPS];
            let stencil = Stencil::new([x * across - 0.5, y * down - 0.5], end.size(), self.edge);
            let (appearance, [along_x, along_y]) = stencil.read(end);
            let slopes = [along_x.map(|s| s * across), along_y.map(|s| s * down)];
            Arrival { exposure: path.exposure(STEPS), path, appearance, slopes }
        };
        Half { arrivals: Image::from_fn(end.width(), end.height(), arrive).into_pixels(), flow }
    }
}

/// The mean cost of the particles, and its derivative by the flow of their `own` half.
fn pull_back(own: &Half, other: &Half) -> (f64, Flow) {
    let share = 1.0 / own.arrivals.len() as f32;
    let mut gradient = own.flow.each_ref().map(|field| field.map(|_| [0.0; 3]));
    let mut total = 0.0;
    for (here, there) in own.arrivals.iter().zip(&other.arrivals) {
        let [red, green, blue, feature] = here.appearance.add_scaled(there.appearance, -1.0);
        let rate = 1.0 / (here.exposure + there.exposure);
        let recolouring = rate * (red * red + green * green + blue * blue);
        total += f64::from(recolouring + feature * feature);

        let by_appearance = [rate * red, rate * green, rate * blue, feature];
        let by_end = here.slopes.map(|slope| 2.0 * share * dot(by_appearance, slope));
        here.path.pull_back(&own.flow, by_end, -share * rate * recolouring, &mut gradient);
    }
    (total * f64::from(share), gradient)
}
