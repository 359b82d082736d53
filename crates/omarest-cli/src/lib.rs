//! The `omarest` command: converts, checks and inspects OMA REST, RCS and instantCMR messages.
//!
//! It is a library only so that a fuzz target can call it, and has no API.

mod args;
mod check;
mod content;
mod convert;
mod failure;
mod finding;
mod input;
mod inspect;
mod json;
mod kinds;
mod output;
mod schema;
mod source;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::args::{Arguments, Command};
use crate::failure::Failure;
#[doc(hidden)]
pub use crate::inspect::in_memory as inspect;
use crate::output::Output;

#[doc(hidden)]
pub fn main() -> ExitCode {
    let outcome: Result<(), Failure> = match Arguments::parse().command {
        Command::Convert(arguments) => convert::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
        Command::Inspect(arguments) => inspect::run(&arguments),
        Command::Schema(arguments) => schema::run(&arguments),
        Command::Completions { shell } => {
            let mut script: Vec<u8> = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "omarest", &mut script);
            let mut out = Output::new();
            out.plain(&String::from_utf8_lossy(&script));
            out.finish()
        }
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
