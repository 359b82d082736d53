//! The two kinds of correlation tag.

use omarest_nms::codec::multipart::decode_words;
use omarest_nms::cpm::Direction::{In, Out};
use omarest_nms::cpm::correlation::{korean_md5_tag, text_correlator, us_md5_tag};

#[test]
fn the_text_correlator_agrees_with_oranges_client() {
    for (text, correlator) in [
        ("", ""),
        ("Bonjour!", "Bonjour!"),
        ("Je vous remercie d'avance", "Je vous remercie d'avance"),
        ("На здоровье, мой друг", "=?utf-8?b?0J3QsCDQt9C00L7RgNC+0LLRjNC1LCDQvNC+0Lkg0LTRgNGD0LM=?="),
        ("Bienvenu à l'été indien", "=?utf-8?b?QmllbnZlbnUgw6AgbCfDqXTDqSBpbmRpZW4=?="),
        ("a\r\nb\nc", "a  b c"),
    ] {
        assert_eq!(text_correlator(text), correlator);
    }
}

#[test]
fn the_text_is_cut_at_160_units_between_characters() {
    let a = |count: usize| "a".repeat(count);
    assert_eq!(text_correlator(&(a(160) + "é")), a(160));
    assert_eq!(text_correlator(&(a(159) + "😀b")), a(159));
    let correlator = text_correlator(&(a(158) + "😀b"));
    assert_eq!(decode_words(&correlator), a(158) + "😀");
    assert_eq!(correlator.matches("=?").count() - correlator.matches("=?=").count(), 1);
}

#[test]
fn control_characters_are_encoded() {
    for text in ["a\tb", "\0", "\u{7f}", "\u{80}"] {
        let correlator = text_correlator(text);
        assert!(correlator.starts_with("=?utf-8?b?"));
        assert_eq!(decode_words(&correlator), text);
    }
}

#[test]
fn md5_tags_agree_with_independently_computed_ones() {
    for (direction, number, text, tag) in [
        (In, "+12025550100", "Hello", "c2a120c30c720c95"),
        (In, "tel:+12025550100", "Hello", "c2a120c30c720c95"),
        (In, "2025550100", "Hello", "c2a120c30c720c95"),
        (In, "12025550100", "Hello", "c2a120c30c720c95"),
        (Out, "+12025550100", "Hello", "1e016e127a0209e3"),
        (In, "+12025550100", "", "f141b8b3df2423cb"),
        (In, "12345", "Hello", "810f6ea9ff64a88d"),
        (In, "+12025550100", "Привет", "ff54663b56ff31ab"),
        (In, "+12025550100", "msg2", "3b85a57570be5b"),
    ] {
        assert_eq!(us_md5_tag(direction, number, text), tag);
    }
    assert_eq!(korean_md5_tag(In, "+821000000000", "Hello"), "dc9c1962fb26e412");
    assert_eq!(korean_md5_tag(Out, "+821000000000", "Hello"), "4aca90f3a2ec9273");
}
