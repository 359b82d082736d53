//! Every OMA document, and what must hold of one that has been read.

use omarest_common::codec::{
    Checked, Deviation, DeviationKind, Document, Error, ErrorKind, Format, ListStyle, ReadOptions, ScalarStyle, Tree,
    WriteOptions,
};

use super::{assert_inert, peer};

#[derive(Clone, Debug, PartialEq, Eq, Document)]
pub(super) enum AnyDocument {
    Common(omarest_common::AnyDocument),
    Chat(omarest_chat::AnyDocument),
    Nms(omarest_nms::AnyDocument),
    Channel(omarest_channel::AnyDocument<AnyNotification>),
    Cpm(omarest_nms::cpm::payload::AnyDocument),
}

#[derive(Clone, Debug, PartialEq, Eq, Document)]
pub(super) enum AnyNotification {
    Chat(omarest_chat::Notification),
    Nms(omarest_nms::NmsEventList),
    Channel(omarest_channel::LargePollingNotification),
}

/// Two ways to write a format that differ in every option.
pub(super) fn styles(format: Format) -> [WriteOptions; 2] {
    let plain = WriteOptions::new(format).with_scalars(ScalarStyle::Strings);
    let other = (plain.with_pretty(true).with_legacy_namespace(true))
        .with_lists(ListStyle::General)
        .with_scalars(ScalarStyle::Native);
    [plain, other]
}

/// A document that has been read.
pub(super) struct Read {
    pub(super) value: AnyDocument,
    /// An item that is ill-formed by itself is kept, but XML and serde can only write it mended.
    pub(super) is_mended: bool,
}

/// Reads a document in all three modes, and writes it back in both formats.
pub(super) fn check(input: &[u8], format: Format) -> Option<Read> {
    let Checked { value, deviations, .. } = read(input, format)?;
    let is_mended: bool = has_ill_formed_item(input, &deviations);
    for style in styles(format) {
        let text: String = style.write(&value).expect("what is read can be written");
        let again = AnyDocument::from_slice(&text);
        assert!(
            again.as_ref() == Ok(&value) || (is_mended && format == Format::Xml && again.is_ok()),
            "{again:?}\n{text}"
        );
    }
    crosses_formats(&value, format, deviations.is_empty());
    Some(Read { value, is_mended })
}

/// Whether a document has been read although an item in it has a reference or an escape that
/// stands for no character.
fn has_ill_formed_item(input: &[u8], deviations: &[Deviation]) -> bool {
    deviations.iter().any(|found| found.kind() == DeviationKind::Unreadable)
        && Tree::from_slice(input).is_err_and(|error| {
            ["reference to U+", "surrogate", "hex escape"].iter().any(|why| error.message().contains(why))
        })
}

/// The modes agree on the value, and strict reading refuses exactly what checking reports.
fn read(input: &[u8], format: Format) -> Option<Checked<AnyDocument>> {
    let options = ReadOptions::new().with_format(format);
    let tolerant: Result<AnyDocument, Error> = options.read(input);
    let checked: Result<Checked<AnyDocument>, Error> = options.check(input);
    let strict: Result<AnyDocument, Error> = options.with_strict(true).read(input);

    let value = checked.as_ref().ok().map(|checked| &checked.value);
    assert_eq!(tolerant.as_ref().ok(), value, "{tolerant:?} {checked:?}");
    let is_valid = checked.as_ref().is_ok_and(|it| it.deviations.is_empty());
    assert_eq!(strict.as_ref().ok(), value.filter(|_| is_valid));

    for error in [tolerant.err(), strict.err()].iter().flatten() {
        assert_inert(error);
        assert_inert(&error.position().map_or("", |place| place.excerpt()));
    }
    let checked: Checked<AnyDocument> = checked.ok()?;
    checked.deviations.iter().for_each(assert_inert);
    Some(checked)
}

/// Unknown members may lose what the other format cannot say, such as a namespace. What is written
/// can still be read, and a valid document says the same afterwards.
fn crosses_formats(value: &AnyDocument, source: Format, is_valid: bool) {
    let json: String = value.to_json();
    // JSON has no namespaces, so anything is valid in an `isComposing`, even an empty array, which XML cannot say.
    let is_valid: bool = is_valid && !(source == Format::Json && json.contains("\"isComposing\":"));
    let xml: Option<String> = match value.to_xml() {
        Ok(xml) => Some(xml),
        Err(error) => {
            assert_eq!(error.kind(), ErrorKind::Unwritable);
            assert_inert(&error);
            None
        }
    };
    xml.iter().for_each(|xml| peer::assert_reads_the_same(xml));
    for text in xml.iter().chain([&json]) {
        match AnyDocument::from_slice(text) {
            Ok(crossed) if is_valid && value.root_has_schema() => {
                assert_eq!(crossed.to_json(), json, "{text}");
            }
            Ok(_) => {}
            // The formats count the depth of text and attributes differently.
            Err(error) => assert_eq!(error.kind(), ErrorKind::LimitExceeded, "{error}\n{text}"),
        }
    }
}

impl AnyDocument {
    /// A group state and an IMDN may hold any element of another namespace and still be valid, and a
    /// list may hold another API's notification.
    fn root_has_schema(&self) -> bool {
        match self {
            Self::Channel(omarest_channel::AnyDocument::NotificationList(list)) => {
                list.known().count() == list.entries.len()
            }
            _ => !matches!(self.root().name(), "groupstate" | "imdn"),
        }
    }
}
