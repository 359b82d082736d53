//! Splitting and joining multipart bodies.

use arbitrary::{Arbitrary, Unstructured};
use omarest_codec::multipart::{Bytes, Error, ErrorKind, Limits, Part, cid_to_content_id};

pub(crate) fn read(body: impl AsRef<[u8]>) -> Result<Part, Error> {
    Part::from_body("multipart/mixed; boundary=b", body.as_ref().to_vec(), &Limits::new())
}

pub(crate) fn written_and_read(part: &Part) -> Part {
    Part::from_mime(part.to_mime().expect("writable"), &Limits::new()).expect("readable")
}

fn contents(part: &Part) -> Vec<&[u8]> {
    part.leaves().filter_map(Part::content).map(|content| &content[..]).collect()
}

const NESTED: &str = "ignored\r\n--b\r\nContent-Type: text/plain\r\n\r\none\r\n\
    --b \t\r\nContent-Type: multipart/related; boundary=bb\r\n\r\n\
    --bb\r\nContent-ID: <a%b@example.com>\r\n\r\ntwo\r\n\r\n--bb\r\n\r\n\r\n--bb--\r\nignored\r\n--b--";

#[test]
fn nested_parts_are_split_and_preambles_ignored() {
    let body = read(NESTED).unwrap();
    assert_eq!(contents(&body), [&b"one"[..], b"two\r\n", b""]);
    assert_eq!(body.parts()[1].content_type().unwrap().to_string(), "multipart/related");
    assert_eq!(body.size(), 8);
}

#[test]
fn every_prefix_of_a_body_is_an_error() {
    for length in 0..NESTED.len() {
        assert!(read(&NESTED[..length]).is_err(), "{:?}", &NESTED[..length]);
    }
    let error = read("--b\r\n\r\nhalf a fi").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Truncated);
    assert_eq!(error.to_string(), "the multipart is cut short: it lacks the closing boundary \"b\" at byte 16");
}

fn read_strictly(body: &str) -> Result<Part, Error> {
    Part::from_body("multipart/mixed; boundary=b", body.to_owned(), &Limits::new().with_strict(true))
}

pub(crate) const UNCLOSED: &str = "--b\r\nContent-Type: multipart/mixed; boundary=c\r\n\r\n--c\r\n\r\none\r\n\
    --c\r\nContent-Type: multipart/related; boundary=d\r\n\r\n--d\r\n\r\ntwo\r\n\
    --b\r\n\r\nthree\r\n--c\r\n--b--\r\n";

#[test]
fn an_outer_boundary_ends_every_multipart_within_it() {
    let body = read(UNCLOSED).unwrap();
    assert_eq!(contents(&body), [&b"one"[..], b"two", b"three\r\n--c"]);
    assert_eq!(body, read_strictly(&UNCLOSED.replace("two\r\n", "two\r\n--d--\r\n--c--\r\n")).unwrap());
    assert!(read_strictly(UNCLOSED).unwrap_err().message().contains("closing boundary \"d\""));

    let encoded = "--b\nContent-Type: multipart/mixed; boundary=c\nContent-Transfer-Encoding: base64\n\nLS1jCgp4";
    assert_eq!(contents(&read(format!("{encoded}\n--b--")).unwrap()), [b"x"]);
    assert_eq!(read(encoded).unwrap_err().kind(), ErrorKind::Truncated);
}

#[test]
fn a_body_cut_short_within_an_unclosed_multipart_is_an_error() {
    for length in 0..UNCLOSED.trim_end().len() {
        assert!(read(&UNCLOSED[..length]).is_err(), "{:?}", &UNCLOSED[..length]);
    }
}

#[test]
fn an_inner_multipart_whose_boundary_never_occurs_is_an_error() {
    let error = read("--b\nContent-Type: multipart/mixed; boundary=c\n\nwould be lost\n--b--").unwrap_err();
    assert!(error.message().contains("holds no boundary \"c\""), "{error}");
}

#[test]
fn a_part_labelled_multipart_with_no_boundary_is_a_leaf() {
    for (label, content) in [("multipart/*", "PNG"), ("multipart/form-data; boundary=\"\"", "-- signed")] {
        let text = format!("--b\r\nContent-Type: {label}\r\n\r\n{content}\r\n--b--");
        let body = read(&text).unwrap();
        assert_eq!(body.parts(), [Part::new(label, content)]);
        assert_eq!(written_and_read(&body.parts()[0]), body.parts()[0]);
        assert!(read_strictly(&text).unwrap_err().message().contains("no usable boundary"));
    }
}

#[test]
fn a_body_of_delimiters_needs_a_boundary() {
    for content_type in ["multipart/mixed", "multipart/mixed; boundary=\"\"", "multipart/mixed; boundary*=''%0A"] {
        let error = Part::from_body(content_type, "--\r\n\r\n----", &Limits::new()).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Syntax);
    }
}

#[test]
fn only_the_three_escapes_of_a_form_are_undone() {
    for (disposition, name) in [
        ("form-data; filename=\"5%22 disk%0D%0A.img\"", "5\" disk\r\n.img"),
        ("form-data; filename=\"a%20b%2522%0a%\"", "a%20b%2522%0a%"),
        ("form-data; filename=\"x\"; filename*=utf-8''%2522", "%22"),
        ("attachment; filename=\"%22\"", "%22"),
    ] {
        let body = read(format!("--b\nContent-Disposition: {disposition}\n\n\n--b--")).unwrap();
        assert_eq!(body.parts()[0].filename(), Some(name));
    }
}

#[test]
fn a_stored_entity_keeps_the_percent_signs_of_its_names() {
    let stored = "Content-Disposition: form-data; name=\"f\"; filename=\"a%22b\"\r\n\r\nx";
    assert_eq!(Part::from_mime(stored, &Limits::new()).unwrap().filename(), Some("a%22b"));
}

#[test]
fn content_shares_the_memory_of_the_input() {
    let input = Bytes::from(NESTED.as_bytes().to_vec());
    let body = Part::from_body("multipart/mixed; boundary=b", input.clone(), &Limits::new()).unwrap();
    for content in &contents(&body)[..2] {
        assert!(input.as_ptr_range().contains(&content.as_ptr()));
    }
}

#[test]
fn lines_that_only_resemble_a_delimiter_are_content() {
    let content = "--bx\r\n--b-\r\n--b--x\r\n --b\r\nx--b\r\n--b x\r\n--";
    assert_eq!(contents(&read(format!("--b\r\n\r\n{content}\r\n--b--")).unwrap()), [content.as_bytes()]);
}

#[test]
fn bare_line_feeds_end_lines_and_a_final_carriage_return_is_kept() {
    assert_eq!(contents(&read(NESTED.replace("\r\n", "\n")).unwrap()), [&b"one"[..], b"two\n", b""]);
    assert_eq!(contents(&read("--b\n\nx\r\n--b--\n").unwrap()), [b"x\r"]);
    assert_eq!(contents(&read("--b\r\n\r\nx\n--b--\r\n").unwrap()), [b"x"]);
}

#[test]
fn blank_lines_may_be_missing_before_a_delimiter() {
    let body = "--b\r\nContent-Type: multipart/mixed; boundary=\u{201d}a:b\u{201d}\r\n\
        --a:b\r\nContent-Transfer-Encoding: 8 bit\r\n\r\nx\r\n--a:b--\r\n--b\r\nA: 1\r\n--b\r\n--b--";
    let body = read(body).unwrap();
    assert_eq!(contents(&body), [&b"x"[..], b"", b""]);
    assert_eq!(body.leaves().next().unwrap().header("content-transfer-encoding"), Some("8bit"));
}

#[test]
fn a_body_of_another_type_is_one_leaf() {
    let leaf = Part::from_body("image/png", "\n--b--", &Limits::new()).unwrap();
    assert_eq!(leaf, Part::new("image/png", "\n--b--"));
    assert_eq!(leaf.to_body().unwrap().bytes, b"\n--b--");
}

fn decoded(encoding: &str, content: &str) -> Result<Vec<u8>, Error> {
    let body = read(format!("--b\r\nContent-Transfer-Encoding: {encoding}\r\n\r\n{content}\r\n--b--"))?;
    Ok(contents(&body).concat())
}

#[test]
fn transfer_encodings_are_undone() {
    assert_eq!(decoded("BASE64", "AP8A\r\n/w==\r\n").unwrap(), [0, 255, 0, 255]);
    assert_eq!(decoded("base64", "AP8").unwrap(), [0, 255]);
    assert_eq!(decoded("base64", "AP*8").unwrap_err().kind(), ErrorKind::Encoding);
    let quoted = decoded("Quoted-Printable", "caf=C3=a9 =  \r\nau lait  \r\n1=1=3D").unwrap();
    assert_eq!(quoted, "café au lait\r\n1=1=".as_bytes());
    assert_eq!(decoded("x-unknown", "=3D").unwrap(), b"=3D");
}

#[test]
fn transfer_encodings_are_applied_in_short_ascii_lines() {
    let content: Vec<u8> = (0..=255).chain(*b" \r\n \n ").collect();
    for encoding in ["base64", "quoted-printable"] {
        let leaf = Part::untyped(content.clone()).with_header("Content-Transfer-Encoding", encoding);
        let text = String::from_utf8(leaf.to_mime().unwrap()).unwrap();
        assert!(text.lines().all(|line| line.is_ascii() && line.len() <= 76), "{text}");
        let nested = Part::mixed([Part::mixed([leaf]).with_header("Content-Transfer-Encoding", encoding)]);
        assert_eq!(written_and_read(&nested), nested);
    }
}

#[test]
fn text_is_read_in_its_character_set() {
    let text = |content_type: &str, bytes: &'static [u8]| Part::new(content_type, bytes).text().map(String::from);
    assert_eq!(text("text/plain; charset=ISO-8859-1", b"\xE9").unwrap(), "é");
    assert_eq!(text("text/plain; charset=us-ascii", "é".as_bytes()).unwrap(), "é");
    assert_eq!(text("text/plain; charset=utf-16", b"\0\xE9").unwrap(), "é");
    assert_eq!(text("text/plain; charset=utf-16", b"\xFF\xFE\xE9\0").unwrap(), "é");
    assert_eq!(text("text/plain", b"\xE9").unwrap_err().kind(), ErrorKind::Encoding);
    assert_eq!(text("text/plain; charset=klingon", b"a").unwrap_err().kind(), ErrorKind::Encoding);
}

#[test]
fn cid_urls_name_parts() {
    let body = read(NESTED).unwrap();
    let part = body.resolve("CID:a%25b@example.com").unwrap();
    assert_eq!(part.content_id(), Some("a%b@example.com"));
    assert_eq!(part.cid_url().unwrap(), "cid:a%25b@example.com");
    assert_eq!(body.resolve("cid:other@example.com"), None);
    for spelling in ["cid:x@y", "cid:<x@y>", "<x@y>", " x@y "] {
        assert_eq!(cid_to_content_id(spelling), "x@y");
    }
}

#[test]
fn the_boundary_never_occurs_in_content_or_headers() {
    let mut content = Vec::new();
    for _ in 0..5 {
        let name = String::from_utf8(content.clone()).unwrap();
        let part = Part::mixed([Part::untyped(content.clone()).with_filename(name)]);
        let body = part.to_body().unwrap();
        let content_type = body.content_type.unwrap();
        let (_, boundary) = content_type.split_once("boundary=").unwrap();
        assert_eq!(String::from_utf8_lossy(&body.bytes).matches(boundary).count(), 2);
        content = body.bytes;
    }
    let named = Part::mixed([Part::untyped("").with_content_id("omarest-0000000000000001")]);
    assert!(named.to_body().unwrap().content_type.unwrap().ends_with("0002"));
}

#[test]
fn a_type_that_contradicts_the_content_is_not_written() {
    for part in [Part::multipart("text/plain", []), Part::new("multipart/mixed; boundary*=''%0A", "x")] {
        assert_eq!(part.to_body().unwrap_err().kind(), ErrorKind::Unwritable);
    }
    let ready_made = Part::new("multipart/mixed; boundary=b", NESTED);
    assert_eq!(written_and_read(&ready_made), read(NESTED).unwrap());
}

fn arbitrary_parts(count: u64) -> impl Iterator<Item = Part> {
    (0..count).map(|seed| {
        let mut bytes = [0; 1024];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        let mut source = Unstructured::new(&bytes);
        Part::mixed([(); 2].map(|()| Part::arbitrary(&mut source).expect("any bytes give a part")))
    })
}

#[test]
fn arbitrary_parts_read_back_equal() {
    for part in arbitrary_parts(400) {
        assert_eq!(written_and_read(&part), part);
    }
}

#[test]
fn whatever_is_read_from_a_damaged_body_can_be_written_and_read_again() {
    const DAMAGE: &[u8] = b"\r\n\t -;:=*\"\\'%()<>0\xE9";
    let mut rng = fastrand::Rng::with_seed(1);
    let mut survivors = 0;
    for part in arbitrary_parts(1500) {
        let mut bytes = part.to_mime().unwrap();
        for _ in 0..3 {
            bytes.insert(rng.usize(..bytes.len()), DAMAGE[rng.usize(..DAMAGE.len())]);
        }
        if let Ok(damaged) = Part::from_mime(bytes, &Limits::new()) {
            assert_eq!(written_and_read(&damaged), damaged);
            survivors += 1;
        }
    }
    assert!(survivors > 200, "{survivors}");
}
