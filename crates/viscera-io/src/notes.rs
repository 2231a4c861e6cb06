//! What a reader learns about a file beside its data.

/// A damaged file can give cause for a warning on every line.
const MOST_WARNINGS: usize = 16;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Notes {
    /// What was guessed or passed over.
    pub(crate) warnings: Vec<String>,
    /// What is doubtful about the unit, unless the user gives one.
    pub(crate) unit_warning: Option<String>,
    /// The millimetres in the unit that the file states.
    pub(crate) stated_unit: Option<f64>,
}

impl Notes {
    pub(crate) fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if self.warnings.len() < MOST_WARNINGS && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Says why the frame is in doubt, and what was made of it.
    pub(crate) fn doubt_frame(&mut self, cause: impl std::fmt::Display) {
        self.warn(format!("{cause}; left and right may be swapped"));
    }

    /// Says that data follows the last of the `items` that a header counts.
    pub(crate) fn surplus(&mut self, items: &str) {
        self.warn(format!(
            "it holds more than the {items} that its header declares, and the rest is left out; \
             check the header"
        ));
    }
}
