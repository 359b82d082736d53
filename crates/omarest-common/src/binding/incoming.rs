use std::fmt;

use bytes::Bytes;
use http::header::{CONTENT_DISPOSITION, CONTENT_ENCODING, CONTENT_TYPE};
use http::{HeaderMap, StatusCode};
use omarest_codec::multipart::{self, MediaType, Part};
use omarest_codec::{Document, ErrorKind, Format, ReadOptions, Root, Tree};

use super::negotiation::{content_type, format_of, plain_format};
use super::outgoing::CONTENT_ID;
use super::{Body, BodyError, HttpBody, Options, Response, ResponseError};
use crate::Refusal;
use crate::form::Form;

/// A request or response that a [`Body`] or [`Response`] is being read from.
#[derive(Clone, Copy)]
pub struct Incoming<'a> {
    /// `None` for a request.
    status: Option<StatusCode>,
    /// Whether the operation defines the status as one of its results.
    is_expected: bool,
    /// Whether a server is to act on it, so that one unreadable item refuses it whole.
    is_all_or_nothing: bool,
    query: &'a str,
    headers: &'a HeaderMap,
    /// The format of a Content-Type that is just its media type.
    plain_format: Option<Format>,
    body: &'a dyn HttpBody,
    options: &'a Options,
}

impl<'a> Incoming<'a> {
    /// Looks at a request.
    pub fn from_request(request: &'a http::Request<impl HttpBody>, options: &'a Options) -> Self {
        let query: &str = request.uri().query().unwrap_or_default();
        let (headers, body) = (request.headers(), request.body());
        let plain_format: Option<Format> = plain_format(headers, CONTENT_TYPE);
        Self { status: None, is_expected: true, is_all_or_nothing: true, query, headers, plain_format, body, options }
    }

    /// Looks at a response.
    pub fn from_response(response: &'a http::Response<impl HttpBody>, options: &'a Options) -> Self {
        let (status, headers, body) = (response.status(), response.headers(), response.body());
        Self {
            status: Some(status),
            is_expected: status.is_success(),
            is_all_or_nothing: false,
            query: "",
            headers,
            plain_format: plain_format(headers, CONTENT_TYPE),
            body,
            options,
        }
    }

    /// A response's status; 200 for a request.
    pub fn status(&self) -> StatusCode {
        self.status.unwrap_or(StatusCode::OK)
    }

    /// The headers.
    pub fn headers(&self) -> &'a HeaderMap {
        self.headers
    }

    /// The raw body.
    pub fn bytes(&self) -> Bytes {
        self.body.to_bytes()
    }

    /// Whether the body holds nothing but whitespace.
    pub fn is_empty(&self) -> bool {
        self.body.as_slice().trim_ascii().is_empty()
    }

    /// Whether the Content-Type is a multipart one.
    pub fn is_multipart(&self) -> bool {
        self.plain_format.is_none() && content_type(self.headers).is_some_and(|media_type| media_type.is_multipart())
    }

    /// Reads the body as a document, in the format and charset of its Content-Type.
    ///
    /// Unless reading is strict, the bytes decide where that header is absent, and in a response
    /// also where it names neither XML nor JSON.
    pub fn document<D: Document>(&self) -> Result<D, BodyError> {
        self.decode(self.body_reading()?, self.body.as_slice())
    }

    /// As [`document`](Self::document), for a document of any schema.
    pub fn tree(&self) -> Result<Tree, BodyError> {
        Ok(self.body_reading()?.read_tree(self.body.as_slice())?)
    }

    /// Reads a multipart body: the document in its root fields, and the form with its payloads.
    pub fn form<D: Document>(&self) -> Result<(D, Form), BodyError> {
        let media_type: MediaType = match content_type(self.headers) {
            Some(media_type) if media_type.is_multipart() => media_type,
            _ if self.is_empty() => return Err(BodyError::Missing),
            other => return Err(wrong_media_type(other.as_ref(), "multipart/form-data")),
        };
        let form = Form::from_body(media_type, self.payload_bytes()?, &self.options.multipart_reading())?;
        // HTTP clients label a field as plain text, octets or the form's own type unless they are told otherwise.
        let media_type: Option<&MediaType> = form.root_fields().content_type();
        let is_default_label: bool = media_type.is_some_and(|label| {
            label.is_multipart() || matches!(label.essence(), "text/plain" | "application/octet-stream")
        });
        let options: ReadOptions = self.reading(media_type, form.document(), is_default_label)?;
        Ok((self.decode(options, form.document())?, form))
    }

    /// Reads the body as a payload of any media type, with its Content-Disposition and Content-ID.
    pub fn payload(&self) -> Result<Part, BodyError> {
        let bytes: Bytes = self.payload_bytes()?;
        let mut payload: Part = match content_type(self.headers) {
            // It may have been uploaded as a leaf with such a label, whatever its content.
            Some(label) if label.parameter("boundary").is_none_or(str::is_empty) && !self.options.is_strict() => {
                Part::new(label, bytes)
            }
            Some(media_type) => Part::from_body(media_type, bytes, &self.options.multipart_reading())?,
            None => Part::untyped(bytes),
        };
        let header = |name| self.headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()));
        if let Some(disposition) = header(CONTENT_DISPOSITION) {
            payload = payload.with_disposition(disposition.as_ref());
        }
        if let Some(id) = header(CONTENT_ID) {
            payload = payload.with_content_id(id);
        }
        Ok(payload)
    }

    /// Reads another [`Body`].
    pub fn body<B: Body<Kind>, Kind>(&self) -> Result<B, Refusal> {
        B::read(self)
    }

    /// Reads another [`Response`].
    pub fn response<R: Response<Kind>, Kind>(&self) -> Result<R, ResponseError> {
        R::read(self)
    }

    /// This response as a failure, with its `requestError` if it has one.
    pub fn error(&self) -> ResponseError {
        ResponseError::new(self, None)
    }

    /// This response as one whose body is faulty, unless that body is a `requestError`.
    pub fn unreadable(&self, error: BodyError) -> ResponseError {
        ResponseError::new(self, Some(error))
    }

    pub(super) fn query(&self) -> &'a str {
        self.query
    }

    pub(super) fn options(&self) -> &'a Options {
        self.options
    }

    pub(super) fn with_options<'b>(self, options: &'b Options) -> Incoming<'b>
    where
        'a: 'b,
    {
        Incoming { options, ..self }
    }

    pub(super) fn expected(self) -> Self {
        Self { is_expected: true, ..self }
    }

    /// A notification is a request in form only.
    pub(super) fn for_subscriber(self) -> Self {
        Self { is_all_or_nothing: false, ..self }
    }

    pub(super) fn require_expected(&self) -> Result<(), ResponseError> {
        if self.is_expected { Ok(()) } else { Err(self.error()) }
    }

    fn check_content_coding(&self) -> Result<(), BodyError> {
        let is_identity = |coding: &[u8]| coding.is_empty() || coding.eq_ignore_ascii_case(b"identity");
        let mut codings = self.headers.get_all(CONTENT_ENCODING).iter().map(|value| value.as_bytes());
        match codings.find(|coding| !is_identity(coding.trim_ascii())) {
            Some(coding) => Err(BodyError::ContentCoding(String::from_utf8_lossy(coding).into())),
            None => Ok(()),
        }
    }

    /// The size is checked before the body may be copied.
    fn payload_bytes(&self) -> Result<Bytes, BodyError> {
        self.check_content_coding()?;
        let limit: usize = self.options.multipart_limits().body_bytes();
        if self.body.as_slice().len() > limit {
            let message: String = format!("the body is over the body_bytes limit of {limit}");
            return Err(multipart::Error::new(multipart::ErrorKind::LimitExceeded, message).into());
        }
        Ok(self.bytes())
    }

    /// How to read `bytes` that are labelled `media_type`.
    fn reading(
        &self,
        media_type: Option<&MediaType>,
        bytes: &[u8],
        may_be_mislabelled: bool,
    ) -> Result<ReadOptions, BodyError> {
        if bytes.trim_ascii().is_empty() {
            return Err(BodyError::Missing);
        }
        let may_detect: bool = !self.options.is_strict() && (may_be_mislabelled || media_type.is_none());
        let format: Format = (media_type.and_then(format_of))
            .or_else(|| Format::detect(bytes).filter(|_| may_detect))
            .ok_or_else(|| wrong_media_type(media_type, "application/xml or application/json"))?;
        let mut options: ReadOptions = self.reading_as(format);
        if let Some(charset) = media_type.and_then(MediaType::charset) {
            options = options.with_charset(charset);
        }
        Ok(options)
    }

    fn body_reading(&self) -> Result<ReadOptions, BodyError> {
        self.check_content_coding()?;
        match self.plain_format {
            Some(format) if !self.is_empty() => Ok(self.reading_as(format)),
            _ => self.reading(content_type(self.headers).as_ref(), self.body.as_slice(), self.status.is_some()),
        }
    }

    fn reading_as(&self, format: Format) -> ReadOptions {
        self.options.reading().with_format(format).with_all_or_nothing(self.is_all_or_nothing)
    }

    fn decode<D: Document>(&self, options: ReadOptions, bytes: &[u8]) -> Result<D, BodyError> {
        let mut read: Result<D, omarest_codec::Error> = options.read(bytes);
        if let Err(error) = &read
            && let Some(unwrapped) = self.unwrapped(options, error, bytes, D::roots)
        {
            read = unwrapped.read(bytes);
        }
        Ok(read?)
    }

    /// How to read again what may be the content of a document without its root.
    fn unwrapped(
        &self,
        options: ReadOptions,
        error: &omarest_codec::Error,
        bytes: &[u8],
        roots: fn() -> Vec<&'static Root>,
    ) -> Option<ReadOptions> {
        let may_be: bool = error.kind() == ErrorKind::UnknownRoot
            && self.options.reads_unwrapped()
            && Format::detect(bytes) == Some(Format::Json)
            && options.read::<crate::RequestError>(bytes).is_err();
        match may_be.then(roots)?.as_slice() {
            [root] => Some(options.with_root(root.name())),
            _ => None,
        }
    }
}

fn wrong_media_type(found: Option<&MediaType>, expected: &'static str) -> BodyError {
    BodyError::MediaType { found: found.map_or("", MediaType::essence).to_owned(), expected }
}

impl fmt::Debug for Incoming<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Incoming")
            .field("status", &self.status)
            .field("body_bytes", &self.body.as_slice().len())
            .finish_non_exhaustive()
    }
}
