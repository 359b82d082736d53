//! A file sent over HTTP: the message says where to fetch it.
//!
//! ```
//! use omarest_rcs::file::{FileInfo, FileTransfer};
//! use omarest_rcs::{Payload, Timestamp};
//!
//! let until: Timestamp = "2031-01-01T00:00:00Z".parse()?;
//! let photo = FileInfo::new("https://example.com/f/1", "image/jpeg", 204_800, until).with_name("harbour.jpg");
//! let preview = FileInfo::new("https://example.com/t/1", "image/jpeg", 4_096, until);
//! let part = FileTransfer::new(photo).with_thumbnail(preview).to_part()?;
//!
//! assert_eq!(FileTransfer::from_part(&part)?.file.data.url, "https://example.com/f/1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::borrow::Cow;
use std::fmt;

use self::wire::{File, Kind};
#[cfg(feature = "arbitrary")]
use crate::codec::arbitrary::{self, Arbitrary, Unstructured};
use crate::codec::{
    AnyUri, DeviationKind, Element, Enumeration, Extensions, Format, Namespace, Node, ReadOptions, Scalar, ScalarError,
    ScalarKind, Token, Unrecognized, WriteOptions,
};
use crate::macros::setters;
use crate::payload::sealed::Sealed;
use crate::xml::{self, Foreign};
use crate::{Amount, Checked, Deviation, Error, ErrorKind, Payload, TimeText};

const FILE_TRANSFER: Namespace = Namespace::new("", "urn:gsma:params:xml:ns:rcs:rcs:fthttp").with_native_scalars();
const FOREIGN: &[Foreign] = &[
    ("file-info/playing-length", Namespace::new("am", "urn:gsma:params:xml:ns:rcs:rcs:rram")),
    ("file-info/branded-url", Namespace::new("e", "urn:gsma:params:xml:ns:rcs:rcs:up:fthttpext")),
    ("encrypted-data", Namespace::new("enc", "urn:google:am-ftpush-xml-encryption")),
];

/// A file and perhaps its thumbnail, as `application/vnd.gsma.rcs-ft-http+xml`.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileTransfer {
    /// The file.
    pub file: FileInfo,
    /// A small preview of it.
    pub thumbnail: Option<FileInfo>,
    /// Any further `file-info`, for which the format has no place.
    pub others: Vec<FileInfo>,
    /// What Google's clients add to a file that is encrypted with MLS.
    pub mls_file: Option<Secret>,
    /// What they add to a file that is encrypted otherwise.
    pub encrypted_data: Option<Secret>,
    /// Members that this version does not know, and a thumbnail that is [unreadable](Extensions::unreadable).
    pub extensions: Extensions,
}

/// Leaves out an unreadable thumbnail, whose key is no [`Secret`].
impl fmt::Debug for FileTransfer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("FileTransfer")
            .field("file", &self.file)
            .field("thumbnail", &self.thumbnail)
            .field("others", &self.others)
            .field("mls_file", &self.mls_file)
            .field("encrypted_data", &self.encrypted_data)
            .field("extensions", &self.extensions.nodes())
            .finish_non_exhaustive()
    }
}

impl FileTransfer {
    /// A file with no thumbnail.
    pub fn new(file: FileInfo) -> Self {
        Self {
            file: file.with_kind(Kind::File),
            thumbnail: None,
            others: Vec::new(),
            mls_file: None,
            encrypted_data: None,
            extensions: Extensions::new(),
        }
    }

    /// Sets [`thumbnail`](Self::thumbnail).
    #[must_use]
    pub fn with_thumbnail(self, thumbnail: FileInfo) -> Self {
        Self { thumbnail: Some(thumbnail.with_kind(Kind::Thumbnail)), ..self }
    }

    setters! {
        with_mls_file => mls_file: Option<Secret>,
        with_encrypted_data => encrypted_data: Option<Secret>,
    }

    /// Whether this is a voice message, to be played in the conversation.
    pub fn is_audio_message(&self) -> bool {
        self.file.playing_length.is_some() && self.file.disposition == Some(FileDisposition::Render)
    }
}

/// One file on a content server.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(no_new)]
#[non_exhaustive]
pub struct FileInfo {
    #[oma(attribute, name = "type", required)]
    kind: Option<Kind>,
    /// Whether to show it at once.
    #[oma(attribute, name = "file-disposition")]
    pub disposition: Option<FileDisposition>,
    /// Its size in bytes. Linphone may leave it out.
    #[oma(name = "file-size", required)]
    pub size: Option<Amount<u64>>,
    /// The algorithm of [`hash`](Self::hash), such as `md5`.
    #[oma(name = "file-hash-algorithm")]
    pub hash_algorithm: Option<Token>,
    /// The hash that China Mobile adds.
    #[oma(name = "file-hash-value")]
    pub hash: Option<Token>,
    /// Its name, not decoded in any way. The sender chose it: do not use it as a path unchecked.
    #[oma(name = "file-name")]
    pub name: Option<String>,
    /// The key that Linphone encrypted it with.
    #[oma(name = "file-key")]
    pub key: Option<Secret>,
    /// The authentication tag that goes with [`key`](Self::key).
    #[oma(name = "file-authTag")]
    pub auth_tag: Option<Secret>,
    /// Its media type.
    #[oma(name = "content-type", required)]
    pub content_type: Option<Token>,
    /// How long a recording plays: in seconds from Google and Orange, in milliseconds from Linphone and China Mobile.
    #[oma(name = "playing-length")]
    pub playing_length: Option<Amount<u64>>,
    /// Where to fetch it, and until when.
    pub data: Download,
    /// A second link, to show to people.
    #[oma(name = "branded-url")]
    pub branded_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

impl FileInfo {
    /// A file of `size` bytes that can be fetched from `url`.
    pub fn new(url: impl Into<AnyUri>, content_type: impl Into<Token>, size: u64, until: impl Into<TimeText>) -> Self {
        Self {
            kind: Some(Kind::File),
            disposition: None,
            size: Some(size.into()),
            hash_algorithm: None,
            hash: None,
            name: None,
            key: None,
            auth_tag: None,
            content_type: Some(content_type.into()),
            playing_length: None,
            data: Download::new(url, until),
            branded_url: None,
            extensions: Extensions::new(),
        }
    }

    /// Makes it a voice message of this [length](Self::playing_length).
    #[must_use]
    pub fn with_audio_message(self, playing_length: u64) -> Self {
        self.with_playing_length(playing_length).with_disposition(FileDisposition::Render)
    }
}

/// Where a file lies.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[doc(alias = "data")]
#[non_exhaustive]
pub struct Download {
    /// The URL. The sender chose it: check it before you fetch it.
    #[oma(attribute)]
    pub url: AnyUri,
    /// When the server drops the file. Linphone may leave it out, and Google's older clients give no zone.
    #[oma(attribute, required)]
    pub until: Option<TimeText>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// What the receiver is to do with a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum FileDisposition {
    /// Show or play it in the conversation.
    #[oma(name = "render")]
    Render,
    /// Offer it for download.
    #[oma(name = "attachment", alias = "attach")]
    Attachment,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

/// Key material in base64, which `Debug` does not show.
#[derive(Clone, PartialEq, Eq)]
pub struct Secret(Token);

impl Secret {
    /// The text as it was sent.
    pub fn expose(&self) -> &str {
        self.0.as_str()
    }
}

impl From<&str> for Secret {
    fn from(base64: &str) -> Self {
        Self(base64.into())
    }
}

impl From<String> for Secret {
    fn from(base64: String) -> Self {
        Self(base64.into())
    }
}

impl From<&String> for Secret {
    fn from(text: &String) -> Self {
        text.as_str().into()
    }
}

impl fmt::Debug for Secret {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Secret(..)")
    }
}

impl Scalar for Secret {
    const KIND: ScalarKind = ScalarKind::Token;
    const EXPECTED: &'static str = "base64";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        if text.is_empty() { Err(ScalarError::new("it is empty")) } else { Ok(text.into()) }
    }

    fn to_text(&self) -> Cow<'_, str> {
        self.expose().into()
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(Self(format!("{:08x}", u.arbitrary::<u32>()?).into()))
    }
}

impl Sealed for FileTransfer {
    fn read(bytes: &[u8], options: &ReadOptions, is_checking: bool) -> Result<Checked<Self>, Error> {
        let Checked { value, mut deviations } = xml::read(bytes, options, FOREIGN, is_checking)?;
        let File { info: mut others, mls_file, encrypted_data, extensions } = value;
        let is_thumbnail =
            |info: &Node| info.get("type").is_some_and(|kind| Kind::from(&*kind.text()) == Kind::Thumbnail);
        if let Some(error) = extensions.unreadable().find_map(|(_, info)| info.error().filter(|_| !is_thumbnail(info)))
        {
            return Err(error.clone().into());
        }
        let mut take = |kind: Kind| {
            let at: usize = others.iter().position(|info| *info.kind.as_ref().unwrap_or(&Kind::File) == kind)?;
            Some(others.remove(at).with_kind(kind))
        };
        let (file, thumbnail): (Option<FileInfo>, Option<FileInfo>) = (take(Kind::File), take(Kind::Thumbnail));
        let file: FileInfo = file.ok_or_else(|| {
            let message: &str = "it names no file; expected a `file-info` of the type `file`";
            Error::at(ErrorKind::Missing, Deviation::new(DeviationKind::MissingMember, "file", message))
        })?;
        if !others.is_empty() {
            let message: &str = "there is a further `file-info`; expected one file and at most one thumbnail";
            deviations.push(Deviation::new(DeviationKind::ListBounds, "file", message));
        }
        Ok(Checked { value: Self { file, thumbnail, others, mls_file, encrypted_data, extensions }, deviations })
    }
}

impl Payload for FileTransfer {
    const MEDIA_TYPE: &'static str = "application/vnd.gsma.rcs-ft-http+xml";
    const FORMAT: Format = Format::Xml;

    fn write(&self, options: &WriteOptions) -> Result<String, Error> {
        let Self { file, thumbnail, others, mls_file, encrypted_data, extensions } = self.clone();
        let thumbnail: Option<FileInfo> = thumbnail.map(|info| info.with_kind(Kind::Thumbnail));
        let info: Vec<FileInfo> = thumbnail.into_iter().chain([file.with_kind(Kind::File)]).chain(others).collect();
        xml::write(&File { info, mls_file, encrypted_data, extensions }, options, FOREIGN)
    }
}

#[cfg(feature = "arbitrary")]
impl<'a> Arbitrary<'a> for FileTransfer {
    fn arbitrary(u: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
        let File { mls_file, encrypted_data, .. } = u.arbitrary()?;
        let transfer = Self { mls_file, encrypted_data, ..Self::new(u.arbitrary()?) };
        Ok(u.arbitrary::<Option<FileInfo>>()?.into_iter().fold(transfer, Self::with_thumbnail))
    }
}

#[allow(unreachable_pub, reason = "the derive names these types in trait impls")]
mod wire {
    use super::{Element, Enumeration, Extensions, FILE_TRANSFER, FileInfo, Secret, Unrecognized};

    #[derive(Debug, Element)]
    #[oma(root = "file", namespace = FILE_TRANSFER, qualified)]
    pub struct File {
        #[oma(name = "file-info", batch)]
        pub info: Vec<FileInfo>,
        #[oma(name = "mls-file")]
        pub mls_file: Option<Secret>,
        #[oma(name = "encrypted-data")]
        pub encrypted_data: Option<Secret>,
        pub extensions: Extensions,
    }

    #[derive(Clone, Debug, PartialEq, Eq, Enumeration)]
    pub enum Kind {
        #[oma(name = "file")]
        File,
        #[oma(name = "thumbnail")]
        Thumbnail,
        #[oma(other)]
        Other(Unrecognized),
    }
}
