//! A cursor over files that mix lines, words and binary numbers.

use std::fmt::Display;

use crate::Fault;
use crate::error::quote;
use crate::scalar::{Endian, Scalar, as_whole};

/// How the numbers in a file's body are stored.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Storage {
    Text,
    Binary(Endian),
}

/// Reads forward through a file, or through one line of it. A `what` argument names the thing
/// being read, for messages.
#[derive(Debug, Clone)]
pub(crate) struct Scanner<'a> {
    /// From the start of the file, so that a line can be numbered when an error needs it.
    bytes: &'a [u8],
    position: usize,
    /// False for a line with a line break after it.
    reaches_end_of_file: bool,
}

/// Control characters count, which covers the Ctrl-Z or zeros that end some text files.
fn is_space(byte: u8) -> bool {
    byte <= b' '
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0, reaches_end_of_file: true }
    }

    pub(crate) fn rest(&self) -> &'a [u8] {
        &self.bytes[self.position..]
    }

    /// The next line, whether it ends in LF, CR or CRLF.
    pub(crate) fn line(&mut self) -> Option<Self> {
        let (start, rest) = (self.position, self.rest());
        if rest.is_empty() {
            return None;
        }
        let length = rest.iter().position(|&b| b == b'\n' || b == b'\r').unwrap_or(rest.len());
        let ending = match rest[length..] {
            [b'\r', b'\r', b'\n', ..] => 3,
            [b'\r', b'\n', ..] => 2,
            [] => 0,
            _ => 1,
        };
        self.position += length + ending;
        let bytes = &self.bytes[..start + length];
        Some(Self { bytes, position: start, reaches_end_of_file: ending == 0 })
    }

    /// The next line that is not blank.
    pub(crate) fn filled_line(&mut self, what: &str) -> Result<Self, Fault> {
        self.skip_space();
        self.line().ok_or_else(|| Fault::truncated(what))
    }

    /// The next line that holds more than a `#` comment, without that comment.
    pub(crate) fn uncommented_line(&mut self, what: &str) -> Result<Self, Fault> {
        loop {
            let line = self.filled_line(what)?.before_comment();
            if !line.rest().is_empty() {
                return Ok(line);
            }
        }
    }

    /// Whether more than space and `#` comments is left.
    pub(crate) fn has_more(&self) -> bool {
        self.clone().uncommented_line("").is_ok()
    }

    pub(crate) fn before_comment(mut self) -> Self {
        if let Some(length) = self.rest().iter().position(|&byte| byte == b'#') {
            self.bytes = &self.bytes[..self.position + length];
        }
        self
    }

    fn skip_space(&mut self) {
        self.position += self.rest().iter().take_while(|&&byte| is_space(byte)).count();
    }

    pub(crate) fn next_word(&mut self) -> Option<&'a [u8]> {
        self.skip_space();
        let rest = self.rest();
        let length = rest.iter().position(|&byte| is_space(byte)).unwrap_or(rest.len());
        self.position += length;
        (length > 0).then(|| &rest[..length])
    }

    pub(crate) fn word(&mut self, what: &str) -> Result<&'a [u8], Fault> {
        self.next_word().ok_or_else(|| match self.reaches_end_of_file {
            true => Fault::truncated(what),
            false => self.fault(format_args!("a value is missing in {what}")),
        })
    }

    /// The next word in upper case, or an empty string at the end.
    pub(crate) fn keyword(&mut self) -> String {
        String::from_utf8_lossy(self.next_word().unwrap_or_default()).to_ascii_uppercase()
    }

    /// Whether the next word is `keyword`, in any case.
    pub(crate) fn is_at(&self, keyword: &str) -> bool {
        self.clone().next_word().is_some_and(|word| word.eq_ignore_ascii_case(keyword.as_bytes()))
    }

    pub(crate) fn number(&mut self, what: &str) -> Result<f64, Fault> {
        let word = self.word(what)?;
        parse_number(word)
            .ok_or_else(|| self.fault(format_args!("{} in {what} is not a number", quote(word))))
    }

    /// A count or an index written as text.
    pub(crate) fn whole(&mut self, what: &str) -> Result<usize, Fault> {
        self.stored_whole(Scalar::U64, Storage::Text, what)
    }

    /// Three finite coordinates written as text.
    pub(crate) fn point(&mut self, what: &str) -> Result<[f64; 3], Fault> {
        let point = [self.number(what)?, self.number(what)?, self.number(what)?];
        match point.iter().find(|coordinate| !coordinate.is_finite()) {
            Some(bad) => Err(self.fault(format_args!("a coordinate is {bad}; mend that vertex"))),
            None => Ok(point),
        }
    }

    /// The name of a type of number.
    pub(crate) fn scalar(&mut self, what: &str) -> Result<Scalar, Fault> {
        let word = self.word(what)?;
        Scalar::named(&String::from_utf8_lossy(word))
            .ok_or_else(|| self.fault(format_args!("{} is not a type of number", quote(word))))
    }

    pub(crate) fn take(&mut self, length: usize, what: &str) -> Result<&'a [u8], Fault> {
        let bytes = self.rest().get(..length).ok_or_else(|| Fault::truncated(what))?;
        self.position += length;
        Ok(bytes)
    }

    pub(crate) fn stored(
        &mut self,
        scalar: Scalar,
        storage: Storage,
        what: &str,
    ) -> Result<f64, Fault> {
        match storage {
            Storage::Text => self.number(what),
            Storage::Binary(endian) => Ok(scalar.decode(self.take(scalar.size(), what)?, endian)),
        }
    }

    pub(crate) fn stored_whole(
        &mut self,
        scalar: Scalar,
        storage: Storage,
        what: &str,
    ) -> Result<usize, Fault> {
        let value = self.stored(scalar, storage, what)?;
        as_whole(value).ok_or_else(|| {
            let message = format!("{value:?} in {what} is not a count or an index");
            if storage == Storage::Text { self.fault(message) } else { Fault::Malformed(message) }
        })
    }

    pub(crate) fn stored_array(
        &mut self,
        count: usize,
        scalar: Scalar,
        storage: Storage,
        what: &str,
    ) -> Result<Vec<f64>, Fault> {
        self.require_room(count, what)?;
        match storage {
            Storage::Text => (0..count).map(|_| self.number(what)).collect(),
            Storage::Binary(endian) => {
                Ok(scalar.decode_all(self.take(count * scalar.size(), what)?, endian).collect())
            }
        }
    }

    /// Refuses a promise of more values than there are bytes left.
    pub(crate) fn require_room(&self, values: usize, what: &str) -> Result<(), Fault> {
        if values > self.rest().len() {
            return Err(Fault::truncated(what));
        }
        Ok(())
    }

    /// An error at the current line.
    pub(crate) fn fault(&self, message: impl Display) -> Fault {
        let count = |end| self.bytes[..self.position].iter().filter(|&&byte| byte == end).count();
        let breaks = if count(b'\n') > 0 { count(b'\n') } else { count(b'\r') };
        Fault::Malformed(format!("line {}: {message}", breaks + 1))
    }
}

/// Parses a number from a format that separates numbers by spaces. A comma can then only be the
/// decimal mark of an exporter that follows its user's locale.
pub(crate) fn parse_number(word: &[u8]) -> Option<f64> {
    let word = std::str::from_utf8(word).ok()?;
    let number = word.parse().or_else(|_| word.replacen(',', ".", 1).parse()).ok();
    // As Microsoft's C library prints what is not a number.
    number.or_else(|| word.trim_start_matches('-').starts_with("nan(").then_some(f64::NAN))
}
