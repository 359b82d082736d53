//! The standard library's types as scalars.

use std::borrow::Cow;
use std::num::{IntErrorKind, NonZeroU32, NonZeroU64};

use super::{Decimal, Scalar, ScalarError, ScalarKind};

impl Scalar for String {
    const KIND: ScalarKind = ScalarKind::String;
    const EXPECTED: &'static str = "a string";

    #[inline]
    fn parse(text: &str) -> Result<Self, ScalarError> {
        Ok(text.to_owned())
    }

    #[inline]
    fn to_text(&self) -> Cow<'_, str> {
        Cow::Borrowed(self)
    }
}

impl Scalar for bool {
    const KIND: ScalarKind = ScalarKind::Boolean;
    const EXPECTED: &'static str = "true or false";

    #[inline]
    fn parse(text: &str) -> Result<Self, ScalarError> {
        match text {
            "true" | "1" => Ok(true),
            "false" | "0" => Ok(false),
            _ => Err(ScalarError::new("it is not a boolean")),
        }
    }

    #[inline]
    fn to_text(&self) -> Cow<'_, str> {
        Cow::Borrowed(if *self { "true" } else { "false" })
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
        u.arbitrary()
    }
}

/// Parses through the widest type, so that `-1` for an unsigned type is "out of range". A whole
/// number may have a point or an exponent, as Gson and JavaScript write it.
#[cold]
fn parse_integer<T: TryFrom<i128>>(text: &str) -> Result<T, ScalarError> {
    let (mantissa, exponent): (&str, &str) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    // A shift past every digit and the 39 of the widest type changes no verdict, and only costs memory.
    let most: isize = mantissa.len().cast_signed().saturating_add(40);
    let exponent: isize = match exponent.parse::<isize>() {
        Ok(exponent) => exponent.clamp(-most, most),
        Err(error) => match error.kind() {
            IntErrorKind::PosOverflow if crate::syntax::is_digits(exponent.trim_start_matches('+')) => most,
            IntErrorKind::NegOverflow if crate::syntax::is_digits(&exponent[1..]) => -most,
            _ => return Err(not_an_integer()),
        },
    };
    let decimal: Decimal = Decimal::parse_shifted(mantissa, exponent).map_err(|_| not_an_integer())?;
    let (whole, fraction) = decimal.as_str().split_once('.').unwrap_or((decimal.as_str(), ""));
    if fraction.bytes().any(|digit| digit != b'0') {
        return Err(not_an_integer());
    }
    whole.parse::<i128>().ok().and_then(|number| T::try_from(number).ok()).ok_or_else(out_of_range)
}

fn is_plain_integer(text: &str) -> bool {
    !text.contains(['.', 'e', 'E'])
}

fn not_an_integer() -> ScalarError {
    ScalarError::new("it is not an integer")
}

fn out_of_range() -> ScalarError {
    ScalarError::new("it is out of range")
}

macro_rules! integers {
    ($($name:ty: $range:literal,)*) => {$(
        impl Scalar for $name {
            const KIND: ScalarKind = ScalarKind::Number;
            const EXPECTED: &'static str = concat!("an integer from ", $range);

            #[inline]
            fn parse(text: &str) -> Result<Self, ScalarError> {
                text.parse().or_else(|_| parse_integer(text))
            }

            fn is_well_spelt(text: &str) -> bool {
                is_plain_integer(text)
            }

            fn to_text(&self) -> Cow<'_, str> {
                Cow::Owned(self.to_string())
            }

            #[cfg(feature = "arbitrary")]
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                u.arbitrary()
            }

            #[cfg(feature = "schema")]
            fn simple_type() -> crate::describe::SimpleType {
                crate::describe::SimpleType::integer(Self::MIN as i64, Self::MAX as u64)
            }

            #[inline]
            fn to_unsigned(value: &Self) -> Option<u64> {
                u64::try_from(*value).ok()
            }
        }
    )*};
}

integers! {
    i8: "-128 to 127",
    i16: "-32768 to 32767",
    i32: "-2147483648 to 2147483647",
    i64: "-9223372036854775808 to 9223372036854775807",
    u8: "0 to 255",
    u16: "0 to 65535",
    u32: "0 to 4294967295",
    u64: "0 to 18446744073709551615",
}

macro_rules! positive_integers {
    ($($name:ty, $inner:ty: $range:literal,)*) => {$(
        impl Scalar for $name {
            const KIND: ScalarKind = ScalarKind::Number;
            const EXPECTED: &'static str = concat!("an integer from ", $range);

            fn parse(text: &str) -> Result<Self, ScalarError> {
                Self::new(<$inner>::parse(text)?).ok_or_else(out_of_range)
            }

            fn is_well_spelt(text: &str) -> bool {
                is_plain_integer(text)
            }

            fn to_text(&self) -> Cow<'_, str> {
                Cow::Owned(self.to_string())
            }

            #[cfg(feature = "arbitrary")]
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                Ok(Self::new(u.arbitrary()?).unwrap_or(Self::MIN))
            }

            #[cfg(feature = "schema")]
            fn simple_type() -> crate::describe::SimpleType {
                crate::describe::SimpleType::integer(1, Self::MAX.get() as u64)
            }

            fn to_unsigned(value: &Self) -> Option<u64> {
                Scalar::to_unsigned(&value.get())
            }
        }
    )*};
}

positive_integers! {
    NonZeroU32, u32: "1 to 4294967295",
    NonZeroU64, u64: "1 to 18446744073709551615",
}

macro_rules! floats {
    ($($name:ident),*) => {$(
        /// `xsd:float` or `xsd:double`. Amounts of money belong in a [`Decimal`](crate::Decimal).
        impl Scalar for $name {
            const KIND: ScalarKind = ScalarKind::Number;
            const EXPECTED: &'static str = "a floating-point number";

            fn parse(text: &str) -> Result<Self, ScalarError> {
                let is_numeral = text.bytes().any(|byte| byte.is_ascii_digit());
                match (text, text.parse::<Self>()) {
                    ("INF" | "+INF" | "-INF" | "NaN", Ok(value)) => Ok(value),
                    (_, Ok(value)) if is_numeral && value.is_finite() => Ok(value),
                    (_, Ok(_)) if is_numeral => Err(out_of_range()),
                    _ => Err(ScalarError::new("it is not a number")),
                }
            }

            fn to_text(&self) -> Cow<'_, str> {
                match *self {
                    Self::INFINITY => Cow::Borrowed("INF"),
                    Self::NEG_INFINITY => Cow::Borrowed("-INF"),
                    value => Cow::Owned(value.to_string()),
                }
            }

            #[cfg(feature = "arbitrary")]
            fn arbitrary(u: &mut arbitrary::Unstructured<'_>) -> arbitrary::Result<Self> {
                let value: Self = u.arbitrary()?;
                Ok(if value.is_nan() { 0.0 } else { value })
            }
        }
    )*};
}

floats!(f32, f64);
