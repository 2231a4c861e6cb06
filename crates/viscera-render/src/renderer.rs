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
use crate::view::{Sight, View};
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
                        Sight::Object(patch) => patch,
                        Sight::Slice(light) => return light,
                    };
                    let twist = (sample as f64 + twist) / samples as f64;
                    let direct = lamp.shade(&patch, shadows.light(&patch, [x, y], samples, twist));
                    let indirect = *indirect.get_or_insert_with(|| bounce.at(&patch, x, y));
                    film.expose(direct.add_scaled(lamp.ambient(&patch, indirect), 1.0))
                });
                sum = sum.add_scaled(seen, 1.0 / samples as f32);
            }
            colour::to_srgb(sum)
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

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use nalgebra::Point2;
    use viscera_core::{Grid, SurfaceMaps, Volume};
    use viscera_mesh::{TexturedMesh, shapes};

    use super::*;
    use crate::Lens;

    const RED: Rgb = [0.7, 0.2, 0.2];

    fn small() -> RenderOptions {
        RenderOptions { size: [65, 65], ..RenderOptions::default() }
    }

    fn from_front(distance: f64) -> Camera {
        Camera::new(Point3::new(0.0, -distance, 0.0), Point3::origin())
    }

    #[test]
    fn a_sphere_covers_its_disc_and_mirrors_the_lamp_in_the_middle() {
        let ball = shapes::sphere(1.0, 4);
        let renderer = Renderer::new(vec![Object::plain(&ball, RED)]);
        let camera = from_front(3.0);
        let covered = renderer.survey(&camera, &small()).unwrap().pixels().iter().flatten().count();
        let radius = camera.focal_length([65, 65]) / 8f64.sqrt();
        assert_relative_eq!(
            covered as f64,
            std::f64::consts::PI * radius * radius,
            max_relative = 0.02
        );

        let picture = renderer.render(&camera, &small()).unwrap();
        assert_eq!(picture[(0, 0)], [0.0; 3]);
        assert!(picture[(32, 32)][1] > 2.0 * picture[(46, 32)][1]);
    }

    #[test]
    fn a_picture_does_not_depend_on_the_unit() {
        let picture = |scale: f64| {
            let ring = shapes::torus(scale, 0.4 * scale, 24, 12);
            Renderer::new(vec![Object::plain(&ring, RED)])
                .render(&from_front(3.0 * scale), &small())
                .unwrap()
        };
        for (a, b) in picture(1.0).pixels().iter().zip(picture(1024.0).pixels()) {
            assert_relative_eq!(a[..], b[..], epsilon = 1e-3);
        }
    }

    #[test]
    fn an_endoscope_inside_a_cavity_sees_a_full_circle() {
        let cavity = shapes::sphere(10.0, 3).flipped();
        let camera = Camera { lens: Lens::Endoscope, field_of_view: 120.0, ..from_front(5.0) };
        let seen =
            Renderer::new(vec![Object::plain(&cavity, RED)]).survey(&camera, &small()).unwrap();
        let share = seen.pixels().iter().flatten().count() as f64 / (65.0 * 65.0);
        assert_relative_eq!(share, std::f64::consts::FRAC_PI_4, max_relative = 0.01);
    }

    #[test]
    fn a_cut_shows_the_inside_on_its_plane() {
        let ball = shapes::sphere(1.0, 3);
        let renderer =
            Renderer::new(vec![Object::plain(&ball, RED).with_inside(|_| [0.0, 0.0, 0.8])]);
        let cut = Some(Plane { point: Point3::new(0.0, -0.5, 0.0), normal: -Vector3::y() });
        let options = RenderOptions { cut, ..small() };
        let middle = renderer.survey(&from_front(3.0), &options).unwrap()[(32, 32)].unwrap();
        assert_relative_eq!(middle.position, Point3::new(0.0, -0.5, 0.0), epsilon = 1e-9);
        let [red, _, blue] = renderer.render(&from_front(3.0), &options).unwrap()[(32, 32)];
        assert!(blue > 2.0 * red);
    }

    #[test]
    fn a_cutaway_shows_the_inside_where_its_field_is_zero() {
        let ball = shapes::sphere(1.0, 3);
        let grid = Grid::cubic([41; 3], [-1.0; 3].into(), 0.05).unwrap();
        let bite = Volume::from_fn(grid, |voxel| {
            (0.6 - (grid.centre(voxel) - Point3::new(0.0, -1.0, 0.0)).norm()) as f32
        });
        let bitten = Object::plain(&ball, RED).with_inside(|_| [0.0, 0.0, 0.8]).with_cutaway(bite);
        let seen = Renderer::new(vec![bitten]).survey(&from_front(3.0), &small()).unwrap();
        let middle = seen[(32, 32)].unwrap();
        assert_relative_eq!(middle.position, Point3::new(0.0, -0.4, 0.0), epsilon = 2e-3);
        assert_relative_eq!(middle.normal, -Vector3::y(), epsilon = 1e-3);
        assert!(middle.triangle.is_none() && seen[(50, 32)].unwrap().triangle.is_some());
    }

    #[test]
    fn a_slice_surrounds_the_cut_face_and_a_dose_washes_both() {
        let ball = shapes::sphere(1.0, 3);
        let renderer = Renderer::new(vec![Object::plain(&ball, RED).with_inside(|_| RED)]);
        let grid = Grid::cubic([9; 3], [-4.0; 3].into(), 1.0).unwrap();
        let ct = Volume::from_fn(grid, |[x, ..]| if x == 0 { -1000.0 } else { 40.0 });
        let mut options = small();
        options.cut = Some(Plane { point: Point3::origin(), normal: -Vector3::y() });
        options.slice = Some(Overlay::scan(ct));
        let plain = renderer.render(&from_front(3.0), &options).unwrap();
        assert_relative_eq!(plain[(2, 32)][..], [0.5; 3], epsilon = 1e-3);
        assert!(plain[(32, 32)][0] > 2.0 * plain[(32, 32)][2]);

        let dose = Volume::from_fn(grid, |[x, ..]| if x < 4 { 0.0 } else { 10.0 });
        options.wash = Some(Overlay::dose(dose).with_range([9.0, 60.0]));
        let washed = renderer.render(&from_front(3.0), &options).unwrap();
        assert_eq!(washed[(2, 32)], plain[(2, 32)]);
        let blueness = |[red, _, blue]: Rgb| blue - red;
        assert!(
            [40, 62].iter().all(|&x| blueness(washed[(x, 32)]) > blueness(plain[(x, 32)]) + 0.1)
        );
    }

    #[test]
    fn the_top_of_a_map_lies_at_high_v() {
        let sheet = shapes::sheet([2.0, 2.0], [1, 1]);
        let uvs =
            sheet.vertices().iter().map(|p| Point2::new(p.x + 1.0, p.y + 1.0) / 2.0).collect();
        let mesh = TexturedMesh::new(sheet.clone(), uvs, sheet.vertex_normals()).unwrap();
        let colour = Image::new(1, 2, vec![[200, 0, 0], [0, 0, 200]]).unwrap();
        let maps = SurfaceMaps::new(
            colour,
            Image::filled(1, 1, [128, 128, 255]),
            Image::filled(1, 1, 255),
        );
        let camera = Camera {
            up: Vector3::y(),
            ..Camera::new(Point3::new(0.0, 0.0, 1.5), Point3::origin())
        };
        let picture =
            Renderer::new(vec![Object::textured(&mesh, &maps)]).render(&camera, &small()).unwrap();
        assert!(picture[(32, 5)][0] > 2.0 * picture[(32, 5)][2]);
        assert!(picture[(32, 59)][2] > 2.0 * picture[(32, 59)][0]);
    }

    #[test]
    fn a_camera_without_a_direction_is_refused() {
        let error = Renderer::new(vec![]).render(&from_front(0.0), &small()).unwrap_err();
        assert!(error.to_string().contains("distance to the target"));
    }
}
