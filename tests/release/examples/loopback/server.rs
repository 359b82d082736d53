//! A server on axum that keeps its rooms in memory. It has one feed, which answers at once.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::body::{Body, Bytes};
use axum::extract::State;
use instantcmr_chat::auth::Credentials;
use instantcmr_chat::http::{self, StatusCode, request::Parts};
use instantcmr_chat::operations::{AcknowledgeUpdate, ReceiveUpdates};
use instantcmr_chat::rules::{Policy, Room};
use instantcmr_chat::{FeedBatch, FeedUpdate, Operation, Refusal, Request, RoomKey, User, UserId};

use crate::client::random_id;
use crate::now;

struct Service {
    credentials: Credentials,
    skew: Duration,
    rooms: HashMap<RoomKey, Room>,
    feed: Vec<FeedUpdate>,
}

/// Serves on a thread of its own until the process ends.
pub(crate) fn start(credentials: Credentials, skew: Duration) -> crate::Result<SocketAddr> {
    let service = Service { credentials, skew, rooms: HashMap::new(), feed: Vec::new() };
    let app = axum::Router::new().fallback(serve);
    let app = app.with_state(Arc::new(Mutex::new(service)));

    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    listener.set_nonblocking(true)?;
    let address = listener.local_addr()?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    std::thread::spawn(move || {
        runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, app).await })
    });
    Ok(address)
}

async fn serve(State(service): State<Arc<Mutex<Service>>>, head: Parts, body: Bytes) -> http::Response<Body> {
    let mut service = service.lock().expect("no request panics");
    let result = service.answer(&http::Request::from_parts(head, body));
    result.unwrap_or_else(|refusal| refusal.to_http()).map(Body::from)
}

impl Service {
    fn answer(&mut self, request: &http::Request<Bytes>) -> Result<http::Response<Vec<u8>>, Refusal> {
        let now = now().saturating_add(self.skew);
        self.credentials.verify(request, now)?;
        let request = Request::from_http(request)?;
        let Some(key) = request.room() else {
            return self.answer_feed(&request);
        };

        let room = self.rooms.entry(key.clone()).or_insert_with(|| Room::new(key));
        let anybody = |id: &UserId| Some(User::new(id, id.as_str(), "ff336699"));
        let outcome = room.handle(&request, &anybody, &Policy::new(), now);
        if room.entity().is_none() {
            self.rooms.remove(key);
        }
        let outcome = outcome?;
        if let Some(change) = outcome.change {
            let update = FeedUpdate::new(random_id(), random_id(), "chat");
            self.feed.push(update.with_room(change));
        }
        Ok(outcome.response)
    }

    fn answer_feed(&mut self, request: &Request) -> Result<http::Response<Vec<u8>>, Refusal> {
        match request {
            Request::ReceiveUpdates(_) => {
                let updates: Vec<_> = self.feed.iter().take(10).cloned().collect();
                Ok(ReceiveUpdates::write_response(Ok(FeedBatch::new(updates))))
            }
            Request::AcknowledgeUpdate(done) => {
                self.feed.retain(|update| update.handle != done.handle);
                Ok(AcknowledgeUpdate::write_response(Ok(())))
            }
            _ => Err(Refusal::new(StatusCode::NOT_FOUND, "not served here")),
        }
    }
}
