//! Choosing and writing the next request.

use super::Synchronizer;
use super::mirror::Listing;
use super::replay::End;
use crate::codec::{AnyUri, Timestamp};
use crate::common::{Operation, Resource, Server, WriteError};
use crate::fingerprint::fingerprint;
use crate::http;
use crate::model::{NmsSubscription, NmsSubscriptionUpdate, SearchCriterion, SelectionCriteria};
use crate::operations::{
    CreateSubscription, DeleteSubscription, FolderResource, GetFolder, GetObject, GetSubscription, ListFilter,
    ObjectResource, SearchFolders, SearchObjects, SubscriptionsResource, UpdateSubscription,
};

/// What a request is for.
#[derive(Clone, Debug)]
pub(super) enum Task {
    Cancel(AnyUri),
    Subscribe,
    Renew(AnyUri),
    /// Asks how far a replay has come, or where a new subscription begins.
    Inquire(AnyUri),
    ListFolders(Option<String>),
    ListObjects(Option<String>),
    FetchFolder {
        id: String,
        url: AnyUri,
        cursor: Option<String>,
    },
    FetchObject {
        id: String,
        url: AnyUri,
    },
}

impl Task {
    pub(super) fn reads_items(&self) -> bool {
        matches!(
            self,
            Self::ListFolders(_) | Self::ListObjects(_) | Self::FetchFolder { .. } | Self::FetchObject { .. }
        )
    }
}

impl Synchronizer {
    /// The subscription comes before the listing, so that no change can fall between the two.
    pub(super) fn next_task(&mut self, now: Timestamp) -> Option<Task> {
        // Version 1 stored a token that was sent as `null` as an empty one.
        self.stream.restart_token.take_if(|token| token.is_empty());
        if let Some(subscription) = self.stream.subscription.as_ref().filter(|_| self.run.is_undescribed) {
            return Some(Task::Inquire(subscription.url.clone()));
        }
        let is_renewal_due: bool =
            self.stream.subscription.is_some() && self.renewal_due().is_none_or(|due| due <= now);
        let has_missed: bool = !self.run.is_confirmed || self.stream.gap_since.is_some();
        if is_renewal_due && has_missed && self.stream.restart_token.is_none() {
            // The server gives no tokens, so it cannot replay.
            self.start_over();
        }
        // Each is tried once: a subscription that stays behind will expire.
        if let Some(url) = self.retired.pop() {
            return Some(Task::Cancel(url));
        }
        let Some(subscription) = &self.stream.subscription else {
            if self.run.correlator.is_none() {
                self.correlators = self.correlators.wrapping_add(1);
                let client: u64 = fingerprint(&format!("{:?}{now}", self.callback));
                self.run.correlator = Some(format!("{client:016x}-{}", self.correlators));
            }
            return Some(Task::Subscribe);
        };
        if is_renewal_due {
            let task = Task::Renew(subscription.url.clone());
            self.run.is_behind |= has_missed || self.run.renew_at.is_none() || self.run.replay.is_some();
            self.run.renew_at = None;
            self.stream.await_replay();
            return Some(task);
        }
        let is_inquiry_due: bool = self.run.replay.as_ref().is_some_and(|it| it.end == End::Unknown && it.due <= now);
        self.next_reading().or_else(|| is_inquiry_due.then(|| Task::Inquire(subscription.url.clone())))
    }

    fn next_reading(&self) -> Option<Task> {
        match &self.mirror.listing {
            Listing::Folders { cursor } => return Some(Task::ListFolders(cursor.clone())),
            Listing::Objects { cursor } => return Some(Task::ListObjects(cursor.clone())),
            Listing::Done => {}
        }
        if let Some((id, wanted)) = self.mirror.wanted_folders.first_key_value() {
            return Some(Task::FetchFolder { id: id.clone(), url: wanted.url.clone(), cursor: wanted.cursor.clone() });
        }
        let (id, wanted) = self.mirror.wanted_objects.first_key_value()?;
        Some(Task::FetchObject { id: id.clone(), url: wanted.url.clone() })
    }

    pub(super) fn request(&self, task: &Task, server: &Server) -> Result<http::Request<Vec<u8>>, WriteError> {
        let duration: u32 = u32::try_from(self.policy.subscription_duration.as_secs()).unwrap_or(u32::MAX);
        let restart_token: Option<String> = self.stream.restart_token.clone();
        let batch_size: u32 = self.policy.batch_size.max(1);
        let batch = |cursor: &Option<String>| SelectionCriteria {
            from_cursor: cursor.clone(),
            ..SelectionCriteria::new(batch_size)
        };
        let subscribed =
            |location: &AnyUri| SubscriptionsResource::new(&self.box_id).resolve_location(server, location);
        match task {
            Task::Cancel(url) => DeleteSubscription::at(subscribed(url)).to_http(server),
            Task::Inquire(url) => GetSubscription::at(subscribed(url)).to_http(server),
            Task::Subscribe => {
                let mut callback = self.callback.clone();
                callback.callback_data = callback.callback_data.or_else(|| self.run.correlator.clone());
                let client_correlator: Option<String> = self.run.correlator.clone();
                let subscription =
                    NmsSubscription { client_correlator, restart_token, ..NmsSubscription::new(callback) };
                CreateSubscription::new(&self.box_id, subscription.with_duration(duration)).to_http(server)
            }
            Task::Renew(url) => {
                let update = NmsSubscriptionUpdate { restart_token, ..NmsSubscriptionUpdate::new() };
                UpdateSubscription::at(subscribed(url), update.with_duration(duration)).to_http(server)
            }
            Task::ListFolders(cursor) if self.mirror.walks_folders => {
                let roots = batch(cursor).with_search_criteria(SearchCriterion::root_folder());
                SearchFolders::new(&self.box_id, roots).to_http(server)
            }
            Task::ListFolders(cursor) => SearchFolders::new(&self.box_id, batch(cursor)).to_http(server),
            // Only a search with no criteria, scope or order promises to miss nothing. NMS 5.1.10.
            Task::ListObjects(cursor) => SearchObjects::new(&self.box_id, batch(cursor)).to_http(server),
            Task::FetchFolder { id, url, cursor } => {
                let url: AnyUri = own_url(id, url, FolderResource::new(&self.box_id, id), server);
                let mut get = GetFolder::at(url);
                if self.mirror.walks_folders {
                    get = get.with_list_filter(ListFilter::Subfolders).with_max_entries(batch_size);
                    get.from_cursor.clone_from(cursor);
                }
                get.to_http(server)
            }
            Task::FetchObject { id, url } => {
                GetObject::at(own_url(id, url, ObjectResource::new(&self.box_id, id), server)).to_http(server)
            }
        }
    }
}

/// Where to fetch an item. Anybody may post a notification, so the URL in one is followed only when
/// it holds no id from which to build one on the configured server.
fn own_url(id: &str, reported: &AnyUri, resource: impl Resource, server: &Server) -> AnyUri {
    if id == reported.as_str() { reported.clone() } else { resource.url(server) }
}
