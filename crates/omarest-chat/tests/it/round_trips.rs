//! Generated values survive the wire, and damaged ones cause no panic.

use std::collections::BTreeSet;
use std::fmt::Debug;

use omarest_chat::codec::arbitrary::{Arbitrary, Unstructured};
use omarest_chat::codec::{ListStyle, ReadOptions, ScalarStyle, WriteOptions};
use omarest_chat::common::Options;
use omarest_chat::operations::*;
use omarest_chat::*;

use crate::world::server;

pub(crate) fn random_bytes(seed: u64, length: usize) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

fn generate<T: for<'a> Arbitrary<'a>>(seed: u64) -> T {
    Unstructured::new(&random_bytes(seed, 2048)).arbitrary().unwrap()
}

#[test]
fn every_document_reads_back_equal_and_strictly_in_every_style() {
    let json = || WriteOptions::new(Format::Json);
    let styles = [
        WriteOptions::new(Format::Xml),
        json(),
        json().with_lists(ListStyle::General).with_scalars(ScalarStyle::Native),
    ];
    let mut roots = BTreeSet::new();
    for seed in 0..1500 {
        let document: AnyDocument = generate(seed);
        roots.insert(document.root().name());
        for style in &styles {
            let text = style.write(&document).unwrap();
            let read = ReadOptions::new().with_strict(true).read::<AnyDocument>(text.as_bytes());
            assert_eq!(read.as_ref(), Ok(&document), "{text}");
        }
    }
    assert_eq!(roots.len(), 22);
}

/// `carried` cuts a generated result down to what a response can carry.
fn client_to_server_to_client<O>(carried: fn(O::Response) -> O::Response) -> &'static str
where
    O: Operation + Into<Request> + Clone + for<'a> Arbitrary<'a>,
    O::Response: Clone + Debug + PartialEq + for<'a> Arbitrary<'a>,
{
    let strict = Options::new().with_strict(true);
    for seed in 0..40 {
        let format = [Format::Xml, Format::Json][seed as usize % 2];
        let server = server().with_options(strict.clone()).with_format(format);
        let (operation, result): (O, O::Response) = (generate(seed), carried(generate(seed + 1000)));
        let request = operation.to_http(&server).unwrap();
        assert_eq!(Request::from_http_with(&request, &server), Ok(operation.into()), "seed {seed}");
        let response = O::write_response(&request, Ok(result.clone()));
        assert_eq!(O::read_response_with(response, &strict).unwrap(), result, "seed {seed}");
    }
    O::ROUTE.operation()
}

#[test]
fn every_operation_goes_from_client_to_server_to_client_in_xml_and_json() {
    // A download has no MIME headers of its own.
    let download = |part: Part| Part::new("image/png", part.content().cloned().unwrap_or_default());
    macro_rules! each {
        ($($operation:ident)*) => { [$(client_to_server_to_client::<$operation>(|result| result)),*] };
    }
    let mut tested = BTreeSet::from(each! {
        ListSubscriptions CreateSubscription GetSubscription DeleteSubscription
        GetSubscriptionDuration SetSubscriptionDuration CreateSession GetSession DeleteSession
        AcceptSession ExtendSession SendMessage GetMessageStatus SetMessageStatus ListGroups
        CreateGroup GetGroup DeleteGroup ListParticipants AddParticipants GetParticipant
        DeleteParticipant AcceptGroup SendGroupMessage GetGroupMessageStatus SetGroupMessageStatus
    });
    tested.insert(client_to_server_to_client::<GetAttachment>(download));
    tested.insert(client_to_server_to_client::<GetGroupAttachment>(download));
    assert_eq!(tested, Request::ROUTES.iter().map(|route| route.operation()).collect());
}

#[test]
fn a_damaged_request_is_refused_or_reads_back_equal() {
    let (mut read, mut refused) = (0, 0);
    for seed in 0..1500 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let format = if rng.bool() { Format::Xml } else { Format::Json };
        let mut request = generate::<Request>(seed).to_http(&server().with_format(format)).unwrap();
        let body = request.body_mut();
        if body.is_empty() {
            continue;
        }
        let at = rng.usize(..body.len());
        match rng.u8(..3) {
            0 => body.truncate(at),
            1 => drop(body.remove(at)),
            _ => body[at] = rng.u8(b' '..=b'~'),
        }
        match Request::from_http(&request) {
            Ok(operation) => {
                read += 1;
                let again = operation.to_http(&server().with_format(format)).unwrap();
                assert_eq!(Request::from_http(&again), Ok(operation), "seed {seed}");
            }
            Err(refusal) => {
                refused += 1;
                assert!(refusal.to_http().status().is_client_error(), "seed {seed}");
            }
        }
    }
    assert!(read > 30 && refused > 30, "{read} read, {refused} refused");
}

#[test]
fn every_generated_notification_can_be_sent_with_its_media() {
    let strict = Options::new().with_strict(true);
    let mut with_media = 0;
    for seed in 0..300 {
        let delivery: common::Delivery<Notification> = generate(seed);
        assert_eq!(Notification::from_http_with(&delivery.to_http().unwrap(), &strict), Ok(delivery.notification));

        let mut sent: NotificationWithMedia = generate(seed);
        let request = sent.to_http(&delivery.callback).unwrap();
        sent.notification.set_callback_data(delivery.callback.callback_data);
        with_media += usize::from(!sent.attachments.is_empty());
        assert_eq!(NotificationWithMedia::from_http_with(&request, &strict), Ok(sent));
    }
    assert!(with_media > 10, "{with_media}");
}
