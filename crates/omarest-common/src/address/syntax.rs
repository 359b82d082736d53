//! Splits an address and checks it against RFC 3966, RFC 3261 and RFC 3986.

use std::net::Ipv6Addr;

use super::AddressKind;

/// An address, cut at its scheme and its parameters.
pub(super) struct Pieces<'a> {
    pub(super) kind: AddressKind,
    pub(super) scheme: Option<&'a str>,
    /// Everything after the scheme.
    pub(super) rest: &'a str,
    /// What precedes the `@` of a SIP URI.
    pub(super) user: Option<&'a str>,
    /// The number of a `tel` URI, or the host and port of a SIP URI.
    pub(super) core: &'a str,
    parameters: &'a str,
}

impl<'a> Pieces<'a> {
    pub(super) fn of(text: &'a str) -> Self {
        let (scheme, rest): (Option<&str>, &str) = match text.split_once(':') {
            Some((scheme, rest)) if is_scheme(scheme) => (Some(scheme), rest),
            _ => (None, text),
        };
        let is = |name: &str| scheme.is_some_and(|scheme| scheme.eq_ignore_ascii_case(name));
        let kind: AddressKind = match scheme {
            None if is_global_number(rest) => AddressKind::GlobalNumber,
            None => AddressKind::Unqualified,
            _ if is("tel") && rest.trim_start().starts_with('+') => AddressKind::GlobalNumber,
            _ if is("tel") => AddressKind::NationalNumber,
            _ if is("sip") || is("sips") => AddressKind::Sip,
            _ if is("short") => AddressKind::ShortCode,
            _ if is("acr") => AddressKind::Acr,
            _ => AddressKind::Alias,
        };
        let (user, tail): (Option<&str>, &str) = if kind == AddressKind::Sip {
            let (user, host) = rest.split_once('@').map_or((None, rest), |(user, host)| (Some(user), host));
            (user, host.split_once('?').map_or(host, |(host, _headers)| host))
        } else {
            (None, rest)
        };
        let (core, parameters): (&str, &str) = tail.split_once(';').unwrap_or((tail, ""));
        Self { kind, scheme, rest, user, core, parameters }
    }

    pub(super) fn parameter(&self, name: &str) -> Option<&'a str> {
        (self.parameters.split(';').filter_map(|parameter| parameter.split_once('=')))
            .find_map(|(key, value)| key.eq_ignore_ascii_case(name).then_some(value))
    }

    pub(super) fn has_sip_user_type(&self, value: &str) -> bool {
        self.kind == AddressKind::Sip
            && self.user.is_some()
            && self.parameter("user").is_some_and(|user| user.eq_ignore_ascii_case(value))
    }

    pub(super) fn validate(&self) -> Result<(), &'static str> {
        let require = |holds: bool, reason: &'static str| if holds { Ok(()) } else { Err(reason) };
        require(self.scheme.is_some(), "it has no scheme, such as tel: or sip:")?;
        require(!self.rest.is_empty(), "nothing follows its scheme")?;
        require(is_uri_text(self.rest), "it holds a character that a URI must percent-encode")?;
        match self.kind {
            AddressKind::GlobalNumber => {
                require(is_global_number(self.core), "a global number is + and digits, with - . ( ) as separators")
            }
            AddressKind::NationalNumber => require(
                is_number(self.core, |c| c.is_ascii_hexdigit() || matches!(c, '*' | '#')),
                "a national number is digits, A to F, * and #, with - . ( ) as separators",
            ),
            AddressKind::ShortCode => require(is_digits(self.rest), "a short code is digits and nothing else"),
            AddressKind::Sip => {
                require(self.user != Some(""), "the user part of the SIP URI is empty")?;
                require(is_host_and_port(self.core), "the SIP URI has no valid host and port")
            }
            AddressKind::Acr | AddressKind::Alias | AddressKind::Unqualified => Ok(()),
        }
    }
}

/// RFC 3966 has no space among them, but senders use it as one.
pub(super) fn is_visual_separator(c: char) -> bool {
    matches!(c, '-' | '.' | '(' | ')' | ' ')
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_scheme(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '+' | '-' | '.'))
}

fn is_number(text: &str, is_digit: fn(char) -> bool) -> bool {
    text.chars().any(is_digit) && text.chars().all(|c| is_digit(c) || is_visual_separator(c))
}

fn is_global_number(text: &str) -> bool {
    text.strip_prefix('+').is_some_and(|digits| is_number(digits, |c| c.is_ascii_digit()))
}

fn is_uri_text(text: &str) -> bool {
    let is_escape = |tail: &str| tail.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    text.chars().all(|c| c.is_ascii_graphic() && !"\"<>\\^`{|}".contains(c)) && text.split('%').skip(1).all(is_escape)
}

fn is_host_and_port(text: &str) -> bool {
    let (host, port): (&str, Option<&str>) = match text.rsplit_once(':') {
        Some((host, port)) if !text.ends_with(']') => (host, Some(port)),
        _ => (text, None),
    };
    let is_label = |label: &str| !label.is_empty() && label.chars().all(|c| c.is_ascii_alphanumeric() || c == '-');
    let is_host: bool = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(literal) => literal.parse::<Ipv6Addr>().is_ok(),
        None => host.strip_suffix('.').unwrap_or(host).split('.').all(is_label),
    };
    is_host && port.is_none_or(|port| is_digits(port) && port.parse::<u16>().is_ok())
}
