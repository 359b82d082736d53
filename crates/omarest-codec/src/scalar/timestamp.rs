//! `xsd:dateTimeStamp`.

use std::borrow::Cow;
use std::fmt;
use std::time::{Duration, SystemTime};

use chrono::{DateTime, Datelike, FixedOffset, Offset, TimeDelta, TimeZone, Timelike, Utc};

use super::{Scalar, ScalarError, ScalarKind, timestamp_loose, timestamp_text};

/// An instant with the offset that it was written in, in the years 1 to 9999.
///
/// Equality and order go by the instant alone. Parsing takes any spelling that names exactly one
/// instant, such as `2019-04-08 14:30+0200` or `Mon, 8 Apr 2019 12:30:00 GMT`.
///
/// ```
/// # use std::time::Duration;
/// # use omarest_codec::Timestamp;
/// let sent: Timestamp = "2019-04-08T14:30:00.5+02:00".parse()?;
/// let later = sent.saturating_add(Duration::from_secs(60));
/// assert_eq!(later.to_string(), "2019-04-08T14:31:00.500+02:00");
/// # Ok::<(), omarest_codec::ScalarError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp(DateTime<FixedOffset>);

const UTC: FixedOffset = FixedOffset::east_opt(0).expect("zero is an offset");

impl Timestamp {
    /// 1970-01-01T00:00:00Z.
    pub const UNIX_EPOCH: Self = Self::utc(0, 0);

    /// 9999-12-31T23:59:59.999999999Z.
    const LAST: Self = Self::utc(253_402_300_799, 999_999_999);

    const fn utc(seconds: i64, nanoseconds: u32) -> Self {
        let time = DateTime::from_timestamp(seconds, nanoseconds).expect("the constants are in range");
        Self(DateTime::from_naive_utc_and_offset(time.naive_utc(), UTC))
    }

    /// The time in UTC, or `None` if it is out of range.
    pub fn from_unix_seconds(seconds: i64) -> Option<Self> {
        DateTime::from_timestamp(seconds, 0)?.try_into().ok()
    }

    /// The time in UTC, or `None` if it is out of range.
    pub fn from_unix_millis(milliseconds: i64) -> Option<Self> {
        DateTime::from_timestamp_millis(milliseconds)?.try_into().ok()
    }

    /// Whole seconds since 1970.
    pub fn unix_seconds(self) -> i64 {
        self.0.timestamp()
    }

    /// Whole milliseconds since 1970.
    pub fn unix_millis(self) -> i64 {
        self.0.timestamp_millis()
    }

    /// A later time in the same offset, or `None` if it is out of range.
    pub fn checked_add(self, duration: Duration) -> Option<Self> {
        self.0.checked_add_signed(TimeDelta::from_std(duration).ok()?)?.try_into().ok()
    }

    /// An earlier time in the same offset, or `None` if it is out of range.
    pub fn checked_sub(self, duration: Duration) -> Option<Self> {
        self.0.checked_sub_signed(TimeDelta::from_std(duration).ok()?)?.try_into().ok()
    }

    /// A later time in the same offset, or the end of the year 9999.
    #[must_use]
    pub fn saturating_add(self, duration: Duration) -> Self {
        self.checked_add(duration).unwrap_or(Self::LAST.max(self))
    }

    /// The time since `earlier`, or zero if that is later.
    pub fn saturating_duration_since(self, earlier: Self) -> Duration {
        self.0.signed_duration_since(earlier.0).to_std().unwrap_or_default()
    }

    /// The same time for the `chrono` crate.
    pub fn to_datetime(self) -> DateTime<FixedOffset> {
        self.0
    }
}

pub(super) fn out_of_range() -> ScalarError {
    ScalarError::new("it is outside the years 1 to 9999")
}

impl<Tz: TimeZone> TryFrom<DateTime<Tz>> for Timestamp {
    type Error = ScalarError;

    /// Refuses what XML Schema cannot spell.
    fn try_from(time: DateTime<Tz>) -> Result<Self, ScalarError> {
        let offset = time.offset().fix().local_minus_utc();
        if offset % 60 != 0 || offset.abs() > 14 * 3600 {
            return Err(ScalarError::new("its offset is not whole minutes within 14 hours"));
        }
        if !(1..=9999).contains(&time.year()) {
            return Err(out_of_range());
        }
        if time.nanosecond() >= 1_000_000_000 {
            return Err(ScalarError::new("it is a leap second"));
        }
        Ok(Self(time.fixed_offset()))
    }
}

impl TryFrom<SystemTime> for Timestamp {
    type Error = ScalarError;

    fn try_from(time: SystemTime) -> Result<Self, ScalarError> {
        match time.duration_since(SystemTime::UNIX_EPOCH) {
            Ok(after) => Self::UNIX_EPOCH.checked_add(after),
            Err(before) => Self::UNIX_EPOCH.checked_sub(before.duration()),
        }
        .ok_or_else(out_of_range)
    }
}

impl From<Timestamp> for DateTime<FixedOffset> {
    fn from(time: Timestamp) -> Self {
        time.0
    }
}

impl From<Timestamp> for DateTime<Utc> {
    fn from(time: Timestamp) -> Self {
        time.0.to_utc()
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Scalar for Timestamp {
    const KIND: ScalarKind = ScalarKind::Time;
    const EXPECTED: &'static str = "a time such as 2019-04-08T12:30:00Z";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        match timestamp_text::parse(text) {
            Some(time) => time.try_into(),
            None => timestamp_loose::parse(text)?.try_into(),
        }
    }

    fn is_well_spelt(text: &str) -> bool {
        timestamp_text::parse(text).is_some()
    }

    fn to_text(&self) -> Cow<'_, str> {
        let mut text = String::with_capacity(35);
        self.append_plain(&mut text);
        Cow::Owned(text)
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        let unit = *u.choose(&[1_000_000_000, 1_000_000, 1_000, 1])?;
        let nanoseconds = u.int_in_range(0..=999_999_999)? / unit * unit;
        // A day short of each end, so that any offset stays within the years.
        let time = Self::utc(u.int_in_range(-62_135_510_400..=253_402_214_399)?, nanoseconds);
        let minutes = if u.arbitrary()? { u.int_in_range(-840..=840)? } else { 0 };
        Ok(Self(time.0.with_timezone(&FixedOffset::east_opt(minutes * 60).unwrap_or(UTC))))
    }

    fn parse_number(text: &str) -> Result<Self, ScalarError> {
        timestamp_text::parse_epoch(text)
    }

    fn append_plain(&self, out: &mut String) -> bool {
        timestamp_text::append(&self.0, out);
        true
    }
}
