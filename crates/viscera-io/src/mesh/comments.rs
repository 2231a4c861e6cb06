//! The frame, scale and unit that exporters note in a mesh's title or comments.

use super::elements::Elements;
use crate::error::quote;
use crate::scanner::parse_number;
use crate::{Fault, frame, text, unit};

/// No export enlarges or shrinks by more.
const GREATEST_SCALE: f64 = 1e9;

impl Elements {
    /// Takes 3D Slicer's `SPACE=LPS;SCALE=0.1`, and a statement such as `Units = meters`.
    pub(super) fn read_comment(&mut self, comment: &[u8]) -> Result<(), Fault> {
        let text = text::decode(comment).to_lowercase();
        let space = value_of(&text, "space");
        if let Some(space) =
            space.filter(|it| frame::axes_of(it).is_some() || text.contains("space="))
        {
            self.state_frame(space);
        }
        // Other programs note a scale too, and may mean anything by it.
        let is_slicers = text.contains("slicer") || space.and_then(frame::axes_of).is_some();
        if let Some(scale) = value_of(&text, "scale").filter(|_| is_slicers) {
            let factor = parse_number(scale.as_bytes())
                .filter(|factor| (GREATEST_SCALE.recip()..=GREATEST_SCALE).contains(factor));
            let unusable =
                || format!("its note SCALE={} is no usable scale; export it again", quote(scale));
            self.state_unit(factor.ok_or_else(|| Fault::Malformed(unusable()))?.recip());
        }
        self.read_unit_comment(&text);
        Ok(())
    }

    fn read_unit_comment(&mut self, text: &str) {
        let words = Vec::from_iter(text.trim_start_matches('#').split_whitespace().take(7));
        let stated = match words[..] {
            // Maya writes this into every file, whatever scale the artist worked at.
            ["this", "file", "uses", name, "as", "units", ..] => {
                if unit::stated(name).is_ok_and(|unit| unit.is_some_and(|mm| mm != 1.0)) {
                    self.notes.unit_warning = Some(format!(
                        "a comment of Maya's names {}, which is not applied, since Maya writes it \
                         whatever the scale; give the unit",
                        quote(name)
                    ));
                }
                return;
            }
            ["unit" | "units", name] => Some(name.trim_start_matches(['=', ':'])),
            _ => value_of(text, "units").or_else(|| value_of(text, "unit")),
        };
        let Some(name) = stated.filter(|name| name.starts_with(char::is_alphabetic)) else {
            return;
        };
        // A comment is free text, so one that is not understood must not make a file unreadable.
        let outcome = match unit::stated(name) {
            Ok(None) => return,
            Ok(Some(1.0)) => return self.state_unit(1.0),
            Ok(Some(mm)) => {
                self.state_unit(mm);
                "which is applied"
            }
            Err(_) => "which is unknown and not applied",
        };
        self.notes.unit_warning =
            Some(format!("a comment gives its unit as {}, {outcome}", quote(name)));
    }

    /// Takes `name` as the frame of the coordinates, unless the file has already stated one.
    pub(super) fn state_frame(&mut self, name: &str) {
        match (frame::axes_of(name), self.frame) {
            (None, _) => {
                self.notes.doubt_frame(format_args!("its frame {} is unknown", quote(name)))
            }
            (Some(axes), Some(earlier)) if axes != earlier => {
                self.notes.doubt_frame("it states two frames, of which the first is taken");
            }
            (axes, _) => self.frame = axes,
        }
    }

    /// Takes a unit of so many `millimetres`, unless the file has already stated one.
    pub(super) fn state_unit(&mut self, millimetres: f64) {
        if *self.notes.stated_unit.get_or_insert(millimetres) != millimetres {
            self.notes.warn("it states two units or scales, of which the first is taken");
        }
    }
}

/// The word after `key=` or `key:`.
fn value_of<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.match_indices(key).find_map(|(at, _)| {
        let is_word = !text[..at].ends_with(|c: char| c.is_alphanumeric() || c == '_');
        let rest =
            text[at + key.len()..].trim_start().strip_prefix(['=', ':']).filter(|_| is_word)?;
        let rest = rest.trim_start_matches([' ', '\t', '"', '\'']);
        // As in "units: in millimetres".
        let rest = rest.strip_prefix("in ").filter(|rest| !rest.trim().is_empty()).unwrap_or(rest);
        let is_end = |c: char| !c.is_alphanumeric() && !".,+-".contains(c);
        let word = rest.split(is_end).next()?.trim_end_matches(['.', ',']);
        (!word.is_empty()).then_some(word)
    })
}
