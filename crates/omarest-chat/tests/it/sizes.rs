//! `max_document_bytes`, at its very edge.

use omarest_chat::operations::*;
use omarest_chat::rules::Policy;
use omarest_chat::*;

use crate::world::*;

const BOUND: usize = 4_000;

fn world(subscribed: &[&str]) -> World {
    World::new(Policy::new().with_max_document_bytes(BOUND), subscribed)
}

/// Makes the request with the longest padding that is not refused.
fn largest<R: Into<Request>>(world: &mut World, request: impl Fn(String) -> R) {
    let is_taken = |length: &usize| !world.clone().ask(request("x".repeat(*length))).starts_with('4');
    let refused = (0..=BOUND).collect::<Vec<_>>().partition_point(is_taken);
    assert_eq!(world.ask(request("x".repeat(refused))), "413 POL2004");
    assert!(world.ask(request("x".repeat(refused - 1))).starts_with('2'));
}

fn sizes(world: &mut World) -> Vec<usize> {
    world.deliveries().iter().map(|delivery| delivery.notification.to_xml().unwrap().len()).collect()
}

fn subscribe_with_the_most_data(world: &mut World, user: &str) {
    let callback = CallbackReference::new("http://client.example/");
    largest(world, |data| {
        CreateSubscription::new(user, ChatNotificationSubscription::new(callback.clone().with_callback_data(data)))
    });
}

#[test]
fn the_largest_message_and_the_most_callback_data_just_fit() {
    let mut world = world(&[]);
    largest(&mut world, |text| SendMessage::adhoc(ALICE, BOB, text));
    subscribe_with_the_most_data(&mut world, BOB);
    assert_eq!(sizes(&mut world), [BOUND]);
}

#[test]
fn a_group_fits_for_the_user_with_the_longest_urls_whatever_happens_in_it() {
    let long = format!("sip:{}@example.com", "é".repeat(20));
    let mut world = world(&[]);
    subscribe_with_the_most_data(&mut world, &long);
    world.ask(CreateGroup::new(ALICE, group_of(&[&long, BOB])));
    largest(&mut world, |name| AddParticipants::new(group(ALICE), ParticipantInformation::new(CAROL).with_name(name)));
    [BOB, CAROL, &long].iter().for_each(|user| world.call(accept_group(user, user)).unwrap());
    largest(&mut world, |text| SendGroupMessage::new(group(ALICE), text));
    let document = world.call(GetGroup::on(group(&long))).unwrap().unwrap();
    world.ask(DeleteParticipant::new(group(CAROL), CAROL));

    let sizes = [sizes(&mut world), vec![document.to_xml().unwrap().len()]].concat();
    assert_eq!((sizes.len(), sizes.iter().max()), (5, Some(&BOUND)));
}

#[test]
fn a_list_of_groups_leaves_details_out_before_it_gives_up() {
    let mut world = world(&[]);
    let mut shapes = Vec::new();
    for _ in 0..40 {
        world.call(CreateGroup::new(ALICE, group_of(&[BOB]).with_subject("x".repeat(300)))).unwrap();
        shapes.push(world.call(ListGroups::new(BOB)).ok().map(|list| {
            assert!(list.to_xml().unwrap().len() <= BOUND);
            let groups = &list.group_chat_session_information;
            assert!(groups.len() == shapes.len() + 1 && groups.iter().all(|group| group.resource_url.is_some()));
            (groups[0].participant.len(), groups[0].subject.is_some())
        }));
    }
    shapes.dedup();
    assert_eq!(shapes, [Some((2, true)), Some((0, true)), Some((0, false)), None]);
    assert_eq!(world.ask(ListGroups::new(BOB)), "413 POL2004");
}

#[test]
fn a_users_subscriptions_fit_in_their_list() {
    let mut world = world(&[BOB, BOB]);
    largest(&mut world, |text| CreateSubscription::new(BOB, subscription(BOB).with_client_correlator(text)));
    assert!(world.call(ListSubscriptions::new(BOB)).unwrap().to_xml().unwrap().len() <= BOUND);
}

#[test]
fn no_answer_outgrows_the_bound_by_repeating_its_url() {
    let mut world = world(&[]);
    let paths = ["v1/a/oneToOne/{}/adhoc", "v1/{}/subscriptions", "v1/a/group/{}/participants", "v2/{}/group"];
    for (path, unit) in paths.into_iter().flat_map(|path| ["x", "&", "%22", "%FF"].map(|unit| (path, unit))) {
        for length in [100, 220, 900, 20_000] {
            let url = format!("{ROOT}/chat/{}", path.replace("{}", &unit.repeat(length)));
            let request = http::Request::get(url).header("accept", "application/xml").body(Vec::new()).unwrap();
            let response = world.exchange(&request);
            assert!(response.body().len() <= BOUND, "{path} {unit} {length}");
            assert!(length < BOUND || outcome(&response) == "413 POL2004", "{path} {unit}");
        }
    }
}
