//! Multipart bodies at the limits, and hostile ones below them.

use omarest_codec::multipart::{Error, ErrorKind, Limits, MediaType, Part, decode_words};

use crate::multipart::read;

#[track_caller]
fn assert_exceeds(result: Result<Part, Error>, limit: &str) {
    let error = result.expect_err("over the limit");
    assert_eq!(error.kind(), ErrorKind::LimitExceeded);
    assert!(error.message().contains(limit), "{error}");
}

fn nested(depth: usize) -> Part {
    (0..depth).fold(Part::plain_text("x"), |inner, _| Part::mixed([inner]))
}

#[test]
fn a_body_holds_512_mib() {
    // Zeroed memory that is never touched costs nothing.
    let read = |size: usize| Part::from_body("audio/amr", vec![0; size], &Limits::new());
    assert_eq!(read(512 << 20).unwrap().size(), 512 << 20);
    assert_exceeds(read((512 << 20) + 1).map(|_| Part::untyped("")), "536870912 bytes in a MIME body");
    assert_exceeds(Part::from_mime("\r\nabc", &Limits::new().with_body_bytes(4)), "body_bytes");
}

#[test]
fn a_body_holds_ten_thousand_parts_over_all_levels() {
    let body = |parts: usize| format!("{}--b--", "--b\r\n\r\n\r\n".repeat(parts));
    assert_eq!(read(body(10_000)).unwrap().parts().len(), 10_000);
    assert_exceeds(read(body(10_001)), "10000 parts");
    let read = |parts: usize| Part::from_mime(nested(3).to_mime().unwrap(), &Limits::new().with_parts(parts));
    assert_eq!(read(3).unwrap(), nested(3));
    assert_exceeds(read(2), "2 parts");
}

#[test]
fn multiparts_nest_eight_deep() {
    let read = |part: Part| Part::from_mime(part.to_mime().unwrap(), &Limits::new());
    assert_eq!(read(nested(8)).unwrap(), nested(8));
    assert_exceeds(read(nested(9)), "8 nested multiparts");
    let encoded = nested(8).with_header("Content-Transfer-Encoding", "base64");
    assert_exceeds(read(Part::mixed([encoded])), "8 nested multiparts");
}

#[test]
fn no_setting_lets_nesting_overflow_the_stack() {
    let limits = Limits::new().with_depth(usize::MAX);
    assert_eq!(Part::from_mime(nested(64).to_mime().unwrap(), &limits).unwrap(), nested(64));
    assert_eq!(nested(65).to_mime().unwrap_err().kind(), ErrorKind::Unwritable);
    let endless: String =
        (0..5_000).map(|level| format!("Content-Type: multipart/mixed; boundary={level}\n\n--{level}\n")).collect();
    assert_exceeds(Part::from_mime(endless, &limits), "64 nested multiparts");
}

#[test]
fn a_part_holds_64_kib_of_headers() {
    let body = |size: usize| format!("--b\r\nA: 1\r\nB: {}\r\n\r\n\r\n--b--", "x".repeat(size - 11));
    assert_eq!(read(body(65_536)).unwrap().parts()[0].headers().count(), 2);
    assert_exceeds(read(body(65_537)), "65536 bytes of headers");
}

#[test]
fn a_body_holds_8_mib_of_headers() {
    let part = format!("--b\nA: {}\n\n\n", "x".repeat(65_532));
    let body = |last: &str| format!("{}--b\n{last}\n\n--b--", part.repeat(128));
    assert_eq!(read(body("")).unwrap().parts().len(), 129);
    assert_exceeds(read(body("A:\n")), "8388608 bytes of headers");
}

/// Each of these would take minutes if its cost were quadratic.
#[test]
fn hostile_repetition_is_read_whole() {
    let near_boundaries = "\r\n--bx\r\n--b--x\r\n--b   x".repeat(50_000);
    assert_eq!(read(format!("--b\r\n\r\n{near_boundaries}\r\n--b--")).unwrap().size(), near_boundaries.len());

    let parameters: String = (0..40_000).map(|n| format!(";p{n}=1;q*{n}=1")).collect();
    assert_eq!(MediaType::from(format!("a/b{parameters}")).parameters().count(), 40_001);

    for words in ["=?".repeat(100_000), "=?klingon?q?a?= ".repeat(30_000)] {
        assert_eq!(decode_words(&words), words);
    }

    let boundaries: String = (1..=50_000).map(|n| format!("omarest-{n:016}")).collect();
    let body = Part::mixed([Part::untyped(boundaries)]).to_body().unwrap();
    assert!(body.content_type.unwrap().ends_with("050001"));
}

#[test]
fn header_fields_are_counted_over_all_parts() {
    let read = |last: usize| {
        let body = format!("--b\r\n{}\r\n\r\n--b\r\n{}\r\n\r\n--b--", "a:\r\n".repeat(6), "a:\r\n".repeat(last));
        Part::from_body("multipart/mixed; boundary=b", body, &Limits::new().with_headers(10))
    };
    assert_eq!(read(4).unwrap().parts().len(), 2);
    assert!(read(5).unwrap_err().message().contains("(headers)"));
    assert_eq!(Limits::new().headers(), 250_000);
}
