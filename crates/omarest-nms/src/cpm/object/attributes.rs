//! Moves attributes between an object and a view's fields, and leaves the others in place.

use std::fmt::Display;
use std::str::FromStr;

use omarest_common::Address;

use super::Kind;
use crate::codec::Timestamp;
use crate::codec::multipart::{Limits, MediaType, Part};
use crate::cpm::error::PAYLOAD;
use crate::cpm::{Error, ErrorKind};
use crate::model::attribute_names::{CONTENT_TYPE, DATE, MESSAGE_CONTEXT};
use crate::{Attribute, Object, Upload};

/// An object that a view takes its attributes out of.
pub(super) struct Reader<'a> {
    pub(super) rest: Object,
    pub(super) payload: Option<&'a Part>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(object: &Object, payload: Option<&'a Part>) -> Self {
        let mut reader = Self { rest: object.clone(), payload };
        // Where it only repeats the payload's type, the writer will put it back.
        let payload_type = payload.and_then(Part::content_type);
        reader.discard_if(CONTENT_TYPE, |value| media_type(value).is_some_and(|own| payload_type == Some(&own)));
        reader
    }

    /// Takes out a context that only says what kind the object is. A vendor's spelling stays.
    pub(super) fn context(&mut self, kind: Kind) {
        self.discard_if(MESSAGE_CONTEXT, |value| kind.context().is_some_and(|own| own.eq_ignore_ascii_case(value)));
    }

    fn discard_if(&mut self, name: &str, is_implied: impl Fn(&str) -> bool) {
        if let Some(attributes) = &mut self.rest.attributes
            && attributes.values(name).all(is_implied)
        {
            attributes.remove(name);
        }
    }

    pub(super) fn many(&mut self, name: &str) -> Vec<String> {
        self.rest.attributes.as_mut().map(|attributes| attributes.remove(name)).unwrap_or_default()
    }

    pub(super) fn addresses(&mut self, name: &str) -> Vec<Address> {
        self.many(name).into_iter().map(Address::from).collect()
    }

    pub(super) fn one(&mut self, name: &'static str) -> Result<Option<String>, Error> {
        self.one_of(name, &[])
    }

    /// The single value under a name or any of its other spellings.
    pub(super) fn one_of(&mut self, name: &'static str, aliases: &[&str]) -> Result<Option<String>, Error> {
        let mut values = self.many(name);
        values.extend(aliases.iter().flat_map(|alias| self.many(alias)));
        values.dedup();
        if let [_, second, ..] = &values[..] {
            return Err(Error::invalid(name, second, "the attribute takes one value, and this is a second"));
        }
        Ok(values.pop())
    }

    pub(super) fn parsed<T: FromStr<Err: Display>>(&mut self, name: &'static str) -> Result<Option<T>, Error> {
        self.one(name)?.map(|text| parse(name, &text)).transpose()
    }

    /// Takes out the date if it is one instant. Anything else stays, since nothing depends on it.
    pub(super) fn date(&mut self) -> Option<Timestamp> {
        let read = |text: &str| text.trim().parse::<Timestamp>().ok();
        let date: Timestamp = read(self.rest.attribute(DATE)?)?;
        self.discard_if(DATE, |text| read(text) == Some(date));
        self.rest.attribute(DATE).is_none().then_some(date)
    }

    pub(super) fn required(&mut self, name: &'static str, aliases: &[&str]) -> Result<String, Error> {
        self.one_of(name, aliases)?.ok_or_else(|| Error::missing(name))
    }

    pub(super) fn refuse_payload(&self) -> Result<(), Error> {
        if self.payload.is_some() || !self.rest.payload_part.is_empty() {
            return Err(Error::new(ErrorKind::Invalid, PAYLOAD, "an object of this kind has no payload"));
        }
        Ok(())
    }
}

/// The media type in an attribute, unless it is longer than a header may be. Short parameters take
/// many times their size in memory.
pub(super) fn media_type(text: &str) -> Option<MediaType> {
    (text.len() <= Limits::new().header_bytes()).then(|| text.into())
}

pub(super) fn parse<T: FromStr<Err: Display>>(name: &'static str, text: &str) -> Result<T, Error> {
    text.trim().parse().map_err(|why| Error::invalid(name, text, why))
}

/// An object that a view puts its attributes into, ahead of those that are already there.
pub(super) struct Writer {
    pub(super) object: Object,
    own: Vec<Attribute>,
    clash: Option<&'static str>,
}

impl Writer {
    pub(super) fn new(rest: &Object) -> Self {
        Self { object: rest.clone(), own: Vec::new(), clash: None }
    }

    fn has(&self, name: &str) -> bool {
        self.object.attributes.as_ref().is_some_and(|attributes| attributes.contains(name))
    }

    /// Writes an attribute unless it has no value. An `Option` is a list of at most one.
    pub(super) fn put(&mut self, name: &'static str, values: impl IntoIterator<Item = impl Display>) {
        let values: Vec<String> = values.into_iter().map(|value| value.to_string()).collect();
        if !values.is_empty() {
            self.clash = self.clash.or(self.has(name).then_some(name));
            self.own.push(Attribute::new(name).with_value(values));
        }
    }

    pub(super) fn context(&mut self, kind: Kind) {
        if !self.has(MESSAGE_CONTEXT) {
            self.put(MESSAGE_CONTEXT, kind.context());
        }
    }

    pub(super) fn finish(mut self, payload: Option<Part>) -> Result<Upload, Error> {
        if let Some(name) = self.clash {
            return Err(Error::new(
                ErrorKind::Invalid,
                name,
                "it is set both by a field and among the other attributes",
            ));
        }
        if !self.has(CONTENT_TYPE) {
            self.put(CONTENT_TYPE, payload.as_ref().and_then(Part::content_type));
        }
        self.object.attributes.get_or_insert_default().attribute.splice(..0, self.own);
        Ok(Upload::new(self.object).with_payload(payload))
    }
}
