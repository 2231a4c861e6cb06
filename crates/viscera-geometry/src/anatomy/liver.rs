//! The synthetic liver.

mod annotations;
mod patient;
mod template;

use nalgebra::Point3;

use super::AnatomyError;
use super::population::model_of;
use super::surface::Template;
use crate::shape::ShapeModel;
use patient::Patient;
use template::LiverTemplate;

/// Where the average liver's border crosses the gallbladder, and where it rests on the colon's fat.
pub(super) const CYSTIC_NOTCH: Point3<f64> = Point3::new(44.0, 71.0, -45.0);
pub(super) const COLIC_IMPRESSION: Point3<f64> = Point3::new(66.0, 36.0, -43.0);

pub(super) fn model() -> Result<ShapeModel, AnatomyError> {
    let mesh = LiverTemplate.triangulate()?;
    model_of(&mesh, annotations::annotate(&mesh), |traits| {
        Patient::new(traits).member(mesh.vertices())
    })
}
