//! The text that a search looks at: what people wrote, and not what protocols put around it.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;

use super::{Item, markup};
use crate::codec::multipart::{Disposition, MediaType, Part};
use crate::cpm::{Content, cpim};
use crate::model::AttributeName;
use crate::rcs::bot::{Card, Chips, Response, RichCard, Suggestion};
use crate::rcs::location::Location;
use crate::rcs::{self, Payload};

/// The attributes of NMS, CPM, mail and deployed clients that hold an address, an id, a number or
/// a keyword. A `*` stands for any text. An attribute that is not known here is searched, as
/// `Subject`, `Transcript` and `Name` are.
const PROTOCOL_ATTRIBUTES: &str = "Accept Accept-* Allow Authentication-Results Bcc Call-* CallDisposition CallDuration Cc \
     Contact Content-* *Correlator CPIM cpm.* CSeq Data-Usage Date *-Date DateTime Delivered-To Direction Disposition* \
     *.Disposition-Notification DKIM-Signature Expires From *-ID imdn.* IMDN-* Importance In-Reply-To Is-* maap.* \
     Max-Forwards Message-* MIME-Version MultipartContentType NS *Original-To P-* Participating-Device Priority Privacy \
     rcs.* Received References Referred-By Reply-To ReportRequested Require Return-* Root Route *-Route Sender \
     Sensitivity Server Session-Expires Session-Replaces SourceNode Supported To UDH User-Agent Via X-CNS-* X-Mailer \
     X-Mms-* X-RCS-*";

/// The documents of RCS that hold text for people to read.
const DOCUMENTS: [&str; 4] = [RichCard::MEDIA_TYPE, Chips::MEDIA_TYPE, Response::MEDIA_TYPE, Location::MEDIA_TYPE];

fn is_for_protocols(name: &AttributeName) -> bool {
    let name: &[u8] = name.as_str().as_bytes();
    PROTOCOL_ATTRIBUTES.split(' ').any(|pattern| {
        let fixed: &[u8] = pattern.trim_matches('*').as_bytes();
        let fits = |piece: &[u8]| piece.eq_ignore_ascii_case(fixed);
        match (pattern.starts_with('*'), pattern.ends_with('*')) {
            (false, false) => fits(name),
            (_, true) => name.windows(fixed.len()).next().is_some_and(fits),
            (true, false) => name.windows(fixed.len()).next_back().is_some_and(fits),
        }
    })
}

/// Whether any text that a person wrote in an item's attributes, or in `payload`, passes `test`.
pub(super) fn any_written(item: &Item<'_>, payload: Option<&Part>, test: impl Fn(&str) -> bool) -> bool {
    let is_plain = |name: &AttributeName| {
        !is_for_protocols(name) && (item.object.is_none() || *name != AttributeName::TEXT_CONTENT)
    };
    let plain = item.attributes.iter().filter(|attribute| is_plain(&attribute.name));
    plain.flat_map(|attribute| &attribute.value).any(|text| test(text))
        || item.object.is_some_and(|object| {
            let Content { headers, inlined, leaves } = Content::of(object, payload);
            let mut subjects = headers.iter().flat_map(|headers| headers.get_all(cpim::NAMESPACE, "Subject"));
            let inlined =
                inlined.into_iter().map(|part| as_declared(part, object.attribute(AttributeName::CONTENT_TYPE)));
            subjects.any(|subject| test(subject.value())) || inlined.chain(leaves).any(|part| any_in(&part, &test))
        })
}

/// Inlined text has no type of its own. Where it looks like a document, the object's says which.
fn as_declared<'a>(part: Cow<'a, Part>, declared: Option<&str>) -> Cow<'a, Part> {
    let Some(declared) = declared.map(MediaType::from).filter(|_| essence(&part) == "text/plain") else { return part };
    let (kind, text): (&str, String) = (declared.essence(), decoded(&part).trim_start().to_owned());
    let is_document: bool = (kind.starts_with("text/") || kind.ends_with("+xml") || kind.ends_with("+json"))
        && (text.starts_with(['<', '{']) || kind == "text/html" || markup::is_vcard(&text));
    if is_document { Cow::Owned(Part::new(format!("{kind}; charset=utf-8").as_str(), text)) } else { part }
}

fn any_in(part: &Part, test: &impl Fn(&str) -> bool) -> bool {
    match essence(part) {
        kind if DOCUMENTS.contains(&kind) => shown(&rcs::Content::from_part(part)).into_iter().any(test),
        "text/html" | "text/xml" => test(&markup::html_text(&decoded(part))),
        "text/vcard" | "text/x-vcard" | "text/directory" => {
            markup::vcard_values(&decoded(part)).iter().any(|it| test(it))
        }
        kind => kind.starts_with("text/") && test(&decoded(part)),
    }
}

/// What a device shows of a document.
fn shown(content: &rcs::Content) -> Vec<&str> {
    fn on_card(card: &Card) -> impl Iterator<Item = &str> {
        let of_media: Option<&str> = card.media.as_ref().and_then(|media| media.description.as_deref());
        let suggestions = card.suggestions.iter().filter_map(Suggestion::display_text);
        [card.title.as_deref(), card.description.as_deref(), of_media].into_iter().flatten().chain(suggestions)
    }
    match content {
        rcs::Content::Card { card, .. } => card.cards().iter().flat_map(on_card).collect(),
        rcs::Content::Response(response) => vec![&response.display_text],
        rcs::Content::Location(location) => location.label().into_iter().collect(),
        other => other.chips().filter_map(Suggestion::display_text).collect(),
    }
}

fn essence(part: &Part) -> &str {
    part.content_type().map_or("text/plain", MediaType::essence)
}

/// A cut character or an unknown character set costs only the letters that it touches.
fn decoded(part: &Part) -> Cow<'_, str> {
    part.text().unwrap_or_else(|_| part.content().map(|bytes| String::from_utf8_lossy(bytes)).unwrap_or_default())
}

/// Whether [`any_written`] could find anything in a payload.
pub(super) fn may_hold_text(payload: &Part) -> bool {
    payload
        .leaves()
        .any(|leaf| essence(leaf).starts_with("text/") || DOCUMENTS.contains(&essence(leaf)) || cpim::is_cpim(leaf))
}

/// Whether an object holds a file of this name, or refers to one.
pub(super) fn has_file(item: &Item<'_>, name: &str) -> bool {
    item.object.is_some_and(|object| {
        let is_named = |part: &Cow<'_, Part>| part.filename() == Some(name);
        let mut described = object.payload_part.iter().filter_map(|part| part.content_disposition.as_deref());
        described.any(|disposition| Disposition::from(disposition).parameter("filename") == Some(name))
            || item.payload.into_iter().flat_map(Part::leaves).any(|part| part.filename() == Some(name))
            || Content::of(object, item.payload).leaves.iter().any(is_named)
    })
}

/// One case and one composition for each letter, whatever its neighbours: `str::to_lowercase` would give a final
/// sigma another form, and a substring would then miss.
pub(super) fn fold(text: &str) -> String {
    if text.is_ascii() { text.to_ascii_uppercase() } else { text.nfd().flat_map(char::to_uppercase).nfc().collect() }
}

/// The words of a text (Unicode Standard Annex 29) with one space around each, so that a substring
/// is a run of whole words.
pub(super) fn words(text: &str) -> String {
    let mut spaced = String::from(" ");
    for word in text.unicode_words() {
        // Keyboards differ in which apostrophe they give.
        spaced.push_str(&fold(word).replace('\u{2019}', "'"));
        spaced.push(' ');
    }
    spaced
}
