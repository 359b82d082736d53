//! CPIM messages.

use omarest_rcs::ErrorKind;
use omarest_rcs::codec::multipart::{Bytes, Limits, Part};
use omarest_rcs::cpim::{Header, Headers, Identity, Message, NAMESPACE};

use super::{fault, time};

fn headers(text: &str) -> Headers {
    text.parse().expect("valid headers")
}

fn read(text: &str) -> Message {
    Message::from_bytes(text.to_owned()).expect("a valid message")
}

#[test]
fn headers_keep_their_order_and_their_exact_text() {
    let text = "Zeta: 1\r\nFrom:Ann  <im:ann@example.com>\r\nSubject:; lang=fr \\u00e9t\\u00E9 \r\nZeta: 2";
    assert_eq!(headers(text).to_string(), text);
    assert_eq!(headers(&format!("{text}\r\n\r\n").replace("\r\n", "\n")).to_string(), text);
    assert_eq!(headers(text).subject(), Some("été"));
}

#[test]
fn a_message_is_written_with_crlf_and_a_length() {
    let headers = Headers::new()
        .with_from(Identity::new("sip:ann@example.com").with_name("Ann Ågren"))
        .with_to(Identity::new("sip:bo@example.com").with_name("Bo, Jr."))
        .with_cc(Identity::anonymous())
        .with_date_time(time("2024-05-01T10:00:00+02:00"))
        .with_message_id("m1");
    let message = Message::new(headers, Part::plain_text("Hé"));
    let expected = "From: Ann Ågren <sip:ann@example.com>\r\nTo: \"Bo, Jr.\"<sip:bo@example.com>\r\n\
        cc: <sip:anonymous@anonymous.invalid>\r\nDateTime: 2024-05-01T10:00:00+02:00\r\n\
        NS: imdn <urn:ietf:params:imdn>\r\nimdn.Message-ID: m1\r\n\r\n\
        Content-Type: text/plain; charset=utf-8\r\nContent-Length: 3\r\n\r\nHé";
    assert_eq!(String::from_utf8(message.to_bytes().unwrap()).unwrap(), expected);
    assert_eq!(Message::from_part(&message.to_part().unwrap()).unwrap(), message);
}

#[test]
fn namespaces_apply_from_their_declaration_on() {
    let headers = headers(
        "To: <im:a>\nNS: core <urn:ietf:params:cpim-headers:>\nNS: p <urn:one>\np.x: 1\nNS: <urn:one>\nx: 2\n\
         To: <im:nobody>\ncore.To: <im:b>\nNS: p <urn:two>\np.x: 3\np.X: 4\ncore.subject: no\ncore.Require: p.x, x",
    );
    let values = |namespace| Vec::from_iter(headers.get_all(namespace, "x").map(Header::value));
    assert_eq!((values("urn:one"), values("urn:two")), (vec!["1", "2"], vec!["3"]));
    assert_eq!(Vec::from_iter(headers.to()), [Identity::new("im:a"), Identity::new("im:b")]);
    assert_eq!(headers.subject(), None);
    assert_eq!(Vec::from_iter(headers.required()), [("urn:two", "x"), ("urn:one", "x")]);
}

#[test]
fn added_headers_land_in_their_namespace_whatever_is_declared() {
    let added = headers("NS: <urn:one>\nNS: imdn <urn:two>")
        .with_subject("s")
        .with_message_id("m")
        .with_header("urn:one", "NS", &[], "not a declaration")
        .unwrap();
    let added = headers(&added.to_string());
    assert_eq!((added.subject(), added.message_id()), (Some("s"), Some("m")));
    assert_eq!(added.get("urn:one", "NS").unwrap().value(), "not a declaration");
    assert_eq!(added.get("urn:two", "Message-ID"), None);
}

#[test]
fn only_imdn_may_go_undeclared() {
    assert_eq!(headers("imdn.Message-ID: m").message_id(), Some("m"));
    let error = Message::from_bytes("To: <im:a>\r\nrcs.Id: 1\r\n\r\nContent-Type: a/b\r\n").unwrap_err();
    assert_eq!(error.to_string(), "CPIM, line 2: \"rcs\" is invalid: no NS header before it declares the prefix");
}

#[test]
fn parameters_are_read_and_written() {
    let built = Headers::new().with_header(NAMESPACE, "Subject", &[("lang", "fr"), ("x", "a; \"b\"")], "été").unwrap();
    assert_eq!(built.to_string(), r#"Subject:;lang=fr;x="a; \"b\"" été"#);
    let both = built.with_subject(";-)");
    let french = both.get(NAMESPACE, "Subject").unwrap();
    assert_eq!(Vec::from_iter(french.parameters()), [("lang", "fr"), ("x", "a; \"b\"")]);
    assert_eq!((french.language(), both.subject()), (Some("fr"), Some(";-)")));
}

#[test]
fn escapes_are_undone() {
    for (escaped, plain) in [
        (r#"\\\b\t\n\r\"\'"#, "\\\u{8}\t\n\r\"'"),
        (r"\u0041\u00e9\uD83D\uDE00", "Aé😀"),
        (r"\q\u12\u+123é\", "qu12u+123é"),
        (r"\uD83D\u0041", r"\uD83DA"),
    ] {
        assert_eq!(headers(&format!("Subject: {escaped}")).subject(), Some(plain));
    }
}

#[test]
fn any_text_stays_inside_its_header() {
    for text in ["a\r\nTo: <im:evil>", "\r\n\r\nContent-Type: a/b", " \\ ", "\0\u{7f}\t", "\" <im:evil>", ""] {
        let sender = Identity::new(format!("im:<{text}>a")).with_name(text);
        let sent = Message::new(Headers::new().with_subject(text).with_from(sender.clone()), Part::plain_text(""));
        let read = Message::from_bytes(sent.to_bytes().unwrap()).unwrap().headers;
        assert_eq!((read.iter().count(), read.subject(), read.from()), (2, Some(text), Some(sender)));
    }
    assert_eq!(Headers::new().with_header(NAMESPACE, "A: 1\r\nB", &[], "").unwrap_err().kind(), ErrorKind::Unwritable);
    assert_eq!(
        Headers::new().with_header(NAMESPACE, "A", &[("a b", "")], "").unwrap_err().kind(),
        ErrorKind::Unwritable
    );
    assert_eq!(Headers::new().with_namespace("", "urn:x").unwrap_err().kind(), ErrorKind::Unwritable);
}

#[test]
fn identities_are_read_in_every_form_met() {
    for (value, name, address) in [
        ("<im:a>", None, "im:a"),
        ("Zoë de Wit <im:a>", Some("Zoë de Wit"), "im:a"),
        (r#""A \"<b>\""<im:a>"#, Some(r#"A "<b>""#), "im:a"),
        (r#""A" <im:a>"#, Some("A"), "im:a"),
        ("+12025550101", None, "+12025550101"),
    ] {
        let sender = headers(&format!("From: {value}")).from().unwrap();
        assert_eq!((sender.name.as_deref(), sender.address.as_str()), (name, address));
    }
}

#[test]
fn the_layouts_of_other_writers_give_the_same_message() {
    let expected = Message::new(headers("To: <im:a>"), Part::new("text/plain", "x").with_content_id("i"));
    for text in [
        "To: <im:a>\r\n\r\nContent-type: text/plain\r\nContent-Id: <i>\r\nContent-length: 99\r\n\r\nx",
        "To: <im:a>\n\nContent-Type: text/plain\nContent-ID: <i>\n\nx",
        "To: <im:a>\r\nContent-ID: <i>\r\nContent-type:\r\n text/plain\r\nContent-length: ...\r\n\r\nx",
        "Content-Type: Message/CPIM\r\n\r\nTo: <im:a>\r\n\r\nContent-Type: text/plain\r\nContent-ID: <i>\r\n\r\nx",
    ] {
        assert_eq!(read(text), expected, "{text}");
    }
}

#[test]
fn content_is_neither_trimmed_nor_copied() {
    let input = Bytes::from(b"To: <im:a>\r\n\r\nContent-Type: text/plain\r\n\r\n   ".to_vec());
    let message = Message::from_bytes(input.clone()).unwrap();
    let content = message.content.content().unwrap();
    assert_eq!(content, "   ");
    assert!(input.as_ptr_range().contains(&content.as_ptr()));
}

#[test]
fn faults_are_reported_with_their_line() {
    for line in [&b"no colon"[..], b" folded: 1", b"a.b.c: 1", b"A: \x1b", b"A:;x 1", b"NS: nothing", b"A: \xff"] {
        let input = [b"Content-Type: message/cpim\n\nTo: <im:a>\n", line, b"\n\nContent-Type: a/b\n\n"].concat();
        let result = Message::from_bytes(input);
        assert_eq!(result.as_ref().unwrap_err().line(), Some(4));
        assert_eq!(fault(result), "Invalid CPIM");
    }
    assert_eq!(Message::from_bytes("A: 1\n\nContent-Type: a/b\nHello").unwrap_err().line(), Some(4));
    assert_eq!(fault(headers("DateTime: 2024-05-01T10:00:00").date_time()), "Invalid DateTime");
}

#[test]
fn content_needs_a_type() {
    for text in ["", "To: <im:a>", "To: <im:a>\r\n\r\n\r\nHello"] {
        assert_eq!(fault(Message::from_bytes(text)), "Missing Content-Type");
    }
    assert_eq!(fault(Message::new(Headers::new(), Part::untyped("x")).to_bytes()), "Missing Content-Type");
    assert_eq!(
        Message::new(headers("Content-Type: a/b"), Part::plain_text("")).to_bytes().unwrap_err().kind(),
        ErrorKind::Unwritable
    );
    assert_eq!(Message::from_part(&Part::plain_text("")).unwrap_err().kind(), ErrorKind::WrongKind);
}

#[test]
fn headers_take_up_to_64_kib() {
    let block = |size: usize| format!("{}B: {}\n", "A: 1\n".repeat(10_000), "x".repeat(size - 50_004));
    let message = |size: usize| format!("{}\nContent-Type: a/b\n\n", block(size));
    assert_eq!(read(&message(65_536)).headers.iter().count(), 10_001);
    assert_eq!(headers(&block(65_536)).iter().count(), 10_001);
    for error in [Message::from_bytes(message(65_537)).unwrap_err(), block(65_537).parse::<Headers>().unwrap_err()] {
        assert_eq!(error.kind(), ErrorKind::LimitExceeded);
        assert!(error.message().contains("65536 bytes of CPIM headers"), "{error}");
    }
    let raised = Message::from_bytes_with(message(65_537), &Limits::new().with_header_bytes(1 << 20));
    assert_eq!(raised.unwrap().headers.iter().count(), 10_001);
}

#[test]
fn a_length_that_disagrees_is_a_deviation_and_cuts_nothing() {
    let check = |length: &str| {
        let text = format!("To: <tel:+1>\r\n\r\nContent-Type: text/plain\r\ncontent-length:{length}\r\n\r\nGrüße");
        let checked = Message::check(text).unwrap();
        assert_eq!(checked.value.content.text().unwrap(), "Grüße");
        Vec::from_iter(checked.deviations.iter().map(ToString::to_string))
    };
    assert_eq!(check(" 7"), [""; 0]);
    assert_eq!(check("5"), ["Content-Length: it is 5, but the content has 7 bytes"]);
    assert_eq!(check(" 70"), ["Content-Length: it is 70, but the content has 7 bytes"]);
    assert_eq!(check(" -1"), ["Content-Length: it is no number; the content has 7 bytes"]);
}

#[test]
fn what_is_written_has_no_deviation() {
    let headers = Headers::new().with_date_time(time("2031-03-04T05:06:07Z")).with_message_id("m1");
    for content in [Part::plain_text(""), Part::mixed([Part::plain_text("a\r\n\r\nb")])] {
        let bytes = Message::new(headers.clone(), content).to_bytes().unwrap();
        assert_eq!(Message::check(bytes).unwrap().deviations, []);
    }
}

#[test]
fn a_multipart_with_no_boundary_is_a_deviation() {
    let checked = Message::check("\r\nContent-Type: multipart/mixed\r\n\r\nHi").unwrap();
    assert!(matches!(&checked.deviations[..], [only] if only.message().contains("boundary")), "{checked:?}");
}
