//! Latitude and longitude.

use std::borrow::Cow;

#[cfg(feature = "arbitrary")]
use crate::codec::arbitrary::{self, Unstructured};
use crate::codec::{Scalar, ScalarError, ScalarKind};

/// A point on the earth.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Coordinates {
    /// Degrees north, from -90 to 90.
    pub latitude: f64,
    /// Degrees east, from -180 to 180.
    pub longitude: f64,
    /// Metres. Samsung's clients refuse a [`Location`](super::Location) that has one.
    pub altitude: Option<f64>,
}

impl Coordinates {
    /// A point with no altitude.
    pub const fn new(latitude: f64, longitude: f64) -> Self {
        Self { latitude, longitude, altitude: None }
    }

    /// What is wrong with them, if they are not on the earth.
    pub(crate) fn fault(&self) -> Option<&'static str> {
        let is_on_earth: bool = self.latitude.abs() <= 90.0 && self.longitude.abs() <= 180.0;
        (!is_on_earth).then_some("the coordinates are out of range; expected a latitude to ±90 and a longitude to ±180")
    }

    pub(super) fn from_numbers<'a>(numbers: impl Iterator<Item = &'a str>) -> Result<Self, ScalarError> {
        let numbers: Option<Vec<f64>> = numbers.take(4).map(finite).collect();
        match numbers.as_deref() {
            Some(&[latitude, longitude]) => Ok(Self::new(latitude, longitude)),
            Some(&[latitude, longitude, altitude]) => Ok(Self { latitude, longitude, altitude: Some(altitude) }),
            _ => Err(ScalarError::new("it is not two or three numbers")),
        }
    }

    pub(super) fn join(&self, separator: &str) -> String {
        let numbers = [self.latitude, self.longitude].into_iter().chain(self.altitude);
        Vec::from_iter(numbers.map(|number| number.to_string())).join(separator)
    }
}

pub(super) fn finite(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.is_finite())
}

/// `gml:pos`. Google's clients also read commas between the numbers.
impl Scalar for Coordinates {
    const KIND: ScalarKind = ScalarKind::Token;
    const EXPECTED: &'static str = "a latitude, a space and a longitude";

    fn parse(text: &str) -> Result<Self, ScalarError> {
        // One kind of separator at a time, so that the decimal commas in `48,7 3` are an error and no other place.
        if text.contains(',') {
            Self::from_numbers(text.split(','))
        } else {
            Self::from_numbers(text.split_ascii_whitespace())
        }
    }

    fn to_text(&self) -> Cow<'_, str> {
        self.join(" ").into()
    }

    #[cfg(feature = "arbitrary")]
    fn arbitrary(u: &mut Unstructured<'_>) -> arbitrary::Result<Self> {
        let mut degrees = |most: i32| Ok(f64::from(u.int_in_range(-most * 10_000_000..=most * 10_000_000)?) / 1e7);
        Ok(Self::new(degrees(90)?, degrees(180)?))
    }
}
