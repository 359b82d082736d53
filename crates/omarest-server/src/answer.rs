//! A request's way to an engine, and the response's way back.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use axum::body::Body;
use bytes::Bytes;
use http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, HeaderName, HeaderValue, UPGRADE, X_CONTENT_TYPE_OPTIONS};
use http::{Request, Response};
use omarest_common::engine::{Caller, Engine};
use omarest_common::store::{StoreError, Transaction, Wait};

use crate::bodies::{Room, Sender};
use crate::database::Listener;
use crate::metrics::Metrics;
use crate::rejection::Rejection;
use crate::route::{Api, route};
use crate::service::Shared;
use crate::{lock, now, random, room_time, socket};

/// A payload is whatever a user uploaded, so a browser must neither run it nor let another site load it.
const INERT: [(HeaderName, &str); 3] = [
    (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
];

const HEALTH_TIMEOUT: Duration = Duration::from_secs(5);

pub(crate) async fn answer(shared: &Arc<Shared>, request: Request<Body>) -> Response<Body> {
    let start: Instant = Instant::now();
    let (mut head, body) = request.into_parts();
    let api: Api = route(&mut head.uri, &shared.base);
    let head: Request<()> = Request::from_parts(head, ());
    let mut response: Response<Body> = match try_answer(shared, api, &head, body).await {
        Ok(response) => response,
        Err(rejection) => rejection.into_response(api, &head).map(Body::from),
    };
    response.headers_mut().extend(INERT.map(|(name, value)| (name, HeaderValue::from_static(value))));
    shared.metrics.count_request(api.name(), response.status());
    // A path holds addresses, and ids that are secrets.
    let (method, status) = (head.method(), response.status().as_u16());
    tracing::debug!(api = api.name(), %method, status, time = ?start.elapsed(), "answered");
    response
}

async fn try_answer(
    shared: &Arc<Shared>,
    api: Api,
    head: &Request<()>,
    body: Body,
) -> Result<Response<Body>, Rejection> {
    shared.access.check_origin(head)?;
    let max_bytes: usize = shared.limits.max_body_bytes;
    let engine: Arc<dyn Engine> = match api {
        Api::Chat => shared.chat.clone(),
        Api::Nms => shared.nms.clone(),
        Api::Channel => shared.channel.clone(),
        Api::Rooms => {
            let (caller, user) = shared.access.rooms_caller(head)?;
            return ask(shared, Sender { user, max_bytes }, head, body, move |shared, tx, request| {
                shared.rooms.handle_http(tx, request, &caller, room_time(), &mut random)
            })
            .await;
        }
        Api::Health => {
            let answered = tokio::time::timeout(HEALTH_TIMEOUT, shared.transact(|_, tx| tx.get(b"health")));
            answered.await.map_err(|_| Rejection::Busy)??;
            return Ok(text("text/plain", "ok\n".into()));
        }
        Api::Metrics => {
            shared.access.caller(head).await?;
            let waiting: usize = shared.limits.max_waiting as usize - shared.waiting.available_permits();
            shared.metrics.waiting.set(waiting as i64);
            return Ok(text(Metrics::CONTENT_TYPE, shared.metrics.to_text()));
        }
        Api::Description => {
            let path: &str = head.uri().path().strip_prefix(&shared.base).unwrap_or_default();
            let document: &str = shared.openapi.at(path).ok_or(Rejection::NotFound)?;
            return Ok(text("application/json", document.to_owned()));
        }
        Api::None => return Err(Rejection::NotFound),
    };
    // Other servers have no token, and a callbackURL cannot be guessed.
    let (caller, sender): (Caller, Sender) = if api == Api::Channel && shared.channel.is_callback(head) {
        let user: Option<String> = shared.access.stranger(head)?;
        (Caller::anyone(), Sender { user, max_bytes: max_bytes.min(shared.max_notification_bytes) })
    } else {
        let (caller, user) = shared.access.caller(head).await?;
        (caller, Sender { user, max_bytes })
    };
    if api == Api::Channel && shared.channel.is_socket(head) && head.headers().contains_key(UPGRADE) {
        return socket::open(shared, head, caller, sender.user).await;
    }
    ask(shared, sender, head, body, move |_, tx, request| engine.handle_http(tx, request, &caller, now(), &mut random))
        .await
}

/// Has an engine answer, again and again for as long as it says that the request should wait.
async fn ask<F>(
    shared: &Arc<Shared>,
    sender: Sender,
    head: &Request<()>,
    body: Body,
    engine: F,
) -> Result<Response<Body>, Rejection>
where
    F: Fn(&Shared, &mut dyn Transaction, &Request<Bytes>) -> Result<Response<Vec<u8>>, StoreError>,
    F: Clone + Send + 'static,
{
    let body: Bytes = shared.bodies.read(body, &sender).await?;
    let mut request: Arc<Request<Bytes>> = Arc::new(head.clone().map(|()| body));
    let mut waiting: Option<(Listener, _)> = None;
    let room: Arc<Mutex<Room>> = Arc::new(sender.room().into());
    let response: Response<Bytes> = loop {
        let (engine, asked, own_room) = (engine.clone(), Arc::clone(&request), Arc::clone(&room));
        // A response that finds no room is dropped at once, and what it says has been done is rolled back.
        let attempt = shared.attempt(move |shared, tx| {
            let (head, bytes) = engine(shared, tx, &asked)?.into_parts();
            let held: Option<Bytes> = shared.bodies.hold(bytes, &mut lock(&own_room));
            Ok(Response::from_parts(head, held.ok_or_else(|| StoreError::unavailable("no room for the response"))?))
        });
        let answered: Result<Response<Bytes>, StoreError> = attempt.await;
        let lacking: Option<usize> = lock(&room).lacking.take();
        if let (Err(_), Some(bytes)) = (&answered, lacking) {
            let made: Room = shared.bodies.make_room(&sender, bytes).await?;
            *lock(&room) = made;
            continue;
        }
        let mut response: Response<Bytes> = answered.map_err(|error| shared.reject(&error))?;
        let Some(wait) = response.extensions_mut().remove::<Wait>() else { break response };
        match &mut waiting {
            // A signal may have come already, so the engine is asked once more.
            None => waiting = Some((shared.database.listen(wait.topic().clone()), shared.place_to_wait()?)),
            Some((listener, _)) => tokio::select! {
                () = listener.signalled() => {}
                () = tokio::time::sleep(wait.timeout()) => {}
                () = shared.stopping.cancelled() => break response,
            },
        }
        Arc::make_mut(&mut request).extensions_mut().insert(wait);
    };
    Ok(response.map(Body::from))
}

fn text(content_type: &'static str, text: String) -> Response<Body> {
    let mut response: Response<Body> = Response::new(text.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}
