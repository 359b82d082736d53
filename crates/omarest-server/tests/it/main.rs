//! The program and the service, from outside: other people's HTTP, WebSocket and SQL clients, and plain JSON.

#![allow(clippy::unwrap_used, reason = "helpers fail their test by panicking")]

mod access;
mod backends;
mod channels;
mod crashes;
mod examples;
mod library;
mod limits;
mod openapi;
mod operating;
mod released;
mod support;
