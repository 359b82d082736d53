//! The engine over a store, and a host to test it with.

mod costs;
mod outbox;
mod requests;
mod stored;
mod timers;

use omarest_nms::engine::{Caller, Dispatch, Engine, Progress};
use omarest_nms::operations::*;
use omarest_nms::rules::{Mailbox, MailboxOperation, NmsEngine, Policy};
use omarest_nms::store::testing::Flaky;
use omarest_nms::store::{Ids, MemoryStore, Store, StoreError, Transaction};
use omarest_nms::*;

use crate::support::*;

pub(crate) struct Host<S = MemoryStore> {
    pub(crate) engine: NmsEngine,
    pub(crate) store: S,
    pub(crate) now: Timestamp,
    /// Seeds the ids of the next transaction, so that a repeat draws the same ones.
    turn: u64,
    /// A sound store that is given each transaction which succeeds, once.
    twin: Option<MemoryStore>,
}

impl Host {
    fn new() -> Self {
        Self::over(MemoryStore::new(), Policy::new())
    }
}

impl Host<Flaky<MemoryStore>> {
    /// Holds a copy of `mailbox`, in a store that fails or repeats transactions.
    pub(crate) fn flaky(mailbox: &Mailbox, seed: u64) -> Self {
        let store = Flaky::new(MemoryStore::new(), seed);
        let mut host = Self { twin: Some(MemoryStore::new()), ..Self::over(store, mailbox.policy().clone()) };
        host.run(|engine, tx, now, ids| engine.import(tx, mailbox, now, ids)).unwrap();
        host
    }

    /// Whether the faults have lost and doubled nothing.
    pub(crate) fn equals_its_twin(&self) -> bool {
        self.store.inner().rows() == self.twin.as_ref().unwrap().rows()
    }
}

impl<S: Store> Host<S> {
    fn over(store: S, policy: Policy) -> Self {
        Self { engine: NmsEngine::new(server()).with_policy(policy), store, now: at(0), turn: 0, twin: None }
    }

    fn try_run<T>(
        &mut self,
        work: impl Fn(&NmsEngine, &mut dyn Transaction, Timestamp, &mut dyn Ids) -> Result<T, StoreError>,
    ) -> Result<T, StoreError> {
        self.turn += 1;
        let work = |tx: &mut dyn Transaction| {
            let mut random = fastrand::Rng::with_seed(self.turn);
            work(&self.engine, tx, self.now, &mut || random.u128(..))
        };
        let result: T = self.store.transact(work)?;
        self.twin.iter().for_each(|twin| drop(twin.transact(work).unwrap()));
        Ok(result)
    }

    /// Tries until the store lets the work through.
    pub(crate) fn run<T>(
        &mut self,
        work: impl Fn(&NmsEngine, &mut dyn Transaction, Timestamp, &mut dyn Ids) -> Result<T, StoreError>,
    ) -> T {
        (0..99).find_map(|_| self.try_run(&work).ok()).unwrap_or_else(|| self.try_run(work).unwrap())
    }

    pub(crate) fn handle<O: MailboxOperation + Clone>(&mut self, operation: O) -> Result<O::Response, Refusal> {
        self.run(|engine, tx, now, ids| engine.handle(tx, &operation, &Caller::anyone(), now, ids))
    }

    fn call<O: MailboxOperation + Clone>(&mut self, operation: O) -> O::Response {
        self.handle(operation).unwrap()
    }

    /// One attempt, which is a 503 if the store fails.
    pub(crate) fn send(&mut self, request: &http::Request<Vec<u8>>) -> http::Response<Vec<u8>> {
        let request = request.clone().map(Into::into);
        let answer = self.try_run(|engine, tx, now, ids| engine.handle_http(tx, &request, &Caller::anyone(), now, ids));
        answer.unwrap_or_else(|_| engine::hooks::unavailable().to_http())
    }

    fn add(&mut self, upload: impl Into<Upload>) -> String {
        last_segment(self.call(CreateObject::new(alice(), upload)).location)
    }

    fn has(&mut self, id: &str) -> bool {
        self.handle(GetObject::new(alice(), id)).is_ok()
    }

    fn folder_at(&mut self, path: &str) -> AnyUri {
        self.call(ResolveFolderPath::new(alice()).with_path(path)).resource_url
    }

    fn subscribe(&mut self, subscription: NmsSubscription) -> NmsSubscription {
        self.call(CreateSubscription::new(alice(), subscription)).resource.unwrap()
    }

    fn search(&mut self, selection: SelectionCriteria) -> ObjectList {
        match self.call(SearchObjects::new(alice(), selection)) {
            FoundObjects::Objects(list) => list,
            other => panic!("expected objects, got {other:?}"),
        }
    }

    fn advance(&mut self) -> Progress {
        let progress: Progress = self.run(|engine, tx, now, ids| engine.advance(tx, 9, now, ids));
        assert!(progress.skipped.is_empty(), "{progress:?}");
        progress
    }

    fn settle(&mut self, dispatch: &Dispatch, was_taken: bool) {
        self.run(|engine, tx, now, ids| engine.settle(tx, dispatch, was_taken, now, ids));
    }

    /// Lets all that is due happen, with callbacks that take everything.
    pub(crate) fn drain(&mut self) -> Vec<NmsEventList> {
        let mut lists: Vec<NmsEventList> = Vec::new();
        loop {
            let Progress { dispatches, next, .. } = self.advance();
            if dispatches.is_empty() && next.is_none_or(|next| next > self.now) {
                return lists;
            }
            for dispatch in dispatches {
                lists.push(NmsEventList::from_http(dispatch.request()).unwrap());
                self.settle(&dispatch, true);
            }
        }
    }

    /// As [`outline`], with plain ids.
    fn events(&mut self) -> Vec<String> {
        self.drain().iter().flat_map(outline).map(|event| plain(&event).to_owned()).collect()
    }
}

/// An id without its secret part.
fn plain(id: &str) -> &str {
    id.split('-').next().unwrap()
}

/// The tables that hold rows.
fn tables(store: &MemoryStore) -> Vec<String> {
    let table = |key: &[u8]| String::from_utf8_lossy(key.split(|&byte| byte == 0).next().unwrap()).into_owned();
    let mut tables: Vec<String> = store.rows().iter().map(|(key, _)| table(key)).collect();
    tables.dedup();
    tables
}
