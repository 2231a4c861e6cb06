//! An organ's surface, with what lies on it and in it.

use std::collections::BTreeMap;

use nalgebra::Point3;
use viscera_geometry::anatomy::BuiltIn;
use viscera_geometry::internal::{Viscus, moved_vessels};
use viscera_geometry::pathology::Tumour;
use viscera_geometry::vessels::Vessels;
use viscera_mesh::{MeshError, TriMesh};

use super::parts::Part;
use crate::case::OrganCase;

/// What lies behind an organ's surface.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum OrganKind {
    /// Tissue.
    #[default]
    Solid,
    /// A wall around a cavity.
    Hollow,
    /// Nothing: it only surrounds the others, and is seen from within.
    Backdrop,
}

/// A surface with its landmarks, parts and tumours.
#[derive(Debug, Clone, Default)]
pub(crate) struct Shape {
    pub(crate) kind: OrganKind,
    /// Which organ of an abdomen it is, if any.
    pub(crate) viscus: Option<Viscus>,
    pub(crate) mesh: TriMesh,
    /// Per vertex, 1 in a cavity and 0 outside. It is empty unless the organ is hollow.
    pub(crate) lining: Vec<f64>,
    /// Per vertex, 1 in the cervical canal, and 0 in the cavity of the body and outside. It is empty
    /// unless the organ is the built-in uterus.
    pub(crate) canal: Vec<f64>,
    /// Per vertex of an abdomen's organ, how likely fat and fibrous tissue are under its serosa; or empty.
    pub(crate) fat: Vec<f64>,
    pub(crate) fibrous: Vec<f64>,
    /// Whether its source is a label or a mask.
    pub(super) is_from_mask: bool,
    pub(crate) parts: Vec<Part>,
    /// The centre lines of the veins among the parts of a model.
    pub(super) veins: Vessels,
    pub(crate) tumours: Vec<Tumour>,
    pub(crate) measurements: BTreeMap<String, f64>,
    pub(crate) landmarks: BTreeMap<String, Point3<f64>>,
    pub(crate) centre_line: Vec<Point3<f64>>,
    /// The points of the surface at which ligaments hold it.
    pub(crate) supports: Vec<Point3<f64>>,
    pub(crate) sites: BTreeMap<String, Vec<Point3<f64>>>,
}

impl OrganKind {
    /// The kind of `organ` as far as its case tells. Only its shape tells that it is hollow.
    pub(crate) fn of(organ: &OrganCase) -> Self {
        if organ.built_in().is_some_and(BuiltIn::is_backdrop) {
            Self::Backdrop
        } else {
            Self::Solid
        }
    }

    pub(crate) fn with_cavity(self, has_cavity: bool) -> Self {
        if has_cavity && self == Self::Solid { Self::Hollow } else { self }
    }
}

impl Shape {
    pub(crate) fn is_hollow(&self) -> bool {
        self.kind == OrganKind::Hollow
    }

    /// Its centre line, if that was traced through the cavity of a source.
    pub(super) fn traced_line(&self) -> Option<&[Point3<f64>]> {
        super::traced_line(&self.landmarks, &self.centre_line)
    }

    /// 1 if `vertex` lies in a cavity, and 0 if it lies outside.
    pub(crate) fn lining_at(&self, vertex: usize) -> f64 {
        self.lining.get(vertex).copied().unwrap_or_default()
    }

    /// Whether most of `triangle` lies in a cavity.
    pub(crate) fn is_lined(&self, triangle: usize) -> bool {
        self.mesh.triangles()[triangle].iter().map(|&vertex| self.lining_at(vertex)).sum::<f64>()
            > 1.5
    }

    /// Whether `vertex` has the lining of a cervical canal rather than that of the cavity beyond.
    pub(super) fn is_in_canal(&self, vertex: usize) -> bool {
        self.canal.get(vertex).is_some_and(|&canal| canal > 0.5 * self.lining_at(vertex))
    }

    /// Whether `triangle` lies in a cavity, and is no tumour's.
    pub(super) fn is_healthy_lining(&self, triangle: usize) -> bool {
        let corner = self.mesh.triangles()[triangle][0];
        self.is_lined(triangle) && self.tumours.iter().all(|tumour| tumour.weights[corner] < 0.5)
    }

    /// The part of a cavity's surface that is no tumour's.
    pub(super) fn healthy_lining(&self) -> TriMesh {
        let healthy = (0..self.mesh.triangles().len()).filter(|&t| self.is_healthy_lining(t));
        self.mesh.submesh(&Vec::from_iter(healthy))
    }

    /// Moves all that goes with a healthy surface, but not the surface itself.
    pub(super) fn carry(
        &mut self,
        motion: impl Fn(&Point3<f64>) -> Point3<f64>,
    ) -> Result<(), MeshError> {
        let lists = self.sites.values_mut().chain([&mut self.centre_line, &mut self.supports]);
        self.landmarks.values_mut().chain(lists.flatten()).for_each(|point| *point = motion(point));
        self.veins = moved_vessels(&self.veins, |_, node| {
            [node.position, node.surface].map(|it| motion(&it))
        });
        for part in &mut self.parts {
            part.mesh = part.mesh.map_vertices(&motion)?;
        }
        Ok(())
    }
}
