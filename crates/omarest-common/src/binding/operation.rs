use bytes::Bytes;
use omarest_codec::url::Url;

use super::resource::{Values, Variables};
use super::server::WriteContent;
use super::{HttpBody, Incoming, Options, Resource, ResponseError, Route, Server, WriteError, link, path};
use crate::Refusal;

/// One method on one resource, for clients and servers alike. Declared with
/// [`resource!`](crate::resource).
///
/// A client calls [`to_http`](Self::to_http) and [`read_response`](Self::read_response). A server
/// gets the operation from [`ApiRequest::from_http`](super::ApiRequest::from_http) and calls
/// [`write_response`](Self::write_response).
///
/// An operation made with `at`, which follows a link, implements it too, so one function that is
/// generic over this trait can send every request of a client.
///
/// Only that macro implements it, so that it can gain items.
pub trait Operation: Declared {
    /// The resource that it acts on.
    type Resource: Resource;

    /// Its result. See [`Response`](super::Response).
    type Response;

    /// Its row of the route table.
    const ROUTE: Route;

    /// Checks the API's rules on what this request may hold. Writing and reading both do so.
    ///
    /// An operation at a URL is checked only if the URL has its resource's usual form.
    fn check(&self) -> Result<(), Refusal> {
        Ok(())
    }

    /// The HTTP request.
    ///
    /// # Errors
    ///
    /// If [`check`](Self::check) fails, if the body cannot be written, or if a URL variable is
    /// empty, `.` or `..`, which would address another resource however it was encoded. A
    /// link that is followed must resolve to an `http` or `https` URL, and not to one that has the
    /// form of another resource of the API.
    fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError>;

    /// Reads the result of this request to `server`, with that server's options. A relative Location
    /// is made absolute against the request's URL (RFC 9110 section 10.2.2).
    ///
    /// # Errors
    ///
    /// For any response that is not one of the operation's results.
    fn read_response_from(
        &self,
        server: &Server,
        mut response: http::Response<impl Into<Bytes>>,
    ) -> Result<Self::Response, ResponseError> {
        link::resolve_location(response.headers_mut(), || self.__url(server));
        Self::read_response_with(response, server.options())
    }

    /// Reads the result, tolerantly and within the default limits. It knows no request, so a relative
    /// Location stays relative; see [`read_response_from`](Self::read_response_from).
    ///
    /// # Errors
    ///
    /// For any response that is not one of the operation's results.
    fn read_response(response: http::Response<impl Into<Bytes>>) -> Result<Self::Response, ResponseError>;

    /// As [`read_response`](Self::read_response), with other options.
    fn read_response_with(
        response: http::Response<impl Into<Bytes>>,
        options: &Options,
    ) -> Result<Self::Response, ResponseError>;

    /// Writes the result or the refusal, in the format that `request` asks for.
    ///
    /// A result that cannot be written, such as a control character in XML, gives a 500 that says
    /// why.
    fn write_response(
        request: &http::Request<impl HttpBody>,
        result: Result<Self::Response, Refusal>,
    ) -> http::Response<Vec<u8>>;

    /// As [`write_response`](Self::write_response), with other options.
    fn write_response_with(
        request: &http::Request<impl HttpBody>,
        result: Result<Self::Response, Refusal>,
        options: &Options,
    ) -> http::Response<Vec<u8>>;
}

/// Marks what `resource!` declared.
#[diagnostic::on_unimplemented(note = "declare operations with `resource!`")]
pub trait Declared: Sized {
    /// The request's absolute URL without its parameters, unless it is a link that cannot be followed.
    #[doc(hidden)]
    fn __url(&self, server: &Server) -> Option<String>;
}

/// A request, or why it cannot be written.
pub type Written = Result<http::Request<Vec<u8>>, WriteError>;

/// An operation as a server reads it: on a resource, and never at a bare URL.
pub trait ReadOperation: Operation {
    /// Reads the parameters and the body.
    fn read_content(resource: Self::Resource, incoming: &Incoming<'_>) -> Result<Self, Refusal>;
}

/// The request for an operation on a resource.
pub fn build(route: &Route, values: &[String], server: &Server, content: &WriteContent<'_>) -> Written {
    for (name, value) in path::variable_names(route.path()).zip(values) {
        path::check_segment(name, value)?;
    }
    let url: String = server.url(route.api(), route.path(), values);
    server.send(server.method(route), url, route.response(), content)
}

/// The request for an operation at a URL that a server gave.
pub fn follow(route: &Route, also: &[&str], url: &str, server: &Server, content: &WriteContent<'_>) -> Written {
    let url: Url = server.resolve(url)?;
    link::check_target(route, also, &url, server.api_version())?;
    server.follow(server.method(route), url, route.response(), content)
}

/// A link as [`follow`] resolves it.
pub fn link_url(url: &str, server: &Server) -> Option<String> {
    server.resolve(url).ok().map(String::from)
}

/// Reads and checks an operation whose route has been found.
pub fn read_operation<O: ReadOperation>(values: &mut Values, incoming: &Incoming<'_>) -> Result<O, Refusal> {
    let operation: O = O::read_content(Variables::read(values)?, incoming)?;
    operation.check().map(|()| operation)
}

/// Gives an operation another resource, unless it would then fail its check.
pub fn retarget<O: Operation>(
    operation: &mut O,
    values: &mut Values,
    resource: fn(&mut O) -> &mut O::Resource,
) -> Result<(), Refusal> {
    let old: O::Resource = std::mem::replace(resource(operation), Variables::read(values)?);
    operation.check().inspect_err(|_| *resource(operation) = old)
}
