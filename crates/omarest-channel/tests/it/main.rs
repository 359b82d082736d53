//! The Notification Channel's integration tests, in one binary.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod channels;
mod host;
mod listener;
mod model;
mod operations;
mod polling;
mod simulation;
mod sockets;

use omarest_channel::codec::arbitrary::{Arbitrary, Unstructured};
use omarest_channel::{ConnAck, Document, LargePollingNotification};

/// Stands in for the notifications of other APIs.
#[derive(Clone, Debug, PartialEq, Eq, Document)]
enum Carried {
    Large(LargePollingNotification),
    Ack(ConnAck),
}

fn generated<T: for<'a> Arbitrary<'a>>(seed: u64) -> T {
    let mut random = fastrand::Rng::with_seed(seed);
    let bytes: Vec<u8> = (0..400).map(|_| random.u8(..)).collect();
    T::arbitrary(&mut Unstructured::new(&bytes)).expect("any bytes give a value")
}
