//! The form in which addresses are compared: RFC 3966 section 4 and RFC 3261 section 19.1.4,
//! less the parameters that ParlayREST Common 6.1 says are no part of an address.

use std::borrow::Cow;
use std::net::Ipv6Addr;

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
        AddressKind::ShortCode => out.push_str(&number(pieces.rest, false)),
        _ => out.push_str(pieces.rest),
    }
    Cow::Owned(out)
}

/// A telephone number without its separators and in lower case. Any other text is a name, in which
/// each character counts.
fn number(text: &str, has_hex_digits: bool) -> Cow<'_, str> {
    let bare: String = text.chars().filter(|c| !is_visual_separator(*c)).map(|c| c.to_ascii_lowercase()).collect();
    let is_local = |c: char| c.is_ascii_digit() || matches!(c, '*' | '#') || (has_hex_digits && c.is_ascii_hexdigit());
    let is_number: bool = match bare.strip_prefix('+').or_else(|| bare.strip_prefix("%2b")) {
        Some(digits) => is_digits(digits),
        None => !bare.is_empty() && bare.replace("%23", "#").chars().all(is_local),
    };
    if is_number { Cow::Owned(bare) } else { Cow::Borrowed(text) }
}

fn push_tel(out: &mut String, pieces: &Pieces<'_>) {
    out.push_str(&number(pieces.core, true));
    for name in ["ext", "isub", "phone-context"] {
        let Some(value) = pieces.parameter(name) else {
            continue;
        };
        let value: Cow<'_, str> =
            if name == "ext" || value.starts_with('+') { number(value, false) } else { value.into() };
        out.extend([";", name, "=", &value.to_ascii_lowercase()]);
    }
}

fn push_sip(out: &mut String, pieces: &Pieces<'_>) {
    if let Some(user) = pieces.user {
        let user: String = unescape_unreserved(user);
        if pieces.has_sip_user_type("phone") {
            let (name, parameters) = user.split_at(user.find(';').unwrap_or(user.len()));
            // RFC 3966 gives a local number its context. Without one, `Ada` is a name and not three digits.
            let has_context: bool = parameters.to_ascii_lowercase().contains(";phone-context=");
            // A number's escapes are in lower case too.
            out.extend([&unescape_unreserved(&number(name, has_context)), parameters]);
        } else {
            out.push_str(&user);
        }
        out.push('@');
    }
    push_host(out, pieces.core);
    if pieces.has_sip_user_type("rcstk") {
        out.push_str(";user=rcstk");
    }
}

/// IPv6 hosts are compared as addresses, and not as text. RFC 5954 section 4.2.
fn push_host(out: &mut String, host_and_port: &str) {
    let literal: Option<(&str, &str)> = host_and_port.strip_prefix('[').and_then(|rest| rest.split_once(']'));
    match literal.and_then(|(host, port)| Some((host.parse::<Ipv6Addr>().ok()?, port))) {
        Some((host, port)) => out.push_str(&format!("[{host}]{port}")),
        None => out.push_str(&host_and_port.to_ascii_lowercase()),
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
