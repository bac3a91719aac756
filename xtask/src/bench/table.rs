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

/// Relative errors to two digits, parted by commas.
pub fn relative_errors(errors: impl IntoIterator<Item = f64>) -> String {
    let text = |error: f64| if error == 0.0 { "0".to_owned() } else { format!("{error:.1e}") };
    errors.into_iter().map(text).collect::<Vec<_>>().join(", ")
}
