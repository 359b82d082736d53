//! Whole messages: CPIM, the MIME messages that a store holds for IMAP clients, and the bodies that have no type of
//! their own but may hold some.

use std::borrow::Cow;

use omarest_common::codec::multipart::{self, Bytes, MediaType, Part};
use omarest_common::codec::{self, Format, ReadOptions, Timestamp};
use omarest_nms::cpm::{AnyObject, Direction};
use omarest_rcs::{Checked, Content, Error, cpim};

use super::Kind;
use crate::args::Convert;
use crate::finding::{Finding, Outcome, Verdict};
use crate::output::Output;
use crate::source::Source;

const MIME: &str = "message/rfc822";

pub(super) struct Messages;

impl Kind for Messages {
    fn media_types(&self) -> Vec<&'static str> {
        vec![cpim::MEDIA_TYPE, MIME, "multipart/mixed", "text/plain"]
    }

    fn answers_to(&self, _: &str) -> bool {
        false
    }

    fn recognises(&self, source: &Source<'_>) -> bool {
        Format::detect(source.bytes).is_none() && as_sent(source.bytes).is_ok_and(|bytes| opens_with_header(&bytes))
    }

    fn check(&self, source: &Source<'_>) -> Outcome<Verdict> {
        let (root, entity): (&str, Part) = read(source, false)?;
        let mut verdict = Verdict { root: root.to_owned(), deviations: Vec::new(), errors: Vec::new() };
        let is_decoded: bool = entity.leaves().all(|leaf| leaf.fault().is_none());
        let refusal: Option<Box<Finding>> = read(source, true).err().filter(|_| is_decoded);
        verdict.deviations.extend(refusal.map(|own| Finding { kind: "Constraint".to_owned(), ..*own }));
        if root == MIME {
            // Few messages say which way they went, and either way will do for a check.
            let is_told: bool = entity.header("Direction").or(entity.header("Message-Direction")).is_some();
            AnyObject::from_mime(&entity, (!is_told).then_some(Direction::In))?;
            // The object keeps such a date as text.
            if let Some(Err(why)) = entity.header("Date").or(entity.header("DateTime")).map(str::parse::<Timestamp>) {
                verdict.deviations.push(Finding::new(
                    "UnknownValue",
                    "Date",
                    format!("{why}; expected a date with a zone"),
                ));
            }
        }
        check_part(source, &entity, "", 0, &mut verdict)?;
        Ok(verdict)
    }

    /// Prints the typed content, as `inspect --json` does.
    fn convert(&self, source: &Source<'_>, arguments: &Convert, out: &mut Output) -> Outcome<()> {
        if source.media_type.is_none() {
            let message: &str =
                "expected XML or JSON, but this looks like a CPIM or MIME message; use `inspect` or `check`";
            return Err(Finding::new("Syntax", "", message).into());
        }
        super::refuse_other_spellings(source, arguments);
        if arguments.strict {
            super::refuse_deviations(self.check(source)?)?;
        }
        let content: Content = Content::from_part(&read(source, false)?.1);
        if let Content::Unreadable(unreadable) = content {
            return Err(unreadable.error.into());
        }
        let is_pretty: bool = !arguments.compact;
        crate::content::to_json(&content, is_pretty).write(is_pretty.then_some(0), out);
        Ok(())
    }
}

/// A message as it was before an editor or a shell saved it: in UTF-8, with no byte-order mark. Its content may be
/// binary, so only UTF-16 is decoded.
pub(crate) fn as_sent(bytes: &[u8]) -> Result<Cow<'_, [u8]>, codec::Error> {
    Ok(match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => rest.into(),
        [0xFF, 0xFE, ..] | [0xFE, 0xFF, ..] | [1..=0x7F, 0, ..] | [0, 1..=0x7F, ..] => {
            let options = ReadOptions::new().with_limits(codec::Limits::new().with_document_bytes(bytes.len()));
            options.decode(bytes)?.into_owned().into_bytes().into()
        }
        _ => bytes.into(),
    })
}

/// Whether the input opens with a header line, as no document does.
fn opens_with_header(bytes: &[u8]) -> bool {
    let first_line: &[u8] = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let headers = str::from_utf8(first_line).ok().and_then(|line| line.parse::<cpim::Headers>().ok());
    headers.is_some_and(|headers| headers.iter().len() == 1)
}

/// Whether the first headers are those of a MIME message. CPIM has `DateTime` for `Date`, and
/// puts headers that are not its own in a namespace.
pub(crate) fn is_mime(bytes: &[u8]) -> bool {
    let window: &[u8] = bytes.get(..multipart::Limits::new().header_bytes()).unwrap_or(bytes);
    let lines = window.split(|&byte| byte == b'\n').take_while(|line| !matches!(line, [] | [b'\r']));
    let names: Vec<&[u8]> = lines.filter_map(|line| line.split(|&byte| byte == b':').next()).collect();
    let has = |wanted: &str| names.iter().any(|name| name.eq_ignore_ascii_case(wanted.as_bytes()));
    let stored = ["Message-ID", "IMDN-Message-ID", "Conversation-ID", "Message-Context", "Message-Direction"];
    !has("NS") && (has("Date") || (has("Content-Type") && stored.into_iter().any(has)))
}

/// The input's media type, and the input as one entity.
fn read<'s>(source: &'s Source<'_>, is_strict: bool) -> Outcome<(&'s str, Part)> {
    // The input was cut off at this limit, so what is here is not the whole message.
    within(source.bytes.len(), source.options.limits().document_bytes(), "bytes (document_bytes)")?;
    let bytes: Bytes = as_sent(source.bytes)?.into_owned().into();
    let name: &str = source.name().unwrap_or(if is_mime(&bytes) { MIME } else { cpim::MEDIA_TYPE });
    let limits = multipart::Limits::new().with_strict(is_strict).with_faulty_parts_kept(!is_strict);
    let entity: Result<Part, multipart::Error> = match &source.media_type {
        _ if name == MIME => Part::from_mime(bytes, &limits),
        Some(own) if own.is_multipart() && own.parameter("boundary").is_none() => {
            return Err(Finding::new("Syntax", "", format!("expected `--as '{name}; boundary=...'`")).into());
        }
        Some(_) if name == "text/plain" => Ok(Part::new(name, source.options.decode(source.bytes)?.into_owned())),
        Some(own) => Part::from_body(own, bytes, &limits),
        None => Ok(Part::new(name, bytes)),
    };
    Ok((name, entity.map_err(Error::from)?))
}

/// Adds what is found in a part and in those within it. `place` says which part it is, and is empty for the only one.
fn check_part(source: &Source<'_>, part: &Part, place: &str, wrappers: usize, verdict: &mut Verdict) -> Outcome<()> {
    /// A stored message's own, and those that `Content` unwraps.
    const MOST_WRAPPERS: usize = 3;
    for (leaf, number) in part.leaves().zip(1_usize..) {
        let place: String = if part.is_multipart() { format!("{place}part {number}: ") } else { place.to_owned() };
        if let Some(fault) = leaf.fault() {
            let finding: Box<Finding> = Error::from(fault.clone()).into();
            verdict.errors.push(Finding { path: place.trim_end_matches(": ").to_owned(), ..*finding });
            continue;
        }
        let (Some(media_type), Some(bytes)) = (leaf.content_type(), leaf.content()) else { continue };
        let mut inner: Option<Part> = None;
        let outcome: Outcome<Vec<Finding>> = if media_type.essence() == cpim::MEDIA_TYPE {
            within(wrappers + 1, MOST_WRAPPERS, "nested CPIM messages")?;
            check_cpim(bytes).map(|Checked { value, deviations, .. }| {
                inner = Some(value.content);
                deviations.iter().map(Finding::from).collect()
            })
        } else {
            check_leaf(source, leaf, bytes, media_type)
        };
        // Lines in the content are not the file's, so a deviation has only its path.
        let placed = |finding: Finding| Finding {
            path: format!("{place}{}", finding.path).trim_end_matches(": ").to_owned(),
            ..finding
        };
        match outcome {
            Ok(found) => {
                verdict.deviations.extend(found.into_iter().map(|own| placed(Finding { position: None, ..own })))
            }
            Err(error) if place.is_empty() => return Err(error),
            Err(error) => verdict.errors.push(placed(*error)),
        }
        within(verdict.deviations.len(), source.options.limits().deviations(), "deviations (deviations)")?;
        inner.map_or(Ok(()), |content| check_part(source, &content, &place, wrappers + 1, verdict))?;
    }
    Ok(())
}

fn check_cpim(bytes: &Bytes) -> Outcome<Checked<cpim::Message>> {
    let checked: Checked<cpim::Message> = cpim::Message::check(bytes.clone())?;
    checked.value.headers.reference()?;
    Ok(checked)
}

fn check_leaf(source: &Source<'_>, leaf: &Part, bytes: &[u8], media_type: &MediaType) -> Outcome<Vec<Finding>> {
    if Messages.media_types().contains(&media_type.essence()) {
        return match Content::from_part(leaf) {
            Content::Unreadable(unreadable) => Ok(vec![Finding::new("Constraint", "", unreadable.error.message())]),
            _ => Ok(Vec::new()),
        };
    }
    let part: Source<'_> = source.part(bytes, media_type);
    super::find(&part).map_or(Ok(Vec::new()), |kind| Ok(kind.check(&part)?.deviations))
}

fn within(count: usize, limit: usize, what: &str) -> Outcome<()> {
    if count > limit {
        return Err(
            Finding::new("LimitExceeded", "", format!("the message is over the limit of {limit} {what}")).into()
        );
    }
    Ok(())
}
