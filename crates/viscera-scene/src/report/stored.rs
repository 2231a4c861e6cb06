//! Regions and tumours as JSON has them. There `tissue` and `kind` hold any name, and `like` holds the
//! built-in one if the name is a case's own.

use nalgebra::{Point3, Vector3};
use serde::de::value::{Error, StrDeserializer};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Serialize};
use viscera_geometry::pathology::{Attachment, Form, Growth, Kind};
use viscera_texture::procedural::Tissue;

use super::PathologyReport;
use crate::tissue::TissueName;

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Region {
    tissue: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    like: Option<Tissue>,
    pathology: Option<usize>,
    layer: Option<usize>,
    end: Option<usize>,
    part: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    label: Option<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Pathology {
    kind: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    like: Option<Kind>,
    #[serde(rename = "type")]
    attachment: Option<Attachment>,
    growth: Growth,
    form: Option<Form>,
    site: Option<String>,
    diameter_mm: f64,
    volume_mm3: f64,
    protrusion: f64,
    margin_mm: Option<f64>,
    base: Point3<f64>,
    centre: Point3<f64>,
    axis: Vector3<f64>,
}

/// What a thing is `like`, or else the built-in one of its `name`.
fn built_in<T: DeserializeOwned>(name: &str, like: Option<T>) -> Result<T, Error> {
    like.map_or_else(|| T::deserialize(StrDeserializer::new(name)), Ok)
}

impl From<super::Region> for Region {
    fn from(region: super::Region) -> Self {
        let super::Region { tissue, tissue_name, pathology, layer, end, part, label } = region;
        let like = (tissue_name.as_str() != tissue.name()).then_some(tissue);
        Self { tissue: tissue_name.to_string(), like, pathology, layer, end, part, label }
    }
}

impl TryFrom<Region> for super::Region {
    type Error = Error;

    fn try_from(region: Region) -> Result<Self, Error> {
        let Region { tissue, like, pathology, layer, end, part, label } = region;
        let tissue_name =
            TissueName::from(&tissue).map_err(|_| Error::custom("a tissue's name is too long"))?;
        Ok(Self {
            tissue: built_in(&tissue, like)?,
            tissue_name,
            pathology,
            layer,
            end,
            part,
            label,
        })
    }
}

impl From<PathologyReport> for Pathology {
    fn from(it: PathologyReport) -> Self {
        Self {
            like: it.custom_kind.is_some().then_some(it.kind),
            kind: it.custom_kind.unwrap_or_else(|| it.kind.to_string()),
            attachment: (it.kind != Kind::Adhesion).then_some(it.attachment),
            form: it.form,
            site: it.site,
            growth: it.growth,
            diameter_mm: it.diameter_mm,
            volume_mm3: it.volume_mm3,
            protrusion: it.protrusion,
            margin_mm: it.margin_mm,
            base: it.base,
            centre: it.centre,
            axis: it.axis,
        }
    }
}

impl TryFrom<Pathology> for PathologyReport {
    type Error = Error;

    fn try_from(stored: Pathology) -> Result<Self, Error> {
        let Pathology {
            attachment,
            growth,
            diameter_mm,
            volume_mm3,
            protrusion,
            base,
            centre,
            axis,
            ..
        } = stored;
        let (kind, custom_kind) =
            (built_in(&stored.kind, stored.like)?, stored.like.and(Some(stored.kind)));
        Ok(Self {
            kind,
            custom_kind,
            attachment: attachment.unwrap_or(kind.lesion().attachment),
            growth,
            form: stored.form,
            site: stored.site,
            margin_mm: stored.margin_mm,
            diameter_mm,
            volume_mm3,
            protrusion,
            base,
            centre,
            axis,
        })
    }
}
