//! Tests that run the command.

mod inspect;
