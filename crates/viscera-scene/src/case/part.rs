//! What an organ is made of within: layers, ends, fibres, and the look of a cut.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_texture::aggregate::Preset;
use viscera_texture::exemplar::Crop;
use viscera_texture::procedural::Tissue;

use super::{Amount, schema};

/// A layer or an end of an organ.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct PartCase {
    /// Its look and material.
    #[schemars(transform = schema::tissues, with = "String")]
    pub tissue: Tissue,
    /// In place of `tissue`, the name of one of the case's own. A case file gives either as `tissue`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[schemars(skip)]
    pub custom_tissue: Option<String>,
    /// For a layer, its share of the depth to the organ's middle, or to the lining of a hollow
    /// model. For an end, its share of the length.
    pub share: Amount,
    /// How far its inner border strays to either side, as a part of its share. By default 0.2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub irregularity: Option<Amount>,
    /// Which way its fibres run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibres: Option<Fibres>,
    /// The degrees by which they wind from there, from along toward around.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fibre_angle: Option<Amount>,
    /// What a cut shows, in place of the tissue's own solid texture.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inside: Option<Inside>,
    /// Young's modulus in pascals, in place of the tissue's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub young: Option<Amount>,
}

setters!(PartCase {
    tissue: Tissue,
    custom_tissue: Option<impl Into<String>>,
    share: impl Into<Amount>,
    irregularity: Option<impl Into<Amount>>,
    fibres: Option<Fibres>,
    fibre_angle: Option<impl Into<Amount>>,
    inside: Option<Inside>,
    young: Option<impl Into<Amount>>,
});

/// A direction in an organ.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fibres {
    /// From end to end.
    Along,
    /// In rings about its axis.
    Around,
    /// From its middle to its surface.
    Through,
}

/// The look of a cut: from either an `aggregate` or a `photo`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Inside {
    /// Particles in a matrix: the synthetic "glands", "follicles" or "spongy_bone"; a saved
    /// aggregate's JSON; or a photograph of a section.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aggregate: Option<PathBuf>,
    /// The particles' mean diameter. By default about a twentieth of the organ's length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub particle_size: Option<Amount>,
    /// A photograph of a section. If there are fibres, they run from left to right in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photo: Option<PathBuf>,
    /// The part of `photo` to use: left, top, width and height in pixels.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<[usize; 4]>")]
    pub crop: Option<Crop>,
    /// A photograph of a section across the fibres, at the same scale.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub photo_across: Option<PathBuf>,
    /// Whether to take the photographs as they are, as suits histology, whose gaps pass for highlights.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub raw: bool,
    /// The width of a pixel of the photographs in the organ. By default that of a voxel.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pixel_size: Option<Amount>,
}

setters!(Inside {
    aggregate: Option<impl Into<PathBuf>>,
    particle_size: Option<impl Into<Amount>>,
    photo: Option<impl Into<PathBuf>>,
    crop: Option<impl Into<Crop>>,
    photo_across: Option<impl Into<PathBuf>>,
    raw: bool,
    pixel_size: Option<impl Into<Amount>>,
});

impl PartCase {
    /// A part of `tissue` that takes this `share` of the depth or of the length.
    pub fn new(tissue: Tissue, share: impl Into<Amount>) -> Self {
        Self {
            tissue,
            custom_tissue: None,
            share: share.into(),
            irregularity: None,
            fibres: None,
            fibre_angle: None,
            inside: None,
            young: None,
        }
    }

    pub(crate) fn tissue_name(&self) -> &str {
        self.custom_tissue.as_deref().unwrap_or(self.tissue.name())
    }
}

impl Inside {
    pub(crate) fn built_in(&self) -> Option<Preset> {
        Preset::deserialize(StrDeserializer::<Error>::new(self.aggregate.as_ref()?.to_str()?)).ok()
    }

    pub(super) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let is_file = self.built_in().is_none();
        let aggregate = self.aggregate.as_mut().filter(|_| is_file);
        [aggregate, self.photo.as_mut(), self.photo_across.as_mut()].into_iter().flatten()
    }
}

/// The tau at which each layer gives way to what lies under it.
pub(crate) fn floors(layers: &[PartCase]) -> Vec<f64> {
    let descend = |tau: &mut f64, layer: &PartCase| {
        *tau -= layer.share.value();
        Some(*tau)
    };
    layers.iter().scan(1.0, descend).collect()
}

/// The tau at which each stratum under the outermost is laid bare: a little under its roof, where
/// the irregular border seldom reaches.
pub(crate) fn bared_levels(layers: &[PartCase]) -> Vec<f64> {
    let roofs = floors(layers);
    let level = |i: usize| {
        let thickness = roofs[i] - roofs.get(i + 1).copied().unwrap_or_default();
        roofs[i] - 0.3 * thickness.min(layers[i].share.value())
    };
    (0..layers.len()).map(level).collect()
}
