//! Records of calls. CPM Message Store 5.3.9.3, Table 2.

use omarest_common::Address;

use super::Direction;
use super::attributes::{Reader, Writer, parse};
use crate::Object;
use crate::codec::Timestamp;
use crate::codec::multipart::Part;
use crate::cpm::Error;
use crate::cpm::macros::{keywords, setters};
use crate::model::attribute_names::{CC, DATE, DIRECTION, FROM, TO};

pub(super) const CALL_TYPE: &str = "Call-Type";
pub(super) const CALL_DISPOSITION: &str = "Call-Disposition";
const CALL_DURATION: &str = "Call-Duration";
const CALL_SUBTYPE: &str = "Call-subtype";
const DEVICE_NAME: &str = "Device-Name";
const DATA_USAGE: &str = "Data-Usage";
const ENRICHED_CONTENT: &str = "Enriched-Content";
/// Samsung's clients leave out the hyphens.
pub(super) const CALL_DISPOSITION_ALIAS: &str = "CallDisposition";
const CALL_DURATION_ALIAS: &str = "CallDuration";

keywords! {
    /// The medium of a call.
    #[non_exhaustive]
    pub enum CallType {
        /// Sound alone.
        Voice = "voice",
        /// Sound and picture.
        Video = "video",
    }
}

keywords! {
    /// How a call ended, over all of the user's devices.
    #[non_exhaustive]
    pub enum CallDisposition {
        /// Incoming: the user answered.
        Answered = "ANSWERED",
        /// Incoming: the caller left a message.
        LeftMessage = "LEFT_MESSAGE",
        /// Incoming: the caller gave up.
        HungUp = "HUNG_UP",
        /// Incoming: the user declined it.
        Rejected = "REJECTED",
        /// Incoming: the caller is blocked.
        Blacklisted = "BLACKLISTED",
        /// Either way: the called party was busy.
        Busy = "BUSY",
        /// Outgoing: the called party answered.
        OutgoingAnswered = "OUTGOING ANSWERED" | "OUTGOING_ANSWERED",
        /// Outgoing: nobody answered.
        OutgoingUnanswered = "OUTGOING UNANSWERED" | "OUTGOING_UNANSWERED",
        /// Outgoing: the user gave up.
        HungUpBeforeAnswer = "HUNG_UP_BEFORE_ANSWER",
    }
}

impl CallDisposition {
    /// The direction of the calls that can end so, or `None` for [`Busy`](Self::Busy).
    pub const fn direction(self) -> Option<Direction> {
        match self {
            Self::Answered | Self::LeftMessage | Self::HungUp | Self::Rejected | Self::Blacklisted => {
                Some(Direction::In)
            }
            Self::OutgoingAnswered | Self::OutgoingUnanswered | Self::HungUpBeforeAnswer => Some(Direction::Out),
            Self::Busy => None,
        }
    }
}

/// A record of a call, which has no payload. CPM Message Store 5.3.9.3.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CallLog {
    /// The caller, or [`UNKNOWN`](Self::UNKNOWN) or [`RESTRICTED`](Self::RESTRICTED).
    pub from: Address,
    /// The called party.
    pub to: Address,
    /// The recipients of a group call.
    pub cc: Vec<Address>,
    /// Voice or video.
    pub call_type: CallType,
    /// The network, such as `cellular` or `VoWiFi`.
    pub call_subtype: Option<String>,
    /// How it ended.
    pub disposition: CallDisposition,
    /// Which way it went, which must agree with the disposition. Table 2 has no such attribute,
    /// but nothing else tells whose line was busy.
    pub direction: Option<Direction>,
    /// How long it lasted, in seconds.
    pub duration: u32,
    /// When it took place. A `Date` that cannot be read stays in [`object`](Self::object).
    pub date: Option<Timestamp>,
    /// The name that the user gave the device that logged it.
    pub device_name: Option<String>,
    /// The data that it used. The specification leaves the form open.
    pub data_usage: Option<String>,
    /// What was shared during it. The specification leaves the form open.
    pub enriched_content: Option<String>,
    /// What this view has no field for: flags, URLs and unknown attributes.
    pub object: Object,
}

impl CallLog {
    /// The caller of a call that came with no address.
    pub const UNKNOWN: &str = "unknown";
    /// The caller of a call whose address may not be shown.
    pub const RESTRICTED: &str = "restricted";

    /// A call that lasted `duration` seconds.
    pub fn new(
        from: impl Into<Address>,
        to: impl Into<Address>,
        call_type: CallType,
        disposition: CallDisposition,
        duration: u32,
    ) -> Self {
        Self {
            from: from.into(),
            to: to.into(),
            cc: Vec::new(),
            call_type,
            call_subtype: None,
            disposition,
            direction: None,
            duration,
            date: None,
            device_name: None,
            data_usage: None,
            enriched_content: None,
            object: Object::new(),
        }
    }

    setters! {
        with_cc => cc: Vec<Address>,
        with_call_subtype => call_subtype: Option<String>,
        with_direction => direction: Option<Direction>,
        with_date => date: Option<Timestamp>,
        with_device_name => device_name: Option<String>,
        with_data_usage => data_usage: Option<String>,
        with_enriched_content => enriched_content: Option<String>,
    }

    fn check_direction(&self) -> Result<(), Error> {
        match (self.direction, self.disposition.direction()) {
            (Some(given), Some(implied)) if given != implied => {
                Err(Error::invalid(CALL_DISPOSITION, self.disposition.as_str(), format!("the Direction is {given}")))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn read(mut reader: Reader<'_>) -> Result<Self, Error> {
        reader.refuse_payload()?;
        let log = Self {
            from: reader.required(FROM, &[])?.into(),
            to: reader.required(TO, &[])?.into(),
            cc: reader.addresses(CC),
            call_type: parse(CALL_TYPE, &reader.required(CALL_TYPE, &[])?)?,
            call_subtype: reader.one(CALL_SUBTYPE)?,
            disposition: parse(CALL_DISPOSITION, &reader.required(CALL_DISPOSITION, &[CALL_DISPOSITION_ALIAS])?)?,
            direction: reader.parsed(DIRECTION)?,
            duration: parse(CALL_DURATION, &reader.required(CALL_DURATION, &[CALL_DURATION_ALIAS])?)?,
            date: reader.date(),
            device_name: reader.one(DEVICE_NAME)?,
            data_usage: reader.one(DATA_USAGE)?,
            enriched_content: reader.one(ENRICHED_CONTENT)?,
            object: reader.rest,
        };
        log.check_direction()?;
        Ok(log)
    }

    pub(super) fn write(&self, writer: &mut Writer) -> Result<Option<Part>, Error> {
        self.check_direction()?;
        writer.put(FROM, [&self.from]);
        writer.put(TO, [&self.to]);
        writer.put(CC, &self.cc);
        writer.put(CALL_TYPE, [self.call_type]);
        writer.put(CALL_SUBTYPE, &self.call_subtype);
        writer.put(CALL_DISPOSITION, [self.disposition]);
        writer.put(DIRECTION, self.direction);
        writer.put(CALL_DURATION, [self.duration]);
        writer.put(DATE, self.date);
        writer.put(DEVICE_NAME, &self.device_name);
        writer.put(DATA_USAGE, &self.data_usage);
        writer.put(ENRICHED_CONTENT, &self.enriched_content);
        Ok(None)
    }
}
