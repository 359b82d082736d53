use http::header::{ACCEPT, CONTENT_DISPOSITION, CONTENT_TYPE, LOCATION, VARY};
use http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode, Uri};
use omarest_codec::multipart::{self, Part};
use omarest_codec::{Document, Format};

use super::{Body, Negotiated, Options, Response, ResponseContent, UrlError, WriteError, path};
use crate::form::Form;

pub(super) const CONTENT_ID: HeaderName = HeaderName::from_static("content-id");

/// A request or response that a [`Body`] or [`Response`] is being written to.
#[derive(Debug)]
pub struct Outgoing<'a> {
    options: &'a Options,
    negotiated: Negotiated,
    status: StatusCode,
    /// Empty for a response.
    url: String,
    query: Vec<(&'static str, String)>,
    headers: HeaderMap,
    body: Vec<u8>,
}

impl<'a> Outgoing<'a> {
    pub(crate) fn new(options: &'a Options, negotiated: Negotiated) -> Self {
        let (query, headers, body) = (Vec::new(), HeaderMap::new(), Vec::new());
        Self { options, negotiated, status: StatusCode::OK, url: String::new(), query, headers, body }
    }

    pub(super) fn request(
        options: &'a Options,
        format: Format,
        url: String,
        response: ResponseContent,
    ) -> Result<Self, WriteError> {
        let mut outgoing: Self = Self { url, ..Self::new(options, format.into()) };
        let own: &str = format.media_type();
        match response {
            // The format still matters for a payload: an error comes in it.
            ResponseContent::Payload => outgoing.set_header(ACCEPT, &format!("{own}, */*;q=0.9"))?,
            _ => outgoing.set_header(ACCEPT, own)?,
        }
        Ok(outgoing)
    }

    /// A request's absolute URL without the operation's query parameters, for a body that must
    /// name its own resource.
    pub fn url(&self) -> Option<&str> {
        (!self.url.is_empty()).then_some(&self.url)
    }

    /// Sets a response's status, which is otherwise 200.
    pub fn set_status(&mut self, status: StatusCode) {
        self.status = status;
    }

    /// Sets a header.
    pub fn set_header(&mut self, name: HeaderName, value: &str) -> Result<(), WriteError> {
        self.headers.remove(&name);
        self.append_header(name, value)
    }

    /// Makes a document the body, in the format that was chosen or negotiated.
    pub fn document(&mut self, document: &impl Document) -> Result<(), WriteError> {
        let bytes: Vec<u8> = self.encode(document)?;
        self.set_document(bytes);
        Ok(())
    }

    fn set_document(&mut self, bytes: Vec<u8>) {
        if self.url().is_none() {
            // Or a cache would give one client's format to another.
            self.headers.insert(VARY, const { HeaderValue::from_static("accept") });
        }
        self.headers.insert(CONTENT_TYPE, HeaderValue::from_static(self.negotiated.media_type));
        self.body = bytes;
    }

    /// Starts a multipart body with its document. Add the payloads, then pass it to
    /// [`form`](Self::form).
    pub fn root_fields(&self, document: &impl Document) -> Result<Form, WriteError> {
        Ok(Form::new(Part::new(self.negotiated.media_type, self.encode(document)?)))
    }

    /// Makes a form the body.
    pub fn form(&mut self, form: &Form) -> Result<(), WriteError> {
        self.set_header(HeaderName::from_static("mime-version"), "1.0")?;
        self.entity(form.to_body()?)
    }

    /// Makes a payload the body, with its Content-Type, Content-Disposition and Content-ID.
    ///
    /// Its other headers are not sent: they come from whoever uploaded it, and HTTP would act on
    /// some of them.
    pub fn payload(&mut self, payload: &Part) -> Result<(), WriteError> {
        if let Some(disposition) = payload.disposition() {
            self.set_header(CONTENT_DISPOSITION, &disposition.to_string())?;
        }
        if let Some(id) = payload.content_id() {
            self.set_header(CONTENT_ID, &format!("<{id}>"))?;
        }
        self.entity(payload.to_body()?)
    }

    /// Makes any bytes the body.
    pub fn raw(&mut self, content_type: &str, bytes: Vec<u8>) -> Result<(), WriteError> {
        self.body = bytes;
        self.set_header(CONTENT_TYPE, content_type)
    }

    /// Writes another [`Body`].
    pub fn body<Kind>(&mut self, body: &impl Body<Kind>) -> Result<(), WriteError> {
        body.write(self)
    }

    /// Writes another [`Response`].
    pub fn response<Kind>(&mut self, response: impl Response<Kind>) -> Result<(), WriteError> {
        response.write(self)
    }

    fn encode(&self, document: &impl Document) -> Result<Vec<u8>, WriteError> {
        Ok(self.options.writing(self.negotiated.format).write(document)?.into_bytes())
    }

    fn entity(&mut self, body: multipart::Body) -> Result<(), WriteError> {
        self.body = body.bytes;
        body.content_type.map_or(Ok(()), |content_type| self.set_header(CONTENT_TYPE, &content_type))
    }

    pub(super) fn append_header(&mut self, name: HeaderName, value: &str) -> Result<(), WriteError> {
        let Ok(value) = HeaderValue::from_bytes(value.as_bytes()) else {
            return Err(WriteError::Header(name));
        };
        self.headers.append(name, value);
        Ok(())
    }

    pub(super) fn set_location(&mut self, url: String) {
        self.headers.insert(LOCATION, path::location(url));
    }

    pub(super) fn push_query(&mut self, name: &'static str, value: &str) {
        self.query.push((name, value.to_owned()));
    }

    pub(super) fn into_request(self, method: Method) -> Result<http::Request<Vec<u8>>, WriteError> {
        let url: String = if self.query.is_empty() { self.url } else { self.url_with_query() };
        let uri: Uri = url.parse().map_err(|error| UrlError::url(&url, error))?;
        let mut request: http::Request<Vec<u8>> = http::Request::new(self.body);
        *request.method_mut() = method;
        *request.uri_mut() = uri;
        *request.headers_mut() = self.headers;
        Ok(request)
    }

    /// Parameters that were set replace those of the same name in a link that is being followed.
    fn url_with_query(&self) -> String {
        let (url, old): (&str, &str) = self.url.split_once('?').unwrap_or((&self.url, ""));
        let mut names: Vec<&str> = self.query.iter().map(|(name, _)| *name).collect();
        names.dedup();
        let is_kept = |pair: &&str| {
            let key: &str = pair.split('=').next().unwrap_or_default();
            !pair.is_empty() && !names.iter().any(|name| name.eq_ignore_ascii_case(key))
        };
        let new = self.query.iter().map(|(name, value)| {
            let mut pair: String = format!("{name}=");
            path::push_encoded(&mut pair, value);
            pair
        });
        let pairs: Vec<String> = old.split('&').filter(is_kept).map(String::from).chain(new).collect();
        format!("{url}?{}", pairs.join("&"))
    }

    pub(crate) fn into_response(self) -> http::Response<Vec<u8>> {
        let mut response: http::Response<Vec<u8>> = http::Response::new(self.body);
        *response.status_mut() = self.status;
        *response.headers_mut() = self.headers;
        response
    }
}
