//! The server's rules.

use std::time::Duration;

use instantcmr_chat::operations::{
    GetRoom, Posted, Precondition, PutDeliveryReceipt, PutMessage, PutReadReceipt, PutRoom,
};
use instantcmr_chat::rules::{Outcome, Policy, Room};
use instantcmr_chat::{
    Announcement, Member, Membership, PostEtag, Refusal, Request, RoomCreation, RoomEtag, RoomKey, RoomUpdate,
    TitleChange, User, UserList, model,
};

use crate::support::{at, key, message, room_of, update, users};

/// When the creation's change of members has long been processed.
const LATER: u64 = 60_000;

fn etags(room: &Room) -> (u64, u64) {
    let entity = room.entity().unwrap();
    (entity.etag().get(), entity.post_etag().get())
}

fn edit(room: &Room, change: impl FnOnce(&mut RoomUpdate)) -> PutRoom {
    PutRoom::edit(key(), room.entity().unwrap(), change)
}

fn put(room: &mut Room, request: &PutRoom, millis: u64) -> Outcome<model::Room> {
    room.put(request, &users, &Policy::new(), at(millis)).unwrap()
}

fn change(room: &mut Room, millis: u64, change: impl FnOnce(&mut RoomUpdate)) -> Outcome<model::Room> {
    put(room, &edit(room, change), millis)
}

fn post(room: &mut Room, request: &PutMessage) -> Outcome<Posted> {
    room.post(request, &users, &Policy::new(), at(LATER)).unwrap()
}

fn read(user: &str, post: u64) -> PutReadReceipt {
    PutReadReceipt::new(key(), user, PostEtag::new(post))
}

/// The refusal, which must have left the room as it was.
fn refused(room: &Room, request: impl Into<Request>, millis: u64) -> Refusal {
    let mut copy = room.clone();
    let result = copy.handle(&request.into(), &users, &Policy::new(), at(millis));
    assert_eq!(&copy, room);
    result.unwrap_err()
}

fn status(room: &Room, request: impl Into<Request>) -> u16 {
    refused(room, request, LATER).status().as_u16()
}

fn ids(members: &[Member]) -> Vec<&str> {
    members.iter().map(|member| member.user.as_str()).collect()
}

fn list(user: &str) -> UserList {
    UserList::new([user.into()])
}

#[test]
fn a_room_is_created_only_with_if_none_match() {
    let vacant = Room::new(key());
    let plain = PutRoom::new(key(), update(&[]));
    assert_eq!(status(&vacant, plain.clone()), 412);
    assert_eq!(status(&vacant, plain.with_precondition(Precondition::Matches(RoomEtag::new(0)))), 404);
    assert_eq!(status(&vacant, GetRoom::new(key())), 404);
    assert_eq!(status(&vacant, message("p", 0)), 404);
    assert_eq!(status(&vacant, read("ada", 0)), 404);

    let room = room_of(&["ada"]);
    assert_eq!(etags(&room), (1, 1));
    assert_eq!(room.entity().unwrap().members[0].name, "ADA");
    assert_eq!(status(&room, PutRoom::create(key(), update(&["bob"]))), 412);
}

#[test]
fn a_room_is_replaced_only_at_its_current_version() {
    let mut room = room_of(&["ada"]);
    let rename = edit(&room, |update| update.title = Some("Yard".into()));
    let stale = edit(&room, |update| update.add_member("bob"));
    assert_eq!(put(&mut room, &rename, LATER).response.title.unwrap(), "Yard");
    assert_eq!(status(&room, stale), 412);
    assert_eq!(status(&room, PutRoom::new(key(), update(&["ada"]))), 412);

    let replaced = change(&mut room, LATER, |whole| *whole = update(&[])).response;
    assert_eq!((replaced.title, replaced.members), (None, vec![]));
}

#[test]
fn a_put_that_changes_nothing_succeeds_under_any_precondition() {
    let mut room = room_of(&["ada", "bob"]);
    let before = room.clone();
    let matches = |number| Some(Precondition::Matches(RoomEtag::new(number)));
    for precondition in [None, Some(Precondition::Absent), matches(1), matches(99)] {
        let mut same = PutRoom::new(key(), update(&["bob", "ada", "bob"]));
        same.precondition = precondition;
        assert_eq!(put(&mut room, &same, 0).change, None);
    }
    assert_eq!(room, before);
}

#[test]
fn a_room_refuses_unknown_users_excess_and_requests_for_other_rooms() {
    let room = room_of(&["ada"]);
    assert_eq!(status(&room, edit(&room, |update| update.add_member("nobody"))), 404);
    assert_eq!(status(&room, edit(&room, |update| update.title = Some("x".repeat(2049)))), 400);
    let mut long = message("p", 1);
    long.post.text = "x".repeat(8197);
    assert_eq!(status(&room, long), 400);
    let elsewhere = RoomKey::new("other company", "yard");
    assert_eq!(status(&room, GetRoom::new(&elsewhere)), 404);
    assert_eq!(status(&room, PutRoom::create(&elsewhere, update(&["ada"]))), 404);
}

#[test]
fn members_cannot_join_or_leave_while_the_last_change_is_processed() {
    let mut room = room_of(&["ada"]);
    let refusal = refused(&room, edit(&room, |update| update.add_member("bob")), 999);
    assert_eq!(refusal.status(), 429);
    assert_eq!(refusal.to_http().headers()["retry-after"], "1");

    change(&mut room, 999, |update| update.set_muted("ada", true));
    change(&mut room, 999, |update| update.title = Some("Yard".into()));
    change(&mut room, 1000, |update| update.add_member("bob"));
    let leave = edit(&room, |update| update.remove_member("ada"));
    assert_eq!(refused(&room, leave.clone(), 1999).status(), 429);
    let instant = Policy::new().with_membership_delay(Duration::ZERO);
    assert!(room.put(&leave, &users, &instant, at(1000)).is_ok());
}

#[test]
fn a_clock_that_is_set_back_does_not_lock_the_members() {
    let mut room = room_of(&[]);
    change(&mut room, LATER, |update| update.add_member("ada"));
    assert_eq!(change(&mut room, 0, |update| update.add_member("bob")).response.members.len(), 2);
}

#[test]
fn changes_are_announced_unless_silent() {
    let mut room = room_of(&["ada"]);
    let last = |room: &Room| room.posts().last().unwrap().payload.announcement().cloned();
    let created = Announcement::new().with_created(RoomCreation::new());
    assert_eq!(last(&room), Some(created.with_added(list("ada"))));

    let members = [("ada", true), ("bob", false), ("cy", false)];
    let members = members.map(|(user, muted)| Membership::new(user, muted));
    let silent = edit(&room, |whole| *whole = RoomUpdate::new("depot", members).with_title("Yard"));
    put(&mut room, &silent.with_silent(true), LATER);
    change(&mut room, LATER, |update| update.unit = "harbour".into());
    assert_eq!(etags(&room), (3, 1));

    change(&mut room, 2 * LATER, |update| {
        update.title = None;
        update.set_muted("ada", false);
        update.set_muted("bob", true);
        update.remove_member("cy");
        update.add_member("di");
    });
    let expected = Announcement::new()
        .with_title(TitleChange::new())
        .with_unmuted(list("ada"))
        .with_muted(list("bob"))
        .with_removed(list("cy"))
        .with_added(list("di"));
    assert_eq!((last(&room), etags(&room)), (Some(expected), (4, 2)));
}

#[test]
fn a_post_must_follow_the_newest() {
    let mut room = room_of(&["ada"]);
    assert_eq!(post(&mut room, &message("p1", 1)).response.post.etag.get(), 2);
    assert_eq!(etags(&room), (2, 2));
    for after in [0, 1, 3, u64::MAX] {
        assert_eq!(status(&room, message("p2", after)), 412);
    }
}

#[test]
fn a_repeated_post_succeeds_only_with_the_same_id_author_and_text() {
    let mut room = room_of(&["ada", "bob"]);
    let first = post(&mut room, &message("p1", 1)).response;
    let (mut other_author, mut other_text) = (message("p1", 1), message("p1", 1));
    other_author.post.author = "bob".into();
    other_text.post.text = "bye".into();
    for different in [message("p2", 1), other_author, other_text] {
        assert_eq!(status(&room, different), 412);
    }
    change(&mut room, LATER, |update| update.remove_member("ada"));
    let again = post(&mut room, &message("p1", 1));
    assert_eq!((again.response, again.change), (Posted::new(first.post, PostEtag::new(3)), None));
}

#[test]
fn whether_a_non_member_may_post_is_policy() {
    let mut room = room_of(&["bob"]);
    assert_eq!(status(&room, message("p", 1)), 403);
    let open = Policy::new().with_non_members_may_post(true);
    assert!(room.post(&message("p", 1), &users, &open, at(0)).is_ok());
}

#[test]
fn a_receipt_only_moves_forward_and_not_past_the_newest_post() {
    let mut room = room_of(&["ada"]);
    post(&mut room, &message("p1", 1));
    assert_eq!(room.mark_read(&read("ada", 0), at(1)).unwrap().change, None);
    room.mark_read(&read("ada", 2), at(2)).unwrap();
    for stale in [2, 1] {
        assert_eq!(room.mark_read(&read("ada", stale), at(3)).unwrap().change, None);
    }
    let delivered = PutDeliveryReceipt::new(key(), "ada", PostEtag::new(1));
    let ada = room.mark_delivered(&delivered, at(4)).unwrap().response.members.remove(0);
    let receipts = [ada.read_receipt, ada.delivery_receipt].map(Option::unwrap);
    assert_eq!(receipts.map(|each| (each.etag.get(), each.time)), [(2, at(2)), (1, at(4))]);
    assert_eq!(etags(&room), (4, 2));
    assert_eq!(status(&room, read("ada", 3)), 400);
    assert_eq!(status(&room, read("bob", 1)), 404);
}

#[test]
fn a_muted_member_cannot_use_the_apps_to_post_or_see_muted_members_receipts() {
    let mut room = room_of(&["ada", "bob", "cy"]);
    for user in ["ada", "bob", "cy"] {
        room.mark_read(&read(user, 1), at(0)).unwrap();
        let delivered = PutDeliveryReceipt::new(key(), user, PostEtag::new(1));
        room.mark_delivered(&delivered, at(0)).unwrap();
        change(&mut room, 0, |update| update.set_muted(user, user != "cy"));
    }
    let visible = |viewer| {
        let mut members = room.view_for(viewer).unwrap().members;
        members.retain(|each| each.read_receipt.is_some() || each.delivery_receipt.is_some());
        ids(&members).join(" ")
    };
    assert_eq!(["ada", "bob", "cy"].map(visible), ["ada cy", "bob cy", "ada bob cy"]);
    assert_eq!(["ada", "cy", "stranger"].map(|user| room.may_post(user)), [false, true, false]);
    assert!(post(&mut room, &message("in a muted name", 3)).change.is_some());
}

#[test]
fn an_emptied_room_keeps_its_history_and_forgets_its_members() {
    let mut room = room_of(&["ada"]);
    post(&mut room, &message("p1", 1));
    room.mark_read(&read("ada", 2), at(0)).unwrap();
    change(&mut room, LATER, |update| update.members.clear());
    assert_eq!((room.view_for("ada"), room.posts_for("ada")), (None, &[][..]));

    let revived = change(&mut room, 2 * LATER, |whole| *whole = update(&["ada", "bob"]));
    assert_eq!(room.posts_for("bob")[1].payload.text(), Some("hello"));
    assert_eq!(revived.response.members[0].read_receipt, None);
}

#[test]
fn the_feed_gets_only_the_members_and_posts_that_a_change_concerns() {
    let mut room = Room::new(key());
    let create = PutRoom::create(key(), update(&["ada", "bob", "cy"])).with_silent(true);
    assert_eq!(put(&mut room, &create, 0).change.unwrap().before, None);

    let posted = post(&mut room, &message("p1", 0)).change.unwrap();
    let (before, after) = (posted.before.unwrap(), posted.after.unwrap());
    assert_eq!((before.version.post.etag.get(), after.version.post.etag.get()), (0, 1));
    assert_eq!((before.posts.len(), after.members.len()), (0, 0));
    assert_eq!((after.posts[0].id.as_str(), &*after.authors[0].name), ("p1", "ADA"));

    let outcome = change(&mut room, LATER, |update| {
        update.set_muted("bob", true);
        update.remove_member("cy");
        update.add_member("di");
    });
    let changed = outcome.change.unwrap();
    assert_eq!(ids(&changed.before.unwrap().members), ["bob", "cy"]);
    assert_eq!(ids(&changed.after.unwrap().members), ["bob", "di"]);
}

#[test]
fn a_members_new_name_advances_the_etag_and_keeps_their_receipts() {
    let mut room = room_of(&["ada"]);
    room.mark_read(&read("ada", 1), at(0)).unwrap();
    let renamed = User::new("ada", "Countess", "ff000000");
    assert!(room.refresh_user(&renamed, at(1)).unwrap().is_some());
    for unaffecting in [renamed, User::new("bob", "Bob", "ff000000")] {
        assert_eq!(room.refresh_user(&unaffecting, at(2)), Ok(None));
    }
    let ada = &room.entity().unwrap().members[0];
    assert_eq!((&*ada.name, ada.read_receipt.is_some(), etags(&room)), ("Countess", true, (3, 1)));
}
