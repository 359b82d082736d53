//! An NMS mailbox, and a client that mirrors it over a network that loses, repeats and reorders.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use omarest_common::codec::arbitrary::{Result, Unstructured};
use omarest_common::{AnyUri, ApiRequest, CallbackReference, Delivery, Format, Server, Timestamp};
use omarest_nms::operations::{BoxId, FoundObjects, Request, SearchFolders, SearchObjects};
use omarest_nms::rules::{self, Mailbox};
use omarest_nms::sync::{self, Change, Step, Synchronizer};
use omarest_nms::{FlagList, NmsEventList, Object, SelectionCriteria};

use super::super::exchange::server;
use super::{MOST_EVENTS, pause};

const CALLBACK: &str = "https://example.com/mirror";

/// The flags of each object, by its id.
type Cache = BTreeMap<String, Option<FlagList>>;

struct World {
    now: Timestamp,
    server: Server,
    mailbox: Mailbox,
    network: Vec<NmsEventList>,
    response: Option<http::Response<Vec<u8>>>,
    client: Synchronizer,
    cache: Cache,
    removed: BTreeSet<String>,
    changes: usize,
}

/// No answer is a 5xx, a refusal changes nothing, both states can be stored, nothing deleted comes
/// back, and once the network is sound the client ends equal to the server.
pub(super) fn run(u: &mut Unstructured<'_>) -> Result<usize> {
    let mut world = World::new(u)?;
    for _ in 0..MOST_EVENTS {
        if u.is_empty() {
            break;
        }
        world.any_event(u)?;
    }
    let stored: String = world.stored();
    world.mailbox = serde_json::from_str(&stored).expect("a stored mailbox opens");
    assert_eq!(world.stored(), stored);

    // The last list may be among those lost, which only a renewal shows.
    world.settle();
    world.client.refresh();
    world.settle();
    assert_eq!(world.truth(), world.cache);
    Ok(world.changes)
}

fn box_id() -> BoxId {
    BoxId::new("base", "tel:+12025550100")
}

fn id_of(url: &AnyUri) -> String {
    url.as_str().rsplit('/').next().unwrap_or_default().into()
}

impl World {
    fn new(u: &mut Unstructured<'_>) -> Result<Self> {
        let now = Timestamp::UNIX_EPOCH;
        let policy = (rules::Policy::new().with_max_events(u.int_in_range(1..=4)?))
            .with_deletion_retention(Duration::from_secs(*u.choose(&[1 << 30, 60])?))
            .with_max_items(40);
        let client = Synchronizer::new(box_id(), CallbackReference::new(CALLBACK));
        Ok(Self {
            now,
            server: server(Format::Json, true),
            mailbox: Mailbox::new(box_id(), now).with_policy(policy),
            network: Vec::new(),
            response: None,
            client: client.with_policy(sync::Policy::new().with_batch_size(u.int_in_range(2..=8)?)),
            cache: Cache::new(),
            removed: BTreeSet::new(),
            changes: 0,
        })
    }

    fn any_event(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        let in_flight: Option<usize> = u.choose_index(self.network.len()).ok();
        match (u.int_in_range(0..=31)?, in_flight) {
            (0..=12, _) => {
                let request: Request = self.any_request(u)?;
                self.request(&request);
            }
            (13..=16, Some(index)) => {
                let list: NmsEventList = self.network.swap_remove(index);
                self.deliver(list);
            }
            (17, Some(index)) => self.deliver(self.network[index].clone()),
            (18, Some(index)) => drop(self.network.swap_remove(index)),
            (19, _) => self.now = self.now.saturating_add(pause(u)?),
            (20, _) if self.response.take().is_some() => self.client.request_failed(self.now),
            (21, _) => {
                let saved: String = serde_json::to_string(&self.client).expect("it can be stored");
                self.client = serde_json::from_str(&saved).expect("a stored client opens");
                self.response = None;
            }
            (22, _) => {
                let deliveries = self.mailbox.reset(&self.server, self.now);
                self.post(deliveries);
            }
            _ => drop(self.run_client()),
        }
        Ok(())
    }

    fn any_request(&self, u: &mut Unstructured<'_>) -> Result<Request> {
        Ok(match u.int_in_range(0..=15)? {
            0 => SearchObjects::new(box_id(), u.arbitrary::<SelectionCriteria>()?).into(),
            1 => SearchFolders::new(box_id(), u.arbitrary::<SelectionCriteria>()?).into(),
            _ => self.mailbox.arbitrary_request(&self.server, u)?,
        })
    }

    fn request(&mut self, request: &Request) {
        let before: Mailbox = self.mailbox.clone();
        let response = self.send(&request.to_http(&self.server).expect("it is well-formed"));
        if response.status().is_client_error() {
            // A bulk request whose items all fail is carried out, so the box also forgets what is old.
            let [after, before]: [String; 2] = [self.mailbox.clone(), before].map(|mut mailbox| {
                mailbox.advance(&self.server, self.now);
                serde_json::to_string(&mailbox).expect("it can be stored")
            });
            assert_eq!(after, before, "{request:?}");
        }
        self.changes += usize::from(response.status().is_success());
    }

    fn send(&mut self, sent: &http::Request<Vec<u8>>) -> http::Response<Vec<u8>> {
        let outcome = self.mailbox.handle_http(sent, &self.server, self.now);
        assert!(!outcome.response.status().is_server_error(), "{sent:?}");
        self.post(outcome.notifications);
        outcome.response
    }

    fn stored(&self) -> String {
        serde_json::to_string(&self.mailbox).expect("it can be stored")
    }

    fn post(&mut self, deliveries: Vec<Delivery<NmsEventList>>) {
        let is_ours = |each: &Delivery<_>| each.callback.notify_url == CALLBACK;
        let ours = deliveries.into_iter().filter(is_ours);
        self.network.extend(ours.map(|each| each.notification));
    }

    fn deliver(&mut self, list: NmsEventList) {
        let changes: Vec<Change> = self.client.receive_events(list, self.now);
        self.apply(changes);
    }

    /// Lets the client take its answer or send its next request, and says whether it did either.
    fn run_client(&mut self) -> bool {
        if let Some(response) = self.response.take() {
            let changes = self.client.receive_response(response, self.now);
            self.apply(changes.expect("the mailbox answers as the client expects"));
            return true;
        }
        if let Step::Send(sent) = self.client.step(&self.server, self.now).expect("it can go on") {
            self.response = Some(self.send(&sent));
        }
        self.response.is_some()
    }

    fn apply(&mut self, changes: Vec<Change>) {
        for change in changes {
            match change {
                Change::Cleared => self.cache.clear(),
                Change::ObjectAdded { id, object, .. } => {
                    assert!(!self.removed.contains(&id), "{id} came back");
                    self.cache.insert(id, object.flags);
                }
                Change::ObjectChanged { id, event, .. } => {
                    *self.cache.get_mut(&id).expect("it was added first") = event.flags;
                }
                Change::ObjectRemoved { id, .. } => {
                    self.cache.remove(&id);
                    self.removed.insert(id);
                }
                _ => {}
            }
        }
    }

    fn settle(&mut self) {
        for _ in 0..2_000 {
            if let Some(list) = self.network.pop() {
                self.deliver(list);
            } else if !self.run_client() {
                if self.client.is_synchronized() {
                    return;
                }
                self.now = self.now.saturating_add(Duration::from_secs(5));
            }
        }
        panic!("the client never settled");
    }

    fn truth(&mut self) -> Cache {
        let search = SearchObjects::new(box_id(), SelectionCriteria::new(u32::MAX));
        let found = self.mailbox.handle(search, &self.server, self.now);
        let Ok(FoundObjects::Objects(list)) = found.map(|outcome| outcome.response) else {
            panic!("a search for everything gives a list");
        };
        let entry = |object: Object| (id_of(&object.resource_url.unwrap_or_default()), object.flags);
        list.object.into_iter().map(entry).collect()
    }
}
