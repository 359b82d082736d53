//! Marking a room as delivered or read up to a post.

use super::Refusal;
use super::wire::{Incoming, Outgoing, Wire};
use crate::error::Error;
use crate::model::{PostEtag, RoomKey, UserId};

macro_rules! receipt {
    ($(#[$($meta:tt)*])* $name:ident) => {
        operation! {
            $(#[$($meta)*])*
            ///
            /// A receipt never moves back: the server ignores a stale one, and answers with the room.
            #[derive(Clone, Debug, PartialEq, Eq)]
            #[non_exhaustive]
            pub struct $name {
                /// The room.
                pub room: RoomKey,
                /// The member.
                pub user: UserId,
                /// The newest post that the receipt covers.
                pub post: PostEtag,
            }
        }

        impl $name {
            /// A member's receipt for every post up to `post`.
            pub fn new(room: impl Into<RoomKey>, user: impl Into<UserId>, post: PostEtag) -> Self {
                Self {
                    room: room.into(),
                    user: user.into(),
                    post,
                }
            }
        }

        impl Wire for $name {
            fn write(&self, request: &mut Outgoing) -> Result<(), Error> {
                request.room(&self.room).variable(&self.user).variable(self.post);
                Ok(())
            }

            fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal> {
                Ok(Self {
                    room: request.room()?,
                    user: request.variable()?,
                    post: request.variable()?,
                })
            }
        }
    };
}

receipt! {
    /// Records that posts have reached a member. Chat API, "PUT delivery receipt".
    #[doc(alias = "sr")]
    PutDeliveryReceipt
}

receipt! {
    /// Records that a member has read posts. Chat API, "PUT read receipt".
    #[doc(alias = "rr")]
    PutReadReceipt
}
