//! The named fields of NRRD and MetaImage headers.

use std::collections::BTreeMap;
use std::path::Path;

use nalgebra::{Matrix3, Vector3};

use crate::Fault;
use crate::companion::read_companion;
use crate::error::quote;
use crate::notes::Notes;
use crate::scalar::as_whole;
use crate::scanner::parse_number;

pub(super) const NO_SPACING: &str = "it states no spacing, so 1 is taken";

/// Whether two statements of one length differ by more than their rounding explains.
pub(super) fn differ(first: f64, second: f64) -> bool {
    const ROUNDING: f64 = 5e-3;
    (first - second).abs() > ROUNDING * first.abs().max(second.abs())
}

/// Fields by name, regardless of its case and spaces.
#[derive(Debug, Default)]
pub(super) struct Header(BTreeMap<String, String>);

pub(super) fn key(name: &str) -> String {
    name.to_ascii_lowercase().replace([' ', '\t'], "")
}

impl Header {
    pub(super) fn insert(&mut self, name: &str, value: &str) {
        self.0.insert(key(name), value.trim().to_owned());
    }

    /// As [`insert`](Self::insert), with a warning if the field has had another value.
    pub(super) fn insert_once(&mut self, name: &str, value: &str, notes: &mut Notes) {
        if self.get(name).is_some_and(|earlier| earlier != value.trim()) {
            notes.warn(format!(
                "its header gives {} twice, and the last is taken",
                quote(name.trim())
            ));
        }
        self.insert(name, value);
    }

    /// The word for `axis` in a field that has one for each, in lower case, if it is known.
    pub(super) fn of_axis(&self, name: &str, axis: usize) -> Option<String> {
        let word = self.get(name)?.split_whitespace().nth(axis)?.to_ascii_lowercase();
        Some(word).filter(|word| word != "???" && word != "none")
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.0.get(&key(name)).map(String::as_str)
    }

    pub(super) fn require(&self, name: &str) -> Result<&str, Fault> {
        self.get(name).ok_or_else(|| {
            Fault::malformed(format!("its header lacks \"{name}\"; export it again"))
        })
    }

    /// A field in lower case, or an empty string.
    pub(super) fn word(&self, name: &str) -> String {
        self.get(name).unwrap_or_default().to_ascii_lowercase()
    }

    /// An error that quotes a field.
    pub(super) fn invalid(&self, name: &str) -> Fault {
        let value = quote(self.get(name).unwrap_or_default());
        Fault::malformed(format!("{value} is not a usable \"{name}\"; correct the header"))
    }

    /// The `count` numbers of a field, if it is there.
    pub(super) fn numbers(&self, name: &str, count: usize) -> Result<Option<Vec<f64>>, Fault> {
        let parse = |text: &str| {
            let numbers: Option<Vec<_>> =
                text.split_whitespace().map(|word| parse_number(word.as_bytes())).collect();
            numbers.filter(|numbers| numbers.len() == count).ok_or_else(|| self.invalid(name))
        };
        self.get(name).map(parse).transpose()
    }

    /// The `count` whole numbers of a field that must be there.
    pub(super) fn counts(&self, name: &str, count: usize) -> Result<Vec<usize>, Fault> {
        self.require(name)?;
        let numbers = self.numbers(name, count)?.into_iter().flatten();
        numbers.map(|number| as_whole(number).ok_or_else(|| self.invalid(name))).collect()
    }

    /// The whole number of a field, or `default` without it.
    pub(super) fn count_or(&self, name: &str, default: usize) -> Result<usize, Fault> {
        self.get(name).map_or(Ok(default), |_| Ok(self.counts(name, 1)?[0]))
    }
}

/// Reads the data file that the header at `path` names.
pub(super) fn read_detached(path: &Path, name: &str) -> Result<Vec<u8>, Fault> {
    // A numbered series is given as a pattern with its first number, last number and step.
    let words: Vec<&str> = name.split_whitespace().collect();
    if words.first() == Some(&"LIST") || name.contains('%') && words.len() >= 4 {
        return Err(Fault::unsupported("its voxels are spread over several files; save it as one"));
    }
    read_companion(path, name)
}

/// The first three of `values`, filled up with zeros.
pub(super) fn padded(values: &[f64]) -> Vector3<f64> {
    Vector3::from_fn(|axis, _| values.get(axis).copied().unwrap_or(0.0))
}

/// The size and axes of a grid with these spatial axes. A single slice is given a thickness of 1.
pub(super) fn span(axes: &[(usize, Vector3<f64>)]) -> Result<([usize; 3], Matrix3<f64>), Fault> {
    let axes = match *axes {
        [x, y] => [x, y, (1, x.1.cross(&y.1).normalize())],
        [x, y, z] => [x, y, z],
        _ => {
            let message = format!("it has {} spatial axes; save a volume with three", axes.len());
            return Err(Fault::Unsupported(message));
        }
    };
    Ok((axes.map(|axis| axis.0), Matrix3::from_columns(&axes.map(|axis| axis.1))))
}

/// Numbers with the fewest digits that read back exactly, and no negative zero.
pub(super) fn join<'a>(numbers: impl IntoIterator<Item = &'a f64>, separator: &str) -> String {
    Vec::from_iter(numbers.into_iter().map(|number| format!("{:?}", number + 0.0))).join(separator)
}
