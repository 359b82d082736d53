//! What RCS carries in Chat's messages. A text and a typing indication have documents of their own, and everything else
//! is a multimedia message's attachment.

use omarest_common::codec::multipart::Part;
use omarest_rcs::{Content, Error, composing};

use super::{OutgoingContent, OutgoingMessage};
use crate::model::{
    ChatMessageNotification, IncomingContent, IncomingMultimediaChatMessage, IsComposing, OutgoingMultimediaChatMessage,
};

impl OutgoingMessage {
    /// A message that holds this content. One that refers to another is attached as `message/cpim`.
    ///
    /// ```
    /// use omarest_chat::operations::OutgoingMessage;
    /// use omarest_chat::rcs::Content;
    /// use omarest_chat::rcs::bot::Suggestion;
    ///
    /// let content = Content::from("Lunch?").with_chips([Suggestion::reply("Yes", "yes")]);
    /// assert_eq!(OutgoingMessage::from_content(&content)?.to_content(), content);
    /// # Ok::<(), omarest_chat::rcs::Error>(())
    /// ```
    ///
    /// # Errors
    /// As [`Content::to_part`].
    pub fn from_content(content: &Content) -> Result<Self, Error> {
        // A value that Chat's own element cannot hold travels in an attachment.
        if let Content::Composing(own) = content
            && let Some(last_active) = own.last_active.as_ref().map_or(Some(None), |time| time.timestamp().map(Some))
            && let Some(refresh) = own.refresh.map_or(Some(None), |seconds| seconds.get().map(Some))
        {
            let mut composing = IsComposing::new(own.state.as_str());
            (composing.last_active, composing.refresh) = (last_active, refresh);
            (composing.content_type, composing.extensions) = (own.content_type.clone(), own.extensions.clone());
            return Ok(composing.into());
        }
        let mut parts: Vec<Part> = content.to_parts()?;
        let first: Option<&Content> = if let Content::Parts(items) = content { items.first() } else { Some(content) };
        let text: Option<String> = match first {
            Some(Content::Text { .. } | Content::Geo(_)) => Some(parts.remove(0).text()?.into_owned()),
            _ => None,
        };
        Ok(match text {
            Some(text) if parts.is_empty() => text.into(),
            text => Self::new(OutgoingMultimediaChatMessage { text, ..Default::default() }).with_attachments(parts),
        })
    }

    /// What the message's text and its attachments hold. Media that lies elsewhere is not in it.
    pub fn to_content(&self) -> Content {
        match &self.content {
            OutgoingContent::Text(message) => read(Some(&message.text), &self.attachments),
            OutgoingContent::Composing(composing) => typing(composing),
            OutgoingContent::Multimedia(message) => read(message.text.as_deref(), &self.attachments),
        }
    }
}

impl ChatMessageNotification {
    /// What the message holds: a text, a place as `geo:` text, or a typing indication.
    pub fn to_content(&self) -> Content {
        match &self.content {
            IncomingContent::Text(message) => read(Some(&message.text), &[]),
            IncomingContent::Composing(composing) => typing(composing),
        }
    }
}

impl IncomingMultimediaChatMessage {
    /// What the message holds, given its media in order: those fetched from each [`attachment`](Self::attachment)'s link,
    /// or those of a [`NotificationWithMedia`](super::NotificationWithMedia).
    pub fn to_content(&self, attachments: &[Part]) -> Content {
        read(self.text.as_deref(), attachments)
    }
}

pub(crate) fn read(text: Option<&str>, attachments: &[Part]) -> Content {
    let text: Option<Part> = text.map(Part::plain_text);
    Content::from_parts(text.iter().chain(attachments))
}

fn typing(own: &IsComposing) -> Content {
    let mut composing = composing::IsComposing::new(own.state.as_str());
    (composing.last_active, composing.refresh) = (own.last_active.map(Into::into), own.refresh.map(Into::into));
    (composing.content_type, composing.extensions) = (own.content_type.clone(), own.extensions.clone());
    composing.into()
}
