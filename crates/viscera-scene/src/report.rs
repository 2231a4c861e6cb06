//! What was measured on an organ, as `scene.json` records it.

mod stored;

use std::collections::BTreeMap;

use nalgebra::{Point3, Vector3};
use serde::{Deserialize, Serialize};
use viscera_geometry::pathology::{Attachment, Form, Growth, Kind, Tumour};
use viscera_mesh::Topology;
use viscera_parameterization::UnwrapReport;
use viscera_texture::procedural::Tissue;

use crate::anatomy::{OrganAnatomy, OrganKind, Origin, RegionKind};
use crate::case::PathologyCase;
use crate::generate::Job;
use crate::tissue::{TissueName, TissueRecord};

/// An organ as it came out. Points are in millimetres, in the patient's RAS frame.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OrganReport {
    /// The name that the case gave it.
    pub name: String,
    /// The area of its surface.
    pub area_mm2: f64,
    /// The volume of its tissue, if its surface is closed.
    pub volume_mm3: Option<f64>,
    /// Every measurement of its model, on the healthy organ.
    pub measurements_mm: BTreeMap<String, f64>,
    /// The landmarks of its model.
    pub landmarks: BTreeMap<String, Point3<f64>>,
    /// The middle of its cavity, from the entrance inward; empty for a solid organ.
    pub centre_line: Vec<Point3<f64>>,
    /// What the numbers of its regions stand for, in the body and on the surface.
    pub regions: Vec<Region>,
    /// The place among them of the region that lines its cavity, if it has one.
    pub lining: Option<usize>,
    /// That of the region that lines its cervical canal, if it has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub canal: Option<usize>,
    /// Its tumours, in the case's order.
    pub pathologies: Vec<PathologyReport>,
    /// How well it was unwrapped.
    pub unwrap: UnwrapSummary,
    /// How good its body is, if it has one.
    pub body: Option<BodySummary>,
}

/// A part of an organ that is of one tissue.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "stored::Region", into = "stored::Region")]
#[non_exhaustive]
pub struct Region {
    /// The tissue, or the built-in one that a case's own is like.
    pub tissue: Tissue,
    tissue_name: TissueName,
    /// For a tumour, its place among the organ's pathologies.
    pub pathology: Option<usize>,
    /// For a layer, its place among the organ's layers, from the outside.
    pub layer: Option<usize>,
    /// For an end, its place among the organ's ends.
    pub end: Option<usize>,
    /// For a part that the case names, its place among the organ's parts.
    pub part: Option<usize>,
    /// For a region of the tetrahedra that were the organ's source, its number there.
    pub label: Option<usize>,
}

/// A tumour as it was measured on the result.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "stored::Pathology", into = "stored::Pathology")]
#[non_exhaustive]
pub struct PathologyReport {
    /// What it is, unless it is of a `custom_kind`.
    pub kind: Kind,
    /// The name of its kind, if that is one of the case's own.
    pub custom_kind: Option<String>,
    /// Its FIGO type. It means nothing for an adhesion.
    pub attachment: Attachment,
    /// How it was grown.
    pub growth: Growth,
    /// Its form, unless its growth or its kind's proportions decided that.
    pub form: Option<Form>,
    /// The site that it grew at, unless the case named none or it had to move.
    pub site: Option<String>,
    /// Its largest diameter, without the stalk.
    pub diameter_mm: f64,
    /// Its volume, without the stalk.
    pub volume_mm3: f64,
    /// The share of its volume that lies outside the healthy wall.
    pub protrusion: f64,
    /// The least thickness of wall beyond it: to the serosa for types 0 to 4, and to the cavity for types 5 to 7.
    pub margin_mm: Option<f64>,
    /// The point of the healthy wall that it grew from.
    pub base: Point3<f64>,
    /// The middle of its head.
    pub centre: Point3<f64>,
    /// The direction from its attached end to its free end.
    pub axis: Vector3<f64>,
}

/// The quality of an organ's texture coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UnwrapSummary {
    /// The pieces that the surface was cut into.
    pub charts: usize,
    /// The length of the cuts.
    pub seam_length_mm: f64,
    /// The L2 stretch of Sander et al. 2001, which is 1 without distortion.
    pub l2_stretch: f64,
}

/// The quality of an organ's mechanical model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BodySummary {
    /// The number of tetrahedra.
    pub tets: usize,
    /// The least and the greatest dihedral angle, in degrees.
    pub dihedral_angles: [f64; 2],
    /// The mean relative error of the springs against finite elements, under unseen loads.
    pub spring_error: f64,
    /// How many fixed nodes were assumed, for want of known ligaments.
    pub assumed_supports: usize,
}

impl OrganReport {
    pub(crate) fn new(
        job: &Job<'_>,
        anatomy: &OrganAnatomy,
        unwrap: &UnwrapReport,
        body: Option<BodySummary>,
    ) -> Self {
        let OrganAnatomy { shape, regions, tissues } = anatomy;
        let &UnwrapReport { charts, seam_length_mm, l2_stretch, .. } = unwrap;
        let has_volume =
            shape.kind != OrganKind::Backdrop && Topology::new(&shape.mesh).is_closed();
        Self {
            name: job.organ.name.clone(),
            area_mm2: shape.mesh.area(),
            volume_mm3: has_volume.then(|| shape.mesh.volume()),
            measurements_mm: shape.measurements.clone(),
            landmarks: shape.landmarks.clone(),
            centre_line: shape.centre_line.clone(),
            regions: regions
                .list
                .iter()
                .zip(tissues)
                .map(|(&kind, tissue)| Region::new(kind, tissue))
                .collect(),
            lining: regions.find(RegionKind::Lining),
            canal: regions.find(RegionKind::Canal),
            pathologies: shape
                .tumours
                .iter()
                .zip(&job.organ.pathologies)
                .map(PathologyReport::new)
                .collect(),
            unwrap: UnwrapSummary { charts, seam_length_mm, l2_stretch },
            body,
        }
    }
}

impl Region {
    /// The number of an organ's own tissue among its regions.
    pub(crate) const BULK: usize = 0;

    fn new(kind: RegionKind, tissue: &TissueRecord) -> Self {
        let plain = Self {
            tissue: tissue.like,
            tissue_name: tissue.name,
            pathology: None,
            layer: None,
            end: None,
            part: None,
            label: None,
        };
        match kind {
            RegionKind::Lesion(i) => Self { pathology: Some(i), ..plain },
            RegionKind::Layer(i) => Self { layer: Some(i), ..plain },
            RegionKind::End(i) => Self { end: Some(i), ..plain },
            RegionKind::Part(Origin::Case(i)) => Self { part: Some(i), ..plain },
            RegionKind::Part(Origin::SourceRegion(label)) => Self { label: Some(label), ..plain },
            _ => plain,
        }
    }

    /// The name of its tissue, which may be one of the case's own.
    pub fn tissue_name(&self) -> &str {
        &self.tissue_name
    }
}

impl PathologyReport {
    /// Whether its type, in a uterus, puts it into the cavity.
    pub(crate) fn is_in_cavity(&self) -> bool {
        self.kind == Kind::Adhesion || u8::from(self.attachment) <= u8::from(Attachment::Embedded)
    }

    fn new((tumour, case): (&Tumour, &PathologyCase)) -> Self {
        let &Tumour { kind, attachment, growth, protrusion, base, centre, axis, .. } = tumour;
        let (diameter_mm, volume_mm3) = (tumour.diameter, tumour.volume);
        Self {
            kind,
            custom_kind: case.custom_kind.clone(),
            attachment,
            growth,
            form: tumour.form,
            site: case
                .site
                .as_ref()
                .filter(|_| !tumour.is_moved)
                .and_then(|it| it.names().first().cloned()),
            diameter_mm,
            volume_mm3,
            protrusion,
            margin_mm: tumour.margin,
            base,
            centre,
            axis,
        }
    }
}
