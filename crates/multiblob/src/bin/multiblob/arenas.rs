//! Keeps glibc's allocator from using up a limit on the address space.
//!
//! That allocator gives each thread an arena, for which it reserves 64 MB however little the thread needs. `ulimit -v`
//! counts that room, so with 64 threads a limit of 4 GB would be gone before any work.

use std::env;
use std::os::unix::process::CommandExt;
use std::process::Command;

use multiblob_formats::memory;

/// The environment variable that sets the most arenas. glibc reads it only when a program starts.
const MOST_ARENAS: &str = "MALLOC_ARENA_MAX";
/// The bytes of address space that allow one further arena. Arenas then take a sixteenth of the limit at most.
const BYTES_PER_ARENA: f64 = 16.0 * 64e6;

/// Under `ulimit -v`, starts this program again in the same process, with a number of arenas that suits the limit. It
/// returns if there is no limit, if the number has been set, or if the program cannot be started.
pub fn fit_to_ulimit() {
    if env::var_os(MOST_ARENAS).is_some() {
        return;
    }
    let Some((limit, program)) = memory::address_space().zip(env::current_exe().ok()) else {
        return;
    };
    let arenas = 1 + (limit / BYTES_PER_ARENA) as u64;
    let mut arguments = env::args_os();
    let name = arguments.next().unwrap_or_default();
    let _ = Command::new(program)
        .arg0(name)
        .args(arguments)
        .env(MOST_ARENAS, arenas.to_string())
        .exec();
}
