//! A body to convert or to check, with what the command line or its part says about it.

use std::borrow::Cow;

use omarest_common::codec::multipart::MediaType;
use omarest_common::codec::{Format, ReadOptions};

use crate::args::Reading;

/// Enough for a root's start tag with all its declarations.
const OPENING_CHARS: usize = 8192;

pub(crate) struct Source<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) reading: &'a Reading,
    /// With the limits, the character set, and the root if `--as` names one.
    pub(crate) options: ReadOptions,
    pub(crate) media_type: Option<MediaType>,
    /// The start of the text, from the root on.
    opening: String,
}

impl<'a> Source<'a> {
    pub(crate) fn new(bytes: &'a [u8], reading: &'a Reading) -> Self {
        let mut source = Self::typed(bytes, reading, reading.media_type(), reading.options());
        if reading.root.is_none() {
            let text: Cow<'_, str> = source.options.decode(bytes).unwrap_or_default();
            source.opening = after_prolog(&text).chars().take(OPENING_CHARS).collect();
        }
        source
    }

    /// A part of this body, which its own headers describe.
    pub(crate) fn part<'p>(&'p self, bytes: &'p [u8], media_type: &MediaType) -> Source<'p> {
        Source::typed(
            bytes,
            self.reading,
            Some(media_type.clone()),
            ReadOptions::new().with_limits(*self.options.limits()),
        )
    }

    fn typed(bytes: &'a [u8], reading: &'a Reading, media_type: Option<MediaType>, mut options: ReadOptions) -> Self {
        if let Some(charset) = media_type.as_ref().and_then(MediaType::charset) {
            options = options.with_charset(charset);
        }
        Self { bytes, reading, options, media_type, opening: String::new() }
    }

    /// A media type in lower case and without parameters, or else whatever `--as` says.
    pub(crate) fn name(&self) -> Option<&str> {
        self.media_type.as_ref().map(MediaType::essence).or(self.reading.root.as_deref())
    }

    /// The XML root's start tag, without its brackets.
    pub(crate) fn root_tag(&self) -> Option<&str> {
        self.opening.strip_prefix('<')?.split('>').next()
    }

    /// The XML root's local name, or the first key of JSON. The rest of the input need not be well-formed.
    pub(crate) fn root_name(&self) -> Option<&str> {
        match self.root_tag() {
            Some(tag) => tag.split(|c: char| c.is_ascii_whitespace() || c == '/').next()?.rsplit(':').next(),
            None => self.opening.strip_prefix('{')?.trim_ascii_start().strip_prefix('"')?.split('"').next(),
        }
    }

    /// The one key of a JSON object whose value is an object, unless `--as` names it.
    pub(crate) fn wrapper(&self) -> Option<String> {
        let name: &str = self.name().filter(|_| Format::detect(self.bytes) == Some(Format::Json))?;
        let tree = self.options.read_tree(self.bytes).ok()?;
        let root = tree.root().filter(|root| !root.children().is_empty() && !root.name().eq_ignore_ascii_case(name))?;
        Some(root.name().chars().take(80).collect())
    }
}

fn after_prolog(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        let Some((_, close)) = [("<?", "?>"), ("<!--", "-->")].into_iter().find(|(open, _)| text.starts_with(open))
        else {
            return text;
        };
        text = text.split_once(close).map_or("", |(_, rest)| rest);
    }
}
