//! The engine's part in the shape that all engines share.

use super::call::Call;
use super::dispatch::{MailboxOperation, Performer, respond};
use super::letter::Letter;
use super::rows::unpack;
use super::timers::Alarm;
use super::{NmsEngine, admit};
use crate::codec::{Format, Timestamp};
use crate::common::{ApiRequest, Notify, Refusal, Server};
use crate::engine::hooks::{Fate, Hooks, Step, convert, time, timestamp};
use crate::engine::{Caller, Engine, OutboxPolicy};
use crate::http;
use crate::model::NmsEventList;
use crate::operations::{BoxId, Request};
use crate::store::engine::{Fired, Rows, Time};
use crate::store::{Bytes, Ids, StoreError};

/// How many items one timer expires or forgets. It is set again for the rest.
const ITEMS_AT_ONCE: usize = 32;

impl Engine for NmsEngine {}

impl Performer for (&NmsEngine, &mut Step<'_, '_>) {
    fn perform<O: MailboxOperation>(&mut self, operation: O) -> Result<Result<O::Response, Refusal>, StoreError> {
        self.0.perform(self.1, operation)
    }
}

impl Hooks for NmsEngine {
    fn name(&self) -> &'static str {
        "nms"
    }

    fn server(&self) -> &Server {
        &self.server
    }

    fn outbox_policy(&self) -> &OutboxPolicy {
        &self.outbox_policy
    }

    fn answer(
        &self,
        step: &mut Step<'_, '_>,
        http_request: &http::Request<Bytes>,
        caller: &Caller,
    ) -> Result<http::Response<Vec<u8>>, StoreError> {
        let options = self.server.options();
        let mut request: Request = match Request::from_http_with(http_request, &self.server) {
            Ok(request) => request,
            Err(refusal) => return Ok(refusal.to_http()),
        };
        match admit(&mut request, caller) {
            Ok(()) => respond(&mut (self, step), request, http_request, options),
            Err(refusal) => Ok(refusal.for_request_with(http_request, options).to_http()),
        }
    }

    fn fire(&self, step: &mut Step<'_, '_>, _: Timestamp, content: &[u8]) -> Result<(), StoreError> {
        let content: Bytes = Bytes::copy_from_slice(content);
        let ((alarm, store_name, owner), _): ((Alarm, &str, &str), _) = unpack("nms.timer", &content)?;
        let mut call: Call<'_, '_> = self.open(step, &BoxId::new(store_name, owner))?;
        call.timers[alarm as usize] = None;
        call.ring(alarm, ITEMS_AT_ONCE)?;
        call.notify_all()?;
        call.close();
        Ok(())
    }

    fn fire_timers(
        &self,
        rows: &mut Rows<'_>,
        limit: usize,
        now: Timestamp,
        ids: &mut dyn Ids,
    ) -> Result<Fired, StoreError> {
        let mut all: Fired = Fired::default();
        for alarm in Alarm::ALL {
            let Some(delay) = alarm.delay(&self.policy) else { continue };
            let reached: Time = now.checked_sub(delay).map_or(Time::MIN_UTC, time);
            let fire = |rows: &mut Rows<'_>, _, content: Bytes| self.fire(&mut Step { rows, now, ids }, now, &content);
            let fired: Fired = alarm.timers().run(rows, reached, limit, fire)?;
            let next: Option<Time> = fired.next.and_then(timestamp).and_then(|at| at.checked_add(delay)).map(time);
            all.next = all.next.into_iter().chain(next).min();
            all.skipped.extend(fired.skipped);
        }
        Ok(all)
    }

    fn render(&self, step: &mut Step<'_, '_>, letter: &[u8]) -> Result<Option<http::Request<Vec<u8>>>, StoreError> {
        let letter: Letter = Letter::read(letter)?;
        let Some(held) = letter.subscription(step)? else { return Ok(None) };
        // No attempt would mend a callback that is no URL.
        let callback = &held.subscription.request().callback_reference;
        Ok(letter.list(&self.server)?.to_http_with(callback, self.server.options()).ok())
    }

    fn convert(&self, notification: &[u8], to: Format) -> Option<String> {
        convert::<NmsEventList>(notification, to)
    }

    /// A list that leaves the queue makes room for the next one of a backlog.
    fn note(&self, step: &mut Step<'_, '_>, letter: &[u8], fate: Fate) -> Result<(), StoreError> {
        if !matches!(fate, Fate::Taken | Fate::Dropped) {
            return Ok(());
        }
        let letter: Letter = Letter::read(letter)?;
        if let Some(held) = letter.subscription(step)?
            && let Some(backlog) = held.backlog
        {
            let mut call: Call<'_, '_> = self.open(step, &letter.box_id)?;
            call.notify(held, backlog, 1)?;
            call.close();
        }
        Ok(())
    }
}
