//! The readable output. Every line is made [visible](Output::visible) on its way out.

use omarest_common::codec::multipart::{MediaType, Part};
use omarest_rcs::Content;

use super::cpim::{Found, text_of};
use super::raw_http::Message;
use crate::content;
use crate::kinds::Explanation;
use crate::output::Output;

/// How much of an HTTP payload's text is shown, in characters.
const PREVIEW_CHARS: usize = 60;

struct Page<'a, 's>(&'a mut Output<'s>);

impl Page<'_, '_> {
    fn line(&mut self, line: &str) {
        self.0.visible(line);
        self.0.plain("\n");
    }

    fn field(&mut self, label: &str, value: &str) {
        self.0.plain(&format!("  {label:<12} "));
        self.line(value);
    }

    fn content(&mut self, typed: &Content) {
        if !content::is_notable(typed) {
            return;
        }
        if let Content::Referring { reference, .. } = typed {
            self.field("refers to", &format!("{} ({})", reference.target, reference.relation));
        }
        self.field("holds", &Vec::from_iter(typed.items().map(content::kind)).join(", "));
        typed.chips().for_each(|chip| self.field("chip", chip.display_text().unwrap_or("of an unknown kind")));
        typed.errors().for_each(|error| self.field("unreadable", &error.to_string()));
    }

    /// Indented, so that no line of the input can pass for one of the command's own.
    fn block(&mut self, label: &str, text: &str) {
        self.line(&format!("  {label}"));
        for line in text.lines() {
            for piece in line.split('\t') {
                self.0.plain("    ");
                self.0.visible(piece);
            }
            self.0.plain("\n");
        }
    }
}

fn describe(part: &Part) -> String {
    let mut words: Vec<String> =
        vec![part.content_type().map_or("no type", MediaType::essence).to_owned(), format!("{} bytes", part.size())];
    words.extend(part.filename().map(|name| format!("file {name}")));
    words.extend(part.content_id().map(|id| format!("id {id}")));
    words.join(", ")
}

fn preview(part: &Part) -> String {
    let Some(text) = text_of(part).filter(|text| !text.is_empty()) else {
        return String::new();
    };
    let start: String = text.chars().take(PREVIEW_CHARS).collect();
    format!(": {start:?}{}", if start.len() < text.len() { "…" } else { "" })
}

pub(super) fn traffic<'a>(explained: impl Iterator<Item = (&'a Message, Explanation)>, out: &mut Output) {
    let mut page = Page(out);
    for (index, (message, explanation)) in explained.enumerate() {
        if index > 0 {
            page.line("");
        }
        let (start, headers) = match message {
            Message::Request(request) => (format!("{} {}", request.method(), request.uri()), request.headers()),
            Message::Response(response) => (response.status().to_string(), response.headers()),
        };
        page.line(&start);
        match (explanation.api, explanation.operation) {
            (Some(api), Some(operation)) => page.field("operation", &format!("{operation} ({api})")),
            (Some(api), None) => page.field("api", api),
            _ => {}
        }
        for (name, value) in &explanation.params {
            page.field(name, value);
        }
        // Only those that bear on the operation: others may hold credentials.
        for name in ["content-type", "location", "allow", "retry-after", "etag", "if-match", "if-none-match"] {
            for value in headers.get_all(name) {
                page.field(name, &String::from_utf8_lossy(value.as_bytes()));
            }
        }
        if let Some(document) = &explanation.document {
            page.block("document", document);
        }
        for (part, number) in explanation.parts.iter().zip(1_usize..) {
            page.field(&format!("part {number}"), &(describe(part) + &preview(part)));
        }
        page.content(&Content::from_parts(&explanation.parts));
        explanation.deviations.iter().for_each(|deviation| page.field("deviation", deviation));
        explanation.notes.iter().for_each(|note| page.field("note", note));
        if explanation.fault.is_some() {
            page.field("error", "the body cannot be read");
        }
    }
}

pub(super) fn cpim(Found { title, outer_headers, message }: &Found, out: &mut Output) {
    let mut page = Page(out);
    page.line(title);
    for (name, value) in outer_headers {
        page.line(&format!("  {name}: {value}"));
    }
    let mut namespace: Option<&str> = None;
    for header in message.headers.iter() {
        if namespace.replace(header.namespace()) != Some(header.namespace()) {
            let name: &str = if header.namespace().is_empty() { "no namespace" } else { header.namespace() };
            page.line(&format!("  in {name}"));
        }
        let parameters: String = header.parameters().map(|(name, value)| format!(";{name}={value}")).collect();
        page.line(&format!("    {}{parameters}: {}", header.name(), header.value()));
    }
    let content: &Part = &message.content;
    page.line("");
    page.line(&format!("Content: {}", describe(content)));
    if let Some(disposition) = content.disposition() {
        page.line(&format!("  Content-Disposition: {disposition}"));
    }
    for (name, value) in content.headers() {
        page.line(&format!("  {name}: {value}"));
    }
    page.content(&Content::from_cpim(message));
    for (leaf, number) in content.leaves().zip(1_usize..) {
        if content.is_multipart() {
            page.field(&format!("part {number}"), &describe(leaf));
        }
        if let Some(text) = text_of(leaf) {
            page.block("body", &text);
        }
    }
}
