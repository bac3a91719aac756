//! The unit of a result, as powers of length, time and angle.

use serde::{Serialize, Serializer};

/// A product of powers of the scenario's units of length and time, and of the radian. It prints as `length^2/time`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit([i32; 3]);

impl Unit {
    // Each array holds the powers of length, time and angle, in that order.
    pub(crate) const NONE: Self = Self([0, 0, 0]);
    pub(crate) const LENGTH: Self = Self([1, 0, 0]);
    pub(crate) const TIME: Self = Self([0, 1, 0]);
    pub(crate) const ANGLE: Self = Self([0, 0, 1]);
    pub(crate) const PER_LENGTH: Self = Self([-1, 0, 0]);
    pub(crate) const PER_AREA: Self = Self([-2, 0, 0]);
    pub(crate) const PER_TIME: Self = Self([0, -1, 0]);
    pub(crate) const PER_ANGLE: Self = Self([0, 0, -1]);
    pub(crate) const SPEED: Self = Self([1, -1, 0]);
    pub(crate) const SQUARED_LENGTH: Self = Self([2, 0, 0]);
    pub(crate) const SQUARED_ANGLE: Self = Self([0, 0, 2]);
    pub(crate) const DIFFUSIVITY: Self = Self([2, -1, 0]);
    pub(crate) const ROTATIONAL_DIFFUSIVITY: Self = Self([0, -1, 2]);

    /// The unit as text, given the `names` of the units of length, time and angle, and the sign for a `square`.
    pub(crate) fn spelt(self, names: [&str; 3], square: &str) -> String {
        let factors_of_sign = |sign: i32| {
            let mut text = String::new();
            for (power, name) in self.0.into_iter().zip(names) {
                if power.signum() == sign {
                    text += name;
                    if power.abs() == 2 {
                        text += square;
                    }
                }
            }
            text
        };
        let numerator = factors_of_sign(1);
        let denominator = factors_of_sign(-1);
        if denominator.is_empty() {
            numerator
        } else if numerator.is_empty() {
            format!("1/{denominator}")
        } else {
            format!("{numerator}/{denominator}")
        }
    }

    /// The size of this unit, if the units of length and time have the sizes `length` and `time`.
    pub(crate) fn size(self, length: f64, time: f64) -> f64 {
        let [length_power, time_power, _] = self.0;
        length.powi(length_power) * time.powi(time_power)
    }
}

impl std::fmt::Display for Unit {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&self.spelt(["length", "time", "rad"], "^2"))
    }
}

impl Serialize for Unit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
