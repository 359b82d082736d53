//! The form in which addresses are compared: RFC 3966 section 4 and RFC 3261 section 19.1.4,
//! less the parameters that ParlayREST Common 6.1 says are no part of an address.

use std::borrow::Cow;

use super::AddressKind;
use super::syntax::{Pieces, is_digits, is_visual_separator};

pub(super) fn of(text: &str) -> Cow<'_, str> {
    // Nearly every address in real traffic is of this form, and maps compare them often.
    if text.strip_prefix("tel:+").is_some_and(is_digits) {
        return Cow::Borrowed(text);
    }
    let pieces: Pieces<'_> = Pieces::of(text);
    if pieces.kind == AddressKind::Unqualified {
        return Cow::Borrowed(text);
    }
    let mut out: String = pieces.scheme.unwrap_or("tel").to_ascii_lowercase();
    out.push(':');
    match pieces.kind {
        AddressKind::GlobalNumber | AddressKind::NationalNumber => push_tel(&mut out, &pieces),
        AddressKind::Sip => push_sip(&mut out, &pieces),
        AddressKind::ShortCode => push_number(&mut out, pieces.rest),
        _ => out.push_str(pieces.rest),
    }
    Cow::Owned(out)
}

fn push_number(out: &mut String, number: &str) {
    out.extend(number.chars().filter(|c| !is_visual_separator(*c)).map(|c| c.to_ascii_lowercase()));
}

fn push_tel(out: &mut String, pieces: &Pieces<'_>) {
    push_number(out, pieces.core);
    for name in ["ext", "isub", "phone-context"] {
        let Some(value) = pieces.parameter(name) else {
            continue;
        };
        out.extend([";", name, "="]);
        if name == "ext" || value.starts_with('+') {
            push_number(out, value);
        } else {
            out.push_str(&value.to_ascii_lowercase());
        }
    }
}

fn push_sip(out: &mut String, pieces: &Pieces<'_>) {
    if let Some(user) = pieces.user {
        let user: String = unescape_unreserved(user);
        if pieces.has_sip_user_type("phone") {
            let (number, parameters) = user.split_at(user.find(';').unwrap_or(user.len()));
            let mut digits = String::new();
            push_number(&mut digits, number);
            // That put the escapes in lower case too.
            out.extend([&unescape_unreserved(&digits), parameters]);
        } else {
            out.push_str(&user);
        }
        out.push('@');
    }
    out.push_str(&pieces.core.to_ascii_lowercase());
    if pieces.has_sip_user_type("rcstk") {
        out.push_str(";user=rcstk");
    }
}

/// `%61lice` is `alice`, but `%40` is not `@`.
fn unescape_unreserved(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut out: String = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let escape: Option<(&str, &str)> =
            (piece.split_at_checked(2)).filter(|(hex, _)| hex.bytes().all(|byte| byte.is_ascii_hexdigit()));
        // A stray % is escaped, or what follows could join it to spell another address.
        let (hex, rest): (&str, &str) = escape.unwrap_or(("25", piece));
        match u8::from_str_radix(hex, 16).map(char::from) {
            Ok(c) if c.is_ascii_alphanumeric() || "-_.!~*'()".contains(c) => out.push(c),
            _ => out.extend(["%", &hex.to_ascii_uppercase()]),
        }
        out.push_str(rest);
    }
    out
}
