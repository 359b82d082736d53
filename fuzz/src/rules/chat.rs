//! A Chat server, with callbacks that answer late or fail: its promises, and arbitrary requests.

#[path = "../../../crates/omarest-chat/tests/it/promises/mod.rs"]
mod promises;

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use omarest_chat::rules::{Dispatch, Policy, Service};
use omarest_chat::{MessageStatus, Notification};
use omarest_common::codec::arbitrary::{Result, Unstructured};
use omarest_common::{ApiRequest, Delivery, Format, Notify, Options, Timestamp};

use self::promises::{OnFlakyStore, Verdict};
use super::super::exchange::server;
use super::{MOST_EVENTS, pause};

/// The statuses that each subscription has been told of each message.
type Reports = HashMap<String, HashSet<MessageStatus>>;

pub(super) fn run(u: &mut Unstructured<'_>) -> Result<usize> {
    let server = server(Format::Json, true);
    let verdict: Verdict = match u.int_in_range(0..=3)? {
        0 => promises::run(u, |policy| Service::new(server).with_policy(policy)),
        1 => {
            let seed: u64 = u.arbitrary::<u8>()?.into();
            promises::run(u, |policy| OnFlakyStore::new(server, policy, seed))
        }
        _ => return arbitrary_requests(u),
    };
    assert!(verdict.broken.is_empty(), "{:#?}", verdict.broken);
    Ok(verdict.checked.len())
}

/// No answer is a 5xx, a refusal changes nothing, and in the end everything has expired.
fn arbitrary_requests(u: &mut Unstructured<'_>) -> Result<usize> {
    let server = server(Format::Json, true);
    let policy = (Policy::new().with_buffer_during_setup(u.arbitrary()?))
        .with_group_ends_with_originator(u.arbitrary()?)
        .with_max_participants(u.int_in_range(3..=4)?)
        .with_max_waiting_messages(u.int_in_range(1..=4)?);
    let mut service = Service::new(server.clone()).with_policy(policy);
    let (mut now, mut changes): (Timestamp, usize) = (Timestamp::UNIX_EPOCH, 0);
    let (mut under_way, mut reports): (Vec<Dispatch>, Reports) = Default::default();

    for _ in 0..MOST_EVENTS {
        if u.is_empty() {
            break;
        }
        now = now.saturating_add(pause(u)?);
        service.advance(now);
        let request = service.arbitrary_request(u)?;
        let sent = request.to_http(&server).expect("it is well-formed");
        let before: Service = service.clone();
        let status: http::StatusCode = service.handle_http(&sent, now).status();
        assert!(!status.is_server_error(), "{request:?}");
        if status.is_client_error() {
            assert_eq!(rows(&service), rows(&before), "{request:?}");
        }
        changes += usize::from(status.is_success());

        under_way.extend(std::iter::from_fn(|| service.next_dispatch()));
        while !under_way.is_empty() && u.ratio(3, 4)? {
            let dispatch: Dispatch = under_way.remove(0);
            let was_taken: bool = u.ratio(3, 4)? && service.is_wanted(&dispatch, now);
            if was_taken {
                check_delivery(dispatch.delivery(), &mut reports);
            }
            service.acknowledge(dispatch, was_taken, now);
        }
    }
    under_way.into_iter().for_each(|dispatch| service.acknowledge(dispatch, false, now));
    for delivery in service.deliver_all(now.saturating_add(Duration::from_secs(1 << 24))) {
        check_delivery(&delivery, &mut reports);
    }
    assert_eq!(service.deadline(), None);
    Ok(changes)
}

/// The state, less the counters that ids are drawn from: a refused request may use one up.
fn rows(service: &Service) -> String {
    let mut state: String = format!("{service:?}");
    state.truncate(state.rfind("counters").expect("they come last"));
    state
}

/// A notification is valid, no status is told twice, and none follows a final one.
fn check_delivery(delivery: &Delivery<Notification>, reports: &mut Reports) {
    let sent = delivery.to_http().expect("it can be written");
    let read = Notification::from_http_with(&sent, &Options::new().with_strict(true));
    assert_eq!(read.as_ref(), Ok(&delivery.notification));

    if let Notification::MessageStatus(news) = &delivery.notification
        && news.status != MessageStatus::RevokeFailed
    {
        let told = reports.entry(format!("{:?}", news.link)).or_default();
        let is_over = told.contains(&MessageStatus::Displayed) || told.contains(&MessageStatus::Revoked);
        assert!(!is_over && told.insert(news.status.clone()), "{news:?}");
    }
}
