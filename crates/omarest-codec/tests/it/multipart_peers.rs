//! Multipart bodies exchanged with other libraries.

use std::io::Read;

use mail_parser::{MessageParser, MimeHeaders};
use omarest_codec::multipart::{Limits, Part};
use ureq::unversioned::multipart as client;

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
