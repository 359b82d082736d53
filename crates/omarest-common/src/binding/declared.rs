//! What `resource!` implements for an operation, and the functions that its expansion calls.

use omarest_codec::AnyUri;
use omarest_codec::url::Url;

use super::resource::{Values, Variables};
use super::server::WriteContent;
use super::{Incoming, Operation, Outgoing, Resource, Response, ResponseError, Route, Server, WriteError, link, path};
use crate::Refusal;

/// A request, or why it cannot be written.
pub type Written = Result<http::Request<Vec<u8>>, WriteError>;

/// An operation as a client writes it. Its items are reached through [`Operation`], so their names
/// keep out of a user's way.
#[diagnostic::on_unimplemented(note = "declare operations with `resource!`")]
pub trait Declared: Sized {
    /// The paths of the other resources that take the same request.
    const __ALSO_AT: &'static [&'static str];

    /// Whether it changes nothing, although its method might.
    const __IS_SAFE: bool;

    /// Its body's `clientCorrelator`, if that has such a member.
    fn __client_correlator(&mut self) -> Option<&mut Option<String>> {
        None
    }

    /// Its `resource`.
    fn __target(&self) -> &dyn Target;

    /// Writes the parameters and the body.
    fn __write(&self, outgoing: &mut Outgoing<'_>) -> Result<(), WriteError>;
}

/// An operation as a server reads it: on a resource, and never at a bare URL.
pub trait ReadOperation: Operation {
    /// Reads the parameters and the body.
    fn read_content(resource: Self::Resource, incoming: &Incoming<'_>) -> Result<Self, Refusal>;

    /// What OpenAPI says of it.
    #[cfg(feature = "schema")]
    fn describe_operation() -> crate::__private::Endpoint;
}

/// What an operation acts on: a resource, or a URL that a server gave.
pub trait Target {
    /// The request's URL without its parameters, unless it is a link that cannot be followed.
    fn absolute_url(&self, server: &Server) -> Option<String>;

    /// The request.
    fn request(&self, route: &Route, also_at: &[&str], server: &Server, content: &WriteContent<'_>) -> Written;
}

impl<R: Resource> Target for R {
    fn absolute_url(&self, server: &Server) -> Option<String> {
        Some(server.url(R::API, R::PATH, &|visit| self.visit(visit)))
    }

    fn request(&self, route: &Route, _: &[&str], server: &Server, content: &WriteContent<'_>) -> Written {
        build(route, &self.to_values(), server, content)
    }
}

fn build(route: &Route, values: &[String], server: &Server, content: &WriteContent<'_>) -> Written {
    for (name, value) in path::variable_names(route.path()).zip(values) {
        path::check_segment(name, value)?;
    }
    let url: String = server.url(route.api(), route.path(), &path::visit_all(values));
    server.send(server.method(route), url, route.response(), content)
}

impl Target for AnyUri {
    fn absolute_url(&self, server: &Server) -> Option<String> {
        server.resolve(self.as_str()).ok().map(String::from)
    }

    fn request(&self, route: &Route, also_at: &[&str], server: &Server, content: &WriteContent<'_>) -> Written {
        let url: Url = server.resolve(self.as_str())?;
        link::check_target(route, also_at, &url, server.api_version())?;
        server.follow(server.method(route), url, route.response(), content)
    }
}

/// The functions of a [`Response`], with its `Kind` inferred once where the operation is declared.
#[derive(Debug)]
pub struct ResultCodec<R> {
    pub(super) read: fn(&Incoming<'_>) -> Result<R, ResponseError>,
    pub(super) write: fn(R, &mut Outgoing<'_>) -> Result<(), WriteError>,
}

impl<R> ResultCodec<R> {
    /// Those of `R`.
    pub const fn new<Kind>() -> Self
    where
        R: Response<Kind>,
    {
        Self { read: R::read, write: R::write }
    }
}

/// Checks an operation at a URL as the same operation on the resource, if the URL has the usual form.
pub fn check_at<O: Operation>(url: &AnyUri, on: impl FnOnce(O::Resource) -> O) -> Result<(), Refusal> {
    O::Resource::from_url(url).map_or(Ok(()), |resource| on(resource).check())
}

/// Reads and checks an operation whose route has been found.
#[inline]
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
