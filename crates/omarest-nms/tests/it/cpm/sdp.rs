//! The file attributes of RFC 5547.

use omarest_nms::cpm::payload::{FileObject, FileTransfer, FileTransferType};
use omarest_nms::cpm::sdp::{FileAttributes, FileHash, FileRange};
use omarest_nms::cpm::{Direction, ErrorKind, FileTransferHistory};

use super::{fault, time};

const FILE: &str = "m=message 9 TCP/MSRP *\r\ni=The view\r\na=sendonly\r\n\
    a=file-selector:name:\"Été 100%25 %22a%2Fb%22.jpg\" type:text/plain;x=\"a b\" size:4092 hash:sha-1:0A:FF later:1\r\n\
    a=file-transfer-id:t1\r\na=file-disposition:render\r\n\
    a=file-date:creation:\"Wed, 1 May 2024 10:00:00 +0200\" read:\"Thu, 2 May 2024 10:00:00 +0000\"\r\n\
    a=file-icon:cid:small@example.com\r\na=file-range:1-*\r\n";

fn file() -> FileAttributes {
    FileAttributes::new()
        .with_description("The view")
        .with_name("Été 100% \"a/b\".jpg")
        .with_media_type("text/plain; x=\"a b\"")
        .with_size(4092)
        .with_hashes([FileHash::new("sha-1", [10, 255])])
        .with_other_selectors(["later:1"])
        .with_transfer_id("t1")
        .with_disposition("render")
        .with_created(time("2024-05-01T10:00:00+02:00"))
        .with_read(time("2024-05-02T10:00:00Z"))
        .with_icon("cid:small@example.com")
        .with_range(FileRange::new(1, None))
        .with_other_lines(["m=message 9 TCP/MSRP *", "a=sendonly"])
}

#[test]
fn every_attribute_is_read_and_written() {
    assert_eq!(FILE.parse(), Ok(file()));
    assert_eq!(file().to_sdp().unwrap(), FILE);
}

#[test]
fn indentation_and_misspelt_hashes_are_tolerated() {
    assert_eq!(FILE.replace("\r\n", "\n\t  ").replace("sha-1:0A:FF", "SHA1:0a:ff").parse(), Ok(file()));
    assert_eq!("a=file-selector".parse(), Ok(FileAttributes::new()));
}

#[test]
fn files_are_told_apart_by_media_lines_or_by_repetition() {
    let whole = format!("v=0\r\ni=A session\r\nm=audio 9 RTP/AVP 0\r\n{FILE}{FILE}");
    assert_eq!(FileAttributes::parse_all(&whole).unwrap(), [file(), file()]);
    let fragment = FileAttributes::parse_all("i=A\na=file-selector:size:1\ni=B\na=file-selector:size:2").unwrap();
    let described = |text: &str, size| FileAttributes::new().with_description(text).with_size(size);
    assert_eq!(fragment, [described("A", 1), described("B", 2)]);
}

#[test]
fn a_malformed_attribute_is_named_with_its_line() {
    for (name, value) in [
        ("file-selector", "size:99999999999999999999"),
        ("file-selector", "size:1 size:2"),
        ("file-selector", "name:\"open"),
        ("file-selector", "type:jpeg"),
        ("file-selector", "hash:sha-1:0A:F"),
        ("file-date", "creation:\"yesterday\""),
        ("file-date", "deletion:\"Wed, 1 May 2024 10:00:00 +0200\""),
        ("file-range", "5-4"),
        ("file-icon", "cid:second"),
    ] {
        let result = format!("a=file-icon:cid:first\n\na={name}:{value}").parse::<FileAttributes>();
        assert_eq!(result.as_ref().unwrap_err().line(), Some(3));
        assert_eq!(fault(result), format!("Invalid {name}"));
    }
}

#[test]
fn text_never_adds_a_line_or_a_selector() {
    let named = FileAttributes::new().with_name("a\" size:1\r\na=file-icon:cid:x\0\\");
    assert_eq!(named.to_sdp().unwrap().parse(), Ok(named));
    let new = FileAttributes::new;
    for file in [
        new().with_description("a\r\na=file-range:1-2"),
        new().with_icon("cid:x\ni=y"),
        new().with_other_lines(["a=file-selector:size:1"]),
        new().with_other_selectors(["x:1 size:1"]),
        new().with_media_type("a/b size:1"),
        new().with_hashes([FileHash::new("x size", [1])]),
        new().with_range(FileRange::new(2, Some(1))),
    ] {
        assert_eq!(file.to_sdp().unwrap_err().kind(), ErrorKind::Unwritable, "{file:?}");
    }
}

#[test]
fn sdp_has_up_to_ten_thousand_lines() {
    let files = |lines: usize| FileAttributes::parse_all(&"a=file-selector\n".repeat(lines));
    assert_eq!(files(10_000).unwrap().len(), 10_000);
    assert_eq!(files(10_001).unwrap_err().message(), "over the limit of 10000 lines of SDP");
}

#[test]
fn sdp_has_up_to_a_mebibyte_in_a_fragment_and_in_a_whole_history() {
    let sdp = |bytes: usize| format!("i={}", "x".repeat(bytes - 2));
    let history = |bytes: usize| {
        let document = FileTransfer::new(FileTransferType::OneToOne, sdp(9))
            .with_file_object([FileObject::new("cid:a").with_sdp(sdp(bytes - 9))]);
        FileTransferHistory::new(Direction::In, document).files().map(drop)
    };
    let outcomes = |bytes: usize| {
        let one = sdp(bytes).parse::<FileAttributes>().map(drop);
        [one, FileAttributes::parse_all(&sdp(bytes)).map(drop), history(bytes)]
    };
    assert_eq!(outcomes(1 << 20), [Ok(()), Ok(()), Ok(())]);
    for outcome in outcomes((1 << 20) + 1) {
        assert_eq!(outcome.unwrap_err().message(), "over the limit of 1048576 bytes of SDP");
    }
}
