use std::thread;

use omarest_server::{Config, Tokens};

use crate::support::*;

#[test]
fn with_no_arguments_state_is_kept_in_a_file_and_links_follow_the_new_address() {
    let mut site = Site::new("");
    site.arguments.clear();
    let object = site.start().store(ALICE, "text/plain", "kept").location();
    let server = site.start();
    assert_eq!(server.get(&object).json()["object"]["resourceURL"], format!("{}{object}", server.url));
    let file = rusqlite::Connection::open(site.folder.path().join("omarest.db")).unwrap();
    assert_eq!(file.pragma_query_value(None, "journal_mode", |row| row.get(0)), Ok("wal".to_owned()));
}

#[test]
fn a_faulty_file_is_refused_with_its_line_and_without_its_secrets() {
    for (text, line, word) in [
        ("[chat]\n\nmax_participant = 3", 3, "max_participant"),
        ("\u{FEFF}[nms]\r\nmax_events = 'many'", 2, "many"),
        ("[channel]\npoll_timeout = -1", 2, "seconds"),
        ("[callbacks]\nallow = ['10.0.0.0/33']", 2, "10.0.0.0/33"),
        ("[[instantcmr_key]]\nid = 'k'\nsecret = 'sesame", 3, "string"),
        ("[limit]", 1, "limits"),
        ("[nms]\nmax_entries = 0", 2, "more than 0"),
        ("[channel]\nmax_notifications = 0", 2, "more than 0"),
        ("[nms]\ndefault_folder = 'Default'", 2, "begin with /"),
        ("[outbox]\nlease = 0\n# lease = 15", 2, "more than 0"),
        ("[[instantcmr_key]]\nid = 'k'\nsecret = ['sesame']\ncompany = 'c'", 1, "quotes"),
        (&"[[instantcmr_key]]\nid = 'k1'\nsecret = 'sesame'\ncompany = 'c'\n".repeat(2), 6, "two"),
        ("[[chat_list]]\nowner = 'tel:+1555'\nid = 'urn:x:y'\nmembers = ['bob']", 4, "address"),
    ] {
        let error = text.parse::<Config>().unwrap_err();
        assert!(error.line() == Some(line) && error.to_string().contains(word), "{error}");
        assert!(!error.to_string().contains("sesame"));
    }
    for text in [
        "# a\nsesame",
        "\nsesame alice",
        "\nsesame acr:auth",
        "# a\rsesame",
        "sesame tel:+19585550100\nsesame tel:+19585550101",
    ] {
        let error = text.parse::<Tokens>().unwrap_err();
        assert!(error.line() == Some(2) && !error.to_string().contains("sesame"), "{error}");
    }
    let site = Site::new("memory").with("config", "[chat]\nmax_participants = 'ten'");
    assert!(site.refusal("127.0.0.1:0").starts_with("error: config: line 2: "));
    for store in ["postgres:/u:sesame@localhost/db", "host=localhost password=sesame"] {
        let refusal = Site::new(store).refusal("127.0.0.1:0");
        assert!(refusal.contains("postgres://") && !refusal.contains("sesame"), "{refusal}");
    }
}

#[test]
fn the_manuals_configuration_is_valid_and_takes_effect() {
    let manual = include_str!("../../../../docs/guides/run-a-server.md");
    let text = manual.split("```toml\n").nth(1).unwrap().split("```").next().unwrap();
    let site = Site::new("memory").with("config", text);
    let members: Vec<_> =
        (10..40).map(|number| serde_json::json!({"address": format!("tel:+195855502{number}")})).collect();
    let group = serde_json::json!({"groupChatSessionInformation": {"participant": members}});
    assert!(site.start().post(&format!("/chat/v1/{ALICE}/group"), group).text().contains("POL1017"));
}

#[test]
fn logs_and_metrics_count_requests_and_hold_no_token_address_or_text() {
    let site = Site::new("omarest.db").with("tokens", TOKENS);
    let server = site.start();
    server.bearer("bob-token").subscribe(BOB, "http://127.0.0.1:9/private-path");
    server.bearer("alice-token").say(ALICE, BOB, "private words");
    server.bearer("wrong-token").say(ALICE, BOB, "private words");
    server.bearer("alice-token").post(&format!("/chat/v1/{ALICE}/subscriptions"), "private words".into());
    let operator = server.bearer("alice-token");
    operator.until_metric(r#"omarest_requests_total{api="chat",status="201"} 2"#);
    operator.until_metric(r#"omarest_requests_total{api="chat",status="401"} 1"#);
    until("the callback's failure", || site.log().contains("a callback failed"));
    let told = site.log() + &operator.get("/metrics").text();
    assert!(told.contains("status=401") && told.contains(r#"omarest_notifications_total{api="chat",result="failed"}"#));
    assert!(["-token", "private", "1958555"].iter().all(|secret| !told.contains(secret)), "{told}");
}

#[cfg(unix)]
#[test]
fn sigterm_answers_the_waiting_and_ends_cleanly() {
    let site = Site::new("omarest.db").with("config", "[channel]\npoll_timeout = 600");
    let mut server = site.start();
    let (_, channel_url) = server.channel(BOB, "LongPolling");
    let _idle = server.connect();
    thread::scope(|scope| {
        let poll = scope.spawn(|| server.poll(&channel_url));
        server.until_metric("omarest_waiting 1");
        let kill = std::process::Command::new("sh").arg("-c").arg(format!("kill {}", server.child.id())).status();
        assert!(kill.unwrap().success());
        assert_eq!(poll.join().unwrap().json(), serde_json::json!({"notificationList": null}));
    });
    assert_eq!(server.child.wait().unwrap().code(), Some(0));
    assert!(!site.folder.path().join("omarest.db-wal").exists(), "the file alone must hold everything");
}

#[test]
fn time_outs_and_expiry_fire_with_no_request_to_prompt_them() {
    let site = Site::new("omarest.db").with("config", "[chat]\ninvitation_timeout = 0.2");
    let (server, inbox) = (site.start(), Inbox::new());
    server.subscribe(ALICE, &inbox.url);
    let session =
        serde_json::json!({"originatorAddress": "tel:+19585550100", "tParticipantAddress": "tel:+19585550101"});
    server.post(&format!("/chat/v1/{ALICE}/oneToOne/{BOB}"), serde_json::json!({"chatSessionInformation": session}));
    until("the time-out", || inbox.values("/chatEventNotification/eventType") == ["Unreachable"]);
}
