//! Numbers that a body can be understood without.

use std::borrow::Cow;
use std::fmt;

#[cfg(feature = "arbitrary")]
use crate::codec::arbitrary::{self, Unstructured};
use crate::codec::{Decimal, Scalar, ScalarError, ScalarKind};

/// A size or a duration as it was sent. A number that is no `T`, such as -1 or 3.5, is kept and is a deviation.
///
/// ```
/// # use omarest_rcs::{Amount, codec::Scalar};
/// assert_eq!(Amount::<u64>::parse("12")?.get(), Some(12));
/// assert_eq!(Amount::<u64>::parse("-1")?.get(), None);
/// # Ok::<(), omarest_rcs::codec::ScalarError>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Amount<T>(Sent<T>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Sent<T> {
    Sound(T),
    /// The bits of an `f64`, which itself is not `Eq`.
    Odd(u64),
}

impl<T> Amount<T> {
    /// The value, unless the format does not allow it. `Display` gives the number either way.
    pub fn get(self) -> Option<T> {
        if let Sent::Sound(value) = self.0 { Some(value) } else { None }
    }
}

impl<T> From<T> for Amount<T> {
    fn from(value: T) -> Self {
        Self(Sent::Sound(value))
    }
}

impl<T: Scalar> fmt::Display for Amount<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.to_text())
    }
}

impl<T: Scalar> fmt::Debug for Amount<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<T: Scalar> Scalar for Amount<T> {
    const KIND: ScalarKind = ScalarKind::Number;
    const EXPECTED: &'static str = T::EXPECTED;

    fn parse(text: &str) -> Result<Self, ScalarError> {
        T::parse(text).map(Self::from).or_else(|error| {
            let is_exact = |number: &f64| {
                Decimal::parse(text).is_ok_and(|sent| {
                    let digits: &str = sent.as_str();
                    let digits: &str = if digits.contains('.') { digits.trim_end_matches('0') } else { digits };
                    number.to_string() == digits.trim_end_matches('.')
                })
            };
            text.parse().ok().filter(is_exact).map(|number: f64| Self(Sent::Odd(number.to_bits()))).ok_or(error)
        })
    }

    fn to_text(&self) -> Cow<'_, str> {
        match &self.0 {
            Sent::Sound(value) => value.to_text(),
            Sent::Odd(bits) => f64::from_bits(*bits).to_string().into(),
        }
    }

    fn deviates(&self) -> bool {
        matches!(self.0, Sent::Odd(_))
    }

    fn is_well_spelt(text: &str) -> bool {
        T::is_well_spelt(text) || T::parse(text).is_err()
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        T::arbitrary(u).map(Self::from)
    }
}
