//! Timers, and the sending of notifications.

use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use omarest_common::Timestamp;
use omarest_common::engine::{Dispatch, Engine, OUTBOX};
use omarest_common::store::StoreError;
use tokio::sync::Notify;
use tokio::task::JoinSet;
use tokio::time::sleep;

use crate::notifier::causes;
use crate::route::Api;
use crate::service::Shared;
use crate::{now, random, room_time};

/// How soon work is noticed that nobody signals: a new timer, or what another process has left.
const TICK: Duration = Duration::from_millis(250);
/// The wait after the store has failed.
const RETRY_DELAY: Duration = Duration::from_secs(1);
const NONCE_INTERVAL: Duration = Duration::from_secs(60);
/// The POSTs under way for one API. A callback that hangs takes one for each subscription.
const MAX_POSTS: usize = 1_024;
/// While they are all taken, a POST that has lasted this long gives its place up.
const CROWDED_TIMEOUT: Duration = Duration::from_secs(2);
/// Bounds the size of one transaction.
const LEASES_AT_ONCE: usize = 32;

pub(crate) fn start(shared: &Arc<Shared>) {
    let engines: [(Api, Arc<dyn Engine>); 3] =
        [(Api::Chat, shared.chat.clone()), (Api::Nms, shared.nms.clone()), (Api::Channel, shared.channel.clone())];
    for (api, engine) in engines {
        shared.tasks.spawn(work(Arc::clone(shared), api, engine));
    }
    shared.tasks.spawn(forget_nonces(Arc::clone(shared)));
}

async fn work(shared: Arc<Shared>, api: Api, engine: Arc<dyn Engine>) {
    let mut outbox = shared.database.listen(Bytes::from_static(OUTBOX));
    let mut posts: JoinSet<()> = JoinSet::new();
    let (mut skipped, crowded): (usize, Arc<Notify>) = Default::default();
    while !shared.stopping.is_cancelled() {
        while posts.try_join_next().is_some() {}
        let (own, room) = (Arc::clone(&engine), LEASES_AT_ONCE.min(MAX_POSTS - posts.len()));
        let progress = shared.transact(move |shared, tx| {
            let mut progress = own.advance(tx, room, now(), &mut random)?;
            // What is for one of our own channels needs no HTTP, and no second transaction.
            for dispatch in std::mem::take(&mut progress.dispatches) {
                match shared.channel.accept(tx, &*own, &dispatch, now(), &mut random) {
                    Ok(true) => {}
                    Ok(false) => progress.dispatches.push(dispatch),
                    Err(error) if error.is_of_one_row() => progress.skipped.push(error),
                    Err(error) => return Err(error),
                }
            }
            Ok(progress)
        });
        let pause: Duration = match progress.await {
            Ok(progress) => {
                report(api, &progress.skipped, &mut skipped);
                for dispatch in progress.dispatches {
                    posts.spawn(post(Arc::clone(&shared), api, Arc::clone(&engine), dispatch, Arc::clone(&crowded)));
                }
                progress.next.map_or(TICK, |next: Timestamp| next.saturating_duration_since(now()).min(TICK))
            }
            Err(_) => RETRY_DELAY,
        };
        if posts.len() == MAX_POSTS {
            (0..LEASES_AT_ONCE).for_each(|_| crowded.notify_one());
        }
        if pause.is_zero() {
            tokio::task::yield_now().await;
            continue;
        }
        tokio::select! {
            () = outbox.signalled() => {}
            () = sleep(pause) => {}
            _ = posts.join_next(), if posts.len() == MAX_POSTS => {}
            () = shared.stopping.cancelled() => {}
        }
    }
    while posts.join_next().await.is_some() {}
}

/// The same rows are skipped at every turn, so this speaks up only when their number changes.
fn report(api: Api, skipped: &[StoreError], before: &mut usize) {
    if std::mem::replace(before, skipped.len()) != skipped.len()
        && let Some(error) = skipped.first()
    {
        tracing::error!(api = api.name(), count = skipped.len(), %error, "work is left undone");
    }
}

async fn post(shared: Arc<Shared>, api: Api, engine: Arc<dyn Engine>, dispatch: Dispatch, crowded: Arc<Notify>) {
    let displaced = async {
        sleep(CROWDED_TIMEOUT).await;
        crowded.notified().await;
    };
    let failure: Option<String> = tokio::select! {
        answer = (shared.notifier)(dispatch.request().clone()) => match answer {
            Ok(status) if status.is_success() => None,
            Ok(status) => Some(format!("it answered {status}")),
            Err(error) => Some(causes(&*error)),
        },
        () = sleep(shared.callback_timeout) => Some("it did not answer in time".to_owned()),
        () = displaced => Some("it was slow while others were waiting".to_owned()),
    };
    let was_taken: bool = failure.is_none();
    shared.metrics.count_notification(api.name(), if was_taken { "taken" } else { "failed" });
    if let Some(reason) = failure {
        tracing::warn!(api = api.name(), host = dispatch.request().uri().host(), reason, "a callback failed");
    }
    // If this fails, the lease lapses and the notification is sent again.
    _ = shared.transact(move |_, tx| engine.settle(tx, &dispatch, was_taken, now(), &mut random)).await;
}

async fn forget_nonces(shared: Arc<Shared>) {
    let mut skipped: usize = 0;
    while !shared.stopping.is_cancelled() {
        if let Ok(progress) = shared.transact(|shared, tx| shared.rooms.advance(tx, room_time())).await {
            report(Api::Rooms, &progress.skipped, &mut skipped);
            if progress.next.is_some_and(|next| next <= room_time()) {
                tokio::task::yield_now().await;
                continue;
            }
        }
        shared.stopping.run_until_cancelled(sleep(NONCE_INTERVAL)).await;
    }
}
