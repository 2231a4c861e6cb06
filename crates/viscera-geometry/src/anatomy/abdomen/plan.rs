//! What is known of a patient before their abdomen is drawn.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use viscera_core::{OutOfRange, Rng, Seed};

/// No trait lies more than this many standard deviations from its mean.
const MOST_DEVIATIONS: f64 = 2.0;
/// Between these body mass indices the fat grows from next to none to all that there is room for.
const LEAN_TO_OBESE: [f64; 2] = [18.0, 40.0];

/// Declares an enum whose variants have names in a case file.
macro_rules! named {
    ($(#[$about:meta])+ $name:ident { $($(#[$meaning:meta])+ $variant:ident = $word:literal,)+ }) => {
        $(#[$about])+
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
        pub enum $name {
            $($(#[$meaning])+ $variant,)+
        }

        impl $name {
            /// Every one.
            pub const ALL: &[Self] = &[$(Self::$variant,)+];
            /// Their names, in that order.
            pub const NAMES: &[&str] = &[$($word,)+];

            /// Its name in a case file.
            pub fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }

            /// The one of that name.
            pub fn from_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|it| it.name() == name)
            }
        }
    };
}

named! {
    /// An organ of the abdomen.
    Viscus {
        /// With its portal and hepatic veins.
        Liver = "liver",
        /// Hollow, and with any stones.
        Gallbladder = "gallbladder",
        /// From the gallbladder's neck to the bile duct.
        CysticDuct = "cystic_duct",
        /// The hepatic ducts and the common bile duct.
        BileDuct = "bile_duct",
        /// One artery to the gallbladder, or two.
        CysticArtery = "cystic_artery",
        /// The proper hepatic artery with its right and left branches.
        HepaticArtery = "hepatic_artery",
        /// Its trunk outside the liver.
        PortalVein = "portal_vein",
        /// The fat around those five, and over the hepatocystic triangle.
        HepatoduodenalLigament = "hepatoduodenal_ligament",
        /// From the fundus to the pylorus.
        Stomach = "stomach",
        /// Its first and second parts.
        Duodenum = "duodenum",
        /// The transverse colon with both flexures.
        Colon = "colon",
        /// The greater omentum.
        Omentum = "omentum",
        /// With the round ligament in its free edge.
        FalciformLigament = "falciform_ligament",
        /// The inflated wall, the diaphragm, and the back of the cavity.
        AbdominalWall = "abdominal_wall",
    }
}

named! {
    /// The state of the liver.
    LiverState {
        /// Smooth, with a thin edge.
        Normal = "normal",
        /// Enlarged, with a blunt edge.
        Fatty = "fatty",
        /// Nodular, with a shrunken right lobe and a large left one.
        Cirrhotic = "cirrhotic",
    }
}

named! {
    /// The state of the gallbladder.
    GallbladderState {
        /// A pear with a thin wall.
        Normal = "normal",
        /// Narrow and nearly empty.
        Slim = "slim",
        /// Long and taut.
        Distended = "distended",
        /// Swollen, with a thick wall.
        Inflamed = "inflamed",
    }
}

named! {
    /// How the cystic duct joins the bile duct.
    CysticDuct {
        /// From the right, in the middle third.
        Lateral = "lateral",
        /// From the left, after winding behind it.
        Medial = "medial",
        /// In the lower third.
        Low = "low",
        /// After running beside it for 2 cm or more.
        Parallel = "parallel",
        /// In the upper third.
        High = "high",
        /// Within 5 mm of the gallbladder.
        Short = "short",
    }
}

named! {
    /// The course of the cystic artery.
    CysticArtery {
        /// From the right hepatic artery, within the hepatocystic triangle.
        Usual = "usual",
        /// In front of the common hepatic duct.
        Anterior = "anterior",
        /// From a right hepatic artery that loops close to the gallbladder.
        Short = "short",
        /// A superficial and a deep one.
        Double = "double",
        /// Below the cystic duct.
        Inferior = "inferior",
    }
}

named! {
    /// A structure within an organ.
    ViscusPart {
        /// Its branches in the liver.
        PortalVein = "portal_vein",
        /// The right, the middle and the left one.
        HepaticVein = "hepatic_vein",
        /// One stone.
        Gallstone = "gallstone",
        /// The cord in the free edge of the falciform ligament, with its fat.
        RoundLigament = "round_ligament",
        /// What the wall of the stomach or the bowel encloses.
        GutContents = "gut_contents",
    }
}

/// The traits that decide an abdomen. The seed draws all else.
#[derive(Debug, Clone, PartialEq)]
pub struct AbdomenPlan {
    /// The body's height in mm.
    pub height: f64,
    /// The body mass index in kg/m².
    pub bmi: f64,
    /// The state of the liver.
    pub liver: LiverState,
    /// That of the gallbladder.
    pub gallbladder: GallbladderState,
    /// How many stones it holds.
    pub stones: usize,
    /// The variant of the cystic duct.
    pub cystic_duct: CysticDuct,
    /// That of the cystic artery.
    pub cystic_artery: CysticArtery,
    /// Any of the [measurements](Viscus::measurements) of each organ.
    pub measurements: BTreeMap<(Viscus, String), f64>,
    /// The source of randomness.
    pub seed: Seed,
}

impl Viscus {
    /// The lengths that can be asked of it, each with its range in mm.
    pub fn measurements(self) -> &'static [(&'static str, RangeInclusive<f64>)] {
        match self {
            Self::Liver => &[
                ("width", 170.0..=280.0),
                ("right_lobe_height", 140.0..=230.0),
                ("right_lobe_depth", 125.0..=195.0),
                ("left_lobe_height", 50.0..=120.0),
            ],
            Self::Gallbladder => &[("length", 55.0..=120.0), ("width", 20.0..=50.0)],
            _ => &[],
        }
    }

    /// Refuses a measurement that it does not have, or a `length` outside its range.
    ///
    /// # Errors
    /// An error that says what is allowed.
    pub fn check_measurement(self, name: &str, length: f64) -> Result<(), OutOfRange> {
        let Some((_, range)) = self.measurements().iter().find(|it| it.0 == name) else {
            let names = Vec::from_iter(self.measurements().iter().map(|it| it.0)).join(", ");
            let allowed = match names.is_empty() {
                true => "left out: in an abdomen this organ follows the patient's build".to_owned(),
                false => format!("one of {names}"),
            };
            return Err(OutOfRange::new("the measurement", format_args!("{name:?}"), &allowed));
        };
        OutOfRange::check(name, length, range.clone()).map(drop)
    }
}

impl AbdomenPlan {
    /// The range of `height`.
    pub const HEIGHTS: RangeInclusive<f64> = 1450.0..=2000.0;
    /// The range of `bmi`.
    pub const BMIS: RangeInclusive<f64> = 16.0..=50.0;
    /// The most `stones`.
    pub const MOST_STONES: usize = 8;

    pub(super) fn check(&self) -> Result<(), OutOfRange> {
        OutOfRange::check("height", self.height, Self::HEIGHTS)?;
        OutOfRange::check("bmi", self.bmi, Self::BMIS)?;
        OutOfRange::check("stones", self.stones, ..=Self::MOST_STONES)?;
        let mut asked = self.measurements.iter();
        asked.try_for_each(|((viscus, name), &length)| viscus.check_measurement(name, length))
    }

    /// How much fat there is within the abdomen, from 0 to 1.
    pub fn adiposity(&self) -> f64 {
        Self::adiposity_at(self.bmi)
    }

    /// The same of any patient with this `bmi`.
    pub fn adiposity_at(bmi: f64) -> f64 {
        let [lean, obese] = LEAN_TO_OBESE;
        ((bmi - lean) / (obese - lean)).clamp(0.0, 1.0)
    }

    pub(super) fn asked(&self, viscus: Viscus, measurement: &str) -> Option<f64> {
        self.measurements.get(&(viscus, measurement.to_owned())).copied()
    }
}

/// A normal draw about 0, without its tails.
pub(super) fn deviation(rng: &mut Rng, standard: f64) -> f64 {
    standard * rng.normal().clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS)
}
