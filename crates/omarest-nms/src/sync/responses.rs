//! Taking in the answer to each kind of request.

use std::time::Duration;

use super::mirror::{Listing, folder_id, object_id};
use super::stream::Subscribed;
use super::task::Task;
use super::{Change, SyncError, Synchronizer, unreadable};
use crate::codec::{AnyUri, Document, Timestamp};
use crate::common::bytes::Bytes;
use crate::common::{Created, Options, ResponseError};
use crate::http::{self, StatusCode};
use crate::model::{Folder, NmsSubscription};
use crate::operations::{
    CreateSubscription, FoundFolders, FoundObjects, GetFolder, GetObject, GetSubscription, SearchFolders,
    SearchObjects, UpdateSubscription,
};

/// A server that grants a lifetime of a second or none is not asked more often than this.
const MIN_RENEWAL_INTERVAL: Duration = Duration::from_millis(500);

impl Synchronizer {
    /// Takes in the response to the request under way, and gives what is news in it.
    ///
    /// # Errors
    /// If the server refused or its answer cannot be used. The next step then waits and tries again.
    pub fn receive_response(
        &mut self,
        response: http::Response<impl Into<Bytes>>,
        now: Timestamp,
    ) -> Result<Vec<Change>, SyncError> {
        let task: Task = self.run.in_flight.take().ok_or(SyncError::UnexpectedResponse)?;
        let mut changes: Vec<Change> = Vec::new();
        if self.run.is_abandoned || matches!(task, Task::Cancel(_)) {
            return Ok(changes);
        }
        if let Err(error) = self.complete(task, response.map(Into::into), now, &mut changes) {
            match &error {
                SyncError::Response(error) if is_transient(error.status()) || !is_the_servers(error) => {
                    self.note_failure(error.retry_after(now).unwrap_or_default(), now);
                }
                _ => self.note_refusal(Duration::ZERO, now),
            }
            return Err(error);
        }
        (self.run.failures, self.run.refusals) = (0, 0);
        Ok(changes)
    }

    /// Each branch fails before it changes the mirror, so an error never swallows a change.
    fn complete(
        &mut self,
        task: Task,
        response: http::Response<Bytes>,
        now: Timestamp,
        changes: &mut Vec<Change>,
    ) -> Result<(), SyncError> {
        let (status, options): (StatusCode, Options) = (response.status(), self.run.options.clone());
        match task {
            Task::Cancel(_) => {}
            Task::Subscribe => {
                if status == StatusCode::CONFLICT {
                    self.run.correlator = None;
                }
                self.subscribed(CreateSubscription::read_response_with(response, &options)?, now, changes);
            }
            Task::Renew(_) => match unless_gone(UpdateSubscription::read_response_with(response, &options))? {
                Some(subscription) if self.is_ours(&subscription) => self.confirm(Some(&subscription), now, changes),
                _ => self.lose_subscription(),
            },
            Task::Inquire(_) if self.run.is_undescribed => {
                let granted: Option<NmsSubscription> = match GetSubscription::read_response_with(response, &options) {
                    Err(error) if is_transient(status) => return Err(error.into()),
                    // A server need not show a subscription. Its first list then brings a token.
                    read => read.ok().filter(|subscription| self.is_ours(subscription)),
                };
                self.run.is_undescribed = false;
                self.stream.restart_token = granted.as_ref().and_then(|granted| granted.restart_token.clone());
                self.confirm(granted.as_ref(), now, changes);
            }
            Task::Inquire(_) => match unless_gone(GetSubscription::read_response_with(response, &options)) {
                Ok(Some(subscription)) if self.is_ours(&subscription) => {
                    self.note_server_index(subscription.index, now)
                }
                Ok(_) => self.lose_subscription(),
                Err(error) if is_transient(status) => return Err(error.into()),
                Err(_) => self.note_server_index(None, now),
            },
            // A server need support no search of folders but the one for roots.
            Task::ListFolders(None) if !self.mirror.walks_folders && !status.is_success() && !is_transient(status) => {
                self.mirror.walks_folders = true;
            }
            Task::ListFolders(cursor) => {
                self.listed_folders(SearchFolders::read_response_with(response, &options)?, &cursor, changes)?
            }
            Task::ListObjects(cursor) => {
                self.listed_objects(SearchObjects::read_response_with(response, &options)?, &cursor, changes)?
            }
            Task::FetchFolder { id, url, cursor } => {
                match self.fetched(&id, GetFolder::read_response_with(response, &options), changes)? {
                    Some(folder) => self.fetched_folder(&id, &url, folder, &cursor, changes)?,
                    None => drop(self.mirror.wanted_folders.remove(&id)),
                }
            }
            Task::FetchObject { id, url } => {
                if let Some(object) = self.fetched(&id, GetObject::read_response_with(response, &options), changes)? {
                    self.mirror.add_object(&url, object, changes);
                }
                self.mirror.wanted_objects.remove(&id);
            }
        }
        Ok(())
    }

    /// `None` for an item that is gone, or unreadable and reported.
    fn fetched<T>(
        &self,
        id: &str,
        read: Result<T, ResponseError>,
        changes: &mut Vec<Change>,
    ) -> Result<Option<T>, ResponseError> {
        // Taking a proxy's 404 for the item's would leave the item out of the cache for good.
        if let Some(error) = read.as_ref().err().filter(|error| is_web_page(error)) {
            return Err(error.clone());
        }
        unless_gone(read).or_else(|error| {
            changes.push(unreadable::in_response(id, &error, self.is_last_try()).ok_or(error)?);
            Ok(None)
        })
    }

    /// Reports the items that have no URL. If none has one, the server gets another try first.
    fn with_urls<T: Document>(
        &self,
        items: Vec<T>,
        url: fn(&T) -> &Option<AnyUri>,
        changes: &mut Vec<Change>,
    ) -> Result<Vec<(AnyUri, T)>, SyncError> {
        let (named, nameless): (Vec<T>, Vec<T>) = items.into_iter().partition(|item| url(item).is_some());
        if named.is_empty() && !nameless.is_empty() && !self.is_last_try() {
            return Err(SyncError::MissingUrl);
        }
        changes.extend(nameless.iter().map(unreadable::without_url));
        Ok(named.into_iter().filter_map(|item| Some((url(&item).clone()?, item))).collect())
    }

    fn subscribed(&mut self, created: Created<NmsSubscription>, now: Timestamp, changes: &mut Vec<Change>) {
        let granted: Option<&NmsSubscription> = created.resource.as_ref();
        let next_index: u64 = granted.and_then(|granted| granted.index).unwrap_or(1);
        let correlator: String = self.run.correlator.take().unwrap_or_default();
        self.stream.subscription = Some(Subscribed { url: created.location.clone(), correlator, next_index });
        self.run.is_behind = self.stream.restart_token.is_some();
        if self.stream.restart_token.is_none() {
            self.stream.restart_token = granted.and_then(|granted| granted.restart_token.clone());
            self.mirror.clear(changes);
            self.run.is_undescribed = granted.is_none();
            if self.run.is_undescribed {
                return;
            }
        } else if created.is_repeat || next_index > 1 {
            // An earlier attempt made it, and its replay has gone by. Ask for another.
            self.run.renew_at = None;
            return;
        }
        self.confirm(granted, now, changes);
    }

    /// A server that lost its state may have given the subscription's id to somebody else.
    fn is_ours(&self, subscription: &NmsSubscription) -> bool {
        let ours: Option<&String> = self.stream.subscription.as_ref().map(|held| &held.correlator);
        subscription.client_correlator.as_ref().is_none_or(|theirs| Some(theirs) == ours)
    }

    /// Continues the stream where the server says, and takes in the lists that came before it did.
    fn confirm(&mut self, granted: Option<&NmsSubscription>, now: Timestamp, changes: &mut Vec<Change>) {
        let lifetime: Duration = (granted.and_then(|granted| granted.duration).filter(|&seconds| seconds > 0))
            .map_or(self.policy.subscription_duration, |seconds| Duration::from_secs(seconds.into()));
        let interval: Duration = (lifetime / 2).min(self.policy.refresh_interval).max(MIN_RENEWAL_INTERVAL);
        let needs_replay: bool = std::mem::take(&mut self.run.has_dropped);
        self.run.renew_at = (!needs_replay).then(|| now.saturating_add(interval));
        self.run.is_confirmed = true;
        self.stream.resume_at(granted.and_then(|granted| granted.index), now);
        if std::mem::take(&mut self.run.is_behind) && self.stream.restart_token.is_some() {
            self.expect_replay(now);
        }
        self.mirror.forget_removals(self.policy.deletion_retention, now);
        for list in std::mem::take(&mut self.run.early) {
            changes.extend(self.receive_events(list, now));
        }
    }

    fn listed_folders(
        &mut self,
        found: FoundFolders,
        from: &Option<String>,
        changes: &mut Vec<Change>,
    ) -> Result<(), SyncError> {
        let cursor: Option<String> = match found {
            FoundFolders::Folders(list) => {
                check_progress(list.folder.is_empty(), from, &list.cursor)?;
                for (url, folder) in self.with_urls(list.folder, |folder| &folder.resource_url, changes)? {
                    self.mirror.place_folder(&url, folder, changes);
                }
                changes.extend(unreadable::in_listing(&list.extensions, folder_id));
                list.cursor
            }
            FoundFolders::References(list) => {
                changes.extend(unreadable::in_listing(&list.extensions, folder_id));
                for reference in list.folder_reference {
                    self.mirror.want_folder(&reference.resource_url);
                }
                None
            }
        };
        self.mirror.listing = if cursor.is_some() { Listing::Folders { cursor } } else { Listing::Objects { cursor } };
        Ok(())
    }

    fn listed_objects(
        &mut self,
        found: FoundObjects,
        from: &Option<String>,
        changes: &mut Vec<Change>,
    ) -> Result<(), SyncError> {
        let cursor: Option<String> = match found {
            FoundObjects::Objects(list) => {
                check_progress(list.object.is_empty(), from, &list.cursor)?;
                for (url, object) in self.with_urls(list.object, |object| &object.resource_url, changes)? {
                    self.mirror.add_object(&url, object, changes);
                }
                changes.extend(unreadable::in_listing(&list.extensions, object_id));
                list.cursor
            }
            FoundObjects::References(list) => {
                changes.extend(unreadable::in_listing(&list.extensions, object_id));
                for reference in list.object_reference {
                    self.mirror.want_object(reference.resource_url);
                }
                None
            }
        };
        self.mirror.listing = if cursor.is_some() { Listing::Objects { cursor } } else { Listing::Done };
        Ok(())
    }

    fn fetched_folder(
        &mut self,
        id: &str,
        url: &AnyUri,
        mut folder: Folder,
        from: &Option<String>,
        changes: &mut Vec<Change>,
    ) -> Result<(), SyncError> {
        let children = folder.sub_folders.take().unwrap_or_default();
        let cursor: Option<String> = folder.cursor.take().filter(|_| self.mirror.walks_folders);
        check_progress(children.folder_reference.is_empty(), from, &cursor)?;
        self.mirror.place_folder(url, folder, changes);
        changes.extend(unreadable::in_listing(&children.extensions, folder_id));
        for child in children.folder_reference {
            self.mirror.want_folder(&child.resource_url);
        }
        match self.mirror.wanted_folders.get_mut(id) {
            Some(wanted) if cursor.is_some() => wanted.cursor = cursor,
            _ => drop(self.mirror.wanted_folders.remove(id)),
        }
        Ok(())
    }
}

/// Whether a failure is likely to pass. 401 does when the application renews its token.
fn is_transient(status: StatusCode) -> bool {
    matches!(status.as_u16(), 401 | 408 | 429 | 500 | 502..=599)
}

/// Whether an answer is the server's own, and so may mean that it has forgotten the client's state.
/// A proxy on the way has pages and bare statuses of its own, but a 400 is a verdict on the request's content.
fn is_the_servers(error: &ResponseError) -> bool {
    let status: StatusCode = error.status();
    error.request_error().is_some() || status == StatusCode::BAD_REQUEST || (status.is_success() && !is_web_page(error))
}

fn is_web_page(error: &ResponseError) -> bool {
    let begins = |text: &[u8], start: &str| {
        text.trim_ascii_start().get(..start.len()).is_some_and(|own| own.eq_ignore_ascii_case(start.as_bytes()))
    };
    let is_labelled: bool = error.headers().get("content-type").is_some_and(|own| begins(own.as_bytes(), "text/html"));
    error.request_error().is_none()
        && (is_labelled || begins(error.body(), "<html") || begins(error.body(), "<!doctype html"))
}

/// `None` for a resource that no longer exists.
fn unless_gone<T>(result: Result<T, ResponseError>) -> Result<Option<T>, ResponseError> {
    match result {
        Err(error) if matches!(error.status(), StatusCode::NOT_FOUND | StatusCode::GONE) => Ok(None),
        result => result.map(Some),
    }
}

fn check_progress(is_empty: bool, from: &Option<String>, next: &Option<String>) -> Result<(), SyncError> {
    if is_empty && next.is_some() && next == from { Err(SyncError::StuckCursor) } else { Ok(()) }
}
