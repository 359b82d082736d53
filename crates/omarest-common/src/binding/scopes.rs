use std::collections::BTreeSet;
use std::fmt;

use http::HeaderValue;
use http::header::WWW_AUTHENTICATE;

use super::{Api, Route};
use crate::Refusal;
use crate::exceptions::ACCESS_DENIED;

/// The OAuth scopes that an access token grants. RFC 6749 section 3.3.
///
/// Checking the token itself is left to the application.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scopes(BTreeSet<String>);

impl Scopes {
    /// Whether `scope` is granted, in exactly that spelling.
    pub fn contains(&self, scope: &str) -> bool {
        self.0.contains(scope)
    }

    /// Whether the API's full scope or one of `accepted` is granted, or the API has no scopes.
    ///
    /// An entry of several names with spaces between needs them all.
    pub fn allows(&self, api: &Api, accepted: &[&str]) -> bool {
        let is_open: bool = accepted.is_empty() && api.full_scope().is_none();
        let is_granted = |entry: &str| entry.split(' ').all(|scope| self.contains(scope));
        is_open || accepted.iter().copied().chain(api.full_scope()).any(is_granted)
    }

    /// The scopes, sorted.
    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }

    /// RFC 6750 section 3.1. The challenge names the narrowest scope that would do.
    pub(super) fn authorize(&self, route: &Route) -> Result<(), Refusal> {
        if route.is_allowed_by(self) {
            return Ok(());
        }
        let needed: Option<&str> = route.scopes().first().copied().or(route.api().full_scope());
        let challenge: String = format!(r#"Bearer error="insufficient_scope", scope="{}""#, needed.unwrap_or_default());
        let challenge = HeaderValue::try_from(challenge).expect("a declared scope is printable");
        Err(ACCESS_DENIED.refusal([]).with_header(WWW_AUTHENTICATE, challenge))
    }
}

/// Reads the space-separated list that a token carries.
impl From<&str> for Scopes {
    fn from(list: &str) -> Self {
        list.split_ascii_whitespace().collect()
    }
}

impl From<String> for Scopes {
    fn from(list: String) -> Self {
        list.as_str().into()
    }
}

impl<S: Into<String>, const N: usize> From<[S; N]> for Scopes {
    fn from(scopes: [S; N]) -> Self {
        scopes.into_iter().collect()
    }
}

impl std::str::FromStr for Scopes {
    type Err = std::convert::Infallible;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Ok(text.into())
    }
}

impl<S: Into<String>> FromIterator<S> for Scopes {
    fn from_iter<I: IntoIterator<Item = S>>(scopes: I) -> Self {
        Self(scopes.into_iter().map(Into::into).collect())
    }
}

/// Writes the space-separated list.
impl fmt::Display for Scopes {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.iter().collect::<Vec<_>>().join(" "))
    }
}
