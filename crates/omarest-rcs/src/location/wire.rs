//! The elements of a location, which come from PIDF-LO and GML.

#![allow(unreachable_pub, reason = "the derive names these types in trait impls")]

use super::Coordinates;
use crate::codec::{Choice, Element, Extensions, Namespace, Token};
use crate::xml::Foreign;
use crate::{Address, TimeText};

const GEOLOCATION: Namespace = Namespace::new("", "urn:gsma:params:xml:ns:rcs:rcs:geolocation").with_native_scalars();
const RPID: Namespace = Namespace::new("rpid", "urn:ietf:params:xml:ns:pidf:rpid");
const GEOPRIV: Namespace = Namespace::new("gp", "urn:ietf:params:xml:ns:pidf:geopriv10");
const GML: Namespace = Namespace::new("gml", "http://www.opengis.net/gml");
const SHAPES: Namespace = Namespace::new("gs", "http://www.opengis.net/pidflo/1.0");

pub(super) const FOREIGN: &[Foreign] = &[
    ("rcspushlocation/place-type", RPID),
    ("rcspushlocation/place-type/@until", RPID),
    ("rcspushlocation/time-offset", RPID),
    ("rcspushlocation/time-offset/@until", RPID),
    ("rcspushlocation/geopriv", GEOPRIV),
    ("rcspushlocation/geopriv/location-info", GEOPRIV),
    ("rcspushlocation/geopriv/location-info/Point", GML),
    ("rcspushlocation/geopriv/location-info/Point/pos", GML),
    ("rcspushlocation/geopriv/location-info/Circle", SHAPES),
    ("rcspushlocation/geopriv/location-info/Circle/pos", GML),
    ("rcspushlocation/geopriv/location-info/Circle/radius", SHAPES),
    ("rcspushlocation/geopriv/usage-rules", GEOPRIV),
    ("rcspushlocation/geopriv/usage-rules/retention-expiry", GEOPRIV),
];

const WGS_84: &str = "urn:ogc:def:crs:EPSG::4326";
pub(super) const METRES: &str = "urn:ogc:def:uom:EPSG::9001";

#[derive(Clone, Debug, PartialEq, Element)]
#[oma(root = "rcsenvelope", alias = "rcsenveloppe", namespace = GEOLOCATION, qualified)]
pub struct Envelope {
    #[oma(attribute, required)]
    pub entity: Option<Address>,
    #[oma(name = "rcspushlocation")]
    pub push: Push,
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Element)]
pub struct Push {
    #[oma(attribute, required)]
    pub id: Option<Token>,
    #[oma(attribute)]
    pub label: Option<String>,
    #[oma(name = "place-type")]
    pub place_type: Option<PlaceType>,
    #[oma(name = "time-offset")]
    pub time_offset: Option<TimeOffset>,
    pub geopriv: Geopriv,
    pub timestamp: Option<TimeText>,
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Element)]
pub struct PlaceType {
    #[oma(attribute)]
    pub until: Option<TimeText>,
    #[oma(wildcard)]
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Element)]
#[oma(check = Self::faults)]
pub struct TimeOffset {
    #[oma(attribute)]
    pub until: Option<TimeText>,
    /// Orange leaves it empty.
    #[oma(text)]
    pub text: String,
    pub extensions: Extensions,
}

impl TimeOffset {
    pub(super) fn minutes(&self) -> Option<i16> {
        self.text.trim().parse().ok()
    }

    fn faults(&self) -> Vec<String> {
        let is_odd: bool = self.minutes().is_none() && !self.text.trim().is_empty();
        Vec::from_iter(is_odd.then(|| "the offset is no number of minutes".to_owned()))
    }
}

#[derive(Clone, Debug, PartialEq, Element)]
pub struct Geopriv {
    #[oma(name = "location-info")]
    pub location_info: LocationInfo,
    #[oma(name = "usage-rules")]
    pub usage_rules: Option<UsageRules>,
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Element)]
pub struct UsageRules {
    #[oma(name = "retention-expiry")]
    pub retention_expiry: Option<TimeText>,
    pub extensions: Extensions,
}

#[derive(Clone, Debug, PartialEq, Element)]
#[oma(check = Self::faults)]
pub struct LocationInfo {
    #[oma(choice)]
    pub shape: ShapeKind,
    pub extensions: Extensions,
}

impl LocationInfo {
    fn faults(&self) -> Vec<String> {
        let (ShapeKind::Point(shape) | ShapeKind::Circle(shape)) = &self.shape;
        let radius: Option<&Radius> = shape.radius.as_ref();
        let is_circle: bool = matches!(self.shape, ShapeKind::Circle(_));
        let faults: [Option<&str>; 5] = [
            shape.pos.fault(),
            shape.pos.altitude.map(|_| "the position has an altitude; expected two coordinates"),
            (is_circle != radius.is_some()).then_some("expected a radius in a circle, and none in a point"),
            radius.filter(|own| !own.is_in_metres()).map(|_| "the radius has another unit; expected metres"),
            radius.filter(|own| !(0.0..f64::INFINITY).contains(&own.value)).map(|_| "the radius is no length"),
        ];
        faults.into_iter().flatten().map(str::to_owned).collect()
    }
}

#[derive(Clone, Debug, PartialEq, Choice)]
pub enum ShapeKind {
    #[oma(name = "Point")]
    Point(Shape),
    #[oma(name = "Circle")]
    Circle(Shape),
}

#[derive(Clone, Debug, PartialEq, Element)]
pub struct Shape {
    #[oma(attribute)]
    pub srs_name: Option<Token>,
    pub pos: Coordinates,
    pub radius: Option<Radius>,
    pub extensions: Extensions,
}

impl Shape {
    pub(super) fn at(coordinates: Coordinates) -> Self {
        Self::new(coordinates).with_srs_name(WGS_84)
    }
}

#[derive(Clone, Debug, PartialEq, Element)]
pub struct Radius {
    #[oma(attribute)]
    pub uom: Option<Token>,
    #[oma(text)]
    pub value: f64,
    pub extensions: Extensions,
}

impl Radius {
    pub(super) fn is_in_metres(&self) -> bool {
        self.uom.as_ref().is_none_or(|unit| unit.as_str().eq_ignore_ascii_case(METRES))
    }
}
