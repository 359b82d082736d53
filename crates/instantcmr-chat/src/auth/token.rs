//! The header's value.

use std::fmt;
use std::str::FromStr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use chrono::{Datelike, NaiveDateTime, Timelike};
use http::{HeaderMap, HeaderValue};

use super::{AuthError, AuthErrorKind, HEADER};
use crate::model::Timestamp;

/// A value of the header: key id, time, nonce and signature. Reading one does not verify it.
///
/// `Debug` leaves out the signature, with which the request could be repeated.
#[derive(Clone)]
pub struct Token {
    pub(super) key_id: String,
    pub(super) time: Timestamp,
    pub(super) nonce: String,
    pub(super) signature: [u8; 32],
}

impl Token {
    /// Reads the header of a request or a response. A server looks up the credentials by its key id.
    pub fn from_headers(headers: &HeaderMap) -> Result<Self, AuthError> {
        let mut values = headers.get_all(HEADER).iter();
        match (values.next(), values.next()) {
            (Some(value), None) => String::from_utf8_lossy(value.as_bytes()).parse(),
            (Some(_), Some(_)) => Err(AuthError::malformed("x-icmr-auth-1 is given twice")),
            (None, _) => Err(AuthError::new(AuthErrorKind::Missing, "there is no x-icmr-auth-1 header")),
        }
    }

    /// The key that claims to have signed.
    #[doc(alias = "kid")]
    pub fn key_id(&self) -> &str {
        &self.key_id
    }

    /// The signer's time.
    pub fn time(&self) -> Timestamp {
        self.time
    }

    /// The nonce. A server that refuses replays remembers each one, and not only for
    /// [`MAX_SKEW`](super::MAX_SKEW): its answer to a skewed time signs the same nonce anew.
    pub fn nonce(&self) -> &str {
        &self.nonce
    }

    /// The header's value, marked as sensitive.
    pub fn to_header_value(&self) -> HeaderValue {
        let head = head(&self.key_id, self.time, &self.nonce);
        let text = format!("{head} {}", STANDARD.encode(self.signature));
        let mut value = HeaderValue::try_from(text).expect("each item is visible ASCII");
        value.set_sensitive(true);
        value
    }
}

impl FromStr for Token {
    type Err = AuthError;

    fn from_str(text: &str) -> Result<Self, AuthError> {
        let items: Vec<&str> = text.trim_ascii().splitn(6, ' ').collect();
        // One edition of the vendor's page leaves the dash out of the header, and still signs it.
        let ([key_id, time, nonce, "-", signature] | [key_id, time, nonce, signature]) = items[..] else {
            return Err(AuthError::malformed(
                "x-icmr-auth-1 must be a key id, a time, a nonce, a dash and a signature",
            ));
        };
        let signature = STANDARD.decode(signature).ok();
        let signature = signature.and_then(|bytes| bytes.try_into().ok());
        Ok(Self {
            key_id: check_key_id(key_id)?.to_owned(),
            time: parse_time(time).ok_or_else(|| AuthError::malformed("the time must be yyyyMMdd.HHmmss.SSS"))?,
            nonce: check_nonce(nonce)?.to_owned(),
            signature: signature.ok_or_else(|| AuthError::malformed("the signature must be 32 bytes in base64"))?,
        })
    }
}

/// Takes the same time wherever two signatures differ.
impl PartialEq for Token {
    fn eq(&self, other: &Self) -> bool {
        type Signature = hmac::digest::CtOutput<sha2::Sha256>;
        (&self.key_id, self.time, &self.nonce) == (&other.key_id, other.time, &other.nonce)
            && Signature::new(self.signature.into()) == Signature::new(other.signature.into())
    }
}

impl Eq for Token {}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Token")
            .field("key_id", &self.key_id)
            .field("time", &self.time)
            .field("nonce", &self.nonce)
            .finish_non_exhaustive()
    }
}

/// The four items that open both the header and the text that is signed.
pub(super) fn head(key_id: &str, time: Timestamp, nonce: &str) -> String {
    format!("{key_id} {} {nonce} -", format_time(time))
}

fn format_time(time: Timestamp) -> String {
    let time = time.to_datetime();
    let (year, month, day) = (time.year(), time.month(), time.day());
    let (hour, minute, second) = (time.hour(), time.minute(), time.second());
    let millis = time.timestamp_subsec_millis().min(999); // more in a leap second
    format!("{year:04}{month:02}{day:02}.{hour:02}{minute:02}{second:02}.{millis:03}")
}

/// Takes only the one spelling of each instant, since the signature is over the spelling.
fn parse_time(text: &str) -> Option<Timestamp> {
    let time = NaiveDateTime::parse_from_str(text, "%Y%m%d.%H%M%S%.3f").ok()?;
    let time = time.and_utc().try_into().ok()?;
    (format_time(time) == text).then_some(time)
}

pub(super) fn check_key_id(text: &str) -> Result<&str, AuthError> {
    check_item(text, "a key id must be visible ASCII with no space")
}

pub(super) fn check_nonce(text: &str) -> Result<&str, AuthError> {
    check_item(text, "a nonce must be visible ASCII with no space")
}

fn check_item<'a>(text: &'a str, rule: &'static str) -> Result<&'a str, AuthError> {
    if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(AuthError::malformed(rule));
    }
    Ok(text)
}
