//! The workloads' types, stated once so that every peer has the same members as omarest.
//!
//! A peer supplies `field!`, which turns a member into a field with that peer's attributes, and
//! its own `Event`, `MessageStatus` and `ParticipantStatus`.

/// Declares a struct by handing its members to the peer's `field!`, one at a time.
macro_rules! structure {
    ($head:tt [$($done:tt)*] $kind:ident $field:ident $wire:tt $count:ident $ty:ident; $($rest:tt)*) => {
        field! { $head [$($done)*] $kind $field $wire $count $ty; $($rest)* }
    };
    (($name:ident $($tag:tt)*) [$($done:tt)*]) => {
        container! { $name $($tag)* { $($done)* } }
    };
}

/// A field's type from its count. Derives look at a type's spelling, so this cannot be a type macro.
macro_rules! typed {
    ($head:tt [$($done:tt)*] $field:ident one $ty:ident; $($rest:tt)*) => {
        structure! { $head [$($done)* pub(crate) $field: $ty,] $($rest)* }
    };
    ($head:tt [$($done:tt)*] $field:ident optional $ty:ident; $($rest:tt)*) => {
        structure! { $head [$($done)* pub(crate) $field: Option<$ty>,] $($rest)* }
    };
    ($head:tt [$($done:tt)*] $field:ident list $ty:ident; $($rest:tt)*) => {
        structure! { $head [$($done)* pub(crate) $field: Vec<$ty>,] $($rest)* }
    };
}

macro_rules! shapes {
    () => {
        type Time = chrono::DateTime<chrono::Utc>;

        structure! { (Link "link") []
            attribute rel "rel" one String;
            attribute href "href" one String;
        }
        structure! { (Notification "chatMessageNotification" "chat:chatMessageNotification" "urn:oma:xml:rest:netapi:chat:1") []
            text callback_data "callbackData" optional String;
            child link "link" list Link;
            text sender_address "senderAddress" list String;
            text sender_name "senderName" optional String;
            text anonymization "anonymization" optional String;
            child service_capability "serviceCapability" list Capability;
            child chat_message "chatMessage" optional Message;
            child is_composing "isComposing" optional Composing;
            text date_time "dateTime" optional Time;
        }
        structure! { (Capability "serviceCapability") []
            text capability_id "capabilityId" one String;
            text version "version" optional String;
        }
        structure! { (Message "chatMessage") []
            text text "text" one String;
            text report_request "reportRequest" list MessageStatus;
            text traffic_type "trafficType" optional String;
            text resource_url "resourceURL" optional String;
        }
        structure! { (Composing "isComposing") []
            text state "state" one String;
            text lastactive "lastactive" optional Time;
            text contenttype "contenttype" optional String;
            number refresh "refresh" optional u32;
        }
        structure! { (Participants "participantList" "chat:participantList" "urn:oma:xml:rest:netapi:chat:1") []
            child participant "participant" list Participant;
            text resource_url "resourceURL" optional String;
        }
        structure! { (Participant "participant") []
            text address "address" one String;
            text name "name" optional String;
            number is_originator "isOriginator" optional bool;
            text status "status" optional ParticipantStatus;
            text client_correlator "clientCorrelator" optional String;
            text resource_url "resourceURL" optional String;
        }
        structure! { (Events "nmsEventList" "nms:nmsEventList" "urn:oma:xml:rest:netapi:nms:1") []
            child nms_event "nmsEvent" list Event;
            text callback_data "callbackData" optional String;
            number index "index" optional u64;
            text restart_token "restartToken" optional String;
            child link "link" list Link;
        }
        structure! { (Changed "changedObject") []
            text parent_folder "parentFolder" one String;
            child flags "flags" one Flags;
            text resource_url "resourceURL" one String;
            child attributes "attributes" optional Attributes;
            number last_mod_seq "lastModSeq" optional u64;
            text correlation_id "correlationId" optional String;
            text correlation_tag "correlationTag" optional String;
        }
        structure! { (Deleted "deletedObject") []
            text resource_url "resourceURL" one String;
            child attributes "attributes" optional Attributes;
            number last_mod_seq "lastModSeq" optional u64;
            text correlation_id "correlationId" optional String;
            text correlation_tag "correlationTag" optional String;
        }
        structure! { (Flags "flags") []
            text flag "flag" list String;
            text resource_url "resourceURL" optional String;
        }
        structure! { (Objects "objectList" "nms:objectList" "urn:oma:xml:rest:netapi:nms:1") []
            child object "object" list Object;
            text cursor "cursor" optional String;
            text creation_cursor "creationCursor" optional String;
        }
        structure! { (Object "object") []
            text parent_folder "parentFolder" optional String;
            text parent_folder_path "parentFolderPath" optional String;
            child attributes "attributes" one Attributes;
            child flags "flags" one Flags;
            text resource_url "resourceURL" optional String;
            text path "path" optional String;
            text payload_url "payloadURL" optional String;
            child payload_part "payloadPart" list PayloadPart;
            number last_mod_seq "lastModSeq" optional u64;
            text correlation_id "correlationId" optional String;
            text correlation_tag "correlationTag" optional String;
        }
        structure! { (Attributes "attributes") []
            child attribute "attribute" list Attribute;
        }
        structure! { (Attribute "attribute") []
            text name "name" one String;
            text value "value" list String;
        }
        structure! { (PayloadPart "payloadPart") []
            text content_type "contentType" one String;
            text content_id "contentId" optional String;
            text content_location "contentLocation" optional String;
            text content_disposition "contentDisposition" optional String;
            number size "size" optional u64;
            text href "href" one String;
        }
    };
}

/// The two enumerations, with a peer's attributes.
macro_rules! statuses {
    ($(#[$attribute:meta])*) => {
        statuses!(@one $(#[$attribute])* MessageStatus: Sent Delivered Displayed Failed);
        statuses!(@one $(#[$attribute])* ParticipantStatus: Invited Connected Disconnected);
    };
    (@one $(#[$attribute:meta])* $name:ident: $($variant:ident)*) => {
        $(#[$attribute])*
        pub(crate) enum $name { $($variant),* }

        impl std::str::FromStr for $name {
            type Err = std::fmt::Error;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                match text {
                    $(stringify!($variant) => Ok(Self::$variant),)*
                    _ => Err(std::fmt::Error),
                }
            }
        }
    };
}
