//! The HTTP binding.

use std::collections::BTreeSet;
use std::fmt::Debug;

use omarest_nms::common::exceptions::NO_VALID_ADDRESSES;
use omarest_nms::http::{Method, StatusCode};
use omarest_nms::operations::*;
use omarest_nms::*;

use crate::support::*;

/// Takes an operation to the server and its result back, in both formats, and gives its name.
fn exchange<O>(operation: O, request_line: &str, response: O::Response, status: u16) -> &'static str
where
    O: Operation + Clone + Into<Request>,
    O::Response: Clone + Debug + PartialEq,
{
    for format in [Format::Xml, Format::Json] {
        let sent = operation.to_http(&server().with_format(format)).unwrap();
        assert_eq!(format!("{} {}", sent.method(), sent.uri()).replace(BASE, ""), request_line);
        let request = Request::from_http(&sent).unwrap();
        assert_eq!((request.box_id(), &request), (&alice(), &operation.clone().into()));
        let answer = O::write_response(&sent, Ok(response.clone()));
        assert_eq!(answer.status(), status, "{request_line}");
        assert_eq!(O::read_response(answer).unwrap(), response);

        let refusal = O::write_response(&sent, Err(NO_VALID_ADDRESSES.refusal(["Request-URI"])));
        assert_eq!(Format::detect(refusal.body()), Some(format));
        assert!(O::read_response(refusal).unwrap_err().is(&NO_VALID_ADDRESSES));
    }
    O::ROUTE.operation()
}

fn album() -> Part {
    let photo = Part::new("image/png", bytes(1, 300)).with_filename("é.png").with_content_id("photo@example.com");
    Part::mixed([Part::plain_text("See the photo"), photo])
}

fn response(status: u16, body: &str) -> http::Response<Vec<u8>> {
    http::Response::builder().status(status).header("content-type", "application/json").body(body.into()).unwrap()
}

#[test]
#[rustfmt::skip]
fn every_operation_goes_from_client_to_server_and_back() {
    let b: &BoxId = &alice();
    let object: Object = in_folder("/a").with_attribute("Subject", "Grüße <&>").with_flag(Flag::SEEN);
    let folder: Folder = Folder::new().with_parent(folder_url("f1")).with_name("Trip");
    let reference: Reference = Reference::new(object_url("o1")).with_path("/a/o1");
    let flags = FlagList::from([Flag::SEEN, Flag::ARCHIVED]);
    let list = BulkResponseList::new([
        BulkResponse::from_status(StatusCode::OK, reference.clone()),
        BulkResponse::from_status(StatusCode::NOT_FOUND, NO_VALID_ADDRESSES.error(["x"])),
    ]);
    let results = BulkResults::from(list.clone());
    let selection = SelectionCriteria::new(5_u32).with_search_criteria(SearchCriterion::flag_set(Flag::SEEN));
    let target = BulkTarget::objects([&reference]);
    let items = TargetSourceRef::to_folder(folder_url("f1")).with_objects([&reference]).with_folders([folder_url("f2")]);
    let subscription = NmsSubscription::new(callback()).with_restart_token("t");
    let uploads = [Upload::from((object.clone(), album())), object.clone().into(), (object.clone(), Part::plain_text("x")).into()];
    let query = GetFolder::new(b, "f1").with_from_cursor("a&b=c").with_max_entries(3_u32).with_list_filter(ListFilter::All)
        .with_path(true).with_attr_filter([AttributeName::MSG_COUNT, AttributeName::SUBTREE_SIZE]);

    let covered: BTreeSet<&str> = BTreeSet::from([
        exchange(CreateObject::new(b, (object.clone(), album())), "POST /objects", Created::new(object_url("o1"), CreatedObject::from(reference.clone())), 201),
        exchange(CreateObject::new(b, object.clone()), "POST /objects", Created::new(object_url("o1"), CreatedObject::from(object.clone())), 201),
        exchange(GetObject::new(b, "o/1"), "GET /objects/o%2F1", object.clone(), 200),
        exchange(DeleteObject::new(b, "o1"), "DELETE /objects/o1", (), 204),
        exchange(GetPayload::new(b, "o1"), "GET /objects/o1/payload", album(), 200),
        exchange(GetPayloadPart::new(b, "o1", "p2"), "GET /objects/o1/payloadParts/p2", album().parts()[1].clone(), 200),
        exchange(GetImdns::new(b, "o1"), "GET /objects/o1/imdns", ImdnList::new().with_imdn([Imdn::new("tel:+1")]), 200),
        exchange(GetFlags::new(b, "o1"), "GET /objects/o1/flags", flags.clone(), 200),
        exchange(ReplaceFlags::new(b, "o1", flags.clone()), "PUT /objects/o1/flags", flags.clone(), 200),
        exchange(GetFlag::new(b, "o1", Flag::SEEN), "GET /objects/o1/flags/%5CSeen", FlagState::Set, 204),
        exchange(GetFlag::new(b, "o1", Flag::SEEN), "GET /objects/o1/flags/%5CSeen", FlagState::NotSet, 404),
        exchange(AddFlag::new(b, "o1", "$x"), "PUT /objects/o1/flags/%24x", FlagAddition::Added(Some("/x".into())), 201),
        exchange(AddFlag::new(b, "o1", "$x"), "PUT /objects/o1/flags/%24x", FlagAddition::AlreadySet, 204),
        exchange(RemoveFlag::new(b, "o1", "x"), "DELETE /objects/o1/flags/x", FlagRemoval::Removed, 204),
        exchange(RemoveFlag::new(b, "o1", "x"), "DELETE /objects/o1/flags/x", FlagRemoval::NotSet, 404),
        exchange(SearchObjects::new(b, selection.clone()), "POST /objects/operations/search", ObjectList::new().with_object([object.clone()]).with_cursor("c").into(), 200),
        exchange(SearchObjects::new(b, selection.clone()), "POST /objects/operations/search", ObjectReferenceList::from_iter([&reference]).into(), 200),
        exchange(ResolveObjectPath::new(b, "/a +/o1"), "GET /objects/operations/pathToId?path=%2Fa%20%2B%2Fo1", reference.clone(), 200),
        exchange(ResolveObjectPaths::new(b, PathList::new(["/a", "//"])), "POST /objects/operations/pathToId", list.clone(), 200),
        exchange(CreateObjects::new(b, uploads), "POST /objects/operations/bulkCreation", results.clone(), 200),
        exchange(UpdateObjects::new(b, BulkUpdate::remove_flags(selection.clone(), flags)), "POST /objects/operations/bulkUpdate", results.clone(), 200),
        exchange(DeleteObjects::new(b, BulkDelete::new(target.clone())), "POST /objects/operations/bulkDelete", BulkResults::from_iter([]), 204),
        exchange(DeleteObjects::new(b, BulkDelete::new(target)), "POST /objects/operations/bulkDelete", BulkResults::from_iter([list.response[1].clone()]), 404),
        exchange(CreateFolder::new(b, folder.clone()), "POST /folders", Created::new(folder_url("f2"), CreatedFolder::from(folder.clone())), 201),
        exchange(CreateFolder::new(b, folder.clone()), "POST /folders", Created::new(folder_url("f2"), CreatedFolder::from(reference.clone())), 201),
        exchange(query, "GET /folders/f1?fromCursor=a%26b%3Dc&maxEntries=3&listFilter=All&path=Yes&attrFilter=MsgCount&attrFilter=SubtreeSize", folder.clone(), 200),
        exchange(DeleteFolder::new(b, "f1"), "DELETE /folders/f1", (), 204),
        exchange(GetFolderName::new(b, "f1"), "GET /folders/f1/folderName", "".into(), 200),
        exchange(RenameFolder::new(b, "f1", " x "), "PUT /folders/f1/folderName", " x ".into(), 200),
        exchange(SearchFolders::new(b, selection.clone()), "POST /folders/operations/search", FolderList::new().with_folder([folder]).into(), 200),
        exchange(SearchFolders::new(b, selection), "POST /folders/operations/search", FolderReferenceList::from_iter([&reference]).into(), 200),
        exchange(ResolveFolderPath::new(b), "GET /folders/operations/pathToId", reference.clone(), 200),
        exchange(ResolveFolderPath::new(b).with_path(""), "GET /folders/operations/pathToId?path=", reference, 200),
        exchange(ResolveFolderPaths::new(b, PathList::new([""])), "POST /folders/operations/pathToId", list.clone(), 200),
        exchange(CopyToFolder::new(b, items.clone()), "POST /folders/operations/copyToFolder", list.clone(), 200),
        exchange(MoveToFolder::new(b, items), "POST /folders/operations/moveToFolder", list, 200),
        exchange(ListSubscriptions::new(b), "GET /subscriptions", NmsSubscriptionList::new("/s").with_subscription([subscription.clone()]), 200),
        exchange(CreateSubscription::new(b, subscription.clone()), "POST /subscriptions", Created::new("/s/1", subscription.clone()), 201),
        exchange(GetSubscription::new(b, "s1"), "GET /subscriptions/s1", subscription.clone(), 200),
        exchange(UpdateSubscription::new(b, "s1", NmsSubscriptionUpdate::new().with_duration(0_u32)), "POST /subscriptions/s1", subscription, 200),
        exchange(DeleteSubscription::new(b, "s1"), "DELETE /subscriptions/s1", (), 204),
    ]);
    assert_eq!(covered, Request::ROUTES.iter().map(|route| route.operation()).collect());
}

#[test]
fn a_flag_is_not_set_only_when_the_404_says_empty() {
    assert_eq!(GetFlag::read_response(response(404, r#"{"empty": null}"#)).unwrap(), FlagState::NotSet);
    for body in ["", "<html>Not Found</html>", &NO_VALID_ADDRESSES.error(["x"]).to_json()] {
        assert_eq!(GetFlag::read_response(response(404, body)).unwrap_err().status(), 404);
        assert_eq!(RemoveFlag::read_response(response(404, body)).unwrap_err().status(), 404);
    }
}

#[test]
fn a_flag_is_added_with_or_without_a_body_either_way() {
    let add = AddFlag::new(alice(), "o1", "x");
    assert_eq!(add.to_http(&server()).unwrap().body(), br#"{"empty":null}"#);
    assert_eq!(Request::from_http(&raw("PUT", "/objects/o1/flags/x", "application/json", "")).unwrap(), add.into());
    for (status, expected) in [(200, FlagAddition::AlreadySet), (201, FlagAddition::Added(None))] {
        assert_eq!(AddFlag::read_response(response(status, "")).unwrap(), expected);
    }
}

#[test]
fn replacing_flags_repeats_the_url_in_the_body() {
    let request = ReplaceFlags::new(alice(), "o1", [Flag::SEEN]).to_http(&server()).unwrap();
    assert_eq!(FlagList::from_json(request.body()).unwrap().resource_url.unwrap().as_str(), request.uri().to_string());
}

#[test]
fn bulk_deletion_can_be_sent_as_delete() {
    let delete = DeleteObjects::new(alice(), BulkDelete::new(BulkTarget::objects([object_url("o1")])));
    let request = delete.to_http(&server().with_preferred_method(Method::DELETE)).unwrap();
    assert_eq!(request.method(), Method::DELETE);
    assert_eq!(Request::from_http(&request).unwrap(), delete.into());
}

fn form(path: &str, document: &str, fields: &[&str]) -> Result<Request, Refusal> {
    let fields: String = fields.iter().map(|field| format!("--b\nContent-Disposition: form-data; {field}\n")).collect();
    let body = format!(
        "--b\nContent-Disposition: form-data;name=object\nContent-Type: application/json\n\n{document}\n{fields}--b--\n"
    );
    Request::from_http(&raw("POST", path, "multipart/form-data; boundary=b", &body))
}

const TEXT_FIELD: &str = "name=message\nContent-Type: text/plain\n\nhi";
const EMPTY_FIELD: &str = "name=attachments\n\n";

#[test]
fn an_upload_takes_its_payload_from_fields_of_any_name() {
    let text = Part::new("text/plain", "hi");
    let cases = [
        (&[][..], None),
        (&[EMPTY_FIELD], None),
        (&[TEXT_FIELD], Some(text.clone())),
        (&[TEXT_FIELD, TEXT_FIELD], Some(Part::mixed([text.clone(), text]))),
    ];
    for (fields, payload) in cases {
        let expected = CreateObject::new(alice(), Upload::new(Object::new()).with_payload(payload));
        assert_eq!(form("/objects", &Object::new().to_json(), fields).unwrap(), expected.into());
    }
    let bare = raw("POST", "/objects", "application/json", &Object::new().to_json());
    assert_eq!(Request::from_http(&bare).unwrap(), CreateObject::new(alice(), Object::new()).into());
}

#[test]
fn a_bulk_upload_needs_one_field_for_each_object_or_none() {
    let two: String = ObjectList::new().with_object([Object::new(), Object::new()]).to_json();
    let read = |fields: &[&str]| form("/objects/operations/bulkCreation", &two, fields);
    let expected = [Upload::new(Object::new()), (Object::new(), Part::new("text/plain", "hi")).into()];
    assert_eq!(read(&[EMPTY_FIELD, TEXT_FIELD]).unwrap(), CreateObjects::new(alice(), expected).into());
    assert_eq!(read(&[]).unwrap(), CreateObjects::new(alice(), [Object::new(), Object::new()]).into());
    for fields in [&[TEXT_FIELD][..], &[TEXT_FIELD; 3]] {
        assert!(read(fields).unwrap_err().to_string().contains("each of the 2 objects"));
    }
}

#[test]
fn a_request_cannot_set_what_is_the_servers_or_lack_what_is_needed() {
    let folder = |members: &str| format!(r#"{{"folder": {{"parentFolderPath": "", {members}}}}}"#);
    let subscription = r#"{"nmsSubscription": {"callbackReference": {"notifyURL": "x"}, "index": 1}}"#;
    let cases: [(&str, &str, &str, &str); 14] = [
        ("POST", "/objects", r#"{"object": {"resourceURL": "x"}}"#, "resourceURL"),
        ("POST", "/objects", r#"{"object": {"path": "/x"}}"#, "path"),
        ("POST", "/objects/operations/bulkCreation", r#"{"objectList": {"object": {"lastModSeq": 1}}}"#, "lastModSeq"),
        ("POST", "/objects/operations/bulkCreation", r#"{"objectList": null}"#, "object"),
        (
            "POST",
            "/objects/operations/bulkUpdate",
            r#"{"bulkUpdate": {"objects": null, "operation": "AddFlag"}}"#,
            "flags",
        ),
        ("GET", "/objects/operations/pathToId", "", "path"),
        ("POST", "/folders", r#"{"folder": {"name": "x"}}"#, "parentFolder"),
        ("POST", "/folders", &folder(r#""name": "a/b""#), "name"),
        ("POST", "/folders", &folder(r#""subFolders": {"folderReference": {"resourceURL": "x"}}"#), "subFolders"),
        ("POST", "/folders", &folder(r#""attributes": {"attribute": {"name": "name"}}"#), "Name"),
        ("PUT", "/folders/f1/folderName", r#"{"name": "a/b"}"#, "name"),
        ("GET", "/folders/f1?listFilter=Some", "", "listFilter"),
        ("GET", "/folders/f1?path=Maybe", "", "path"),
        ("POST", "/subscriptions", subscription, "index"),
    ];
    for (method, path, body, named) in cases {
        let refusal: Refusal = Request::from_http(&raw(method, path, "application/json", body)).unwrap_err();
        assert_eq!(refusal.status(), 400, "{path} {body}");
        assert!(refusal.request_error().unwrap().variables().iter().any(|variable| variable == named), "{refusal}");
    }
    assert!(CreateObject::new(alice(), Object::new().with_path("/x")).to_http(&server()).is_err());
}

#[test]
fn a_payload_is_fetched_from_wherever_the_server_says() {
    let uri = |url: &str| GetPayloadPart::at(url).to_http(&server()).unwrap().uri().to_string();
    assert_eq!(uri("/storage/100/blob"), "https://example.com/storage/100/blob");
    assert_eq!(uri("https://cdn.example.com/blob?key=1"), "https://cdn.example.com/blob?key=1");
}

#[test]
fn a_notification_is_posted_in_the_subscribers_format_with_its_data() {
    let list = NmsEventList::new().with_nms_event([EventKind::ResetBox(ResetBox::new())]).with_index(4_u64);
    for format in [Format::Xml, Format::Json] {
        let request = list.to_http(&callback().with_callback_data("abc").with_notification_format(format)).unwrap();
        assert_eq!((request.method(), Format::detect(request.body())), (&Method::POST, Some(format)));
        assert_eq!(Notification::from_http(&request).unwrap(), list.clone().with_callback_data("abc").into());
    }
}
