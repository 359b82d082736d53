use omarest_codec::{Decimal, Element, Extensions};

/// What to charge for a request, sent along with it. ParlayREST Common 6.1.2 and 6.2.4.
#[derive(Clone, Debug, PartialEq, Eq, Element)]
#[non_exhaustive]
pub struct ChargingInformation {
    /// The text for the bill, then references to the operations that are charged for.
    #[oma(min = 1)]
    pub description: Vec<String>,
    /// An ISO 4217 currency code.
    #[oma(not_empty)]
    pub currency: Option<String>,
    /// The amount, with every digit that was sent.
    pub amount: Option<Decimal>,
    /// Names the contract that the charge falls under.
    #[oma(not_empty)]
    pub code: Option<String>,
    /// Members that this version does not know.
    pub extensions: Extensions,
}
