//! Tests that run the command.

mod inspect;
mod instantcmr;
mod support;
