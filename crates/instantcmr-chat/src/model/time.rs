//! Instants.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;
use std::time::{Duration, SystemTime};

use chrono::{DateTime, SecondsFormat, TimeDelta, TimeZone, Utc};

use super::time_spelling;
use crate::error::{Error, Excerpt};
use crate::json::{Check, Checker};

/// An instant in the years 0 to 9999, written as `2031-03-04T05:06:07.089Z`.
///
/// The API counts milliseconds, so conversion from a clock's type drops anything finer. Text is read
/// in any unambiguous spelling with a zone, and a finer fraction in text is kept.
#[doc(alias = "dtu")]
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Timestamp(DateTime<Utc>);

impl Timestamp {
    /// The start of 1970.
    pub const UNIX_EPOCH: Self = Self(DateTime::UNIX_EPOCH);

    /// The milliseconds that a four-digit year can express.
    pub(crate) const RANGE: RangeInclusive<i64> = -62_167_219_200_000..=253_402_300_799_999;

    /// The instant so many seconds after 1970, if it is in range.
    pub fn from_unix_seconds(seconds: i64) -> Option<Self> {
        Self::from_unix_millis(seconds.checked_mul(1000)?)
    }

    /// The instant so many milliseconds after 1970, if it is in range.
    pub fn from_unix_millis(millis: i64) -> Option<Self> {
        DateTime::from_timestamp_millis(millis).and_then(Self::in_range)
    }

    /// Whole seconds since 1970.
    pub fn unix_seconds(self) -> i64 {
        self.0.timestamp()
    }

    /// Whole milliseconds since 1970.
    pub fn unix_millis(self) -> i64 {
        self.0.timestamp_millis()
    }

    /// The same instant as chrono's type.
    pub fn to_datetime(self) -> DateTime<Utc> {
        self.0
    }

    /// The instant the whole milliseconds of `duration` later, if it is in range.
    pub fn checked_add(self, duration: Duration) -> Option<Self> {
        let delta = TimeDelta::try_milliseconds(duration.as_millis().try_into().ok()?)?;
        self.0.checked_add_signed(delta).and_then(Self::in_range)
    }

    /// As [`checked_add`](Self::checked_add), stopping at the end of 9999.
    #[must_use]
    pub fn saturating_add(self, duration: Duration) -> Self {
        self.checked_add(duration)
            .or_else(|| Self::from_unix_millis(*Self::RANGE.end()))
            .map_or(self, |later| later.max(self))
    }

    /// The time since `earlier`, or zero if that is later.
    pub fn saturating_duration_since(self, earlier: Self) -> Duration {
        (self.0 - earlier.0).to_std().unwrap_or_default()
    }

    fn in_range(time: DateTime<Utc>) -> Option<Self> {
        let in_range = Self::RANGE.contains(&time.timestamp_millis());
        in_range.then_some(Self(time))
    }
}

fn out_of_range() -> Error {
    Error::invalid("the time is outside the years 0 to 9999")
}

impl<Tz: TimeZone> TryFrom<DateTime<Tz>> for Timestamp {
    type Error = Error;

    fn try_from(time: DateTime<Tz>) -> Result<Self, Error> {
        Self::from_unix_millis(time.timestamp_millis()).ok_or_else(out_of_range)
    }
}

impl TryFrom<SystemTime> for Timestamp {
    type Error = Error;

    fn try_from(time: SystemTime) -> Result<Self, Error> {
        let millis = match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => i64::try_from(after.as_millis()),
            Err(before) => i64::try_from(before.duration().as_millis()).map(|millis| -millis),
        };
        let time = millis.ok().and_then(Self::from_unix_millis);
        time.ok_or_else(out_of_range)
    }
}

impl FromStr for Timestamp {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text: &str = text.trim_ascii();
        let time = text.parse::<DateTime<Utc>>().ok().or_else(|| time_spelling::parse(text)).ok_or_else(|| {
            let why: &str = match text.parse::<u64>() {
                Ok(_) => "digits alone may be a calendar date, which has no zone, or an epoch in any unit",
                Err(_) => "expected one with a zone, such as 2031-03-04T05:06:07.089Z",
            };
            Error::invalid(format!("`{}` is not a time: {why}", Excerpt::short(text)))
        })?;
        Self::in_range(time).ok_or_else(out_of_range)
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = match self.0.timestamp_subsec_nanos() % 1_000_000 {
            0 => SecondsFormat::Millis,
            _ => SecondsFormat::AutoSi,
        };
        f.pad(&self.0.to_rfc3339_opts(digits, true))
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Check for Timestamp {
    fn check(&self, checker: &mut Checker<'_>) {
        if checker.spelling().is_some_and(|text| text.trim_ascii().parse::<DateTime<Utc>>().is_err()) {
            checker.deviation(format!("expected the time as {self}"));
        }
    }
}

serde_as_text!(Timestamp);
