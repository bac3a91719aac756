//! The one place where text files are read, whatever editor saved them.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

/// The size limit of a scenario, or of a file with a row for each body, in MiB.
pub const LARGE_FILE_MIB: u64 = 1024;
/// The size limit of a shape, a slip or an input file to import, in MiB.
pub const SMALL_FILE_MIB: u64 = 16;

/// The most characters of a user's text that a message quotes.
const EXCERPT_LENGTH: usize = 60;

/// The text of a file of at most `max_mebibytes`, with `\n` for line ends.
///
/// UTF-8, UTF-16 and UTF-32 are recognised. Other bytes become U+FFFD, which is harmless in a
/// comment or a title, and which the parsers refuse anywhere else.
pub fn read(path: &Path, max_mebibytes: u64) -> io::Result<String> {
    let file = File::open(path)?;
    let limit = max_mebibytes << 20;
    let too_large =
        || io::Error::other(format!("it is larger than the limit of {max_mebibytes} MiB"));
    if file.metadata()?.len() > limit {
        return Err(too_large());
    }
    // A pipe or a device reports no length, so the reading has a limit too.
    let mut bytes = Vec::new();
    if file.take(limit + 1).read_to_end(&mut bytes)? as u64 > limit {
        return Err(too_large());
    }
    let mut text = decode(bytes);
    if text.contains('\0') {
        return Err(io::Error::other("it is not text, so if it is a workbook, save it as CSV"));
    }
    for line_end in ["\r\r\n", "\r\n", "\r", "\u{85}", "\u{2028}"] {
        if text.contains(line_end) {
            text = text.replace(line_end, "\n");
        }
    }
    // Files that were joined have a byte-order mark at each seam, and DOS ends a file with Ctrl-Z.
    text.retain(|c| c != '\u{feff}');
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(text)
}

/// Decodes UTF-8, UTF-16 or UTF-32, whichever the first bytes indicate.
fn decode(bytes: Vec<u8>) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
    };
    let utf32 = |unit: fn([u8; 4]) -> u32| {
        let character = |&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER);
        bytes.as_chunks().0.iter().map(character).collect()
    };
    // Without a byte-order mark, UTF-16 shows in the zero byte of its first character.
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] => utf32(u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf32(u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()),
    }
}

/// The start of a user's text, fit for a message.
pub fn excerpt(text: &str) -> String {
    text.trim().chars().take(EXCERPT_LENGTH).map(|c| if c.is_control() { ' ' } else { c }).collect()
}
