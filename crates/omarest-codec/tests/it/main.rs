//! The codec's integration tests, in one binary.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod batches;
mod blanks;
mod fixture;
mod hygiene;
mod limits;
mod multipart;
mod multipart_headers;
mod multipart_limits;
mod multipart_peers;
mod reading_table;
mod round_trips;
mod scalars;
mod short_cuts;
mod through_serde;
mod writing;
