//! What holds for any generated value, and for any damaged input.

use std::collections::HashMap;

use omarest_nms::codec::arbitrary::{Arbitrary, Unstructured};
use omarest_nms::codec::{ListStyle, ReadOptions, WriteOptions};
use omarest_nms::operations::{GetFolder, ListFilter};
use omarest_nms::rules::Mailbox;
use omarest_nms::sync::{Step, Synchronizer};
use omarest_nms::*;

use crate::support::*;

fn generate<T: for<'a> Arbitrary<'a>>(seed: u64) -> T {
    T::arbitrary(&mut Unstructured::new(&bytes(seed, 600))).unwrap()
}

fn damage(seed: u64, input: &mut Vec<u8>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let Some(at) = random.choice(0..input.len()) else {
        return;
    };
    match random.u8(..3) {
        0 => input[at] = random.u8(..),
        1 => input.truncate(at),
        _ => drop(input.remove(at)),
    }
}

#[test]
fn any_document_survives_each_format_under_strict_reading() {
    let formats = [
        WriteOptions::new(Format::Xml),
        WriteOptions::new(Format::Json),
        WriteOptions::new(Format::Json).with_lists(ListStyle::General),
    ];
    for seed in 0..600 {
        let document: AnyDocument = generate(seed);
        for options in &formats {
            let text: String = options.write(&document).unwrap();
            assert_eq!(
                ReadOptions::new().with_strict(true).read::<AnyDocument>(&text).as_ref(),
                Ok(&document),
                "{text}"
            );
        }
    }
}

#[test]
fn whatever_is_read_from_damaged_input_reads_back_equal() {
    for seed in 0..1_000 {
        let document: AnyDocument = generate(seed);
        let mut text: Vec<u8> = if seed % 2 == 0 { document.to_json() } else { document.to_xml().unwrap() }.into();
        damage(seed, &mut text);
        if let Ok(read) = AnyDocument::from_slice(&text) {
            assert_eq!(AnyDocument::from_json(read.to_json()), Ok(read));
        }
    }
}

#[test]
fn any_request_survives_http_in_each_format() {
    for seed in 0..600 {
        let request: Request = generate(seed);
        for format in [Format::Xml, Format::Json] {
            let sent = request.to_http(&server().with_format(format)).unwrap();
            assert_eq!(Request::from_http(&sent).as_ref(), Ok(&request));
        }
    }
}

#[test]
fn any_request_gets_a_valid_answer_and_a_refused_one_changes_nothing() {
    let (mut store, mut accepted) = (Store::new(), 0);
    store.add((in_folder("/a"), Part::mixed([Part::plain_text("x")])));
    store.subscribe(NmsSubscription::new(callback()));
    let fresh: Mailbox = store.mailbox.clone();
    let before: String = serde_json::to_string(&fresh).unwrap();
    for seed in 0..800 {
        let mut request = generate::<Request>(seed).to_http(&server()).unwrap();
        // Aim it at the box, and at items that exist.
        let uri: String = request.uri().to_string();
        let mut rest: Vec<&str> = uri.split('/').skip(8).collect();
        if rest.len() > 1 && rest[1] != "operations" {
            rest[1] = [("objects", "o3"), ("folders", "f2"), ("subscriptions", "s1")]
                .iter()
                .find(|(kind, _)| *kind == rest[0])
                .unwrap()
                .1;
        }
        *request.uri_mut() = format!("{BASE}/{}", rest.join("/")).parse().unwrap();
        if seed % 4 == 0 {
            damage(seed, request.body_mut());
        }
        store.mailbox = fresh.clone();
        let response = store.send(&request);
        assert!(!response.status().is_server_error(), "{request:?}");
        let after: String = serde_json::to_string(&store.mailbox).unwrap();
        if response.status().is_success() {
            accepted += 1;
            assert_eq!(serde_json::to_string(&serde_json::from_str::<Mailbox>(&after).unwrap()).unwrap(), after);
        } else {
            assert_eq!(after, before, "{request:?}");
        }
        for list in store.take_sent() {
            assert_eq!(ReadOptions::new().with_strict(true).read(list.to_xml().unwrap()), Ok(list));
        }
    }
    assert!(accepted > 250, "only {accepted} requests got past the checks");
}

#[test]
fn any_sequence_of_requests_keeps_the_box_whole_and_its_history_in_order() {
    for seed in 0..25 {
        let (mut store, input) = (Store::new(), bytes(seed, 20_000));
        store.subscribe(NmsSubscription::new(callback()));
        let mut u = Unstructured::new(&input);
        let mut indexes: HashMap<String, u64> = HashMap::new();
        let mut history: HashMap<AnyUri, (Option<u64>, bool)> = HashMap::new();
        for _ in 0..60 {
            let request: Request = store.mailbox.arbitrary_request(&server(), &mut u).unwrap();
            let response = store.send(&request.to_http(&server()).unwrap());
            assert!(!response.status().is_server_error(), "{request:?}");
            for list in store.take_sent() {
                let index: &mut u64 = indexes.entry(last_segment(list.subscription_url().unwrap())).or_default();
                *index += 1;
                assert_eq!(list.index, Some(*index));
                for event in list.nms_event {
                    let (url, state) = match event.kind {
                        EventKind::ChangedObject(item) => (item.resource_url, (item.last_mod_seq, false)),
                        EventKind::ChangedFolder(item) => (item.resource_url, (item.last_mod_seq, false)),
                        EventKind::DeletedObject(item) => (item.resource_url, (item.last_mod_seq, true)),
                        EventKind::DeletedFolder(item) => (item.resource_url, (item.last_mod_seq, true)),
                        _ => continue,
                    };
                    let before = history.insert(url, state);
                    assert!(before.is_none_or(|before| before == state || (before.0 < state.0 && !before.1)));
                }
            }
        }
        // Opening stored state checks the tree and rebuilds every index from the rows.
        let reopened: Mailbox = serde_json::from_str(&serde_json::to_string(&store.mailbox).unwrap()).unwrap();
        let counts =
            GetFolder::new(alice(), "f1").with_list_filter(ListFilter::All).with_attr_filter(["SubtreeMsgCount"]);
        let live: Folder = store.call(counts.clone());
        store.mailbox = reopened;
        assert_eq!(store.call(counts), live);
    }
}

#[test]
fn a_synchronizer_takes_any_answer_and_its_state_stays_storable() {
    for seed in 0..60 {
        let (mut store, mut sync) = (Store::new(), Synchronizer::new(alice(), callback()));
        for turn in 0..10 {
            let (seed, now) = (seed * 10 + turn, at(turn * 400));
            if let Ok(Step::Send(request)) = sync.step(&server(), now) {
                let made_up = || http::Response::new(generate::<AnyDocument>(seed).to_json().into());
                sync.receive_response(if seed % 3 == 1 { made_up() } else { store.send(&request) }, now).ok();
            }
            let mut list: NmsEventList = generate(seed);
            (list.callback_data, list.link) = (None, Vec::new());
            drop(sync.receive_events(list, now));
        }
        let saved: String = serde_json::to_string(&sync).unwrap();
        assert_eq!(serde_json::to_string(&serde_json::from_str::<Synchronizer>(&saved).unwrap()).unwrap(), saved);
    }
}
