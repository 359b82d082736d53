//! Anything that a client can send.

use bytes::Bytes;

use crate::{Operation, ResponseError, Server, WriteError};

/// A request whose result is an `R`: any [`Operation`], a channel's `Poll`, or an exchange of your own with a URL
/// outside the route table.
#[diagnostic::on_unimplemented(message = "`{Self}` cannot be sent", note = "declare operations with `resource!`")]
pub trait Call<R> {
    /// The HTTP request.
    fn request(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError>;

    /// Reads the result.
    fn result(&self, server: &Server, response: http::Response<Bytes>) -> Result<R, ResponseError>;

    /// The body's `clientCorrelator`, if it can have one. With it a POST can be repeated. ParlayREST Common 5.6.1.
    fn client_correlator(&mut self) -> Option<&mut Option<String>> {
        None
    }

    /// Whether it changes nothing although its method might, as with a search. RFC 9110 section 9.2.1.
    fn is_safe(&self) -> bool {
        false
    }

    /// Whether the server holds the response back until it has something to say.
    fn is_long_poll(&self) -> bool {
        false
    }
}

impl<O: Operation> Call<O::Response> for O {
    fn request(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.to_http(server)
    }

    fn result(&self, server: &Server, response: http::Response<Bytes>) -> Result<O::Response, ResponseError> {
        self.read_response_from(server, response)
    }

    fn client_correlator(&mut self) -> Option<&mut Option<String>> {
        self.__client_correlator()
    }

    fn is_safe(&self) -> bool {
        O::__IS_SAFE
    }
}
