//! Following links, across the whole route table of each API.

use omarest_chat::operations as chat;
use omarest_common::{ApiRequest, Operation, Route, Server};
use omarest_nms::operations as nms;

/// The resources of the table at whose URLs the operation can be sent.
fn accepted<R: ApiRequest, O: Operation>(at: impl Fn(String) -> O) -> Vec<&'static str> {
    let server: Server = Server::new("https://example.com/base").expect("it is a URL");
    let is_sent = |route: &&Route| {
        let url: String = format!("/base/{}/v1{}", route.api().name(), route.path().replace(['{', '}'], ""));
        at(url).to_http(&server).is_ok()
    };
    let mut paths: Vec<&str> = R::ROUTES.iter().filter(is_sent).map(Route::path).collect();
    paths.sort_unstable();
    paths.dedup();
    paths
}

#[test]
fn a_deletion_is_sent_to_its_own_resource_alone() {
    use omarest_channel::operations::DeleteChannel;

    assert_eq!(accepted::<omarest_nms::Request, _>(nms::RemoveFlag::at), [nms::RemoveFlag::ROUTE.path()]);
    assert_eq!(accepted::<omarest_nms::Request, _>(nms::DeleteObject::at), [nms::DeleteObject::ROUTE.path()]);
    assert_eq!(
        accepted::<omarest_chat::Request, _>(chat::DeleteParticipant::at),
        [chat::DeleteParticipant::ROUTE.path()]
    );
    assert_eq!(accepted::<omarest_channel::Request, _>(DeleteChannel::at), [DeleteChannel::ROUTE.path()]);
}

#[test]
fn a_link_to_media_is_fetched_wherever_it_is_kept() {
    let attachments = [chat::GetGroupAttachment::ROUTE.path(), chat::GetAttachment::ROUTE.path()];
    assert_eq!(accepted::<omarest_chat::Request, _>(chat::GetAttachment::at), attachments);
    let payloads = [nms::GetPayload::ROUTE.path(), nms::GetPayloadPart::ROUTE.path()];
    assert_eq!(accepted::<omarest_nms::Request, _>(nms::GetPayloadPart::at), payloads);
}
