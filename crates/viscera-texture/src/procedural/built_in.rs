//! The built-in tissues by name. Their records are in `viscera-tissue`.

use std::fmt;

use viscera_tissue::internal::{RECORDS, Record};

viscera_tissue::declare_tissue_enum!();

impl Tissue {
    /// The name that a case file gives it.
    pub fn name(self) -> &'static str {
        self.record().name
    }

    /// The perceptual roughness of its wet surface, from a mirror at 0 to matt at 1.
    pub fn roughness(self) -> f32 {
        self.record().roughness
    }

    pub(super) fn record(self) -> &'static Record {
        &RECORDS[self as usize]
    }
}

impl fmt::Display for Tissue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tissue_is_stored_under_its_name() {
        for tissue in Tissue::ALL {
            assert_eq!(serde_json::to_value(tissue).unwrap(), tissue.name());
        }
    }
}
