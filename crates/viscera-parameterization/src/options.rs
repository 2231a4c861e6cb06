//! What a user can ask of an unwrapping.

use nalgebra::Point3;
use serde::{Deserialize, Serialize};
use viscera_core::internal::setters;
use viscera_core::{OutOfRange, Progress};
use viscera_mesh::TriMesh;

use crate::UnwrapError;

/// The greatest side of a map, in texels.
pub(crate) const MAX_RESOLUTION: usize = 16_384;

/// The options of [`unwrap`](crate::unwrap).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct UnwrapOptions {
    /// The greatest L2 stretch of any chart, at least 1.001; 1.03 by default. A lower bound
    /// costs more seams.
    pub max_stretch: f64,
    /// From where the surface will be seen.
    pub viewpoint: Viewpoint,
    /// Neighbouring objects, behind which seams can hide.
    pub occluders: Vec<TriMesh>,
    /// Whether seams seek out hidden edges, as they do by default, or only short ones.
    pub hide_seams: bool,
    /// Edges that must be cut, as pairs of the input's vertices.
    pub forced_seams: Vec<[usize; 2]>,
    /// Edges that are cut only if there is no way round them. The report counts those that were.
    pub forbidden_seams: Vec<[usize; 2]>,
    /// A label for each triangle, such as its tissue. No chart holds two labels.
    pub regions: Option<Vec<usize>>,
    /// A positive weight for each triangle. Each chart gets texels per millimetre in proportion
    /// to its mean weight, and without weights all get the same.
    pub importance: Option<Vec<f64>>,
    /// How a disc is first laid flat.
    pub flattening: Flattening,
    /// How its lengths are then corrected.
    pub refinement: Refinement,
    /// The side in texels of the maps that the atlas is meant for; 2048 by default.
    pub resolution: usize,
    /// The least gap between charts, in texels at that resolution; 4 by default. Half of it is
    /// kept along the border of the map.
    pub padding: usize,
    /// While the charts cover less than this share of the map, the most awkward one is cut in
    /// two, up to 16 times. This trades seams for texels on long organs, and is 0 by default.
    pub min_coverage: f64,
    /// Where progress is reported, and how the call is cancelled.
    pub progress: Progress,
}

setters!(UnwrapOptions {
    max_stretch: f64,
    viewpoint: Viewpoint,
    occluders: Vec<TriMesh>,
    hide_seams: bool,
    forced_seams: Vec<[usize; 2]>,
    forbidden_seams: Vec<[usize; 2]>,
    regions: Option<Vec<usize>>,
    importance: Option<Vec<f64>>,
    flattening: Flattening,
    refinement: Refinement,
    resolution: usize,
    padding: usize,
    min_coverage: f64,
    progress: Progress,
});

impl Default for UnwrapOptions {
    fn default() -> Self {
        Self {
            max_stretch: 1.03,
            viewpoint: Viewpoint::default(),
            occluders: Vec::new(),
            hide_seams: true,
            forced_seams: Vec::new(),
            forbidden_seams: Vec::new(),
            regions: None,
            importance: None,
            flattening: Flattening::default(),
            refinement: Refinement::default(),
            resolution: 2048,
            padding: 4,
            min_coverage: 0.0,
            progress: Progress::default(),
        }
    }
}

impl UnwrapOptions {
    pub(crate) fn check(&self, triangles: usize) -> Result<(), UnwrapError> {
        OutOfRange::check("max_stretch", self.max_stretch, 1.001..)?;
        OutOfRange::check("resolution", self.resolution, 1..=MAX_RESOLUTION)?;
        OutOfRange::check("padding", self.padding, ..=self.resolution / 4)?;
        OutOfRange::check("min_coverage", self.min_coverage, 0.0..1.0)?;
        let lengths = [
            ("regions", self.regions.as_ref().map(Vec::len)),
            ("importance", self.importance.as_ref().map(Vec::len)),
        ];
        for (option, length) in lengths {
            if let Some(found) = length.filter(|&found| found != triangles) {
                return Err(UnwrapError::WrongLength { option, triangles, found });
            }
        }
        for &weight in self.importance.iter().flatten() {
            OutOfRange::check_positive("importance", weight)?;
        }
        if let Viewpoint::Eyes(eyes) = &self.viewpoint {
            OutOfRange::check("the number of eyes", eyes.len(), 1..)?;
            if let Some(x) = eyes.iter().flat_map(|eye| eye.iter()).find(|x| !x.is_finite()) {
                return Err(OutOfRange::new("a coordinate of an eye", x, "finite").into());
            }
        }
        Ok(())
    }
}

/// From where a surface will be seen, and so where its seams can hide.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Viewpoint {
    /// From all round, far away.
    #[default]
    Outside,
    /// From within the cavity: the hollow of an organ with a wall, or else whatever the surface
    /// encloses.
    Inside,
    /// From these positions, such as the path of an endoscope, in every direction.
    Eyes(Vec<Point3<f64>>),
}

/// The conformal map that a chart starts from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Flattening {
    /// Angle-based flattening, ABF++ (Sheffer et al. 2005).
    #[default]
    Abf,
    /// Least squares conformal maps (Lévy et al. 2002).
    Lscm,
}

/// The correction of the lengths that a conformal map distorts. The weaker it is, the more seams
/// it takes to keep the bound on stretch.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Refinement {
    /// Flip-free descent of the symmetric Dirichlet energy (Smith and Schaefer 2015).
    #[default]
    SymmetricDirichlet,
    /// Smoothing of an overlay grid (Sheffer and de Sturler 2002).
    Grid,
    /// The conformal map as it is.
    None,
}
