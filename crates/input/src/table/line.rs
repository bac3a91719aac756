//! The lines of a table, and which of them are comments.

use super::cells::{is_failed_formula, is_padding, quoted_length};

/// A line of a file, or several if a cell in quotes holds line ends.
#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub text: &'a str,
    /// The number of its first line in the file, counted from 1.
    pub number: usize,
}

impl<'a> Line<'a> {
    /// Whether the line has nothing but empty cells.
    pub fn is_blank(&self) -> bool {
        self.text.chars().all(is_padding)
    }

    /// The text after the `#`, if nothing comes before it. A spreadsheet may have put it in quotes.
    pub fn comment(&self) -> Option<&'a str> {
        let text = self.text.trim_start_matches(is_padding);
        text.strip_prefix('#').filter(|_| !is_failed_formula(text))
    }

    /// Whether the line is neither blank nor a comment.
    pub fn has_content(&self) -> bool {
        !self.is_blank() && self.comment().is_none()
    }
}

/// The lines of `text`.
pub fn lines(text: &str) -> impl Iterator<Item = Line<'_>> + Clone {
    let mut rest = text;
    let mut next_number = 1;
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let mut text = rest.split('\n').next().unwrap_or(rest);
        let number = next_number;
        let has_quotes = text.contains('"') && !text.trim_start().starts_with('#');
        if has_quotes {
            text = &rest[..length_with_quotes(rest)];
            next_number += text.matches('\n').count();
        }
        next_number += 1;
        rest = rest.get(text.len() + 1..).unwrap_or_default();
        Some(Line { text: if has_quotes { without_wrapping(text) } else { text }, number })
    })
}

/// The bytes of `text` before the first line end that is outside a quoted cell.
fn length_with_quotes(text: &str) -> usize {
    let is_separator = |c| matches!(c, ',' | ';' | '|' | '\t');
    let mut offset = 0;
    let mut is_at_cell_start = true;
    while let Some(c) = text[offset..].chars().next() {
        let rest = &text[offset..];
        if c == '\n' || rest.starts_with(" #") {
            return offset + rest.find('\n').unwrap_or(rest.len());
        }
        // A quote that stands alone at the end of a line means "the same as above".
        let opens_cell = is_at_cell_start && c == '"' && !rest.starts_with("\"\n");
        let quoted = opens_cell.then(|| quoted_length(rest, is_separator)).flatten();
        offset += quoted.unwrap_or(c.len_utf8());
        is_at_cell_start = is_separator(c) || (is_at_cell_start && c == ' ');
    }
    offset
}

/// A row without the quotes in which a spreadsheet wraps it if it took the row for one cell.
fn without_wrapping(line: &str) -> &str {
    let inner = line.trim_start().strip_prefix('"').and_then(|rest| rest.split_once('"'));
    let is_row = |inner: &str| {
        inner.starts_with(|c: char| c.is_ascii_digit() || "+-. ".contains(c))
            && !inner.contains('\n')
    };
    match inner {
        Some((inner, after)) if is_row(inner) && after.chars().all(is_padding) => inner,
        Some(_) | None => line,
    }
}
