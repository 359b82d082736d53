//! Bytes to multipart, forms, CPIM, the file attributes of SDP, and the CPM objects made of them.

use omarest_common::codec::arbitrary::{Error, Result, Unstructured};
use omarest_common::codec::multipart::{Limits, Part};
use omarest_common::form::Form;
use omarest_common::{Timestamp, codec};
use omarest_nms::cpm::imdn::Disposition;
use omarest_nms::cpm::sdp::FileAttributes;
use omarest_nms::cpm::{AnyObject, Direction, ImdnObject, Message, cpim, payload};

use super::assert_inert;

/// What is read, once written, reads back equal. The first byte chooses the reader.
pub fn check(input: &[u8]) -> bool {
    match input {
        [b'F', body @ ..] => form(body),
        [b'C', message @ ..] => cpim_message(message),
        [b'S', sdp @ ..] => str::from_utf8(sdp).is_ok_and(file_attributes),
        [_, bytes @ ..] => entity(bytes),
        [] => false,
    }
}

/// A valid entity, CPIM message or fragment of SDP.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let written = match u.int_in_range(0..=3)? {
        0 => (u.arbitrary::<Part>()?.to_mime().ok()).map(|bytes| (b'M', bytes)),
        1 => stored_message(u)?.to_mime().ok().map(|bytes| (b'M', bytes)),
        2 => (u.arbitrary::<cpim::Message>()?.to_bytes().ok()).map(|bytes| (b'C', bytes)),
        _ => (u.arbitrary::<FileAttributes>()?.to_sdp().ok()).map(|sdp| (b'S', sdp.into())),
    };
    let (reader, bytes): (u8, Vec<u8>) = written.ok_or(Error::IncorrectFormat)?;
    Ok([&[reader], &bytes[..]].concat())
}

/// A CPM object as a mail message, with its attributes for headers.
fn stored_message(u: &mut Unstructured<'_>) -> Result<Part> {
    let upload = u.arbitrary::<AnyObject>()?.to_upload();
    let upload = upload.map_err(|_| Error::IncorrectFormat)?;
    let mut entity: Part = upload.payload.unwrap_or_else(|| Part::plain_text(""));
    for attribute in upload.object.attributes.into_iter().flatten() {
        for value in attribute.value {
            let value: String = value.replace(char::is_control, " ");
            entity = entity.with_header(attribute.name.as_str(), value);
        }
    }
    Ok(entity)
}

fn entity(bytes: &[u8]) -> bool {
    let limits = Limits::new();
    let Ok(part) = Part::from_mime(bytes.to_vec(), &limits).inspect_err(assert_inert) else {
        return false;
    };
    let written: Vec<u8> = part.to_mime().expect("what is read can be written");
    assert_eq!(Part::from_mime(written, &limits).as_ref(), Ok(&part));
    for leaf in part.leaves() {
        drop(leaf.text().inspect_err(assert_inert));
        drop(payload::AnyDocument::from_part(leaf).inspect_err(assert_inert));
    }
    if let Ok(view) = AnyObject::from_mime(&part, Some(Direction::In)).inspect_err(assert_inert) {
        object(&view);
    }
    true
}

/// A view that was read can be stored, and what is stored gives the same view.
pub(super) fn object(view: &AnyObject) {
    match view {
        AnyObject::FileTransfer(history) => drop(history.files().inspect_err(assert_inert)),
        AnyObject::Message(message) => {
            drop(message.text().inspect_err(assert_inert));
            drop(message.to_cpim().and_then(|message| message.to_bytes()));
        }
        _ => {}
    }
    let stored = view.to_upload().expect("what is read can be stored");
    let mut expected: AnyObject = view.clone();
    // The list is mandatory, so an object that came without one is stored with an empty one.
    if let AnyObject::Media(media) = &mut expected {
        media.object.attributes.get_or_insert_default();
    }
    assert_eq!(AnyObject::from_upload(&stored), Ok(expected));
}

fn form(body: &[u8]) -> bool {
    let limits = Limits::new();
    let read = Form::from_body("multipart/form-data; boundary=b", body.to_vec(), &limits);
    let Ok(form) = read.inspect_err(assert_inert) else {
        return false;
    };
    let codec::multipart::Body { content_type, bytes, .. } = form.to_body().expect("what is read can be written");
    let again = Form::from_body(content_type.unwrap_or_default(), bytes, &limits);
    assert_eq!(again, Ok(form));
    true
}

fn cpim_message(bytes: &[u8]) -> bool {
    let checked = cpim::Message::check(bytes.to_vec()).inspect_err(assert_inert);
    checked.iter().flat_map(|checked| &checked.deviations).for_each(assert_inert);
    let Ok(message) = cpim::Message::from_bytes(bytes.to_vec()).inspect_err(assert_inert) else {
        return false;
    };
    assert_eq!(checked.as_ref().map(|checked| &checked.value), Ok(&message));
    let again = message.to_bytes().and_then(cpim::Message::from_bytes);
    assert_eq!(again.as_ref(), Ok(&message));
    let attribute: String = message.headers.to_string();
    assert_eq!(attribute.parse().as_ref(), Ok(&message.headers));

    if let Ok(report) = message.report(Disposition::DELIVERED, "1", Timestamp::UNIX_EPOCH) {
        let again = report.to_bytes().and_then(cpim::Message::from_bytes);
        assert_eq!(again, Ok(report));
    }
    drop(Message::from_cpim(Direction::In, &message).inspect_err(assert_inert));
    drop(ImdnObject::from_cpim(Direction::In, &message).inspect_err(assert_inert));
    true
}

fn file_attributes(sdp: &str) -> bool {
    let Ok(files) = FileAttributes::parse_all(sdp).inspect_err(assert_inert) else {
        return false;
    };
    for file in &files {
        let again = file.to_sdp().and_then(|sdp| sdp.parse());
        assert_eq!(again.as_ref(), Ok(file));
    }
    !files.is_empty()
}
