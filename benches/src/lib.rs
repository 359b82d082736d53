//! The benchmarks' workloads, as values.

use omarest_chat::codec::multipart::{Body, Bytes, Limits, Part};
use omarest_chat::codec::{Format, ScalarStyle, WriteOptions};
use omarest_chat::common::Link;
use omarest_chat::common::form::Form;
use omarest_chat::{
    ChatMessage, ChatMessageNotification, Document, MessageStatus, ParticipantInformation, ParticipantList,
    ParticipantStatus, Timestamp,
};
use omarest_nms::{
    ChangedObject, DeletedObject, EventKind, FlagList, NmsEventList, Object, ObjectList, Parent, PayloadPartInfo,
};

const CHAT: &str = "https://example.com/api/chat/v1/tel%3A%2B19585550100";
const BOX: &str = "https://example.com/api/nms/v1/store/tel%3A%2B19585550100";

/// A chat message notification of under 1 KB.
pub fn notification() -> ChatMessageNotification {
    let session = format!("{CHAT}/oneToOne/tel%3A%2B19585550101/s4711");
    let message = ChatMessage::new("Trailer 7 is at the gate. Loading & papers done, leaving at 14:30.")
        .with_report_request([MessageStatus::Delivered, MessageStatus::Displayed])
        .with_resource_url(format!("{session}/messages/m815"));
    ChatMessageNotification::new(["tel:+19585550101"], message)
        .with_callback_data("depot-12")
        .with_link([
            Link::new("ChatSessionInformation", &session),
            Link::new("MessageStatusReport", format!("{session}/messages/m815/status")),
        ])
        .with_sender_name("Dispatch")
        .with_date_time(time(0))
}

/// A list of participants.
pub fn participants(count: u32) -> ParticipantList {
    let participant = |index: u32| {
        ParticipantInformation::new(format!("tel:+1958555{index:04}"))
            .with_name(format!("Driver {index}"))
            .with_is_originator(index == 0)
            .with_status(if index.is_multiple_of(5) {
                ParticipantStatus::Invited
            } else {
                ParticipantStatus::Connected
            })
            .with_resource_url(format!("{CHAT}/group/s4711/participants/p{index}"))
    };
    ParticipantList::new((0..count).map(participant)).with_resource_url(format!("{CHAT}/group/s4711/participants"))
}

/// A list of events: three changes to each deletion.
pub fn events(count: u32) -> NmsEventList {
    let event = |index: u32| {
        let (url, sequence) = (format!("{BOX}/objects/o{index}"), 90_000 + u64::from(index));
        if index % 4 == 3 {
            return EventKind::DeletedObject(
                DeletedObject::new(url).with_last_mod_seq(sequence).with_correlation_id(id(index)),
            );
        }
        let changed = ChangedObject::new(format!("{BOX}/folders/f{}", index % 7), flags(index), url);
        EventKind::ChangedObject(changed.with_last_mod_seq(sequence).with_correlation_id(id(index)))
    };
    NmsEventList::new()
        .with_nms_event((0..count).map(event))
        .with_callback_data("depot-12")
        .with_index(41)
        .with_restart_token("t-90100")
        .with_link([Link::new("NmsSubscription", format!("{BOX}/subscriptions/s1"))])
}

/// A list of stored messages, with attributes and text in several scripts.
pub fn objects(count: u32) -> ObjectList {
    const TEXTS: [&str; 4] = [
        "Grüße aus Köln, die Ladung ist pünktlich angekommen",
        "Груз доставлен, жду документы на складе № 4",
        "荷物は14時に到着予定です。よろしくお願いします 🚚",
        "Quai n°3 fermé : passez par l'entrée \"B\" & prévenez-moi",
    ];
    let object = |index: u32| {
        let url = format!("{BOX}/objects/o{index}");
        let part =
            PayloadPartInfo::new("text/plain", format!("{url}/payloadParts/p1")).with_size(u64::from(40 + index % 90));
        Object::new()
            .with_parent(Parent::Folder(format!("{BOX}/folders/f{}", index % 7).into()))
            .with_attribute("Message-Context", "chat-message")
            .with_attribute("Direction", if index.is_multiple_of(2) { "In" } else { "Out" })
            .with_attribute("From", format!("tel:+1958555{:04}", index % 50))
            .with_attribute("To", "tel:+19585550100")
            .with_attribute("Date", time(index).to_string())
            .with_attribute("TextContent", format!("{} ({index})", TEXTS[index as usize % 4]))
            .with_flags(flags(index))
            .with_resource_url(url)
            .with_payload_part([part])
            .with_last_mod_seq(90_000 + u64::from(index))
            .with_correlation_id(id(index))
    };
    ObjectList::new().with_object((0..count).map(object)).with_cursor("c-1000")
}

/// An object's upload with three parts of random bytes.
#[derive(Debug)]
#[non_exhaustive]
pub struct Upload {
    /// The Content-Type header.
    pub content_type: String,
    /// The body.
    pub body: Bytes,
    /// The content of each part, the root fields first.
    pub contents: Vec<Bytes>,
}

impl Upload {
    /// An upload whose three parts have this size.
    pub fn new(part_bytes: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(8);
        let root = Bytes::from(objects(1).object[0].to_json());
        let payloads: [Bytes; 3] = [(); 3].map(|()| (0..part_bytes).map(|_| random.u8(..)).collect());
        let form = payloads.iter().fold(Form::new(Part::new("application/json", root.clone())), |form, payload| {
            form.with_payload(Part::new("application/octet-stream", payload.clone()).with_filename("scan.bin"))
        });
        let Body { content_type, bytes, .. } = form.to_body().expect("the form is writable");
        let content_type = content_type.expect("a form has a media type");
        Self { content_type, body: bytes.into(), contents: [root].into_iter().chain(payloads).collect() }
    }

    /// Splits it with omarest.
    pub fn read(&self) -> Form {
        Form::from_body(self.content_type.as_str(), self.body.clone(), &Limits::new()).expect("the upload is readable")
    }
}

/// A workload as input. JSON has native numbers and booleans, as a strict derive needs.
pub fn input(document: &impl Document, format: Format) -> String {
    styled(document, format, ScalarStyle::Native, false)
}

/// A workload as other senders write it.
pub fn styled(document: &impl Document, format: Format, scalars: ScalarStyle, is_indented: bool) -> String {
    let options: WriteOptions = WriteOptions::new(format).with_scalars(scalars).with_pretty(is_indented);
    options.write(document).expect("the workload is writable")
}

fn flags(index: u32) -> FlagList {
    ["\\Seen", "\\Answered", "Depot"].into_iter().take(1 + index as usize % 3).collect()
}

fn id(index: u32) -> String {
    format!("{:08x}-51c2-4e07-b3a9-{index:012x}", index.wrapping_mul(0x9E37_79B9))
}

fn time(index: u32) -> Timestamp {
    Timestamp::from_unix_seconds(1_750_000_000 + i64::from(index) * 37).expect("the time is in range")
}
