//! The SDP attributes that describe a file (RFC 5547 section 6).
//!
//! A file transfer history holds them as an indented fragment, which is no whole session
//! description, so this module reads lines and leaves the rest of SDP alone.
//!
//! ```
//! use omarest_rcs::sdp::FileAttributes;
//!
//! let file: FileAttributes = r#"a=file-selector:name:"My picture.jpg" size:4092"#.parse()?;
//! assert_eq!(file.name.as_deref(), Some("My picture.jpg"));
//! assert_eq!(file.with_disposition("attachment").to_sdp()?.lines().count(), 2);
//! # Ok::<(), omarest_rcs::Error>(())
//! ```

mod read;
mod write;

#[doc(hidden)]
pub use self::read::check_size;
use super::macros::setters;
use crate::codec::Timestamp;
use crate::codec::multipart::MediaType;

const DESCRIPTION: &str = "i";
const SELECTOR: &str = "file-selector";
const TRANSFER_ID: &str = "file-transfer-id";
const DISPOSITION: &str = "file-disposition";
const DATE: &str = "file-date";
const ICON: &str = "file-icon";
const RANGE: &str = "file-range";

/// What SDP says about one file. `FromStr` reads the lines of one file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FileAttributes {
    /// The `i=` line: a description for people.
    pub description: Option<String>,
    /// The file's name, decoded. The sender chose it: do not use it as a path unchecked.
    pub name: Option<String>,
    /// The file's media type.
    pub media_type: Option<MediaType>,
    /// The file's size in bytes.
    pub size: Option<u64>,
    /// Hashes of the whole file.
    pub hashes: Vec<FileHash>,
    /// Selectors that this version does not know, as they were written.
    pub other_selectors: Vec<String>,
    /// An id that tells a new transfer from a repeated offer.
    pub transfer_id: Option<String>,
    /// What to do with the file, such as `render` or `attachment`.
    pub disposition: Option<String>,
    /// When the file was created. SDP holds whole seconds.
    pub created: Option<Timestamp>,
    /// When it was last changed.
    pub modified: Option<Timestamp>,
    /// When it was last read.
    pub read: Option<Timestamp>,
    /// The `cid:` URL of a thumbnail.
    pub icon: Option<String>,
    /// The piece of the file that was transferred.
    pub range: Option<FileRange>,
    /// The other lines, such as `a=sendonly`, in order.
    pub other_lines: Vec<String>,
}

impl FileAttributes {
    /// No attributes.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        with_description => description: Option<String>,
        with_name => name: Option<String>,
        with_media_type => media_type: Option<MediaType>,
        with_hashes => hashes: Vec<FileHash>,
        with_other_selectors => other_selectors: Vec<String>,
        with_transfer_id => transfer_id: Option<String>,
        with_disposition => disposition: Option<String>,
        with_created => created: Option<Timestamp>,
        with_modified => modified: Option<Timestamp>,
        with_read => read: Option<Timestamp>,
        with_icon => icon: Option<String>,
        with_range => range: Option<FileRange>,
        with_other_lines => other_lines: Vec<String>,
    }

    /// Sets [`size`](Self::size).
    #[must_use]
    pub fn with_size(mut self, bytes: u64) -> Self {
        self.size = Some(bytes);
        self
    }
}

/// A hash of a file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FileHash {
    /// The algorithm's name in lower case, such as `sha-1`.
    pub algorithm: String,
    /// The digest.
    pub digest: Vec<u8>,
}

impl FileHash {
    /// A digest by the named algorithm. The common misspelling `sha1` becomes `sha-1`.
    pub fn new(algorithm: &str, digest: impl Into<Vec<u8>>) -> Self {
        let algorithm = match algorithm.to_ascii_lowercase() {
            name if name == "sha1" => "sha-1".to_owned(),
            name => name,
        };
        Self { algorithm, digest: digest.into() }
    }
}

/// A piece of a file, by the offsets that `a=file-range` gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct FileRange {
    /// The first byte.
    pub start: u64,
    /// The last byte, or `None` for the end of the file.
    pub stop: Option<u64>,
}

impl FileRange {
    /// The bytes from `start` to `stop`, or to the end of the file.
    pub fn new(start: u64, stop: Option<u64>) -> Self {
        Self { start, stop }
    }
}

fn is_token(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_graphic() && !"\"(),/:;<=>?@[\\]".contains(c))
}
