//! Bytes to what RCS messages carry.

use std::fmt::Debug;

use omarest_common::codec::arbitrary::{Error, Result, Unstructured};
use omarest_common::codec::multipart::Limits;
use omarest_common::codec::{Format, ReadOptions, WriteOptions};
use omarest_nms::rcs::bot::{Chips, Response, RichCard, SharedData};
use omarest_nms::rcs::composing::IsComposing;
use omarest_nms::rcs::file::FileTransfer;
use omarest_nms::rcs::location::Location;
use omarest_nms::rcs::{Content, ErrorKind, Part, Payload};

use super::{assert_inert, peer};

/// The input is a MIME entity. What is read, once written, reads back the same.
pub fn check(input: &[u8]) -> bool {
    let Ok(part) = Part::from_mime(input.to_vec(), &Limits::new()) else {
        return false;
    };
    for leaf in part.leaves() {
        payload::<FileTransfer>(leaf);
        payload::<Location>(leaf);
        payload::<IsComposing>(leaf);
        payload::<RichCard>(leaf);
        payload::<Chips>(leaf);
        payload::<Response>(leaf);
        payload::<SharedData>(leaf);
    }
    let content: Content = Content::from_part(&part);
    content.errors().for_each(assert_inert);
    drop(content.to_part().inspect_err(assert_inert));

    let again: Content = Content::from_part(&content.to_part_unchecked().expect("what is read can be written"));
    assert_eq!(summary(&again), summary(&content));
    content.errors().next().is_none() && !matches!(content, Content::Other(_))
}

/// The items and the chips. An error's place may move when its part is written, and a radius that is not a number
/// equals nothing.
fn summary(content: &Content) -> (Vec<String>, Vec<String>) {
    let (mut items, mut chips): (Vec<String>, Vec<String>) = Default::default();
    for item in content.items() {
        chips.extend(item.chips().map(|chip| format!("{chip:?}")));
        match (item, read_alone(item)) {
            (_, Some(inner)) => {
                let (inner_items, inner_chips) = summary(&inner);
                items.extend(inner_items);
                chips.extend(inner_chips);
            }
            (Content::Chips(_), _) => {}
            (Content::Text { text, .. }, _) => items.push(text.clone()),
            (Content::Geo(geo), _) => items.push(geo.to_string()),
            _ => items.push(format!("{:?}", std::mem::discriminant(item))),
        }
    }
    (items, chips)
}

/// What a part holds that is past a limit only where it lies. Writing leaves out a CPIM wrapper with no reference, and
/// so can bring it within the limit.
fn read_alone(item: &Content) -> Option<Content> {
    let Content::Unreadable(bad) = item else { return None };
    let alone: Content = (bad.error.kind() == ErrorKind::LimitExceeded).then(|| Content::from_part(&bad.part))?;
    (!matches!(&alone, Content::Unreadable(still) if still.part == bad.part)).then_some(alone)
}

/// Valid content.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    let part: Part = u.arbitrary::<Content>()?.to_part().expect("a generated value is within its limits");
    part.to_mime().map_err(|_| Error::IncorrectFormat)
}

/// Reading and checking agree, another parser takes what is written, and what has no deviation passes the limits.
fn payload<P: Payload + Debug + PartialEq>(leaf: &Part) {
    let Some(bytes) = leaf.content().filter(|_| leaf.content_type().is_some_and(|own| own.essence() == P::MEDIA_TYPE))
    else {
        return;
    };
    let checked = P::check(bytes, &ReadOptions::new().with_format(P::FORMAT)).inspect_err(assert_inert);
    let Ok(checked) = checked else { return };
    checked.deviations.iter().for_each(assert_inert);
    let is_comparable: bool = P::from_slice(bytes).as_ref() == Ok(&checked.value);
    assert!(is_comparable || format!("{:?}", checked.value).contains("NaN"));

    for is_pretty in [false, true] {
        let text: String =
            checked.value.write(&WriteOptions::new(P::FORMAT).with_pretty(is_pretty)).expect("it was read");
        match P::FORMAT {
            Format::Xml => peer::assert_reads_the_same(&text),
            Format::Json => drop(serde_json::from_str::<serde_json::value::Value>(&text).inspect_err(|error| {
                assert!(
                    error.to_string().contains("out of range") || error.to_string().contains("escape"),
                    "{error}\n{text}"
                );
            })),
        }
        let again: P = P::from_slice(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert!(!is_comparable || again == checked.value, "{again:?}\n{:?}", checked.value);
    }
    assert!(!checked.deviations.is_empty() || checked.value.to_part().is_ok(), "{:?}", checked.value.to_part());
}
