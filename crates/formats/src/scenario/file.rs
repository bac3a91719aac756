//! The text of a scenario file, whatever editor saved it.

use std::io;
use std::path::Path;

use crate::folder::SCENARIO_MARK;
use crate::text::{
    BYTE_ORDER_MARK, LARGE_FILE_MIB, UNICODE_LINE_ENDS, read_decoded, without_byte_order_marks,
};

/// The text of a scenario file, with `\n` for line ends, and with its strings kept whole.
pub fn read(path: &Path) -> io::Result<String> {
    let text = read_decoded(path, LARGE_FILE_MIB)?;
    // Version 0.1.0 stored a name without escapes, whatever its characters.
    if is_stored(&text) {
        return Ok(tidy_outside_strings(text));
    }
    // In a user's string, a byte-order mark came along with text that was pasted there.
    Ok(tidy_outside_strings(without_byte_order_marks(text)))
}

/// Whether a run wrote this text into its folder.
pub fn is_stored(text: &str) -> bool {
    text.trim_start_matches(BYTE_ORDER_MARK).starts_with(SCENARIO_MARK)
}

/// TOML text with the line ends and spaces of ASCII for those of Unicode, which come with text from
/// a web page, and without byte-order marks. Its strings stay as they are.
fn tidy_outside_strings(text: String) -> String {
    let is_wide_space = |c: char| c.is_whitespace() && !c.is_ascii();
    let is_untidy = |c| c == BYTE_ORDER_MARK || is_wide_space(c);
    if text.is_ascii() || !text.contains(is_untidy) {
        return text;
    }
    let mut tidy = String::with_capacity(text.len());
    let mut rest = &text[..];
    let mut is_in_comment = false;
    while let Some(c) = rest.chars().next() {
        let mut length = c.len_utf8();
        if (c == '"' || c == '\'') && !is_in_comment {
            let string = toml_parser::Source::new(rest).lex().next();
            length = string.map_or(length, |string| string.span().len());
            tidy += &rest[..length];
        } else if c == '\n' || UNICODE_LINE_ENDS.contains(&c) {
            is_in_comment = false;
            tidy.push('\n');
        } else if c != BYTE_ORDER_MARK {
            is_in_comment |= c == '#';
            tidy.push(if is_wide_space(c) { ' ' } else { c });
        }
        rest = &rest[length..];
    }
    tidy
}
