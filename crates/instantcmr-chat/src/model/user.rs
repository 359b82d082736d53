//! How a user is shown.

use super::UserId;
use super::etag::hexadecimal;
use crate::json::{Check, Checker};

entity! {
    /// A user's name and looks, apart from any membership. The feed describes authors with it.
    pub struct User = "dubbomath" {
        required {
            /// The user.
            "userxtid" => id: UserId,
            /// The name to show.
            "usern" => name: String,
            /// The background that the apps give the user.
            "colBg" => color: Color,
        }
        optional {
            /// More about the user.
            "usermeta" => details, with_details: UserDetails,
        }
    }
}

entity! {
    /// What a company records about a user. "User Schemas", `usermeta`.
    pub struct UserDetails = "usermeta" {
        optional {
            /// The employee number.
            "ostEmployeeId" => employee_id, with_employee_id: String,
            /// The telephone number.
            "ostVoicePhone" => phone, with_phone: String,
            /// The licence plate of the truck.
            "ostHaulerPlate" => hauler_plate, with_hauler_plate: String,
            /// The licence plate of the trailer.
            "ostTrailerPlate" => trailer_plate, with_trailer_plate: String,
        }
    }
}

text_type! {
    /// An sRGB colour as eight hexadecimal digits, `AARRGGBB`.
    ///
    /// Other text is kept as a deviation, since a bad colour should not make a room unreadable.
    Color
}

impl Color {
    /// The colour `0xAARRGGBB`.
    pub fn from_argb(argb: u32) -> Self {
        Self(format!("{argb:08x}"))
    }

    /// The colour as `0xAARRGGBB`, if it is well-formed.
    pub fn to_argb(&self) -> Option<u32> {
        let number = hexadecimal(&self.0).filter(|_| self.0.len() == 8)?;
        number.try_into().ok()
    }
}

#[cfg(feature = "schema")]
described_as!(Color, {"type": "string", "pattern": "^[0-9a-fA-F]{8}$"});

impl Check for Color {
    fn check(&self, checker: &mut Checker) {
        if self.to_argb().is_none() {
            checker.deviation("expected a colour of eight hexadecimal digits");
        }
    }
}
