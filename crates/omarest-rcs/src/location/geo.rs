//! The `geo:` URI (RFC 5870), with RCS's label.

use std::fmt;
use std::str::FromStr;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode};

use super::Coordinates;
use super::coordinates::finite;
use crate::macros::setters;
use crate::{Error, ErrorKind, Part};

const GEO: &str = "geo";
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');
/// Each takes many times the memory of its text.
const MOST_PARAMETERS: usize = 32;

/// A location as the text of an SMS. `Display` and `FromStr` give and take the URI.
///
/// ```
/// # use omarest_rcs::location::GeoUri;
/// let geo: GeoUri = "geo:31.24,121.49;crs=gcj02;u=15;rcs-l=The%20Bund".parse()?;
/// assert_eq!(geo.label.as_deref(), Some("The Bund"));
/// assert!(!geo.is_wgs84());
/// # Ok::<(), omarest_rcs::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct GeoUri {
    /// The point, in the system that [`crs`](Self::crs) names.
    pub coordinates: Coordinates,
    /// The coordinate reference system: `wgs84` if absent. China's `gcj02` is displaced from that by hundreds of metres.
    pub crs: Option<String>,
    /// How far off the point may be, in metres.
    pub uncertainty: Option<f64>,
    /// The place's name, decoded. What is not valid percent-encoded UTF-8, as in an SMS that was cut, stays as written.
    #[doc(alias = "rcs-l")]
    pub label: Option<String>,
    /// The parameters that this version does not know, as they were written.
    pub other_parameters: Vec<String>,
}

impl GeoUri {
    /// A point in WGS 84.
    pub fn new(coordinates: Coordinates) -> Self {
        Self { coordinates, crs: None, uncertainty: None, label: None, other_parameters: Vec::new() }
    }

    setters! {
        with_crs => crs: Option<String>,
        with_uncertainty => uncertainty: Option<f64>,
        with_label => label: Option<String>,
    }

    /// Whether the coordinates are those that GPS and most maps use.
    pub fn is_wgs84(&self) -> bool {
        self.crs.as_deref().is_none_or(|crs| crs.eq_ignore_ascii_case("wgs84"))
    }

    /// Writes the URI as a `text/plain` part.
    ///
    /// # Errors
    ///
    /// If it would not be read back as itself, as with coordinates that are out of range.
    pub fn to_part(&self) -> Result<Part, Error> {
        let text: String = self.to_string();
        if text.parse::<Self>().map_err(Error::into_unwritable)? != *self {
            return Err(Error::unwritable(GEO, &text, "one of the other parameters is not one unknown parameter"));
        }
        Ok(Part::plain_text(text))
    }
}

/// Reads text that is one URI and nothing else. The label may hold raw spaces and semicolons, since Samsung's clients do not encode it.
impl FromStr for GeoUri {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refuse = |why: &str| Error::invalid(GEO, text, why);
        let (_, rest): (&str, &str) = (text.trim().split_at_checked("geo:".len()))
            .filter(|(scheme, rest)| scheme.eq_ignore_ascii_case("geo:") && !rest.contains(char::is_control))
            .ok_or_else(|| refuse("expected one line that starts with `geo:`"))?;
        let mut unread: Option<&str> = Some(rest);
        let mut pieces = std::iter::from_fn(|| {
            let (piece, after): (&str, &str) = unread.map(|text| text.split_at(piece_length(text)))?;
            unread = after.strip_prefix(';');
            Some(piece)
        });
        let coordinates: Coordinates = Coordinates::from_numbers(pieces.next().unwrap_or_default().split(','))
            .map_err(|_| refuse("expected a latitude, a comma and a longitude"))?;
        let mut geo: Self = coordinates.fault().map_or(Ok(Self::new(coordinates)), |why| Err(refuse(why)))?;
        for piece in pieces.by_ref().take(MOST_PARAMETERS) {
            let (name, value): (&str, &str) = piece.split_once('=').unwrap_or((piece, ""));
            let is_repeated: bool = match name.trim().to_ascii_lowercase().as_str() {
                "crs" => geo.crs.replace(decode(value.trim())).is_some(),
                "rcs-l" => geo.label.replace(decode(value)).is_some(),
                "u" => {
                    let metres: Option<f64> = finite(value).filter(|metres| *metres >= 0.0);
                    geo.uncertainty.replace(metres.ok_or_else(|| refuse("expected metres after `u=`"))?).is_some()
                }
                _ => {
                    geo.other_parameters.push(piece.trim().to_owned());
                    false
                }
            };
            if is_repeated {
                return Err(refuse("a parameter occurs twice"));
            }
        }
        match pieces.next() {
            Some(_) => Err(Error::new(
                ErrorKind::LimitExceeded,
                GEO,
                format!("over the limit of {MOST_PARAMETERS} parameters"),
            )),
            None => Ok(geo),
        }
    }
}

/// The length of the first piece. A label runs on over what is no parameter, but not past a known one.
fn piece_length(text: &str) -> usize {
    let is_named =
        |piece: &str, name: &str| piece.split('=').next().is_some_and(|own| own.trim().eq_ignore_ascii_case(name));
    let is_known = |piece: &str| is_parameter(piece) && ["crs", "u", "rcs-l"].iter().any(|name| is_named(piece, name));
    let mut pieces = text.split(';');
    let first: &str = pieces.next().unwrap_or_default();
    let (mut length, mut end): (usize, usize) = (first.len(), first.len());
    if first.contains('=') && is_named(first, "rcs-l") {
        for piece in pieces.take_while(|piece| !is_known(piece)) {
            end += ";".len() + piece.len();
            length = if is_parameter(piece) { length } else { end };
        }
    }
    length
}

/// RFC 5870 section 3.3.
fn is_parameter(piece: &str) -> bool {
    let is_made_of = |text: &str, marks: &[u8]| {
        !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_alphanumeric() || marks.contains(&byte))
    };
    let starts_with_hex =
        |text: &str| text.get(..2).is_some_and(|two| two.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let is_value =
        |value: &str| is_made_of(value, b"[]:&+$-_.!~*'()%") && value.split('%').skip(1).all(starts_with_hex);
    piece.split_once('=').map_or(is_made_of(piece, b"-"), |(name, value)| is_made_of(name, b"-") && is_value(value))
}

fn decode(text: &str) -> String {
    let bytes: Vec<u8> = percent_decode_str(text).collect();
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid()].into_iter().chain(percent_encode(chunk.invalid(), RESERVED)))
        .collect()
}

impl fmt::Display for GeoUri {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "geo:{}", self.coordinates.join(","))?;
        self.crs.iter().try_for_each(|crs| write!(f, ";crs={}", utf8_percent_encode(crs, RESERVED)))?;
        self.uncertainty.iter().try_for_each(|metres| write!(f, ";u={metres}"))?;
        self.other_parameters.iter().try_for_each(|parameter| write!(f, ";{parameter}"))?;
        // Last, since a malformed parameter after it would be read as more of it.
        self.label.iter().try_for_each(|label| write!(f, ";rcs-l={}", utf8_percent_encode(label, RESERVED)))
    }
}
