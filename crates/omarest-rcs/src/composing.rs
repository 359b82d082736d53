//! Typing indications (RFC 3994).
//!
//! ```
//! use omarest_rcs::Payload;
//! use omarest_rcs::composing::{IsComposing, State};
//!
//! let part = IsComposing::new(State::Active).to_part()?;
//! assert_eq!(IsComposing::from_part(&part)?.active_for(), Some(std::time::Duration::from_secs(120)));
//! # Ok::<(), omarest_rcs::Error>(())
//! ```

use std::num::NonZeroU64;
use std::time::Duration;

use crate::codec::{Element, Enumeration, Extensions, Format, Namespace, ReadOptions, Unrecognized, WriteOptions};
use crate::payload::sealed::Sealed;
use crate::{Amount, Checked, Error, Payload, TimeText, xml};

const COMPOSING: Namespace = Namespace::new("", "urn:ietf:params:xml:ns:im-iscomposing").with_native_scalars();
const DEFAULT_REFRESH_SECONDS: u64 = 120;

/// That the sender is writing, or has stopped. RFC 3994 section 6.1.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "isComposing", namespace = COMPOSING, qualified)]
#[non_exhaustive]
pub struct IsComposing {
    /// Whether the sender is writing.
    pub state: State,
    /// When the sender last wrote.
    #[oma(name = "lastactive")]
    pub last_active: Option<TimeText>,
    /// The media type being composed, with or without a subtype.
    #[oma(name = "contenttype")]
    pub content_type: Option<String>,
    /// Within how many seconds the next indication can be expected.
    pub refresh: Option<Amount<NonZeroU64>>,
    /// Elements of other namespaces, and unknown members.
    #[oma(wildcard)]
    pub extensions: Extensions,
}

impl IsComposing {
    /// How long to show that the sender is writing, if nothing else arrives. Any state but `active` counts as idle.
    /// With no usable `refresh`, it is two minutes.
    pub fn active_for(&self) -> Option<Duration> {
        let seconds: u64 = self.refresh.and_then(Amount::get).map_or(DEFAULT_REFRESH_SECONDS, NonZeroU64::get);
        (self.state == State::Active).then_some(Duration::from_secs(seconds))
    }
}

/// The state in an [`IsComposing`]. RFC 3994 section 3.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Enumeration)]
#[non_exhaustive]
pub enum State {
    /// The sender is writing.
    #[oma(name = "active")]
    Active,
    /// The sender is not.
    #[oma(name = "idle")]
    Idle,
    /// A value that this version does not know.
    #[oma(other)]
    Other(Unrecognized),
}

impl Sealed for IsComposing {
    fn read(bytes: &[u8], options: &ReadOptions, is_checking: bool) -> Result<Checked<Self>, Error> {
        xml::read(bytes, options, &[], is_checking)
    }
}

impl Payload for IsComposing {
    const MEDIA_TYPE: &'static str = "application/im-iscomposing+xml";
    const FORMAT: Format = Format::Xml;

    fn write(&self, options: &WriteOptions) -> Result<String, Error> {
        Ok(options.write(self)?)
    }
}
