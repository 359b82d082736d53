//! The crate's tests, in one binary.

mod cpim;
mod imdn;

use omarest_rcs::{Error, ErrorKind, Timestamp};

fn time(text: &str) -> Timestamp {
    text.parse().expect("a valid time")
}

#[track_caller]
fn fault<T: std::fmt::Debug>(result: Result<T, Error>) -> (ErrorKind, String) {
    let error = result.expect_err("a fault");
    assert!(error.to_string().starts_with(error.name()), "{error}");
    assert!(!error.to_string().contains(char::is_control), "{error:?}");
    (error.kind(), error.name().to_owned())
}

fn invalid(name: &str) -> (ErrorKind, String) {
    (ErrorKind::Invalid, name.to_owned())
}

fn missing(name: &str) -> (ErrorKind, String) {
    (ErrorKind::Missing, name.to_owned())
}
