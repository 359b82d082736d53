//! A request whose answer was lost comes again, after what it made has ended.

use std::time::Duration;

use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

fn tagged(user: &str, correlator: &str) -> ParticipantInformation {
    ParticipantInformation::new(user).with_client_correlator(correlator)
}

#[test]
fn a_declined_invitation_is_not_sent_again() {
    let mut world = World::with(Policy::new());
    let information = ChatSessionInformation::new(ALICE, BOB).with_client_correlator("c");
    let invite = CreateSession::invite(information.clone());
    world.ask(invite.clone());
    world.ask(DeleteSession::on(session(BOB, ALICE)));
    world.heard();
    world.wait(599);
    assert!(world.call(invite.clone()).unwrap().is_repeat);
    assert_eq!(world.ask(invite.clone()), "200 /alice/oneToOne/bob/sess001");
    assert_eq!(world.heard(), NOTHING);

    let another = CreateSession::invite(information.with_subject("Lunch"));
    assert_eq!(world.clone().ask(another), "201 /alice/oneToOne/bob/sess002");
    world.wait(1);
    assert_eq!(world.ask(invite), "201 /alice/oneToOne/bob/sess002");
}

#[test]
fn a_group_that_is_over_is_made_again_only_if_its_originator_deleted_it() {
    let create: Request = CreateGroup::new(ALICE, group_of(&[BOB]).with_client_correlator("c")).into();
    let extend = ExtendSession::new(SessionResource::adhoc(ALICE, BOB), ExtensionParameters::new([tagged(CAROL, "c")]));
    for (request, repeated, new) in [(create, 200, 201), (extend.into(), 303, 303)] {
        let mut world = World::with(Policy::new().with_idle_timeout(Duration::from_secs(5)));
        world.ask(request.clone());
        let mut deleted = world.clone();
        assert_eq!(deleted.ask(DeleteGroup::on(group(ALICE))), "204");
        assert_eq!(deleted.ask(request.clone()), format!("{new} /alice/group/sess002"));

        assert_eq!(world.ask(DeleteGroup::on(group(BOB))), "403 POL2003");
        world.wait(5);
        world.heard();
        assert_eq!(world.ask(request), format!("{repeated} /alice/group/sess001"));
        assert_eq!(world.heard(), NOTHING);
    }
}

#[test]
fn a_repeated_extension_invites_nobody_who_has_declined() {
    let mut world = World::with(Policy::new()).connected();
    let extend = |listed: &[_]| ExtendSession::new(session(ALICE, BOB), ExtensionParameters::new(listed.to_vec()));
    let listed = [tagged(BOB, "b"), tagged(CAROL, "c"), ParticipantInformation::new(DAVE)];
    world.ask(extend(&listed));
    [BOB, CAROL, DAVE].iter().for_each(|user| world.call(DeleteParticipant::new(group(user), *user)).unwrap());
    world.heard();
    assert_eq!(world.ask(extend(&listed)), "303 /alice/group/sess001");
    assert_eq!(world.heard(), NOTHING);
    world.ask(extend(&[tagged(CAROL, "d")]));
    assert_eq!(world.heard(), ["carol: invited to alice Connected, carol Invited"]);
}

#[test]
fn a_repeated_addition_names_the_participant_who_has_declined() {
    let mut world = World::with(Policy::new()).grouped(&[]);
    let add = |user| AddParticipants::new(group(user), tagged(DAVE, "d"));
    world.ask(add(ALICE));
    world.ask(DeleteParticipant::new(group(DAVE), DAVE));
    world.heard();
    let AddedParticipants::One(again) = world.call(add(ALICE)).unwrap() else { panic!() };
    assert!(again.is_repeat && again.location.as_str().ends_with("/part004"));
    assert_eq!(again.resource.unwrap().status, Some(ParticipantStatus::DisconnectedDeparted));
    assert_eq!(world.heard(), NOTHING);

    assert_eq!(world.ask(add(DAVE)), "201 /dave/group/sess001/participants/part005");
    world.ask(DeleteParticipant::new(group(ALICE), DAVE));
    assert_eq!(world.ask(add(ALICE)), "201 /alice/group/sess001/participants/part006");
}
