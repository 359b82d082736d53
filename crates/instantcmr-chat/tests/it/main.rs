//! The crate's tests, through its public API.
#![allow(clippy::unwrap_used, reason = "a test fails by panicking")]

mod auth;
mod engine;
mod feed;
mod limits;
mod loops;
mod model;
mod operations;
mod properties;
mod room;
mod simulation;
mod stored;
mod support;
mod tolerance;
