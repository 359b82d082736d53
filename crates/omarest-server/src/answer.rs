//! A request's way to an engine, and the response's way back.

use std::sync::Arc;
use std::time::Instant;

use axum::body::Body;
use bytes::Bytes;
use http::header::{CONTENT_SECURITY_POLICY, CONTENT_TYPE, HeaderName, HeaderValue, UPGRADE, X_CONTENT_TYPE_OPTIONS};
use http::{Method, Request, Response};
use omarest_common::engine::{Caller, Engine};
use omarest_common::store::{StoreError, Transaction, Wait};

use crate::database::Listener;
use crate::metrics::Metrics;
use crate::rejection::Rejection;
use crate::route::{Api, route};
use crate::service::Shared;
use crate::{now, random, room_time, socket};

/// A payload is whatever a user uploaded, so a browser must neither run it nor let another site load it.
const INERT: [(HeaderName, &str); 3] = [
    (X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (CONTENT_SECURITY_POLICY, "sandbox; default-src 'none'"),
    (HeaderName::from_static("cross-origin-resource-policy"), "same-origin"),
];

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
    let engine: Arc<dyn Engine> = match api {
        Api::Chat => shared.chat.clone(),
        Api::Nms => shared.nms.clone(),
        Api::Channel => shared.channel.clone(),
        Api::Rooms => {
            let caller = shared.access.rooms_caller(head)?;
            return ask(shared, api, head, body, move |shared, tx, request| {
                shared.rooms.handle_http(tx, request, &caller, room_time(), &mut random)
            })
            .await;
        }
        Api::Health => {
            shared.transact(|_, tx| tx.get(b"health")).await?;
            return Ok(text("text/plain", "ok\n".into()));
        }
        Api::Metrics => {
            shared.access.caller(head).await?;
            let waiting: usize = shared.limits.max_waiting as usize - shared.waiting.available_permits();
            shared.metrics.waiting.set(waiting as i64);
            return Ok(text(Metrics::CONTENT_TYPE, shared.metrics.to_text()));
        }
        Api::None => return Err(Rejection::NotFound),
    };
    // Other servers have no token, and a callbackURL cannot be guessed.
    let is_callback: bool = api == Api::Channel && shared.channel.is_callback(head);
    let caller: Caller = if is_callback { Caller::anyone() } else { shared.access.caller(head).await? };
    if api == Api::Channel && shared.channel.is_socket(head) && head.headers().contains_key(UPGRADE) {
        return socket::open(shared, head, caller).await;
    }
    ask(shared, api, head, body, move |_, tx, request| engine.handle_http(tx, request, &caller, now(), &mut random))
        .await
}

/// Has an engine answer, again and again for as long as it says that the request should wait.
async fn ask<F>(
    shared: &Arc<Shared>,
    api: Api,
    head: &Request<()>,
    body: Body,
    engine: F,
) -> Result<Response<Body>, Rejection>
where
    F: Fn(&Shared, &mut dyn Transaction, &Request<Bytes>) -> Result<Response<Vec<u8>>, StoreError>,
    F: Clone + Send + 'static,
{
    let body: Bytes = shared.bodies.read(body).await?;
    let mut request: Arc<Request<Bytes>> = Arc::new(head.clone().map(|()| body));
    let mut waiting: Option<(Listener, _)> = None;
    let response: Response<Vec<u8>> = loop {
        let (engine, asked) = (engine.clone(), Arc::clone(&request));
        let mut response = shared.transact(move |shared, tx| engine(shared, tx, &asked)).await?;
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
    // Any other answer says what has been done, as that to a GET of the feed does, and must not be withheld.
    let (parts, bytes) = response.into_parts();
    let is_download: bool = head.method() == Method::GET && api != Api::Rooms;
    Ok(Response::from_parts(parts, if is_download { shared.bodies.hold(bytes)?.into() } else { bytes.into() }))
}

fn text(content_type: &'static str, text: String) -> Response<Body> {
    let mut response: Response<Body> = Response::new(text.into());
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static(content_type));
    response
}
