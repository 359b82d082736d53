//! Turns a message as it was sent into the message that one receiver gets.

use omarest_common::codec::multipart::Part;
use omarest_common::codec::{AnyUri, Timestamp};
use omarest_common::{Address, Link};

use super::Policy;
use crate::model::*;
use crate::operations::{OutgoingContent, OutgoingMessage, named_part};

/// The item that an attachment's URL names, among those that came with a message.
///
/// The rules number a message's items from 1, depth first, in the links that they give to
/// receivers. The application keeps the media and serves it with this.
pub fn attachment<'a>(attachments: &'a [Part], attachment_id: &str) -> Option<&'a Part> {
    let index = attachment_id.parse::<usize>().ok()?.checked_sub(1)?;
    attachments.iter().flat_map(Part::leaves).nth(index)
}

/// The statuses of which a message's sender is to be told.
pub(super) fn requested_reports(content: &OutgoingContent, policy: &Policy) -> Vec<MessageStatus> {
    use MessageStatus::{Delivered, Displayed, Failed};
    if matches!(content, OutgoingContent::Composing(_)) && policy.report_composing_delivered {
        return vec![Delivered];
    }
    [Delivered, Displayed, Failed].into_iter().filter(|status| content.report_request().contains(status)).collect()
}

/// A sender as a receiver sees it.
pub(super) struct Sender {
    pub(super) addresses: Vec<Address>,
    pub(super) name: Option<String>,
    pub(super) anonymization: Option<AnonymizationFlag>,
}

/// Where a message comes from and where it is, for one receiver.
pub(super) struct Envelope {
    pub(super) sender: Sender,
    pub(super) session: Link,
    pub(super) message: AnyUri,
    pub(super) status: AnyUri,
}

impl Envelope {
    /// The notification that brings a message. Chat 6.17 and 6.24.
    pub(super) fn notification(self, message: &OutgoingMessage, now: Timestamp) -> Notification {
        let links = self.links(&message.content);
        let content = match &message.content {
            OutgoingContent::Text(text) => IncomingContent::Text(self.text(text)),
            OutgoingContent::Composing(composing) => IncomingContent::Composing(composing.clone()),
            OutgoingContent::Multimedia(multimedia) => {
                let incoming = self.multimedia(multimedia, &message.attachments);
                let mut notification = MultimediaChatMessageNotification::new(self.sender.addresses, incoming);
                notification.sender_name = self.sender.name;
                notification.anonymization = self.sender.anonymization;
                return notification.with_link(links).with_date_time(now).into();
            }
        };
        let mut notification = ChatMessageNotification::new(self.sender.addresses, content);
        notification.sender_name = self.sender.name;
        notification.anonymization = self.sender.anonymization;
        notification.with_link(links).with_date_time(now).into()
    }

    /// The links to the session, the message and, where a report is asked for, its status.
    pub(super) fn links(&self, content: &OutgoingContent) -> Vec<Link> {
        let relation = match content {
            OutgoingContent::Multimedia(_) => rel::INCOMING_MULTIMEDIA_CHAT_MESSAGE,
            _ => rel::CHAT_MESSAGE,
        };
        let mut links = vec![self.session.clone(), Link::new(relation, self.message.clone())];
        if !content.report_request().is_empty() {
            links.push(Link::new(rel::MESSAGE_STATUS_REPORT, self.status.clone()));
        }
        links
    }

    pub(super) fn text(&self, text: &ChatMessage) -> ChatMessage {
        text.clone().with_resource_url(self.message.clone())
    }

    /// Lists each attached item under a URL of the server's, since a `cid:` URL means nothing
    /// outside the request that it came in.
    pub(super) fn multimedia(
        &self,
        outgoing: &OutgoingMultimediaChatMessage,
        attachments: &[Part],
    ) -> IncomingMultimediaChatMessage {
        let items: Vec<&Part> = attachments.iter().flat_map(Part::leaves).collect();
        // A link to a multipart leads to its first item, which is the presentation part if there is one.
        let position = |link: &Link| {
            let first = named_part(&link.href, attachments)?.leaves().next()?;
            items.iter().position(|item| std::ptr::eq(*item, first))
        };
        let is_multipart = |link: &Link| named_part(&link.href, attachments).is_some_and(Part::is_multipart);
        let mut listed: Vec<AttachmentInfo> =
            (items.iter().enumerate()).map(|(index, item)| self.describe(index, item)).collect();

        if let Some(mut described) = outgoing.attachment.clone() {
            let media = position(&described.link);
            let mut preview = None;
            if let Some(thumbnail) = &mut described.thumbnail {
                preview = position(&thumbnail.link);
                if let Some(index) = preview {
                    if is_multipart(&thumbnail.link) {
                        thumbnail.content_type = listed[index].content_type.clone();
                        thumbnail.size = listed[index].size;
                    }
                    thumbnail.link.href = listed[index].link.href.clone();
                }
            }
            match media.map(|index| &mut listed[index]) {
                Some(item) => {
                    if is_multipart(&described.link) {
                        described.content_type = item.content_type.clone();
                    }
                    described.link = item.link.clone();
                    described.size = item.size;
                    described.name = described.name.or(item.name.take());
                    *item = described;
                }
                None => listed.push(described),
            }
            if let Some(index) = preview.filter(|_| preview != media) {
                listed.remove(index);
            }
        }

        let mut incoming = IncomingMultimediaChatMessage::new().with_attachment(listed);
        incoming.text = outgoing.text.clone();
        incoming.report_request = outgoing.report_request.clone();
        incoming.traffic_type = outgoing.traffic_type.clone();
        incoming.extensions = outgoing.extensions.clone();
        incoming
    }

    fn describe(&self, index: usize, item: &Part) -> AttachmentInfo {
        // The path of `AttachmentResource` and of `GroupAttachmentResource`.
        let href = format!("{}/att/{}", self.message.as_str(), index + 1);
        // RFC 2045 makes a part with no type plain text.
        let content_type = item.content_type().map_or("text/plain", |media| media.essence());
        let mut info = AttachmentInfo::new(content_type, Link::new(rel::ATTACHMENT, href));
        info.size = u64::try_from(item.size()).ok();
        info.name = item.filename().map(str::to_owned);
        info
    }
}
