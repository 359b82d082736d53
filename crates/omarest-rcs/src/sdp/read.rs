//! SDP lines to [`FileAttributes`].

use std::str::FromStr;

use percent_encoding::percent_decode_str;

use super::{
    DATE, DESCRIPTION, DISPOSITION, FileAttributes, FileHash, FileRange, ICON, RANGE, SELECTOR, TRANSFER_ID, is_token,
};
use crate::codec::multipart::MediaType;
use crate::{Error, ErrorKind, date};

const SDP: &str = "sdp";
/// Each file's attributes take far more memory than its shortest lines do.
const MOST_LINES: usize = 10_000;
/// So do the selectors in a line.
const MOST_BYTES: usize = 1 << 20;

impl FileAttributes {
    /// Reads every file in a session description or a fragment of one.
    ///
    /// A file starts at an `m=` line or, in a fragment without them, where a line would occur for
    /// the second time. Sections that have no file attribute are not files.
    ///
    /// # Errors
    ///
    /// If a file attribute is malformed, or there are more than 10,000 lines or 1 MiB.
    pub fn parse_all(sdp: &str) -> Result<Vec<Self>, Error> {
        check_size(sdp.len())?;
        let has_media_lines = lines(sdp).any(|(_, line)| line.starts_with("m="));
        let mut files = Vec::new();
        let mut section = Section::default();
        for (number, line) in lines(sdp) {
            let is_repeat = known(line).is_some_and(|(name, _)| section.seen.contains(&name));
            if line.starts_with("m=") || (is_repeat && !has_media_lines) {
                files.extend(std::mem::take(&mut section).into_file());
            }
            section.push(number, line)?;
        }
        files.extend(section.into_file());
        Ok(files)
    }
}

impl FromStr for FileAttributes {
    type Err = Error;

    fn from_str(sdp: &str) -> Result<Self, Error> {
        check_size(sdp.len())?;
        let mut section = Section::default();
        lines(sdp).try_for_each(|(number, line)| section.push(number, line))?;
        Ok(section.file)
    }
}

/// Refuses more SDP than one object may have.
pub fn check_size(bytes: usize) -> Result<(), Error> {
    if bytes > MOST_BYTES {
        let message = format!("over the limit of {MOST_BYTES} bytes of SDP");
        return Err(Error::new(ErrorKind::LimitExceeded, SDP, message));
    }
    Ok(())
}

fn lines(sdp: &str) -> impl Iterator<Item = (usize, &str)> {
    (1..).zip(sdp.lines().map(str::trim_ascii)).filter(|(_, line)| !line.is_empty())
}

/// The name and the value of a line that this module reads.
pub(super) fn known(line: &str) -> Option<(&'static str, &str)> {
    if let Some(description) = line.strip_prefix("i=") {
        return Some((DESCRIPTION, description.trim_ascii_start()));
    }
    let attribute = line.strip_prefix("a=")?;
    let (name, value) = attribute.split_once(':').unwrap_or((attribute, ""));
    let names = [SELECTOR, TRANSFER_ID, DISPOSITION, DATE, ICON, RANGE];
    names.into_iter().find(|known| known.eq_ignore_ascii_case(name)).map(|name| (name, value.trim_ascii()))
}

#[derive(Default)]
struct Section {
    file: FileAttributes,
    seen: Vec<&'static str>,
}

impl Section {
    fn into_file(self) -> Option<FileAttributes> {
        self.seen.iter().any(|&name| name != DESCRIPTION).then_some(self.file)
    }

    fn push(&mut self, number: usize, line: &str) -> Result<(), Error> {
        if number > MOST_LINES {
            return Err(Error::new(
                ErrorKind::LimitExceeded,
                SDP,
                format!("over the limit of {MOST_LINES} lines of SDP"),
            ));
        }
        self.read(line).map_err(|error| error.on_line(number))
    }

    fn read(&mut self, line: &str) -> Result<(), Error> {
        if line.contains(['\r', '\0']) {
            return Err(Error::invalid(SDP, line, "a line cannot hold CR or NUL"));
        }
        let file = &mut self.file;
        let Some((name, value)) = known(line) else {
            file.other_lines.push(line.to_owned());
            return Ok(());
        };
        if self.seen.contains(&name) {
            return Err(Error::invalid(name, line, "it occurs twice for one file"));
        }
        self.seen.push(name);
        match name {
            DESCRIPTION => file.description = Some(value.to_owned()),
            SELECTOR => items(value).try_for_each(|item| read_selector(file, item))?,
            TRANSFER_ID => file.transfer_id = Some(value.to_owned()),
            DISPOSITION => file.disposition = Some(value.to_owned()),
            DATE => items(value).try_for_each(|item| read_date(file, item))?,
            ICON => file.icon = Some(value.to_owned()),
            _ => {
                file.range =
                    Some(range(value).ok_or_else(|| Error::invalid(RANGE, value, "expected start-stop or start-*"))?)
            }
        }
        Ok(())
    }
}

/// Splits at the spaces outside quotes.
pub(super) fn items(value: &str) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let is_separator = move |c: char| {
        is_quoted ^= c == '"';
        c.is_ascii_whitespace() && !is_quoted
    };
    value.split(is_separator).filter(|item| !item.is_empty())
}

fn unquoted(text: &str) -> &str {
    text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text)
}

fn decoded(text: &str) -> String {
    // A sender that forgot to encode `%` may have made something that is not UTF-8.
    percent_decode_str(text).decode_utf8().map_or_else(|_| text.to_owned(), String::from)
}

/// Fills a field from one item of an attribute.
fn once<T>(field: &mut Option<T>, value: T, name: &'static str, item: &str) -> Result<(), Error> {
    field.replace(value).map_or(Ok(()), |_| Err(Error::invalid(name, item, "it occurs twice")))
}

pub(super) fn read_selector(file: &mut FileAttributes, item: &str) -> Result<(), Error> {
    let refuse = |why: &str| Error::invalid(SELECTOR, item, why);
    if item.matches('"').count() % 2 == 1 {
        return Err(refuse("a quote is not closed"));
    }
    let (name, value) = item.split_once(':').unwrap_or_default();
    match name.to_ascii_lowercase().as_str() {
        "name" => once(&mut file.name, decoded(unquoted(value)), SELECTOR, item)?,
        "type" => once(
            &mut file.media_type,
            media_type(value).ok_or_else(|| refuse("expected a media type"))?,
            SELECTOR,
            item,
        )?,
        "size" => {
            once(&mut file.size, value.parse().map_err(|_| refuse("expected a number of bytes"))?, SELECTOR, item)?
        }
        "hash" => file.hashes.push(hash(value).ok_or_else(|| refuse("expected an algorithm and hexadecimal pairs"))?),
        _ => file.other_selectors.push(item.to_owned()),
    }
    Ok(())
}

/// Parameter values are percent-encoded here, where MIME would use backslashes.
fn media_type(value: &str) -> Option<MediaType> {
    let written = MediaType::from(value);
    let parameters =
        written.parameters().map(|(name, value)| MediaType::from("").with_parameter(name, decoded(value)).to_string());
    let media_type = MediaType::from(format!("{}{}", written.essence(), String::from_iter(parameters)));
    super::write::is_plain_type(&media_type).then_some(media_type)
}

fn hash(value: &str) -> Option<FileHash> {
    let (algorithm, pairs) = value.split_once(':').filter(|(algorithm, _)| is_token(algorithm))?;
    let byte = |pair: &str| {
        let is_pair = pair.len() == 2 && pair.bytes().all(|digit| digit.is_ascii_hexdigit());
        u8::from_str_radix(pair, 16).ok().filter(|_| is_pair)
    };
    Some(FileHash::new(algorithm, pairs.split(':').map(byte).collect::<Option<Vec<u8>>>()?))
}

fn read_date(file: &mut FileAttributes, item: &str) -> Result<(), Error> {
    let (name, value) = item.split_once(':').unwrap_or_default();
    let field = match name.to_ascii_lowercase().as_str() {
        "creation" => &mut file.created,
        "modification" => &mut file.modified,
        "read" => &mut file.read,
        _ => {
            return Err(Error::invalid(DATE, item, "expected one of creation, modification, read"));
        }
    };
    let time = date::from_mail(DATE, unquoted(value))?;
    once(field, date::in_whole_seconds(time), DATE, item)
}

fn range(value: &str) -> Option<FileRange> {
    let (start, stop) = value.split_once('-')?;
    let range = FileRange::new(start.parse().ok()?, if stop == "*" { None } else { Some(stop.parse().ok()?) });
    range.stop.is_none_or(|stop| range.start <= stop).then_some(range)
}
