//! Successful responses.

use http::header::{CONTENT_TYPE, ETAG};
use http::{HeaderMap, HeaderValue};

use super::Posted;
use crate::error::Error;
use crate::json::{Document, ReadOptions};
use crate::model::{FeedBatch, Post, Room};

/// The result of an operation, to and from a 200 response.
pub trait Reply: Clone + std::fmt::Debug + Eq + Send + Sync {
    #[doc(hidden)]
    fn read(headers: &HeaderMap, body: &[u8], options: &ReadOptions) -> Result<Self, Error>;

    #[doc(hidden)]
    fn write(&self) -> http::Response<Vec<u8>>;
}

impl Reply for Room {
    /// The `ETag` header repeats what the body says, and a proxy may have rewritten it.
    fn read(_: &HeaderMap, body: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        options.read(body)
    }

    fn write(&self) -> http::Response<Vec<u8>> {
        respond(self, Some(self.etag().to_header_value()))
    }
}

impl Reply for Posted {
    /// The post is stored whatever became of the header, so a bad one is no reason to fail.
    fn read(headers: &HeaderMap, body: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        let post: Post = options.read(body)?;
        let header = headers.get(ETAG).and_then(|value| value.to_str().ok());
        let latest = header.and_then(|text| text.parse().ok());
        let latest = latest.unwrap_or(post.etag);
        Ok(Self::new(post, latest))
    }

    fn write(&self) -> http::Response<Vec<u8>> {
        respond(&self.post, Some(self.latest.to_header_value()))
    }
}

impl Reply for FeedBatch {
    fn read(_: &HeaderMap, body: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        options.read(body)
    }

    fn write(&self) -> http::Response<Vec<u8>> {
        respond(self, None)
    }
}

impl Reply for () {
    fn read(_: &HeaderMap, _: &[u8], _: &ReadOptions) -> Result<Self, Error> {
        Ok(())
    }

    fn write(&self) -> http::Response<Vec<u8>> {
        http::Response::default()
    }
}

fn respond(document: &impl Document, etag: Option<HeaderValue>) -> http::Response<Vec<u8>> {
    let mut response = http::Response::new(document.to_json().into_bytes());
    let json = HeaderValue::from_static("application/json; charset=UTF-8");
    response.headers_mut().insert(CONTENT_TYPE, json);
    response.headers_mut().extend(etag.map(|tag| (ETAG, tag)));
    response
}
