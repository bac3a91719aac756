//! What a title or a comment says about the columns, though it is no list of their names.

use super::layout::Layout;
use super::names::{self, Meaning, Name};
use super::spelling::words;

/// Words that make a line a sentence or a title, and that name no column.
#[rustfmt::skip]
const PROSE_WORDS: &[&str] = &[
    "the", "an", "of", "in", "on", "at", "to", "by", "as", "is", "are", "and", "or", "for", "with", "from",
    "per", "then", "each", "all", "no", "not", "only", "along", "about", "plus", "vs", "my", "plane", "axis",
    "axes", "view", "data", "table", "file", "list", "values", "points", "blobs", "bodies", "shape",
    "positions", "coordinates", "coords", "centres", "centers", "poses", "units", "direction", "aligned",
];

/// Words that announce the names of the columns.
#[rustfmt::skip]
const LEAD_INS: &[&str] = &[
    "columns", "column", "cols", "fields", "format", "header", "layout", "names", "variables", "row", "rows",
    "line", "lines",
];

/// The most words of a line that are looked at.
const MAX_WORDS: usize = 200;

/// Whether a name belongs to a sentence, and to no list of columns.
pub fn is_prose(name: &Name) -> bool {
    let is_prose_word = |word: &str| PROSE_WORDS.contains(&&word.to_lowercase()[..]);
    let is_punctuation = name.key.is_empty() && name.text.contains(['&', '-', '+', '*', '>']);
    let is_clause = name.text.contains('=') || name.text.ends_with(':');
    is_punctuation
        || (!name.meaning.is_understood() && (is_clause || words(&name.text).any(is_prose_word)))
}

/// The rest of `text`, if it starts by announcing the columns, as `columns:` or `Each row is` do.
pub fn after_lead_in(text: &str) -> Option<&str> {
    let is_lead_in = |word: &str| LEAD_INS.contains(&&word.to_lowercase()[..]);
    if let Some((before, after)) = text.split_once([':', '=']) {
        return words(before).any(is_lead_in).then_some(after);
    }
    let (before, after) = [" are ", " is ", " "].iter().find_map(|verb| text.split_once(verb))?;
    words(before).last().is_some_and(is_lead_in).then_some(after)
}

/// Names of quantities that follow each other within a sentence.
pub struct Run {
    pub names: Vec<Name>,
    /// Whether the sentence starts with them.
    pub is_first: bool,
}

/// The first run in `text` of exactly `width` names of quantities, of which one is in the layout.
pub fn run_of_names(text: &str, width: usize, layout: &Layout) -> Option<Run> {
    let words = text.split(|c: char| c.is_whitespace() || ",;|:=()".contains(c));
    let is_filler =
        |word: &&str| !word.contains(char::is_alphanumeric) || ["and", "then"].contains(word);
    let names = names::read(words.filter(|word| !is_filler(word)).take(MAX_WORDS), layout);
    let mut start = 0;
    for run in names.split(|name| !name.meaning.is_quantity()) {
        // In a sentence, `a` is more likely the article than the radius.
        let articles = run.iter().take_while(|name| name.key == "a").count();
        let names = &run[articles..];
        if names.len() == width && names.iter().any(|name| name.meaning.column().is_some()) {
            return Some(Run { names: names.to_vec(), is_first: start == 0 });
        }
        start += run.len() + 1;
    }
    None
}

/// Whether the `lines` above a table of poses say that a quaternion's scalar part comes last, and
/// never that it comes first.
pub fn mentions_scalar_last<'a>(lines: impl Iterator<Item = &'a str>, layout: &Layout) -> bool {
    let mut all_words = Vec::new();
    for line in lines {
        all_words.extend(words(line).take(MAX_WORDS).map(str::to_lowercase));
    }
    let text = all_words.join(" ");
    let says_any = |phrases: &[&str]| phrases.iter().any(|phrase| text.contains(phrase));
    let first_mention = |column: usize| {
        let is_part = |word: &String| {
            word.len() > 1 && Name::new(word, layout).meaning == Meaning::Column(column)
        };
        all_words.iter().position(is_part)
    };
    let lists_last = match [3, 4, 6].map(first_mention) {
        [Some(scalar), Some(first), Some(third)] => Some(first.max(third) < scalar),
        _ => None,
    };

    let says_last = says_any(&[
        "scalar last",
        "scalar part last",
        "real part last",
        "w last",
        "xyzw",
        "x y z w",
    ]);
    let says_first = says_any(&["scalar first", "scalar part first", "w first", "wxyz", "w x y z"]);
    let is_past = says_any(&["converted", "reordered", "not scalar last"]);
    lists_last.unwrap_or(says_last) && !says_first && !is_past
}
