//! The files of a file transfer history, with their `cid:` references resolved.

use std::collections::HashMap;

use super::{Envelope, FileTransferHistory};
use crate::codec::multipart::{Part, cid_to_content_id, content_id_to_cid};
use crate::cpm::payload::{FileObject, FileTransfer, FileTransferType};
use crate::cpm::sdp::{self, FileAttributes};
use crate::cpm::{Error, ErrorKind};

const CONTENT_ID: &str = "Content-ID";

/// One file of a [`FileTransferHistory`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TransferredFile<'a> {
    /// Its name, size and so on, which are empty if SDP does not describe it.
    pub attributes: FileAttributes,
    /// The Content-ID that its `file-object` names, if it has one.
    pub content_id: Option<String>,
    /// The part with that Content-ID, if the object holds it.
    pub content: Option<&'a Part>,
    /// The part that `a=file-icon` names, if the object holds it.
    pub icon: Option<&'a Part>,
}

impl FileTransferHistory {
    /// The record of one file's transfer: to a group if the envelope says so or has several recipients.
    ///
    /// # Errors
    ///
    /// As [`with_file`](Self::with_file).
    pub fn of_file(envelope: Envelope, file: Part) -> Result<Self, Error> {
        let is_group: bool = envelope.is_group || envelope.to.len() > 1;
        let kind: FileTransferType = if is_group { FileTransferType::AdHoc } else { FileTransferType::OneToOne };
        Self::new(envelope, FileTransfer::new(kind, "")).with_file(FileAttributes::default(), file, None)
    }

    /// The files. SDP's descriptions and the `file-object` elements are paired in order. A file that was sent
    /// over HTTP has no content here; [`to_content`](Self::to_content) gives its URL.
    ///
    /// # Errors
    ///
    /// If a file attribute is malformed, or there is more than 1 MiB of SDP in all.
    pub fn files(&self) -> Result<Vec<TransferredFile<'_>>, Error> {
        let Some(document) = &self.document else {
            return self.files_over_http();
        };
        let own_sdp = document.file_object.iter().flat_map(|object| &object.sdp);
        sdp::check_size(own_sdp.chain(&document.sdp).map(String::len).sum())?;
        let mut by_id = HashMap::new();
        for part in self.parts.iter().flat_map(Part::descendants) {
            by_id.entry(part.content_id()).or_insert(part);
        }
        let find = |id: &str| by_id.get(&Some(id)).copied();
        let file = |attributes: FileAttributes, content_id: Option<String>| TransferredFile {
            content: content_id.as_deref().and_then(find),
            icon: attributes.icon.as_deref().and_then(|url| find(&cid_to_content_id(url))),
            attributes,
            content_id,
        };

        let mut described = FileAttributes::parse_all(document.sdp.as_deref().unwrap_or_default())?.into_iter();
        let mut files = Vec::new();
        for object in &document.file_object {
            let shared = described.next().unwrap_or_default();
            let attributes = object.sdp.as_deref().map_or(Ok(shared), str::parse)?;
            files.push(file(attributes, Some(object.content_id().into_owned())));
        }
        files.extend(described.map(|attributes| file(attributes, None)));
        Ok(files)
    }

    /// Adds a file: its SDP lines, its `file-object`, its content and any thumbnail.
    ///
    /// Each part needs a Content-ID of its own. The name, type and size are taken from `content`
    /// where `attributes` lacks them.
    ///
    /// # Errors
    ///
    /// If a Content-ID is missing or in use, the attributes cannot be written, there is no
    /// document, or its SDP and file objects do not pair up so far.
    pub fn with_file(
        mut self,
        mut attributes: FileAttributes,
        content: Part,
        icon: Option<Part>,
    ) -> Result<Self, Error> {
        attributes.name = attributes.name.or_else(|| content.filename().map(str::to_owned));
        attributes.media_type = attributes.media_type.or_else(|| content.content_type().cloned());
        attributes.size = attributes.size.or(content.size().try_into().ok());
        if let Some(icon) = icon {
            attributes.icon = Some(self.add_part(icon)?);
        }
        let cid = self.add_part(content)?;

        let document = self.document.as_mut().ok_or_else(|| Error::missing("file-transfer"))?;
        let sdp = document.sdp.get_or_insert_default();
        if !sdp.is_empty() && !sdp.ends_with('\n') {
            sdp.push_str("\r\n");
        }
        // Without a line that opens a section, a reader could not tell where this file's begin.
        if !sdp.is_empty() && !attributes.other_lines.iter().any(|line| line.starts_with("m=")) {
            attributes.other_lines.insert(0, "m=message 0 TCP/MSRP *".to_owned());
        }
        sdp.push_str(&attributes.to_sdp()?);
        document.file_object.push(FileObject::new(cid));
        if FileAttributes::parse_all(sdp)?.len() != document.file_object.len() {
            return Err(Error::new(ErrorKind::Invalid, "sdp", "it does not describe one file for each file-object"));
        }
        Ok(self)
    }

    /// Stores a part and gives its `cid:` URL.
    fn add_part(&mut self, part: Part) -> Result<String, Error> {
        let id = part.content_id().ok_or_else(|| Error::missing(CONTENT_ID))?;
        if self.parts.iter().flat_map(Part::descendants).any(|own| own.content_id() == Some(id)) {
            return Err(Error::invalid(CONTENT_ID, id, "another part has it"));
        }
        let url = content_id_to_cid(id);
        self.parts.push(part);
        Ok(url)
    }
}
