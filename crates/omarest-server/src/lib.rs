//! A server for OMA's Chat, Network Message Storage and Notification Channel, and instantCMR's rooms, on SQLite,
//! PostgreSQL or a store of your own.
//!
//! The program `omarest-server` needs no set-up. As a library it is a tower [`Service`], to mount in your own router:
//!
//! ```
//! use omarest_server::{Database, Service};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let service = Service::builder(Database::open("memory")?, "https://example.com/api")
//!     .with_tokens("kFq3xWd0pLr8 tel:+19585550100".parse()?)
//!     .start()
//!     .await?;
//! let app: axum::Router = axum::Router::new().nest_service("/api", service.clone());
//! // Serve `app`, and at the end:
//! service.stop().await;
//! # Ok(())
//! # }
//! ```
//!
//! Every decision that a specification makes is the engines', in the API crates. This one adds sockets, SQL, a clock
//! and randomness.

mod access;
mod answer;
mod bodies;
mod budget;
mod builder;
mod config;
mod connections;
mod database;
mod error;
mod lists;
mod metrics;
mod notifier;
mod openapi;
mod rate;
mod reach;
mod rejection;
mod route;
mod service;
mod socket;
mod tokens;
mod worker;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::SystemTime;

pub use omarest_chat::rcs;
pub use omarest_common::engine::{Caller, OutboxPolicy};
pub use omarest_common::{Refusal, store};
pub use {http, instantcmr_chat as instantcmr, omarest_channel as channel, omarest_chat as chat, omarest_nms as nms};

pub use self::builder::Builder;
pub use self::config::{Config, Limits};
pub use self::database::Database;
pub use self::error::ConfigError;
pub use self::service::Service;
pub use self::tokens::Tokens;

/// No lock here guards anything that a panic could leave half changed.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The engines' ids.
fn random() -> u128 {
    let mut bytes: [u8; 16] = [0; 16];
    getrandom::fill(&mut bytes).expect("the system has a random source");
    u128::from_ne_bytes(bytes)
}

/// The time, to the millisecond that most clients keep.
fn now() -> omarest_common::Timestamp {
    let now = omarest_common::Timestamp::try_from(SystemTime::now()).ok();
    let now = now.and_then(|now| omarest_common::Timestamp::from_unix_millis(now.unix_millis()));
    now.expect("the clock shows a year below 10,000")
}

/// The time, as instantCMR's types have it.
fn room_time() -> instantcmr_chat::Timestamp {
    SystemTime::now().try_into().expect("the clock shows a year below 10,000")
}
