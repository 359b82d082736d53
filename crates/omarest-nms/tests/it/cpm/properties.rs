//! Seeded round trips of arbitrary values, and of damaged input.

use std::fmt::Debug;

use omarest_nms::codec::arbitrary::{Arbitrary, Unstructured};
use omarest_nms::codec::multipart::{Limits, Part};
use omarest_nms::codec::{Document, Format, ReadOptions};
use omarest_nms::cpm::payload::AnyDocument;
use omarest_nms::cpm::sdp::FileAttributes;
use omarest_nms::cpm::{AnyFolder, AnyObject, Direction, Layout, cpim};

use super::uploaded;

fn values<T: for<'a> Arbitrary<'a> + Debug>(count: u64) -> impl Iterator<Item = T> {
    (0..count).map(|seed| {
        let mut bytes = [0; 2048];
        fastrand::Rng::with_seed(seed).fill(&mut bytes);
        T::arbitrary(&mut Unstructured::new(&bytes)).expect("any bytes give a value")
    })
}

fn damaged(mut bytes: Vec<u8>, rng: &mut fastrand::Rng) -> Vec<u8> {
    const DAMAGE: &[u8] = b"\r\n\t .-;:=*\"\\%<>u0\xC3";
    for _ in 0..2 {
        let at = rng.usize(..bytes.len());
        bytes.splice(at..at + rng.usize(0..=1), [DAMAGE[rng.usize(..DAMAGE.len())]]);
    }
    bytes
}

#[test]
fn any_object_survives_a_request() {
    for (view, format) in values::<AnyObject>(400).zip([Format::Xml, Format::Json].into_iter().cycle()) {
        assert_eq!(AnyObject::from_upload(&uploaded(view.to_upload().unwrap(), format)), Ok(view));
    }
}

#[test]
fn any_folder_is_classified_as_itself() {
    for view in values::<AnyFolder>(50) {
        assert_eq!(AnyFolder::from_folder(&view.to_folder(&Layout::new()).unwrap(), &Layout::new()), view);
    }
}

#[test]
fn any_document_is_written_without_deviations() {
    let strict = ReadOptions::new().with_strict(true);
    for document in values::<AnyDocument>(300) {
        assert_eq!(strict.read(document.to_xml().unwrap()).as_ref(), Ok(&document));
        assert_eq!(strict.read(document.to_json()), Ok(document));
    }
}

#[test]
fn cpim_messages_read_back_equal_even_after_damage() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut survivors = 0;
    for message in values::<cpim::Message>(1000) {
        let bytes = message.to_bytes().unwrap();
        assert_eq!(cpim::Message::from_bytes(bytes.clone()), Ok(message));
        if let Ok(read) = cpim::Message::from_bytes(damaged(bytes, &mut rng)) {
            assert_eq!(cpim::Message::from_bytes(read.to_bytes().unwrap()), Ok(read));
            survivors += 1;
        }
    }
    assert!(survivors > 100, "{survivors}");
}

#[test]
fn file_attributes_read_back_equal_even_after_damage() {
    let mut rng = fastrand::Rng::with_seed(2);
    let mut survivors = 0;
    for file in values::<FileAttributes>(2000) {
        let sdp = file.to_sdp().unwrap();
        assert_eq!(sdp.parse(), Ok(file));
        if let Ok(read) = String::from_utf8_lossy(&damaged(sdp.into_bytes(), &mut rng)).parse::<FileAttributes>() {
            assert_eq!(read.to_sdp().unwrap().parse(), Ok(read));
            survivors += 1;
        }
    }
    assert!(survivors > 100, "{survivors}");
}

#[test]
fn whatever_is_imported_from_damaged_mime_can_be_stored_and_read_again() {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut survivors = 0;
    for message in values::<cpim::Message>(400) {
        let entity = message.to_part().unwrap().with_header("To", "\"A, B\" <tel:+1>, tel:+2").to_mime().unwrap();
        let Ok(entity) = Part::from_mime(damaged(entity, &mut rng), &Limits::new()) else {
            continue;
        };
        if let Ok(view) = AnyObject::from_mime(&entity, Some(Direction::In)) {
            assert_eq!(AnyObject::from_upload(&view.to_upload().unwrap()), Ok(view));
            survivors += 1;
        }
    }
    assert!(survivors > 40, "{survivors}");
}
