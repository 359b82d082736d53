//! A group's objects meet in one folder, though none has Is-CPM-Group. CPM Message Store Appendix G.

use omarest_nms::operations::*;
use omarest_nms::*;

use crate::support::*;

fn of(context: &str, from: &str) -> Object {
    with_attributes(&[("Message-Context", context), ("Direction", "In"), ("From", from), ("Contribution-Id", "k")])
}

fn session(kind: &str) -> Part {
    Part::new("Application/X-CPM-Session", format!("<session><session-type>{kind}</session-type></session>"))
}

fn folder_of(store: &mut Store, id: &str) -> String {
    store.object(id).path.unwrap().parent().unwrap().into()
}

#[test]
fn in_any_order_they_are_filed_together_and_guarded() {
    let orders = [[0, 1, 2, 3], [2, 3, 0, 1], [2, 1, 3, 0], [1, 2, 0, 3], [0, 2, 3, 1], [3, 2, 1, 0]];
    for (conversation, expected) in [(Some("c"), "/Default/c/k"), (None, "/Default/k/k")] {
        for order in orders {
            let mut uploads: [Upload; 4] = [
                (of("session-info-message", "tel:+1"), session("Group")).into(),
                of("group-state-message", "tel:+2").into(),
                of("chat-message", "tel:+3").into(),
                of("file-message", "tel:+4").into(),
            ];
            for upload in &mut uploads {
                upload.object.attributes.as_mut().unwrap().set("Conversation-ID", conversation);
            }
            let (mut store, mut ids) = (Store::new(), [const { String::new() }; 4]);
            order.into_iter().for_each(|index| ids[index] = store.add(uploads[index].clone()));
            assert_eq!(ids.each_ref().map(|id| folder_of(&mut store, id)), [expected; 4], "{order:?}");
            for guarded in &ids[..2] {
                assert_eq!(store.refusal(DeleteObject::new(alice(), guarded)), "403 POL0001");
            }
        }
    }
}

#[test]
fn each_sign_of_a_group_gives_the_session_a_folder_and_no_other_does() {
    let transfer = |kind: &str| {
        let xml = format!("<file-transfer><file-transfer-type>{kind}</file-transfer-type></file-transfer>");
        Part::mixed([Part::new("Application/X-CPM-File-Transfer", xml)])
    };
    let service = |name: &str| {
        let service = format!("urn:urn-7:3gpp-service.ims.icsi.oma.cpm.{name}");
        Upload::from(of("chat-message", "a").with_attribute("P-Asserted-Service", service))
    };
    let inlined = of("session-info-message", "a").with_attribute("TextContent", "<session-type>Group</session-type>");
    let cases: [(Upload, bool); 9] = [
        ((of("session-info-message", "a"), session("Ad-Hoc")).into(), true),
        ((of("session-info-message", "a"), session("1-1")).into(), false),
        ((of("session-info-message", "a"), Part::plain_text("broken")).into(), false),
        (inlined.into(), true),
        ((of("file-message", "a"), transfer("Pre-Defined")).into(), true),
        ((of("file-message", "a"), transfer("1-1")).into(), false),
        ((of("conference-message", "a"), Part::new("application/conference-info+xml", "<x/>")).into(), true),
        (service("session.group"), true),
        (service("session"), false),
    ];
    for (mut upload, is_group) in cases {
        upload.object = upload.object.with_attribute("Conversation-ID", "c");
        let mut store = Store::new();
        let id: String = store.add(upload.clone());
        assert_eq!(folder_of(&mut store, &id), if is_group { "/Default/c/k" } else { "/Default/c" }, "{upload:?}");
    }
}

#[test]
fn messages_join_a_group_wherever_a_client_has_put_its_state() {
    let mut store = Store::new();
    let state: String = store.add(of("group-state-message", "a").with_parent(Path::from("/Groups/Ours")));
    let message: String = store.add(of("chat-message", "b"));
    assert_eq!(folder_of(&mut store, &message), "/Groups/Ours");
    assert_eq!(store.refusal(DeleteObject::new(alice(), state)), "403 POL0001");
}

#[test]
fn only_the_sessions_own_objects_move_and_subscribers_hear_of_it() {
    let mut store = Store::new();
    let early: String = store.add(of("chat-message", "a"));
    let others = [
        of("chat-message", "a").with_parent(Path::from("/Kept")),
        of("chat-message", "a").with_attribute("Is-CPM-Group", "no"),
        of("chat-message", "a").with_attribute("Conversation-ID", "another"),
    ];
    let others: [String; 3] = others.map(|object| store.add(object));
    store.subscribe(NmsSubscription::new(callback()));
    let state: String = store.add(of("group-state-message", "a"));

    let events: Vec<String> = store.take_events();
    assert_eq!(events[2..], [format!("changedObject {early}"), format!("changedObject {state}")]);
    assert_eq!(others.map(|id| folder_of(&mut store, &id)), ["/Kept", "/Default/a", "/Default/another"]);
}

#[test]
fn earlier_objects_are_gathered_whoever_makes_the_groups_folder() {
    let of = |context: &str| of(context, "a").with_attribute("Conversation-ID", "c");
    for (is_made, named) in
        [(true, None), (true, Some("/Default/c/k")), (false, Some("/Default/c/k")), (false, Some("/Ours"))]
    {
        let mut store = Store::new();
        let message: String = store.add(of("chat-message"));
        if is_made {
            store.add_folder("/Default/c", "k");
        }
        let mut info: Object = of("session-info-message");
        info.parent = named.map(|path| Path::from(path).into());
        let guarded = [store.add((info, session("Group"))), store.add(of("group-state-message"))];
        assert_eq!(folder_of(&mut store, &message), named.unwrap_or("/Default/c/k"));
        for id in guarded {
            assert_eq!(store.refusal(DeleteObject::new(alice(), id)), "403 POL0001");
        }
    }
}

#[test]
fn a_groups_message_that_a_client_puts_aside_draws_no_other_there() {
    let mut store = Store::new();
    let early: String = store.add(of("chat-message", "a"));
    store.add(of("chat-message", "a").with_attribute("Is-CPM-Group", "yes").with_parent(Path::from("/Kept")));
    assert_eq!(folder_of(&mut store, &early), "/Default/a");
}
