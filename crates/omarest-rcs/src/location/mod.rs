//! A place: as a document, or as the `geo:` text that stands in for it in an SMS.
//!
//! ```
//! use omarest_rcs::location::{Coordinates, Location};
//! use omarest_rcs::{Payload, Timestamp};
//!
//! let pier = Coordinates::new(53.5461, 9.9661);
//! let location = Location::new("tel:+12025550100", "l1", pier, Timestamp::UNIX_EPOCH).with_label("Pier 3");
//!
//! let read = Location::from_part(&location.to_part()?)?;
//! assert_eq!((read.coordinates().latitude, read.label()), (53.5461, Some("Pier 3")));
//! assert_eq!(read.to_geo().to_string(), "geo:53.5461,9.9661;rcs-l=Pier%203");
//! # Ok::<(), omarest_rcs::Error>(())
//! ```

mod coordinates;
mod geo;
mod wire;

pub use self::coordinates::Coordinates;
pub use self::geo::GeoUri;
use self::wire::{Envelope, FOREIGN, Geopriv, LocationInfo, METRES, Push, Radius, Shape, ShapeKind, TimeOffset};
use crate::codec::{Format, ReadOptions, Token, WriteOptions};
use crate::payload::sealed::Sealed;
use crate::{Address, Checked, Error, Payload, TimeText, xml};

/// A point or a circle, as `application/vnd.gsma.rcspushlocation+xml`.
///
/// The document nests seven deep, so its values are behind methods. What they do not reach is written back as it came.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias = "rcsenvelope", alias = "rcspushlocation")]
pub struct Location(Box<Envelope>);

impl Location {
    /// A point in WGS 84, with all that Samsung's clients insist on: who sends it, an id for it, and when.
    pub fn new(
        entity: impl Into<Address>,
        id: impl Into<Token>,
        coordinates: Coordinates,
        timestamp: impl Into<TimeText>,
    ) -> Self {
        let info = LocationInfo::new(ShapeKind::Point(Shape::at(coordinates)));
        Self(Box::new(Envelope::new(entity, Push::new(id, Geopriv::new(info)).with_timestamp(timestamp))))
    }

    /// Names the place. With no label, Samsung's clients take it for the sender's own position.
    #[must_use]
    pub fn with_label(mut self, label: impl Into<String>) -> Self {
        self.0.push.label = Some(label.into());
        self
    }

    /// Makes the point the centre of a circle.
    #[must_use]
    pub fn with_radius(mut self, metres: f64) -> Self {
        let circle: Shape = self.shape().clone().with_radius(Radius::new(metres).with_uom(METRES));
        self.0.push.geopriv.location_info.shape = ShapeKind::Circle(circle);
        self
    }

    /// Says until when the receiver may keep it.
    #[must_use]
    pub fn with_expiry(mut self, expiry: impl Into<TimeText>) -> Self {
        self.0.push.geopriv.usage_rules.get_or_insert_default().retention_expiry = Some(expiry.into());
        self
    }

    /// Says how many minutes the time at that place is ahead of UTC.
    #[must_use]
    pub fn with_time_offset(mut self, minutes: i16) -> Self {
        self.0.push.time_offset = Some(TimeOffset::new(minutes.to_string()));
        self
    }

    /// The sender. Google's clients may leave it out.
    pub fn entity(&self) -> Option<&Address> {
        self.0.entity.as_ref()
    }

    /// The sender's id for this location.
    pub fn id(&self) -> Option<&str> {
        self.0.push.id.as_ref().map(Token::as_str)
    }

    /// The place's name.
    pub fn label(&self) -> Option<&str> {
        self.0.push.label.as_deref()
    }

    /// The point, or the circle's centre.
    pub fn coordinates(&self) -> Coordinates {
        self.shape().pos
    }

    /// The coordinate reference system as a URN. It is WGS 84 from every sender that is known.
    #[doc(alias = "srsName")]
    pub fn crs(&self) -> Option<&str> {
        self.shape().srs_name.as_ref().map(Token::as_str)
    }

    /// The circle's radius in metres. A point has none, and one in another unit is a deviation and is not given.
    pub fn radius(&self) -> Option<f64> {
        self.shape().radius.as_ref().filter(|radius| radius.is_in_metres()).map(|radius| radius.value)
    }

    /// When the position was taken.
    pub fn timestamp(&self) -> Option<&TimeText> {
        self.0.push.timestamp.as_ref()
    }

    /// Until when the receiver may keep it.
    #[doc(alias = "retention-expiry")]
    pub fn expiry(&self) -> Option<&TimeText> {
        self.0.push.geopriv.usage_rules.as_ref()?.retention_expiry.as_ref()
    }

    /// How many minutes the time at that place is ahead of UTC.
    pub fn time_offset(&self) -> Option<i16> {
        self.0.push.time_offset.as_ref()?.minutes()
    }

    /// The text that stands in for this location in an SMS.
    pub fn to_geo(&self) -> GeoUri {
        GeoUri { uncertainty: self.radius(), label: self.0.push.label.clone(), ..GeoUri::new(self.coordinates()) }
    }

    fn shape(&self) -> &Shape {
        let (ShapeKind::Point(shape) | ShapeKind::Circle(shape)) = &self.0.push.geopriv.location_info.shape;
        shape
    }
}

impl Sealed for Location {
    fn read(bytes: &[u8], options: &ReadOptions, is_checking: bool) -> Result<Checked<Self>, Error> {
        let Checked { value, deviations } = xml::read(bytes, options, FOREIGN, is_checking)?;
        Ok(Checked { value: Self(Box::new(value)), deviations })
    }
}

impl Payload for Location {
    const MEDIA_TYPE: &'static str = "application/vnd.gsma.rcspushlocation+xml";
    const FORMAT: Format = Format::Xml;

    fn write(&self, options: &WriteOptions) -> Result<String, Error> {
        xml::write(&*self.0, options, FOREIGN)
    }
}
