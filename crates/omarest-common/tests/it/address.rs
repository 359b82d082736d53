use std::collections::{BTreeMap, BTreeSet, HashMap};

use omarest_common::{Address, AddressKind};

#[test]
fn each_form_of_address_is_valid_and_classified() {
    for (text, kind) in [
        ("tel:+19585550100", AddressKind::GlobalNumber),
        ("TEL:+1-(958)-555.0100;ext=2", AddressKind::GlobalNumber),
        ("tel:5550100", AddressKind::NationalNumber),
        ("tel:*21#;phone-context=example.com", AddressKind::NationalNumber),
        ("sip:alice@example.com", AddressKind::Sip),
        ("sips:a%20b@[2001:db8::1]:5061;transport=tcp?subject=x", AddressKind::Sip),
        ("sip:example.com", AddressKind::Sip),
        ("short:12345", AddressKind::ShortCode),
        ("acr:pseudonym123", AddressKind::Acr),
        ("x-alias.1:a/b", AddressKind::Alias),
    ] {
        assert_eq!(text.parse::<Address>().map(|address| address.kind()), Ok(kind), "{text}");
    }
}

#[test]
fn an_invalid_address_is_kept_but_does_not_validate() {
    for (text, reason) in [
        ("", "no scheme"),
        ("+19585550100", "no scheme"),
        ("acr:", "nothing follows"),
        ("tel:+", "global number"),
        ("tel:+1x", "global number"),
        ("tel:--", "national number"),
        ("tel:+1 958", "percent-encode"),
        ("acr:100%", "percent-encode"),
        ("short:12-34", "short code"),
        ("sip:@example.com", "user part"),
        ("sip:a@", "host"),
        ("sip:a@example.com:99999", "host"),
        ("sip:a@[::g]", "host"),
    ] {
        let address = Address::from(text);
        assert_eq!(address.as_str(), text);
        assert!(address.validate().unwrap_err().to_string().contains(reason), "{text}");
    }
}

#[test]
fn spellings_of_one_address_are_equal_and_others_are_not() {
    let groups: &[&[&str]] = &[
        &["tel:+19585550100", " Tel:+1-958-555-0100 ", "tel:+1(958)555.0100;cpc=x", "+1 958 555 0100"],
        &["tel:+19585550100;ext=12", "tel:+19585550100;EXT=1-2;x=y"],
        &["tel:19585550100"],
        &["19585550100"],
        &["short:19585550100"],
        &["tel:5a;phone-context=+1-958", "tel:5A;phone-context=+1958"],
        &["tel:5a;phone-context=a-b.example", "tel:5a;phone-context=A-B.example"],
        &["tel:5a;phone-context=ab.example"],
        &["sip:al.ice@example.com", "SIP:%61l.ice@EXAMPLE.com;transport=tcp?subject=x"],
        &["sip:alice@example.com"],
        &["sip:Alice@example.com"],
        &["sips:alice@example.com"],
        &["sip:alice@example.com:5060"],
        &["sip:alice@example.com;user=rcstk", "sip:alice@example.com;x=1;USER=RCSTK"],
        &["sip:+19585550100@example.com", "sip:+1-958-555-0100@example.com;user=phone"],
        &["sip:a%2fb@example.com", "sip:a%2Fb@example.com"],
        &["sip:a%%32Fb@example.com"],
        &["sip:%2B1@example.com", "sip:%2b-1@example.com;user=phone"],
        &["sip:M.Curie@example.com;user=phone", "sip:M.Curie@example.com"],
        &["sip:mcurie@example.com;user=phone", "sip:mcurie@example.com"],
        &["sip:A.Bee@example.com;user=phone"],
        &["sip:abee@example.com;user=phone"],
        &["sip:+1-x@example.com;user=phone"],
        &["sip:+1x@example.com;user=phone"],
        &["sip:*2-1%23@example.com;user=phone", "sip:*21%23@example.com"],
        &["sip:5-A;phone-context=x@example.com;user=phone", "sip:5a;phone-context=x@example.com"],
        &["tel:M.Curie"],
        &["tel:mcurie"],
        &["short:Info-Line"],
        &["short:infoline"],
        &["sip:a@[2001:DB8::0:7]", "sip:a@[2001:0db8:0:0:0:0:0:7];transport=tcp"],
        &["sip:a@[2001:db8::7]:5060", "sip:a@[2001:db8:0::7]:5060"],
        &["sip:a@[2001:db8::7:5060]"],
        &["sip:[::ffff:192.0.2.1]", "sip:[::FFFF:c000:201]"],
        &["acr:auth", "acr:Authorization"],
        &["acr:a-b"],
        &["acr:ab"],
        &["acr:AB"],
    ];
    let by_hash: HashMap<Address, usize> = groups.iter().map(|group| group[0].into()).zip(0..).collect();
    let by_order: BTreeSet<Address> = groups.concat().into_iter().map(Address::from).collect();
    assert_eq!((by_hash.len(), by_order.len()), (groups.len(), groups.len()));
    for (index, group) in groups.iter().enumerate() {
        for text in *group {
            assert_eq!(by_hash.get(&Address::from(*text)), Some(&index), "{text}");
        }
    }
}

#[test]
fn only_a_sip_uri_with_user_rcstk_is_anonymized() {
    assert!(Address::from("sip:+abc123@example.com;user=rcstk").is_anonymized());
    for text in ["sip:a@example.com;user=phone", "sip:a;user=rcstk@example.com", "tel:+1;user=rcstk"] {
        assert!(!Address::from(text).is_anonymized(), "{text}");
    }
}

#[test]
fn an_address_is_a_json_key_and_keeps_its_spelling() {
    let json = r#"{"tel:+1-958":1}"#;
    let map: HashMap<Address, u8> = serde_json::from_str(json).unwrap();
    assert_eq!(map[&"tel:+1958".into()], 1);
    assert_eq!(serde_json::to_string(&map).unwrap(), json);
}

#[test]
fn a_stored_address_keeps_its_spelling_and_is_compared_afresh() {
    let json = r#"{"sip:M.Curie@x.example;user=phone":1,"sip:a@[2001:db8:0::7]":2,"sip:mcurie@x.example":3}"#;
    let map: BTreeMap<Address, u8> = serde_json::from_str(json).unwrap();
    assert_eq!(map[&"sip:a@[2001:db8::7]".into()], 2);
    assert_eq!(serde_json::to_string(&map).unwrap(), json);
}
