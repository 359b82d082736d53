//! Sequences of events on the state machines.

mod channel;
mod chat;
mod instantcmr;
mod nms;
mod rooms;

use std::time::Duration;

use omarest_common::codec::arbitrary::{Result, Unstructured};

/// Bounds the time that one input takes.
const MOST_EVENTS: usize = 64;

/// Each machine keeps its invariants. The first byte chooses the API.
pub fn check(input: &[u8]) -> bool {
    let u = &mut Unstructured::new(input);
    let machines = [chat::run, nms::run, instantcmr::run, channel::run, rooms::run];
    u.choose(&machines).and_then(|run| run(u)).is_ok_and(|changes| changes > 0)
}

/// The time between two events: mostly short, and now and then past a time-out.
fn pause(u: &mut Unstructured<'_>) -> Result<Duration> {
    Ok(Duration::from_secs(match u.arbitrary::<u8>()? {
        ..200 => 1,
        200..240 => 30,
        240..252 => 400,
        252.. => 90_000,
    }))
}
