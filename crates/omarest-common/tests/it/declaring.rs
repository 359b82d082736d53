//! What the macros take, whatever names stand around them.

use omarest_common::exceptions::{ACCESS_DENIED, INVALID_VALUE};
use omarest_common::{ApiRequest, ExceptionKind, Operation};

use crate::api::{Note, server};

/// Nothing is in scope here, and the crate has another name.
#[no_implicit_prelude]
mod bare {
    use ::omarest_common as renamed;
    use ::std::string::String;

    use crate::api::Note as RR;

    const API: renamed::Api = renamed::Api::new("bare", "v1");
    const METHODS: &str = "a.scope";

    renamed::resource! {
        pub(super) struct R(API, "/{a}/{b}") { resource: String, value: u8 }

        PUT Put {
            body url: RR;
            required_query { "in" => incoming: ::std::string::String; }
            query { "out" => outgoing: Vec<u8> as with_outgoing; }
            response S;
            scopes [METHODS];
            check operation;
        }
    }

    fn operation(_: &Put) -> ::core::result::Result<(), renamed::Refusal> {
        ::core::result::Result::Ok(())
    }

    renamed::response! { pub(super) enum S { 200 => Ok(RR), 204 => None } }
    renamed::requests! { pub(super) enum D { Put } }
}

#[test]
fn no_name_of_the_users_clashes_with_the_expansion() {
    let put = bare::Put::new("x", 7, Note::new("hi"), "a").with_outgoing([1, 2]);
    let http = put.to_http(&server()).unwrap();
    assert_eq!(http.uri(), "https://example.com/api/bare/v1/x/7?in=a&out=1&out=2");
    assert_eq!(bare::D::from_http(&http), Ok(put.into()));
    assert_eq!(bare::Put::ROUTE.scopes(), ["a.scope"]);
    assert_eq!(bare::Put::read_response(bare::Put::write_response(&http, Ok(bare::S::None))), Ok(bare::S::None));
    assert_eq!(bare::Put::at("/y", Note::new("hi"), "a").to_http(&server()).unwrap().uri().path(), "/y");
}

#[test]
fn another_macro_can_write_a_declaration() {
    macro_rules! listing {
        ($(#[$doc:meta])* $visibility:vis $name:ident, $api:path, $path:literal, $fields:tt, $list:ident -> $result:ty, $scope:expr) => {
            omarest_common::resource! {
                $(#[$doc])* $visibility struct $name($api, $path) $fields
                GET $list { response $result; scopes [$scope]; }
            }
        };
    }
    const API: omarest_common::Api = omarest_common::Api::new("made", "v1");
    listing!(#[doc = "Made."] Made, API, "/{id}", { id: u32 }, List -> Option<Note>, concat!("a", ".b"));
    assert_eq!(List::new(3_u32).to_http(&server()).unwrap().uri().path(), "/api/made/v1/3");
    assert_eq!(List::ROUTE.scopes(), ["a.b"]);
}

#[test]
fn a_variable_that_is_not_given_shows_in_the_text() {
    let text = INVALID_VALUE.details(["element"]).message();
    assert_eq!(text, "Invalid input value for element (variable 2 not given): (variable 3 not given)");
    assert_eq!(ACCESS_DENIED.details(["one more"]).variables, ["one more"]);
    for (text, count) in [("%2 before %1", 2), ("100% of %0 at a%20b", 0), ("%1%", 1), ("only %3", 3)] {
        assert_eq!(
            ExceptionKind::new("SVC3000", http::StatusCode::BAD_REQUEST, text).variable_count(),
            count,
            "{text}"
        );
    }
}
