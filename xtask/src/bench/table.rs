//! Tables in Markdown, ready for the docs.

/// Prints a title, and the first two lines of a table. `columns` are parted by `|`.
pub fn print_header(title: &str, columns: &str) {
    let rule = "|---".repeat(columns.split('|').count());
    println!("\n{title}\n\n| {columns} |\n{rule}|");
}

/// A time in milliseconds, to at least three significant digits.
pub fn milliseconds(seconds: f64) -> String {
    let value = 1e3 * seconds;
    let decimals = (2.0 - value.log10().floor()).clamp(0.0, 9.0) as usize;
    format!("{value:.decimals$}")
}
