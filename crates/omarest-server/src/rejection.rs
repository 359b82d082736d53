//! What the server answers by itself, in the manner of the API that was asked.

use std::time::Duration;

use http::StatusCode;
use http::header::{HeaderValue, RETRY_AFTER};
use omarest_common::Refusal;
use omarest_common::exceptions::{
    FILE_TOO_LARGE, NO_RESOURCES, NO_VALID_ADDRESSES, POLICY_ERROR, SERVICE_ERROR, TOO_MANY_REQUESTS,
};

use crate::route::Api;

#[derive(Debug)]
pub(crate) enum Rejection {
    NotFound,
    /// A server with no authentication was asked for by another name, or by another site's page.
    Foreign,
    /// With the limit in bytes.
    TooLarge(usize),
    TooSlow,
    CutShort,
    /// With how much too early it is.
    TooOften(Duration),
    /// The store has failed, or the server is full.
    Busy,
    /// The store may have done what was asked.
    InDoubt,
    Refused(Refusal),
    RefusedByRooms(instantcmr_chat::Refusal),
}

impl Rejection {
    pub(crate) fn into_response(self, api: Api, head: &http::Request<()>) -> http::Response<Vec<u8>> {
        let retry_after: Option<u64> = match self {
            Self::TooOften(wait) => Some(wait.as_secs() + 1),
            Self::Busy => Some(1),
            _ => None,
        };
        let refusal: Refusal = match self {
            Self::NotFound => NO_VALID_ADDRESSES.refusal(["Request-URI"]),
            Self::Foreign => {
                POLICY_ERROR.refusal(["with no tokens, Host and Origin must be loopback or the public URL"])
            }
            Self::TooLarge(limit) => {
                FILE_TOO_LARGE.refusal([&format!("of {limit} bytes")]).with_status(StatusCode::PAYLOAD_TOO_LARGE)
            }
            Self::TooSlow => SERVICE_ERROR.refusal(["the body took too long"]).with_status(StatusCode::REQUEST_TIMEOUT),
            Self::CutShort => SERVICE_ERROR.refusal(["the body is cut short or badly framed"]),
            Self::TooOften(_) => TOO_MANY_REQUESTS.refusal([]).with_status(StatusCode::TOO_MANY_REQUESTS),
            Self::Busy => NO_RESOURCES.refusal([]),
            Self::InDoubt => return omarest_common::engine::hooks::in_doubt(),
            Self::Refused(refusal) => refusal,
            Self::RefusedByRooms(refusal) => return refusal.to_http(),
        };
        let mut response: http::Response<Vec<u8>> = match refusal.request_error() {
            Some(error) if api == Api::Rooms => {
                instantcmr_chat::Refusal::new(refusal.status(), error.to_string()).to_http()
            }
            _ => refusal.for_request(head).to_http(),
        };
        response.headers_mut().extend(retry_after.map(|seconds| (RETRY_AFTER, HeaderValue::from(seconds))));
        response
    }
}
