//! The codec's integration tests, in one binary.

mod fixture;
mod multipart;
mod multipart_headers;
mod multipart_limits;
mod multipart_peers;
mod round_trips;
