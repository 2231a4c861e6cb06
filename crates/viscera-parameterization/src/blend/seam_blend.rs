//! The weighted texture coordinates of all sides that reach a point.

use nalgebra::Point2;
use viscera_core::OutOfRange;
use viscera_core::internal::parallel::*;
use viscera_core::internal::setters;

use super::banks::{Banks, Fans, corners};
use super::strip::{Layer, ON_SEAM, StripDomain};
use crate::Atlas;
use crate::shape::Uv;

/// The default width, in units of the root of the surface's area: 4 mm on a spleen.
const WIDTH: f64 = 0.025;

/// The options of [`SeamBlend::new`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BlendOptions {
    /// How far each side reaches across a seam, in millimetres; by default a fortieth of the root
    /// of the surface's area. It always reaches one triangle far.
    pub width: Option<f64>,
    /// The same where two regions meet, which is the overlap between tissues; by default twice
    /// the width.
    pub region_width: Option<f64>,
}

setters!(BlendOptions { width: Option<f64>, region_width: Option<f64> });

/// One side's contribution to a point of the surface.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct TilingSample {
    /// Where to read a tiling texture, in millimetres, with y up.
    pub coordinates: Point2<f64>,
    /// Its share. The shares at one point are positive and 1 in sum.
    pub weight: f64,
    /// The chart that the coordinates belong to.
    pub chart: usize,
    /// That chart's region, which tells whose texture to read.
    pub region: usize,
}

/// Copies of the triangles beyond one side of a seam, textured as that side would go on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OverlayStrip {
    /// The chart that is continued.
    pub chart: usize,
    /// That chart's region, which tells whose texture to draw.
    pub region: usize,
    /// The copies.
    pub triangles: Vec<OverlayTriangle>,
}

/// A copy of a triangle in an [`OverlayStrip`].
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct OverlayTriangle {
    /// The triangle of [`Atlas::mesh`] that it lies on.
    pub triangle: usize,
    /// The extrapolated coordinates of its corners, in millimetres.
    pub coordinates: [Point2<f64>; 3],
    /// The opacity at its corners: a half on the seam, falling to zero away from it.
    pub alpha: [f64; 3],
}

/// The tiling-texture coordinates of an atlas, each chart continued across its seams.
#[derive(Debug, Clone)]
pub struct SeamBlend {
    /// For each triangle in turn, its own layer and then those of the strips that cover it, each
    /// with its source.
    layers: Vec<(Layer, Source)>,
    /// Where each triangle's layers start, and where the last end.
    starts: Vec<usize>,
    regions: Vec<usize>,
}

#[derive(Debug, Clone, Copy)]
struct Source {
    chart: usize,
    strip: Option<usize>,
}

impl SeamBlend {
    /// Continues each chart of `atlas` across its seams.
    ///
    /// # Errors
    /// If a width is not a positive number.
    pub fn new(atlas: &Atlas, options: &BlendOptions) -> Result<Self, OutOfRange> {
        let width = options.width.unwrap_or_else(|| WIDTH * atlas.mesh().mesh().area().sqrt());
        let widths = [
            OutOfRange::check_positive("width", width)?,
            OutOfRange::check_positive(
                "region_width",
                options.region_width.unwrap_or(2.0 * width),
            )?,
        ];
        let fans = Fans::new(atlas);
        let banks = Banks::new(atlas, &fans);
        let domain = StripDomain { atlas, fans: &fans, banks: &banks, widths };
        let strips: Vec<_> = banks.runs.par_iter().map(|run| domain.strip(run)).collect();

        let charts = atlas.triangle_charts();
        let mut covered = vec![[0.0; 3]; charts.len()];
        for layer in strips.iter().flatten() {
            (0..3).for_each(|k| covered[layer.triangle][k] += layer.weights[k]);
        }
        let mut on_banks = vec![None; atlas.wedges.len()];
        for corner in banks.runs.iter().flat_map(|run| corners(run)) {
            on_banks[atlas.wedges[corner]] =
                Some(if banks.is_pinched(corner) { 0.0 } else { ON_SEAM });
        }
        let own = charts.iter().enumerate().map(|(triangle, &chart)| {
            let weights = [0, 1, 2].map(|k| {
                let interior = f64::max(1.0 - covered[triangle][k], ON_SEAM);
                on_banks[atlas.wedges[3 * triangle + k]].unwrap_or(interior)
            });
            let coordinates = atlas.image(triangle).map(|uv| uv * atlas.chart_scales()[chart]);
            (Layer { triangle, coordinates, weights }, Source { chart, strip: None })
        });
        let continued =
            strips.iter().zip(&banks.runs).enumerate().flat_map(|(index, (strip, run))| {
                let source = Source { chart: charts[run[0] / 3], strip: Some(index) };
                strip.iter().map(move |&layer| (layer, source))
            });
        let mut layers: Vec<_> = own.chain(continued).collect();
        layers.sort_by_key(|(layer, _)| layer.triangle);
        let firsts = (0..layers.len()).filter(|&index| layers[index].1.strip.is_none());
        let starts = firsts.chain([layers.len()]).collect();
        Ok(Self { layers, starts, regions: atlas.chart_regions().to_vec() })
    }

    /// The sides that reach the point with barycentric `weights` in `triangle` of
    /// [`Atlas::mesh`]. Away from the seams there is one.
    ///
    /// The weighted sum of any continuous texture read at these coordinates is continuous over
    /// the whole surface. To keep a texture's contrast as well, sum its deviations from its mean
    /// and divide by the root of the sum of the squared weights.
    ///
    /// # Panics
    /// If the atlas has no such triangle.
    pub fn samples(
        &self,
        triangle: usize,
        weights: [f64; 3],
    ) -> impl Iterator<Item = TilingSample> + Clone {
        let layers = &self.layers[self.starts[triangle]..self.starts[triangle + 1]];
        let weight = move |layer: &Layer| {
            (0..3).map(|k| weights[k] * layer.weights[k]).sum::<f64>().max(0.0)
        };
        let total: f64 = layers.iter().map(|(layer, _)| weight(layer)).sum();
        layers.iter().filter_map(move |(layer, source)| {
            // At the very tip of a slit all weights vanish, and all coordinates agree.
            let share =
                if total > 0.0 { weight(layer) / total } else { f64::from(source.strip.is_none()) };
            (share > 0.0).then(|| TilingSample {
                coordinates: (0..3).map(|k| weights[k] * layer.coordinates[k]).sum::<Uv>().into(),
                weight: share,
                chart: source.chart,
                region: self.regions[source.chart],
            })
        })
    }

    /// The blend as geometry, for a texture that is moved, turned or scaled at run time.
    ///
    /// Draw the mesh with [`Atlas::tiling_coordinates`], then these strips over it in order, with
    /// alpha blending and the same transform of the texture. At every vertex this gives the
    /// weights of [`samples`](Self::samples).
    pub fn overlay_strips(&self) -> Vec<OverlayStrip> {
        let mut strips = std::collections::BTreeMap::new();
        let mut beneath = [0.0; 3];
        for (layer, source) in &self.layers {
            let Some(index) = source.strip else {
                beneath = layer.weights;
                continue;
            };
            beneath = [0, 1, 2].map(|k| beneath[k] + layer.weights[k]);
            let ratios = [0, 1, 2].map(|k| layer.weights[k] / beneath[k]);
            // At the tip of its slit a strip meets its own chart, and all weights vanish. The
            // other corners tell what the ratio tends to.
            let own = &self.layers[self.starts[layer.triangle]].0;
            let limit = |k: usize| {
                let is_tip = layer.coordinates[k] == own.coordinates[k];
                if is_tip { ratios.into_iter().fold(0.0, f64::max) } else { 0.0 }
            };
            let (chart, region) = (source.chart, self.regions[source.chart]);
            let strip = strips.entry(index).or_insert(OverlayStrip {
                chart,
                region,
                triangles: Vec::new(),
            });
            strip.triangles.push(OverlayTriangle {
                triangle: layer.triangle,
                coordinates: layer.coordinates.map(Point2::from),
                alpha: [0, 1, 2].map(|k| if beneath[k] > 0.0 { ratios[k] } else { limit(k) }),
            });
        }
        strips.into_values().collect()
    }
}
