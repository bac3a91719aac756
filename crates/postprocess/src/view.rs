//! The analyses that one page and one set of CSV files show.

use crate::analysis::Analysis;
use crate::kinds::Chart;

/// An analysis, with the name under which the outputs show it.
pub struct NamedAnalysis<'a> {
    pub name: String,
    pub analysis: &'a Analysis,
}

/// A main analysis, and perhaps a second one that is laid over it.
pub struct View<'a> {
    pub main: NamedAnalysis<'a>,
    pub overlay: Option<NamedAnalysis<'a>>,
}

impl<'a> View<'a> {
    /// Names each analysis after its folder. If the two names are equal, the overlay's gets a suffix.
    pub fn new(main: &'a Analysis, against: Option<&'a Analysis>) -> Self {
        let main = NamedAnalysis { name: main.context.name.clone(), analysis: main };
        let overlay = against.map(|analysis| {
            let suffix = if analysis.context.name == main.name { " (against)" } else { "" };
            NamedAnalysis { name: analysis.context.name.clone() + suffix, analysis }
        });
        Self { main, overlay }
    }

    /// The main analysis, and then the overlay.
    pub fn runs(&self) -> impl Iterator<Item = &NamedAnalysis<'a>> {
        std::iter::once(&self.main).chain(&self.overlay)
    }

    /// The kinds of curve that the main analysis has, each once.
    pub fn charts(&self) -> Vec<Chart> {
        let mut charts: Vec<Chart> = Vec::new();
        for table in &self.main.analysis.tables {
            if charts.iter().all(|known| known.title != table.kind.title) {
                charts.push(table.kind);
            }
        }
        charts
    }
}
