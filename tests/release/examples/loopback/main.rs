//! Starts a server on a free loopback port, then over real HTTP creates a room, posts a message,
//! receives it from the feed and marks it as read.
//!
//! `cargo run -p instantcmr-chat --example loopback`

mod client;
mod server;

use std::time::{Duration, SystemTime};

use instantcmr_chat::auth::Credentials;
use instantcmr_chat::operations::{AcknowledgeUpdate, PutReadReceipt, ReceiveUpdates};
use instantcmr_chat::rules::{PostLoop, RetryLoop, UpdateLoop};
use instantcmr_chat::{NewPost, RoomKey, RoomUpdate, Server, Timestamp};

use crate::client::{Client, random_id};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

fn main() -> Result<()> {
    for line in converse(Duration::ZERO)? {
        println!("{line}");
    }
    Ok(())
}

/// `skew` sets the server's clock ahead of the client's.
fn converse(skew: Duration) -> Result<Vec<String>> {
    let credentials = Credentials::new("demo", random_id())?;
    let address = server::start(credentials.clone(), skew)?;
    println!("listening on http://{address}");
    let mut client = Client::new(Server::new(format!("http://{address}"))?, credentials);
    let key = RoomKey::new("acme", "night shift");
    let mut log = Vec::new();

    let staff = |room: &mut RoomUpdate| {
        room.title = Some("Night shift".into());
        room.add_member("dispatch");
        room.add_member("driver");
    };
    let room = client.run(UpdateLoop::new(&key, staff).or_create("depot"))?;
    log.push(format!("created a room of {}", room.members.len()));

    let message = NewPost::new("dispatch", "Gate 4 is open");
    let posted = client.run(PostLoop::new(&key, random_id(), message))?;
    log.push(format!("stored as post {}", posted.post.etag));

    let poll = || ReceiveUpdates::new("acme", "demo").with_receive_id(random_id());
    for update in client.run(RetryLoop::new(poll()))?.updates {
        for post in update.posts() {
            if let Some(text) = post.payload.text() {
                log.push(format!("{} says: {text}", post.author));
            }
        }
        let acknowledge = AcknowledgeUpdate::new("acme", "demo", update.handle);
        client.run(RetryLoop::new(acknowledge))?;
    }
    let left = client.run(RetryLoop::new(poll()))?.updates.len();
    log.push(format!("{left} updates are left in the feed"));

    let receipt = PutReadReceipt::new(&key, "driver", posted.latest);
    for member in client.run(RetryLoop::new(receipt))?.members {
        if let Some(receipt) = member.read_receipt {
            log.push(format!("{} has read post {}", member.user, receipt.etag));
        }
    }
    Ok(log)
}

fn now() -> Timestamp {
    Timestamp::try_from(SystemTime::now()).expect("the system clock is before the year 10000")
}

#[test]
fn a_message_crosses_real_http_even_when_the_clocks_disagree() -> Result<()> {
    let expected = [
        "created a room of 2",
        "stored as post 2",
        "dispatch says: Gate 4 is open",
        "0 updates are left in the feed",
        "driver has read post 2",
    ];
    assert_eq!(converse(Duration::ZERO)?, expected);
    assert_eq!(converse(Duration::from_secs(3600))?, expected);
    Ok(())
}
