//! The parts of a request, as each operation writes and reads them.

use std::fmt::Display;
use std::str::FromStr;

use http::header::{CONTENT_LENGTH, CONTENT_TYPE};
use http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};

use super::route::{decode, encode};
use super::{Refusal, Route, Server};
use crate::error::{Error, Excerpt};
use crate::json::{Document, ReadOptions};
use crate::model::RoomKey;

pub(super) const JSON: &str = "application/json";

/// An operation's own part in going to and from HTTP. Unnameable outside the crate, so it also seals
/// `Operation`.
pub trait Wire: Sized {
    #[doc(hidden)]
    fn write(&self, request: &mut Outgoing) -> Result<(), Error>;

    #[doc(hidden)]
    fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal>;

    /// Its query parameters and headers, for OpenAPI.
    #[doc(hidden)]
    #[cfg(feature = "schema")]
    fn describe_parameters() -> Vec<serde_json::Value> {
        Vec::new()
    }
}

/// A request being made.
#[derive(Debug, Default)]
pub struct Outgoing {
    variables: Vec<String>,
    query: String,
    headers: HeaderMap,
    body: Vec<u8>,
}

impl Outgoing {
    /// Fills the path's next variable.
    pub(super) fn variable(&mut self, value: impl Display) -> &mut Self {
        self.variables.push(value.to_string());
        self
    }

    pub(super) fn room(&mut self, room: &RoomKey) -> &mut Self {
        self.variable(&room.company).variable(&room.id)
    }

    pub(super) fn flag(&mut self, name: &str) {
        let separator = if self.query.is_empty() { '?' } else { '&' };
        self.query.push(separator);
        self.query.push_str(name);
    }

    pub(super) fn parameter(&mut self, name: &str, value: Option<impl Display>) {
        if let Some(value) = value {
            self.flag(name);
            self.query.push('=');
            encode(&value.to_string(), &mut self.query);
        }
    }

    pub(super) fn header(&mut self, name: HeaderName, value: HeaderValue) {
        self.headers.insert(name, value);
    }

    pub(super) fn document(&mut self, document: &impl Document) {
        self.header(CONTENT_TYPE, HeaderValue::from_static(JSON));
        self.body = document.to_json().into_bytes();
    }

    pub(super) fn finish(mut self, server: &Server, route: &Route) -> Result<http::Request<Vec<u8>>, Error> {
        let mut url = server.root().to_owned();
        route.write_path(&self.variables, &mut url)?;
        url.push_str(&self.query);
        // The length is signed, so it is not left to the HTTP client, not even when it is zero.
        if route.method != Method::GET {
            self.header(CONTENT_LENGTH, self.body.len().into());
        }
        let mut request = http::Request::new(self.body);
        *request.method_mut() = route.method.clone();
        *request.headers_mut() = self.headers;
        *request.uri_mut() =
            url.parse().map_err(|error| Error::invalid(format!("the ids do not make a URL: {error}")))?;
        Ok(request)
    }
}

/// A request being read.
#[derive(Debug)]
pub struct Incoming<'a> {
    pub(super) variables: std::vec::IntoIter<(&'static str, String)>,
    pub(super) query: &'a str,
    pub(super) headers: &'a HeaderMap,
    pub(super) body: &'a [u8],
    pub(super) options: &'a ReadOptions,
}

impl Incoming<'_> {
    /// Takes the path's next variable.
    pub(super) fn variable<T: FromStr<Err: Display>>(&mut self) -> Result<T, Error> {
        let (name, value) = self.variables.next().unwrap_or_default();
        parse(name, &value)
    }

    pub(super) fn room(&mut self) -> Result<RoomKey, Error> {
        Ok(RoomKey { company: self.variable()?, id: self.variable()? })
    }

    pub(super) fn flag(&self, name: &str) -> bool {
        self.parameters(name).next().is_some()
    }

    pub(super) fn parameter<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Error> {
        single(name, self.parameters(name).filter(|value| !value.is_empty()))?
            .map(|value| parse(name, &decode(name, &value.replace('+', " "))?))
            .transpose()
    }

    fn parameters(&self, name: &str) -> impl Iterator<Item = &str> {
        let pairs = self.query.split('&');
        pairs
            .map(|pair| pair.split_once('=').unwrap_or((pair, "")))
            .filter_map(move |(key, value)| (key == name).then_some(value))
    }

    pub(super) fn header<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Error> {
        single(name, self.headers.get_all(name).iter().filter(|value| !value.as_bytes().trim_ascii().is_empty()))?
            .map(|value| parse(name, &String::from_utf8_lossy(value.as_bytes())))
            .transpose()
    }

    pub(super) fn document<T: Document>(&self) -> Result<T, Refusal> {
        if let Some(content_type) = self.header::<String>("Content-Type")? {
            let essence = content_type.split(';').next().unwrap_or_default();
            if !essence.trim().eq_ignore_ascii_case(JSON) {
                let message = format!("expected {JSON}, not `{}`", Excerpt::short(essence));
                return Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, message));
            }
        }
        let size = self.options.limits().check_size(self.body);
        size.map_err(|error| Refusal::because(StatusCode::PAYLOAD_TOO_LARGE, error))?;
        Ok(self.options.read(self.body)?)
    }
}

/// A whole number, which may be written with a point or an exponent.
pub(super) struct Whole(pub(super) u32);

impl FromStr for Whole {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let refusal = || format!("`{}` is not a whole number of at most 32 bits", Excerpt::short(text));
        let number: f64 = text.parse().map_err(|_| refusal())?;
        // An `f64` rounds a far digit away, so the digits that matter are compared as text.
        let significant = |digits: &str| digits.replace(['+', '.'], "").trim_matches('0').to_owned();
        let (whole, mantissa): (u32, &str) = (number as u32, text.split(['e', 'E']).next().unwrap_or(text));
        let is_exact: bool = f64::from(whole) == number && significant(mantissa) == significant(&whole.to_string());
        is_exact.then_some(Self(whole)).ok_or_else(refusal)
    }
}

fn parse<T: FromStr<Err: Display>>(name: &str, text: &str) -> Result<T, Error> {
    let value = text.parse::<T>();
    value.map_err(|error| Error::invalid(error.to_string()).with_path(name))
}

fn single<T>(name: &str, mut values: impl Iterator<Item = T>) -> Result<Option<T>, Error> {
    match (values.next(), values.next()) {
        (first, None) => Ok(first),
        _ => Err(Error::invalid("given more than once").with_path(name)),
    }
}
