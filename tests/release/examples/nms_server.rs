//! A message store in memory, with no authentication. Any box is created on first use.
//!
//! ```text
//! cargo run -p omarest-nms --example nms_server -- 127.0.0.1:0
//! ```

use std::collections::HashMap;
use std::error::Error;
use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

use axum::body::{Body, to_bytes};
use axum::extract::State;
use omarest_nms::common::Delivery;
use omarest_nms::common::exceptions::FILE_TOO_LARGE;
use omarest_nms::http::{self, StatusCode};
use omarest_nms::rules::Mailbox;
use omarest_nms::{ApiRequest, BoxId, NmsEventList, Request, Server, Timestamp};
use tokio::net::TcpListener;
use tokio::sync::mpsc;

const MAX_BODY_BYTES: usize = 512 << 20;

struct Store {
    server: Server,
    boxes: HashMap<BoxId, Mailbox>,
    /// A queue for each callback URL keeps its notifications in order, and a dead one to itself.
    queues: HashMap<http::Uri, mpsc::Sender<http::Request<Vec<u8>>>>,
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Box<dyn Error>> {
    let address: String = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:8080".into());
    let listener = TcpListener::bind(address).await?;
    println!("listening on http://{}", listener.local_addr()?);
    serve(listener).await
}

pub(crate) async fn serve(listener: TcpListener) -> Result<(), Box<dyn Error>> {
    let server = Server::new(format!("http://{}", listener.local_addr()?))?;
    let store = Store { server, boxes: HashMap::new(), queues: HashMap::new() };
    let app = axum::Router::new().fallback(answer).with_state(Arc::new(Mutex::new(store)));
    Ok(axum::serve(listener, app).await?)
}

async fn answer(State(store): State<Arc<Mutex<Store>>>, request: http::Request<Body>) -> http::Response<Body> {
    let (head, body) = request.into_parts();
    let response = match to_bytes(body, MAX_BODY_BYTES).await {
        Ok(body) => {
            let mut store = store.lock().expect("no request panics while it holds the lock");
            store.answer(&http::Request::from_parts(head, body))
        }
        Err(_) => (FILE_TOO_LARGE.refusal(["512 MiB"]))
            .with_status(StatusCode::PAYLOAD_TOO_LARGE)
            .for_request(&http::Request::from_parts(head, ()))
            .to_http(),
    };
    response.map(Body::from)
}

impl Store {
    fn answer(&mut self, http_request: &http::Request<axum::body::Bytes>) -> http::Response<Vec<u8>> {
        let request: Request = match Request::from_http_with(http_request, &self.server) {
            Ok(request) => request,
            Err(refusal) => return refusal.to_http(),
        };
        // A real server would call `request.resolve_auth` and `request.authorize` here.
        let now = Timestamp::try_from(SystemTime::now()).expect("the clock shows a year of four digits");
        let mailbox = self.boxes.entry(request.box_id().clone()).or_insert_with_key(|id| Mailbox::new(id, now));
        let outcome = mailbox.handle_request(request, http_request, &self.server, now);
        for delivery in &outcome.notifications {
            if let Err(error) = self.enqueue(delivery) {
                eprintln!("not notifying {:?}: {error}", delivery.callback.notify_url);
            }
        }
        outcome.response
    }

    fn enqueue(&mut self, delivery: &Delivery<NmsEventList>) -> Result<(), Box<dyn Error>> {
        let request: http::Request<Vec<u8>> = delivery.to_http()?;
        // Subscribers choose the URL, so an open server would otherwise post wherever it is told to.
        if !is_loopback(request.uri()) {
            return Err("only loopback addresses are notified".into());
        }
        let queue = self.queues.entry(request.uri().clone()).or_insert_with(|| {
            let (sender, receiver) = mpsc::channel(10_000);
            tokio::spawn(deliver(receiver));
            sender
        });
        Ok(queue.try_send(request)?)
    }
}

pub(crate) fn is_loopback(uri: &http::Uri) -> bool {
    let host: &str = uri.host().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback())
}

/// Tries each notification once: a subscriber sees the gap in the indexes, and asks for a replay.
async fn deliver(mut queue: mpsc::Receiver<http::Request<Vec<u8>>>) {
    let config = ureq::Agent::config_builder().proxy(None).max_redirects(0).max_idle_connections(0);
    let agent: ureq::Agent = config.timeout_global(Some(Duration::from_secs(5))).build().into();
    while let Some(request) = queue.recv().await {
        let (agent, uri) = (agent.clone(), request.uri().clone());
        if let Ok(Err(error)) = tokio::task::spawn_blocking(move || agent.run(request)).await {
            eprintln!("notifying {uri} failed: {error}");
        }
    }
}
