//! The model file: JSON, with a format number.

use std::collections::BTreeMap;

use nalgebra::{DMatrix, DVector, Point3};
use serde::{Deserialize, Serialize};
use viscera_core::FormatError;
use viscera_core::internal::JsonFormat;

use super::build::check_covariates;
use super::{Annotations, ShapeModel};

const KIND: &str = "shape_model";
const FORMAT: JsonFormat = JsonFormat { name: "a shape model", kind: Some(KIND), version: 1 };
/// How far the length of a mode may be from 1 in a file that another program has rounded.
const UNIT_TOLERANCE: f64 = 1e-3;

#[derive(Serialize, Deserialize)]
struct ModelFile {
    kind: String,
    format: u64,
    size_removed: bool,
    variances: Vec<f64>,
    #[serde(default)]
    covariates: BTreeMap<String, Vec<f64>>,
    #[serde(default)]
    annotations: Annotations,
    scores: Vec<Vec<f64>>,
    triangles: Vec<[usize; 3]>,
    mean: Vec<Point3<f64>>,
    modes: Vec<Vec<f64>>,
}

impl ShapeModel {
    /// The model as JSON, which [`ShapeModel::from_json`] reads back exactly.
    pub fn to_json(&self) -> String {
        let columns = |matrix: &DMatrix<f64>| {
            matrix.as_slice().chunks(matrix.nrows()).map(Vec::from).collect()
        };
        let file = ModelFile {
            kind: KIND.to_owned(),
            format: FORMAT.version,
            size_removed: self.size_removed,
            variances: self.variances().to_vec(),
            covariates: self.covariates.clone(),
            annotations: self.annotations.clone(),
            scores: columns(&self.scores),
            triangles: self.triangles.clone(),
            mean: self.mean.clone(),
            modes: columns(&self.modes),
        };
        serde_json::to_string(&file).expect("every key is a string")
    }

    /// Reads a model that [`ShapeModel::to_json`] wrote.
    ///
    /// # Errors
    /// If the text is something else, has a newer format, or is damaged.
    pub fn from_json(text: &str) -> Result<Self, FormatError> {
        FORMAT.read::<ModelFile>(text)?.into_model().map_err(|cause| FORMAT.damaged(cause))
    }
}

impl ModelFile {
    fn into_model(self) -> Result<ShapeModel, String> {
        let require = |holds: bool, fault: &str| if holds { Ok(()) } else { Err(fault.to_owned()) };
        let (points, count, members) = (self.mean.len(), self.variances.len(), self.scores.len());
        require(points > 0 && count > 0, "it has no points or no modes")?;
        require(
            self.mean.iter().all(|p| p.coords.norm() < 1e100),
            "a point of the mean is too far out",
        )?;
        require(
            self.variances.iter().all(|v| (1e-250..1e250).contains(v)),
            "a variance is out of range",
        )?;
        require(
            self.triangles.iter().flatten().all(|&v| v < points),
            "a triangle names a missing vertex",
        )?;
        require(
            self.modes.len() == count && self.modes.iter().all(|mode| mode.len() == 3 * points),
            "the modes do not match the variances and the mean",
        )?;
        require(
            members > count && self.scores.iter().all(|scores| scores.len() == count),
            "the scores do not match the modes",
        )?;
        let modes = DMatrix::from_vec(3 * points, count, self.modes.concat());
        let scores = DMatrix::from_vec(count, members, self.scores.concat());
        let is_unit = |length: f64| (length - 1.0).abs() < UNIT_TOLERANCE;
        require(
            modes.column_iter().all(|mode| is_unit(mode.norm())),
            "a mode is not of unit length",
        )?;
        require(
            scores.row_iter().all(|row| is_unit(row.norm_squared() / (members - 1) as f64)),
            "the scores are not in standard deviations",
        )?;
        require(
            check_covariates(&self.covariates, members).is_ok(),
            "a covariate does not match the members",
        )?;
        Ok(ShapeModel {
            annotations: self
                .annotations
                .attached_to(&self.mean)
                .map_err(|error| error.to_string())?,
            mean: self.mean,
            triangles: self.triangles,
            modes,
            variances: DVector::from_vec(self.variances),
            scores,
            size_removed: self.size_removed,
            covariates: self.covariates,
        })
    }
}
