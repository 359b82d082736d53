//! Whose request it is.

use http::{HeaderMap, StatusCode};

use crate::auth::{AuthError, Credentials, Token};
use crate::model::CompanyId;
use crate::operations::Refusal;

/// Who a request claims to be from. The engine checks the claim.
#[derive(Clone, Debug)]
pub struct Caller {
    key: Option<(Credentials, CompanyId)>,
}

impl Caller {
    /// No authentication: anybody may act for any company, with or without a signature.
    pub const fn anyone() -> Self {
        Self { key: None }
    }

    /// A key that must have signed the request, and that reaches only this company.
    pub fn key(credentials: Credentials, company: impl Into<CompanyId>) -> Self {
        Self { key: Some((credentials, company.into())) }
    }

    /// Looks up the key id that a request names. An unknown one gets the same 401 as a bad signature.
    pub fn find(headers: &HeaderMap, by_key_id: impl FnOnce(&str) -> Option<Self>) -> Result<Self, Refusal> {
        Ok(by_key_id(Token::from_headers(headers)?.key_id()).ok_or_else(AuthError::bad_signature)?)
    }

    pub(super) fn credentials(&self) -> Option<&Credentials> {
        self.key.as_ref().map(|(credentials, _)| credentials)
    }

    pub(super) fn check_company(&self, company: &CompanyId) -> Result<(), Refusal> {
        match &self.key {
            Some((_, own)) if own != company => {
                Err(Refusal::new(StatusCode::FORBIDDEN, "the key is another company's"))
            }
            _ => Ok(()),
        }
    }
}
