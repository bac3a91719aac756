//! How the studies list their cases, and the colour that each scheme has in their plots.

use multiblob_integrators::SchemeKind;
use multiblob_report::Style;

/// Every scheme with each of `values`, scheme by scheme.
pub fn each_scheme_with<T: Copy>(values: &[T]) -> Vec<(SchemeKind, T)> {
    SchemeKind::ALL
        .iter()
        .flat_map(|&kind| values.iter().map(move |&value| (kind, value)))
        .collect()
}

/// Jobs for `runs` replicas of each case, case by case. No two share a replica number, so all are independent.
pub fn replicas_of<T: Copy>(cases: &[T], runs: usize) -> Vec<(T, u64)> {
    cases.iter().flat_map(|&case| std::iter::repeat_n(case, runs)).zip(0..).collect()
}

/// A scheme's colour, which is the same in every plot.
pub fn colour(kind: SchemeKind) -> usize {
    SchemeKind::ALL.iter().position(|&known| known == kind).unwrap_or_default()
}

/// The style of a curve that shows a scheme's measured points.
pub fn points_style(kind: SchemeKind) -> Style {
    Style::Points(colour(kind))
}
