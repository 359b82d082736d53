//! Arguments are taken in the forms that callers have them in.

use omarest_nms::common::Scopes;
use omarest_nms::cpm::payload::AddressList;
use omarest_nms::{Address, AnyUri, Flag, FlagList, FolderName, Object, Parent, Part, Path, Reference};

#[test]
fn a_parent_is_a_path_or_a_url_in_any_form() {
    let (text, url) = (String::from("/inbox"), AnyUri::from("https://example.com/folders/7"));
    let (path, relative) = (Path::from(&text), AnyUri::from("/folders/7"));
    let new = Object::new;
    for object in [new().with_parent(&path), new().with_parent("/inbox"), new().with_parent(&text)] {
        assert_eq!(object.parent, Some(Parent::Path(path.clone())));
    }
    for parent in [Parent::from(&url), url.as_str().into(), url.to_string().into(), (&Reference::from(&url)).into()] {
        assert_eq!(parent, Parent::Folder(url.clone()));
    }
    assert_eq!(Parent::from(&relative), Parent::Folder(relative));
}

#[test]
fn names_are_parsed_and_borrowed() {
    let (seen, csv) = (String::from("\\seen"), String::from("text/csv"));
    assert_eq!((Flag::from(&seen), seen.parse()), (Flag::SEEN, Ok(Flag::SEEN)));
    assert_eq!(FlagList::from(vec![&seen, &seen]), FlagList::from(&[Flag::SEEN][..]));
    assert!(&"/a".parse::<Path>().unwrap() == "/a");
    assert_eq!(Scopes::from(["a", "b"]), "a b".parse().unwrap());
    assert_eq!(Part::new(&csv, "a,b").content_type().unwrap().essence(), "text/csv");
    assert_eq!(Address::from(&AnyUri::from(&Address::from("tel:+1"))).as_str(), "tel:+1");
}

/// Each of these compiles only while its type has one such impl, so `From<&String>` or `PartialEq<&str>` beside it
/// would break programs.
#[test]
fn a_sole_conversion_still_drives_inference() {
    let text = String::from("tel:+1");
    assert_eq!(Scopes::from(text.as_ref()).to_string(), text);
    assert_eq!(AddressList::from(text.as_ref()).to_string(), text);
    assert_eq!(FolderName::from(text.as_ref()), FolderName::new(&text));
    assert!(Address::from(&text) == "tel:+1".into());
}
