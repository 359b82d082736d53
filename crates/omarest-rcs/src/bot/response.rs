//! What a client sends to a bot.

use super::Unknown;
use super::suggestion::{DISPLAY_TEXT, POSTBACK};
use crate::json::{ANY, Fields, Member, Object, Reader, objects, optional};
use crate::macros::setters;
use crate::{Error, ErrorKind};

/// That the user tapped a suggestion, as `application/vnd.gsma.botsuggestion.response.v1.0+json`.
/// [`Suggestion::response`](super::Suggestion::response) makes one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Response {
    /// Whether it was an action rather than a reply.
    pub is_action: bool,
    /// The suggestion's label.
    pub display_text: String,
    /// The suggestion's postback data. It comes from the user's device, so it can be anything.
    pub postback: Option<String>,
    /// Members that this version does not know.
    pub unknown: Unknown,
}

/// The paths of the label and of the postback.
fn paths(is_action: bool) -> [String; 2] {
    ["displayText", "postback/data"]
        .map(|path| format!("response/{}/{path}", if is_action { "action" } else { "reply" }))
}

impl Object for Response {
    fn from_fields(mut fields: Fields<'_>, reader: &mut Reader<'_>) -> Result<Self, Error> {
        fields.drop_null("response/action", reader)?;
        let is_action: bool = !fields.open("response/reply", reader)?;
        if is_action && !fields.open("response/action", reader)? {
            return Err(reader.error(fields.offset, ErrorKind::Missing, "expected `reply` or `action` in `response`"));
        }
        let [display_text, postback]: [String; 2] = paths(is_action);
        Ok(Self {
            is_action,
            display_text: Member::take(&mut fields, &display_text, &DISPLAY_TEXT, reader)?,
            postback: Member::take(&mut fields, &postback, &POSTBACK, reader)?,
            unknown: fields.into_unknown(reader),
        })
    }

    fn to_members(&self) -> Unknown {
        let ([display_text, postback], mut members): ([String; 2], Unknown) =
            (paths(self.is_action), Unknown::default());
        self.display_text.put(&display_text, &DISPLAY_TEXT, &mut members);
        self.postback.put(&postback, &POSTBACK, &mut members);
        members.merge(&self.unknown);
        members
    }
}

objects! {
    /// What a device tells about itself when asked, as `application/vnd.gsma.botsharedclientdata.v1.0+json`.
    #[derive(Default)]
    #[doc(alias = "botsharedclientdata", alias = "deviceSpecifics")]
    pub struct SharedData in "sharedData/deviceSpecifics/" {
        /// From 1 to 10 characters, which real models exceed.
        device_model: Option<String> = "deviceModel", optional(1..=10);
        /// The operating system, in 1 to 20 characters.
        platform_version: Option<String> = "platformVersion", optional(1..=20);
        /// The messaging client's maker, in 1 to 4 characters.
        client_vendor: Option<String> = "clientVendor", optional(1..=4);
        /// The messaging client's version, in 1 to 15 characters.
        client_version: Option<String> = "clientVersion", optional(1..=15);
        /// How long the battery will last.
        battery_remaining_minutes: Option<u64> = "batteryRemainingMinutes", ANY;
    }
}

impl SharedData {
    /// No data yet.
    pub fn new() -> Self {
        Self::default()
    }

    setters! {
        with_device_model => device_model: Option<String>,
        with_platform_version => platform_version: Option<String>,
        with_client_vendor => client_vendor: Option<String>,
        with_client_version => client_version: Option<String>,
    }

    /// Sets [`battery_remaining_minutes`](Self::battery_remaining_minutes).
    #[must_use]
    pub fn with_battery_remaining_minutes(self, minutes: u64) -> Self {
        Self { battery_remaining_minutes: Some(minutes), ..self }
    }
}
