//! The documents of OMA's APIs, which name their own roots.

pub(crate) mod apis;
mod traffic;

use bytes::Bytes;
use http::{Request, Response};
use omarest_common::codec::{Checked, DeviationKind, Document, Format, ReadOptions, WriteOptions};

pub(super) use self::apis::AnyDocument;
use super::{Explanation, Kind};
use crate::args::Convert;
use crate::finding::{Outcome, Verdict};
use crate::output::{self, Output};
use crate::source::Source;

pub(super) struct Documents;

impl Kind for Documents {
    /// The codec's refusal names the nearest root.
    fn answers_to(&self, _: &str) -> bool {
        true
    }

    fn recognises(&self, _: &Source<'_>) -> bool {
        true
    }

    fn explain_request(&self, request: &Request<Bytes>) -> Option<Explanation> {
        Some(traffic::explain_request(request))
    }

    fn explain_response(&self, request: Option<&Request<Bytes>>, response: &Response<Bytes>) -> Option<Explanation> {
        Some(traffic::explain_response(request, response))
    }

    fn check(&self, source: &Source<'_>) -> Outcome<Verdict> {
        check(source.bytes, &source.options)
    }

    fn convert(&self, source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
        convert(source.bytes, &source.options, arguments, out)?;
        // A type whose members are all optional reads as empty, with the wrapper for an unknown member.
        if let Some(key) = source.wrapper() {
            let checked: Checked<AnyDocument> = source.options.check(source.bytes)?;
            let path: String = format!("{}/{key}", checked.value.root().name());
            if checked
                .deviations
                .iter()
                .any(|found| found.kind() == DeviationKind::UnknownMember && found.path() == path)
            {
                output::print_warning(&super::wrapper_advice(&key));
            }
        }
        Ok(())
    }
}

pub(super) fn check(bytes: &[u8], options: &ReadOptions) -> Outcome<Verdict> {
    let checked: Checked<AnyDocument> = options.check(bytes)?;
    Ok(Verdict::new(checked.value.root().name(), &checked.deviations))
}

pub(super) fn convert(bytes: &[u8], options: &ReadOptions, arguments: &Convert, out: &mut Output) -> Outcome<()> {
    let document: AnyDocument = options.clone().with_strict(arguments.strict).read(bytes)?;
    let writing: WriteOptions = arguments.write_options(Format::detect(bytes));
    out.document(&writing.write(&document)?, writing.format());
    Ok(())
}
