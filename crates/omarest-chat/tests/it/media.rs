//! Multimedia messages, from the sender's form to the receiver's download.

use omarest_chat::common::Link;
use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

const PNG: &[u8] = b"\x89PNG\r\n--\r\n\0\xff";

fn photo() -> Part {
    Part::new("image/png", PNG).with_filename("cat.png").with_content_id("photo@example.com")
}

fn preview() -> Part {
    Part::new("image/gif", &b"GIF"[..]).with_content_id("small@example.com")
}

fn described(href: &str) -> OutgoingMultimediaChatMessage {
    let thumbnail = ThumbnailInfo::new("image/gif", Link::new(rel::THUMBNAIL, "cid:small@example.com"));
    let attachment = AttachmentInfo::new("image/png", Link::new(rel::ATTACHMENT, href));
    OutgoingMultimediaChatMessage::new().with_attachment(attachment.with_thumbnail(thumbnail))
}

fn received(world: &mut World) -> MultimediaChatMessageNotification {
    match world.deliveries().remove(0).notification {
        Notification::MultimediaMessage(notification) => notification,
        other => panic!("{other:?}"),
    }
}

fn fetch(world: &mut World, link: &Link) -> Part {
    let request = GetAttachment::at(&link.href).to_http(&server()).unwrap();
    GetAttachment::read_response(world.exchange(&request)).unwrap()
}

#[test]
fn each_attachment_is_listed_and_can_be_fetched_by_those_in_the_chat() {
    let message = OutgoingMessage::new(OutgoingMultimediaChatMessage::new().with_text("Look"))
        .with_attachments([Part::plain_text("A cat"), photo()]);
    let requests: [(Request, &str); 2] = [
        (SendMessage::adhoc(ALICE, BOB, message.clone()).into(), "/bob/oneToOne/alice/adhoc"),
        (SendGroupMessage::new(group(ALICE), message).into(), "/bob/group/sess001"),
    ];
    for (request, session) in requests {
        let mut world = World::with(Policy::new()).grouped(&[BOB]);
        world.ask(request);
        let notification = received(&mut world);
        let link = notification.link.href(rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE).unwrap();
        assert_eq!(short(link.as_str()), format!("{session}/messages/msg001"));
        assert_eq!(notification.message.text.as_deref(), Some("Look"));

        let [text, image] = &notification.message.attachment[..] else { panic!() };
        assert_eq!(fetch(&mut world, &text.link).text().unwrap(), "A cat");
        let expected = AttachmentInfo::new("image/png", image.link.clone());
        assert_eq!(*image, expected.with_size(PNG.len() as u64).with_name("cat.png"));
        assert_eq!(fetch(&mut world, &image.link), photo());

        let url = image.link.href.as_str();
        for url in [url.replace("0101", "0103"), url.replace("att/2", "att/3"), url.replace("att/2", "att/0")] {
            let request = GetAttachment::at(url).to_http(&server()).unwrap();
            assert_eq!(outcome(&world.exchange(&request)), "404 SVC0004");
        }
    }
}

#[test]
fn the_receiver_of_media_reports_its_display() {
    let message = OutgoingMultimediaChatMessage::new().with_report_request([MessageStatus::Displayed]);
    let requests: [Request; 2] =
        [SendMessage::adhoc(ALICE, BOB, message.clone()).into(), SendGroupMessage::new(group(ALICE), message).into()];
    for request in requests {
        let mut world = World::with(Policy::new()).grouped(&[BOB]);
        world.ask(request);
        let mut notification = received(&mut world);
        notification.link.retain(|link| !link.has_rel(rel::MESSAGE_STATUS_REPORT));
        world.call(notification.report_displayed().unwrap()).unwrap();
        assert_eq!(world.heard(), ["alice: Displayed"]);
    }
}

#[test]
fn content_ids_become_urls_and_a_thumbnail_is_not_an_attachment() {
    let mut world = World::with(Policy::new());
    let message = OutgoingMessage::new(described("cid:photo@example.com"));
    world.ask(SendMessage::adhoc(ALICE, BOB, message.with_attachments([preview(), photo()])));
    let [image] = &received(&mut world).message.attachment[..] else { panic!() };
    assert_eq!(fetch(&mut world, &image.link), photo());
    let thumbnail = fetch(&mut world, &image.thumbnail.as_ref().unwrap().link);
    assert_eq!(thumbnail.content(), preview().content());
}

#[test]
fn media_stored_elsewhere_keeps_its_url_in_an_initial_message_too() {
    let mut world = World::with(Policy::new());
    let information =
        ChatSessionInformation::new(ALICE, BOB).with_initial_message(described("https://media.example/cat.png"));
    world.ask(CreateSession::invite(NewSession::new(information).with_attachments([preview()])));
    let Notification::Invitation(invitation) = world.deliveries().remove(0).notification else { panic!() };
    let Some(IncomingInitialMessage::Multimedia(message)) = invitation.initial_message else { panic!() };
    let [image] = &message.attachment[..] else { panic!() };
    assert_eq!(image.link.href.as_str(), "https://media.example/cat.png");
    let thumbnail = fetch(&mut world, &image.thumbnail.as_ref().unwrap().link);
    assert_eq!(thumbnail.content(), preview().content());
}

#[test]
fn links_must_have_their_relation_and_name_a_part_that_is_there() {
    let check = |content: OutgoingContent, parts: Vec<Part>| {
        let request = SendMessage::adhoc(ALICE, BOB, OutgoingMessage::new(content).with_attachments(parts));
        request.check().unwrap_err().to_string()
    };
    assert!(check(described("CID:lost@example.com").into(), vec![preview()]).contains("lost@example.com"));
    assert!(check(described("cid:photo@example.com").into(), vec![photo()]).contains("small@example.com"));
    let misnamed = AttachmentInfo::new("image/png", Link::new("picture", "https://media.example/"));
    let misnamed = OutgoingMultimediaChatMessage::new().with_attachment(misnamed);
    assert!(check(misnamed.into(), vec![]).contains("valid values are attachment"));
    for partial in ["cat.png", "/cat.png", "//media.example/cat.png", "https:cat.png", "https:///cat.png", "file:///c"]
    {
        assert!(check(described(partial).into(), vec![preview()]).contains("full URL"), "{partial}");
    }
    assert!(check("text".into(), vec![photo()]).contains("attachments"));
}

#[test]
fn a_link_to_a_multipart_leads_the_receiver_to_its_items() {
    for media_type in ["multipart/mixed", "multipart/related"] {
        let mut world = World::with(Policy::new());
        let album = AttachmentInfo::new(media_type, Link::new(rel::ATTACHMENT, "cid:album")).with_name("Cats");
        let send = |items: Vec<Part>| {
            let message = OutgoingMessage::new(OutgoingMultimediaChatMessage::new().with_attachment(album.clone()));
            let attached = Part::multipart(media_type, items).with_content_id("album");
            SendMessage::adhoc(ALICE, BOB, message.with_attachments([attached]))
        };
        assert!(send(Vec::new()).check().unwrap_err().to_string().contains("cid:album"));

        world.call(send(vec![Part::new("application/smil", "<smil/>"), photo()])).unwrap();
        let [first, second] = &received(&mut world).message.attachment[..] else { panic!() };
        assert_eq!((first.content_type.as_str(), first.name.as_deref()), ("application/smil", Some("Cats")));
        assert_eq!(fetch(&mut world, &first.link).content().unwrap(), "<smil/>");
        assert_eq!(fetch(&mut world, &second.link), photo());
    }
}

#[test]
fn a_notification_can_bring_its_media_along() {
    let link = Link::new(rel::ATTACHMENT, "cid:photo@example.com");
    let message =
        IncomingMultimediaChatMessage::new().with_attachment([AttachmentInfo::new("image/png", link.clone())]);
    let links = [rel::CHAT_SESSION_INFORMATION, rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE].map(|rel| Link::new(rel, "/x"));
    let notification = MultimediaChatMessageNotification::new([ALICE], message).with_link(links.clone());
    let sent = NotificationWithMedia::new(notification.with_callback_data("mine")).with_attachments([photo()]);

    let callback = CallbackReference::new("http://client.example/").with_callback_data("mine");
    for format in [Format::Xml, Format::Json] {
        let request = sent.to_http(&callback.clone().with_notification_format(format)).unwrap();
        let read = NotificationWithMedia::from_http(&request).unwrap();
        assert_eq!((&read, read.attachment(&link)), (&sent, Some(&photo())));
        assert_eq!(Notification::from_http(&request).unwrap_err().status(), 415);
    }

    let plain = NotificationWithMedia::new(sent.notification);
    assert_eq!(NotificationWithMedia::from_http(&plain.notification.to_http(&callback).unwrap()), Ok(plain));
    let event = NotificationWithMedia::new(ChatEventNotification::new(EventType::Accepted).with_link(links));
    assert!(event.with_attachments([photo()]).to_http(&callback).unwrap_err().to_string().contains("attachments"));
}
