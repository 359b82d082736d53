//! The crate's integration tests, in one binary.
#![allow(clippy::unwrap_used, reason = "helpers of tests fail by panicking too")]

mod conversions;
mod cpm;
mod engine;
mod mailbox;
mod model;
mod operations;
mod properties;
mod routes;
mod rules;
mod stored;
mod support;
mod sync;
