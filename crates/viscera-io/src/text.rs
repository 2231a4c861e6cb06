//! Text in the encodings that editors, spreadsheets and shells save.

use std::borrow::Cow;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::file::read_at_most;
use crate::{Fault, ReadError, limits};

/// Reads a text file, with every line ending as `\n` and no byte-order mark.
///
/// UTF-8 and UTF-16 are recognized with or without a mark, UTF-32 with one. Anything else is taken
/// as Windows-1252, which includes Latin-1. In another legacy code page numbers and ASCII words
/// come out right, and other letters do not; [`read_text_file`] tells when that may be so.
///
/// # Errors
/// If the file cannot be read, is over [`limits::TEXT_BYTES`], or is not text.
pub fn read_text(path: impl AsRef<Path>) -> Result<String, ReadError> {
    read_text_file(path).map(|file| file.text)
}

/// A text, and how sure its letters are.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct TextFile {
    /// What [`read_text`] returns.
    pub text: String,
    /// Whether some bytes were not Unicode, and were taken as Windows-1252.
    pub is_guessed: bool,
}

/// As [`read_text`], for a caller to whom it matters that letters may be wrong.
///
/// # Errors
/// As [`read_text`].
pub fn read_text_file(path: impl AsRef<Path>) -> Result<TextFile, ReadError> {
    let path = path.as_ref();
    let bytes = read_at_most(path, limits::TEXT_BYTES);
    bytes.and_then(TextFile::from_bytes).map_err(|fault| fault.reading(path))
}

impl TextFile {
    fn from_bytes(bytes: Vec<u8>) -> Result<Self, Fault> {
        let bytes = to_narrow(bytes)?;
        Ok(Self { text: tidy(&decode(&bytes))?, is_guessed: str::from_utf8(&bytes).is_err() })
    }
}

fn tidy(text: &str) -> Result<String, Fault> {
    // DOS tools end a file with Ctrl-Z, and some others pad it with zeros.
    let text = text.trim_end_matches(['\u{1a}', '\0']);
    if text.starts_with("PK\u{3}\u{4}") {
        return Err(Fault::unsupported("it is a workbook or an archive; save it as CSV or text"));
    }
    if text.contains('\0') {
        return Err(Fault::unsupported("it is not a text file; save it as UTF-8 text"));
    }
    // Two carriage returns come from writing Windows line ends through a stream that adds its own.
    Ok(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// Decodes text whose ASCII characters are single bytes.
pub(crate) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    if let Ok(text) = std::str::from_utf8(bytes) {
        return Cow::Borrowed(text);
    }
    // Two editors can leave a few legacy letters in a file that is otherwise UTF-8.
    let chunks = || bytes.utf8_chunks();
    let sound = chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    if sound < chunks().map(|chunk| chunk.invalid().len()).sum() {
        return legacy(bytes);
    }
    chunks()
        .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
        .collect::<String>()
        .into()
}

/// Turns UTF-16 and UTF-32 into UTF-8 and drops a byte-order mark. Other bytes pass unchanged, so
/// this suits formats with a text header and a binary body.
pub(crate) fn to_narrow(mut bytes: Vec<u8>) -> Result<Vec<u8>, Fault> {
    let wide = if let Some(rest) = bytes.strip_prefix(b"\xff\xfe\0\0") {
        from_utf32(rest, u32::from_le_bytes)
    } else if let Some(rest) = bytes.strip_prefix(b"\0\0\xfe\xff") {
        from_utf32(rest, u32::from_be_bytes)
    } else {
        let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or_else(|| (guess(&bytes), 0));
        if encoding == UTF_8 {
            bytes.drain(..mark);
            return Ok(bytes);
        }
        let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
        text.map(Cow::into_owned)
    };
    let broken = "its UTF-16 or UTF-32 text is damaged or cut short; save it again as UTF-8";
    wide.map(String::into_bytes).ok_or_else(|| Fault::malformed(broken))
}

fn from_utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else { return None };
    units.iter().map(|&bytes| char::from_u32(unit(bytes))).collect()
}

/// Unmarked UTF-16 shows by its ASCII characters, each of which has a zero byte on the same side.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let (pairs, _) = bytes[..bytes.len().min(128)].as_chunks::<2>();
    let is_common_ascii = |low: usize| {
        let count = pairs.iter().filter(|pair| pair[low] != 0 && pair[1 - low] == 0).count();
        3 * count > pairs.len() && bytes.iter().take(16).any(|&byte| byte == 0)
    };
    if is_common_ascii(0) {
        UTF_16LE
    } else if is_common_ascii(1) {
        UTF_16BE
    } else {
        UTF_8
    }
}

/// Undoes the `%XX` escapes of URIs and of the names in legacy VTK.
pub(crate) fn percent_decode(text: &[u8]) -> String {
    decode(&unescape_percents(text)).into_owned()
}

/// As [`percent_decode`], for bytes that need not be text.
pub(crate) fn unescape_percents(mut text: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(text.len());
    while let [first, rest @ ..] = text {
        let digit = |index: usize| char::from(*rest.get(index)?).to_digit(16);
        if let (b'%', Some(high), Some(low)) = (first, digit(0), digit(1)) {
            bytes.push((high * 16 + low) as u8);
            text = &rest[2..];
        } else {
            bytes.push(*first);
            text = rest;
        }
    }
    bytes
}

/// Where `needle` first occurs in `bytes`.
pub(crate) fn find(bytes: &[u8], needle: &[u8]) -> Option<usize> {
    bytes.windows(needle.len()).position(|window| window[0] == needle[0] && window == needle)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(bytes: &[u8]) -> Result<String, Fault> {
        TextFile::from_bytes(bytes.to_vec()).map(|file| file.text)
    }

    #[test]
    fn only_legacy_letters_are_a_guess() {
        let files: [&[u8]; 5] = [b"e", b"\xc3\xa9", b"\xff\xfe\xe9\0", b"\xe9", b"\xc3\xa9\xe9"];
        let guesses = files.map(|bytes| TextFile::from_bytes(bytes.to_vec()).unwrap().is_guessed);
        assert_eq!(guesses, [false, false, false, true, true]);
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "name = \"vésicule\"\nsize = 5 µm – €\n";
        let windows = text.replace('\n', "\r\n");
        let marked = format!("\u{feff}{windows}");
        let files: [Vec<u8>; 9] = [
            marked.clone().into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            WINDOWS_1252.encode(&format!("{windows}\u{1a}")).0.into_owned(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
            marked.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect(),
        ];
        for file in files {
            assert_eq!(read(&file).unwrap(), text);
        }
    }

    #[test]
    fn a_legacy_letter_does_not_spoil_the_utf8_around_it() {
        assert_eq!(read(b"v\xe9sicule \xc3\xa0 5 \xc2\xb5m").unwrap(), "vésicule à 5 µm");
    }

    #[test]
    fn what_is_not_text_is_refused() {
        assert!(read(b"PK\x03\x04\x14\x01\x06").unwrap_err().to_string().contains("workbook"));
        assert!(read(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR").is_err());
        assert!(read(b"\xff\xfea\0b").is_err());
    }

    #[test]
    fn percent_escapes_are_undone() {
        assert_eq!(percent_decode(b"foie%20%C3%A9 100%"), "foie é 100%");
    }
}
