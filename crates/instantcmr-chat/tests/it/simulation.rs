//! Three clients against one room, over a network that loses, repeats and delays.
//!
//! Everything crosses as HTTP requests and responses. As with real connections, a response reaches a
//! loop only while that loop still waits for that request.

use std::collections::{BTreeMap, VecDeque};

use instantcmr_chat::operations::{AcknowledgeUpdate, PutDeliveryReceipt, PutReadReceipt, ReceiveUpdates};
use instantcmr_chat::rules::{Backoff, Caller, Policy, PostLoop, RetryLoop, Room, UpdateLoop};
use instantcmr_chat::store::testing::Flaky;
use instantcmr_chat::store::{MemoryStore, Store};
use instantcmr_chat::{ClientLoop, NewPost, Operation, PostEtag, RoomChange, RoomUpdate, Step, model, serde_json};

use crate::support::{Host, HttpRequest, HttpResponse, at, key, response, room_of, server, users};

const CLIENTS: usize = 3;
const MESSAGES_EACH: usize = 2;
const TIMEOUT: u64 = 500;

/// A mistake to build into the clients, to show that the checks can fail.
#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    None,
    NewPostIdOnRetry,
    NoMergeAfterConflict,
}

#[derive(Debug, PartialEq)]
enum Violation {
    Stored { text: String, times: usize },
    UpdateLost,
    ReceiptMovedBack,
    ReceiptLost,
}

#[derive(Clone, Copy)]
enum Chore {
    Post(usize),
    Update,
    Receipt,
}

type Merge = Box<dyn FnMut(&mut RoomUpdate)>;

enum Task {
    Post(PostLoop, usize),
    Update(UpdateLoop<Merge>),
    Delivered(RetryLoop<PutDeliveryReceipt>),
    Read(RetryLoop<PutReadReceipt>),
}

#[derive(Default)]
struct Client {
    chores: VecDeque<Chore>,
    task: Option<Task>,
    latest: Option<PostEtag>,
    /// Counts the client's steps, so that timers and responses meant for an earlier one are ignored.
    turn: u64,
    awaiting: bool,
}

enum Event {
    Timer,
    Request(HttpRequest),
    Response(HttpResponse),
}

struct World {
    rng: fastrand::Rng,
    flaw: Flaw,
    now: u64,
    /// By time and then by order of scheduling: the client, its turn, and what happens.
    events: BTreeMap<(u64, usize), (usize, u64, Event)>,
    scheduled: usize,
    room: Room,
    /// An engine that gets each request first, and must do as the room does unless its store fails.
    host: Option<Host<Flaky<MemoryStore>>>,
    changes: Vec<RoomChange>,
    clients: Vec<Client>,
    /// The newest delivery and read receipts that any client has set out to send.
    promised: [Option<PostEtag>; 2],
    /// How often the room gave each status.
    statuses: BTreeMap<u16, usize>,
}

fn text(client: usize, number: usize) -> String {
    format!("message {number} of client {client}")
}

/// Each client makes a different change, so that all three must show in the end.
fn change(client: usize, room: &mut RoomUpdate) {
    match client {
        0 => room.add_member("bob"),
        1 => room.remove_member("cy"),
        _ => room.title = Some("Yard".into()),
    }
}

/// Every client sends receipts for the same member, as her several devices would.
fn receipts(room: &Room) -> [Option<PostEtag>; 2] {
    let ada = room.entity().unwrap().member("ada").unwrap();
    [&ada.delivery_receipt, &ada.read_receipt].map(|receipt| Some(receipt.as_ref()?.etag))
}

fn patient() -> Backoff {
    Backoff::new().with_max_attempts(100)
}

fn step<L: ClientLoop>(task: &mut L, (now, random): (u64, u32), latest: fn(L::Output) -> PostEtag) -> Step<PostEtag> {
    match task.step(&server(), at(now), random).unwrap() {
        Step::Send(request) => Step::Send(request),
        Step::Wait(wait) => Step::Wait(wait),
        Step::Done(output) => Step::Done(latest(output)),
    }
}

impl World {
    fn new(seed: u64, flaw: Flaw) -> Self {
        let mut world = Self {
            rng: fastrand::Rng::with_seed(seed),
            flaw,
            now: 0,
            events: BTreeMap::new(),
            scheduled: 0,
            room: room_of(&["ada", "cy"]),
            host: None,
            changes: Vec::new(),
            clients: Vec::new(),
            promised: [None; 2],
            statuses: BTreeMap::new(),
        };
        for client in 0..CLIENTS {
            let mut chores: Vec<_> = (0..MESSAGES_EACH).map(Chore::Post).collect();
            chores.extend([Chore::Update, Chore::Receipt]);
            world.rng.shuffle(&mut chores);
            world.clients.push(Client { chores: chores.into(), ..Client::default() });
            let start = world.rng.u64(..1000);
            world.schedule(start, (client, 0), Event::Timer);
        }
        world
    }

    fn run(&mut self) -> Result<(), Violation> {
        while let Some(((time, _), (client, turn, event))) = self.events.pop_first() {
            self.now = time;
            match event {
                Event::Request(request) => self.answer((client, turn), &request)?,
                _ if turn != self.clients[client].turn => {}
                Event::Response(response) => self.receive(client, response),
                Event::Timer => self.wake(client),
            }
        }
        self.audit()
    }

    fn schedule(&mut self, delay: u64, (client, turn): (usize, u64), event: Event) {
        self.scheduled += 1;
        self.events.insert((self.now + delay, self.scheduled), (client, turn, event));
    }

    /// Loses one in ten, repeats one in ten, and delays one copy in ten by up to ten timeouts.
    fn transmit(&mut self, exchange: (usize, u64), event: impl Fn() -> Event) {
        let copies = match self.rng.u8(..10) {
            0 => 0,
            1 => 2,
            _ => 1,
        };
        for _ in 0..copies {
            let longest = if self.rng.u8(..10) == 0 { 10 * TIMEOUT } else { 50 };
            let delay = self.rng.u64(1..longest);
            self.schedule(delay, exchange, event());
        }
    }

    fn answer(&mut self, exchange: (usize, u64), request: &HttpRequest) -> Result<(), Violation> {
        let before = receipts(&self.room);
        let mut answer = self.serve(request);
        *self.statuses.entry(answer.status().as_u16()).or_default() += 1;
        if before.iter().zip(receipts(&self.room)).any(|(then, now)| now < *then) {
            return Err(Violation::ReceiptMovedBack);
        }
        if self.rng.u8(..30) == 0 {
            answer = response(502, &[], "a gateway failed after the room had acted");
        }
        self.transmit(exchange, || Event::Response(answer.clone()));
        Ok(())
    }

    fn serve(&mut self, request: &HttpRequest) -> HttpResponse {
        let served = self.host.as_ref().map(|host| host.serve(request, &Caller::anyone(), self.now));
        if let Some(failure) = served.as_ref().filter(|served| served.status() == 503) {
            return failure.clone();
        }
        let outcome = self.room.handle_http(request, &users, &Policy::new(), at(self.now));
        self.changes.extend(outcome.change);
        let parts = |response: &HttpResponse| (response.status(), response.headers().clone(), response.body().clone());
        assert!(served.is_none_or(|served| parts(&served) == parts(&outcome.response)));
        outcome.response
    }

    /// Empties the feed as a client that loses responses and forgets to acknowledge, and that drops repeats by id.
    fn consume(&mut self) -> Vec<RoomChange> {
        let host = self.host.as_ref().unwrap();
        let (mut handled, mut seen, mut poll, mut is_patient) = (Vec::new(), Vec::new(), 0, false);
        loop {
            let request = ReceiveUpdates::new("acme", "erp").with_receive_id(poll.to_string());
            let Ok(batch) = ReceiveUpdates::read_response(host.send(request, self.now)) else { continue };
            if self.rng.u8(..4) == 0 {
                continue;
            }
            if batch.updates.is_empty() && is_patient {
                return handled;
            }
            (poll, is_patient) = (poll + 1, batch.updates.is_empty());
            self.now += if is_patient { 180_000 } else { 10 };
            for update in batch.updates {
                if !seen.contains(&update.id) {
                    seen.push(update.id);
                    handled.extend(update.room);
                }
                if self.rng.u8(..4) > 0 {
                    let status = host.send(AcknowledgeUpdate::new("acme", "erp", update.handle), self.now).status();
                    assert!(status == 200 || status == 503);
                }
            }
        }
    }

    fn receive(&mut self, client: usize, response: HttpResponse) {
        let now = at(self.now);
        let result = match self.clients[client].task.as_mut().unwrap() {
            Task::Post(task, _) => task.receive_response(response, now),
            Task::Update(task) => task.receive_response(response, now),
            Task::Delivered(task) => task.receive_response(response, now),
            Task::Read(task) => task.receive_response(response, now),
        };
        result.unwrap();
        self.clients[client].awaiting = false;
        self.wake(client);
    }

    fn wake(&mut self, client: usize) {
        self.clients[client].turn += 1;
        let exchange = (client, self.clients[client].turn);
        let timed_out = std::mem::take(&mut self.clients[client].awaiting);
        let mut task = match self.clients[client].task.take() {
            Some(Task::Post(_, number)) if timed_out && self.flaw == Flaw::NewPostIdOnRetry => {
                self.begin(client, Chore::Post(number))
            }
            // A timeout is also the moment to crash, and to go on from the saved state.
            Some(Task::Post(task, number)) if timed_out && self.rng.u8(..4) == 0 => {
                let saved = serde_json::to_string(&task).unwrap();
                Task::Post(serde_json::from_str(&saved).unwrap(), number)
            }
            Some(task) => task,
            None => match self.clients[client].chores.pop_front() {
                Some(chore) => self.begin(client, chore),
                None => return,
            },
        };
        let input = (self.now, self.rng.u32(..));
        let of_room = |room: model::Room| room.post_etag();
        let next = match &mut task {
            Task::Post(task, _) => step(task, input, |posted| posted.latest),
            Task::Update(task) => step(task, input, of_room),
            Task::Delivered(task) => step(task, input, of_room),
            Task::Read(task) => step(task, input, of_room),
        };
        let state = &mut self.clients[client];
        let pause = match next {
            Step::Send(request) => {
                (state.task, state.awaiting) = (Some(task), true);
                self.transmit(exchange, || Event::Request(request.clone()));
                TIMEOUT
            }
            Step::Wait(wait) => {
                state.task = Some(task);
                wait.as_millis().try_into().unwrap()
            }
            Step::Done(latest) => {
                state.latest = Some(latest);
                0
            }
        };
        self.schedule(pause, exchange, Event::Timer);
    }

    fn begin(&mut self, client: usize, chore: Chore) -> Task {
        let latest = self.clients[client].latest.unwrap_or(PostEtag::new(1));
        match chore {
            Chore::Post(number) => {
                let id = self.rng.u64(..).to_string();
                let task = PostLoop::new(key(), id, NewPost::new("ada", text(client, number)));
                Task::Post(task.with_latest(latest).with_backoff(patient()), number)
            }
            Chore::Update => {
                let (flaw, mut first) = (self.flaw, None);
                let merge: Merge = Box::new(move |room| {
                    change(client, room);
                    if flaw == Flaw::NoMergeAfterConflict {
                        *room = first.get_or_insert_with(|| room.clone()).clone();
                    }
                });
                let task = UpdateLoop::new(key(), merge).with_silent(self.rng.bool());
                Task::Update(task.with_backoff(patient()))
            }
            Chore::Receipt if self.rng.u8(..4) == 0 => {
                self.promised[0] = self.promised[0].max(Some(latest));
                let receipt = PutDeliveryReceipt::new(key(), "ada", latest);
                Task::Delivered(RetryLoop::new(receipt).with_backoff(patient()))
            }
            Chore::Receipt => {
                self.promised[1] = self.promised[1].max(Some(latest));
                let receipt = PutReadReceipt::new(key(), "ada", latest);
                Task::Read(RetryLoop::new(receipt).with_backoff(patient()))
            }
        }
    }

    fn audit(&self) -> Result<(), Violation> {
        let actual = self.room.entity().unwrap().to_update();
        for client in 0..CLIENTS {
            for number in 0..MESSAGES_EACH {
                let text = text(client, number);
                let posts = self.room.posts().iter();
                let times = posts.filter(|post| post.payload.text() == Some(&text)).count();
                if times != 1 {
                    return Err(Violation::Stored { text, times });
                }
            }
            let mut wanted = actual.clone();
            change(client, &mut wanted);
            if wanted != actual {
                return Err(Violation::UpdateLost);
            }
        }
        if receipts(&self.room) != self.promised {
            return Err(Violation::ReceiptLost);
        }
        Ok(())
    }
}

/// `SEEDS` asks for more.
fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

fn violations(flaw: Flaw, seeds: u64) -> Vec<Violation> {
    let found: Vec<_> = (0..seeds).filter_map(|seed| World::new(seed, flaw).run().err()).collect();
    println!("{} of {seeds} seeds fail", found.len());
    found
}

#[test]
fn every_message_is_stored_once_no_update_is_lost_and_no_receipt_moves_back() {
    let mut statuses = BTreeMap::<u16, usize>::new();
    for seed in seeds(1000) {
        let mut world = World::new(seed, Flaw::None);
        assert_eq!(world.run(), Ok(()), "seed {seed}");
        for (status, count) in world.statuses {
            *statuses.entry(status).or_default() += count;
        }
    }
    println!("the room's answers: {statuses:?}");
    assert!(statuses.keys().eq(&[200, 412, 429]), "{statuses:?}");
}

#[test]
fn an_engine_whose_store_fails_and_repeats_loses_and_doubles_nothing() {
    let mut failures = 0;
    for seed in seeds(200) {
        let mut world = World::new(seed, Flaw::None);
        let host = Host::new(Policy::new(), Flaky::new(MemoryStore::new(), seed));
        assert!(host.store.inner().transact(|tx| host.engine.import(tx, &world.room)).unwrap().is_ok());
        world.host = Some(host);
        assert_eq!(world.run(), Ok(()), "seed {seed}");
        assert_eq!(world.consume(), world.changes, "seed {seed}");

        let Host { engine, store, .. } = world.host.unwrap();
        let posts = store.inner().transact(|tx| engine.posts(tx, &key(), PostEtag::new(0), 100)).unwrap();
        assert_eq!(posts, world.room.posts());
        assert_eq!(store.inner().rows().len(), posts.len() + 2, "only the room and its company's count are left");
        failures += world.statuses.get(&503).unwrap_or(&0);
    }
    println!("the store failed {failures} requests");
    assert!(failures > 200);
}

#[test]
fn a_client_that_makes_a_new_post_id_on_retry_stores_messages_twice() {
    let found = violations(Flaw::NewPostIdOnRetry, 50);
    assert!(!found.is_empty());
    assert!(found.iter().all(|each| matches!(each, Violation::Stored { times: 2.., .. })), "{found:?}");
}

#[test]
fn a_client_that_does_not_merge_again_loses_updates() {
    let found = violations(Flaw::NoMergeAfterConflict, 50);
    assert!(!found.is_empty());
    assert!(found.iter().all(|each| *each == Violation::UpdateLost), "{found:?}");
}
