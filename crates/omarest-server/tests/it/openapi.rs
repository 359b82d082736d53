use crate::support::*;

#[test]
fn each_api_is_described_under_the_public_url_to_anybody() {
    let mut site = Site::new("memory").with("tokens", TOKENS);
    site.arguments.extend(["--public-url".into(), "https://example.com/api/".into()]);
    let server = site.start();
    let all = server.get("/openapi.json").json();
    for (api, path) in [
        ("chat", "/chat/v1/{userId}/subscriptions"),
        ("nms", "/nms/v1/{storeName}/{boxId}/subscriptions"),
        ("channel", "/notificationchannel/v1/{userId}/channels"),
        ("instantcmr", "/v3/igr/room/{copid}/{roomxtid}"),
    ] {
        let document = server.get(&format!("/api/openapi/{api}.json")).json();
        assert_eq!(document["servers"], all["servers"]);
        let id = document["paths"][path]["get"]["operationId"].as_str().unwrap();
        let merged = all["paths"][path]["get"]["operationId"].as_str();
        assert_eq!(merged, (api != "instantcmr").then_some(format!("{api}{id}").as_str()));
    }
    assert_eq!(all["servers"][0]["url"], "https://example.com/api");
    assert_eq!(server.get("/openapi/other.json").status(), 404);
}
