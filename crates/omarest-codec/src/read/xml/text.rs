//! Character data: the characters allowed, references, and line ends.

use std::borrow::Cow;

use super::tokens::{Token, XmlReader};
use crate::error::Shown;
use crate::read::Context;
use crate::syntax::{is_blank, is_digits, is_xml_char};
use crate::{DeviationKind, Error, ErrorKind, Node};

/// What one pass over the whole input found, so that each piece of text need not be searched.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Survey {
    has_return: bool,
    pub(super) has_cdata_end: bool,
}

impl Survey {
    /// Also refuses the characters that XML forbids everywhere.
    pub(super) fn of(cx: &Context<'_>) -> Result<Self, Error> {
        // U+FFFE and U+FFFF start with 0xEF.
        let is_notable = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') | (byte == b']') | (byte == 0xEF);
        let (bytes, mut survey) = (cx.text().as_bytes(), Self::default());
        let (blocks, tail) = bytes.as_chunks::<64>();
        let is_clear = |block: &[u8; 64]| block.iter().fold(0, |found, &byte| found | u8::from(is_notable(byte))) == 0;
        let notable = blocks.iter().enumerate().filter(|(_, block)| !is_clear(block)).map(|(index, _)| index * 64);
        for start in notable.chain(tail.iter().any(|&byte| is_notable(byte)).then_some(blocks.len() * 64)) {
            for at in (start..bytes.len().min(start + 64)).filter(|&at| is_notable(bytes[at])) {
                let code = match bytes[at..] {
                    [b'\r', ..] => {
                        survey.has_return = true;
                        continue;
                    }
                    [b']', b']', b'>', ..] => {
                        survey.has_cdata_end = true;
                        continue;
                    }
                    [0xEF, 0xBF, last @ (0xBE | 0xBF), ..] => 0xFFFE + u32::from(last & 1),
                    [control @ ..b' ', ..] => u32::from(control),
                    _ => continue,
                };
                return Err(cx.error_at(
                    at,
                    ErrorKind::Syntax,
                    format_args!("ill-formed XML: found U+{code:04X}, which XML cannot hold"),
                ));
            }
        }
        Ok(survey)
    }
}

fn code_of(name: &str) -> Option<u32> {
    match (name.strip_prefix("#x"), name.strip_prefix('#')) {
        (Some(hex), _) if !hex.starts_with('+') => u32::from_str_radix(hex, 16).ok(),
        (_, Some(decimal)) if is_digits(decimal) => decimal.parse().ok(),
        _ => None,
    }
}

/// The character that `&name;` stands for.
fn character_of(name: &str) -> Option<char> {
    match name {
        "amp" => Some('&'),
        "lt" => Some('<'),
        "gt" => Some('>'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => char::from_u32(code_of(name)?).filter(|&character| is_xml_char(character)),
    }
}

/// The character of a surrogate pair whose first half is `&name;`, and what follows the second.
fn surrogate_pair<'a>(name: &str, after: &'a str) -> Option<(char, &'a str)> {
    let high: u32 = code_of(name).filter(|code| (0xD800..0xDC00).contains(code))?;
    let (second, after) = after.strip_prefix('&')?.split_once(';')?;
    let low: u32 = code_of(second).filter(|code| (0xDC00..0xE000).contains(code))?;
    Some((char::from_u32(0x10000 + ((high - 0xD800) << 10) + (low - 0xDC00))?, after))
}

/// Text with one reference usually goes on, so its first copy leaves room for more.
fn with_room<'t>(text: &'t mut Cow<'_, str>) -> &'t mut String {
    if let Cow::Borrowed(start) = *text {
        *text = Cow::Owned(String::with_capacity(start.len() + 128) + start);
    }
    text.to_mut()
}

impl<'a> XmlReader<'a> {
    /// The character of the reference `&name;` at `offset`. `after` is what follows it.
    #[inline]
    pub(super) fn reference(&mut self, name: &str, after: &mut &'a str, offset: usize) -> Result<char, Error> {
        character_of(name).map_or_else(|| self.faulty_reference(name, after, offset), Ok)
    }

    #[cold]
    fn faulty_reference(&mut self, name: &str, after: &mut &'a str, offset: usize) -> Result<char, Error> {
        // Java's and Android's writers escape each UTF-16 unit on its own.
        if let Some((character, rest)) = surrogate_pair(name, after) {
            *after = rest;
            let code: u32 = character.into();
            self.cx.deviate(
                DeviationKind::Notation,
                format_args!("found a surrogate pair as two references; expected `&#{code};`"),
            )?;
            return Ok(character);
        }
        let why: String = match code_of(name) {
            Some(_) if self.is_keeping_item => return Ok(char::REPLACEMENT_CHARACTER),
            Some(code) => format!("found a reference to U+{code:04X}, which XML cannot hold"),
            None => format!("unknown reference `&{};`; expected amp, lt, gt, quot, apos or a number", Shown(name)),
        };
        Err(self.ill_formed_at(offset, format_args!("{why}")))
    }

    /// Joins text up to the next tag, and says whether that starts a child.
    #[inline]
    pub(super) fn text_run(&mut self) -> Result<(Cow<'a, str>, bool), Error> {
        let mut text = Cow::Borrowed("");
        loop {
            match self.next()? {
                Token::End => return Ok((text, false)),
                Token::Start => return Ok((text, true)),
                Token::Text(run) if self.survey.has_return && run.contains('\r') => {
                    text.to_mut().push_str(&run.replace("\r\n", "\n").replace('\r', "\n"));
                }
                Token::Text(run) if text.is_empty() => text = Cow::Borrowed(run),
                Token::Text(run) => text.to_mut().push_str(run),
                Token::Reference(character) => with_room(&mut text).push(character),
            }
        }
    }

    /// Reads an element that should hold only text. Children after the text are kept; text
    /// after a child is refused, since joining it to the rest would change what was said.
    #[inline]
    pub(super) fn simple_content(&mut self, unknown: &mut impl Extend<Node>) -> Result<Cow<'a, str>, Error> {
        let (text, has_child) = self.text_run()?;
        if has_child {
            unknown.extend(self.children_of_text()?);
        }
        Ok(text)
    }

    #[cold]
    fn children_of_text(&mut self) -> Result<Vec<Node>, Error> {
        let mut children = Vec::new();
        loop {
            children.push(self.unknown_element()?);
            match self.text_run()? {
                (text, _) if !is_blank(&text) => return Err(self.stray_text(&text)),
                (_, true) => {}
                (_, false) => return Ok(children),
            }
        }
    }
}
