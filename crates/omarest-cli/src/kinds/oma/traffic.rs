//! Explains the messages of the OMA APIs by their route tables.

use bytes::Bytes;
use http::{Request, Response};
use omarest_channel::LongPollingRequestParameters;
use omarest_channel::operations::Poll;
use omarest_common::binding::ResponseContent;
use omarest_common::codec::Root;
use omarest_common::{ApiRequest, Document, Notify, Refusal, Route, RouteMatch};
use omarest_nms::cpm::{AnyObject, Kind};

use super::apis::{AnyDocument, TABLES, Table};
use crate::kinds::Explanation;
use crate::kinds::body::{self, Expect};

fn find(request: &Request<Bytes>) -> Option<(&'static Table, RouteMatch<'_>)> {
    TABLES.iter().find_map(|table| Some((table, Route::find(table.routes, request.uri().path())?)))
}

pub(super) fn explain_request(request: &Request<Bytes>) -> Explanation {
    let mut explanation: Explanation = Explanation::default();
    let found = find(request);
    let expect: Expect = if found.is_some() { Expect::Document } else { Expect::Unknown };
    // Only the root is kept, since judging the request reads the document again.
    let root: Option<&Root> =
        body::explain(request.headers(), request.body(), expect, &mut explanation).map(|document| document.root());
    let verdict: Result<(), Refusal> = match found {
        Some((table, found)) => {
            explanation.api = table.routes.first().map(|route| route.api().name());
            explanation.operation = found.route(request.method()).map(Route::operation);
            explanation.params = found.variables().unwrap_or_default();
            (table.judge)(request)
        }
        None => explain_callback(request, root, &mut explanation),
    };
    if let Err(refusal) = verdict {
        let allow = refusal.headers().get("allow").and_then(|value| value.to_str().ok());
        let allow: String = allow.map(|methods| format!(" (Allow: {methods})")).unwrap_or_default();
        explanation.notes.push(format!("a server would answer {refusal}{allow}"));
    }
    explanation.notes.extend(cpm_kind(request));
    explanation
}

/// What the CPM profile makes of an object that is being stored.
fn cpm_kind(request: &Request<Bytes>) -> Option<String> {
    let Ok(omarest_nms::Request::CreateObject(create)) = omarest_nms::Request::from_http(request) else {
        return None;
    };
    match AnyObject::from_upload(&create.upload) {
        Ok(object) if object.kind() == Kind::Other => None,
        Ok(object) => Some(format!("in CPM, this object is of the kind {:?}", object.kind())),
        Err(error) => Some(format!("in CPM, this object is faulty: {error}")),
    }
}

/// A URL that the other side chose says nothing, so the document names the operation.
fn explain_callback(
    request: &Request<Bytes>,
    root: Option<&Root>,
    explanation: &mut Explanation,
) -> Result<(), Refusal> {
    let (api, operation, verdict): (&str, &str, Result<(), Refusal>) =
        if let Ok(read) = omarest_chat::operations::NotificationWithMedia::from_http(request) {
            ("chat", "Notify", read.notification.check())
        } else if let Ok(events) = omarest_nms::NmsEventList::from_http(request) {
            ("nms", "Notify", events.check())
        } else if root.is_some_and(|root| LongPollingRequestParameters::roots().contains(&root)) {
            ("notificationchannel", "Poll", Poll::from_http(request).map(drop))
        } else {
            explanation.notes.push("the path is in no API's route table".to_owned());
            return Ok(());
        };
    (explanation.api, explanation.operation) = (Some(api), Some(operation));
    verdict
}

pub(super) fn explain_response(request: Option<&Request<Bytes>>, response: &Response<Bytes>) -> Explanation {
    let route: Option<&Route> = request.and_then(|request| find(request)?.1.route(request.method()));
    let expect: Expect = match route.map(Route::response) {
        _ if !response.status().is_success() => Expect::Anything,
        Some(ResponseContent::Payload) => Expect::Payload,
        Some(ResponseContent::Document) => Expect::Document,
        Some(_) => Expect::Anything,
        None => Expect::Unknown,
    };
    let mut explanation: Explanation = Explanation::default();
    if let Some(AnyDocument::Common(omarest_common::AnyDocument::RequestError(error))) =
        body::explain(response.headers(), response.body(), expect, &mut explanation)
    {
        explanation.notes.push(error.to_string());
    }
    explanation
}
