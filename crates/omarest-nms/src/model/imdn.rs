//! Disposition notifications that a server has folded into their message.

use super::NMS;
use crate::codec::{AnyUri, Element, Extensions, Timestamp};

/// *Later:* the disposition notifications of one object, by recipient.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[oma(root = "imdnList", namespace = NMS)]
#[non_exhaustive]
pub struct ImdnList {
    /// One entry for each recipient that has reported.
    #[oma(write_empty, batch)]
    pub imdn: Vec<Imdn>,
    /// A number that rises with each change to the list.
    pub last_mod_seq: Option<u64>,
    /// The list's URL.
    #[oma(name = "resourceURL")]
    pub resource_url: Option<AnyUri>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// *Later:* what one recipient has reported about a message.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct Imdn {
    /// The recipient.
    pub original_to: String,
    /// The reports.
    pub imdn_info: Vec<ImdnInfo>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}

/// *Later:* one report.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ImdnInfo {
    /// The status reported, such as `delivered` or `displayed`.
    #[oma(name = "type")]
    #[doc(alias = "type")]
    pub kind: String,
    /// When it was reported.
    pub date: Timestamp,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
