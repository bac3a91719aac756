//! The `multiblob` command. Results go to standard output, and all else to standard error.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod arenas;
mod arguments;
mod commands;
mod console;
mod files;
mod import;
mod launch;
mod launcher;
#[cfg(feature = "mpi")]
mod mpi_link;
mod progress;
mod report;
mod signals;

use std::io::{self, Write};
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use multiblob_formats::{Place, memory};
use rayon::ThreadPool;

use arguments::Arguments;
use commands::Outcome;
use launch::{Launch, Part};
use launcher::Task;

/// The exit status of work that failed.
const FAILED: u8 = 1;
/// The exit status of input that cannot be used.
const BAD_INPUT: u8 = 2;
/// The time that a later rank gives the first to print an error that both have.
const TIME_TO_PRINT: Duration = Duration::from_secs(2);

/// The address space that a thread's stack takes, in bytes.
const BYTES_PER_THREAD: f64 = 2.2e6;
/// The threads beside the pool, which wait for signals and display the progress.
const HELPER_THREADS: usize = 4;

/// The reason why a command failed, and its exit status.
struct Failure {
    status: u8,
    message: String,
}

fn main() -> ExitCode {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    arenas::fit_to_ulimit();
    let task = Task::detect();
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => return print_usage(&error, task.unwrap_or_default()),
    };
    match task.map_or_else(Part::Refused, |task| Part::choose(task, &arguments.command)) {
        Part::Work(launch) => {
            let result = work(&arguments, &launch);
            launch.finish(result.as_ref().err().map(|failure| failure.message.as_str()));
            ExitCode::from(result.unwrap_or_else(|failure| failure.status))
        }
        Part::Idle => ExitCode::SUCCESS,
        Part::Refused(message) => {
            console::print_error(&message);
            ExitCode::from(BAD_INPUT)
        }
        Part::RefusedByFirst => fail_after_first_rank(),
    }
}

/// Prints the help, the version or a mistake in the arguments, all of which clap gives as an `error`.
fn print_usage(error: &clap::Error, task: Option<Task>) -> ExitCode {
    let status = error.exit_code() as u8;
    if !task.is_some_and(launch::is_spoken_for) {
        let _ = error.print();
    } else if status != 0 {
        return fail_after_first_rank();
    }
    ExitCode::from(status)
}

/// Ends a later rank whose bad input the first rank reports. It waits, since a launcher may kill all ranks as soon as
/// one has failed.
fn fail_after_first_rank() -> ExitCode {
    std::thread::sleep(TIME_TO_PRINT);
    ExitCode::from(BAD_INPUT)
}

/// Carries out the command, prints its result, and returns the exit status.
fn work(arguments: &Arguments, launch: &Launch) -> Result<u8, Failure> {
    let is_first_rank = launch.ranks.rank() == 0;
    if !is_first_rank {
        console::silence();
    }
    signals::survive_file_limits();
    let pool = start_threads(arguments.threads.map(usize::from).or(launch.threads))?;
    let outcome =
        pool.install(|| commands::execute(arguments, &launch.ranks)).map_err(|error| {
            let status = if error.is_bad_input() { BAD_INPUT } else { FAILED };
            Failure { status, message: error.to_string() }
        })?;
    if is_first_rank {
        print_result(&outcome)?;
    }
    Ok(outcome.status)
}

/// A pool of `count` threads, or of rayon's default number.
fn start_threads(count: Option<usize>) -> Result<ThreadPool, Failure> {
    // A thread that gets its stack but no further memory would panic as it starts.
    if memory::address_space().is_some() {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let bytes = BYTES_PER_THREAD * (count.unwrap_or_else(cores) + HELPER_THREADS) as f64;
        memory::check(&Place::new("starting the threads"), bytes, "lower --threads")
            .map_err(|error| Failure { status: FAILED, message: error.to_string() })?;
    }
    rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).build().map_err(|error| {
        let message = format!("cannot start the threads: {error}; lower --threads");
        Failure { status: FAILED, message }
    })
}

/// Prints a command's result on standard output.
fn print_result(outcome: &Outcome) -> Result<(), Failure> {
    let was_signalled = outcome.status != 0;
    match io::stdout().write_all(outcome.text.as_bytes()) {
        Ok(()) => Ok(()),
        // A reader such as `head` may close the pipe when it has seen enough, and a hang-up takes the terminal away.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe || was_signalled => Ok(()),
        Err(error) => {
            Err(Failure { status: FAILED, message: format!("cannot print the result: {error}") })
        }
    }
}
