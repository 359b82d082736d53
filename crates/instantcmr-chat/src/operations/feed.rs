//! The update feed of the Transaction API, which is the only way to receive a message.

use super::Refusal;
#[cfg(feature = "schema")]
use super::openapi::query;
use super::wire::{Incoming, Outgoing, Whole, Wire};
use crate::error::Error;
use crate::model::{CompanyId, EndpointId, ReceiveId, UpdateHandle};

const EXPIRE: &str = "expire";
const RECEIVE_ID: &str = "recid";

operation! {
    /// Waits for updates. This is a long poll: let the connection idle for at least 40 seconds.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct ReceiveUpdates {
        /// The company.
        pub company: CompanyId,
        /// Its queue of updates.
        pub endpoint: EndpointId,
        /// For how many minutes the download links in the updates work. The server's default is 15.
        #[doc(alias = "expire")]
        pub link_minutes: Option<u32>,
        /// A new id for each poll, kept across its retries so that a lost batch comes again at once.
        pub receive_id: Option<ReceiveId>,
    }
}

impl ReceiveUpdates {
    /// Polls a company's endpoint.
    pub fn new(company: impl Into<CompanyId>, endpoint: impl Into<EndpointId>) -> Self {
        Self { company: company.into(), endpoint: endpoint.into(), link_minutes: None, receive_id: None }
    }

    /// Sets [`link_minutes`](Self::link_minutes).
    #[must_use]
    pub fn with_link_minutes(mut self, minutes: u32) -> Self {
        self.link_minutes = Some(minutes);
        self
    }

    /// Sets [`receive_id`](Self::receive_id).
    #[must_use]
    pub fn with_receive_id(mut self, id: impl Into<ReceiveId>) -> Self {
        self.receive_id = Some(id.into());
        self
    }
}

impl Wire for ReceiveUpdates {
    fn write(&self, request: &mut Outgoing) -> Result<(), Error> {
        request.variable(&self.company).variable(&self.endpoint);
        request.parameter(EXPIRE, self.link_minutes);
        request.parameter(RECEIVE_ID, self.receive_id.as_ref());
        Ok(())
    }

    fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal> {
        Ok(Self {
            company: request.variable()?,
            endpoint: request.variable()?,
            link_minutes: request.parameter(EXPIRE)?.map(|Whole(minutes)| minutes),
            receive_id: request.parameter(RECEIVE_ID)?,
        })
    }

    #[cfg(feature = "schema")]
    fn describe_parameters() -> Vec<serde_json::Value> {
        vec![
            query::<u32>(EXPIRE, "For how many minutes the download links work."),
            query::<ReceiveId>(RECEIVE_ID, "New for each poll, and kept across its retries."),
        ]
    }
}

operation! {
    /// Takes an update off the feed. One that is not acknowledged comes again, typically after three
    /// minutes.
    ///
    /// A handle that is unknown, or not the newest, gets 400. So does a repeat of a request that succeeded.
    #[derive(Clone, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct AcknowledgeUpdate {
        /// The company.
        pub company: CompanyId,
        /// Its queue of updates.
        pub endpoint: EndpointId,
        /// The handle of the update's newest delivery.
        pub handle: UpdateHandle,
    }
}

impl AcknowledgeUpdate {
    /// Acknowledges the delivery with this handle.
    pub fn new(
        company: impl Into<CompanyId>,
        endpoint: impl Into<EndpointId>,
        handle: impl Into<UpdateHandle>,
    ) -> Self {
        Self { company: company.into(), endpoint: endpoint.into(), handle: handle.into() }
    }
}

impl Wire for AcknowledgeUpdate {
    fn write(&self, request: &mut Outgoing) -> Result<(), Error> {
        request.variable(&self.company).variable(&self.endpoint);
        request.variable(&self.handle);
        Ok(())
    }

    fn read(request: &mut Incoming<'_>) -> Result<Self, Refusal> {
        Ok(Self { company: request.variable()?, endpoint: request.variable()?, handle: request.variable()? })
    }
}
