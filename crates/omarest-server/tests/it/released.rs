//! A database that a release wrote opens whole. A later format adds a fixture, and never edits one.

use std::time::SystemTime;
use std::{fs, path::Path};

use omarest_server::instantcmr::auth::{Credentials, Signer};
use omarest_server::instantcmr::operations::{GetRoom, PutRoom, ReceiveUpdates};
use omarest_server::instantcmr::{Operation, RoomKey, RoomUpdate, Server};
use serde_json::{Value, json};

use crate::support::*;

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/omarest-v1.db");
const CAROL: &str = "tel%3A%2B19585550102";

/// The tables of version 1 in PostgreSQL, whose rows are the same as SQLite's.
const POSTGRES_V1: &str = "
    CREATE TABLE omarest_schema (version integer NOT NULL); INSERT INTO omarest_schema VALUES (1);
    CREATE TABLE omarest_rows (key bytea PRIMARY KEY, value bytea NOT NULL);";

/// The server reads the real clock, so everything lasts sixty years.
const CONFIG: &str = "
    [chat]
    default_subscription_duration = 2e9\nmax_subscription_duration = 2e9\ninvitation_timeout = 2e9
    idle_timeout = 2e9\nmessage_retention = 2e9
    [nms]
    subscription_duration = 2e9\nmax_subscription_duration = 2e9\ndeletion_retention = 2e9
    [channel]
    default_lifetime = 2e9\nmax_lifetime = 2e9\ndefault_wait_time = 0
    [[instantcmr_key]]
    id = 'k1'\nsecret = 'sesame'\ncompany = 'acme'";

fn site(store: &str) -> Site {
    let mut site = Site::new(store).with("config", CONFIG);
    site.arguments.extend(["--public-url".into(), "https://example.com".into()]);
    site
}

fn signed(server: &Client, operation: impl Operation) -> Answer {
    let mut request = operation.to_http(&Server::new(&server.url).unwrap()).unwrap();
    let (now, nonce) = (SystemTime::now().try_into().unwrap(), fastrand::u64(..).to_string());
    Signer::new(Credentials::new("k1", "sesame").unwrap()).sign(&mut request, now, &nonce).unwrap();
    server.run(request)
}

#[test]
#[ignore = "it writes the fixture of a new format"]
fn write_the_fixture() {
    assert!(!Path::new(FIXTURE).exists());
    let site = site("omarest.db");
    let server = site.start();
    let (callback_url, _) = server.channel(BOB, "LongPolling");
    let watch = json!({"nmsSubscription": {"callbackReference": callback(&callback_url)}});
    let group = json!({"participant": [{"address": "tel:+19585550102"}], "subject": "Lunch", "clientCorrelator": "c1"});
    let answers = [
        server.subscribe(BOB, &callback_url),
        server.post(&format!("/nms/v1/base/{BOB}/subscriptions"), watch),
        server.say(ALICE, BOB, "In a channel"),
        server.say(ALICE, CAROL, "With no subscription"),
        server.post(&format!("/chat/v1/{ALICE}/group"), json!({"groupChatSessionInformation": group})),
        server.store(BOB, "text/plain", "A payload"),
        signed(&server, PutRoom::create(RoomKey::new("acme", "yard"), RoomUpdate::new("depot", []))),
    ];
    assert_eq!(answers.map(|answer| answer.status()), [201, 201, 201, 201, 201, 201, 200]);
    drop(server);
    let written = rusqlite::Connection::open(site.folder.path().join("omarest.db")).unwrap();
    written.execute("VACUUM INTO ?", [FIXTURE]).unwrap();
}

fn check(site: &Site) {
    let server = site.start();
    let text = |document: Value, pointer| document.pointer(pointer).unwrap().as_str().unwrap().to_owned();

    let channels = server.get(&format!("/notificationchannel/v1/{BOB}/channels")).json();
    let channel_url = text(channels, "/notificationChannelList/notificationChannel/0/channelData/channelURL");
    let mut polled = String::new();
    until("what waited for the channel", || {
        polled += &server.poll(&channel_url).text();
        polled.contains("In a channel") && polled.contains("changedObject")
    });

    let inbox = Inbox::new();
    assert_eq!(server.subscribe(CAROL, &inbox.url).status(), 201);
    until("what waited for a subscription", || inbox.count() == 2);
    assert_eq!(inbox.texts(), ["With no subscription"]);
    assert_eq!(inbox.values("/groupChatSessionInvitationNotification/subject"), ["Lunch"]);
    let group = json!({"participant": [{"address": "tel:+19585550102"}], "subject": "Lunch", "clientCorrelator": "c1"});
    assert_eq!(
        server.post(&format!("/chat/v1/{ALICE}/group"), json!({"groupChatSessionInformation": group})).status(),
        200
    );

    let search = json!({"selectionCriteria": {"maxEntries": 10}});
    let found = server.post(&format!("/nms/v1/base/{BOB}/objects/operations/search"), search).json();
    let old = &found["objectList"]["object"][0];
    assert_eq!(server.get(&path_of(old["payloadURL"].as_str().unwrap())).text(), "A payload");
    let new = server.get(&server.store(BOB, "text/plain", "Another").location()).json();
    assert!(new["object"]["lastModSeq"].as_u64().unwrap() > old["lastModSeq"].as_u64().unwrap());

    assert_eq!(signed(&server, GetRoom::new(RoomKey::new("acme", "yard"))).status(), 200);
    let feed = signed(&server, ReceiveUpdates::new("acme", "erp")).json();
    assert_eq!(text(feed, "/rgdubm/0/odubroom/oafter/roomxtid"), "yard");
}

#[test]
fn version_1_opens_whole_on_sqlite_and_postgresql() {
    let sqlite = site("omarest.db");
    let copy = sqlite.folder.path().join("omarest.db");
    fs::copy(FIXTURE, &copy).unwrap();
    if let Some(schema) = Schema::new() {
        let insert = r"SELECT group_concat('INSERT INTO omarest_rows VALUES (''\x' || hex(key) || ''', ''\x'
            || hex(value) || ''');', '') FROM omarest_rows";
        let rows: String = rusqlite::Connection::open(&copy).unwrap().query_row(insert, (), |row| row.get(0)).unwrap();
        schema.execute(&format!("{POSTGRES_V1}{rows}"));
        check(&site(&schema.url));
    }
    check(&sqlite);
}
