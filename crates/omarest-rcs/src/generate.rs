//! Values that can be written and that read back equal, for fuzzing.

use crate::bot::{Chips, RichCard};
use crate::codec::arbitrary::{Arbitrary, Error, Result, Unstructured};
use crate::codec::{Timestamp, arbitrary_text as text};
use crate::cpim::{self, Headers, Identity};
use crate::imdn::{Disposition, NotificationRequest};
use crate::location::{GeoUri, Location};
use crate::sdp::{FileAttributes, FileHash, FileRange};
use crate::{Address, Content, Part, Reference, Relation, date};

pub(crate) type Source<'a, 'b> = &'b mut Unstructured<'a>;

/// Implements `Arbitrary`, which must be in scope with its `Result` and `Unstructured`.
#[doc(hidden)]
#[macro_export]
macro_rules! __arbitrary {
    ($($name:ty: |$u:ident| $value:expr;)*) => {$(
        impl<'a> Arbitrary<'a> for $name {
            fn arbitrary($u: &mut Unstructured<'a>) -> Result<Self> {
                Ok($value)
            }
        }
    )*};
}

__arbitrary! {
    Identity: |u| Identity { name: maybe(u, text)?, address: u.arbitrary()? };
    Headers: |u| (0..u.int_in_range(0..=6)?).try_fold(Headers::new(), |headers, _| add_header(u, headers))?;
    cpim::Message: |u| cpim::Message::new(u.arbitrary()?, u.arbitrary()?);
    Disposition: |u| match u.int_in_range(0..=3)? {
        0 => Disposition::Delivery(u.arbitrary()?),
        1 => Disposition::Processing(u.arbitrary()?),
        2 => Disposition::Interworking(u.arbitrary()?),
        _ => Disposition::Display(u.arbitrary()?),
    };
    FileAttributes: |u| FileAttributes {
        description: maybe(u, word)?,
        name: maybe(u, text)?,
        media_type: u.arbitrary()?,
        size: u.arbitrary()?,
        hashes: few(u, |u| Ok(FileHash::new("sha-1", u.arbitrary::<[u8; 20]>()?)))?,
        other_selectors: Vec::new(),
        transfer_id: maybe(u, word)?,
        disposition: maybe(u, word)?,
        created: maybe(u, mail_date)?,
        modified: maybe(u, mail_date)?,
        read: maybe(u, mail_date)?,
        icon: maybe(u, |u| Ok(format!("cid:{}@example.com", word(u)?)))?,
        range: maybe(u, |u| Ok(FileRange::new(1, maybe(u, |u| u.int_in_range(1..=u64::MAX))?)))?,
        other_lines: few(u, |u| Ok(format!("a=x-{}", word(u)?)))?,
    };
    Location: |u| {
        let (entity, timestamp): (Address, Timestamp) = u.arbitrary()?;
        let mut location = Location::new(entity, word(u)?, <_ as crate::codec::Scalar>::arbitrary(u)?, timestamp);
        location = maybe(u, text)?.into_iter().fold(location, Location::with_label);
        location = maybe(u, metres)?.into_iter().fold(location, Location::with_radius);
        location = u.arbitrary::<Option<Timestamp>>()?.into_iter().fold(location, Location::with_expiry);
        u.arbitrary::<Option<i16>>()?.into_iter().fold(location, Location::with_time_offset)
    };
    GeoUri: |u| GeoUri {
        crs: maybe(u, word)?,
        uncertainty: maybe(u, metres)?,
        label: maybe(u, text)?,
        ..GeoUri::new(<_ as crate::codec::Scalar>::arbitrary(u)?)
    };
    Reference: |u| Reference::new(u.arbitrary()?, word(u)?);
    Content: |u| match u.int_in_range(0..=7)? {
        0 => Content::Parts(vec![item(u)?, item(u)?]),
        1 => item(u)?.referring(u.arbitrary::<Relation>()?, word(u)?),
        _ => item(u)?,
    };
}

fn item(u: Source<'_, '_>) -> Result<Content> {
    let chips = |u: Source<'_, '_>| Ok(u.arbitrary::<Option<Chips>>()?.unwrap_or_default());
    Ok(match u.int_in_range(0..=9)? {
        // Text that is a `geo:` URI would be read as one.
        0 => Content::Text { text: text(u)?.replace(':', "."), chips: chips(u)? },
        1 => Content::File { file: u.arbitrary()?, chips: chips(u)? },
        2 => Content::Card { card: u.arbitrary::<RichCard>()?, chips: chips(u)? },
        3 => Content::Location(u.arbitrary()?),
        4 => Content::Geo(u.arbitrary()?),
        5 => Content::Composing(u.arbitrary()?),
        6 => Content::Notification(crate::imdn::Notification::new(word(u)?, u.arbitrary()?, u.arbitrary()?)),
        7 => Content::Response(u.arbitrary()?),
        8 => Content::SharedData(u.arbitrary()?),
        _ => Content::Other(Part::new("image/png", word(u)?)),
    })
}

fn metres(u: Source<'_, '_>) -> Result<f64> {
    Ok(f64::from(u.arbitrary::<u32>()?) / 100.0)
}

fn add_header(u: Source<'_, '_>, headers: Headers) -> Result<Headers> {
    use NotificationRequest::{Display, PositiveDelivery};
    Ok(match u.int_in_range(0..=7)? {
        0 => headers.with_from(Identity::arbitrary(u)?),
        1 => headers.with_to(Identity::arbitrary(u)?),
        2 => headers.with_date_time(u.arbitrary()?),
        3 => headers.with_subject(text(u)?),
        4 => headers.with_message_id(word(u)?),
        5 => headers.with_requested_notifications([PositiveDelivery, Display]),
        6 => headers.with_record_route(Identity::arbitrary(u)?),
        _ => {
            let namespace = format!("urn:example:{}", u.int_in_range(0..=2)?);
            let added = headers.with_header(&namespace, &word(u)?, &[("p", &text(u)?)], &text(u)?);
            added.map_err(|_| Error::IncorrectFormat)?
        }
    })
}

/// Letters and digits.
pub fn word(u: Source<'_, '_>) -> Result<String> {
    Ok(format!("{:x}", u32::arbitrary(u)?))
}

/// Mail dates are in whole seconds, and their years have four digits.
fn mail_date(u: Source<'_, '_>) -> Result<Timestamp> {
    Ok(date::in_whole_seconds(Timestamp::arbitrary(u)?.max(Timestamp::UNIX_EPOCH)))
}

/// A value, or none.
pub fn maybe<'a, T>(u: Source<'a, '_>, value: impl FnOnce(Source<'a, '_>) -> Result<T>) -> Result<Option<T>> {
    u.arbitrary::<bool>()?.then(|| value(u)).transpose()
}

/// Up to two values.
pub fn few<'a, T>(u: Source<'a, '_>, value: impl Fn(Source<'a, '_>) -> Result<T>) -> Result<Vec<T>> {
    (0..u.int_in_range(0..=2)?).map(|_| value(u)).collect()
}
