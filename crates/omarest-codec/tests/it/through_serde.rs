//! Declared types in other people's serde formats and structures.

use std::collections::BTreeMap;

use omarest_codec::*;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::fixture::*;
use crate::round_trips::value;

/// Generated values, and some with what no generator makes.
fn values() -> impl Iterator<Item = Any> {
    let odd = [
        json_with(r#""tag":[{"$t":"t","x":[1,[true],{}]}],"note":{"lang":"en"},"y":{"z":null},"w":[]"#),
        r#"{"route":{"stop":[{"gate":1},{"gate":"x"},{"gate":2.0}]},"trace":"7"}"#.to_owned(),
        r#"{"receipt":{"drone":{"id":1.5}}}"#.to_owned(),
        r#"{"batch":[{"delay":1},{"memo":{"a":"b"}},{"delay":"x"},{"complete":true,"x":1}]}"#.to_owned(),
        r#"{"batch":{"memo":{"a":"b"}}}"#.to_owned(),
    ];
    (0..300).map(value).chain(odd.map(|text| Any::from_json(text).unwrap()))
}

#[test]
fn binary_formats_give_back_every_value() {
    for value in values() {
        assert_eq!(rmp_serde::from_slice::<Any>(&rmp_serde::to_vec(&value).unwrap()).unwrap(), value);
        let mut cbor = Vec::new();
        ciborium::into_writer(&value, &mut cbor).unwrap();
        assert_eq!(ciborium::from_reader::<Any, _>(&cbor[..]).unwrap(), value);
        // A wrong length would shift everything after it.
        assert_eq!(ciborium::from_reader::<Value, _>(&cbor[..]).unwrap(), serde_json::to_value(&value).unwrap());
    }
}

#[test]
fn serialize_gives_native_json_but_for_null_and_long_decimals() {
    fn agree(ours: &Value, written: &Value) -> bool {
        match (ours, written) {
            (Value::Object(a), Value::Object(b)) => a.keys().eq(b.keys()) && a.iter().all(|(k, v)| agree(v, &b[k])),
            (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b)),
            (Value::String(digits), Value::Number(_)) => serde_json::from_str::<Value>(digits).unwrap() == *written,
            _ => ours == written || (written.is_null() && (*ours == json!("") || *ours == json!({}))),
        }
    }
    for value in values().filter(|value| !value.to_json().contains("trace")) {
        let written = WriteOptions::new(Format::Json).with_scalars(ScalarStyle::Native).write(&value).unwrap();
        let ours = serde_json::to_value(&value).unwrap();
        assert!(agree(&ours, &serde_json::from_str(&written).unwrap()), "{ours}\n{written}");
    }
}

#[test]
fn every_way_into_serde_json_reads_the_same() {
    #[derive(Deserialize)]
    #[serde(untagged)]
    enum Buffered {
        Only(Any),
    }
    for value in values() {
        let text = serde_json::to_string_pretty(&value).unwrap();
        assert_eq!(serde_json::from_slice::<Any>(text.as_bytes()).unwrap(), value);
        assert_eq!(serde_json::from_reader::<_, Any>(text.as_bytes()).unwrap(), value);
        assert_eq!(Any::deserialize(&serde_json::to_value(&value).unwrap()).unwrap(), value);
        let Buffered::Only(buffered) = serde_json::from_str(&text).unwrap();
        assert_eq!(buffered, value);
    }
}

#[test]
fn an_element_can_be_flattened_and_a_scalar_can_be_a_key() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Row {
        counts: BTreeMap<Token, u8>,
        #[serde(flatten)]
        parcel: Parcel,
    }
    let row = Row { counts: [("a\"b".into(), 1)].into(), parcel: parcel().with_weight(7) };
    let text = serde_json::to_string(&row).unwrap();
    assert_eq!(text, r#"{"counts":{"a\"b":1},"label":"a","weight":7}"#);
    assert_eq!(serde_json::from_str::<Row>(&text).unwrap(), row);
    assert_eq!(serde_json::from_value::<Row>(serde_json::to_value(&row).unwrap()).unwrap(), row);
}

#[test]
fn serde_json_hands_over_every_digit() {
    let parcel: Parcel = serde_json::from_str(r#"{"label":"a","price":0.12345678901234567890120}"#).unwrap();
    assert_eq!(parcel.price.unwrap().as_str(), "0.12345678901234567890120");
}

/// `.ci/run` also runs this with `--features serde_json/arbitrary_precision`.
#[test]
fn an_object_is_a_number_only_with_arbitrary_precision() {
    #[derive(Deserialize)]
    struct Buffered {
        #[serde(flatten)]
        parcel: Parcel,
    }
    let buffered = |text: &str| serde_json::from_str::<Buffered>(text).unwrap().parcel;
    let is_on = "1.10".parse::<serde_json::Number>().unwrap().to_string() == "1.10";
    let price = buffered(r#"{"label":"a","price":1.10}"#).price.unwrap();
    assert_eq!(price.as_str(), if is_on { "1.10" } else { "1.1" });

    let object = r#"{"$serde_json::private::Number":"5"}"#;
    let [sent, number] = [object, "5"].map(|value| Parcel::from_json(json_with(&format!(r#""u":{value}"#))).unwrap());
    let expected = if is_on { &number } else { &sent };
    assert_eq!(&rmp_serde::from_slice::<Parcel>(&rmp_serde::to_vec(&sent).unwrap()).unwrap(), expected);
    assert_eq!(&buffered(&serde_json::to_string(&sent).unwrap()), expected);
}

#[test]
fn a_peers_key_that_serde_json_reserves_is_an_unknown_member() {
    for key in ["$serde_json::private::Number", "$serde_json::private::RawValue"] {
        for member in [format!(r#""u":{{"{key}":"x"}}"#), format!(r#""u":{{"{key}":"5","weight":"1"}},"x":1"#)] {
            let parcel = Parcel::from_json(json_with(&member)).unwrap();
            assert_eq!(rmp_serde::from_slice::<Parcel>(&rmp_serde::to_vec(&parcel).unwrap()).unwrap(), parcel);
            assert_eq!(serde_json::from_slice::<Parcel>(&serde_json::to_vec(&parcel).unwrap()).unwrap(), parcel);
        }
    }
}

#[test]
fn an_unknown_number_stays_a_number_if_a_float_has_its_value() {
    let passed = |number: &str| {
        let parcel: Parcel = serde_json::from_str(&format!(r#"{{"label":"a","u":{number}}}"#)).unwrap();
        let again: Parcel = serde_json::from_str(&serde_json::to_string(&parcel).unwrap()).unwrap();
        serde_json::to_value(again).unwrap()["u"].take()
    };
    assert_eq!(json!(["1.0", "1.50", "1e3", "1e-7", "0.0"].map(passed)), json!([1, 1.5, 1000, 1e-7, 0]));
    assert_eq!(passed("18446744073709551615"), u64::MAX);
    for inexact in ["1e-999", "1e999", "1.0000000000000000001"] {
        assert_eq!(passed(inexact), inexact);
    }
}

#[test]
fn what_json_cannot_hold_or_nests_too_deep_is_refused() {
    let refusal = |packed: Vec<u8>| rmp_serde::from_slice::<Parcel>(&packed).unwrap_err().to_string();
    assert!(refusal(rmp_serde::to_vec(&BTreeMap::from([("label", f64::NAN)])).unwrap()).contains("JSON can hold"));
    assert!(refusal([vec![0x91; 1000], vec![0]].concat()).contains("(depth)"));
    let deep = format!(r#"{{"label":"a","x":{}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    assert!(serde_json::from_str::<Parcel>(&deep).unwrap_err().to_string().contains("(depth)"));
}

#[test]
fn a_writers_error_comes_back_wherever_it_strikes() {
    for value in values().skip(290) {
        let length = serde_json::to_vec(&value).unwrap().len();
        assert!((0..length).all(|room| serde_json::to_writer(&mut vec![0; room][..], &value).is_err()));
    }
}
