//! CPM's XML payloads, which have media types and may lack their root element.

use omarest_common::codec::ReadOptions;
use omarest_nms::cpm::imdn;
use omarest_nms::cpm::payload::{FileTransfer, GroupState, Session, restore_root};

use super::{Kind, oma};
use crate::args::Convert;
use crate::finding::{Finding, Outcome, Verdict};
use crate::output::Output;
use crate::source::Source;

const ROOTS: [(&str, &str); 4] = [
    (FileTransfer::MEDIA_TYPE, "file-transfer"),
    (GroupState::MEDIA_TYPE, "groupstate"),
    (imdn::MEDIA_TYPE, "imdn"),
    (Session::MEDIA_TYPE, "session"),
];

pub(super) struct Payloads;

impl Kind for Payloads {
    fn media_types(&self) -> Vec<&'static str> {
        ROOTS.map(|(media_type, _)| media_type).into()
    }

    fn answers_to(&self, name: &str) -> bool {
        ROOTS.iter().any(|(_, root)| root.eq_ignore_ascii_case(name))
    }

    /// With its root, it is one of OMA's documents.
    fn recognises(&self, source: &Source<'_>) -> bool {
        restored(source).is_some()
    }

    fn check(&self, source: &Source<'_>) -> Outcome<Verdict> {
        let Some(text) = restored(source) else { return oma::check(source.bytes, &options(source)) };
        let mut verdict: Verdict = oma::check(text.as_bytes(), &options(source).with_charset("utf-8"))?;
        verdict.deviations.insert(0, Finding::new("MissingMember", &verdict.root, "the root element is missing"));
        Ok(verdict)
    }

    fn convert(&self, source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
        match restored(source).filter(|_| !arguments.strict) {
            Some(text) => oma::convert(text.as_bytes(), &options(source).with_charset("utf-8"), arguments, out),
            None => oma::convert(source.bytes, &options(source), arguments, out),
        }
    }
}

fn restored(source: &Source<'_>) -> Option<String> {
    restore_root(&source.options.decode(source.bytes).ok()?)
}

/// With the root that the media type stands for.
fn options(source: &Source<'_>) -> ReadOptions {
    let found = ROOTS.iter().find(|(own, _)| source.name().is_some_and(|name| name.eq_ignore_ascii_case(own)));
    found.iter().fold(source.options.clone(), |options, (_, root)| options.with_root(*root))
}
