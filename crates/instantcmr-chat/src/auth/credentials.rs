//! A key, and what is computed with it.

use std::fmt;

use hmac::{Hmac, KeyInit, Mac};
use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use sha2::Sha256;

use super::token::{check_key_id, head};
use super::{AuthError, MAX_SKEW, Token};
use crate::model::Timestamp;

/// A key id and its secret. The secret cannot be read back, and `Debug` does not show it.
#[derive(Clone)]
pub struct Credentials {
    key_id: String,
    keyed: Hmac<Sha256>,
}

impl Credentials {
    /// Takes the secret's text as the vendor issued it: it looks like base64, and is not decoded.
    #[doc(alias("kid", "shs"))]
    pub fn new(key_id: impl AsRef<str>, secret: impl AsRef<str>) -> Result<Self, AuthError> {
        let secret = secret.as_ref().as_bytes();
        if secret.is_empty() {
            return Err(AuthError::malformed("the secret is empty"));
        }
        Ok(Self {
            key_id: check_key_id(key_id.as_ref())?.to_owned(),
            keyed: Hmac::new_from_slice(secret).expect("HMAC takes a key of any length"),
        })
    }

    /// The key id.
    pub fn key_id(&self) -> &str {
        &self.key_id
    }

    /// Checks that this key signed the request, in constant time, and then that it did so within
    /// [`MAX_SKEW`] of `now`. The URI must be the one that the client sent, base path included.
    ///
    /// With several keys, choose by the key id of [`Token::from_headers`].
    pub fn verify<B>(&self, request: &http::Request<B>, now: Timestamp) -> Result<Token, AuthError> {
        let token = Token::from_headers(request.headers())?;
        let subject = subject(request);
        // The signature comes first: the answer to a skewed time is itself signed, so giving it to
        // a stranger would sign the stranger's request.
        self.check(&token, &token.nonce, &subject)?;
        if token.key_id != self.key_id {
            return Err(AuthError::bad_signature());
        }
        let skew = token.time.max(now).saturating_duration_since(token.time.min(now));
        if skew > MAX_SKEW {
            return Err(AuthError::skewed(self.token(now, &token.nonce, &subject)));
        }
        Ok(token)
    }

    pub(super) fn token(&self, time: Timestamp, nonce: &str, subject: &[u8]) -> Token {
        Token {
            key_id: self.key_id.clone(),
            time,
            nonce: nonce.to_owned(),
            signature: self.mac(time, nonce, subject).finalize().into_bytes().into(),
        }
    }

    /// Checks the token's signature over its time, and this key id, nonce and subject.
    pub(super) fn check(&self, token: &Token, nonce: &str, subject: &[u8]) -> Result<(), AuthError> {
        let mac = self.mac(token.time, nonce, subject);
        let verdict = mac.verify_slice(&token.signature);
        verdict.map_err(|_| AuthError::bad_signature())
    }

    fn mac(&self, time: Timestamp, nonce: &str, subject: &[u8]) -> Hmac<Sha256> {
        let mac = self.keyed.clone();
        mac.chain_update(head(&self.key_id, time, nonce)).chain_update(b" ").chain_update(subject)
    }
}

impl fmt::Debug for Credentials {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credentials").field("key_id", &self.key_id).finish_non_exhaustive()
    }
}

/// The four signed items that come from the request: method, path and query, length, type.
pub(super) fn subject<B>(request: &http::Request<B>) -> Vec<u8> {
    let method = request.method().as_str().to_ascii_uppercase();
    let target = request.uri().path_and_query();
    let target = target.map_or("/", |target| target.as_str());
    let header = |name| {
        let value = request.headers().get(name);
        value.map_or(&b"-"[..], |value| value.as_bytes().trim_ascii())
    };
    let (length, media_type) = (header(CONTENT_LENGTH), header(CONTENT_TYPE));
    [method.as_bytes(), target.as_bytes(), length, media_type].join(&b' ')
}
