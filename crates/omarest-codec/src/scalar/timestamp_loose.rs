//! The spellings of a time that XML Schema does not have, but that name exactly one instant.

use chrono::{DateTime, FixedOffset, NaiveDate};

use super::timestamp::out_of_range;
use super::timestamp_text::{malformed, nanoseconds, on_date, with_offset};
use super::{ScalarError, Timestamp};

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// RFC 5322, section 4.3. Outside a mail date, these names stand for several zones.
const MAIL_ZONES: [(&str, i32); 8] =
    [("EST", -5), ("EDT", -4), ("CST", -6), ("CDT", -5), ("MST", -7), ("MDT", -6), ("PST", -8), ("PDT", -7)];

#[cold]
pub(super) fn parse(text: &str) -> Result<DateTime<FixedOffset>, ScalarError> {
    if let Some(inner) = text.strip_prefix("/Date(").and_then(|rest| rest.strip_suffix(")/")) {
        return dot_net(inner);
    }
    let text: &str = without_monotonic_clock(text);
    // A zone's name (RFC 9557) or a comment (RFC 5322) only explains the offset.
    let end: Option<usize> = text.find(['[', '(']).filter(|_| text.ends_with([']', ')']));
    let mut input = Input(text[..end.unwrap_or(text.len())].trim_end());
    let date: Date = input.date().ok_or_else(malformed)?;
    if input.0.is_empty() {
        return Err(ScalarError::new("it is a date with no time of day and no time zone offset"));
    }
    let (clock, fraction) = input.clock().ok_or_else(malformed)?;
    let zone: Result<FixedOffset, ScalarError> = input.zone(date.is_mail);
    let year: u32 = date.year.or_else(|| input.spaces().number(4, 4)).ok_or_else(malformed)?;
    let day: Option<NaiveDate> = NaiveDate::from_ymd_opt(year.cast_signed(), date.month, date.day);
    let nanoseconds: u32 = nanoseconds(fraction.as_bytes())?;
    let local = day.and_then(|day| on_date(day, clock, nanoseconds)).ok_or_else(malformed)?;
    let offset: FixedOffset = zone?;
    if input.0.is_empty() { with_offset(local, offset) } else { Err(bad_zone()) }
}

/// Go ends a time with its process's own clock, as in ` m=+0.000012`.
fn without_monotonic_clock(text: &str) -> &str {
    let is_reading =
        |seconds: &str| seconds.starts_with(['+', '-']) && seconds.parse::<f64>().is_ok_and(f64::is_finite);
    text.rsplit_once(" m=").filter(|(_, seconds)| is_reading(seconds)).map_or(text, |(time, _)| time)
}

/// `/Date(1471925768000+0200)/`: milliseconds since 1970, and the offset to show them in.
fn dot_net(text: &str) -> Result<DateTime<FixedOffset>, ScalarError> {
    let (count, zone) = text.split_at(text.rfind(['+', '-']).filter(|&at| at > 0).unwrap_or(text.len()));
    let time: Timestamp =
        Timestamp::from_unix_millis(count.parse().map_err(|_| malformed())?).ok_or_else(out_of_range)?;
    let mut zone = Input(zone);
    let offset: Option<FixedOffset> = zone.offset().and_then(FixedOffset::east_opt).filter(|_| zone.0.is_empty());
    Ok(time.to_datetime().with_timezone(&offset.ok_or_else(bad_zone)?))
}

/// Whether digits spell a date, perhaps with a time, such as `20160823041608`. Ten digits are
/// left out, since that is the length of every present-day count of seconds.
pub(super) fn is_calendar_digits(digits: &str) -> bool {
    let spells = |digits: &str| {
        let mut input = Input(digits);
        let date: Date = input.date()?;
        let year: u32 = date.year.filter(|year| (1900..2200).contains(year))?;
        let day: NaiveDate = NaiveDate::from_ymd_opt(year.cast_signed(), date.month, date.day)?;
        on_date(day, if input.0.is_empty() { [0; 3] } else { input.clock()?.0 }, 0)
    };
    match digits.len() {
        12 => spells(digits).or_else(|| spells(&format!("20{digits}"))).is_some(),
        8 | 14.. => spells(digits).is_some(),
        _ => false,
    }
}

fn bad_zone() -> ScalarError {
    ScalarError::new("its time zone is neither Z nor an offset such as +01:00")
}

struct Date {
    /// Java's `Date.toString` puts it last of all.
    year: Option<u32>,
    month: u32,
    day: u32,
    is_mail: bool,
}

/// What is still to be read.
struct Input<'a>(&'a str);

impl<'a> Input<'a> {
    fn skip(&mut self, any_of: &[char]) -> bool {
        self.0.strip_prefix(any_of).map(|rest| self.0 = rest).is_some()
    }

    fn spaces(&mut self) -> &mut Self {
        self.0 = self.0.trim_start();
        self
    }

    fn take(&mut self, most: usize, fits: fn(&u8) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.bytes().take(most).take_while(fits).count());
        self.0 = rest;
        taken
    }

    fn digits_ahead(&self) -> usize {
        self.0.bytes().take_while(u8::is_ascii_digit).count()
    }

    fn number(&mut self, least: usize, most: usize) -> Option<u32> {
        if self.digits_ahead() < least { None } else { self.take(most, u8::is_ascii_digit).parse().ok() }
    }

    /// Reads the next word, if `find` makes something of it.
    fn word<T>(&mut self, find: impl FnOnce(&str) -> Option<T>) -> Option<T> {
        let mut ahead = Self(self.0);
        let found: T = find(ahead.spaces().take(usize::MAX, u8::is_ascii_alphabetic))?;
        *self = ahead;
        Some(found)
    }

    /// The number, from 1, of the name that the next word is or abbreviates.
    fn name(&mut self, names: &[&str]) -> Option<u32> {
        let found: u32 = self.word(|word| {
            let fits =
                |name: &str| word.len() >= 3 && name.get(..word.len()).is_some_and(|it| it.eq_ignore_ascii_case(word));
            (1..).zip(names).find_map(|(number, name)| fits(name).then_some(number))
        })?;
        self.spaces().skip(&[',', '-']);
        self.spaces();
        Some(found)
    }

    fn date(&mut self) -> Option<Date> {
        if self.digits_ahead() >= 4 {
            let year: Option<u32> = self.number(4, 4);
            let is_separated: bool = self.skip(&['-', '/']);
            let least: usize = if is_separated { 1 } else { 2 };
            let month: u32 = self.number(least, 2).filter(|_| self.skip(&['-', '/']) == is_separated)?;
            let day: u32 = self.number(least, 2).filter(|_| !is_separated || self.digits_ahead() == 0)?;
            return Some(Date { year, month, day, is_mail: false });
        }
        // The weekday adds nothing, and OMA's own example has the wrong one.
        self.name(&WEEKDAYS);
        if let Some(month) = self.name(&MONTHS) {
            let day: u32 = self.number(1, 2)?;
            self.skip(&[',']);
            return Some(Date { year: self.spaces().number(4, 4), month, day, is_mail: false });
        }
        let day: u32 = self.number(1, 2)?;
        self.skip(&['-']);
        let month: u32 = self.name(&MONTHS)?;
        // RFC 5322, section 4.3.
        let year: u32 = match (self.digits_ahead(), self.number(2, 4)?) {
            (4, year) => year,
            (2, year @ ..50) => year + 2000,
            (2 | 3, year) => year + 1900,
            _ => return None,
        };
        Some(Date { year: Some(year), month, day, is_mail: true })
    }

    /// The hour, minute and second, and the digits of the second's fraction.
    fn clock(&mut self) -> Option<([u32; 3], &'a str)> {
        self.skip(&['T', 't', ',']);
        let is_extended: bool = self.spaces().0.trim_start_matches(|it: char| it.is_ascii_digit()).starts_with(':');
        let mut hour: u32 = self.number(if is_extended { 1 } else { 2 }, 2)?;
        let mut field = || {
            let is_present: bool = if is_extended { self.skip(&[':']) } else { self.digits_ahead() > 0 };
            if is_present { self.number(2, 2).map(Some) } else { Some(None) }
        };
        let (minute, second): (Option<u32>, Option<u32>) = (field()?, field()?);
        let has_fraction: bool = second.is_some() && self.skip(&['.', ',']);
        let fraction: &str = if has_fraction || !is_extended { self.take(usize::MAX, u8::is_ascii_digit) } else { "" };
        if (has_fraction && fraction.is_empty()) || self.digits_ahead() > 0 || self.0.starts_with(['.', ',', ':']) {
            return None;
        }
        if let Some(half) = self.word(|word| (0..).zip(["AM", "PM"]).find(|(_, it)| it.eq_ignore_ascii_case(word))) {
            hour = (1..=12).contains(&hour).then_some(hour % 12 + half.0 * 12)?;
        }
        Some(([hour, minute.unwrap_or(0), second.unwrap_or(0)], fraction))
    }

    fn zone(&mut self, is_mail: bool) -> Result<FixedOffset, ScalarError> {
        if self.spaces().0.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(ScalarError::new("it has no time zone offset, so it could be any of many instants"));
        }
        let seconds: Option<i32> = match self.take(usize::MAX, u8::is_ascii_alphabetic).to_ascii_uppercase().as_str() {
            "Z" => Some(0),
            "UT" | "UTC" | "GMT" => self.offset(),
            "" if self.0.starts_with(['+', '-', '−']) => self.offset().filter(|seconds| {
                // Go follows the offset with the zone's abbreviation, which for many zones is the offset again.
                if self.0.starts_with(" +") || self.0.starts_with(" -") {
                    return self.spaces().offset() == Some(*seconds);
                }
                if self.0.starts_with(' ') {
                    self.word(|word| (word.len() >= 3).then_some(()));
                }
                true
            }),
            name => MAIL_ZONES.iter().find(|(own, _)| is_mail && *own == name).map(|(_, hours)| hours * 3600),
        };
        seconds.and_then(FixedOffset::east_opt).ok_or_else(bad_zone)
    }

    /// In seconds; zero if no sign is next.
    fn offset(&mut self) -> Option<i32> {
        let is_west: bool = self.skip(&['-', '−']);
        if !is_west && !self.skip(&['+']) {
            return Some(0);
        }
        let length: usize = self.digits_ahead();
        let hours: u32 = self.number(1, 2).filter(|_| matches!(length, 1 | 2 | 4))?;
        let minutes: u32 = if length == 4 || self.skip(&[':']) { self.number(2, 2).filter(|&it| it < 60)? } else { 0 };
        self.0 = self.0.strip_prefix(":00").unwrap_or(self.0);
        let seconds: i32 = ((hours * 60 + minutes) * 60).cast_signed();
        (self.digits_ahead() == 0).then_some(if is_west { -seconds } else { seconds })
    }
}
