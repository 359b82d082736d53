//! An async client for OMA's Chat, Network Message Storage and Notification Channel, and for instantCMR.
//!
//! ```no_run
//! # #[cfg(feature = "chat")]
//! # async fn bot() -> Result<(), Box<dyn std::error::Error>> {
//! let client = omarest_client::Client::new("http://127.0.0.1:8080")?;
//! let mut messages = client.chat("sip:echo@example.com").messages().await?;
//! while let Some(message) = messages.next().await {
//!     let message = message?;
//!     client.send(message.reply(format!("You said: {}", message.text().unwrap_or("?")))?).await?;
//! }
//! # Ok(()) }
//! ```
//!
//! | To | Call | Feature |
//! |---|---|---|
//! | Send any operation | [`Client::send`] | |
//! | Receive messages or notifications | `Client::chat` | `chat` |
//! | Search, follow or add to a message store | `Client::mailbox` | `nms` |
//! | Post to instantCMR's rooms and read its feed | `Client::rooms` | `instantcmr` |
//! | Carry several subscriptions on one channel | `Client::listen` | `channel` |
//!
//! Every feature is on by default, and re-exports its API's crate under its own name. The client needs a Tokio
//! runtime. Each stream has a `next` of its own, which loses nothing if it is dropped in a `select!`, and is a
//! [`Stream`](futures_util::Stream) too. An `Err` does not end it unless its documentation says so.

#[cfg(feature = "chat")]
mod bot;
mod client;
mod error;
#[cfg(feature = "channel")]
mod follow;
mod host;
#[cfg(feature = "channel")]
mod listen;
#[cfg(feature = "nms")]
mod mailbox;
#[cfg(feature = "instantcmr")]
mod rooms;
mod token;
pub mod transport;

#[cfg(feature = "instantcmr")]
pub use instantcmr_chat as instantcmr;
#[cfg(feature = "channel")]
pub use omarest_channel as channel;
#[cfg(feature = "chat")]
pub use omarest_chat::{self as chat, rcs};
pub use omarest_common::client::Backoff;
pub use omarest_common::{self as common, Server, http};
#[cfg(feature = "nms")]
pub use omarest_nms as nms;
#[cfg(all(feature = "nms", not(feature = "chat")))]
pub use omarest_nms::rcs;

#[cfg(feature = "chat")]
pub use self::bot::{Chat, Messages};
pub use self::client::Client;
pub use self::error::{Error, ErrorKind};
#[cfg(feature = "channel")]
pub use self::listen::{Notifications, Via, Webhook};
#[cfg(feature = "nms")]
pub use self::mailbox::{Batch, Changes, Found, Mailbox, StoredMessage};
#[cfg(feature = "instantcmr")]
pub use self::rooms::{Feed, Rooms};

type BoxError = Box<dyn std::error::Error + Send + Sync>;
