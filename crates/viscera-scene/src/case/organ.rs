//! An organ in a case.

use std::collections::BTreeMap;
use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use viscera_biomechanics::Method;
use viscera_core::internal::setters;
use viscera_geometry::anatomy::BuiltIn;
use viscera_io::Unit;
use viscera_texture::exemplar::Crop;
use viscera_texture::procedural::Tissue;

use super::{
    Amount, Choice, Cutaway, Fibres, InclusionCase, Inside, MedialCase, PartCase, PathologyCase,
    schema, uterus,
};
use crate::anatomy::OrganKind;

/// One organ, from either a `source` or a `model`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct OrganCase {
    /// Names its node in scene.glb and its folder.
    pub name: String,

    /// A mesh or a label volume.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub source: Option<PathBuf>,
    /// The organ's label in a volume that has several, or its region among tetrahedra.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<u32>,
    /// In place of `label`, several that make it up together.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub labels: Vec<u32>,
    /// The names of its nodes in a glTF file, in which * stands for any text. By default all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<String>,
    /// The unit of a mesh's coordinates, or of a volume that states none. By default the file's own,
    /// or else millimetres.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(transform = schema::units, with = "Option<String>")]
    pub unit: Option<Unit>,
    /// Multiplies the source's coordinates, after `unit`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// Turns the source about its origin, by these degrees about x, then y, then z.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rotation: Option<[f64; 3]>,
    /// Makes a solid source hollow, with a wall of this thickness within it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wall: Option<Amount>,
    /// Whether the source is the cavity, so that the wall lies around it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub lumen: bool,

    /// The synthetic "uterus", "liver", "gallbladder", "omentum", "abdominal_wall", "muscle", "bone"
    /// or "bowel", an organ of the case's `abdomen`, or the file of a shape model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub model: Option<PathBuf>,
    /// Any of the model's measurements.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub measurements: BTreeMap<String, Amount>,
    /// How far a built-in cavity is opened, from 0 at rest to 1, the default, for endoscopy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distension: Option<Amount>,
    /// The hormonal state of a uterus, or a list to draw it from. By default it suits the patient's age.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "uterus::phase_schema")]
    pub phase: Option<Choice>,
    /// The thickness of the endometrium on each wall. By default it follows the phase and the age.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub endometrium: Option<Amount>,
    /// The congenital form of the built-in uterus, or a list to draw it from. By default "none".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "uterus::malformation_schema")]
    pub malformation: Option<Choice>,
    /// The way that the built-in uterus leans, or a list to draw it from. By default "anteverted".
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(schema_with = "uterus::version_schema")]
    pub version: Option<Choice>,
    /// Moves the organ right, forward and headward.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub offset: Option<[f64; 3]>,
    /// Earlier organs that it lies against, and is pressed out of. A built-in neighbour of the liver
    /// is first moved to its place on the first of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub beside: Vec<String>,

    /// Its look and material. By default the model's, or one that the name mentions.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(transform = schema::tissues, with = "Option<String>")]
    pub tissue: Option<Tissue>,
    /// In place of `tissue`, the name of one of the case's own. A case file gives either as `tissue`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub custom_tissue: Option<String>,
    /// Whether resolving the case found no tissue for it, so that a second run warns as the first did.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[schemars(skip)]
    pub(crate) tissue_is_unknown: bool,
    /// A photograph to take the look from. In a hollow model it shows the lining.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photo: Option<PathBuf>,
    /// The part of the photograph to use: left, top, width and height in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<[usize; 4]>")]
    pub crop: Option<Crop>,
    /// Whether to take the photograph as it is, with its highlights and shading.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub raw: bool,
    /// The width of a pixel of the photograph on the organ. By default 0.08, or less on
    /// an organ so small that its texels are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixel_size: Option<Amount>,
    /// What a cut shows, in place of the tissue's own solid texture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inside: Option<Inside>,
    /// Which way the fibres of its tissue run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibres: Option<Fibres>,
    /// The degrees by which the fibres wind from there, from along toward around.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibre_angle: Option<Amount>,
    /// The coordinates that its fibres, layers and ends follow.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub medial: Option<MedialCase>,
    /// How the vessels grow.
    #[serde(default)]
    pub vessels: VesselChoice,

    /// Young's modulus in pascals, in place of the tissue's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub young: Option<Amount>,
    /// The Poisson ratio, in place of the tissue's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub poisson: Option<Amount>,
    /// The pressure in mmHg under which its cavity has its shape. By default 80 times the
    /// `distension` in the built-in uterus, and 10 in any other hollow organ.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pressure: Option<Amount>,
    /// About how many tetrahedra the body has, in place of the quality's; 0 for no body.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tets: Option<Amount>,
    /// How the spring constants are found.
    #[serde(default)]
    #[schemars(transform = schema::spring_methods, with = "String")]
    pub springs: Method,

    /// What is taken away from it in pictures.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutaway: Option<Cutaway>,

    /// Its layers, from the outside in. What they leave is the organ's own tissue.
    #[serde(default, rename = "layer", skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<PartCase>,
    /// Up to two ends of another tissue, such as tendons. The first is the bulkier end.
    #[serde(default, rename = "end", skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 2))]
    pub ends: Vec<PartCase>,
    /// Its segmented parts.
    #[serde(default, rename = "part", skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<InclusionCase>,
    /// Its tumours.
    #[serde(default, rename = "pathology", skip_serializing_if = "Vec::is_empty")]
    pub pathologies: Vec<PathologyCase>,
}

setters!(OrganCase {
    name: impl Into<String>,
    source: Option<impl Into<PathBuf>>,
    label: Option<u32>,
    labels: Vec<u32>,
    nodes: Vec<String>,
    unit: Option<Unit>,
    scale: Option<f64>,
    rotation: Option<[f64; 3]>,
    wall: Option<impl Into<Amount>>,
    lumen: bool,
    model: Option<impl Into<PathBuf>>,
    measurements: BTreeMap<String, Amount>,
    distension: Option<impl Into<Amount>>,
    phase: Option<impl Into<Choice>>,
    endometrium: Option<impl Into<Amount>>,
    malformation: Option<impl Into<Choice>>,
    version: Option<impl Into<Choice>>,
    offset: Option<[f64; 3]>,
    beside: Vec<String>,
    tissue: Option<Tissue>,
    custom_tissue: Option<impl Into<String>>,
    photo: Option<impl Into<PathBuf>>,
    crop: Option<impl Into<Crop>>,
    raw: bool,
    pixel_size: Option<impl Into<Amount>>,
    inside: Option<Inside>,
    fibres: Option<Fibres>,
    fibre_angle: Option<impl Into<Amount>>,
    medial: Option<MedialCase>,
    vessels: VesselChoice,
    young: Option<impl Into<Amount>>,
    poisson: Option<impl Into<Amount>>,
    pressure: Option<impl Into<Amount>>,
    tets: Option<impl Into<Amount>>,
    springs: Method,
    cutaway: Option<Cutaway>,
    layers: Vec<PartCase>,
    ends: Vec<PartCase>,
    parts: Vec<InclusionCase>,
    pathologies: Vec<PathologyCase>,
} except tissue_is_unknown);

/// Whether an organ has vessels, and how they grow.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum VesselChoice {
    /// Toward tissue that lacks blood.
    #[default]
    Demand,
    /// By a stochastic L-system.
    LSystem,
    /// There are none.
    None,
}

impl OrganCase {
    /// An organ read from the mesh or label volume at `source`.
    pub fn from_source(name: impl Into<String>, source: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), source: Some(source.into()), ..Self::default() }
    }

    /// An organ drawn from a built-in `model`, or from the shape model at that path.
    pub fn from_model(name: impl Into<String>, model: impl Into<PathBuf>) -> Self {
        Self { name: name.into(), model: Some(model.into()), ..Self::default() }
    }

    pub(crate) fn built_in(&self) -> Option<BuiltIn> {
        BuiltIn::from_name(self.model.as_ref()?.to_str()?)
    }

    /// Whether it is only the background of the others, and has no inside.
    pub fn is_backdrop(&self) -> bool {
        OrganKind::of(self) == OrganKind::Backdrop
    }

    /// Whether its tissues are laid out in medial coordinates.
    pub(crate) fn is_structured(&self) -> bool {
        let has_strata = !self.layers.is_empty() || !self.ends.is_empty();
        self.fibres.is_some() || has_strata || self.texture_scale().is_some()
    }

    /// How far its textures grow with its thickness, if they do.
    pub(crate) fn texture_scale(&self) -> Option<f64> {
        Some(self.medial.as_ref()?.scale?.value())
    }

    /// The paths of the files that it names. In a case that `has_abdomen`, more models are built in.
    pub(super) fn files_mut(&mut self, has_abdomen: bool) -> impl Iterator<Item = &mut PathBuf> {
        let is_file = self.built_in().is_none() && !(has_abdomen && self.viscus().is_some());
        let own =
            [self.source.as_mut(), self.photo.as_mut(), self.model.as_mut().filter(|_| is_file)];
        let parts = self.layers.iter_mut().chain(&mut self.ends).map(|part| &mut part.inside);
        let insides = parts.chain([&mut self.inside]).flatten();
        let medial = self.medial.as_mut().and_then(|medial| medial.model.as_mut());
        let sources = self.parts.iter_mut().filter_map(|part| part.source.as_mut());
        own.into_iter()
            .flatten()
            .chain(insides.flat_map(Inside::files_mut))
            .chain(sources)
            .chain(medial)
            .chain(self.pathologies.iter_mut().filter_map(|lesion| lesion.photo.as_mut()))
    }
}
