//! The client against a scripted server that shares no code with ours, against the engines in memory, and against
//! omarest-server behind a faulty proxy.

#![allow(clippy::unwrap_used, reason = "a panic is how a test fails")]

mod memory;
mod scripted;
mod served;

use std::time::Duration;

use omarest_client::{Backoff, Client};

const ALICE: &str = "tel:+19585550100";
const BOT: &str = "sip:bot@example.com";

/// A client whose waits are short.
fn client(url: &str) -> Client {
    hasty(Client::new(url).unwrap())
}

fn hasty(client: Client) -> Client {
    let delay = Duration::from_millis(10);
    client.with_backoff(Backoff::new().with_initial_delay(delay).with_max_delay(delay * 20))
}

/// Fails a test that would otherwise hang.
async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(120), future).await.expect("it should have happened by now")
}

/// Waits for something that gives no signal of its own.
async fn until(mut holds: impl AsyncFnMut() -> bool) {
    soon(async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(20)).await;
        }
    })
    .await;
}
