//! The listener, in simulated time. Set `SEEDS` for more runs.

mod world;

use omarest_channel::client::Event;

use self::world::World;

const TOPICS: u64 = 2;

pub(crate) fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(100, |seeds| seeds.parse().unwrap())
}

/// Publishes for `seconds`, and expects each topic to have exactly one subscription all the while.
fn expect_service(world: &mut World, seconds: u64, case: &str) {
    for _ in 0..seconds * 4 {
        world.run(250);
        (0..TOPICS).for_each(|topic| assert_eq!(world.publish(topic), 1, "{case}, at {}", world.now));
    }
}

fn failures(world: &World) -> usize {
    world.events.iter().filter(|event| matches!(event, Event::Trouble(_) | Event::Refused(_))).count()
}

#[test]
fn simulation_recovers_from_any_storm_loses_only_what_the_network_did_and_cleans_up() {
    for seed in seeds() {
        let lifetime = [2, 5, 30, 3600][seed as usize / 2 % 4];
        let mut world = World::new(seed, seed % 2 == 0, TOPICS, lifetime);
        world.faults = 0.2;
        for _ in 0..120 {
            world.run(500);
            let (topic, id) = (world.random.u64(..TOPICS), world.random.u64(..=world.created));
            match world.random.u8(..40) {
                0 => (0..=world.created).for_each(|id| drop(world.remove(id))),
                1..=4 => world.end(id),
                _ => drop(world.publish(topic)),
            }
        }
        world.faults = 0.0;
        world.run(60_000);

        let (earlier_failures, earlier_losses) = (failures(&world), world.lost.len());
        expect_service(&mut world, 20, &format!("seed {seed}"));
        world.listener.stop();
        world.run(2_000);
        assert_eq!((failures(&world), world.lost.len()), (earlier_failures, earlier_losses), "seed {seed}");
        let expected: Vec<u64> = (1..=world.published).filter(|number| !world.lost.contains(number)).collect();
        assert_eq!(world.ticks(), expected, "seed {seed}");
        assert!(world.is_done, "seed {seed}");
        // Deleting what was replaced is tried three times, so the storm may have left that behind to expire.
        assert!(world.resources.is_empty() || lifetime == 3600, "seed {seed}: {:?}", world.resources);
    }
}

#[test]
fn simulation_doubles_no_creation_whatever_is_lost() {
    for seed in seeds() {
        let mut world = World::new(seed, seed % 2 == 0, TOPICS, 3600);
        world.faults = 0.3;
        world.run(900_000);
        assert_eq!(world.created, 1 + TOPICS, "seed {seed}");
    }
}

#[test]
fn lifetimes_of_one_second_never_lapse() {
    for is_socket in [false, true] {
        let mut world = World::new(1, is_socket, TOPICS, 1);
        world.run(500);
        expect_service(&mut world, 60, "one second");
        assert_eq!((world.created, failures(&world)), (1 + TOPICS, 0));
    }
}

#[test]
fn a_cancelled_subscription_is_made_anew_at_once() {
    let mut world = World::new(1, false, TOPICS, 3600);
    world.run(1_000);
    world.end(2);
    world.run(100);
    expect_service(&mut world, 1, "after the cancellation");
    assert_eq!(world.events.iter().filter(|event| matches!(event, Event::Ready(_))).count(), 2);
    assert_eq!(world.created, 2 + TOPICS);
}

#[test]
fn a_subscription_that_cannot_be_renewed_is_replaced_before_it_lapses() {
    let mut world = World::new(1, false, 1, 10);
    world.refuses_renewals = true;
    world.run(1_000);
    for _ in 0..1000 {
        world.run(50);
        assert!(world.publish(0) >= 1, "at {}", world.now);
    }
    assert!(world.resources.contains_key(&1), "polls keep the channel");
    assert!(world.resources.len() <= 3 && world.created <= 13, "{}", world.created);
}

#[test]
fn an_outage_is_met_with_few_requests_and_retry_after_is_kept() {
    for (retry_after, most) in [(0, 100), (60, 10)] {
        let mut world = World::new(1, false, TOPICS, 3600);
        world.refusal = Some((503, retry_after));
        world.run(600_000);
        assert!((9..=most).contains(&world.requests.len()), "{}", world.requests.len());
        assert!(world.requests.windows(2).all(|pair| pair[1].0 - pair[0].0 >= retry_after * 1000));
        assert!(world.events.iter().all(|event| matches!(event, Event::Trouble(_))));
    }
}

#[test]
fn a_refusal_that_lasts_is_told_from_trouble_and_outlived() {
    let mut world = World::new(1, false, TOPICS, 3600);
    world.refusal = Some((403, 0));
    world.run(1_000);
    assert!(matches!(world.events[..], [Event::Trouble(_), Event::Trouble(_), Event::Refused(_), ..]));
    world.refusal = None;
    world.run(10_000);
    expect_service(&mut world, 1, "after the refusals");
}

#[test]
fn a_server_that_ends_each_subscription_at_once_causes_no_flood() {
    let mut world = World::new(1, false, 1, 3600);
    world.run(200);
    for _ in 0..6000 {
        world.run(10);
        (2..=world.created).for_each(|id| world.end(id));
    }
    assert!((5..25).contains(&world.created), "{}", world.created);
}

#[test]
fn a_held_listener_renews_and_leaves_notifications_with_the_server() {
    let mut world = World::new(1, false, TOPICS, 4);
    world.run(500);
    world.listener.set_held(true);
    world.run(3_000);
    expect_service(&mut world, 20, "held");
    assert!(world.ticks().is_empty());
    world.listener.set_held(false);
    world.run(2_000);
    assert_eq!(world.ticks(), Vec::from_iter(1..=world.published));
}

#[test]
fn only_a_websocket_that_answers_no_check_is_replaced() {
    for (is_mute, handshakes) in [(false, 1), (true, 3)] {
        let mut world = World::new(1, true, TOPICS, 3600);
        world.is_socket_mute = is_mute;
        world.run(150_000);
        assert_eq!(world.requests.iter().filter(|(_, line)| line == "GET /line/1").count(), handshakes);
    }
}

#[test]
fn stopping_in_an_outage_ends() {
    let mut world = World::new(1, false, TOPICS, 3600);
    world.run(1_000);
    world.refusal = Some((503, 0));
    world.listener.stop();
    world.run(3_000);
    assert!(world.is_done);
}
