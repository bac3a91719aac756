//! The file that names the process which is writing to a run's folder.

use serde::{Deserialize, Serialize};

/// The name of the file. It is there only while a process runs in the folder, or after that process was killed.
pub const OWNER: &str = "checkpoint.owner";

/// The process that owns a folder.
#[derive(Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Owner {
    /// A random number that tells this job from every other.
    pub token: u64,
    /// The name of the machine.
    pub host: String,
    /// The number of the process on that machine.
    pub process: u32,
}

impl Owner {
    /// The owner that the content of the file names, unless it is damaged or half written.
    pub fn parse(content: &[u8]) -> Option<Self> {
        serde_json::from_slice(content).ok()
    }

    /// The content of the file.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("an owner is plain data") + "\n"
    }
}
