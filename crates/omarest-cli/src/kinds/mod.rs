//! The kinds of input that the command knows. Adding one is a file here and an entry in [`KINDS`].

pub(crate) mod body;
mod cpm;
mod explanation;
mod instantcmr;
pub(crate) mod message;
pub(crate) mod oma;
mod rcs;

use bytes::Bytes;
use omarest_rcs::bot::{Chips, Response, RichCard, SharedData};
use omarest_rcs::composing::IsComposing;
use omarest_rcs::file::FileTransfer;
use omarest_rcs::location::Location;

pub(crate) use self::explanation::Explanation;
use self::rcs::Body;
use crate::args::Convert;
use crate::finding::{Finding, Outcome, Verdict};
use crate::output::Output;
use crate::source::Source;

/// The first that fits is taken, and OMA's documents take what no other does.
static KINDS: [&dyn Kind; 11] = [
    &instantcmr::Entities,
    &message::Messages,
    &cpm::Payloads,
    &Body::<FileTransfer>::new(&["file"]),
    &Body::<Location>::new(&["rcsenvelope", "rcsenveloppe"]),
    &Body::<IsComposing>::new(&["isComposing"]).only_in("urn:ietf:params:xml:ns:im-iscomposing"),
    &Body::<RichCard>::new(&["message"]),
    &Body::<Chips>::new(&["suggestions"]),
    &Body::<Response>::new(&["response"]),
    &Body::<SharedData>::new(&["sharedData"]),
    &oma::Documents,
];

trait Kind: Sync {
    /// The media types that stand for it, in any letter case.
    fn media_types(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Whether `--as` means it by this name, which is no media type.
    fn answers_to(&self, name: &str) -> bool;

    /// Whether input with no `--as` is of this kind.
    fn recognises(&self, source: &Source<'_>) -> bool;

    /// What to pass to `--as`, if input whose root is unknown may be of this kind.
    fn advice(&self, _source: &Source<'_>) -> Option<String> {
        None
    }

    /// `None` for a request that is not of this API.
    fn explain_request(&self, _request: &http::Request<Bytes>) -> Option<Explanation> {
        None
    }

    /// A capture may lack the request.
    fn explain_response(&self, _: Option<&http::Request<Bytes>>, _: &http::Response<Bytes>) -> Option<Explanation> {
        None
    }

    fn check(&self, source: &Source<'_>) -> Outcome<Verdict>;

    /// Prints the input in another form, with no line end.
    fn convert(&self, source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()>;
}

fn find(source: &Source<'_>) -> Option<&'static dyn Kind> {
    KINDS.iter().copied().find(|kind| match source.name() {
        Some(name) if source.media_type.is_some() => {
            kind.media_types().iter().any(|own| own.eq_ignore_ascii_case(name))
        }
        Some(name) => kind.answers_to(name),
        None => kind.recognises(source),
    })
}

pub(crate) fn check(source: &Source<'_>) -> Outcome<Verdict> {
    with_kind(source, |kind| kind.check(source))
}

pub(crate) fn convert(source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
    with_kind(source, |kind| kind.convert(source, arguments, out))
}

pub(crate) fn explain_request(request: &http::Request<Bytes>) -> Explanation {
    KINDS.iter().find_map(|kind| kind.explain_request(request)).unwrap_or_default()
}

pub(crate) fn explain_response(
    request: Option<&http::Request<Bytes>>,
    response: &http::Response<Bytes>,
) -> Explanation {
    KINDS.iter().find_map(|kind| kind.explain_response(request, response)).unwrap_or_default()
}

fn with_kind<T>(source: &Source<'_>, run: impl FnOnce(&dyn Kind) -> Outcome<T>) -> Outcome<T> {
    let kind: &dyn Kind = find(source).ok_or_else(|| {
        let known: Vec<&str> = KINDS.iter().flat_map(|kind| kind.media_types()).collect();
        let name: &str = source.name().unwrap_or_default();
        Finding::new("UnknownRoot", "", format!("unknown media type `{name}`; expected one of {}", known.join(", ")))
    })?;
    run(kind).map_err(|finding| advised(finding, source))
}

/// Adds the option that would help, or the likely cause.
fn advised(mut finding: Box<Finding>, source: &Source<'_>) -> Box<Finding> {
    if finding.kind == "UnknownRoot" {
        match KINDS.iter().find_map(|kind| kind.advice(source)) {
            Some(advice) => finding.message = advice,
            None => {
                finding.message.push_str("; `--as ROOT` reads JSON with no wrapper, and `convert --untyped` any schema")
            }
        }
    } else if finding.kind.starts_with("Missing")
        && let Some(key) = source.wrapper().filter(|key| !finding.path.split(['/', '[']).any(|step| step == key))
    {
        finding.message = format!("{}; {}", finding.message, wrapper_advice(&key));
    }
    finding
}

fn wrapper_advice(key: &str) -> String {
    format!("the only key is `{key}`, and if that is a wrapper, `--as` does not know it: rename it or take it off")
}

/// Ends the command with a usage error if an option asks for a form that plain JSON does not have.
fn refuse_other_spellings(source: &Source<'_>, arguments: &Convert) {
    if let Some(option) = arguments.other_than_plain_json() {
        let name: &str = source.name().unwrap_or_default();
        crate::args::exit_for_conflict(
            "convert",
            &format!("{option} cannot go with --as {name}, which has one form of JSON"),
        );
    }
}

/// For `--strict`.
fn refuse_deviations(verdict: Verdict) -> Outcome<()> {
    verdict.errors.into_iter().chain(verdict.deviations).next().map_or(Ok(()), |first| Err(first.into()))
}
