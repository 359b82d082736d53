//! What every backend must do, as functions that panic if it does not. [`store_suite!`](crate::store_suite) makes a
//! test of each.
//!
//! Each case first clears the keys that it uses, which no other case and no engine does, so they can share a
//! database. Durability is not tested, since that takes a crash.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::thread;

use bytes::Bytes;

use crate::engine::Key;
use crate::{KeyRange, MAX_KEY_BYTES, Store, StoreError, StoreErrorKind, Transaction};

/// Declares a test for each case of the [`suite`](crate::testing::suite). The expression gives the store.
///
/// ```
/// # #[cfg(test)]
/// mod my_backend {
///     omarest_store::store_suite!(omarest_store::MemoryStore::new());
/// }
/// ```
#[macro_export]
macro_rules! store_suite {
    ($store:expr) => {
        $crate::store_suite!($store;
            commits_are_seen_later
            any_bytes_are_kept
            own_writes_are_seen_at_once
            ranges_follow_byte_order
            failure_keeps_nothing
            panic_keeps_nothing
            concurrent_updates_are_not_lost
            concurrent_inserts_see_each_other
        );
    };
    ($store:expr; $($case:ident)*) => {$(
        #[test]
        fn $case() -> ::core::result::Result<(), $crate::StoreError> {
            $crate::testing::suite::$case(&$store)
        }
    )*};
}

/// Runs every case, for a test that decides at run time whether it has a store.
pub fn all(store: &(impl Store + Sync)) -> Result<(), StoreError> {
    commits_are_seen_later(store)?;
    any_bytes_are_kept(store)?;
    own_writes_are_seen_at_once(store)?;
    ranges_follow_byte_order(store)?;
    failure_keeps_nothing(store)?;
    panic_keeps_nothing(store)?;
    concurrent_updates_are_not_lost(store)?;
    concurrent_inserts_see_each_other(store)
}

/// Puts, replacements and deletions outlast their transaction.
pub fn commits_are_seen_later(store: &impl Store) -> Result<(), StoreError> {
    let key: Key = cleared(store, "commits")?;
    for value in [Some("first"), Some("second"), None, None, Some("third")].map(|text| text.map(Bytes::from)) {
        store.transact(|tx| write(tx, &key, value.clone()))?;
        assert_eq!(store.transact(|tx| tx.get(&key))?, value);
    }
    Ok(())
}

/// Keys and values are bytes, not text. A value can be empty or large, and a key as long as [`MAX_KEY_BYTES`].
pub fn any_bytes_are_kept(store: &impl Store) -> Result<(), StoreError> {
    let area: Key = cleared(store, "bytes")?;
    let longest: Key = area.clone().bytes(&noise(MAX_KEY_BYTES - area.len()));
    let rows: [(Key, Bytes); 4] = [
        (area.clone().bytes(b"a"), Bytes::new()),
        (area.clone().bytes(b"A"), noise(3 << 20).into()),
        (area.clone().bytes(b"a "), Bytes::from_static(b"\0'\\\xFF\0")),
        (longest, "long".into()),
    ];
    store.transact(|tx| rows.iter().try_for_each(|(key, value)| tx.put(key, value.clone())))?;
    for (key, value) in rows {
        assert!(store.transact(|tx| tx.get(&key))? == Some(value), "the row {key:?} has changed");
    }
    Ok(())
}

/// A transaction reads what it wrote, in ranges too.
pub fn own_writes_are_seen_at_once(store: &impl Store) -> Result<(), StoreError> {
    let area: Key = cleared(store, "own")?;
    let key = |number: u64| area.clone().number(number);
    store.transact(|tx| (1..=4).try_for_each(|number| tx.put(&key(number), "old".into())))?;
    store.transact(|tx| {
        assert_eq!(tx.get(&key(1))?, Some("old".into()));
        tx.delete(&key(1))?;
        tx.put(&key(2), "new".into())?;
        tx.put(&key(0), "added".into())?;
        assert_eq!([tx.get(&key(1))?, tx.get(&key(2))?], [None, Some("new".into())]);
        let rows: Vec<(Bytes, Bytes)> = tx.range(KeyRange::new(&area, &area.end()), 3)?;
        assert_eq!(
            rows,
            [(0, "added"), (2, "new"), (3, "old")].map(|(number, text)| (key(number).into(), text.into()))
        );
        Ok(())
    })
}

/// Every range gives what a sorted map does: both bounds, both directions and any limit.
pub fn ranges_follow_byte_order(store: &impl Store) -> Result<(), StoreError> {
    let area: Key = cleared(store, "order")?;
    let ends: [&[u8]; 8] = [b"\xFF\xFF", b"\0", b"a", b"B", b"\x80", b"a\0", b"\xFF", b"\x7F"];
    let model: BTreeMap<Bytes, Bytes> = ends.map(|end| (area.clone().bytes(end).into(), end.into())).into();
    store.transact(|tx| ends.iter().try_for_each(|&end| tx.put(&area.clone().bytes(end), end.into())))?;
    let bounds: Vec<Bytes> = model.keys().cloned().chain([area.clone().into(), area.end().into()]).collect();
    store.transact(|tx| {
        for range in bounds.iter().flat_map(|start| bounds.iter().map(|end| KeyRange::new(start, end))) {
            let within = model.range::<[u8], _>(range.bounds()).map(|(key, value)| (key.clone(), value.clone()));
            for limit in [0, 2, usize::MAX] {
                assert_eq!(tx.range(range, limit)?, Vec::from_iter(within.clone().take(limit)));
                assert_eq!(tx.range(range.reversed(), limit)?, Vec::from_iter(within.clone().rev().take(limit)));
            }
        }
        Ok(())
    })
}

/// A transaction whose work fails is undone, and its error is passed on.
pub fn failure_keeps_nothing(store: &impl Store) -> Result<(), StoreError> {
    keeps_nothing(store, "failure", |scribble| {
        let result = store.transact(|tx| scribble(tx).and(Err::<(), _>(StoreError::corrupt("on purpose"))));
        assert_eq!(result.map_err(|error| error.kind()), Err(StoreErrorKind::Corrupt));
    })
}

/// A transaction whose work panics is undone, and the store still works.
pub fn panic_keeps_nothing(store: &impl Store) -> Result<(), StoreError> {
    keeps_nothing(store, "panic", |scribble| {
        let work = |tx: &mut dyn Transaction| scribble(tx).map(|()| std::panic::resume_unwind(Box::new(())));
        assert!(!matches!(catch_unwind(AssertUnwindSafe(|| store.transact::<()>(work))), Ok(Ok(()))));
    })
}

/// Transactions that each read a counter and write it back count every time.
pub fn concurrent_updates_are_not_lost(store: &(impl Store + Sync)) -> Result<(), StoreError> {
    let key: Key = cleared(store, "updates")?;
    let count = |tx: &mut dyn Transaction| Ok(tx.get(&key)?.map_or(0, |marks| marks.len()));
    concurrently(store, |tx, _| {
        let marks: usize = count(tx)?;
        thread::yield_now();
        tx.put(&key, vec![b'|'; marks + 1].into())
    })?;
    assert_eq!(store.transact(count)?, THREADS * ROUNDS);
    Ok(())
}

/// Transactions that each count a range and add a row of their own to it never get the same count. Snapshot isolation
/// fails here.
pub fn concurrent_inserts_see_each_other(store: &(impl Store + Sync)) -> Result<(), StoreError> {
    let area: Key = cleared(store, "inserts")?;
    concurrently(store, |tx, turn| {
        let count: usize = all_under(tx, &area)?.len();
        thread::yield_now();
        tx.put(&area.clone().number(turn as u64), vec![b'|'; count].into())
    })?;
    let mut counts: Vec<usize> = store.transact(|tx| all_under(tx, &area))?.iter().map(|row| row.1.len()).collect();
    counts.sort_unstable();
    assert_eq!(counts, Vec::from_iter(0..THREADS * ROUNDS));
    Ok(())
}

const THREADS: usize = 4;
const ROUNDS: usize = 25;

type Scribble<'a> = &'a dyn Fn(&mut dyn Transaction) -> Result<(), StoreError>;

fn keeps_nothing(store: &impl Store, name: &str, abort: impl FnOnce(Scribble<'_>)) -> Result<(), StoreError> {
    let area: Key = cleared(store, name)?;
    let [changed, deleted, added] = [1, 2, 3].map(|number| area.clone().number(number));
    store.transact(|tx| tx.put(&changed, "kept".into()).and_then(|()| tx.put(&deleted, "kept".into())))?;
    let before: Vec<(Bytes, Bytes)> = store.transact(|tx| all_under(tx, &area))?;
    abort(&|tx| {
        [&changed, &changed, &added].into_iter().try_for_each(|key| tx.put(key, "lost".into()))?;
        tx.delete(&deleted)?;
        all_under(tx, &area).map(drop)
    });
    assert_eq!(store.transact(|tx| all_under(tx, &area))?, before);
    Ok(())
}

fn concurrently(
    store: &(impl Store + Sync),
    work: impl Fn(&mut dyn Transaction, usize) -> Result<(), StoreError> + Sync,
) -> Result<(), StoreError> {
    let turns = |first: usize| (first..first + ROUNDS).try_for_each(|turn| store.transact(|tx| work(tx, turn)));
    thread::scope(|scope| {
        let threads: Vec<_> = (0..THREADS).map(|index| scope.spawn(move || turns(index * ROUNDS))).collect();
        threads
            .into_iter()
            .try_for_each(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}

fn cleared(store: &impl Store, case: &str) -> Result<Key, StoreError> {
    let area: Key = Key::new("suite").text(case);
    store.transact(|tx| all_under(tx, &area)?.iter().try_for_each(|(key, _)| tx.delete(key)))?;
    Ok(area)
}

fn all_under(tx: &mut dyn Transaction, area: &Key) -> Result<Vec<(Bytes, Bytes)>, StoreError> {
    tx.range(KeyRange::new(area, &area.end()), usize::MAX)
}

fn write(tx: &mut dyn Transaction, key: &[u8], value: Option<Bytes>) -> Result<(), StoreError> {
    match value {
        Some(value) => tx.put(key, value),
        None => tx.delete(key),
    }
}

/// Bytes that do not compress, as a database might do to fit a key into its index.
fn noise(length: usize) -> Vec<u8> {
    let states = std::iter::successors(Some(1_u32), |state| Some(state.wrapping_mul(1_664_525).wrapping_add(12_345)));
    states.map(|state| state.to_be_bytes()[0]).take(length).collect()
}
