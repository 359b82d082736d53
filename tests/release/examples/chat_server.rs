//! A Chat server with no authentication, which keeps its state in memory.
//!
//!     cargo run -p omarest-chat --example chat_server -- 127.0.0.1:0
//!
//! The protocol is all in `rules::Service`. This file adds sockets and a clock.

use std::collections::{HashMap, VecDeque};
use std::error::Error;
use std::net::{IpAddr, TcpListener};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, SystemTime};

use axum::body::Body;
use axum::extract::{Request, State};
use axum::response::Response;
use omarest_chat::common::exceptions::FILE_TOO_LARGE;
use omarest_chat::http::{StatusCode, Uri};
use omarest_chat::rules::{Dispatch, Policy, Service};
use omarest_chat::{Server, Timestamp};

const MAX_BODY_BYTES: usize = 64 << 20;
const MAX_QUEUED_PER_CALLBACK: usize = 10_000;
const CALLBACK_TIMEOUT: Duration = Duration::from_secs(5);
const TICK: Duration = Duration::from_millis(50);

struct App {
    service: Service,
    /// What waits for each callback URL. A thread works on a queue for as long as it is here, so
    /// each callback gets its notifications in order and a dead one holds up only itself.
    queues: HashMap<String, VecDeque<Dispatch>>,
}

type Shared = Arc<Mutex<App>>;

fn main() -> Result<(), Box<dyn Error>> {
    let address = std::env::args().nth(1).unwrap_or_else(|| "127.0.0.1:8080".to_owned());
    let listener = TcpListener::bind(&address).map_err(|error| format!("cannot listen on {address}: {error}"))?;
    println!("listening on http://{}", listener.local_addr()?);
    serve(listener, Policy::new())
}

#[tokio::main(flavor = "current_thread")]
pub(crate) async fn serve(listener: TcpListener, policy: Policy) -> Result<(), Box<dyn Error>> {
    let server = Server::new(format!("http://{}", listener.local_addr()?))?;
    let shared =
        Arc::new(Mutex::new(App { service: Service::new(server).with_policy(policy), queues: HashMap::new() }));

    let clock = shared.clone();
    thread::spawn(move || {
        loop {
            thread::sleep(TICK);
            step(&clock, |service| service.advance(now()));
        }
    });

    listener.set_nonblocking(true)?;
    let router = axum::Router::new().fallback(answer).with_state(shared);
    Ok(axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await?)
}

async fn answer(State(shared): State<Shared>, request: Request) -> Response {
    let (head, body) = request.into_parts();
    let Ok(body) = axum::body::to_bytes(body, MAX_BODY_BYTES).await else {
        let refusal = FILE_TOO_LARGE.refusal([format!("of {MAX_BODY_BYTES} bytes").as_str()]);
        let refusal = refusal.with_status(StatusCode::PAYLOAD_TOO_LARGE);
        return refusal.for_request(&Request::from_parts(head, ())).to_http().map(Body::from);
    };
    // A receiver sees a message a moment before its answer tells us that it was delivered. Give
    // that answer time to arrive, or the receiver could read an older status than it knows of.
    if head.uri.path().contains("/messages/") {
        for _ in 0..40 {
            if lock(&shared).queues.is_empty() {
                break;
            }
            tokio::time::sleep(Duration::from_millis(5)).await;
        }
    }
    let request = Request::from_parts(head, body);
    step(&shared, |service| service.handle_http(&request, now())).map(Body::from)
}

/// Lets the service act, then queues the notifications that this gave rise to.
fn step<T>(shared: &Shared, act: impl FnOnce(&mut Service) -> T) -> T {
    let App { service, queues } = &mut *lock(shared);
    let result = act(service);
    while let Some(dispatch) = service.next_dispatch() {
        let url = dispatch.delivery().callback.notify_url.to_string();
        let queue = queues.entry(url.clone()).or_insert_with_key(|url| {
            let (shared, url) = (shared.clone(), url.clone());
            thread::spawn(move || drain(&shared, &url));
            VecDeque::new()
        });
        if queue.len() < MAX_QUEUED_PER_CALLBACK {
            queue.push_back(dispatch);
        } else {
            eprintln!("cannot notify {url:?}: {MAX_QUEUED_PER_CALLBACK} notifications are waiting");
            service.acknowledge(dispatch, false, now());
        }
    }
    result
}

fn drain(shared: &Shared, url: &str) {
    loop {
        let mut app = lock(shared);
        let Some(dispatch) = app.queues.get_mut(url).and_then(VecDeque::pop_front) else {
            app.queues.remove(url);
            return;
        };
        drop(app);
        let result = post(&dispatch).inspect_err(|error| eprintln!("cannot notify {url:?}: {error}"));
        step(shared, |service| service.acknowledge(dispatch, result.is_ok(), now()));
    }
}

fn post(dispatch: &Dispatch) -> Result<(), Box<dyn Error>> {
    let request = dispatch.delivery().to_http()?;
    // Anybody can subscribe with any URL, so this must not become a way to reach other hosts.
    if !is_loopback(request.uri()) {
        return Err("only http URLs on the loopback interface are notified".into());
    }
    let config =
        ureq::Agent::config_builder().proxy(None).max_redirects(0).timeout_global(Some(CALLBACK_TIMEOUT)).build();
    match config.new_agent().run(request)?.status() {
        status if status.is_success() => Ok(()),
        status => Err(format!("it answered {status}").into()),
    }
}

pub(crate) fn is_loopback(url: &Uri) -> bool {
    let host = url.host().unwrap_or_default();
    let address = host.trim_matches(['[', ']']).parse::<IpAddr>();
    url.scheme_str() == Some("http")
        && (host.eq_ignore_ascii_case("localhost") || address.is_ok_and(|ip| ip.is_loopback()))
}

fn lock(shared: &Shared) -> MutexGuard<'_, App> {
    shared.lock().expect("nothing panics while it holds the lock")
}

fn now() -> Timestamp {
    Timestamp::try_from(SystemTime::now()).expect("the clock shows a year below 10,000")
}
