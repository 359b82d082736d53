//! Synchronization, and a client to test it with.

mod backend;
mod catching_up;
mod failures;
mod flows;
mod matching;
mod simulation;
mod unreadable;

use omarest_nms::sync::*;
use omarest_nms::*;

use crate::support::*;

struct Client {
    store: Store,
    sync: Synchronizer,
    /// The requests since it was last looked at, such as `GET /objects/o2`.
    requests: Vec<String>,
}

fn brief(changes: Vec<Change>) -> Vec<String> {
    let brief = |change: Change| match change {
        Change::Cleared => "cleared".into(),
        Change::ObjectAdded { id, .. } => format!("added {id}"),
        Change::ObjectChanged { id, .. } | Change::FolderChanged { id, .. } => {
            format!("changed {id}")
        }
        Change::ObjectRemoved { id, is_expiry, .. } | Change::FolderRemoved { id, is_expiry, .. } => {
            format!("{} {id}", if is_expiry { "expired" } else { "deleted" })
        }
        Change::PathChanged { id, path, .. } => format!("{id} at {path}"),
        Change::Unreadable { id, .. } => format!("unreadable {}", id.unwrap_or_default()),
        other => format!("{other:?}"),
    };
    changes.into_iter().map(brief).collect()
}

fn status(code: u16) -> http::Response<Vec<u8>> {
    http::Response::builder().status(code).body(Vec::new()).unwrap()
}

fn ok(document: &impl Document) -> http::Response<Vec<u8>> {
    http::Response::new(document.to_json().into())
}

const NOTHING: [&str; 0] = [];

impl Client {
    fn new(store: Store, policy: Policy) -> Self {
        Self { store, sync: Synchronizer::new(alice(), callback()).with_policy(policy), requests: Vec::new() }
    }

    /// In step with a box whose root is `f1` and holds `o2`.
    fn synchronized() -> Self {
        let mut client = Self::new(Store::new(), Policy::new());
        client.store.add(in_folder(""));
        client.run();
        client.requests.clear();
        client
    }

    fn step(&mut self) -> Step {
        self.sync.step(&server(), self.store.now).unwrap()
    }

    fn request(&mut self) -> http::Request<Vec<u8>> {
        let Step::Send(request) = self.step() else { panic!("expected a request") };
        request
    }

    fn waits_until(&mut self) -> Timestamp {
        let Step::Wait(duration) = self.step() else { panic!("expected to wait") };
        self.store.now.saturating_add(duration)
    }

    fn receive(&mut self, response: http::Response<Vec<u8>>) -> Result<Vec<String>, SyncError> {
        self.sync.receive_response(response, self.store.now).map(brief)
    }

    /// Exchanges requests until the client waits.
    fn run(&mut self) -> Vec<String> {
        let mut changes: Vec<String> = Vec::new();
        while let Step::Send(request) = self.step() {
            self.requests.push(format!("{} {}", request.method(), request.uri()).replace(BASE, ""));
            let response = self.store.send(&request);
            changes.extend(self.receive(response).unwrap());
        }
        changes
    }

    fn hear(&mut self, list: &NmsEventList) -> Vec<String> {
        brief(self.sync.receive_events(list.clone(), self.store.now))
    }

    fn hear_all(&mut self) -> Vec<String> {
        self.store.take_sent().iter().flat_map(|list| self.hear(list)).collect()
    }

    fn restart(&mut self) {
        self.sync = serde_json::from_str(&serde_json::to_string(&self.sync).unwrap()).unwrap();
    }
}
