//! An instantCMR room.

use std::collections::HashMap;

use instantcmr_chat::operations::Precondition;
use instantcmr_chat::rules::{Policy, Room};
use instantcmr_chat::{Color, PostEtag, Request, RoomKey, Timestamp, User, UserId};
use omarest_common::codec::arbitrary::{Result, Unstructured};

use super::{MOST_EVENTS, pause};

/// A refusal changes nothing, a change takes the next etag, and posts and receipts never go back.
pub(super) fn run(u: &mut Unstructured<'_>) -> Result<usize> {
    let policy = Policy::new().with_non_members_may_post(u.arbitrary()?);
    let etag = |room: &Room| room.entity().map_or(0, |room| room.etag().get());
    let mut room = Room::new(RoomKey::new("acme", "yard"));
    let (mut now, mut changes): (Timestamp, usize) = (Timestamp::UNIX_EPOCH, 0);

    for _ in 0..MOST_EVENTS {
        if u.is_empty() {
            break;
        }
        now = now.saturating_add(pause(u)? / 2);
        let request: Request = any_request(&room, u)?;
        let before: Room = room.clone();
        let outcome = room.handle(&request, &users, &policy, now);
        let Some(change) = outcome.ok().and_then(|outcome| outcome.change) else {
            assert_eq!(room, before);
            continue;
        };
        changes += 1;
        assert_eq!(etag(&room), etag(&before) + 1);
        let added = room.posts().strip_prefix(before.posts());
        assert_eq!(added.map(<[_]>::len), Some(change.posts().len()));
        let earlier = receipts(&before);
        for (user, [delivered, read]) in receipts(&room) {
            let [was_delivered, was_read] = earlier.get(user).copied().unwrap_or_default();
            assert!(was_delivered <= delivered && was_read <= read);
        }
    }
    // Opening a room checks that its posts have no gap and its members are distinct.
    let stored: String = serde_json::to_string(&room).expect("it can be stored");
    assert_eq!(serde_json::from_str(&stored).ok(), Some(room), "{stored}");
    Ok(changes)
}

pub(super) fn users(id: &UserId) -> Option<User> {
    (id.as_str() != "c").then(|| User::new(id, "", Color::from_argb(0)))
}

/// A request for this room, most often with an etag that lets it through.
pub(super) fn any_request(room: &Room, u: &mut Unstructured<'_>) -> Result<Request> {
    let (is_fresh, mut request): (bool, Request) = (u.ratio(3, 4)?, u.arbitrary()?);
    let (key, entity) = (room.key().clone(), room.entity().filter(|_| is_fresh));
    match &mut request {
        Request::PutRoom(put) => {
            let matching = entity.map(|room| Precondition::Matches(room.etag()));
            (put.room, put.precondition) = (key, matching.or(Some(Precondition::Absent)));
        }
        Request::PutMessage(put) => {
            (put.room, put.after) = (key, entity.map_or(put.after, |room| room.post_etag()));
        }
        Request::GetRoom(get) => get.room = key,
        Request::PutDeliveryReceipt(put) => put.room = key,
        Request::PutReadReceipt(put) => put.room = key,
        _ => {}
    }
    Ok(request)
}

fn receipts(room: &Room) -> HashMap<&UserId, [Option<PostEtag>; 2]> {
    let members = room.entity().into_iter().flat_map(|room| &room.members);
    members
        .map(|member| {
            let both = [&member.delivery_receipt, &member.read_receipt];
            (&member.user, both.map(|it| Some(it.as_ref()?.etag)))
        })
        .collect()
}
