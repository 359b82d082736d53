//! The bodies that have a media type of their own.

use crate::codec::multipart::Bytes;
use crate::codec::{DeviationKind, Format, Limits, ReadOptions, WriteOptions};
use crate::{Checked, Deviation, Error, ErrorKind, Part, part};

/// The size of a payload, and of all those in one message. The largest that is known, a carousel, has a quarter of it.
pub(crate) const MOST_BYTES: usize = 1 << 20;
const MOST_MEMBERS: usize = 50_000;

pub(crate) mod sealed {
    use super::{Checked, Error, ReadOptions};

    pub trait Sealed: Sized {
        /// Finding the deviations costs more than reading does, so they are found only if `is_checking`.
        fn read(bytes: &[u8], options: &ReadOptions, is_checking: bool) -> Result<Checked<Self>, Error>;
    }
}

/// A body with a media type of its own. Reading is tolerant, and [`check`](Self::check) lists what it let pass.
///
/// ```
/// use omarest_rcs::Payload;
/// use omarest_rcs::bot::{Chips, Suggestion};
///
/// let chips = Chips::from_iter([Suggestion::reply("A label that is far too long", "1")]);
/// let error = chips.to_part().unwrap_err();
/// assert_eq!(error.message(), "suggestions[1]/reply/displayText: it has 28 characters; expected 1 to 25");
/// ```
pub trait Payload: sealed::Sealed {
    /// The media type, in lower case.
    const MEDIA_TYPE: &'static str;
    /// The format that the media type stands for.
    const FORMAT: Format;

    /// Writes the value as it is, within its limits or not. An XML payload can also be written as OMA's JSON.
    ///
    /// # Errors
    ///
    /// If the format cannot hold the value. Chatbot JSON has no XML.
    fn write(&self, options: &WriteOptions) -> Result<String, Error>;

    /// Reads a body of at most 1 MiB.
    ///
    /// # Errors
    ///
    /// If it is ill-formed, too large, or lacks what it cannot be understood without.
    fn from_slice(bytes: impl AsRef<[u8]>) -> Result<Self, Error> {
        Ok(Self::read(bytes.as_ref(), &ReadOptions::new().with_limits(limits()), false)?.value)
    }

    /// Reads a part in its character set, whatever its media type says.
    ///
    /// # Errors
    ///
    /// As [`from_slice`](Self::from_slice), or if the part is a multipart.
    fn from_part(part: &Part) -> Result<Self, Error> {
        let (bytes, options): (&Bytes, ReadOptions) = part::document(part, Self::FORMAT)?;
        Ok(Self::read(bytes, &options.with_limits(limits()), false)?.value)
    }

    /// Reads a body with the character set and the limits of `options`, and lists its deviations.
    ///
    /// # Errors
    ///
    /// As [`from_slice`](Self::from_slice).
    fn check(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<Checked<Self>, Error> {
        Self::read(bytes.as_ref(), options, true)
    }

    /// Writes a part. Members and values that this version does not know are written as they came.
    ///
    /// # Errors
    ///
    /// If the value is outside a limit of its format, or lacks a member that receivers insist on.
    fn to_part(&self) -> Result<Part, Error> {
        let text: String = self.write(&WriteOptions::new(Self::FORMAT))?;
        // Reading back states each limit once, and shows what a receiver would see.
        let checked = Self::check(&text, &ReadOptions::new().with_limits(limits()));
        let deviations: Vec<Deviation> = checked.map_err(Error::into_unwritable)?.deviations;
        let is_unknown = |kind| matches!(kind, DeviationKind::UnknownMember | DeviationKind::UnknownValue);
        match deviations.into_iter().find(|deviation| !is_unknown(deviation.kind)) {
            Some(deviation) => Err(Error::at(ErrorKind::Unwritable, Deviation { position: None, ..deviation })),
            None => Ok(Part::new(Self::MEDIA_TYPE, text)),
        }
    }

    /// Writes a part without checking it, to pass on what somebody else sent.
    ///
    /// # Errors
    ///
    /// As [`write`](Self::write).
    fn to_part_unchecked(&self) -> Result<Part, Error> {
        Ok(Part::new(Self::MEDIA_TYPE, self.write(&WriteOptions::new(Self::FORMAT))?))
    }
}

fn limits() -> Limits {
    Limits::new().with_document_bytes(MOST_BYTES).with_list_items(MOST_MEMBERS).with_unknown_members(MOST_MEMBERS)
}
