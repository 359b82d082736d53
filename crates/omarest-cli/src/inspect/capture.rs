//! Reading the input, and no more of it than its kind allows.

use std::io::Read;

use bytes::Bytes;
use http::HeaderMap;
use omarest_common::codec::{Limits, multipart};

use super::raw_http::{self, Message, Saved};
use crate::input;
use crate::kinds::body;

/// Room for the headers and the small messages around the largest body.
const SLACK_BYTES: usize = 1 << 20;

pub(super) enum Capture {
    Http(Vec<Message>),
    Other(Bytes),
}

/// `size` is that of the whole input, if it is known.
pub(super) fn read(source: &mut dyn Read, size: Option<u64>) -> Result<Capture, String> {
    let mut fill = |mut bytes: Vec<u8>, limit: usize| match input::fill(source, &mut bytes, limit) {
        Ok(()) => Ok(Bytes::from(bytes)),
        Err(error) => Err(error.to_string()),
    };
    let document_limit: usize = Limits::new().document_bytes();
    let mut bytes: Bytes = fill(Vec::new(), document_limit + SLACK_BYTES)?;
    let is_whole: bool = bytes.len() <= document_limit + SLACK_BYTES;
    let mut saved: Saved = Saved::new(&bytes, is_whole).map_err(|error| error.to_string())?;
    if !raw_http::is_capture(&saved) {
        if bytes.len() > document_limit {
            return Err(format!("over the limit of {document_limit} bytes for input that is not HTTP"));
        }
        return Ok(Capture::Other(saved.bytes));
    }
    // Only a payload may be larger, and the start of the input shows whether this is one.
    if !is_whole {
        if let Some(error) = raw_http::read(&saved, body_limit).err().filter(|error| error.is_over_limit) {
            return Err(error.to_string());
        }
        drop(saved);
        let limit: usize = multipart::Limits::new().body_bytes() + SLACK_BYTES;
        let over_limit = || format!("over the limit of {limit} bytes for a capture");
        if size.is_some_and(|size| size > limit as u64) {
            return Err(over_limit());
        }
        bytes = fill(bytes.into(), limit)?;
        if bytes.len() > limit {
            return Err(over_limit());
        }
        saved = Saved::new(&bytes, true).map_err(|error| error.to_string())?;
    }
    raw_http::read(&saved, body_limit).map(Capture::Http).map_err(|error| error.to_string())
}

fn body_limit(headers: &HeaderMap) -> usize {
    if body::may_be_document(body::media_type(headers).as_ref()) {
        Limits::new().document_bytes()
    } else {
        multipart::Limits::new().body_bytes()
    }
}
