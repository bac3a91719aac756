//! The verdicts of a study.

use anyhow::{Result, ensure};

/// The note that ends the description of a control: a case that is wrong on purpose, and passes when the check rejects it.
pub const CONTROL: &str = " (a control, which must miss)";

/// One check of a result.
struct Verdict {
    passed: bool,
    description: String,
}

/// The checks that a study has made so far, in order.
#[derive(Default)]
pub struct Checklist {
    verdicts: Vec<Verdict>,
}

impl Checklist {
    /// Records a verdict, and prints it at once.
    pub fn check(&mut self, passed: bool, description: String) {
        println!("{}  {description}", if passed { "ok    " } else { "FAILED" });
        self.verdicts.push(Verdict { passed, description });
    }

    /// A Markdown list with one item for each verdict.
    pub fn to_markdown(&self) -> String {
        let line = |Verdict { passed, description }: &Verdict| {
            format!("- {}: {description}", if *passed { "ok" } else { "**FAILED**" })
        };
        self.verdicts.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// Prints the tally, and returns an error if any check failed.
    pub fn finish(&self) -> Result<()> {
        let failed = self.verdicts.iter().filter(|verdict| !verdict.passed).count();
        println!("{} passed, {failed} failed", self.verdicts.len() - failed);
        ensure!(failed == 0, "a result is wrong: see the lines marked FAILED");
        Ok(())
    }
}
