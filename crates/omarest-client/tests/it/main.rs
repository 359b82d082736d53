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

/// The check is the compiler's: none of these is run.
#[test]
fn every_future_can_be_sent_to_another_thread() {
    use omarest_client::instantcmr::{RoomKey, auth::Credentials, operations::GetRoom};
    use omarest_client::nms::{BoxId, Part, SelectionCriteria, cpm::Direction};

    let client = client("http://unused.example");
    let _: Box<dyn Future<Output = Result<(), omarest_client::Error>> + Send> = Box::new(async move {
        let mut notifications = client.chat(BOT).notifications().await?;
        let _ = (notifications.next().await, notifications.close().await);
        let mut messages = client.chat(BOT).messages().await?;
        let _ = (messages.next().await, messages.close().await);

        let mailbox = client.mailbox(BoxId::new("base", BOT));
        let mut changes = mailbox.changes(None).await?;
        let _ = (changes.next().await, changes.close().await);
        mailbox.search(SelectionCriteria::new(1)).next().await;
        mailbox.conversation(ALICE).await?.next().await;
        mailbox.store_text(Direction::In, "").await?;
        mailbox.store_file(Direction::In, Part::plain_text("")).await?;

        let (rooms, yard) = (client.rooms(Credentials::new("kid", "key").unwrap())?, RoomKey::new("acme", "yard"));
        rooms.send(GetRoom::new(&yard)).await?;
        rooms.update(&yard, |room| room.add_member("ada")).await?;
        let mut feed = rooms.feed("acme", "erp");
        feed.next().await;
        feed.close().await
    });
}
