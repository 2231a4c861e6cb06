//! What a clinician states of a uterus, beside its measurements.

/// Declares an enum whose variants have a name in case files.
macro_rules! named {
    ($(#[$about:meta])+ $finding:ident { $($(#[$meaning:meta])+ $variant:ident = $name:literal,)+ }) => {
        $(#[$about])+
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $finding {
            $($(#[$meaning])+ $variant,)+
        }

        impl $finding {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in a case file.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }

            /// The one of that [`name`](Self::name).
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|it| it.name() == name)
            }
        }
    };
}

named! {
    /// The hormonal state of the endometrium.
    Phase {
        /// It is being shed: thin and ragged.
        Menstrual = "menstrual",
        /// It grows before ovulation, and is smooth.
        #[default]
        Proliferative = "proliferative",
        /// After ovulation it is thick, and lies in soft folds.
        Secretory = "secretory",
        /// Without hormones it is so thin that the muscle shows through in ridges.
        Atrophic = "atrophic",
    }
}

named! {
    /// A congenital form of the uterine cavity. The outside of the uterus is normal in each.
    Malformation {
        /// A triangular cavity.
        #[default]
        None = "none",
        /// The fundus bulges into the cavity, by less than 10 mm and at an obtuse angle.
        Arcuate = "arcuate",
        /// A septum of over 10 mm, with an acute edge, parts the upper cavity in two.
        Septate = "septate",
        /// Thick side walls narrow the cavity to a tube, with an arm to each ostium.
        TShaped = "t_shaped",
    }
}

named! {
    /// The way in which the uterus leans and bends.
    Version {
        /// Forward, over the bladder.
        #[default]
        Anteverted = "anteverted",
        /// Backward, toward the rectum.
        Retroverted = "retroverted",
    }
}
