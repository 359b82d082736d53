//! Tests that run the command.

mod check;
mod convert;
mod cpm;
mod hostile;
mod inspect;
mod instantcmr;
mod support;
