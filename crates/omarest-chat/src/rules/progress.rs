//! How a message's status moves: only forward.

use crate::model::MessageStatus::{self, Delivered, Displayed, Failed, RevokeFailed, RevokeRequested, Revoked, Sent};

/// Moves `status` on by what the network or the receiver says, and returns the statuses of which
/// the sender is to be told, in order. News that comes too late changes nothing.
pub(super) fn advance(
    status: &mut MessageStatus,
    news: &MessageStatus,
    requested: &[MessageStatus],
) -> Vec<MessageStatus> {
    // Reports can be lost or overtaken, so a later status implies those on the way to it.
    let reached: &[MessageStatus] = match (&*status, news) {
        (Sent | Failed | RevokeFailed, Delivered) => &[Delivered],
        (Sent | Failed | RevokeFailed, Displayed) => &[Delivered, Displayed],
        (Sent | RevokeFailed, Failed) => &[Failed],
        (Delivered, Displayed) => &[Displayed],
        (RevokeRequested, Revoked | Failed) => &[Revoked],
        (RevokeRequested, RevokeFailed) => &[RevokeFailed],
        (RevokeRequested, Delivered) => &[RevokeFailed, Delivered],
        (RevokeRequested, Displayed) => &[RevokeFailed, Delivered, Displayed],
        _ => &[],
    };
    if let Some(last) = reached.last() {
        *status = last.clone();
    }
    // Asking for revocation is asking for its result. Chat 5.3.7.
    let is_wanted = |status: &&MessageStatus| matches!(status, Revoked | RevokeFailed) || requested.contains(status);
    reached.iter().filter(is_wanted).cloned().collect()
}
