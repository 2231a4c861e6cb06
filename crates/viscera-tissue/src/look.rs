//! How a tissue looks: a base colour, and markings laid over it.

/// A base colour in sRGB, and the markings laid over it in order.
#[derive(Debug, Clone, Copy)]
pub struct Look {
    /// The colour where there is no marking.
    pub base: [u8; 3],
    /// The markings, from the lowest.
    pub layers: &'static [Layer],
}

/// One marking of a [`Look`].
#[derive(Debug, Clone, Copy)]
pub struct Layer {
    /// Its form.
    pub pattern: Pattern,
    /// The spacing of its features in millimetres.
    pub size: f64,
    /// How many times longer they are along x.
    pub stretch: f64,
    /// Its colour in sRGB.
    pub colour: [u8; 3],
    /// How much it hides of what lies under it, from 0 to 1.
    pub opacity: f32,
    /// How far it stands out of the surface, in millimetres.
    pub relief: f32,
}

/// A kind of marking, with features about one unit apart.
#[derive(Debug, Clone, Copy)]
pub enum Pattern {
    /// Soft blotches at several scales.
    Clouds,
    /// Islands with ragged shores, over about a quarter of the tissue.
    Patches,
    /// An even granular mottle.
    Grain,
    /// Scattered spots of up to this radius.
    Specks(f32),
    /// The walls between lobules, of this width.
    Septa(f32),
    /// Patches of a net of meandering lines, of this width.
    Capillaries(f32),
    /// Bundles of fibres that wind about one another.
    Whorls,
    /// Knots of fibres, each wound about its own centre.
    Bundles,
    /// The middle of each lobule, about its central vein.
    Lobules,
}

pub(crate) const fn look(base: [u8; 3], layers: &'static [Layer]) -> Look {
    Look { base, layers }
}

pub(crate) const fn layer(pattern: Pattern, size: f64, colour: [u8; 3], opacity: f32) -> Layer {
    Layer { pattern, size, stretch: 1.0, colour, opacity, relief: 0.0 }
}

impl Layer {
    pub(crate) const fn raised(self, relief: f32) -> Self {
        Self { relief, ..self }
    }

    pub(crate) const fn stretched(self, stretch: f64) -> Self {
        Self { stretch, ..self }
    }
}
