//! instantCMR's entities, which are JSON with no root wrapper.

mod traffic;

use std::borrow::Cow;

use bytes::Bytes;
use http::{Request, Response};
use instantcmr_chat::{AnyDocument, Error, Limits, ReadOptions};
use omarest_common::codec::{Format, Position};

use super::{Explanation, Kind};
use crate::args::{Convert, Reading};
use crate::finding::{Finding, Outcome, Verdict};
use crate::output::Output;
use crate::source::Source;

pub(super) struct Entities;

impl Kind for Entities {
    fn answers_to(&self, name: &str) -> bool {
        AnyDocument::NAMES.contains(&name)
    }

    fn recognises(&self, _: &Source<'_>) -> bool {
        false
    }

    fn advice(&self, source: &Source<'_>) -> Option<String> {
        let options = ReadOptions::new();
        let fits = AnyDocument::NAMES.iter().filter_map(|name| AnyDocument::check(name, source.bytes, &options).ok());
        let name: &str = fits.min_by_key(|fit| fit.deviations.len())?.value.name();
        Some(format!("this is an instantCMR entity, which has no root: pass `--as {name}`"))
    }

    fn explain_request(&self, request: &Request<Bytes>) -> Option<Explanation> {
        traffic::explain_request(request)
    }

    fn explain_response(&self, request: Option<&Request<Bytes>>, response: &Response<Bytes>) -> Option<Explanation> {
        traffic::explain_response(request?, response)
    }

    fn check(&self, source: &Source<'_>) -> Outcome<Verdict> {
        let (entity, text): (&str, Cow<'_, str>) =
            (source.name().unwrap_or_default(), source.options.decode(source.bytes)?);
        let checked =
            AnyDocument::check(entity, &*text, &options(source.reading)).map_err(|error| finding(&error, &text))?;
        Ok(Verdict::new(entity, checked.deviations.iter().map(|each| finding(each, &text))))
    }

    fn convert(&self, source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
        super::refuse_other_spellings(source, arguments);
        let (entity, text): (&str, Cow<'_, str>) =
            (source.name().unwrap_or_default(), source.options.decode(source.bytes)?);
        let options: ReadOptions = options(source.reading).with_strict(arguments.strict);
        let document: AnyDocument =
            AnyDocument::read(entity, &*text, &options).map_err(|error| finding(&error, &text))?;
        out.document(&if arguments.compact { document.to_json() } else { document.to_json_pretty() }, Format::Json);
        Ok(())
    }
}

fn options(reading: &Reading) -> ReadOptions {
    let default = Limits::new();
    let limits = default
        // Decoding has checked the size of the bytes, and their text may be longer.
        .with_document_bytes(usize::MAX)
        .with_depth(reading.limit("depth").unwrap_or(default.depth()))
        .with_values(reading.limit("values").unwrap_or(default.values()))
        .with_deviations(reading.limit("deviations").unwrap_or(default.deviations()));
    ReadOptions::new().with_limits(limits)
}

fn finding(error: &Error, text: &str) -> Finding {
    Finding {
        kind: format!("{:?}", error.kind()),
        path: error.path().to_owned(),
        position: error.position().map(|at| Position::of(text, at.offset)),
        message: error.message().to_owned(),
    }
}
