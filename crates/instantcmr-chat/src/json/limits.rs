//! Bounds on what the reader accepts.

use crate::error::{Error, ErrorKind};

/// Bounds on the time and memory that one document can take.
///
/// These protect the reader. The API's own quotas are constants of
/// [`RoomUpdate`](crate::RoomUpdate) and [`NewPost`](crate::NewPost).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    document_bytes: usize,
    depth: usize,
    values: usize,
    deviations: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { document_bytes: 32 << 20, depth: 64, values: 200_000, deviations: 1_000 }
    }
}

impl Limits {
    /// The defaults.
    pub fn new() -> Self {
        Self::default()
    }

    /// The size of a document; 32 MiB by default.
    pub fn document_bytes(&self) -> usize {
        self.document_bytes
    }

    /// How deeply objects and arrays nest; 64 by default.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// The JSON values in a document, objects and arrays included; 200,000 by default.
    ///
    /// In a [`FeedBatch`](crate::FeedBatch) it holds for each update. All of them together may have five
    /// times as many, where an object with members counts as three.
    pub fn values(&self) -> usize {
        self.values
    }

    /// The deviations that one check collects, and the unreadable items in one list; 1,000 by default.
    pub fn deviations(&self) -> usize {
        self.deviations
    }

    /// Sets [`document_bytes`](Self::document_bytes).
    #[must_use]
    pub fn with_document_bytes(mut self, bytes: usize) -> Self {
        self.document_bytes = bytes;
        self
    }

    /// Sets [`depth`](Self::depth), to at most 126, which keeps it within serde_json's own bound.
    #[must_use]
    pub fn with_depth(mut self, depth: usize) -> Self {
        self.depth = depth.min(126);
        self
    }

    /// Sets [`values`](Self::values).
    #[must_use]
    pub fn with_values(mut self, values: usize) -> Self {
        self.values = values;
        self
    }

    /// Sets [`deviations`](Self::deviations).
    #[must_use]
    pub fn with_deviations(mut self, deviations: usize) -> Self {
        self.deviations = deviations;
        self
    }

    pub(crate) fn check_size(&self, bytes: &[u8]) -> Result<(), Error> {
        if bytes.len() > self.document_bytes {
            let message = exceeded("document_bytes", self.document_bytes);
            return Err(Error::new(ErrorKind::LimitExceeded, message));
        }
        Ok(())
    }
}

pub(super) fn exceeded(name: &str, limit: usize) -> String {
    format!("the document exceeds the `{name}` limit of {limit}")
}
