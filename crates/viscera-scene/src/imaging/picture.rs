//! Pictures of a scene: whole, or opened to show what lies within.

use std::borrow::Cow;

use nalgebra::{Point3, Vector3};
use viscera_core::internal::setters;
use viscera_core::{Cancelled, Grid, Image, Rgb};
use viscera_mesh::{Bounds, Plane};
use viscera_render::{Camera, Lens, RenderError, RenderOptions, Renderer, Scope};

use super::laparoscopy::Laparoscopy;
use super::viewpoint;
use crate::anatomy::voxels::corners;
use crate::case::{Cutaway, OrganCase, Side};
use crate::scene::subject_points;
use crate::{Organ, Scene};

/// What [`Scene::picture`] shows. The default is what the preview shows.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct PictureOptions {
    /// The names of the organs to show. If there are none, all are shown.
    pub organs: Vec<String>,
    /// What to take away from each, in place of what its case says. Layers are peeled from those
    /// that have any.
    pub cutaway: Option<Cutaway>,
    /// Where the camera stands. By default it faces what is cut, or else it is the scene's.
    pub from: Option<Side>,
    /// The size, a cutting plane, a slice of a scan in it, and a dose. A scope is used only for the
    /// scene's own camera, and from a cavity or a port.
    pub render: RenderOptions,
}

setters!(PictureOptions {
    organs: Vec<String>,
    cutaway: Option<Cutaway>,
    from: Option<Side>,
    render: RenderOptions,
});

/// Why no picture of a scene was taken.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PictureError {
    /// No organ has a name that was asked for.
    #[error("the scene has no organ {name:?}; it has {}", known.join(", ").escape_debug())]
    #[non_exhaustive]
    UnknownOrgan {
        /// The name.
        name: String,
        /// The names that there are.
        known: Vec<String>,
    },
    /// An organ cannot be opened as asked.
    #[error("organ {organ:?}: {problem}")]
    #[non_exhaustive]
    Cutaway {
        /// The organ's name.
        organ: String,
        /// What stands in the way.
        problem: String,
    },
    /// The view is from a cavity, and there is none.
    #[error(
        "no organ has a cavity to look from; give a hollow organ a `wall`, or choose another side"
    )]
    NoCavity,
    /// The view is from a port, and there is none.
    #[error(
        "no organ has a port to look from; add the model \"abdominal_wall\", or choose another side"
    )]
    NoPort,
    /// The plane takes every organ away.
    #[error("the cut leaves nothing; choose a point of it within the organs")]
    NothingLeft,
    /// A scan or a dose lies elsewhere than the organs.
    #[error("no organ lies within the {0}'s volume; give one in the same frame as the scene")]
    Elsewhere(&'static str),
    /// The camera or an option makes no sense.
    #[error(transparent)]
    Render(#[from] RenderError),
    /// The caller cancelled.
    #[error(transparent)]
    Cancelled(#[from] Cancelled),
}

impl PictureOptions {
    /// What is taken away from the organ of `case`. If any organ `has_layers`, only those are peeled.
    fn cutaway_of(&self, case: &OrganCase, has_layers: bool) -> Option<Cutaway> {
        match self.cutaway {
            Some(asked) if asked.layers && has_layers && case.layers.is_empty() => None,
            Some(asked) => Some(asked),
            None if self.render.cut.is_some() => None,
            None => case.cutaway,
        }
    }
}

impl Scene {
    /// The options that the preview is taken with.
    pub fn preview_options(&self) -> PictureOptions {
        let (side, samples) = self.case.quality.budget().preview;
        let mut options = PictureOptions::default();
        (options.render.size, options.render.samples) = ([side; 2], samples);
        options.render.scope = self.scope();
        options
    }

    /// The scope of the case. In a uterus, a case that has none has a clean one.
    fn scope(&self) -> Option<Scope> {
        let is_in_uterus = self.camera.lens == Lens::Endoscope
            && self.case.organs.iter().any(|organ| organ.phase.is_some());
        let own = self.case.scope.as_ref().map(|scope| scope.scope(self.case.seed_of_scope()));
        own.or(is_in_uterus.then(Scope::default))
    }

    /// A picture of the scene. A backdrop is left out unless the camera is within it. An exposure shows
    /// only in a picture of the whole scene from the port.
    ///
    /// # Errors
    /// If an organ is unknown or cannot be opened as asked, or an option makes no sense.
    pub fn picture(&self, options: &PictureOptions) -> Result<Image<Rgb>, PictureError> {
        let shown = self.shown(options)?;
        let mut points = subject_points(shown.iter().map(|(organ, _)| *organ));
        let (subjects, backdrops): (Vec<_>, Vec<_>) =
            shown.into_iter().partition(|(organ, _)| organ.is_subject());
        let RenderOptions { slice, volume, wash, .. } = &options.render;
        for (name, overlay) in [("scan", slice), ("scan", volume), ("dose", wash)] {
            if overlay.as_ref().is_some_and(|overlay| !points.iter().any(|p| overlay.covers(p))) {
                return Err(PictureError::Elsewhere(name));
            }
        }

        if self.shows_exposure(options) {
            let camera = self.camera_for(options, &points, None)?;
            let picture = self.renderer().render(&camera, &options.render);
            options.render.progress.check()?;
            return Ok(picture?);
        }

        let has_layers = subjects.iter().any(|(_, case)| !case.layers.is_empty());
        let side = options.render.size[0].min(options.render.size[1]).max(1);
        let footprint = Bounds::of(&points).extent().max() / side as f64;
        let (mut objects, mut outlook) = (Vec::new(), None);
        for (organ, case) in subjects {
            let Some(cutaway) = options.cutaway_of(case, has_layers) else {
                objects.push(organ.object(footprint));
                continue;
            };
            let opened =
                organ.opened(&cutaway, &case.layers, footprint, &options.render.progress)?;
            outlook = outlook.or(options.cutaway.map(|_| opened.outlook));
            objects.push(opened.object);
        }

        if let Some(plane) = options.render.cut {
            let is_kept = |point: &Point3<f64>| (point - plane.point).dot(&plane.normal) <= 0.0;
            points.retain(is_kept);
            if points.is_empty() {
                return Err(PictureError::NothingLeft);
            }
            points
                .extend(options.render.slice.iter().flat_map(|scan| outline(scan.grid(), &plane)));
        }
        points.extend(volume.iter().flat_map(|scan| corners(scan.grid())));
        let facing = options.render.cut.map(|plane| plane.normal).or(outlook);
        let camera = self.camera_for(options, &points, facing)?;
        let surrounds = |organ: &&Organ| {
            facing.is_none() && organ.surface.mesh().bounds().contains(&camera.eye)
        };
        let backdrops = backdrops.into_iter().map(|(organ, _)| organ).filter(surrounds);
        objects.extend(backdrops.map(|organ| organ.object(footprint)));
        let mut render = Cow::Borrowed(&options.render);
        if render.scope.is_some() && camera != self.camera && camera.lens != Lens::Endoscope {
            render.to_mut().scope = None;
        }
        let picture = Renderer::new(objects).render(&camera, &render);
        options.render.progress.check()?;
        Ok(picture?)
    }

    /// Whether a picture is of the whole scene from the port, where an exposure is made to be seen.
    fn shows_exposure(&self, options: &PictureOptions) -> bool {
        let is_whole = options.organs.is_empty()
            && options.cutaway.is_none()
            && options.render.cut.is_none()
            && options.render.volume.is_none()
            && self.case.organs.iter().all(|organ| organ.cutaway.is_none());
        let is_from_port =
            options.from.map_or(self.case.view.is_from_port(), |it| it == Side::Port);
        self.exposure.is_some() && is_whole && is_from_port
    }

    fn shown(&self, options: &PictureOptions) -> Result<Vec<(&Organ, &OrganCase)>, PictureError> {
        if let Some(name) = options.organs.iter().find(|name| self.organ(name).is_none()) {
            let known = self.organs.iter().map(|organ| organ.name().to_owned()).collect();
            return Err(PictureError::UnknownOrgan { name: name.clone(), known });
        }
        Ok(self
            .organs
            .iter()
            .zip(&self.case.organs)
            .filter(|(organ, _)| organ.is_among(&options.organs))
            .collect())
    }

    /// The camera that frames `points`, from the side asked for or from where a cut is `facing`.
    fn camera_for(
        &self,
        options: &PictureOptions,
        points: &[Point3<f64>],
        facing: Option<Vector3<f64>>,
    ) -> Result<Camera, PictureError> {
        let is_as_previewed = options.organs.is_empty() && options.render.volume.is_none();
        let framing = |toward_camera: Vector3<f64>| Camera::framing(points, -toward_camera);
        Ok(match (options.from, facing) {
            (Some(Side::Port), _) if let Some(scope) = Laparoscopy::of(self) => scope.preview(),
            (Some(side), _) => match side.direction() {
                Some(direction) => framing(direction),
                None => viewpoint::within(&self.organs, &self.case, side)?,
            },
            (None, Some(direction)) => framing(direction),
            (None, None) if is_as_previewed || points.is_empty() => self.camera,
            (None, None) => framing(self.camera.eye - self.camera.target),
        })
    }
}

/// Where the edges of the box of `grid` pass through `plane`.
fn outline(grid: &Grid, plane: &Plane) -> Vec<Point3<f64>> {
    let corner = corners(grid);
    let edges = (0..8).flat_map(|bits| [1, 2, 4].map(|step| [corner[bits], corner[bits | step]]));
    let crossing = |[start, end]: [Point3<f64>; 2]| {
        let share = (plane.point - start).dot(&plane.normal) / (end - start).dot(&plane.normal);
        (0.0..=1.0).contains(&share).then(|| start.lerp(&end, share))
    };
    edges.filter_map(crossing).collect()
}
