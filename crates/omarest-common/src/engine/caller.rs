//! Whose request it is.

use crate::{Address, ApiRequest, Refusal, Scopes};

/// Whose request it is, as the host has found from its access token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caller {
    owner: Option<Address>,
    scopes: Option<Scopes>,
}

impl Caller {
    /// No authentication: anybody may act for any user, and `acr:auth` is refused.
    pub const fn anyone() -> Self {
        Self { owner: None, scopes: None }
    }

    /// A token that reaches only `owner`'s resources, with every scope.
    pub fn user(owner: impl Into<Address>) -> Self {
        Self { owner: Some(owner.into()), scopes: None }
    }

    /// Grants only these scopes.
    #[must_use]
    pub fn with_scopes(self, scopes: impl Into<Scopes>) -> Self {
        Self { scopes: Some(scopes.into()), ..self }
    }

    /// The token's owner. `None` for [`anyone`](Self::anyone).
    pub fn owner(&self) -> Option<&Address> {
        self.owner.as_ref()
    }

    /// The token's scopes. `None` if it has them all.
    pub fn scopes(&self) -> Option<&Scopes> {
        self.scopes.as_ref()
    }

    /// Checks the scopes and resolves `acr:auth`. Whom the owner may act for is left to the engine.
    #[doc(hidden)]
    pub fn admit(&self, request: &mut impl ApiRequest) -> Result<(), Refusal> {
        self.scopes().map_or(Ok(()), |granted| request.authorize(granted))?;
        request.resolve_auth(self.owner())
    }
}
