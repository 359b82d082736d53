//! Signing, verifying and correcting the clock.

use instantcmr_chat::auth::{AuthErrorKind, Credentials, HEADER, Signer, Token};
use instantcmr_chat::{Refusal, Timestamp};

use crate::support::{HttpRequest, at, request, response};

const GET: &str = "GET /v3/igr/room/foo/team-4";
const WINDOW: u64 = 15 * 60 * 1000;

fn credentials() -> Credentials {
    Credentials::new("demo-kid", "demo-key").unwrap()
}

fn vector_time() -> Timestamp {
    "2017-11-23T23:18:34.311Z".parse().unwrap()
}

fn signed(mut request: HttpRequest, now: Timestamp) -> HttpRequest {
    let signer = Signer::new(credentials());
    signer.sign(&mut request, now, "nonce-1").unwrap();
    request
}

fn failure(request: &HttpRequest, now: Timestamp) -> Option<AuthErrorKind> {
    credentials().verify(request, now).err().map(|error| error.kind())
}

/// The signatures were computed with Python's `hmac`.
#[test]
fn signatures_match_an_independent_implementation() {
    let room = "PUT https://icmr.example/v3/igr/room/foo";
    let put = |path: &str, media_type: &str, length: usize| {
        request(&format!("{room}{path}"), &[("content-type", media_type)], &"x".repeat(length))
    };
    for (unsigned, signature) in [
        (request(GET, &[], ""), "oquUtTTsFOOv5LUPv4JPSc9YmYv263sW19YM9Y18yKU="),
        (put("/team-4?silent", "application/json", 38), "tGVI4laf2R0fIxH/3xv6bjtbl/JqSXtHhLlokxReNr4="),
        (put("/team-4/post/p1", "application/json; charset=UTF-8", 56), "ss0MZqiRun2vx0mwWJfyZa3jpB/EUj7E/tOLUUVexsw="),
        (request(&format!("{room}/team%204/user/u1/rr/60e"), &[], ""), "OnghS+lBWcQbtFMr0fmV3G0aHlysjKc/2gcUMEPViiQ="),
    ] {
        let request = signed(unsigned, vector_time());
        let expected = format!("demo-kid 20171123.231834.311 nonce-1 - {signature}");
        assert_eq!(request.headers()[HEADER], expected);
        assert_eq!(failure(&request, vector_time()), None);
    }
}

#[test]
fn a_skewed_request_gets_the_servers_time_and_the_next_one_passes() {
    let server_time = "2017-11-24T00:18:34.311Z".parse().unwrap();
    let mut signer = Signer::new(credentials());
    let mut get = request(GET, &[], "");
    let first = signer.sign(&mut get, vector_time(), "nonce-1").unwrap();

    let answer = Refusal::from(credentials().verify(&get, server_time).unwrap_err()).to_http();
    assert_eq!(
        answer.headers()[HEADER],
        "demo-kid 20171124.001834.311 nonce-1 - dr1BFEIlpI38iPf2V1gENmhcxjUvt1J4gwqfpzXq1Yo="
    );
    // A correction replaces the offset, and does not add to it.
    for _ in 0..2 {
        assert_eq!(signer.correct_clock(&first, &answer, vector_time()), Ok(true));
        assert_eq!(signer.offset_millis(), 3_600_000);
    }
    signer.sign(&mut get, vector_time(), "nonce-2").unwrap();
    assert_eq!(credentials().verify(&get, server_time).unwrap().time(), server_time);
}

#[test]
fn only_a_401_signed_for_this_request_moves_the_clock() {
    let mut signer = Signer::new(credentials());
    let sent = signer.sign(&mut request(GET, &[], ""), at(0), "nonce-1").unwrap();
    let other = signer.sign(&mut request(GET, &[], ""), at(0), "nonce-2").unwrap();
    let genuine = "demo-kid 20171124.001834.311 nonce-1 - dr1BFEIlpI38iPf2V1gENmhcxjUvt1J4gwqfpzXq1Yo=";
    let answer = |status, token: &str| response(status, &[("x-icmr-auth-1", token)], "");

    assert_eq!(signer.correct_clock(&sent, &response(401, &[], ""), at(0)), Ok(false));
    assert_eq!(signer.correct_clock(&sent, &answer(200, genuine), at(0)), Ok(false));
    for (signed, token) in [(&other, genuine), (&sent, &genuine.replace("1124", "1125"))] {
        let error = signer.correct_clock(signed, &answer(401, token), at(0)).unwrap_err();
        assert_eq!(error.kind(), AuthErrorKind::BadSignature);
    }
    assert_eq!(signer.offset_millis(), 0);
}

#[test]
fn the_window_is_fifteen_minutes_either_way() {
    let get = signed(request(GET, &[], ""), at(2 * WINDOW));
    let skewed = Some(AuthErrorKind::Skewed);
    for (now, expected) in [(WINDOW - 1, skewed), (WINDOW, None), (3 * WINDOW, None), (3 * WINDOW + 1, skewed)] {
        assert_eq!(failure(&get, at(now)), expected);
    }
}

#[test]
fn changing_any_signed_item_breaks_the_signature() {
    let json = ("content-type", "application/json");
    let original = signed(request("PUT /a?silent", &[json], "{}"), at(0));
    let token = original.headers()[HEADER].to_str().unwrap();
    let verdict = |line, length, media_type, token: &str| {
        let headers = [("content-length", length), media_type, ("x-icmr-auth-1", token)];
        failure(&request(line, &headers, ""), at(0))
    };
    assert_eq!(verdict("PUT /a?silent", "2", json, token), None);
    for changed in [
        verdict("POST /a?silent", "2", json, token),
        verdict("PUT /b?silent", "2", json, token),
        verdict("PUT /a", "2", json, token),
        verdict("PUT /a?silent", "3", json, token),
        verdict("PUT /a?silent", "2", ("content-type", "text/plain"), token),
        verdict("PUT /a?silent", "2", json, &token.replace("nonce-1", "nonce-2")),
        verdict("PUT /a?silent", "2", json, &token.replace("demo-kid", "other-kid")),
        verdict("PUT /a?silent", "2", json, &token.replace(".000 ", ".001 ")),
    ] {
        assert_eq!(changed, Some(AuthErrorKind::BadSignature));
    }
}

#[test]
fn a_wrong_key_is_never_given_a_signed_time() {
    let get = signed(request(GET, &[], ""), at(0));
    let other = Credentials::new("demo-kid", "another key").unwrap();
    let answer = Refusal::from(other.verify(&get, at(10 * WINDOW)).unwrap_err()).to_http();
    assert_eq!(answer.status(), 401);
    assert!(!answer.headers().contains_key(HEADER));
}

#[test]
fn the_header_is_read_with_or_without_its_dash_and_in_no_other_form() {
    let signature = "oquUtTTsFOOv5LUPv4JPSc9YmYv263sW19YM9Y18yKU=";
    let verdict = |items: &str| {
        let get = request(GET, &[("x-icmr-auth-1", &items.replace('S', signature))], "");
        failure(&get, vector_time())
    };
    assert_eq!(verdict("demo-kid 20171123.231834.311 nonce-1 S"), None);
    for items in [
        "",
        "demo-kid 20171123.231834.311 nonce-1 x S",
        "demo-kid 20171123.231834.311 nonce-1 - S x",
        "demo-kid 20171123.231834.311  - S",
        "demo-kid 20171123.231834 nonce-1 - S",
        "demo-kid 20171323.231834.311 nonce-1 - S",
        "demo-kid 20171123.231834.311 nonce-1 - AAAA",
    ] {
        assert_eq!(verdict(items), Some(AuthErrorKind::Malformed), "{items}");
    }
    assert_eq!(failure(&request(GET, &[], ""), at(0)), Some(AuthErrorKind::Missing));
}

#[test]
fn a_key_id_or_nonce_cannot_add_an_item_or_a_header() {
    for text in ["", "a b", "a\r\nx: y", "ü"] {
        assert!(Credentials::new(text, "secret").is_err());
        let mut get = request(GET, &[], "");
        assert!(Signer::new(credentials()).sign(&mut get, at(0), text).is_err());
        assert!(get.headers().is_empty());
    }
    assert!(Credentials::new("kid", "").is_err());
}

#[test]
fn neither_the_secret_nor_a_signature_shows_in_debug_or_in_an_error() {
    let get = signed(request(GET, &[], ""), vector_time());
    let skewed = credentials().verify(&get, at(0)).unwrap_err();
    let refusal = Refusal::from(skewed.clone());
    let fresh = refusal.to_http().headers()[HEADER].to_str().unwrap().to_owned();
    let swapped = Credentials::new("demo-key with a space", "demo-kid").unwrap_err();
    let (signer, token) = (Signer::new(credentials()), Token::from_headers(get.headers()));
    let shown = format!("{signer:?} {get:?} {token:?} {skewed:?} {refusal:?} {swapped} {swapped:?}");
    assert!(shown.contains("demo-kid"));
    for hidden in ["demo-key", "100, 101, 109", "oquUtTT", &fresh[fresh.len() - 20..]] {
        assert!(!shown.contains(hidden), "{shown}");
    }
}
