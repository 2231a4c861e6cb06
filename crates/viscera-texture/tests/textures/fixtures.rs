//! Generated pictures, and measures of them.

#[path = "../../src/test_images.rs"]
mod test_images;

use nalgebra::DMatrix;
use viscera_core::{Image, Mask, Rgb, Seed};
use viscera_texture::exemplar::{self, Exemplar, PrepareOptions, prepare};
use viscera_texture::solid::Material;

pub(crate) use test_images::*;

/// A colour that no test tissue comes near.
pub(crate) const GREEN: Rgb = [0.0, 1.0, 0.0];

/// `combine` of the pixels that two images of one size have in each place.
pub(crate) fn zip<A, B, C>(a: &Image<A>, b: &Image<B>, combine: impl Fn(&A, &B) -> C) -> Image<C> {
    Image::from_fn(a.width(), a.height(), |x, y| combine(&a[(x, y)], &b[(x, y)]))
}

pub(crate) fn usable_colours(exemplar: &Exemplar) -> impl Iterator<Item = Rgb> {
    let pixels = exemplar.image().pixels().iter().zip(exemplar.mask().pixels());
    pixels.filter_map(|(&colour, &is_usable)| is_usable.then_some(colour))
}

pub(crate) fn area(mask: &Mask) -> usize {
    mask.pixels().iter().filter(|&&is_set| is_set).count()
}

/// A mottle of 48 pixels with a green square and scattered green pixels, which are masked.
pub(crate) fn holed() -> Exemplar {
    let mask =
        Image::from_fn(48, 48, |x, y| !((x / 12, y / 12) == (2, 1) || (x + 48 * y) % 97 == 0));
    let image = zip(&mottle(48, 48, 1), &mask, |&c, &ok| if ok { c } else { GREEN });
    prepare(&image, &PrepareOptions::raw().mask(mask)).unwrap()
}

/// Exemplars of a few pixels, of one colour, and with a single usable pixel.
pub(crate) fn degenerate() -> Vec<Exemplar> {
    let mask = Image::from_fn(40, 40, |x, y| (x, y) == (39, 7));
    let lone = prepare(&mottle(40, 40, 1), &PrepareOptions::raw().mask(mask));
    let small = [(1, 1), (2, 3), (50, 1)].map(|(width, height)| raw(&mottle(width, height, 1)));
    small.into_iter().chain([raw(&Image::filled(32, 32, [0.5; 3])), lone.unwrap()]).collect()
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
