//! Splitting a multipart body, with each library.

use std::convert::Infallible;

use mail_parser::{Message, MessageParser};
use omarest_benches::Upload;
use omarest_chat::codec::multipart::Bytes;

use crate::timing::{Race, Times};

/// The whole body is one chunk, which is multer's best case.
fn multer(upload: &Upload) -> Vec<Bytes> {
    let boundary = multer::parse_boundary(&upload.content_type).expect("multer finds the boundary");
    let stream = futures_util::stream::iter([Ok::<Bytes, Infallible>(upload.body.clone())]);
    let mut parts = multer::Multipart::new(stream, boundary);
    futures_executor::block_on(async {
        let mut contents = Vec::new();
        while let Some(field) = parts.next_field().await.expect("multer reads a part") {
            contents.push(field.bytes().await.expect("multer reads its content"));
        }
        contents
    })
}

fn mail_parser(message: &[u8]) -> Message<'_> {
    MessageParser::new().parse(message).expect("mail-parser reads the message")
}

/// Prints the table, and gives the faster peer's time over ours.
pub(crate) fn run() -> f64 {
    let upload = Upload::new(1 << 20);
    let message: Vec<u8> = [b"Content-Type: ", upload.content_type.as_bytes(), b"\r\n\r\n", &upload.body].concat();

    let form = upload.read();
    let parts = [form.root_fields()].into_iter().chain(form.payloads().iter().flatten());
    assert!(parts.map(|part| part.content()).eq(upload.contents.iter().map(Some)));
    assert!(multer(&upload) == upload.contents);
    assert!(mail_parser(&message).parts[1..].iter().map(|part| part.contents()).eq(&upload.contents));

    println!("\nupload");
    let times: Times = Race::default()
        .with("omarest", || upload.read())
        .with("multer", || multer(&upload))
        .with("mail-parser", || mail_parser(&message))
        .report("multipart", upload.body.len());
    times.ratio(&["multer", "mail-parser"])
}
