//! The spellings of a time with a zone that are not RFC 3339's.

use chrono::{DateTime, Utc};

/// Reads ISO 8601's shorter forms, Java's `ZonedDateTime`, and RFC 5322, 3.3.
pub(super) fn parse(text: &str) -> Option<DateTime<Utc>> {
    iso(text).or_else(|| mail(text))
}

fn iso(text: &str) -> Option<DateTime<Utc>> {
    // Go ends a time with its process's own clock.
    let is_reading =
        |seconds: &str| seconds.starts_with(['+', '-']) && seconds.parse::<f64>().is_ok_and(f64::is_finite);
    let text: &str = text.rsplit_once(" m=").filter(|(_, seconds)| is_reading(seconds)).map_or(text, |(time, _)| time);
    // The offset before a zone's name fixes the instant. The name alone would need the zone's rules.
    let text: &str = text.strip_suffix(']').and_then(|text| text.split_once('[')).map_or(text, |(time, _)| time);
    let (date, rest) = text.split_once(['T', 't', ' '])?;
    let (clock, zone) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c))?);
    let (clock, fraction) = clock.split_once(['.', ',']).map_or((clock, None), |(clock, rest)| (clock, Some(rest)));

    let date: String = pairs(date.get(2..)?, '-').filter(|parts| parts.len() == 3).map(|parts| {
        let century: &str = &date[..2];
        format!("{century}{}", parts.join("-"))
    })?;
    let clock: String = match (&pairs(clock, ':')?[..], fraction) {
        ([hour, minute], None) => format!("{hour}:{minute}:00"),
        ([hour, minute, second], _) => format!("{hour}:{minute}:{second}.{}", fraction.unwrap_or("0")),
        _ => return None,
    };
    let time = DateTime::parse_from_rfc3339(&format!("{date}T{clock}{}", offset(zone.trim_ascii())?));
    Some(time.ok()?.to_utc())
}

fn offset(zone: &str) -> Option<String> {
    if ["Z", "UTC", "GMT", "UT"].iter().any(|name| name.eq_ignore_ascii_case(zone)) {
        return Some("Z".into());
    }
    // Go follows the offset with the zone's abbreviation, which for many zones is the offset again.
    let (own, name): (&str, &str) = zone.split_once(' ').unwrap_or((zone, ""));
    let is_word: bool = name.bytes().all(|byte| byte.is_ascii_uppercase());
    signed(own).filter(|own| is_word || signed(name).as_ref() == Some(own))
}

fn signed(offset: &str) -> Option<String> {
    let (sign, digits) = offset.split_at_checked(1)?;
    match pairs(digits, ':')?[..] {
        [hours] => Some(format!("{sign}{hours}:00")),
        [hours, minutes] => Some(format!("{sign}{hours}:{minutes}")),
        _ => None,
    }
}

/// Groups of two digits, with the separator between all of them or none.
fn pairs(text: &str, separator: char) -> Option<Vec<&str>> {
    let parts: Vec<&str> = match text.contains(separator) {
        true => text.splitn(4, separator).collect(),
        false => (0..text.len()).step_by(2).take(4).map(|at| text.get(at..at + 2)).collect::<Option<_>>()?,
    };
    parts.iter().all(|part| part.len() == 2 && part.bytes().all(|byte| byte.is_ascii_digit())).then_some(parts)
}

fn mail(text: &str) -> Option<DateTime<Utc>> {
    // RFC 5322, 4.3: a military zone's offset is not known, and chrono takes it for zero.
    let zone: &str = text.split('(').next()?.split_ascii_whitespace().next_back()?;
    if zone.len() == 1 && !zone.eq_ignore_ascii_case("Z") {
        return None;
    }
    Some(DateTime::parse_from_rfc2822(&text.replacen(" UTC", " GMT", 1)).ok()?.to_utc())
}
