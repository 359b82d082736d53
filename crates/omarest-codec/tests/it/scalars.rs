//! Times, decimals and floats.

use std::time::{Duration, SystemTime};

use omarest_codec::{Decimal, Document, Scalar, Timestamp};

use crate::fixture::*;

#[test]
fn a_time_keeps_its_offset_and_has_zero_three_six_or_nine_digits() {
    for (read, written) in [
        ("2020-01-02T03:04:05+00:00", "2020-01-02T03:04:05Z"),
        ("2020-01-02T03:04:05.000-00:30", "2020-01-02T03:04:05-00:30"),
        ("2020-01-02T03:04:05.1+14:00", "2020-01-02T03:04:05.100+14:00"),
        ("2020-01-02T03:04:05.1234Z", "2020-01-02T03:04:05.123400Z"),
        ("0001-01-01T00:00:00.0000000010Z", "0001-01-01T00:00:00.000000001Z"),
        ("2020-12-31T24:00:00Z", "2021-01-01T00:00:00Z"),
    ] {
        assert_eq!(read.parse::<Timestamp>().unwrap().to_string(), written);
    }
}

#[test]
fn a_time_outside_xml_schemas_grammar_is_refused() {
    for text in [
        "2020-01-02",
        "2020-01-02 03:04:05Z",
        "2020-01-02t03:04:05z",
        "2020-01-02T03:04:60Z",
        "2020-01-02T03:04:05.Z",
        "2020-01-02T03:04:05+0100",
        "2020-01-02T03:04:05+14:01",
        "2020-01-02T03:04:05+01:60",
        "0000-01-02T03:04:05Z",
        "2020-01-02T03:04:05.0000000001Z",
        "9999-12-31T24:00:00Z",
        "2020-01-02T03:04:0é",
    ] {
        assert!(text.parse::<Timestamp>().is_err(), "{text}");
    }
    for number in ["1e30", "999999999999999999999999", "-99999999999"] {
        assert!(Parcel::from_json(json_with(&format!(r#""due":{number}"#))).unwrap_err().message().contains("years"));
    }
}

#[test]
fn time_arithmetic_stays_in_range() {
    let (epoch, day) = (Timestamp::UNIX_EPOCH, Duration::from_secs(86_400));
    assert_eq!(epoch.saturating_add(Duration::MAX).to_string(), "9999-12-31T23:59:59.999999999Z");
    assert_eq!(epoch.checked_sub(day), Timestamp::from_unix_seconds(-86_400));
    assert_eq!(epoch.saturating_duration_since(epoch.saturating_add(day)), Duration::ZERO);
    assert_eq!(Timestamp::try_from(SystemTime::UNIX_EPOCH + day).unwrap().unix_millis(), 86_400_000);
    assert_eq!(Timestamp::from_unix_seconds(i64::MAX), None);
}

#[test]
fn a_decimal_loses_no_digit() {
    for (read, written) in [
        ("0.10000000000000000000000000000000000000010", "0.10000000000000000000000000000000000000010"),
        ("-123456789012345678901234567890123456789012", "-123456789012345678901234567890123456789012"),
        ("1.5E-7", "0.00000015"),
        ("1.25e3", "1250"),
        ("-0.0", "0.0"),
    ] {
        assert_eq!(
            Parcel::from_json(json_with(&format!(r#""price":{read}"#))).unwrap().price.unwrap().as_str(),
            written
        );
    }
    assert_eq!([".5", "+5.", "007"].map(|text| text.parse::<Decimal>().unwrap().to_string()), ["0.5", "5", "7"]);
    assert!(["", ".", "1e3", "--1", "1.2.3", "NaN"].iter().all(|text| text.parse::<Decimal>().is_err()));
}

#[test]
fn floats_use_xml_schemas_spellings() {
    assert_eq!(f64::parse("-INF").unwrap().to_text(), "-INF");
    assert_eq!(f32::parse("1.5e2"), Ok(150.0));
    assert!(f32::parse("1e99").is_err() && f64::parse("infinity").is_err());
}
