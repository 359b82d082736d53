//! XML, JSON and MIME multipart for OMA's RESTful Network APIs.

pub mod multipart;
