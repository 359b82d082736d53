//! Every state against every event and actor.

use omarest_chat::MessageStatus::*;
use omarest_chat::operations::*;
use omarest_chat::rules::{Context, Message, Policy, Session};
use omarest_chat::*;

use crate::world::*;

/// Tries each request on a copy of `world`. A cell is the status, with the exception's id where it
/// is not the usual one, and then how many notifications followed.
fn row(world: &World, requests: Vec<Request>) -> String {
    let cell = |request: Request| {
        let mut world = world.clone();
        let answer = world.ask(request);
        let id = answer.get(4..).filter(|id| id.starts_with("POL") && *id != "POL2003");
        let heard = world.heard().len();
        let mut cell = answer[..3].to_owned();
        cell.extend(id.map(|id| format!(":{id}")));
        cell.extend((heard > 0).then(|| format!("+{heard}")));
        cell
    };
    requests.into_iter().map(cell).collect::<Vec<_>>().join(" ")
}

fn after(world: &World, request: impl Into<Request>) -> World {
    let mut world = world.clone();
    let answer = world.ask(request);
    assert!(answer.starts_with(['2', '3']), "{answer}");
    world.heard();
    world
}

#[test]
fn one_to_one_sessions() {
    let invited = World::with(Policy::new()).invited();
    let connected = after(&invited, accept_session(BOB, ALICE));
    let extending_early = after(&invited, extend(session(ALICE, BOB), CAROL));
    let extending = after(&connected, extend(session(ALICE, BOB), CAROL));
    let extended = after(&extending, accept_group(BOB, BOB));
    let ended = after(&connected, DeleteSession::on(session(ALICE, BOB)));

    let (gone, moved) = ("404 404 404 404 404", "303 303 303 303 303");
    // For the originator, then the invited user: read, accept, send, extend, delete.
    let table = [
        ("invited", invited, "200 403 403:POL1012 303+2 204+2", "200 204+1 403:POL1012 403 204+1"),
        ("connected", connected, "200 403 201+1 303+2 204+2", "200 204 201+1 303+2 204+2"),
        ("extending early", extending_early, moved, "200 204+1 403:POL1012 303 204+1"),
        ("extending", extending, moved, "200 204 201+1 303 204+2"),
        ("extended", extended, moved, moved),
        ("ended", ended, gone, gone),
    ];
    for (state, world, originator, invitee) in table {
        let actors = [(ALICE, BOB, originator), (BOB, ALICE, invitee), (DAVE, ALICE, gone), (ALICE, DAVE, gone)];
        for (user, other, expected) in actors {
            let requests = vec![
                GetSession::on(session(user, other)).into(),
                accept_session(user, other).into(),
                SendMessage::new(session(user, other), "hi").into(),
                extend(session(user, other), CAROL).into(),
                DeleteSession::on(session(user, other)).into(),
            ];
            assert_eq!(row(&world, requests), expected, "{state}, {}", short(user));
        }
    }
}

#[test]
fn groups() {
    let starting = World::with(Policy::new()).grouped(&[]);
    let running = after(&starting, accept_group(BOB, BOB));
    let bob_left = after(&running, DeleteParticipant::new(group(BOB), BOB));
    let bob_removed = after(&running, DeleteParticipant::new(group(ALICE), BOB));
    let alice_left = after(&running, DeleteParticipant::new(group(ALICE), ALICE));
    let ended = after(&running, DeleteGroup::on(group(ALICE)));

    let gone = "404 404 404 404 404 404 404 404 404 404 404";
    let stranger = "403 403 403 403 403 403 403 403 403 403 403";
    // Read the group, its list and Carol (who is invited); accept for oneself and for Carol; add a
    // bot and oneself; send; remove oneself and Carol; delete the group.
    let table = [
        (&starting, ALICE, "200 200 200 204 403 201 400:POL0013 201 204 204+2 204+3"),
        (&starting, BOB, "200 200 200 204+2 403 403 403 403 204+1 403 403"),
        (&starting, DAVE, stranger),
        (&running, ALICE, "200 200 200 204 403 201 400:POL0013 201+1 204+1 204+3 204+3"),
        (&running, BOB, "200 200 200 204 403 201 400:POL0013 201+1 204+1 403 403"),
        (&running, CAROL, "200 200 200 204+3 204+3 403 403 403 204+2 204+2 403"),
        (&running, DAVE, stranger),
        (&bob_left, BOB, "204 204 403 404 403 403 201+2 403 404 403 403"),
        (&bob_removed, BOB, "204 204 403 404 403 403 403 403 404 403 403"),
        (&alice_left, ALICE, "204 204 403 404 403 403 201+2 403 404 403 403"),
        (&alice_left, BOB, "200 200 200 204 403 201 400:POL0013 201 204 403 403"),
        (&alice_left, DAVE, stranger),
        (&ended, ALICE, gone),
        (&ended, BOB, gone),
        (&ended, CAROL, gone),
        (&ended, DAVE, gone),
    ];
    for (index, (world, user, expected)) in table.into_iter().enumerate() {
        let requests = vec![
            GetGroup::on(group(user)).into(),
            ListParticipants::new(group(user)).into(),
            GetParticipant::new(group(user), "part003").into(),
            accept_group(user, user).into(),
            accept_group(user, "part003").into(),
            add(user, BOT).into(),
            add(user, user).into(),
            SendGroupMessage::new(group(user), "hi").into(),
            DeleteParticipant::new(group(user), user).into(),
            DeleteParticipant::new(group(user), "part003").into(),
            DeleteGroup::on(group(user)).into(),
        ];
        assert_eq!(row(world, requests), expected, "row {index}");
    }
}

fn report(user: &str, other: &str, status: MessageStatus) -> SetMessageStatus {
    set_status(SessionResource::adhoc(user, other), "m", status)
}

fn message_at(status: &MessageStatus, cx: Context<'_>) -> Message {
    let send = SendMessage::adhoc(ALICE, BOB, tracked("hi"));
    let mut session = Session::adhoc(&send.resource.session, cx).unwrap();
    let (mut message, _) = session.send(&send, "m", cx).unwrap();
    if matches!(status, RevokeRequested | Revoked | RevokeFailed) {
        drop(message.report(&report(ALICE, BOB, RevokeRequested), cx).unwrap());
    }
    drop(message.update(status.clone(), cx));
    assert_eq!(message.status(), status);
    message
}

#[test]
fn message_statuses() {
    let (server, policy) = (server(), Policy::new());
    let cx = Context::new(&server, &policy, start());
    let statuses = [Sent, Delivered, Displayed, Failed, RevokeRequested, Revoked, RevokeFailed];
    // What the sender is told on news of each status above ("-": nothing, and no change); then the
    // answers to the receiver's Displayed and the sender's RevokeRequested.
    let table = [
        ("- Delivered Delivered,Displayed Failed - - -", 204, 200),
        ("- - Displayed - - - -", 204, 409),
        ("- - - - - - -", 204, 409),
        ("- Delivered Delivered,Displayed - - - -", 204, 409),
        ("- RevokeFailed,Delivered RevokeFailed,Delivered,Displayed Revoked - Revoked RevokeFailed", 204, 409),
        ("- - - - - - -", 409, 409),
        ("- Delivered Delivered,Displayed Failed - - -", 204, 409),
    ];
    for (from, (told, displaying, revoking)) in statuses.iter().zip(table) {
        let before = message_at(from, cx);
        for (news, expected) in statuses.iter().zip(told.split(' ')) {
            let mut message = before.clone();
            let told: Vec<String> = (message.update(news.clone(), cx).into_iter())
                .map(|notice| match notice.notification {
                    Notification::MessageStatus(news) if notice.recipient == ALICE.into() => news.status.to_string(),
                    other => panic!("{other:?}"),
                })
                .collect();
            assert_eq!(told.join(","), expected.replace('-', ""), "{from} on {news}");
            assert_eq!(message.status().as_str(), told.last().map_or(from.as_str(), String::as_str));
        }

        for (request, expected) in [
            (report(BOB, ALICE, Displayed), displaying),
            (report(ALICE, BOB, RevokeRequested), revoking),
            (report(ALICE, BOB, Displayed), 403),
            (report(BOB, ALICE, RevokeRequested), 403),
            (report(DAVE, ALICE, Displayed), 404),
            (report(DAVE, BOB, RevokeRequested), 404),
        ] {
            let mut message = before.clone();
            let status = match message.report(&request, cx) {
                Ok(outcome) => outcome.response.map_or(204, |_| 200),
                Err(refusal) => {
                    assert_eq!(message, before);
                    refusal.status().as_u16()
                }
            };
            assert_eq!(status, expected, "{from}: {request:?}");
        }
    }
}

#[test]
fn a_row_that_is_overdue_is_gone_even_before_it_is_advanced() {
    let (server, policy) = (server(), Policy::new());
    let cx = Context::new(&server, &policy, start());
    let late = Context::new(&server, &policy, start().saturating_add(policy.max_subscription_duration));

    let create = CreateSession::invite(ChatSessionInformation::new(ALICE, BOB));
    let (mut session, ..) = Session::create(&create, "sess001", None, cx).unwrap();
    assert_eq!(session.accept(&accept_session(BOB, ALICE), late).unwrap_err().status(), 404);
    let create = CreateGroup::new(ALICE, group_of(&[BOB]));
    let (mut group, _) = rules::Group::create(&create, "sess001", cx).unwrap();
    assert_eq!(group.accept(&accept_group(BOB, BOB), late).unwrap_err().status(), 404);
    let displayed = message_at(&Sent, cx).report(&report(BOB, ALICE, Displayed), late);
    assert_eq!(displayed.unwrap_err().status(), 404);
}
