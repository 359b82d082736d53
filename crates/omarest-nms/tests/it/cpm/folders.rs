//! Conversation, session and user folders.

use omarest_nms::cpm::{AnyFolder, ConversationFolder, ErrorKind, Layout, Message, SessionFolder, UserFolder};
use omarest_nms::operations::CreateFolder;
use omarest_nms::{ApiRequest, BoxId, Folder, Operation, Request, Server, rules};

use super::{BOB, envelope, fault};

#[test]
fn each_kind_of_folder_survives_a_request() {
    let (layout, server) = (Layout::new(), Server::new("https://example.com").unwrap());
    let mut kept = UserFolder::new("", "Été");
    kept.folder = kept.folder.with_attribute("X-Colour", "red");
    for view in [AnyFolder::from(ConversationFolder::new(BOB)), SessionFolder::new("c1", "s1").into(), kept.into()] {
        let creation = CreateFolder::new(BoxId::new("base", BOB), view.to_folder(&layout).unwrap());
        let Ok(Request::CreateFolder(received)) = Request::from_http(&creation.to_http(&server).unwrap()) else {
            panic!("a folder's creation");
        };
        assert_eq!(AnyFolder::from_folder(&received.folder, &layout), view);
    }
}

#[test]
fn a_folders_kind_follows_from_its_path() {
    let layout = Layout::new().with_default_folder("/Store/Inbox").with_other_service("/Voicemail");
    let kind = |folder: &Folder| match AnyFolder::from_folder(folder, &layout) {
        AnyFolder::Conversation(view) => format!("conversation {}", view.conversation_id),
        AnyFolder::Session(view) => {
            format!("session {} {}", view.conversation_id, view.contribution_id)
        }
        AnyFolder::User(view) => format!("user {} {}", view.parent, view.name),
        _ => "other".to_owned(),
    };
    for (path, expected) in [
        ("/Store/Inbox/c", "conversation c"),
        ("/Store/Inbox/c/s", "session c s"),
        ("/Store/Inbox2", "user /Store Inbox2"),
        ("/Kept/2024", "user /Kept 2024"),
    ] {
        assert_eq!(kind(&Folder::new().with_path(path)), expected);
    }
    for path in ["", "/Store", "/Store/Inbox", "/Store/Inbox/c/s/x", "/Store/Inbox//s", "/Voicemail/New"] {
        assert_eq!(kind(&Folder::new().with_path(path)), "other", "{path}");
    }
    assert_eq!(kind(&Folder::new().with_name("c")), "other");
}

#[test]
fn an_id_cannot_move_a_folder_elsewhere() {
    let layout = Layout::new();
    assert_eq!(fault(UserFolder::new("", "a/b").to_folder(&layout)), "Invalid name");
    assert_eq!(fault(SessionFolder::new("", "s").to_folder(&layout)), "Invalid name");
    assert_eq!(fault(UserFolder::new("/Default", "mine").to_folder(&layout)), "Invalid path");
    let conversation = Folder::new().with_path("/Default/c");
    assert_eq!(SessionFolder::from_folder(&conversation, &layout).unwrap_err().kind(), ErrorKind::WrongKind);
}

#[test]
fn a_slash_in_an_id_is_encoded_as_a_store_encodes_it() {
    let layout = Layout::new();
    let path = SessionFolder::new("a/b", "100%").path(&layout).unwrap();
    assert_eq!(path, "/Default/a%2Fb/100%25");
    let envelope = envelope().with_is_group(true).with_conversation_id("a/b").with_contribution_id("100%");
    let object = Message::sms(envelope, "x").to_upload().unwrap().object;
    assert_eq!(rules::default_parent(&object, layout.default_folder()), path);
}
