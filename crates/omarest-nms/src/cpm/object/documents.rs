//! The message objects whose payload is an XML document, perhaps with parts that it points to.
//! CPM Message Store 5.3.2 to 5.3.4.

use super::attributes::{Reader, Writer};
use super::{Envelope, Kind};
use crate::Object;
use crate::codec::Document;
use crate::codec::multipart::{MediaType, Part, cid_to_content_id};
use crate::cpm::error::PAYLOAD;
use crate::cpm::macros::setters;
use crate::cpm::payload::{self, FileTransfer, GroupState, IconLocation, Session, has_type};
use crate::cpm::{Error, ErrorKind};

macro_rules! document_views {
    ($($(#[$doc:meta])* $view:ident: $document:ident, $kind:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct $view {
            /// The sender, recipients and so on.
            pub envelope: Envelope,
            /// The document, unless the payload has not been fetched.
            pub document: Option<$document>,
            /// The payload's other parts, which the document names by Content-ID.
            pub parts: Vec<Part>,
            /// What this view has no field for: flags, URLs and unknown attributes.
            pub object: Object,
        }

        impl $view {
            /// An object that holds this document.
            pub fn new(envelope: impl Into<Envelope>, document: $document) -> Self {
                Self { envelope: envelope.into(), document: Some(document), parts: Vec::new(), object: Object::new() }
            }

            setters! { with_parts => parts: Vec<Part>, }

            pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Error> {
                reader.context(Kind::$kind);
                let envelope = Envelope::read(&mut reader)?;
                let (document, parts) = split(reader.payload, &envelope, $document::MEDIA_TYPE)?;
                Ok(Self { envelope, document, parts, object: reader.rest })
            }

            pub(super) fn write(&self, writer: &mut Writer) -> Result<Option<Part>, Error> {
                writer.context(Kind::$kind);
                self.envelope.write(writer);
                let document = self.document.as_ref().map($document::to_part).transpose()?;
                join(document, &self.parts, $document::MEDIA_TYPE)
            }
        }
    )*};
}

document_views! {
    /// A record of a file transfer, with the files. CPM Message Store 5.3.2 and Appendix E.
    ///
    /// Some clients store another description, such as RCS's for a transfer over HTTP. Such an
    /// object has no `document`, and its whole payload is the one item in `parts`.
    FileTransferHistory: FileTransfer, FileTransfer;
    /// The record of how a session began. CPM Message Store 5.3.3, and Appendices D and F.
    SessionInfo: Session, SessionInfo;
    /// The record of a group's members at one moment. CPM Message Store 5.3.4 and Appendix G.
    GroupStateObject: GroupState, GroupState;
}

impl GroupStateObject {
    /// The group's picture, if it is stored in this object.
    pub fn icon(&self) -> Option<&Part> {
        let IconLocation::Part(reference) = self.document.as_ref()?.icon.as_ref()?.location()? else {
            return None;
        };
        let id = cid_to_content_id(reference.as_str());
        self.parts.iter().flat_map(Part::descendants).find(|part| part.content_id() == Some(&id))
    }
}

fn may_lack_document(media_type: &str) -> bool {
    media_type == FileTransfer::MEDIA_TYPE
}

fn missing_document(media_type: &str) -> Error {
    Error::new(ErrorKind::Missing, PAYLOAD, format!("it has no part of type {media_type}"))
}

/// Takes the document out of a payload, or out of the text that a store inlined in its place.
fn split<D: Document>(
    payload: Option<&Part>,
    envelope: &Envelope,
    media_type: &str,
) -> Result<(Option<D>, Vec<Part>), Error> {
    let Some(payload) = payload else {
        let inlined = envelope.text_content.clone().filter(|text| text.trim_start().starts_with('<'));
        return match inlined.map(|xml| payload::read(&Part::plain_text(xml))).transpose() {
            Err(error) if !may_lack_document(media_type) => Err(error),
            document => Ok((document.unwrap_or_default(), Vec::new())),
        };
    };
    let mut parts = if payload.is_multipart() { payload.parts().to_vec() } else { vec![payload.clone()] };
    if let Some(at) = parts.iter().position(|part| has_type(part, media_type)) {
        Ok((Some(payload::read(&parts.remove(at))?), parts))
    } else if may_lack_document(media_type) {
        Ok((None, vec![payload.clone()]))
    } else if parts.first().is_some_and(is_generic) {
        Ok((Some(payload::read(&parts.remove(0))?), parts))
    } else {
        Err(missing_document(media_type))
    }
}

/// Whether a part's type leaves open which document it is.
fn is_generic(part: &Part) -> bool {
    part.content_type().is_none_or(|own| matches!(own.essence(), "application/xml" | "text/xml" | "text/plain"))
}

fn join(document: Option<Part>, parts: &[Part], media_type: &str) -> Result<Option<Part>, Error> {
    match (document, parts) {
        (None, []) => Ok(None),
        (None, [whole]) if may_lack_document(media_type) => Ok(Some(whole.clone())),
        (None, _) => Err(missing_document(media_type)),
        // A file transfer history is a multipart even with no file in it.
        (Some(document), []) if media_type != FileTransfer::MEDIA_TYPE => Ok(Some(document)),
        (Some(document), parts) => {
            let related = MediaType::from("multipart/related").with_parameter("type", media_type);
            Ok(Some(Part::multipart(related, std::iter::once(document).chain(parts.iter().cloned()))))
        }
    }
}
