//! The machine's memory, where the system tells of it.

use multiblob_formats::{InputError, Place};

/// The bytes that each blob takes in configurations and workspaces, which every rank holds whole.
pub(crate) const STATE_BYTES_PER_BLOB: f64 = 600.0;
/// The memory that is assumed where the system does not tell. It is more than any machine has.
const ASSUMED_BYTES: f64 = 4e12;

/// Refuses work that needs more `bytes` than the machine has. The error is at `place`, and ends with `remedy`.
pub fn check(place: &Place, bytes: f64, remedy: &str) -> Result<(), InputError> {
    let installed = read("/proc/meminfo", "MemTotal:").map_or(ASSUMED_BYTES, |bytes| bytes as f64);
    if bytes <= installed {
        return Ok(());
    }
    Err(place.error(format!(
        "this needs about {:.0} GB of memory, and the machine has at most {:.0} GB; {remedy}",
        bytes / 1e9,
        installed / 1e9
    )))
}

/// The most bytes that this process has held.
pub fn peak() -> Option<u64> {
    read("/proc/self/status", "VmHWM:")
}

/// The bytes on the line of a `/proc` file that starts with `label`.
fn read(file: &str, label: &str) -> Option<u64> {
    let text = std::fs::read_to_string(file).ok()?;
    let kibibytes =
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?;
    Some(1024 * kibibytes.parse::<u64>().ok()?)
}
