use std::io;
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use omarest_server::Database;
use omarest_server::store::Store;
use omarest_server::store::testing::suite;

use crate::support::*;

#[test]
fn memory_and_sqlite_pass_the_suite() {
    let folder = tempfile::tempdir().unwrap();
    for location in ["memory", folder.path().join("a.db").to_str().unwrap()] {
        suite::all(&Database::open(location).unwrap()).unwrap();
    }
}

#[test]
fn postgres_passes_the_suite() {
    let Some(schema) = Schema::new() else { return };
    suite::all(&Database::open(&schema.url).unwrap()).unwrap();
}

#[test]
fn another_applications_file_is_left_alone() {
    let site = Site::new("other.db");
    let file = rusqlite::Connection::open(site.folder.path().join("other.db")).unwrap();
    file.execute("CREATE TABLE recipes (name)", ()).unwrap();
    assert!(site.refusal("127.0.0.1:0").contains("another application's"));
    assert_eq!(file.query_row("SELECT count(*) FROM sqlite_schema", (), |row| row.get(0)), Ok(1));
}

#[test]
fn tables_of_a_later_release_are_left_alone() {
    let site = Site::new("later.db");
    let file = rusqlite::Connection::open(site.folder.path().join("later.db")).unwrap();
    file.pragma_update(None, "user_version", 2).unwrap();
    assert!(site.refusal("127.0.0.1:0").contains("later release: its tables have version 2"));
    assert_eq!(file.query_row("SELECT count(*) FROM sqlite_schema", (), |row| row.get(0)), Ok(0));

    let Some(schema) = Schema::new() else { return };
    schema.execute("CREATE TABLE omarest_schema AS SELECT 2 AS version");
    assert!(Site::new(&schema.url).refusal("127.0.0.1:0").contains("its tables have version 2"));
}

#[test]
fn a_store_that_cannot_be_opened_is_named_without_its_password() {
    assert!(Site::new("no/such/folder.db").refusal("127.0.0.1:0").starts_with("error: cannot open no/such/folder.db"));
    let site = Site::new("notes").with("config", "");
    std::fs::write(site.folder.path().join("notes"), "These are somebody's notes, and no database.").unwrap();
    assert!(site.refusal("127.0.0.1:0").contains("not a database"));
    let closed = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    for url in [format!("postgres://me:hunter2@{closed}/db"), "mysql://me:hunter2@localhost".into()] {
        let message = Site::new(&url).refusal("127.0.0.1:0");
        assert!(message.starts_with("error: cannot open the database") && !message.contains("hunter2"), "{message}");
    }
}

/// `OMAREST_TEST_POSTGRES_CA` names the authority that signed the server's certificate, which is for `localhost`.
#[test]
fn postgres_is_reached_over_tls_where_asked() {
    let Some(schema) = Schema::new() else { return };
    let Ok(authority) = std::env::var("OMAREST_TEST_POSTGRES_CA") else {
        return eprintln!("skipped, as OMAREST_TEST_POSTGRES_CA is not set");
    };
    let by_name = schema.url.replace("127.0.0.1", "localhost");
    let is_encrypted = |url: String| {
        let name = format!("tls{}", fastrand::u32(..));
        let database = Database::open(format!("{url}&application_name={name}")).ok()?;
        database.transact(|tx| tx.get(b"key")).unwrap();
        let sql = format!(
            "SELECT 1 FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE ssl AND application_name = '{name}'"
        );
        Some(schema.execute(&sql).iter().any(|message| matches!(message, tokio_postgres::SimpleQueryMessage::Row(_))))
    };
    assert_eq!(is_encrypted(format!("{by_name}&sslmode=disable")), Some(false));
    assert_eq!(is_encrypted(format!("{by_name}&sslmode=require")), Some(true));
    assert_eq!(is_encrypted(format!("{by_name}&sslmode=verify-full&sslrootcert={authority}")), Some(true));
    assert_eq!(is_encrypted(format!("{by_name}&sslmode=verify-full")), None, "an unknown authority");
    assert_eq!(
        is_encrypted(format!("{}&sslmode=verify-full&sslrootcert={authority}", schema.url)),
        None,
        "another name"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_503_and_service_resumes() {
    let site = Site::new("omarest.db");
    let server = site.start();
    let limit = |bytes| {
        rlimit::prlimit(server.child.id() as _, rlimit::Resource::FSIZE, Some((bytes, rlimit::INFINITY)), None)
            .unwrap();
    };
    limit(2 << 20);
    let payload = "x".repeat(300_000);
    let (stored, refused): (Vec<_>, Vec<_>) =
        (0..12).map(|_| server.store(ALICE, "text/plain", &payload)).partition(|answer| answer.status() == 201);
    assert!(!stored.is_empty() && !refused.is_empty());
    assert!(refused.iter().all(|answer| answer.status() == 503 && answer.header("retry-after") == "1"));

    limit(rlimit::INFINITY);
    assert_eq!(server.store(ALICE, "text/plain", &payload).status(), 201);
    let search = serde_json::json!({"selectionCriteria": {"maxEntries": 99}});
    let found = server.post(&format!("/nms/v1/base/{ALICE}/objects/operations/search"), search).json();
    assert_eq!(found["objectList"]["object"].as_array().unwrap().len(), stored.len() + 1);
}

/// Passes connections on while it holds a list to keep them in.
fn link_to(target: String) -> (String, Arc<Mutex<Option<Vec<TcpStream>>>>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (address, open) = (listener.local_addr().unwrap().to_string(), Arc::new(Mutex::new(Some(Vec::new()))));
    let shared = Arc::clone(&open);
    thread::spawn(move || {
        for near in listener.incoming().flatten() {
            let mut guard = shared.lock().unwrap();
            let Some(open) = guard.as_mut() else { continue };
            let far = TcpStream::connect(&target).unwrap();
            for (from, to) in [(&near, &far), (&far, &near)] {
                let (mut from, mut to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                to.set_nodelay(true).unwrap();
                thread::spawn(move || (io::copy(&mut from, &mut to).is_ok(), to.shutdown(Shutdown::Both)));
            }
            open.push(near);
        }
    });
    (address, open)
}

#[test]
fn a_lost_database_gives_503_and_service_resumes() {
    let Some(schema) = Schema::new() else { return };
    let url = url::Url::parse(&schema.url).unwrap();
    let target = format!("{}:{}", url.host_str().unwrap(), url.port().unwrap_or(5432));
    let (address, open) = link_to(target.clone());
    let cut = |then| {
        let streams = std::mem::replace(&mut *open.lock().unwrap(), then);
        streams.into_iter().flatten().for_each(|stream: TcpStream| _ = stream.shutdown(Shutdown::Both));
    };
    let (site, inbox) = (Site::new(&schema.url.replace(&target, &address)), Inbox::new());
    let server = site.start();
    assert_eq!(server.subscribe(BOB, &inbox.url).status(), 201);

    cut(None);
    assert_eq!([server.say(ALICE, BOB, "lost").status(), server.get("/health").status()], [503, 503]);
    cut(Some(Vec::new()));
    assert_eq!([server.say(ALICE, BOB, "back").status(), server.get("/health").status()], [201, 200]);
    until("the message", || inbox.texts() == ["back"]);

    cut(Some(Vec::new()));
    assert_eq!(server.get("/health").status(), 200, "a connection that broke while idle is replaced unseen");
}

#[test]
fn only_a_commit_that_surely_failed_invites_the_request_again() {
    for (at_commit, is_invited) in
        [("RAISE 'no room'", true), ("PERFORM pg_terminate_backend(pg_backend_pid())", false)]
    {
        let Some(schema) = Schema::new() else { return };
        let site = Site::new(&schema.url);
        let server = site.start();
        schema.execute(&format!(
            "CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {at_commit}; RETURN NULL; END $$;
             CREATE CONSTRAINT TRIGGER fail AFTER INSERT ON omarest_rows INITIALLY DEFERRED
                 FOR EACH ROW EXECUTE FUNCTION fail()"
        ));
        let answer = server.say(ALICE, BOB, "Hi");
        let invites = [answer.0.headers().contains_key("retry-after"), answer.text().contains("SVC2001")];
        assert_eq!((answer.status(), invites), (503, [is_invited; 2]), "{at_commit}");
    }
}
