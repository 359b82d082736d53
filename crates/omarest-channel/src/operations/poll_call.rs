//! A poll as something to send like any operation.

use omarest_common::bytes::Bytes;
use omarest_common::client::Call;
use omarest_common::{Document, ResponseError, Server, WriteError, http};

use super::Poll;
use crate::model::NotificationList;

/// A poll takes its notifications off the channel, so one whose response was lost has an unknown fate.
impl<N: Document> Call<NotificationList<N>> for Poll {
    fn request(&self, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        self.to_http(server)
    }

    fn result(&self, server: &Server, response: http::Response<Bytes>) -> Result<NotificationList<N>, ResponseError> {
        Self::read_response_with(response, server.options())
    }

    fn is_long_poll(&self) -> bool {
        true
    }
}
