//! What a message holds, as `inspect` and `convert` print it.

use omarest_common::codec::{Format, WriteOptions};
use omarest_rcs::bot::Chips;
use omarest_rcs::location::Coordinates;
use omarest_rcs::{Content, Error, Payload, TimeText};

use crate::json::{Json, Object, part};

pub(crate) fn to_json(content: &Content, is_pretty: bool) -> Json<'_> {
    Json::Object(object(content, &WriteOptions::new(Format::Json).with_pretty(is_pretty)))
}

fn object<'a>(content: &'a Content, options: &WriteOptions) -> Object<'a> {
    let written = |json: Result<String, Error>| Some(Json::Written(json.expect("JSON can hold any value").into()));
    let chips_of = |chips: &Chips| written(chips.write(options)).filter(|_| !chips.is_empty());
    let start: Object<'a> = Object::default().text("kind", Some(kind(content)));
    match content {
        Content::Referring { reference, content } => {
            let target = Object::default().text("relation", Some(reference.relation.as_str()));
            let reference: Json<'a> = Json::Object(target.text("target", Some(&reference.target)));
            match &**content {
                // A message in a message has a reference of its own.
                Content::Referring { .. } => start.with("content", Some(Json::Object(object(content, options)))),
                content => object(content, options),
            }
            .with("reference", Some(reference))
        }
        Content::Text { text, chips } => start.text("text", Some(text)).with("chips", chips_of(chips)),
        Content::File { file, chips } => {
            start.with("document", written(file.write(options))).with("chips", chips_of(chips))
        }
        Content::Card { card, chips } => {
            start.with("document", written(card.write(options))).with("chips", chips_of(chips))
        }
        Content::Chips(chips) => start.with("chips", written(chips.write(options))),
        Content::Location(location) => with_coordinates(start, location.coordinates())
            .real("radius", location.radius())
            .text("label", location.label())
            .text("timestamp", location.timestamp().map(TimeText::as_str))
            .with("document", written(location.write(options))),
        Content::Geo(geo) => with_coordinates(start, geo.coordinates)
            .text("crs", geo.crs.as_deref())
            .real("uncertainty", geo.uncertainty)
            .text("label", geo.label.as_deref())
            .texts("otherParameters", &geo.other_parameters),
        Content::Composing(composing) => start.with("document", written(composing.write(options))),
        Content::Notification(notification) => start
            .text("disposition", notification.disposition().map(|own| own.to_string()))
            .with("document", written(options.write(notification).map_err(Error::from))),
        Content::Response(response) => start.with("document", written(response.write(options))),
        Content::SharedData(data) => start.with("document", written(data.write(options))),
        Content::Parts(items) => start.list("parts", items.iter().map(|item| Json::Object(object(item, options)))),
        Content::Other(other) => start.and(part(other)),
        Content::Unreadable(bad) => start.and(part(&bad.part)).text("error", Some(bad.error.to_string())),
        _ => start,
    }
}

fn with_coordinates(object: Object<'_>, point: Coordinates) -> Object<'_> {
    object
        .real("latitude", Some(point.latitude))
        .real("longitude", Some(point.longitude))
        .real("altitude", point.altitude)
}

pub(crate) fn kind(content: &Content) -> &'static str {
    match content {
        Content::Text { .. } => "text",
        Content::File { .. } => "file",
        Content::Card { .. } => "card",
        Content::Location(_) => "location",
        Content::Geo(_) => "geo",
        Content::Composing(_) => "composing",
        Content::Notification(_) => "notification",
        Content::Response(_) => "response",
        Content::SharedData(_) => "sharedData",
        Content::Chips(_) => "chips",
        Content::Referring { .. } => "referring",
        Content::Parts(_) => "parts",
        Content::Unreadable(_) => "unreadable",
        _ => "other",
    }
}

/// Whether there is more to say about it than its parts' types and text do.
pub(crate) fn is_notable(content: &Content) -> bool {
    matches!(content, Content::Referring { .. })
        || content.chips().next().is_some()
        || content.items().any(|item| !matches!(item, Content::Text { .. } | Content::Other(_)))
}
