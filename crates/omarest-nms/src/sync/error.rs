//! Why a step of synchronization failed.

use crate::common::{ResponseError, WriteError};

/// A failure that the [`Synchronizer`](super::Synchronizer) has taken note of. It retries, and in
/// the end starts over, so an application may log the error and carry on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SyncError {
    /// The next request could not be written.
    #[error("cannot write the next request of the synchronization")]
    Request(#[from] WriteError),
    /// The server refused a request, or its answer could not be read.
    #[error("a request of the synchronization failed")]
    Response(#[from] ResponseError),
    /// The server listed items, and none with its URL.
    #[error("the server listed an item that has no resourceURL")]
    MissingUrl,
    /// The server sent an empty batch with the cursor that it was given.
    #[error("the server's cursor does not advance")]
    StuckCursor,
    /// A response was passed in while no request was outstanding. Nothing has changed.
    #[error("no request is waiting for a response")]
    UnexpectedResponse,
}
