//! The argument of a search by date.

use std::{fmt, str::FromStr};

use percent_encoding::percent_decode_str;

use crate::codec::Timestamp;

/// A span of time that includes its start and excludes its end, written as
/// `minDate=…&maxDate=…`. NMS 6.7.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DateRange {
    min: Option<Timestamp>,
    max: Option<Timestamp>,
}

/// Text that is not a [`DateRange`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected minDate=TIME or maxDate=TIME, each at most once and with a zone, found {0:?}")]
pub struct DateRangeError(String);

impl DateRange {
    /// From `min` on.
    pub fn since(min: Timestamp) -> Self {
        Self { min: Some(min), max: None }
    }

    /// Up to, but not including, `max`.
    pub fn before(max: Timestamp) -> Self {
        Self { min: None, max: Some(max) }
    }

    /// From `min` up to, but not including, `max`.
    pub fn between(min: Timestamp, max: Timestamp) -> Self {
        Self { min: Some(min), max: Some(max) }
    }

    /// The first instant in the range.
    pub fn min_date(&self) -> Option<Timestamp> {
        self.min
    }

    /// The first instant after the range.
    pub fn max_date(&self) -> Option<Timestamp> {
        self.max
    }

    /// Whether an instant is in the range.
    pub fn contains(&self, time: Timestamp) -> bool {
        self.min.is_none_or(|min| min <= time) && self.max.is_none_or(|max| time < max)
    }
}

impl fmt::Display for DateRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "";
        for (key, time) in [("minDate", self.min), ("maxDate", self.max)] {
            let Some(time) = time else { continue };
            // A server that decodes the value as a query string would turn an offset's `+` into a space.
            let time = Timestamp::try_from(time.to_datetime().to_utc()).unwrap_or(time);
            write!(f, "{separator}{key}={time}")?;
            separator = "&";
        }
        Ok(())
    }
}

impl FromStr for DateRange {
    type Err = DateRangeError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut range = Self { min: None, max: None };
        for pair in text.split('&') {
            let error = || DateRangeError(pair.chars().take(80).collect());
            let (bound, time) = match pair.trim().split_once('=') {
                Some(("minDate", time)) => (&mut range.min, time),
                Some(("maxDate", time)) => (&mut range.max, time),
                _ => return Err(error()),
            };
            if bound.replace(parse_time(time).ok_or_else(error)?).is_some() {
                return Err(error());
            }
        }
        Ok(range)
    }
}

fn parse_time(text: &str) -> Option<Timestamp> {
    percent_decode_str(text).decode_utf8().ok()?.parse().ok()
}
