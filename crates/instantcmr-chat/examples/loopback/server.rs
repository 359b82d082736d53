//! A server on axum that keeps its rooms in memory. It answers a poll at once, without waiting.

use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use instantcmr_chat::auth::Credentials;
use instantcmr_chat::http::{self, request::Parts};
use instantcmr_chat::rules::{Caller, RoomEngine};
use instantcmr_chat::store::MemoryStore;

use crate::now;

struct Service {
    engine: RoomEngine,
    store: MemoryStore,
    caller: Caller,
    skew: Duration,
}

/// Serves on a thread of its own until the process ends.
pub(crate) fn start(credentials: Credentials, skew: Duration) -> crate::Result<SocketAddr> {
    let caller = Caller::key(credentials, "acme");
    let service = Service { engine: RoomEngine::new(), store: MemoryStore::new(), caller, skew };
    let app = axum::Router::new().fallback(serve);
    let app = app.with_state(Arc::new(service));

    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    std::thread::spawn(move || {
        runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await })
    });
    Ok(address)
}

async fn serve(State(service): State<Arc<Service>>, head: Parts, body: Bytes) -> http::Response<Body> {
    let Service { engine, store, caller, skew } = &*service;
    let request = http::Request::from_parts(head, body);
    engine.serve(store, &request, caller, now().saturating_add(*skew), &mut || fastrand::u128(..)).map(Body::from)
}
