//! How the cost of an operation grows from a box of 10,000 objects to one of 100,000.
//!
//! ```text
//! cargo bench -p omarest-nms --bench scaling
//! ```
//!
//! The two sizes are measured in alternating rounds, and the median round of each is reported.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use omarest_nms::common::Delivery;
use omarest_nms::operations::{AddFlag, CreateObject, DeleteObject, ObjectResource};
use omarest_nms::rules::Mailbox;
use omarest_nms::sync::{Change, Step, Synchronizer};
use omarest_nms::{BoxId, CallbackReference, Format, NmsEventList, Object, Part, Path, Resource, Server, Timestamp};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZES: [usize; 2] = [10_000, 100_000];
const ROUNDS: usize = 9;
/// Operations in one round.
const BATCH: u32 = 1_000;
const NOW: Timestamp = Timestamp::UNIX_EPOCH;

struct Fixture {
    server: Server,
    box_id: BoxId,
    mailbox: Mailbox,
    ids: Vec<String>,
    /// Stays subscribed, so that every change also makes its notification.
    sync: Synchronizer,
    random: fastrand::Rng,
}

impl Fixture {
    fn new(size: usize) -> Result<Self> {
        let box_id = BoxId::new("base", "tel:+12025550100");
        let mut fixture = Self {
            server: Server::new("https://example.com")?.with_format(Format::Json),
            mailbox: Mailbox::new(&box_id, NOW),
            sync: Synchronizer::new(&box_id, CallbackReference::new("https://client.example.com/")),
            box_id,
            ids: Vec::new(),
            random: fastrand::Rng::with_seed(1),
        };
        for _ in 0..size {
            let create: CreateObject = fixture.creation();
            let created = fixture.mailbox.handle(create, &fixture.server, NOW)?.response;
            fixture.ids.push(ObjectResource::from_url(created.location)?.object_id);
        }
        fixture.sync = fixture.first_sync()?;
        Ok(fixture)
    }

    fn creation(&mut self) -> CreateObject {
        let object = Object::new()
            .with_parent(Path::from(format!("/Default/conversation{}", self.random.u32(..100))))
            .with_attribute("From", "tel:+12025550101")
            .with_attribute("Message-Context", "chat-message")
            .with_correlation_id(format!("{:x}", self.random.u64(..)));
        CreateObject::new(&self.box_id, (object, Part::plain_text("See you at one")))
    }

    /// Server and client together, through JSON over HTTP messages.
    fn first_sync(&mut self) -> Result<Synchronizer> {
        let callback = CallbackReference::new(format!("https://client.example.com/{}", self.random.u64(..)));
        let mut sync = Synchronizer::new(&self.box_id, callback);
        assert_eq!(self.drive(&mut sync)?, self.ids.len(), "every object is listed once");
        Ok(sync)
    }

    /// Runs a synchronizer until it waits, and counts the objects that it adds.
    fn drive(&mut self, sync: &mut Synchronizer) -> Result<usize> {
        let mut added: usize = 0;
        while let Step::Send(request) = sync.step(&self.server, NOW)? {
            let response = self.mailbox.handle_http(&request, &self.server, NOW).response;
            let changes: Vec<Change> = sync.receive_response(response, NOW)?;
            added += changes.iter().filter(|change| matches!(change, Change::ObjectAdded { .. })).count();
        }
        Ok(added)
    }

    fn apply(&mut self, deliveries: Vec<Delivery<NmsEventList>>) -> usize {
        let lists = deliveries.into_iter().map(|delivery| delivery.notification);
        lists.map(|list| black_box(self.sync.receive_events(list, NOW)).len()).sum()
    }

    /// The times of creating, flagging, applying an event, and a first synchronization.
    fn round(&mut self, round: usize) -> Result<[Duration; 4]> {
        let creations: Vec<CreateObject> = (0..BATCH).map(|_| self.creation()).collect();
        let (create, outcomes) = timed(creations, |create| self.mailbox.handle(create, &self.server, NOW))?;
        let mut deliveries: Vec<Delivery<NmsEventList>> = Vec::new();
        for outcome in outcomes {
            // Deleting them again keeps the box at its size.
            let id: String = ObjectResource::from_url(outcome.response.location)?.object_id;
            deliveries.extend(outcome.notifications);
            deliveries
                .extend(self.mailbox.handle(DeleteObject::new(&self.box_id, id), &self.server, NOW)?.notifications);
        }
        self.apply(deliveries);

        self.random.shuffle(&mut self.ids);
        let flag = |id: &String| AddFlag::new(&self.box_id, id, format!("round{round}"));
        let additions: Vec<AddFlag> = self.ids.iter().take(BATCH as usize).map(flag).collect();
        let (flag, outcomes) = timed(additions, |add| self.mailbox.handle(add, &self.server, NOW))?;

        let deliveries: Vec<Delivery<NmsEventList>> =
            outcomes.into_iter().flat_map(|outcome| outcome.notifications).collect();
        let start = Instant::now();
        let changes: usize = self.apply(deliveries);
        let event: Duration = start.elapsed() / BATCH;
        assert_eq!(changes, BATCH as usize, "every event is news");

        let start = Instant::now();
        let mut second: Synchronizer = self.first_sync()?;
        let first_sync: Duration = start.elapsed();
        second.stop();
        self.drive(&mut second)?;
        Ok([create, flag, event, first_sync])
    }
}

/// The mean time of one call, and the results.
fn timed<T, R, E: Error + 'static>(
    inputs: Vec<T>,
    call: impl FnMut(T) -> std::result::Result<R, E>,
) -> Result<(Duration, Vec<R>)> {
    let start = Instant::now();
    let results: Vec<R> = inputs.into_iter().map(call).collect::<std::result::Result<_, _>>()?;
    Ok((start.elapsed() / BATCH, results))
}

fn main() -> Result<()> {
    // `cargo test --all-targets` runs benchmarks too, unoptimized and without this argument.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let mut fixtures: [Fixture; 2] = [Fixture::new(SIZES[0])?, Fixture::new(SIZES[1])?];
    let mut rounds: [Vec<[Duration; 4]>; 2] = Default::default();
    for round in 0..ROUNDS {
        for (fixture, times) in fixtures.iter_mut().zip(&mut rounds) {
            times.push(fixture.round(round)?);
        }
    }
    println!("{:<18} {:>10} {:>10} {:>6} {:>7}", "objects", SIZES[0], SIZES[1], "ratio", "target");
    let rows = [("create an object", 2.0), ("flag an object", 2.0), ("apply an event", 2.0), ("first sync", 15.0)];
    for (column, (name, target)) in rows.into_iter().enumerate() {
        let [small, large] = rounds.each_mut().map(|times| {
            times.sort_by_key(|round| round[column]);
            times[ROUNDS / 2][column]
        });
        let ratio: f64 = large.div_duration_f64(small);
        let verdict: &str = if ratio <= target { "met" } else { "MISSED" };
        println!("{name:<18} {small:>10.2?} {large:>10.2?} {ratio:>6.2} {target:>7} {verdict}");
    }
    Ok(())
}
