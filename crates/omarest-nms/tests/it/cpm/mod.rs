//! The CPM profile: its formats, its views, and their way over HTTP.

mod correlation;
mod folders;
mod imdn;
mod mime;
mod objects;
mod payloads;
mod properties;
mod rcs;
mod sdp;

use omarest_nms::codec::{Format, Timestamp};
use omarest_nms::cpm::{Direction, Envelope, Error};
use omarest_nms::operations::CreateObject;
use omarest_nms::{ApiRequest, BoxId, Operation, Request, Server, Upload};

const ALICE: &str = "tel:+12025550101";
const BOB: &str = "tel:+12025550102";

fn time(text: &str) -> Timestamp {
    text.parse().expect("a valid time")
}

fn envelope() -> Envelope {
    Envelope::new(Direction::In, ALICE, [BOB]).with_date(time("2024-05-01T10:00:00+02:00"))
}

/// What a server reads when a client creates this object.
fn uploaded(upload: Upload, format: Format) -> Upload {
    let server = Server::new("https://example.com").expect("a valid URL").with_format(format);
    let request = CreateObject::new(BoxId::new("base", BOB), upload).to_http(&server).expect("writable");
    match Request::from_http(&request).expect("readable") {
        Request::CreateObject(creation) => creation.upload,
        other => panic!("another operation: {other:?}"),
    }
}

#[track_caller]
fn fault<T: std::fmt::Debug>(result: Result<T, Error>) -> String {
    result.map_err(|error| format!("{:?} {}", error.kind(), error.name())).expect_err("a fault")
}
