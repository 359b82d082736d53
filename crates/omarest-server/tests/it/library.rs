use std::sync::mpsc;
use std::time::Duration;

use omarest_server::chat::common::exceptions::INVALID_ACCESS_TOKEN;
use omarest_server::store::MemoryStore;
use omarest_server::{Caller, Database, Service};

use crate::support::*;

#[test]
fn it_is_mounted_in_a_router_with_an_own_store_check_and_notifier() {
    let runtime = tokio::runtime::Runtime::new().unwrap();
    let listener = runtime.block_on(tokio::net::TcpListener::bind("127.0.0.1:0")).unwrap();
    let root = format!("http://{}", listener.local_addr().unwrap());
    let (sender, posts) = mpsc::channel();
    let builder = Service::builder(Database::new(MemoryStore::new()), format!("{root}/oma"))
        .with_authentication(|head| {
            let user = head.headers().get("x-user").map(|user| Caller::user(user.to_str().unwrap()));
            async move { user.ok_or_else(|| INVALID_ACCESS_TOKEN.refusal([])) }
        })
        .with_notifier(move |request| std::future::ready(sender.send(request).map(|()| http::StatusCode::OK)));
    let service = runtime.block_on(builder.start()).unwrap();
    let app = axum::Router::new().route("/", axum::routing::get(async || "home")).nest_service("/oma", service.clone());
    runtime.spawn(async { axum::serve(listener, app).await });

    let api = Client::new(&format!("{root}/oma"));
    assert_eq!(Client::new(&root).get("/").text(), "home");
    assert_eq!(api.say(ALICE, BOB, "Hi").status(), 401);
    assert_eq!(api.with("x-user", "tel:+19585550101").subscribe(BOB, "https://bob.example/in").status(), 201);
    let message = api.with("x-user", "tel:+19585550100").say(ALICE, BOB, "Hi");
    assert!(message.header("location").starts_with(&format!("{root}/oma/chat/v1/")));
    assert_eq!(posts.recv_timeout(Duration::from_secs(60)).unwrap().uri(), "https://bob.example/in");

    runtime.block_on(service.stop());
    let status = Client::new(&root).with("x-user", "tel:+19585550100").get(&format!("{}/status", message.location()));
    assert_eq!(status.json()["messageStatusReport"]["status"], "Delivered");
}
