//! The session, file transfer and group state documents, and the files that they name.

use omarest_nms::codec::multipart::Part;
use omarest_nms::codec::{Document, ReadOptions};
use omarest_nms::cpm::payload::{
    AddressList, AnyDocument, FileObject, FileTransfer, FileTransferType, GroupState, GroupType, IconLocation, Session,
    SessionType, restore_root,
};
use omarest_nms::cpm::sdp::FileAttributes;
use omarest_nms::cpm::{FileTransferHistory, GroupStateObject};

use super::{ALICE, BOB, envelope, fault};

#[test]
fn a_session_is_written_with_no_namespace() {
    let session = Session::new(SessionType::Group).with_sdp("a=x\r\n").with_invited_participants([ALICE, BOB]);
    let expected = format!(
        "<session><session-type>Group</session-type><sdp>a=x&#13;\n</sdp>\
         <invited-participants>{ALICE};{BOB}</invited-participants></session>"
    );
    assert!(session.to_xml().unwrap().replace("&#xD;", "&#13;").ends_with(&expected), "{:?}", session.to_xml());
    assert_eq!(AnyDocument::from_part(&session.to_part().unwrap()).unwrap(), Some(session.into()));
    assert_eq!(AnyDocument::from_part(&Part::plain_text("<session/>")).unwrap(), None);
}

#[test]
fn the_root_element_may_be_missing() {
    let bare =
        b"<?xml version=\"1.0\" encoding=\"ISO-8859-1\"?>\n<!-- -->\n<sdp>\xE9</sdp><session-type>1-1</session-type>";
    let session = Session::from_part(&Part::untyped(&bare[..])).unwrap();
    assert_eq!(session, Session::new(SessionType::OneToOne).with_sdp("é"));

    let error = Session::from_part(&Part::untyped("\n<session-type>1-1</session-type>\n<sdp>")).unwrap_err();
    assert!(error.to_string().contains("line 3"), "{error}");
    for whole in ["<session><session-type/></session>", "<imdn><message-id/></imdn>", "<?xml", "{}"] {
        assert_eq!(restore_root(whole), None);
    }
    assert_eq!(fault(Session::from_part(&Part::untyped("<groupstate/>"))), "Invalid payload");
}

#[test]
fn participants_are_split_only_where_an_address_begins() {
    for (list, addresses) in [
        ("tel:+1;tel:+2", &["tel:+1", "tel:+2"][..]),
        ("sip:+1;npdi@a;user=phone;lr; sip:b@c;", &["sip:+1;npdi@a;user=phone;lr", "sip:b@c"]),
        ("sip:a@b, sip:c@d", &["sip:a@b", "sip:c@d"]),
        ("tel:+1;+2;345;a@b;c@d", &["tel:+1", "+2", "345", "a@b", "c@d"]),
        ("\"A; B\" <sip:a@b;x:y>;Cy <sip:c@d>", &["sip:a@b;x:y", "sip:c@d"]),
        ("", &[]),
    ] {
        let read = AddressList::from(list).addresses();
        assert_eq!(Vec::from_iter(read.iter().map(|address| address.as_str())), addresses, "{list}");
    }
}

#[test]
fn one_participant_never_becomes_two() {
    let addresses = ["sip:a@b;tel:+666", "anonymous", "sip:c,d@e", "tel:+1;ext=2", "sip:f>;<tel:+666"];
    let read = AddressList::from(addresses).addresses();
    assert_eq!(read.len(), 5);
    assert_eq!(Vec::from_iter(read.iter().map(|address| address.as_str()))[..4], addresses[..4]);
}

const GROUP: &str = r#"<groupstate group-type="open" lastfocussessionid="focus@example.com;x=1"
timestamp="2024-05-01T10:00:00Z" contributionid="c1"><policy>rem-admin</policy>
<status><removed><participant name="Eve" comm-addr="tel:+3"/></removed></status>
<participant name="" comm-addr="tel:+1" yourown="true"/><max-user-count>25</max-user-count>
<subject><text>Trip</text><participant name="Eve" comm-addr="tel:+3"/></subject>
<icon><source><file-info>cid:icon@example.com</file-info></source></icon>
<participant name="Bo" comm-addr="tel:+2" role="Administrator"/></groupstate>"#;

#[test]
fn only_direct_children_are_members_of_a_group() {
    let group = GroupState::from_xml(GROUP).unwrap();
    let members =
        group.participant.iter().map(|member| (member.address.as_str(), member.your_own, member.role.as_deref()));
    assert_eq!(Vec::from_iter(members), [("tel:+1", Some(true), None), ("tel:+2", None, Some("Administrator"))]);
    assert_eq!((&group.group_type, group.max_user_count), (&GroupType::Open, Some(25)));
    assert_eq!(group.extensions.get("contributionid").unwrap().text(), "c1");
    assert_eq!(ReadOptions::new().read::<GroupState>(group.to_xml().unwrap()).unwrap(), group);
    assert_eq!(group.status.unwrap().removed.unwrap().participant.unwrap().name, "Eve");
}

#[test]
fn a_start_tag_that_is_not_closed_is_an_error_with_its_line() {
    let error = GroupState::from_part(&Part::untyped(GROUP.replace("\"c1\">", "\"c1\"\n"))).unwrap_err();
    assert!(error.to_string().contains("line "), "{error}");
    assert!(std::error::Error::source(&error).is_some());
}

#[test]
fn a_groups_icon_is_found_with_or_without_source() {
    let icon = Part::new("image/png", "PNG").with_content_id("icon@example.com");
    for text in [GROUP.to_owned(), GROUP.replace("<source>", "").replace("</source>", "")] {
        let group = GroupState::from_xml(text).unwrap();
        assert!(matches!(group.icon.as_ref().unwrap().location(), Some(IconLocation::Part(_))));
        assert_eq!(GroupStateObject::new(envelope(), group).with_parts([icon.clone()]).icon(), Some(&icon));
    }
}

fn picture(id: &str) -> Part {
    Part::new("image/jpeg", id.to_owned()).with_content_id(id)
}

#[test]
fn files_and_thumbnails_are_resolved_to_their_parts() {
    let empty = FileTransferHistory::new(envelope(), FileTransfer::new(FileTransferType::OneToOne, ""));
    let history = empty
        .with_file(FileAttributes::new().with_name("a.jpg"), picture("a%1@x"), Some(picture("small@x")))
        .and_then(|history| {
            history.with_file(FileAttributes::new().with_description("B"), picture("b@x").with_filename("b.jpg"), None)
        })
        .unwrap();
    let history = FileTransferHistory::from_upload(&history.to_upload().unwrap()).unwrap();

    let [first, second] = &history.files().unwrap()[..] else { panic!("two files") };
    assert_eq!((first.content, first.icon), (Some(&picture("a%1@x")), Some(&picture("small@x"))));
    assert_eq!((first.attributes.size, first.attributes.description.as_deref()), (Some(5), None));
    assert_eq!(
        (second.attributes.name.as_deref(), second.attributes.description.as_deref()),
        (Some("b.jpg"), Some("B"))
    );
    assert_eq!((second.content.and_then(Part::content_id), second.icon), (Some("b@x"), None));

    let add = |part: Part| fault(history.clone().with_file(FileAttributes::new(), part, None));
    assert_eq!(add(picture("b@x")), "Invalid Content-ID");
    assert_eq!(add(Part::plain_text("")), "Missing Content-ID");
}

#[test]
fn the_older_shape_has_sdp_in_each_file_object() {
    let text = "<file-transfer-type>ad-hoc</file-transfer-type><imdn>\n  imdn.Message-ID: m1\n  </imdn>\
        <file-object><cid>lost</cid><sdp>\n\ti=First\n\ta=file-selector:size:1</sdp></file-object>";
    let document = FileTransfer::from_part(&Part::untyped(text)).unwrap();
    assert_eq!(document.file_transfer_type, FileTransferType::AdHoc);
    assert_eq!(document.imdn_headers().unwrap().message_id(), Some("m1"));

    let history = FileTransferHistory::new(envelope(), document).with_parts([picture("other")]);
    let file = history.files().unwrap().remove(0);
    assert_eq!((file.content_id.as_deref(), file.content), (Some("lost"), None));
    assert_eq!(file.attributes, FileAttributes::new().with_description("First").with_size(1));
}

#[test]
fn a_cid_is_read_in_every_spelling_met() {
    for cid in ["cid:1@x", "cid:<1@x>", "1@x", "cid>cid:1@x"] {
        assert_eq!(FileObject::new(cid).content_id(), "1@x");
    }
}
