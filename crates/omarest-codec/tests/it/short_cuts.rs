//! Tolerant reading takes short cuts where 33 bytes of input are left, and checking takes none.

use omarest_codec::*;

use crate::fixture::*;

#[track_caller]
fn assert_agree<T: Document + PartialEq + std::fmt::Debug>(options: &ReadOptions, text: &str) {
    let checked = options.check::<T>(text).map(|checked| checked.value);
    for room in [0, 1, 15, 16, 17, 31, 32, 33, 64] {
        let read = options.read::<T>(text.to_owned() + &" ".repeat(room));
        let summary = |error: &Error| (error.kind(), error.path().to_owned(), error.message().to_owned());
        assert_eq!(read.as_ref().map_err(summary), checked.as_ref().map_err(summary), "{text}");
    }
}

#[test]
fn every_spelling_of_a_scalar_reads_the_same() {
    let spellings = concat!(
        r#"7|07|0|-1|7.0|7e0|70000|true|truer|null|"7"|" 7"|""|" "|"true"|"\u0037"|"\ud83d"|[7]|"#,
        r#""\\"|"\\a"|"\\\\"|"\\\""|"\\a\n"|"\\é"|"\\ ""#
    );
    for name in ["tag", "weight", "fragile", "price", "state", "due", "resourceURL", "label", "person"] {
        for value in spellings.split('|') {
            for shape in [":_", ":[_]", ":[_ ]", ":[ _]", ":[_", ":[_,_]", " : [_, _]"] {
                let members = format!(r#""{name}"{}"#, shape.replace('_', value));
                assert_agree::<Parcel>(&ReadOptions::new(), &json_with(&members));
            }
            let element = format!("<{name}>{}</{name}>", value.trim_matches('"'));
            assert_agree::<Parcel>(&ReadOptions::new(), &xml_with(&element));
            assert_agree::<Parcel>(&ReadOptions::new(), &xml_with(&element.repeat(2)));
        }
    }
}

#[test]
fn limits_hold_at_their_edges() {
    for limit in 0..4 {
        for limits in [Limits::new().with_depth(limit), Limits::new().with_list_items(limit)] {
            let options = ReadOptions::new().with_limits(limits);
            assert_agree::<Parcel>(&options, &json_with(r#""tag":["b"]"#));
            assert_agree::<Parcel>(&options, &json_with(r#""tag":["b"],"tag":["c"]"#));
            assert_agree::<Parcel>(&options, &json_with(r#""tag":["b","c"]"#));
            assert_agree::<Parcel>(&options, &xml_with("<tag>b</tag><tag>c</tag>"));
        }
    }
}

#[test]
fn a_name_is_matched_whole_whatever_its_length() {
    #[derive(Debug, PartialEq, Element)]
    #[oma(root = "names", namespace = DEPOT)]
    struct Names {
        a: Option<u8>,
        #[oma(name = "abcdefghijklmnopqrstuvwxyz01234")]
        longest: Option<u8>,
        #[oma(name = "abcdefghijklmnopqrstuvwxyz012345")]
        too_long: Option<u8>,
        #[oma(choice)]
        handover: Option<Handover>,
        extensions: Extensions,
    }
    let all = "abcdefghijklmnopqrstuvwxyz0123456";
    for length in 0..=all.len() {
        for name in [all[..length].to_owned(), all[..length].to_owned() + "_"] {
            let text = format!(r#"{{"names":{{"{name}":1}}}}"#);
            assert_agree::<Names>(&ReadOptions::new(), &text);
            assert_agree::<Names>(&ReadOptions::new(), &format!("<names><{name}>1</{name}></names>"));
            let is_known = [1, 31, 32].contains(&name.len()) && !name.ends_with('_');
            assert_eq!(Names::from_json(text + &" ".repeat(40)).unwrap().extensions.is_empty(), is_known, "{name}");
        }
    }
}

#[test]
fn a_notable_character_is_found_at_every_place_of_every_length() {
    for length in 1..50 {
        for at in 0..length {
            for character in ["\"", "\\", "\n", "\r", "&", "<", "é"] {
                let text = "a".repeat(at) + character + &"a".repeat(length - at - 1);
                let parcel = Parcel::new(&text);
                let json: serde_json::Value = serde_json::from_str(&parcel.to_json()).unwrap();
                assert_eq!(json["parcel"]["label"], text);
                assert_eq!(Parcel::from_json(json.to_string()).unwrap(), parcel);
                let xml = parcel.to_xml().unwrap();
                assert_eq!(
                    roxmltree::Document::parse(&xml).unwrap().descendants().next_back().unwrap().text(),
                    Some(&*text)
                );
                assert_eq!(Parcel::from_xml(xml).unwrap(), parcel);
            }
        }
    }
}
