//! Dates as mail and SDP write them (RFC 5322 section 3.3).

use std::time::Duration;

use super::Error;
use crate::codec::{ScalarError, Timestamp};

/// Reads a mail date, or any other spelling of a time that a store puts in its place.
pub fn from_mail(name: &'static str, text: &str) -> Result<Timestamp, Error> {
    let expected = |why| format!("{why}; expected a date such as Mon, 15 May 2006 15:01:31 +0300");
    text.parse().map_err(|why: ScalarError| Error::invalid(name, text.trim(), expected(why)))
}

/// Writes a mail date, which has no fraction of a second.
pub fn to_mail(time: Timestamp) -> String {
    time.to_datetime().to_rfc2822()
}

/// Drops the fraction of a second.
pub fn in_whole_seconds(time: Timestamp) -> Timestamp {
    let fraction = Duration::from_nanos(time.to_datetime().timestamp_subsec_nanos().into());
    time.checked_sub(fraction).unwrap_or(time)
}
