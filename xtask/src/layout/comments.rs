//! The rule that a doc comment makes sense without its neighbour.

use proc_macro2::TokenTree;

use super::tree::{Tree, assert_none, is_mark, token_lists, tokens};

/// Openings that refer back to something that the comment does not name.
const DEPENDENT_OPENINGS: [&str; 6] = ["The same", "Its", "Those", "That of", "These", "Their"];

/// One line of a doc comment.
struct DocLine {
    text: String,
    /// Whether it starts with `//!`, and so describes the enclosing module.
    is_inner: bool,
}

impl DocLine {
    /// The line that `tokens` start with, if they start with `#[doc = "…"]` or `#![doc = "…"]`.
    fn at_start_of(tokens: &[TokenTree]) -> Option<Self> {
        let (hash, rest) = tokens.split_first()?;
        let is_inner = is_mark(rest.first()?, '!');
        let TokenTree::Group(brackets) = rest.get(usize::from(is_inner))? else { return None };
        let attribute: Vec<TokenTree> = brackets.stream().into_iter().collect();
        let [TokenTree::Ident(name), _, TokenTree::Literal(text)] = &attribute[..] else {
            return None;
        };
        let text = text.to_string().trim_matches(['"', ' ']).to_owned();
        (is_mark(hash, '#') && name == "doc").then_some(Self { text, is_inner })
    }

    fn token_count(&self) -> usize {
        2 + usize::from(self.is_inner)
    }

    fn opens_with(&self, words: &str) -> bool {
        self.text.strip_prefix(words).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
    }
}

fn dependent_comments(tree: &Tree) -> Vec<String> {
    let mut offences = Vec::new();
    for (path, text) in tree.rust_files("") {
        for list in token_lists(tokens(path, text)) {
            let mut previous: Option<DocLine> = None;
            let mut index = 0;
            while index < list.len() {
                let current = DocLine::at_start_of(&list[index..]);
                if let Some(line) = &current
                    && previous.is_none_or(|previous| previous.is_inner != line.is_inner)
                    && DEPENDENT_OPENINGS.iter().any(|words| line.opens_with(words))
                {
                    offences.push(format!(
                        "{path}:{}: {}",
                        list[index].span().start().line,
                        line.text
                    ));
                }
                index += current.as_ref().map_or(1, DocLine::token_count);
                previous = current;
            }
        }
    }
    offences
}

#[test]
fn no_doc_comment_leans_on_its_neighbour() {
    let rule = format!("No doc comment may open with any of {DEPENDENT_OPENINGS:?}");
    assert_none(&rule, &dependent_comments(&Tree::of_workspace()));
}

#[test]
fn dependent_openings_are_found_and_later_lines_are_not() {
    let text = "\
        //! These are shapes.
        /// The same, for a channel.
        struct Channel {
            /// Its width.
            width: f64,
            /// The height.
            /// Its unit is the blob radius.
            height: f64,
            /// Itself a length.
            // Those who read on find a plain comment.
            depth: f64,
        }
        macro_rules! make { () => {
            /// Their sum.
            fn sum() {}
        } }";
    assert_eq!(
        dependent_comments(&Tree::made_up(&[("a.rs", text)])),
        [
            "a.rs:1: These are shapes.",
            "a.rs:2: The same, for a channel.",
            "a.rs:4: Its width.",
            "a.rs:14: Their sum."
        ]
    );
}
