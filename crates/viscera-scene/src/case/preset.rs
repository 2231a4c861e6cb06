//! Cases that need no file.

use std::fmt;
use std::str::FromStr;

use viscera_core::OutOfRange;

use super::Case;

/// A ready case of synthetic anatomy and tissue.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Preset {
    /// A population at hysteroscopy: each seed draws a uterus, its lesions, its look and the scope.
    #[default]
    Hysteroscopy,
    /// A population at cholecystectomy: each seed draws an upper abdomen, its findings, its look and the scope.
    Laparoscopy,
    /// A muscle with tendons, a bone with marrow and a layered bowel, opened as in an atlas.
    Illustration,
}

impl Preset {
    /// Every preset.
    pub const ALL: &[Self] = &[Self::Hysteroscopy, Self::Laparoscopy, Self::Illustration];

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Hysteroscopy => "hysteroscopy",
            Self::Laparoscopy => "laparoscopy",
            Self::Illustration => "illustration",
        }
    }

    /// Its case file, with comments, as a start for one's own.
    pub fn text(self) -> &'static str {
        match self {
            Self::Hysteroscopy => include_str!("../../presets/hysteroscopy.toml"),
            Self::Laparoscopy => include_str!("../../presets/laparoscopy.toml"),
            Self::Illustration => include_str!("../../presets/illustration.toml"),
        }
    }

    /// Its case.
    pub fn case(self) -> Case {
        self.text().parse().expect("the presets are valid")
    }
}

impl fmt::Display for Preset {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Preset {
    type Err = OutOfRange;

    fn from_str(name: &str) -> Result<Self, OutOfRange> {
        Self::ALL.iter().copied().find(|preset| preset.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|preset| preset.name()).collect();
            OutOfRange::new("the preset", name, &format!("one of {}", names.join(", ")))
        })
    }
}
