//! [`FileAttributes`] to SDP lines.

use percent_encoding::percent_encode_byte;

use super::read::{items, known, read_selector};
use super::{DATE, DESCRIPTION, DISPOSITION, FileAttributes, FileHash, ICON, RANGE, SELECTOR, TRANSFER_ID, is_token};
use crate::codec::multipart::MediaType;
use crate::{Error, date};

impl FileAttributes {
    /// Writes the lines, each ended by CRLF. There is always an `a=file-selector`.
    ///
    /// # Errors
    ///
    /// If a value would not be read back as itself, such as a description with a line break.
    pub fn to_sdp(&self) -> Result<String, Error> {
        let mut sdp = String::new();
        let mut push = |name: &'static str, line: &str| {
            if line.contains(['\r', '\n', '\0']) {
                return Err(Error::unwritable(name, line, "a line cannot hold CR, LF or NUL"));
            }
            sdp.extend([line, "\r\n"]);
            Ok(())
        };
        // SDP has the description after the lines that open a section and before the attributes.
        let opening = self.other_lines.iter().rposition(|line| line.starts_with("m=")).map_or(0, |at| at + 1);
        let description = self.description.as_ref().map(|text| (DESCRIPTION, format!("i={text}")));
        let mut others = self.other_lines.iter().map(|line| match known(line.trim_ascii()) {
            Some((name, _)) => Err(Error::unwritable(name, line, "it has a field of its own")),
            None => Ok(line),
        });
        others.by_ref().take(opening).try_for_each(|line| push("sdp", line?))?;
        description.iter().try_for_each(|(name, line)| push(name, line))?;
        others.try_for_each(|line| push("sdp", line?))?;

        let attributes = [
            (SELECTOR, Some(self.selector()?)),
            (TRANSFER_ID, self.transfer_id.clone()),
            (DISPOSITION, self.disposition.clone()),
            (DATE, self.dates()),
            (ICON, self.icon.clone()),
            (RANGE, self.range_text()?),
        ];
        for (name, value) in attributes {
            match value.as_deref() {
                None => {}
                Some("") => push(name, &format!("a={name}"))?,
                Some(value) => push(name, &format!("a={name}:{value}"))?,
            }
        }
        Ok(sdp)
    }

    fn selector(&self) -> Result<String, Error> {
        let mut selectors = Vec::new();
        selectors.extend(self.name.as_deref().map(|name| format!("name:{}", quoted(name))));
        selectors.extend(self.media_type.as_ref().map(type_selector).transpose()?);
        selectors.extend(self.size.map(|size| format!("size:{size}")));
        for hash in &self.hashes {
            selectors.push(hash_selector(hash)?);
        }
        for other in &self.other_selectors {
            let mut read = Self::new();
            items(other).try_for_each(|item| read_selector(&mut read, item))?;
            if read.other_selectors != [other.as_str()] {
                return Err(Error::unwritable(SELECTOR, other, "it is not one unknown selector"));
            }
            selectors.push(other.clone());
        }
        Ok(selectors.join(" "))
    }

    fn dates(&self) -> Option<String> {
        let dates = [("creation", self.created), ("modification", self.modified), ("read", self.read)];
        let dates = dates.into_iter().filter_map(|(name, time)| Some(format!("{name}:\"{}\"", date::to_mail(time?))));
        Some(Vec::from_iter(dates).join(" ")).filter(|dates| !dates.is_empty())
    }

    fn range_text(&self) -> Result<Option<String>, Error> {
        let Some(range) = self.range else {
            return Ok(None);
        };
        let text = format!("{}-{}", range.start, range.stop.map_or("*".to_owned(), |stop| stop.to_string()));
        if range.stop.is_some_and(|stop| stop < range.start) {
            return Err(Error::unwritable(RANGE, &text, "it stops before it starts"));
        }
        Ok(Some(text))
    }
}

/// Spaces and non-ASCII text stay as they are; what could end the string or name a folder does not.
fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for c in text.chars() {
        if c.is_ascii_control() || matches!(c, '"' | '%' | '/' | '\\') {
            quoted.push_str(percent_encode_byte(c as u8));
        } else {
            quoted.push(c);
        }
    }
    quoted + "\""
}

pub(super) fn is_plain_type(media_type: &MediaType) -> bool {
    media_type.essence().split_once('/').is_some_and(|(kind, subtype)| is_token(kind) && is_token(subtype))
        && media_type.parameters().all(|(name, _)| is_token(name) && !name.contains('*'))
}

fn type_selector(media_type: &MediaType) -> Result<String, Error> {
    if !is_plain_type(media_type) {
        return Err(Error::unwritable(SELECTOR, &media_type.to_string(), "it is no media type"));
    }
    let parameters =
        media_type.parameters().map(|(name, value)| format!(";{name}={}", quoted(value).replace('?', "%3F")));
    Ok(format!("type:{}{}", media_type.essence(), String::from_iter(parameters)))
}

fn hash_selector(hash: &FileHash) -> Result<String, Error> {
    if !is_token(&hash.algorithm) || hash.digest.is_empty() {
        return Err(Error::unwritable(SELECTOR, &hash.algorithm, "a hash needs an algorithm's name and a digest"));
    }
    let pairs = hash.digest.iter().map(|byte| format!(":{byte:02X}"));
    Ok(format!("hash:{}{}", hash.algorithm, String::from_iter(pairs)))
}
