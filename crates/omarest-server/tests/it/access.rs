use std::thread;
use std::time::SystemTime;

use omarest_server::instantcmr::auth::{Credentials, Signer};
use omarest_server::instantcmr::operations::{GetRoom, PutRoom, ReceiveUpdates};
use omarest_server::instantcmr::{Operation, RoomKey, RoomUpdate, Server};

use crate::support::*;

fn lists(user: &str) -> [String; 3] {
    [
        format!("/chat/v1/{user}/subscriptions"),
        format!("/nms/v1/base/{user}/subscriptions"),
        format!("/notificationchannel/v1/{user}/channels"),
    ]
}

#[test]
fn a_token_reaches_only_its_owners_resources_and_scopes() {
    let site = Site::new("memory").with("tokens", TOKENS);
    let server = site.start();
    let statuses = |client: &Client, user| lists(user).map(|path| client.get(&path).status());
    assert_eq!(statuses(&server, ALICE), [401; 3]);
    assert_eq!(statuses(&server.bearer("alice-toke"), ALICE), [401; 3]);
    assert_eq!(statuses(&server.bearer("bob-token"), ALICE), [403; 3]);
    assert_eq!(statuses(&server.bearer("chat-token"), ALICE), [200, 403, 403]);
    assert_eq!(statuses(&server.with("authorization", "bearer alice-token"), ALICE), [200; 3]);
    assert_eq!(statuses(&server.bearer("alice-token").with("host", "api.example.com"), "acr%3Aauth"), [200; 3]);
    assert_eq!(server.get(&lists(ALICE)[0]).header("www-authenticate"), "Bearer");
    assert_eq!(
        ["/health", "/metrics", "/v3/igr/room/acme/yard"].map(|path| server.get(path).status()),
        [200, 401, 401]
    );

    let payload = format!("{}/payload", server.bearer("alice-token").store(ALICE, "text/plain", "mine").location());
    assert_eq!(server.bearer("bob-token").get(&payload).status(), 403);
    assert_eq!(server.bearer("bob-token").get(&payload.replace(ALICE, BOB)).status(), 404);
}

#[test]
fn a_list_lets_its_owner_act_for_its_members_until_it_leaves_the_configuration() {
    let list = "[[chat_list]]\nowner = 'tel:+19585550100'\nid = 'urn:example:bots'\nmembers = ['tel:+19585550101']";
    let site = Site::new("omarest.db").with("tokens", TOKENS).with("config", list);
    assert_eq!(site.start().bearer("alice-token").say(BOB, ALICE, "Hi").status(), 201);
    std::fs::write(site.folder.path().join("config"), "").unwrap();
    assert_eq!(site.start().bearer("alice-token").say(BOB, ALICE, "Hi").status(), 403);
}

#[test]
fn without_tokens_only_loopback_is_served() {
    let site = Site::new("memory");
    assert!(site.refusal("0.0.0.0:0").contains("without --tokens the server listens on loopback only"));
    let server = site.start();
    let status = |name, value| server.with(name, value).get(&lists(ALICE)[0]).status();
    assert_eq!(["localhost:1", "[::1]:8080", "127.0.0.1"].map(|host| status("host", host)), [200; 3]);
    assert_eq!(
        ["example.com", "localhost.example.com", "127.0.0.1.example.com"].map(|host| status("host", host)),
        [403; 3]
    );
    assert_eq!(
        ["http://localhost:3000", "https://example.com", "null"].map(|page| status("origin", page)),
        [200, 403, 403]
    );
}

#[test]
fn with_tokens_loopback_is_notified_only_if_allowed_by_address_or_by_name() {
    let (by_address, by_name) = (Inbox::new(), Inbox::new());
    let site =
        Site::new("omarest.db").with("tokens", TOKENS).with("config", "[outbox]\ninitial_delay = 0.05\nlease = 3");
    let server = site.start();
    let bob = server.bearer("bob-token");
    bob.subscribe(BOB, &by_address.url);
    bob.subscribe(BOB, &by_name.url.replace("127.0.0.1", "localhost"));
    server.bearer("alice-token").say(ALICE, BOB, "Hi");
    let is_refused = |host| site.log().lines().any(|line| line.contains(host) && line.contains("not among those"));
    until("both refusals", || is_refused("127.0.0.1") && is_refused("localhost"));
    drop(server);
    assert_eq!(by_address.count() + by_name.count(), 0);

    std::fs::write(site.folder.path().join("config"), "[callbacks]\nallow = ['127.0.0.1']").unwrap();
    let _server = site.start();
    until("both messages", || by_address.texts() == ["Hi"] && by_name.texts() == ["Hi"]);
}

#[test]
fn a_callbacks_redirect_is_a_failure_and_is_not_followed() {
    let elsewhere = Inbox::new();
    let inbox = Inbox::answering(format!("307 Temporary Redirect\r\nLocation: {}", elsewhere.url));
    let site = Site::new("memory").with("config", "[outbox]\ninitial_delay = 0.01");
    let server = site.start();
    server.subscribe(BOB, &inbox.url);
    server.say(ALICE, BOB, "Hi");
    until("a second attempt", || inbox.count() >= 2);
    assert_eq!(elsewhere.count(), 0);
}

#[test]
fn a_browser_cannot_run_a_payload() {
    let site = Site::new("memory");
    let server = site.start();
    let page = "<script>alert(1)</script>";
    let payload = server.get(&format!("{}/payload", server.store(ALICE, "text/html", page).location()));
    assert_eq!((payload.text().as_str(), payload.header("content-type")), (page, "text/html"));
    assert_eq!(payload.header("content-security-policy"), "sandbox; default-src 'none'");
    assert_eq!(payload.header("x-content-type-options"), "nosniff");
}

#[test]
fn rooms_need_their_companys_signature_and_a_fresh_nonce_and_wake_their_feed() {
    let key = "[instantcmr]\npoll_timeout = 600\n[[instantcmr_key]]\nid = 'k1'\nsecret = 'sesame'\ncompany = 'acme'";
    on_each_database(|site| {
        let site = site.with("config", key);
        let (first, second) = (site.start(), site.start());
        let signed = |mut request, secret| {
            let (now, nonce) = (SystemTime::now().try_into().unwrap(), fastrand::u64(..).to_string());
            Signer::new(Credentials::new("k1", secret).unwrap()).sign(&mut request, now, &nonce).unwrap();
            request
        };
        let [at_first, at_second] = [&first, &second].map(|server| Server::new(&server.url).unwrap());
        let get = |company| GetRoom::new(RoomKey::new(company, "yard")).to_http(&at_first).unwrap();
        let refused = [get("acme"), signed(get("acme"), "guess"), signed(get("other"), "sesame")];
        assert_eq!(refused.map(|request| first.run(request).status()), [401, 401, 403]);

        thread::scope(|scope| {
            let poll = signed(ReceiveUpdates::new("acme", "erp").to_http(&at_first).unwrap(), "sesame");
            let poll = scope.spawn(|| first.run(poll));
            first.until_metric("omarest_waiting 1");
            let create = PutRoom::create(RoomKey::new("acme", "yard"), RoomUpdate::new("depot", []));
            let create = signed(create.to_http(&at_second).unwrap(), "sesame");
            assert_eq!([second.run(create.clone()).status(), second.run(create).status()], [200, 401]);
            assert_eq!(poll.join().unwrap().json()["rgdubm"][0]["odubroom"]["oafter"]["roomxtid"], "yard");
        });
    });
}
