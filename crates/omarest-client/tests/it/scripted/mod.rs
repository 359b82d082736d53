//! Servers that answer from a script, in the ways of deployed gateways. Nothing of omarest's reads or writes for them.

mod bot;
mod mailbox;
mod rooms;
mod send;
mod webhook;

use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::http::{HeaderMap, request};
use axum::response::Response;
use serde_json::Value;
use tokio::net::TcpListener;

const BUSY_PAGE: &str = "<!DOCTYPE html><html><body><h1>Bad Gateway</h1><hr></body></html>";

/// A request that a script got.
#[derive(Clone, Debug)]
struct Seen {
    /// The method, and the path and query with their escapes undone.
    line: String,
    headers: HeaderMap,
    body: String,
    /// How many had the same line before it.
    earlier: usize,
}

impl Seen {
    fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name).map(|value| value.to_str().unwrap())
    }
}

#[derive(Clone)]
struct Script {
    url: String,
    seen: Arc<Mutex<Vec<Seen>>>,
}

impl Script {
    /// A request for which the script gives `None` is never answered.
    async fn serve(script: impl Fn(&Seen) -> Option<Response> + Clone + Send + Sync + 'static) -> Self {
        Self::serve_on(TcpListener::bind("127.0.0.1:0").await.unwrap(), script)
    }

    fn serve_on(
        listener: TcpListener,
        script: impl Fn(&Seen) -> Option<Response> + Clone + Send + Sync + 'static,
    ) -> Self {
        let this = Self { url: format!("http://{}", listener.local_addr().unwrap()), seen: Arc::default() };
        let log = this.clone();
        let answer = async move |head: request::Parts, body: Bytes| {
            let target = head.uri.to_string();
            let line = format!("{} {}", head.method, percent_encoding::percent_decode_str(&target).decode_utf8_lossy());
            let body = String::from_utf8_lossy(&body).into();
            let seen = {
                let mut all = log.seen.lock().unwrap();
                let earlier = all.iter().filter(|seen| seen.line == line).count();
                all.push(Seen { line, headers: head.headers, body, earlier });
                all.last().unwrap().clone()
            };
            match script(&seen) {
                Some(response) => response,
                None => std::future::pending().await,
            }
        };
        tokio::spawn(axum::serve(listener, Router::new().fallback(answer)).into_future());
        this
    }

    fn seen(&self, start: &str) -> Vec<Seen> {
        self.seen.lock().unwrap().iter().filter(|seen| seen.line.starts_with(start)).cloned().collect()
    }

    fn lines(&self, start: &str) -> Vec<String> {
        self.seen(start).into_iter().map(|seen| seen.line).collect()
    }
}

fn reply(status: u16, headers: &[(&str, &str)], body: impl Into<Body>) -> Option<Response> {
    let head =
        headers.iter().fold(Response::builder().status(status), |head, (name, value)| head.header(*name, *value));
    Some(head.body(body.into()).unwrap())
}

fn json(status: u16, body: Value) -> Option<Response> {
    reply(status, &[("content-type", "application/json;charset=UTF-8")], body.to_string())
}

fn page(status: u16) -> Option<Response> {
    reply(status, &[("content-type", "text/html")], BUSY_PAGE)
}

/// 201 with a `resourceReference` in place of the resource.
fn created(location: &str) -> Option<Response> {
    let body = serde_json::json!({"resourceReference": {"resourceURL": location}}).to_string();
    reply(201, &[("location", location), ("content-type", "application/json")], body)
}
