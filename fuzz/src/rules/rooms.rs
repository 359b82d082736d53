//! instantCMR's whole server, against a [`Room`] for each of its rooms.

use std::time::Duration;

use instantcmr_chat::auth::{Credentials, Signer};
use instantcmr_chat::operations::{AcknowledgeUpdate, ReceiveUpdates};
use instantcmr_chat::rules::{Caller, Policy, Room, RoomEngine};
use instantcmr_chat::store::{MemoryStore, Store};
use instantcmr_chat::{FeedUpdate, Operation, PostEtag, Request, RoomChange, RoomKey, Timestamp, UpdateId};
use omarest_common::codec::arbitrary::{Result, Unstructured};

use super::super::exchange::cmr_server;
use super::instantcmr::{any_request, users};
use super::{MOST_EVENTS, pause};

const COMPANY: &str = "acme";

type Sent = http::Request<Vec<u8>>;
type Answer = http::Response<Vec<u8>>;

struct World {
    now: Timestamp,
    policy: Policy,
    engine: RoomEngine,
    store: MemoryStore,
    last_id: u128,
    rooms: [Room; 2],
    /// The rooms' changes that the feed has yet to give, oldest first.
    untold: [Vec<RoomChange>; 2],
    told: Vec<UpdateId>,
    /// Deliveries that have not been acknowledged. Some are stale.
    held: Vec<FeedUpdate>,
    acknowledged: Vec<UpdateId>,
}

/// The engine answers as the room does, no signed request is taken twice, the feed gives each room's changes in order
/// and none after its acknowledgement, and in the end only rooms and posts are stored.
pub(super) fn run(u: &mut Unstructured<'_>) -> Result<usize> {
    let policy: Policy = Policy::new().with_non_members_may_post(u.arbitrary()?);
    let mut world = World {
        now: Timestamp::UNIX_EPOCH,
        engine: RoomEngine::new().with_policy(policy.clone()).with_users(|_, id| users(id)),
        policy,
        store: MemoryStore::new(),
        last_id: 0,
        rooms: ["yard", "dock"].map(|id| Room::new(RoomKey::new(COMPANY, id))),
        untold: Default::default(),
        told: Vec::new(),
        held: Vec::new(),
        acknowledged: Vec::new(),
    };
    for _ in 0..MOST_EVENTS {
        if u.is_empty() {
            break;
        }
        world.now = world.now.saturating_add(pause(u)?);
        match (u.int_in_range(0..=7)?, u.choose_index(world.held.len())) {
            (0, _) => drop(world.poll(u.int_in_range(0..=2)?)),
            (1, Ok(index)) => world.acknowledge(index),
            _ => world.change_a_room(u)?,
        }
    }
    world.wind_up();
    Ok(world.told.len())
}

impl World {
    fn serve(&mut self, sent: &Sent, caller: &Caller) -> Answer {
        let ids = &mut || {
            self.last_id += 1;
            self.last_id
        };
        self.engine.serve(&self.store, sent, caller, self.now, ids)
    }

    fn send(&mut self, request: impl Into<Request>) -> Answer {
        self.serve(&request.into().to_http(&cmr_server()).expect("it can be written"), &Caller::anyone())
    }

    fn change_a_room(&mut self, u: &mut Unstructured<'_>) -> Result<()> {
        let index: usize = u.choose_index(self.rooms.len())?;
        let request: Request = any_request(&self.rooms[index], u)?;
        if request.room() != Some(self.rooms[index].key()) {
            return Ok(());
        }
        let mut sent: Sent = request.to_http(&cmr_server()).expect("it can be written");
        let answer: Answer = if u.ratio(7, 8)? { self.serve(&sent, &Caller::anyone()) } else { self.twice(&mut sent) };
        let outcome = self.rooms[index].handle_http(&sent, &users, &self.policy, self.now);
        let parts = |answer: Answer| (answer.status(), answer.headers().clone(), answer.into_body());
        assert_eq!(parts(answer), parts(outcome.response), "{request:?}");
        self.untold[index].extend(outcome.change);
        Ok(())
    }

    /// Signs a request, and replays it.
    fn twice(&mut self, sent: &mut Sent) -> Answer {
        let credentials = Credentials::new("key", "secret").expect("both are valid");
        self.last_id += 1;
        Signer::new(credentials.clone()).sign(sent, self.now, self.last_id.to_string()).expect("it can be signed");
        let caller = Caller::key(credentials, COMPANY);
        let answer: Answer = self.serve(sent, &caller);
        assert_eq!(self.serve(sent, &caller).status(), 401);
        answer
    }

    /// Says how many updates came. A poll with the id of an earlier one is a retry.
    fn poll(&mut self, id: u8) -> usize {
        let mut poll = ReceiveUpdates::new(COMPANY, "erp");
        poll.receive_id = (id > 0).then(|| id.to_string().into());
        let updates: Vec<FeedUpdate> = ReceiveUpdates::read_response(self.send(poll)).expect("it is served").updates;
        for update in &updates {
            assert!(!self.acknowledged.contains(&update.id), "{update:?}");
            if !self.told.contains(&update.id) {
                let untold = self.untold.iter_mut().find(|untold| untold.first() == update.room.as_ref());
                untold.unwrap_or_else(|| panic!("{update:?} is no room's next change")).remove(0);
                self.told.push(update.id.clone());
            }
        }
        self.held.extend_from_slice(&updates);
        updates.len()
    }

    fn acknowledge(&mut self, index: usize) {
        let update: FeedUpdate = self.held.swap_remove(index);
        let status: u16 = self.send(AcknowledgeUpdate::new(COMPANY, "erp", update.handle)).status().as_u16();
        assert!(status == 400 || (status == 200 && !self.acknowledged.contains(&update.id)), "{status}");
        self.acknowledged.extend((status == 200).then_some(update.id));
    }

    fn wind_up(&mut self) {
        self.now = self.now.saturating_add(Duration::from_secs(1 << 20));
        self.held.clear();
        while let count @ 1.. = self.poll(0) {
            let before: usize = self.acknowledged.len();
            (0..count).for_each(|_| self.acknowledge(0));
            assert_eq!(self.acknowledged.len(), before + count);
        }
        assert!(self.untold.iter().all(Vec::is_empty), "{:?}", self.untold);
        assert_eq!(self.acknowledged.len(), self.told.len());

        let progress = self.store.transact(|tx| self.engine.advance(tx, self.now)).expect("memory never fails");
        assert!(progress.next.is_none() && progress.skipped.is_empty(), "{progress:?}");
        let mut rows: usize = 0;
        for room in self.rooms.iter().filter(|room| room.entity().is_some()) {
            let posts = self.store.transact(|tx| self.engine.posts(tx, room.key(), PostEtag::new(0), usize::MAX));
            assert_eq!(posts.ok().as_deref(), Some(room.posts()));
            rows += 1 + room.posts().len();
        }
        // One more counts the company's rooms.
        assert_eq!(self.store.rows().len(), rows + usize::from(rows > 0));
    }
}
