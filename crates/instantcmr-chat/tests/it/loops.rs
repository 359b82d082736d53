//! The client loops, step by step.

use std::collections::HashSet;
use std::fmt::Debug;
use std::time::Duration;

use instantcmr_chat::operations::{GetRoom, ReceiveUpdates};
use instantcmr_chat::rules::{Backoff, LoopError, Policy, PostLoop, RetryLoop, Room, UpdateLoop};
use instantcmr_chat::{ClientLoop, NewPost, Operation, PostEtag, Request, ResponseErrorKind, RoomUpdate, Step};

use crate::support::{HttpRequest, HttpResponse, at, key, message, response, room_of, serve, server, users};

/// A loop with a clock that moves only when the loop waits.
struct Driver<L> {
    task: L,
    now: u64,
    random: u32,
}

impl<L: ClientLoop<Output: Debug>> Driver<L> {
    fn new(task: L) -> Self {
        let (now, random) = (60_000, 0);
        Self { task, now, random }
    }

    fn step(&mut self) -> Result<Step<L::Output>, LoopError> {
        self.task.step(&server(), at(self.now), self.random)
    }

    fn send(&mut self) -> HttpRequest {
        match self.step() {
            Ok(Step::Send(request)) => request,
            other => panic!("expected Send, got {other:?}"),
        }
    }

    fn wait(&mut self) -> u64 {
        match self.step() {
            Ok(Step::Wait(wait)) => {
                let millis = u64::try_from(wait.as_millis()).unwrap();
                self.now = self.now.saturating_add(millis);
                millis
            }
            other => panic!("expected Wait, got {other:?}"),
        }
    }

    fn done(&mut self) -> L::Output {
        match self.step() {
            Ok(Step::Done(output)) => output,
            other => panic!("expected Done, got {other:?}"),
        }
    }

    fn receive(&mut self, response: HttpResponse) -> Result<(), LoopError> {
        self.task.receive_response(response, at(self.now))
    }

    /// Sends the next request to the room, and gives the method and the status.
    fn exchange(&mut self, room: &mut Room) -> String {
        let request = self.send();
        let response = serve(room, &request, at(self.now));
        let summary = format!("{} {}", request.method(), response.status().as_u16());
        self.receive(response).unwrap();
        summary
    }
}

fn posting() -> PostLoop {
    PostLoop::new(key(), "mine", NewPost::new("ada", "hello"))
}

fn fetching(backoff: Backoff) -> Driver<RetryLoop<GetRoom>> {
    Driver::new(RetryLoop::new(GetRoom::new(key())).with_backoff(backoff))
}

#[test]
fn a_post_is_repeated_unchanged_after_a_timeout_a_5xx_or_a_429() {
    let mut room = room_of(&["ada"]);
    let mut driver = Driver::new(posting());
    assert_eq!(driver.exchange(&mut room), "GET 200");
    for status in [None, Some(503), Some(429)] {
        let request = driver.send();
        assert_eq!(Request::from_http(&request), Ok(message("mine", 1).into()));
        serve(&mut room, &request, at(0));
        if let Some(status) = status {
            driver.receive(response(status, &[], "")).unwrap();
        }
        driver.wait();
    }
    assert_eq!(driver.exchange(&mut room), "PUT 200");
    assert_eq!(room.posts()[1..], [driver.done().post]);
}

#[test]
fn after_412_a_post_fetches_the_room_and_keeps_its_id() {
    let mut room = room_of(&["ada"]);
    let mut driver = Driver::new(posting().with_latest(PostEtag::new(0)));
    let exchanges = [(); 3].map(|()| driver.exchange(&mut room));
    assert_eq!(exchanges, ["PUT 412", "GET 200", "PUT 200"]);
    assert_eq!(driver.done().post.id, "mine");
}

#[test]
fn a_new_etag_cannot_be_forced_on_a_post_that_may_be_stored() {
    let mut driver = Driver::new(posting().with_latest(PostEtag::new(1)));
    driver.send();
    assert_eq!(driver.task.clone().with_latest(PostEtag::new(2)), driver.task);
}

#[test]
fn a_message_over_the_quota_fails_before_any_request() {
    let long = PostLoop::new(key(), "p", NewPost::new("ada", "x".repeat(8197)));
    assert!(matches!(Driver::new(long).step(), Err(LoopError::Request(_))));
}

#[test]
fn an_update_is_merged_again_after_a_conflict() {
    let mut room = room_of(&["ada"]);
    let mut driver = Driver::new(UpdateLoop::new(key(), |room: &mut RoomUpdate| room.add_member("bob")));
    assert_eq!(driver.exchange(&mut room), "GET 200");

    let rename = |room: &mut RoomUpdate| room.title = Some("Yard".into());
    let mut rival = Driver::new(UpdateLoop::new(key(), rename).with_silent(true));
    assert_eq!([(); 2].map(|()| rival.exchange(&mut room)), ["GET 200", "PUT 200"]);

    let exchanges = [(); 3].map(|()| driver.exchange(&mut room));
    assert_eq!(exchanges, ["PUT 412", "GET 200", "PUT 200"]);
    let merged = driver.done();
    assert_eq!((merged.title.as_deref(), merged.members.len()), (Some("Yard"), 2));
    assert_eq!(room.posts().len(), 2, "the silent change is not announced");
}

#[test]
fn an_update_that_holds_already_is_not_stored() {
    let mut driver = Driver::new(UpdateLoop::new(key(), |room: &mut RoomUpdate| room.add_member("ada")));
    assert_eq!(driver.exchange(&mut room_of(&["ada"])), "GET 200");
    assert_eq!(driver.done().etag().get(), 1);
}

#[test]
fn an_update_creates_a_missing_room_only_when_asked_to() {
    let mut room = Room::new(key());
    let update = UpdateLoop::new(key(), |room: &mut RoomUpdate| room.add_member("ada"));
    let mut plain = Driver::new(update.clone());
    let answer = serve(&mut room, &plain.send(), at(0));
    let error = plain.receive(answer).unwrap_err();
    assert!(matches!(error, LoopError::Response(error) if error.kind() == ResponseErrorKind::NotFound));

    let once = Backoff::new().with_max_attempts(1);
    let mut creating = Driver::new(update.or_create("depot").with_backoff(once));
    assert_eq!([(); 2].map(|()| creating.exchange(&mut room)), ["GET 404", "PUT 200"]);
    assert_eq!(creating.done().to_update(), room_of(&["ada"]).entity().unwrap().to_update());
}

#[test]
fn a_poll_is_repeated_with_its_receive_id() {
    let poll = ReceiveUpdates::new("acme", "erp").with_receive_id("r1");
    let mut driver = Driver::new(RetryLoop::new(poll.clone()));
    driver.send();
    driver.wait();
    assert_eq!(driver.send().uri(), poll.to_http(&server()).unwrap().uri());
    driver.receive(response(200, &[], r#"{"rgdubm":[]}"#)).unwrap();
    assert_eq!(driver.done().updates, []);
}

#[test]
fn waits_double_up_to_the_highest_ceiling() {
    let backoff = Backoff::new().with_max_delay(Duration::from_secs(1));
    let mut driver = fetching(backoff.with_max_attempts(200));
    let waits = [(); 100].map(|()| {
        driver.send();
        driver.wait()
    });
    assert_eq!(waits[..4], [200, 400, 800, 1000]);
    assert_eq!(waits[99], 1000);
}

#[test]
fn a_wait_is_random_between_half_the_ceiling_and_all_of_it() {
    let wait = |random| {
        let mut driver = fetching(Backoff::new());
        driver.random = random;
        driver.send();
        driver.wait()
    };
    let waits: HashSet<u64> = (0..500).chain([u32::MAX]).map(wait).collect();
    assert_eq!(waits, (100..=200).collect());
}

#[test]
fn retry_after_is_honoured_even_when_woken_early_or_the_clock_is_set_back() {
    let mut driver = fetching(Backoff::new().with_max_delay(Duration::from_secs(1)));
    driver.send();
    driver.receive(response(429, &[("retry-after", "30")], "")).unwrap();
    assert_eq!(driver.wait(), 30_200);
    driver.now -= 10_000;
    assert_eq!(driver.wait(), 10_000);
    driver.now = 0;
    assert_eq!(driver.wait(), 30_200);
    driver.send();
    let forever = "9".repeat(30);
    driver.receive(response(503, &[("retry-after", &forever)], "")).unwrap();
    assert_eq!(driver.wait(), u64::MAX);
}

#[test]
fn a_loop_gives_up_at_the_bound_and_can_then_go_on_safely() {
    let mut room = room_of(&["ada"]);
    let twice = Backoff::new().with_max_attempts(2);
    let mut driver = Driver::new(posting().with_latest(PostEtag::new(1)).with_backoff(twice));
    serve(&mut room, &driver.send(), at(0));
    driver.wait();
    driver.send();
    driver.receive(response(502, &[], "")).unwrap();
    let error = driver.step().unwrap_err();
    assert_eq!(error.to_string(), "gave up after 2 attempts, the last with 502 Bad Gateway");

    driver.wait();
    assert_eq!(driver.exchange(&mut room), "PUT 200");
    assert_eq!(room.posts().len(), 2);
}

#[test]
fn endless_conflicts_also_reach_the_bound() {
    let mut room = room_of(&["ada"]);
    let mut driver = Driver::new(posting().with_backoff(Backoff::new().with_max_attempts(3)));
    for after in 1..=3 {
        assert_eq!(driver.exchange(&mut room), "GET 200");
        room.post(&message("rival", after), &users, &Policy::new(), at(0)).unwrap();
        assert_eq!(driver.exchange(&mut room), "PUT 412");
    }
    assert!(matches!(driver.step(), Err(LoopError::GaveUp { attempts: 3, .. })));
}

#[test]
fn a_final_refusal_is_an_error_and_an_unsolicited_response_changes_nothing() {
    for status in [400, 401, 403, 404, 200] {
        let mut driver = Driver::new(posting().with_latest(PostEtag::new(1)));
        driver.send();
        let error = driver.receive(response(status, &[], "")).unwrap_err();
        assert!(matches!(error, LoopError::Response(error) if error.status() == status));

        let before = driver.task.clone();
        assert_eq!(driver.receive(response(412, &[], "")), Err(LoopError::UnexpectedResponse));
        assert_eq!(driver.task, before);
    }
}
