//! Taking a picture.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb, Sample, Seed, colour};
use viscera_mesh::Plane;

use crate::bounce::Bounce;
use crate::film::{Film, level, metered_patches};
use crate::lamp::Lamp;
use crate::object::Patch;
use crate::obstacle::Obstacle;
use crate::shadow::Shadows;
use crate::view::{View, Visible};
use crate::{Camera, Object, Overlay};

/// How a picture is taken.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct RenderOptions {
    /// Width and height in pixels.
    pub size: [usize; 2],
    /// Rays for each pixel, which smooth edges and soften shadows.
    pub samples: usize,
    /// The colour where no object is seen.
    pub background: Rgb,
    /// A plane that cuts the objects open. All on the side that its normal points to is taken away.
    pub cut: Option<Plane>,
    /// A scan that is drawn in the plane of the `cut`, around the faces of the objects.
    pub slice: Option<Overlay>,
    /// A scan that is drawn as a volume around the objects: a haze within its range, and solid above it.
    pub volume: Option<Overlay>,
    /// A dose whose colours are laid over the objects and the slice.
    pub wash: Option<Overlay>,
    /// Reports and cancellation.
    pub progress: Progress,
}

setters!(RenderOptions {
    size: [usize; 2],
    samples: usize,
    background: Rgb,
    cut: Option<Plane>,
    slice: Option<Overlay>,
    volume: Option<Overlay>,
    wash: Option<Overlay>,
    progress: Progress,
});

impl Default for RenderOptions {
    fn default() -> Self {
        Self {
            size: [800, 800],
            samples: 4,
            background: [0.0; 3],
            cut: None,
            slice: None,
            volume: None,
            wash: None,
            progress: Progress::default(),
        }
    }
}

/// Why no picture was taken.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RenderError {
    /// The camera or an option makes no sense.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

/// The geometry at the centre of a pixel.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sighting {
    /// The place of the object among the renderer's.
    pub object: usize,
    /// The point seen.
    pub position: Point3<f64>,
    /// The unit normal of the smooth surface, on the side that is seen.
    pub normal: Vector3<f64>,
    /// The triangle and the barycentric weights in it, unless the point is on a cut face.
    pub triangle: Option<(usize, [f64; 3])>,
}

/// Objects made ready for any number of pictures.
#[derive(Debug)]
pub struct Renderer<'a> {
    pub(crate) obstacles: Vec<Obstacle<'a>>,
}

impl<'a> Renderer<'a> {
    /// Indexes `objects` for ray casting.
    pub fn new(objects: Vec<Object<'a>>) -> Self {
        Self { obstacles: objects.into_iter().map(Obstacle::new).collect() }
    }

    /// The picture that `camera` takes, lit from its lens and exposed automatically.
    ///
    /// # Errors
    /// If the camera has no direction, or a size or count is out of range.
    pub fn render(
        &self,
        camera: &Camera,
        options: &RenderOptions,
    ) -> Result<Image<Rgb>, RenderError> {
        let samples = OutOfRange::check("the number of samples", options.samples, 1..=1024)?;
        let view = View::new(self, camera, options)?;
        options.progress.report("rendering", 0.0)?;

        let subject = metered_patches(&view);
        let distances = subject.iter().map(|(patch, _)| (patch.position - camera.eye).norm());
        let distance = level(distances, 0.5).unwrap_or(1.0);
        let (lamp, shadows) = (Lamp::new(&view, distance), Shadows::gather(&view, distance));
        let bounce = Bounce::gather(&view, &lamp);
        let reading = |&(patch, [x, y]): &(Patch, [f64; 2])| {
            (
                lamp.diffuse(&patch).add_scaled(lamp.ambient(&patch, bounce.at(&patch, x, y)), 1.0),
                patch.albedo,
            )
        };
        let film = Film::metered(&subject.iter().map(reading).collect::<Vec<_>>());
        options.progress.report("rendering", 0.2)?;

        let background = colour::to_linear(options.background);
        let picture = Image::par_from_fn(view.size[0], view.size[1], |column, row| {
            let twist = Seed::default().index(row * view.size[0] + column).uniform();
            let (mut sum, mut indirect) = (Rgb::ZERO, None);
            for sample in (0..samples).take_while(|_| options.progress.check().is_ok()) {
                let [across, down] = place_in_pixel(sample, samples);
                let (x, y) = (column as f64 + across, row as f64 + down);
                let seen = view.sight_at(x, y).map_or(background, |sight| {
                    let patch = match sight {
                        Visible::Object(patch) => patch,
                        Visible::Slice(light) => return light,
                    };
                    let twist = (sample as f64 + twist) / samples as f64;
                    let direct = lamp.shade(&patch, shadows.light(&patch, [x, y], samples, twist));
                    let indirect = *indirect.get_or_insert_with(|| bounce.at(&patch, x, y));
                    film.expose(direct.add_scaled(lamp.ambient(&patch, indirect), 1.0))
                });
                sum = sum.add_scaled(seen, 1.0 / samples as f32);
            }
            let passage = view.passage_at(column as f64 + 0.5, row as f64 + 0.5, twist);
            colour::to_srgb(passage.map_or(sum, |passage| passage.over(sum)))
        });
        options.progress.report("rendering", 1.0)?;
        Ok(picture)
    }

    /// The geometry under each pixel of the picture that [`Renderer::render`] takes.
    ///
    /// # Errors
    /// As [`Renderer::render`].
    pub fn survey(
        &self,
        camera: &Camera,
        options: &RenderOptions,
    ) -> Result<Image<Option<Sighting>>, RenderError> {
        let view = View::new(self, camera, options)?;
        options.progress.check()?;
        let [width, height] = view.size;
        Ok(Image::par_from_fn(width, height, |x, y| {
            view.sighting_at(x as f64 + 0.5, y as f64 + 0.5)
        }))
    }
}

/// A Hammersley point: no two share a row or a column, which suits edges at any angle.
fn place_in_pixel(sample: usize, samples: usize) -> [f64; 2] {
    let mirrored = f64::from((sample as u32).reverse_bits()) / 2f64.powi(32);
    [(sample as f64 + 0.5) / samples as f64, mirrored + 0.5 / samples.next_power_of_two() as f64]
}
