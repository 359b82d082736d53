//! Tests that run the command.

mod cpm;
mod inspect;
mod instantcmr;
mod support;
