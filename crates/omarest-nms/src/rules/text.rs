//! The text that a search looks at: what people wrote, and not what protocols put around it.

use std::borrow::Cow;

use unicode_segmentation::UnicodeSegmentation;

use super::Item;
use crate::codec::multipart::{Disposition, Part};
use crate::cpm::{Content, cpim};
use crate::model::AttributeName;

/// The attributes of NMS, CPM, mail and deployed clients that hold an address, an id, a number or
/// a keyword. A `*` stands for any text. An attribute that is not known here is searched, as
/// `Subject`, `Transcript` and `Name` are.
const PROTOCOL_ATTRIBUTES: &str = "Accept-Contact Bcc Call-* CallDisposition CallDuration Cc Content-* \
     *Correlator CPIM Data-Usage Date *-Date DateTime Direction Disposition* Expires From *-ID Importance In-Reply-To Is-* \
     Message-* MIME-Version MultipartContentType P-* Participating-Device Priority Received References Reply-To \
     ReportRequested Return-* Root Sender Sensitivity SourceNode To UDH X-CNS-* X-Mms-* X-RCS-*";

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
            let mut texts = inlined.iter().chain(&leaves).filter(|part| is_text(part));
            subjects.any(|subject| test(subject.value())) || texts.any(|part| part.text().is_ok_and(|text| test(&text)))
        })
}

fn is_text(part: &Part) -> bool {
    part.content_type().is_none_or(|kind| kind.essence().starts_with("text/"))
}

/// Whether [`any_written`] could find anything in a payload.
pub(super) fn may_hold_text(payload: &Part) -> bool {
    payload.leaves().any(|leaf| is_text(leaf) || cpim::is_cpim(leaf))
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

/// One case for each letter, whatever its neighbours: `str::to_lowercase` would give a final
/// sigma another form, and a substring would then miss.
pub(super) fn fold(text: &str) -> String {
    text.chars().flat_map(char::to_uppercase).collect()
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
