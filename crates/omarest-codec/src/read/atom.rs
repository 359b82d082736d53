//! Scalars from their spellings, in either format.

use crate::error::Shown;
use crate::read::Context;
use crate::syntax::{is_json_number, trim};
use crate::value::{Atom, Source, Value};
use crate::{DeviationKind, Document, Entry, Error, ErrorKind, Scalar, ScalarError, ScalarKind};

#[inline]
pub(crate) fn scalar<T: Scalar>(atom: Atom<'_>, cx: &mut Context<'_>) -> Result<Option<T>, Error> {
    match atom {
        Atom::Null if T::KIND == ScalarKind::String => from_text("", cx).map(Some),
        Atom::Null => Ok(None),
        // An empty element is `null` (ParlayREST Common 5.7.1), unless empty is a value too.
        Atom::Text(text) if T::KIND != ScalarKind::String && trim(text).is_empty() => {
            Ok(T::parse("").ok())
        }
        Atom::Text(text) | Atom::String(text) => from_text(text, cx).map(Some),
        Atom::Unsigned(number) => match T::from_unsigned(number) {
            Some(value) => Ok(Some(value)),
            None => from_unquoted(itoa::Buffer::new().format(number), cx).map(Some),
        },
        Atom::Number(text) => from_unquoted(text, cx).map(Some),
        Atom::Boolean(value) if T::KIND == ScalarKind::Boolean => {
            from_text(&value.to_text(), cx).map(Some)
        }
        Atom::Boolean(value) => from_unquoted(&value.to_text(), cx).map(Some),
    }
}

#[inline]
fn from_text<T: Scalar>(text: &str, cx: &mut Context<'_>) -> Result<T, Error> {
    let text = if T::KIND == ScalarKind::String {
        text
    } else {
        trim(text)
    };
    match T::parse(text) {
        Ok(value) if cx.is_checking() => check(&value, text, cx).map(|()| value),
        Ok(value) => Ok(value),
        Err(_)
            if matches!(T::KIND, ScalarKind::Time | ScalarKind::Number) && is_json_number(text) =>
        {
            from_unquoted(text, cx)
        }
        Err(reason) => Err(invalid(text, &reason, T::EXPECTED, cx)),
    }
}

/// Reads a JSON number or boolean.
fn from_unquoted<T: Scalar>(text: &str, cx: &mut Context<'_>) -> Result<T, Error> {
    let value = T::parse_number(text).map_err(|reason| invalid(text, &reason, T::EXPECTED, cx))?;
    let (shown, expected) = (Shown(text), T::EXPECTED);
    match T::KIND {
        ScalarKind::Number | ScalarKind::Boolean => {}
        ScalarKind::Time => {
            cx.deviate(
                DeviationKind::EpochTime,
                format_args!("{shown} is an epoch number; expected {expected}"),
            )?;
        }
        ScalarKind::String | ScalarKind::Token => {
            cx.deviate(
                DeviationKind::UnquotedString,
                format_args!("{shown} is not quoted; expected a string"),
            )?;
        }
    }
    if cx.is_checking() {
        check(&value, text, cx)?;
    }
    Ok(value)
}

#[cold]
fn check<T: Scalar>(value: &T, text: &str, cx: &mut Context<'_>) -> Result<(), Error> {
    if value.deviates() {
        let (text, expected) = (Shown(text), T::EXPECTED);
        cx.deviate(
            DeviationKind::UnknownValue,
            format_args!("unknown value `{text}`; expected {expected}"),
        )
    } else if T::HAS_ONE_SPELLING && value.to_text() != text {
        cx.misspelt(text, &value.to_text())
    } else {
        Ok(())
    }
}

#[cold]
fn invalid(text: &str, reason: &ScalarError, expected: &str, cx: &Context<'_>) -> Error {
    let reason = reason.to_string();
    let reason: String = reason
        .chars()
        .filter(|&character| !crate::error::steers_terminal(character))
        .collect();
    cx.error(
        ErrorKind::InvalidValue,
        format_args!(
            "`{}` is refused: {reason}; expected {expected}",
            Shown(text)
        ),
    )
}

#[cold]
pub(crate) fn wrong_shape(found: &str, expected: &str, cx: &Context<'_>) -> Error {
    cx.error(
        ErrorKind::InvalidValue,
        format_args!("found {found}; expected {expected}"),
    )
}

/// An attribute's value or an element's text, as the source of one member.
pub(crate) struct AtomSource<'r, 'a>(pub(crate) Atom<'r>, pub(crate) &'r mut Context<'a>);

impl Source for AtomSource<'_, '_> {
    type Error = Error;

    #[inline]
    fn one<T: Value>(self) -> Result<Option<T>, Error> {
        T::read_atom(self.0, self.1)
    }

    fn many<T: Value>(self, _list: &mut Vec<T>) -> Result<bool, Error> {
        Err(wrong_shape("text", "a list", self.1))
    }

    fn documents<D: Document>(self, _list: &mut Vec<Entry<D>>) -> Result<bool, Error> {
        Err(wrong_shape("text", "a document", self.1))
    }
}
