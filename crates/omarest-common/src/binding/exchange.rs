//! The steps of an exchange, for any body and any result.

use bytes::Bytes;
use http::header::{ALLOW, CONTENT_LENGTH};
use http::{HeaderValue, Method, StatusCode};

use super::negotiation::res_format;
use super::{
    Body, HttpBody, Incoming, Negotiated, Options, Outgoing, Response, ResponseContent, ResponseError, WriteError,
};
use crate::Refusal;
use crate::exceptions::FEATURE_NOT_AVAILABLE;

/// Reads a request to a URL outside the route table, whose answer will be a document.
///
/// It refuses a method other than `methods` (405), an Accept that excludes XML and JSON (406) and a
/// faulty body (400, 413, 415). HEAD is allowed where GET is.
pub fn read_request<B: Body<Kind>, Kind>(
    request: &http::Request<impl HttpBody>,
    methods: &[Method],
    options: &Options,
) -> Result<B, Refusal> {
    read_body(request, methods, ResponseContent::Document, options)
        .map_err(|refusal| refusal.for_request_with(request, options))
}

pub(super) fn read_body<B: Body<Kind>, Kind>(
    request: &http::Request<impl HttpBody>,
    methods: &[Method],
    response: ResponseContent,
    options: &Options,
) -> Result<B, Refusal> {
    if !methods.contains(request.method()) && !methods.contains(&read_as(request.method())) {
        return Err(method_not_allowed(request.method(), methods));
    }
    check_acceptable(request, response, options)?;
    B::read(&Incoming::from_request(request, options))
}

/// Writes a result or a refusal in the format that `request` asks for.
///
/// A result that cannot be written, such as a control character in XML, gives a 500 that says why.
/// The answer to a HEAD has the body's Content-Length in place of the body.
pub fn write_response<R: Response<Kind>, Kind>(
    request: &http::Request<impl HttpBody>,
    result: Result<R, Refusal>,
    options: &Options,
) -> http::Response<Vec<u8>> {
    write_result(request, result, R::write, options)
}

pub(super) fn write_result<R>(
    request: &http::Request<impl HttpBody>,
    result: Result<R, Refusal>,
    write: fn(R, &mut Outgoing<'_>) -> Result<(), WriteError>,
    options: &Options,
) -> http::Response<Vec<u8>> {
    let mut outgoing: Outgoing<'_> = Outgoing::new(options, Negotiated::or_fallback(request, options));
    let written: Result<Result<(), WriteError>, Refusal> = result.map(|response| write(response, &mut outgoing));
    respond(request, outgoing, written, options)
}

/// The part of [`write_result`] that is the same for every type of result.
#[inline(never)]
fn respond(
    request: &http::Request<impl HttpBody>,
    outgoing: Outgoing<'_>,
    written: Result<Result<(), WriteError>, Refusal>,
    options: &Options,
) -> http::Response<Vec<u8>> {
    match written.and_then(|written| written.map_err(|error| Refusal::internal(&error))) {
        Ok(()) if request.method() == Method::HEAD => head_of(outgoing.into_response()),
        Ok(()) => outgoing.into_response(),
        Err(refusal) => refusal.for_request_with(request, options).to_http(),
    }
}

/// Reads a response as a result of the type `R`.
pub fn read_response<R: Response<Kind>, Kind>(
    response: http::Response<impl Into<Bytes>>,
    options: &Options,
) -> Result<R, ResponseError> {
    let response: http::Response<Bytes> = response.map(Into::into);
    R::read(&Incoming::from_response(&response, options))
}

/// HEAD asks for what GET does. RFC 9110 section 9.3.2.
pub(super) fn read_as(method: &Method) -> Method {
    if method == Method::HEAD { Method::GET } else { method.clone() }
}

/// The answer to a HEAD, from the answer to the GET.
pub(crate) fn head_of(mut response: http::Response<Vec<u8>>) -> http::Response<Vec<u8>> {
    let length: usize = std::mem::take(response.body_mut()).len();
    if !matches!(response.status(), StatusCode::NO_CONTENT | StatusCode::NOT_MODIFIED) {
        response.headers_mut().insert(CONTENT_LENGTH, length.into());
    }
    response
}

/// Accept only matters if there will be a document. It is checked before the server acts.
pub(super) fn check_acceptable(
    request: &http::Request<impl HttpBody>,
    response: ResponseContent,
    options: &Options,
) -> Result<(), Refusal> {
    match response {
        ResponseContent::Document => Negotiated::of(request, options).map(drop),
        _ => res_format(request.uri(), options).map(drop),
    }
}

/// ParlayREST Common 6.3.1.
pub(super) fn method_not_allowed(method: &Method, allowed: &[Method]) -> Refusal {
    let allowed: String = allowed.iter().map(Method::as_str).collect::<Vec<_>>().join(", ");
    let allowed = HeaderValue::try_from(allowed).expect("methods are tokens");
    FEATURE_NOT_AVAILABLE
        .refusal([&format!("method {method}")])
        .with_status(StatusCode::METHOD_NOT_ALLOWED)
        .with_header(ALLOW, allowed)
}
