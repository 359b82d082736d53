//! The format of a response. ParlayREST Common 5.3 and 5.5, and RFC 9110 section 12.5.1.

use std::borrow::Cow;
use std::cmp::Reverse;

use http::header::{ACCEPT, CONTENT_TYPE};
use http::{HeaderMap, HeaderName, StatusCode};
use omarest_codec::Format;
use omarest_codec::multipart::MediaType;

use super::parameters::query_values;
use super::{HttpBody, Options};
use crate::Refusal;
use crate::exceptions::MEDIA_TYPE_NOT_SUPPORTED;

/// The query parameter that names the format.
pub(crate) const RES_FORMAT: &str = "resFormat";

/// How far into a multipart request to look for the start of its document.
const PEEK_BYTES: usize = 4096;

/// A format, and the name under which the peer accepts it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Negotiated {
    pub(super) format: Format,
    pub(super) media_type: &'static str,
}

impl From<Format> for Negotiated {
    fn from(format: Format) -> Self {
        Self { format, media_type: format.media_type() }
    }
}

impl Negotiated {
    /// `resFormat` decides, else Accept, else the format of the request's own document.
    pub(super) fn of(request: &http::Request<impl HttpBody>, options: &Options) -> Result<Self, Refusal> {
        if let Some(format) = res_format(request.uri(), options)? {
            return Ok(format.into());
        }
        if let Some(format) = plain_format(request.headers(), ACCEPT) {
            return Ok(format.into());
        }
        by_accept(request.headers(), own_format(request).unwrap_or(options.format()))
    }

    /// For a refusal, which is better sent in a format that was not asked for than not at all.
    pub(crate) fn or_fallback(request: &http::Request<impl HttpBody>, options: &Options) -> Self {
        Self::of(request, options).unwrap_or_else(|_| {
            let own: Format = own_format(request).unwrap_or(options.format());
            by_accept(request.headers(), own).unwrap_or(own.into())
        })
    }
}

pub(super) fn content_type(headers: &HeaderMap) -> Option<MediaType> {
    let value: &[u8] = headers.get(CONTENT_TYPE)?.as_bytes();
    (!value.trim_ascii().is_empty()).then(|| String::from_utf8_lossy(value).as_ref().into())
}

/// The format of a header that occurs once and is just its media type, as most are. That needs no parsing.
#[inline]
pub(super) fn plain_format(headers: &HeaderMap, name: HeaderName) -> Option<Format> {
    let mut values = headers.get_all(name).into_iter();
    let (Some(only), None) = (values.next(), values.next()) else { return None };
    [Format::Json, Format::Xml].into_iter().find(|format| only == format.media_type())
}

pub(super) fn format_of(media_type: &MediaType) -> Option<Format> {
    match media_type.essence() {
        "application/xml" | "text/xml" => Some(Format::Xml),
        "application/json" | "text/json" => Some(Format::Json),
        other if other.ends_with("+xml") => Some(Format::Xml),
        other if other.ends_with("+json") => Some(Format::Json),
        _ => None,
    }
}

fn own_format(request: &http::Request<impl HttpBody>) -> Option<Format> {
    let body: &[u8] = request.body().as_slice();
    if let Some(format) = plain_format(request.headers(), CONTENT_TYPE) {
        return Some(format);
    }
    match content_type(request.headers()) {
        Some(media_type) if media_type.is_multipart() => first_part_format(body),
        Some(media_type) => format_of(&media_type),
        None => Format::detect(body),
    }
}

/// The document is the first part. Peeking at it spares a second parse of a large upload.
fn first_part_format(body: &[u8]) -> Option<Format> {
    let start: &[u8] = body.get(..PEEK_BYTES).unwrap_or(body);
    (start.split(|byte| *byte == b'\n').map(<[u8]>::trim_ascii))
        .skip_while(|line| !line.starts_with(b"--"))
        .skip_while(|line| !line.is_empty())
        .find(|line| !line.is_empty())
        .and_then(Format::detect)
}

pub(super) fn res_format(uri: &http::Uri, options: &Options) -> Result<Option<Format>, Refusal> {
    let mut chosen: Option<Format> = None;
    let Some(query) = uri.query() else { return Ok(None) };
    for value in query_values(query, RES_FORMAT) {
        let value = value.unwrap_or_else(Cow::from);
        let format: Format = match value.trim() {
            "" if !options.is_strict() => continue,
            name if name.eq_ignore_ascii_case("XML") => Format::Xml,
            name if name.eq_ignore_ascii_case("JSON") => Format::Json,
            name => {
                return Err(not_acceptable(&format!("resFormat={name}; expected XML or JSON")));
            }
        };
        if chosen.replace(format).is_some_and(|earlier| earlier != format) {
            return Err(not_acceptable("resFormat is both XML and JSON"));
        }
    }
    Ok(chosen)
}

fn not_acceptable(what: &str) -> Refusal {
    MEDIA_TYPE_NOT_SUPPORTED.refusal([what]).with_status(StatusCode::NOT_ACCEPTABLE)
}

/// One item of an Accept header.
struct MediaRange<'a> {
    essence: &'a str,
    /// In thousandths.
    quality: u16,
    fit: Fit,
}

/// How a range's parameters bear on what is written, which is UTF-8 and has no others. The closest is first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Utf8,
    NoParameters,
    /// It describes another representation. It can ask for ours, failing a closer range, but not rule it out.
    Foreign,
}

impl<'a> MediaRange<'a> {
    fn parse(item: &'a str) -> Option<Self> {
        let mut pieces = split_outside_quotes(item, ';').map(str::trim);
        let essence: &str = pieces.next().filter(|essence| !essence.is_empty())?;
        let (mut quality, mut fit): (f32, Fit) = (1.0, Fit::NoParameters);
        for (name, value) in pieces.filter_map(|piece| piece.split_once('=')) {
            let (name, value): (&str, &str) = (name.trim(), value.trim().trim_matches('"'));
            if name.eq_ignore_ascii_case("q") {
                quality = value.parse().ok().filter(|quality: &f32| quality.is_finite()).unwrap_or(1.0);
                // What follows the weight is no parameter of the media type.
                break;
            }
            let is_utf8: bool = name.eq_ignore_ascii_case("charset") && value.eq_ignore_ascii_case("utf-8");
            fit = if is_utf8 && fit != Fit::Foreign { Fit::Utf8 } else { Fit::Foreign };
        }
        Some(Self { essence, quality: (quality.clamp(0.0, 1.0) * 1000.0).round() as u16, fit })
    }

    /// How closely the range names `media_type`, if it covers it.
    fn specificity(&self, media_type: &str) -> Option<u8> {
        let top_level: &str = media_type.split('/').next()?;
        match self.essence.strip_suffix("/*") {
            // Java's HttpURLConnection sends a lone asterisk.
            _ if matches!(self.essence, "*/*" | "*") => Some(0),
            Some(own) => own.eq_ignore_ascii_case(top_level).then_some(1),
            None => self.essence.eq_ignore_ascii_case(media_type).then_some(2),
        }
    }
}

fn split_outside_quotes(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let (mut quoted, mut escaped): (bool, bool) = (false, false);
    text.split(move |c: char| {
        let was_escaped: bool = std::mem::take(&mut escaped);
        match c {
            '\\' if quoted && !was_escaped => escaped = true,
            '"' if !was_escaped => quoted = !quoted,
            _ => {}
        }
        c == separator && !quoted
    })
}

/// The highest quality wins, then the closer range, then the earlier one, then `own`.
fn by_accept(headers: &HeaderMap, own: Format) -> Result<Negotiated, Refusal> {
    let values = headers.get_all(ACCEPT).iter().map(|value| String::from_utf8_lossy(value.as_bytes()));
    let accept: String = values.collect::<Vec<_>>().join(",");
    let ranges: Vec<MediaRange<'_>> = split_outside_quotes(&accept, ',').filter_map(MediaRange::parse).collect();
    if ranges.is_empty() {
        return Ok(own.into());
    }
    let text_xml = Negotiated { format: Format::Xml, media_type: "text/xml" };
    let offers: [Negotiated; 4] = [own.into(), Format::Xml.into(), Format::Json.into(), text_xml];
    let rank = |offer: &Negotiated| {
        let (specificity, _, place, quality) = (ranges.iter().enumerate())
            .filter(|(_, range)| range.fit != Fit::Foreign || range.quality > 0)
            .filter_map(|(place, range)| {
                Some((Reverse(range.specificity(offer.media_type)?), range.fit, place, range.quality))
            })
            .min()?;
        (quality > 0).then_some((Reverse(quality), specificity, place))
    };
    // A client that rules out application/xml does not mean to get it under its other name.
    let is_wanted = |offer: &Negotiated, specificity: Reverse<u8>| *offer != text_xml || specificity.0 > 0;
    (offers.into_iter().filter_map(|offer| Some((rank(&offer)?, offer))))
        .filter(|((_, specificity, _), offer)| is_wanted(offer, *specificity))
        .min_by_key(|(rank, _)| *rank)
        .map(|(_, offer)| offer)
        .ok_or_else(|| not_acceptable(&format!("{accept}; expected application/xml or application/json")))
}
