//! Tables in Markdown, ready for the docs.

/// Prints a title, and the first two lines of a table. `columns` are parted by `|`.
pub fn print_header(title: &str, columns: &str) {
    let rule = "|---".repeat(columns.split('|').count());
    println!("\n{title}\n\n| {columns} |\n{rule}|");
}
