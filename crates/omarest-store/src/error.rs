//! Why a transaction failed.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

type Cause = Box<dyn Error + Send + Sync>;

/// Why a transaction failed. A server answers with 503, and logs this.
#[derive(Clone, Debug)]
pub struct StoreError {
    kind: StoreErrorKind,
    cause: Arc<dyn Error + Send + Sync>,
}

/// The kinds of [`StoreError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StoreErrorKind {
    /// Another transaction got in the way, and this one can be run again.
    Conflict,
    /// The database cannot be reached or written.
    Unavailable,
    /// A row was written by a later release. It is left as it is.
    LaterVersion,
    /// A row is not what an engine wrote.
    Corrupt,
    /// A commit got no answer, so the transaction may have taken effect.
    InDoubt,
}

impl StoreError {
    /// Another transaction got in the way.
    pub fn conflict(cause: impl Into<Cause>) -> Self {
        Self::new(StoreErrorKind::Conflict, cause)
    }

    /// The database cannot be reached or written.
    pub fn unavailable(cause: impl Into<Cause>) -> Self {
        Self::new(StoreErrorKind::Unavailable, cause)
    }

    /// A row or a table has a format that this release does not know.
    pub fn later_version(cause: impl Into<Cause>) -> Self {
        Self::new(StoreErrorKind::LaterVersion, cause)
    }

    /// A row is not what an engine wrote.
    pub fn corrupt(cause: impl Into<Cause>) -> Self {
        Self::new(StoreErrorKind::Corrupt, cause)
    }

    /// A commit got no answer, so the transaction may have taken effect.
    pub fn in_doubt(cause: impl Into<Cause>) -> Self {
        Self::new(StoreErrorKind::InDoubt, cause)
    }

    fn new(kind: StoreErrorKind, cause: impl Into<Cause>) -> Self {
        Self { kind, cause: cause.into().into() }
    }

    /// Which kind it is.
    pub fn kind(&self) -> StoreErrorKind {
        self.kind
    }

    /// Whether one row is at fault, so that work on the others can go on.
    #[doc(hidden)]
    pub fn is_of_one_row(&self) -> bool {
        matches!(self.kind, StoreErrorKind::LaterVersion | StoreErrorKind::Corrupt)
    }
}

impl fmt::Display for StoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let summary: &str = match self.kind {
            StoreErrorKind::Conflict => "transactions conflict",
            StoreErrorKind::Unavailable => "the store is unavailable",
            StoreErrorKind::LaterVersion => "the store was written by a later release",
            StoreErrorKind::Corrupt => "the store is damaged",
            StoreErrorKind::InDoubt => "it is unknown whether a transaction was committed",
        };
        write!(f, "{summary}: {}", self.cause)
    }
}

impl Error for StoreError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        self.cause.source()
    }
}
