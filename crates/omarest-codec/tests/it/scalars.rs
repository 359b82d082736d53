//! Times, decimals and floats.

use std::time::{Duration, SystemTime};

use omarest_codec::{Decimal, DeviationKind, Document, ReadOptions, Scalar, Timestamp};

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
fn a_text_that_is_not_exactly_one_instant_is_refused() {
    for text in [
        "2020-01-02",
        "2020-01-02T03:04:05[Europe/Oslo]",
        "2020-01-02T03:04:05 CST",
        "2020-01-02T03:04:05 01:00",
        "2020-01-02T03:04.5Z",
        "2020-01-02T03:04:056Z",
        "2020-01-02T03:04:05+01:00Z",
        "2020-01-02T03:04:05+01:00:30",
        "2020-01-02T03:04:05Z+01:00",
        "2020-01-0203:04:05Z",
        "2020-01-02+01:00",
        "01/02/2020 03:04:05Z",
        "Thu Jan 02 03:04:05 CST 2020",
        "Thu Jan 02 03:04:05 UTC",
        "2 Jan 2020 03:04:05 IST",
        "2 Jan 2020 13:04:05 PM GMT",
        "30 Feb 2020 03:04:05 GMT",
        "1577934245",
        "2020-01-02T03:04:60Z",
        "2020-01-02T03:04:05.Z",
        "2020-01-02T03:04:05+100",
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

/// The parcel with one more member, in each way of writing it, must read alike and deviate once.
#[track_caller]
fn in_another_notation(name: &str, text: &str) -> Parcel {
    let mut inputs = vec![xml_with(&format!("<{name}>{text}</{name}>")), json_with(&format!(r#""{name}":"{text}""#))];
    inputs.extend(text.parse::<f64>().is_ok().then(|| json_with(&format!(r#""{name}":{text}"#))));
    let value = Parcel::from_slice(&inputs[0]).unwrap();
    for input in inputs {
        let checked = ReadOptions::new().check::<Parcel>(&input).unwrap();
        assert_eq!(checked.value, value);
        assert_eq!(Vec::from_iter(checked.deviations.iter().map(|it| it.kind())), [DeviationKind::Notation], "{text}");
        assert!(ReadOptions::new().with_strict(true).read::<Parcel>(&input).is_err());
    }
    value
}

#[test]
fn any_spelling_of_one_instant_is_read_and_deviates() {
    for (read, written) in [
        ("2021-03-04T05:06:07.089-0330", "2021-03-04T05:06:07.089-03:30"),
        ("2021-03-04 05:06:07.5+02", "2021-03-04T05:06:07.500+02:00"),
        ("2021-03-04T05:06Z", "2021-03-04T05:06:00Z"),
        ("2021-03-04t05:06:07,25z", "2021-03-04T05:06:07.250Z"),
        ("2021-03-04T05:06+05:30[Asia/Kolkata]", "2021-03-04T05:06:00+05:30"),
        ("2021-03-04T05:06:07Z[UTC][u-ca=iso8601]", "2021-03-04T05:06:07Z"),
        ("2021-03-04T05:06:07+01:00:00", "2021-03-04T05:06:07+01:00"),
        ("2021-03-04T05:06:07GMT+8", "2021-03-04T05:06:07+08:00"),
        ("2021-03-04 05:06:07.1 -0700 MST", "2021-03-04T05:06:07.100-07:00"),
        ("2021/3/4 5:06:07 UTC", "2021-03-04T05:06:07Z"),
        ("20210304T050607Z", "2021-03-04T05:06:07Z"),
        ("20210304050607+0900", "2021-03-04T05:06:07+09:00"),
        ("Thu, 4 Mar 2021 05:06:07 -0000", "2021-03-04T05:06:07Z"),
        ("4 mar 21 05:06 PST", "2021-03-04T05:06:00-08:00"),
        ("Mon, 04 March 2021 05:06:07 +0100 (CET)", "2021-03-04T05:06:07+01:00"),
        ("Friday, 04-Mar-94 05:06:07 GMT", "1994-03-04T05:06:07Z"),
        ("Thu Mar 04 2021 05:06:07 GMT+0800 (PHT)", "2021-03-04T05:06:07+08:00"),
        ("Thu Mar 04 05:06:07 GMT+01:00 2021", "2021-03-04T05:06:07+01:00"),
        ("Mar 4, 2021, 12:06:07 AM UTC", "2021-03-04T00:06:07Z"),
        ("/Date(1614834367000-0100)/", "2021-03-04T04:06:07-01:00"),
    ] {
        assert_eq!(read.parse::<Timestamp>().expect(read).to_string(), written);
        assert_eq!(in_another_notation("due", read).due.unwrap().to_string(), written);
    }
}

#[test]
fn a_time_without_a_zone_is_told_so() {
    for text in ["2021-03-04 05:06", "Thu, 4 Mar 2021 05:06:07", "Thu Mar  4 05:06:07 2021", "20210304050607"] {
        assert!(text.parse::<Timestamp>().unwrap_err().to_string().contains("no time zone"), "{text}");
    }
}

#[test]
fn digits_that_spell_a_date_are_no_epoch() {
    for digits in
        ["19991231", "202103040506", "210304050607", "20210304050607", "20210304050607.5", "20210304050607089"]
    {
        for input in [json_with(&format!(r#""due":{digits}"#)), xml_with(&format!("<due>{digits}</due>"))] {
            assert!(Parcel::from_slice(input).unwrap_err().message().contains("calendar date"), "{digits}");
        }
    }
    for digits in ["1701011200", "1901011200", "1701011200000", "19991331"] {
        assert!(Parcel::from_json(json_with(&format!(r#""due":{digits}"#))).is_ok(), "{digits}");
    }
}

#[test]
fn a_whole_number_may_have_a_point_or_an_exponent() {
    for (text, weight) in [("12.0", 12), ("1.2e1", 12), ("1E3", 1000), ("1200e-2", 12), ("-0.0", 0)] {
        assert_eq!(in_another_notation("weight", text).weight, Some(weight));
    }
    assert_eq!(u64::parse("1.8446744073709551615E19"), Ok(u64::MAX));
    for text in ["1.0000000000000000001", "1e-1", "1e20", "1e999", "1e", "."] {
        assert!(u64::parse(text).is_err(), "{text}");
    }
}
