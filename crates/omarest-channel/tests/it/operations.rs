use omarest_channel::common::exceptions::{INPUT_NOT_PERMITTED, INVALID_VALUE};
use omarest_channel::common::{Scopes, WriteError};
use omarest_channel::http::{Method, StatusCode};
use omarest_channel::operations::*;
use omarest_channel::*;

use crate::{Carried, generated};

fn servers() -> [Server; 2] {
    [Format::Xml, Format::Json].map(|format| Server::new("https://example.com/api").unwrap().with_format(format))
}

fn response(status: u16, body: &'static str) -> http::Response<&'static str> {
    http::Response::builder().status(status).body(body).unwrap()
}

macro_rules! assert_exchanges {
    ($($operation:ident),*) => {$(
        for (seed, server) in (0..40).zip(servers().iter().cycle()) {
            let (operation, result): ($operation, <$operation as Operation>::Response) = generated(seed);
            let request = operation.to_http(server).unwrap();
            assert_eq!(Request::from_http(&request), Ok(operation.into()));
            assert_eq!($operation::read_response($operation::write_response(&request, Ok(result.clone()))).unwrap(), result);
        }
    )*};
}

#[test]
#[allow(clippy::unit_cmp, clippy::clone_on_copy, reason = "one operation's result is ()")]
fn every_operation_goes_to_a_server_and_back() {
    assert_exchanges!(ListChannels, CreateChannel, GetChannel, DeleteChannel, GetLifetime, SetLifetime);
}

#[test]
fn a_poll_goes_to_a_server_and_back() {
    for (seed, server) in (0..40).zip(servers().iter().cycle()) {
        let (poll, list): (Poll, NotificationList<Carried>) = generated(seed);
        let request = poll.to_http(server).unwrap();
        assert_eq!(Poll::from_http(&request), Ok(poll));
        assert_eq!(Poll::read_response(Poll::write_response(&request, Ok(list.clone()))).unwrap(), list);
    }
}

#[test]
fn each_resource_allows_the_methods_of_its_table() {
    for (path, allowed) in
        [("channels", "GET, POST"), ("channels/7", "GET, DELETE"), ("channels/7/channelLifetime", "GET, PUT")]
    {
        let request = http::Request::patch(format!("/notificationchannel/v1/acr%3Aauth/{path}")).body(()).unwrap();
        let response = Request::from_http(&request).unwrap_err().to_http();
        assert_eq!((response.status().as_u16(), response.headers()["allow"].to_str().unwrap()), (405, allowed));
    }
    let request = http::Request::builder().method(Method::GET).uri("/poll").body(()).unwrap();
    assert_eq!(Poll::from_http(&request).unwrap_err().to_http().headers()["allow"], "POST");
}

#[test]
fn scopes_follow_appendix_g() {
    let allowed = |scope: &str| {
        let granted = Scopes::from(format!("oma_rest_notificationchannel.{scope}").as_str());
        let routes = Request::ROUTES.iter().filter(|route| route.is_allowed_by(&granted));
        (routes.count(), Poll::is_allowed_by(&granted))
    };
    let expected = [(6, true), (4, true), (6, false), (6, false), (0, false)];
    assert_eq!(["all_v1", "longpoll", "omapush", "websockets", "other"].map(allowed), expected);
}

#[test]
fn a_creation_holds_nothing_that_the_server_sets_or_that_its_type_lacks() {
    let polling = || NotificationChannel::new(ChannelType::LongPolling);
    for (channel, kind) in [
        (polling().with_callback_url("/c"), INPUT_NOT_PERMITTED),
        (polling().with_resource_url("/r"), INPUT_NOT_PERMITTED),
        (polling().with_channel_data(ChannelData::new().with_channel_url("/p")), INPUT_NOT_PERMITTED),
        (polling().with_channel_data(ChannelData::new().with_app_id("a")), INVALID_VALUE),
    ] {
        let request = CreateChannel::new("tel:+19585550100", channel);
        assert!(request.check().unwrap_err().is(&kind));
        let _: WriteError = request.to_http(&servers()[0]).unwrap_err();
    }
}

#[test]
fn a_notification_outside_a_list_is_a_list_of_one() {
    let read = |body| Poll::read_response::<Carried>(response(200, body)).unwrap().entries;
    assert_eq!(read(r#"{"connAck":null}"#), [Entry::Known(ConnAck::new().into())]);
    assert!(matches!(&read("<tideNotification/>")[..], [Entry::Unknown(node)] if node.name() == "tideNotification"));
}

#[test]
fn a_time_out_is_an_empty_list() {
    for reply in [response(204, ""), response(200, r#"{"notificationList":null}"#)] {
        assert_eq!(Poll::read_response::<Carried>(reply).unwrap(), NotificationList::new());
    }
}

#[test]
fn a_fault_is_never_taken_for_a_notification() {
    let conflict = r#"{"requestError":{"serviceException":{"messageId":"SVC1012","text":"Busy"}}}"#;
    for status in [200, 409] {
        assert!(
            Poll::read_response::<Carried>(response(status, conflict))
                .unwrap_err()
                .is(&exceptions::SIMULTANEOUS_REQUESTS)
        );
    }
    assert_eq!(Poll::read_response::<Carried>(response(200, "<html/>")).unwrap_err().status(), StatusCode::OK);
}

#[test]
fn a_lifetime_is_asked_for_in_seconds() {
    assert_eq!(SetLifetime::new("acr:auth", "7", 3600).lifetime.channel_lifetime, Some(3600));
}
