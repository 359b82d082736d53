//! Retries of a request that creates a resource.

use crate::Refusal;
use crate::exceptions::DUPLICATE_CORRELATOR;

/// What to do with a request that creates a resource. See [`correlate`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(clippy::exhaustive_enums, reason = "a server must handle both, and 5.6.1 has no third")]
pub enum Correlation<T> {
    /// Create the resource, and answer with [`Created::new`](crate::Created::new) (201).
    New,
    /// An earlier attempt created this. Answer with
    /// [`Created::repeated`](crate::Created::repeated) (200).
    Repeated(T),
}

/// Decides from its `clientCorrelator` whether a request is new, a retry or a conflict (409).
/// ParlayREST Common 5.6.1.
///
/// `find` looks up the resource that was created with the correlator, and `is_repeat` says whether
/// the same client is now asking for that same resource. An empty correlator is none.
///
/// ```
/// use omarest_common::{Correlation, correlate};
///
/// let stored = std::collections::HashMap::from([("c1", "http://example.com/notify")]);
/// let decide = |correlator, url| correlate(correlator, |c| stored.get(c), |old| **old == url);
///
/// assert_eq!(decide(Some("c2"), "http://example.com/notify"), Ok(Correlation::New));
/// assert!(matches!(decide(Some("c1"), "http://example.com/notify"), Ok(Correlation::Repeated(_))));
/// assert_eq!(decide(Some("c1"), "http://example.com/other").unwrap_err().status(), 409);
/// ```
pub fn correlate<T>(
    correlator: Option<&str>,
    find: impl FnOnce(&str) -> Option<T>,
    is_repeat: impl FnOnce(&T) -> bool,
) -> Result<Correlation<T>, Refusal> {
    let Some(correlator) = correlator.filter(|correlator| !correlator.trim_ascii().is_empty()) else {
        return Ok(Correlation::New);
    };
    match find(correlator) {
        None => Ok(Correlation::New),
        Some(existing) if is_repeat(&existing) => Ok(Correlation::Repeated(existing)),
        Some(_) => Err(DUPLICATE_CORRELATOR.refusal([correlator, "clientCorrelator"])),
    }
}
