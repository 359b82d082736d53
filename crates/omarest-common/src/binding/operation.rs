use bytes::Bytes;

use super::declared::{Declared, ResultCodec};
use super::exchange::write_result;
use super::{HttpBody, Incoming, Options, Resource, ResponseError, Route, Server, WriteError, link};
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

    #[doc(hidden)]
    const __RESULT: ResultCodec<Self::Response>;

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
    fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.check()?;
        self.__target().request(&Self::ROUTE, Self::__ALSO_AT, server, &|outgoing| self.__write(outgoing))
    }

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
        link::resolve_location(response.headers_mut(), || self.__target().absolute_url(server));
        Self::read_response_with(response, server.options())
    }

    /// Reads the result, tolerantly and within the default limits. It knows no request, so a relative
    /// Location stays relative; see [`read_response_from`](Self::read_response_from).
    ///
    /// # Errors
    ///
    /// For any response that is not one of the operation's results.
    fn read_response(response: http::Response<impl Into<Bytes>>) -> Result<Self::Response, ResponseError> {
        Self::read_response_with(response, &Options::new())
    }

    /// As [`read_response`](Self::read_response), with other options.
    fn read_response_with(
        response: http::Response<impl Into<Bytes>>,
        options: &Options,
    ) -> Result<Self::Response, ResponseError> {
        let response: http::Response<Bytes> = response.map(Into::into);
        (Self::__RESULT.read)(&Incoming::from_response(&response, options))
    }

    /// Writes the result or the refusal, in the format that `request` asks for.
    ///
    /// A result that cannot be written, such as a control character in XML, gives a 500 that says
    /// why.
    fn write_response(
        request: &http::Request<impl HttpBody>,
        result: Result<Self::Response, Refusal>,
    ) -> http::Response<Vec<u8>> {
        Self::write_response_with(request, result, &Options::new())
    }

    /// As [`write_response`](Self::write_response), with other options.
    fn write_response_with(
        request: &http::Request<impl HttpBody>,
        result: Result<Self::Response, Refusal>,
        options: &Options,
    ) -> http::Response<Vec<u8>> {
        write_result(request, result, Self::__RESULT.write, options)
    }
}
