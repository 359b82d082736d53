//! What a suggestion can have the device do.

use super::{Application, Recording, Unknown, ViewMode};
use crate::json::{ANY, Fields, Member, REQUIRED, Reader, Rule, objects, optional, required};
use crate::location::Coordinates;
use crate::macros::setters;
use crate::{Error, TimeText, Timestamp};

/// Declares each action with its group and kind: first those that have members, then those that have none.
macro_rules! actions {
    (
        $($(#[$doc:meta])* $variant:ident($type:ty) = $path:literal,)*;
        $($(#[$bare_doc:meta])* $bare:ident = $bare_path:literal,)*
    ) => {
        /// What the device does when a suggestion is tapped.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub enum Action {
            $($(#[$doc])* $variant($type),)*
            $($(#[$bare_doc])* $bare,)*
            /// An action that this version does not know. It is in its suggestion's
            /// [`unknown`](super::SuggestedAction::unknown).
            Other,
        }

        impl Member for Action {
            fn take(fields: &mut Fields<'_>, path: &str, _: &Rule, reader: &mut Reader<'_>) -> Result<Self, Error> {
                for kind in [$($path,)* $($bare_path,)*] {
                    fields.drop_null(&format!("{path}/{kind}"), reader)?;
                }
                $(if let Some(members) = <Option<$type> as Member>::take(fields, &format!("{path}/{}", $path), &ANY, reader)? {
                    return Ok(Self::$variant(members));
                })*
                $(if fields.open(&format!("{path}/{}", $bare_path), reader)? {
                    return Ok(Self::$bare);
                })*
                Ok(Self::Other)
            }

            fn put(&self, path: &str, rule: &Rule, members: &mut Unknown) {
                match self {
                    $(Self::$variant(own) => own.put(&format!("{path}/{}", $path), rule, members),)*
                    $(Self::$bare => members.open(&format!("{path}/{}", $bare_path)),)*
                    Self::Other => {}
                }
            }
        }
    };
}

actions! {
    /// Open a web page or a deep link.
    OpenUrl(OpenUrl) = "urlAction/openUrl",
    /// Start a call.
    DialPhoneNumber(Dial) = "dialerAction/dialPhoneNumber",
    /// Start a call that has a subject.
    DialEnrichedCall(Dial) = "dialerAction/dialEnrichedCall",
    /// Start a video call.
    DialVideoCall(Dial) = "dialerAction/dialVideoCall",
    /// Show a place on a map, or search for one.
    ShowLocation(ShowLocation) = "mapAction/showLocation",
    /// Add an event to the calendar.
    CreateCalendarEvent(CalendarEvent) = "calendarAction/createCalendarEvent",
    /// Draft a text.
    ComposeTextMessage(ComposeText) = "composeAction/composeTextMessage",
    /// Record a message.
    ComposeRecordingMessage(ComposeRecording) = "composeAction/composeRecordingMessage",
    ;
    /// Send the bot a [`Location`](crate::location::Location).
    RequestLocationPush = "mapAction/requestLocationPush",
    /// Send the bot [`SharedData`](super::SharedData).
    RequestDeviceSpecifics = "deviceAction/requestDeviceSpecifics",
    /// Let the bot see the user's number.
    DisableAnonymization = "settingsAction/disableAnonymization",
    /// Let the bot know when its messages are displayed.
    EnableDisplayedNotifications = "settingsAction/enableDisplayedNotifications",
}

impl Action {
    /// Opens a URL in the browser.
    pub fn open_url(url: impl Into<String>) -> Self {
        OpenUrl::new(url).into()
    }

    /// Starts an ordinary call.
    pub fn dial(phone_number: impl Into<String>) -> Self {
        Self::DialPhoneNumber(Dial::new(phone_number))
    }
}

macro_rules! into_actions {
    ($($type:ident => $variant:ident),*) => {$(
        impl From<$type> for Action {
            fn from(members: $type) -> Self {
                Self::$variant(members)
            }
        }
    )*};
}

into_actions! {
    OpenUrl => OpenUrl,
    ShowLocation => ShowLocation,
    CalendarEvent => CreateCalendarEvent,
    ComposeText => ComposeTextMessage,
    ComposeRecording => ComposeRecordingMessage
}

objects! {
    /// A URL to open.
    pub struct OpenUrl in "" check fault {
        /// The URL.
        url: String = "url", REQUIRED;
        /// What opens it. Required, but often left out.
        application: Option<Application> = "application", REQUIRED;
        /// The size of a web view.
        view_mode: Option<ViewMode> = "viewMode", ANY;
        /// From 1 to 200 characters for a web view.
        parameters: Option<String> = "parameters", optional(1..=200);
    }

    /// A number to call.
    pub struct Dial in "" {
        /// The number.
        phone_number: String = "phoneNumber", REQUIRED;
        /// The subject of an enriched call, of up to 60 characters.
        subject: Option<String> = "subject", optional(0..=60);
        /// What to open on a device that cannot make the call.
        fallback_url: Option<String> = "fallbackUrl", ANY;
    }

    /// A place to show: either its coordinates or a query.
    pub struct ShowLocation in "" check fault {
        /// Degrees north.
        latitude: Option<f64> = "location/latitude", ANY;
        /// Degrees east.
        longitude: Option<f64> = "location/longitude", ANY;
        /// What to search for, in 1 to 200 characters.
        query: Option<String> = "location/query", optional(1..=200);
        /// The place's name, of 1 to 100 characters.
        label: Option<String> = "location/label", optional(1..=100);
        /// What to open on a device that has no map.
        fallback_url: Option<String> = "fallbackUrl", ANY;
    }

    /// An event to add.
    pub struct CalendarEvent in "" {
        /// When it starts.
        start: TimeText = "startTime", REQUIRED;
        /// When it ends.
        end: TimeText = "endTime", REQUIRED;
        /// From 1 to 100 characters.
        title: String = "title", required(1..=100);
        /// From 1 to 500 characters.
        description: Option<String> = "description", optional(1..=500);
        /// What to open on a device that has no calendar.
        fallback_url: Option<String> = "fallbackUrl", ANY;
    }

    /// A text to draft.
    pub struct ComposeText in "" {
        /// Its recipient.
        phone_number: String = "phoneNumber", REQUIRED;
        /// Up to 100 characters.
        text: String = "text", required(0..=100);
    }

    /// A message to record.
    pub struct ComposeRecording in "" {
        /// Its recipient.
        phone_number: String = "phoneNumber", REQUIRED;
        /// Audio or video.
        recording: Recording = "type", REQUIRED;
    }
}

impl OpenUrl {
    /// A URL for the browser.
    pub fn new(url: impl Into<String>) -> Self {
        let application: Option<Application> = Some(Application::Browser);
        Self { url: url.into(), application, view_mode: None, parameters: None, unknown: Unknown::default() }
    }

    /// A URL for a web view inside the conversation.
    pub fn webview(url: impl Into<String>, view_mode: ViewMode) -> Self {
        Self { application: Some(Application::Webview), view_mode: Some(view_mode), ..Self::new(url) }
    }

    setters! { with_parameters => parameters: Option<String>, }

    fn fault(&self) -> Option<&'static str> {
        (self.application == Some(Application::Browser) && (self.view_mode.is_some() || self.parameters.is_some()))
            .then_some("`viewMode` and `parameters` are for a web view; expected neither for the browser")
    }
}

impl Dial {
    /// A call to this number.
    pub fn new(phone_number: impl Into<String>) -> Self {
        Self { phone_number: phone_number.into(), subject: None, fallback_url: None, unknown: Unknown::default() }
    }

    setters! {
        with_subject => subject: Option<String>,
        with_fallback_url => fallback_url: Option<String>,
    }
}

impl ShowLocation {
    /// The place at these coordinates.
    pub fn at(latitude: f64, longitude: f64) -> Self {
        Self { latitude: Some(latitude), longitude: Some(longitude), query: None, ..Self::search("") }
    }

    /// The places that a search finds.
    pub fn search(query: impl Into<String>) -> Self {
        let query: Option<String> = Some(query.into());
        Self { latitude: None, longitude: None, query, label: None, fallback_url: None, unknown: Unknown::default() }
    }

    setters! {
        with_label => label: Option<String>,
        with_fallback_url => fallback_url: Option<String>,
    }

    fn fault(&self) -> Option<&'static str> {
        match (self.latitude, self.longitude, &self.query) {
            (Some(latitude), Some(longitude), None) => Coordinates::new(latitude, longitude).fault(),
            (None, None, Some(_)) => None,
            _ => Some("expected either `latitude` and `longitude`, or `query`"),
        }
    }
}

impl CalendarEvent {
    /// An event from `start` to `end`.
    pub fn new(title: impl Into<String>, start: Timestamp, end: Timestamp) -> Self {
        let (start, end, title): (TimeText, TimeText, String) = (start.into(), end.into(), title.into());
        Self { start, end, title, description: None, fallback_url: None, unknown: Unknown::default() }
    }

    setters! {
        with_description => description: Option<String>,
        with_fallback_url => fallback_url: Option<String>,
    }
}

impl ComposeText {
    /// A draft to this number.
    pub fn new(phone_number: impl Into<String>, text: impl Into<String>) -> Self {
        Self { phone_number: phone_number.into(), text: text.into(), unknown: Unknown::default() }
    }
}

impl ComposeRecording {
    /// A recording for this number.
    pub fn new(phone_number: impl Into<String>, recording: Recording) -> Self {
        Self { phone_number: phone_number.into(), recording, unknown: Unknown::default() }
    }
}
