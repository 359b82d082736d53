use std::collections::BTreeMap;
use std::time::Duration;

use omarest_common::bytes::Bytes;
use omarest_common::engine::hooks::{self, Fate, Hooks, Step};
use omarest_common::engine::{Caller, Dispatch, Engine, OUTBOX, OutboxPolicy};
use omarest_common::exceptions::TOO_MANY_RESOURCES;
use omarest_common::store::engine::Key;
use omarest_common::store::testing::{Counting, Flaky};
use omarest_common::store::{MemoryStore, Store, StoreError};
use omarest_common::{Server, Timestamp, http};

/// `POST /QUEUE/TEXT` sends `QUEUE/TEXT`, unless TEXT is `unwanted`. Each letter's fates are kept in a row.
#[derive(Debug)]
struct Relay(Server, OutboxPolicy);

impl Engine for Relay {}

impl Hooks for Relay {
    fn name(&self) -> &'static str {
        "relay"
    }

    fn server(&self) -> &Server {
        &self.0
    }

    fn outbox_policy(&self) -> &OutboxPolicy {
        &self.1
    }

    fn answer(
        &self,
        step: &mut Step<'_, '_>,
        request: &http::Request<Bytes>,
        _: &Caller,
    ) -> Result<http::Response<Vec<u8>>, StoreError> {
        let letter = &request.uri().path()[1..];
        let result = step.attempt(|step| {
            step.rows.put(fates(letter.as_bytes()), b"")?;
            match hooks::push(self, step, &Key::new(&letter[..1]), letter.as_bytes())? {
                true => Ok(()),
                false => Err(TOO_MANY_RESOURCES.refusal(["letters"]).into()),
            }
        })?;
        Ok(result.map_or_else(Into::into, |()| http::Response::default()))
    }

    fn fire(&self, _: &mut Step<'_, '_>, _: Timestamp, _: &[u8]) -> Result<(), StoreError> {
        unreachable!("it sets no timer")
    }

    fn render(&self, _: &mut Step<'_, '_>, letter: &[u8]) -> Result<Option<http::Request<Vec<u8>>>, StoreError> {
        Ok((!letter.ends_with(b"unwanted")).then(|| http::Request::new(letter.to_vec())))
    }

    fn note(&self, step: &mut Step<'_, '_>, letter: &[u8], fate: Fate) -> Result<(), StoreError> {
        let before = step.rows.get(&fates(letter))?.unwrap_or_default();
        step.rows.put(fates(letter), &[&before, &format!("{fate:?}").as_bytes()[..1]].concat())
    }
}

fn fates(letter: &[u8]) -> Key {
    Key::new("fates").bytes(letter)
}

struct Host<S> {
    relay: Relay,
    store: S,
    now: Timestamp,
    ids: Box<dyn FnMut() -> u128>,
}

fn host<S: Store>(store: S, change: impl FnOnce(&mut OutboxPolicy)) -> Host<S> {
    let (mut policy, mut ids) = (OutboxPolicy::new(), u128::MAX / 2..);
    change(&mut policy);
    let relay = Relay(Server::new("https://example.com").unwrap(), policy);
    Host { relay, store, now: Timestamp::UNIX_EPOCH, ids: Box::new(move || ids.next().unwrap()) }
}

impl<S: Store> Host<S> {
    fn post(&mut self, letter: &str) -> u16 {
        let request = http::Request::post(format!("/{letter}")).body(Bytes::new()).unwrap();
        self.relay.serve(&self.store, &request, &Caller::anyone(), self.now, &mut self.ids).status().as_u16()
    }

    fn lease(&mut self) -> Vec<Dispatch> {
        let progress = self.store.transact(|tx| self.relay.advance(tx, 9, self.now, &mut self.ids));
        progress.map(|progress| progress.dispatches).unwrap_or_default()
    }

    fn settle(&mut self, dispatch: &Dispatch, was_taken: bool) {
        _ = self.store.transact(|tx| self.relay.settle(tx, dispatch, was_taken, self.now, &mut self.ids));
    }

    fn is_wanted(&mut self, dispatch: &Dispatch) -> bool {
        self.store.transact(|tx| self.relay.is_wanted(tx, dispatch, self.now, &mut self.ids)).unwrap()
    }

    fn wait(&mut self, seconds: u64) {
        self.now = self.now.saturating_add(Duration::from_secs(seconds));
    }

    fn fates(&self, letter: &str) -> Option<String> {
        let row = self.store.transact(|tx| tx.get(&fates(letter.as_bytes()))).unwrap()?;
        Some(String::from_utf8(row[1..].to_vec()).unwrap())
    }
}

fn text(dispatch: &Dispatch) -> &str {
    std::str::from_utf8(dispatch.request().body()).unwrap()
}

fn texts(dispatches: &[Dispatch]) -> Vec<&str> {
    dispatches.iter().map(text).collect()
}

#[test]
fn only_the_first_letter_of_a_queue_is_leased_and_a_hanging_one_delays_no_other_queue() {
    let mut host = host(MemoryStore::new(), |_| ());
    assert_eq!(["a/1", "a/2", "b/1", "b/unwanted", "b/2"].map(|letter| host.post(letter)), [200; 5]);
    let first = host.lease();
    assert_eq!(texts(&first), ["a/1", "b/1"]);
    assert!(host.lease().is_empty());
    host.settle(&first[1], true);
    assert_eq!(texts(&host.lease()), ["b/2"]);
    assert_eq!(["a/1", "a/2", "b/1", "b/unwanted"].map(|letter| host.fates(letter).unwrap()), ["L", "", "LT", "D"]);
}

#[test]
fn delays_double_up_to_their_bound_and_then_the_letter_is_given_up() {
    let mut host =
        host(MemoryStore::new(), |policy| (policy.max_attempts, policy.max_delay) = (5, Duration::from_secs(5)));
    assert_eq!([host.post("a/1"), host.post("a/2")], [200; 2]);
    let mut attempts = Vec::new();
    for second in 0..14 {
        for dispatch in host.lease() {
            attempts.push(format!("{} at {second}", text(&dispatch)));
            host.settle(&dispatch, false);
        }
        host.wait(1);
    }
    assert_eq!(attempts, ["a/1 at 0", "a/1 at 1", "a/1 at 3", "a/1 at 7", "a/1 at 12", "a/2 at 13"]);
    assert_eq!(host.fates("a/1").unwrap(), "LFLFLFLFLFD");
}

#[test]
fn a_crashed_workers_lease_lapses_and_its_late_word_counts_for_nothing() {
    let mut host = host(MemoryStore::new(), |policy| policy.initial_delay = Duration::ZERO);
    assert_eq!([host.post("a/1"), host.post("a/2")], [200; 2]);
    let lost = host.lease().remove(0);
    host.wait(14);
    assert!(host.lease().is_empty() && host.is_wanted(&lost));
    host.wait(1);
    assert!(!host.is_wanted(&lost));
    let again = host.lease().remove(0);
    host.settle(&lost, true);
    assert!(host.lease().is_empty() && host.is_wanted(&again));
    host.settle(&again, true);
    host.settle(&again, true);
    assert_eq!((host.fates("a/1").unwrap(), texts(&host.lease())), ("LFLT".to_owned(), vec!["a/2"]));
}

#[test]
fn a_sign_of_life_ends_the_delay() {
    let mut host = host(Counting::new(MemoryStore::new()), |_| ());
    host.post("a/1");
    let failed = host.lease().remove(0);
    host.store.take_usage();
    host.settle(&failed, false);
    assert!(host.lease().is_empty() && host.store.take_usage().signals.is_empty());
    let hasten = |step: &mut Step<'_, '_>| hooks::hasten(&host.relay, step, &Key::new("a"));
    host.store.transact(|tx| Step::run(tx, host.now, &mut host.ids, hasten)).unwrap();
    assert!(host.store.take_usage().signals.contains(OUTBOX));
    assert_eq!(texts(&host.lease()), ["a/1"]);
}

#[test]
fn a_full_queue_takes_nothing_and_the_refusal_leaves_no_row() {
    let mut host = host(MemoryStore::new(), |policy| policy.max_queued = 2);
    assert_eq!(["a/1", "a/2", "a/3", "b/1"].map(|letter| host.post(letter)), [200, 200, 403, 200]);
    assert_eq!(host.fates("a/3"), None);
}

#[test]
fn every_acknowledged_letter_arrives_in_order_whatever_fails() {
    for seed in 0..std::env::var("SEEDS").map_or(100, |seeds| seeds.parse().unwrap()) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut host = host(Flaky::new(MemoryStore::new(), seed), |policy| policy.max_attempts = u32::MAX);
        let (mut sent, mut received) = (BTreeMap::<_, Vec<String>>::new(), BTreeMap::<_, Vec<String>>::new());
        for turn in 0..400 {
            let queue = random.choice(["a", "b", "c"]).unwrap();
            if turn < 30 {
                let letter = format!("{queue}/{turn}");
                match host.post(&letter) {
                    200 => sent.entry(queue.to_owned()).or_default().push(letter),
                    status => assert_eq!(status, 503),
                }
            }
            for dispatch in host.lease() {
                let (was_taken, has_crashed) = (random.u8(..4) > 0, random.u8(..8) == 0);
                if was_taken {
                    received.entry(text(&dispatch)[..1].to_owned()).or_default().push(text(&dispatch).to_owned());
                }
                if !has_crashed {
                    host.settle(&dispatch, was_taken);
                }
            }
            host.wait(random.u64(..if turn < 30 { 9 } else { 200 }));
        }
        received.values_mut().for_each(Vec::dedup);
        assert_eq!(received, sent, "seed {seed}");
        assert_eq!(
            host.store.inner().rows().len(),
            sent.values().map(Vec::len).sum::<usize>(),
            "only the fates are left"
        );
    }
}
