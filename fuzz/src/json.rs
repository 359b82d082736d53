//! Bytes to the documents of every OMA API and of instantCMR, as JSON.

use instantcmr_chat as cmr;
use omarest_common::codec::arbitrary::{Error, Result, Unstructured};
use omarest_common::codec::{Document, Format, ReadOptions};

use super::documents::{self, AnyDocument, Read};
use super::{assert_inert, peer};

/// What is read is well-formed and, once written, reads back equal.
pub fn check(input: &[u8]) -> bool {
    // A digit before the document says to read it as one of instantCMR's entities, and a letter as
    // the content of a root. Neither names its own type. 0xFD says that it is MessagePack.
    match input {
        [digit @ b'0'..=b'9', json @ ..] => entity(usize::from(digit - b'0'), json),
        [letter @ 0x40..0xC0, json @ ..] if *letter != b'{' => unwrapped(usize::from(letter - 0x40), json),
        [0xFD, packed @ ..] => unpacked(packed),
        _ => documents::check(input, Format::Json).is_some_and(|read| through_serde(input, &read)),
    }
}

/// A valid document.
pub fn sample(u: &mut Unstructured<'_>) -> Result<Vec<u8>> {
    if u.ratio(1, 5)? {
        let entity: cmr::AnyDocument = u.arbitrary()?;
        let names = cmr::AnyDocument::NAMES.iter();
        let digit: usize = names.take_while(|name| **name != entity.name()).count();
        return Ok(format!("{digit}{}", entity.to_json()).into());
    }
    if u.ratio(1, 8)? {
        let packed: Vec<u8> = rmp_serde::to_vec(&u.arbitrary::<AnyDocument>()?).expect("it can be stored");
        return Ok([&[0xFD], &packed[..]].concat());
    }
    let style = *u.choose(&documents::styles(Format::Json))?;
    let written = style.write(&u.arbitrary::<AnyDocument>()?);
    written.map(Vec::from).map_err(|_| Error::IncorrectFormat)
}

/// Stored state holds documents as serde data, so whatever was read can be stored and opened.
fn through_serde(input: &[u8], read: &Read) -> bool {
    peer::assert_is_json(input);
    let stored: String = serde_json::to_string(&read.value).expect("it can be stored");
    // Half of the inputs try a binary format, which needs each map's length beforehand.
    let opened: std::result::Result<AnyDocument, String> = if input.len().is_multiple_of(2) {
        serde_json::from_str(&stored).map_err(|error| error.to_string())
    } else {
        let packed: Vec<u8> = rmp_serde::to_vec(&read.value).expect("it can be stored");
        rmp_serde::from_slice(&packed).map_err(|error| error.to_string())
    };
    match opened {
        Ok(_) if read.is_mended => {}
        Ok(opened) => assert_eq!(serde_json::to_string(&opened).ok(), Some(stored)),
        Err(error) => assert!(error.contains("limit"), "{error}\n{stored}"),
    }
    true
}

/// What another serde format gives can be written as JSON and read.
fn unpacked(packed: &[u8]) -> bool {
    let Ok(value) = rmp_serde::from_slice::<AnyDocument>(packed) else { return false };
    let json: String = value.to_json();
    peer::assert_is_json(json.as_bytes());
    assert_eq!(AnyDocument::from_json(&json), Ok(value), "{json}");
    true
}

fn unwrapped(index: usize, json: &[u8]) -> bool {
    let roots = AnyDocument::roots();
    let options = ReadOptions::new().with_format(Format::Json);
    let options = options.with_root(roots[index % roots.len()].name());
    let Ok(value) = options.read::<AnyDocument>(json).inspect_err(assert_inert) else {
        return false;
    };
    peer::assert_is_json(json);
    assert_eq!(options.read(value.to_json()), Ok(value));
    true
}

fn entity(index: usize, json: &[u8]) -> bool {
    let name: &str = cmr::AnyDocument::NAMES[index % cmr::AnyDocument::NAMES.len()];
    let options = cmr::ReadOptions::new();
    let strict = cmr::AnyDocument::read(name, json, &options.clone().with_strict(true));
    let Ok(checked) = cmr::AnyDocument::check(name, json, &options).inspect_err(assert_inert) else {
        assert!(strict.is_err());
        return false;
    };
    checked.deviations.iter().for_each(assert_inert);
    assert_eq!(strict.is_ok(), checked.deviations.is_empty());
    let again = cmr::AnyDocument::read(name, checked.value.to_json(), &options);
    assert_eq!(again, Ok(checked.value));
    true
}
