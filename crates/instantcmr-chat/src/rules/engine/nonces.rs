//! A row for each nonce, for as long as a signature over it could pass.

use http::StatusCode;
use omarest_store::StoreError;
use omarest_store::engine::{Fired, Key, Rows, Timers};

use crate::auth::{AuthErrorKind, Credentials, MAX_SKEW, Token};
use crate::model::Timestamp;
use crate::operations::Refusal;

/// Bounds the size of one transaction.
const FORGOTTEN_AT_ONCE: usize = 256;

fn timers() -> Timers {
    Timers::new(Key::new("icmr.timer"))
}

/// Verifies the signature, and uses up the nonce.
pub(super) fn admit<B>(
    rows: &mut Rows<'_>,
    credentials: &Credentials,
    request: &http::Request<B>,
    now: Timestamp,
) -> Result<Result<(), Refusal>, StoreError> {
    let verdict = credentials.verify(request, now).map(drop);
    // The answer to a skewed time signs the nonce anew, so that nonce is used up as well. Otherwise a
    // captured request could be renewed once its nonce had been forgotten.
    let is_genuine: bool = verdict.as_ref().err().is_none_or(|error| error.kind() == AuthErrorKind::Skewed);
    if is_genuine && let Ok(token) = Token::from_headers(request.headers()) {
        let key: Key = Key::new("icmr.nonce").text(token.key_id()).text(token.nonce());
        if rows.get(&key)?.is_some() {
            return Ok(Err(Refusal::new(StatusCode::UNAUTHORIZED, "the nonce has been used")));
        }
        // Twice, since the clocks of the processes that share the store differ too.
        let until: Timestamp = token.time().max(now).saturating_add(MAX_SKEW * 2);
        timers().set(rows, &key, &key, None, Some(until.to_datetime()));
        rows.put_unread(key, &[]);
    }
    Ok(verdict.map_err(Refusal::from))
}

pub(super) fn forget(rows: &mut Rows<'_>, now: Timestamp) -> Result<Fired, StoreError> {
    timers().run(rows, now.to_datetime(), FORGOTTEN_AT_ONCE, |rows, _, key| rows.delete(Key::from(&*key)))
}
