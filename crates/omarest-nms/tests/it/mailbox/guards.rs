use std::time::Duration;

use omarest_nms::operations::*;
use omarest_nms::rules::Policy;
use omarest_nms::*;

use crate::support::*;

fn of(context: &str) -> Object {
    in_folder("/s").with_attribute("Message-Context", context)
}

fn report(message: &str, status: &str) -> Object {
    Object::new()
        .with_attribute("Message-Context", "imdn-message")
        .with_attribute("DispositionOriginalMessageID", message)
        .with_attribute("DispositionOriginalTo", "tel:+2")
        .with_attribute("DispositionStatus", status)
}

fn to(store: &mut Store, target: &str, ids: &[&String]) -> TargetSourceRef {
    TargetSourceRef::to_folder(folder_url(&store.folder_at(target))).with_objects(ids.iter().map(|id| object_url(id)))
}

fn count_in(store: &mut Store, path: &str) -> usize {
    let scope: AnyUri = folder_url(&store.folder_at(path));
    store.find(SelectionCriteria::new(99_u32).with_search_scope(scope).with_non_recursive_scope(true)).len()
}

#[test]
fn session_objects_stay_until_the_messages_have_gone() {
    let mut store = Store::new();
    let contexts = ["session-info-message", "group-state-message", "group-state-message", "chat-message"];
    let [info, old_state, state, message] = contexts.map(|context| store.add(of(context)));
    for guarded in [&info, &state] {
        assert_eq!(store.refusal(DeleteObject::new(alice(), guarded)), "403 POL0001");
        let items = to(&mut store, "", &[guarded]);
        assert_eq!(codes(&store.call(MoveToFolder::new(alice(), items))), [403]);
        let target = BulkTarget::objects([object_url(guarded)]);
        assert_eq!(store.raw(DeleteObjects::new(alice(), BulkDelete::new(target))).status(), 403);
    }
    for id in [old_state, message, state, info] {
        store.call(DeleteObject::new(alice(), id));
    }
}

#[test]
fn a_whole_session_goes_in_one_request_in_any_order() {
    let mut store = Store::new();
    let [info, state, message] =
        ["session-info-message", "group-state-message", "chat-message"].map(|context| store.add(of(context)));
    let items = to(&mut store, "", &[&info, &state, &message]);
    store.call(CopyToFolder::new(alice(), items.clone()));
    assert_eq!(codes(&store.call(MoveToFolder::new(alice(), items))), [200; 3]);
    let everything = BulkDelete::new(SelectionCriteria::new(9_u32));
    assert_eq!(codes(&store.call(DeleteObjects::new(alice(), everything)).list), [200; 6]);

    let [info, _] = ["session-info-message", "chat-message"].map(|context| store.add(of(context)));
    let folder: String = store.folder_at("/s");
    store.call(DeleteFolder::new(alice(), folder));
    assert!(!store.has(&info));
}

#[test]
fn reports_are_filed_moved_copied_and_deleted_with_their_message() {
    let mut store = Store::new();
    let message: String = store.add(of("chat-message").with_correlation_id("m"));
    let (delivered, unrelated) =
        (store.add(report("m", "delivered")), store.add(report("n", "delivered").with_parent(Path::from("/s"))));
    assert_eq!(count_in(&mut store, "/s"), 3);

    store.add_folder("", "moved");
    store.add_folder("", "copied");
    let items = to(&mut store, "/moved", &[&message]);
    store.call(MoveToFolder::new(alice(), items));
    let items = to(&mut store, "/copied", &[&message, &delivered]);
    store.call(CopyToFolder::new(alice(), items));
    let items = to(&mut store, "", &[&message]);
    store.call(CopyToFolder::new(alice(), items));
    assert_eq!(["/s", "/moved", "/copied", ""].map(|path| count_in(&mut store, path)), [1, 2, 2, 2]);

    store.subscribe(NmsSubscription::new(callback()));
    let both = BulkDelete::new(BulkTarget::objects([object_url(&message), object_url(&delivered)]));
    assert_eq!(codes(&store.call(DeleteObjects::new(alice(), both)).list), [200, 200]);
    assert_eq!(store.take_events(), [format!("deletedObject {message}"), format!("deletedObject {delivered}")]);
    assert_eq!(["/moved", "/copied"].map(|path| count_in(&mut store, path)), [0, 2]);
    assert!(store.has(&unrelated));
}

#[test]
fn reports_go_with_a_message_that_is_deleted_in_bulk_or_expires() {
    let mut store = Store::new();
    let [deleted, expired] = ["m", "n"].map(|id| store.add(of("chat-message").with_correlation_id(id)));
    let reports = ["m", "m", "n"].map(|id| store.add(report(id, "delivered")));
    store.call(DeleteObjects::new(alice(), BulkDelete::new(BulkTarget::objects([object_url(&deleted)]))));
    assert_eq!(reports.each_ref().map(|id| store.has(id)), [false, false, true]);
    store.mailbox.expire_object(&expired, &server(), at(0)).unwrap();
    assert!(!store.has(&reports[2]));
}

#[test]
fn a_report_or_a_media_object_alone_holds_the_session_back() {
    let media = Upload::from((in_folder("/s"), Part::new("image/png", "x")));
    for content in [media, report("gone", "delivered").with_parent(Path::from("/s")).into()] {
        let mut store = Store::new();
        let (info, content) = (store.add(of("session-info-message")), store.add(content));
        assert_eq!(store.refusal(DeleteObject::new(alice(), &info)), "403 POL0001");
        store.call(DeleteObject::new(alice(), content));
        store.call(DeleteObject::new(alice(), info));
    }
}

#[test]
fn a_report_filed_elsewhere_goes_with_the_last_copy_of_its_message() {
    let mut store = Store::new();
    let early: String = store.add(report("m", "delivered"));
    let [first, second] = [(); 2].map(|()| store.add(of("chat-message").with_correlation_id("m")));
    store.call(DeleteObject::new(alice(), first));
    assert!(store.has(&early));
    store.call(DeleteObject::new(alice(), second));
    assert!(!store.has(&early));
}

#[test]
fn reports_are_listed_under_their_message() {
    let mut store = Store::new();
    let message: String = store.add(of("chat-message").with_correlation_id("m"));
    store.add(report("m", "delivered"));
    store.add(report("m", "displayed").with_attribute("Date", at(9).to_string()));
    let expected =
        [Imdn::new("tel:+2").with_imdn_info([ImdnInfo::new("delivered", at(0)), ImdnInfo::new("displayed", at(9))])];
    assert_eq!(store.call(GetImdns::new(alice(), &message)).imdn, expected);
    let found: ObjectList = store.search(SelectionCriteria::new(1_u32).with_inline_imdn(true));
    assert_eq!(found.object[0].imdns.as_ref().unwrap().imdn, expected);
    assert_eq!(store.object(&message).imdns, None);
}

#[test]
fn objects_expire_by_age_and_session_info_last() {
    let mut store = Store::with(Policy::new().with_object_lifetime(Duration::from_secs(100)));
    let [info, old] = ["session-info-message", "chat-message"].map(|context| store.add(of(context)));
    store.now = at(50);
    let young: String = store.add(of("chat-message"));
    store.subscribe(NmsSubscription::new(callback()));
    let mut advance = |second| -> Vec<String> {
        store
            .mailbox
            .advance(&server(), at(second))
            .iter()
            .flat_map(|delivery| outline(&delivery.notification))
            .collect()
    };
    assert_eq!(advance(99), [""; 0]);
    assert_eq!(advance(100), [format!("expiredObject {old}")]);
    assert_eq!(advance(150), [format!("expiredObject {young}"), format!("expiredObject {info}")]);

    let folder: String = store.folder_at("/s");
    let deliveries = store.mailbox.expire_folder(&folder, &server(), at(150)).unwrap();
    assert_eq!(outline(&deliveries[0].notification), [format!("expiredFolder {folder}")]);
}

#[test]
fn a_session_object_with_no_context_is_told_by_the_part_inside_its_multipart() {
    for media_type in
        ["Application/X-CPM-Session", "application/group-state-object+xml", "application/conference-info+xml"]
    {
        let mut store = Store::new();
        let object: Object = in_folder("/s").with_attribute("Direction", "In");
        let id: String = store.add((object, Part::mixed([Part::new(media_type, "<x/>")])));
        let message: String = store.add(of("chat-message"));
        assert_eq!(store.refusal(DeleteObject::new(alice(), &id)), "403 POL0001", "{media_type}");

        store.call(DeleteObject::new(alice(), message));
        store.call(DeleteObject::new(alice(), &id));
        assert_eq!(count_in(&mut store, "/s"), 0);
    }
}

#[test]
fn a_group_mark_with_no_value_files_an_object_by_its_session() {
    let mut object = Object::new().with_attribute("Conversation-ID", "c").with_attribute("Contribution-ID", "s");
    object.attributes.as_mut().unwrap().attribute.push(Attribute::new(AttributeName::IS_CPM_GROUP));
    assert_eq!(rules::default_parent(&object, &"/Default".into()), "/Default/c/s");
}

#[test]
fn an_early_report_joins_its_message_and_one_put_elsewhere_follows_a_move() {
    let mut store = Store::new();
    store.add(report("m", "delivered"));
    store.add(report("m", "displayed").with_parent(Path::from("/aside")));
    let message: String = store.add(of("chat-message").with_correlation_id("m"));
    assert_eq!(["/Default", "/aside", "/s"].map(|path| count_in(&mut store, path)), [0, 1, 2]);
    let items = to(&mut store, "", &[&message]);
    store.call(MoveToFolder::new(alice(), items));
    assert_eq!(["/aside", "/s", ""].map(|path| count_in(&mut store, path)), [0, 0, 3]);
}

#[test]
fn a_report_that_names_its_message_only_in_its_content_goes_with_it() {
    let xml = |id: &str| {
        format!(
            "<imdn xmlns='urn:ietf:params:xml:ns:imdn'><message-id>{id}</message-id><datetime/>\
            <delivery-notification><status><delivered/></status></delivery-notification></imdn>"
        )
    };
    let part = |id: &str| Part::new("message/imdn+xml", xml(id));
    let wrapped = format!("From: <tel:+2>\r\n\r\nContent-Type: message/imdn+xml\r\n\r\n{}", xml("m"));
    let bare: Object = with_attributes(&[("Message-Context", "imdn-message"), ("From", "tel:+2")]);
    let uploads: [(Upload, bool); 4] = [
        ((bare.clone(), part("m")).into(), true),
        ((bare.clone(), Part::new("message/cpim", wrapped)).into(), true),
        (bare.clone().with_attribute("TextContent", xml("m")).into(), true),
        ((bare, Part::mixed([part("m"), part("n")])).into(), false),
    ];
    for (upload, is_its_own) in uploads {
        let mut store = Store::new();
        let (message, report) = (store.add(of("chat-message").with_correlation_id("m")), store.add(upload));
        let listed = is_its_own.then(|| Imdn::new("tel:+2").with_imdn_info([ImdnInfo::new("delivered", at(0))]));
        assert_eq!(store.call(GetImdns::new(alice(), &message)).imdn, Vec::from_iter(listed));
        store.call(DeleteObject::new(alice(), message));
        assert_eq!(store.has(&report), !is_its_own);
    }
}
