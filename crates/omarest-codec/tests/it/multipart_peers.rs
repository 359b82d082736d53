//! Multipart bodies exchanged with other libraries.

use std::io::Read;

use futures_util::FutureExt;
use mail_parser::{MessageParser, MimeHeaders};
use omarest_codec::multipart::{Limits, Part};
use ureq::unversioned::multipart as client;

use crate::multipart::{UNCLOSED, read};

fn noise(length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(3).fill(&mut bytes);
    [&bytes[..], b"\r\n--omarest-0000000000000001\r\n--\r\n"].concat()
}

#[test]
fn mail_parser_reads_what_we_write() {
    let file = |name: &str| Part::new("application/octet-stream", noise(4096)).with_filename(name);
    let sent = Part::mixed([
        file("plain.bin").with_content_id("one@example.com"),
        Part::multipart(
            "multipart/related",
            [
                file("a \"quoted\"; name").with_header("Content-Transfer-Encoding", "base64"),
                Part::mixed([file("été\r\n.bin").with_header("Content-Transfer-Encoding", "quoted-printable")]),
            ],
        ),
    ]);
    let written = sent.to_mime().unwrap();

    let message = MessageParser::new().parse(&written).unwrap();
    let theirs = message.parts.iter().filter(|part| !part.is_multipart());
    let theirs = theirs.map(|part| (part.attachment_name(), part.content_id(), part.contents()));
    let ours = sent.leaves().map(|part| (part.filename(), part.content_id(), &part.content().unwrap()[..]));
    assert_eq!(Vec::from_iter(theirs), Vec::from_iter(ours));
}

#[test]
fn we_read_what_ureq_writes() {
    let photo = noise(70_000);
    let file = client::Part::bytes(&photo).file_name("my été.png").mime_str("image/png").unwrap();
    let mut form = client::Form::new().text("root-fields", "{}").part("attachments", file);
    let content_type = format!("multipart/form-data; boundary={}", form.boundary());
    let mut body = Vec::new();
    form.read_to_end(&mut body).unwrap();

    let expected = Part::multipart(
        "multipart/form-data",
        [
            Part::untyped("{}").with_disposition("form-data; name=root-fields"),
            Part::new("image/png", photo.clone())
                .with_disposition("form-data; name=attachments")
                .with_filename("my été.png"),
        ],
    );
    assert_eq!(Part::from_body(content_type, body, &Limits::new()).unwrap(), expected);
}

#[test]
fn multer_and_we_read_a_name_that_holds_an_escape_as_it_was_given() {
    for name in ["100%22.txt", "a%0D%0Ab \"c\" é"] {
        let field = Part::untyped("x").with_disposition("form-data; name=file").with_filename(name);
        let sent = Part::multipart("multipart/form-data", [field]);
        let body = sent.to_body().unwrap();
        let content_type = body.content_type.unwrap();
        assert_eq!(Part::from_body(&*content_type, body.bytes.clone(), &Limits::new()).unwrap(), sent);

        // The whole body is at hand, so multer never waits.
        let stream = futures_util::stream::iter([Ok::<_, std::io::Error>(body.bytes)]);
        let mut theirs = multer::Multipart::new(stream, multer::parse_boundary(content_type).unwrap());
        let field = theirs.next_field().now_or_never().unwrap().unwrap().unwrap();
        assert_eq!(field.file_name(), Some(name));
    }
}

#[test]
fn mail_parser_agrees_on_a_multipart_with_no_boundary() {
    let body = "--b\r\nContent-Type: multipart/form-data\r\n\r\nplain\r\n--b\r\n\r\nnext\r\n--b--\r\n";
    assert_eq!(leaves_by_mail_parser(body), leaves(body));
}

#[test]
fn mail_parser_reads_an_unclosed_multipart_as_we_do_once_we_have_written_it() {
    let written = read(UNCLOSED).unwrap().to_body().unwrap();
    let text = String::from_utf8(written.bytes).unwrap().replace("omarest-0000000000000001", "b");
    assert_eq!(leaves_by_mail_parser(&text), leaves(UNCLOSED));
}

fn leaves(body: &str) -> Vec<Vec<u8>> {
    read(body).expect("readable").leaves().filter_map(Part::content).map(|content| content.to_vec()).collect()
}

fn leaves_by_mail_parser(body: &str) -> Vec<Vec<u8>> {
    let entity = format!("Content-Type: multipart/mixed; boundary=b\r\n\r\n{body}");
    let message = MessageParser::new().parse(&entity).expect("readable");
    message.parts.iter().filter(|part| !part.is_multipart()).map(|part| part.contents().to_vec()).collect()
}
