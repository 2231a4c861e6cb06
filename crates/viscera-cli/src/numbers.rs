//! Arguments that are several numbers in one word.

use std::str::FromStr;

/// The numbers between `separators`, if they all are numbers.
pub(crate) fn list<T: FromStr>(text: &str, separators: &[char]) -> Option<Vec<T>> {
    text.split(separators).map(|number| number.trim().parse().ok()).collect()
}

/// A point or a direction.
pub(crate) fn parse_triple(text: &str) -> Result<[f64; 3], &'static str> {
    let triple = list(text, &[',']).and_then(|numbers| numbers.try_into().ok());
    triple.ok_or("expected three numbers joined by commas, as in 0,-12.5,40")
}

/// The two ends of a range.
pub(crate) fn parse_pair(text: &str) -> Result<[f64; 2], &'static str> {
    let pair = list(text, &[',']).and_then(|numbers| numbers.try_into().ok());
    pair.ok_or("expected two numbers joined by a comma, as in 0.2,0.6")
}
