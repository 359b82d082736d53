//! Any text through the small parsers. They have a target of their own because libFuzzer scans a counter for each
//! branch that is linked in, which with the documents would take longer than parsing.

use std::fmt::{Debug, Display};
use std::str::FromStr;

use instantcmr_chat as cmr;
use omarest_common::codec::Decimal;
use omarest_common::codec::multipart::{self, MediaType};
use omarest_common::{Address, Scopes, Timestamp};
use omarest_nms::DateRange;
use omarest_nms::cpm::cpim::Headers;

use super::{assert_inert, by_letter};

/// What is read, once written, reads back equal.
pub fn check(input: &[u8]) -> bool {
    const PROPERTIES: &[fn(&str) -> bool] = &[
        address,
        header_value,
        reads_back::<Timestamp>,
        reads_back::<Decimal>,
        reads_back::<DateRange>,
        reads_back::<cmr::RoomEtag>,
        reads_back::<Headers>,
        token,
        scopes,
    ];
    by_letter(PROPERTIES, input)
}

fn reads_back<T: FromStr<Err: Display> + Display + Debug + PartialEq>(text: &str) -> bool {
    let Ok(value) = text.parse::<T>().inspect_err(assert_inert) else {
        return false;
    };
    assert_eq!(value.to_string().parse().ok(), Some(value));
    true
}

fn address(text: &str) -> bool {
    let address = Address::from(text);
    let canonical = Address::from(address.canonical().as_ref());
    let is_valid: bool = address.validate().is_ok();
    assert!(!is_valid || canonical == address, "{canonical:?}");
    is_valid
}

fn header_value(text: &str) -> bool {
    drop(multipart::decode_words(text));
    // A header's reader refuses the controls first.
    if text.contains(|c: char| c.is_ascii_control() && c != '\t') {
        return false;
    }
    let media_type = MediaType::from(text);
    assert_eq!(MediaType::from(media_type.to_string()), media_type);
    true
}

fn token(text: &str) -> bool {
    let Ok(token) = text.parse::<cmr::auth::Token>().inspect_err(assert_inert) else {
        return false;
    };
    let headers = http::HeaderMap::from_iter([(cmr::auth::HEADER, token.to_header_value())]);
    assert_eq!(cmr::auth::Token::from_headers(&headers), Ok(token));
    true
}

fn scopes(text: &str) -> bool {
    let scopes = Scopes::from(text);
    assert_eq!(Scopes::from(&*scopes.to_string()), scopes);
    true
}
