use bytes::Bytes;

use super::resource::{Values, Variables};
use super::server::WriteContent;
use super::{
    HttpBody, Incoming, Options, Outgoing, Resource, ResponseError, Route, Server, WriteError, path,
};
use crate::Refusal;

/// One method on one resource, for clients and servers alike. Declared with
/// [`resource!`](crate::resource).
///
/// A client calls [`to_http`](Self::to_http) and [`read_response`](Self::read_response). A server
/// gets the operation from [`ApiRequest::from_http`](super::ApiRequest::from_http) and calls
/// [`write_response`](Self::write_response).
pub trait Operation: Sized {
    /// The resource that it acts on.
    type Resource: Resource;

    /// Its result. See [`Response`](super::Response).
    type Response;

    /// Its row of the route table.
    const ROUTE: Route;

    /// Checks the API's rules on what this request may hold. Writing and reading both do so.
    fn check(&self) -> Result<(), Refusal> {
        Ok(())
    }

    /// The HTTP request.
    ///
    /// # Errors
    ///
    /// If [`check`](Self::check) fails, if the body cannot be written, or if a URL variable is
    /// empty, `.` or `..`, which would address another resource however it was encoded.
    fn to_http(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.check()?;
        let route: Route = Self::ROUTE;
        let values: Vec<String> = self.target().to_values();
        for (name, value) in path::variable_names(route.path()).zip(&values) {
            path::check_segment(name, value)?;
        }
        let url: String = server.url(route.api(), route.path(), &values);
        server.send(server.method(&route), url, route.response(), &|to| {
            self.write_content(to)
        })
    }

    /// Reads the result, tolerantly and within the default limits.
    ///
    /// # Errors
    ///
    /// For any response that is not one of the operation's results.
    fn read_response(
        response: http::Response<impl Into<Bytes>>,
    ) -> Result<Self::Response, ResponseError> {
        Self::read_response_with(response, &Options::new())
    }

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
    ) -> http::Response<Vec<u8>> {
        Self::write_response_with(request, result, &Options::new())
    }

    /// As [`write_response`](Self::write_response), with other options.
    fn write_response_with(
        request: &http::Request<impl HttpBody>,
        result: Result<Self::Response, Refusal>,
        options: &Options,
    ) -> http::Response<Vec<u8>>;

    #[doc(hidden)]
    fn target(&self) -> &Self::Resource;

    #[doc(hidden)]
    fn write_content(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError>;

    #[doc(hidden)]
    fn read_content(resource: Self::Resource, incoming: &Incoming<'_>) -> Result<Self, Refusal>;
}

/// The request for an operation at a URL that a server gave.
pub fn follow(
    route: &Route,
    url: &str,
    server: &Server,
    content: &WriteContent<'_>,
) -> Result<http::Request<Vec<u8>>, WriteError> {
    server.follow(server.method(route), url, route.response(), content)
}

/// Reads and checks an operation whose route has been found.
pub fn read_operation<O: Operation>(
    values: &mut Values,
    incoming: &Incoming<'_>,
) -> Result<O, Refusal> {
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
    operation
        .check()
        .inspect_err(|_| *resource(operation) = old)
}
