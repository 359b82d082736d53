//! Mirrors a box, then stores a message, marks it as read, and sees both changes come back.
//!
//! ```text
//! cargo run -p omarest-nms --example nms_client -- http://127.0.0.1:8080
//! ```

use std::collections::BTreeMap;
use std::error::Error;
use std::sync::mpsc;
use std::time::{Duration, SystemTime};

use axum::body::{Body, Bytes};
use omarest_nms::operations::{AddFlag, CreateObject, ObjectResource};
use omarest_nms::sync::{Change, Step, Synchronizer};
use omarest_nms::{
    BoxId, CallbackReference, Flag, Format, NmsEventList, Notify, Object, Operation, Part, Path, Resource, Server,
    Timestamp, http,
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let root: String = std::env::args().nth(1).unwrap_or_else(|| "http://127.0.0.1:8080".into());
    for (id, object) in run(&root)? {
        println!("{id}: {:?}, seen: {}", object.attribute("Subject").unwrap_or(""), object.has_flag(&Flag::SEEN));
    }
    Ok(())
}

pub(crate) fn run(root: &str) -> Result<BTreeMap<String, Object>> {
    let server = Server::new(root)?.with_format(Format::Json);
    let alice = BoxId::new("base", "tel:+12025550100");
    let (callback, notifications) = listen()?;
    let sync = Synchronizer::new(&alice, callback);
    let mut mirror = Mirror { server: &server, sync, notifications, objects: BTreeMap::new() };
    mirror.run_until(|mirror| mirror.sync.is_synchronized())?;

    let object = Object::new().with_parent(Path::from("/inbox")).with_attribute("Subject", "Lunch");
    let create = CreateObject::new(&alice, (object, Part::plain_text("At one?")));
    let created = CreateObject::read_response(send(create.to_http(&server)?)?)?;
    let id: String = ObjectResource::from_url(&created.location)?.object_id;
    AddFlag::read_response(send(AddFlag::new(&alice, &id, Flag::SEEN).to_http(&server)?)?)?;
    mirror.run_until(|mirror| mirror.objects.get(&id).is_some_and(|object| object.has_flag(&Flag::SEEN)))?;

    mirror.sync.stop();
    mirror.run_until(|_| false)?;
    Ok(mirror.objects)
}

struct Mirror<'a> {
    server: &'a Server,
    sync: Synchronizer,
    notifications: mpsc::Receiver<NmsEventList>,
    objects: BTreeMap<String, Object>,
}

impl Mirror<'_> {
    /// A long-lived client would log errors and carry on, calling `request_failed` when a request
    /// gets no answer.
    fn run_until(&mut self, is_done: impl Fn(&Self) -> bool) -> Result<()> {
        while !is_done(self) {
            let changes: Vec<Change> = match self.sync.step(self.server, now()?)? {
                Step::Send(request) => self.sync.receive_response(send(request)?, now()?)?,
                Step::Wait(duration) => {
                    let patience = duration.min(Duration::from_secs(10));
                    self.sync.receive_events(self.notifications.recv_timeout(patience)?, now()?)
                }
                Step::Done => break,
            };
            changes.into_iter().for_each(|change| self.apply(change));
        }
        Ok(())
    }

    fn apply(&mut self, change: Change) {
        match change {
            Change::Cleared => self.objects.clear(),
            Change::ObjectAdded { id, object, .. } => drop(self.objects.insert(id, object)),
            Change::ObjectChanged { id, event, .. } => {
                self.objects.entry(id).and_modify(|object| object.flags = event.flags);
            }
            Change::ObjectRemoved { id, .. } => drop(self.objects.remove(&id)),
            Change::PathChanged { id, path, .. } => println!("{id}: folder {:?}", path.as_str()),
            _ => {}
        }
    }
}

fn now() -> Result<Timestamp> {
    Ok(SystemTime::now().try_into()?)
}

pub(crate) fn send(request: http::Request<Vec<u8>>) -> Result<http::Response<Vec<u8>>> {
    let config = ureq::Agent::config_builder().proxy(None).http_status_as_error(false);
    let agent: ureq::Agent = config.timeout_global(Some(Duration::from_secs(10))).build().into();
    let (head, mut body) = agent.run(request)?.into_parts();
    Ok(http::Response::from_parts(head, body.read_to_vec()?))
}

/// Starts a callback endpoint on a thread of its own.
pub(crate) fn listen() -> Result<(CallbackReference, mpsc::Receiver<NmsEventList>)> {
    let (sender, receiver) = mpsc::channel();
    let app = axum::Router::new().fallback(async move |head: http::request::Parts, body: Bytes| {
        let list = NmsEventList::from_http(&http::Request::from_parts(head, body));
        let response = list.map_or_else(
            |refusal| refusal.to_http(),
            |list| {
                sender.send(list).ok();
                NmsEventList::write_response()
            },
        );
        response.map(Body::from)
    });
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0"))?;
    let callback = CallbackReference::new(format!("http://{}/notify", listener.local_addr()?));
    std::thread::spawn(move || runtime.block_on(axum::serve(listener, app).into_future()));
    Ok((callback, receiver))
}
