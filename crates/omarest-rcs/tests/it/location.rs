//! Locations, as documents and as `geo:` text.

use omarest_rcs::location::{Coordinates, GeoUri, Location};
use omarest_rcs::{Content, ErrorKind, Part, Payload};

use super::{NONE, deviations, time, written};

fn pier(coordinates: Coordinates) -> Location {
    Location::new("tel:+15550100", "l1", coordinates, time("2031-02-03T04:05:06Z")).with_label("Pier \"3\" & <Co>")
}

fn circle() -> Location {
    pier(Coordinates::new(-33.8568, 151.2153))
        .with_radius(12.5)
        .with_time_offset(600)
        .with_expiry(time("2031-02-04T00:00:00Z"))
}

#[test]
fn another_parser_finds_each_member_in_its_namespace_under_its_usual_prefix() {
    let text = written(&circle()).replace("<rpid:time-offset", "<rpid:time-offset rpid:until='2031-02-04T00:00:00Z'");
    assert_eq!(deviations::<Location>(&text), NONE);
    let text = written(&Location::from_slice(text).unwrap());
    let document = roxmltree::Document::parse(&text).unwrap();
    let find = |namespace, name| document.descendants().find(|node| node.has_tag_name((namespace, name))).unwrap();
    assert_eq!(find("http://www.opengis.net/gml", "pos").text(), Some("-33.8568 151.2153"));
    assert_eq!(
        find("http://www.opengis.net/pidflo/1.0", "radius").attribute("uom"),
        Some("urn:ogc:def:uom:EPSG::9001")
    );
    assert_eq!(find("urn:ietf:params:xml:ns:pidf:geopriv10", "retention-expiry").text(), Some("2031-02-04T00:00:00Z"));
    assert!(
        find("urn:ietf:params:xml:ns:pidf:rpid", "time-offset")
            .has_attribute(("urn:ietf:params:xml:ns:pidf:rpid", "until"))
    );
    let push = find("urn:gsma:params:xml:ns:rcs:rcs:geolocation", "rcspushlocation");
    assert_eq!(push.attribute("label"), Some("Pier \"3\" & <Co>"));
    assert!(text.contains("<gp:location-info><gs:Circle srsName=\"urn:ogc:def:crs:EPSG::4326\"><gml:pos>"), "{text}");
}

#[test]
fn senders_habits_are_read() {
    let text = written(&circle());
    let read = |from: &str, to: &str| {
        assert!(text.contains(from), "{text}");
        Location::from_slice(text.replace(from, to)).unwrap()
    };
    assert_eq!(read("rcsenvelope", "rcsenveloppe"), circle());
    assert_eq!(read("-33.8568 151.2153", "-33.8568, 151.2153"), circle());
    assert_eq!(read("<rcspushlocation ", "<rcspushlocation xmlns='' "), circle());
    assert_eq!(read("&amp; &lt;Co&gt;", "& <Co>"), circle());
    assert_eq!(read("151.2153", "151.2153 4.5").coordinates().altitude, Some(4.5));
    assert_eq!(read(">600<", "><").time_offset(), None);
    assert_eq!(read(" entity=\"tel:+15550100\"", "").entity(), None);
    assert_eq!(read("EPSG::9001", "EPSG::9002").radius(), None);
}

#[test]
fn an_unknown_member_with_a_known_name_gets_no_prefix() {
    let text = written(&circle()).replace("<timestamp>", "<note><geopriv until='x'/></note><timestamp>");
    let again = written(&Location::from_slice(text).unwrap());
    assert!(again.contains("<note><geopriv until=\"x\"/></note>"), "{again}");
}

#[test]
fn coordinates_that_could_be_misread_are_an_error_with_its_place() {
    for position in ["-33,8568 151,2153", "-33.8568", "1 2 3 4", "NaN 1", "north east"] {
        let error = Location::from_slice(written(&circle()).replace("-33.8568 151.2153", position)).unwrap_err();
        assert!(error.message().contains("Circle/pos, line 1"), "{error}");
    }
}

#[test]
fn a_place_that_is_not_on_earth_is_not_written() {
    let faulty = [
        pier(Coordinates::new(90.1, 0.0)),
        pier(Coordinates::new(0.0, -180.1)),
        pier(Coordinates::new(f64::NAN, 0.0)),
        circle().with_radius(-1.0),
    ];
    for location in faulty {
        assert_eq!(location.to_part().unwrap_err().kind(), ErrorKind::Unwritable);
        assert_eq!(location.to_geo().to_part().unwrap_err().kind(), ErrorKind::Unwritable);
    }
    assert!(pier(Coordinates::new(-90.0, 180.0)).to_part().is_ok());
}

#[test]
fn a_geo_label_is_decoded_as_far_as_it_can_be() {
    for (written, meant) in [
        ("Caf%C3%A9 Nord", "Café Nord"),
        ("北京", "北京"),
        ("100% a+b", "100% a+b"),
        ("Cut%20%F0%9F%8", "Cut %F0%9F%8"),
    ] {
        let geo: GeoUri = format!("GEO:1.5,-2,30;CRS=gcj02;u=0.5;x-y=%20;rcs-l={written}\r\n").parse().unwrap();
        assert_eq!(geo.label.as_deref(), Some(meant));
        assert_eq!(
            (geo.coordinates.longitude, geo.coordinates.altitude, geo.uncertainty),
            (-2.0, Some(30.0), Some(0.5))
        );
        assert_eq!((geo.is_wgs84(), &geo.other_parameters[..]), (false, &["x-y=%20".to_owned()][..]));
        assert_eq!(geo.to_string().parse(), Ok(geo));
    }
}

#[test]
fn text_that_is_more_or_less_than_one_geo_uri_stays_text() {
    for text in
        ["geo:1,2 come over", "see geo:1,2", "geo:1,2\nsoon", "geo:91,2", "geo:1", "geo:1,2;u=far", "geo:1,2;u=1;u=2"]
    {
        assert_eq!(Content::from_part(&Part::plain_text(text)), Content::from(text));
    }
    let geo = GeoUri::new(Coordinates::new(1.0, 2.0));
    assert_eq!(Content::from_part(&Part::plain_text("geo:1,2")), Content::Geo(geo));
}

#[test]
fn a_geo_label_runs_on_over_what_is_no_parameter() {
    for (rest, label, others) in [
        ("Bar; Grill", "Bar; Grill", 0),
        ("Bar;Grill; 北京;x=1", "Bar;Grill; 北京", 1),
        (";-);u=5", ";-)", 0),
        ("Bar;open", "Bar", 1),
        ("Bar;u=5;x y", "Bar", 1),
    ] {
        let geo: GeoUri = format!("geo:1,2;rcs-l={rest}").parse().unwrap();
        assert_eq!((geo.label.as_deref(), geo.other_parameters.len()), (Some(label), others), "{rest}");
        assert_eq!(geo.to_string().parse(), Ok(geo));
    }
}

#[test]
fn a_quote_that_ends_no_value_belongs_to_the_label() {
    let text = written(&circle().with_label("LABEL"));
    for label in [r#"Cafe "Paris""#, r#""A" & "B" side"#, r#"12" pizza"#] {
        assert_eq!(Location::from_slice(text.replace("LABEL", label)).unwrap().label(), Some(label));
        assert!(deviations::<Location>(&text.replace("LABEL", label)).contains(&"Spelling".to_owned()));
    }
    assert_eq!(Location::from_slice(text.replace("\"LABEL\"", "'Joe's'")).unwrap().label(), Some("Joe's"));
    assert!(Location::from_slice(text.replace("\"l1\"", "\"l1")).is_err());
}
