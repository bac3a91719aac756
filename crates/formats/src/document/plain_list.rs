//! Lists without tables, such as poses, which are kept as text until their entries are needed.
//!
//! The `toml` crate takes over a hundred bytes for each number of a list. Such lists are nearly all
//! of a long scenario, so they are walked here token by token, with that crate's lexer.

use std::borrow::Cow;
use std::iter::Peekable;
use std::ops::Range;

use toml_parser::decoder::{Encoding, ScalarKind};
use toml_parser::lexer::{Lexer, TokenKind};
use toml_parser::{ParseError, Raw, Source, Span};

/// The valid TOML of a list that holds only single values, and lists of the same kind.
#[derive(Clone, Debug)]
pub struct PlainList {
    /// The text from the opening bracket to the closing one.
    text: Box<str>,
    /// The number of entries.
    len: usize,
}

/// An entry of a [`PlainList`].
pub struct Entry<'a> {
    /// The number of line ends between the list's opening bracket and the entry.
    pub lines_down: usize,
    pub content: Content<'a>,
}

/// What an entry of a [`PlainList`] holds.
pub enum Content<'a> {
    /// A single value, whose text is without quotes, escapes, underscores and a prefix such as `0x`.
    Single {
        kind: ScalarKind,
        text: Cow<'a, str>,
    },
    List(PlainList),
}

/// What stands at an opening bracket.
pub enum Scan {
    Plain(PlainList),
    /// A list that holds a table.
    WithTable,
    /// Text that is not TOML, from `offset` bytes after the bracket.
    Invalid {
        offset: usize,
        problem: String,
    },
}

impl PlainList {
    /// Checks the list with whose opening bracket `text` starts.
    pub fn scan(text: &str) -> Scan {
        let invalid = |piece: &Piece, problem: &str| Scan::Invalid {
            offset: piece.range.start,
            problem: problem.to_owned(),
        };
        let mut depth = 0_usize;
        let mut len = 0;
        let mut awaits_value = true;
        for piece in Pieces::new(text) {
            match piece.kind {
                Kind::Table if awaits_value => return Scan::WithTable,
                Kind::Open if awaits_value => {
                    len += usize::from(depth == 1);
                    depth += 1;
                }
                Kind::Single(encoding) if awaits_value => {
                    let mut error: Option<ParseError> = None;
                    let raw = piece.raw(text, encoding);
                    let _ = raw.decode_scalar(&mut (), &mut error);
                    if let Some(error) = error {
                        return invalid(&piece, error.description());
                    }
                    len += usize::from(depth == 1);
                    awaits_value = false;
                }
                Kind::Comma if awaits_value => {
                    return invalid(&piece, "a comma in a list has no value before it");
                }
                Kind::Comma => awaits_value = true,
                Kind::Close if depth == 1 => {
                    return Scan::Plain(Self { text: text[..piece.range.end].into(), len });
                }
                Kind::Close => {
                    depth -= 1;
                    awaits_value = false;
                }
                Kind::Open | Kind::Single(_) | Kind::Table | Kind::Other => {
                    return invalid(&piece, "a list lacks a comma or its closing `]` before this");
                }
            }
        }
        Scan::Invalid { offset: 0, problem: "this list has no closing `]`".to_owned() }
    }

    /// The list as it was written.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The number of entries.
    pub fn len(&self) -> usize {
        self.len
    }

    /// The entries, each of which is decoded only when its turn comes.
    pub fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let mut pieces = Pieces::new(&self.text).skip(1).filter(|piece| piece.kind != Kind::Comma);
        let mut lines_down = 0;
        let mut counted_to = 0;
        std::iter::from_fn(move || {
            let piece = pieces.next()?;
            let start = piece.range.start;
            lines_down += line_ends(&self.text[counted_to..start]);
            counted_to = start;
            let content = match piece.kind {
                Kind::Single(encoding) => {
                    let mut text = Cow::Borrowed("");
                    let kind = piece.raw(&self.text, encoding).decode_scalar(&mut text, &mut ());
                    Content::Single { kind, text }
                }
                Kind::Open => Content::List(self.inner_list(start, &mut pieces)?),
                Kind::Close | Kind::Comma | Kind::Table | Kind::Other => return None,
            };
            Some(Entry { lines_down, content })
        })
    }

    /// The list that opens at the offset `start`. `pieces` go on from just after that bracket.
    fn inner_list(&self, start: usize, pieces: impl Iterator<Item = Piece>) -> Option<Self> {
        let mut depth = 1;
        let mut len = 0;
        for piece in pieces {
            if piece.kind != Kind::Close {
                len += usize::from(depth == 1);
                depth += usize::from(piece.kind == Kind::Open);
            } else if depth == 1 {
                return Some(Self { text: self.text[start..piece.range.end].into(), len });
            } else {
                depth -= 1;
            }
        }
        None
    }
}

/// The number of line ends in `text`.
pub fn line_ends(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}

/// A value or a mark within a list.
struct Piece {
    kind: Kind,
    /// The bytes of the text that it takes up.
    range: Range<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Open,
    Close,
    Comma,
    /// A single value, with the kind of its quotes if it has any.
    Single(Option<Encoding>),
    /// The brace that opens a table.
    Table,
    /// A mark that has no place in a list.
    Other,
}

impl Piece {
    /// The piece's part of `text`, in the form that the decoder takes.
    fn raw<'a>(&self, text: &'a str, encoding: Option<Encoding>) -> Raw<'a> {
        let span = Span::new_unchecked(self.range.start, self.range.end);
        Raw::new_unchecked(&text[self.range.clone()], encoding, span)
    }
}

/// The pieces of a text, without its white space and comments.
struct Pieces<'a> {
    text: &'a str,
    tokens: Peekable<Lexer<'a>>,
}

impl<'a> Pieces<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, tokens: Source::new(text).lex().peekable() }
    }
}

impl Iterator for Pieces<'_> {
    type Item = Piece;

    fn next(&mut self) -> Option<Piece> {
        loop {
            let token = self.tokens.next()?;
            let mut range = token.span().start()..token.span().end();
            let kind = match token.kind() {
                TokenKind::Newline if &self.text[range.clone()] == "\r" => Kind::Other,
                TokenKind::Whitespace | TokenKind::Newline | TokenKind::Comment => continue,
                TokenKind::Eof => return None,
                TokenKind::LeftSquareBracket => Kind::Open,
                TokenKind::RightSquareBracket => Kind::Close,
                TokenKind::Comma => Kind::Comma,
                TokenKind::LeftCurlyBracket => Kind::Table,
                TokenKind::RightCurlyBracket | TokenKind::Equals => Kind::Other,
                TokenKind::LiteralString
                | TokenKind::BasicString
                | TokenKind::MlLiteralString
                | TokenKind::MlBasicString => Kind::Single(token.kind().encoding()),
                TokenKind::Atom | TokenKind::Dot => {
                    // The lexer parts a number at its point, as it would a dotted key.
                    let parts = [TokenKind::Atom, TokenKind::Dot];
                    while let Some(part) = self.tokens.next_if(|next| parts.contains(&next.kind()))
                    {
                        range.end = part.span().end();
                    }
                    Kind::Single(None)
                }
            };
            return Some(Piece { kind, range });
        }
    }
}
