//! XML Schema's spelling of a time, and epoch numbers. chrono's RFC 3339 parser accepts forms that
//! XML Schema does not, and drops digits past the ninth.

use std::time::Duration;

use chrono::{DateTime, Datelike, FixedOffset, NaiveDate, NaiveDateTime, Timelike};

use super::timestamp::out_of_range;
use super::{Decimal, Scalar, ScalarError, Timestamp};

pub(super) fn malformed() -> ScalarError {
    ScalarError::new("it is not a date and time")
}

fn number(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |sum, digit| digit.is_ascii_digit().then(|| sum * 10 + u32::from(digit - b'0')))
}

/// XML Schema 1.1 Part 2, 3.4.28. The reader of the other spellings says what is wrong.
pub(super) fn parse(text: &str) -> Option<DateTime<FixedOffset>> {
    let (clock, rest) = text.as_bytes().split_first_chunk::<19>()?;
    let (fraction, zone) = match rest {
        [b'.', rest @ ..] => match rest.iter().take_while(|byte| byte.is_ascii_digit()).count() {
            0 => return None,
            digits => rest.split_at(digits),
        },
        _ => rest.split_at(0),
    };
    with_offset(parse_clock(clock, nanoseconds(fraction).ok()?)?, parse_zone(zone)?).ok()
}

#[inline]
pub(super) fn with_offset(local: NaiveDateTime, offset: FixedOffset) -> Result<DateTime<FixedOffset>, ScalarError> {
    let utc = local.checked_sub_offset(offset).ok_or_else(out_of_range)?;
    Ok(DateTime::from_naive_utc_and_offset(utc, offset))
}

fn parse_clock(text: &[u8; 19], nanoseconds: u32) -> Option<NaiveDateTime> {
    if [text[4], text[7], text[10], text[13], text[16]] != *b"--T::" {
        return None;
    }
    let year = i32::try_from(number(&text[..4])?).ok()?;
    let date = NaiveDate::from_ymd_opt(year, number(&text[5..7])?, number(&text[8..10])?)?;
    on_date(date, [number(&text[11..13])?, number(&text[14..16])?, number(&text[17..])?], nanoseconds)
}

#[inline]
pub(super) fn on_date(date: NaiveDate, clock: [u32; 3], nanoseconds: u32) -> Option<NaiveDateTime> {
    match (clock, nanoseconds) {
        ([24, 0, 0], 0) => date.succ_opt()?.and_hms_opt(0, 0, 0),
        ([hour, minute, second], _) => date.and_hms_nano_opt(hour, minute, second, nanoseconds),
    }
}

fn parse_zone(zone: &[u8]) -> Option<FixedOffset> {
    let [sign, h, hh, b':', m, mm] = *zone else {
        return FixedOffset::east_opt(0).filter(|_| zone == b"Z");
    };
    let minutes = number(&[m, mm]).filter(|&minutes| minutes < 60)?;
    let seconds = i32::try_from((number(&[h, hh])? * 60 + minutes) * 60).ok()?;
    match sign {
        b'+' => FixedOffset::east_opt(seconds),
        b'-' => FixedOffset::west_opt(seconds),
        _ => None,
    }
}

#[inline]
pub(super) fn nanoseconds(fraction: &[u8]) -> Result<u32, ScalarError> {
    let (kept, beyond) = fraction.split_at(fraction.len().min(9));
    if beyond.iter().any(|&digit| digit != b'0') {
        return Err(ScalarError::new("its fraction is finer than a nanosecond"));
    }
    Ok((kept.len()..9).fold(number(kept).ok_or_else(malformed)?, |value, _| value * 10))
}

/// Seconds since 1970 below 10^11, and milliseconds from there.
pub(super) fn parse_epoch(text: &str) -> Result<Timestamp, ScalarError> {
    let decimal = Decimal::parse_number(text)?;
    let is_negative = decimal.as_str().starts_with('-');
    let unsigned = decimal.as_str().trim_start_matches('-');
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    if !is_negative && super::timestamp_loose::is_calendar_digits(whole) {
        return Err(ScalarError::new("its digits spell a calendar date with no time zone, so it is no epoch number"));
    }
    let (seconds, milliseconds) = whole.split_at(if whole.len() > 11 { whole.len() - 3 } else { whole.len() });
    let nanoseconds = nanoseconds([milliseconds, fraction].concat().as_bytes())?;
    let since = Duration::new(seconds.parse().map_err(|_| out_of_range())?, nanoseconds);
    let epoch = Timestamp::UNIX_EPOCH;
    if is_negative { epoch.checked_sub(since) } else { epoch.checked_add(since) }.ok_or_else(out_of_range)
}

pub(super) fn append(time: &DateTime<FixedOffset>, out: &mut String) {
    let local = time.naive_local();
    out.reserve(35);
    append_digits::<4>(local.year().unsigned_abs(), out);
    let fields =
        [('-', local.month()), ('-', local.day()), ('T', local.hour()), (':', local.minute()), (':', local.second())];
    for (separator, value) in fields {
        out.push(separator);
        append_digits::<2>(value, out);
    }
    let nanoseconds = local.nanosecond();
    if nanoseconds > 0 {
        out.push('.');
        match (nanoseconds % 1_000_000, nanoseconds % 1_000) {
            (0, _) => append_digits::<3>(nanoseconds / 1_000_000, out),
            (_, 0) => append_digits::<6>(nanoseconds / 1_000, out),
            _ => append_digits::<9>(nanoseconds, out),
        }
    }
    let minutes = time.offset().local_minus_utc() / 60;
    if minutes == 0 {
        return out.push('Z');
    }
    out.push(if minutes < 0 { '-' } else { '+' });
    append_digits::<2>(minutes.unsigned_abs() / 60, out);
    out.push(':');
    append_digits::<2>(minutes.unsigned_abs() % 60, out);
}

#[inline]
fn append_digits<const WIDTH: u32>(value: u32, out: &mut String) {
    for place in (0..WIDTH).rev() {
        out.push(char::from(b'0' + (value / 10_u32.pow(place) % 10) as u8));
    }
}
