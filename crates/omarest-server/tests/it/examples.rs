//! The API crates' example clients, which use the bare `http` types.

#[path = "../../../omarest-chat/examples/chat_client.rs"]
#[expect(dead_code, reason = "its `main`")]
mod chat_client;
#[path = "../../../omarest-nms/examples/nms_client.rs"]
#[expect(dead_code, reason = "its `main`")]
mod nms_client;

use omarest_nms::{Flag, Format, Server};

use crate::support::*;

#[test]
fn the_chat_client_converses_in_xml_and_json() {
    for format in [Format::Xml, Format::Json] {
        let (site, mut lines) = (Site::new("memory"), Vec::new());
        let server = site.start();
        chat_client::converse(&Server::new(&server.url).unwrap().with_format(format), |line| lines.push(line)).unwrap();
        let expected =
            ["Alice's message: Delivered", "Alice's message: Displayed", "Alice reads \"You said: Is anybody there?\""];
        assert_eq!(lines[1..], expected);
    }
}

#[test]
fn the_nms_client_mirrors_a_box() {
    let (site, owner) = (Site::new("omarest.db"), "tel%3A%2B12025550100");
    let server = site.start();
    server.store(owner, "text/plain", "Earlier");
    let mirror = nms_client::run(&server.url).unwrap();
    let seen =
        Vec::from_iter(mirror.values().map(|object| (object.attribute("Subject"), object.has_flag(&Flag::SEEN))));
    assert_eq!(seen, [(None, false), (Some("Lunch"), true)]);
    assert!(!server.get(&format!("/nms/v1/base/{owner}/subscriptions")).text().contains("notifyURL"));
}
