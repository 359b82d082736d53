//! Where requests go.

use std::fmt;
use std::str::FromStr;

use http::Uri;

use super::route::PREFIX;
use crate::error::Error;

/// The root of a server: what stands before `/v3/igr`. The vendor's is `https://api.instantcmr.com`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Server {
    root: String,
}

impl Server {
    /// Takes an `http` or `https` URL with no user, query or fragment. It may have a base path.
    pub fn new(root: impl AsRef<str>) -> Result<Self, Error> {
        let root = root.as_ref().trim().trim_end_matches('/');
        let usable = root.parse::<Uri>().is_ok_and(|uri| {
            matches!(uri.scheme_str(), Some("http" | "https"))
                && uri.host().is_some_and(|host| !host.is_empty())
                && uri.authority().is_some_and(|at| !at.as_str().contains('@'))
        });
        if !usable || root.contains(['?', '#']) {
            // The text is not quoted, since it may hold a password.
            return Err(Error::invalid("a server's root must be an http or https URL with no user, query or fragment"));
        }
        if format!("{root}/").contains(PREFIX) {
            return Err(Error::invalid("a server's root ends before /v3/igr"));
        }
        Ok(Self { root: root.into() })
    }

    /// The URL, with no trailing slash.
    pub fn root(&self) -> &str {
        &self.root
    }
}

impl FromStr for Server {
    type Err = Error;

    fn from_str(root: &str) -> Result<Self, Error> {
        Self::new(root)
    }
}

impl fmt::Display for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.root)
    }
}
