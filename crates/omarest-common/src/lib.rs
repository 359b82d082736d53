//! Common types, exceptions, addresses and the HTTP binding of OMA's RESTful Network APIs.

pub mod form;
