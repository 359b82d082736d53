use omarest_common::{CallbackReference, Delivery, Document, Format, Link, Notify, Options, WriteError};

use crate::api::*;

fn notification() -> NoteNotification {
    NoteNotification::new().with_link([Link::new("Note", "/n1")])
}

fn callback() -> CallbackReference {
    CallbackReference::new("https://app.example/hook?k=1").with_callback_data(" abc ")
}

#[test]
fn a_notification_is_posted_in_the_subscribers_format_with_its_callback_data() {
    for (callback, format) in
        [(callback(), Format::Xml), (callback().with_notification_format(Format::Json), Format::Json)]
    {
        let http = notification().with_callback_data("stale").to_http(&callback).unwrap();
        assert_eq!((http.method().as_str(), http.uri().to_string()), ("POST", callback.notify_url.to_string()));
        assert_eq!(http.headers()["content-type"], format.media_type());
        let delivery: Delivery<NoteNotification> = Delivery::new(callback, notification());
        assert_eq!(delivery.notification, notification().with_callback_data(" abc "));
        assert_eq!(NoteNotification::from_http(&http), Ok(delivery.notification));
    }
}

#[test]
fn a_callback_must_be_an_absolute_http_url() {
    for url in ["channel-17", "/hook", "file:///hook", ""] {
        assert!(matches!(notification().to_http(&CallbackReference::new(url)), Err(WriteError::Url(_))));
    }
}

#[test]
fn a_missing_link_is_never_written_and_is_read_unless_strict() {
    let bare = NoteNotification::new();
    assert!(matches!(bare.to_http(&callback()), Err(WriteError::Refused(_))));
    let http = request("POST", "/hook", &[JSON], bare.to_json());
    assert_eq!(NoteNotification::from_http(&http), Ok(bare));
    assert!(NoteNotification::from_http_with(&http, &Options::new().with_strict(true)).is_err());
}

#[test]
fn a_callback_endpoint_takes_only_post() {
    let refusal = NoteNotification::from_http(&request("GET", "/hook", &[], "")).unwrap_err();
    assert_eq!(refusal.status(), 405);
    assert_eq!(refusal.headers()["allow"], "POST");
}

#[test]
fn any_2xx_means_delivered() {
    assert_eq!(NoteNotification::write_response().status(), 204);
    for (status, delivered) in [(200, true), (204, true), (302, false), (404, false), (503, false)] {
        assert_eq!(NoteNotification::read_response(response(status, &[], "ok")).is_ok(), delivered);
    }
}
