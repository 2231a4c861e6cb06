//! A finished scene, and what a simulator takes from it.

use std::sync::{Arc, OnceLock};

use nalgebra::{Point3, Vector3};
use viscera_biomechanics::{Anchor, Body};
use viscera_core::{Image, Rgb, SurfaceMaps, Volume};
use viscera_geometry::medial::MedialModel;
use viscera_geometry::vessels::Vessels;
use viscera_mesh::{Bounds, TexturedMesh};
use viscera_render::{Camera, Object, Renderer};

use crate::anatomy::OrganKind;
use crate::anatomy::voxels::corners;
use crate::appearance::Section;
use crate::imaging::Exposure;
use crate::imaging::cutaway::Guides;
use crate::{Attachment, Case, OrganReport};

/// The width of the finest detail on a cut, as a share of the organ's diagonal, where no picture sets it.
const FINEST_DETAIL: f64 = 1.0 / 1500.0;

/// One patient's organs, in millimetres in the patient's RAS frame.
#[derive(Debug, Clone)]
pub struct Scene {
    pub(crate) case: Case,
    /// The fingerprints of the files that the case names.
    pub(crate) inputs: Vec<Option<String>>,
    pub(crate) organs: Vec<Organ>,
    pub(crate) attachments: Vec<Attachment>,
    /// How instruments hold the organs in its pictures.
    pub(crate) exposure: Option<Exposure>,
    pub(crate) camera: Camera,
    pub(crate) warnings: Vec<String>,
    pub(crate) preview: Option<Image<Rgb>>,
}

/// An organ with its look, vessels and mechanics.
#[derive(Debug, Clone)]
pub struct Organ {
    pub(crate) report: OrganReport,
    pub(crate) kind: OrganKind,
    pub(crate) surface: TexturedMesh,
    /// The surface in an exposure.
    pub(crate) posed: Option<TexturedMesh>,
    pub(crate) surface_regions: Vec<usize>,
    pub(crate) maps: SurfaceMaps,
    pub(crate) vessels: Vessels,
    pub(crate) vessel_anchors: Vec<Anchor>,
    pub(crate) solid: Volume<Rgb>,
    pub(crate) section: Arc<Section>,
    pub(crate) strata: Vec<Image<[u8; 3]>>,
    pub(crate) medial_model: Option<MedialModel>,
    pub(crate) body: Option<Body>,
    /// Its coordinates on a grid, once a picture has opened it.
    pub(crate) guides: OnceLock<Arc<Guides>>,
}

impl Scene {
    /// The gravity in m/s² under which a scene is at rest: the patient lies on their back.
    pub const GRAVITY: Vector3<f64> = Vector3::new(0.0, -9.81, 0.0);

    /// The case with every draw resolved. It gives this scene again.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// The organs, in the case's order.
    pub fn organs(&self) -> &[Organ] {
        &self.organs
    }

    /// The organ that the case calls `name`.
    pub fn organ(&self, name: &str) -> Option<&Organ> {
        self.organs.iter().find(|organ| organ.name() == name)
    }

    /// What ties the bodies to one another and to the body wall.
    pub fn attachments(&self) -> &[Attachment] {
        &self.attachments
    }

    /// The box around the organs with these `names`, or around all if there is none. A backdrop does
    /// not count.
    pub fn bounds(&self, names: &[String]) -> Bounds {
        Bounds::of(&subject_points(self.organs.iter().filter(|organ| organ.is_among(names))))
    }

    /// What was repaired or looks wrong.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The camera of the preview.
    pub fn camera(&self) -> Camera {
        self.camera
    }

    /// The picture from [`camera`](Self::camera), with each organ's cutaway, if one was asked for.
    pub fn preview(&self) -> Option<&Image<Rgb>> {
        self.preview.as_ref()
    }

    /// A renderer whose objects are the whole organs, in order, for pictures from any camera. If the case
    /// asks for an exposure, they are in that pose, and its instruments follow them.
    pub fn renderer(&self) -> Renderer<'_> {
        let organs = self.organs.iter().map(|organ| organ.posed_object(organ.finest_detail()));
        Renderer::new(organs.chain(self.exposure.iter().flat_map(Exposure::objects)).collect())
    }
}

impl Organ {
    /// The name that the case gave it.
    pub fn name(&self) -> &str {
        &self.report.name
    }

    /// What was measured on it.
    pub fn report(&self) -> &OrganReport {
        &self.report
    }

    /// The visible surface, with its vertices in the order of `scene.glb`.
    pub fn surface(&self) -> &TexturedMesh {
        &self.surface
    }

    /// For each vertex of the surface, its place among [`OrganReport::regions`].
    pub fn surface_regions(&self) -> &[usize] {
        &self.surface_regions
    }

    /// The maps that the surface's texture coordinates refer to.
    pub fn maps(&self) -> &SurfaceMaps {
        &self.maps
    }

    /// The vessels under the surface and within.
    pub fn vessels(&self) -> &Vessels {
        &self.vessels
    }

    /// Where each node of the [vessels](Self::vessels) sits in the body. Without a body there are none.
    pub fn vessel_anchors(&self) -> &[Anchor] {
        &self.vessel_anchors
    }

    /// The colours of the inside as voxels. A [cut](Self::cut) and a [probe](Self::probe) have finer detail.
    pub fn solid(&self) -> &Volume<Rgb> {
        &self.solid
    }

    /// For each layer, the colours of what lies under it, at the surface's texture coordinates.
    pub fn strata(&self) -> &[Image<[u8; 3]>] {
        &self.strata
    }

    /// The model that its layers, ends and fibres are laid out in, if it has any and does not branch.
    pub fn medial_model(&self) -> Option<&MedialModel> {
        self.medial_model.as_ref()
    }

    /// The mechanical model, in SI units, with the surface as its skin. A case may leave it out.
    pub fn body(&self) -> Option<&Body> {
        self.body.as_ref()
    }

    /// Whether it has one of these `names`, or there is none.
    pub(crate) fn is_among(&self, names: &[String]) -> bool {
        names.is_empty() || names.contains(&self.report.name)
    }

    /// Whether it is what a picture shows, and not only its background.
    pub(crate) fn is_subject(&self) -> bool {
        self.kind != OrganKind::Backdrop
    }

    /// Whether a `vertex` of the surface lies on a lining or on a lesion, and so not on the healthy outside.
    pub(crate) fn may_be_in_cavity(&self, vertex: usize) -> bool {
        let (report, region) = (&self.report, self.surface_regions[vertex]);
        [report.lining, report.canal].contains(&Some(region))
            || report.regions[region].pathology.is_some()
    }

    /// The colour that a cut shows at `point`, averaged over a `footprint`.
    pub(crate) fn colour_within(&self, point: &Point3<f64>, footprint: f64) -> Rgb {
        self.section.colour(point, footprint, || self.solid.sample_clamped(point))
    }

    pub(crate) fn finest_detail(&self) -> f64 {
        FINEST_DETAIL * Bounds::of(&corners(self.solid.grid())).diagonal().max(f64::MIN_POSITIVE)
    }

    /// The surface as the scope sees it.
    pub(crate) fn shown_surface(&self) -> &TexturedMesh {
        self.posed.as_ref().unwrap_or(&self.surface)
    }

    /// As [`Self::object`], but in its pose if it has one. It cannot then be cut.
    pub(crate) fn posed_object(&self, footprint: f64) -> Object<'_> {
        let posed = self.posed.as_ref().map(|surface| Object::textured(surface, &self.maps));
        posed.unwrap_or_else(|| self.object(footprint))
    }

    /// The organ for a picture whose pixels cover this `footprint` of a cut.
    pub(crate) fn object(&self, footprint: f64) -> Object<'_> {
        Object::textured(&self.surface, &self.maps)
            .with_inside(move |point| self.colour_within(point, footprint))
    }
}

/// The colour that a cut through `organ` shows at a `point` within it, averaged over a `footprint`.
pub fn colour_within(organ: &Organ, point: &Point3<f64>, footprint: f64) -> Rgb {
    organ.colour_within(point, footprint)
}

/// The vertices of those `organs` that a camera is to frame.
pub(crate) fn subject_points<'a>(organs: impl IntoIterator<Item = &'a Organ>) -> Vec<Point3<f64>> {
    let subjects = organs.into_iter().filter(|organ| organ.is_subject());
    subjects.flat_map(|organ| organ.surface.mesh().vertices()).copied().collect()
}
