//! Taking a picture.

use nalgebra::{Point3, Vector3};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Image, OutOfRange, Progress, Rgb, Sample, colour};
use viscera_mesh::Plane;

use crate::film::{Film, metered_patches};
use crate::lighting::Lighting;
use crate::object::Patch;
use crate::obstacle::Obstacle;
use crate::view::{View, Visible};
use crate::{Camera, Object, Overlay, Scope};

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
    /// The endoscope that the picture is taken through. Its `background` is then black, and no `volume`
    /// is drawn. Without one the picture is an illustration: sharp, and exposed to show all.
    pub scope: Option<Scope>,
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
    scope: Option<Scope>,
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
            scope: None,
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
        let lighting = Lighting::gather(&view, &subject);
        options.progress.report("rendering", 0.2)?;
        let picture = match &options.scope {
            Some(scope) => scope.take(&view, &lighting, samples, &options.progress)?,
            None => illustrate(&view, &lighting, &subject, options),
        };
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

/// The picture on an ideal film, which is exposed for the `subject`.
fn illustrate(
    view: &View<'_>,
    lighting: &Lighting<'_>,
    subject: &[(Patch, [f64; 2])],
    options: &RenderOptions,
) -> Image<Rgb> {
    let readings =
        subject.iter().map(|(patch, place)| (lighting.unshadowed(patch, *place), patch.albedo));
    let film = Film::metered(&Vec::from_iter(readings));
    let (samples, background) = (options.samples, colour::to_linear(options.background));
    Image::par_from_fn(view.size[0], view.size[1], |column, row| {
        let (mut pixel, mut sum) = (lighting.pixel([column, row], samples), Rgb::ZERO);
        for sample in (0..samples).take_while(|_| options.progress.check().is_ok()) {
            let [across, down] = place_in_pixel(sample, samples);
            let (x, y) = (column as f64 + across, row as f64 + down);
            let seen = view.sight_at(x, y).map_or(background, |sight| match sight {
                Visible::Object(patch) => film.expose(pixel.light(&patch, [x, y], sample)),
                Visible::Slice(light) => light,
            });
            sum = sum.add_scaled(seen, 1.0 / samples as f32);
        }
        let passage = view.passage_at(column as f64 + 0.5, row as f64 + 0.5, pixel.twist);
        colour::to_srgb(passage.map_or(sum, |passage| passage.over(sum)))
    })
}

/// A Hammersley point: no two share a row or a column, which suits edges at any angle.
pub(crate) fn place_in_pixel(sample: usize, samples: usize) -> [f64; 2] {
    let mirrored = f64::from((sample as u32).reverse_bits()) / 2f64.powi(32);
    [(sample as f64 + 0.5) / samples as f64, mirrored + 0.5 / samples.next_power_of_two() as f64]
}
