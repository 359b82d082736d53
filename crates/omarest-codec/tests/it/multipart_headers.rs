//! Headers of parts, and their parameters.

use omarest_codec::multipart::{Disposition, ErrorKind, MediaType, Part, decode_words};

use crate::multipart::{read, written_and_read};

fn filename(parameters: &str) -> String {
    let disposition = Disposition::from(format!("attachment;{parameters}"));
    disposition.parameter("FILENAME").unwrap_or("none").to_owned()
}

#[test]
fn folded_headers_are_joined_and_names_ignore_case() {
    let body = "--b\r\nCONTENT-TYPE:\r\n Text/Plain;\r\n\tCharset=UTF-8 (Unicode)\r\nX-A : 1\r\n 2\r\n\
        Content-length: nnnn\r\nx-a: 3\r\n\r\n\r\n--b--";
    let part = read(body).unwrap().into_parts().remove(0);
    assert_eq!(part.content_type().unwrap().to_string(), "Text/Plain; charset=UTF-8");
    assert_eq!(part.content_type(), Some(&"text/plain;charset=UTF-8".into()));
    assert_eq!(Vec::from_iter(part.headers()), [("X-A", "1 2"), ("x-a", "3")]);
}

#[test]
fn sloppy_parameters_are_read() {
    assert_eq!(filename("filename=\u{201d}a;b.txt\u{201d}; "), "a;b.txt");
    assert_eq!(filename(" filename = my file (1).txt ;;"), "my file (1).txt");
    assert_eq!(filename(r#"x="; filename=no"; filename="a\"b\\c""#), r#"a"b\c"#);
    assert_eq!(filename(r#"filename="C:\dir\a.txt""#), r"C:\dir\a.txt");
    assert_eq!(filename(r#"x="1" (note) filename="open"#), "open");
    assert_eq!(filename("filename=first; filename=second"), "first");
    assert_eq!(filename("filename=\"=?utf-8?q?=C3=A9?=\""), "é");
    assert_eq!(MediaType::from("multipart/mixed;boundary===a==;").parameter("boundary"), Some("==a=="));
}

#[test]
fn extended_parameters_are_joined_and_decoded() {
    assert_eq!(filename("filename*=UTF-8''%E2%82%AC; filename=euro"), "€");
    assert_eq!(filename("filename*=iso-8859-1'fr'%E9t%E9"), "été");
    assert_eq!(filename("filename*2=\"%41\"; filename*0*=utf-8''%C3; filename*1*=%A9"), "é%41");
    assert_eq!(filename("filename=plain; filename*=klingon''%41"), "plain");
    assert_eq!(filename("filename*=utf-8''%FF"), "utf-8''%FF");
}

#[test]
fn header_bytes_that_are_not_utf8_are_latin1() {
    let body = read(b"--b\r\nContent-Disposition: inline; filename=\xE9\r\n\r\n\r\n--b--").unwrap();
    assert_eq!(body.parts()[0].filename(), Some("é"));
}

#[test]
fn malformed_headers_are_errors_with_their_place() {
    for headers in ["no colon", ": 1", "a b: 1", "A: 1\r2", "A: \u{1b}[2J", "--c"] {
        let error = read(format!("--b\r\n{headers}\r\n\r\n\r\n--b--")).unwrap_err();
        assert_eq!((error.kind(), error.offset()), (ErrorKind::Syntax, Some(5)), "{headers:?}");
        assert!(!error.to_string().contains(char::is_control), "{error}");
    }
}

#[test]
fn a_header_that_contradicts_its_first_value_is_an_error() {
    for name in ["Content-Type", "Content-Disposition", "Content-ID"] {
        let twice = |second: &str| read(format!("--b\r\n{name}: a\r\n{name}: {second}\r\n\r\n\r\n--b--"));
        assert_eq!(twice("a").unwrap().parts().len(), 1);
        assert_eq!(twice("b").unwrap_err().kind(), ErrorKind::Syntax);
    }
}

#[test]
fn any_file_name_stays_a_file_name() {
    for name in ["a\r\nX-Evil: 1", "\"; name=\"x", "\\", "é\0", "=?utf-8?q?a?=", "", " a ", "\u{201d}"] {
        for kind in ["attachment", "form-data"] {
            let part = written_and_read(&Part::untyped("").with_disposition(kind).with_filename(name));
            assert_eq!(part.filename(), Some(name));
            assert_eq!(part.disposition().unwrap().parameters().count(), 1);
            assert_eq!(part.headers().count(), 0);
        }
    }
}

#[test]
fn text_that_would_start_a_header_or_parameter_is_not_written() {
    let plain = || Part::plain_text("x");
    for part in [
        plain().with_header("A", "1\r\nB: 2"),
        plain().with_header("A", "1\nB: 2"),
        plain().with_header("A: 1\r\nB", "2"),
        plain().with_content_id("a>\r\nB: <2"),
        plain().with_disposition("inline\r\nB: 2"),
        Part::new("text/plain\r\nB: 2", ""),
        Part::new(MediaType::from("text/plain").with_parameter("a=1; b", "2"), ""),
    ] {
        let error = Part::mixed([part]).to_body().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unwritable, "{error}");
    }
    assert!(Part::new("a/b\r\nB: 2", "").to_body().is_err());
}

#[test]
fn any_parameter_text_reads_back_as_it_was_understood() {
    const PIECES: [&str; 16] =
        ["a", "name", ";", ";", "=", "*", "0", "\"", "\\", " ", "(", ")", "'", "%41", "\u{201d}", "=?utf-8?q?b?="];
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..20_000 {
        let text: String = (0..rng.usize(..12)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
        let understood = MediaType::from(text.as_str());
        assert_eq!(MediaType::from(understood.to_string()), understood, "{text}");
    }
}

#[test]
fn encoded_words_are_decoded_and_bad_ones_kept() {
    for (encoded, decoded) in [
        ("a =?ISO-8859-1?Q?caf=E9_noir?= b", "a café noir b"),
        ("=?utf-8?b?ww==?= \t=?UTF-8?B?qQ==?=", "é"),
        ("=?utf-8*en?q?a?= =?iso-8859-1?q?b?= c =?utf-8?q?d?=", "ab c d"),
        ("=?klingon?q?a?= =?utf-8?q?b?=", "=?klingon?q?a?= b"),
        ("=?utf-8?b?*?= =?utf-8?x?a?= =? 2+2=?", "=?utf-8?b?*?= =?utf-8?x?a?= =? 2+2=?"),
    ] {
        assert_eq!(decode_words(encoded), decoded);
    }
}
