//! Generated pictures for the tests, and measures of them.

use nalgebra::DMatrix;
use viscera_core::{Border, Image, Rgb, Seed};

use crate::exemplar::{Exemplar, PrepareOptions, prepare};
use crate::solid::Material;

/// A colour that no test tissue comes near.
pub(crate) const GREEN: Rgb = [0.0, 1.0, 0.0];

/// Tiling red blotches, a few pixels wide.
pub(crate) fn mottle(width: usize, height: usize, seed: u64) -> Image<Rgb> {
    let mut rng = Seed::new(seed).rng();
    let noise =
        Image::from_fn(width, height, |_, _| rng.normal() as f32).blurred(1.5, Border::Wrap);
    noise.map(|n| [0.65 + 0.3 * n, 0.3 + 0.2 * n, 0.28 + 0.15 * n])
}

/// Bands of two greys, 8 pixels from one to the next, that run along x.
pub(crate) fn stripes(side: usize) -> Image<Rgb> {
    Image::from_fn(side, side, |_, y| [if y % 8 < 4 { 0.2 } else { 0.8 }; 3])
}

pub(crate) fn raw(image: &Image<Rgb>) -> Exemplar {
    Exemplar::new(image).unwrap()
}

/// A mottle of 48 pixels with a green square and scattered green pixels, which are masked.
pub(crate) fn holed() -> Exemplar {
    let mask =
        Image::from_fn(48, 48, |x, y| !((x / 12, y / 12) == (2, 1) || (x + 48 * y) % 97 == 0));
    let image = crate::raster::zip(&mottle(48, 48, 1), &mask, |&c, &ok| if ok { c } else { GREEN });
    prepare(&image, &PrepareOptions { mask: Some(mask), ..PrepareOptions::raw() }).unwrap()
}

/// Exemplars of a few pixels, of one colour, and with a single usable pixel.
pub(crate) fn degenerate() -> Vec<Exemplar> {
    let mask = Some(Image::from_fn(40, 40, |x, y| (x, y) == (39, 7)));
    let lone = prepare(&mottle(40, 40, 1), &PrepareOptions { mask, ..PrepareOptions::raw() });
    let small = [(1, 1), (2, 3), (50, 1)].map(|(width, height)| raw(&mottle(width, height, 1)));
    small.into_iter().chain([raw(&Image::filled(32, 32, [0.5; 3])), lone.unwrap()]).collect()
}

pub(crate) fn mean(values: impl Iterator<Item = f32>) -> f32 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, n), value| (sum + f64::from(value), n + 1.0));
    (sum / count) as f32
}

/// The mean and the standard deviation of the red channel.
pub(crate) fn red_moments(colours: &[Rgb]) -> (f32, f32) {
    let centre = mean(colours.iter().map(|c| c[0]));
    (centre, mean(colours.iter().map(|c| (c[0] - centre).powi(2))).sqrt())
}

/// The mean step in red from each column to the next, the one across the edge last.
pub(crate) fn column_steps(image: &Image<Rgb>) -> Vec<f32> {
    let step =
        |x: usize, y: usize| (image[(x, y)][0] - image[((x + 1) % image.width(), y)][0]).abs();
    (0..image.width()).map(|x| mean((0..image.height()).map(|y| step(x, y)))).collect()
}

pub(crate) fn transposed(image: &Image<Rgb>) -> Image<Rgb> {
    Image::from_fn(image.height(), image.width(), |x, y| image[(y, x)])
}

/// The largest step between neighbouring rows or columns, across the edge too, over the mean one.
pub(crate) fn worst_line(image: &Image<Rgb>) -> f32 {
    let ratio =
        |steps: Vec<f32>| steps.iter().copied().fold(0.0, f32::max) / mean(steps.into_iter());
    ratio(column_steps(image)).max(ratio(column_steps(&transposed(image))))
}

pub(crate) fn on_threads<T: Send>(count: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(work)
}

/// Whether a point lies in one of the discs of radius 3 that are scattered 12 pixels apart.
pub(crate) fn is_in_disc(x: usize, y: usize) -> bool {
    let seed = Seed::new(5).index(x / 12).index(y / 12);
    let offset = |at: usize, axis| (at % 12) as f64 - 4.0 - 3.0 * seed.index(axis).uniform();
    offset(x, 0).hypot(offset(y, 1)) < 3.0
}

/// Light fibres in a dark ground: bands along them, and discs across.
pub(crate) fn muscle() -> Material {
    let colour = |is_fibre: bool| if is_fibre { [0.9, 0.7, 0.6] } else { [0.5, 0.1, 0.1] };
    let along = Image::from_fn(48, 48, |_, y| colour(y % 11 < 3));
    Material::fibrous(raw(&along), raw(&Image::from_fn(48, 48, |x, y| colour(is_in_disc(x, y)))))
}

/// The direction in which values vary least, by the structure tensor of their `gradients`.
pub(crate) fn grain<const N: usize>(gradients: impl Iterator<Item = [f32; N]>) -> [f32; N] {
    let outer = |gradient: [f32; N]| DMatrix::from_fn(N, N, |i, j| gradient[i] * gradient[j]);
    let tensor = gradients.map(outer).sum::<DMatrix<f32>>().symmetric_eigen();
    std::array::from_fn(|i| tensor.eigenvectors[(i, tensor.eigenvalues.imin())])
}
