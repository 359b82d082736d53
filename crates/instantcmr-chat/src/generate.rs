//! Valid values from a fuzzer's bytes: strict reading accepts each entity, and each operation can be
//! sent.

use std::collections::HashSet;

use arbitrary::{Result, Unstructured};
use serde_json::{Value, json};

use crate::model::{
    Announcement, Color, FeedUpdate, Member, Payload, PostEtag, Room, RoomEtag, RoomKey, RoomUpdate, Timestamp,
};
use crate::operations::{
    AcknowledgeUpdate, GetRoom, Posted, Precondition, PutDeliveryReceipt, PutMessage, PutReadReceipt, PutRoom,
    ReceiveUpdates,
};

/// `Arbitrary`, but with text and lists short enough for every quota.
pub(crate) trait Generate: Sized {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self>;
}

macro_rules! arbitrary_from_generate {
    ($name:ty) => {
        impl arbitrary::Arbitrary<'_> for $name {
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                $crate::generate::Generate::generate(u)
            }
        }
    };
}

/// For an enum whose variants are named after the types that they hold.
macro_rules! generate_one_of {
    ($name:ident: $($variant:ident),*) => {
        impl arbitrary::Arbitrary<'_> for $name {
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                type Make = fn(&mut arbitrary::Unstructured<'_>) -> arbitrary::Result<$name>;
                let variants: &[Make] = &[$(|u| u.arbitrary().map($name::$variant)),*];
                u.choose(variants)?(u)
            }
        }
    };
}

macro_rules! generate {
    ($($name:ty = |$u:ident| $value:expr;)*) => {$(
        impl Generate for $name {
            fn generate($u: &mut Unstructured<'_>) -> Result<Self> {
                Ok($value)
            }
        }

        arbitrary_from_generate!($name);
    )*};
}

macro_rules! generate_fields {
    ($($name:ident { $($field:ident),* })*) => {
        generate! { $($name = |u| $name { $($field: Generate::generate(u)?),* };)* }
    };
}

generate! {
    RoomEtag = |u| RoomEtag::new(sequence_number(u)?);
    PostEtag = |u| PostEtag::new(sequence_number(u)?);
    Color = |u| Color::from_argb(u.arbitrary()?);
    Timestamp = |u| Timestamp::from_unix_millis(u.int_in_range(Timestamp::RANGE)?)
        .ok_or(arbitrary::Error::IncorrectFormat)?;
    Payload = |u| match Option::<Announcement>::generate(u)? {
        Some(announcement) => announcement.into(),
        None => Payload::message(String::generate(u)?),
    };
    Precondition = |u| Option::generate(u)?.map_or(Precondition::Absent, Precondition::Matches);
}

generate_fields! {
    RoomKey { company, id }
    GetRoom { room }
    PutRoom { room, precondition, silent, update }
    PutMessage { room, id, after, post }
    Posted { post, latest }
    PutDeliveryReceipt { room, user, post }
    PutReadReceipt { room, user, post }
    ReceiveUpdates { company, endpoint, link_minutes, receive_id }
    AcknowledgeUpdate { company, endpoint, handle }
}

impl Generate for bool {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        u.arbitrary()
    }
}

impl Generate for u32 {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        u.arbitrary()
    }
}

impl Generate for String {
    /// Mostly ASCII, which is where JSON's and URLs' special characters are.
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        (0..u.int_in_range(0..=24)?)
            .map(|_| match u.arbitrary::<u8>()? {
                byte @ ..0xE0 => Ok(char::from(byte & 0x7F)),
                _ => u.arbitrary(),
            })
            .collect()
    }
}

impl Generate for Value {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        let (text, number) = (String::generate(u)?, u.arbitrary::<i64>()?);
        Ok(json!({ "oafter": { text: [number, u.arbitrary::<f64>()?] } }))
    }
}

impl<T: Generate> Generate for Option<T> {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        bool::generate(u)?.then(|| T::generate(u)).transpose()
    }
}

impl<T: Generate> Generate for Vec<T> {
    fn generate(u: &mut Unstructured<'_>) -> Result<Self> {
        (0..u.int_in_range(0..=4)?).map(|_| T::generate(u)).collect()
    }
}

/// Half of all ids come from a pool of three, so that generated requests meet in the same rooms.
pub(crate) fn id(u: &mut Unstructured<'_>) -> Result<String> {
    if !bool::generate(u)? {
        return u.choose(&["a", "b", "c"]).map(ToString::to_string);
    }
    Ok(match String::generate(u)? {
        text if matches!(text.as_str(), "" | "." | "..") => text + "x",
        text => text,
    })
}

/// Mostly small, for the same reason.
fn sequence_number(u: &mut Unstructured<'_>) -> Result<u64> {
    match u.arbitrary::<u8>()? {
        small @ ..0xC0 => Ok(u64::from(small % 8)),
        _ => u.arbitrary(),
    }
}

pub(crate) fn mend_room(mut room: Room) -> Room {
    let mut seen = HashSet::new();
    room.members.retain(|each| seen.insert(each.user.clone()));
    room
}

pub(crate) fn mend_room_update(mut update: RoomUpdate) -> RoomUpdate {
    let mut seen = HashSet::new();
    update.members.retain(|each| seen.insert(each.user.clone()));
    update
}

pub(crate) fn mend_member(mut member: Member) -> Member {
    member.details.get_or_insert_default();
    member
}

/// Leaves the one member that the kind names.
pub(crate) fn mend_feed_update(update: FeedUpdate) -> FeedUpdate {
    let of_kind = |kind: &str| FeedUpdate::new(&update.id, &update.handle, kind);
    match (update.room, update.document, update.trip) {
        (Some(room), ..) => of_kind("chat").with_room(room),
        (_, Some(document), _) => of_kind("dosu").with_document(document),
        (.., Some(trip)) => of_kind("trip").with_trip(trip),
        _ => of_kind("user").with_user(update.user.unwrap_or_else(|| json!({}))),
    }
}
