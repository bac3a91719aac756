//! What an import tells the user, by how much it matters.

use std::fmt::Display;

use crate::Place;

/// The sentences that an import has for the user. Each starts with the place that it concerns.
#[derive(Clone, Debug, Default)]
pub struct ImportNotes {
    /// Physics that RigidMultiblobsWall has for this input, and the scenario lacks.
    pub lost: Vec<String>,
    /// Places where the scenario follows RigidMultiblobsWall, although the input seems to ask for
    /// something else.
    pub surprising: Vec<String>,
    /// Defaults that were assumed, options that do not change the physics, and numerical methods that differ.
    pub harmless: Vec<String>,
}

impl ImportNotes {
    pub(super) fn add_lost(&mut self, place: &Place, text: impl Display) {
        self.lost.push(format!("{place}: {text}"));
    }

    pub(super) fn add_surprising(&mut self, place: &Place, text: impl Display) {
        self.surprising.push(format!("{place}: {text}"));
    }

    pub(super) fn add_harmless(&mut self, place: &Place, text: impl Display) {
        self.harmless.push(format!("{place}: {text}"));
    }
}
