//! What the reader lets pass although RFC 3862 does not.

use super::message::{Layout, after_blank_line, block, starts_with};
use super::{CPIM, Header, Headers, Message, NAMESPACE};
use crate::codec::multipart::{self, Bytes, Limits, Part};
use crate::codec::{DeviationKind, Scalar};
use crate::error::PAYLOAD;
use crate::{Checked, Deviation, Error, Timestamp, imdn};

const CONTENT_LENGTH: &str = "Content-Length";

impl Message {
    /// Reads a message as [`from_bytes`](Self::from_bytes) does, and lists how its headers and its framing deviate.
    /// A part that cannot be decoded is kept with its [`fault`](Part::fault).
    ///
    /// ```
    /// # use omarest_rcs::cpim::Message;
    /// let checked = Message::check("\r\nContent-Type: text/plain\r\nContent-Length: 5\r\n\r\nhe")?;
    /// assert_eq!(checked.deviations[0].to_string(), "Content-Length: it is 5, but the content has 2 bytes");
    /// # Ok::<(), omarest_rcs::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`from_bytes`](Self::from_bytes).
    pub fn check(bytes: impl Into<Bytes>) -> Result<Checked<Self>, Error> {
        let bytes: Bytes = bytes.into();
        let (value, Layout { start, end, content_start }) =
            Self::read(&bytes, &Limits::new().with_faulty_parts_kept(true))?;
        let framing = |message: &str| Deviation::new(DeviationKind::Constraint, CPIM, message);
        let has_bare_line_end: bool = block(&bytes[start..end]).any(|line| !line.ends_with(b"\r\n"));
        let found: [Option<Deviation>; 7] = [
            has_bare_line_end.then(|| framing("header lines end in LF; expected CRLF")),
            (end == content_start).then(|| framing("no blank line separates the message's headers from the content's")),
            undeclared_prefix(&value.headers).map(|message| framing(&message)),
            odd_time(&value.headers),
            value.headers.misspelt_name(),
            wrong_length(&bytes[content_start..]),
            loose_multipart(&bytes.slice(content_start..)),
        ];
        Ok(Checked { value, deviations: found.into_iter().flatten().collect() })
    }
}

fn undeclared_prefix(headers: &Headers) -> Option<String> {
    let first_use: usize = headers.iter().position(|header| header.prefix() == Some("imdn"))?;
    let declares = |header: &Header| {
        header.name() == "NS" && header.value().split('<').next().is_some_and(|prefix| prefix.trim() == "imdn")
    };
    (!headers.iter().take(first_use).any(declares))
        .then(|| format!("the prefix `imdn` is not declared; expected `NS: imdn <{}>`", imdn::HEADER_NAMESPACE))
}

fn odd_time(headers: &Headers) -> Option<Deviation> {
    let text: &str = headers.get(NAMESPACE, "DateTime")?.value();
    let (kind, message): (DeviationKind, String) = match headers.date_time() {
        Err(error) => (DeviationKind::UnknownValue, error.message().to_owned()),
        Ok(_) if Timestamp::is_well_spelt(text) => return None,
        Ok(time) => (DeviationKind::Spelling, format!("the time is spelt otherwise than `{}`", time?)),
    };
    Some(Deviation::new(kind, "DateTime", message))
}

/// What only strict reading refuses. A batch that ends as RFC 5438's example does is no fault of its sender.
fn loose_multipart(entity: &Bytes) -> Option<Deviation> {
    let read = |is_strict: bool| Part::from_mime(entity.clone(), &Limits::new().with_strict(is_strict));
    let error: multipart::Error = read(true).err().filter(|_| read(false).is_ok())?;
    Some(Deviation::new(DeviationKind::Constraint, PAYLOAD, error.message()))
}

fn wrong_length(entity: &[u8]) -> Option<Deviation> {
    let actual: usize = entity.len() - after_blank_line(entity, block(entity).map(<[u8]>::len).sum());
    let lines = block(entity).filter(|line| starts_with(line, "Content-Length:"));
    let mut stated = lines.map(|line| str::from_utf8(line[CONTENT_LENGTH.len() + 1..].trim_ascii()).ok()?.parse().ok());
    let message: String = match stated.find(|length: &Option<usize>| *length != Some(actual))? {
        Some(length) => format!("it is {length}, but the content has {actual} bytes"),
        None => format!("it is no number; the content has {actual} bytes"),
    };
    Some(Deviation::new(DeviationKind::Constraint, CONTENT_LENGTH, message))
}
