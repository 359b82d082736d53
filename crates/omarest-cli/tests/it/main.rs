//! Tests that run the command.

mod captures;
mod check;
mod convert;
mod cpm;
mod har;
mod hostile;
mod inspect;
mod instantcmr;
mod rcs;
mod schema;
mod support;
