//! Built-in organs. They are synthetic: no patient was scanned for them.
//!
//! Each is a parametric template that is varied over textbook ranges into a population, which then
//! passes through the same principal component analysis as a user's.
//!
//! ```
//! use viscera_geometry::anatomy::{AnatomyOptions, BuiltIn};
//! use viscera_geometry::shape::{SampleOptions, sample};
//!
//! let model = BuiltIn::Uterus.model(&AnatomyOptions::default())?;
//! let options = SampleOptions::default().measurements([("fundus_width".into(), 48.0)].into());
//! let organ = sample(&model, &options)?;
//! assert!((organ.measurements["fundus_width"] - 48.0).abs() < 1e-6);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Organs that are drawn one by one do not fit together. Move each onto its [`BuiltIn::anchor`], and
//! [`press`] it out of its neighbours. [`hollow()`] gives a solid one, such as a segmented colon, a cavity.

pub(crate) mod abdomen;
mod abdominal_wall;
mod bone;
mod bowel;
mod elongated;
mod field;
mod gallbladder;
mod hollow;
mod lathe;
mod liver;
mod muscle;
mod naming;
mod omentum;
mod population;
mod press;
mod surface;
pub(crate) mod uterus;

use std::fmt;

use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Seed};

use crate::shape::ShapeModel;

pub use hollow::{Hollow, HollowError, HollowOptions, WallSide, hollow};
pub use press::{PressError, PressOptions, Pressed, press};
pub use uterus::{Malformation, Phase, Version};

/// An organ whose synthetic model comes with the library.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BuiltIn {
    /// A synthetic uterus: serosa and cavity, joined through the cervical canal and both tubes.
    ///
    /// - Measurements: `fundus_length`, `fundus_width`, `fundus_depth`, `cervix_length`,
    ///   `cervix_width`, `cervix_depth`, `total_length`.
    /// - Covariates: `age`, `parity`, and `oestrogen`: how far hormones have built the uterus up, in
    ///   standard deviations.
    /// - Landmarks: `external_os`, `internal_os`, `cavity_fundus`, `left_ostium`, `right_ostium`,
    ///   `left_cornu` and `right_cornu` (in the lumen, 8 mm before each ostium), and the ends of the
    ///   measurements.
    /// - Sites, all on the lining: `fundus`, `corpus` (its parts `anterior`, `posterior`, `left`,
    ///   `right`), `cornua` (`left_cornu`, `right_cornu`), `cervix`.
    Uterus,
    /// A synthetic liver with its four lobes, fissures and sharp lower border.
    ///
    /// - Measurements: `width`, `right_lobe_height`, `right_lobe_depth`, `left_lobe_height`.
    /// - Covariate: `age`.
    /// - Landmarks: `umbilical_notch`, `gallbladder_fossa`, `cystic_notch`, `colic_impression`,
    ///   `porta_hepatis`, and the ends of the measurements.
    /// - Sites: `right_lobe`, `left_lobe` (both on the front), `dome`, `visceral`.
    Liver,
    /// A synthetic gallbladder, as a solid, in the fossa of [`BuiltIn::Liver`].
    ///
    /// - Measurements: `length`, `width`.
    /// - Landmarks: `fundus`, `neck`, `cystic_duct`, `cystic_notch`, and the ends of the width.
    /// - Sites: `fundus`, `body` (its free side), `neck`.
    Gallbladder,
    /// A synthetic omentum: a lobed pad of fat below [`BuiltIn::Liver`].
    ///
    /// - Measurements: `width`, `height`, `thickness`.
    /// - Landmarks: `colic_impression`, and the ends of the measurements.
    /// - Site: `front`.
    Omentum,
    /// A synthetic abdominal wall and diaphragm, inflated around [`BuiltIn::Liver`]. It is a
    /// [backdrop](BuiltIn::is_backdrop).
    ///
    /// - Measurements: `width`, `depth`.
    /// - Landmarks: `port` and `target`, which aim a laparoscope of 75° with y upward,
    ///   `cystic_notch`, and the ends of the measurements.
    /// - Site: `diaphragm`.
    AbdominalWall,
    /// A synthetic fusiform muscle with a tendon at each end, along z about the origin.
    ///
    /// - Measurements: `length`, `belly_width`, `belly_depth`.
    /// - Landmarks: `origin`, `insertion`, and the ends of the belly's measurements.
    /// - Sites: `belly`, `tendons`.
    Muscle,
    /// A synthetic long bone, shaped as a short and stout humerus, along z about the origin.
    ///
    /// - Measurements: `length`, `shaft_width`, `epicondylar_width`.
    /// - Landmarks: `head`, `trochlea`, `medial_epicondyle`, `lateral_epicondyle`, and the ends of the
    ///   shaft's width.
    /// - Sites: `shaft`, `proximal_end`, `distal_end`.
    Bone,
    /// A synthetic segment of bowel with an open lumen and circular folds, along z about the origin.
    ///
    /// - Measurements: `length`, `diameter`.
    /// - Landmarks: `proximal_opening`, `distal_opening`, and the ends of the diameter.
    /// - Sites: `lining`, `serosa`.
    Bowel,
}

/// Settings of [`BuiltIn::model`]. Only the uterus has any.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AnatomyOptions {
    /// How far the cavity of the uterus is opened, from 0, a slit, to 1, the default, as in
    /// hysteroscopy. A seed gives the same patient at every distension, though on other triangles.
    pub distension: f64,
    /// The hormonal state, which gives the lining its relief.
    pub phase: Phase,
    /// The thickness of the endometrium on each wall in mm, 3 by default. A thicker one has higher
    /// folds, and leaves less room.
    pub endometrium: f64,
    /// The congenital form of the cavity.
    pub malformation: Malformation,
    /// The way that the uterus leans.
    pub version: Version,
    /// Draws the cavity's width, depth, funnels, fundus and folds, which all shapes of one model share.
    /// Without it the cavity is an average one.
    pub cavity: Option<Seed>,
}

setters!(AnatomyOptions {
    distension: f64,
    phase: Phase,
    endometrium: f64,
    malformation: Malformation,
    version: Version,
    cavity: Option<Seed>,
});

impl Default for AnatomyOptions {
    fn default() -> Self {
        Self {
            distension: 1.0,
            phase: Phase::default(),
            endometrium: 3.0,
            malformation: Malformation::default(),
            version: Version::default(),
            cavity: None,
        }
    }
}

/// Why there is no built-in organ.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum AnatomyError {
    /// An option is out of range.
    #[error(transparent)]
    OutOfRange(#[from] OutOfRange),
    /// The template gave no model, which no input should cause.
    #[error("the built-in template gave no model ({0}); please report this")]
    Template(String),
}

impl BuiltIn {
    /// Every built-in organ.
    pub const ALL: &[Self] = &[
        Self::Uterus,
        Self::Liver,
        Self::Gallbladder,
        Self::Omentum,
        Self::AbdominalWall,
        Self::Muscle,
        Self::Bone,
        Self::Bowel,
    ];

    /// The name in case files and on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Uterus => "uterus",
            Self::Liver => "liver",
            Self::Gallbladder => "gallbladder",
            Self::Omentum => "omentum",
            Self::AbdominalWall => "abdominal_wall",
            Self::Muscle => "muscle",
            Self::Bone => "bone",
            Self::Bowel => "bowel",
        }
    }

    /// The organ of that [`BuiltIn::name`].
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|organ| organ.name() == name)
    }

    /// Whether it only surrounds a scene: one surface that faces inward, with no tissue behind it.
    pub fn is_backdrop(self) -> bool {
        self == Self::AbdominalWall
    }

    /// The landmark that it shares with [`BuiltIn::Liver`], if it lies by the liver. It suits a
    /// particular liver once it is moved so that the two coincide.
    pub fn anchor(self) -> Option<&'static str> {
        match self {
            Self::Gallbladder | Self::AbdominalWall => Some("cystic_notch"),
            Self::Omentum => Some("colic_impression"),
            Self::Uterus | Self::Liver | Self::Muscle | Self::Bone | Self::Bowel => None,
        }
    }

    /// Builds the model, in mm in the patient's RAS frame. Keep it to
    /// [`sample`](crate::shape::sample) many organs.
    ///
    /// # Errors
    /// If the distension is not from 0 to 1, or the endometrium of a uterus not from 0.1 to 12 mm.
    pub fn model(self, options: &AnatomyOptions) -> Result<ShapeModel, AnatomyError> {
        OutOfRange::check("distension", options.distension, 0.0..=1.0)?;
        match self {
            Self::Uterus => uterus::model(options),
            Self::Liver => liver::model(),
            Self::Gallbladder => gallbladder::model(),
            Self::Omentum => omentum::model(),
            Self::AbdominalWall => abdominal_wall::model(),
            Self::Muscle => muscle::model(),
            Self::Bone => bone::model(),
            Self::Bowel => bowel::model(),
        }
    }
}

impl AnatomyError {
    fn template(cause: impl fmt::Display) -> Self {
        Self::Template(cause.to_string())
    }
}
