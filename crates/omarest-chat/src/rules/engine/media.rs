//! The items attached to messages.
//!
//! | Table | Key | Holds |
//! |---|---|---|
//! | `chat.media` | message id, item number | The item as a MIME entity |

use omarest_common::codec::multipart::{Limits, Part};
use omarest_common::exceptions::INVALID_VALUE;
use omarest_common::store::StoreError;
use omarest_common::store::engine::Key;
use serde::{Deserialize, Serialize};

use super::event::{Answer, Event};
use crate::rules::refusals::not_found;

/// What a message's row knows of its media.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Media {
    items: u64,
    pub(super) bytes: u64,
}

impl Event<'_, '_, '_> {
    /// Numbers the items as [`attachment`](crate::rules::attachment) does.
    pub(super) fn store_media(&mut self, message_id: &str, attachments: &[Part]) -> Answer<Media> {
        let mut media: Media = Media::default();
        for item in attachments.iter().flat_map(Part::leaves) {
            let entity: Vec<u8> =
                item.to_mime().map_err(|error| INVALID_VALUE.refusal(["part", "attachments", &error.to_string()]))?;
            media = Media { items: media.items + 1, bytes: media.bytes + entity.len() as u64 };
            self.step.rows.put_unread(key(message_id, media.items), &entity);
        }
        Ok(media)
    }

    pub(super) fn media_item(&mut self, message_id: &str, attachment_id: &str) -> Answer<Part> {
        let number: u64 = attachment_id.parse().map_err(|_| not_found())?;
        let entity = self.step.rows.get(&key(message_id, number))?.ok_or_else(not_found)?;
        // The item was within the limits when it came, whatever they are now.
        let limits: Limits = (Limits::new().with_body_bytes(usize::MAX).with_headers(usize::MAX))
            .with_header_bytes(usize::MAX)
            .with_total_header_bytes(usize::MAX);
        Ok(Part::from_mime(entity, &limits).map_err(|_| StoreError::corrupt("a row of `chat.media` is unreadable"))?)
    }

    pub(super) fn delete_media(&mut self, message_id: &str, media: &Media) {
        (1..=media.items).for_each(|number| self.step.rows.delete_unread(key(message_id, number)));
    }
}

fn key(message_id: &str, number: u64) -> Key {
    Key::new("chat.media").text(message_id).number(number)
}
