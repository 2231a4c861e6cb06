//! The synthetic uterus.
//!
//! The form of its cavity and the relief of its lining belong to the template, since a linear model
//! could hold neither a septum nor a fold. Size, proportions and flexion vary in the population.

mod annotations;
mod cavity;
mod findings;
mod form;
mod patient;
mod relief;
mod template;

use viscera_core::OutOfRange;

use super::population::model_of;
use super::surface::Template;
use super::{AnatomyError, AnatomyOptions};
use crate::shape::ShapeModel;
use cavity::Cavity;
use form::Form;
use patient::Patient;
use relief::Relief;
use template::UterusTemplate;

pub use findings::{Malformation, Phase, Version};

/// The thinnest and the thickest endometrium on one wall, in millimetres.
pub const ENDOMETRIUM: [f64; 2] = [0.1, 12.0];

pub(super) fn model(options: &AnatomyOptions) -> Result<ShapeModel, AnatomyError> {
    OutOfRange::check("endometrium", options.endometrium, ENDOMETRIUM[0]..=ENDOMETRIUM[1])?;
    let template = UterusTemplate { cavity: Cavity::new(Form::new(options), options.distension) };
    let smooth = template.triangulate()?;
    let spots = patient::spots(&template, &smooth, &Relief::new(options).raise(&template, &smooth));
    model_of(&smooth, annotations::annotate(&template, &smooth), |traits| {
        Patient::new(traits, options.version).member(&spots)
    })
}
