//! Finding the tissue in the name of a structure, in any case and with any separator or none.

use std::ops::Range;

use crate::record::Role;

/// A term of this many letters is unmistakable even within a longer word. A shorter one must stand
/// alone, or "sliver" would be a liver.
const DISTINCT_LETTERS: usize = 6;

/// Words that go with short terms, and so end a word even where no separator does: "leftlung".
const QUALIFIERS: &str = "left right upper lower middle inferior superior internal common small \
    large hard true false third fourth lobe hepatic portal splenic renal iliac pulmonary jugular \
    brachiocephalic cystic bile optic coronary subcutaneous torso intermuscular segment trunc \
    extremities covid lens start annulus bifurcation central lateral first second wall fdi hand \
    feet cava major minor pulp kidney tumor tumour vein";

/// The name of a structure, as small letters and the places at which its words begin and end.
#[derive(Debug)]
pub struct Name {
    letters: String,
    /// For each byte of `letters`, and for its end, whether a word begins or ends there.
    is_boundary: Vec<bool>,
}

impl Name {
    /// Splits `name` at whatever is no letter, and where a capital follows a small letter.
    pub fn new(name: &str) -> Self {
        let (mut letters, mut is_boundary, mut previous) = (String::new(), Vec::new(), ' ');
        for character in name.chars() {
            if character.is_alphabetic() {
                let is_hump = previous.is_lowercase() && character.is_uppercase();
                is_boundary.push(is_hump || !previous.is_alphabetic());
                letters.extend(character.to_lowercase());
                is_boundary.resize(letters.len(), false);
            }
            previous = character;
        }
        is_boundary.push(true);
        for qualifier in QUALIFIERS.split(' ') {
            for (start, _) in letters.match_indices(qualifier) {
                (is_boundary[start], is_boundary[start + qualifier.len()]) = (true, true);
            }
        }
        Self { letters, is_boundary }
    }

    /// Which of the `candidates`, each a role and its terms, the name means. A term within a longer
    /// one does not count, so the gallbladder is no bladder. Then the role decides, and last the order.
    pub fn choose<'a>(
        &self,
        candidates: impl Iterator<Item = (Role, impl Iterator<Item = &'a str>)>,
    ) -> Option<usize> {
        let mut mentions = Vec::new();
        for (candidate, (role, terms)) in candidates.enumerate() {
            mentions.extend(terms.filter_map(|term| Some((role, candidate, self.find(term)?))));
        }
        let is_nested = |span: &Range<usize>| {
            mentions.iter().any(|(_, _, other)| {
                other != span && other.start <= span.start && span.end <= other.end
            })
        };
        let whole = mentions.iter().filter(|(_, _, span)| !is_nested(span));
        whole.map(|&(role, candidate, _)| (role, candidate)).min().map(|(_, candidate)| candidate)
    }

    /// The letters that spell `term`, which may be in the plural.
    fn find(&self, term: &str) -> Option<Range<usize>> {
        let term: String =
            term.chars().filter(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect();
        let ends_word = |end: usize| {
            self.is_boundary[end]
                || self.letters[end..].starts_with('s') && self.is_boundary[end + 1]
        };
        let stands_alone =
            |span: &Range<usize>| self.is_boundary[span.start] && ends_word(span.end);
        let mut spans = self.letters.match_indices(&term).map(|(at, _)| at..at + term.len());
        spans
            .find(|span| !span.is_empty() && (span.len() >= DISTINCT_LETTERS || stands_alone(span)))
    }
}
