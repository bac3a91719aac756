//! The `multiblob` command. Results go to standard output, and all else to standard error.

mod arguments;
mod commands;
mod console;
mod files;
mod import;
mod launch;
#[cfg(feature = "mpi")]
mod mpi_link;
mod progress;
mod report;
mod signals;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;
use rayon::ThreadPool;

use arguments::Arguments;
use commands::Outcome;
use launch::{Launch, LaunchError};

/// The exit status of work that failed.
const FAILED: u8 = 1;
/// The exit status of input that cannot be used.
const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let launch = match Launch::detect() {
        Ok(launch) => launch,
        Err(LaunchError { rank: 0, message }) => return fail(BAD_INPUT, message),
        // If another rank failed, the launcher might kill the first before it has printed the message.
        Err(_) => return ExitCode::SUCCESS,
    };
    let is_first_rank = launch.ranks.rank() == 0;
    if !is_first_rank {
        console::silence();
    }
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(error) => {
            if is_first_rank {
                let _ = error.print();
            }
            return ExitCode::from(error.exit_code() as u8);
        }
    };
    signals::survive_file_limits();
    let pool = start_threads(arguments.threads.map(usize::from).or(launch.threads));
    match pool.install(|| commands::execute(&arguments, &launch.ranks)) {
        Ok(outcome) if is_first_rank => print_result(&outcome),
        Ok(outcome) => ExitCode::from(outcome.status),
        Err(error) if error.is_bad_input() => fail(BAD_INPUT, error),
        Err(error) => fail(FAILED, error),
    }
}

/// A pool of `count` threads, or of rayon's default number. If they cannot be started, the process exits.
fn start_threads(count: Option<usize>) -> ThreadPool {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(count.unwrap_or(0)).build();
    pool.unwrap_or_else(|error| {
        // This can befall one rank alone. So the rank prints for itself, and exits without finalising MPI, which would
        // wait for ever for the other ranks.
        let _ = writeln!(io::stderr(), "error: cannot start the threads: {error}; lower --threads");
        std::process::exit(FAILED.into())
    })
}

/// Prints a command's result on standard output, and returns the exit status.
fn print_result(outcome: &Outcome) -> ExitCode {
    match io::stdout().write_all(outcome.text.as_bytes()) {
        Ok(()) => ExitCode::from(outcome.status),
        // A reader such as `head` may close the pipe when it has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::from(outcome.status),
        Err(error) => fail(FAILED, format_args!("cannot print the result: {error}")),
    }
}

/// Prints an error, and returns the exit `status`.
fn fail(status: u8, error: impl std::fmt::Display) -> ExitCode {
    console::print_line(format_args!("error: {error}"));
    ExitCode::from(status)
}
