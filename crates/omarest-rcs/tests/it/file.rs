//! Files sent over HTTP, and typing indications.

use std::time::Duration;

use omarest_rcs::codec::{Format, WriteOptions};
use omarest_rcs::composing::IsComposing;
use omarest_rcs::file::{FileDisposition, FileInfo, FileTransfer};
use omarest_rcs::{Content, ErrorKind, Part, Payload, codec::ReadOptions};

use super::{NONE, deviations, time, written};

const UNTIL: &str = "2031-02-03T04:05:06Z";

fn xml(inside: &str) -> String {
    format!(
        "<file xmlns='urn:gsma:params:xml:ns:rcs:rcs:fthttp'>\n<file-info type='file'><file-size>5000000000</file-size>\
         {inside}<data url='https://f.example/1' until='{UNTIL}'/></file-info></file>"
    )
}

fn named(name: &str) -> String {
    xml(&format!("<file-name>{name}</file-name><content-type>audio/ogg</content-type>"))
}

fn memo() -> FileTransfer {
    let memo = FileInfo::new("https://f.example/1?a=1&b=2", "audio/ogg", 9_000, time(UNTIL));
    FileTransfer::new(memo.with_name("a <b>.ogg").with_audio_message(7).with_branded_url("https://s.example/1"))
        .with_thumbnail(FileInfo::new("https://f.example/2", "image/png", 90, time(UNTIL)))
}

#[test]
fn another_parser_finds_each_member_in_its_namespace_with_the_thumbnail_first() {
    let text = memo().to_part().unwrap().text().unwrap().into_owned();
    let document = roxmltree::Document::parse(&text).unwrap();
    let names = document.descendants().filter(|node| node.is_element()).map(|node| {
        let namespace = node.tag_name().namespace().unwrap().rsplit(':').next().unwrap();
        format!(
            "{namespace}:{}{}",
            node.tag_name().name(),
            node.attribute("type").map_or(String::new(), |it| format!("={it}"))
        )
    });
    assert_eq!(
        Vec::from_iter(names).join(" ").replace("fthttp:", ""),
        "file file-info=thumbnail file-size content-type data \
         file-info=file file-size file-name content-type rram:playing-length data fthttpext:branded-url"
    );
    assert!(text.contains("<am:playing-length>7</am:playing-length>"), "{text}");
    assert_eq!(deviations::<FileTransfer>(&text), NONE);
    assert!(memo().is_audio_message());
}

#[test]
fn a_file_reads_back_from_xml_and_json_however_it_is_indented() {
    for options in [Format::Xml, Format::Json].map(WriteOptions::new) {
        for options in [options, options.with_pretty(true)] {
            assert_eq!(FileTransfer::from_slice(memo().write(&options).unwrap()), Ok(memo()));
        }
    }
}

#[test]
fn an_undeclared_prefix_is_read_and_deviates() {
    let text = xml("<content-type>audio/ogg</content-type><am:playing-length>12</am:playing-length>");
    assert_eq!(FileTransfer::from_slice(&text).unwrap().file.playing_length, Some(12.into()));
    assert_eq!(deviations::<FileTransfer>(&text), ["Namespace"]);
    assert_eq!(deviations::<FileTransfer>(&text.replace("am:", "")), ["Namespace file/file-info/playing-length"]);

    let error = FileTransfer::from_slice(text.replace("am:", "other:")).unwrap_err().to_string();
    assert!(error.contains("line 2") && error.contains("`other` is not declared"), "{error}");
}

#[test]
fn text_that_was_not_escaped_is_read_as_it_was_meant() {
    for (sent, meant) in [
        ("R&D.ogg", "R&D.ogg"),
        ("a &amp; b & c&#33;", "a & b & c!"),
        ("x&y;z <3 +%20", "x&y;z <3 +%20"),
        ("<![CDATA[a&b]]>&<!-- & -->", "a&b&"),
    ] {
        assert_eq!(FileTransfer::from_slice(named(sent)).unwrap().file.name.unwrap(), meant);
        assert!(deviations::<FileTransfer>(&named(sent)).contains(&"Spelling".to_owned()));
    }
    let read = FileTransfer::from_slice(named("a").replace("example/1", "example/1?a=1&b=2&copy=3")).unwrap();
    assert_eq!(read.file.data.url, "https://f.example/1?a=1&b=2&copy=3");
}

#[test]
fn an_expiry_is_kept_as_text_whether_or_not_it_names_an_instant() {
    for (until, instant) in [("2031-02-03T12:05:06+0800", Some(UNTIL)), ("2031-02-03T04:05:06", None), ("2031", None)] {
        let read = FileTransfer::from_slice(named("a").replace(UNTIL, until)).unwrap();
        let own = read.file.data.until.as_ref().unwrap();
        assert_eq!(
            (own.as_str(), own.timestamp().map(|it| it.to_datetime())),
            (until, instant.map(|it| time(it).to_datetime()))
        );
        assert!(read.to_part().unwrap().text().unwrap().contains(&format!("until=\"{until}\"")));
    }
}

#[test]
fn what_linphone_leaves_out_is_read_but_written_only_unchecked() {
    let text = "<file><file-info type='file' file-disposition='attach'><data url='u'/><content-type>a/b</content-type>\
        <file-exist>1</file-exist></file-info></file>";
    let read = FileTransfer::from_slice(text).unwrap();
    assert_eq!((read.file.size, &read.file.disposition), (None, &Some(FileDisposition::Attachment)));
    let error = read.to_part().unwrap_err();
    assert!(error.kind() == ErrorKind::Unwritable && error.message().contains("file-size"), "{error}");
    assert_eq!(
        FileTransfer::from_slice(written(&read)).unwrap().file.extensions.get("file-exist").unwrap().text(),
        "1"
    );
}

#[test]
fn a_thumbnail_alone_is_no_file_and_a_second_file_is_kept() {
    let error = FileTransfer::from_slice(named("a").replace("'file'", "'thumbnail'")).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Missing);

    let two = named("a").replace("</file>", "<file-info type='file'><data url='second'/></file-info></file>");
    let read = FileTransfer::from_slice(&two).unwrap();
    assert_eq!((read.file.name.as_deref(), read.others[0].data.url.as_str()), (Some("a"), "second"));
    assert!(deviations::<FileTransfer>(&two).contains(&"ListBounds file".to_owned()));
}

#[test]
fn keys_stay_out_of_debug_wherever_they_end_up() {
    let text = xml("<file-key>S3CRET1</file-key><file-authTag>S3CRET2</file-authTag><odd/>").replace(
        "</file>",
        "<mls-file>S3CRET3</mls-file><encrypted-data xmlns='urn:google:am-ftpush-xml-encryption'>S3CRET4</encrypted-data></file>",
    );
    let checked = FileTransfer::check(&text, &ReadOptions::new()).unwrap();
    assert_eq!(checked.value.file.key.as_ref().unwrap().expose(), "S3CRET1");
    assert_eq!(written(&checked.value).matches("S3CRET").count(), 4);

    let broken = Content::from_part(&Part::new(FileTransfer::MEDIA_TYPE, text.replace("<odd/>", "</odd>")));
    assert_eq!(broken.errors().count(), 1);
    let shown = format!("{checked:?} {broken:?}");
    assert!(shown.contains("odd") && !shown.contains("S3CRET"), "{shown}");
}

#[test]
fn only_the_active_state_lasts_and_for_two_minutes_by_default() {
    let active_for = |inside: &str| {
        let text = format!("<isComposing xmlns='urn:ietf:params:xml:ns:im-iscomposing'>{inside}</isComposing>");
        IsComposing::from_slice(text).unwrap().active_for()
    };
    assert_eq!(active_for("<state>active</state>"), Some(Duration::from_secs(120)));
    assert_eq!(active_for("<refresh>45</refresh><state>ACTIVE</state>"), Some(Duration::from_secs(45)));
    assert_eq!(active_for("<state>idle</state><refresh>60</refresh>"), None);
    assert_eq!(active_for("<state>paused</state>"), None);
}

#[test]
fn an_odd_size_or_length_is_kept_and_deviates() {
    for (size, length) in [("-1", "3.5"), ("0.25", "-1")] {
        let text = xml(&format!("<content-type>a/b</content-type><am:playing-length>{length}</am:playing-length>"))
            .replace("5000000000", size);
        let read = FileTransfer::from_slice(&text).unwrap();
        let amounts =
            [read.file.size, read.file.playing_length].map(|own| (own.unwrap().get(), own.unwrap().to_string()));
        assert_eq!(amounts, [(None, size.to_owned()), (None, length.to_owned())]);
        assert_eq!(deviations::<FileTransfer>(&text).iter().filter(|it| it.starts_with("UnknownValue")).count(), 2);
        for format in [Format::Xml, Format::Json] {
            assert_eq!(FileTransfer::from_slice(read.write(&WriteOptions::new(format)).unwrap()).as_ref(), Ok(&read));
        }
    }
    for size in ["big", "NaN", "18446744073709551617"] {
        assert!(FileTransfer::from_slice(named("a").replace("5000000000", size)).is_err(), "{size}");
    }
}

#[test]
fn an_unreadable_thumbnail_is_kept_beside_its_file() {
    let thumbnail =
        "<file-info type='thumbnail'><file-key>S3CRET</file-key><am:playing-length>1</am:playing-length></file-info>";
    let text = named("a").replace('\n', thumbnail);
    let read = FileTransfer::from_slice(&text).unwrap();
    assert_eq!((read.file.name.as_deref(), &read.thumbnail), (Some("a"), &None));
    assert!(deviations::<FileTransfer>(&text).iter().any(|it| it.starts_with("Unreadable")));
    assert!(written(&read).contains("S3CRET") && !format!("{read:?}").contains("S3CRET"));
    assert_eq!(FileTransfer::from_slice(written(&read)), Ok(read));
    assert!(FileTransfer::from_slice(text.replace("'thumbnail'", "'file'")).unwrap_err().message().contains("data"));
}

#[test]
fn an_odd_refresh_or_last_activity_is_kept_and_deviates() {
    let text = "<isComposing xmlns='urn:ietf:params:xml:ns:im-iscomposing'><state>active</state>\
        <lastactive>2031-02-03T04:05:06</lastactive><refresh>0</refresh></isComposing>";
    let read = IsComposing::from_slice(text).unwrap();
    assert_eq!(read.active_for(), Some(Duration::from_secs(120)));
    assert_eq!(
        deviations::<IsComposing>(text),
        ["UnknownValue isComposing/lastactive", "UnknownValue isComposing/refresh"]
    );
    assert!(written(&read).contains("04:05:06</lastactive><refresh>0<"));
}
