//! Content-Transfer-Encoding: base64 and quoted-printable (RFC 2045 section 6).

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::{Error, ErrorKind};

pub(super) const HEADER: &str = "Content-Transfer-Encoding";
const LINE_LENGTH: usize = 76;
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    GeneralPurposeConfig::new()
        .with_decode_allow_trailing_bits(true)
        .with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

/// An encoding that changes the bytes; `7bit`, `8bit` and `binary` do not.
#[derive(Clone, Copy)]
pub(super) enum TransferEncoding {
    Base64,
    QuotedPrintable,
}

impl TransferEncoding {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.trim_matches('"');
        if name.eq_ignore_ascii_case("base64") {
            Some(Self::Base64)
        } else if name.eq_ignore_ascii_case("quoted-printable") {
            Some(Self::QuotedPrintable)
        } else {
            None
        }
    }

    pub(super) fn decode(self, encoded: &[u8]) -> Result<Vec<u8>, Error> {
        match self {
            Self::Base64 => decode_base64(encoded),
            Self::QuotedPrintable => Ok(decode_quoted_printable(encoded)),
        }
    }

    pub(super) fn encode(self, content: &[u8], out: &mut Vec<u8>) {
        match self {
            Self::Base64 => encode_base64(content, out),
            Self::QuotedPrintable => encode_quoted_printable(content, out),
        }
    }
}

pub(super) fn decode_base64(encoded: &[u8]) -> Result<Vec<u8>, Error> {
    let mut symbols = encoded.to_vec();
    symbols.retain(|byte| !byte.is_ascii_whitespace());
    BASE64
        .decode(symbols)
        .map_err(|error| Error::new(ErrorKind::Encoding, format!("invalid base64 ({error}) in the content")))
}

fn encode_base64(content: &[u8], out: &mut Vec<u8>) {
    for (index, line) in BASE64.encode(content).as_bytes().chunks(LINE_LENGTH).enumerate() {
        if index > 0 {
            out.extend_from_slice(b"\r\n");
        }
        out.extend_from_slice(line);
    }
}

fn decode_quoted_printable(encoded: &[u8]) -> Vec<u8> {
    let mut content = Vec::with_capacity(encoded.len());
    for line in encoded.split_inclusive(|&byte| byte == b'\n') {
        let text = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
        let line_end = &line[text.len()..];
        // Transports may pad a line, so white space at its end is not content.
        let text = text.trim_ascii_end();
        if let Some(continued) = text.strip_suffix(b"=") {
            unescape(continued, &mut content);
        } else {
            unescape(text, &mut content);
            content.extend_from_slice(line_end);
        }
    }
    content
}

/// Undoes `=XX`. Any other `=` stands for itself, as RFC 2045 section 6.7 advises.
pub(super) fn unescape(mut text: &[u8], out: &mut Vec<u8>) {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    while let [first, rest @ ..] = text {
        if let [b'=', high, low, after @ ..] = text
            && let (Some(high), Some(low)) = (digit(high), digit(low))
        {
            out.push((high << 4 | low) as u8);
            text = after;
        } else {
            out.push(*first);
            text = rest;
        }
    }
}

fn encode_quoted_printable(mut content: &[u8], out: &mut Vec<u8>) {
    const HEX: &[u8; 16] = b"0123456789ABCDEF";
    let mut line_start = out.len();
    while let [byte, rest @ ..] = content {
        if let Some(next_line) = content.strip_prefix(b"\r\n") {
            out.extend_from_slice(b"\r\n");
            (content, line_start) = (next_line, out.len());
            continue;
        }
        // Leave room for one escape and the `=` of a soft break.
        if out.len() - line_start > LINE_LENGTH - 4 {
            out.extend_from_slice(b"=\r\n");
            line_start = out.len();
        }
        let is_inner_space = *byte == b' ' && rest.first().is_some_and(|&next| next != b'\r');
        if is_inner_space || (byte.is_ascii_graphic() && *byte != b'=') {
            out.push(*byte);
        } else {
            out.extend([b'=', HEX[usize::from(byte >> 4)], HEX[usize::from(byte & 15)]]);
        }
        content = rest;
    }
}
