//! Tests that run the command.

mod cpm;
mod hostile;
mod inspect;
mod instantcmr;
mod support;
