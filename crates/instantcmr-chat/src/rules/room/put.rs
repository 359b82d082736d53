//! Creating and replacing a room.

use std::collections::HashSet;

use http::StatusCode;

use super::commit::next_post;
use super::{Outcome, Room, no_such_room, not_found, precondition_failed};
use crate::error::Excerpt;
use crate::model::{
    self, Announcement, Member, Membership, PostEtag, PostStamp, RoomCreation, RoomEtag, RoomStamp, RoomUpdate,
    RoomVersion, Timestamp, TitleChange, User, UserId, UserList,
};
use crate::operations::{Precondition, PutRoom, Refusal};
use crate::rules::{Directory, Policy};

impl Room {
    /// Chat API, "PUT chat room".
    ///
    /// It succeeds when `If-Match` is the current etag, when the room does not exist and
    /// `If-None-Match` is `*`, or when it would change nothing; the order of members is no change.
    /// Unless it is silent, a change of title or members is announced in a post.
    ///
    /// It refuses with 400 over a quota, 404 for an unknown room or user, 429 when members join or
    /// leave within [`Policy::membership_delay`] of the last time, and otherwise 412.
    pub fn put(
        &mut self,
        request: &PutRoom,
        users: &impl Directory,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<Outcome<model::Room>, Refusal> {
        request.update.validate()?;
        let creates = self.entity.is_none();
        let names_version = matches!(request.precondition, Some(Precondition::Matches(_)));
        if request.room != self.key || (creates && names_version) {
            return Err(no_such_room());
        }
        let old = self.entity.clone();
        let old = old.unwrap_or_else(|| self.blank(&request.update, now));
        let wanted = distinct(&request.update.members);
        let title: Option<&String> = request.update.title.as_ref().filter(|title| !title.is_empty());
        let mut changes = compare(&old, &wanted, title);
        changes.created = creates.then(RoomCreation::new);
        let announceable = changes != Announcement::new();
        if !announceable && old.unit == request.update.unit {
            return Ok(Outcome::unchanged(old));
        }

        let moves_members = changes.added.is_some() || changes.removed.is_some();
        if moves_members {
            self.check_settled(policy, now)?;
        }
        check_precondition(request.precondition, self.entity())?;

        let mut next = old.clone();
        next.unit.clone_from(&request.update.unit);
        next.title = title.cloned();
        let members = wanted.iter().map(|member| seat(&old, member, users));
        next.members = members.collect::<Result<_, _>>()?;
        let id = format!("announcement-after-{}", old.post_etag());
        let post = (announceable && !request.silent)
            .then(|| next_post(&old, id, &policy.announcer, changes.into(), now))
            .transpose()?;

        let outcome = self.commit(next, post, users, now)?;
        if moves_members {
            self.members_changed = Some(now);
        }
        Ok(outcome)
    }

    /// Takes a user's new name, colour or details. If they are a member and anything differs, the
    /// room's etag advances and this gives the update for the feeds.
    pub fn refresh_user(&mut self, user: &User, now: Timestamp) -> Result<Option<model::RoomChange>, Refusal> {
        let Some(mut next) = self.entity.clone() else {
            return Ok(None);
        };
        for member in next.members.iter_mut().filter(|each| each.user == user.id) {
            *member = Member {
                delivery_receipt: member.delivery_receipt.take(),
                read_receipt: member.read_receipt.take(),
                ..new_member(&user.id, user.clone(), member.muted)
            };
        }
        if self.entity() == Some(&next) {
            return Ok(None);
        }
        Ok(self.commit(next, None, &|_: &UserId| None, now)?.change)
    }

    /// What a new room is a change from.
    fn blank(&self, update: &RoomUpdate, now: Timestamp) -> model::Room {
        let version = RoomVersion::new(RoomStamp::new(RoomEtag::new(0), now), PostStamp::new(PostEtag::new(0), now));
        model::Room::new(&self.key.id, &update.unit, version, now, [])
    }

    fn check_settled(&self, policy: &Policy, now: Timestamp) -> Result<(), Refusal> {
        let Some(changed) = self.members_changed else {
            return Ok(());
        };
        // The distance either way, so that a clock that is set back does not lock the room.
        let elapsed = now.max(changed).saturating_duration_since(now.min(changed));
        if elapsed >= policy.membership_delay {
            return Ok(());
        }
        let settled = changed.saturating_add(policy.membership_delay);
        let message = "the last change of members is still being processed";
        let refusal = Refusal::new(StatusCode::TOO_MANY_REQUESTS, message);
        Err(refusal.with_retry_after(settled.saturating_duration_since(now)))
    }
}

fn check_precondition(precondition: Option<Precondition>, room: Option<&model::Room>) -> Result<(), Refusal> {
    match (precondition, room.map(model::Room::etag)) {
        (Some(Precondition::Absent), None) => Ok(()),
        (Some(Precondition::Absent), Some(_)) => Err(precondition_failed("the room exists")),
        (Some(Precondition::Matches(etag)), current) if current == Some(etag) => Ok(()),
        (Some(Precondition::Matches(etag)), _) => {
            Err(precondition_failed(format!("{etag} is not the current version of the room")))
        }
        (None, _) => Err(precondition_failed("a change needs If-Match or If-None-Match")),
    }
}

fn distinct(members: &[Membership]) -> Vec<&Membership> {
    let mut seen = HashSet::new();
    let members = members.iter();
    members.filter(|member| seen.insert(&member.user)).collect()
}

/// Both lists are within the quota, which bounds the searches here.
fn compare(old: &model::Room, wanted: &[&Membership], title: Option<&String>) -> Announcement {
    let those = |test: fn(Option<bool>, bool) -> bool| {
        let was_muted = |user| old.member(user).map(|member| member.muted);
        let members = wanted.iter().filter(|new| test(was_muted(&new.user), new.muted));
        user_list(members.map(|member| &member.user))
    };
    let present = old.members.iter().map(|member| &member.user);
    Announcement {
        title: (old.title.as_ref().filter(|old| !old.is_empty()) != title)
            .then(|| TitleChange { title: title.cloned(), ..TitleChange::new() }),
        added: those(|was_muted, _| was_muted.is_none()),
        removed: user_list(present.filter(|user| !wanted.iter().any(|new| new.user == **user))),
        muted: those(|was_muted, muted| muted && was_muted != Some(true)),
        unmuted: those(|was_muted, muted| !muted && was_muted == Some(true)),
        ..Announcement::new()
    }
}

fn user_list<'a>(users: impl Iterator<Item = &'a UserId>) -> Option<UserList> {
    let users: Vec<UserId> = users.cloned().collect();
    (!users.is_empty()).then(|| UserList::new(users))
}

/// A member who stays keeps their receipts. A room has no memory of one who left.
fn seat(old: &model::Room, wanted: &Membership, users: &impl Directory) -> Result<Member, Refusal> {
    let (id, muted) = (&wanted.user, wanted.muted);
    if let Some(member) = old.member(id).cloned() {
        return Ok(Member { muted, ..member });
    }
    let unknown = || not_found(format!("there is no user `{}`", Excerpt::short(id.as_str())));
    Ok(new_member(id, users.user(id).ok_or_else(unknown)?, muted))
}

fn new_member(id: &UserId, user: User, muted: bool) -> Member {
    Member::new(id, user.name, user.color, muted).with_details(user.details.unwrap_or_default())
}
