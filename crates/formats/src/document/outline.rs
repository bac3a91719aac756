//! A TOML text with its long lists taken out, which leaves little for the `toml` crate to parse.

use toml_parser::Source;
use toml_parser::lexer::TokenKind;

use super::plain_list::{PlainList, Scan, line_ends};

/// The fewest bytes of a list that is taken out. A shorter one would cost more than it saves.
const MIN_TAKEN_BYTES: usize = 32;

/// The memory of any token, in the `toml` crate's lists of tokens and of events.
const BYTES_PER_TOKEN: f64 = 80.0;
/// The further memory of a value, in that crate's tree and in ours.
const BYTES_PER_VALUE: f64 = 250.0;
/// The further memory of a list or a table, which starts with room for several entries.
const BYTES_PER_CONTAINER: f64 = 600.0;

/// A TOML text in which `[]` stands for each long list without tables.
pub struct Outline {
    pub text: String,
    /// The lists that were taken out, in the order of the text.
    gaps: Vec<Gap>,
}

/// A list that was taken out.
struct Gap {
    /// Where its `[]` starts in the outline, in bytes.
    offset: usize,
    /// The line ends within this list and all earlier ones.
    lines_so_far: usize,
    /// The list, until it is handed out.
    list: Option<PlainList>,
}

/// A list that is not valid TOML.
pub struct InvalidList {
    /// The line of the fault, counted from 1.
    pub line: usize,
    pub problem: String,
}

impl Outline {
    /// The outline of the document `whole`.
    pub fn new(whole: &str) -> Result<Self, InvalidList> {
        let mut outline = Self { text: String::new(), gaps: Vec::new() };
        // The text before `copied` is in the outline, and that before `searched` has no more lists.
        let mut copied = 0;
        let mut searched = 0;
        while let Some(start) = next_assigned_list(&whole[searched..]).map(|at| searched + at) {
            match PlainList::scan(&whole[start..]) {
                Scan::WithTable => searched = start,
                Scan::Invalid { offset, problem } => {
                    let line = 1 + line_ends(&whole[..start + offset]);
                    return Err(InvalidList { line, problem });
                }
                Scan::Plain(list) => {
                    searched = start + list.text().len();
                    if list.text().len() >= MIN_TAKEN_BYTES {
                        outline.text += &whole[copied..start];
                        outline.leave_gap(list);
                        copied = searched;
                    }
                }
            }
        }
        outline.text += &whole[copied..];
        Ok(outline)
    }

    fn leave_gap(&mut self, list: PlainList) {
        let earlier_lines = self.gaps.last().map_or(0, |gap| gap.lines_so_far);
        self.gaps.push(Gap {
            offset: self.text.len(),
            lines_so_far: earlier_lines + line_ends(list.text()),
            list: Some(list),
        });
        self.text += "[]";
    }

    /// A generous estimate of the memory that parsing the outline takes, in bytes.
    pub fn bytes_to_parse(&self) -> f64 {
        // The parser reserves room for two tokens in every seven bytes, even of a comment.
        let mut bytes = 8.0 * self.text.len() as f64;
        // The dots of the word that is being read. Each opens a table if the word is a key.
        let mut dots = 0.0;
        for kind in Source::new(&self.text).lex().map(|token| token.kind()) {
            bytes += BYTES_PER_TOKEN;
            if [TokenKind::LeftSquareBracket, TokenKind::LeftCurlyBracket].contains(&kind) {
                bytes += BYTES_PER_CONTAINER;
            } else if [TokenKind::Equals, TokenKind::Comma].contains(&kind) {
                bytes += BYTES_PER_VALUE;
            }
            if kind == TokenKind::Dot {
                dots += 1.0;
            } else if [TokenKind::Equals, TokenKind::Comma, TokenKind::Newline].contains(&kind) {
                let is_number = dots == 1.0 && kind != TokenKind::Equals;
                bytes += if is_number { 0.0 } else { dots * BYTES_PER_CONTAINER };
                dots = 0.0;
            }
        }
        bytes
    }

    /// Parts the outline into its text, and what puts the lists and their lines back.
    pub fn split(self) -> (String, Gaps) {
        let line_ends = self.text.match_indices('\n').map(|(offset, _)| offset).collect();
        (self.text, Gaps { gaps: self.gaps, line_ends })
    }
}

/// What an outline's text lacks of the whole text.
pub struct Gaps {
    gaps: Vec<Gap>,
    /// The offset of each line end in the outline.
    line_ends: Vec<usize>,
}

impl Gaps {
    /// The line of the whole text, counted from 1, for an `offset` in the outline.
    pub fn line_of(&self, offset: usize) -> usize {
        let earlier = &self.gaps[..self.gaps.partition_point(|gap| gap.offset < offset)];
        let taken = earlier.last().map_or(0, |gap| gap.lines_so_far);
        1 + taken + self.line_ends.partition_point(|&end| end < offset)
    }

    /// The list for which the `[]` at `offset` stands, unless that list is empty in the whole text too.
    pub fn take_list(&mut self, offset: usize) -> Option<PlainList> {
        let index = self.gaps.binary_search_by_key(&offset, |gap| gap.offset).ok()?;
        self.gaps[index].list.take()
    }
}

/// The offset in `text` of the first opening bracket that follows an equals sign.
fn next_assigned_list(text: &str) -> Option<usize> {
    let mut follows_equals = false;
    for token in Source::new(text).lex().filter(|token| token.kind() != TokenKind::Whitespace) {
        if follows_equals && token.kind() == TokenKind::LeftSquareBracket {
            return Some(token.span().start());
        }
        follows_equals = token.kind() == TokenKind::Equals;
    }
    None
}
