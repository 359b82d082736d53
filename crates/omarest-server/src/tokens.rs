//! A fixed set of bearer tokens.

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use http::header::{AUTHORIZATION, HeaderMap, HeaderValue, WWW_AUTHENTICATE};
use omarest_common::engine::Caller;
use omarest_common::exceptions::INVALID_ACCESS_TOKEN;
use omarest_common::{Address, AddressKind, ApiRequest, Refusal, Scopes};
use sha2::{Digest, Sha256};

use crate::ConfigError;

/// Bearer tokens, each with its owner and scopes.
///
/// Each line of the text is `TOKEN ADDRESS [SCOPE…]`, where no scope means all. `#` begins a comment.
///
/// ```
/// let tokens: omarest_server::Tokens = "kFq3xWd0pLr8 tel:+19585550100 oma_rest_chat.all_v1".parse()?;
/// # Ok::<(), omarest_server::ConfigError>(())
/// ```
#[derive(Clone)]
pub struct Tokens(
    /// By digest, so that the time of a look-up says nothing about a token.
    HashMap<[u8; 32], Caller>,
);

impl Tokens {
    /// Whose request it is. RFC 6750, sections 2.1 and 3.
    pub(crate) fn check(&self, headers: &HeaderMap) -> Result<Caller, Refusal> {
        let mut values = headers.get_all(AUTHORIZATION).iter();
        let credentials = values.next().and_then(|value| value.to_str().ok()?.split_once(' '));
        let Some((_, token)) = credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("Bearer")) else {
            let challenge: HeaderValue = HeaderValue::from_static("Bearer");
            return Err(INVALID_ACCESS_TOKEN.refusal([]).with_header(WWW_AUTHENTICATE, challenge));
        };
        let caller: Option<&Caller> = self.0.get(&digest(token.trim())).filter(|_| values.next().is_none());
        caller.cloned().ok_or_else(|| INVALID_ACCESS_TOKEN.refusal([]))
    }
}

fn digest(token: &str) -> [u8; 32] {
    Sha256::digest(token).into()
}

pub(crate) fn is_user(address: &Address) -> bool {
    !address.is_auth() && address.kind() != AddressKind::Unqualified && address.validate().is_ok()
}

fn is_known(scope: &str) -> bool {
    use omarest_channel::operations::scopes::{LONG_POLL, OMA_PUSH, WEBSOCKETS};
    let routes = [omarest_chat::Request::ROUTES, omarest_nms::Request::ROUTES, omarest_channel::Request::ROUTES];
    let of_routes =
        routes.into_iter().flatten().flat_map(|route| route.scopes().iter().copied().chain(route.api().full_scope()));
    of_routes.flat_map(str::split_whitespace).chain([LONG_POLL, OMA_PUSH, WEBSOCKETS]).any(|known| known == scope)
}

impl FromStr for Tokens {
    type Err = ConfigError;

    /// No error quotes its line, which holds a secret.
    fn from_str(text: &str) -> Result<Self, ConfigError> {
        let mut callers: HashMap<[u8; 32], Caller> = HashMap::new();
        for (index, line) in text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").split(['\r', '\n']).enumerate() {
            let fault = |problem: &str| ConfigError::at(index + 1, problem);
            let mut words = line.split_whitespace().take_while(|word| !word.starts_with('#'));
            let Some(token) = words.next() else { continue };
            if !token.bytes().all(|byte| byte.is_ascii_graphic()) {
                return Err(fault("a token must be visible ASCII"));
            }
            let owner: Address = words.next().ok_or_else(|| fault("expected TOKEN ADDRESS [SCOPE…]"))?.into();
            if !is_user(&owner) {
                return Err(fault("the second word must be a user's address, such as tel:+19585550100"));
            }
            let scopes: Scopes = words.collect();
            if !scopes.iter().all(is_known) {
                tracing::warn!(line = index + 1, "a token has a scope that no API here knows");
            }
            let caller: Caller = Caller::user(owner);
            let caller: Caller = if scopes.iter().next().is_some() { caller.with_scopes(scopes) } else { caller };
            if callers.insert(digest(token), caller).is_some() {
                return Err(fault("this token stands on an earlier line too"));
            }
        }
        if callers.is_empty() {
            tracing::warn!("there are no tokens, so every request that needs one gets 401");
        }
        Ok(Self(callers))
    }
}

impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens").field("count", &self.0.len()).finish()
    }
}
