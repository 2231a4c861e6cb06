//! The scene that is being looked at. It has no bodies, which cannot be seen.

mod buffers;
mod section;

use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Deserialize;
use serde_json::{Value, json};
use viscera::core::{Image, Progress, Rgb, colour};
use viscera::io::read_image;
use viscera::mesh::Plane;
use viscera::render::Camera;
use viscera::scene::case::Quality;
use viscera::scene::internal::{fork_cache, sketches_and_surfaces};
use viscera::scene::{Cache, Case, GenerateOptions, Scene, generate};

use crate::Outcome;
use crate::reply::Reply;
use buffers::Organs;

/// The longest sides of pictures, in pixels.
const PICTURE_SIDE: usize = 1024;
const THUMBNAIL_SIDE: usize = 280;
const PHOTOGRAPH_SIDE: usize = 640;

/// How finely a preview is made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Detail {
    Draft,
    Fine,
}

/// What is kept from one change of the case to the next.
#[derive(Debug, Default)]
pub(crate) struct Preview {
    latest: Mutex<Latest>,
    /// Runs hold these in turn. So one can begin while the one before it is still ending, and no more pile up.
    turns: [Mutex<()>; 2],
}

#[derive(Debug, Default)]
struct Latest {
    runs: usize,
    progress: Progress,
    draft: Cache,
    fine: Cache,
    scene: Option<Arc<Scene>>,
}

impl Preview {
    /// Sends each organ's sketch, and then its surface.
    pub(crate) fn surfaces(
        &self,
        case: Case,
        detail: Detail,
        known: &[String],
        reply: &Reply,
    ) -> Outcome<Value> {
        let (_turn, options) = self.begin(detail, &reply.progress)?;
        let (case, mut organs) = (visible(case, detail), None);
        let surfaces = sketches_and_surfaces(&case, &options, |sketches| {
            // If the page has left, the run is cancelled too.
            organs.insert(Organs { case: &case, sketches, known, reply }).send_sketches().ok();
        })?;
        Ok(organs.ok_or("the case has no organ")?.send_surfaces(&surfaces)?)
    }

    /// Finishes the scene, and keeps it for pictures and sections.
    pub(crate) fn scene(&self, case: Case, detail: Detail, reply: &Reply) -> Outcome<Value> {
        let (_turn, options) = self.begin(detail, &reply.progress)?;
        let scene = generate(&visible(case, detail), &options)?;
        let summary = json!({
            "camera": scene.camera(),
            "scope": scene.preview_options().render.scope,
            "findings": scene.findings(),
            "warnings": scene.warnings(),
        });
        let mut latest = self.latest();
        reply.progress.check()?;
        latest.scene = Some(Arc::new(scene));
        Ok(summary)
    }

    pub(crate) fn picture(
        &self,
        camera: Option<Camera>,
        side: usize,
        reply: &Reply,
    ) -> Outcome<Value> {
        let picture = picture(&*self.shown()?, camera, side.min(PICTURE_SIDE), &reply.progress)?;
        reply.send_image(&picture)?;
        Ok(Value::Null)
    }

    pub(crate) fn section(&self, plane: Plane, reply: &Reply) -> Outcome<Value> {
        let Some((image, frame)) = section::of(&*self.shown()?, &plane, &reply.progress)? else {
            return Ok(Value::Null);
        };
        reply.send_image(&image)?;
        Ok(json!(frame))
    }

    /// Sends the picture of a `case` that differs from the one shown by its seed.
    pub(crate) fn thumbnail(&self, case: Case, reply: &Reply) -> Outcome<Value> {
        let options = options(fork_cache(&[&self.latest().draft]), &reply.progress);
        let scene = generate(&visible(case, Detail::Draft), &options)?;
        reply.send_image(&picture(&scene, None, THUMBNAIL_SIDE, &reply.progress)?)?;
        Ok(json!(scene.findings()))
    }

    /// The scene as the command makes it, from the stages that were kept.
    pub(crate) fn whole_scene(&self, case: &Case, progress: &Progress) -> Outcome<Scene> {
        let cache = self.latest().both_caches();
        Ok(generate(case, &options(cache, progress).preview(true))?)
    }

    /// Cancels the last run, and gives the next its turn and all that earlier ones have made.
    fn begin(
        &self,
        detail: Detail,
        progress: &Progress,
    ) -> Outcome<(MutexGuard<'_, ()>, GenerateOptions)> {
        let run = {
            let mut latest = self.latest();
            progress.check()?;
            std::mem::replace(&mut latest.progress, progress.clone()).cancel();
            latest.runs += 1;
            latest.runs
        };
        let turn = self.turns[run % 2].lock().unwrap_or_else(PoisonError::into_inner);
        let mut latest = self.latest();
        progress.check()?;
        let (cache, kept) = match detail {
            Detail::Draft => (fork_cache(&[&latest.draft]), &mut latest.draft),
            Detail::Fine => (latest.both_caches(), &mut latest.fine),
        };
        *kept = cache.clone();
        Ok((turn, options(cache, progress)))
    }

    fn shown(&self) -> Outcome<Arc<Scene>> {
        Ok(self.latest().scene.clone().ok_or("there is no scene yet")?)
    }

    fn latest(&self) -> MutexGuard<'_, Latest> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Latest {
    /// The draft has the newer anatomy.
    fn both_caches(&self) -> Cache {
        fork_cache(&[&self.fine, &self.draft])
    }
}

/// Sends the photograph at `path` at a size for the page, and returns its own.
pub(crate) fn photograph(path: &Path, reply: &Reply) -> Outcome<Value> {
    let photograph = read_image(path)?.colour;
    let [width, height] = photograph.size();
    let step = (width.max(height) as f64 / PHOTOGRAPH_SIDE as f64).max(1.0);
    let [columns, rows] = [width, height].map(|side| (side as f64 / step).ceil() as usize);
    let at = |pixel: usize| (pixel as f64 * step) as isize;
    reply.send_image(&Image::from_fn(columns, rows, |x, y| {
        opaque(photograph.clamped(at(x), at(y)))
    }))?;
    Ok(json!([width, height]))
}

fn options(cache: Cache, progress: &Progress) -> GenerateOptions {
    GenerateOptions::default().preview(false).cache(cache).progress(progress.clone())
}

/// What can be seen of `case`, at this `detail`.
fn visible(mut case: Case, detail: Detail) -> Case {
    case.organs.iter_mut().for_each(|organ| organ.tets = Some(0.0.into()));
    // An exposure needs bodies.
    case.abdomen.iter_mut().for_each(|abdomen| abdomen.exposure = None);
    case.quality(if detail == Detail::Draft { Quality::Draft } else { Quality::Standard })
}

/// The preview of `scene`, or what its scope would see from another `camera`.
fn picture(
    scene: &Scene,
    camera: Option<Camera>,
    side: usize,
    progress: &Progress,
) -> Outcome<Image<[u8; 4]>> {
    let mut options = scene.preview_options();
    options.render = options.render.size([side; 2]).samples(1).progress(progress.clone());
    let picture = match camera {
        Some(camera) => scene.renderer().render(&camera, &options.render)?,
        None => scene.picture(&options)?,
    };
    Ok(picture.map(opaque))
}

fn opaque(colour: &Rgb) -> [u8; 4] {
    let [red, green, blue] = colour::to_bytes(*colour);
    [red, green, blue, u8::MAX]
}
