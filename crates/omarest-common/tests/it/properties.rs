//! Seeded versions of the fuzz targets.

use std::collections::HashSet;
use std::fmt::Debug;

use omarest_common::codec::ReadOptions;
use omarest_common::codec::arbitrary::{Arbitrary, Unstructured};
use omarest_common::{Address, AnyDocument, ApiRequest, Document, Format, Operation, Options, RequestError, Resource};

use crate::api::*;
use crate::model::Holder;

fn values<T: for<'a> Arbitrary<'a>>(count: u64) -> impl Iterator<Item = T> {
    (0..count).map(|seed| {
        let mut bytes: Vec<u8> = vec![0; 512];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        Unstructured::new(&bytes).arbitrary().unwrap_or_else(|error| panic!("seed {seed}: {error}"))
    })
}

/// Text made of the pieces that a parser cares about.
fn soups(pieces: &'static [&'static str], count: u64) -> impl Iterator<Item = String> {
    (0..count).map(move |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..rng.usize(0..12)).map(|_| pieces[rng.usize(..pieces.len())]).collect()
    })
}

fn survives_both_formats<D: Document + Debug + PartialEq + for<'a> Arbitrary<'a>>() {
    let strict = ReadOptions::new().with_strict(true);
    for document in values::<D>(300) {
        for text in [document.to_xml().expect("a valid value can be written"), document.to_json()] {
            assert_eq!(strict.read::<D>(&text).as_ref(), Ok(&document), "{text}");
        }
    }
}

#[test]
fn every_type_survives_xml_and_json() {
    survives_both_formats::<AnyDocument>();
    survives_both_formats::<Holder>();
}

#[test]
fn every_operation_survives_http() {
    let mut seen: HashSet<&str> = HashSet::new();
    for request in values::<Request>(500) {
        seen.insert(request.route().operation());
        for format in [Format::Xml, Format::Json] {
            let server = server().with_options(Options::new().with_format(format).with_strict(true));
            let http = request.to_http(&server).unwrap();
            assert_eq!(Request::from_http_with(&http, &server).as_ref(), Ok(&request));
            assert_eq!(Request::from_http(&http).as_ref(), Ok(&request));
        }
    }
    assert_eq!(seen.len(), Request::ROUTES.len());
}

fn results_survive<O: Operation<Response: Clone + Debug + PartialEq + for<'a> Arbitrary<'a>>>() {
    for result in values::<O::Response>(100) {
        for url in ["/?resFormat=XML", "/?resFormat=JSON"] {
            let response = O::write_response(&request("GET", url, &[], ""), Ok(result.clone()));
            assert_eq!(O::read_response(response).as_ref(), Ok(&result));
        }
    }
}

#[test]
fn every_result_survives_http() {
    results_survive::<CreateNote>();
    results_survive::<FindNote>();
    results_survive::<GetNote>();
    results_survive::<GetTag>();
    results_survive::<AddTag>();
}

#[test]
fn every_resource_survives_its_url() {
    for tag in values::<Tag>(500) {
        assert_eq!(Tag::from_url(tag.url(&server())), Ok(tag));
    }
}

#[test]
fn any_path_and_accept_give_an_operation_or_a_readable_refusal() {
    const PATH: &[&str] =
        &["/", "/", "/notes/v1/s/u", "/notes", "/v2", "/n1", "%", "%00", "%FF", "..", "?", "&text=", "resFormat="];
    const ACCEPT: &[&str] = &["*", "/", "*/*", "application/json", ";", "q=", "0", "NaN", ",", "\"", "\\", "é"];
    let mut statuses: HashSet<u16> = HashSet::new();
    for (path, accept) in soups(PATH, 3000).zip(soups(ACCEPT, 3000)) {
        let http = request("GET", &format!("/{path}"), &[("accept", &accept)], "");
        if let Err(refusal) = Request::from_http(&http) {
            statuses.insert(refusal.status().as_u16());
            assert!(AnyDocument::from_slice(refusal.to_http().body()).is_ok(), "{path}");
        }
    }
    assert!(statuses.is_superset(&[400, 404, 406].into()), "{statuses:?}");
}

#[test]
fn a_damaged_body_gives_an_operation_or_a_readable_refusal() {
    let mut rng = fastrand::Rng::with_seed(1);
    for request in values::<Request>(1000) {
        let mut http = request.to_http(&server()).unwrap();
        let body: &mut Vec<u8> = http.body_mut();
        if !body.is_empty() {
            let at: usize = rng.usize(..body.len());
            body[at] = rng.u8(..);
        }
        if let Err(refusal) = Request::from_http(&http) {
            assert!(refusal.status().is_client_error(), "{refusal}");
            assert!(RequestError::from_slice(refusal.to_http().body()).is_ok());
        }
    }
}

#[test]
fn a_valid_address_equals_its_canonical_form() {
    const PIECES: &[&str] = &[
        "tel:",
        "sip:",
        "short:",
        "acr:",
        "+",
        "1",
        "-",
        "a",
        "é",
        "@",
        "h.example",
        ";",
        ";ext=",
        ";user=phone",
        ";user=rcstk",
        "%",
        "%41",
        "%2f",
        "?",
        ":",
        "[",
        "]",
        " ",
    ];
    let soups = soups(PIECES, 20_000).map(Address::from);
    for address in soups.chain(values(200)) {
        let canonical = Address::from(address.canonical().as_ref());
        assert!(address.validate().is_err() || canonical == address, "{address} {canonical}");
    }
    assert!(values::<Address>(200).all(|address| address.validate().is_ok()));
}
