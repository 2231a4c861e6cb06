//! An organ's shape: healthy, then with its tumours.

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector3};
use viscera_core::OutOfRange;
use viscera_geometry::pathology::{self, Pathology, PathologyOptions, Place, Tumour};
use viscera_geometry::shape::{SampleOptions, ShapeModel, sample};
use viscera_io::read_text;
use viscera_mesh::{DecimateOptions, Topology, TriMesh, check_organ_size, decimate};

use crate::case::{Amount, PathologyCase};
use crate::generate::Job;
use crate::{OrganError, Repairs, SurfaceOptions, read_surface};

/// A label's surface is reduced to this many triangles, beyond which they show only the voxels.
const LABEL_TRIANGLES: usize = 60_000;
/// A piece of a label with less than this share of its area is taken for stray voxels.
const STRAY_SHARE: f64 = 0.01;

/// A surface with its landmarks and tumours, in the scene's frame.
#[derive(Debug, Default)]
pub(crate) struct Anatomy {
    pub(crate) mesh: TriMesh,
    /// Per vertex, 1 in a cavity and 0 outside. It is empty for a solid organ.
    pub(crate) lining: Vec<f64>,
    pub(crate) tumours: Vec<Tumour>,
    pub(crate) measurements: BTreeMap<String, f64>,
    pub(crate) landmarks: BTreeMap<String, Point3<f64>>,
    pub(crate) centre_line: Vec<Point3<f64>>,
    /// The points of the surface at which ligaments hold it.
    pub(crate) supports: Vec<Point3<f64>>,
    pub(crate) warnings: Vec<String>,
    sites: BTreeMap<String, Vec<Point3<f64>>>,
}

impl Anatomy {
    pub(crate) fn new(job: &Job<'_>) -> Result<Self, OrganError> {
        job.progress.report("anatomy", 0.0)?;
        let offset = Vector3::from(job.organ.offset.unwrap_or_default());
        let healthy = match &job.organ.source {
            Some(source) => Self::read(source, offset, job)?,
            None => Self::draw(offset, job)?,
        };
        healthy.with_tumours(job)
    }

    fn read(
        source: &std::path::Path,
        offset: Vector3<f64>,
        job: &Job<'_>,
    ) -> Result<Self, OrganError> {
        let options = SurfaceOptions {
            unit: job.organ.unit,
            label: job.organ.label,
            repairs: match job.organ.pathologies.is_empty() {
                true => Repairs::Defects,
                false => Repairs::DefectsAndHoles,
            },
            progress: job.progress.part(0.0..0.05),
        };
        let mut surface = read_surface(source, &options)?;
        if surface.label.is_some() {
            surface.mesh = tidy_label(&surface.mesh, &mut surface.warnings);
        }
        let mesh = surface.mesh.map_vertices(|point| point + offset)?;
        Ok(Self { mesh, warnings: surface.warnings, ..Self::default() })
    }

    fn draw(offset: Vector3<f64>, job: &Job<'_>) -> Result<Self, OrganError> {
        let model = shape_model(job)?;
        let mut options = SampleOptions::default();
        options.seed = job.seed.split("shape");
        options.measurements = job
            .organ
            .measurements
            .iter()
            .map(|(name, amount)| (name.clone(), amount.value()))
            .collect();
        for (name, amount) in [("age", job.case.patient.age), ("parity", job.case.patient.parity)] {
            if let Some(amount) = amount.filter(|_| model.covariates().contains_key(name)) {
                options.covariates.insert(name.to_owned(), amount.value());
            }
        }
        let organ = sample(&model, &options)?;
        let mesh = organ.mesh.map_vertices(|point| point + offset)?;
        let points =
            |vertices: &[usize]| vertices.iter().map(|&vertex| mesh.vertices()[vertex]).collect();
        let crossing =
            organ.self_intersects.then(|| "the model's surface cuts through itself".to_owned());
        Ok(Self {
            lining: if organ.lining.iter().any(|&weight| weight > 0.5) {
                organ.lining
            } else {
                Vec::new()
            },
            tumours: Vec::new(),
            measurements: organ.measurements,
            landmarks: organ
                .landmarks
                .into_iter()
                .map(|(name, point)| (name, point + offset))
                .collect(),
            centre_line: organ.centre_line.iter().map(|point| point + offset).collect(),
            supports: points(&organ.supports),
            warnings: crossing.into_iter().collect(),
            sites: organ
                .sites
                .iter()
                .map(|(name, vertices)| (name.clone(), points(vertices)))
                .collect(),
            mesh,
        })
    }

    fn with_tumours(self, job: &Job<'_>) -> Result<Self, OrganError> {
        let requests = job.organ.pathologies.iter().map(|case| self.request(case));
        let mut options = PathologyOptions::default();
        options.seed = job.seed;
        options.progress = job.progress.part(0.05..0.15);
        let grown =
            pathology::grow(&self.mesh, &requests.collect::<Result<Vec<_>, _>>()?, &options);
        let diseased = grown.map_err(|error| {
            match check_organ_size(&self.mesh, job.organ.unit.unwrap_or_default().millimetres()) {
                Some(size) => OrganError::Unit(error, size),
                None => error.into(),
            }
        })?;
        let lining = diseased
            .origins
            .iter()
            .filter_map(|&origin| self.lining.get(origin).copied())
            .collect();
        Ok(Self { mesh: diseased.mesh, lining, tumours: diseased.tumours, ..self })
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
            (None, None) if self.is_hollow() => Place::Among(self.lining_points()),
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

    pub(crate) fn is_hollow(&self) -> bool {
        !self.lining.is_empty()
    }

    /// 1 if `vertex` lies in a cavity, and 0 if it lies outside.
    pub(crate) fn lining_at(&self, vertex: usize) -> f64 {
        self.lining.get(vertex).copied().unwrap_or_default()
    }

    /// The vertices of a cavity's healthy wall.
    pub(crate) fn lining_points(&self) -> Vec<Point3<f64>> {
        let is_healthy =
            |vertex: usize| self.tumours.iter().all(|tumour| tumour.weights[vertex] < 0.5);
        let lined = (0..self.lining.len())
            .filter(|&vertex| self.lining[vertex] > 0.5 && is_healthy(vertex));
        lined.map(|vertex| self.mesh.vertices()[vertex]).collect()
    }
}

fn shape_model(job: &Job<'_>) -> Result<ShapeModel, OrganError> {
    if let Some(built_in) = job.organ.built_in() {
        let mut options = viscera_geometry::anatomy::AnatomyOptions::default();
        options.distension = job.organ.distension.map_or(1.0, Amount::value);
        return Ok(built_in.model(&options)?);
    }
    let path = job.organ.model.clone().unwrap_or_default();
    if !path.exists() {
        return Err(OrganError::UnknownModel(path));
    }
    ShapeModel::from_json(&read_text(&path)?).map_err(|error| OrganError::ModelFile(path, error))
}

/// Drops the stray pieces of a label's surface, and the triangles that add no shape.
fn tidy_label(mesh: &TriMesh, warnings: &mut Vec<String>) -> TriMesh {
    let least = STRAY_SHARE * mesh.area();
    let area = |piece: &Vec<usize>| {
        piece.iter().map(|&triangle| mesh.triangle_area(triangle)).sum::<f64>()
    };
    let (strays, kept): (Vec<_>, Vec<_>) =
        Topology::new(mesh).components().into_iter().partition(|piece| area(piece) < least);
    let mut mesh = mesh.clone();
    if !strays.is_empty() && !kept.is_empty() {
        warnings.push(format!(
            "stray pieces of the label, each under 1 % of its area, were left out: {}",
            strays.len()
        ));
        mesh = mesh.submesh(&kept.concat());
    }
    decimate(&mesh, LABEL_TRIANGLES, &DecimateOptions::default()).unwrap_or(mesh)
}
