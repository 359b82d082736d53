//! The crate's tests, in one binary.

#![allow(clippy::unwrap_used, reason = "the helpers are tests too")]

mod bot;
mod content;
mod cpim;
mod file;
mod imdn;
mod location;
mod samples;

use omarest_rcs::codec::ReadOptions;
use omarest_rcs::{Error, Payload, Timestamp};

fn time(text: &str) -> Timestamp {
    text.parse().expect("a valid time")
}

#[track_caller]
fn fault<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    let error = result.expect_err("a fault");
    assert!(error.to_string().starts_with(error.name()), "{error}");
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
    format!("{:?} {}", error.kind(), error.name())
}

/// Each deviation as its kind and its path.
fn deviations<P: Payload>(text: &str) -> Vec<String> {
    let checked = P::check(text, &ReadOptions::new()).expect("readable");
    checked.deviations.iter().map(|found| format!("{:?} {}", found.kind(), found.path()).trim().to_owned()).collect()
}

fn written(payload: &impl Payload) -> String {
    payload.to_part_unchecked().expect("writable").text().expect("UTF-8").into_owned()
}

const NONE: [&str; 0] = [];
