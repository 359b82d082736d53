//! The store in memory, the suite's own teeth, and what engines build their rows from.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use omarest_store::engine::{Key, Rows, Time, Timers, seconds};
use omarest_store::testing::{Counting, Flaky, suite};
use omarest_store::{Bytes, KeyRange, MemoryStore, Store, StoreError, StoreErrorKind, Transaction, Work};

mod memory {
    omarest_store::store_suite!(omarest_store::MemoryStore::new());
}

#[test]
fn memory_orders_keys_of_any_shape_as_bytes() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut any_key = || {
        let mut key: Vec<u8> = [&b""[..], b"t", b"t\0", b"u\0"][random.usize(..4)].to_vec();
        key.extend(vec![random.u8(..2); [0, 52, 53][random.usize(..3)]]);
        key.extend(Vec::from_iter((0..random.usize(..6)).map(|_| [0, 1, 55, 255][random.usize(..4)])));
        Bytes::from(key)
    };
    let model: BTreeMap<Bytes, Bytes> = (0..600).map(|number: u32| (any_key(), number.to_string().into())).collect();
    let store: MemoryStore = model.clone().into_iter().collect();
    assert_eq!(store.rows(), Vec::from_iter(model.clone()));
    for _ in 0..300 {
        let (start, end) = (any_key(), any_key());
        let within = model.iter().filter(|(key, _)| (&start..&end).contains(key));
        let expected = Vec::from_iter(within.rev().map(|(key, value)| (key.clone(), value.clone())));
        let range = KeyRange::new(&start, &end).reversed();
        assert_eq!(store.transact(|tx| tx.range(range, usize::MAX)).unwrap(), expected);
    }
}

fn with_rows<T>(store: &impl Store, work: impl Fn(&mut Rows<'_>) -> Result<T, StoreError>) -> Result<T, StoreError> {
    store.transact(|tx| {
        let mut rows = Rows::new(tx);
        let result = work(&mut rows)?;
        rows.commit().map(|()| result)
    })
}

fn key(number: u64) -> Key {
    Key::new("t").number(number)
}

/// Makes each call a transaction of its own.
struct Autocommit(MemoryStore);

impl Store for Autocommit {
    fn run(&self, work: &mut Work<'_>) -> Result<(), StoreError> {
        work(&mut &*self)
    }
}

impl Transaction for &Autocommit {
    fn get(&mut self, key: &[u8]) -> Result<Option<Bytes>, StoreError> {
        self.0.transact(|tx| tx.get(key))
    }
    fn put(&mut self, key: &[u8], value: Bytes) -> Result<(), StoreError> {
        self.0.transact(|tx| tx.put(key, value.clone()))
    }
    fn delete(&mut self, key: &[u8]) -> Result<(), StoreError> {
        self.0.transact(|tx| tx.delete(key))
    }
    fn range(&mut self, range: KeyRange<'_>, limit: usize) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
        self.0.transact(|tx| tx.range(KeyRange::new(range.start, range.end), limit))
    }
}

#[test]
fn the_suite_fails_a_store_with_no_rollback_and_no_reverse() {
    let store = Autocommit(MemoryStore::new());
    let fails =
        |case: fn(&Autocommit) -> Result<(), StoreError>| catch_unwind(AssertUnwindSafe(|| case(&store))).is_err();
    assert!(!fails(suite::commits_are_seen_later));
    assert!(fails(suite::failure_keeps_nothing) && fails(suite::panic_keeps_nothing));
    assert!(fails(suite::ranges_follow_byte_order));
}

#[test]
fn keys_sort_as_their_texts_and_none_begins_another() {
    let long = "x".repeat(5_000);
    let texts = ["", "\0", "\0\0", "\u{1}", "\u{2}", "a", "a\0", "a\0b", "ab", &long[..200], &long, "é"];
    let keys = texts.map(|text| Key::new("t").text(text));
    for pair in keys.windows(2) {
        assert!(pair[0].end() <= pair[1], "{pair:?}");
    }
    assert_ne!(Key::new("t").text(&format!("{long}a")), Key::new("t").text(&format!("{long}b")));
    let zeros = "\0".repeat(5_000);
    assert!((0..8).fold(Key::new("table"), |key, _| key.text(&zeros)).len() <= omarest_store::MAX_KEY_BYTES);
    assert!(key(255).end() <= key(256) && key(u64::MAX) < key(u64::MAX).end());
}

#[test]
fn held_back_writes_read_as_a_map_does_and_roll_back() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let store = MemoryStore::new();
        let mut model: BTreeMap<Bytes, Bytes> = (0..12).step_by(2).map(|n| (key(n).into(), "old".into())).collect();
        with_rows(&store, |rows| model.iter().try_for_each(|(key, value)| rows.put(Key::from(&**key), value))).unwrap();
        store
            .transact(|tx| {
                let mut rows = Rows::new(tx);
                let mut marks = Vec::new();
                for turn in 0..40_u8 {
                    let chosen = key(random.u64(..12));
                    match random.u8(..6) {
                        0 | 1 => {
                            drop((rows.put(chosen.clone(), &[turn])?, model.insert(chosen.into(), vec![turn].into())))
                        }
                        2 | 3 => drop((model.remove(&*chosen), rows.delete(chosen)?)),
                        4 => marks.push((rows.mark(), model.clone())),
                        _ => {
                            if let Some((mark, before)) = marks.pop() {
                                rows.roll_back(mark);
                                model = before;
                            }
                        }
                    }
                    let (start, end, limit) = (key(random.u64(..6)), key(random.u64(6..13)), random.usize(..6));
                    let range = KeyRange::new(&start, &end);
                    let within = model.clone().into_iter().filter(|(key, _)| *start <= **key && **key < *end);
                    let within = Vec::from_iter(within);
                    assert_eq!(rows.range(range, limit)?, Vec::from_iter(within.iter().take(limit).cloned()));
                    assert_eq!(
                        rows.range(range.reversed(), limit)?,
                        Vec::from_iter(within.into_iter().rev().take(limit))
                    );
                    assert_eq!(rows.get(&start)?.as_ref(), model.get(&*start));
                }
                rows.commit()
            })
            .unwrap();
        assert_eq!(with_rows(&store, |rows| rows.under(&Key::new("t"), 99)).unwrap(), Vec::from_iter(model));
    }
}

#[test]
fn a_later_row_is_an_error_and_is_never_overwritten() {
    let store = MemoryStore::from_iter([(key(1).into(), Bytes::from_static(b"\x02future"))]);
    let before = store.rows();
    let results = [
        with_rows(&store, |rows| rows.get(&key(1)).map(drop)),
        with_rows(&store, |rows| rows.put(key(1), b"")),
        with_rows(&store, |rows| rows.delete(key(1))),
        with_rows(&store, |rows| rows.under(&Key::new("t"), 1).map(drop)),
    ];
    for error in results.map(Result::unwrap_err) {
        assert_eq!(error.kind(), StoreErrorKind::LaterVersion);
        assert!(error.to_string().ends_with("`t` has format version 2, and this release reads version 1"), "{error}");
    }
    assert_eq!(store.rows(), before);
}

#[test]
fn a_row_is_read_once_and_not_written_unless_it_changed() {
    let store = Counting::new(MemoryStore::new());
    with_rows(&store, |rows| rows.save(key(1), &"same")).unwrap();
    store.take_usage();
    with_rows(&store, |rows| rows.load::<String>(&key(1)).and_then(|text| rows.save(key(1), &text))).unwrap();
    let usage = store.take_usage();
    assert_eq!((usage.reads, usage.bytes_read, usage.keys_written.len()), (1, 7, 0));
}

#[test]
fn timers_fire_in_order_and_one_that_cannot_holds_up_no_other() {
    let (store, timers) = (MemoryStore::new(), Timers::new(Key::new("timer")));
    let at = |seconds| Time::from_timestamp(seconds, 5);
    let due = [("late", 99), ("bad", -7), ("moved", 1), ("first", -5), ("second", 3)];
    with_rows(&store, |rows| {
        due.iter().for_each(|(name, time)| timers.set(rows, name.as_bytes(), name.as_bytes(), None, at(*time)));
        timers.set(rows, b"moved", b"moved", at(1), at(4));
        Ok(())
    })
    .unwrap();
    let (names, fired) = with_rows(&store, |rows| {
        let mut names = Vec::new();
        let fired = timers.run(rows, at(10).unwrap(), 9, |rows, _, name| {
            if name == "bad" {
                rows.put(key(1), b"half done")?;
                return Err(StoreError::later_version("planted"));
            }
            if name == "first" {
                timers.set(rows, b"chained", b"chained", None, at(2));
            }
            names.push(name);
            Ok(())
        })?;
        Ok((names, fired))
    })
    .unwrap();
    assert_eq!(names, ["first", "chained", "second", "moved"]);
    assert_eq!((fired.next, fired.skipped.len(), store.rows().len()), (at(99), 1, 2));
    assert_eq!(with_rows(&store, |rows| timers.first(rows)).unwrap(), at(-7));
}

#[test]
fn a_flaky_store_fails_and_repeats_but_commits_only_what_it_acknowledges() {
    let store = Flaky::new(MemoryStore::new(), 1);
    let mut runs = 0;
    let mut put = |number| {
        store.transact(|tx| {
            runs += 1;
            tx.put(&key(number), Bytes::new())
        })
    };
    let acknowledged = (0..300).filter(|&number| put(number).is_ok()).count();
    assert!((200..280).contains(&acknowledged) && runs > 320, "{acknowledged} of {runs}");
    assert_eq!(store.inner().rows().len(), acknowledged);
}

#[test]
fn a_duration_is_seconds_or_serdes_own_form() {
    let read = |json| seconds::deserialize(&mut serde_json::Deserializer::from_str(json)).ok();
    for json in ["1.5", r#"{"secs": 1, "nanos": 500000000}"#, "[1, 500000000]"] {
        assert_eq!(read(json), Some(Duration::from_millis(1_500)));
    }
    assert_eq!([read("90"), read("-1"), read("1e99")], [Some(Duration::from_secs(90)), None, None]);
}
