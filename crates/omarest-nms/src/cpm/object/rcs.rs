//! What RCS carries in a stored object.

use omarest_rcs::file::{FileInfo, FileTransfer};
use omarest_rcs::{Amount, Content, Payload};

use super::{Envelope, FileTransferHistory, Message, TransferredFile};
use crate::codec::multipart::Part;
use crate::cpm::sdp::FileAttributes;
use crate::cpm::{Error, cpim};

impl Message {
    /// A chat message that holds this content. What it refers to goes into the `CPIM` attribute.
    ///
    /// ```
    /// use omarest_nms::cpm::{Direction, Envelope, Message};
    /// use omarest_nms::rcs::Content;
    ///
    /// let envelope = Envelope::new(Direction::In, "tel:+12025550101", ["tel:+12025550100"]);
    /// let upload = Message::from_content(envelope, &Content::reaction("7f3a", "👍"))?.to_upload()?;
    /// assert_eq!(Message::from_upload(&upload)?.to_content()?, Content::reaction("7f3a", "👍"));
    /// # Ok::<(), omarest_nms::cpm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Content::to_cpim`].
    pub fn from_content(envelope: impl Into<Envelope>, content: &Content) -> Result<Self, Error> {
        let mut envelope: Envelope = envelope.into();
        let message: cpim::Message = content.to_cpim(envelope.cpim_headers())?;
        if matches!(content, Content::Referring { .. }) {
            envelope.cpim = Some(message.headers);
        }
        Ok(Self::chat(envelope, message.content))
    }

    /// What the payload or the inlined text holds, with what the CPIM headers say that it refers to.
    ///
    /// # Errors
    ///
    /// As [`to_cpim`](Self::to_cpim).
    pub fn to_content(&self) -> Result<Content, Error> {
        Ok(Content::from_cpim(&self.to_cpim()?))
    }
}

impl FileTransferHistory {
    /// What the object holds beside CPM's own document. For a file sent over HTTP, that is [`Content::File`].
    ///
    /// # Errors
    ///
    /// If the payload has not been fetched and no text is inlined, or a CPIM wrapper is malformed.
    pub fn to_content(&self) -> Result<Content, Error> {
        if self.document.is_some() {
            return Ok(Content::from_parts(&self.parts));
        }
        // A store that inlines the document may not say its type, and in this kind of object XML can be little else.
        let inlined = self.envelope.text_content.clone().filter(|text| text.trim_start().starts_with('<'));
        let payload: Option<Part> = self
            .parts
            .first()
            .cloned()
            .or_else(|| Some(Part::new(format!("{}; charset=utf-8", FileTransfer::MEDIA_TYPE), inlined?)));
        Message { envelope: self.envelope.clone(), context: None, payload, object: self.object.clone() }.to_content()
    }

    /// The files of an object that has no document of CPM's.
    pub(super) fn files_over_http(&self) -> Result<Vec<TransferredFile<'_>>, Error> {
        if self.parts.is_empty() && self.envelope.text_content.is_none() {
            return Ok(Vec::new());
        }
        let files = |item: &Content| match item {
            Content::File { file, .. } => Some(Ok(described(&file.file))),
            // A description that names no file is an empty list.
            Content::Unreadable(unreadable) if unreadable.error.kind() != crate::cpm::ErrorKind::Missing => {
                Some(Err(unreadable.error.clone()))
            }
            _ => None,
        };
        self.to_content()?.items().filter_map(files).collect()
    }
}

fn described(file: &FileInfo) -> TransferredFile<'static> {
    let mut attributes = FileAttributes::new();
    attributes.name = file.name.clone();
    attributes.size = file.size.and_then(Amount::get);
    attributes.media_type = file.content_type.as_ref().map(|own| own.as_str().into());
    attributes.disposition = file.disposition.as_ref().map(ToString::to_string);
    TransferredFile { attributes, content_id: None, content: None, icon: None }
}
