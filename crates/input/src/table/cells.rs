//! The cells of a line, as a separator and quotes part them.

/// The most cells that a line is split into, so that a line of any length takes little memory.
const MAX_CELLS: usize = 64;
/// The most bytes of a cell in quotes, which bounds the search for the closing one.
const MAX_QUOTED_BYTES: usize = 4096;

/// What spreadsheets write for a formula that failed, in several languages.
#[rustfmt::skip]
const FORMULA_ERRORS: &[&str] = &[
    "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!",
    "#NV", "#WERT!", "#BEZUG!", "#ZAHL!", "#VALEUR!", "#NOM?", "#NOMBRE!", "#N/D", "#¡", "#¿",
];

/// What stands between the cells of a line.
#[derive(Clone, Copy, PartialEq)]
pub enum Separator {
    Semicolon,
    Bar,
    /// One tab, so that a cell may be empty or hold spaces.
    Tab,
    Comma,
    /// Any run of white space.
    Spaces,
}

impl Separator {
    /// Every separator. One that comes earlier is less likely to stand within a cell.
    pub const ALL: [Self; 5] = [Self::Semicolon, Self::Bar, Self::Tab, Self::Comma, Self::Spaces];

    /// The separator that a line has if it is taken alone, as a title must be.
    pub fn of_line(line: &str) -> Self {
        let words = split(line, Self::Spaces).filled;
        let is_within = |word: &Cell| {
            let text = word.text;
            !text.ends_with(',') && !text.starts_with(',') && text.matches(',').count() < 2
        };
        let has_decimal_commas = words.len() >= 3 && words.iter().all(is_within);
        let parts_line = |separator: &Self| {
            split(line, *separator).filled.len() > 1
                && !(*separator == Self::Comma && has_decimal_commas)
        };
        [Self::Semicolon, Self::Bar, Self::Comma]
            .into_iter()
            .find(parts_line)
            .unwrap_or(Self::Spaces)
    }

    fn matches(self, c: char) -> bool {
        match self {
            Self::Semicolon => c == ';',
            Self::Bar => c == '|',
            Self::Tab => c == '\t',
            Self::Comma => c == ',',
            Self::Spaces => c.is_whitespace(),
        }
    }
}

/// A cell of a line.
#[derive(Clone, Copy, Default)]
pub struct Cell<'a> {
    /// The text, without its quotes and the space around it.
    pub text: &'a str,
    pub is_quoted: bool,
}

/// The cells of a line, up to any comment.
pub struct Cells<'a> {
    /// The cells up to the last that is not empty.
    pub filled: Vec<Cell<'a>>,
    /// The number of cells, with the empty ones at the end.
    pub padded_len: usize,
}

impl<'a> Cells<'a> {
    /// The text of the cell at `index`, which is empty past the line's end.
    pub fn text(&self, index: usize) -> &'a str {
        self.filled.get(index).map_or("", |cell| cell.text)
    }

    /// The texts that are not empty.
    pub fn texts(&self) -> impl Iterator<Item = &'a str> + Clone {
        self.filled.iter().map(|cell| cell.text).filter(|text| !text.is_empty())
    }

    /// The number of empty cells before the first that is not.
    pub fn margin(&self) -> usize {
        self.filled.iter().take_while(|cell| cell.text.is_empty()).count()
    }
}

/// The cells of a line, in which any `#` outside quotes starts a comment.
pub fn split(line: &str, separator: Separator) -> Cells<'_> {
    split_with_labels(line, separator, |_| false)
}

/// The cells of a line. In a cell whose index meets `is_label`, a `#` starts no comment.
pub fn split_with_labels(
    line: &str,
    separator: Separator,
    is_label: impl Fn(usize) -> bool,
) -> Cells<'_> {
    let mut filled = Vec::with_capacity(8);
    let mut rest = Some(line);
    while let Some(text) = rest {
        let is_indent = |c: char| c.is_whitespace() && (c != '\t' || separator != Separator::Tab);
        let text = text.trim_start_matches(is_indent);
        if separator == Separator::Spaces && text.is_empty() {
            break;
        }
        if filled.len() == MAX_CELLS {
            filled.push(Cell { text: text.split('#').next().unwrap_or(text), is_quoted: false });
            break;
        }
        let quoted = quoted_length(text, |c| separator.matches(c));
        let has_comments = !is_label(filled.len());
        let start = quoted.unwrap_or_else(|| usize::from(is_failed_formula(text)));
        let end = text[start..]
            .char_indices()
            .find(|&(_, c)| separator.matches(c) || (c == '#' && has_comments));
        let cell = &text[..end.map_or(text.len(), |(offset, _)| start + offset)];
        filled.push(Cell { text: unquoted(cell), is_quoted: quoted.is_some() });
        rest = end.filter(|&(_, c)| c != '#').map(|(_, c)| &text[cell.len() + c.len_utf8()..]);
    }
    let padded_len = filled.len();
    remove_padding(&mut filled);
    Cells { filled, padded_len: if separator == Separator::Spaces { 0 } else { padded_len } }
}

/// Removes the empty cells at the end, and any mark that ends a row, as `;` does in MATLAB.
fn remove_padding(cells: &mut Vec<Cell>) {
    while let Some(last) = cells.last_mut() {
        if !last.is_quoted {
            last.text = unquoted(last.text.trim_end_matches(is_padding));
        }
        if !last.text.is_empty() {
            return;
        }
        cells.pop();
    }
}

/// Whether a character may be part of the empty cells with which spreadsheets pad a line.
pub fn is_padding(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"')
}

/// Whether `text` starts with the error of a spreadsheet's formula. Taking that for a comment would
/// drop its row without a message.
pub fn is_failed_formula(text: &str) -> bool {
    text.starts_with('#') && FORMULA_ERRORS.iter().any(|failure| text.starts_with(failure))
}

/// The bytes of the quoted cell with which `text` starts, if it does. Within it, a quote is doubled.
/// After it comes the line's end, a comment, or a character that meets `is_separator`.
pub fn quoted_length(text: &str, is_separator: impl Fn(char) -> bool) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = *bytes.first().filter(|first| b"\"'".contains(first))?;
    let mut end = 1;
    loop {
        let searched = bytes.get(end..bytes.len().min(MAX_QUOTED_BYTES))?;
        end += searched.iter().position(|&byte| byte == quote)? + 1;
        if bytes.get(end) != Some(&quote) {
            break;
        }
        end += 1;
    }
    // An apostrophe before a number is how spreadsheets keep it as text, and closes nothing.
    let next = text[end..].chars().find(|&c| is_separator(c) || c != ' ');
    next.is_none_or(|c| is_separator(c) || c == '#' || c == '\n').then_some(end)
}

fn unquoted(cell: &str) -> &str {
    let is_invisible = |c: char| c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}');
    cell.trim_matches(|c| is_invisible(c) || c == '"' || c == '\'')
}
