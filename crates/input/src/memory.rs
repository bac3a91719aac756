//! How much memory this process may use, from the files in which Linux tells of it.
//!
//! Three things limit it: the machine's memory, the control group in which a queue or a container runs the process,
//! and the shell's `ulimit`.

use std::fs::read_to_string;
use std::path::Path;
use std::sync::OnceLock;

use crate::{InputError, Place};

/// The memory that is assumed where the system does not tell. It is more than any machine has.
const ASSUMED_BYTES: f64 = 4e12;

/// The share of what a `ulimit` leaves that work may plan to fill. Such a limit also counts room that is reserved and
/// never used, as at the end of a vector that has grown.
const USABLE_SHARE_OF_ULIMIT: f64 = 0.75;

/// The start of the line of `/proc/self/limits` that gives `ulimit -v`.
const ADDRESS_SPACE_LABEL: &str = "Max address space";

/// A bound on the memory of further work.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Limit {
    bytes: f64,
    source: Source,
}

/// What sets a limit.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Source {
    Machine,
    ControlGroup,
    /// `ulimit -v`, which bounds all that the process maps.
    AddressSpace,
    /// `ulimit -d`, which bounds what the process maps for its own data.
    Data,
}

/// Refuses work that needs more `bytes` than the process may use. The error is at `place`, and ends with `remedy`.
pub fn check(place: &Place, bytes: f64, remedy: &str) -> Result<(), InputError> {
    let limit = tightest_limit();
    if bytes <= limit.bytes {
        return Ok(());
    }
    let allowed = amount(limit.bytes);
    let (bound, other_remedy) = match limit.source {
        Source::Machine => (format!("the machine has at most {allowed}"), ""),
        Source::ControlGroup => (
            format!("the job or container (its cgroup) may use {allowed}"),
            ", or ask for more memory",
        ),
        Source::AddressSpace => {
            (format!("`ulimit -v` leaves room for {allowed}"), ", or raise that limit")
        }
        Source::Data => (format!("`ulimit -d` leaves room for {allowed}"), ", or raise that limit"),
    };
    let needed = amount(bytes);
    Err(place
        .error(format!("this needs about {needed} of memory, and {bound}; {remedy}{other_remedy}")))
}

/// The most bytes that [`check`] allows.
pub fn available() -> f64 {
    tightest_limit().bytes
}

/// The bytes that `ulimit -v` lets this process map in all, if it sets a limit.
pub fn address_space() -> Option<f64> {
    number_after(ADDRESS_SPACE_LABEL, &read_to_string("/proc/self/limits").ok()?)
}

/// The most bytes that this process has held.
pub fn peak() -> Option<u64> {
    kibibytes_after("VmHWM:", &read_to_string("/proc/self/status").ok()?).map(|bytes| bytes as u64)
}

fn tightest_limit() -> Limit {
    // A process can change its `ulimit` as it runs, but hardly its machine or its control group.
    static OF_HOST: OnceLock<Limit> = OnceLock::new();
    let root = Path::new("/");
    let of_host = *OF_HOST.get_or_init(|| limit_of_host(root));
    ulimits(root).into_iter().fold(of_host, tighter)
}

fn tighter(first: Limit, second: Limit) -> Limit {
    if second.bytes < first.bytes { second } else { first }
}

/// The tighter of the machine's memory and the control group's limit, on a system with this `root` folder.
fn limit_of_host(root: &Path) -> Limit {
    let meminfo = read_to_string(root.join("proc/meminfo")).unwrap_or_default();
    let installed = kibibytes_after("MemTotal:", &meminfo).unwrap_or(ASSUMED_BYTES);
    let memberships = read_to_string(root.join("proc/self/cgroup")).unwrap_or_default();
    memberships
        .lines()
        .filter_map(|membership| control_group_bytes(root, membership))
        .map(|bytes| Limit { bytes, source: Source::ControlGroup })
        .fold(Limit { bytes: installed, source: Source::Machine }, tighter)
}

/// The least limit of a control group and of the groups above it, which bind it too. `membership` is a line of
/// `/proc/self/cgroup`: `0::PATH` in version 2, and `NUMBER:CONTROLLERS:PATH` in version 1.
fn control_group_bytes(root: &Path, membership: &str) -> Option<f64> {
    let mut fields = membership.splitn(3, ':').skip(1);
    let controllers = fields.next()?;
    let group = Path::new(fields.next()?.trim_start_matches('/'));
    let (mount, file) = if controllers.is_empty() {
        ("sys/fs/cgroup", "memory.max")
    } else if controllers.split(',').any(|controller| controller == "memory") {
        ("sys/fs/cgroup/memory", "memory.limit_in_bytes")
    } else {
        return None;
    };
    // A group without a limit holds the word `max`.
    let limit_of = |group: &Path| {
        read_to_string(root.join(mount).join(group).join(file)).ok()?.trim().parse::<f64>().ok()
    };
    group.ancestors().filter_map(limit_of).reduce(f64::min)
}

/// The room that each `ulimit` leaves, beside what the process has mapped already.
fn ulimits(root: &Path) -> Vec<Limit> {
    let limits = read_to_string(root.join("proc/self/limits")).unwrap_or_default();
    let room = |(limit_label, used_label, source): (&str, &str, Source)| {
        let limit = number_after(limit_label, &limits)?;
        let status = read_to_string(root.join("proc/self/status")).unwrap_or_default();
        let used = kibibytes_after(used_label, &status).unwrap_or(0.0);
        Some(Limit { bytes: USABLE_SHARE_OF_ULIMIT * (limit - used).max(0.0), source })
    };
    [
        (ADDRESS_SPACE_LABEL, "VmSize:", Source::AddressSpace),
        ("Max data size", "VmData:", Source::Data),
    ]
    .into_iter()
    .filter_map(room)
    .collect()
}

/// The first word after `label` on the line that starts with it, if that word is a number.
fn number_after(label: &str, text: &str) -> Option<f64> {
    text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse().ok()
}

/// The bytes on the line that starts with `label`, which gives them in units of 1,024.
fn kibibytes_after(label: &str, text: &str) -> Option<f64> {
    number_after(label, text).map(|kibibytes| 1024.0 * kibibytes)
}

/// An amount of memory, to two digits or more.
fn amount(bytes: f64) -> String {
    if bytes < 1e9 {
        format!("{:.0} MB", bytes / 1e6)
    } else if bytes < 1e10 {
        format!("{:.1} GB", bytes / 1e9)
    } else {
        format!("{:.0} GB", bytes / 1e9)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A root folder with these files, on a machine of 1,024 MB.
    fn system(files: &[(&str, &str)]) -> tempfile::TempDir {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in [("proc/meminfo", "MemTotal:  1000000 kB\n")].iter().chain(files) {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        root
    }

    #[test]
    fn the_limit_of_a_job_binds_the_steps_within_it() {
        let root = system(&[
            ("proc/self/cgroup", "0::/slurm/job_7/step_0\n"),
            ("sys/fs/cgroup/slurm/job_7/step_0/memory.max", "max\n"),
            ("sys/fs/cgroup/slurm/job_7/memory.max", "300000000\n"),
            ("sys/fs/cgroup/slurm/memory.max", "900000000\n"),
        ]);
        assert_eq!(limit_of_host(root.path()), Limit { bytes: 3e8, source: Source::ControlGroup });
    }

    #[test]
    fn a_container_of_version_1_sees_its_own_group_as_the_top() {
        let root = system(&[
            ("proc/self/cgroup", "5:cpu,cpuacct:/docker/ab\n4:memory:/docker/ab\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "200000000\n"),
        ]);
        assert_eq!(limit_of_host(root.path()), Limit { bytes: 2e8, source: Source::ControlGroup });
    }

    #[test]
    fn a_group_without_a_limit_leaves_the_machine() {
        let root = system(&[
            ("proc/self/cgroup", "4:memory:/\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n"),
        ]);
        assert_eq!(limit_of_host(root.path()), Limit { bytes: 1.024e9, source: Source::Machine });
    }

    #[test]
    fn a_ulimit_counts_what_is_mapped_already() {
        let limits = "Max data size  unlimited  unlimited  bytes\n\
                      Max address space  502400000  unlimited  bytes\n";
        let root =
            system(&[("proc/self/limits", limits), ("proc/self/status", "VmSize:\t100000 kB\n")]);
        let bytes = USABLE_SHARE_OF_ULIMIT * 4e8;
        assert_eq!(ulimits(root.path()), [Limit { bytes, source: Source::AddressSpace }]);
    }
}
