//! CPM's inputs that the codec does not read by itself: XML with no root element, CPIM, and
//! the MIME messages that a store holds for IMAP clients.

use omarest_common::codec::multipart::{self, MediaType, Part};
use omarest_common::codec::{Document, Format, Limits, ReadOptions};
use omarest_nms::cpm::{self, cpim, imdn, payload};

use crate::check::{Finding, Verdict};

/// The input with its root element put back, and the options that read that text.
pub(crate) fn restored(bytes: &[u8], options: &ReadOptions) -> Option<(String, ReadOptions)> {
    let text: String = payload::restore_root(&options.decode(bytes).ok()?)?;
    Some((text, options.clone().with_charset("utf-8")))
}

/// Whether the input opens with a header line, as no document does.
pub(crate) fn opens_with_header(bytes: &[u8]) -> bool {
    let first_line: &[u8] = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    let headers = str::from_utf8(first_line).ok().and_then(|line| line.parse::<cpim::Headers>().ok());
    Format::detect(bytes).is_none() && headers.is_some_and(|headers| headers.iter().len() == 1)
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

/// Checks the input if it is of one of those kinds.
pub(crate) fn check(bytes: &[u8], options: &ReadOptions) -> Option<Result<Verdict, Box<Finding>>> {
    if opens_with_header(bytes) {
        return Some(check_message(bytes, options.limits()));
    }
    restored(bytes, options).map(|_| check_xml(bytes, options))
}

fn check_xml(bytes: &[u8], options: &ReadOptions) -> Result<Verdict, Box<Finding>> {
    let restored = restored(bytes, options);
    let checked = match &restored {
        Some((text, options)) => options.check::<payload::AnyDocument>(text),
        None => options.check(bytes),
    };
    let checked = checked.map_err(|error| Finding::from(&error))?;
    let root: String = checked.value.root().name().to_owned();
    let rootless = restored.map(|_| finding("MissingMember", &root, "the root element is missing"));
    let deviations = rootless.into_iter().chain(checked.deviations.iter().map(Finding::from));
    Ok(Verdict { deviations: deviations.collect(), root })
}

fn check_message(bytes: &[u8], limits: &Limits) -> Result<Verdict, Box<Finding>> {
    // The input was cut off at this limit, so what is here is not the whole message.
    within(bytes.len(), limits.document_bytes(), "bytes (document_bytes)")?;
    let (root, deviations): (&str, Vec<Finding>) = if is_mime(bytes) {
        ("message/rfc822", mime_deviations(bytes, limits)?)
    } else {
        (cpim::MEDIA_TYPE, cpim_deviations(bytes, limits)?)
    };
    Ok(Verdict { root: root.to_owned(), deviations })
}

/// The message must map to an object as in CPM Message Store 5.3.1.2.
fn mime_deviations(bytes: &[u8], limits: &Limits) -> Result<Vec<Finding>, Box<Finding>> {
    let entity = Part::from_mime(bytes.to_vec(), &multipart::Limits::new()).map_err(|error| fault(error.into()))?;
    // Few messages say which way they went, and either way will do for a check.
    let direction =
        entity.header("Direction").or(entity.header("Message-Direction")).is_none().then_some(cpm::Direction::In);
    cpm::AnyObject::from_mime(&entity, direction).map_err(fault)?;
    let is_cpim: bool = entity.content_type().is_some_and(|own| own.essence() == cpim::MEDIA_TYPE);
    match entity.content().filter(|_| is_cpim) {
        Some(wrapped) => cpim_deviations(wrapped, limits),
        None => with_documents(Vec::new(), &entity, limits),
    }
}

fn cpim_deviations(bytes: &[u8], limits: &Limits) -> Result<Vec<Finding>, Box<Finding>> {
    let message = cpim::Message::from_bytes(bytes.to_vec()).map_err(fault)?;
    message.headers.date_time().map_err(fault)?;
    with_documents(header_deviations(&message.headers, bytes), &message.content, limits)
}

/// Adds the deviations of each CPM document in the content.
fn with_documents(mut deviations: Vec<Finding>, content: &Part, limits: &Limits) -> Result<Vec<Finding>, Box<Finding>> {
    for part in content.leaves() {
        if payload::AnyDocument::from_part(part).map_err(fault)?.is_some() {
            deviations.extend(content_deviations(part, limits)?);
            within(deviations.len(), limits.deviations(), "deviations (deviations)")?;
        }
    }
    Ok(deviations)
}

/// What the reader let pass although RFC 3862 does not.
fn header_deviations(headers: &cpim::Headers, bytes: &[u8]) -> Vec<Finding> {
    // Room for a wrapper, the headers and the blank line after them.
    let window: usize = 3 * multipart::Limits::new().header_bytes();
    let text = String::from_utf8_lossy(bytes.get(..window).unwrap_or(bytes));
    let block: String = headers.to_string();
    let first_use = headers.iter().position(|header| header.prefix() == Some("imdn"));
    let declares_imdn = |header: &cpim::Header| header.name() == "NS" && header.value().starts_with("imdn");
    let checks: [(bool, &str); 3] = [
        (!text.contains(&format!("{block}\r\n")), "header lines end in LF; expected CRLF"),
        (
            !text.replace("\r\n", "\n").contains(&format!("{block}\n\n").replace("\r\n", "\n")),
            "no blank line separates the message's headers from the content's",
        ),
        (
            first_use.is_some_and(|at| !headers.iter().take(at).any(declares_imdn)),
            &format!("the prefix `imdn` is not declared; expected `NS: imdn <{}>`", imdn::HEADER_NAMESPACE),
        ),
    ];
    let failed = checks.into_iter().filter(|(fails, _)| *fails);
    failed.map(|(_, message)| finding("Constraint", "CPIM", message)).collect()
}

/// Lines in the content are not the file's, so these have a path and no position.
fn content_deviations(part: &Part, limits: &Limits) -> Result<impl Iterator<Item = Finding>, Box<Finding>> {
    let mut options: ReadOptions = ReadOptions::new().with_limits(*limits);
    if let Some(charset) = part.content_type().and_then(MediaType::charset) {
        options = options.with_charset(charset);
    }
    let verdict: Verdict = check_xml(part.content().map_or(&[], |bytes| bytes), &options)?;
    Ok(verdict.deviations.into_iter().map(|deviation| Finding { position: None, ..deviation }))
}

fn within(count: usize, limit: usize, what: &str) -> Result<(), Box<Finding>> {
    if count > limit {
        let message: String = format!("the message is over the limit of {limit} {what}");
        return Err(finding("LimitExceeded", "", &message).into());
    }
    Ok(())
}

fn finding(kind: &str, path: &str, message: &str) -> Finding {
    Finding { kind: kind.to_owned(), path: path.to_owned(), position: None, message: message.to_owned() }
}

fn fault(error: cpm::Error) -> Finding {
    finding(&format!("{:?}", error.kind()), "", &error.to_string())
}
