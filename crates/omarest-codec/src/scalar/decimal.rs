//! `xsd:decimal`, kept as its digits.

use std::borrow::Cow;

use super::{Scalar, ScalarError, ScalarKind};

/// A decimal number of any length that loses no digit.
///
/// It does no arithmetic: hand [`as_str`](Self::as_str) to a decimal library for that. Trailing
/// zeros are kept and count in equality; a plus sign and leading zeros are not kept.
///
/// ```
/// # use omarest_codec::Decimal;
/// let amount: Decimal = "+019.990".parse()?;
/// assert_eq!(amount.as_str(), "19.990");
/// assert_eq!(Decimal::new(1999, 2).as_str(), "19.99");
/// # Ok::<(), omarest_codec::ScalarError>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decimal(String);

impl Decimal {
    /// The number `units` × 10<sup>−`scale`</sup>.
    pub fn new(units: i128, scale: u8) -> Self {
        Self::from_digits(units < 0, &units.unsigned_abs().to_string(), usize::from(scale))
    }

    /// The digits, with a minus sign and a point where there is one.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    fn from_digits(is_negative: bool, digits: &str, scale: usize) -> Self {
        let digits = digits.trim_start_matches('0');
        let padded = "0".repeat((scale + 1).saturating_sub(digits.len())) + digits;
        let (whole, fraction) = padded.split_at(padded.len() - scale);
        let sign = if is_negative && !digits.is_empty() { "-" } else { "" };
        let point = if fraction.is_empty() { "" } else { "." };
        Self([sign, whole, point, fraction].concat())
    }

    pub(super) fn parse_shifted(text: &str, exponent: isize) -> Result<Self, ScalarError> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let mut digits = [whole, fraction].concat();
        if !crate::syntax::is_digits(&digits) {
            return Err(ScalarError::new("it is not a decimal number"));
        }
        let scale = fraction.len().checked_add_signed(-exponent).unwrap_or_else(|| {
            digits.push_str(&"0".repeat(exponent.unsigned_abs() - fraction.len()));
            0
        });
        Ok(Self::from_digits(text.starts_with('-'), &digits, scale))
    }
}

impl Scalar for Decimal {
    const KIND: ScalarKind = ScalarKind::Number;
    const EXPECTED: &'static str = "a decimal number such as 19.99";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        Self::parse_shifted(text, 0)
    }

    fn to_text(&self) -> Cow<'_, str> {
        Cow::Borrowed(&self.0)
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        Ok(Self::new(u.arbitrary()?, u.int_in_range(0..=40)?))
    }

    #[cfg(feature = "schema")]
    fn simple_type() -> crate::describe::SimpleType {
        crate::describe::SimpleType(crate::describe::simple::Simple::Decimal)
    }

    fn parse_number(text: &str) -> Result<Self, ScalarError> {
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        // The bound keeps a few bytes of input from asking for a great many zeros.
        let exponent: i8 = exponent.parse().map_err(|_| ScalarError::new("its exponent is out of range"))?;
        Self::parse_shifted(mantissa, exponent.into())
    }
}

impl From<i64> for Decimal {
    fn from(value: i64) -> Self {
        Self(value.to_string())
    }
}
