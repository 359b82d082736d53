//! What `inspect` shows.

use omarest_common::codec::multipart::Part;

/// What an API makes of one HTTP message.
#[derive(Debug, Default)]
pub(crate) struct Explanation {
    pub(crate) api: Option<&'static str>,
    pub(crate) operation: Option<&'static str>,
    /// The URL's variables, decoded, under the specification's names.
    pub(crate) params: Vec<(&'static str, String)>,
    /// As `convert` prints it in JSON.
    pub(crate) document: Option<String>,
    pub(crate) deviations: Vec<String>,
    /// The payload's leaves.
    pub(crate) parts: Vec<Part>,
    /// Remarks on a message that could be read.
    pub(crate) notes: Vec<String>,
    /// Why the body cannot be read. Lines after the first show the place.
    pub(crate) fault: Option<String>,
}
