//! Valid values from a fuzzer's bytes.

use arbitrary::{Result, Unstructured};

use crate::read::{Context, Source};
use crate::schema::{Blank, Member};
use crate::syntax::is_xml_char;
use crate::value::{Atom, Value};

/// Text that XML can hold, of at most 64 characters, rich in those that need escaping.
///
/// # Errors
///
/// Never today; the signature is that of [`arbitrary::Arbitrary::arbitrary`].
pub fn arbitrary_text(u: &mut Unstructured<'_>) -> Result<String> {
    const AWKWARD: &[char] =
        &['<', '>', '&', '"', '\'', '\\', ']', '\r', '\n', '\t', ' ', '\u{85}', 'é', '\u{FFFD}', '😀'];
    let longest = if u.ratio(7, 8)? { 12 } else { 64 };
    let mut text = String::new();
    for _ in 0..u.int_in_range(0..=longest)? {
        text.push(match u.arbitrary::<u8>()? {
            byte @ b' '..=b'~' => char::from(byte),
            0xF0.. => Some(u.arbitrary()?).filter(|&character| is_xml_char(character)).unwrap_or('?'),
            byte @ 0x7F.. => char::from(b'a' + byte % 26),
            byte => AWKWARD[usize::from(byte) % AWKWARD.len()],
        });
    }
    Ok(text)
}

/// A value that is not read back as absent.
pub fn member<T: Value>(member: &Member, u: &mut Unstructured<'_>) -> Result<T> {
    let value: T = T::generate(u)?;
    if member.label.blank != Blank::Absent || !value.view().is_empty_text() {
        return Ok(value);
    }
    let mut filled: Option<T> = None;
    T::read(&mut filled, &mut Source::Atom(&mut Context::detached(), Atom::Text("x")))
        .ok()
        .and(filled)
        .ok_or(arbitrary::Error::IncorrectFormat)
}

/// A value or, unless the member is `required`, none.
pub fn optional<T>(
    member: &Member,
    u: &mut Unstructured<'_>,
    generate: fn(&mut Unstructured<'_>) -> Result<T>,
) -> Result<Option<T>> {
    if member.min > 0 || u.arbitrary()? { generate(u).map(Some) } else { Ok(None) }
}

/// A list within its bounds.
pub fn list<T>(
    member: &Member,
    u: &mut Unstructured<'_>,
    generate: fn(&mut Unstructured<'_>) -> Result<T>,
) -> Result<Vec<T>> {
    let count = u.int_in_range(member.min..=member.max.min(member.min + 4))?;
    (0..count).map(|_| generate(u)).collect()
}

/// A known document in a list of them.
pub fn entry<D: crate::Document>(u: &mut Unstructured<'_>) -> Result<crate::Entry<D>> {
    D::generate_document(u).map(crate::Entry::Known)
}
