//! Generated values to bytes and back: documents, operations, results and payloads.

use std::fmt::Debug;

use instantcmr_chat as cmr;
use omarest_channel::NotificationList;
use omarest_channel::operations::Poll;
use omarest_chat::operations::NotificationWithMedia;
use omarest_common::codec::arbitrary::{Arbitrary, Result, Unstructured};
use omarest_common::codec::multipart::{Limits, Part};
use omarest_common::codec::{Format, ReadOptions};
use omarest_common::{ApiRequest, Delivery, Notify, Operation, Options};
use omarest_nms::cpm::sdp::FileAttributes;
use omarest_nms::cpm::{AnyObject, cpim};
use omarest_nms::operations::CreateObject;
use omarest_nms::{BoxId, Request};

use super::documents::{self, AnyDocument, AnyNotification};
use super::exchange::{asking_for, callback, cmr_server, for_each_result, server};
use super::{captures, peer};

const FORMATS: [Format; 2] = [Format::Xml, Format::Json];

type Property = fn(&mut Unstructured<'_>) -> Result<()>;

trait Value: for<'a> Arbitrary<'a> + Clone + Debug + PartialEq {}
impl<T: for<'a> Arbitrary<'a> + Clone + Debug + PartialEq> Value for T {}

/// Strict reading gives back every value, however it is written.
pub fn check(input: &[u8]) -> bool {
    const PROPERTIES: &[Property] = &[
        document,
        document,
        document,
        request::<omarest_chat::Request>,
        request::<omarest_nms::Request>,
        request::<omarest_channel::Request>,
        |u| u.choose(for_each_result!(result).as_slice())?(u),
        notification::<omarest_chat::Notification>,
        notification::<omarest_nms::NmsEventList>,
        notification_with_media,
        captures::read_as_sent,
        poll,
        payloads,
        cpm_object,
        cmr_exchange,
    ];
    let u = &mut Unstructured::new(input);
    u.choose(PROPERTIES).and_then(|holds| holds(u)).is_ok()
}

fn document(u: &mut Unstructured<'_>) -> Result<()> {
    let value: AnyDocument = u.arbitrary()?;
    let strict = ReadOptions::new().with_strict(true);
    let mut carried: AnyDocument = value.clone();
    for style in FORMATS.into_iter().flat_map(documents::styles) {
        let text: String = style.write(&carried).expect("a valid value can be written");
        if style.format() == Format::Xml {
            peer::assert_reads_the_same(&text);
        }
        carried = (strict.read(&text)).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(carried, value, "{text}");
    }
    let stored: String = serde_json::to_string(&value).expect("it can be stored");
    assert_eq!(serde_json::from_str(&stored).ok().as_ref(), Some(&value), "{stored}");
    let packed: Vec<u8> = rmp_serde::to_vec(&value).expect("it can be stored");
    assert_eq!(rmp_serde::from_slice(&packed).ok(), Some(value), "{stored}");
    Ok(())
}

fn request<R: ApiRequest + Value>(u: &mut Unstructured<'_>) -> Result<()> {
    let request: R = u.arbitrary()?;
    for server in FORMATS.map(|format| server(format, true)) {
        let sent = request.to_http(&server).expect("it can be written");
        assert_eq!(R::from_http_with(&sent, &server).as_ref(), Ok(&request));
    }
    Ok(())
}

fn result<O: Operation<Response: Value>>(u: &mut Unstructured<'_>) -> Result<()> {
    let result: O::Response = u.arbitrary()?;
    for format in FORMATS {
        let response = O::write_response(&asking_for(format), Ok(result.clone()));
        let read = O::read_response_with(response, &Options::new().with_strict(true));
        assert_eq!(read.as_ref(), Ok(&result));
    }
    Ok(())
}

fn notification<N: Notify + Value>(u: &mut Unstructured<'_>) -> Result<()> {
    let delivery: Delivery<N> = u.arbitrary()?;
    let sent = delivery.to_http().expect("it can be written");
    let read = N::from_http_with(&sent, &Options::new().with_strict(true));
    assert_eq!(read, Ok(delivery.notification));
    Ok(())
}

fn notification_with_media(u: &mut Unstructured<'_>) -> Result<()> {
    let notification: NotificationWithMedia = u.arbitrary()?;
    for mut callback in FORMATS.map(callback) {
        callback.callback_data = notification.notification.callback_data().map(str::to_owned);
        let sent = notification.to_http(&callback).expect("it can be written");
        let read = NotificationWithMedia::from_http_with(&sent, &Options::new().with_strict(true));
        assert_eq!(read.as_ref(), Ok(&notification));
    }
    Ok(())
}

fn poll(u: &mut Unstructured<'_>) -> Result<()> {
    let (poll, list): (Poll, NotificationList<AnyNotification>) = u.arbitrary()?;
    for format in FORMATS {
        let sent = (poll.to_http(&server(format, true))).expect("it can be written");
        assert_eq!(Poll::from_http(&sent).as_ref(), Ok(&poll));
        let response = Poll::write_response(&sent, Ok(list.clone()));
        assert_eq!(Poll::read_response(response).as_ref(), Ok(&list));
    }
    Ok(())
}

fn payloads(u: &mut Unstructured<'_>) -> Result<()> {
    let (part, message, file): (Part, cpim::Message, FileAttributes) = u.arbitrary()?;
    let entity: Vec<u8> = part.to_mime().expect("it can be written");
    assert_eq!(Part::from_mime(entity, &Limits::new()), Ok(part));
    let read = message.to_bytes().and_then(cpim::Message::from_bytes);
    assert_eq!(read, Ok(message));
    assert_eq!(file.to_sdp().and_then(|sdp| sdp.parse()), Ok(file));
    Ok(())
}

fn cpm_object(u: &mut Unstructured<'_>) -> Result<()> {
    let (view, box_id): (AnyObject, BoxId) = u.arbitrary()?;
    let create = CreateObject::new(box_id, view.to_upload().expect("it can be built"));
    for server in FORMATS.map(|format| server(format, true)) {
        let sent = create.to_http(&server).expect("it can be written");
        match Request::from_http_with(&sent, &server) {
            Ok(Request::CreateObject(read)) => {
                assert_eq!(AnyObject::from_upload(&read.upload).as_ref(), Ok(&view));
            }
            other => panic!("{other:?}"),
        }
    }
    Ok(())
}

fn cmr_exchange(u: &mut Unstructured<'_>) -> Result<()> {
    let (entity, request, now): (cmr::AnyDocument, cmr::Request, cmr::Timestamp) = u.arbitrary()?;
    let strict = cmr::ReadOptions::new().with_strict(true);
    let read = cmr::AnyDocument::read(entity.name(), entity.to_json(), &strict);
    assert_eq!(read, Ok(entity));

    let credentials = cmr::auth::Credentials::new("key", "secret").expect("both are valid");
    let mut sent = request.to_http(&cmr_server()).expect("it can be written");
    let signer = cmr::auth::Signer::new(credentials.clone());
    signer.sign(&mut sent, now, "1").expect("it can be signed");
    assert!(credentials.verify(&sent, now).is_ok());
    assert_eq!(cmr::Request::from_http_with(&sent, &strict), Ok(request));
    Ok(())
}
