//! The [`promises`](crate::promises) over many seeds. `SEEDS` says how many.

use std::collections::{BTreeMap, BTreeSet};

use omarest_chat::codec::arbitrary::Unstructured;
use omarest_chat::rules::{Policy, Service};

use crate::promises::{self, Host, OnFlakyStore};
use crate::round_trips::random_bytes;
use crate::world::server;

fn check<H: Host>(default_seeds: u64, host: impl Fn(Policy, u64) -> H) {
    let seeds = std::env::var("SEEDS").map_or(default_seeds, |seeds| seeds.parse().unwrap());
    let (mut failed, mut broken, mut checked) = (0, BTreeMap::new(), BTreeSet::new());
    for seed in 0..seeds {
        let verdict = promises::run(&mut Unstructured::new(&random_bytes(seed, 1024)), |policy| host(policy, seed));
        failed += usize::from(!verdict.broken.is_empty());
        for (promise, breach) in verdict.broken {
            broken.entry(promise).or_insert((0, format!("seed {seed}: {breach}"))).0 += 1;
        }
        checked.extend(verdict.checked);
    }
    assert!(failed == 0, "{failed} of {seeds} seeds failed; for each promise, how many and the first: {broken:#?}");
    assert_eq!(checked.len(), 37, "some checks were never reached: {checked:#?}");
}

#[test]
fn the_service_keeps_its_promises() {
    check(30, |policy, _| Service::new(server()).with_policy(policy));
}

#[test]
fn the_engine_keeps_them_on_a_store_that_fails_and_repeats() {
    check(30, |policy, seed| OnFlakyStore::new(server(), policy, seed));
}
