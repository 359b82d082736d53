use std::collections::HashMap;

use omarest_nms::codec::arbitrary::Unstructured;

use super::*;

/// Translates between an engine's ids and a mailbox's.
#[derive(Default)]
struct Names(HashMap<Vec<u8>, Vec<u8>>);

impl Names {
    fn map(text: &[u8], mut change: impl FnMut(&[u8]) -> Vec<u8>) -> Vec<u8> {
        let is_in_id = |byte: &u8| byte.is_ascii_alphanumeric() || *byte == b'-';
        let mut is_after_slash = false;
        let pieces = text.chunk_by(|a, b| is_in_id(a) == is_in_id(b)).flat_map(|piece| {
            if std::mem::replace(&mut is_after_slash, piece.ends_with(b"/")) { change(piece) } else { piece.to_vec() }
        });
        pieces.collect()
    }

    fn plain(&mut self, text: &[u8]) -> String {
        let text: Vec<u8> = Self::map(text, |word| match word.len().checked_sub(33).map(|end| word.split_at(end)) {
            Some((plain, [b'-', ..])) => {
                self.0.insert(plain.to_vec(), word.to_vec());
                plain.to_vec()
            }
            _ => word.to_vec(),
        });
        text.escape_ascii().to_string()
    }

    fn secret(&self, mut request: http::Request<Vec<u8>>) -> http::Request<Vec<u8>> {
        let change = |text: &[u8]| Self::map(text, |word| self.0.get(word).cloned().unwrap_or(word.to_vec()));
        *request.uri_mut() = change(request.uri().to_string().as_bytes()).try_into().unwrap();
        request.map(|body| change(&body))
    }
}

#[test]
fn over_a_store_that_fails_it_answers_and_notifies_as_a_mailbox_does() {
    let mut failures = 0;
    for seed in 0..8 {
        let mut store = crate::support::Store::with(Policy::new().with_max_events(1));
        store.subscribe(NmsSubscription::new(callback()).with_inline_imdn(true));
        let (mut host, mut names, input) = (Host::flaky(&store.mailbox, seed), Names::default(), bytes(seed, 20_000));
        let mut u = Unstructured::new(&input);
        for _ in 0..60 {
            let request = store.mailbox.arbitrary_request(&server(), &mut u).unwrap().to_http(&server()).unwrap();
            let expected = store.send(&request);
            let request = names.secret(request);
            let mut answers = std::iter::repeat_with(|| host.send(&request)).enumerate();
            let (failed, answer) = answers.find(|(_, answer)| answer.status() != 503).unwrap();
            failures += failed;
            assert_eq!(
                (answer.status(), names.plain(answer.body())),
                (expected.status(), names.plain(expected.body()))
            );
            let [sent, expected] = [host.drain(), store.take_sent()].map(|lists| {
                let mut texts = Vec::from_iter(lists.iter().map(|list| names.plain(list.to_json().as_bytes())));
                texts.sort();
                texts
            });
            assert_eq!(sent, expected, "{request:?}");
            // Later requests may name what no answer has.
            let all = SelectionCriteria::new(999_u32);
            let listed = (host.search(all.clone()), host.call(SearchFolders::new(alice(), all)));
            names.plain(format!("{listed:?}").as_bytes());
        }
        assert!(host.equals_its_twin());
    }
    assert!(failures > 40);
}

#[test]
fn an_id_cannot_be_guessed_from_others() {
    let (mut host, bob) = (Host::new(), BoxId::new("base", "tel:+12025550101"));
    let [first, second] = [(); 2].map(|()| host.add(in_folder("/a")));
    let bobs: String = last_segment(host.call(CreateObject::new(&bob, in_folder("/a"))).location);
    assert_eq!((plain(&first), plain(&second), plain(&bobs), first.len()), ("o3", "o4", "o3", 35));
    for guess in ["o3".into(), "o3-".into(), second.replace("o4", "o3"), bobs, first.to_uppercase()] {
        assert!(!host.has(&guess), "{guess}");
    }
    assert!(host.has(&first));

    let subscription: String = last_segment(host.subscribe(NmsSubscription::new(callback())).resource_url.unwrap());
    assert!(host.handle(GetSubscription::new(alice(), &subscription)).is_ok());
    assert!(host.handle(GetSubscription::new(alice(), plain(&subscription))).is_err());
    assert!(host.handle(GetFolder::new(alice(), "f1")).is_err());
}

#[test]
fn a_box_is_one_however_its_owner_is_spelt_and_apart_from_every_other() {
    let mut host = Host::new();
    let id: String = host.add(in_folder(""));
    let same: Object = host.call(GetObject::new(BoxId::new("base", "tel:+1-202-555-0100"), &id));
    assert_eq!(same.resource_url, Some(object_url(&id)));
    for other in [BoxId::new("other", alice().id), BoxId::new("base", "x".repeat(9_000))] {
        assert!(host.handle(GetObject::new(&other, &id)).is_err());
        host.call(CreateObject::new(other, in_folder("")));
    }
    assert_eq!(host.search(SelectionCriteria::new(9_u32)).object.len(), 1);
}

#[test]
fn a_token_reaches_only_its_owners_boxes_and_its_scopes() {
    let mut host = Host::new();
    let (owner, auth) = (Caller::user(alice().id), BoxId::new("base", "acr:auth"));
    let cases = [
        (owner.clone(), alice(), 201),
        (owner.clone(), auth.clone(), 201),
        (owner.clone().with_scopes(scopes::CREATE), alice(), 201),
        (owner.with_scopes(scopes::READ), alice(), 403),
        (Caller::user("tel:+12025550101"), alice(), 403),
        (Caller::anyone(), auth, 403),
    ];
    for (caller, box_id, status) in cases {
        let create = CreateObject::new(box_id, in_folder(""));
        let request = create.to_http(&server()).unwrap().map(Into::into);
        assert_eq!(host.engine.serve(&host.store, &request, &caller, at(0), &mut || 1).status(), status);
        let typed = host.run(|engine, tx, now, ids| engine.handle(tx, &create, &caller, now, ids));
        assert_eq!(typed.map_or_else(|refusal| refusal.status().as_u16(), |_| 201), status);
    }
    assert_eq!(host.search(SelectionCriteria::new(9_u32)).object.len(), 6);
}

#[test]
fn a_refused_request_makes_no_box() {
    let mut host = Host::new();
    assert_eq!(host.send(&GetObject::new(alice(), "o2").to_http(&server()).unwrap()).status(), 404);
    assert!(host.handle(CreateObject::new(alice(), in_folder("/a//b"))).is_err());
    assert_eq!(host.store.rows(), []);
}

#[test]
fn the_host_can_expire_items_and_reset_a_box() {
    let mut host = Host::new();
    let message = |path| (in_folder(path).with_correlation_id("m"), Part::plain_text("x"));
    let [first, _, last] = ["/a", "/a", "/b"].map(|path| host.add(message(path)));
    let folder: String = last_segment(host.folder_at("/a"));
    host.subscribe(NmsSubscription::new(callback()));
    host.run(|engine, tx, now, ids| engine.expire_object(tx, &alice(), &first, now, ids)).unwrap();
    host.run(|engine, tx, now, ids| engine.expire_folder(tx, &alice(), &folder, now, ids)).unwrap();
    host.run(|engine, tx, now, ids| engine.reset(tx, &alice(), now, ids));
    assert_eq!(host.events(), ["expiredObject o3", "expiredObject o4", "expiredFolder f2", "resetBox"]);
    assert!(!host.has(&last));

    let mut fresh = Host::new();
    fresh.subscribe(NmsSubscription::new(callback()));
    assert_eq!((tables(&host.store), host.store.rows().len()), (tables(&fresh.store), fresh.store.rows().len()));
}

#[test]
fn a_user_cannot_pass_the_quota_by_naming_ever_more_stores() {
    let mut host = Host::new();
    let mut create = |store: usize, user: &str| {
        let created = host.handle(CreateObject::new(BoxId::new(store.to_string(), user), Object::new()));
        created.err().map(|refusal| refusal.status().as_u16())
    };
    assert!((0..16).all(|store| create(store, "tel:+12025550100").is_none()));
    let more = [create(16, "tel:+1-202-555-0100"), create(3, "tel:+12025550100"), create(16, "tel:+12025550101")];
    assert_eq!(more, [Some(403), None, None]);
}
