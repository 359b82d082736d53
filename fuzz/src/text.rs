//! Any text into each place where it must stay text.

use instantcmr_chat as cmr;
use omarest_chat::ChatMessage;
use omarest_common::codec::multipart::{self, Disposition, Limits, MediaType, Part};
use omarest_common::codec::{ErrorKind, Node};
use omarest_common::{Address, ApiRequest, Document, Format, Operation};
use omarest_nms::cpm::cpim::{Headers, Identity};
use omarest_nms::cpm::payload::AddressList;
use omarest_nms::cpm::sdp::FileAttributes;
use omarest_nms::operations::{GetFlag, ResolveFolderPath};
use omarest_nms::{BoxId, Request};

use super::exchange::{cmr_server, server};
use super::{assert_inert, by_letter, peer};

/// A property that takes several texts splits its input at `|`.
pub fn check(input: &[u8]) -> bool {
    const PROPERTIES: &[fn(&str) -> bool] =
        &[in_a_document, in_an_unknown_member, in_a_part, in_cpim, in_sdp, in_a_url, in_an_address_list];
    by_letter(PROPERTIES, input)
}

fn split<const N: usize>(text: &str) -> [&str; N] {
    let mut pieces = text.splitn(N, '|');
    std::array::from_fn(|_| pieces.next().unwrap_or("x"))
}

/// The message as it is read from its XML, unless XML cannot hold it.
fn through_xml(message: &ChatMessage) -> Option<ChatMessage> {
    let written = message.to_xml().inspect_err(|error| {
        assert_eq!(error.kind(), ErrorKind::Unwritable);
        assert_inert(error);
    });
    let xml: String = written.ok()?;
    peer::assert_reads_the_same(&xml);
    Some(ChatMessage::from_xml(&xml).unwrap_or_else(|error| panic!("{error}\n{xml}")))
}

fn in_a_document(text: &str) -> bool {
    // An empty URL is no URL.
    let message = ChatMessage::new(text).with_resource_url(format!("/{text}"));
    assert_eq!(ChatMessage::from_json(message.to_json()), Ok(message.clone()));
    through_xml(&message).is_some_and(|read| {
        assert_eq!(read, message);
        true
    })
}

fn in_an_unknown_member(text: &str) -> bool {
    let [name, namespace, attribute, value] = split(text);
    let attribute = Node::attribute(attribute, value);
    let node = Node::new(name).with_namespace(namespace).with_child(attribute);
    let mut message = ChatMessage::new("Hello");
    message.extensions.push(node.with_text(value));

    let read = ChatMessage::from_json(message.to_json()).expect("what is written can be read");
    assert_eq!((&*read.text, read.extensions.nodes().len()), ("Hello", 1));
    through_xml(&message).is_some_and(|read| {
        assert_eq!(read, message);
        true
    })
}

fn in_a_part(text: &str) -> bool {
    let survives = |part: Part| {
        let whole = Part::mixed([part]);
        let entity = whole.to_mime().inspect_err(assert_inert);
        entity.is_ok_and(|entity| {
            assert_eq!(Part::from_mime(entity, &Limits::new()), Ok(whole));
            true
        })
    };
    let [name, value] = split(text);
    assert!(survives(Part::plain_text(text).with_filename(text)));
    let url: String = multipart::content_id_to_cid(text);
    assert_eq!(multipart::cid_to_content_id(&url), text);

    let disposition = Disposition::from("inline").with_parameter(name, value);
    // A Content-Type could call the text a multipart, which it is not.
    let header: &str = if name.eq_ignore_ascii_case("Content-Type") { "X" } else { name };
    survives(Part::plain_text("x").with_content_id(text))
        | survives(Part::plain_text("x").with_header(header, value))
        | survives(Part::plain_text("x").with_disposition(disposition))
}

fn in_cpim(text: &str) -> bool {
    let [name, address] = split(text);
    let sender = Identity::new(address).with_name(name);
    let headers = (Headers::new().with_from(sender.clone()).with_subject(text))
        .with_header("urn:example", "Note", &[("p", name)], address)
        .expect("its names are constants");
    let read: Headers = headers.to_string().parse().expect("it has been written");
    assert_eq!((read.from(), read.subject()), (Some(sender), Some(text)));
    let note = read.get("urn:example", "Note").expect("it was written");
    assert_eq!(Vec::from_iter(note.parameters()), [("p", name)]);
    assert_eq!((note.value(), read.iter().count()), (address, 4));
    true
}

fn in_sdp(text: &str) -> bool {
    let media_type = MediaType::from("text/plain").with_parameter("name", text);
    let file = FileAttributes::new().with_name(text);
    let file = file.with_media_type(media_type);
    assert_eq!(file.to_sdp().and_then(|sdp| sdp.parse()), Ok(file));

    let file = FileAttributes::new().with_description(text).with_icon(text);
    file.to_sdp().inspect_err(assert_inert).is_ok_and(|sdp| {
        assert_eq!(sdp.lines().count(), 3, "{sdp:?}");
        true
    })
}

fn in_a_url(text: &str) -> bool {
    let [store, user, id, flag] = split(text);
    let (mailbox, server) = (BoxId::new(store, user), server(Format::Xml, false));
    let path: Request = ResolveFolderPath::new(&mailbox).with_path(text).into();
    let flag = GetFlag::new(mailbox, id, flag);
    let is_sent: bool = flag.to_http(&server).is_ok();
    for request in [path, flag.into()] {
        if let Ok(sent) = request.to_http(&server) {
            assert_eq!(Request::from_http_with(&sent, &server), Ok(request));
        }
    }
    let room = cmr::RoomKey::new(store, id);
    let request = cmr::Request::from(cmr::operations::GetRoom::new(room));
    if let Ok(sent) = request.to_http(&cmr_server()) {
        assert_eq!(cmr::Request::from_http(&sent), Ok(request));
    }
    is_sent
}

fn in_an_address_list(text: &str) -> bool {
    drop(AddressList::from(text).addresses());
    let addresses: [Address; 3] = split(text).map(Address::from);
    let read: Vec<Address> = AddressList::from(addresses.clone()).addresses();
    assert_eq!(read.len(), addresses.len(), "{read:?}");
    let is_valid: bool = addresses.iter().all(|address| address.validate().is_ok());
    assert!(!is_valid || read == addresses, "{read:?}");
    true
}
