//! A client's side: signing, by a clock that follows the server's.

use http::header::CONTENT_LENGTH;
use http::{Method, StatusCode};

use super::credentials::subject;
use super::token::check_nonce;
use super::{AuthError, Credentials, HEADER, Token};
use crate::model::Timestamp;

/// Signs requests, and remembers how far the local clock is from the server's.
#[derive(Clone, Debug)]
pub struct Signer {
    credentials: Credentials,
    offset_millis: i64,
}

/// What was signed. Keep it until the response comes, for [`Signer::correct_clock`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signed {
    nonce: String,
    subject: Vec<u8>,
}

impl Signer {
    /// A signer that trusts the local clock until a server corrects it.
    pub fn new(credentials: Credentials) -> Self {
        Self { credentials, offset_millis: 0 }
    }

    /// The server's clock less the local one, in milliseconds.
    pub fn offset_millis(&self) -> i64 {
        self.offset_millis
    }

    /// Sets the header. Call it last, and again with a new nonce for each retry.
    ///
    /// `now` is the local clock, uncorrected. `nonce` is random text with no space, such as a UUID.
    /// A missing `Content-Length` is added where an HTTP client would add it, since it is signed.
    ///
    /// Send a `GET` with no body rather than an empty one: some clients, ureq among them, give an
    /// empty body a `Content-Length: 0`, which breaks the signature.
    pub fn sign(
        &self,
        request: &mut http::Request<impl AsRef<[u8]>>,
        now: Timestamp,
        nonce: impl AsRef<str>,
    ) -> Result<Signed, AuthError> {
        let nonce = check_nonce(nonce.as_ref())?.to_owned();
        let time = Timestamp::from_unix_millis(now.unix_millis().saturating_add(self.offset_millis))
            .ok_or_else(|| AuthError::malformed("the corrected time is out of range"))?;

        let length = request.body().as_ref().len();
        if length > 0 || !matches!(*request.method(), Method::GET | Method::HEAD) {
            let entry = request.headers_mut().entry(CONTENT_LENGTH);
            entry.or_insert_with(|| length.into());
        }
        let subject = subject(request);
        let token = self.credentials.token(time, &nonce, &subject);
        request.headers_mut().insert(HEADER, token.to_header_value());
        Ok(Signed { nonce, subject })
    }

    /// Takes the server's time from a 401 that carries it, and returns whether it did. If so, sign
    /// the request afresh and send it once more.
    ///
    /// Any other response gives `false`. A time that this key did not sign for this very request is
    /// an error, and changes nothing. `now` is the local clock, uncorrected.
    pub fn correct_clock<B>(
        &mut self,
        signed: &Signed,
        response: &http::Response<B>,
        now: Timestamp,
    ) -> Result<bool, AuthError> {
        let headers = response.headers();
        if response.status() != StatusCode::UNAUTHORIZED || !headers.contains_key(HEADER) {
            return Ok(false);
        }
        let token = Token::from_headers(headers)?;
        self.credentials.check(&token, &signed.nonce, &signed.subject)?;
        self.offset_millis = token.time.unix_millis().saturating_sub(now.unix_millis());
        Ok(true)
    }
}
