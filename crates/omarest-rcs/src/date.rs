//! Dates as mail and SDP write them (RFC 5322 section 3.3).

use std::time::Duration;

use super::Error;
use crate::codec::Timestamp;
use crate::codec::chrono::DateTime;

/// Reads a mail date, or the XML Schema form that some stores put in its place.
pub fn from_mail(name: &'static str, text: &str) -> Result<Timestamp, Error> {
    let text = text.trim();
    // The weekday adds nothing, and OMA's own example has the wrong one.
    let date = match text.split_once(',') {
        Some((weekday, date)) if weekday.chars().all(|c| c.is_ascii_alphabetic()) => date.trim(),
        _ => text,
    };
    // The second form is that of CPM Message Store Appendix C.
    DateTime::parse_from_rfc2822(date)
        .or_else(|_| DateTime::parse_from_str(date, "%d %B %Y %H:%M:%S %z"))
        .map_or_else(|_| text.parse(), Timestamp::try_from)
        .map_err(|_| Error::invalid(name, text, "expected a date such as Mon, 15 May 2006 15:01:31 +0300"))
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
