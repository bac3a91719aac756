//! The escaping of text that goes into HTML or SVG.

/// `text` with the characters of markup escaped, so that HTML and SVG show it as it is.
pub fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
