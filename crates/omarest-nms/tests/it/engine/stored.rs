//! The rows as a stored format, and mailboxes that are imported into them.

use base64::prelude::{BASE64_STANDARD, Engine as _};
use omarest_nms::store::{Bytes, StoreErrorKind};

use super::*;

const MAILBOX: &str = include_str!("../../fixtures/mailbox-v1.json");
/// The keys and values that `lived_in` wrote in version 1, in base64.
const ROWS: &str = include_str!("../../fixtures/rows-v1.json");

fn imported() -> Host {
    let (mut host, mailbox): (Host, Mailbox) = (Host::new(), serde_json::from_str(MAILBOX).unwrap());
    host.run(|engine, tx, now, ids| engine.import(tx, &mailbox, now, ids)).unwrap();
    host
}

/// Has rows in every table, and notifications that wait.
fn lived_in() -> Host {
    let mut host: Host = imported();
    let state =
        [("Message-Context", "group-state-message"), ("Contribution-ID", "k"), ("Date", "2030-01-01T00:00:00Z")];
    host.add((with_attributes(&state), Part::plain_text("x")));
    host.call(AddFlag::new(alice(), "o4", "$Own"));
    host
}

#[test]
fn a_mailbox_that_the_release_saved_carries_on_in_a_store() {
    let (mut host, mut mailbox): (Host, Mailbox) = (imported(), serde_json::from_str(MAILBOX).unwrap());
    let everything = SearchObjects::new(alice(), SelectionCriteria::new(99_u32).with_inline_imdn(true));
    assert_eq!(host.call(everything.clone()), mailbox.handle(everything, &server(), at(0)).unwrap().response);
    assert_eq!(host.call(GetPayloadPart::new(alice(), "o4", "p2")).content().unwrap()[..], [0, 255, 13, 10]);

    let update = NmsSubscriptionUpdate::new().with_restart_token("20d0c732c330b374-8");
    assert_eq!(host.call(UpdateSubscription::new(alice(), "s1", update)).index, Some(4));
    host.call(DeleteObject::new(alice(), "o4"));
    let replayed =
        ["expiredObject o8", "deletedFolder f7", "changedObject o11", "deletedObject o4", "deletedObject o5"];
    assert_eq!(host.events(), replayed);
    assert!(host.add(in_folder("")).starts_with("o14-"));

    let before = host.store.rows();
    assert_eq!(host.run(|engine, tx, now, ids| engine.import(tx, &mailbox, now, ids)).unwrap_err().status(), 409);
    assert!(host.store.rows() == before);
    host.now = at(31 * 86_400);
    host.drain();
    assert!(!tables(&host.store).iter().any(|table| table.contains("remov") || table == "nms.subscription"));
}

#[test]
fn rows_that_version_1_wrote_open_whole() {
    let decode = |text: &str| Bytes::from(BASE64_STANDARD.decode(text).unwrap());
    let rows: Vec<(&str, &str)> = serde_json::from_str(ROWS).unwrap();
    let opened = Host::over(rows.into_iter().map(|(key, value)| (decode(key), decode(value))).collect(), Policy::new());
    let carry_on = |mut host: Host| {
        let all = SelectionCriteria::new(99_u32).with_sort_criteria(SortCriterion::date(SortOrder::Ascending));
        let objects: ObjectList = host.search(all.clone().with_inline_imdn(true));
        let folders = host.call(SearchFolders::new(alice(), all.clone()));
        let payload: Part = host.call(GetPayload::new(alice(), "o4"));
        let member: String = host.add(with_attributes(&[("Contribution-ID", "k")]));
        let guarded = host.handle(DeleteObject::new(alice(), "o6")).unwrap_err().status();
        host.call(DeleteObjects::new(alice(), BulkDelete::new(all)));
        let lists: Vec<NmsEventList> = host.drain();
        host.now = at(31 * 86_400);
        host.drain();
        assert_eq!((objects.object.len(), lists.len()), (5, 4));
        (objects, folders, payload, member, guarded, lists, tables(&host.store))
    };
    assert_eq!(carry_on(opened), carry_on(lived_in()));
}

#[test]
fn rows_hold_no_server_root() {
    let mut host: Host = lived_in();
    let holds_root = |bytes: &Bytes| bytes.windows(ROOT.len()).any(|piece| piece == ROOT.as_bytes());
    assert!(!host.store.rows().iter().any(|(key, value)| holds_root(key) || holds_root(value)));

    host.engine = NmsEngine::new(Server::new("https://moved.example.org").unwrap());
    let lists: String = host.drain().iter().map(Document::to_json).collect();
    let urls = [r#""resourceURL":""#, r#""parentFolder":""#, r#""href":""#].map(|name| lists.split(name).skip(1));
    let urls: Vec<&str> = urls.into_iter().flatten().collect();
    assert!(urls.len() == 10 && urls.iter().all(|url| url.starts_with("https://moved.example.org/nms/v1/")), "{lists}");
}

#[test]
fn a_row_from_a_later_version_or_a_damaged_one_is_an_error_and_stays() {
    let rows: Vec<(Bytes, Bytes)> = imported().store.rows();
    let later: fn(&Bytes) -> Bytes = |value| Bytes::from([&[2], &value[1..]].concat());
    let damages = [(later, StoreErrorKind::LaterVersion), (|value| value.slice(..2), StoreErrorKind::Corrupt)];
    let request = RemoveFlag::new(alice(), "o4", Flag::SEEN).to_http(&server()).unwrap().map(Into::into);
    for table in ["nms.box", "nms.object", "nms.folder", "nms.subscription"] {
        for (damage, kind) in damages {
            let change = |(key, value): &(Bytes, Bytes)| {
                (key.clone(), if key.starts_with(table.as_bytes()) { damage(value) } else { value.clone() })
            };
            let store: MemoryStore = rows.iter().map(change).collect();
            let answer = NmsEngine::new(server()).serve(&store, &request, &Caller::anyone(), at(0), &mut || 1);
            let error: &StoreError = answer.extensions().get().expect(table);
            assert_eq!((answer.status().as_u16(), error.kind()), (503, kind));
            assert!(error.to_string().contains(table) && store.rows() == Vec::from_iter(rows.iter().map(change)));
        }
    }
}
