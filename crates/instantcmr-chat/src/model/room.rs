//! A room as the server describes it.

use super::{
    Color, CompanyId, Membership, PostEtag, RoomEtag, RoomId, RoomUpdate, Timestamp, UnitId, Unreadable, UserDetails,
    UserId,
};
use crate::json::{Checker, Listing};

entity! {
    /// A room: the answer to fetching one, storing one or sending a receipt. "Chat room".
    pub struct Room = "roomed", checked by check_quotas, mended by mend_room {
        required {
            /// The room.
            "roomxtid" => id: RoomId,
            /// The organization unit that owns it.
            "ouxtid" => unit: UnitId,
            /// Its two sequence numbers.
            "rovered" => version: RoomVersion,
            /// When it was created.
            "dtuCreate" => created: Timestamp,
            /// Its current members. There may be none.
            #[serde(deserialize_with = "super::unset::list")]
            "rgboma" => members: Vec<Member>,
        }
        optional {
            /// The title. Without one the apps show the names of members.
            "ostTitle" => title, with_title: String,
            /// The company. Only the vendor's SDK knows this member.
            "copid" => company, with_company: CompanyId,
        }
        apart {
            /// The members that cannot be read. [`to_update`](Self::to_update) does not remove them.
            unreadable,
        }
    }
}

impl Listing for Room {
    type Item = Member;

    const KEY: &'static str = "rgboma";
    const LIMITS_EACH_ITEM: bool = false;

    fn unreadable(&self) -> &[Unreadable] {
        &self.unreadable
    }

    fn lists_mut(&mut self) -> (&mut Vec<Member>, &mut Vec<Unreadable>) {
        (&mut self.members, &mut self.unreadable)
    }
}

impl Room {
    /// The version to name when updating the room.
    pub fn etag(&self) -> RoomEtag {
        self.version.room.etag
    }

    /// The newest post, to name when posting.
    pub fn post_etag(&self) -> PostEtag {
        self.version.post.etag
    }

    /// The member who is this user.
    pub fn member(&self, user: impl AsRef<str>) -> Option<&Member> {
        let user = user.as_ref();
        self.members.iter().find(|member| member.user == user)
    }

    /// The update that leaves the room as it is: its unit, its title, and each member muted or not.
    ///
    /// An update replaces the whole room, so start from this and change what you mean to. Unknown
    /// members are not copied, since nothing says that a request may hold them.
    pub fn to_update(&self) -> RoomUpdate {
        let members = self.members.iter();
        let members = members.map(|member| Membership::new(&member.user, member.muted));
        let mut update = RoomUpdate::new(&self.unit, members.collect::<Vec<_>>());
        update.title.clone_from(&self.title);
        for member in &self.unreadable {
            match member.user().zip(member.member::<bool>("fMuted")) {
                Some((user, muted)) => update.members.push(Membership::new(user, muted)),
                None => update.unreadable.push(member.clone()),
            }
        }
        update
    }

    fn check_quotas(&self, checker: &mut Checker) {
        self.to_update().check_quotas(checker);
    }
}

entity! {
    /// A current member of a room. "Chat room member". The feed's `dubboma` is the same.
    #[doc(alias = "dubboma")]
    pub struct Member = "boma", checked by check_details, mended by mend_member {
        required {
            /// The user.
            "userxtid" => user: UserId,
            /// The name to show.
            "usern" => name: String,
            /// The background that the apps give the member.
            "colBg" => color: Color,
            /// Whether the member is kept from posting through the apps.
            "fMuted" => muted: bool,
        }
        optional {
            /// More about the user. Mandatory since protocol version 26, and absent before.
            "usermeta" => details, with_details: UserDetails,
            /// The newest post delivered to the member, and when.
            "owetagdtuSync" => delivery_receipt, with_delivery_receipt: PostStamp,
            /// The newest post that the member has read, and when.
            "owetagdtuRead" => read_receipt, with_read_receipt: PostStamp,
        }
    }
}

impl Member {
    fn check_details(&self, checker: &mut Checker) {
        if self.details.is_none() {
            checker.within("usermeta", |checker| checker.deviation("missing member"));
        }
    }
}

entity! {
    /// The two sequence numbers of a room, each with its time.
    pub struct RoomVersion = "rovered" {
        required {
            /// The last change of any kind.
            "wetagdturoom" => room: RoomStamp,
            /// The newest post.
            "wetagdtupost" => post: PostStamp,
        }
    }
}

macro_rules! stamp {
    ($(#[$($meta:tt)*])* $name:ident, $etag:ty) => {
        entity! {
            $(#[$($meta)*])*
            pub struct $name = "wetagdtu" {
                required {
                    /// The sequence number.
                    etag: $etag,
                    /// The time.
                    "v" => time: Timestamp,
                }
            }
        }
    };
}

stamp! {
    /// A version of a room, and when it was reached. "Version with date and time".
    RoomStamp, RoomEtag
}

stamp! {
    /// A post, and when it was stored, delivered or read. "Version with date and time".
    PostStamp, PostEtag
}
