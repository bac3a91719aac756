//! A page of HTML with text, tables and figures, which needs no other file.

use crate::markup::escaped;

/// The style sheet of every page.
const STYLE: &str = "body { font: 16px/1.45 system-ui, sans-serif; color: #1a1a1a; \
background: #fff; max-width: 800px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h2 { border-bottom: 1px solid #ccc; margin-top: 1.6em }
figure { margin: 1em 0 }
svg { width: 100%; height: auto }
.table { overflow-x: auto }
table { border-collapse: collapse; margin: 0.8em 0; font-size: 15px; overflow-wrap: break-word }
th, td { text-align: left; vertical-align: top; padding: 0.2em 1.2em 0.2em 0; \
border-bottom: 1px solid #e6e6e6 }
.warning { background: #fff4d6; border-left: 4px solid #e69f00; padding: 0.4em 0.8em }";

/// An HTML page that loads nothing and runs nothing. All text is escaped.
pub struct Page(String);

impl Page {
    /// The first text of every page, by which a page can be told from a file that a user wrote.
    pub const MARK: &str = "<!DOCTYPE html>\n<!-- Written by multiblob -->";

    /// A page with this title.
    pub fn new(title: &str) -> Self {
        let mark = Self::MARK;
        let title = escaped(title);
        Self(format!(
            "{mark}\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>\n{STYLE}\n</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n"
        ))
    }

    /// Starts a section.
    pub fn heading(&mut self, text: &str) {
        self.0 += &format!("<h2>{}</h2>\n", escaped(text));
    }

    /// Adds a paragraph.
    pub fn paragraph(&mut self, text: &str) {
        self.0 += &format!("<p>{}</p>\n", escaped(text));
    }

    /// Adds a paragraph that stands out.
    pub fn warning(&mut self, text: &str) {
        self.0 += &format!("<p class=\"warning\">{}</p>\n", escaped(text));
    }

    /// Adds a table, unless `rows` is empty.
    pub fn table(&mut self, header: &[String], rows: &[Vec<String>]) {
        let row = |tag: &str, cells: &[String]| {
            let cells: String =
                cells.iter().map(|cell| format!("<{tag}>{}</{tag}>", escaped(cell))).collect();
            format!("<tr>{cells}</tr>\n")
        };
        if !rows.is_empty() {
            let body: String = rows.iter().map(|cells| row("td", cells)).collect();
            self.0 += &format!(
                "<div class=\"table\"><table>\n{}{body}</table></div>\n",
                row("th", header)
            );
        }
    }

    /// Adds the SVG of a [`Plot`](crate::Plot), a [`Scene`](crate::Scene) or [`Projections`](crate::Projections).
    pub fn figure(&mut self, svg: &str) {
        self.0 += &format!("<figure>\n{svg}</figure>\n");
    }

    /// Closes the page, and returns its HTML.
    pub fn finish(self) -> String {
        self.0 + "</body>\n</html>\n"
    }
}
