//! An organ's shape: healthy, in its place among the others, then with its tumours.

use std::collections::BTreeMap;
use std::path::Path;

use nalgebra::{Point3, Vector3};
use viscera_core::OutOfRange;
use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn, PressOptions, press};
use viscera_geometry::pathology::{self, Pathology, PathologyOptions, Place, Tumour};
use viscera_geometry::shape::{SampleOptions, ShapeModel, sample};
use viscera_io::read_text;
use viscera_mesh::{DecimateOptions, Topology, TriMesh, decimate};

use super::Job;
use crate::case::{Amount, PathologyCase};
use crate::coordinates::{OrganCoordinates, Wall};
use crate::{Organ, OrganError, Repairs, SurfaceOptions, read_surface};

/// A label's surface is reduced to this many triangles, beyond which they show only the voxels.
const LABEL_TRIANGLES: usize = 60_000;
/// A piece of a label with less than this share of its area is taken for stray voxels.
const STRAY_SHARE: f64 = 0.01;

/// A surface with its landmarks and tumours, in the scene's frame.
#[derive(Debug, Default)]
pub(super) struct Anatomy {
    pub(super) mesh: TriMesh,
    /// Per vertex, 1 in a cavity and 0 outside. It is empty for a solid organ.
    pub(super) lining: Vec<f64>,
    pub(super) tumours: Vec<Tumour>,
    pub(super) measurements: BTreeMap<String, f64>,
    pub(super) landmarks: BTreeMap<String, Point3<f64>>,
    pub(super) centre_line: Vec<Point3<f64>>,
    /// The points of the surface at which ligaments hold it.
    pub(super) supports: Vec<Point3<f64>>,
    /// Those of the healthy organ, if its case needs any.
    pub(super) coordinates: Option<OrganCoordinates>,
    sites: BTreeMap<String, Vec<Point3<f64>>>,
}

impl Anatomy {
    pub(super) fn new(job: &Job<'_>, warnings: &mut Vec<String>) -> Result<Self, OrganError> {
        job.progress.report("anatomy", 0.0)?;
        let mut anatomy = match &job.organ.source {
            Some(source) => Self::read(source, job, warnings)?,
            None => Self::draw(job, warnings)?,
        };
        anatomy.place(job)?;
        if job.organ.is_structured() || job.organ.cutaway.is_some() {
            let wall = Wall::new(&anatomy.mesh, |triangle| Some(anatomy.is_lined(triangle)));
            let coordinates =
                OrganCoordinates::fit(&anatomy.mesh, wall, job.progress.part(0.05..0.1))?;
            if coordinates.model().is_none() {
                warnings.push(
                    "it is neither a slab nor a tube, so its coordinates are harmonic".into(),
                );
            }
            anatomy.coordinates = Some(coordinates);
        }
        anatomy.with_tumours(job)
    }

    fn read(source: &Path, job: &Job<'_>, warnings: &mut Vec<String>) -> Result<Self, OrganError> {
        let has_tumours = !job.organ.pathologies.is_empty();
        let options = SurfaceOptions {
            unit: job.organ.unit,
            label: job.organ.label,
            repairs: if has_tumours { Repairs::DefectsAndHoles } else { Repairs::Defects },
            progress: job.progress.part(0.0..0.05),
        };
        let surface = read_surface(source, &options)?;
        warnings.extend(surface.warnings);
        let mesh =
            if surface.label.is_some() { tidy_label(surface.mesh, warnings) } else { surface.mesh };
        Ok(Self { mesh, ..Self::default() })
    }

    fn draw(job: &Job<'_>, warnings: &mut Vec<String>) -> Result<Self, OrganError> {
        let model = shape_model(job)?;
        let mut options = SampleOptions::default();
        options.seed = job.seed.split("shape");
        let measurements = job.organ.measurements.iter();
        options.measurements =
            measurements.map(|(name, amount)| (name.clone(), amount.value())).collect();
        for (name, amount) in [("age", job.case.patient.age), ("parity", job.case.patient.parity)] {
            if let Some(amount) = amount.filter(|_| model.covariates().contains_key(name)) {
                options.covariates.insert(name.to_owned(), amount.value());
            }
        }
        let organ = sample(&model, &options)?;
        if organ.self_intersects {
            warnings.push("the model's surface cuts through itself".to_owned());
        }
        let points =
            |vertices: &[usize]| vertices.iter().map(|&v| organ.mesh.vertices()[v]).collect();
        let is_hollow = organ.lining.iter().any(|&weight| weight > 0.5);
        Ok(Self {
            supports: points(&organ.supports),
            sites: organ.sites.iter().map(|(name, site)| (name.clone(), points(site))).collect(),
            lining: if is_hollow { organ.lining } else { Vec::new() },
            measurements: organ.measurements,
            landmarks: organ.landmarks,
            centre_line: organ.centre_line,
            mesh: organ.mesh,
            ..Self::default()
        })
    }

    /// Moves the organ to its anchor and by its offset, and presses it out of its neighbours.
    fn place(&mut self, job: &Job<'_>) -> Result<(), OrganError> {
        let named = |name: &String| job.earlier.iter().find(|organ| organ.name() == name);
        let neighbours: Vec<&Organ> = job.organ.beside.iter().filter_map(named).collect();
        let to_anchor = job.organ.built_in().and_then(BuiltIn::anchor).and_then(|anchor| {
            Some(neighbours.first()?.report.landmarks.get(anchor)? - self.landmarks.get(anchor)?)
        });
        let shift =
            to_anchor.unwrap_or_default() + Vector3::from(job.organ.offset.unwrap_or_default());
        self.mesh = self.mesh.map_vertices(|point| point + shift)?;
        self.points_mut().for_each(|point| *point += shift);

        if !neighbours.is_empty() && !job.organ.is_backdrop() {
            let solids: Vec<TriMesh> = neighbours.into_iter().map(Organ::uncut_surface).collect();
            let pressed = press(&self.mesh, &Vec::from_iter(&solids), &PressOptions::default())?;
            self.points_mut().for_each(|point| *point = pressed.carry(point));
            self.mesh = pressed.mesh;
        }
        Ok(())
    }

    /// The points that move with the healthy surface.
    fn points_mut(&mut self) -> impl Iterator<Item = &mut Point3<f64>> {
        let lists = self.sites.values_mut().chain([&mut self.centre_line, &mut self.supports]);
        self.landmarks.values_mut().chain(lists.flatten())
    }

    fn with_tumours(self, job: &Job<'_>) -> Result<Self, OrganError> {
        // A misspelt name in a list is refused whichever name this seed has drawn.
        for name in job.asked.pathologies.iter().flat_map(|it| &it.site).flat_map(|it| it.names()) {
            self.site(name)?;
        }
        let requests = job.organ.pathologies.iter().map(|case| self.request(case));
        let mut options = PathologyOptions::default();
        options.seed = job.seed;
        options.progress = job.progress.part(0.1..0.15);
        let diseased =
            pathology::grow(&self.mesh, &requests.collect::<Result<Vec<_>, _>>()?, &options)?;
        let lining = diseased.origins.iter().filter_map(|&origin| self.lining.get(origin).copied());
        Ok(Self {
            lining: lining.collect(),
            mesh: diseased.mesh,
            tumours: diseased.tumours,
            ..self
        })
    }

    fn request(&self, case: &PathologyCase) -> Result<Pathology, OutOfRange> {
        let mut request = Pathology::new(case.kind, case.size().value());
        request.attachment = case.attachment.unwrap_or(request.attachment);
        request.stalk_length = case.stalk_length.map(Amount::value);
        request.stalk_diameter = case.stalk_diameter.map(Amount::value);
        request.width_to_depth = case.width_to_depth.map(Amount::value);
        request.growth = case.growth;
        request.place = match (case.site.as_ref().and_then(|site| site.names().first()), case.point)
        {
            (Some(site), _) => Place::Among(self.site(site)?),
            (None, Some(point)) => Place::At(point.into()),
            (None, None) if self.is_hollow() => {
                Place::Among(self.healthy_lining().vertices().to_vec())
            }
            (None, None) => Place::Anywhere,
        };
        Ok(request)
    }

    fn site(&self, name: &str) -> Result<Vec<Point3<f64>>, OutOfRange> {
        self.sites.get(name).cloned().ok_or_else(|| {
            let known = self.sites.keys().map(String::as_str).collect::<Vec<_>>().join(", ");
            let allowed = if known.is_empty() {
                "left out: this model has none".to_owned()
            } else {
                format!("one of {known}")
            };
            OutOfRange::new("the site", format!("{name:?}"), &allowed)
        })
    }

    pub(super) fn is_hollow(&self) -> bool {
        !self.lining.is_empty()
    }

    /// 1 if `vertex` lies in a cavity, and 0 if it lies outside.
    pub(super) fn lining_at(&self, vertex: usize) -> f64 {
        self.lining.get(vertex).copied().unwrap_or_default()
    }

    /// Whether most of `triangle` lies in a cavity.
    pub(super) fn is_lined(&self, triangle: usize) -> bool {
        self.mesh.triangles()[triangle].iter().map(|&vertex| self.lining_at(vertex)).sum::<f64>()
            > 1.5
    }

    /// The part of a cavity's surface that is no tumour's.
    pub(super) fn healthy_lining(&self) -> TriMesh {
        let is_wanted = |&triangle: &usize| {
            let corner = self.mesh.triangles()[triangle][0];
            self.is_lined(triangle)
                && self.tumours.iter().all(|tumour| tumour.weights[corner] < 0.5)
        };
        self.mesh.submesh(&Vec::from_iter((0..self.mesh.triangles().len()).filter(is_wanted)))
    }
}

fn shape_model(job: &Job<'_>) -> Result<ShapeModel, OrganError> {
    if let Some(built_in) = job.organ.built_in() {
        let mut options = AnatomyOptions::default();
        options.distension = job.organ.distension.map_or(1.0, Amount::value);
        return Ok(built_in.model(&options)?);
    }
    let path = job.organ.model.clone().unwrap_or_default();
    if !path.exists() {
        return Err(OrganError::UnknownModel { path });
    }
    ShapeModel::from_json(&read_text(&path)?).map_err(|cause| OrganError::ModelFile { path, cause })
}

/// Drops the stray pieces of a label's surface, and the triangles that add no shape.
fn tidy_label(mut mesh: TriMesh, warnings: &mut Vec<String>) -> TriMesh {
    let least = STRAY_SHARE * mesh.area();
    let area = |piece: &Vec<usize>| {
        piece.iter().map(|&triangle| mesh.triangle_area(triangle)).sum::<f64>()
    };
    let (strays, kept): (Vec<_>, Vec<_>) =
        Topology::new(&mesh).components().into_iter().partition(|piece| area(piece) < least);
    if !strays.is_empty() && !kept.is_empty() {
        warnings.push(format!(
            "stray pieces of the label, each under 1 % of its area, were left out: {}",
            strays.len()
        ));
        mesh = mesh.submesh(&kept.concat());
    }
    decimate(&mesh, LABEL_TRIANGLES, &DecimateOptions::default()).unwrap_or_else(|error| {
        warnings.push(format!("the label's surface keeps all its triangles: {error}"));
        mesh
    })
}
