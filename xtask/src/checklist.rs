//! The verdicts of a study.

use anyhow::{Result, ensure};

#[derive(Default)]
pub struct Checklist {
    items: Vec<(bool, String)>,
}

impl Checklist {
    /// Records a verdict, and prints it at once.
    pub fn check(&mut self, passed: bool, description: String) {
        println!("{}  {description}", if passed { "ok    " } else { "FAILED" });
        self.items.push((passed, description));
    }

    pub fn to_markdown(&self) -> String {
        let line = |(passed, description): &(bool, String)| {
            format!("- {}: {description}", if *passed { "ok" } else { "**FAILED**" })
        };
        self.items.iter().map(line).collect::<Vec<_>>().join("\n")
    }

    /// Prints the tally, and is an error if any check failed.
    pub fn finish(&self) -> Result<()> {
        let failed = self.items.iter().filter(|(passed, _)| !passed).count();
        println!("{} passed, {failed} failed", self.items.len() - failed);
        ensure!(failed == 0, "a result is wrong: see the lines marked FAILED");
        Ok(())
    }
}
