//! Where the points of one picture lie in another: optical flow, disparity and tracks.

use viscera_core::internal::parallel::*;
use viscera_core::{Image, Mask};
use viscera_render::internal::{Location, Locator};
use viscera_render::{Camera, RenderError, RenderOptions, Renderer, Sighting};

use crate::Scene;
use crate::imaging::pose::Pose;

/// Tracks begin in at most so many frames, which are spread over the recording.
const KEY_FRAMES: usize = 8;

/// What each pixel of a picture shows.
pub(super) type Survey = Image<Option<Sighting>>;

/// The match of each pixel of one picture in another.
pub(super) struct Matches(Image<Option<Location>>);

/// Points of the tissue that are followed through all frames, each with its label.
#[derive(Debug, Default)]
pub(super) struct Tracks(Vec<(Sighting, u16)>);

impl Matches {
    /// Those of the points that were `seen`, in the picture of a `pose` that has this `locator`.
    pub(super) fn new(seen: &Survey, pose: &Pose<'_>, locator: &Locator<'_>) -> Self {
        Self(Image::par_from_fn(seen.width(), seen.height(), |x, y| {
            locator.locate(&pose.position(seen[(x, y)].as_ref()?))
        }))
    }

    /// The `value` of how far each match lies to the right and down, or of none.
    pub(super) fn offsets<P>(&self, value: impl Fn(Option<[f32; 2]>) -> P) -> Image<P> {
        Image::from_fn(self.0.width(), self.0.height(), |x, y| {
            let offset = |[column, row]: [f64; 2]| [column - x as f64, row - y as f64];
            value(self.0[(x, y)].map(|it| offset(it.pixel).map(|pixels| pixels as f32)))
        })
    }

    /// True where the other picture does not show the point, or this one shows none.
    pub(super) fn occlusion(&self) -> Mask {
        self.0.map(|location| !location.is_some_and(|it| it.is_visible))
    }
}

impl Tracks {
    /// `count` points of the organs, each at a random pixel of a key frame of the still scene. There are
    /// fewer only if those frames have fewer pixels that show an organ.
    pub(super) fn choose(
        count: usize,
        (scene, renderer): (&Scene, &Renderer<'_>),
        cameras: &[Camera],
        options: &RenderOptions,
    ) -> Result<Self, RenderError> {
        let keys = KEY_FRAMES.min(cameras.len()).min(count);
        let mut cameras = Vec::from_iter((0..keys).map(|key| cameras[key * cameras.len() / keys]));
        cameras.dedup();
        let (mut points, rng) = (Vec::new(), &mut scene.case.seed_of_scope().split("tracks").rng());
        for (done, camera) in cameras.iter().enumerate() {
            let mut seen = renderer.survey(camera, options)?.into_pixels();
            seen.retain(|it| it.is_some_and(|it| it.object < scene.organs.len()));
            rng.shuffle(&mut seen);
            let share = (count - points.len()).div_ceil(cameras.len() - done);
            points.extend(seen.into_iter().flatten().take(share).map(|it| (it, scene.label(&it))));
        }
        Ok(Self(points))
    }

    /// For each point in a `pose`: x, y and z in the scene, its column and row, whether it is visible, and its label.
    pub(super) fn rows(&self, pose: &Pose<'_>, locator: &Locator<'_>) -> Vec<[f32; 7]> {
        let row = |(seen, label): &(Sighting, u16)| {
            let (point, label) = (pose.position(seen), f64::from(*label));
            let location = locator.locate(&point);
            let [column, row] = location.map_or([f64::NAN; 2], |it| it.pixel);
            let is_visible = f64::from(location.is_some_and(|it| it.is_visible));
            [point.x, point.y, point.z, column, row, is_visible, label].map(|it| it as f32)
        };
        self.0.par_iter().map(row).collect()
    }
}
