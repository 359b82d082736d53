//! Scalars from their spellings, in either format.

use crate::error::Shown;
use crate::read::Context;
use crate::syntax::{is_json_number, is_trimmed, trim};
use crate::value::{Atom, Source, Value};
use crate::{DeviationKind, Document, Entry, Error, ErrorKind, Scalar, ScalarError, ScalarKind};

/// Reads a scalar. What nearly every value is gets through here without a further call.
#[inline(always)]
pub(crate) fn scalar<T: Scalar>(slot: &mut Option<T>, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error> {
    let plain = match atom {
        _ if cx.is_checking() => None,
        Atom::Text(text) | Atom::String(text)
            if (T::KIND == ScalarKind::String && !text.is_empty()) || is_trimmed(text) =>
        {
            T::parse(text).ok()
        }
        Atom::Unsigned(number) => T::from_unsigned(number),
        Atom::Boolean(value) if T::KIND == ScalarKind::Boolean => T::parse(&value.to_text()).ok(),
        _ => None,
    };
    match plain {
        Some(value) => {
            *slot = Some(value);
            Ok(true)
        }
        None => any_scalar(slot, atom, cx),
    }
}

#[cold]
pub(crate) fn any_scalar<T: Scalar>(slot: &mut Option<T>, atom: Atom<'_>, cx: &mut Context<'_>) -> Result<bool, Error> {
    let is_blank: bool = match atom {
        Atom::Text(text) | Atom::String(text) if T::KIND == ScalarKind::String => text.is_empty(),
        Atom::Text(text) | Atom::String(text) => trim(text).is_empty(),
        _ => matches!(atom, Atom::Null),
    };
    if is_blank && cx.takes_for_absent(matches!(atom, Atom::Null)) {
        // An array's `""` was put there on purpose, so whoever gets the list is to judge it.
        if !(matches!(atom, Atom::String(_)) && cx.is_at_item()) {
            return Ok(false);
        }
        cx.null()?;
    }
    *slot = match atom {
        Atom::Null if T::KIND == ScalarKind::String => Some(from_text("", cx)?),
        Atom::Null => None,
        // An empty element is `null` (ParlayREST Common 5.7.1), unless empty is a value too.
        Atom::Text(text) if T::KIND != ScalarKind::String && trim(text).is_empty() => T::parse("").ok(),
        Atom::Text(text) | Atom::String(text) => Some(from_text(text, cx)?),
        Atom::Unsigned(number) => Some(from_unquoted(itoa::Buffer::new().format(number), cx)?),
        Atom::Number(text) => Some(from_unquoted(text, cx)?),
        Atom::Boolean(value) => Some(from_unquoted(&value.to_text(), cx)?),
    };
    Ok(slot.is_some())
}

#[cold]
fn from_text<T: Scalar>(text: &str, cx: &mut Context<'_>) -> Result<T, Error> {
    let text = if T::KIND == ScalarKind::String { text } else { trim(text) };
    match T::parse(text) {
        Ok(value) if cx.is_checking() => check(&value, text, cx).map(|()| value),
        Ok(value) => Ok(value),
        Err(_) if matches!(T::KIND, ScalarKind::Time | ScalarKind::Number) && is_json_number(text) => {
            from_unquoted(text, cx)
        }
        Err(reason) => Err(invalid(text, &reason, T::EXPECTED, cx)),
    }
}

/// Reads a JSON number or boolean.
#[cold]
fn from_unquoted<T: Scalar>(text: &str, cx: &mut Context<'_>) -> Result<T, Error> {
    let value = T::parse_number(text).map_err(|reason| invalid(text, &reason, T::EXPECTED, cx))?;
    let (shown, expected) = (Shown(text), T::EXPECTED);
    match T::KIND {
        ScalarKind::Number | ScalarKind::Boolean => {}
        ScalarKind::Time => {
            cx.deviate(DeviationKind::EpochTime, format_args!("{shown} is an epoch number; expected {expected}"))?;
            return Ok(value);
        }
        ScalarKind::String | ScalarKind::Token => {
            cx.deviate(DeviationKind::UnquotedString, format_args!("{shown} is not quoted; expected a string"))?;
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
        cx.deviate(DeviationKind::UnknownValue, format_args!("unknown value `{text}`; expected {expected}"))
    } else if T::HAS_ONE_SPELLING && value.to_text() != text {
        cx.misspelt(text, &value.to_text())
    } else if !T::is_well_spelt(text) {
        let (found, expected) = (Shown(text), value.to_text());
        cx.deviate(DeviationKind::Notation, format_args!("found `{found}`; expected `{}`", Shown(&expected)))
    } else {
        Ok(())
    }
}

#[cold]
fn invalid(text: &str, reason: &ScalarError, expected: &str, cx: &Context<'_>) -> Error {
    let reason = reason.to_string();
    let reason: String = reason.chars().filter(|&character| !crate::error::steers_terminal(character)).collect();
    cx.error(ErrorKind::InvalidValue, format_args!("`{}` is refused: {reason}; expected {expected}", Shown(text)))
}

#[cold]
pub(crate) fn wrong_shape(found: &str, expected: &str, cx: &Context<'_>) -> Error {
    cx.error(ErrorKind::InvalidValue, format_args!("found {found}; expected {expected}"))
}

/// An attribute's value or an element's text, as the source of one member.
pub(crate) struct AtomSource<'r, 'a>(pub(crate) Atom<'r>, pub(crate) &'r mut Context<'a>);

impl Source for AtomSource<'_, '_> {
    type Error = Error;

    #[inline]
    fn one<T: Value>(self, slot: &mut Option<T>) -> Result<bool, Error> {
        T::read_atom(slot, self.0, self.1)
    }

    fn many<T: Value>(self, _list: &mut Vec<T>) -> Result<bool, Error> {
        Err(wrong_shape("text", "a list", self.1))
    }

    fn documents<D: Document>(self, _list: &mut Vec<Entry<D>>) -> Result<bool, Error> {
        Err(wrong_shape("text", "a document", self.1))
    }
}
