//! Keeping one resource alive: a channel, or a subscription.

use std::time::Duration;

use omarest_common::binding::Incoming;
use omarest_common::bytes::Bytes;
use omarest_common::client::{LoopError, Renewable};
use omarest_common::http::{self, Method, StatusCode, Uri};
use omarest_common::{AnyUri, BodyError, ResponseError, Timestamp, WriteError};

use super::channel::Endpoints;
use super::pacer::{Context, MAX_REFUSALS, MIN_INTERVAL, Pacer};
use super::policy::seconds;

/// How often a request that only tidies up may fail. What stays behind will expire.
const TIDYING_ATTEMPTS: u32 = 3;

#[derive(Debug)]
pub(super) struct Lease {
    pub(super) kind: Box<dyn Renewable>,
    is_channel: bool,
    held: Option<Held>,
    /// A creation whose answer has not come. It is repeated unchanged, so that it leaves no twin behind.
    creation: Option<Creation>,
    /// What is to be deleted.
    retired: Vec<AnyUri>,
    in_flight: Option<(Task, Uri, Timestamp)>,
    pub(super) pacer: Pacer,
    /// How many were lost in a row before they proved themselves.
    losses: u32,
}

#[derive(Debug)]
struct Creation {
    correlator: String,
    notify_url: AnyUri,
}

#[derive(Debug)]
struct Held {
    url: AnyUri,
    notify_url: AnyUri,
    endpoints: Option<Endpoints>,
    /// Whether the creation was answered with too little to go on.
    needs_reading: bool,
    lifetime: Duration,
    /// When the request was sent that earned the lifetime.
    since: Timestamp,
    /// Whether to renew at once, to learn if it is still there.
    is_doubted: bool,
    /// Whether that renewal is only to learn the lifetime, so that its refusal is no sign of a loss.
    is_unmeasured: bool,
}

#[derive(Clone, Debug)]
enum Task {
    Create,
    Read(AnyUri),
    Renew(AnyUri),
    Delete(AnyUri),
}

impl Lease {
    pub(super) fn new(kind: Box<dyn Renewable>, is_channel: bool) -> Self {
        let (retired, pacer): (Vec<AnyUri>, Pacer) = Default::default();
        Self { kind, is_channel, held: None, creation: None, retired, in_flight: None, pacer, losses: 0 }
    }

    pub(super) fn url(&self) -> Option<&AnyUri> {
        self.held.as_ref().map(|held| &held.url)
    }

    pub(super) fn endpoints(&self) -> Option<&Endpoints> {
        self.held.as_ref()?.endpoints.as_ref()
    }

    pub(super) fn notifies(&self, notify_url: &AnyUri) -> bool {
        self.held.as_ref().is_some_and(|held| held.notify_url == *notify_url)
    }

    /// Whether the server holds nothing of ours that we could still delete.
    pub(super) fn is_clear(&self) -> bool {
        self.held.is_none() && self.creation.is_none() && self.retired.is_empty() && self.in_flight.is_none()
    }

    pub(super) fn doubt(&mut self) {
        if let Some(held) = &mut self.held {
            (held.is_doubted, held.is_unmeasured) = (true, false);
        }
    }

    pub(super) fn prove(&mut self) {
        self.losses = 0;
    }

    /// Whether so many were lost in a row that the next is unlikely to last.
    pub(super) fn keeps_losing(&self) -> bool {
        self.losses >= MAX_REFUSALS
    }

    /// Has it made anew, and not in a tight loop if the server ends each one at once.
    pub(super) fn lose<N>(&mut self, cx: &Context<'_, N>) {
        self.retire();
        let pause = self.losses.checked_sub(1).map(|streak| cx.after(cx.policy.backoff.delay(streak, cx.random)));
        self.pacer.paused_until = self.pacer.paused_until.max(pause);
        self.losses = self.losses.saturating_add(1);
    }

    /// Even one that seems gone is deleted: a 404 may be a proxy's, or mean that the server renews nothing.
    fn retire(&mut self) {
        self.retired.extend(self.held.take().map(|held| held.url));
    }

    /// The next request towards having one resource that notifies `wanted`, or none.
    pub(super) fn step<N>(
        &mut self,
        wanted: Option<&AnyUri>,
        cx: &mut Context<'_, N>,
    ) -> Option<http::Request<Vec<u8>>> {
        if wanted.is_none_or(|url| !self.notifies(url)) {
            self.retire();
        }
        while self.in_flight.is_none() {
            if wanted.is_none() && self.pacer.failures >= TIDYING_ATTEMPTS {
                (self.creation, self.retired) = (None, Vec::new());
            }
            if self.pacer.is_paused(cx) {
                break;
            }
            let task: Task = self.next_task(wanted, cx)?;
            match self.request(&task, cx) {
                Ok(request) => {
                    self.in_flight = Some((task, request.uri().clone(), cx.now));
                    return Some(request);
                }
                Err(error) => self.refused(&task, error.into(), cx),
            }
        }
        None
    }

    fn next_task<N>(&mut self, wanted: Option<&AnyUri>, cx: &mut Context<'_, N>) -> Option<Task> {
        let Some(held) = &mut self.held else {
            // The new one comes first, to keep the gap short, unless the old one may be what a quota counts.
            if self.creation.is_none() && (wanted.is_none() || self.pacer.refusals > 0) && !self.retired.is_empty() {
                return self.retired.last().cloned().map(Task::Delete);
            }
            if self.creation.is_none() {
                let correlator: String = format!("{:016x}{:x}", cx.random, cx.now.unix_millis());
                self.creation = Some(Creation { correlator, notify_url: wanted?.clone() });
            }
            return Some(Task::Create);
        };
        if held.needs_reading {
            return Some(Task::Read(held.url.clone()));
        }
        let interval: Duration = if held.is_doubted { Duration::ZERO } else { held.lifetime / 2 };
        if cx.has_come(held.since.saturating_add(interval.min(cx.policy.refresh_interval).max(MIN_INTERVAL))) {
            held.is_doubted = false;
            return Some(Task::Renew(held.url.clone()));
        }
        self.retired.last().cloned().map(Task::Delete)
    }

    fn wish<N>(&self, cx: &Context<'_, N>) -> Duration {
        if self.is_channel { cx.policy.channel_lifetime } else { cx.policy.subscription_duration }
    }

    fn request<N>(&self, task: &Task, cx: &Context<'_, N>) -> Result<http::Request<Vec<u8>>, WriteError> {
        let seconds: i32 = seconds(self.wish(cx));
        match task {
            Task::Create => {
                let Creation { correlator, notify_url } = self.creation.as_ref().expect("set with the task");
                self.kind.create(cx.server, notify_url, correlator, seconds)
            }
            Task::Read(url) => cx.server.request(Method::GET, url, &()),
            Task::Renew(url) => self.kind.renew(cx.server, url, seconds),
            Task::Delete(url) => cx.server.request(Method::DELETE, url, &()),
        }
    }

    /// Takes the outcome of the request under way. Says whether a channel's lifetime was not found.
    pub(super) fn receive<N>(&mut self, response: Option<http::Response<Bytes>>, cx: &mut Context<'_, N>) -> bool {
        let Some((task, uri, sent_at)) = self.in_flight.take() else { return false };
        let Some(mut response) = response else {
            self.failed(&task, LoopError::NoResponse, cx);
            return false;
        };
        omarest_common::__private::resolve_location(response.headers_mut(), || Some(uri.to_string()));
        match self.complete(&task, &Incoming::from_response(&response, cx.server.options()), sent_at, cx) {
            Ok(()) if matches!(task, Task::Delete(_)) => self.pacer.failures = 0,
            Ok(()) => self.pacer = Pacer::default(),
            // 401 passes when the application renews its token, so nothing is given up for it.
            Err(error) if error.is_transient() || error.status() == StatusCode::UNAUTHORIZED => {
                self.failed(&task, error.into(), cx);
            }
            Err(error) => {
                let is_gone: bool = error.is_gone() && matches!(task, Task::Renew(_));
                self.refused(&task, error.into(), cx);
                return is_gone && self.is_channel;
            }
        }
        false
    }

    fn complete<N>(
        &mut self,
        task: &Task,
        response: &Incoming<'_>,
        since: Timestamp,
        cx: &Context<'_, N>,
    ) -> Result<(), ResponseError> {
        if !response.status().is_success() {
            return Err(response.error());
        }
        let stated: Option<i32> = self.kind.read_lifetime(response);
        let granted: Option<Duration> = stated.filter(|&left| left > 0).map(|left| Duration::from_secs(left as u64));
        // None left means less than a second, or no limit. A renewal tells which.
        let is_doubted: bool = stated.is_some() && granted.is_none();
        let endpoints: Option<Endpoints> = self.is_channel.then(|| Endpoints::read(response)).flatten();
        let lacks_endpoints: bool = self.is_channel && endpoints.is_none();
        match (task, &mut self.held) {
            (Task::Create, _) => {
                let url: AnyUri = self.kind.read_location(response)?;
                let notify_url: AnyUri = self.creation.take().expect("set with the task").notify_url;
                // A server that has lost its state may give the same URL again.
                self.retired.retain(|retired| *retired != url);
                let needs_reading: bool = stated.is_none() || lacks_endpoints;
                let lifetime: Duration = granted.unwrap_or(self.wish(cx));
                let is_unmeasured: bool = granted.is_none();
                self.held = Some(Held {
                    url,
                    notify_url,
                    endpoints,
                    needs_reading,
                    lifetime,
                    since,
                    is_doubted,
                    is_unmeasured,
                });
            }
            (Task::Read(url), Some(held)) if held.url == *url => {
                if lacks_endpoints && held.endpoints.is_none() {
                    let fault: &str = "the channel has no callbackURL or no channelURL";
                    return Err(response.unreadable(BodyError::Invalid(fault.into())));
                }
                held.endpoints = held.endpoints.take().or(endpoints);
                held.is_doubted |= is_doubted;
                held.is_unmeasured &= granted.is_none();
                (held.lifetime, held.since, held.needs_reading) = (granted.unwrap_or(held.lifetime), since, false);
            }
            (Task::Renew(url), Some(held)) if held.url == *url => {
                (held.lifetime, held.since, held.is_unmeasured) = (granted.unwrap_or(held.lifetime), since, false);
                // Only a poll or a WebSocket proves a channel.
                if !self.is_channel {
                    self.losses = 0;
                }
            }
            (Task::Delete(url), _) => self.retired.retain(|retired| retired != url),
            _ => {}
        }
        Ok(())
    }

    /// A failure that may pass.
    fn failed<N>(&mut self, task: &Task, error: LoopError, cx: &mut Context<'_, N>) {
        // Backing off must not be what lets it lapse.
        let left = self.held.as_ref().map(|held| held.since.saturating_add(held.lifetime)).filter(|&end| cx.now < end);
        let at_most = left.map_or(Duration::MAX, |end| (end.saturating_duration_since(cx.now) / 3).max(MIN_INTERVAL));
        self.pacer.fail(error, at_most, cx);
        match task {
            Task::Renew(_) => self.doubt(),
            Task::Delete(url) if self.pacer.failures >= TIDYING_ATTEMPTS => self.retired.retain(|other| other != url),
            _ => {}
        }
    }

    /// A failure that the same request would meet again.
    fn refused<N>(&mut self, task: &Task, error: LoopError, cx: &mut Context<'_, N>) {
        let is_gone: bool = matches!(&error, LoopError::Response(error) if error.is_gone());
        match (task, &mut self.held) {
            (Task::Create, _) => {
                // After a success that cannot be read, the same correlator keeps the server from making more.
                if !matches!(&error, LoopError::Response(error) if error.status().is_success()) {
                    self.creation = None;
                }
                self.pacer.fail(error, Duration::MAX, cx);
            }
            (Task::Read(_), Some(held)) if self.is_channel && held.endpoints.is_none() => {
                self.pacer.refusals = self.losses.min(MAX_REFUSALS);
                self.pacer.fail(error, Duration::MAX, cx);
                self.lose(cx);
            }
            (Task::Read(_), Some(held)) => (held.needs_reading, held.is_doubted) = (false, true),
            // Polls renew a channel too, and their scope does not reach its lifetime. They tell if it is gone.
            (Task::Renew(_), Some(held)) if self.is_channel => held.since = cx.now,
            // The server tells no lifetime and renews nothing. What was asked for is taken as granted.
            (Task::Renew(_), Some(held))
                if held.is_unmeasured
                    && !is_gone
                    && cx.now.saturating_duration_since(held.since) < held.lifetime / 2 =>
            {
                held.is_unmeasured = false;
            }
            (Task::Renew(_), Some(held)) => {
                if cx.now.saturating_duration_since(held.since) >= held.lifetime / 2 {
                    self.losses = 0;
                }
                cx.events.push_back(super::Event::Trouble(error));
                self.lose(cx);
            }
            (Task::Delete(url), _) => self.retired.retain(|retired| retired != url),
            _ => {}
        }
    }
}
