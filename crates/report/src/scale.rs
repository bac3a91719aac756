//! The range of an axis, the map from its values to pixels, and its ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{DefaultFormatting, KeyPointHint};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::Ranged;

use crate::axis::Axis;

/// The least span of a linear axis, relative to its largest value. Over a narrower span the values
/// differ by little more than rounding, and the labels of the ticks would be equal.
const MIN_RELATIVE_SPAN: f64 = 2e-3;

/// The least span of a logarithmic axis, as a difference of natural logarithms.
const MIN_LOG_SPAN: f64 = 0.8;

/// The coordinate of a linear or logarithmic axis, in the form that `plotters` draws.
///
/// One type serves both kinds of axis. A short logarithmic axis also gets ticks between the powers
/// of ten, such as at 2 and 5.
pub struct Scale {
    /// Whether the axis is logarithmic.
    log: bool,
    /// The values at the two ends of the axis.
    range: Range<f64>,
}

impl Scale {
    /// A scale that holds all `values`, with a margin of 5% of their span at each end.
    pub fn around(axis: &Axis, values: impl Iterator<Item = f64>) -> Self {
        let log = axis.is_log();
        let positions = values
            .map(|value| if log { value.ln() } else { value })
            .map(|position| (position, position));
        let (low, high) = positions.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let magnitude = low.abs().max(high.abs());
        let least_span = if log {
            MIN_LOG_SPAN
        } else if magnitude < 1e-200 {
            1.0
        } else {
            MIN_RELATIVE_SPAN * magnitude
        };
        let middle = 0.5 * (low + high);
        let half_span = 0.55 * (high - low).max(least_span);
        let [start, end] = [middle - half_span, middle + half_span]
            .map(|position| if log { position.exp() } else { position });
        Self { log, range: start..end }
    }

    /// The ticks of a linear axis.
    fn linear_ticks(&self, hint: impl KeyPointHint) -> Vec<f64> {
        let Range { start, end } = self.range;
        // Plotters treats a span below 1e-16 as empty, and values in SI units can be that small. So
        // it is asked in a unit that is near the span.
        let unit = 10_f64.powf((end - start).log10().floor());
        let ticks = RangedCoordf64::from(start / unit..end / unit).key_points(hint);
        ticks.into_iter().map(|tick| unit * (1e6 * tick).round() / 1e6).collect()
    }

    /// The ticks of a logarithmic axis. The more decades it spans, the fewer each decade gets.
    fn log_ticks(&self) -> Vec<f64> {
        let Range { start, end } = self.range;
        let digits: &[f64] = match end / start {
            ..6.0 => &[1.0, 1.5, 2.0, 3.0, 5.0, 7.0],
            ..1000.0 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let decades = start.log10().floor() as i32..=end.log10().ceil() as i32;
        let decades = decades.clone().step_by(1 + decades.count() / 12);
        let ticks =
            decades.flat_map(|decade| digits.iter().map(move |digit| digit * 10_f64.powi(decade)));
        ticks.filter(|tick| self.range.contains(tick)).collect()
    }
}

impl Ranged for Scale {
    type FormatOption = DefaultFormatting;
    type ValueType = f64;

    fn map(&self, &value: &f64, (first, last): (i32, i32)) -> i32 {
        let position = |value: f64| if self.log { value.ln() } else { value };
        let start = position(self.range.start);
        let end = position(self.range.end);
        first + ((position(value) - start) / (end - start) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if self.log { self.log_ticks() } else { self.linear_ticks(hint) }
    }

    fn range(&self) -> Range<f64> {
        self.range.clone()
    }
}
