//! The API's quotas. Chat API, "Quotas and limits" of PUT chat room and of PUT message.

use std::collections::HashMap;

use super::{Membership, NewPost, RoomUpdate};
use crate::error::{Error, ErrorKind, Excerpt};

pub(super) fn members(members: &[Membership]) -> Result<(), Error> {
    let mut muted = HashMap::new();
    for member in members {
        if muted.insert(&member.user, member.muted) == Some(!member.muted) {
            let user = Excerpt::short(member.user.as_str());
            let message = format!("`{user}` is listed as both muted and not muted");
            return Err(Error::invalid(message));
        }
    }
    at_most(RoomUpdate::MAX_MEMBERS, muted.len(), "distinct members")
}

pub(super) fn title(title: Option<&str>) -> Result<(), Error> {
    characters(RoomUpdate::MAX_TITLE_LENGTH, title.unwrap_or_default())
}

pub(super) fn text(text: &str) -> Result<(), Error> {
    characters(NewPost::MAX_TEXT_LENGTH, text)
}

/// The vendor does not say what a character is. Its server runs on Java, whose strings count UTF-16
/// code units; what fits in those also fits in code points.
fn characters(limit: usize, text: &str) -> Result<(), Error> {
    let count = text.encode_utf16().count();
    at_most(limit, count, "characters (UTF-16 code units)")
}

fn at_most(limit: usize, count: usize, unit: &str) -> Result<(), Error> {
    if count > limit {
        let message = format!("{count} {unit} exceed the limit of {limit}");
        return Err(Error::new(ErrorKind::LimitExceeded, message));
    }
    Ok(())
}
