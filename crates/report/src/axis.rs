//! The two kinds of axis that a plot can have.

/// An axis of a plot, with its label.
#[derive(Clone)]
pub enum Axis {
    /// A linear axis.
    Linear(String),
    /// A logarithmic axis. A curve has a gap where it is not positive.
    Log(String),
}

impl Axis {
    pub(crate) fn label(&self) -> &str {
        match self {
            Self::Linear(label) | Self::Log(label) => label,
        }
    }

    pub(crate) fn is_log(&self) -> bool {
        match self {
            Self::Linear(_) => false,
            Self::Log(_) => true,
        }
    }

    /// Whether `value` has a place on this axis.
    pub(crate) fn shows(&self, value: f64) -> bool {
        value.is_finite() && (value > 0.0 || !self.is_log())
    }
}
