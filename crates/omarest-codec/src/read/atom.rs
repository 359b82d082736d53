//! Scalars from their spellings, in either format.

use std::borrow::Cow;

use crate::error::Shown;
use crate::read::Context;
use crate::syntax::{is_json_number, is_trimmed, trim};
use crate::value::Atom;
use crate::{DeviationKind, Error, ErrorKind, Scalar, ScalarError, ScalarKind};

/// The slot of a scalar of any type, which the first two methods fill.
pub(crate) trait ScalarSlot {
    fn parse(&mut self, text: &str) -> Result<(), ScalarError>;

    fn parse_number(&mut self, text: &str) -> Result<(), ScalarError>;

    fn expected(&self) -> &'static str;

    /// How the value, which was read from `text`, deviates, and its own text.
    fn deviation(&self, text: &str) -> Option<(DeviationKind, Cow<'_, str>)>;
}

impl<T: Scalar> ScalarSlot for Option<T> {
    fn parse(&mut self, text: &str) -> Result<(), ScalarError> {
        *self = Some(T::parse(text)?);
        Ok(())
    }

    fn parse_number(&mut self, text: &str) -> Result<(), ScalarError> {
        *self = Some(T::parse_number(text)?);
        Ok(())
    }

    fn expected(&self) -> &'static str {
        T::EXPECTED
    }

    fn deviation(&self, text: &str) -> Option<(DeviationKind, Cow<'_, str>)> {
        let value: &T = self.as_ref()?;
        let kind: DeviationKind = match () {
            () if value.deviates() => DeviationKind::UnknownValue,
            () if T::HAS_ONE_SPELLING && value.to_text() != text => DeviationKind::Spelling,
            () if !T::is_well_spelt(text) => DeviationKind::Notation,
            () => return None,
        };
        Some((kind, value.to_text()))
    }
}

/// Whether a scalar's text is neither blank nor in need of trimming.
#[inline(always)]
pub(super) fn is_plain(text: &str, kind: ScalarKind) -> bool {
    if kind == ScalarKind::String { !text.is_empty() } else { is_trimmed(text) }
}

pub(super) fn scalar(
    slot: &mut dyn ScalarSlot,
    kind: ScalarKind,
    atom: Atom<'_>,
    cx: &mut Context<'_>,
) -> Result<bool, Error> {
    let is_blank: bool = match atom {
        Atom::Text(text) | Atom::String(text) if kind == ScalarKind::String => text.is_empty(),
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
    match atom {
        Atom::Null if kind == ScalarKind::String => from_text(slot, kind, "", cx),
        Atom::Null => return Ok(false),
        // An empty element is `null` (ParlayREST Common 5.7.1), unless empty is a value too.
        Atom::Text(_) if is_blank && kind != ScalarKind::String => return Ok(slot.parse("").is_ok()),
        Atom::Text(text) | Atom::String(text) => from_text(slot, kind, text, cx),
        Atom::Number(text) => from_unquoted(slot, kind, text, cx),
        Atom::Boolean(value) => from_unquoted(slot, kind, &value.to_text(), cx),
    }?;
    Ok(true)
}

fn from_text(slot: &mut dyn ScalarSlot, kind: ScalarKind, text: &str, cx: &mut Context<'_>) -> Result<(), Error> {
    let text: &str = if kind == ScalarKind::String { text } else { trim(text) };
    match slot.parse(text) {
        Ok(()) => check(slot, text, cx),
        Err(_) if matches!(kind, ScalarKind::Time | ScalarKind::Number) && is_json_number(text) => {
            from_unquoted(slot, kind, text, cx)
        }
        Err(reason) => Err(invalid(text, &reason, slot.expected(), cx)),
    }
}

/// Reads a JSON number or boolean.
fn from_unquoted(slot: &mut dyn ScalarSlot, kind: ScalarKind, text: &str, cx: &mut Context<'_>) -> Result<(), Error> {
    let (shown, expected): (Shown<'_>, &str) = (Shown(text), slot.expected());
    slot.parse_number(text).map_err(|reason| invalid(text, &reason, expected, cx))?;
    match kind {
        ScalarKind::Number | ScalarKind::Boolean => {}
        ScalarKind::Time => {
            return cx
                .deviate(DeviationKind::EpochTime, format_args!("{shown} is an epoch number; expected {expected}"));
        }
        ScalarKind::String | ScalarKind::Token => {
            cx.deviate(DeviationKind::UnquotedString, format_args!("{shown} is not quoted; expected a string"))?;
        }
    }
    check(slot, text, cx)
}

fn check(slot: &dyn ScalarSlot, text: &str, cx: &mut Context<'_>) -> Result<(), Error> {
    let Some((kind, own)) = cx.is_checking().then(|| slot.deviation(text)).flatten() else { return Ok(()) };
    let (found, expected): (Shown<'_>, &str) = (Shown(text), slot.expected());
    match kind {
        DeviationKind::UnknownValue => cx.deviate(kind, format_args!("unknown value `{found}`; expected {expected}")),
        DeviationKind::Spelling => cx.misspelt(text, &own),
        _ => cx.deviate(kind, format_args!("found `{found}`; expected `{}`", Shown(&own))),
    }
}

#[cold]
fn invalid(text: &str, reason: &ScalarError, expected: &str, cx: &Context<'_>) -> Error {
    let reason = reason.to_string();
    let reason: String = reason.chars().filter(|&character| !crate::error::steers_terminal(character)).collect();
    cx.error(ErrorKind::InvalidValue, format_args!("`{}` is refused: {reason}; expected {expected}", Shown(text)))
}

#[cold]
pub(super) fn wrong_shape(found: &str, expected: &str, cx: &Context<'_>) -> Error {
    cx.error(ErrorKind::InvalidValue, format_args!("found {found}; expected {expected}"))
}
