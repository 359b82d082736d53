//! Why the command stops, and how it says so.

use std::process::ExitCode;

use omarest_common::codec::Position;

use crate::output;

#[derive(Debug)]
pub(crate) enum Failure {
    /// The input is at fault. The message is for standard error.
    Input(String),
    /// The input is at fault, and the output has said how.
    Reported,
    /// Whoever read the output has stopped.
    ClosedPipe,
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        if let Self::Input(message) = &self {
            output::print_error(message);
        }
        match self {
            Self::Input(_) | Self::Reported => ExitCode::from(1),
            Self::ClosedPipe => ExitCode::SUCCESS,
        }
    }
}

/// The line around a position with a caret under it, to follow a message.
pub(crate) fn excerpt(position: &Position) -> String {
    if position.excerpt().trim().is_empty() {
        return String::new();
    }
    let (line, column) = (position.line().to_string(), position.excerpt_column());
    let margin = " ".repeat(line.len());
    format!("\n  {line} | {}\n  {margin} | {:>column$}", position.excerpt(), "^")
}
