//! The synthetic uterus.

mod annotations;
mod findings;
mod patient;
mod template;

use super::AnatomyError;
use super::population::model_of;
use super::surface::Template;
use crate::shape::ShapeModel;
use patient::Patient;
use template::UterusTemplate;

pub use findings::{Malformation, Phase, Version};

pub(super) fn model(distension: f64) -> Result<ShapeModel, AnatomyError> {
    let template = UterusTemplate { distension };
    let mesh = template.triangulate()?;
    let spots = patient::spots(&template, &mesh);
    model_of(&mesh, annotations::annotate(&template, &mesh), |traits| {
        Patient::new(traits).member(&spots)
    })
}
