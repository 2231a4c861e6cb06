//! The statistics of the exemplar.

use viscera_core::internal::parallel::*;
use viscera_core::{OutOfRange, Rgb};

use super::{CooccurrenceMatrix, Model, Statistic};
use crate::exemplar::{ColourSpace, Exemplar, Quantized, quantize};
use crate::raster::{area, masked, zip};

/// The pairs of pixels that share their statistics.
pub(super) struct Class {
    /// Their offset in the exemplar, or one of them.
    pub(super) offset: [isize; 2],
    pub(super) matrix: CooccurrenceMatrix,
    pub(super) weight: f64,
}

impl Class {
    pub(super) fn length(&self) -> f64 {
        (self.offset[0] as f64).hypot(self.offset[1] as f64)
    }
}

pub(super) struct Target {
    pub(super) statistic: Statistic,
    pub(super) palette: Vec<Rgb>,
    /// The share of each colour.
    pub(super) histogram: Vec<f64>,
    /// The first principal component of each colour.
    pub(super) components: Vec<f64>,
    /// By rising length, with one of each two opposite offsets.
    pub(super) classes: Vec<Class>,
}

impl Target {
    pub(super) fn measure(exemplar: &Exemplar, model: &Model) -> Result<Self, OutOfRange> {
        OutOfRange::check("colours", model.colours, 1..=128)?;
        let radius = OutOfRange::check("radius", model.radius, 1..=24)? as isize;
        OutOfRange::check("falloff", model.falloff, 0.0..=8.0)?;
        OutOfRange::check("least_transinformation", model.least_transinformation, 0.0..=1.0)?;

        let space = ColourSpace::new(exemplar);
        let Quantized { palette, indices } = match model.statistic {
            Statistic::Cooccurrence => quantize(exemplar, model.colours)?,
            Statistic::Autocorrelation => quantize(&exemplar.primary_channel(), model.colours)?,
        };
        let mut histogram = vec![0.0; palette.len()];
        let share = 1.0 / area(exemplar.mask()) as f64;
        masked(&indices, exemplar.mask()).for_each(|index| histogram[usize::from(index)] += share);
        let components = palette.iter().map(|&c| space.to_components(c)[0].into()).collect();

        let levels = zip(&indices, exemplar.mask(), |&index, &ok| if ok { index } else { u8::MAX });
        let mut offsets: Vec<[isize; 2]> = (0..=radius)
            .flat_map(|down| (-radius..=radius).map(move |right| [right, down]))
            .filter(|&[x, y]| (y, x) > (0, 0) && x * x + y * y <= radius * radius)
            .collect();
        offsets.sort_by_key(|[x, y]| x * x + y * y);
        let class = |offset: [isize; 2]| {
            let matrix = CooccurrenceMatrix::new(&levels, palette.len(), offset);
            let weight = ((offset[0].pow(2) + offset[1].pow(2)) as f64).powf(-0.5 * model.falloff);
            (matrix.counts().sum() > 0).then_some(Class { offset, matrix, weight })
        };
        let classes = offsets.into_par_iter().filter_map(class).collect();
        Ok(Self { statistic: model.statistic, palette, histogram, components, classes })
    }

    /// Pools the offsets of each length, in all directions.
    pub(super) fn isotropic(self) -> Self {
        let square = |class: &Class| class.offset[0].pow(2) + class.offset[1].pow(2);
        let pool = |alike: &[Class]| {
            let mut matrix = CooccurrenceMatrix::empty(self.palette.len());
            alike.iter().for_each(|class| matrix.add_unordered(&class.matrix));
            Class { matrix, ..alike[0] }
        };
        let classes = self.classes.chunk_by(|a, b| square(a) == square(b)).map(pool).collect();
        Self { classes, ..self }
    }

    /// Leaves out the offsets that tell little.
    pub(super) fn informative(mut self, model: &Model) -> Self {
        let bits = |class: &Class| class.matrix.transinformation();
        let most = self.classes.iter().map(bits).fold(0.0, f64::max);
        self.classes.retain(|class| bits(class) >= model.least_transinformation * most);
        self
    }
}
